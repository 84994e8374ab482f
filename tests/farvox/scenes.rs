//! Scene files and users' shaders, through the command line.

use std::fs;
use std::io::BufReader;
use std::path::Path;

use crate::support::{Folder, exits_with};

const WIDTH: usize = 96;
const HEIGHT: usize = 54;
/// The effects that are slowest to compile.
const PLAIN: &str = "--quality low --without sky-light,lamps,water";

struct Drawn {
    colours: Vec<[u8; 3]>,
    depths: Vec<f32>,
}

/// Runs `render` with `arguments`, and `option` naming a file in examples/ where one is given.
fn render(folder: &Folder, arguments: &str, example: Option<(&str, &str)>) -> Drawn {
    let mut command = folder.command(&format!(
        "render --exact --validate --size {WIDTH}x{HEIGHT} -o out.png --depth out.pfm {arguments}"
    ));
    if let Some((option, name)) = example {
        command.arg(option).arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(name));
    }
    exits_with(0, &mut command);

    let file = BufReader::new(fs::File::open(folder.path("out.png")).unwrap());
    let mut reader = png::Decoder::new(file).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut bytes).unwrap();
    let pfm = fs::read(folder.path("out.pfm")).unwrap();
    // Its rows run from the bottom up.
    let rows = pfm.rchunks_exact(4 * WIDTH).take(HEIGHT);
    Drawn {
        colours: bytes.as_chunks().0.to_vec(),
        depths: rows
            .flat_map(|row| row.as_chunks().0)
            .map(|&bits| f32::from_le_bytes(bits))
            .collect(),
    }
}

impl Drawn {
    /// The share of the pixels whose colours pass `test`.
    fn share(&self, test: impl Fn([i32; 3]) -> bool) -> f64 {
        let passing = self.colours.iter().filter(|colour| test(colour.map(i32::from)));
        passing.count() as f64 / self.colours.len() as f64
    }

    /// The share of the pixels whose depths are not those of `other`.
    fn moved_from(&self, other: &Self) -> f64 {
        let moved = self.depths.iter().zip(&other.depths).filter(|(a, b)| a != b);
        moved.count() as f64 / self.depths.len() as f64
    }
}

fn is_red([red, green, blue]: [i32; 3]) -> bool {
    red > 60 && red > 2 * green.max(blue)
}

#[test]
fn the_smallest_scene_is_framed_in_an_empty_world_however_large_it_is() {
    let folder = Folder::new();
    for radius in [5.0, 2000.0] {
        let scene = format!(
            "[[object]]\nsdf = {{ sphere = {{ radius = {radius:?} }} }}\nposition = [0.0, 0.0, -20.0]\nmaterial = \"#ff0000\""
        );
        fs::write(folder.path("s.toml"), scene).unwrap();
        let drawn = render(
            &folder,
            "--preset empty --scene s.toml --quality low --without sky-light,lamps,water,fog",
            None,
        );
        assert!(drawn.share(is_red) > 0.05, "{}", drawn.share(is_red));
        assert!(drawn.depths[..WIDTH].iter().all(|depth| depth.is_infinite()));
    }
}

