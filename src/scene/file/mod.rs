//! Scene files: objects, particles and lights that move by themselves. docs/scenes.md has the format.

mod contents;
mod ground;
mod load;
mod motion;
mod particles;
mod scatter;
mod sdf_table;
mod snapshot;
mod tables;
#[cfg(test)]
pub mod tests;
pub mod values;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use farvox_world::internal::TextFile;
use farvox_world::{Viewpoint, World};

pub use contents::Contents;
pub use ground::GroundHeights;
pub use snapshot::{Instance, Moment};

use crate::Result;

/// A scene file that has been read, with its models. Clones share their memory.
///
/// It is spawned as one [`Object`](super::Object), whose parts move with [`Scene::time`](super::Scene::time).
/// The materials that it defines stay its own, and are not added to the world.
///
/// ```
/// use farvox::scene::{Object, Scene, SceneFile};
/// use farvox::world::World;
///
/// let mut scene = Scene::new(World::empty()?);
/// let sparks = SceneFile::parse("[[object]]\nparticles = { rate = 80 }", scene.world())?;
/// scene.spawn(Object::new(sparks).at([0.0, 5.0, 0.0].into()));
/// # Ok::<(), farvox::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SceneFile(pub(crate) Arc<Contents>);

impl SceneFile {
    /// Reads a file, and the models that it names. It may use the materials that `world` has now.
    ///
    /// # Errors
    /// Where a file cannot be read. A mistake is named by its line and key.
    pub fn load(path: impl AsRef<Path>, world: &World) -> Result<Self> {
        let path = path.as_ref();
        Self::of(&TextFile::read(path)?, path.parent().unwrap_or(Path::new("")), world)
    }

    /// The same for a file's text. Models are looked for from the current folder.
    ///
    /// # Errors
    /// As for [`SceneFile::load`].
    pub fn parse(text: &str, world: &World) -> Result<Self> {
        Self::of(&TextFile::new("scene", text), Path::new(""), world)
    }

    fn of(file: &TextFile, folder: &Path, world: &World) -> Result<Self> {
        Ok(Self(Arc::new(Contents::parse(file, folder, &world.materials())?)))
    }

    /// The camera of its `[view]` table.
    pub fn viewpoint(&self) -> Option<Viewpoint> {
        self.0.view
    }

    /// The model files that it was made from.
    pub fn model_files(&self) -> &[PathBuf] {
        &self.0.model_files
    }

    /// Whether it has no object, light, material or view.
    pub fn is_empty(&self) -> bool {
        self.0.is_blank()
    }

    /// The file, line and key of its first `custom` field, which needs a shader with a distance function.
    pub fn custom_field(&self) -> Option<&str> {
        self.0.custom_use.as_deref()
    }
}
