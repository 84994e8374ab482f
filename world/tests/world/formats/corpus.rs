//! Real files against independent values. `scripts/test` runs these where `FARVOX_CORPUS` names a folder
//! of them with an `expected.json`.

use farvox_world::Summary;
use farvox_world::glam::DVec3;
use serde_json::{Value, json};

use super::*;

fn corpus_folder() -> PathBuf {
    std::env::var_os("FARVOX_CORPUS").expect("FARVOX_CORPUS is not set").into()
}

/// The files in one folder of the corpus, each with what is expected of it.
fn corpus(folder: &str) -> Vec<(PathBuf, Value)> {
    let root = corpus_folder();
    let expected = fs::read(root.join("expected.json")).unwrap();
    let expected: BTreeMap<String, Value> = serde_json::from_slice(&expected).unwrap();
    let files = expected.into_iter().filter(|(name, _)| name.starts_with(folder));
    let files = Vec::from_iter(files.map(|(name, values)| (root.join(name), values)));
    assert!(!files.is_empty());
    files
}

/// The least corner, the size, and the sum of the voxels' offsets from that corner.
fn shape(summary: &Summary) -> Option<[[i64; 3]; 3]> {
    let bounds = summary.bounds?;
    let moment = (summary.centroid? - 0.5 - bounds.min.as_dvec3()) * summary.voxels as f64;
    Some([bounds.min.as_dvec3(), bounds.size().as_dvec3(), moment].map(rounded))
}

fn rounded(vector: DVec3) -> [i64; 3] {
    vector.round().as_i64vec3().into()
}

/// The summary of what comes back from an export, put where the original is.
fn round_trip(world: &World, name: &str) -> Summary {
    let files = Files::new();
    let corner = world.export(files.path(name), None).unwrap().bounds.min;
    let at = if name.ends_with("schem") { corner } else { IVec3::ZERO };
    import(&files.path(name), &options(|o| o.at = at)).0.summary(None).unwrap()
}

#[test]
#[ignore = "needs FARVOX_CORPUS"]
fn magicavoxel_files_match_and_survive_export() {
    for (path, expected) in corpus("vox/") {
        let (world, _) = import(&path, &ImportOptions::default());
        let summary = world.summary(None).unwrap();
        let count = summary.voxels as i64;
        let rgb_sum = rounded(DVec3::from(summary.mean_rgb.unwrap_or_default()) * count as f64);
        let mut found = vec![
            ("voxels", json!(count)),
            ("colours", json!(summary.colours)),
            ("rgb_sum", json!(rgb_sum)),
        ];
        if let Some([min, size, moment]) = shape(&summary) {
            found.extend([
                ("min_zup", json!([min[0], -min[2] - size[2], min[1]])),
                ("size_zup", json!([size[0], size[2], size[1]])),
                ("moment_zup", json!([moment[0], (size[2] - 1) * count - moment[2], moment[1]])),
            ]);
        }
        found.iter().for_each(|(key, value)| assert_eq!(*value, expected[key], "{path:?}: {key}"));
        assert_eq!(round_trip(&world, "a.vox").checksum, summary.checksum, "{path:?}");
    }
}

#[test]
#[ignore = "needs FARVOX_CORPUS"]
fn minecraft_files_match_and_survive_export() {
    for (path, expected) in [corpus("mca/"), corpus("schem/")].concat() {
        let (world, report) = import(&path, &ImportOptions::default());
        let summary = world.summary(None).unwrap();
        let mut found = vec![("voxels", json!(summary.voxels))];
        if let Some(shape) = shape(&summary) {
            found.extend(
                ["min_yup", "size_yup", "moment_yup"].into_iter().zip(shape.map(|n| json!(n))),
            );
            let materials = world.materials();
            let name = |&(id, _): &_| materials.get(id).unwrap().name.split('[').next();
            let names = std::collections::BTreeSet::from_iter(summary.materials.iter().map(name));
            found.push(("block_names", json!(names.len())));
        }
        let suffix = if report.minecraft_chunks.is_some() { "_full" } else { "" };
        for (key, value) in found {
            assert_eq!(value, expected[format!("{key}{suffix}")], "{path:?}: {key}");
        }
        if let Some(chunks) = report.minecraft_chunks {
            assert_eq!(chunks.imported, expected["chunks_full"], "{path:?}");
            assert_eq!(chunks.imported + chunks.unfinished, expected["chunks"], "{path:?}");
        }
        assert_eq!(report.unknown_blocks, [""; 0], "{path:?}");
        assert_eq!(round_trip(&world, "a.schem").checksum, summary.checksum, "{path:?}");
    }
}

