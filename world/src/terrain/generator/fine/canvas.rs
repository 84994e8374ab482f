//! Draws the ground and pieces into one chunk.

use std::ops::Range;

use glam::{IVec2, IVec3, Vec3, Vec3Swizzles};

use super::model::Model;
use super::paint::Paint;
use super::piece::{Form, Piece, Rod};
use super::speckle::{SPECKS_PER_METRE, Speckle, turned};
use crate::chunk::{CHUNK_VOLUME, Chunk};
use crate::coords::{CHUNK_SIZE, VoxelBox};
use crate::material::MaterialId;
use crate::terrain::generator::maths::{floor, lerp, round};
use crate::terrain::generator::random::Random;

const AIR: MaterialId = MaterialId::AIR;

/// How far a hollow's rough walls and their paint reach beyond its rod, in metres.
pub const WALL_DEPTH: f32 = 1.2;

/// A hollow's floor lies this share of its radius under its axis.
pub const FLOOR_SHARE: f32 = 0.62;

/// The flat faces of a stone.
const FACETS: usize = 9;

/// About how many chips fit in a stone's radius.
const CHIPS: f32 = 3.2;

pub struct Canvas<'a> {
    voxels: &'a mut [MaterialId; CHUNK_VOLUME],
    /// Its first voxel, counted in voxels of its LOD.
    first: IVec3,
    /// Of a voxel, in metres.
    width: f32,
    speckle: Speckle,
    /// The middle of its first voxel, in metres from the origin of the piece that is being drawn.
    start: Vec3,
}

impl<'a> Canvas<'a> {
    pub fn new(chunk: &'a mut Chunk, position: IVec3, width: f32, speckle: Speckle) -> Self {
        Self {
            voxels: chunk.voxels_mut(),
            first: position * CHUNK_SIZE,
            width,
            speckle,
            start: Vec3::ZERO,
        }
    }

    fn local_rows(&self, rows: Range<i32>) -> Range<i32> {
        let local = |row: i32| row.saturating_sub(self.first.y).clamp(0, CHUNK_SIZE);
        local(rows.start)..local(rows.end)
    }

    pub fn fill_layers(&mut self, rows: Range<i32>, material: MaterialId) {
        let layers = self.local_rows(rows);
        let start = |layer: i32| (layer * CHUNK_SIZE * CHUNK_SIZE) as usize;
        self.voxels[start(layers.start)..start(layers.end.max(layers.start))].fill(material);
    }

    #[inline]
    pub fn fill_rows(
        &mut self,
        column: IVec2,
        rows: Range<i32>,
        material: impl Fn(i32) -> MaterialId,
    ) {
        for y in self.local_rows(rows) {
            self.voxels[Chunk::index(IVec3::new(column.x, y, column.y))] =
                material(self.first.y + y);
        }
    }

    #[inline]
    fn centre(&self, voxel: IVec3) -> Vec3 {
        self.start + voxel.as_vec3() * self.width
    }

    /// The first speck of a voxel.
    #[inline]
    fn speck(&self, voxel: IVec3) -> IVec3 {
        (self.first + voxel)
            .wrapping_mul(IVec3::splat((self.width * SPECKS_PER_METRE as f32) as i32))
    }

    #[inline]
    fn paint(&mut self, voxel: IVec3, paint: &Paint) {
        self.voxels[Chunk::index(voxel)] = paint.at(self.speck(voxel), self.speckle);
    }

    /// The voxel that holds a point, which may be outside the chunk. Whole voxels are split off first,
    /// so that rounding is the same in every chunk.
    #[inline]
    fn voxel_at(&self, point: Vec3) -> IVec3 {
        let corner = self.start / self.width - 0.5;
        let whole = IVec3::from(corner.to_array().map(floor));
        let scaled = point / self.width - (corner - whole.as_vec3());
        IVec3::from(scaled.to_array().map(floor)) - whole
    }

    fn clip(region: VoxelBox) -> VoxelBox {
        region.intersection(VoxelBox::new(IVec3::ZERO, IVec3::splat(CHUNK_SIZE)))
    }

    /// The voxels of the chunk that a box touches.
    fn touched(&self, min: Vec3, max: Vec3) -> VoxelBox {
        Self::clip(VoxelBox::new(self.voxel_at(min), self.voxel_at(max) + 1))
    }

    pub fn draw(&mut self, piece: &Piece) {
        self.start = ((self.first.as_dvec3() + 0.5) * f64::from(self.width)
            - piece.origin.as_dvec3())
        .as_vec3();
        let region = self.touched(piece.min - self.width, piece.max + self.width);
        if region.is_empty() {
            return;
        }
        let paint = &piece.paint;
        match piece.form {
            Form::Block => self.block(piece),
            Form::Gable { is_along_x, depth } => self.gable(piece, region, is_along_x, depth),
            Form::Limb(rod) => self.limb(&rod, paint),
            Form::Leaves { rod, density, shade } => self.leaves(&rod, paint, density, shade),
            Form::Stone { seed, ref cap } => self.stone(piece, region, seed, cap),
            Form::Hollow { rod, ledges } => self.hollow(&rod, ledges, paint),
            Form::Model { ref model, turns } => self.model(piece, region, model, turns),
        }
    }

