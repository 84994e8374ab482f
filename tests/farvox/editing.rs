//! `new`, `edit`, `info` and `check`.

use std::fs;

use farvox::world::World;
use serde_json::json;

use crate::support::Folder;

/// `w.fvw`, with a red box of 3 × 2 × 5 voxels across four chunks.
fn folder_with_world() -> Folder {
    let folder = Folder::new();
    folder.succeeds("new w.fvw --preset empty");
    folder.succeeds("edit w.fvw fill --box -2,0,-4,1,2,1 --material #ff0000");
    folder
}

#[test]
fn edits_show_in_info_and_leave_one_file() {
    let folder = folder_with_world();
    folder.succeeds("edit w.fvw sphere --center -9.5,0.5,0.5 --radius 1 --material #0000ff");
    folder.succeeds("edit w.fvw fill --box -2,1,-4,1,2,1 --material air");
    let mut figures = folder.json("info w.fvw --json");
    assert_eq!(figures["checksum"].take().as_str().unwrap().len(), 16);
    let mean = |red_box: f64, blue_ball: f64| (15.0 * red_box + 7.0 * blue_ball) / 22.0;
    let expected = json!({
        "voxel_size": 1.0,
        "voxels": 22, "min": [-11, -1, -4], "size": [12, 3, 6], "colours": 2, "checksum": null,
        "centroid": [mean(-0.5, -9.5), 0.5, mean(-1.5, 0.5)],
        "mean_rgb": [mean(255.0, 0.0), 0.0, mean(0.0, 255.0)],
    });
    assert_eq!(figures, expected);
    assert_eq!(folder.json("info w.fvw --json --box -1,0,0,9,9,9")["voxels"], 2);
    assert_eq!(folder.json("info w.fvw --json --box 50,0,0,59,9,9")["min"], json!(null));
    assert!(folder.succeeds("info w.fvw").contains("#ff0000: 15"));
    assert!(folder.succeeds("check w.fvw").contains("is sound"));
    assert_eq!(folder.files(), ["w.fvw"]);
}

#[test]
fn a_fine_world_is_stamped_in_metres_and_smoothed_and_painted_in_voxels() {
    let folder = Folder::new();
    folder.succeeds("new w.fvw --preset empty --voxel-size 0.125");
    folder.succeeds("edit w.fvw stamp --sdf box={size=[8,1,8]} --at 0,-4,0 --material #ff0000");
    let slab = folder.json("info w.fvw --json");
    assert_eq!([&slab["min"], &slab["size"]], [&json!([-32, -8, -32]), &json!([64, 8, 64])]);

    folder.succeeds("edit w.fvw fill --box 0,0,0,2,2,2 --material stone");
    folder.succeeds("edit w.fvw smooth --center 0,0,0 --radius 16");
    assert_eq!(folder.json("info w.fvw --json"), slab);
    folder.succeeds("edit w.fvw paint --center 0.5,-0.5,0.5 --radius 1 --material #0000ff");
    assert!(folder.succeeds("info w.fvw").contains("#0000ff: 6"));
    folder.fails(1, "edit w.fvw smooth --center 0,0,0 --radius 200", &["160 voxels", "20 m"]);
    folder.fails(1, "edit w.fvw paint --center 0,0,0 --radius 2 --material air", &["edit sphere"]);
}

#[test]
fn a_new_world_has_the_terrain_of_its_seed() {
    let folder = Folder::new();
    folder.succeeds("new w.fvw --seed -7");
    let figures = |world| folder.json(&format!("info {world} --json --box -8,-200,-8,8,1200,8"));
    assert_eq!(figures("w.fvw"), figures("--seed -7"));
    assert_ne!(figures("w.fvw")["checksum"], figures("--seed 7")["checksum"]);
    assert_eq!(folder.json("info w.fvw --json")["voxels"], 0);
}

#[test]
fn materials_from_a_file_are_kept_in_the_world() {
    let folder = folder_with_world();
    fs::write(folder.path("m.toml"), "[[material]]\nname = 'jade'\ncolour = '#00a86b'").unwrap();
    folder.succeeds("edit w.fvw --materials m.toml fill --box 9,9,9,10,10,10 --material jade");
    let figures = folder.json("info w.fvw --json --box 9,9,9,10,10,10");
    assert_eq!(figures["mean_rgb"], json!([0.0, 168.0, 107.0]));
}

