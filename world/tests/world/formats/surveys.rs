//! The units and voids of surveys, and what is said about them.

use farvox_world::{HeightmapSummary, ScaleSource, Sea};
use png::{BitDepth, ColorType};

use super::heightmaps::{ground, scaled};
use super::image_writer::*;
use super::*;

pub fn summary(name: &str, bytes: impl AsRef<[u8]>) -> HeightmapSummary {
    open(name, bytes).1.heightmap.unwrap()
}

#[track_caller]
pub fn assert_near(found: [f64; 2], expected: [f64; 2]) {
    let is_near = |(a, b): (f64, f64)| (a - b).abs() <= 1.0e-3 * b.abs();
    assert!(found.into_iter().zip(expected).all(is_near), "{found:?} is not {expected:?}");
}

pub fn mentions(report: &ImportReport, words: &str) -> bool {
    report.notices.iter().any(|notice| notice.contains(words))
}

/// Samples 10 units apart, with these GeoTIFF keys.
fn keyed(samples: &[i16], keys: &[[u16; 2]], metadata: &str) -> Vec<u8> {
    let entries = keys.iter().flat_map(|&[key, value]| [key, 0, 1, value]);
    let directory = Vec::from_iter([1, 1, 1, keys.len() as u16].into_iter().chain(entries));
    let geo = vec![
        (33550, Field::Doubles(&[10.0, 10.0, 0.0])),
        (34735, Field::Shorts(&directory)),
        (42112, Field::Text(metadata)),
    ];
    signed_tiff([samples.len() as u16, 1], samples, geo)
}

const UTM: [[u16; 2]; 2] = [[1024, 1], [3072, 26913]];

#[test]
fn units_come_from_codes_keys_and_the_band() {
    let unit =
        |name| format!("<Item name=\"UNITTYPE\" sample=\"0\" role=\"unittype\">{name}</Item>");
    let tenths =
        "<Item sample=\"1\" role=\"scale\">7</Item><Item sample=\"0\" role=\"scale\">0.1</Item>";
    let cases: [(&[[u16; 2]], &str, f64, f64); 8] = [
        (&[[1024, 1], [3072, 6529], [4096, 6360]], "", 3.048, 304.8),
        (&[[1024, 1], [3072, 6529], [4096, 5703]], "", 3.048, 1000.0),
        (&[[1024, 1], [3072, 26913], [4096, 8228]], "", 10.0, 304.8),
        (&[[1024, 1], [3076, 9003], [4099, 9001]], "", 3.048, 1000.0),
        (&[[1024, 1], [3072, 6529]], &unit("metre"), 3.048, 1000.0),
        (&UTM, &unit("US survey foot"), 10.0, 304.8),
        (&UTM, &unit("cm"), 10.0, 10.0),
        (&UTM, &(unit("ft") + tenths), 10.0, 30.48),
    ];
    for (keys, metadata, spacing, top) in cases {
        let (_, report) = open("a.tif", keyed(&[500, 1000], keys, metadata));
        let map = report.heightmap.unwrap();
        assert_near(map.spacing, [spacing; 2]);
        assert_near(map.metres, [top / 2.0, top]);
        assert_eq!((map.max, map.metres_from, report.notices), (1000.0, ScaleSource::File, vec![]));
    }
    let depths = keyed(&[500, 1000], &[[1024, 1], [3072, 26913], [4096, 5715]], "");
    assert_eq!(summary("a.tif", depths).metres, [-1000.0, -500.0]);
}

#[test]
fn a_doubtful_guess_names_its_option_until_that_is_given() {
    let files = Files::new();
    let doubtful = [
        (keyed(&[5, 9], &[[1024, 1], [3072, 6529]], ""), "taken as feet"),
        (keyed(&[5, 14_000], &UTM, ""), "more than the Earth has"),
        (keyed(&[5, 9], &[], ""), "`ImportOptions::horizontal_scale`"),
        (grey_png([2, 1], &[5, 9]), "`ImportOptions::height_range`"),
    ];
    for (bytes, words) in doubtful {
        let path = files.write("a.tif", bytes);
        let (_, report) = import(&path, &ImportOptions::default());
        assert!(mentions(&report, words), "{:?}", report.notices);
        assert_eq!(report.heightmap.unwrap().metres_from, ScaleSource::Guess);
        let (_, report) = import(&path, &scaled(2.0, 0.5));
        let map = report.heightmap.unwrap();
        assert_eq!((map.spacing_from, map.metres_from), (ScaleSource::Flag, ScaleSource::Flag));
        assert_eq!((map.spacing, map.metres[0], report.notices), ([2.0; 2], 2.5, vec![]));
    }
}

