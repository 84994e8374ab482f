//! Reading heightmaps, and the terrain that they become.

use farvox_world::internal::HeightSample;
use farvox_world::{ChunkKey, Preset, Sea, VoxelBox};
use png::{BitDepth, ColorType};

use super::image_writer::*;
use super::*;
use crate::worlds::height_at;

const PIXEL_SCALE: u16 = 33550;
const TIE_POINT: u16 = 33922;
const GEO_KEYS: u16 = 34735;
const NO_DATA: u16 = 42113;

pub fn ground(world: &World, column: [i32; 2]) -> f32 {
    height_at(world, column.into(), 0).ground
}

/// Minimum, maximum and samples with no data.
fn figures(report: &ImportReport) -> (f64, f64, u64) {
    report.heightmap.map(|map| (map.min, map.max, map.nodata_count)).unwrap()
}

pub fn scaled(horizontal: f64, vertical: f64) -> ImportOptions {
    options(|o| (o.horizontal_scale, o.vertical_scale) = (Some(horizontal), Some(vertical)))
}

/// Hills of 40×30 samples, from 0 to about 200.
pub fn hills(files: &Files) -> PathBuf {
    let height =
        |n: i32| 100.0 + 100.0 * (f64::from(n % 40) / 5.0).sin() * (f64::from(n / 40) / 4.0).cos();
    files.write(
        "hills.png",
        grey_png([40, 30], &Vec::from_iter((0..1200).map(|n| height(n) as u16))),
    )
}

#[test]
fn an_srtm_tile_is_true_to_life_with_its_voids_filled_and_its_sea_wet() {
    let samples = (0..1201 * 1201).map(|index| match (index % 1201, index / 1201) {
        (100..130, 100..130) => i16::MIN,
        (600, 600) => -20,
        (_, ..900) => 300,
        _ => 0,
    });
    let (world, report) = open("n59e007.HGT", Vec::from_iter(samples.flat_map(i16::to_be_bytes)));
    assert_eq!(figures(&report), (-20.0, 300.0, 900));
    // A degree of latitude is 111.2 km; one of longitude at 59.5° is 56.4 km.
    let size = world.bounds().unwrap().size();
    assert!((size.z - 111_290).abs() < 100 && (size.x - 56_480).abs() < 100, "{size}");
    assert_eq!(ground(&world, [115 * 47, 115 * 93]), 300.0);
    assert_eq!(world.sea_level(), Some(0));
    let offshore = [-60, -1, 0].map(|y| name_at(&world, [9000, y, 100_000]));
    assert_eq!(offshore, ["air", "water", "air"]);
    assert_refused("N59E007.hgt", [0; 5000], "cut off");
}

#[test]
fn sixteen_bit_heights_are_not_terraced_or_bent_by_gamma() {
    let files = Files::new();
    let path = files.write("a.png", grey_png([4, 1], &[30_000, 30_001, 30_002, 30_003]));
    let (world, _) = import(&path, &scaled(1.0, 1.0));
    assert_eq!([0, 1, 2, 3].map(|x| ground(&world, [x, 0])), [30e3, 30_001.0, 30_002.0, 30_003.0]);
    assert_ne!(name_at(&world, [1, 30_000, 0]), "air");
    assert_eq!(name_at(&world, [1, 30_001, 0]), "air");
}

#[test]
fn a_raw_file_is_square_and_little_endian_unless_told_otherwise() {
    assert_eq!(figures(&open("a.R16", [1, 0, 2, 0, 3, 0, 0, 1]).1), (1.0, 256.0, 0));
    let files = Files::new();
    let path = files.write("a.r16", [0, 1, 0, 2, 0, 3, 0, 4, 0, 5, 0, 6]);
    assert_path_refused(&path, &ImportOptions::default(), "`ImportOptions::raw_size`");
    assert_path_refused(&path, &options(|o| o.raw_size = Some([4, 2])), "not 4x2");
    let mut told = scaled(1.0, 1.0);
    (told.raw_size, told.big_endian) = (Some([3, 2]), true);
    assert_eq!(ground(&import(&path, &told).0, [0, 1]), 4.0);
}

