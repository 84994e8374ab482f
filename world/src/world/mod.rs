//! A world: terrain, and what people have changed in it.

mod autosave;
mod brushes;
mod check;
mod custom;
mod edit;
mod history;
mod import;
mod listeners;
mod map;
mod neighbourhood;
mod places;
mod read;
mod source;
mod sphere;
mod summary;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::{fmt, fs};

pub use autosave::Autosaver;
pub use check::Checkup;
pub use import::ChunkSink;
pub use listeners::EditListener;
pub use map::Map;
pub use source::TerrainSource;
pub use summary::Summary;

use crate::coords::{VoxelBox, WORLD_LIMITS};
use crate::derived::CachedTerrain;
use crate::disk::patiently;
use crate::error::{Error, Result};
use crate::material::{MaterialId, MaterialTable};
use crate::store::{Database, Properties, Store};
use crate::sync::lock;
use crate::terrain::custom::CustomTerrain;
use crate::terrain::generator::Preset;
use crate::terrain::heightmap::{HeightmapSummary, HeightmapTerrain};
use crate::terrain::{AnyTerrain, Terrain};
use crate::voxel_size::VoxelSize;
use history::History;
use listeners::Listeners;

/// A voxel world: terrain, with the chunks that differ from it kept in a `.fvw` file.
///
/// Reads, edits and saves take `&self`, so that some threads can read while one edits and another
/// saves. No read or edit waits for the disk to sync. Edits last only once [`World::save`] has
/// returned: dropping the world does not save it, but an [`Autosaver`] does.
///
/// ```
/// use farvox_world::{Preset, VoxelBox, World, glam::IVec3};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("tower.fvw");
/// let world = World::create(&path, &Preset::load("empty")?, 0)?;
/// let stone = world.material("stone")?;
/// world.fill(VoxelBox::new(IVec3::new(-2, 0, -2), IVec3::new(2, 40, 2)), stone)?;
/// world.save()?;
///
/// let saved = World::open_read_only(&path)?;
/// assert_eq!(saved.voxel(IVec3::new(0, 39, 0))?, stone);
/// assert_eq!(saved.summary(None)?.voxels, 4 * 40 * 4);
/// # Ok::<(), farvox_world::Error>(())
/// ```
pub struct World {
    source: TerrainSource,
    terrain: CachedTerrain,
    /// Shared with a terrain that reads its samples from it.
    store: Arc<Store>,
    /// Held for the length of an edit or import, so that there is one at a time.
    history: Mutex<History>,
    /// Held while the material table is being replaced.
    defining_materials: Mutex<()>,
    /// Held from asking whether the world has a file until it has been given one, so that it does not get two.
    choosing_file: Mutex<()>,
    listeners: Listeners,
}

/// What a save wrote.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Saved {
    /// The world's file.
    pub path: PathBuf,
    /// How many chunks had changed in memory.
    pub chunks: usize,
}

impl World {
    /// Where cameras and edits may be: with voxels of 1 m, about a million kilometres each way and
    /// a thousand up and down. [`VoxelSize::limits`] has the box for any size.
    pub const LIMITS: VoxelBox = WORLD_LIMITS;

    /// A world with no file yet: [`World::save_as`] gives it one.
    pub fn generate(preset: &Preset, seed: u64) -> Result<Self> {
        let mut materials = MaterialTable::built_in();
        let terrain = preset.terrain(seed, &mut materials)?;
        Self::unsaved(
            TerrainSource::generated(preset, seed),
            AnyTerrain::Infallible(terrain),
            materials,
        )
    }

    /// A world of nothing but air, with no file yet.
    pub fn empty() -> Result<Self> {
        Self::empty_with(VoxelSize::METRE)
    }

    /// [`World::empty`] with voxels of any size.
    pub fn empty_with(voxel_size: VoxelSize) -> Result<Self> {
        Self::generate(&Preset::built_in("empty")?.with_voxel_size(voxel_size)?, 0)
    }

    /// A world in a new file. It fails if anything is at `path` already.
    pub fn create(path: impl AsRef<Path>, preset: &Preset, seed: u64) -> Result<Self> {
        let world = Self::generate(preset, seed)?;
        world.save_as(path)?;
        Ok(world)
    }

