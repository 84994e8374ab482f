//! Reading voxels and heights.

use glam::{IVec2, IVec3, Vec3Swizzles};

use super::World;
use crate::chunk::Chunk;
use crate::coords::{CHUNK_SHIFT, ChunkKey, VoxelBox};
use crate::derived::{EditedChunks, apply_overrides};
use crate::error::{Error, Result};
use crate::material::{MaterialId, Veil};
use crate::raycast::{Hit, Ray, cast_ray};
use crate::rows::highest_material;
use crate::store::{Records, unpack_chunk};
use crate::terrain::{HeightTile, NO_GROUND, TILE_SIZE, TileKey};
use crate::voxel_size::VoxelSize;

/// How far a ray is followed, in metres, so that one that never hits still ends.
const MAX_RAY_LENGTH: f64 = 65_536.0;

impl World {
    /// The voxels of a chunk at any level of detail, with every edit so far. One that is far past
    /// the world's limits is air.
    pub fn chunk(&self, key: ChunkKey) -> Result<Chunk> {
        let mut chunk = self.veiled_chunk(key)?;
        let may_have_veils = key.lod > 0 && self.voxel_size() != VoxelSize::METRE;
        if may_have_veils && highest_material(&chunk).0 > Veil::LAST_MATERIAL.0 {
            chunk.voxels_mut().iter_mut().for_each(|voxel| *voxel = Veil::split(*voxel).1);
        }
        Ok(chunk)
    }

    /// The same as it is drawn: each coarse voxel of a fine world has its [`Veil`] too.
    #[doc(hidden)]
    pub fn veiled_chunk(&self, key: ChunkKey) -> Result<Chunk> {
        let (size, lod) = (self.voxel_size(), key.lod);
        let max_lod = size.max_lod();
        if lod > max_lod {
            return Err(Error::Invalid(format!(
                "there is no level of detail {lod}: 0 to {max_lod}"
            )));
        }
        if !size.terrain_limits().chunk_positions(key.lod).contains(key.position) {
            return Ok(Chunk::AIR);
        }
        let mut edited = self.extent().chunk_positions(key.lod);
        // An edit can also clear the coarse voxels just above it (see `CLEARED_ABOVE` in
        // `derived`), and those may be in the next chunk up.
        edited.max.y += i32::from(key.lod > 0);
        let stored = if edited.contains(key.position) { self.stored(key)? } else { None };
        stored.map_or_else(|| self.terrain.uncached.chunk(key), Ok)
    }

    /// The chunk, if it differs from the terrain's. It bypasses the cache of [`EditedChunks`]:
    /// streaming reads each chunk only once, and would push out those that edits use again.
    pub(super) fn stored(&self, key: ChunkKey) -> Result<Option<Chunk>> {
        let Some(record) = self.store.get(key.into())? else { return Ok(None) };
        let materials = self.materials();
        let chunk = unpack_chunk(record.data(), |voxel| materials.knows(voxel, key.lod));
        chunk.map(Some).ok_or_else(|| self.store.damaged(key.into()))
    }

    /// The surface as seen from far above, with every edit so far.
    #[doc(hidden)]
    pub fn height_tile(&self, key: TileKey) -> Result<HeightTile> {
        let (level, max_level) = (key.level, self.voxel_size().max_height_level());
        if level > max_level {
            return Err(Error::Invalid(format!(
                "there is no height level {level}: 0 to {max_level}"
            )));
        }
        let mut tile = self.terrain.uncached.height_tile(key)?;
        let (extent, shift) = (self.extent(), CHUNK_SHIFT + i32::from(key.level));
        let (first, last) = (extent.min.xz() >> shift, (extent.max.xz() - 1) >> shift);
        if key.position.cmpge(first).all() && key.position.cmple(last).all() {
            apply_overrides(&*self.store, key, &mut tile)?;
        }
        Ok(tile)
    }