#[test]
fn mistakes_are_explained_and_change_nothing() {
    let folder = folder_with_world();
    let before = fs::read(folder.path("w.fvw")).unwrap();
    for (status, arguments, words) in [
        (1, "new w.fvw", &["w.fvw", "exists"][..]),
        (1, "new nowhere/w.fvw", &["nowhere/w.fvw"]),
        (1, "new x.fvw --preset emtpy", &["empty"]),
        (1, "edit x.fvw fill --box 0,0,0,1,1,1 --material air", &["x.fvw"]),
        (1, "edit w.fvw fill --box 0,0,0,1,1,1 --material stnoe", &["stone"]),
        (1, "edit w.fvw fill --box 0,0,0,99999,9999,99999 --material stone", &["131072"]),
        (1, "edit w.fvw sphere --center 0,0,0 --radius 1e300 --material stone", &["too large"]),
        (1, "edit w.fvw sphere --center 0,1048576,0 --radius 2 --material stone", &["limits"]),
        (1, "info --box 0,0,0,99999,9999,99999", &["too large"]),
        (2, "edit w.fvw fill --box 0,0,0,1,1 --material air", &["six"]),
        (2, "edit w.fvw fill --box 5,0,0,1,1,1 --material air", &["empty"]),
        (2, "edit w.fvw fill --box 0,0,0,1,1,9999999999 --material air", &["within"]),
        (2, "edit w.fvw sphere --center 0,nan,0 --radius 1 --material air", &["--center"]),
        (2, "edit w.fvw sphere --center 0,0,0 --radius -1 --material air", &["--radius"]),
        (2, "info w.fvw --seed 1", &["--seed"]),
    ] {
        folder.fails(status, arguments, words);
    }
    assert!(fs::read(folder.path("w.fvw")).unwrap() == before);
    assert_eq!(folder.files(), ["w.fvw"]);
}

#[test]
fn a_second_writer_is_turned_away_while_readers_work() {
    let folder = folder_with_world();
    let writer = World::open(folder.path("w.fvw")).unwrap();
    let dig = "edit w.fvw fill --box -9,0,-9,9,1,9 --material air";
    folder.fails(1, dig, &["w.fvw", "in use"]);
    folder.fails(1, "check w.fvw --repair", &["in use"]);
    assert_eq!(folder.json("info w.fvw --json")["voxels"], 30);
    folder.succeeds("check w.fvw");
    drop(writer);
    folder.succeeds(dig);
    assert_eq!(folder.json("info w.fvw --json")["voxels"], 15);
}

#[cfg(unix)]
#[test]
fn a_disk_with_no_room_leaves_the_world_as_it_was() {
    let folder = folder_with_world();
    let before = folder.json("info w.fvw --json");
    let limited = |status, blocks: u32, arguments| {
        let farvox = folder.command(arguments);
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &format!("ulimit -f {blocks}; exec \"$@\""), "sh"]);
        shell.arg(farvox.get_program()).args(farvox.get_args()).current_dir(folder.path(""));
        crate::support::exits_with(status, &mut shell)
    };
    for blocks in [0, 80] {
        let edit =
            limited(1, blocks, "edit w.fvw sphere --center 0,0,0 --radius 120 --material stone");
        assert!(edit.stderr.contains("w.fvw") && edit.stderr.contains("full"), "{}", edit.stderr);
        assert!(limited(0, blocks, "check w.fvw").stdout.contains("is sound"));
    }
    assert!(limited(1, 8, "new x.fvw").stderr.contains("x.fvw"));
    assert_eq!(folder.json("info w.fvw --json"), before);
    assert_eq!(folder.files(), ["w.fvw"]);
}

#[test]
fn check_names_a_damaged_chunk_and_repair_keeps_a_backup() {
    let folder = folder_with_world();
    folder.succeeds("edit w.fvw fill --box 320,0,0,352,32,32 --material #ff0000");
    // The chunk of one material is too short to compress, so its palette is there to see.
    let red = World::open_read_only(folder.path("w.fvw")).unwrap().material("#ff0000").unwrap();
    let packed = [&[0x20, 4, 0x21, 0, 0, 1, 0][..], &red.0.to_le_bytes()].concat();
    let mut bytes = fs::read(folder.path("w.fvw")).unwrap();
    let place = bytes.windows(packed.len()).position(|window| window == packed).unwrap();
    bytes[place + packed.len() - 2] ^= 1;
    fs::write(folder.path("w.fvw"), &bytes).unwrap();

    assert!(folder.fails(1, "check w.fvw", &["--repair"]).stdout.contains("chunk 10,0,0"));
    folder.fails(1, "info w.fvw", &["w.fvw", "chunk 10,0,0"]);
    assert_eq!(folder.json("info w.fvw --json --box -9,-9,-9,9,9,9")["voxels"], 30);
    assert!(folder.succeeds("check w.fvw --repair").contains("w.backup-1.fvw"));
    assert!(fs::read(folder.path("w.backup-1.fvw")).unwrap() == bytes);
    folder.succeeds("check w.fvw");
    assert_eq!(folder.json("info w.fvw --json")["voxels"], 30);
}
