//! One column of a heightmap's chunks: its ground, and the voxels that follow from that.

use glam::{DVec2, I64Vec2, IVec2, Vec2, Vec3Swizzles};

use super::HeightmapTerrain;
use super::colour_map::ColourMap;
use super::cover::Survey;
use super::grid::{Grid, positions};
use super::surface::dither;
use crate::chunk::Chunk;
use crate::coords::{CHUNK_SIZE, ChunkKey, VoxelBox};
use crate::material::MaterialId;
use crate::terrain::generator::shared::Placement;
use crate::terrain::{HeightSample, HeightTile, TILE_SIZE, TileKey};

const _: () = assert!(TILE_SIZE == CHUNK_SIZE, "a tile describes one column of chunks");

/// Metres of soil over the stone.
const SOIL_DEPTH: i32 = 4;

/// The Y, in voxels, between which a column of chunks has all of its detail.
#[derive(Clone, Copy)]
pub struct Span {
    lowest: f32,
    highest: f32,
    /// Whether some of it is off the map, where there is not even sea.
    has_gaps: bool,
}

/// What the chunks above one another have in common.
pub struct Column {
    samples: HeightTile,
    /// For each sample, the Y in voxels down to which the surface's material reaches.
    turf: Vec<f32>,
    trees: Vec<Placement>,
    pub span: Span,
}

/// Where the samples of a tile are, in voxels from the map's corner.
struct Lattice {
    first: I64Vec2,
    step: i32,
    /// The width of a voxel.
    metres: f64,
}

impl Lattice {
    fn column(&self, sample: IVec2) -> I64Vec2 {
        self.first + sample.as_i64vec2() * i64::from(self.step)
    }

    /// The middle of a sample's column, in metres.
    fn point(&self, sample: IVec2) -> DVec2 {
        (self.column(sample).as_dvec2() + 0.5) * self.metres
    }

    fn step_in_metres(&self) -> f64 {
        f64::from(self.step) * self.metres
    }
}

/// A tile's ground, with what was worked out on the way.
struct Sampled<'a> {
    samples: HeightTile,
    /// In metres, with one more sample all round.
    heights: Grid<f32>,
    survey: Option<Survey<'a>>,
}

impl HeightmapTerrain {
    pub(super) fn tile(&self, key: TileKey) -> HeightTile {
        self.sample(key, 0).map_or_else(nothing, |sampled| sampled.samples)
    }

