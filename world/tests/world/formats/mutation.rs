//! Damaged files are read or refused: never a panic, and never a hang.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use fastnbt::nbt;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::anvil::{one_block, with};
use super::anvil_writer::{GZIP, LZ4, PLAIN, ZLIB, compress, region, stored};
use super::archives::zipped;
use super::builds::{litematic, litematic_region, mcedit, structure};
use super::height_files::{ASCII_GRID, exr_file, lerc_blob, raw_floats, terrarium_png, zstd_tiff};
use super::image_writer::{Field, float_tiff, grey_png, packed_float_tiff, signed_tiff};
use super::landscapes::tile;
use super::mesh_writer::{Gltf, Shape, picture};
use super::old_saves::{mcregion_chunk, numbered_chunk};
use super::resource_packs::{dress, pipe_files};
use super::schematics::schematic;
use super::surveys::{FEET_PRJ, masked_tiff};
use super::vox_writer::Vox;
use super::*;

const CASES: u32 = 300;
/// Hundreds of times what any of these files takes.
const HANG: Duration = Duration::from_secs(60);

#[derive(Clone, Debug)]
enum Mutation {
    Overwrite(Vec<u8>),
    Insert(u8),
    Remove,
    CutOff,
}

fn mutation() -> impl Strategy<Value = Mutation> {
    let extremes =
        [0, 1, -1, i32::MAX, i32::MIN, 65_535].map(|n| [n.to_le_bytes(), n.to_be_bytes()]);
    let extreme = prop::sample::select(extremes.concat());
    prop_oneof![
        6 => any::<u8>().prop_map(|byte| Mutation::Overwrite(vec![byte])),
        3 => extreme.prop_map(|bytes| Mutation::Overwrite(bytes.into())),
        1 => any::<u8>().prop_map(Mutation::Insert),
        1 => Just(Mutation::Remove),
        1 => Just(Mutation::CutOff),
    ]
}

/// Runs `work` on a thread of its own, which is left behind if it has not ended within `limit`.
fn within<T: Send + 'static>(
    limit: Duration,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, &'static str> {
    let (sender, outcome) = mpsc::channel();
    thread::spawn(move || sender.send(work()).ok());
    outcome.recv_timeout(limit).map_err(|error| match error {
        RecvTimeoutError::Timeout => "it hangs",
        RecvTimeoutError::Disconnected => "it panics",
    })
}

#[test]
fn a_hang_or_a_panic_is_noticed() {
    let (_never_sends, never) = mpsc::channel::<()>();
    assert_eq!(within(Duration::from_millis(10), move || never.recv()), Err("it hangs"));
    assert_eq!(within(HANG, || panic!("on purpose")), Err::<(), _>("it panics"));
}

/// Imports `wrap` of mutated copies of `original`, and uses each world that comes of it.
fn survives(name: &str, original: &[u8], wrap: impl Fn(Vec<u8>) -> Vec<u8>) {
    survives_among(&Files::new(), name, name, &ImportOptions::default(), original, wrap);
}

/// The same, where it is `opened` that is imported, and that may name the mutated file.
fn survives_among(
    files: &Files,
    name: &str,
    opened: &str,
    options: &ImportOptions,
    original: &[u8],
    wrap: impl Fn(Vec<u8>) -> Vec<u8>,
) {
    files.write(name, wrap(original.to_vec()));
    import(&files.path(opened), options);
    for_each_mutant(original, |bytes| {
        files.write(name, wrap(bytes));
        let (path, options) = (files.path(opened), options.clone());
        let outcome = within(HANG, move || {
            World::load(path, &options).map(|world| {
                world.viewpoint();
                world.voxel(IVec3::ZERO).unwrap();
            })
        });
        if let Err(error) = outcome.map_err(TestCaseError::fail)? {
            prop_assert!(error.to_string().contains(opened), "{error}");
        }
        Ok(())
    });
}

