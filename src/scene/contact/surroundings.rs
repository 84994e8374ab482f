//! The voxels and objects in one part of a scene, gathered for one or many contacts.

use std::rc::Rc;
use std::sync::Arc;

use farvox_world::internal::{FENCE_HEIGHT, cast_ray};
use farvox_world::{
    CHUNK_SIZE, Chunk, ChunkKey, Material, MaterialId, MaterialTable, Ray, RenderType, VoxelBox,
    World,
};
use glam::{DAffine3, DVec3, IVec3};

use rustc_hash::FxHashMap;

use super::moving_box::{Meeting, MovingBox, TOUCH};
use super::{Contact, Obstacle, figures};
use crate::scene::{Bounds, ObjectId, Part, Scene};

/// A sweep looks at the voxels around this many metres of its way at a time, or its own length.
const STRETCH: f64 = 2.0;
/// Enough for all around a walker, among the finest voxels too.
const KEPT_CHUNKS: usize = 64;

/// A box within a voxel's cell, as its least and greatest corner.
type CellBox = [DVec3; 2];
const WHOLE_CELL: CellBox = [DVec3::ZERO, DVec3::ONE];

pub type Stops<'a> = &'a dyn Fn(Obstacle) -> bool;

/// Which voxels a sweep looks at. It passes over the others a row or a chunk at a time.
#[derive(Clone, Copy, PartialEq)]
pub enum Among {
    All,
    Solids,
}

pub struct Surroundings<'a> {
    world: &'a World,
    materials: Arc<MaterialTable>,
    /// The one that was read last is last.
    chunks: Vec<(ChunkKey, Chunk)>,
    /// The boxes that stop a moving one, for each material that has been met.
    hulls: FxHashMap<MaterialId, Rc<[CellBox]>>,
    parts: Vec<(ObjectId, Part<'a>, Bounds)>,
}

impl<'a> Surroundings<'a> {
    /// Gathers the objects that reach into `region`, which is around `origin`.
    pub fn new(scene: &'a Scene, origin: DVec3, region: Bounds) -> Self {
        let mut parts = Vec::new();
        // This fails only where the ground under a scene file cannot be read, which drawing reports.
        let _ = scene.visit_bodies(Some(origin), |id, part| {
            let bounds = part.bounds();
            let is_there = part.material != Some(MaterialId::AIR) && !part.figure.is_custom();
            if is_there && !bounds.intersection(region).is_empty() {
                parts.push((id, part, bounds));
            }
        });
        let world = scene.world();
        Self {
            world,
            materials: world.materials(),
            chunks: Vec::new(),
            hulls: FxHashMap::default(),
            parts,
        }
    }

    fn chunk(&mut self, key: ChunkKey) -> &Chunk {
        let index = self.chunks.iter().rposition(|(kept, _)| *kept == key).unwrap_or_else(|| {
            if self.chunks.len() == KEPT_CHUNKS {
                self.chunks.remove(0);
            }
            let first = key.position * CHUNK_SIZE;
            self.chunks.push((key, self.world.chunk_around(first).unwrap_or(Chunk::AIR)));
            self.chunks.len() - 1
        });
        &self.chunks[index].1
    }

    fn material(&mut self, voxel: IVec3) -> MaterialId {
        self.chunk(ChunkKey::containing(voxel, 0)).get(voxel)
    }

    /// The box in metres of some voxels that all have this box in their cells.
    fn shaped(&self, voxels: VoxelBox, [low, high]: CellBox) -> Bounds {
        let corners = [voxels.min.as_dvec3() + low, (voxels.max - 1).as_dvec3() + high];
        let [min, max] = corners.map(|corner| self.world.voxel_size().to_metres(corner));
        Bounds { min, max }
    }

    /// The boxes of a material that stop a moving one, if `among` has it.
    fn bulk(&mut self, id: MaterialId, among: Among) -> Option<Rc<[CellBox]>> {
        let material = self.materials.get(id);
        let counts = id != MaterialId::AIR
            && (among == Among::All || material.is_some_and(Material::stops_bodies));
        let hull = || material.map_or(vec![WHOLE_CELL], Material::hull).into();
        counts.then(|| Rc::clone(self.hulls.entry(id).or_insert_with(hull)))
    }

