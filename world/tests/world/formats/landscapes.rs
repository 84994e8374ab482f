//! Folders of tiles.

use farvox_world::{ChunkKey, Preset, VoxelBox};

use super::anvil::{one_block, region_of};
use super::archives::zipped;
use super::heightmaps::ground;
use super::surveys::{assert_near, mentions};
use super::*;
use crate::worlds::{format_version, height_at, region};

/// An ASCII grid of the samples from `corner` on, counted east and south, that are `step` metres apart.
pub fn tile(
    corner: [i32; 2],
    size: [i32; 2],
    step: i32,
    height: impl Fn(i32, i32) -> i32,
) -> String {
    let ([x, y], [width, rows]) = (corner, size);
    let (west, south) = (500_000 + x * step, 4_000_000 - (y + rows) * step);
    let samples = (y..y + rows).flat_map(|y| (x..x + width).map(move |x| (x, y)));
    let samples = String::from_iter(samples.map(|(x, y)| format!("{} ", height(x, y))));
    format!(
        "ncols {width}\nnrows {rows}\nxllcorner {west}\nyllcorner {south}\ncellsize {step}\n\
         NODATA_value -9999\n{samples}"
    )
}

fn ridges(x: i32, y: i32) -> i32 {
    300 + (x % 90 - 45).abs() + (y % 70 - 35).abs() + x / 9
}

fn load(path: &Path) -> (World, ImportReport) {
    import(path, &ImportOptions::default())
}

/// Three tiles of a square, around a missing one in the south-east. The sea is in the west, and a void
/// lies across the borders of two tiles and of two blocks.
pub fn coast(files: &Files, step: i32) -> PathBuf {
    let height = |x: i32, y: i32| match (x, y) {
        (190..270, 20..60) => -9999,
        _ => (x - 100).max(0),
    };
    for corner in [[0, 0], [200, 0], [0, 100]] {
        files.write(&format!("coast/{corner:?}.asc"), tile(corner, [200, 100], step, height));
    }
    files.path("coast")
}

#[test]
fn tiles_make_the_same_ground_as_one_file() {
    let files = Files::new();
    let (whole, _) = load(&files.write("whole.asc", tile([0, 0], [600, 300], 4, ridges)));
    // They overlap, lie in folders and archives, and have previews and masks among them.
    files.write("tiles/c.asc", tile([0, 0], [301, 140], 4, ridges));
    files.write("tiles/east/b.asc", tile([300, 0], [300, 300], 4, ridges));
    files.write(
        "tiles/a.zip",
        zipped(&[("a.asc", tile([0, 135], [300, 165], 4, ridges).as_bytes())]),
    );
    files.write("tiles/c_num.asc", tile([0, 0], [301, 140], 4, |_, _| 3));
    files.write("tiles/preview.png", "");
    let (tiled, report) = load(&files.path("tiles"));
    let (map, single) = (report.heightmap.unwrap(), whole.heightmap().unwrap());
    assert_eq!((map.width, map.height, map.tiles, map.nodata_count), (600, 300, 3, 0));
    assert_eq!((map.metres, tiled.bounds()), (single.metres, whole.bounds()));
    for column in [[1023, 540], [1200, 1024], [0, 0], [2399, 1199]] {
        for level in 0..=12 {
            let [own, expected] =
                [&tiled, &whole].map(|world| height_at(world, column.into(), level));
            assert_eq!(own.ground, expected.ground, "{column:?} at level {level}");
        }
        let surface = IVec3::new(column[0], ground(&whole, column) as i32, column[1]);
        for key in (0..=3).map(|lod| ChunkKey::containing(surface, lod)) {
            assert_eq!(tiled.chunk(key).unwrap(), whole.chunk(key).unwrap(), "{key:?}");
        }
    }
}

