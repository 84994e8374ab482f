//! Maps, villages, bookmarks and renaming.

use std::path::{Path, PathBuf};

use farvox_world::glam::{DVec2, DVec3, IVec2, IVec3, Vec3Swizzles};
use farvox_world::{Bookmark, Map, Preset, Viewpoint, World};

use crate::worlds::{empty_file, region, voxel_count};

fn generate(preset: &str) -> World {
    World::generate(&Preset::load(preset).unwrap(), 0).unwrap()
}

fn around(middle: DVec2, reach: f64) -> [DVec2; 2] {
    [middle - reach, middle + reach]
}

fn pixel_at(map: &Map, place: DVec2) -> [u8; 4] {
    let [min, max] = map.corners;
    let pixel = ((place - min) / (max - min) * map.size.as_dvec2()).as_uvec2();
    map.pixels[(pixel.x + map.size.x * pixel.y) as usize]
}

#[test]
fn a_building_shows_in_its_place_and_colour_with_its_north_west_side_lit() {
    let world = generate("flat");
    world.fill(region([-80, 0, 40], [-16, 16, 72]), world.material("#c02020").unwrap()).unwrap();
    for spacing in [1.0, 2.0, 8.0] {
        let map = world.map(around(DVec2::ZERO, 200.0), spacing).unwrap();
        let red = |x, z| pixel_at(&map, DVec2::new(x, z))[0];
        assert!(
            red(-48.0, 56.0) > 170 && red(48.0, 56.0).max(red(-48.0, -56.0)) < 130,
            "{spacing}"
        );
        assert!(red(-79.5, 56.0) > red(-48.0, 56.0) && red(-16.5, 56.0) < red(-48.0, 56.0));
        let [[min, max]] = map.built[..] else { panic!("{:?}", map.built) };
        assert!(min.cmple([-80.0, 40.0].into()).all() && max.cmpge([-16.0, 72.0].into()).all());
        assert!((max - min).max_element() <= 128.0, "{min} to {max}");
    }
    let whole = world.map(around(DVec2::ZERO, 131_072.0), 1024.0).unwrap();
    assert_eq!(whole.built.len(), 1);
    assert!(world.map(around(DVec2::splat(5000.0), 100.0), 4.0).unwrap().built.is_empty());
}

#[test]
fn the_sea_is_blue_where_the_ground_is_under_it_and_nothing_is_clear() {
    let world = generate("islands");
    let (map, sea) =
        (world.map(around(DVec2::ZERO, 4000.0), 64.0).unwrap(), world.sea_level().unwrap());
    let (mut wet, mut dry) = (0, 0);
    for column in region([-60, 0, -60], [60, 1, 60]).iter().step_by(37).map(|it| it.xz() * 64) {
        let [red, _, blue, _] = pixel_at(&map, column.as_dvec2());
        let height = crate::worlds::height_at(&world, column, 6).ground - sea as f32;
        let is_blue = i32::from(blue) > i32::from(red) + 60;
        assert_eq!(is_blue, height < 0.0, "{column}");
        *(if is_blue { &mut wet } else { &mut dry }) += 1;
    }
    assert!(wet > 20 && dry > 20, "{wet} and {dry}");

    let (_folder, _, model) = empty_file();
    model.fill(region([0; 3], [4; 3]), model.material("stone").unwrap()).unwrap();
    let map = model.map(around(DVec2::ZERO, 40.0), 0.0).unwrap();
    assert_eq!(map.pixels.iter().filter(|pixel| pixel[3] > 0).count(), 16);
    assert!(map.built.is_empty());
}

#[test]
fn every_village_has_paving_at_its_middle() {
    for (preset, paving) in [
        ("town", ["cobble", "path", "road", "water", "gravel", "stone"]),
        ("valley", ["cobble"; 6]),
    ] {
        let world = generate(preset);
        let start = world.viewpoint().unwrap().position.xz();
        let villages = world.villages(around(start, 3000.0)).unwrap();
        assert!(villages.len() > 1, "{preset}");
        for middle in villages {
            let column: IVec2 = (middle / world.voxel_size().metres()).as_ivec2();
            let ground = crate::worlds::height_at(&world, column, 0).material;
            let name = world.materials().get(ground).unwrap().name.clone();
            assert!(paving.iter().any(|it| name.contains(it)), "{preset} has {name} at {middle}");
        }
    }
    assert!(generate("flat").villages(around(DVec2::ZERO, 3000.0)).unwrap().is_empty());
}