#[test]
fn a_grey_picture_reads_the_same_however_it_was_saved() {
    let cases: [(ColorType, &[u8]); 5] = [
        (ColorType::Grayscale, &[10, 200]),
        (ColorType::GrayscaleAlpha, &[10, 255, 200, 99]),
        (ColorType::Rgb, &[10, 10, 10, 200, 200, 200]),
        (ColorType::Rgba, &[10, 10, 10, 255, 200, 200, 200, 0]),
        (ColorType::Indexed, &[245, 55]),
    ];
    for (colour, data) in cases {
        let file = png([2, 1], colour, BitDepth::Eight, data);
        assert_eq!(figures(&open("a.png", file).1), (10.0, 200.0, 0), "{colour:?}");
    }
    let red = png([1, 1], ColorType::Rgb, BitDepth::Eight, &[200, 0, 0]);
    assert_refused("a.png", red, "`ImportOptions::colour_map`");
}

#[test]
fn a_geotiff_may_be_signed_or_float_and_tiled_with_no_data() {
    let geo =
        vec![(NO_DATA, Field::Text("-9999")), (PIXEL_SCALE, Field::Doubles(&[25.0, 50.0, 0.0]))];
    let (world, report) = open("a.tif", signed_tiff([2, 2], &[-300, -9999, 5, 800], geo));
    assert_eq!(figures(&report), (-300.0, 800.0, 1));
    assert_eq!(world.bounds().unwrap().max, IVec3::new(50, 800, 100));

    // No f32 is exactly -9999.9.
    let samples = [1.5, -9999.9, f32::NAN, -2.25, 7.0, 0.125];
    let geo = vec![
        (NO_DATA, Field::Text("-9999.9")),
        (PIXEL_SCALE, Field::Doubles(&[0.01, 0.01, 0.0])),
        (TIE_POINT, Field::Doubles(&[0.0, 0.0, 0.0, 7.0, 60.01, 0.0])),
        (GEO_KEYS, Field::Shorts(&[1, 1, 0, 1, 1024, 0, 1, 2])),
    ];
    let (world, report) = open("a.tiff", float_tiff([3, 2], &samples, geo));
    assert_eq!(figures(&report), (-2.25, 7.0, 2));
    assert_eq!(world.bounds().unwrap().max, IVec3::new(1668, 7, 2224));
}

#[test]
fn the_strips_that_a_sparse_geotiff_leaves_out_have_no_data() {
    let strips = vec![
        (273, Field::Shorts(&[8, 0, 12])),
        (278, Field::Shorts(&[1])),
        (279, Field::Shorts(&[4, 0, 4])),
    ];
    let file = signed_tiff([2, 3], &[-1, 2, 3, 4], strips);
    assert_eq!(figures(&open("a.tif", file).1), (-1.0, 4.0, 2));
}

#[test]
fn sizes_and_scales_past_the_limits_are_refused() {
    assert_refused("a.tif", signed_tiff([60_000; 2], &[0], vec![]), "60000x60000");
    assert_refused("a.tif", float_tiff([1, 1], &[f32::NAN], vec![]), "no heights");
    let mut header = Vec::new();
    let mut writer = png::Encoder::new(&mut header, 90_000, 90_000).write_header().unwrap();
    writer.write_chunk(png::chunk::IDAT, &[]).unwrap();
    drop(writer);
    assert_refused("a.png", header, "90000x90000");
    let files = Files::new();
    assert_path_refused(&hills(&files), &scaled(1.0, 1e30), "does not fit");
    assert_path_refused(&hills(&files), &scaled(1e12, 1.0), "does not fit");
    assert_path_refused(&hills(&files), &scaled(f64::NAN, 1.0), "makes no sense");
}

#[test]
fn chunks_and_tiles_agree_at_every_level_and_the_ground_is_smooth() {
    let mut options = scaled(20.0, 1.0);
    (options.at, options.sea) = (IVec3::new(-333, 16, 70), Sea::Level(40));
    let (world, _) = import(&hills(&Files::new()), &options);
    let water = world.material("water").unwrap();
    for x in (-330..460).step_by(37) {
        let [west, here, east] = [-1, 0, 1].map(|step| ground(&world, [x + step, 300]));
        assert!((west - 2.0 * here + east).abs() < 0.1, "a kink at {x}");
        for lod in 0..=3 {
            let step = 1 << lod;
            let at = |y: i32| {
                let voxel = IVec3::new(x, y, 300);
                world.chunk(ChunkKey::containing(voxel, lod)).unwrap().get(voxel >> i32::from(lod))
            };
            let top = (0..256).rfind(|&y| ![MaterialId::AIR, water].contains(&at(y))).unwrap() + 1;
            assert!((top as f32 - here).abs() <= 1.5 * step as f32 - 1.0, "{x} at level {lod}");
            assert!((16..top).all(|y| at(y) != MaterialId::AIR));
            assert!((top..256).all(|y| (at(y) == water) == (y < 56)));
        }
    }
    for level in 0..=12 {
        assert_eq!(height_at(&world, [-334, 300].into(), level), HeightSample::NOTHING);
    }
    assert_eq!(height_at(&world, [467, 300].into(), 0), HeightSample::NOTHING);
    assert_eq!(name_at(&world, [467, 20, 300]), "air");
    let eye = world.viewpoint().unwrap().position;
    assert!(eye.y > f64::from(ground(&world, [eye.x as i32, eye.z as i32])));
}

