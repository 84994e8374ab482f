//! Picks, sweeps and walks against geometry.

use std::f64::consts::{FRAC_PI_4, SQRT_2};

use farvox_world::internal::cast_ray;
use farvox_world::{MaterialId, Preset, Ray, VoxelBox, World};
use glam::{DQuat, DVec2, DVec3, IVec3, dvec3};

use super::moving_box::TOUCH;
use crate::scene::file::values::random;
use crate::scene::{Body, Geometry, Object, ObjectId, Obstacle, Scene, SceneFile, Sdf, Walker};

const STONE: MaterialId = MaterialId(1);

/// Ground below Y = 0, and boxes of the materials named. `half` is a slab, and `pole` a post.
fn lawn(boxes: &[([i32; 3], [i32; 3], &str)]) -> Scene {
    let world = World::generate(&Preset::load("flat").unwrap(), 0).unwrap();
    let shaped = |name: &str, shape| {
        let mut material = world.materials().get(STONE).unwrap().clone();
        (material.name, material.shape) = (name.to_owned(), shape);
        world.update_materials(|table| table.define(material)).unwrap();
    };
    shaped("half", farvox_world::Shape::Slab);
    shaped("pole", farvox_world::Shape::Post);
    for &(min, max, name) in boxes {
        world.fill(VoxelBox::new(min.into(), max.into()), world.material(name).unwrap()).unwrap();
    }
    Scene::new(world)
}

fn ledge(height: i32) -> ([i32; 3], [i32; 3], &'static str) {
    ([3, 0, -2], [30, height, 2], "stone")
}

fn field(scene: &mut Scene, sdf: Sdf, position: DVec3) -> ObjectId {
    scene.spawn(Object::new(Geometry::field(sdf, STONE).unwrap()).at(position))
}

fn ray(origin: DVec3, direction: DVec3) -> Ray {
    Ray { origin, direction, max_distance: 100.0 }
}

fn walked_east(scene: &Scene, body: Body, start: DVec3, lift: f64) -> DVec3 {
    let mut walker = Walker::new(body, start).unwrap();
    walker.advance(scene, DVec2::X * 5.0, lift, 3.0);
    walker.feet
}

fn person_walked_east(scene: &Scene) -> DVec3 {
    walked_east(scene, Body::default(), DVec3::ZERO, 0.0)
}

#[test]
fn a_pick_stops_at_the_first_thing_that_its_filter_takes() {
    let mut scene = lawn(&[([0, 0, 0], [1, 1, 1], "half"), ([0, 1, 0], [1, 3, 1], "water")]);
    let ball = field(&mut scene, Sdf::sphere(2.0), dvec3(0.5, 10.0, 0.5));
    let down = ray(dvec3(0.5, 20.0, 0.5), DVec3::NEG_Y * 2.0);

    let first = scene.pick(down, |_| true).unwrap();
    assert_eq!(first.obstacle, Obstacle::Object(ball));
    assert!((first.distance - 4.0).abs() < 1e-3 && first.normal.abs_diff_eq(DVec3::Y, 1e-3));
    let height = |stops: &dyn Fn(Obstacle) -> bool| scene.pick(down, stops).map(|it| it.position.y);
    assert_eq!(height(&|it| it != Obstacle::Object(ball)), Some(3.0));
    assert_eq!(height(&|it| it != Obstacle::Object(ball) && scene.is_solid(it)), Some(0.5));
    assert_eq!(height(&|_| false), None);

    let inside = scene.pick(ray(dvec3(0.5, 10.0, 0.5), DVec3::X), |_| true).unwrap();
    assert_eq!((inside.distance, inside.normal), (0.0, DVec3::ZERO));
    assert_eq!(scene.pick(ray(DVec3::NAN, DVec3::X), |_| true), None);
}

#[test]
fn a_pick_passes_beside_a_post_and_a_sweep_does_not() {
    let scene = lawn(&[([5, 0, 0], [6, 1, 1], "pole")]);
    let along = |z| ray(dvec3(0.0, 0.5, z), DVec3::X);
    assert_eq!(scene.pick(along(0.5), |_| true).unwrap().distance, 5.375);
    assert_eq!(scene.pick(along(0.2), |_| true), None);
    let swept = scene.sweep(along(0.2), DVec3::splat(0.2), |_| true).unwrap().unwrap();
    assert!((swept.distance - 4.9).abs() < 1e-12 && swept.normal == DVec3::NEG_X);
}

