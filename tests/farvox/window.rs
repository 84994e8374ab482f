//! The real window, driven as a user would drive it.

#![cfg(target_os = "linux")]

use std::fs;
use std::process::{Command, Stdio};

use farvox::world::World;
use farvox::world::glam::IVec3;

use crate::desktop::{Desktop, Process, Screen, Window};
use crate::support::{Folder, exits_with, poll};

/// Looks down at voxel (0, -1, -4) of a lawn. A debug view has few shaders to compile.
const LAWN: &str = "--size 320x240 --view normals --terrain voxels --detail-distance 32 \
                    --view-distance 64 --camera 0.5,4,0.5 --look-at 0.5,0,-3.5";
const AIMED_AT: IVec3 = IVec3::new(0, -1, -4);
pub const NEW_FILE: &str = "data/farvox/worlds/world-1.fvw";

pub fn material_at(desktop: &Desktop, file: &str, voxel: IVec3) -> String {
    let world = World::open_read_only(desktop.folder.path(file)).unwrap();
    world.materials().get(world.voxel(voxel).unwrap()).unwrap().name.clone()
}

fn lawn_on_each_device(folder: &Folder) -> Vec<String> {
    let devices = folder.json("devices --json");
    let usable = devices.as_array().unwrap().iter().filter(|device| device["usable"] == true);
    let runs: Vec<String> =
        usable.map(|device| format!("--preset flat {LAWN} --device {}", device["index"])).collect();
    assert!(!runs.is_empty(), "GPU tests need a usable Vulkan device");
    runs
}

/// A window on a generated lawn, with a hole dug in it.
fn dig(desktop: &Desktop) -> Window<'_> {
    let mut window = desktop.open(&format!("--preset flat {LAWN}"));
    window.capture_mouse();
    window.xdotool("click 1");
    window.logs("edited 0,-1,-4,1,0,-3");
    window
}

/// The share of the screen that has the red of a message about trouble.
pub fn trouble(screen: &Screen) -> f64 {
    screen.share(|[red, green, blue]| (90..135).contains(&red) && green < 60 && blue < 60)
}

#[test]
fn the_window_shows_what_render_does_in_either_format_and_survives_a_resize() {
    let desktop = Desktop::new();
    desktop.folder.succeeds("new w.fvw --preset empty");
    desktop.folder.succeeds("edit w.fvw fill --box -16,-1,-16,16,0,16 --material #608040");
    desktop.folder.succeeds("edit w.fvw fill --box -2,0,-2,2,4,2 --material #c05030");
    let view = "w.fvw --size 160x120 --render-scale 1 --quality low --camera 6,6,9 --look-at 0,2,0 \
                --without anti-aliasing,sky-light,lamps,water";
    desktop.folder.succeeds(&format!("render {view} -o still.png"));
    let still = Screen::from_png(&desktop.folder.path("still.png"));

    for (number, format) in [(1, ""), (2, "srgb-only")] {
        desktop.write("fault", format);
        let mut window = desktop.open(&format!("explore {view}"));
        window.xdotool("key h");
        window.shows("the colours of render", |screen| screen.difference(&still) < 1.5);

        window.xdotool("key F2");
        window.logs("wrote ");
        let name = format!("data/farvox/screenshots/farvox-000{number}.png");
        assert!(Screen::from_png(&desktop.folder.path(&name)).difference(&still) < 1.5);

        window.xdotool("keydown d");
        window.shows("another view", |screen| screen.difference(&still) > 10.0);
        window.xdotool("keyup d windowsize WINDOW 231 97");
        let is_drawn = |screen: &Screen| screen.share(|pixel| pixel == [0; 3]) < 0.01;
        window.shows("the new size", |screen| screen.size == [231, 97] && is_drawn(screen));
        window.xdotool("key alt+F4");
        window.exits_with(0);
    }
}

