//! The voxels around the player, for collisions and for aiming.

use std::sync::Arc;

use farvox_world::internal::{NO_GROUND, TILE_SIZE, TileKey, WORLD_LIMITS, cast_ray};
use farvox_world::{
    Chunk, ChunkKey, Hit, MaterialId, MaterialTable, Ray, RenderType, Shape, VoxelBox, World,
};
use glam::{IVec2, IVec3};
use rustc_hash::FxHashMap;

use super::walker::Cell;

/// At most 64 KiB each.
const MAX_CHUNKS: usize = 128;

pub struct Surroundings {
    world: Arc<World>,
    materials: Arc<MaterialTable>,
    chunks: FxHashMap<ChunkKey, Chunk>,
}

impl Surroundings {
    pub fn new(world: Arc<World>) -> Self {
        Self { materials: world.materials(), world, chunks: FxHashMap::default() }
    }

    pub fn world(&self) -> &Arc<World> {
        &self.world
    }

    /// Forgets what an edit has changed.
    pub fn refresh(&mut self, region: VoxelBox) {
        self.chunks.retain(|key, _| key.bounds().intersection(region).is_empty());
        self.materials = self.world.materials();
    }

    fn material(&mut self, voxel: IVec3) -> MaterialId {
        if self.chunks.len() > MAX_CHUNKS {
            self.chunks.clear();
        }
        let key = ChunkKey::containing(voxel, 0);
        // Streaming reports a chunk that cannot be read, and draws it as air.
        let read = || self.world.chunk(key).unwrap_or(Chunk::AIR);
        self.chunks.entry(key).or_insert_with(read).get(voxel)
    }

    pub fn cell(&mut self, voxel: IVec3) -> Cell {
        let id = self.material(voxel);
        let material = self.materials.get(id).filter(|_| id != MaterialId::AIR);
        match material.map(|material| (material.render_type, material.shape)) {
            Some((RenderType::Water, _)) => Cell::Water,
            None | Some((_, Shape::Cross | Shape::Sheet) | (RenderType::Emissive, Shape::Post)) => {
                Cell::Open
            }
            Some((_, Shape::Slab)) => Cell::Solid { height: 0.5 },
            Some(_) => Cell::Solid { height: 1.0 },
        }
    }

    /// The first voxel on `ray` that is neither air nor a cell that `passes` lets through.
    pub fn cast(&mut self, ray: Ray, passes: impl Fn(Cell) -> bool) -> Option<Hit> {
        cast_ray(ray, self.world.bounds().unwrap_or(WORLD_LIMITS), |voxel| {
            if passes(self.cell(voxel)) { MaterialId::AIR } else { self.material(voxel) }
        })
    }

    /// The top of the trees, the ground or the sea at a column, if it has any.
    pub fn surface(&self, column: IVec2) -> Option<f64> {
        let key = TileKey { level: 0, position: column.div_euclid(IVec2::splat(TILE_SIZE)) };
        let local = column - key.position * TILE_SIZE;
        let sample = self.world.height_tile(key).ok()?[(local.x + TILE_SIZE * local.y) as usize];
        let top = f64::from(sample.ground) + f64::from(sample.canopy_height);
        let sea = self.world.sea_level().map_or(f64::MIN, f64::from);
        (sample.ground != NO_GROUND).then_some(top.max(sea))
    }
}