pub const FEET_PRJ: &str = r#"PROJCS["Plane (ftUS)",GEOGCS["G",UNIT["Degree",0.0174532925199433]],
PARAMETER["False_Easting",7.0],UNIT["Foot_US",0.3048006096]],VERTCS["V",UNIT["Meter",1.0]]"#;

#[test]
fn files_beside_it_make_a_picture_a_survey() {
    let files = Files::new();
    let path =
        files.write("a.tif", signed_tiff([2, 1], &[1142, 2869], vec![(339, Field::Shorts(&[1]))]));
    let read = || import(&path, &ImportOptions::default()).1.heightmap.unwrap();
    assert!(read().metres[1] < 1.0);
    files.write("a.TFW", "25\r\n0\r\n0\r\n-50\r\n370000\r\n4720000\r\n");
    let map = read();
    assert_eq!((map.spacing, map.metres), ([25.0, 50.0], [1142.0, 2869.0]));
    assert_eq!(map.spacing_from, ScaleSource::FileBeside);
    files.write("a.prj", FEET_PRJ);
    assert_near(read().spacing, [7.62, 15.24]);
    assert_eq!((read().metres[1], read().metres_from), (2869.0, ScaleSource::FileBeside));
    files.write("a.prj", "Projection UTM\nZone 10\nZunits FEET\nUnits METERS\n");
    assert_near([read().spacing[0], read().metres[1]], [25.0, 874.5]);
    files.write(
        "a.tif.aux.xml",
        "<PAMRasterBand><NoDataValue>1.142E+03</NoDataValue></PAMRasterBand>",
    );
    assert_eq!(read().nodata_count, 1);

    // Shades that are stretched to white are no metres, and rows may start in the south.
    files.write("b.pgw", "1 0 0 1 500 500");
    let (world, report) = import(
        &files.write("b.png", grey_png([1, 3], &[65_535, 64_000, 0])),
        &ImportOptions::default(),
    );
    assert_near(report.heightmap.unwrap().metres, [0.0, 0.3]);
    assert!(ground(&world, [0, 0]) < ground(&world, [0, 1]));
}

#[test]
fn floats_just_outside_0_to_1_are_still_shades() {
    let map = summary("a.tif", float_tiff([10, 1], &[[-0.02; 5], [1.04; 5]].concat(), vec![]));
    assert_near(map.metres, [-0.08, 4.16]);
    assert_eq!(summary("a.tif", float_tiff([2, 1], &[0.5, 90.0], vec![])).metres, [0.5, 90.0]);
}

#[test]
fn undeclared_markers_are_voids_but_deep_seas_and_coasts_are_not() {
    let cases: [(&[i16], f64, u64); 7] = [
        (&[-9999, -32768, 700, 800], 700.0, 2),
        (&[32767, -999, 700, 800], 700.0, 2),
        (&[-10_900, -9999, -999, 800], -10_900.0, 0),
        (&[-999, -990, 700, 800], -999.0, 0),
        (&[0, 0, 700, 800], 700.0, 2),
        (&[0, 0, 3, 800], 0.0, 0),
        // Resampling has blended the marker into its neighbour.
        (&[-9999, -4000, 650, 700, 710, 720, 800], 700.0, 3),
    ];
    for (samples, min, voids) in cases {
        let (_, report) = open("a.tif", keyed(samples, &UTM, ""));
        let map = report.heightmap.unwrap();
        assert_eq!((map.min, map.max, map.nodata_count), (min, 800.0, voids), "{samples:?}");
        assert_eq!(report.notices.is_empty(), voids == 0, "{samples:?}");
    }
    let path = Files::new();
    let kept =
        import(&path.write("a.tif", keyed(cases[4].0, &UTM, "")), &options(|o| o.sea = Sea::None));
    assert_eq!(kept.1.heightmap.unwrap().min, 0.0);
}

/// Four samples, of which a mask of one bit each hides the first and the last.
pub fn masked_tiff() -> Vec<u8> {
    let image = signed_tiff([4, 1], &[7, 900, 901, 7], vec![]);
    with_mask(image, [4, 1], &[0b0110_0000])
}