#[test]
fn picks_of_a_turned_model_agree_with_the_reference_ray_cast_far_from_the_origin() {
    let cells = VoxelBox::new(IVec3::splat(-6), IVec3::splat(6));
    let is_solid =
        |at: IVec3| random::<1>(at.as_i64vec3().into())[0] < 0.05 || at.abs().element_sum() > 15;
    let model = Geometry::model(cells.iter().filter(|&at| is_solid(at)).map(|at| (at, STONE)));
    let mut object = Object::new(model.unwrap()).at(dvec3(1e9, 50.0, -1e9));
    (object.rotation, object.scale) =
        (DQuat::from_scaled_axis(dvec3(0.3, 1.0, -0.6)), dvec3(0.5, 0.3, 0.4));
    let (to_world, centre) = (object.to_world().unwrap(), object.position);
    let mut scene = Scene::new(World::empty().unwrap());
    scene.spawn(object);

    let mut met = 0;
    for index in 0..2000 {
        let [start, aim] = [1, 2].map(|seed| DVec3::from(random([index, seed, 0])) - 0.5);
        let probe = ray(
            centre + 20.0 * start.normalize(),
            (4.0 * aim - 20.0 * start.normalize()).normalize(),
        );
        let to_own = to_world.matrix3.inverse();
        let origin = to_own * (probe.origin - to_world.translation);
        let own = Ray { origin, direction: to_own * probe.direction, ..probe };
        let expected = cast_ray(own, cells, |at| MaterialId(is_solid(at).into()));
        let found = scene.pick(probe, |_| true);
        assert_eq!(found.is_some(), expected.is_some(), "ray {index}");
        if let Some((found, expected)) = found.zip(expected) {
            let normal = to_own.transpose() * expected.face.unwrap().normal().as_dvec3();
            assert!((found.distance - expected.distance).abs() < 1e-6);
            assert!(found.normal.abs_diff_eq(normal.normalize(), 1e-9));
            met += 1;
        }
    }
    assert!((500..1500).contains(&met), "{met}");
}

#[test]
fn a_swept_box_meets_corners_edges_and_curves_where_geometry_says() {
    let mut scene = Scene::new(World::empty().unwrap());
    let mut diamond = Object::new(Geometry::model([(IVec3::ZERO, STONE)]).unwrap()).scaled(2.0);
    diamond.rotation = DQuat::from_rotation_y(FRAC_PI_4);
    scene.spawn(diamond);
    field(&mut scene, Sdf::sphere(3.0), DVec3::Y * 50.0);
    let voxels = Geometry::voxelised_field(Sdf::sphere(2.4), 1.0, STONE).unwrap();
    scene.spawn(Object::new(voxels).at(DVec3::Y * 100.0));
    let stop = |y: f64, z: f64| {
        let contact = scene.sweep(ray(dvec3(-10.0, y, z), DVec3::X), DVec3::ONE, |_| true).unwrap();
        contact.map(|contact| (contact.position.x, contact.normal))
    };

    // The diamond's edge against the box's face, and then the box's edge against the diamond's face.
    let (x, normal) = stop(0.0, 0.0).unwrap();
    assert!((x + SQRT_2 + 0.5).abs() < 1e-9 && normal.abs_diff_eq(DVec3::NEG_X, 1e-9));
    let (x, normal) = stop(0.0, 1.5).unwrap();
    assert!(
        (x + SQRT_2 - 0.5).abs() < 1e-9 && normal.abs_diff_eq(dvec3(-1., 0., 1.) / SQRT_2, 1e-9)
    );
    assert_eq!([stop(0.0, 1.95), stop(1.5, 0.0)], [None, None]);

    let (x, normal) = stop(50.0, 2.3).unwrap();
    assert!(
        (x + 2.4 + 0.5).abs() < 0.04 && normal.abs_diff_eq(dvec3(-0.8, 0.0, 0.6), 0.1),
        "{x} {normal}"
    );
    assert_eq!(stop(100.5, 0.5), Some((-2.5, DVec3::NEG_X)));
}

#[test]
fn a_sweep_slides_on_a_floor_finds_overlaps_and_refuses_nonsense() {
    let scene = lawn(&[([40, 0, 40], [41, 1, 41], "stone")]);
    let sweep = |ray, size| scene.sweep(ray, size, |_| true);
    let diagonal =
        sweep(ray(DVec3::splat(0.5), dvec3(1.0, 0.0, 1.0)), DVec3::ONE).unwrap().unwrap();
    assert_eq!(
        diagonal.obstacle,
        Obstacle::Voxel {
            position: IVec3::new(40, 0, 40),
            material: scene.world().material("stone").unwrap()
        }
    );
    assert_eq!(diagonal.distance, 39.0);

    let overlap =
        |y| sweep(ray(DVec3::Y * y, DVec3::ZERO), DVec3::ONE).unwrap().map(|it| it.normal);
    assert_eq!([overlap(0.4), overlap(0.5)], [Some(DVec3::ZERO), None]);
    for (ray, size) in [
        (ray(DVec3::ZERO, DVec3::X), DVec3::splat(65.0)),
        (ray(DVec3::ZERO, DVec3::X), DVec3::NAN),
        (ray(DVec3::NAN, DVec3::X), DVec3::ONE),
        (Ray { max_distance: f64::INFINITY, ..ray(DVec3::ZERO, DVec3::X) }, DVec3::ONE),
    ] {
        assert!(sweep(ray, size).is_err());
    }
}

