//! Import and export, on files from the writers here: they share no code with the readers.

mod anvil;
mod anvil_writer;
mod archives;
mod block_states;
mod builds;
mod corpus;
mod exporting;
mod height_files;
mod heightmap_cover;
mod heightmap_sizes;
mod heightmaps;
mod image_writer;
mod importing;
mod landscapes;
mod mesh_writer;
mod meshes;
mod mutation;
mod old_saves;
mod resource_packs;
mod save_folders;
mod schematics;
mod surveys;
mod vox;
mod vox_writer;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use farvox_world::glam::IVec3;
use farvox_world::{ImportOptions, ImportReport, MaterialId, World};
use tempfile::TempDir;

/// Files to import, removed at the end of the test.
struct Files(TempDir);

impl Files {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, bytes).unwrap();
        path
    }
}

fn options(set: impl FnOnce(&mut ImportOptions)) -> ImportOptions {
    let mut options = ImportOptions::default();
    set(&mut options);
    options
}

#[track_caller]
fn import(path: &Path, options: &ImportOptions) -> (World, ImportReport) {
    let mut world = World::empty_with(options.voxel_size.unwrap_or_default()).unwrap();
    let report = world.import_file(path, options).unwrap();
    (world, report)
}

/// Imports `bytes` as a file called `name`.
#[track_caller]
fn open(name: &str, bytes: impl AsRef<[u8]>) -> (World, ImportReport) {
    import(&Files::new().write(name, bytes), &ImportOptions::default())
}

/// Checks that `path` is refused in one line that names it and has `words` in it.
#[track_caller]
fn assert_path_refused(path: &Path, options: &ImportOptions, words: &str) {
    let message = World::load(path, options).unwrap_err().to_string();
    assert!(message.contains(path.to_str().unwrap()) && !message.contains('\n'), "{message}");
    assert!(message.contains(words), "no {words:?} in: {message}");
}

#[track_caller]
fn assert_refused(name: &str, bytes: impl AsRef<[u8]>, words: &str) {
    assert_path_refused(&Files::new().write(name, bytes), &ImportOptions::default(), words);
}

/// The material's name at each position that is not air.
type Voxels = BTreeMap<[i32; 3], String>;

fn voxels(world: &World) -> Voxels {
    let (materials, mut voxels) = (world.materials(), Voxels::new());
    for key in world.stored_chunks().unwrap() {
        let chunk = world.chunk(key).unwrap();
        for voxel in key.bounds().iter().filter(|&voxel| chunk.get(voxel) != MaterialId::AIR) {
            voxels.insert(voxel.into(), materials.get(chunk.get(voxel)).unwrap().name.clone());
        }
    }
    voxels
}

fn named<const N: usize>(voxels: [([i32; 3], &str); N]) -> Voxels {
    voxels.into_iter().map(|(position, name)| (position, name.to_owned())).collect()
}

/// Whether the material at `voxel` is this block, with at least these properties.
#[track_caller]
fn assert_block(world: &World, voxel: [i32; 3], block: &str, properties: &[&str]) {
    let name = name_at(world, voxel);
    let parts = Vec::from_iter(name.trim_start_matches("minecraft:").split(['[', ',', ']']));
    let has_all = properties.iter().all(|property| parts.contains(property));
    assert!(parts[0] == block && has_all, "{name} at {voxel:?} is not {block} {properties:?}");
}

fn name_at(world: &World, voxel: [i32; 3]) -> String {
    world.materials().get(world.voxel(IVec3::from(voxel)).unwrap()).unwrap().name.clone()
}