#[test]
fn alpha_bands_and_masks_are_voids_that_leave_no_pits() {
    let alpha = vec![(277, Field::Shorts(&[2])), (338, Field::Shorts(&[2]))];
    let with_alpha = signed_tiff([4, 1], &[7, 0, 900, 255, 901, 9, 7, 0], alpha);
    let files = Files::new();
    files.write("c.tif.msk", signed_tiff([4, 1], &[0, 255, 255, 0], vec![]));
    let plain = signed_tiff([4, 1], &[7, 900, 901, 7], vec![]);
    for (name, bytes) in [("a.tif", with_alpha), ("b.tif", masked_tiff()), ("c.tif", plain)] {
        let (world, report) = import(&files.write(name, bytes), &ImportOptions::default());
        let map = report.heightmap.unwrap();
        assert_eq!((map.min, map.nodata_count), (900.0, 2), "{name}");
        assert!((0..16).all(|x| (ground(&world, [x, 0]) - 900.5).abs() < 1.0), "{name}");
    }
    let clipped = png([2, 1], ColorType::GrayscaleAlpha, BitDepth::Eight, &[0, 0, 90, 255]);
    assert_eq!(summary("a.png", clipped).min, 90.0);
}

#[test]
fn a_saved_world_keeps_what_was_understood() {
    let files = Files::new();
    let (world, report) = open("a.tif", keyed(&[-9999, 500, 1000], &[[1024, 1], [3072, 6529]], ""));
    world.save_as(files.path("a.fvw")).unwrap();
    assert_eq!(World::open_read_only(files.path("a.fvw")).unwrap().heightmap(), report.heightmap);
    let old = files.write("old.fvw", include_bytes!("../../fixtures/heightmap-1.fvw"));
    let map = World::open(old).unwrap().heightmap().unwrap();
    assert_eq!((f64::from(map.width) * map.spacing[0], map.metres[1].ceil()), (200.0, 115.0));
    assert_eq!(World::empty().unwrap().heightmap(), None);
}

#[test]
fn every_mercator_is_converted_or_gets_a_notice() {
    let read = |keys: &[[u16; 2]]| {
        let entries = keys.iter().flat_map(|&[key, value]| [key, 0, 1, value]);
        let directory = Vec::from_iter([1, 1, 1, keys.len() as u16].into_iter().chain(entries));
        let at_60_north = [0.0, 0.0, 0.0, 0.0, 8_399_738.0, 0.0];
        let geo = vec![
            (33550, Field::Doubles(&[30.0, 30.0, 0.0])),
            (33922, Field::Doubles(&at_60_north)),
            (34735, Field::Shorts(&directory)),
        ];
        open("a.tif", signed_tiff([2, 1], &[5, 9], geo)).1
    };
    for key in [[3072, 3832], [3072, 3785], [3075, 7]] {
        assert_near(read(&[[1024, 1], key]).heightmap.unwrap().spacing, [15.0; 2]);
    }
    for code in [4087, 3994] {
        assert!(mentions(&read(&[[1024, 1], [3072, code]]), "only at one latitude"), "{code}");
    }
    assert_eq!(read(&UTM).notices, [""; 0]);
}

#[test]
fn odd_markers_offset_depths_and_padded_or_swapped_files_are_read_rightly() {
    for marker in [-1000, -8888, -32_766] {
        let map = summary("a.tif", keyed(&[marker, 1200, marker, 1800], &UTM, ""));
        assert_eq!((map.metres, map.nodata_count), ([1200.0, 1800.0], 2));
    }
    let offset = "<Item sample=\"0\" role=\"offset\">1000</Item>";
    let depths = keyed(&[0, 30], &[[1024, 1], [3072, 26913], [4096, 5715]], offset);
    assert_eq!(summary("a.tif", depths).metres, [-1030.0, -1000.0]);

    let (tiff, gzip) = (keyed(&[5, 9], &UTM, ""), |part| {
        super::anvil_writer::compress(super::anvil_writer::GZIP, part)
    });
    let padded = [gzip(&tiff[..40]), gzip(&tiff[40..]), vec![0; 512]].concat();
    assert_eq!(summary("a.tif.gz", padded).metres, [5.0, 9.0]);
    let swapped = summary("n60_e007.hgt", 100_i16.to_le_bytes().repeat(61 * 61));
    assert!(swapped.max == 100.0 && swapped.spacing[0] < 0.5 * swapped.spacing[1]);
}
