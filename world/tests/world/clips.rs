//! Copying, turning and pasting.

use std::fs;

use farvox_world::glam::IVec3;
use farvox_world::{Clip, MaterialId, Preset, VoxelBox, VoxelSize, World};
use tempfile::TempDir;

use crate::worlds::{noise, region, voxel_count};

fn name_at(world: &World, voxel: IVec3) -> String {
    world.materials().get(world.voxel(voxel).unwrap()).unwrap().name.clone()
}

/// A box across the borders of chunks, with air and three colours at random.
fn speckled() -> (World, VoxelBox) {
    let (world, region) = (World::empty().unwrap(), region([-5, 29, 20], [36, 35, 41]));
    let ids = ["air", "#ff0000", "#00ff00", "brick"].map(|name| world.material(name).unwrap());
    let around = VoxelBox::new(region.min - 2, region.max + 2);
    world.paint(around, |voxel| Some(ids[noise(voxel, 1) as usize % 4])).unwrap();
    (world, region)
}

#[test]
fn each_turn_puts_every_voxel_in_its_place_in_another_world_and_is_one_step_of_undo() {
    let (source, region) = speckled();
    let (clip, corner) = (Clip::copy(&source, region).unwrap(), IVec3::new(-70, -3, 1000));
    let target = World::empty_with(VoxelSize::FINEST).unwrap();
    // The same names have other ids here.
    target.material("#00ff00").unwrap();
    for quarters in -1_i32..=4 {
        let turned = clip.turned(quarters);
        turned.paste(&target, corner).unwrap();
        for voxel in region.iter() {
            let (mut offset, mut size) = (voxel - region.min, region.size());
            for _ in 0..quarters.rem_euclid(4) {
                // What was farthest north is now farthest east.
                offset = IVec3::new(size.z - 1 - offset.z, offset.y, offset.x);
                size = IVec3::new(size.z, size.y, size.x);
            }
            assert_eq!(size, turned.size());
            assert_eq!(name_at(&target, corner + offset), name_at(&source, voxel), "{quarters}");
        }
        assert_eq!(voxel_count(&target), source.summary(Some(region)).unwrap().voxels);
        target.undo().unwrap();
        assert_eq!(voxel_count(&target), 0);
    }
}

#[test]
fn air_clears_only_when_asked_and_a_clip_keeps_what_was_there_when_it_was_copied() {
    let (source, region) = speckled();
    let (clip, before) =
        (Clip::copy(&source, region).unwrap(), source.summary(Some(region)).unwrap());
    source.fill(region, source.material("stone").unwrap()).unwrap();
    clip.paste(&source, region.min).unwrap();
    assert_eq!(source.summary(Some(region)).unwrap().voxels, region.volume());
    clip.with_air(true).paste(&source, region.min).unwrap();
    assert_eq!(source.summary(Some(region)).unwrap().checksum, before.checksum);
}

#[test]
fn a_preview_has_the_outer_voxels_where_they_will_be_and_keeps_a_thin_wall_at_any_step() {
    let world = World::empty().unwrap();
    let [stone, glass] = ["stone", "glass"].map(|name| world.material(name).unwrap());
    world.fill(region([0, 0, 0], [10, 10, 10]), stone).unwrap();
    world.fill(region([0, 0, 37], [10, 10, 38]), glass).unwrap();
    let clip = Clip::copy(&world, region([0, 0, 0], [10, 10, 40])).unwrap().turned(1);

    let (preview, pasted) = (clip.preview(&world, 1).unwrap(), World::empty().unwrap());
    clip.paste(&pasted, IVec3::ZERO).unwrap();
    assert_eq!(preview.len(), 1000 - 512 + 100);
    assert!(preview.iter().all(|&(voxel, id)| pasted.voxel(voxel).unwrap() == id));
    // Whole chunks of one material have no outer voxels but on the clip's own sides.
    let block = region([-32, 32, 0], [64, 128, 96]);
    world.fill(block, stone).unwrap();
    let solid = Clip::copy(&world, block).unwrap().preview(&world, 1).unwrap();
    assert_eq!(solid.len(), 96 * 96 * 96 - 94 * 94 * 94);
    let coarse = clip.preview(&world, 5).unwrap();
    assert_eq!(coarse.iter().filter(|&&(voxel, id)| id == glass && voxel.x == 0).count(), 4);
}

#[test]
fn voxel_files_keep_their_size_and_meshes_and_heightmaps_take_the_one_asked_for() {
    let folder = TempDir::new().unwrap();
    let path = |name: &str| folder.path().join(name);
    let (source, region) = speckled();
    for name in ["a.vox", "a.schem"] {
        source.export(path(name), Some(region)).unwrap();
        assert_eq!(Clip::load(path(name), 8).unwrap().size(), region.size(), "{name}");
    }
    fs::write(path("a.obj"), "v 0 0 0\nv 4 0 0\nv 0 1 2\nf 1 2 3\n").unwrap();
    assert_eq!(Clip::load(path("a.obj"), 40).unwrap().size().x, 40);

    let header = "ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1000\n";
    fs::write(path("a.asc"), format!("{header}500 900 500\n500 700 500\n")).unwrap();
    let size = Clip::load(path("a.asc"), 60).unwrap().size();
    assert!((40..=60).contains(&size.x) && size.z < size.x && size.y < 60, "{size}");
}

#[test]
fn what_cannot_be_copied_or_pasted_is_refused_and_changes_nothing() {
    let folder = TempDir::new().unwrap();
    let lawn =
        World::create(folder.path().join("w.fvw"), &Preset::load("flat").unwrap(), 0).unwrap();
    let refusal = |clip: farvox_world::Result<Clip>| clip.unwrap_err().to_string();
    assert!(refusal(Clip::copy(&lawn, VoxelBox::EMPTY)).contains("empty"));
    assert!(refusal(Clip::copy(&lawn, region([0; 3], [9000; 3]))).contains("too many"));
    assert!(refusal(Clip::load(folder.path().join("w.fvw"), 64)).contains("endless"));

    let clip = Clip::copy(&lawn, region([0, -4, 0], [4, 0, 4])).unwrap();
    for corner in [IVec3::MAX, World::LIMITS.max - 2] {
        assert!(clip.paste(&lawn, corner).unwrap_err().to_string().contains("outside"));
    }
    assert!(!lawn.has_unsaved_edits() && lawn.voxel(IVec3::ZERO).unwrap() == MaterialId::AIR);
}
