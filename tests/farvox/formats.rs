//! `import`, `export`, and other programs' files as WORLD.

use std::fs;

use serde_json::json;

use crate::support::Folder;

/// A folder with `l.fvw`, an L of two colours, exported as `l.vox`.
fn with_model() -> Folder {
    let folder = Folder::new();
    folder.succeeds("new l.fvw --preset empty");
    folder.succeeds("edit l.fvw fill --box -3,0,1,4,1,2 --material #ff8000");
    folder.succeeds("edit l.fvw fill --box -3,1,1,-2,5,2 --material #0040c0");
    assert!(folder.succeeds("export l.fvw -o l.vox").contains("11 voxels"));
    folder
}

#[test]
fn a_file_is_a_world_and_imports_into_new_and_existing_ones() {
    let folder = with_model();
    let checksum = |world: &str| folder.json(&format!("info {world} --json"))["checksum"].clone();
    assert_eq!(checksum("l.vox"), checksum("l.fvw"));
    folder.succeeds("import l.vox -o new.fvw");
    assert_eq!(checksum("new.fvw"), checksum("l.fvw"));
    folder.succeeds("import l.vox -o new.fvw --at -100,-7,0");
    let info = folder.json("info new.fvw --json");
    assert_eq!((&info["voxels"], &info["min"]), (&json!(22), &json!([-103, -7, 1])));
    folder.succeeds("check new.fvw");
    folder.fails(0, "export l.vox -o l.schem", &["nearest blocks"]);
    assert_eq!(folder.json("info l.schem --json")["block_names"], 2);
}

#[test]
fn a_heightmap_has_its_own_figures_and_voxels_only_in_a_box() {
    let folder = Folder::new();
    fs::write(folder.path("h.r16"), [0, 3, 0, 5]).unwrap();
    let flags = "h.r16 --raw-size 2x1 --big-endian --horizontal-scale 1 --vertical-scale 2";
    let map = json!({"width": 2, "height": 1, "min": 3.0, "max": 5.0, "nodata_count": 0,
        "tiles": 1, "spacing": [1.0, 1.0], "spacing_from": "flag", "metres": [6.0, 10.0], "metres_from": "flag"});
    assert_eq!(
        folder.json(&format!("info {flags} --json")),
        json!({ "voxel_size": 1.0, "heightmap": map })
    );
    assert_eq!(folder.json(&format!("info {flags} --box 0,0,0,9,99,9 --json"))["voxels"], 16);
    folder.succeeds(&format!("import {flags} -o h.fvw"));
    assert_eq!(folder.json("info h.fvw --box 0,0,0,9,99,9 --json")["voxels"], 16);
    assert_eq!(folder.json("info h.fvw --json")["heightmap"], map);
    let guessed =
        folder.fails(0, "info h.r16 --raw-size 2x1", &["--horizontal-scale", "--height-range"]);
    assert!(guessed.stdout.contains("8 × 4 m, with samples 4 × 4 m apart (a guess"));
    folder.fails(1, "info h.r16", &["h.r16", "--raw-size"]);
}

#[test]
fn a_mesh_is_scaled_to_its_resolution_or_kept_as_metres() {
    let folder = Folder::new();
    fs::write(folder.path("m.obj"), "v 1 0 0\nv 3 0 0\nv 1 1 0\nf 1 2 3").unwrap();
    let size = |flags: &str| folder.json(&format!("info m.obj {flags} --json"))["size"].clone();
    assert_eq!(size("--resolution 10"), json!([10, 5, 1]));
    assert_eq!(size("--voxel-size 0.25 --z-up"), json!([8, 1, 4]));
    assert!(folder.succeeds("import m.obj -o m.fvw --at 0,7,0").contains("1 triangle"));
    let info = folder.json("info m.fvw --json");
    assert_eq!((&info["size"], &info["min"]), (&json!([512, 256, 1]), &json!([0, 7, 0])));
    folder.fails(2, "info m.obj --resolution 0", &["--resolution"]);

    fs::write(folder.path("big.obj"), "mtllib gone.mtl\nv 0 0 0\nv 1e6 0 0\nv 0 1 0\nf 1 2 3")
        .unwrap();
    folder.fails(0, "info big.obj", &["gone.mtl", "left out"]);
    folder.fails(1, "info big.obj --voxel-size 1", &["big.obj", "--resolution"]);
}

#[test]
fn mistakes_are_explained_and_leave_no_file() {
    let folder = with_model();
    fs::write(folder.path("cut.vox"), &fs::read(folder.path("l.vox")).unwrap()[..99]).unwrap();
    folder.fails(1, "import cut.vox -o out.fvw", &["cut.vox", "cut off"]);
    folder.fails(1, "import l.vox -o out.fvw --frame 1", &["no frame 1"]);
    folder.fails(1, "import l.vox -o cut.vox", &["cut.vox"]);
    folder.fails(1, "export --seed 1 -o out.vox", &["endless", "--box"]);
    folder.fails(1, "export l.vox -o ./l.vox", &["being read"]);
    folder.fails(2, "export l.vox -o out.obj", &[".schem"]);
    folder.fails(2, "info l.vox --vertical-scale -1", &["above 0"]);
    folder.fails(0, "info l.vox --dimension end", &["not for this kind"]);
    assert!(!folder.path("out.fvw").exists() && !folder.path("out.vox").exists());
}
