//! What `farvox bench` does only on some devices: ray queries, and the batches that keep a GPU busy.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use serde_json::Value;

use crate::bench::{number, read_json, yard};
use crate::support::{Folder, exits_with};

const SMALL: &str = "--size 96x54 --frames 1 --validate --json out.json";

/// Where `scripts/mesa-25.sh` has put a driver with ray queries, which only the tests here add to their devices.
fn mesa_25() -> Option<PathBuf> {
    env::var_os("FARVOX_MESA_25_FOLDER").map(PathBuf::from)
}

fn command(folder: &Folder, arguments: &str) -> Command {
    let mut command = folder.command(arguments);
    for (variable, name) in
        [("VK_ADD_DRIVER_FILES", "lavapipe.json"), ("LD_LIBRARY_PATH", "libraries")]
    {
        let known = env::var_os(variable).unwrap_or_default();
        let paths =
            mesa_25().map(|mesa| mesa.join(name)).into_iter().chain(env::split_paths(&known));
        let paths: OsString = env::join_paths(paths.filter(|path| path.as_os_str() != "")).unwrap();
        if !paths.is_empty() {
            command.env(variable, paths);
        }
    }
    command
}

fn devices(folder: &Folder) -> Vec<Value> {
    let listed = exits_with(0, &mut command(folder, "devices --json")).stdout;
    let mut devices: Vec<Value> = serde_json::from_str(&listed).unwrap();
    devices.retain(|device| device["usable"] == true);
    assert!(!devices.is_empty());
    devices
}

/// Runs the benchmark, and gives its tables and its report. With `is_card`, the device poses as a graphics card.
fn bench(folder: &Folder, device: &Value, is_card: bool, arguments: &str) -> (String, Value) {
    fs::write(folder.path("fault"), if is_card { "card" } else { "" }).unwrap();
    let mut command = command(folder, &format!("bench {arguments} --device {}", device["index"]));
    let tables = exits_with(0, command.env("FARVOX_FAULT_FILE", folder.path("fault"))).stdout;
    (tables, read_json(folder, "out.json"))
}

fn results(report: &Value) -> &[Value] {
    report["results"].as_array().unwrap()
}

#[test]
fn ray_queries_agree_with_the_reference_or_are_unsupported_with_the_reason() {
    let folder = yard();
    let (able, unable): (Vec<_>, Vec<_>) =
        devices(&folder).into_iter().partition(|device| device["ray_queries"] == true);
    assert!(mesa_25().is_none() || !able.is_empty(), "Mesa 25 should have ray queries");

    for device in &unable {
        let (tables, report) =
            bench(&folder, device, false, &format!("yard.fvw --kernel ray-query {SMALL}"));
        assert_eq!(results(&report).len(), 3);
        for result in results(&report) {
            let reason = result["reason"].as_str().unwrap();
            assert!(result["status"] == "unsupported" && result["mrays_per_s"].is_null());
            assert!(
                reason.starts_with(device["name"].as_str().unwrap()) && tables.contains(reason)
            );
        }
    }
    for device in able.iter().take(1).chain(unable.first()) {
        let (tables, report) =
            bench(&folder, device, false, &format!("yard.fvw --rays shadow {SMALL}"));
        let has_result = results(&report).iter().any(|result| result["kernel"] == "ray-query");
        assert_eq!(device["ray_queries"], has_result);
        assert_eq!(report["left_out"][0]["status"] == "unsupported", !has_result);
        assert_eq!(tables.contains("ray-query is unsupported"), !has_result, "{tables}");
    }

    for device in able.iter().take(1) {
        // Eight boxes meet at this point inside the ball, and every ray touches several at distance 0.
        let corner = "--camera 0,8,0 --look-at 0,-50,0 --kernel ray-query --rays primary";
        let (_, report) = bench(&folder, device, false, &format!("yard.fvw {corner} {SMALL}"));
        assert_eq!(results(&report)[0]["mismatch_rate"], 0.0);
    }

    // On the stand-in for a card, the yard's boxes take several structures.
    for (world, is_card, least_boxes) in
        [("--scene valley", false, 1e4), ("yard.fvw --prepass on", true, 101.0)]
    {
        for device in able.iter().take(1) {
            let (tables, report) =
                bench(&folder, device, is_card, &format!("{world} --kernel ray-query {SMALL}"));
            assert!(results(&report).len() == 3 && tables.contains("build ms"), "{tables}");
            for result in results(&report) {
                let structure = &result["structure"];
                assert!(
                    result["status"] == "ok" && number(&result["rays_checked"]) > 200.0,
                    "{result}"
                );
                assert!(
                    number(&structure["boxes"]) >= least_boxes
                        && number(&structure["build_ms"]) > 0.0
                );
                assert!(number(&structure["bytes"]) > 16.0 * number(&structure["boxes"]));
                assert!(number(&result["gpu_bytes"]) > number(&structure["bytes"]));
            }
        }
    }
}

#[test]
fn a_card_is_warmed_up_and_each_result_is_measured_for_half_a_second() {
    let folder = yard();
    // lavapipe 22.3 would compile the shaders for hardware again in every frame.
    let devices = devices(&folder);
    let is_swiftshader = |device: &&Value| device["name"].as_str().unwrap().contains("SwiftShader");
    let device = devices.iter().find(is_swiftshader).unwrap_or(&devices[0]);
    let arguments =
        "yard.fvw --kernel default --rays primary --quick --size 32x18 --validate --json out.json";
    let (_, report) = bench(&folder, device, true, arguments);
    let result = &results(&report)[0];
    assert!(report["device"]["software"] == false && result["status"] == "ok");
    let timing = &result["timing"];
    assert!(
        number(&timing["warm_up_ms"]) >= 750.0 && number(&timing["measured_ms"]) >= 500.0,
        "{timing}"
    );
    assert!(timing["drift"].is_number() && timing["busy"].is_number(), "{timing}");
    assert!(number(&timing["traces"]) >= number(&result["frames"]));
}