#[test]
#[cfg_attr(not(debug_assertions), ignore = "release builds have no faults")]
fn a_graphics_card_with_dirty_memory_upscales_and_shows_an_edit_with_no_vsync() {
    let desktop = Desktop::new();
    let devices = desktop.folder.succeeds("devices");
    // lavapipe 22.3 would compile the shaders for hardware again in every frame.
    let device = if devices.contains("SwiftShader") { "--device swiftshader" } else { "" };
    let view = "--preset flat --size 160x120 --quality low --detail-distance 32 --view-distance 2000 \
                --camera 0.5,4,0.5 --look-at 0.5,0,-3.5 --without lamps,water";
    desktop.folder.succeeds(&format!("render {view} -o still.png"));
    let still = Screen::from_png(&desktop.folder.path("still.png"));

    desktop.write("fault", "card");
    let arguments = format!("explore {view} {device} --render-scale 0.5 --no-vsync");
    let mut window = desktop.open(&arguments);
    window.xdotool("key h");
    window.shows("the picture of render", |screen| screen.difference(&still) < 3.0);
    window.capture_mouse();
    window.xdotool("key 3 b click 3");
    window.shows("a ball of bricks", |screen| screen.share(|[red, green, _]| red > green) > 0.3);
    window.xdotool("key ctrl+q");
    let log = window.exits_with(0);
    assert!(
        log.contains("a discrete GPU") && (log.contains("IMMEDIATE") || log.contains("MAILBOX")),
        "{log}"
    );
}

#[test]
#[cfg_attr(not(debug_assertions), ignore = "release builds have no faults")]
fn the_window_answers_while_shaders_are_compiled_and_goes_on_with_the_old_ones() {
    let desktop = Desktop::new();
    let text = include_str!("../../shaders/display/debug_view.comp");
    let [hold_up, let_go] = ["held-compiler", ""].map(|fault| {
        let desktop = &desktop;
        move || desktop.write("fault", fault)
    });
    let words = |screen: &Screen| screen.share(|pixel| pixel.iter().all(|&level| level > 200));
    let sides = |screen: &Screen| screen.share(|[_, green, blue]| blue > 240 && green < 200);
    desktop.write("mine/display/debug_view.comp", text);
    hold_up();

    let mut window =
        desktop.open_until(&format!("--preset flat {LAWN} --shader-dir mine"), "Compiling shaders");
    window.xdotool("key h key F11");
    window.shows("what it waits for", |screen| screen.size == [640, 480] && words(screen) > 0.0);
    let_go();
    window.logs("drawing the first frame");
    window.shows("no words", |screen| words(screen) == 0.0);

    hold_up();
    desktop.write("mine/display/debug_view.comp", &format!("{text}\n// Edited."));
    window.shows("what it waits for", |screen| words(screen) > 0.0);
    window.capture_mouse();
    window.xdotool("click 3");
    window.shows("a new block", |screen| sides(screen) > 0.005 && words(screen) > 0.0);
    let_go();
    window.logs("reloaded your files");
    window.xdotool("key ctrl+q");
    window.exits_with(0);
}

#[test]
fn fullscreen_minimising_and_the_overlay_work_on_every_device() {
    let desktop = Desktop::new();
    for arguments in lawn_on_each_device(&desktop.folder) {
        let mut window = desktop.open(&arguments);
        let dark = |screen: &Screen| screen.share(|pixel| pixel.iter().all(|&level| level < 130));
        let is_lawn = |screen: &Screen| dark(screen) < 0.4;
        window.xdotool("key F11");
        window.shows("the whole screen", |screen| screen.size == [640, 480] && is_lawn(screen));
        for key in ["F1", "F3", "e"] {
            window.xdotool(&format!("key {key}"));
            window.shows(key, |screen| !is_lawn(screen) && screen.size == [640, 480]);
            window.xdotool(&format!("key {key}"));
            window.shows("the lawn", is_lawn);
        }
        // Closing the palette captured the mouse.
        window.xdotool("windowminimize --sync WINDOW");
        window.logs("freed the mouse");
        window.xdotool("windowactivate WINDOW");
        window.focus();
        window.xdotool("key F11");
        window.shows("a window", |screen| screen.size == [320, 240]);
        window.xdotool("key ctrl+q");
        window.exits_with(0);
    }
    assert!(!desktop.folder.path("data").exists(), "a world with no edits needs no file");
}

