//! Each format of heightmap, loose and packed.

use farvox_world::HeightEncoding;
use png::{BitDepth, ColorType};

use super::anvil_writer::{GZIP, ZLIB, compress};
use super::archives::zipped;
use super::heightmaps::{ground, scaled};
use super::image_writer::*;
use super::surveys::{FEET_PRJ, assert_near, mentions, summary};
use super::*;

/// Three samples by two.
const SAMPLES: [f32; 6] = [10.5, 20.0, 30.0, 40.0, -9999.0, 60.25];

pub const ASCII_GRID: &str = "NCOLS 3\r\nnrows 2\r\nxllcenter 1000\r\nyllcenter 2000\r\ncellsize 50\r\n\
                          NODATA_value -1\r\n10,5 20 3e1\r\n 40 -1.0 60.25\r\n";

pub fn raw_floats() -> Vec<u8> {
    SAMPLES.iter().flat_map(|sample| sample.to_le_bytes()).collect()
}

pub fn zstd_tiff() -> Vec<u8> {
    packed_float_tiff([3, 2], &zstd::bulk::compress(&raw_floats(), 1).unwrap(), 50000, vec![])
}

pub fn lerc_blob() -> Vec<u8> {
    lerc::encode_slice(3, 2, &SAMPLES, lerc::Precision::Lossless).unwrap()
}

pub fn exr_file(
    channels: &[(&str, [f32; 6])],
    compression: exr::compression::Compression,
) -> Vec<u8> {
    use exr::prelude::*;
    let channel = |&(name, samples): &(&str, [f32; 6])| {
        AnyChannel::new(name, FlatSamples::F32(samples.into()))
    };
    let channels = AnyChannels::sort(channels.iter().map(channel).collect());
    let encoding = Encoding { compression, ..Encoding::UNCOMPRESSED };
    let mut file = std::io::Cursor::new(Vec::new());
    let image = Image::from_encoded_channels((3, 2), encoding, channels);
    image.write().non_parallel().to_buffered(&mut file).unwrap();
    file.into_inner()
}

#[test]
fn every_format_gives_the_same_ground_loose_zipped_or_gzipped() {
    use exr::compression::Compression::{PIZ, ZIP16};
    let wrapped = vec![(50674, Field::Shorts(&[4, 1]))];
    let formats = [
        ("a.tif", zstd_tiff()),
        ("a.tif", packed_float_tiff([3, 2], &lerc_blob(), 34887, vec![])),
        ("a.tif", packed_float_tiff([3, 2], &compress(ZLIB, &lerc_blob()), 34887, wrapped)),
        ("a.asc", ASCII_GRID.into()),
        ("a.exr", exr_file(&[("Y", SAMPLES)], ZIP16)),
        ("a.exr", exr_file(&[("R", SAMPLES), ("G", [0.0; 6]), ("A", [1.0; 6])], PIZ)),
        ("a.r32", raw_floats()),
        ("a.raw", raw_floats()),
    ];
    let mut told = scaled(1.0, 1.0);
    told.raw_size = Some([3, 2]);
    for (name, bytes) in formats {
        let files = Files::new();
        let archive =
            files.write("a.zip", zipped(&[(&format!("in/{name}"), &bytes), ("read me", b"")]));
        let gzipped = files.write(&format!("{name}.gz"), compress(GZIP, &bytes));
        for path in [files.write(name, &bytes), gzipped, archive.join("in").join(name), archive] {
            let (world, report) = import(&path, &told);
            let map = report.heightmap.unwrap();
            assert_eq!((map.min, map.max, map.nodata_count), (10.5, 60.25, 1), "{path:?}");
            assert_eq!([[2, 0], [0, 1]].map(|at| ground(&world, at)), [30.0, 40.0], "{path:?}");
        }
    }
    assert_refused(
        "a.exr",
        exr_file(&[("R", SAMPLES), ("G", [0., 1., 2., 3., 4., 900.])], PIZ),
        "colour",
    );
}

#[test]
fn an_ascii_grid_is_known_by_its_header_and_finds_its_prj_in_an_archive() {
    assert_eq!(summary("a.txt", ASCII_GRID).spacing, [50.0; 2]);
    let archive = zipped(&[("a.asc", ASCII_GRID.as_bytes()), ("a.prj", FEET_PRJ.as_bytes())]);
    assert_near(summary("a.zip", archive).spacing, [15.24; 2]);
    let degrees = "ncols 1\nnrows 1\nxllcorner 7\nyllcorner 60\ncellsize 0.02\n5";
    assert_near(summary("a.asc", degrees).spacing, [1111.6, 2223.9]);
    assert_refused("a.asc", &ASCII_GRID[..ASCII_GRID.len() - 7], "cut off");
    assert_refused("a.asc", format!("{ASCII_GRID} 7"), "more than the 3x2");
    assert_refused("a.asc", ASCII_GRID.replace("40", "forty"), "\"forty\"");
}

#[test]
fn an_hgt_tile_may_have_any_usual_size() {
    for [columns, rows] in [[121, 121], [301, 601]] {
        let map = summary("S61W003.hgt.gz", compress(GZIP, &[1, 0].repeat(columns * rows)));
        assert_eq!([map.width, map.height, map.max as u32], [columns as u32, rows as u32, 256]);
        assert_near(map.spacing, [54_755.0 / (columns - 1) as f64, 111_195.0 / (rows - 1) as f64]);
    }
    assert!(mentions(&open("tile.hgt", [1; 2 * 61 * 61]).1, "equator"));
}

