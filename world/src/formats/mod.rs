//! Other programs' files, in and out.

mod buffer;
mod clip;
mod colours;
mod detect;
mod export;
mod heightmap;
mod listing;
mod mesh;
mod minecraft;
mod options;
mod preset;
mod swatch;
mod tree;
mod vox;

use std::path::Path;

pub use clip::Clip;
pub use export::ExportReport;
pub use mesh::{MAX_MESH_SIDE, MeshModel, is_mesh};
pub use minecraft::{Dressed, Frames, ResourcePack, block_material};
pub use options::{
    ChunkCounts, HeightEncoding, ImportOptions, ImportReport, MeshSummary, Progress, Sea,
};
pub use vox::VoxFile;

use crate::error::{Error, Result};
use crate::world::World;
use detect::Format;

/// Whether `path` is a saved world, and not a file to import. One that is neither is an error.
pub fn is_saved_world(path: &Path) -> Result<bool> {
    Ok(Format::of(path)? == Format::SavedWorld)
}

impl World {
    /// Opens a saved world, or anything that [`World::import_file`] reads. Nothing is written
    /// unless [`World::save_as`] is called.
    pub fn load(path: impl AsRef<Path>, options: &ImportOptions) -> Result<Self> {
        if is_saved_world(path.as_ref())? {
            return Self::open_read_only(path).inspect(|world| world.keep_size(options));
        }
        let mut world = Self::empty_with(options.voxel_size.unwrap_or_default())?;
        world.import_file(path, options)?;
        Ok(world)
    }

    /// Lays a file's voxels over the world: a MagicaVoxel `.vox`; a Minecraft save, region,
    /// `.schem`, `.schematic`, `.litematic` or structure `.nbt`, zipped or not; a mesh in OBJ, glTF,
    /// GLB, PLY or STL; or a heightmap in GeoTIFF, `.hgt`, `.asc`, PNG, OpenEXR or raw samples, zipped,
    /// gzipped or as a folder of tiles. A heightmap becomes the terrain of a world that has none.
    ///
    /// It happens entirely or not at all, saves a world that has a file, and ends the undo history.
    /// What is skipped is logged with `tracing`, and counted in the report.
    pub fn import_file(
        &mut self,
        path: impl AsRef<Path>,
        options: &ImportOptions,
    ) -> Result<ImportReport> {
        let path = path.as_ref();
        let format = Format::of(path)?;
        self.keep_size(options);
        if matches!(format, Format::Minecraft | Format::Zip)
            && let Some(found) = heightmap::files_in(path)?
        {
            return heightmap::import(self, path, &found, options);
        }
        if !matches!(format, Format::Heightmap(_)) {
            options.warn_if_unused(path, format);
        }
        match format {
            Format::Vox => vox::import(self, path, options),
            Format::Minecraft | Format::Schematic | Format::Zip => {
                minecraft::import(self, path, format, options)
            }
            Format::Heightmap(_) => {
                heightmap::import(self, path, &heightmap::Found::only(path), options)
            }
            Format::Mesh(format) => mesh::import(self, path, format, options),
            Format::SavedWorld => Err(Error::file(
                path,
                "it is a saved world already: to bring part of it into another, export that first",
            )),
        }
    }

    /// Tells whoever asked for another size of voxel that this world keeps its own.
    #[doc(hidden)]
    pub fn keep_size(&self, options: &ImportOptions) {
        let size = self.voxel_size();
        if options.voxel_size.is_some_and(|asked| asked != size) {
            tracing::warn!(
                "the world keeps its voxels of {size} m: `ImportOptions::voxel_size` is for new worlds"
            );
        }
    }
}
