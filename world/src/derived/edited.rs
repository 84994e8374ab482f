//! Stored chunks laid over the terrain.

use crate::cache::{Cache, get_or_try, new_cache};
use crate::chunk::Chunk;
use crate::coords::ChunkKey;
use crate::error::Result;
use crate::material::MaterialTable;
use crate::store::{Record, Records, pack_chunk, unpack_chunk};
use crate::terrain::AnyTerrain;
use crate::voxel_size::VoxelSize;

/// At most 32 MiB of voxels.
const CACHED_CHUNKS: usize = 512;

/// The key of the cache: a chunk's key, with the checksum of its record, or `None` for the
/// terrain's own chunk. An edit changes the checksum, so no entry ever has to be invalidated.
type Version = (ChunkKey, Option<u64>);

/// The terrain, with the chunks that edits and picking have used lately.
pub struct CachedTerrain {
    pub uncached: AnyTerrain,
    pub voxel_size: VoxelSize,
    recent: Cache<Version, Chunk>,
}

impl CachedTerrain {
    pub fn new(terrain: AnyTerrain) -> Self {
        Self {
            voxel_size: terrain.voxel_size(),
            uncached: terrain,
            recent: new_cache(CACHED_CHUNKS),
        }
    }

    /// The terrain's own chunk.
    pub fn natural(&self, key: ChunkKey) -> Result<Chunk> {
        get_or_try(&self.recent, (key, None), || self.uncached.chunk(key))
    }

    /// The record for `chunk`, or `None` if the terrain has the same voxels.
    pub fn record(&self, key: ChunkKey, chunk: &Chunk) -> Result<Option<Record>> {
        Ok((*chunk != self.natural(key)?).then(|| {
            let record = Record::new(key.into(), &pack_chunk(chunk));
            self.remember((key, Some(record.checksum())), chunk.clone());
            record
        }))
    }

    pub fn forget(&self) {
        self.recent.clear();
    }

    fn remember(&self, version: Version, chunk: Chunk) -> Chunk {
        self.recent.insert(version, chunk.clone());
        chunk
    }
}

/// Reads chunks with their edits, through the cache. It suits work that comes back to the same few.
#[derive(Clone, Copy)]
pub struct EditedChunks<'a> {
    records: &'a dyn Records,
    pub terrain: &'a CachedTerrain,
    materials: &'a MaterialTable,
}

impl<'a> EditedChunks<'a> {
    pub fn new(
        records: &'a dyn Records,
        terrain: &'a CachedTerrain,
        materials: &'a MaterialTable,
    ) -> Self {
        Self { records, terrain, materials }
    }

    /// The chunk, if it differs from the terrain's.
    pub fn stored(&self, key: ChunkKey) -> Result<Option<Chunk>> {
        let Some(record) = self.records.get(key.into())? else { return Ok(None) };
        let version = (key, Some(record.checksum()));
        let chunk = self.terrain.recent.get(&version).or_else(|| {
            Some(self.terrain.remember(
                version,
                unpack_chunk(record.data(), |voxel| self.materials.knows(voxel, key.lod))?,
            ))
        });
        chunk.map(Some).ok_or_else(|| self.records.damaged(key.into()))
    }

    pub fn chunk(&self, key: ChunkKey) -> Result<Chunk> {
        self.stored(key)?.map_or_else(|| self.terrain.natural(key), Ok)
    }
}