#[test]
fn a_raw_file_is_never_read_as_the_wrong_kind_in_silence() {
    let slope = || (0..1024_u16).map(|n| n % 32 * 301 + n / 32 * 77);
    let floats = |bytes: fn(f32) -> [u8; 4]| Vec::from_iter(slope().map(f32::from).flat_map(bytes));
    assert!(mentions(&open("a.raw", floats(f32::to_le_bytes)).1, "32x32 samples of 32 bits"));
    assert_refused("a.r32", floats(f32::to_be_bytes), "`ImportOptions::big_endian`");
    // 64 by 32 samples of 16 bits are as long as a square of floats.
    let oblong = Vec::from_iter(slope().chain(slope()).flat_map(u16::to_le_bytes));
    assert_refused("a.raw", &oblong, "`ImportOptions::raw_size`");
    assert!(!mentions(&open("a.raw", &oblong[..2048]).1, "big_endian"));
    assert!(mentions(
        &open("a.raw", Vec::from_iter(slope().flat_map(u16::to_be_bytes))).1,
        "big_endian"
    ));
    assert_eq!(summary("a.raw", [7; 9]).max, 7.0);
}

pub fn terrarium_png() -> Vec<u8> {
    let pixels = [[130, 203, 64], [127, 255, 0], [0; 3], [128, 9, 0]];
    png([2, 2], ColorType::Rgb, BitDepth::Eight, pixels.as_flattened())
}

#[test]
fn packed_colours_are_heights_and_a_tile_is_placed_by_its_path() {
    let files = Files::new();
    let [terrarium, mapbox] = [HeightEncoding::Terrarium, HeightEncoding::TerrainRgb]
        .map(|encoding| options(|o| o.height_encoding = Some(encoding)));
    let path = files.write("10/5/511.png", terrarium_png());
    let map = import(&path, &terrarium).1.heightmap.unwrap();
    assert_eq!((map.metres, map.nodata_count), ([-1.0, 715.25], 1));
    assert_near(map.spacing, [40_075_017.0 / 2048.0; 2]);
    assert_path_refused(&path, &mapbox, "`HeightEncoding::Terrarium`");
    assert_path_refused(&path, &ImportOptions::default(), "`ImportOptions::height_encoding`");

    let mut webp = Vec::new();
    let encoder = image::codecs::webp::WebPEncoder::new_lossless(&mut webp);
    encoder.encode(&[1, 134, 160, 1, 173, 176], 2, 1, image::ExtendedColorType::Rgb8).unwrap();
    assert_eq!(
        import(&files.write("a.webp", webp), &mapbox).1.heightmap.unwrap().metres,
        [0.0, 1000.0]
    );
    assert_path_refused(&files.write("b.png", grey_png([1, 1], &[1])), &mapbox, "leave out");
}

#[test]
fn whole_files_of_other_kinds_are_not_called_damaged() {
    let slab = [&[1, 0, 0, 0].repeat(3)[..], &[0; 769]].concat();
    let jpeg_tiff = packed_float_tiff([3, 2], &[0; 9], 7, vec![]);
    let others = [
        ("a.vox", slab, "SLAB6"),
        ("a.tif", jpeg_tiff, "gdal_translate"),
        ("a.asc", "1 2 3\n".into(), "gdal_translate"),
        ("a.dt2", "UHL1".into(), "DTED"),
        ("a.laz", "LASF".into(), "point cloud"),
        ("a.r16", vec![0; 12], "raw_size"),
        ("a.png", "<html>Not found</html>".into(), "not a .png"),
    ];
    for (name, bytes, words) in others {
        let message = World::load(Files::new().write(name, bytes), &ImportOptions::default());
        let message = message.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
        assert!(!message.contains("damaged") && !message.contains("cut off"), "{message}");
    }
}

#[test]
fn oversized_and_over_compressed_files_are_refused() {
    assert_refused("a.asc", "ncols 90000\nnrows 90000\ncellsize 1\n0", "90000x90000");
    assert_refused("a.asc", "ncols 16000\nnrows 16000\ncellsize 1\n0", "cut off");
    assert_refused(
        "a.tif",
        packed_float_tiff([16_000; 2], &lerc_blob(), 34887, vec![]),
        "to a byte",
    );
    assert_refused("a.tif", packed_float_tiff([300, 2], &lerc_blob(), 34887, vec![]), "wrong size");
    let mut exr = exr_file(&[("Y", SAMPLES)], exr::compression::Compression::ZIP16);
    let window = exr.windows(10).position(|name| name == b"dataWindow").unwrap() + 21;
    exr[window + 8..][..8].copy_from_slice([15_999_i32.to_le_bytes(); 2].as_flattened());
    // Under another name the count of its blocks, which no longer agrees, means nothing.
    let count = exr.windows(10).position(|name| name == b"chunkCount").unwrap();
    exr[count] = b'x';
    assert_refused("a.exr", exr, "to a byte");
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    std::io::Write::write_all(&mut gzip, &[0; 1 << 20]).unwrap();
    assert_refused("a.hgt.gz", gzip.finish().unwrap().repeat(300), "over 256 MiB");
}
