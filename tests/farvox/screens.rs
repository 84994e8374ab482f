//! The start screen and the menu, the map, the clipboard and photographs, in the real window.

#![cfg(target_os = "linux")]

use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;

use farvox::world::glam::IVec3;
use farvox::world::{ImportOptions, World};

use crate::desktop::{Desktop, Screen, Window};
use crate::window::{NEW_FILE, material_at, trouble};

/// Looks down at voxel (0, -1, -4) of a lawn. A debug view has few shaders to compile.
const LAWN: &str = "--view normals --terrain voxels --detail-distance 32 --view-distance 64 \
                    --camera 0.5,4,0.5 --look-at 0.5,0,-3.5";
const AIMED_AT: IVec3 = IVec3::new(0, -1, -4);

/// Places in the menu, in points.
const BENCHMARK: [usize; 2] = [60, 184];
const RENAME: [usize; 2] = [60, 277];
const FIRST_WORLD: [usize; 2] = [290, 105];
const FLAT_PRESET: [usize; 2] = [290, 349];
const CREATE: [usize; 2] = [472, 59];
const FIRST_BUTTON: [usize; 2] = [255, 58];
const STOP: [usize; 2] = [250, 115];

/// In the view of normals, only the sides of blocks that face the camera are this blue.
fn sides(screen: &Screen) -> f64 {
    screen.share(|[red, green, blue]| blue > 240 && green < 160 && red > 120)
}

fn comment_of(picture: &Path) -> String {
    let reader =
        png::Decoder::new(BufReader::new(File::open(picture).unwrap())).read_info().unwrap();
    let texts = &reader.info().uncompressed_latin1_text;
    texts.iter().find(|text| text.keyword == "Comment").expect("a comment").text.clone()
}

/// Clicks until `words` are logged. A button takes no click until a frame after its page has opened.
#[track_caller]
fn click_until(window: &mut Window<'_>, place: [usize; 2], words: &str) {
    window.until(words, |window| {
        if window.log().contains(words) {
            return Some(());
        }
        window.click(1, place);
        window.xdotool("sleep 1");
        None
    });
    window.logs(words);
}

#[test]
fn plain_farvox_comes_back_to_its_world_and_its_settings_and_the_menu_renames_makes_and_opens() {
    let desktop = Desktop::with_scale(2);
    desktop.write(
        "config/farvox/remembered.toml",
        "last-world = { preset = \"flat\", seed = 3 }\n\
         last-viewpoint = { position = [0.5, 4.0, 0.5], look_at = [0.5, 0.0, -3.5] }\n\
         settings = { view = \"normals\", terrain = \"voxels\", window-size = [544, 386] }",
    );
    let is_dark = |pixel: [u8; 3]| pixel.iter().all(|&level| level < 60);
    let mut window = desktop.open_plain();
    window.shows("a menu over a lawn", |screen| (0.2..0.6).contains(&screen.share(is_dark)));
    window.xdotool("key Return");
    window.logs("showing World");
    window.logs("taking clicks");
    window.xdotool("click 1 key p");
    window.logs("at Medium quality");
    window.xdotool("key ctrl+q");
    window.exits_with(0);
    assert_eq!(material_at(&desktop, NEW_FILE, AIMED_AT), "air");

    let mut window = desktop.open_plain();
    let thumbnail =
        |screen: &Screen| screen.part([490, 170], [700, 270]).share(|[_, green, _]| green > 240);
    window.shows("the world's picture", |screen| thumbnail(screen) > 0.7);
    window.click(1, RENAME);
    window.logs("ready for typing");
    window.xdotool("type Lawn");
    window.xdotool("key Return");
    window.logs("renamed to Lawn");
    window.until("the new title", |window| (window.title() == "Lawn.fvw - farvox").then_some(()));

    window.xdotool("key ctrl+n");
    window.logs("ready for typing");
    window.xdotool("type 77");
    window.until("that preset chosen", |window| {
        window.click(1, FLAT_PRESET);
        // Two clicks in quick succession would create the world.
        window.xdotool("sleep 1");
        let row = window.screen()?.part([700, 680], [800, 690]);
        let is_chosen = row.share(|[red, _, blue]| red > 100 && blue < 50) > 0.9;
        (is_chosen || window.log().contains("opened flat")).then_some(())
    });
    click_until(&mut window, CREATE, "opened flat, seed 77");
    window.logs("taking clicks");
    window.xdotool("key Tab");
    window.shows("the first world's picture", |screen| thumbnail(screen) > 0.7);
    window.click(1, FIRST_WORLD);
    window.logs("opened Lawn.fvw");
    window.logs("taking clicks");
    window.xdotool("key F2");
    window.logs("wrote ");
    window.xdotool("key ctrl+q");
    window.exits_with(0);

    let command = comment_of(&desktop.folder.path("data/farvox/screenshots/farvox-0001.png"));
    assert!(
        command.contains("Lawn.fvw --camera 0.5,4,0.5 ") && command.contains("--quality medium"),
        "{command}"
    );
    assert_eq!(material_at(&desktop, "data/farvox/worlds/Lawn.fvw", AIMED_AT), "air");
    assert_eq!(fs::read_dir(desktop.folder.path("data/farvox/worlds")).unwrap().count(), 1);
}