    /// The column of chunks over a tile. Its samples are at the middles of the coarse voxels.
    pub(super) fn column(&self, key: TileKey) -> Column {
        let Some(Sampled { samples, heights, survey }) = self.sample(key, (1 << key.level) / 2)
        else {
            let span = Span { lowest: f32::MIN, highest: f32::MIN, has_gaps: true };
            return Column { samples: nothing(), turf: Vec::new(), trees: Vec::new(), span };
        };
        let (size, step) = (self.relief.voxel_size, (1 << key.level) as f32);
        // Land cover reaches below the lowest neighbour, so that no step shows soil in its side.
        let turf = |(local, sample): (IVec2, &HeightSample)| {
            let beside = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y]
                .map(|side| heights.get(local + 1 + side) * size.per_metre() as f32);
            let lowest = beside.into_iter().fold(sample.ground, f32::min);
            if survey.is_some() { lowest - step } else { sample.ground }
        };
        let turf: Vec<f32> =
            positions(IVec2::splat(TILE_SIZE)).zip(samples.iter()).map(turf).collect();
        let trees = survey.map(|mut survey| survey.trees(key)).unwrap_or_default();
        let crowns = self.cover.iter().flat_map(|cover| cover.woods.top(&trees, key.level));
        let tops = samples.iter().map(|sample| sample.ground).chain(crowns.map(|y| y as f32));
        let span = Span {
            lowest: turf.iter().copied().fold(f32::MAX, f32::min),
            highest: tops.fold(f32::MIN, f32::max),
            has_gaps: samples.contains(&HeightSample::NOTHING),
        };
        Column { samples, turf, trees, span }
    }

    /// The samples of a tile, each moved `inset` voxels along X and Z; `None` if all miss the map.
    fn sample(&self, key: TileKey, inset: i32) -> Option<Sampled<'_>> {
        let (relief, step) = (&self.relief, 1 << key.level);
        let size = relief.layout.bounds.size().xz().as_i64vec2();
        let first = key.position.as_i64vec2() * i64::from(TILE_SIZE * step) + i64::from(inset)
            - relief.layout.bounds.min.xz().as_i64vec2();
        let lattice = Lattice { first, step, metres: relief.voxel_size.metres() };
        let last = IVec2::splat(TILE_SIZE - 1);
        if lattice.column(last).min_element() < 0 || first.cmpge(size).any() {
            return None;
        }
        let spacing = lattice.step_in_metres();
        let heights = Grid::from_fn(IVec2::splat(TILE_SIZE + 2), |sample| {
            relief.height(lattice.point(sample - 1), spacing)
        });
        let corners = [IVec2::ZERO, last].map(|sample| lattice.point(sample));
        let mut survey = self.cover.as_ref().map(|it| Survey::new(it, relief, corners, spacing));
        let mut samples = nothing();
        for (local, sample) in positions(last + 1).zip(samples.iter_mut()) {
            let (column, height) = (lattice.column(local), heights.get(local + 1));
            let is_outside = column.min_element() < 0 || column.cmpge(size).any();
            if is_outside || relief.is_gap(lattice.point(local)) {
                continue;
            }
            let ground = height * relief.voxel_size.per_metre() as f32;
            *sample = if let Some(survey) = &mut survey {
                HeightSample { ground, ..survey.sample(lattice.point(local), height) }
            } else if let Some(map) = &self.colour_map {
                HeightSample::bare(ground, self.colour(map, column.as_ivec2(), step))
            } else {
                let rise = |axis| heights.get(local + 1 + axis) - heights.get(local + 1 - axis);
                let slope =
                    Vec2::new(rise(IVec2::X), rise(IVec2::Y)).length() / (2.0 * spacing) as f32;
                let metre = column.as_ivec2() / relief.voxel_size.per_metre();
                HeightSample::bare(
                    ground,
                    self.ground.surface(&relief.layout, metre, height, slope),
                )
            };
        }
        Some(Sampled { samples, heights, survey })
    }

    fn colour(&self, map: &ColourMap, column: IVec2, step: i32) -> MaterialId {
        let pixels_per_voxel =
            map.pixels.finest().size.as_dvec2() / self.relief.layout.bounds.size().xz().as_dvec2();
        let stride = f64::from(step) * pixels_per_voxel.min_element();
        let (pixels, shrink) = map.pixels.level(stride);
        let blend = dither(column) * (1.0 - stride).max(0.0);
        let pixel = (column.as_dvec2() + 0.5) * pixels_per_voxel * shrink + blend;
        self.colour_ids[usize::from(pixels.get(pixel.as_ivec2()))]
    }

    /// The Y of the sea's surface in voxels.
    fn sea_top(&self) -> Option<i32> {
        let per_metre = self.relief.voxel_size.per_metre();
        self.relief.layout.sea_level.map(|level| level.saturating_mul(per_metre))
    }

    /// Voxels of soil over the stone.
    fn soil_depth(&self) -> i32 {
        SOIL_DEPTH * self.relief.voxel_size.per_metre()
    }

    /// The one material of a chunk that lies wholly above or below its column's span.
    pub(super) fn uniform(&self, key: ChunkKey, span: Span) -> Option<MaterialId> {
        let VoxelBox { min, max } = key.bounds();
        let sea_level = self.sea_top().unwrap_or(i32::MIN);
        let is_clear = span.highest <= min.y as f32;
        let is_buried = span.lowest >= (max.y + self.soil_depth() + (2 << key.lod)) as f32;
        let is_inside =
            !span.has_gaps && self.relief.layout.bounds.intersection(key.bounds()) == key.bounds();
        match () {
            _ if is_clear && min.y >= sea_level => Some(MaterialId::AIR),
            _ if is_clear && is_inside && max.y <= sea_level => Some(self.ground.water),
            _ if is_buried && is_inside => Some(self.ground.stone),
            _ => None,
        }
    }

    /// A voxel is solid where its centre is under the ground.
    pub(super) fn voxelise(&self, key: ChunkKey, column: &Column) -> Chunk {
        let (step, bottom) = (1 << key.lod, key.bounds().min.y);
        let layers_under = |y: f32| ((y - bottom as f32) / step as f32 + 0.5).floor() as i32;
        let floor = layers_under(self.relief.layout.bounds.min.y as f32).max(0);
        let sea = self.sea_top().map_or(0, |level| layers_under(level as f32));
        let soil_depth = self.soil_depth();
        let mut chunk = Chunk::AIR;
        let voxels = chunk.voxels_mut();
        for (index, (sample, &turf)) in column.samples.iter().zip(&column.turf).enumerate() {
            if *sample == HeightSample::NOTHING {
                continue;
            }
            let (top, turf) = (layers_under(sample.ground), layers_under(turf));
            let soil = match &self.cover {
                Some(cover) => cover.palette.beneath(sample.material),
                None => self.ground.beneath(sample.material),
            };
            for layer in floor..top.max(sea).min(CHUNK_SIZE) {
                voxels[layer as usize * column.samples.len() + index] = match turf - layer {
                    _ if layer >= top => self.ground.water,
                    ..=1 => sample.material,
                    depth if (depth - 2) * step < soil_depth => soil,
                    _ => self.ground.stone,
                };
            }
        }
        if let Some(cover) = &self.cover {
            cover.woods.draw(&column.trees, key, &mut chunk);
        }
        chunk.compacted()
    }
}

fn nothing() -> HeightTile {
    Box::new([HeightSample::NOTHING; _])
}