    /// Opens a world as its one writer. While it is open, another gets [`Error::InUse`].
    ///
    /// A world on a [`CustomTerrain`] gives [`Error::NeedsTerrain`]: use [`World::open_with`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_database(Database::writable(path.as_ref())?, None)
    }

    /// Opens a world as it was last saved, whether or not it has a writer. It does not see later
    /// saves. It can be edited, but saved only with [`World::save_as`].
    pub fn open_read_only(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_database(Database::snapshot(path.as_ref())?, None)
    }

    /// A world on any terrain, for benchmark scenes and tests. It cannot be saved.
    #[doc(hidden)]
    pub fn from_terrain(terrain: Box<dyn Terrain>, materials: MaterialTable) -> Result<Self> {
        Self::unsaved(TerrainSource::NAMELESS, AnyTerrain::Infallible(terrain), materials)
    }

    fn unsaved(
        source: TerrainSource,
        terrain: AnyTerrain,
        mut materials: MaterialTable,
    ) -> Result<Self> {
        materials.limit_for(terrain.voxel_size())?;
        let (database, properties) = (Database::scratch()?, Properties::new(materials));
        let transaction = database.begin()?;
        source.write(&transaction, &terrain)?;
        properties.write(&transaction, None)?;
        transaction.commit()?;
        Ok(Self::new(source, terrain, Arc::new(Store::new(database, properties))))
    }

    /// `custom` is the terrain that the caller gave, if any.
    fn from_database(database: Database, custom: Option<&CustomTerrain>) -> Result<Self> {
        let (source, voxel_size) = TerrainSource::read(&database)?;
        let properties = Properties::read(&database)?;
        let mut materials = MaterialTable::clone(&properties.materials);
        materials.limit_for(voxel_size)?;
        let store = Arc::new(Store::new(database, properties));
        let terrain = source.restore(&store, voxel_size, custom, &mut materials)?;
        let world = Self::new(source, terrain, store);
        // Any materials that the terrain added are written with the next save.
        world.replace_materials(materials);
        Ok(world)
    }

    fn new(source: TerrainSource, terrain: AnyTerrain, store: Arc<Store>) -> Self {
        let (history, defining_materials, choosing_file, listeners) = Default::default();
        Self {
            source,
            terrain: CachedTerrain::new(terrain),
            store,
            history,
            defining_materials,
            choosing_file,
            listeners,
        }
    }

    /// The width of its voxels, which never changes.
    pub fn voxel_size(&self) -> VoxelSize {
        self.terrain.voxel_size
    }

    /// The world's file, if it has one.
    pub fn path(&self) -> Option<PathBuf> {
        self.store.path()
    }

    /// Whether it has a file, and is that file's writer.
    #[doc(hidden)]
    pub fn has_own_file(&self) -> bool {
        let database = self.store.database();
        database.file().is_some() && !database.is_snapshot()
    }

    /// What the terrain is made from.
    #[doc(hidden)]
    pub fn terrain_source(&self) -> &TerrainSource {
        &self.source
    }

    /// The samples and the size of the heightmap that is its terrain, if one is.
    pub fn heightmap(&self) -> Option<HeightmapSummary> {
        self.terrain.uncached.heightmap().map(HeightmapTerrain::summary)
    }

    /// Whether voxels or bookmarks have been edited since the last save. A new material or viewpoint is saved
    /// with the rest, but is not an edit.
    pub fn has_unsaved_edits(&self) -> bool {
        self.store.has_unsaved_edits()
    }

    /// Writes every change to the world's file in one transaction, and returns once it is on the
    /// disk. If that fails, the file is as it was and the changes are kept for another try.
    pub fn save(&self) -> Result<Saved> {
        let path = self.path().ok_or_else(|| {
            Error::Invalid(
                "the world has no file yet: give it one with `World::save_as`".to_owned(),
            )
        })?;
        Ok(Saved { path, chunks: self.store.flush()? })
    }

    /// Writes the whole world to a new file, and goes on using that one. The file appears whole or
    /// not at all, and never in place of another.
    pub fn save_as(&self, path: impl AsRef<Path>) -> Result<Saved> {
        let path = path.as_ref();
        if self.source == TerrainSource::NAMELESS {
            return Err(Error::file(path, "this scene's terrain cannot be kept in a file"));
        }
        Ok(Saved { path: path.to_owned(), chunks: self.store.move_to(path)? })
    }

    /// As [`World::save_as`], and then removes the old file, if the world was its writer. Nothing is removed
    /// until the new file is whole, so the disk needs room for both.
    pub fn rename(&self, path: impl AsRef<Path>) -> Result<Saved> {
        let _one_at_a_time = lock(&self.choosing_file);
        let old = self.path().filter(|_| self.has_own_file());
        let saved = self.save_as(path)?;
        if let Some(old) = old
            && let Err(cause) = patiently(|| fs::remove_file(&old))
        {
            tracing::warn!(
                "the world has its new name, but a copy stays: {}",
                Error::io("remove", &old)(cause)
            );
        }
        Ok(saved)
    }

    /// Drops from memory all that can be read again. Unsaved edits are never lost by it.
    #[doc(hidden)]
    pub fn evict(&self) -> Result<()> {
        self.terrain.forget();
        self.store.spill()
    }

    /// The materials as they are now. Any change makes a new `Arc`.
    pub fn materials(&self) -> Arc<MaterialTable> {
        self.store.properties(|properties| Arc::clone(&properties.materials))
    }

    /// Adds or redefines materials. If `update` fails, nothing changes.
    ///
    /// A renderer shows a redefined material at once on voxels. The far terrain keeps its old colour,
    /// and glowing voxels their old light, until they are loaded again.
    ///
    /// `update` must use the table that it is given: calling this method or [`World::material`]
    /// from within it would wait for ever.
    pub fn update_materials<T>(
        &self,
        update: impl FnOnce(&mut MaterialTable) -> Result<T>,
    ) -> Result<T> {
        let _one_at_a_time = lock(&self.defining_materials);
        let before = self.materials();
        let mut after = MaterialTable::clone(&before);
        let result = update(&mut after)?;
        after.require_ids_of(&before)?;
        after.limit_for(self.voxel_size())?;
        if after != *before {
            self.store.change_properties(|properties| properties.materials = Arc::new(after));
        }
        Ok(result)
    }

    /// The id for a material's name, `air`, or `#rrggbb`. A colour is added if it is new.
    /// [`MaterialTable::built_in`] lists the names that every world has.
    pub fn material(&self, name: &str) -> Result<MaterialId> {
        let known = self.materials().find(name);
        known.map_or_else(|| self.update_materials(|materials| materials.resolve(name)), Ok)
    }
}

