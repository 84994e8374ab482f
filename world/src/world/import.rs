//! Bringing in more chunks than memory could hold, in one transaction.

use std::hash::BuildHasher;
use std::mem;
use std::sync::{Arc, Mutex};

use glam::IVec3;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::edit::{check_materials, check_within_limits, difference};
use super::history::History;
use super::{TerrainSource, World};
use crate::chunk::Chunk;
use crate::coords::{CHUNK_SIZE, ChunkKey, VoxelBox};
use crate::derived::{self, CachedTerrain, Changed, EditedChunks};
use crate::error::Result;
use crate::material::{MaterialId, MaterialTable};
use crate::store::{Batch, Transaction};
use crate::sync::lock;
use crate::terrain::AnyTerrain;
use crate::terrain::heightmap::HeightmapTerrain;

const STRIPES: usize = 64;

/// Takes the chunks of an import, from any number of threads.
pub struct ChunkSink<'a> {
    world: &'a World,
    transaction: &'a Transaction<'a>,
    /// Locks that each guard the chunk positions which hash to them. Two merges into the same chunk
    /// take turns, while most others run in parallel.
    stripes: [Mutex<Merged>; STRIPES],
}

struct Merged {
    positions: FxHashSet<IVec3>,
    changed: VoxelBox,
}

impl ChunkSink<'_> {
    /// Lays the voxels of `chunk` that are not air over the chunk at `position`.
    pub fn merge(&self, position: IVec3, chunk: Chunk) -> Result<()> {
        if chunk.uniform() == Some(MaterialId::AIR) {
            return Ok(());
        }
        check_materials(&chunk, &self.world.materials())?;
        self.change(position, |before| overlay(chunk, before))
    }

    /// The box that the world's voxels must be in.
    pub fn limits(&self) -> VoxelBox {
        self.world.voxel_size().limits()
    }

    pub(super) fn change(
        &self,
        position: IVec3,
        change: impl FnOnce(&Chunk) -> Chunk,
    ) -> Result<()> {
        let corner = position.saturating_mul(IVec3::splat(CHUNK_SIZE)).min(IVec3::MAX - CHUNK_SIZE);
        check_within_limits(VoxelBox::new(corner, corner + CHUNK_SIZE), self.limits())?;
        let (key, terrain) = (ChunkKey::new(position), &self.world.terrain);

        let mut merged = lock(&self.stripes[FxBuildHasher.hash_one(position) as usize % STRIPES]);
        let before =
            EditedChunks::new(self.transaction, terrain, &self.world.materials()).chunk(key)?;
        let after = change(&before);
        let changed = difference(key, &before, &after);
        if !changed.is_empty() {
            self.transaction.put(key.into(), terrain.record(key, &after)?)?;
            merged.positions.insert(position);
            merged.changed = merged.changed.union(changed);
        }
        Ok(())
    }
}

fn overlay(mut over: Chunk, under: &Chunk) -> Chunk {
    if over == Chunk::AIR {
        return under.clone();
    }
    if over.voxels().is_some() && under.uniform() != Some(MaterialId::AIR) {
        let mut under = under.clone();
        for (voxel, &old) in over.voxels_mut().iter_mut().zip(under.voxels_mut().iter()) {
            *voxel = if *voxel == MaterialId::AIR { old } else { *voxel };
        }
    }
    over
}

impl World {
    /// Stores the chunks that `read` gives to the sink, all or none, with the materials that it
    /// defines. A world with a file is saved by it. It cannot be undone, and ends the undo history.
    #[doc(hidden)]
    pub fn import<T>(&self, read: impl FnOnce(&ChunkSink<'_>) -> Result<T>) -> Result<T> {
        let mut history = lock(&self.history);
        let materials_before = self.materials();
        let outcome = self.store.transact(|transaction| {
            let stripes = std::array::from_fn(|_| {
                Mutex::new(Merged { positions: FxHashSet::default(), changed: VoxelBox::EMPTY })
            });
            let sink = ChunkSink { world: self, transaction, stripes };
            let result = read(&sink)?;

            let (mut chunks, mut changed) = (Vec::new(), VoxelBox::EMPTY);
            for stripe in sink.stripes {
                let mut merged = lock(&stripe);
                let positions = merged.positions.drain();
                chunks.extend(positions.map(|position| Changed { position, affects_above: true }));
                changed = changed.union(merged.changed);
            }
            derived::update(transaction, &self.terrain, &self.materials(), chunks)?;
            Ok(((result, changed), changed))
        });
        match outcome {
            Ok((_, changed)) => {
                *history = History::default();
                self.listeners.announce(changed);
            }
            Err(_) => self.store.change_properties(|now| now.materials = materials_before),
        }
        outcome.map(|(result, _)| result)
    }

    /// Whether it has any voxels before it is edited.
    #[doc(hidden)]
    pub fn has_terrain(&self) -> bool {
        self.terrain.uncached.bounds().is_none_or(|bounds| !bounds.is_empty())
    }

    /// Replaces the table with no checks. `materials` must be the world's table with more added.
    pub(crate) fn replace_materials(&self, materials: MaterialTable) {
        self.store.change_properties(|properties| properties.materials = Arc::new(materials));
    }

    /// Gives a world with no terrain a heightmap's, which uses `materials`. What has been built stays.
    /// Like any import, it happens entirely or not at all.
    pub(crate) fn set_heightmap(
        &mut self,
        terrain: HeightmapTerrain,
        materials: MaterialTable,
    ) -> Result<()> {
        let built = self.store.chunk_positions()?;
        let no_terrain = mem::replace(
            &mut self.terrain,
            CachedTerrain::new(AnyTerrain::Heightmap(terrain.into())),
        );
        let outcome = self.import(|sink| {
            self.replace_materials(materials);
            TerrainSource::Heightmap.write(sink.transaction, &self.terrain.uncached)?;
            // Coarse chunks and heights are stored as differences from the terrain, so with a new
            // terrain they must all be worked out again.
            sink.transaction.execute("DELETE FROM derived", [])?;
            lock(&sink.stripes[0]).positions.extend(&built);
            built.iter().try_for_each(|&position| {
                let natural = self.terrain.natural(ChunkKey::new(position))?;
                sink.change(position, |built| overlay(built.clone(), &natural))
            })
        });
        match outcome {
            Ok(()) => self.source = TerrainSource::Heightmap,
            Err(_) => self.terrain = no_terrain,
        }
        outcome
    }
}
