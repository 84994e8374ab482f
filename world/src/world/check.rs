//! Verifying a world's file, and repairing it.

use std::path::{Path, PathBuf};

use super::World;
use crate::chunk::Chunk;
use crate::coords::ChunkKey;
use crate::error::Result;
use crate::store::{Database, RecordKey, Table, WorldFile, WriterLock, unpack_chunk};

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
    pub fn check(path: impl AsRef<Path>) -> Result<Checkup> {
        let world = Self::open_read_only(path)?;
        let database = world.store.database();
        let mut intact_chunks = 0;
        let chunks = world.salvage(|_, _| {
            intact_chunks += 1;
            Ok(())
        })?;
        let derived = database.scan(Table::DERIVED, |_, _| Ok(true))?;
        let mut damage: Vec<String> =
            chunks.iter().chain(&derived).map(RecordKey::to_string).collect();
        damage.extend(database.structural_damage()?);
        if chunks.is_empty()
            && !world.stored_chunks().is_ok_and(|listed| listed.len() as u64 == intact_chunks)
        {
            damage.push("the list of chunks".to_owned());
        }
        let damaged_chunks = chunks.iter().map(|key| ChunkKey::new(key.position())).collect();
        Ok(Checkup { intact_chunks, damaged_chunks, damage, backup: None })
    }

    /// Checks a world that this process does not have open. If it is damaged, copies the file to
    /// `NAME.backup-N.fvw`, and then rebuilds it from every chunk that is whole, in one transaction.
    /// Returns what was found before the repair.
    pub fn repair(path: impl AsRef<Path>) -> Result<Checkup> {
        let path = path.as_ref();
        let file = WorldFile::find(path)?;
        let writer_lock = WriterLock::take(path, &file.real)?;
        let checkup = Self::check(path)?;
        if checkup.damage.is_empty() {
            return Ok(checkup);
        }
        file.require_writable()?;
        let backup = file.back_up()?;
        let rebuilt = Self::open_read_only(path)?.rebuilt()?;
        Database::locked(file, writer_lock)?.replace_with(&rebuilt.store.database())?;
        Ok(Checkup { backup: Some(backup), ..checkup })
    }

    /// A world with no file that has the whole chunks of this one, and fresh derived data.
    fn rebuilt(&self) -> Result<Self> {
        let (database, materials) = (self.store.database(), self.materials());
        let rebuilt = Self::unsaved(
            self.source.clone(),
            self.source.heightmap_bytes(&database)?.as_deref(),
            self.source.restore(&database, &materials)?,
            (*materials).clone(),
        )?;
        let viewpoint = self.store.properties(|properties| properties.state.viewpoint);
        rebuilt.store.change_properties(|properties| properties.state.viewpoint = viewpoint);
        rebuilt.import(|sink| self.salvage(|key, chunk| sink.change(key.position(), |_| chunk)))?;
        Ok(rebuilt)
    }

    /// Gives each whole chunk to `keep`, and returns the keys of the others.
    fn salvage(
        &self,
        mut keep: impl FnMut(RecordKey, Chunk) -> Result<()>,
    ) -> Result<Vec<RecordKey>> {
        let material_count = self.materials().iter().len();
        let damaged = self.store.database().scan(Table::CHUNKS, |key, record| {
            let chunk = unpack_chunk(record.data(), material_count);
            chunk.map_or(Ok(false), |chunk| keep(key, chunk).map(|()| true))
        })?;
        Ok(damaged.into_iter().collect())
    }
}
