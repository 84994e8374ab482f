//! Writing part of a world in another program's format.

use std::path::Path;

use super::detect::extension;
use super::{heightmap, minecraft, vox};
use crate::coords::VoxelBox;
use crate::error::{Error, Result};
use crate::voxel_size::VoxelSize;
use crate::world::World;

/// What an export wrote.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExportReport {
    /// The part of the world that the file covers.
    pub bounds: VoxelBox,
    /// The voxels in the file; `None` for heights.
    pub voxels: Option<u64>,
    /// What the user should know of it, such as that colours were reduced.
    pub notices: Vec<String>,
}

impl World {
    /// Writes `region`, or with `None` the whole of a finite world, in the format that the
    /// extension of `path` names: voxels as `.vox` or `.schem`, or heights as a 16-bit `.png`.
    /// A file that is already there is replaced only once the new one is complete.
    pub fn export(&self, path: impl AsRef<Path>, region: Option<VoxelBox>) -> Result<ExportReport> {
        let path = path.as_ref();
        let part = region.or(self.bounds()).ok_or_else(|| {
            let reason = "the world is endless: choose a part with a `VoxelBox`";
            Error::Invalid(reason.to_owned())
        })?;
        let part = part.intersection(self.voxel_size().limits());
        let mut report = match extension(path).as_str() {
            "vox" => vox::export::export(self, part, path),
            "schem" => minecraft::export::export(self, part, region.is_some(), path),
            "png" => heightmap::export::export(self, part, path),
            _ => Err(Error::file(path, "the name must end in .vox, .schem or .png")),
        }?;
        let size = self.voxel_size();
        if report.voxels.is_some() && size != VoxelSize::METRE {
            report.notices.push(format!(
                "the file does not record that its voxels are {size} m wide: \
                 import it with `ImportOptions::voxel_size`"
            ));
        }
        Ok(report)
    }
}

pub fn too_large(path: &Path, bounds: VoxelBox, limit: &str) -> Error {
    Error::file(
        path,
        format!("the box {bounds} is past this format's limit ({limit}): use a smaller `VoxelBox`"),
    )
}