#[test]
fn a_missing_tile_is_a_gap_while_voids_and_the_sea_bed_have_no_seams() {
    for step in [4, 30] {
        let files = Files::new();
        let (world, report) = load(&coast(&files, step));
        assert_eq!(report.heightmap.unwrap().nodata_count, 200 * 100 + 80 * 40);
        let at = |x: i32, y: i32| ground(&world, [x * step, y * step]);
        for x in (0..399).step_by(3) {
            assert!((at(x + 1, 40) - at(x, 40)).abs() < 5.0, "a step at {x} of {step} m");
        }
        assert!((at(230, 40) - 130.0).abs() < 12.0, "{}", at(230, 40));
        assert!(at(5, 150) < -10.0 && at(98, 150) > -5.0, "{} {}", at(5, 150), at(98, 150));
        assert_eq!(name_at(&world, [5 * step, -1, 150 * step]), "water");

        let (x, z) = (200 * step, 100 * step);
        assert!((ground(&world, [x - 1, z + 99]) - 99.5).abs() < 1.0);
        assert_eq!(
            world.summary(Some(region([x, -64, z], [x + 99, 400, z + 99]))).unwrap().voxels,
            0
        );
        let eye = world.viewpoint().unwrap().look_at;
        assert!(eye.x < f64::from(x) || eye.z < f64::from(z));
    }
}

#[test]
fn hgt_tiles_share_their_edges_even_across_the_180th_meridian() {
    let files = Files::new();
    for name in ["S17E179.hgt", "S17W180.hgt", "S18W180.hgt"] {
        files.write(name, [0, 9].repeat(61 * 61));
    }
    let map = load(&files.path("")).1.heightmap.unwrap();
    assert_eq!((map.width, map.height, map.nodata_count), (121, 121, 3600));
    assert_near(map.spacing, [1772.3, 1853.3]);
}

#[test]
fn tiles_that_do_not_fit_are_named() {
    let first = tile([0, 0], [8, 8], 10, ridges);
    let misfits = [
        (tile([4, 0], [8, 8], 20, ridges), "10 by 10 and 20 by 20"),
        (tile([8, 0], [8, 8], 10, ridges).replace("500080", "500085"), "lie between"),
        (tile([0, 0], [8, 8], 10, |x, y| ridges(x, y) + 20), "the same ground, 20.0 m apart"),
        (tile([2_000_000, 0], [8, 8], 10, ridges), "samples apart"),
    ];
    let files = Files::new();
    files.write("a.asc", &first);
    let refused = |words| assert_path_refused(files.0.path(), &ImportOptions::default(), words);
    for (second, words) in misfits {
        files.write("b.asc", second);
        refused("\"a.asc\" and \"b.asc\" do not fit");
        refused(words);
    }
    files.write("b.asc", tile([7, 0], [8, 8], 10, |x, y| ridges(x, y) + 20));
    assert!(mentions(&load(files.0.path()).1, "differ by 20 m where they meet"));
    files.write("a.prj", "Projection UTM\nZone 10\nUnits METERS");
    files.write("b.prj", "Projection UTM\nZone 11\nUnits METERS");
    refused("coordinate systems differ");
    assert_refused("a.zip", zipped(&[("a.r16", &[0; 8]), ("b.r16", &[0; 8])]), "no coordinates");
    assert_refused("a.zip", zipped(&[("a.bil", &[0; 8]), ("a.hdr", b"")]), "gdal_translate");

    files.write("save/region/r.0.0.mca", region_of(&[one_block("stone")]));
    assert!(load(files.0.path()).1.minecraft_chunks.is_some());
}