#[test]
fn edits_and_the_camera_are_there_on_reopening() {
    let desktop = Desktop::new();
    desktop.folder.succeeds("new w.fvw --preset flat");
    desktop.write("config/farvox/settings.toml", "[keys]\nwalk = \"J\"");
    let mut window = desktop.open(&format!("w.fvw {LAWN}"));
    window.capture_mouse();

    // In this view only the sides of a block that face the camera are this blue.
    let sides = |screen: &Screen| screen.share(|[_, green, blue]| blue > 240 && green < 200);
    window.xdotool("key 3 click 3");
    window.shows("a block", |screen| sides(screen) > 0.005);
    window.xdotool("key ctrl+z");
    window.shows("no block", |screen| sides(screen) < 0.001);
    window.xdotool("key ctrl+y");
    window.logs("saved w.fvw");

    // Grass, picked from the lawn, into a box of 5 × 5 × 5.
    window.xdotool("key g type 100.5,14,0.5");
    window.xdotool("key Return key q b b minus click 3");
    window.logs("edited 98,-3,-16,103,2,-11");
    window.xdotool("key j mousemove_relative 40 0 mousemove_relative 40 0 key ctrl+q");
    window.exits_with(0);

    assert_eq!(material_at(&desktop, "w.fvw", AIMED_AT + IVec3::Y), "brick");
    assert_eq!(material_at(&desktop, "w.fvw", IVec3::new(102, 1, -12)), "grass");
    let view = World::open(desktop.folder.path("w.fvw")).unwrap().viewpoint().unwrap();
    assert!(view.position.abs_diff_eq([100.5, 1.62, 0.5].into(), 1e-3), "{view:?}");
    assert!((view.look_at - view.position).normalize().x > 0.05, "no turn to the right: {view:?}");
}

#[test]
#[cfg_attr(not(debug_assertions), ignore = "release builds have no faults")]
fn a_signal_or_a_failing_gpu_leaves_a_saved_world() {
    let desktop = Desktop::new();
    let check_and_remove = |log: String, words: &str| {
        assert!(log.contains(NEW_FILE) && log.contains(words), "{log}");
        assert_eq!(material_at(&desktop, NEW_FILE, AIMED_AT), "air");
        fs::remove_dir_all(desktop.folder.path("data")).unwrap();
    };
    for signal in ["INT", "TERM"] {
        let window = dig(&desktop);
        window.signal(signal);
        check_and_remove(window.exits_with(0), "saved to a new file");
    }
    for (fault, words) in [("device-lost", "device lost"), ("out-of-memory", "out of memory")] {
        desktop.write("fault", "");
        let window = dig(&desktop);
        desktop.write("fault", fault);
        if fault == "out-of-memory" {
            // A new size needs new images.
            window.xdotool("key F11");
        }
        check_and_remove(window.exits_with(1), words);
    }
}

#[test]
fn a_failed_save_is_shown_keeps_the_window_open_and_is_tried_again() {
    let desktop = Desktop::new();
    desktop.write("data", "a file, where the folder for worlds should be");
    let mut window = dig(&desktop);
    window.xdotool("key ctrl+s");
    window.logs("not saved: cannot create");
    window.shows("the failure", |screen| trouble(screen) > 0.05);
    window.xdotool("key ctrl+q");
    window.logs("close the window again");

    fs::remove_file(desktop.folder.path("data")).unwrap();
    window.logs(NEW_FILE);
    window.shows("no failure", |screen| trouble(screen) < 0.01);
    window.xdotool("key ctrl+q");
    window.exits_with(0);
    assert_eq!(material_at(&desktop, NEW_FILE, AIMED_AT), "air");
}

#[test]
fn shaders_reload_on_save_and_a_mistake_keeps_the_last_good_ones() {
    let desktop = Desktop::new();
    let kernel = include_str!("../../shaders/kernels/dda.glsl");
    let fill_with = |colour: &str| {
        let shader = format!(
            "#version 450\nlayout(local_size_x = 8, local_size_y = 8) in;\n\
             layout(rgba8) uniform writeonly image2D target; uniform sampler2D nothing;\n\
             void main() {{ ivec2 pixel = ivec2(gl_GlobalInvocationID);\n\
             if (all(lessThan(pixel, imageSize(target)))) imageStore(target, pixel, {colour}); }}"
        );
        // As many editors save.
        desktop.write("mine/display/new", &shader);
        fs::rename(
            desktop.folder.path("mine/display/new"),
            desktop.folder.path("mine/display/debug_view.comp"),
        )
        .unwrap();
    };
    let is_mostly = |colour| move |screen: &Screen| screen.share(|pixel| pixel == colour) > 0.3;
    fill_with("vec4(0, 0, 1, 1)");
    desktop.write("mine.glsl", kernel);
    let mut window =
        desktop.open(&format!("--preset flat {LAWN} --shader-dir mine --kernel mine.glsl"));
    window.shows("blue", is_mostly([0, 0, 255]));

    desktop.write("mine.glsl", &format!("\nfloat x = nowhere;\n{kernel}"));
    window.logs("mine.glsl:2: 'nowhere'");
    window.shows("the mistake on blue", |screen| {
        trouble(screen) > 0.03 && is_mostly([0, 0, 255])(screen)
    });

    // This one compiles, and fails only when it is run: in a frame, or for a screenshot.
    desktop.write("mine.glsl", kernel);
    fill_with("texelFetch(nothing, pixel, 0)");
    window.logs("no resource `nothing`");
    window.xdotool("key F2");
    window.logs("no resource `nothing`");

    fill_with("vec4(0, 1, 0, 1)");
    window.shows("green", |screen| trouble(screen) < 0.01 && is_mostly([0, 255, 0])(screen));
    window.xdotool("key ctrl+q");
    window.exits_with(0);
}

