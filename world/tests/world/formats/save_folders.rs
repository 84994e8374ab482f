//! Finding a save among folders, and its spawn.

use farvox_world::glam::DVec3;
use fastnbt::nbt;

use super::anvil::{one_block, region_of};
use super::anvil_writer::{chunk, palette, section};
use super::archives::zipped;
use super::schematics::gzipped;
use super::*;

/// Calls `check` with a folder, and then with an archive, that has a region of one block in each of
/// these folders.
fn loose_and_zipped(regions: &[(&str, &str)], check: impl Fn(&Path)) {
    let regions =
        Vec::from_iter(regions.iter().map(|(folder, block)| {
            (format!("{folder}/r.0.0.mca"), region_of(&[one_block(block)]))
        }));
    let files = Files::new();
    for (name, bytes) in &regions {
        files.write(&format!("loose/{name}"), bytes);
    }
    check(&files.path("loose"));
    let entries = Vec::from_iter(regions.iter().map(|(name, bytes)| (name.as_str(), &bytes[..])));
    check(&files.write("a.zip", zipped(&entries)));
}

#[track_caller]
fn block_in(path: &Path, dimension: Option<&str>) -> String {
    name_at(&import(path, &options(|o| o.dimension = dimension.map(str::to_owned))).0, [0; 3])
}

#[test]
fn a_save_is_found_some_folders_down() {
    let regions = [
        ("Map v2/.minecraft/saves/Map/region", "mod:map"),
        ("Map v2/.minecraft/saves/Map/backup/region", "mod:older"),
        ("Map v2/entities", "mod:not_blocks"),
        ("__MACOSX/Map v2/region", "mod:companion"),
    ];
    loose_and_zipped(&regions, |root| assert_eq!(block_in(root, None), "mod:map"));
}

#[test]
fn a_stray_level_file_does_not_stand_for_a_save_below_it() {
    let files = Files::new();
    files.write("other/region/r.0.0.mca", region_of(&[one_block("sand")]));
    assert_path_refused(
        &files.write("level.dat", ""),
        &ImportOptions::default(),
        "no region files",
    );
}

#[test]
fn several_saves_are_listed_and_the_path_chooses_one() {
    let regions = [
        ("maps/Day/region", "mod:day"),
        ("maps/Day_two/region", "mod:two"),
        ("Night/region", "mod:night"),
    ];
    loose_and_zipped(&regions, |root| {
        for words in ["3 worlds", "Day_two", root.join("Night").to_str().unwrap()] {
            assert_path_refused(root, &ImportOptions::default(), words);
        }
        assert_eq!(block_in(&root.join("Night/"), None), "mod:night");
        assert_eq!(block_in(&root.join("maps/Day/region/r.0.0.mca"), None), "mod:day");
        assert_path_refused(&root.join("Dusk"), &ImportOptions::default(), "Dusk");
    });
}

#[test]
fn a_servers_folders_are_one_world() {
    let regions = [
        ("server/hub/region", "mod:hub"),
        ("server/hub_nether/DIM-1/region", "mod:nether"),
        ("server/hub_the_end/DIM1/region", "mod:end"),
        ("server/hub_space_moon/dimensions/space/moon/region", "mod:moon"),
    ];
    loose_and_zipped(&regions, |root| {
        for path in [root, &root.join("server/hub")] {
            let found = [None, Some("nether"), Some("the_end"), Some("space:moon")]
                .map(|it| block_in(path, it));
            assert_eq!(found, regions.map(|(_, block)| block));
        }
        assert_eq!(block_in(&root.join("server/hub_nether"), None), "mod:nether");
    });
}

#[test]
fn a_dimensions_name_may_hold_slashes() {
    let regions =
        [("dimensions/pack/a/region", "mod:outer"), ("dimensions/pack/a/b/c/region", "mod:inner")];
    loose_and_zipped(&regions, |root| {
        assert_eq!(block_in(root, Some("pack:a")), "mod:outer");
        assert_eq!(block_in(root, Some("pack:a/b/c")), "mod:inner");
        assert_path_refused(root, &options(|o| o.dimension = Some("end".into())), "pack:a/b/c");
    });
}

#[test]
fn the_camera_starts_at_a_spawn_over_the_void_and_looks_at_the_land() {
    let view = |[x, y, z]: [i32; 3]| {
        // A floor of barriers, and two chunks on a single block.
        let floor = section(0, palette(&["air", "barrier"]), |index| usize::from(index < 256));
        let void = chunk([0, 0], "full", vec![]);
        let files = Files::new();
        files.write(
            "level.dat",
            gzipped(&nbt!({ "Data": { "SpawnX": x, "SpawnY": y, "SpawnZ": z } })),
        );
        files.write("region/r.0.0.mca", region_of(&[void, one_block("sand")]));
        files.write("region/r.4.0.mca", region_of(&[chunk([0, 0], "full", vec![floor])]));
        import(&files.path(""), &ImportOptions::default()).0.viewpoint().unwrap()
    };
    let (land, eyes) = (DVec3::new(16.5, 1.0, 0.5), DVec3::new(0.5, 1.62, 0.5));
    for spawn in [[3, 20, 9], [-40, 5, -40], [2050, 1, 8]] {
        let view = view(spawn);
        assert!(view.position.distance(IVec3::from(spawn).as_dvec3() + eyes) < 1e-6, "{view:?}");
        let error = (view.look_at - view.position).angle_between(land - view.position);
        assert!(spawn[0] > 2000 || error < 0.01, "{view:?}");
    }
    // A download of part of a world often has a spawn that is nowhere near.
    assert_eq!(view([-9000, 64, 0]).look_at, land);
}