#[test]
fn a_scene_file_is_met_where_its_clock_and_its_object_put_it() {
    let mut scene = Scene::new(World::empty().unwrap());
    let text = "[[object]]\nsdf = { box = { size = 2 } }\n\
                keyframes = [{ time = 0, position = [0, 0, 0] }, { time = 10, position = [10, 0, 0] }]\n\
                [[object]]\nposition = [-9, 0, 0]\nparticles = { size = 9, gravity = 0 }";
    let id = scene.spawn(Object::new(SceneFile::parse(text, scene.world()).unwrap()));
    for (time, shift, face) in [(0.0, 0.0, -1.0), (4.0, 0.0, 3.0), (4.0, 2.0, 5.0)] {
        (scene.time, scene.object_mut(id).unwrap().position.x) = (time, shift);
        let contact = scene.pick(ray(DVec3::X * -20.0, DVec3::X), |_| true).unwrap();
        assert!(
            contact.obstacle == Obstacle::Object(id) && (contact.position.x - face).abs() < 1e-9
        );
    }
}

#[test]
fn the_fastest_fall_ends_on_a_floor_one_voxel_thick() {
    let world = World::empty().unwrap();
    let corner = IVec3::new(999_999_998, -8, -1_000_000_002);
    world.fill(VoxelBox::new(corner, corner + IVec3::new(4, 1, 4)), STONE).unwrap();
    let (scene, start) = (Scene::new(world), dvec3(1e9, 500.0, -1e9));
    let mut walker = Walker::new(Body::default(), start).unwrap();
    (0..60).for_each(|_| walker.advance(&scene, DVec2::ZERO, 0.0, 0.25));
    assert!((walker.feet.y + 7.0).abs() < TOUCH && walker.is_on_ground());
}

#[test]
fn one_voxel_is_a_step_and_two_are_a_wall_even_for_a_jump() {
    let stepped = person_walked_east(&lawn(&[ledge(1)]));
    assert!(stepped.x > 12.0 && (stepped.y - 1.0).abs() < TOUCH, "{stepped}");
    for lift in [0.0, 1.0] {
        let stopped = walked_east(&lawn(&[ledge(2)]), Body::default(), DVec3::ZERO, lift);
        assert!((stopped.x - 2.7).abs() < TOUCH, "{stopped}");
    }
}

#[test]
fn a_step_under_a_low_ceiling_is_a_wall_and_a_slab_is_half_a_step() {
    assert!(person_walked_east(&lawn(&[ledge(1), ([-2, 2, -2], [30, 3, 2], "stone")])).x < 3.0);
    let feet = person_walked_east(&lawn(&[([3, 0, -2], [30, 1, 2], "half")]));
    assert!(feet.x > 12.0 && (feet.y - 0.5).abs() < TOUCH, "{feet}");
}

#[test]
fn a_small_body_goes_under_what_a_giant_steps_over() {
    let scene = lawn(&[([3, 1, -9], [4, 3, 9], "stone")]);
    let [small, person, giant] = [0.5, 1.0, 3.0]
        .map(|size| walked_east(&scene, Body::default().scaled(size), DVec3::ZERO, 0.0));
    assert!(small.x > 12.0 && person.x < 3.0 && giant.x > 12.0, "{small} {person} {giant}");
    assert!(Walker::new(Body::default().scaled(-1.0), DVec3::ZERO).is_err());
}

#[test]
fn a_jump_clears_one_voxel_at_any_frame_rate() {
    let scene = lawn(&[]);
    for frames_a_second in [10, 60, 500] {
        let mut walker = Walker::new(Body::default(), DVec3::ZERO).unwrap();
        let heights = (0..frames_a_second).map(|_| {
            walker.advance(&scene, DVec2::ZERO, 1.0, 1.0 / f64::from(frames_a_second));
            walker.feet.y
        });
        let highest = heights.fold(0.0, f64::max);
        assert!((1.25..1.45).contains(&highest), "{highest}");
    }
}

#[test]
fn the_buried_rise_and_swimmers_climb_ashore() {
    let risen = walked_east(&lawn(&[]), Body::default(), DVec3::Y * -20.0, 0.0);
    assert!(risen.y.abs() < TOUCH, "{risen}");
    let lake = lawn(&[([-5, -9, -5], [3, 0, 5], "water")]);
    let ashore = walked_east(&lake, Body::default(), DVec3::Y * -3.0, 1.0);
    assert!(ashore.x > 4.0 && ashore.y > -TOUCH, "{ashore}");
}