#[test]
fn a_dropped_file_opens_or_says_why_not_and_the_benchmark_starts_and_stops() {
    let desktop = Desktop::new();
    desktop.folder.succeeds("export --preset flat --box 0,-3,0,9,0,9 -o good.vox");
    desktop.write("bad.vox", "not a model");
    desktop.write("config/farvox/remembered.toml", "settings = { quality = \"high\" }");
    let mut window = desktop.open(&format!("--preset flat --size 620x440 {LAWN}"));
    window.capture_mouse();
    window.xdotool("click 1");
    window.drop_file("bad.vox");
    window.logs("bad.vox: it is not a .vox file");
    window.shows("the reason", |screen| trouble(screen) > 0.02);

    window.click(1, BENCHMARK);
    window.logs("showing Menu(Benchmark)");
    click_until(&mut window, FIRST_BUTTON, "the benchmark writes to");
    let results = desktop.folder.path("data/farvox/benchmarks");
    window.until("its first words", |_| {
        let mut files = fs::read_dir(&results).ok()?;
        files
            .any(|file| file.is_ok_and(|file| file.metadata().is_ok_and(|it| it.len() > 0)))
            .then_some(())
    });
    click_until(&mut window, STOP, "stopped the benchmark");

    window.drop_file("good.vox");
    window.logs("opened good.vox");
    window.logs("taking clicks");
    window.shows("the model's side", |screen| sides(screen) > 0.01 && trouble(screen) < 0.01);
    window.xdotool("key F2");
    window.logs("wrote ");
    window.xdotool("key ctrl+q");
    window.exits_with(0);

    assert_eq!(
        material_at(&desktop, NEW_FILE, AIMED_AT),
        "air",
        "the world that was left is saved"
    );
    let command = comment_of(&desktop.folder.path("data/farvox/screenshots/farvox-0001.png"));
    assert!(command.contains("good.vox") && command.contains("--quality low"), "{command}");
}

#[test]
fn the_map_shows_a_build_zooms_out_keeps_a_named_bookmark_and_goes_where_it_is_clicked() {
    let desktop = Desktop::with_scale(2);
    desktop.folder.succeeds("new w.fvw --preset flat");
    desktop.folder.succeeds("edit w.fvw fill --box 320,0,160,480,8,320 --material #d02020");
    let mut window = desktop.open(&format!("w.fvw --size 1024x800 {LAWN}"));
    window.xdotool("key m");
    window.logs("the map is drawn, 2048 m wide");
    // A pixel is 2 m, and the camera is at (512, 400).
    let roof = |screen: &Screen| {
        screen.part([680, 490], [745, 550]).share(|[red, green, _]| red > 180 && green < 70)
    };
    let outline = |screen: &Screen| {
        screen.part([600, 420], [820, 620]).share(|pixel| pixel == [255, 90, 200])
    };
    window.shows("the building", |screen| roof(screen) > 0.99 && outline(screen) > 0.01);

    window.click(3, [400, 100]);
    window.shows("the bookmark", |screen| {
        screen.part([797, 197], [803, 203]).share(|pixel| pixel == [255, 204, 102]) > 0.9
    });
    window.click(1, [100, 148]);
    window.until("a name", |window| {
        window.xdotool("key ctrl+a type 789");
        let saved = World::open_read_only(desktop.folder.path("w.fvw")).ok()?;
        window.xdotool("sleep 1");
        (saved.bookmarks().first()?.name == "789").then_some(())
    });
    window.xdotool("key Return");
    window.until("the widest map", |window| {
        window.xdotool("key minus");
        window.log().contains("262144 m wide").then_some(())
    });
    window.click(1, [356, 300]);
    window.logs("went to");
    window.xdotool("key ctrl+q");
    window.exits_with(0);

    let world = World::open(desktop.folder.path("w.fvw")).unwrap();
    let (eye, bookmark) =
        (world.viewpoint().unwrap().position, world.bookmarks()[0].viewpoint.position);
    assert!(eye.abs_diff_eq([51_200.5, 25.0, 51_200.5].into(), 1.0), "{eye}");
    assert!(bookmark.abs_diff_eq([576.5, 25.0, -399.5].into(), 1.0), "{bookmark}");
}