#[test]
fn a_distance_function_with_a_mistake_is_named_and_brings_no_field_until_it_is_mended() {
    let desktop = Desktop::new();
    let surface = "void user_surface(SurfacePoint point, inout SurfaceLook look) {}\n";
    let with_distance = |body: &str| {
        desktop.write(
            "mine.glsl",
            &format!("{surface}float user_distance(vec3 point, float time) {{ return {body}; }}"),
        )
    };
    desktop.write("mine.glsl", surface);
    let mut window = desktop.open(&format!("--preset flat {LAWN} --shader mine.glsl"));
    with_distance("nowhere");
    window.logs("mine.glsl:2: 'nowhere'");
    window.shows("the mistake", |screen| trouble(screen) > 0.01);
    with_distance("length(point) - 9.0");
    window.logs("reloaded your files");
    window.xdotool("key ctrl+q");
    assert!(!window.exits_with(0).contains("needs a --shader"));
}

#[test]
fn a_scene_reloads_on_save() {
    let desktop = Desktop::new();
    let ball = |radius: &str| {
        let place = "position = [0.5, 0.0, -3.5]\nmaterial = \"stone\"";
        desktop.write(
            "ball.toml",
            &format!("[[object]]\nsdf = {{ sphere = {{ radius = {radius} }} }}\n{place}"),
        );
    };
    let facing_us = |screen: &Screen| screen.share(|[_, _, blue]| blue > 200);
    ball("0.1");
    let mut window = desktop.open(&format!("--preset flat {LAWN} --scene ball.toml"));
    ball("\"large\"");
    window.logs("ball.toml:2");
    ball("2.0");
    window.shows("a large ball", |screen| facing_us(screen) > 0.04);
    window.xdotool("key ctrl+q");
    window.exits_with(0);
}

#[test]
fn frames_ends_the_run_and_a_size_beyond_all_limits_is_refused() {
    let desktop = Desktop::new();
    exits_with(
        0,
        &mut desktop.command(&format!("--preset flat {LAWN} --flight --frames 3 --validate")),
    );
    let printed = exits_with(1, &mut desktop.command("explore --preset empty --size 70000x10"));
    assert!(printed.stderr.contains("70000x10"), "{}", printed.stderr);
}

#[test]
fn every_device_draws_on_wayland() {
    let folder = Folder::new();
    let in_folder = |mut command: Command| {
        command.env("XDG_RUNTIME_DIR", folder.path("")).env("XDG_CONFIG_HOME", folder.path(""));
        command.env_remove("DISPLAY");
        command
    };
    let mut weston = in_folder(Command::new("weston"));
    weston.args(["--backend=headless-backend.so", "--socket=wayland", "--idle-time=0"]);
    let _weston = Process::start(weston.stderr(Stdio::null()));
    poll(|| folder.path("wayland").exists().then_some(())).expect("weston did not start");
    for arguments in lawn_on_each_device(&folder) {
        let mut farvox =
            in_folder(folder.command(&format!("{arguments} --frames 5 --validate -v")));
        let log = exits_with(0, farvox.env("WAYLAND_DISPLAY", "wayland")).stderr;
        assert!(log.contains("drawing the first frame"), "{log}");
    }
}

#[test]
fn with_no_display_or_bad_settings_it_says_what_to_do() {
    let folder = Folder::new();
    let mut plain = folder.command("");
    plain.env("XDG_CONFIG_HOME", folder.path("config"));
    for name in ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"] {
        plain.env_remove(name);
    }
    let message = exits_with(1, &mut plain).stderr;
    assert!(message.contains("no display") && message.contains("farvox render"), "{message}");

    fs::write(folder.path("keys.toml"), "[keys]\nup = \"Spacebar\"").unwrap();
    folder.fails(1, "--settings keys.toml", &["keys.toml:2", "Spacebar"]);
    folder.fails(2, "explor", &["explore"]);
    folder.fails(2, "--size 0x10", &["--size"]);
}
