//! `farvox bench` and `farvox compare`. No test here depends on how long anything takes.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Folder, exits_with};

const EXAMPLE: &str = include_str!("../../examples/my_kernel.glsl");
const SMALL: &str = "--size 96x54 --frames 3 --validate --json out.json";

/// A folder with `yard.fvw`: a floor with a ball on it.
pub fn yard() -> Folder {
    let folder = Folder::new();
    folder.succeeds("new yard.fvw --preset empty");
    folder.succeeds("edit yard.fvw fill --box -40,-2,-40,40,0,40 --material stone");
    folder.succeeds("edit yard.fvw sphere --center 3,12,-5 --radius 13 --material brick");
    folder
}

pub fn read_json(folder: &Folder, name: &str) -> Value {
    serde_json::from_slice(&fs::read(folder.path(name)).unwrap()).unwrap()
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

#[test]
fn a_suite_scene_gives_checked_results_for_every_kind_of_ray() {
    let folder = Folder::new();
    let table =
        folder.succeeds(&format!("bench --scene city --kernel default {SMALL} --html out.html"));
    let report = read_json(&folder, "out.json");
    assert_eq!(report["schema"], 1);
    assert!(table.contains(report["device"]["name"].as_str().unwrap()));
    let results = report["results"].as_array().unwrap();
    assert_eq!(
        results.iter().map(|r| &r["rays"]).collect::<Vec<_>>(),
        ["primary", "shadow", "diffuse"]
    );
    for result in results {
        assert_eq!((&result["status"], &result["scene"]), (&json!("ok"), &json!("city")));
        assert_eq!(result["frame_ms"].as_array().unwrap().len(), 3);
        let [p5, median, p95] = ["p5", "median", "p95"].map(|key| number(&result["ms"][key]));
        assert!(0.0 < p5 && p5 <= median && median <= p95);
        let rays = number(&result["mrays_per_s"]) * median * 1e3;
        assert!((rays - number(&result["rays_per_frame"])).abs() < 1e-6);
        assert!(number(&result["rays_checked"]) > 1000.0 && number(&result["steps_per_ray"]) > 1.0);
    }
    assert_eq!(results[0]["rays_per_frame"], 96.0 * 54.0);

    let page = fs::read_to_string(folder.path("out.html")).unwrap();
    assert_eq!(page.matches("src=\"data:image/png").count(), 4, "three poses and a heat map");
    assert!(!page.contains("http") && !page.contains("<script"));
}

#[test]
fn the_valley_is_checked_across_its_levels_of_detail() {
    let folder = Folder::new();
    let kernels = "--kernel default --kernel masks --rays primary --rays diffuse";
    let text = folder.succeeds(&format!("bench --scene valley {kernels} {SMALL} --markdown"));
    let report = read_json(&folder, "out.json");
    let results = report["results"].as_array().unwrap();
    assert_eq!(results.len(), 4);
    for result in results {
        // A unit test has the same checksum for the chunks that streaming draws.
        assert_eq!(
            (&result["status"], &result["scene_checksum"]),
            (&json!("ok"), &json!("0a8909544ad0d81a"))
        );
        assert!(number(&result["rays_checked"]) > 5000.0);
    }

    assert!(
        text.contains(
            "| kernel | primary | diffuse | steps a ray | GPU MiB | registers |\n| :-- |"
        ),
        "{text}"
    );
    let row = text.lines().find(|line| line.starts_with("| masks |")).unwrap();
    let cells: Vec<&str> = row.split(" | ").collect();
    let first_steps = cells[3].split(" / ").next().unwrap();
    let mebibytes = number(&results[1]["gpu_bytes"]) / f64::from(1 << 20);
    for (shown, value) in [
        (cells[1], number(&results[1]["mrays_per_s"])),
        (first_steps, number(&results[1]["steps_per_ray"])),
        (cells[4], mebibytes),
    ] {
        assert!((shown.parse::<f64>().unwrap() / value - 1.0).abs() < 0.01, "{row}");
    }
}

#[test]
fn a_mesh_is_a_scene_with_the_same_poses_at_every_resolution() {
    let folder = Folder::new();
    // A wall at Z = 0, and a floor that reaches 4 in front of it.
    let mesh = "v -2 0 0\nv 2 0 0\nv 2 2 0\nv -2 2 0\nv -2 0 4\nv 2 0 4\nf 1 2 3 4\nf 5 6 2 1\n";
    let poses = "[model]\nleast_corner = [-2, 0, 0]\nlongest_side = 4\n\
        [[pose]]\nname = 'wall'\ncamera = [0.1, 1.1, 1.1]\nlook_at = [0.1, 1.1, 0]\nfov = 20\n\
        [[pose]]\nname = 'sky'\ncamera = [0.1, 1.1, 1.1]\nlook_at = [0.1, 9, 2]\nfov = 20\n";
    fs::write(folder.path("room.obj"), mesh).unwrap();
    fs::write(folder.path("room.toml"), poses).unwrap();
    let bench = format!("bench room.obj --poses room.toml --kernel default --rays diffuse {SMALL}");
    for resolution in [32, 200] {
        let mut command = folder.command(&format!("{bench} --resolution {resolution}"));
        let warnings = exits_with(0, &mut command).stderr;
        assert!(
            warnings.contains("\"sky\" is inside a voxel or sees none")
                && !warnings.contains("\"wall\"")
        );
        let result = &read_json(&folder, "out.json")["results"][0];
        assert_eq!(result["scene_size"], json!([resolution, resolution / 2, resolution]));
        let rays = [0, 1]
            .map(|pose| json!([result["poses"][pose]["name"], result["poses"][pose]["rays"]]));
        assert_eq!(rays, [json!(["wall", 96 * 54]), json!(["sky", 0])]);
    }

    fs::write(folder.path("room.toml"), poses.replace("fov = 20", "fov = 0")).unwrap();
    folder.fails(1, &bench, &["room.toml:4", "field of view"]);
    folder.fails(1, "bench room.obj --poses missing.toml", &["missing.toml"]);
    folder.fails(2, "bench --poses room.toml --scene city", &["--poses"]);
}

#[test]
fn only_a_kernel_that_is_right_gets_a_speed() {
    let folder = yard();
    let kernels = [
        ("right.glsl", EXAMPLE.to_owned(), "ok"),
        ("leaky.glsl", EXAMPLE.replace("? 1 : 0", "? 1 : 1"), "mismatch"),
        // Right while its steps are counted, and idle while it is timed.
        (
            "idle.glsl",
            EXAMPLE.replace("ivec3 far;", "ivec3 far; if (INSPECT == 0) return false;"),
            "mismatch",
        ),
        (
            "stuck.glsl",
            EXAMPLE.replace("walk_past(walk, far)", "walk_goes_on(walk, 0.0)"),
            "mismatch",
        ),
        ("typo.glsl", EXAMPLE.replace("chunk_at(", "chunk_of("), "failed"),
    ];
    let mut command =
        "bench yard.fvw --rays primary --size 32x18 --frames 2 --json out.json".to_owned();
    for (name, text, _) in &kernels {
        fs::write(folder.path(name), text).unwrap();
        command += &format!(" --kernel {name}");
    }
    let printed = folder.fails(1, &command, &["no speed for 4 results", "CPU reference"]);
    assert!(printed.stdout.contains("typo.glsl:15"), "{}", printed.stdout);

    let report = read_json(&folder, "out.json");
    for (index, (name, _, status)) in kernels.into_iter().enumerate() {
        let result = &report["results"][index];
        assert_eq!((&result["kernel"], &result["status"]), (&json!(name), &json!(status)));
        for key in ["mrays_per_s", "ms", "frame_ms"] {
            assert_eq!(result[key].is_null(), status != "ok", "{name}: {key}");
        }
        assert_eq!(result["reason"].is_string(), status != "ok");
    }
    assert_eq!(report["scores"].as_array().unwrap().len(), 1);
}

#[test]
fn a_fault_in_the_area_part_fails_the_run() {
    let folder = Folder::new();
    fs::create_dir_all(folder.path("shaders/kernels")).unwrap();
    fs::write(folder.path("shaders/kernels/distances.glsl"), "nonsense;").unwrap();
    let bench = "bench --part area --quick --size 16x9 --shader-dir shaders";
    let printed = folder.fails(1, bench, &["no speed for 2 results"]);
    assert!(printed.stdout.contains("distances.glsl:1"), "{}", printed.stdout);
}

#[test]
fn every_device_is_run_and_an_edit_makes_another_scene() {
    let folder = yard();
    let bench = "bench yard.fvw --kernel dda --rays primary --size 32x18 --frames 1";
    let table = folder.succeeds(&format!("{bench} --device all --json all.json"));
    let devices = folder.json("devices --json");
    let usable: Vec<_> =
        devices.as_array().unwrap().iter().filter(|d| d["usable"] == true).collect();
    let file = |device: &Value| match usable.len() {
        1 => "all.json".to_owned(),
        _ => format!("all-{}.json", device["index"]),
    };
    for device in &usable {
        assert_eq!(read_json(&folder, &file(device))["device"]["name"], device["name"]);
        assert!(table.contains(device["name"].as_str().unwrap()));
    }

    folder.succeeds("edit yard.fvw fill --box 0,-1,30,1,0,31 --material air");
    folder.succeeds(&format!("{bench} --json edited.json"));
    folder.fails(1, &format!("compare {} edited.json", file(usable[0])), &["yard.fvw", "checksum"]);
}

#[test]
fn frames_and_a_flight_are_reported_apart_from_traversal() {
    let folder = Folder::new();
    let parts = "--part frames --part flight --quick --flight 0.1 --flight-speed 400";
    let table = folder.succeeds(&format!("bench --preset flat {parts} {SMALL}"));
    assert!(table.contains("height field") && table.contains("1% low"), "{table}");
    let report = read_json(&folder, "out.json");
    assert_eq!(report["results"], json!([]));
    let [both, heights] = [0, 1].map(|index| &report["frames"][index]);
    assert!(number(&both["primary_ms"]) < number(&both["ms"]["median"]));
    assert!(number(&both["solid_voxels"]) > 0.0 && heights["solid_voxels"] == 0);
    let waypoints = report["flight"]["waypoints"].as_array().unwrap();
    assert_eq!(waypoints.last().unwrap()["metres"], 100.0);
    assert!(report["flight"]["drain_s"].is_number());
    assert!(folder.succeeds("compare out.json out.json").contains("flight, 1% low"));
}

#[test]
fn the_shaders_of_a_frame_are_listed_without_being_run() {
    let folder = Folder::new();
    let table = folder.succeeds("bench --part shaders --preset flat --quality low --json out.json");
    let report = read_json(&folder, "out.json");
    let shaders = report["shaders"].as_array().unwrap();
    let has = |file: &str| {
        shaders.iter().any(|shader| shader["name"].as_str().unwrap().starts_with(file))
    };
    assert!(has("voxels.comp") && has("shadows.comp") && has("bench.comp") && !has("clouds.comp"));
    assert!(shaders.iter().all(|shader| number(&shader["compile_ms"]) > 0.0));
    assert!(table.contains("voxels.comp") && report["results"] == json!([]), "{table}");
}

/// Writes a report with only the keys that the format promises. The frames spread 5% either way.
fn write_report(folder: &Folder, name: &str, device: &str, checksum: &str, speed: f64) {
    let ms = 100.0 / speed;
    let report = json!({
        "schema": 1, "farvox": "0.1.0", "device": {"name": device, "driver": "some driver"},
        "results": [{
            "scene": device, "scene_checksum": checksum, "kernel": device, "rays": "primary",
            "width": 500, "height": 200, "frames": 30, "status": "ok",
            "ms": {"median": ms, "p5": 0.95 * ms, "p95": 1.05 * ms}, "mrays_per_s": speed,
            "steps_per_ray": 17.2, "mismatch_rate": 0.0, "solid_voxels": 95, "gpu_bytes": 31,
        }],
    });
    fs::write(folder.path(name), report.to_string()).unwrap();
}

#[test]
fn compare_marks_noise_and_keeps_names_as_text() {
    let folder = Folder::new();
    let name = "\"><script>alert(1)</script>\u{1b}[2J";
    for (file, speed) in [("a.json", 10.0), ("b.json", 10.5), ("c.json", 20.0)] {
        write_report(&folder, file, name, "1234", speed);
    }
    let table = folder.succeeds("compare a.json b.json c.json --html out.html");
    assert!(table.contains("10.5 (~1.05×)") && table.contains("20.0 (2.00×)"), "{table}");
    assert!(!table.contains('\u{1b}'));
    let page = fs::read_to_string(folder.path("out.html")).unwrap();
    assert!(page.contains("&quot;&gt;&lt;script&gt;") && !page.contains("<script"));

    write_report(&folder, "d.json", "a|b *c* <d>", "1234", 10.0);
    let text = folder.succeeds("compare d.json d.json --markdown");
    assert!(text.contains(r"| a\|b \*c\* &lt;d>, primary | 10.0 | 10.0 (\~1.00×) |"), "{text}");
}

#[test]
fn compare_takes_means_over_the_scenes_in_common_and_marks_doubts() {
    let folder = Folder::new();
    write_report(&folder, "old.json", "dda", "1234", 10.0);
    let mut report = read_json(&folder, "old.json");
    let with = |report: &Value, scene: &str, speed: f64| {
        let mut result = report["results"][0].clone();
        (result["scene"], result["mrays_per_s"]) = (json!(scene), json!(speed));
        result
    };
    report["results"] = json!([with(&report, "city", 10.0), with(&report, "dust", 40.0)]);
    fs::write(folder.path("old.json"), report.to_string()).unwrap();
    let scenes = [("city", 20.0), ("dust", 80.0), ("valley", 1.0)];
    report["results"] = json!(scenes.map(|(scene, speed)| with(&report, scene, speed)));
    report["results"][0]["timing"] = json!({"drift": 0.2, "warnings": ["drifted"]});
    report["results"][0]["registers"] = json!(48);
    // It is the faster only thanks to the scene that the old file lacks.
    for (scene, speed) in [("city", 30.0), ("dust", 30.0), ("valley", 900.0)] {
        let mut result = with(&report, scene, speed);
        result["kernel"] = json!("masks");
        report["results"].as_array_mut().unwrap().push(result);
    }
    fs::write(folder.path("new.json"), report.to_string()).unwrap();

    let tables = folder.succeeds("compare old.json new.json");
    let mean = tables.lines().find(|line| line.contains("dda, geometric mean of 2")).unwrap();
    assert!(mean.contains(" 20.0 ") && mean.ends_with("40.0? (2.00×)"), "{tables}");
    let fastest = tables.lines().find(|line| line.contains("fastest, primary")).unwrap();
    assert_eq!(fastest.matches("dda").count(), 2, "{tables}");
    assert!(tables.contains("? marks") && tables.contains("17.2 / 0 / 48"), "{tables}");
}

#[test]
fn compare_shows_the_frames_of_a_run_that_has_no_scenes() {
    let folder = Folder::new();
    fs::write(folder.path("whole.json"), include_str!("../fixtures/results-0.1.json")).unwrap();
    let mut frames = read_json(&folder, "whole.json");
    frames["results"] = json!([]);
    frames["frames"][0]["ms"] = json!({"median": 2.5, "p5": 2.5, "p95": 2.5});
    fs::write(folder.path("frames.json"), frames.to_string()).unwrap();
    let table = folder.succeeds("compare whole.json frames.json");
    assert!(table.contains("400 (2.1") && table.contains("mismatch"), "{table}");
}

#[test]
fn compare_declines_what_is_not_the_same_benchmark() {
    let folder = Folder::new();
    write_report(&folder, "a.json", "hills", "1234", 10.0);
    write_report(&folder, "changed.json", "hills", "5678", 10.0);
    write_report(&folder, "other.json", "dunes", "1234", 10.0);
    fs::write(folder.path("cut.json"), "{\"schema\": 1, \"farv").unwrap();
    fs::write(folder.path("list.json"), "[]").unwrap();
    fs::write(folder.path("later.json"), "{\"schema\": 2}").unwrap();
    for (file, cause) in [
        ("changed.json", "checksum"),
        ("other.json", "no scene in common"),
        ("cut.json", "cut off"),
        ("list.json", "not a result"),
        ("later.json", "update farvox"),
        ("missing.json", "missing.json"),
    ] {
        assert_eq!(folder.fails(1, &format!("compare a.json {file}"), &[file, cause]).stdout, "");
    }
    folder.fails(2, "compare a.json", &[]);
}

#[test]
fn bad_arguments_are_refused_before_anything_is_measured() {
    let folder = Folder::new();
    folder.fails(2, "bench --kernel brick", &["bricks"]);
    folder.fails(2, "bench --kernel ray_query", &["ray-query"]);
    folder.fails(2, "bench --frames 0", &["--frames"]);
    folder.fails(2, "bench --scene city --preset flat", &["--scene"]);
    folder.fails(1, "bench --fov 30", &["--fov", "suite"]);
    folder.fails(1, "bench --kernel missing.glsl", &["missing.glsl"]);
    folder.fails(1, "bench --json nowhere/out.json", &["nowhere/out.json"]);
    fs::write(folder.path("castle.vox"), "precious").unwrap();
    folder.fails(1, "bench --json castle.vox", &["castle.vox", "not a .json file"]);
    folder.fails(1, "bench --size 90000x90000", &["--size"]);
}

#[test]
fn edits_are_timed_and_some_fill_or_empty_a_chunk() {
    let folder = Folder::new();
    let table = folder.succeeds("bench --part edits --quick --frames 12 --json edits.json");
    assert!(table.contains("render thread"), "{table}");
    let text = std::fs::read_to_string(folder.path("edits.json")).unwrap();
    let edits = &serde_json::from_str::<serde_json::Value>(&text).unwrap()["edits"];
    let [p5, median, p95] =
        ["p5", "median", "p95"].map(|key| edits["render_thread_ms"][key].as_f64().unwrap());
    assert!(0.0 < p5 && p5 <= median && median <= p95, "{edits}");
    assert!(edits["edits"] == 12 && edits["filled_or_emptied"].as_u64() > Some(0), "{edits}");
}
