//! Making and opening worlds on a user's own terrain.

use std::path::Path;

use super::{TerrainSource, World};
use crate::error::Result;
use crate::material::MaterialTable;
use crate::store::Database;
use crate::terrain::AnyTerrain;
use crate::terrain::custom::{CustomTerrain, Sampler};

impl World {
    /// A world on your own terrain, with no file yet: [`World::save_as`] gives it one.
    pub fn generate_with(terrain: &CustomTerrain) -> Result<Self> {
        let mut materials = MaterialTable::built_in();
        let sampler = AnyTerrain::Custom(Box::new(Sampler::new(terrain, &mut materials)?));
        Self::unsaved(TerrainSource::custom(terrain), sampler, materials)
    }

    /// A world on your own terrain, in a new file. It fails if anything is at `path` already.
    pub fn create_with(path: impl AsRef<Path>, terrain: &CustomTerrain) -> Result<Self> {
        let world = Self::generate_with(terrain)?;
        world.save_as(path)?;
        Ok(world)
    }

    /// [`World::open`] for a world that was made on your own terrain. If `terrain` has another name
    /// or version than the file records, it fails with
    /// [`Error::NeedsTerrain`](crate::Error::NeedsTerrain).
    pub fn open_with(path: impl AsRef<Path>, terrain: &CustomTerrain) -> Result<Self> {
        Self::from_database(Database::writable(path.as_ref())?, Some(terrain))
    }

    /// [`World::open_read_only`] for a world that was made on your own terrain. See
    /// [`World::open_with`].
    pub fn open_read_only_with(path: impl AsRef<Path>, terrain: &CustomTerrain) -> Result<Self> {
        Self::from_database(Database::snapshot(path.as_ref())?, Some(terrain))
    }
}