#[test]
fn a_box_is_exported_copied_turned_pasted_and_undone_and_a_file_is_placed() {
    let desktop = Desktop::new();
    desktop.folder.succeeds("new w.fvw --preset flat");
    desktop.folder.succeeds("edit w.fvw fill --box 0,-1,-4,1,2,-3 --material gold");
    let look_from = |window: &mut Window<'_>, place: &str| {
        window.xdotool(&format!("key g type -- {place}"));
        window.xdotool("key Return");
        window.logs("went to");
    };
    let mut window = desktop.open(&format!("w.fvw --size 620x440 {LAWN}"));
    window.capture_mouse();
    // From the lawn on one side of the pillar to the lawn on the other, and then up to its top.
    look_from(&mut window, "3.5,4,0.5");
    window.xdotool("key x click 1");
    look_from(&mut window, "-0.5,4,0.5");
    window.xdotool("click 1 key equal equal ctrl+e");
    window.logs("choosing a file");
    window.until("an export", |window| {
        window.xdotool("key Return sleep 1");
        window.log().contains("w.vox: 7 voxels").then_some(())
    });

    window.xdotool("key ctrl+c");
    window.logs("holding a clip of [5, 3, 1]");
    look_from(&mut window, "100.5,6,2.5");
    window.xdotool("key z");
    window.shows("the preview", |screen| sides(screen) > 0.004);
    window.xdotool("click 1");
    window.logs("edited 100,0,-6,101,3,-1");
    window.xdotool("key ctrl+z");
    window.shows("neither the preview nor the paste", |screen| sides(screen) < 0.0005);
    window.xdotool("key ctrl+y");

    look_from(&mut window, "200.5,4,0.5");
    window.xdotool("key ctrl+i");
    window.logs("showing Menu(Place)");
    window.drop_file("w.vox");
    window.logs("holding a clip of [5, 3, 1]");
    window.logs("taking clicks");
    window.xdotool("click 3");
    window.logs("edited 198,0,-4,203,3,-3");
    window.xdotool("key ctrl+q");
    window.exits_with(0);

    // The pillar was second from the west, and the turn makes it second from the north.
    assert_eq!(material_at(&desktop, "w.fvw", IVec3::new(100, 2, -5)), "gold");
    assert_eq!(material_at(&desktop, "w.fvw", IVec3::new(100, 2, -3)), "air");
    assert_ne!(material_at(&desktop, "w.fvw", IVec3::new(199, 2, -4)), "air");
    let exported = World::load(desktop.folder.path("w.vox"), &ImportOptions::default()).unwrap();
    assert_eq!(exported.summary(None).unwrap().voxels, 7);
}

#[test]
fn a_photograph_develops_in_the_window_and_its_command_renders_it_again() {
    let desktop = Desktop::new();
    desktop.folder.succeeds("new w.fvw --preset empty");
    desktop.folder.succeeds("edit w.fvw fill --box -16,-1,-16,16,0,16 --material #608040");
    desktop.folder.succeeds("edit w.fvw fill --box -2,0,-2,2,4,2 --material #c05030");
    // The linear output is the one that differs from a still's.
    desktop.write("fault", "srgb-only");
    let mut window = desktop.open(
        "w.fvw --size 320x260 --render-scale 0.25 --quality low --camera 6,6,9 --look-at 0,2,0 \
         --without lamps,water,sky-light",
    );
    window.xdotool("key F4");
    window.logs("drawing Lit");
    for (place, value) in [
        ([235, 173], "6"),
        ([212, 152], "90"),
        ([260, 152], "50"),
        ([238, 68], "1"),
        ([238, 47], "1"),
    ] {
        window.click(1, place);
        window.logs("ready for typing");
        window.xdotool(&format!("key ctrl+a type {value}"));
        window.xdotool("key Return");
        window.logs("done typing");
    }
    window.logs("the picture has its 6 paths");
    window.xdotool("key F2");
    window.logs("wrote ");
    window.xdotool("key ctrl+q");
    window.exits_with(0);

    let path = desktop.folder.path("data/farvox/screenshots/farvox-0001.png");
    let (photograph, command) = (Screen::from_png(&path), comment_of(&path));
    assert_eq!(photograph.size, [90, 50]);
    let render = |command: &str| {
        desktop.folder.succeeds(command.strip_prefix("farvox ").unwrap());
        Screen::from_png(&desktop.folder.path("again.png"))
    };
    assert!(render(&command).difference(&photograph) < 0.5, "{command}");
    for (taken, other) in [("--exposure 1 ", "--exposure 0 "), ("--aperture 1 ", "--aperture 0 ")] {
        assert!(command.contains(taken), "{command}");
        assert!(render(&command.replace(taken, other)).difference(&photograph) > 1.0, "{taken}");
    }
}