    /// A solid is at least a voxel thick. Air shrinks to whole voxels, so that it never eats a wall.
    fn block(&mut self, piece: &Piece) {
        let slack = self.width * if piece.paint.tones[0] == AIR { 0.99 } else { 0.5 };
        let min = self.voxel_at(piece.min + slack);
        let max = self.voxel_at(piece.max + (self.width - slack));
        let max = if piece.paint.tones[0] == AIR { max } else { max.max(min + 1) };
        Self::clip(VoxelBox::new(min, max))
            .iter()
            .for_each(|voxel| self.paint(voxel, &piece.paint));
    }

    fn gable(&mut self, piece: &Piece, region: VoxelBox, is_along_x: bool, depth: f32) {
        let (middle, half) = ((piece.min + piece.max) / 2.0, (piece.max - piece.min) / 2.0);
        let across = if is_along_x { 2 } else { 0 };
        let depth = depth.max(1.5 * self.width);
        for voxel in region.iter() {
            let offset = self.centre(voxel) - middle;
            let under = half.y * (1.0 - 2.0 * offset[across].abs() / half[across]) - offset.y;
            if (0.0..depth).contains(&under) && offset.abs().cmplt(half).all() {
                self.paint(voxel, &piece.paint);
            }
        }
    }

    /// Visits the voxels within `margin` of a rod, with the offset from its axis and its radius there.
    /// The offset is stretched as if the rod were round.
    #[inline]
    fn for_each_near(
        &mut self,
        rod: &Rod,
        margin: f32,
        mut visit: impl FnMut(&mut Self, IVec3, Vec3, f32),
    ) {
        let ([from, to], girth) = (rod.ends, rod.girth() + margin);
        let (way, round_again) = (to - from, Vec3::new(1.0, rod.squash.recip(), 1.0));
        let along = way * round_again / (way * round_again).length_squared().max(1e-9);
        // The part of the axis that is within the girth of a plane, as shares of its length.
        let near = |shares: [f32; 2], axis: usize, at: f32| match way[axis].abs() > 1e-4 {
            true => {
                let ends =
                    [-girth[axis], girth[axis]].map(|side| (at + side - from[axis]) / way[axis]);
                [
                    shares[0].max(ends[0].min(ends[1]) - 1e-3),
                    shares[1].min(ends[0].max(ends[1]) + 1e-3),
                ]
            }
            false => shares,
        };
        let region = self.touched(from.min(to) - girth, from.max(to) + girth);
        for y in region.min.y..region.max.y {
            let in_layer = near([0.0, 1.0], 1, self.centre(IVec3::Y * y).y);
            for z in region.min.z..region.max.z {
                let shares = near(in_layer, 2, self.centre(IVec3::Z * z).z);
                if shares[0] > shares[1] {
                    continue;
                }
                let ends = shares.map(|share| (from.x + way.x * share - self.start.x) / self.width);
                let reach = girth.x / self.width + 0.01;
                let (first, last) =
                    (floor(ends[0].min(ends[1]) - reach) + 1, floor(ends[0].max(ends[1]) + reach));
                for x in first.max(0)..=last.min(CHUNK_SIZE - 1) {
                    let voxel = IVec3::new(x, y, z);
                    let offset = (self.centre(voxel) - from) * round_again;
                    let share = offset.dot(along).clamp(0.0, 1.0);
                    let (offset, radius) = (
                        offset - way * round_again * share,
                        lerp(rod.radii[0], rod.radii[1], share),
                    );
                    if offset.length_squared() < (radius + margin) * (radius + margin) {
                        visit(self, voxel, offset, radius);
                    }
                }
            }
        }
    }

    /// The axis is always drawn, so that a thin limb is not broken.
    fn limb(&mut self, rod: &Rod, paint: &Paint) {
        let [from, to] = rod.ends;
        let steps = round((to - from).abs().max_element() / self.width) + 1;
        for step in 0..=steps {
            let voxel = self.voxel_at(from + (to - from) * (step as f32 / steps as f32));
            if !Self::clip(VoxelBox::cell(voxel)).is_empty() {
                self.paint(voxel, paint);
            }
        }
        if rod.girth().x > 0.6 * self.width {
            self.for_each_near(rod, 0.0, |canvas, voxel, _, _| canvas.paint(voxel, paint));
        }
    }

