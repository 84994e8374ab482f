//! Scene files, fields and motion against known answers.

use std::path::Path;

use farvox_world::internal::TextFile;
use farvox_world::{MaterialTable, Preset, VoxelBox, World};
use glam::{DVec3, IVec3, dvec3};

use super::values::random;
use super::{Contents, GroundHeights, Instance, Moment, SceneFile};
use crate::scene::{Bounds, Geometry, Sdf};

const BALL: &str = "[[object]]\nsdf = { sphere = { radius = 1 } }\n";

/// Fields, each with points and their distances as geometry gives them.
pub fn known_distances() -> Vec<(&'static str, Vec<(DVec3, f64)>)> {
    let along_x =
        |pairs: &[(f64, f64)]| pairs.iter().map(|&(x, gap)| (DVec3::X * x, gap)).collect();
    vec![
        ("{ sphere = { radius = 5 } }", vec![(dvec3(3., 4., 12.), 8.), (DVec3::ZERO, -5.)]),
        (
            "{ box = { size = [2, 4, 6] } }",
            vec![(dvec3(4., 6., 0.), 5.), (dvec3(2., 4., 5.), 3.), (dvec3(0., 1.5, 0.), -0.5)],
        ),
        (
            "{ rounded_box = { size = 4, radius = 0.5 } }",
            vec![(dvec3(4.5, 5.5, 0.), 4.5), (dvec3(0., 0., -3.), 1.)],
        ),
        (
            "{ ellipsoid = { radii = [5, 10, 2] } }",
            vec![(dvec3(0., 13., 0.), 3.), (dvec3(0., 0., 1.), -1.), (dvec3(3., 8., 0.), 0.)],
        ),
        (
            "{ cylinder = { radius = 2, height = 6 } }",
            vec![(dvec3(3., 7., 4.), 5.), (dvec3(0., 2.5, 0.), -0.5)],
        ),
        (
            "{ torus = { major_radius = 4, minor_radius = 1 } }",
            vec![(dvec3(0., 3., 0.), 4.), (dvec3(0., 0., 4.), -1.)],
        ),
        // A quarter turn about X takes Y to Z, and one about Y then takes Z to X.
        (
            "{ cylinder = { radius = 1, height = 10 }, rotation = [90, 90, 0], position = [1, 0, 0] }",
            along_x(&[(8., 2.), (-5., 1.)]),
        ),
        (
            "{ union = [{ sphere = { radius = 1 } }, { sphere = { radius = 1 }, position = [6, 0, 0] }], blend = 2 }",
            along_x(&[(-2., 1.), (3., 1.5), (8., 1.)]),
        ),
        (
            "{ intersection = [{ sphere = { radius = 3 } }, { box = { size = 4 }, position = [3, 0, 0] }] }",
            along_x(&[(0., 1.), (2., -1.), (4., 1.)]),
        ),
        (
            "{ subtraction = [{ sphere = { radius = 9 } }, { subtraction = [{ sphere = { radius = 6 } }, \
             { union = [{ sphere = { radius = 1 } }, { sphere = { radius = 2 } }] }] }] }",
            along_x(&[(0., -2.), (3., 1.), (7., -1.), (11., 2.)]),
        ),
    ]
}

fn parse(text: &str) -> farvox_world::Result<Contents> {
    Contents::parse(&TextFile::new("s.toml", text), Path::new("folder"), &MaterialTable::built_in())
}

fn sdf(text: &str) -> Sdf {
    text.parse().unwrap()
}

fn instances(text: &str, world: &World, moment: Moment) -> Vec<Instance> {
    parse(text).unwrap().snapshot(moment, world, &mut GroundHeights::default()).unwrap().instances
}

fn bounds_of(file: &Contents, instance: &Instance) -> Bounds {
    file.figures[instance.figure].bounds().transformed(instance.to_world)
}

fn places(text: &str, time: f64) -> Vec<DVec3> {
    let all = instances(text, &World::empty().unwrap(), Moment::at(time));
    all.iter().map(|instance| instance.to_world.translation).collect()
}

#[test]
fn distances_are_those_of_geometry() {
    for (text, points) in known_distances() {
        for (point, expected) in points {
            let distance = sdf(text).distance(point);
            assert!((distance - expected).abs() < 1e-12, "{text} at {point}: {distance}");
        }
    }
}

#[test]
fn bounds_hold_all_of_a_field_and_its_fillets() {
    let swollen = "{ union = [{ ellipsoid = { radii = [4, 1, 1] } }, { ellipsoid = { radii = [4, 1, 1] } }], \
                   blend = 3, rotation = [10, 20, 30] }";
    for text in known_distances().into_iter().map(|(text, _)| text).chain([swollen]) {
        let field = sdf(text);
        let points = (0..20_000).map(|index| 22.0 * (DVec3::from(random([index, 0, 0])) - 0.5));
        let inside: Vec<DVec3> = points.filter(|&point| field.distance(point) <= 0.0).collect();
        let bounds = field.bounds(0.0);
        assert!(!inside.is_empty(), "{text}");
        assert!(inside.iter().all(|point| point.clamp(bounds.min, bounds.max) == *point), "{text}");
    }
}