impl fmt::Debug for World {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("World").field("path", &self.path()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use glam::{DVec3, IVec3};

    use super::*;
    use crate::chunk::Chunk;

    #[test]
    fn a_full_disk_leaves_the_file_intact_and_the_edits_for_another_try() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("w.fvw");
        let saved_voxels = || World::open_read_only(&path).unwrap().summary(None).unwrap().voxels;
        let world = World::create(&path, &Preset::load("empty").unwrap(), 0).unwrap();
        let stone = world.material("stone").unwrap();
        world.fill(VoxelBox::cell(IVec3::ZERO), stone).unwrap();
        world.save().unwrap();
        world.store.database().limit_pages(1);

        // Even an importer that ignores its errors cannot commit half of its chunks.
        let careless = world.import(|sink| {
            Ok((0..999).filter(|&x| sink.merge(IVec3::X * x, Chunk::filled(stone)).is_ok()).count())
        });
        assert!(careless.unwrap_err().to_string().contains("the disk is full"));

        world.fill_sphere(DVec3::ZERO, 70.0, stone).unwrap();
        let message = world.save().unwrap_err().to_string();
        assert!(message.contains("w.fvw: the disk is full"), "{message}");
        assert_eq!((saved_voxels(), world.has_unsaved_edits()), (1, true));

        world.store.database().limit_pages(1 << 20);
        let edited_voxels = world.summary(None).unwrap().voxels;
        world.save().unwrap();
        assert!(edited_voxels > 1_000_000 && saved_voxels() == edited_voxels);
    }
}
