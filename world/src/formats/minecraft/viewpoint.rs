//! Where to start looking in an imported save.

use glam::{DVec2, DVec3, IVec2, IVec3, Vec3Swizzles};

use super::section::{SECTION_SHIFT, SECTION_SIZE};
use crate::coords::{Viewpoint, VoxelBox};
use crate::error::Result;
use crate::material::{Material, MaterialId};
use crate::world::World;

/// Blocks from a player's feet to the eyes.
const EYE_HEIGHT: f64 = 1.62;

/// How near, in blocks, the rest must be for a spawn in a chunk that was not imported to count.
const NEAR_SPAWN: f64 = 256.0;

/// Where a save's blocks are, gathered a region at a time. Chunks are given by their X and Z.
#[derive(Default)]
pub struct Landmarks {
    spawn: Option<IVec3>,
    has_spawn_chunk: bool,
    /// The chunk with blocks that is nearest to the spawn.
    nearest: Option<IVec2>,
    /// A chunk with blocks in the middle of the region that has the most. The middle of the box
    /// around a whole save would often be empty.
    heartland: IVec2,
    /// How many chunks with blocks that region has.
    heartland_chunks: usize,
}

impl Landmarks {
    pub fn new(spawn: Option<IVec3>) -> Self {
        Self { spawn, ..Self::default() }
    }

    /// Notes a chunk that was imported, even if it is empty.
    pub fn note_chunk(&mut self, chunk: IVec2) {
        self.has_spawn_chunk |=
            self.spawn.is_some_and(|spawn| spawn.xz() >> SECTION_SHIFT == chunk);
    }

    /// `chunks` are those of one region that have blocks.
    pub fn note_region(&mut self, chunks: &[IVec2]) {
        let mean = chunks.iter().map(|&chunk| centre(chunk)).sum::<DVec2>() / chunks.len() as f64;
        if chunks.len() > self.heartland_chunks {
            self.heartland = nearest_to(mean, chunks.iter().copied()).unwrap_or_default();
            self.heartland_chunks = chunks.len();
        }
        if let Some(spawn) = self.spawn {
            let candidates = chunks.iter().copied().chain(self.nearest);
            self.nearest = nearest_to(spawn.xz().as_dvec2(), candidates);
        }
    }

    /// The spawn, unless it lies in a part of the world that the import has nothing of.
    fn usable_spawn(&self) -> Option<(IVec3, IVec2)> {
        let (spawn, nearest) = self.spawn.zip(self.nearest)?;
        let is_near = centre(nearest).distance(spawn.xz().as_dvec2()) < NEAR_SPAWN;
        (self.has_spawn_chunk || is_near).then_some((spawn, nearest))
    }
}

fn centre(chunk: IVec2) -> DVec2 {
    (chunk.as_dvec2() + 0.5) * f64::from(SECTION_SIZE)
}

fn nearest_to(point: DVec2, chunks: impl Iterator<Item = IVec2>) -> Option<IVec2> {
    chunks.min_by_key(|&chunk| centre(chunk).distance(point) as u64)
}

/// At the spawn, else over the heartland. `at` is the import's shift. The result counts in voxels.
pub fn viewpoint(world: &World, landmarks: &Landmarks, at: IVec3) -> Result<Option<Viewpoint>> {
    let corner = |chunk: IVec2| chunk * SECTION_SIZE + at.xz();
    let Some((spawn, nearest)) = landmarks.usable_spawn() else {
        return over_heartland(world, corner(landmarks.heartland), landmarks.heartland_chunks);
    };
    let spawn = spawn.saturating_add(at);
    let heading_to = |target: DVec2| (target - spawn.xz().as_dvec2()).normalize_or(DVec2::NEG_Y);
    let (position, heading, slope) = if let Some(ground) = surface(world, spawn.xz())? {
        let middle = corner(landmarks.heartland) + SECTION_SIZE / 2;
        (ground + DVec3::Y * 24.0, heading_to(middle.as_dvec2()), -0.3)
    } else {
        // Over the void the camera stands where the player would, and turns to what is nearest. Some
        // editors write a height far outside the world.
        let bounds = world.bounds().unwrap_or(VoxelBox::EMPTY);
        let feet = spawn.with_y(spawn.y.min(bounds.max.y + 256).max(bounds.min.y - 256));
        let eye = feet.as_dvec3() + DVec3::new(0.5, EYE_HEIGHT, 0.5);
        let middle = (corner(nearest) + SECTION_SIZE / 2).as_dvec2();
        let target = surface_of_chunk(world, corner(nearest))?;
        let target = target.unwrap_or(DVec3::new(middle.x, eye.y, middle.y));
        let slope = (target.y - eye.y) / target.xz().distance(eye.xz()).max(1.0);
        (eye, heading_to(target.xz() - 0.5), slope.clamp(-8.0, 8.0))
    };
    let look_at = position + DVec3::new(heading.x, slope, heading.y) * 64.0;
    Ok(Some(Viewpoint { position, look_at }))
}