/// The folder `cases` beside the corpus has a folder for each, and an `expected.json` of its own.
#[test]
#[ignore = "needs FARVOX_CORPUS"]
fn minecraft_cases_match() {
    let cases = [
        ("block-shapes", "row.schem", None),
        ("block-shapes-2", "cottage.schem", None),
        ("chunk-length-short", "r.2.2.mca", None),
        ("dimension-nested", "world", None),
        ("litematic", "build.litematic", None),
        ("mcedit-schematic", "build.schematic", None),
        ("optimised-world", "world", None),
        ("optimised-world-2", "world", Some("nether")),
        ("paper-dimension", "server/world", Some("nether")),
        ("paper-dimension", "server", Some("nether")),
        ("save-1.12", "world", None),
        ("save-one-down", "Castle Map", None),
        ("save-zipped", "world.zip", None),
        ("structure-nbt", "house.nbt", None),
        ("waterlogged", "pond.schem", None),
        ("waterlogged-2", "pond.schem", None),
    ];
    let root = corpus_folder().join("../cases");
    let all: Value =
        serde_json::from_slice(&fs::read(root.join("expected.json")).unwrap()).unwrap();
    for (case, file, dimension) in cases {
        let options = options(|o| o.dimension = dimension.map(str::to_owned));
        let (world, report) = import(&root.join(case).join(file), &options);
        let summary = world.summary(None).unwrap();
        let [min, size, _] = shape(&summary).unwrap();
        let chunks = report.minecraft_chunks.map(|chunks| chunks.imported);
        let found = json!({ "voxels": summary.voxels, "min": min, "size": size, "chunks": chunks });
        let right = all[case]["right"].as_object().unwrap();
        for (key, expected) in right.iter().filter(|(key, _)| *key != "picture") {
            assert_eq!(found[key], *expected, "{case}: {key}");
        }
        assert_eq!(report.unknown_blocks, [""; 0], "{case}");
    }
}

#[test]
#[ignore = "needs FARVOX_CORPUS"]
fn heightmaps_match_down_to_their_corners() {
    for (path, expected) in corpus("heightmap/").iter().filter(|(_, file)| file["role"].is_null()) {
        let colour_map =
            expected["colour_map"].as_str().map(|name| path.with_file_name("..").join(name));
        let options = options(|o| {
            (o.horizontal_scale, o.vertical_scale) = (Some(1.0), Some(1.0));
            (o.sea, o.colour_map) = (farvox_world::Sea::None, colour_map);
        });
        let (world, report) = import(path, &options);
        let found = json!(report.heightmap);
        for key in ["width", "height", "min", "max", "nodata_count"] {
            assert_eq!(found[key].as_f64(), expected[key].as_f64(), "{path:?}: {key}");
        }
        // Maps in degrees are narrower than a voxel a sample, so only the others have exact corners.
        let size = world.bounds().unwrap().size();
        if size.x == expected["width"] {
            let corners = [[0, 0], [size.x - 1, 0], [0, size.z - 1], [size.x - 1, size.z - 1]];
            let heights = corners.map(|corner| heightmaps::ground(&world, corner) as i64);
            assert_eq!(json!(heights), expected["corners"], "{path:?}");
        }
    }
}

/// The cases whose command is `farvox info FILE`, for a heightmap or a `.vox` file.
#[test]
#[ignore = "needs FARVOX_CORPUS"]
fn terrain_and_magicavoxel_cases_match() {
    let root = corpus_folder().join("../cases");
    let all: BTreeMap<String, Value> =
        serde_json::from_slice(&fs::read(root.join("expected.json")).unwrap()).unwrap();
    let is_wanted = |(name, case): &(&String, &Value)| {
        name.starts_with("vox-") || case["right"]["width"].is_u64()
    };
    let (mut tried, mut wrong) = (0, Vec::new());
    for (name, case) in all.iter().filter(is_wanted) {
        let command = case["command"].as_str().unwrap();
        let encoding =
            command.contains("terrarium").then_some(farvox_world::HeightEncoding::Terrarium);
        let path = root.join(name).join(command.split(' ').nth(2).unwrap());
        tried += 1;
        let world = match World::load(path, &options(|o| o.height_encoding = encoding)) {
            Ok(world) => world,
            Err(error) => {
                wrong.push(error.to_string());
                continue;
            }
        };
        let mut found = json!(world.heightmap());
        if let Some(map) = world.heightmap() {
            found["metres_between_samples"] = json!(map.spacing);
            [found["min_metres"], found["max_metres"]] = map.metres.map(Value::from);
        } else {
            let summary = world.summary(None).unwrap();
            found = json!({ "voxels": summary.voxels, "size": shape(&summary).unwrap()[1] });
        }
        let is_near = |found: &Value, right: &Value, share: f64| {
            let (found, right) = (found.as_f64().unwrap(), right.as_f64().unwrap());
            (found - right).abs() <= (share * right.abs()).max(0.006)
        };
        for (key, right) in case["right"].as_object().unwrap() {
            let is_right = match right {
                Value::Number(_) => is_near(&found[key], right, 0.0),
                Value::Array(all) => {
                    all.iter().enumerate().all(|(at, it)| is_near(&found[key][at], it, 0.01))
                }
                Value::Null => found["spacing_from"] == "guess",
                // The relief is that of a picture: about a tenth of the longer side.
                _ => is_near(
                    &found["max_metres"],
                    &json!(0.4 * found["width"].as_f64().unwrap()),
                    0.1,
                ),
            };
            wrong.extend(
                (!is_right).then(|| format!("{name}: {key} is {}, not {right}", found[key])),
            );
        }
    }
    assert!(tried > 0 && wrong.is_empty(), "{wrong:#?}");
}