#[test]
fn far_tiles_average_detail_instead_of_aliasing_it() {
    let stripes = Vec::from_iter((0..64 * 64).map(|index| index % 2 * 100));
    let (world, _) =
        import(&Files::new().write("a.png", grey_png([64; 2], &stripes)), &scaled(1.0, 1.0));
    assert_eq!([0, 2].map(|level| height_at(&world, [32, 32].into(), level).ground), [0.0, 50.0]);
}

#[test]
fn terrain_with_a_colour_map_and_edits_outlives_its_source_files() {
    let (sources, saved) = (Files::new(), Files::new());
    let mut options = scaled(2.0, 0.1);
    let colours = png([2, 1], ColorType::Rgb, BitDepth::Eight, &[255, 0, 0, 0, 0, 255]);
    options.colour_map = Some(sources.write("colours.png", colours));
    let (world, _) = import(&hills(&sources), &options);
    let top = |x| name_at(&world, [x, ground(&world, [x, 9]).round() as i32 - 1, 9]);
    assert_eq!([top(5), top(75)], ["#ff0000", "#0000ff"]);
    world.fill(VoxelBox::new(IVec3::ZERO, IVec3::splat(9)), MaterialId::AIR).unwrap();
    world.save_as(saved.path("a.fvw")).unwrap();
    drop(sources);
    let reopened = World::open_read_only(saved.path("a.fvw")).unwrap();
    assert_eq!(reopened.summary(world.bounds()).unwrap(), world.summary(world.bounds()).unwrap());
    assert_eq!(reopened.stored_chunks().unwrap().len(), 1);
}

#[test]
fn it_becomes_the_terrain_under_what_was_built_or_else_is_laid_over_terrain() {
    let files = Files::new();
    let (path, options) = (hills(&files), scaled(2.0, 0.1));
    let build = |world: &World| {
        let tower = VoxelBox::new(IVec3::new(4, 0, 4), IVec3::new(8, 70, 8));
        world.fill(tower, world.material("brick").unwrap()).unwrap();
    };
    let (built_after, _) = import(&path, &options);
    build(&built_after);
    let mut world = World::create(files.path("a.fvw"), &Preset::load("empty").unwrap(), 0).unwrap();
    build(&world);
    world.import_file(&path, &options).unwrap();
    drop(world);
    let mut world = World::open(files.path("a.fvw")).unwrap();
    for key in (0..=3).flat_map(|lod| built_after.bounds().unwrap().chunks(lod)) {
        assert_eq!(world.chunk(key).unwrap(), built_after.chunk(key).unwrap(), "{key:?}");
    }
    let mut above = options.clone();
    above.at = IVec3::Y * 200;
    world.import_file(&path, &above).unwrap();
    assert_eq!([-4, 100, 194].map(|y| name_at(&world, [40, y, 40])), ["stone", "air", "stone"]);
}

/// Saved worlds hold only their edits, so a change here would move the ground under them.
#[test]
fn the_voxels_of_a_heightmap_never_change() {
    let bowl = Vec::from_iter((0..256).map(|n| (n % 16) * (n / 16) + n * 7 % 13));
    let mut options = scaled(12.5, 0.5);
    options.sea = Sea::Level(8);
    let (world, _) = import(&Files::new().write("a.png", grey_png([16; 2], &bowl)), &options);
    let summary = world.summary(world.bounds()).unwrap();
    let counts = Vec::from_iter(summary.materials.iter().map(|&(_, voxels)| voxels));
    assert_eq!(counts, [1_380_868, 81_460, 39_135, 33_029, 32_265, 15_653, 9590, 3597, 1115, 535]);
}