    /// The Y of whatever is highest at an X and a Z: the ground with all that is built on it, the
    /// crowns of trees, or the sea. `None` where there is no ground. All three count in voxels.
    pub fn surface_height(&self, column: IVec2) -> Result<Option<f64>> {
        if !self.voxel_size().limits().contains(IVec3::new(column.x, 0, column.y)) {
            return Ok(None);
        }
        let key = TileKey { level: 0, position: column.div_euclid(IVec2::splat(TILE_SIZE)) };
        let local = column - key.position * TILE_SIZE;
        let sample = self.height_tile(key)?[(local.x + TILE_SIZE * local.y) as usize];
        let in_voxels = |metres: i32| f64::from(metres) / self.voxel_size().metres();
        let top = f64::from(sample.ground) + in_voxels(sample.canopy_height.into());
        let sea = self.sea_level().map_or(f64::MIN, in_voxels);
        Ok((sample.ground != NO_GROUND).then_some(top.max(sea)))
    }

    /// The material of one voxel. For many, [`World::chunk`] is faster.
    pub fn voxel(&self, voxel: IVec3) -> Result<MaterialId> {
        Ok(self.chunk_around(voxel)?.get(voxel))
    }

    /// The first voxel on `ray` that is not air, within 65,536 metres. The ray is in metres.
    pub fn cast_ray(&self, ray: Ray) -> Result<Option<Hit>> {
        let max_distance = ray.max_distance.min(MAX_RAY_LENGTH / ray.direction.length());
        let (mut key, mut chunk) = (None, Ok(Chunk::AIR));
        let bounds = self.bounds().unwrap_or(self.voxel_size().limits());
        let [origin, direction] =
            [ray.origin, ray.direction].map(|it| self.voxel_size().to_voxels(it));
        let hit = cast_ray(Ray { origin, direction, max_distance }, bounds, |voxel| {
            if key.replace(voxel >> CHUNK_SHIFT) != Some(voxel >> CHUNK_SHIFT) {
                chunk = self.chunk_around(voxel);
            }
            // If the chunk cannot be read, any id but air's will end the ray, and the error is
            // returned below.
            chunk.as_ref().map_or(MaterialId(u16::MAX), |chunk| chunk.get(voxel))
        });
        chunk.map(|_| hit)
    }

    /// The full-detail chunk that holds `voxel`, through the cache of those that were used lately.
    #[doc(hidden)]
    pub fn chunk_around(&self, voxel: IVec3) -> Result<Chunk> {
        if !self.voxel_size().limits().contains(voxel) {
            return Ok(Chunk::AIR);
        }
        EditedChunks::new(&*self.store, &self.terrain, &self.materials())
            .chunk(ChunkKey::containing(voxel, 0))
    }

    /// The Y of the sea's surface in metres, if there is a sea.
    pub fn sea_level(&self) -> Option<i32> {
        self.terrain.uncached.sea_level()
    }

    /// What the sea is made of, if there is a sea.
    #[doc(hidden)]
    pub fn sea_material(&self) -> Option<MaterialId> {
        self.sea_level().and(self.terrain.uncached.sea_material())
    }

    /// The water of the rivers that height tiles trace, if they trace any.
    #[doc(hidden)]
    pub fn river_material(&self) -> Option<MaterialId> {
        self.terrain.uncached.river_material()
    }

    /// A box around everything that is not air, or `None` for an endless world. Digging does not
    /// shrink it: [`World::summary`] has the tight box.
    pub fn bounds(&self) -> Option<VoxelBox> {
        self.terrain.uncached.bounds().map(|terrain| terrain.union(self.extent()))
    }

    /// Every full-detail chunk that differs from the terrain, in no set order.
    pub fn stored_chunks(&self) -> Result<Vec<ChunkKey>> {
        Ok(self.store.chunk_positions()?.into_iter().map(ChunkKey::new).collect())
    }

    /// A box around every voxel that differs from the terrain.
    pub(super) fn extent(&self) -> VoxelBox {
        self.store.properties(|properties| properties.state.extent)
    }
}