    /// Visits each run of one material along X in `part`, which is within one chunk, once for each of its boxes.
    fn visit_runs(
        &mut self,
        part: VoxelBox,
        among: Among,
        mut visit: impl FnMut(&Self, VoxelBox, MaterialId, CellBox),
    ) {
        let chunk = self.chunk(ChunkKey::containing(part.min, 0)).clone();
        let alike = [chunk.get(part.min); CHUNK_SIZE as usize];
        if chunk.voxels().is_none() && self.bulk(alike[0], among).is_none() {
            return;
        }
        for y in part.min.y..part.max.y {
            for z in part.min.z..part.max.z {
                let mut first = IVec3::new(part.min.x, y, z);
                let row = chunk.voxels().map_or(&alike[..], |all| &all[Chunk::index(first)..]);
                let row = &row[..(part.max.x - part.min.x) as usize];
                if row == &[MaterialId::AIR; CHUNK_SIZE as usize][..row.len()] {
                    continue;
                }
                for run in row.chunk_by(PartialEq::eq) {
                    let end = first.x + run.len() as i32;
                    for &shape in self.bulk(run[0], among).as_deref().unwrap_or_default() {
                        // Boxes that do not span their cells have gaps between them.
                        let length = if shape[1].x - shape[0].x == 1.0 { run.len() } else { 1 };
                        for x in (first.x..end).step_by(length) {
                            let last = (first + 1).with_x(x + length as i32);
                            visit(self, VoxelBox::new(first.with_x(x), last), run[0], shape);
                        }
                    }
                    first.x = end;
                }
            }
        }
    }

    /// How many cells high the tallest voxel may be.
    fn tallest(&self) -> f64 {
        if self.materials.has_fences() { FENCE_HEIGHT } else { 1.0 }
    }

    /// The voxels that may reach into `region`, chunk by chunk.
    fn chunk_parts(&self, mut region: Bounds) -> impl Iterator<Item = VoxelBox> + use<> {
        region.min.y -= (self.tallest() - 1.0) * self.world.voxel_size().metres();
        let voxels = region.voxels(self.world.voxel_size());
        voxels.chunks(0).map(move |key| voxels.intersection(key.bounds()))
    }

    /// A box around the solid voxels that reach into `region`.
    pub fn solids_in(&mut self, region: Bounds) -> Option<Bounds> {
        let mut all = Bounds::EMPTY;
        for part in self.chunk_parts(region) {
            self.visit_runs(part, Among::Solids, |around, run, _, shape| {
                let solid = around.shaped(run, shape);
                if solid.max.cmpgt(region.min).all() && solid.min.cmple(region.max).all() {
                    all = all.union(solid);
                }
            });
        }
        (!all.is_empty()).then_some(all)
    }

    pub fn is_water(&mut self, voxel: IVec3) -> bool {
        let id = self.material(voxel);
        self.materials
            .get(id)
            .is_some_and(|it| it.render_type == RenderType::Water || it.holds_water)
    }

    /// The voxel at `position` and the boxes that it is drawn in, unless it is air or `stops` lets it through.
    fn obstacle(&mut self, position: IVec3, stops: Stops<'_>) -> Option<(Obstacle, Vec<CellBox>)> {
        let material = Some(self.material(position)).filter(|&id| id != MaterialId::AIR)?;
        let obstacle = Obstacle::Voxel { position, material };
        let outline = || self.materials.get(material).map_or(vec![WHOLE_CELL], Material::outline);
        stops(obstacle).then(|| (obstacle, outline()))
    }