fn for_each_mutant(original: &[u8], check: impl Fn(Vec<u8>) -> Result<(), TestCaseError>) {
    let config = Config {
        cases: CASES,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        // Or a hang would be waited for again at each step.
        max_shrink_time: HANG.as_millis() as u32,
        ..Config::default()
    };
    let mutations = prop::collection::vec((any::<Index>(), mutation()), 1..4);
    let outcome = TestRunner::new(config).run(&mutations, |mutations| {
        let mut bytes = original.to_vec();
        for (index, mutation) in mutations {
            let at = index.index(bytes.len() + 1);
            let up_to = |count: usize| at..(at + count).min(bytes.len());
            let (old, new) = match mutation {
                Mutation::Overwrite(new) => (up_to(new.len()), new),
                Mutation::Insert(byte) => (up_to(0), vec![byte]),
                Mutation::Remove => (up_to(1), vec![]),
                Mutation::CutOff => (up_to(bytes.len()), vec![]),
            };
            bytes.splice(old, new);
        }
        check(bytes)
    });
    outcome.unwrap();
}

#[test]
fn resource_packs() {
    let files = Files::new();
    pipe_files().iter().for_each(|(name, bytes)| _ = files.write(name, bytes));
    for (name, original) in pipe_files() {
        for_each_mutant(&original, |bytes| {
            files.write(name, bytes);
            let pack = files.path("");
            let dressed = move || dress(&[pack], ["mod:pipe[east=true]"]).0[0].placed_parts().len();
            within(HANG, dressed).map(drop).map_err(TestCaseError::fail)
        });
        files.write(name, original);
    }
}

#[test]
fn vox() {
    let vox = Vox::default()
        .model([3, 2, 1], &[[0, 0, 0, 1], [2, 1, 0, 2]])
        .transform([0, 1, 0], &[("_loop", "1")], &[&[("_f", "2")], &[("_f", "9"), ("_t", "1 2 3")]])
        .group(1, &[2, 2])
        .instance(2, 0, &[("_r", "105"), ("_t", "-40 0 999")])
        .properties("MATL", 2, &[("_type", "_emit"), ("_emit", "0.5"), ("_flux", "2")])
        .properties("LAYR", 0, &[("_hidden", "0")]);
    survives("a.vox", &vox.file(200), |file| file);
    survives("a.vox", &Vox::default().compressed([2, 2, 1], &[1, 0, 2, 3]).file(150), |file| file);
}

/// A compound's order changes from run to run, so its bytes are put in a fixed one.
fn in_order(nbt: &[u8]) -> Vec<u8> {
    fn ordered(value: &fastnbt::Value) -> Ordered<'_> {
        match value {
            fastnbt::Value::Compound(all) => {
                Ordered::Compound(all.iter().map(|(key, value)| (key, ordered(value))).collect())
            }
            fastnbt::Value::List(all) => Ordered::List(all.iter().map(ordered).collect()),
            other => Ordered::Other(other),
        }
    }
    #[derive(serde::Serialize)]
    #[serde(untagged)]
    enum Ordered<'a> {
        Compound(BTreeMap<&'a String, Ordered<'a>>),
        List(Vec<Ordered<'a>>),
        Other(&'a fastnbt::Value),
    }
    fastnbt::to_bytes(&ordered(&fastnbt::from_bytes(nbt).unwrap())).unwrap()
}

#[test]
fn schematics() {
    let nbt =
        in_order(&schematic(3, [2, 2, 2], &["air", "oak_log[axis=x]"], &[0, 1, 1, 0, 1, 1, 1, 1]));
    survives("a.schem", &nbt, |nbt| compress(GZIP, &nbt));
    survives("a.schem", &compress(GZIP, &nbt), |file| file);
}

fn nbt_of(root: &fastnbt::Value) -> Vec<u8> {
    in_order(&fastnbt::to_bytes(root).unwrap())
}

#[test]
fn litematics() {
    let states = ["air", "fence", "wool[color=red]"];
    let regions =
        [[0, 0, 0], [3, -1, 2]].map(|at| litematic_region(at, [2, -2, 1], &states, &[1, 2, 0, 1]));
    for version in [1343, 3700] {
        survives("a.litematic", &nbt_of(&litematic(version, &regions)), |nbt| nbt);
    }
}

#[test]
fn structures() {
    let blocks = [([0, 0, 0], 0), ([1, 0, 0], 1), ([1, 1, 0], 1)];
    let root = structure(1343, &["chest[facing=west]", "cobblestone_wall"], &blocks);
    survives("a.nbt", &nbt_of(&root), |nbt| nbt);
}