/// Looks at the chunk at `corner`, from a distance that suits a land of so many `chunks`.
fn over_heartland(world: &World, corner: IVec2, chunks: usize) -> Result<Option<Viewpoint>> {
    let Some(look_at) = surface_of_chunk(world, corner)? else { return Ok(None) };
    let roof = world.materials().find("minecraft:bedrock");
    if Some(world.voxel(look_at.floor().as_ivec3() - IVec3::Y)?) == roof
        && let Some(position) = cavern(world, look_at.as_ivec3())?
    {
        return Ok(Some(Viewpoint { position, look_at: position + DVec3::new(-8.0, -2.0, -8.0) }));
    }
    let width = (chunks as f64).sqrt() * f64::from(SECTION_SIZE);
    let mut position = look_at + DVec3::new(0.8, 0.6, 0.9) * (width * 0.5).clamp(40.0, 130.0);
    if let Some(ground) = surface(world, position.xz().floor().as_ivec2())? {
        position.y = position.y.max(ground.y + 24.0);
    }
    Ok(Some(Viewpoint { position, look_at }))
}

/// The [`surface`] nearest to the middle of the chunk at `corner`.
fn surface_of_chunk(world: &World, corner: IVec2) -> Result<Option<DVec3>> {
    let columns = (0..SECTION_SIZE.pow(2)).map(|n| IVec2::new(n % SECTION_SIZE, n / SECTION_SIZE));
    let mut columns = Vec::from_iter(columns);
    columns.sort_by_key(|column| column.distance_squared(IVec2::splat(SECTION_SIZE / 2)));
    columns.into_iter().find_map(|column| surface(world, corner + column).transpose()).transpose()
}

/// The middle of the top face of the highest block in a column that can be seen.
fn surface(world: &World, column: IVec2) -> Result<Option<DVec3>> {
    let Some(bounds) = world.bounds() else { return Ok(None) };
    let materials = world.materials();
    let is_unseen = |id| materials.get(id).is_some_and(Material::is_unseen);
    for y in (bounds.min.y..bounds.max.y).rev() {
        let voxel = IVec3::new(column.x, y, column.y);
        let material = world.voxel(voxel)?;
        if material != MaterialId::AIR && !is_unseen(material) {
            return Ok(Some(voxel.as_dvec3() + DVec3::new(0.5, 1.0, 0.5)));
        }
    }
    Ok(None)
}

/// The Nether is best seen from inside: the middle of the tallest gap under the `roof` nearby.
fn cavern(world: &World, roof: IVec3) -> Result<Option<DVec3>> {
    let (mut tallest, mut middle) = (3, None);
    for offset in (0..25).map(|n| IVec3::new(n % 5 - 2, 0, n / 5 - 2) * SECTION_SIZE) {
        let mut ceiling = None;
        for voxel in (1..=128).map(|depth| roof + offset - IVec3::Y * depth) {
            if world.voxel(voxel)? == MaterialId::AIR {
                continue;
            }
            let gap = ceiling.replace(voxel.y).map_or(0, |ceiling| ceiling - voxel.y);
            if gap > tallest {
                (tallest, middle) = (gap, Some((voxel + IVec3::Y * (gap / 2)).as_dvec3() + 0.5));
            }
        }
    }
    Ok(middle)
}