#[test]
fn keyframes_repeat_and_ease() {
    let keys =
        "keyframes = [{ time = 1, position = [0, 0, 0] }, { time = 5, position = [8, 0, 0] }]";
    for (option, time, x) in [
        ("", 2.0, 2.0),
        ("", 6.0, 2.0),
        ("", -1.0, 4.0),
        ("repeat = 'bounce'", 6.0, 6.0),
        ("repeat = 'once'", 60.0, 8.0),
        ("repeat = 'once'", 0.0, 0.0),
        ("ease = 'smooth'", 2.0, 1.25),
        ("time_offset = 1", 2.0, 4.0),
    ] {
        assert_eq!(places(&format!("{BALL}{keys}\n{option}"), time), [DVec3::X * x], "{option}");
    }
}

#[test]
fn children_move_with_each_copy_of_their_parent() {
    let text = "[[object]]\nposition = [0, 1, 0]\nscale = 2\nspin = [0, 90, 0]\n\
                copies = [{}, { position = [10, 0, 0], time_offset = 1 }]\n\
                [[object.child]]\nposition = [3, 0, 0]\npivot = 'base'\nsdf = { box = { size = 1 } }";
    let [first, second] = places(text, 1.0)[..] else { panic!() };
    assert!(first.abs_diff_eq(dvec3(0., 2., -6.), 1e-9), "{first}");
    assert!(second.abs_diff_eq(dvec3(4., 2., 0.), 1e-9), "{second}");
}

#[test]
fn a_model_beside_the_scene_file_plays_its_frames() {
    // With no scene graph each model is a frame: here one voxel, at a height of 0, 1 and 2.
    let chunk = |id: &[u8], words: &[u32]| {
        let words = [&[4 * words.len() as u32, 0], words].concat();
        id.iter().copied().chain(words.into_iter().flat_map(u32::to_le_bytes)).collect::<Vec<u8>>()
    };
    let mut bytes = [b"VOX \x96\0\0\0".to_vec(), chunk(b"MAIN", &[])].concat();
    for height in 0..3 {
        bytes.extend(chunk(b"SIZE", &[1, 1, 3]));
        bytes.extend(chunk(b"XYZI", &[1, 1 << 24 | height << 16]));
    }
    let (folder, world) = (tempfile::tempdir().unwrap(), World::empty().unwrap());
    let path = folder.path().join("s.toml");
    std::fs::write(folder.path().join("m.vox"), bytes).unwrap();
    std::fs::write(&path, "[[object]]\nmodel = 'm.vox'\nframe = 1\nframe_rate = 2").unwrap();
    let scene = SceneFile::load(&path, &world).unwrap().0;
    let heights = [-0.1, 0.1, 0.6, 1.1, 1.6].map(|time| {
        let snapshot =
            scene.snapshot(Moment::at(time), &world, &mut GroundHeights::default()).unwrap();
        bounds_of(&scene, &snapshot.instances[0]).min.y
    });
    assert_eq!(heights, [-1.0, 0.0, 1.0, -1.0, 0.0]);
}

#[test]
fn a_mesh_is_a_model_at_any_resolution_that_models_allow() {
    let (folder, world) = (tempfile::tempdir().unwrap(), World::empty().unwrap());
    let (path, mesh) = (folder.path().join("s.toml"), folder.path().join("m.obj"));
    std::fs::write(&mesh, "v 1 0 0\nv 3 0 0\nv 1 1 0\nf 1 2 3").unwrap();
    let size = |keys: &str| {
        std::fs::write(&path, format!("[[object]]\nmodel = 'm.obj'\n{keys}")).unwrap();
        let scene = SceneFile::load(&path, &world).map_err(|error| error.to_string())?.0;
        Ok::<_, String>(scene.figures.last().unwrap().bounds().size())
    };
    assert_eq!(size(""), Ok(DVec3::new(128.0, 64.0, 1.0)));
    assert_eq!(size("resolution = 10"), Ok(DVec3::new(10.0, 5.0, 1.0)));
    assert!(size("resolution = 1025").unwrap_err().contains("3: `object.resolution`"));
    assert!(size("frame = 1").unwrap_err().contains("no frames"));

    assert_eq!(Geometry::load_model(&mesh, &world).unwrap().size(), size("").ok());
    let load = |resolution| Geometry::load_mesh(&mesh, resolution, &world);
    assert_eq!(load(10).unwrap().size(), size("resolution = 10").ok());
    assert!(load(0).unwrap_err().to_string().contains("1 to 1024"));
}