    /// Coarse voxels close the gaps that finer ones leave, so that a crown hides about as much at any LOD.
    fn leaves(&mut self, rod: &Rod, paint: &Paint, density: f32, shade: f32) {
        let density = density + (1.0 - density) * (1.3 * (self.width - 0.125)).clamp(0.0, 1.0);
        let swollen = Rod {
            radii: rod.radii.map(|radius| radius.max(0.55 * self.width)),
            squash: rod.squash.max(0.5 * self.width / rod.girth().x),
            ..*rod
        };
        self.for_each_near(&swollen, 0.0, |canvas, voxel, offset, radius| {
            let (index, speck) = (Chunk::index(voxel), canvas.speck(voxel));
            if canvas.voxels[index] == AIR {
                let (sprig, leaf) =
                    (canvas.speckle.unit(speck >> 2), canvas.speckle.other(1).unit(speck >> 1));
                let rim = offset.length_squared() / (radius * radius);
                if 0.62 * sprig + 0.38 * leaf < density * (1.15 - 0.5 * rim * rim) {
                    canvas.voxels[index] =
                        paint.tone(shade + 0.55 * offset.y / radius + 1.1 * (sprig - 0.35));
                }
            }
        });
    }

    fn stone(&mut self, piece: &Piece, region: VoxelBox, seed: u32, cap: &Paint) {
        let (middle, half) = ((piece.min + piece.max) / 2.0, (piece.max - piece.min) / 2.0);
        let mut random = Random::new(seed.into());
        let facets: [(Vec3, f32); FACETS] = std::array::from_fn(|_| {
            let normal =
                random.direction().as_vec2().extend(random.between(-0.4, 1.6)).xzy().normalize();
            (normal / random.between(0.52, 0.78), random.between(-0.7, 0.7))
        });
        for voxel in region.iter() {
            let offset = (self.centre(voxel) - middle) / half;
            // Chips depend on the direction alone, so that all of the stone stays joined to its middle.
            let chip = (offset.normalize_or_zero() * CHIPS + 64.0).as_ivec3() + seed as u16 as i32;
            let chip = self.speckle.unit(chip);
            let offset = offset * (1.0 + 0.2 * chip * chip);
            if offset.length_squared() < 1.0
                && facets.iter().all(|(facet, _)| facet.dot(offset) < 1.0)
            {
                let outermost =
                    facets.iter().max_by(|a, b| a.0.dot(offset).total_cmp(&b.0.dot(offset)));
                let (speck, shade) = (self.speck(voxel), outermost.map_or(0.0, |facet| facet.1));
                let blotch = self.speckle.smooth(speck.xz(), 3);
                let paint = if offset.y + 0.5 * blotch > 0.62 { cap } else { &piece.paint };
                self.voxels[Chunk::index(voxel)] =
                    paint.tone(shade + 0.5 * blotch + 0.25 - 0.6 * chip);
            }
        }
    }

    /// The walls move in and out with the height and with the place, but never so fast that a part
    /// comes loose. The floor is flat enough to walk on.
    fn hollow(&mut self, rod: &Rod, ledges: f32, walls: &Paint) {
        let ahead = (rod.ends[1] - rod.ends[0]).xz().normalize_or_zero();
        self.for_each_near(rod, WALL_DEPTH, |canvas, voxel, offset, radius| {
            let (index, speck) = (Chunk::index(voxel), canvas.speck(voxel));
            if canvas.voxels[index] == AIR {
                return;
            }
            let (inside, above_floor) = (radius - offset.length(), offset.y + FLOOR_SHARE * radius);
            if inside.min(above_floor) > 0.45 + ledges {
                canvas.voxels[index] = AIR;
                return;
            }
            let (lumps, bed) = (
                canvas.speckle.smooth(speck.xz(), 5),
                canvas.speckle.unit(IVec3::Y * (speck.y >> 3)),
            );
            // The walls of a cleft have lost blocks, each from some height up, so none overhangs. At its
            // end they must leave the tunnel a roof.
            let lowest = if offset.xz().dot(ahead).abs() < 0.5 { 0.3 } else { 6.3 };
            let block = |shift: i32| canvas.speckle.square(turned(speck.xz()), shift);
            let lost = |shift: i32| {
                let foot = lowest + (1.9 + 2.6 * block(shift)).max(0.0);
                f32::from(rod.squash > 1.0 && above_floor * rod.squash > foot)
            };
            let shade = 1.2 * bed - 0.7 + 0.3 * lumps + 0.5 * block(4);
            let inside = inside + 0.42 * lost(4) + 0.28 * lost(3);
            let is_open = inside + 0.45 * lumps + ledges * (2.0 * bed - 1.0) > 0.0
                && above_floor * rod.squash + 0.15 * lumps > 0.0;
            // The paint ends raggedly, where it shows on the ground around a mouth.
            let is_wall =
                inside + 0.55 * canvas.speckle.smooth(speck.xz(), 3) + 0.3 * lumps > -0.45;
            if is_open || is_wall {
                canvas.voxels[index] = if is_open { AIR } else { walls.tone(shade) };
            }
        });
    }

    fn model(&mut self, piece: &Piece, region: VoxelBox, model: &Model, turns: u8) {
        for voxel in region.iter() {
            let material = model.material(self.centre(voxel) - piece.min, turns, self.width);
            if material != AIR {
                self.voxels[Chunk::index(voxel)] = material;
            }
        }
    }
}