#[test]
fn every_kind_of_object_casts_a_shadow_and_shows_in_a_mirror() {
    let folder = Folder::new();
    folder.succeeds("new block.fvw --preset empty");
    folder.succeeds("edit block.fvw fill --box -6,-6,-6,6,6,6 --material stone");
    folder.succeeds("export block.fvw -o block.vox");
    folder.succeeds("new floor.fvw --preset empty");
    folder.succeeds("edit floor.fvw fill --box -60,-1,-60,60,0,0 --material snow");
    folder.succeeds("edit floor.fvw fill --box -60,-1,0,60,0,60 --material mirror");
    // Each is over the camera, out of its view, at its own whole second.
    let kinds = [
        "model = 'block.vox'",
        "sdf = { sphere = { radius = 7 } }",
        "sdf = { sphere = { radius = 7 } }\nvoxel_size = 1",
        "particles = { area = [12, 4, 12], size = 4, gravity = 0 }",
    ];
    let object = |(time, kind): (i32, &str)| {
        format!(
            "[[object]]\n{kind}\nmaterial = 'glow'\ntime_offset = -{time}\nrepeat = 'once'\n\
             copies = [{{ position = [0, 0, -12] }}, {{ position = [0, 0, 16] }}]\n\
             keyframes = [{{ time = -1, position = [900, 0, 0] }}, {{ time = 0, position = [0, 28, 0] }}, \
             {{ time = 1, position = [900, 0, 0] }}]\n"
        )
    };
    let scene: String = (1..).zip(kinds).map(object).collect();
    let glow = "[[material]]\nname = 'glow'\ncolour = '#ff0000'\nemission = 1\n";
    fs::write(folder.path("s.toml"), scene + glow).unwrap();

    let at = |time: i32| {
        let view = "--camera 0,18,0 --look-at 0,0,0 --fov 90 --time-of-day 12 --with reflections";
        render(&folder, &format!("floor.fvw --scene s.toml --time {time} {view} {PLAIN}"), None)
    };
    let bare = at(0);
    assert_eq!(bare.share(is_red), 0.0);
    for (time, kind) in (1..).zip(kinds) {
        let drawn = at(time);
        let snow = drawn.colours.iter().zip(&bare.colours).take(WIDTH * HEIGHT / 2);
        let shaded =
            snow.filter(|(now, before)| i32::from(now[1]) < i32::from(before[1]) - 30).count();
        assert!(
            shaded > 40 && drawn.share(is_red) > 0.003,
            "{kind}: {shaded}, {}",
            drawn.share(is_red)
        );
        assert_eq!(drawn.moved_from(&bare), 0.0);
    }
}

#[test]
fn the_example_scenes_show_their_subjects_and_move() {
    let folder = Folder::new();
    type Subject = (&'static str, &'static str, fn([i32; 3]) -> bool);
    let subjects: [Subject; 3] = [
        ("flat", "sculpture.toml", is_red),
        ("flat", "waterfall.toml", |[red, green, blue]| red > 190 && green > 190 && blue > 190),
        ("town", "walker.toml", |[red, green, blue]| blue > 2 * red && blue > green + 25),
    ];
    for (preset, scene, is_subject) in subjects {
        let [first, later] = [0.0, 0.6].map(|time| {
            let arguments = format!("--preset {preset} --view-distance 80 --time {time} {PLAIN}");
            render(&folder, &arguments, Some(("--scene", scene)))
        });
        let near = first.colours.iter().zip(&first.depths).filter(|(_, depth)| **depth < 40.0);
        let count = near.filter(|(colour, _)| is_subject(colour.map(i32::from))).count();
        assert!(
            count >= 5 && later.moved_from(&first) > 0.005,
            "{scene}: {count}, {}",
            later.moved_from(&first)
        );
    }
}

#[test]
fn the_example_shaders_give_a_shape_and_a_surface() {
    let folder = Folder::new();
    let gyroid =
        render(&folder, &format!("--preset empty {PLAIN}"), Some(("--shader", "gyroid.glsl")));
    assert!(gyroid.depths.iter().filter(|depth| depth.is_finite()).count() > 300);
    assert!(gyroid.share(|[red, _, blue]| red > blue + 40) > 0.01);

    let view = format!("--preset flat --view-distance 64 --camera 0,9,0 --look-at 0,0,0 {PLAIN}");
    let (plain, banded) =
        (render(&folder, &view, None), render(&folder, &view, Some(("--shader", "bands.glsl"))));
    let is_green = |[red, green, blue]: [i32; 3]| green > red && green > blue + 20;
    assert!(plain.share(is_green) > 0.9 && banded.share(is_green) < 0.1);
    assert_eq!(banded.moved_from(&plain), 0.0);
}

#[test]
fn a_shader_may_use_the_engine_s_names_for_its_own_things() {
    let folder = Folder::new();
    let shader = "precision highp float;
        #define PI 3.0
        #define MAX_STEPS 1
        #define normal 0
        const float frame = 1.0, x = 0.0, units = 0.0;
        struct Hit { float t; };
        float saturate(float value) { return value; }
        void user_surface(in SurfacePoint p, inout SurfaceLook l) {
            const int SHADOWS = MAX_STEPS;
            vec3 red = vec3(SHADOWS * saturate(Hit(frame).t), units, normal);
            if (p.material == MATERIAL_GRASS && p.voxel.x >= x) l.albedo = red;
        }";
    fs::write(folder.path("red.glsl"), shader).unwrap();
    let view = "--preset flat --view-distance 64 --camera 0,9,0 --look-at 0,0,0";
    let share = render(&folder, &format!("{view} --shader red.glsl {PLAIN}"), None).share(is_red);
    assert!((share - 0.5).abs() < 0.02, "{share}");
}