#[test]
fn particles_fall_as_bodies_do_and_know_where_they_were() {
    let text = "[[object]]\nparticles = { rate = 1, lifetime = 3, velocity = [2, 0, 0], spread = [0, 0, 0], gravity = 10 }";
    let moment = Moment { previous_time: 7.25, ..Moment::at(7.5) };
    let all = instances(text, &World::empty().unwrap(), moment);
    assert_eq!(all.len(), 3);
    for (instance, age) in all.iter().zip([2.5, 1.5, 0.5]) {
        let at = |age: f64| dvec3(2.0 * age, -5.0 * age * age, 0.0);
        assert!(instance.to_world.translation.abs_diff_eq(at(age), 1e-9));
        assert!(instance.previous.translation.abs_diff_eq(at(age - 0.25), 1e-9));
    }
}

#[test]
fn scattered_copies_stand_on_the_ground_and_stay_as_the_camera_moves() {
    let world = World::generate(&Preset::load("flat").unwrap(), 0).unwrap();
    let terrace = VoxelBox::new(IVec3::new(0, 0, -64), IVec3::new(64, 5, 64));
    world.fill(terrace, world.material("stone").unwrap()).unwrap();
    let seen_from = |x: f64| -> Vec<DVec3> {
        let moment = Moment { eye: Some(DVec3::X * x), ..Moment::at(0.0) };
        let all =
            instances(&format!("{BALL}scatter = {{ spacing = 4, reach = 50 }}"), &world, moment);
        all.iter().map(|copy| copy.to_world.translation).filter(|at| at.length() < 30.0).collect()
    };
    let near = seen_from(0.0);
    assert!((160..195).contains(&near.len()), "{}", near.len());
    assert!(near.iter().all(|at| at.y == if at.x < 0.0 { 0.0 } else { 5.0 }));
    assert_eq!(near, seen_from(13.0));
}

#[test]
fn a_scene_of_the_first_release_keeps_its_meaning() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/scene-0.1.toml");
    let world = World::generate(&Preset::load("flat").unwrap(), 0).unwrap();
    let scene = SceneFile::load(&path, &world).unwrap().0;
    let snapshot = scene.snapshot(Moment::at(1.4), &world, &mut GroundHeights::default()).unwrap();
    let boxes = snapshot.instances.iter().map(|instance| bounds_of(&scene, instance));
    let corners: DVec3 = boxes.map(|bounds| bounds.max).sum();
    assert_eq!((snapshot.instances.len(), snapshot.lights.len()), (26, 3));
    assert!(corners.abs_diff_eq(dvec3(58.123589, 289.404864, -483.358882), 1e-6), "{corners}");
}

#[test]
fn mistakes_name_their_line_and_key() {
    let nested =
        format!("{}{{ box = {{ size = 1 }} }}{}", "{ union = [".repeat(9), "] }".repeat(9));
    let family: String =
        (0..17).map(|depth| format!("[[object{}]]\n", ".child".repeat(depth))).collect();
    for (text, start, words) in [
        (format!("{BALL}postion = [0, 0, 0]"), "3: `object.postion`", "position"),
        (format!("{BALL}position = [0, 0]"), "3: `object.position`", "3 numbers"),
        (format!("{BALL}position = [0, nan, 0]"), "3: `object.position`", "not a number"),
        (format!("{BALL}scale = 0"), "3: `object.scale`", "0.001"),
        (format!("{BALL}material = 'stnoe'"), "3: `object.material`", "\"stone\""),
        (format!("{BALL}frame = 2"), "3: `object.frame`", "only a model"),
        ("[[object]]\nparticles = {}\npivot = 'base'".into(), "3: `object.pivot`", "only an sdf"),
        (format!("{BALL}scatter = {{ scale = [1, 1e9] }}"), "3: `object.scatter`", "100000"),
        (format!("{BALL}voxel_size = 0.001"), "3: `object.voxel_size`", "1024"),
        (
            format!("{BALL}keyframes = [{{ time = 1 }},\n{{ time = 1 }}]"),
            "4: `object.keyframes",
            "later",
        ),
        (format!("{BALL}{BALL}scatter = {{ spacing = 1 }}"), "3: this [[object]]", "65536"),
        (format!("{BALL}[[light]]\ncolour = 'red'"), "4: `light.colour`", "#rrggbb"),
        (
            "[[object]]\nsdf = { sphere = { radius = -1 } }".into(),
            "2: `object.sdf.sphere.radius`",
            "-1",
        ),
        ("[[object]]\nsdf = { cone = {} }".into(), "2: `object.sdf.cone`", "torus"),
        ("[[object]]\nsdf = { union = [] }".into(), "2: `object.sdf", "at least one"),
        (
            "[[object]]\nsdf.union = [\n{ box = { size = 1 } },\n{},\n]".into(),
            "4: `object.sdf",
            "exactly one",
        ),
        ("[[object]]\n\nmodel = 'gone.vox'".into(), "3: `object.model`", "gone.vox"),
        (format!("[[object]]\nsdf = {nested}"), "2: `object.sdf", "8 deep"),
        (family, "17: ", "16 deep"),
    ] {
        let message = parse(&text).unwrap_err().to_string();
        assert!(
            message.starts_with(&format!("s.toml:{start}")) && message.contains(words),
            "{message}"
        );
    }
}