    pub fn pick_voxel(&mut self, ray: Ray, stops: Stops<'_>) -> Option<Contact> {
        let (point, mut contact) = (MovingBox::new(ray, DVec3::ZERO), None);
        let axes = point.against(DAffine3::IDENTITY);
        let size = self.world.voxel_size();
        let bounds = self.world.bounds().unwrap_or(size.limits());
        // Distances count in lengths of the direction, so they are the same in both units.
        let [origin, direction] = [ray.origin, ray.direction].map(|it| size.to_voxels(it));
        let hit = cast_ray(Ray { origin, direction, ..ray }, bounds, |voxel| {
            let Some((obstacle, boxes)) = self.obstacle(voxel, stops) else {
                return MaterialId::AIR;
            };
            let meet =
                |&shape| axes.meet(self.shaped(VoxelBox::cell(voxel), shape), ray.max_distance);
            let meeting =
                boxes.iter().filter_map(meet).min_by(|a, b| a.distance.total_cmp(&b.distance));
            contact = Some((obstacle, meeting));
            // A whole cube is left to the cast, which lets no ray slip along an edge.
            let is_met = meeting.is_some() || boxes == [WHOLE_CELL];
            if is_met { self.material(voxel) } else { MaterialId::AIR }
        })?;
        let (obstacle, meeting) = contact?;
        let normal = hit.face.map_or(DVec3::ZERO, |face| face.normal().as_dvec3());
        let of_cast = Meeting { distance: hit.distance, normal };
        Some(point.contact(obstacle, meeting.unwrap_or(of_cast)))
    }

    pub fn first_object(&self, moving: &MovingBox, stops: Stops<'_>) -> Option<Contact> {
        let upright = moving.against(DAffine3::IDENTITY);
        let mut first: Option<Contact> = None;
        for (id, part, bounds) in &self.parts {
            let max_distance = first.map_or(moving.ray.max_distance, |first| first.distance);
            let obstacle = Obstacle::Object(*id);
            if upright.meet(*bounds, max_distance).is_some()
                && stops(obstacle)
                && let Some(meeting) = figures::meet(moving, part, max_distance)
            {
                first = Some(earlier(first, moving.contact(obstacle, meeting)));
            }
        }
        first
    }

    pub fn sweep(&mut self, moving: &MovingBox, among: Among, stops: Stops<'_>) -> Option<Contact> {
        let mut first = self.first_object(moving, stops);
        let axes = moving.against(DAffine3::IDENTITY);
        let Ray { direction, max_distance, .. } = moving.ray;
        // Whether something in these bounds could come before what has been met so far.
        let could_be_first = |bounds: Bounds, first: Option<Contact>| {
            axes.meet(bounds, first.map_or(max_distance, |it| it.distance) + TOUCH).is_some()
        };
        let length = STRETCH.max(moving.size.max_element());
        let stretches = (max_distance * direction.length() / length).ceil().max(1.0);
        for stretch in 0..stretches as u32 {
            let [from, to] =
                [stretch, stretch + 1].map(|end| max_distance * f64::from(end) / stretches);
            if first.is_some_and(|first| first.distance < from) {
                break;
            }
            for part in self.chunk_parts(moving.bounds_between(from, to)) {
                let is_buried = |first: Contact| {
                    matches!(first.obstacle, Obstacle::Voxel { position, .. }
                        if first.normal == DVec3::ZERO && order(position) < order(part.min))
                };
                if first.is_some_and(is_buried)
                    || !could_be_first(
                        self.shaped(part, [DVec3::ZERO, DVec3::ONE.with_y(self.tallest())]),
                        first,
                    )
                {
                    continue;
                }
                self.visit_runs(part, among, |around, run, material, shape| {
                    if !could_be_first(around.shaped(run, shape), first) {
                        return;
                    }
                    for position in (run.min.x..run.max.x).map(|x| run.min.with_x(x)) {
                        let obstacle = Obstacle::Voxel { position, material };
                        let voxel = around.shaped(VoxelBox::cell(position), shape);
                        if let Some(meeting) = axes.meet(voxel, max_distance)
                            && stops(obstacle)
                        {
                            first = Some(earlier(first, moving.contact(obstacle, meeting)));
                        }
                    }
                });
            }
        }
        first
    }
}

/// The order of [`VoxelBox::iter`].
fn order(voxel: IVec3) -> [i32; 3] {
    [voxel.y, voxel.z, voxel.x]
}

/// An overlap from the start counts before a touch at the start. In a tie objects come first, and then
/// voxels in their order, wherever the borders of chunks lie.
fn earlier(first: Option<Contact>, other: Contact) -> Contact {
    let rank = |contact: &Contact| {
        let place = match contact.obstacle {
            Obstacle::Voxel { position, .. } => Some(order(position)),
            Obstacle::Object(_) => None,
        };
        (contact.distance, contact.normal != DVec3::ZERO, place)
    };
    first.filter(|first| rank(first) <= rank(&other)).unwrap_or(other)
}