#[test]
fn mcedit_schematics() {
    let root = mcedit([2, 2, 1], &[(64, 1), (26, 0), (64, 8), (700, 3)]);
    let root = with(root, "TileEntities", nbt!([{ "x": 1, "y": 0, "z": 0, "color": 3 }]));
    let root = with(root, "SchematicaMapping", nbt!({ "mod:ore": 700_i16 }));
    survives("a.schematic", &nbt_of(&root), |nbt| nbt);
}

#[test]
fn regions_of_numbered_blocks() {
    let blocks = [([0, 0, 0], (85, 0)), ([15, 15, 15], (140, 0))];
    let pot = nbt!({ "x": 15, "y": 15, "z": 15, "Item": "red_flower", "Data": 1 });
    for chunk in [numbered_chunk(&blocks, vec![pot]), mcregion_chunk(&blocks)] {
        // Nearly all of it is the zeros of air, so only the bytes near others are changed.
        let nbt = nbt_of(&chunk);
        let is_near_data =
            |&at: &usize| nbt[at.saturating_sub(4)..=at].iter().any(|&byte| byte != 0);
        let places = Vec::from_iter((0..nbt.len()).filter(is_near_data));
        survives("a.mca", &Vec::from_iter(places.iter().map(|&at| nbt[at])), |changed| {
            let mut nbt = nbt.clone();
            places.iter().zip(changed).for_each(|(&at, byte)| nbt[at] = byte);
            region([[vec![PLAIN], nbt].concat()])
        });
    }
}

#[test]
fn archives() {
    let region = region([[vec![PLAIN], nbt_of(&one_block("stone"))].concat()]);
    let level = nbt_of(&nbt!({ "Data": { "SpawnX": 3, "SpawnY": 9, "SpawnZ": 3 } }));
    let archive = zipped(&[("w/level.dat", &level), ("w/region/r.0.0.mca", &region)]);
    survives("a.zip", &archive, |file| file);
    survives("a.zip", &level, |level| {
        zipped(&[("level.dat", &level), ("region/r.0.0.mca", &region)])
    });
}

#[test]
fn regions() {
    let nbt = in_order(&stored(PLAIN, &one_block("stone"))[1..]);
    survives("a.mca", &nbt, |nbt| region([[vec![PLAIN], nbt].concat()]));
    for scheme in [ZLIB, LZ4] {
        // The slot's entry and all that follows the header: the rest is zeros.
        let file = region([[vec![scheme], compress(scheme, &nbt)].concat()]);
        survives("r.0.0.mca", &[&file[..4], &file[8192..]].concat(), |parts| {
            let (entry, chunk) = parts.split_at(parts.len().min(4));
            [entry, &[0; 8188], chunk].concat()
        });
    }
}

#[test]
fn heightmaps() {
    let geo = || {
        vec![
            (33550, Field::Doubles(&[0.001, 0.001, 0.0])),
            (33922, Field::Doubles(&[0.0, 0.0, 0.0, 7.0, 44.0, 0.0])),
            (34735, Field::Shorts(&[1, 1, 0, 1, 1024, 0, 1, 2])),
            (42113, Field::Text("-9999")),
        ]
    };
    survives("a.tif", &signed_tiff([2, 2], &[0, -9999, 300, -5], geo()), |file| file);
    survives("a.tif", &float_tiff([2, 2], &[0.0, -9999.0, 3.5, -5.0], geo()), |file| file);
    survives("a.png", &grey_png([2, 2], &[1, 2, 3, 4]), |file| file);
    survives("a.r16", &[9; 18], |file| file);
}

#[test]
fn compressed_and_masked_tiffs() {
    survives("a.tif", &zstd_tiff(), |file| file);
    survives("a.tif", &masked_tiff(), |file| file);
    survives("a.tif", &lerc_blob(), |blob| packed_float_tiff([3, 2], &blob, 34887, vec![]));
    survives("a.tif", &packed_float_tiff([3, 2], &lerc_blob(), 34887, vec![]), |file| file);
}

#[test]
fn openexr() {
    use exr::compression::Compression::{PIZ, Uncompressed, ZIP16};
    for compression in [Uncompressed, ZIP16, PIZ] {
        survives("a.exr", &exr_file(&[("R", [0.5; 6]), ("A", [1.0; 6])], compression), |file| file);
    }
}

