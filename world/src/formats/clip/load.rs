//! A clip from a file of any format.

use std::path::Path;

use super::Clip;
use crate::error::{Error, Result};
use crate::formats::detect::{Format, extension};
use crate::formats::{ImportOptions, MAX_MESH_SIDE, Sea, heightmap};
use crate::world::World;

impl Clip {
    /// All the voxels of any file that [`World::load`] reads, but for an endless world.
    ///
    /// Voxel files keep their size. Others get about `side` voxels along their longest side: a mesh or a heightmap
    /// is scaled to that, and of a Minecraft save so much is taken around its spawn.
    pub fn load(path: impl AsRef<Path>, side: u32) -> Result<Self> {
        let (path, side) = (path.as_ref(), side.clamp(1, MAX_MESH_SIDE));
        let mut options = ImportOptions::default();
        match Format::of(path)? {
            Format::Mesh(_) => options.resolution = Some(side),
            Format::Heightmap(_) => options = miniature(path, side)?,
            Format::Minecraft | Format::Zip if heightmap::files_in(path)?.is_some() => {
                options = miniature(path, side)?;
            }
            // A lone region knows of no spawn, and is small enough to take whole.
            Format::Minecraft if matches!(&*extension(path), "mca" | "mcr") => {}
            Format::Minecraft | Format::Zip => options.spawn_radius = Some(side / 2),
            Format::SavedWorld | Format::Vox | Format::Schematic => {}
        }
        let world = World::load(path, &options)?;
        let endless = || Error::file(path, "it is an endless world: open it, and copy a part");
        let tight = world.summary(Some(world.bounds().ok_or_else(endless)?))?.bounds;
        let region = tight.ok_or_else(|| Error::file(path, "it has no voxels"))?;
        Self::copy(&world, region).map_err(|error| Error::file(path, error.to_string()))
    }
}

/// The options that make a heightmap `side` metres long, and its heights to scale.
fn miniature(path: &Path, side: u32) -> Result<ImportOptions> {
    let mut options = ImportOptions { sea: Sea::None, ..ImportOptions::default() };
    if let Some(map) = World::load(path, &options)?.heightmap() {
        let [east, south] = map.spacing;
        let scale =
            f64::from(side) / (east * f64::from(map.width)).max(south * f64::from(map.height));
        options.horizontal_scale = Some(south * scale);
        options.height_range = Some([0.0, ((map.metres[1] - map.metres[0]) * scale).max(1.0)]);
    }
    Ok(options)
}