#[test]
fn areas_past_the_limits_are_refused_or_cut_and_never_panic() {
    let world = generate("valley");
    assert!(world.map(around(DVec2::ZERO, 1e6), 1.0).is_err());
    assert!(world.map([DVec2::NAN, DVec2::ZERO], 1.0).is_err());
    assert!(world.villages(around(DVec2::ZERO, 1e6)).is_err());
    for spacing in [f64::NAN, -1.0, 1e30] {
        assert!(world.map(around(DVec2::splat(1e300), 1.0), spacing).is_ok());
    }
    assert!(world.villages(around(DVec2::splat(-1e300), 1.0)).is_ok());
}

#[test]
fn bookmarks_are_an_edit_and_outlast_saving_repair_and_a_new_name() {
    let (folder, path, world) = empty_file();
    let viewpoint = Viewpoint { position: DVec3::new(0.1, 2.0, -1e9), look_at: DVec3::X };
    let bookmarks = ["Hôtel \"1\"\n", ""].map(|name| Bookmark::new(name, viewpoint)).to_vec();
    world.set_bookmarks(bookmarks.clone()).unwrap();
    assert!(world.has_unsaved_edits());
    world.save().unwrap();

    let far = Viewpoint { position: DVec3::splat(1e12), ..viewpoint };
    for wrong in [Bookmark::new("far", far), Bookmark::new("x".repeat(201), viewpoint)] {
        assert!(world.set_bookmarks(vec![wrong]).is_err() && !world.has_unsaved_edits());
    }
    world.fill(region([0; 3], [2; 3]), world.material("stone").unwrap()).unwrap();
    let (taken, new) = (folder.path().join("taken.fvw"), folder.path().join("new.fvw"));
    std::fs::write(&taken, "another's").unwrap();
    assert!(world.rename(&taken).is_err() && path.exists());
    world.rename(&new).unwrap();
    world
        .fill(farvox_world::VoxelBox::cell(IVec3::splat(9)), world.material("stone").unwrap())
        .unwrap();
    world.save().unwrap();
    drop(world);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);

    World::repair(&new).unwrap();
    let again = World::open_read_only(&new).unwrap();
    assert_eq!((again.bookmarks(), voxel_count(&again)), (bookmarks, 9));
    // A reader's new name is a copy.
    again.rename(&path).unwrap();
    assert!(new.exists() && path.exists());
}

fn fixture() -> (PathBuf, Vec<Bookmark>) {
    let viewpoint = Viewpoint {
        position: DVec3::new(310.0, 72.5, -18.0),
        look_at: DVec3::new(320.0, 70.0, -30.0),
    };
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/bookmarks-3.fvw");
    (path, vec![Bookmark::new("The mill", viewpoint), Bookmark::new("Hôtel", viewpoint)])
}

#[test]
fn the_bookmarks_of_format_3_are_still_read() {
    let ((path, bookmarks), folder) = (fixture(), tempfile::tempdir().unwrap());
    let copy = folder.path().join("w.fvw");
    std::fs::copy(path, &copy).unwrap();
    // SQLite keeps the format's version at this place in its header.
    assert_eq!(std::fs::read(&copy).unwrap()[60..64], 3_u32.to_be_bytes());
    assert_eq!(World::open(copy).unwrap().bookmarks(), bookmarks);
}

#[test]
#[ignore = "run once; it never overwrites the fixture"]
fn write_the_newest_fixture() {
    let (world, (path, bookmarks)) = (generate("flat"), fixture());
    world.set_bookmarks(bookmarks).unwrap();
    world.save_as(path).unwrap();
}