#[test]
fn text_raw_and_packed_heightmaps() {
    survives("a.asc", ASCII_GRID.as_bytes(), |file| file);
    survives("a.r32", &raw_floats()[..16], |file| file);
    survives("N01E001.hgt.gz", &compress(GZIP, &[0, 9].repeat(61 * 61)), |file| file);
    survives("a.zip", &zipped(&[("a.asc", ASCII_GRID.as_bytes())]), |file| file);
    let encoded = options(|o| o.height_encoding = Some(farvox_world::HeightEncoding::Terrarium));
    let mut webp = Vec::new();
    let encoder = image::codecs::webp::WebPEncoder::new_lossless(&mut webp);
    encoder.encode(&[128, 1, 2, 128, 3, 4], 2, 1, image::ExtendedColorType::Rgb8).unwrap();
    for (name, original) in [("a.png", terrarium_png()), ("a.webp", webp)] {
        survives_among(&Files::new(), name, name, &encoded, &original, |file| file);
    }
}

#[test]
fn files_beside_a_heightmap_and_folders_of_tiles() {
    let (files, options) = (Files::new(), ImportOptions::default());
    files.write("a.tif", signed_tiff([2, 1], &[5, 9], vec![]));
    let xml = "<SRS>GEOGCS[\"G\"]</SRS><NoDataValue>5</NoDataValue><UnitType>ft</UnitType><Scale>2</Scale>";
    for (name, text) in
        [("a.tfw", "25\n0\n0\n-25\n9\n9"), ("a.prj", FEET_PRJ), ("a.tif.aux.xml", xml)]
    {
        survives_among(&files, name, "a.tif", &options, text.as_bytes(), |file| file);
        files.write(name, text);
    }
    files.write("tiles/a.asc", tile([0, 0], [2, 2], 10, |x, y| x * y));
    let second = tile([1, 2], [2, 2], 10, |x, y| x * y);
    survives_among(&files, "tiles/b.asc", "tiles", &options, second.as_bytes(), |file| file);
}

#[test]
fn meshes() {
    let (files, options) = (Files::new(), options(|o| o.resolution = Some(12)));
    let survives = |name: &str, opened: &str, original: &[u8]| {
        survives_among(&files, name, opened, &options, original, |file| file);
    };
    let shape = Shape::globe([3, 2], |_| 1.5);
    let texture = picture([3, 2], |x, y| [x as u8 * 99, 7, 200, y as u8 * 255]);
    let mut gltf = Gltf::of(&shape).with_colours(&texture);
    gltf.material()["alphaMode"] = "MASK".into();
    survives("a.glb", "a.glb", &gltf.glb());
    files.write("a.bin", &gltf.buffer);
    // Most changes to JSON only break its syntax, so here they all go to its digits.
    let text = gltf.text("a.bin").into_bytes();
    let digits = Vec::from_iter(text.iter().copied().filter(u8::is_ascii_digit));
    survives_among(&files, "a.gltf", "a.gltf", &options, &digits, |digits| {
        let mut digits = digits.into_iter().map(|byte| b'0' + byte.wrapping_sub(b'0') % 10);
        let swap =
            |&byte: &u8| if byte.is_ascii_digit() { digits.next().unwrap_or(byte) } else { byte };
        text.iter().map(swap).collect()
    });
    survives("a.stl", "a.stl", &shape.binary_stl());
    survives("a.stl", "a.stl", shape.text_stl().as_bytes());
    for encoding in ["ascii", "binary_big_endian"] {
        survives("a.ply", "a.ply", &shape.ply(encoding, [1, 2, 3]));
    }

    let obj = format!("mtllib a.mtl\nusemtl a\n{}v 1 2 3 1 0 1\nf -1 1 5 6 7 9\n", shape.obj());
    let mtl = "newmtl a\nKd 1 0 1\nKe 2 1 0\nd 0.5\nmap_Kd -s 2 3 -clamp on a.png\nmap_d a.png\n";
    let parts = [("a.obj", obj.as_bytes()), ("a.mtl", mtl.as_bytes()), ("a.png", &texture)];
    for (name, original) in parts {
        for (name, original) in parts {
            files.write(name, original);
        }
        survives(name, "a.obj", original);
    }
}