#[test]
fn a_landscape_is_saved_edited_checked_and_repaired_without_its_files() {
    let (sources, saved) = (Files::new(), Files::new());
    let (path, around) = (saved.path("a.fvw"), Some(region([780, 60, 380], [830, 140, 420])));
    let mut world = World::create(&path, &Preset::load("empty").unwrap(), 0).unwrap();
    let post = VoxelBox::new(IVec3::new(790, 0, 390), IVec3::new(792, 130, 392));
    world.fill(post, world.material("brick").unwrap()).unwrap();
    world.import_file(coast(&sources, 4), &ImportOptions::default()).unwrap();
    let expected = (world.summary(around).unwrap(), world.heightmap());
    drop((world, sources));
    let describe = |world: World| (world.summary(around).unwrap(), world.heightmap());

    let moved = World::open(&path).unwrap();
    moved.save_as(saved.path("b.fvw")).unwrap();
    assert_eq!(describe(World::open(&path).unwrap()), expected);
    assert_eq!((describe(moved), format_version(&path)), (expected.clone(), 3));

    let damage = |sql: &str| rusqlite::Connection::open(&path).unwrap().execute_batch(sql).unwrap();
    damage("UPDATE derived SET checksum = 0");
    assert!(World::repair(&path).unwrap().backup.is_some());
    assert_eq!(describe(World::open(&path).unwrap()), expected);

    // Samples are read only when they are needed, and a lost block is never taken for ground.
    damage("DELETE FROM properties WHERE name = 'heights/0/1/0'");
    let world = World::open_read_only(&path).unwrap();
    assert_eq!(name_at(&world, [20, -1, 20]), "water");
    for error in
        [world.voxel(IVec3::new(1400, 200, 20)).unwrap_err(), World::check(&path).unwrap_err()]
    {
        assert!(
            error.to_string().contains("a.fvw: its heights/0/1/0 record is damaged"),
            "{error}"
        );
    }
}

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/landscape-3.fvw");

/// The voxels by the gap and in the filled void, and the far heights and their cover.
fn fingerprint(world: &World) -> String {
    let voxels = world.summary(Some(region([760, 40, 200], [860, 180, 440]))).unwrap().checksum;
    let far = (2..=8).map(|level| height_at(world, [1100, 300].into(), level));
    format!(
        "{voxels:016x}{}\n",
        String::from_iter(far.map(|it| format!(" {} {}", it.ground, it.material.0)))
    )
}

#[test]
fn a_saved_landscape_keeps_its_voxels() {
    let files = Files::new();
    let world = World::open(files.write("a.fvw", fs::read(FIXTURE).unwrap())).unwrap();
    let expected = fs::read_to_string(Path::new(FIXTURE).with_extension("txt")).unwrap();
    assert_eq!(fingerprint(&world), expected.replace('\r', ""));
}

#[test]
#[ignore = "run once; it never overwrites the fixture"]
fn write_the_newest_fixture() {
    let (world, _) = load(&coast(&Files::new(), 4));
    world.save_as(FIXTURE).unwrap();
    fs::write(Path::new(FIXTURE).with_extension("txt"), fingerprint(&world)).unwrap();
}

#[test]
fn zeros_are_judged_for_the_whole_landscape() {
    let lowest = |west: fn(i32, i32) -> i32| {
        let files = Files::new();
        let unmarked = |text: String| text.replace("NODATA_value -9999\n", "");
        files.write("a.asc", unmarked(tile([0, 0], [8, 8], 10, west)));
        files.write(
            "b.asc",
            unmarked(tile([8, 0], [8, 8], 10, |x, y| if y < 2 { 0 } else { 1200 + x })),
        );
        let map = load(files.0.path()).1.heightmap.unwrap();
        (map.min, map.nodata_count)
    };
    assert_eq!(lowest(|_, _| 0), (1208.0, 80));
    assert_eq!(lowest(|x, _| x), (0.0, 0));
}

#[test]
fn what_is_left_out_of_a_folder_is_named_and_a_texture_is_no_landscape() {
    let (files, picture) = (Files::new(), super::image_writer::grey_png([2, 1], &[5, 9]));
    files.write("one/height.png", &picture);
    files.write("one/water_msk.asc", tile([0, 0], [8, 8], 10, ridges));
    assert!(mentions(
        &load(&files.path("one")).1,
        "only \"height.png\" is opened; left out: \"water_msk.asc\""
    ));

    let [west, east] = [0, 16].map(|x| tile([x, 0], [8, 8], 10, ridges));
    let archive = zipped(&[
        ("a.asc", west.as_bytes()),
        ("b.zip", b""),
        ("c.dt2", b""),
        ("d.asc", east.as_bytes()),
    ]);
    assert!(mentions(&open("a.zip", archive).1, "left out: \"b.zip\", \"c.dt2\""));

    files.write("mesh/a.obj", "");
    files.write("mesh/textures/shade.png", &picture);
    assert_path_refused(&files.path("mesh"), &ImportOptions::default(), "nor one of heightmaps");
}
