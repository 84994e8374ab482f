//! Smoothing and recolouring, and the limits on edits in fine worlds.

use farvox_world::glam::{DVec3, IVec3};
use farvox_world::{MaterialId, VoxelBox, VoxelSize, World};

use crate::worlds::{assert_refused, region, voxel_count};

/// An empty world of the finest voxels, with boxes of the materials named.
fn built(boxes: &[([i32; 3], [i32; 3], &str)]) -> World {
    let world = World::empty_with(VoxelSize::FINEST).unwrap();
    boxes.iter().for_each(|&(min, max, name)| fill(&world, min, max, name));
    world
}

fn fill(world: &World, min: [i32; 3], max: [i32; 3], name: &str) {
    world.fill(region(min, max), world.material(name).unwrap()).unwrap();
}

fn lawn() -> World {
    built(&[([-70; 3], [70, -1, 70], "soil"), ([-70, -1, -70], [70, 0, 70], "grass")])
}

fn checksum(world: &World) -> impl PartialEq + std::fmt::Debug + use<> {
    world.summary(None).unwrap().checksum
}

#[test]
fn smoothing_leaves_flat_ground_slopes_and_thin_walls_alone() {
    let (slope, stone) = (built(&[]), MaterialId(1));
    slope.paint(region([-50; 3], [50; 3]), |at| (at.y < at.x).then_some(stone)).unwrap();
    let floor = built(&[([-50, 0, -50], [50, 1, 50], "planks")]);
    let wall = built(&[([3, -50, -50], [5, 50, 50], "brick")]);
    for world in [lawn(), slope, floor, wall] {
        for radius in [0.0, 1.5, 9.0, 40.0] {
            assert_eq!(world.smooth_sphere(DVec3::splat(0.5), radius).unwrap(), VoxelBox::EMPTY);
        }
    }
}

#[test]
fn smoothing_mends_a_lawn_with_its_own_layers_in_one_step_of_undo() {
    let world = lawn();
    let whole = checksum(&world);
    fill(&world, [-2, 0, -2], [2, 5, 2], "stone");
    fill(&world, [0, 5, 0], [1, 7, 1], "tall-grass");
    fill(&world, [10, -4, -2], [14, 0, 2], "air");
    let marred = checksum(&world);
    assert_eq!(world.smooth_sphere(DVec3::ZERO, 60.0).unwrap(), region([-2, -4, -2], [14, 7, 2]));
    // The pit thins the ground around it, but not by enough to lower it.
    assert_eq!(checksum(&world), whole);
    world.undo().unwrap();
    assert_eq!(checksum(&world), marred);
}

#[test]
fn a_bump_under_water_gives_way_to_water_and_nothing_outside_the_sphere_changes() {
    let world = lawn();
    fill(&world, [-70, 0, -70], [70, 3, 70], "water");
    fill(&world, [30, 0, 0], [32, 6, 2], "stone");
    let expected = checksum(&world);
    fill(&world, [0, 0, 0], [2, 6, 2], "stone");
    world.smooth_sphere(DVec3::ZERO, 24.0).unwrap();
    assert_eq!(checksum(&world), expected);
}

#[test]
fn smoothing_rounds_the_corners_of_a_cube_and_keeps_its_faces_far_from_the_origin() {
    let (world, stone) = (built(&[]), MaterialId(1));
    let middle = IVec3::new(1_600_000_000, 0, -1_600_000_000);
    world.fill(VoxelBox::new(middle - 16, middle + 16), stone).unwrap();
    world.smooth_sphere(middle.as_dvec3(), 36.0).unwrap();
    let is_left = |offset: [i32; 3]| world.voxel(middle + IVec3::from(offset)).unwrap() == stone;
    assert_eq!(
        [[15; 3], [-16, -16, 0], [15, 0, 0], [0, -16, 0]].map(is_left),
        [false, false, true, true]
    );
}

#[test]
fn recolouring_changes_just_the_solid_voxels_of_the_sphere() {
    let [world, expected] = [(); 2].map(|()| lawn());
    for world in [&world, &expected] {
        fill(world, [0, 0, 0], [9, 3, 9], "water");
        fill(world, [-9, 0, 0], [-1, 1, 9], "tall-grass");
    }
    let (gold, centre) = (world.material("gold").unwrap(), DVec3::new(0.3, 1.0, -2.0));
    let is_painted = |at: IVec3| at.y < 0 && centre.distance(at.as_dvec3() + 0.5) <= 64.0;
    let changed = expected.paint(region([-70; 3], [70; 3]), |at| is_painted(at).then_some(gold));
    assert_eq!(world.recolour_sphere(centre, 64.0, gold).unwrap(), changed.unwrap());
    assert_eq!(checksum(&world), checksum(&expected));
}

#[test]
fn brushes_refuse_nonsense_and_state_their_limits_in_voxels_and_metres() {
    let world = built(&[]);
    assert_refused(world.smooth_sphere(DVec3::ZERO, 161.0), &["160 voxels", "10 m"]);
    assert_refused(world.smooth_sphere(DVec3::NAN, 1.0), &["finite"]);
    assert_refused(world.recolour_sphere(DVec3::ZERO, 1.0, MaterialId::AIR), &["air"]);
    assert_refused(world.recolour_sphere(DVec3::ZERO, 1.0, MaterialId(60_000)), &["60000"]);
    let too_large = world.fill(region([0; 3], [4000; 3]), MaterialId(1));
    assert_refused(too_large, &["131072", "1,600 voxels", "100 m"]);
    assert_refused(
        world.fill(region([0, 1 << 20, 0], [1, 1 << 21, 1]), MaterialId(1)),
        &["65536 m"],
    );
}

#[test]
fn a_plot_of_100_metres_is_levelled_in_one_edit_of_the_finest_voxels() {
    let world = built(&[([-800, -16, -800], [800, 16, 800], "soil")]);
    // It clears 60 m of height.
    fill(&world, [-800, 0, -800], [800, 960, 800], "air");
    assert_eq!(voxel_count(&world), 1600 * 16 * 1600);
    world.undo().unwrap();
    assert_eq!(voxel_count(&world), 1600 * 32 * 1600);
}