#[test]
fn a_walker_climbs_a_ramp_stops_at_a_leaning_wall_and_passes_what_is_not_solid() {
    let slope = |degrees: f64| {
        let mut scene = lawn(&[]);
        let plank =
            Sdf::cuboid(dvec3(40.0, 0.2, 6.0)).turned(DQuat::from_rotation_z(degrees.to_radians()));
        let id = field(&mut scene, plank, dvec3(4.0, -0.1, 0.0));
        (scene, id)
    };
    let on_ramp = person_walked_east(&slope(25.0).0);
    let expected = (on_ramp.x + 0.3 - 4.0) * 25_f64.to_radians().tan();
    assert!(on_ramp.x > 10.0 && (on_ramp.y - expected).abs() < 0.1, "{on_ramp}");

    let (mut scene, wall) = slope(80.0);
    let stopped = person_walked_east(&scene);
    assert!((3.4..3.7).contains(&stopped.x) && stopped.y < TOUCH, "{stopped}");
    scene.object_mut(wall).unwrap().is_solid = false;
    assert!(person_walked_east(&scene).x > 12.0);
}

#[test]
fn a_rising_object_lifts_a_walker_and_one_that_swallows_it_lets_it_out() {
    let mut scene = lawn(&[]);
    let lift = field(&mut scene, Sdf::cuboid(dvec3(3.0, 1.0, 3.0)), DVec3::Y * -0.5);
    let mut walker = Walker::new(Body::default(), DVec3::ZERO).unwrap();
    for _ in 0..50 {
        scene.object_mut(lift).unwrap().position.y += 0.1;
        walker.advance(&scene, DVec2::ZERO, 0.0, 0.05);
    }
    assert!((walker.feet.y - 5.0).abs() < 1e-4, "{}", walker.feet);
    assert_eq!(walker.standing_on(), Some(Obstacle::Object(lift)));

    field(&mut scene, Sdf::sphere(4.0), DVec3::ZERO);
    let out = person_walked_east(&scene);
    assert!(out.x > 12.0 && out.y.abs() < TOUCH, "{out}");
}

/// A lawn with a row of each block along Z, at its X and Y.
fn with_blocks(rows: &[(i32, i32, &str)]) -> Scene {
    let scene = lawn(&[]);
    for &(x, y, state) in rows {
        let material = farvox_world::internal::block_material(state);
        let id = scene.world().update_materials(|table| table.define(material)).unwrap();
        scene
            .world()
            .fill(VoxelBox::new(IVec3::new(x, y, -3), IVec3::new(x + 1, y + 1, 3)), id)
            .unwrap();
    }
    scene
}

#[test]
fn a_walker_climbs_stairs_whose_blocks_are_too_high_for_it() {
    let body = Body { step_height: 0.55, ..Body::default() };
    let highest = |state: &str| {
        let scene = with_blocks(&[
            (2, 0, state),
            (3, 1, state),
            (4, 2, state),
            (5, 3, "stone"),
            (5, 4, "stone"),
        ]);
        walked_east(&scene, body, DVec3::ZERO, 0.0).y
    };
    assert!((highest("oak_stairs[facing=east]") - 3.0).abs() < 1e-3);
    assert!(highest("oak_stairs[facing=west]").abs() < 1e-3);
}

#[test]
fn a_fence_stops_even_a_jump_and_open_gates_and_doors_let_a_walker_by() {
    let reached = |state: &str, lift| {
        let scene = with_blocks(&[
            (3, 0, state),
            (3, 1, if state.contains("door") { state } else { "light" }),
        ]);
        walked_east(&scene, Body::default(), dvec3(0.0, 0.0, 0.55), lift).x
    };
    let fence = "oak_fence[north=true,south=true]";
    for (state, lift, x) in
        [(fence, 0.0, 3.375), (fence, 1.0, 3.375), ("oak_door[facing=west]", 1.0, 3.8125)]
    {
        assert!(
            (reached(state, lift) - (x - 0.3)).abs() < 1e-3,
            "{state}: {}",
            reached(state, lift)
        );
    }
    for state in
        ["oak_fence_gate[facing=east,open=true]", "oak_door[facing=east,open=true]", "ladder"]
    {
        assert!(reached(state, 0.0) > 10.0, "{state}");
    }
}

#[test]
fn a_pick_meets_the_step_of_a_stair_and_passes_a_barrier() {
    let scene = with_blocks(&[(2, 0, "barrier"), (4, 0, "oak_stairs[facing=east]")]);
    let x_at = |y| scene.pick(ray(dvec3(0.0, y, 0.5), DVec3::X), |_| true).unwrap().position.x;
    assert_eq!([x_at(0.25), x_at(0.75)], [4.0, 4.5]);
}