#[test]
fn mistakes_in_scenes_and_shaders_name_their_file_and_line() {
    let folder = Folder::new();
    fs::create_dir(folder.path("sub")).unwrap();
    let surface = "void user_surface(SurfacePoint point, inout SurfaceLook look)";
    for (option, text, words) in [
        ("--scene", "[[object]]\nmodel = 'gone.vox'".to_owned(), ["sub/bad:2", "sub/gone.vox"]),
        (
            "--scene",
            "[[object]]\nsdf = { custom = { size = 4 } }".into(),
            ["sub/bad:2", "user_distance"],
        ),
        (
            "--shader",
            format!("{surface} {{\n\nlook.albedo = nowhere;\n}}"),
            ["sub/bad:3", "nowhere"],
        ),
        (
            "--shader",
            format!("{surface} {{\nuint id = MATERIAL_GRAS; }}"),
            ["sub/bad:2", "MATERIAL_GRASS"],
        ),
        (
            "--shader",
            "\nvec3 user_surface(vec3 at) { return at; }".into(),
            ["sub/bad:2", "SurfaceLook"],
        ),
        ("--shader", "// nothing".into(), ["sub/bad:1", "user_surface"]),
    ] {
        fs::write(folder.path("sub/bad"), text).unwrap();
        folder.fails(
            1,
            &format!("render --preset empty --exact --view normals -o out.png {option} sub/bad"),
            &words,
        );
        assert!(!folder.path("out.png").exists());
    }
}

#[test]
fn a_scene_of_the_first_release_stamps_the_same_voxels() {
    let folder = Folder::new();
    folder.succeeds("new w.fvw --preset flat");
    let scene = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/scene-0.1.toml");
    exits_with(0, folder.command("edit w.fvw stamp --time 1.4 --scene").arg(scene));
    let info = folder.json("info w.fvw --box -64,0,-64,64,40,64 --json");
    assert_eq!(info["voxels"], 1326);
    assert_eq!(info["checksum"], "05461ab6fdad4f55");
}

#[test]
fn a_stamp_fills_the_voxels_whose_centres_are_inside() {
    let folder = Folder::new();
    let scene = "[[object]]\nsdf = { sphere = { radius = 3.15 } }\nscale = 2\nposition = [-7.5, 2, 3]\nmaterial = '#336699'";
    fs::write(folder.path("s.toml"), scene).unwrap();
    let checksums = [
        "sphere --center -7.5,2,3 --radius 6.3 --material #336699",
        "stamp --sdf {sphere={radius=6.3}} --at -7.5,2,3 --rotation 10,20,30 --material #336699",
        "stamp --scene s.toml",
    ]
    .map(|edit| {
        let _ = fs::remove_file(folder.path("w.fvw"));
        folder.succeeds("new w.fvw --preset empty");
        folder.succeeds(&format!("edit w.fvw {edit}"));
        folder.json("info w.fvw --json")["checksum"].clone()
    });
    assert!(
        checksums[0].is_string() && checksums.iter().all(|sum| *sum == checksums[0]),
        "{checksums:?}"
    );

    folder.succeeds("edit w.fvw stamp --sdf box={size=40} --material air");
    assert_eq!(folder.json("info w.fvw --json")["voxels"], 0);
    folder.fails(2, "edit w.fvw stamp --sdf cone={} --material air", &["cone", "torus"]);
    folder.fails(1, "edit w.fvw stamp --sdf box={size=9000} --material stone", &["too large"]);
    folder.fails(1, "edit w.fvw stamp --sdf custom={size=9} --material stone", &["GPU"]);
}

#[test]
fn an_empty_scene_is_drawn_with_a_word_about_it() {
    let folder = Folder::new();
    std::fs::write(folder.path("blank.toml"), "# nothing yet\n").unwrap();
    let mut render = folder
        .command("render --preset empty --scene blank.toml --view normals --size 8x8 -o a.png");
    let log = crate::support::exits_with(0, &mut render).stderr;
    assert_eq!(log.matches("blank.toml is empty").count(), 1, "{log}");
}
