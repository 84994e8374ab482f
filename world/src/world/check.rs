//! Verifying a world's file, and repairing it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{TerrainSource, World};
use crate::chunk::Chunk;
use crate::coords::ChunkKey;
use crate::derived::CachedTerrain;
use crate::error::Result;
use crate::material::MaterialTable;
use crate::store::{
    Database, Properties, RecordKey, Store, Table, WorldFile, WriterLock, unpack_chunk,
};
use crate::terrain::custom::CustomTerrain;

/// What a check of a world's file found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Checkup {
    /// How many stored chunks are whole.
    pub intact_chunks: u64,
    /// The chunks that are not. A repair puts the terrain back in their place.
    pub damaged_chunks: Vec<ChunkKey>,
    /// Everything that is damaged, in words, starting with those chunks.
    pub damage: Vec<String>,
    /// Where a repair kept the file as it was.
    pub backup: Option<PathBuf>,
}

impl World {
    /// Reads and verifies all of a world's file. It changes nothing, and works beside a writer.
    /// A world on a [`CustomTerrain`] is checked without that terrain.
    pub fn check(path: impl AsRef<Path>) -> Result<Checkup> {
        let database = Database::snapshot(path.as_ref())?;
        let (source, voxel_size) = TerrainSource::read(&database)?;
        let properties = Properties::read(&database)?;
        let mut materials = MaterialTable::clone(&properties.materials);
        let store = Arc::new(Store::new(database, properties));
        if !matches!(source, TerrainSource::Custom { .. }) {
            let terrain = source.restore(&store, voxel_size, None, &mut materials)?;
            if let Some(blocks) = terrain.heightmap().and_then(|heightmap| heightmap.blocks()) {
                blocks.keys().try_for_each(|key| blocks.read(key).map(drop))?;
            }
        }
        let database = store.database();
        let mut intact_chunks = 0;
        let chunks = salvage(&database, &materials, |_, _| {
            intact_chunks += 1;
            Ok(())
        })?;
        let derived = database.scan(Table::DERIVED, |_, _| Ok(true))?;
        let mut damage: Vec<String> =
            chunks.iter().chain(&derived).map(RecordKey::to_string).collect();
        damage.extend(database.structural_damage()?);
        if chunks.is_empty()
            && !database.chunk_positions().is_ok_and(|listed| listed.len() as u64 == intact_chunks)
        {
            damage.push("the list of chunks".to_owned());
        }
        let damaged_chunks = chunks.iter().map(|key| ChunkKey::new(key.position())).collect();
        Ok(Checkup { intact_chunks, damaged_chunks, damage, backup: None })
    }

    /// Checks a world that this process does not have open. If it is damaged, copies the file to
    /// `NAME.backup-N.fvw`, and then rebuilds it from every chunk that is whole, in one
    /// transaction. Returns what was found before the repair.
    ///
    /// Rebuilding needs the terrain. So a damaged world on a [`CustomTerrain`] is left as it is,
    /// with [`Error::NeedsTerrain`](crate::Error::NeedsTerrain): use [`World::repair_with`].
    pub fn repair(path: impl AsRef<Path>) -> Result<Checkup> {
        Self::repair_on(path.as_ref(), None)
    }

    /// [`World::repair`] for a world that was made on your own terrain.
    pub fn repair_with(path: impl AsRef<Path>, terrain: &CustomTerrain) -> Result<Checkup> {
        Self::repair_on(path.as_ref(), Some(terrain))
    }

    fn repair_on(path: &Path, custom: Option<&CustomTerrain>) -> Result<Checkup> {
        let file = WorldFile::find(path)?;
        let writer_lock = WriterLock::take(path, &file.real)?;
        let checkup = Self::check(path)?;
        if checkup.damage.is_empty() {
            return Ok(checkup);
        }
        file.require_writable()?;
        let open = || Self::from_database(Database::snapshot(path)?, custom);
        // With the wrong terrain, or none, this fails before a needless backup is made.
        drop(open()?);
        let backup = file.back_up()?;
        let rebuilt = open()?.rebuilt()?;
        Database::locked(file, writer_lock)?.replace_with(&rebuilt.store.database())?;
        Ok(Checkup { backup: Some(backup), ..checkup })
    }

    /// A world with no file that has the whole chunks of this one, and fresh derived data.
    fn rebuilt(self) -> Result<Self> {
        let (database, materials) = (self.store.database(), self.materials());
        let mut rebuilt = Self::unsaved(self.source, self.terrain.uncached, (*materials).clone())?;
        if rebuilt.source == TerrainSource::Heightmap {
            // It must read its own copy of any blocks, since `salvage` keeps the old database locked.
            let (size, table) = (rebuilt.voxel_size(), &mut (*materials).clone());
            rebuilt.terrain =
                CachedTerrain::new(rebuilt.source.restore(&rebuilt.store, size, None, table)?);
        }
        let old = self.store.properties(|properties| properties.state.clone());
        rebuilt.store.change_properties(|new| {
            (new.state.viewpoint, new.state.bookmarks) = (old.viewpoint, old.bookmarks);
        });
        rebuilt.import(|sink| {
            salvage(&database, &materials, |key, chunk| sink.change(key.position(), |_| chunk))
        })?;
        Ok(rebuilt)
    }
}

/// Gives each whole chunk to `keep`, and returns the keys of the others.
fn salvage(
    database: &Database,
    materials: &MaterialTable,
    mut keep: impl FnMut(RecordKey, Chunk) -> Result<()>,
) -> Result<Vec<RecordKey>> {
    let damaged = database.scan(Table::CHUNKS, |key, record| {
        let chunk = unpack_chunk(record.data(), |voxel| materials.knows(voxel, 0));
        chunk.map_or(Ok(false), |chunk| keep(key, chunk).map(|()| true))
    })?;
    Ok(damaged.into_iter().collect())
}
