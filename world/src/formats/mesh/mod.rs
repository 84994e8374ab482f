//! Triangle meshes, made into voxels.
//!
//! A reader fills a [`Mesh`], and a [`Grid`] places it. Each chunk's triangles are cut into the
//! parts that lie in each voxel, and shaded. The chunks then wait in a [`Spool`] until all their
//! colours are known and can be fitted into a [`Palette`].

mod clip;
mod files;
mod format;
mod gltf;
mod grid;
mod images;
mod model;
mod mtl;
mod obj;
mod palette;
mod ply;
mod polygon;
mod shade;
mod spool;
mod stl;
mod surface;
mod texture;
mod voxelise;

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use glam::IVec3;
use rayon::prelude::*;

pub use format::{MeshFormat, unread_format};
pub use grid::MAX_MESH_SIDE;

use super::detect::Format;
use super::options::{ImportOptions, ImportReport, MeshSummary, Progress};
use crate::bytes::read_file;
use crate::chunk::Chunk;
use crate::coords::CHUNK_SIZE;
use crate::error::{Error, Result};
use crate::material::{MaterialId, MaterialTable};
use crate::sync::lock;
use crate::voxel_size::VoxelSize;
use crate::world::World;
use files::Files;
use grid::Grid;
use model::Mesh;
use palette::Palette;
use spool::Spool;

/// The largest mesh, buffer or texture. Each is held in memory while it is read.
const MAX_FILE_BYTES: u64 = 1 << 31;

/// A chunk counts this many steps of progress when it is voxelised, and one when it is stored.
const VOXELISING_STEPS: u64 = 3;

pub fn import(
    world: &World,
    path: &Path,
    format: MeshFormat,
    options: &ImportOptions,
) -> Result<ImportReport> {
    let model = MeshModel::new(path, format, options, world.voxel_size(), u64::MAX)?;
    let chunks = model.spool.positions();
    let steps = Steps::new(&options.progress, chunks.len(), VOXELISING_STEPS);
    world.import(|sink| {
        let ids = world.update_materials(|materials| model.adopt(materials))?;
        chunks.par_iter().try_for_each(|&position| {
            let mut chunk = Chunk::AIR;
            let voxels = chunk.voxels_mut();
            for (index, swatch) in model.spool.get(position)? {
                voxels[usize::from(index)] = ids[model.palette.place(swatch)];
            }
            steps.advance(1);
            sink.merge(position, chunk)
        })
    })?;
    Ok(ImportReport { mesh: Some(model.summary), ..ImportReport::default() })
}

/// Whether `path` is a mesh. A file of no known format is an error.
pub fn is_mesh(path: &Path) -> Result<bool> {
    Ok(matches!(Format::of(path)?, Format::Mesh(_)))
}

/// A mesh as voxels, which belong to no world yet.
pub struct MeshModel {
    path: PathBuf,
    spool: Spool,
    palette: Palette,
    summary: MeshSummary,
}

impl MeshModel {
    /// Voxelises a mesh, with its least corner at the origin and `resolution` voxels along its
    /// longest side. It fails if that makes more than `most_voxels`.
    pub fn read(path: &Path, resolution: u32, most_voxels: u64) -> Result<Self> {
        let Format::Mesh(format) = Format::of(path)? else {
            return Err(Error::file(path, "it is not a mesh in OBJ, glTF, GLB, PLY or STL"));
        };
        let options = ImportOptions { resolution: Some(resolution), ..ImportOptions::default() };
        Self::new(path, format, &options, VoxelSize::METRE, most_voxels)
    }

    fn new(
        path: &Path,
        format: MeshFormat,
        options: &ImportOptions,
        voxel_size: VoxelSize,
        most_voxels: u64,
    ) -> Result<Self> {
        let refuse = |reason: String| Error::file(path, reason);
        let mut files = Files::beside(path);
        let bytes = read_file(path, MAX_FILE_BYTES)?;
        let mut mesh: Mesh = match format {
            MeshFormat::Obj => obj::read(bytes, &mut files),
            MeshFormat::Gltf => gltf::read(bytes, &files),
            MeshFormat::Ply => ply::read(bytes),
            MeshFormat::Stl => stl::read(bytes),
        }
        .map_err(refuse)?;
        let mut summary = mesh.tidy(options.z_up).map_err(refuse)?;
        let grid = Grid::fit(&mesh, options, voxel_size).map_err(refuse)?;
        let textures = mesh.images.decode(&mut files);
        summary.textures = textures.iter().flatten().count() as u64;
        summary.missing = files.into_missing();

        let voxels = voxelise::voxelise(&mesh, &textures, &grid, &options.progress, most_voxels)?;
        let Some((spool, census)) = voxels else {
            let reason = format!("it makes more than {most_voxels} voxels: lower its resolution");
            return Err(refuse(reason));
        };
        let palette = Palette::new(census);
        if palette.swatches.is_empty() {
            tracing::warn!("{}: it makes no voxels: all of it is transparent", path.display());
        }
        Ok(Self { path: path.to_owned(), spool, palette, summary })
    }

    /// Every voxel. Their colours are added to `materials`.
    pub fn voxels(&self, materials: &mut MaterialTable) -> Result<Vec<(IVec3, MaterialId)>> {
        let ids = self.adopt(materials)?;
        let mut voxels = Vec::new();
        for position in self.spool.positions() {
            voxels.extend(self.spool.get(position)?.into_iter().map(|(index, swatch)| {
                let voxel = position * CHUNK_SIZE + Chunk::position(index.into());
                (voxel, ids[self.palette.place(swatch)])
            }));
        }
        Ok(voxels)
    }

    /// The material of each place in the palette.
    fn adopt(&self, materials: &mut MaterialTable) -> Result<Vec<MaterialId>> {
        let ids = self.palette.swatches.iter().map(|swatch| materials.adopt(swatch.material()));
        ids.collect::<Result<_>>().map_err(|error| Error::file(&self.path, error.to_string()))
    }
}

/// Counts the progress of many threads, so that the listener never sees it go back.
struct Steps<'a> {
    progress: &'a Progress,
    done: Mutex<u64>,
    total: u64,
}

impl<'a> Steps<'a> {
    /// Starts with `done_each` steps done for each of the chunks.
    fn new(progress: &'a Progress, chunks: usize, done_each: u64) -> Self {
        let chunks = chunks as u64;
        let total = chunks * (VOXELISING_STEPS + 1);
        Self { progress, done: Mutex::new(chunks * done_each), total }
    }

    fn advance(&self, steps: u64) {
        let mut done = lock(&self.done);
        *done += steps;
        self.progress.report(*done, self.total);
    }
}
