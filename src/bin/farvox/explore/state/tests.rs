//! Keys and buttons against what they do to the camera and the world.

use farvox::glam::{DVec3, IVec3, Vec3Swizzles};
use farvox::scene::{Geometry, Object, Obstacle, Sdf};
use farvox::world::{Preset, Ray, VoxelBox, VoxelSize};

use super::*;
use crate::explore::bindings::Chord;
use crate::explore::clipboard::Preview;

/// Looks north and down at a world of `preset`, from 4 m up.
fn with_state(preset: &str, test: impl FnOnce(&mut State, &mut Scene)) {
    let mut scene = Scene::new(World::generate(&Preset::load(preset).unwrap(), 0).unwrap());
    let camera = Camera::new([0.5, 4.0, 0.5].into(), [0.5, 0.0, -3.5].into(), 60.0).unwrap();
    test(&mut State::new(&scene, &camera, Preferences::default()), &mut scene);
}

fn tap(state: &mut State, scene: &Scene, key: &str) {
    let chord: Chord = key.parse().unwrap();
    state.press(scene, chord.into());
    state.input.release(chord.button);
    state.finish_edit();
}

fn eye_after(state: &mut State, scene: &Scene, seconds: u32) -> DVec3 {
    (0..10 * seconds).for_each(|_| state.advance(scene, 0.1));
    state.player.viewpoint().position
}

#[test]
fn an_object_is_stood_on_and_shields_the_ground_under_it() {
    with_state("flat", |state, scene| {
        let table = Geometry::field(Sdf::cuboid(DVec3::new(20.0, 2.0, 20.0)), MaterialId(1));
        scene.spawn(Object::new(table.unwrap()));
        ["F", "MouseLeft"].iter().for_each(|key| tap(state, scene, key));
        assert!((eye_after(state, scene, 1).y - 2.62).abs() < 1e-4);
        assert!(!state.world.has_unsaved_edits());
    });
}

#[test]
fn a_tap_between_two_frames_moves_and_then_the_camera_rests() {
    with_state("flat", |state, scene| {
        tap(state, scene, "D");
        let eye = eye_after(state, scene, 1);
        assert!(eye.x > 1.5 && eye.yz() == DVec2::new(4.0, 0.5), "{eye}");
        assert_eq!(eye_after(state, scene, 1), eye);
    });
}

#[test]
fn a_walker_falls_into_the_hole_that_it_digs_and_cannot_build_in_itself() {
    with_state("flat", |state, scene| {
        tap(state, scene, "F");
        state.player.turn(DVec2::Y * 2.0);
        tap(state, scene, "MouseRight");
        assert!(!state.world.has_unsaved_edits());
        let standing = eye_after(state, scene, 1);
        tap(state, scene, "MouseLeft");
        assert!(eye_after(state, scene, 1).abs_diff_eq(standing - DVec3::Y, 1e-4));
        tap(state, scene, "Ctrl+Z");
        assert!(eye_after(state, scene, 1).abs_diff_eq(standing, 1e-4));
    });
}

#[test]
fn an_empty_world_takes_a_first_sphere_and_has_no_ground_to_walk_on() {
    with_state("empty", |state, scene| {
        ["F", "B", "Minus", "Minus", "MouseRight"].iter().for_each(|key| tap(state, scene, key));
        assert_eq!(state.player.travel(), Travel::Flying);
        assert!(state.messages.notes[0].text.contains("no ground"));
        let summary = state.world.summary(None).unwrap();
        assert_eq!(summary.voxels, 3 * 3 * 3 - 8);
        assert_eq!(state.world.voxel(IVec3::new(0, -1, -4)).unwrap(), state.editor.material());
    });
}

#[test]
fn going_to_a_column_arrives_above_it_and_nonsense_is_refused() {
    with_state("flat", |state, scene| {
        state.go_to("-1e9, 77").unwrap();
        for wrong in ["", "1", "1,2,3,4", "1,e,3", "1e99,0", "0 2e6 0"] {
            assert!(state.go_to(wrong).is_err(), "{wrong}");
        }
        assert_eq!(eye_after(state, scene, 1), DVec3::new(-1e9, go_to::ARRIVAL_HEIGHT, 77.0));
    });
}

#[test]
fn a_fly_through_goes_on_until_a_key_takes_over() {
    with_state("flat", |state, scene| {
        tap(state, scene, "T");
        assert!(eye_after(state, scene, 5).z < -250.0 && state.player.travel() == Travel::Touring);
        tap(state, scene, "W");
        assert_eq!(eye_after(state, scene, 1), eye_after(state, scene, 1));
    });
}

/// A closed room, 6 by 3 by 6 m inside, with a table in its middle. The camera is at `eye`, and looks
/// north.
fn with_room(size: VoxelSize, eye: DVec3, test: impl FnOnce(&mut State, &Scene)) {
    let world = World::empty_with(size).unwrap();
    for (min, max, name) in [
        ([-4.0, -1.0, -4.0], [4.0, 4.0, 4.0], "plaster"),
        ([-3.0, 0.0, -3.0], [3.0, 3.0, 3.0], "air"),
        ([-1.0, 0.0, -1.0], [1.0, 1.0, 1.0], "planks"),
    ] {
        let [min, max] = [min, max].map(|corner| size.voxel_at(corner.into()));
        world.fill(VoxelBox::new(min, max), world.material(name).unwrap()).unwrap();
    }
    let (scene, camera) = (Scene::new(world), Camera::new(eye, eye - DVec3::Z, 60.0).unwrap());
    test(&mut State::new(&scene, &camera, Preferences::default()), &scene);
}

#[test]
fn walking_from_outside_a_model_starts_on_its_floor() {
    for size in VoxelSize::all() {
        with_room(size, DVec3::splat(12.0), |state, scene| {
            assert_eq!(state.player.speed(), 4.5);
            tap(state, scene, "F");
            let eye = eye_after(state, scene, 1);
            assert!((eye.y - 1.62).abs() < 1e-4 && eye.xz().length() < 2.0, "{eye} at {size}");
        });
    }
}

#[test]
fn walking_from_beside_a_wall_starts_clear_of_it_and_not_on_the_roof() {
    with_room(VoxelSize::FINEST, DVec3::new(2.95, 2.0, 0.0), |state, scene| {
        tap(state, scene, "F");
        assert_eq!(state.player.body().size().y, 29);
        assert!(eye_after(state, scene, 1).abs_diff_eq(DVec3::new(2.55, 1.62, 0.0), 1e-4));
    });
}

#[test]
fn positions_and_brushes_are_in_metres_at_every_size() {
    for size in VoxelSize::all() {
        with_room(size, DVec3::ZERO, |state, scene| {
            assert_eq!(state.editor.radius_in_metres(), 3.0);
            (0..40).for_each(|_| tap(state, scene, "Equal"));
            assert_eq!(state.editor.radius_in_metres(), (32.0 * size.metres()).max(8.0));
            (0..40).for_each(|_| tap(state, scene, "Minus"));
            assert_eq!(state.editor.radius_in_metres(), size.metres());

            state.go_to("3.5, -3.5").unwrap();
            assert_eq!(eye_after(state, scene, 1).y, 4.0 + go_to::ARRIVAL_HEIGHT);
            state.go_to("1e8, 0, -1e8").unwrap();
            assert_eq!(eye_after(state, scene, 1), DVec3::new(1e8, 0.0, -1e8));
            assert_eq!(state.go_to("0, 70000, 0").is_err(), size == VoxelSize::FINEST);
        });
    }
}

#[test]
fn a_voxel_that_is_placed_on_a_wall_is_painted_and_smoothed_away() {
    with_room(VoxelSize::FINEST, DVec3::new(0.03, 1.53, 0.0), |state, scene| {
        let mut after = |keys: &[&str]| {
            keys.iter().for_each(|key| tap(state, scene, key));
            let [stud, wall] = [-48, -49].map(|z| state.world.voxel(IVec3::new(0, 24, z)).unwrap());
            [stud, wall].map(|id| state.world.materials().get(id).unwrap().name.clone())
        };
        assert_eq!(after(&["MouseRight"]), ["stone", "plaster"]);
        assert_eq!(after(&["R", "R", "3", "MouseLeft"]), ["brick", "brick"]);
        assert_eq!(after(&["R", "MouseRight"]), ["air", "brick"]);
        assert_eq!(after(&["Ctrl+Z", "Ctrl+Z"]), ["stone", "plaster"]);
    });
}

#[test]
fn nothing_moves_or_digs_behind_a_screen_or_with_the_second_click_of_a_double_one() {
    with_state("flat", |state, scene| {
        for (key, screen) in [("Tab", Screen::Menu(Page::Worlds)), ("M", Screen::Map)] {
            let before = eye_after(state, scene, 1);
            tap(state, scene, key);
            eye_after(state, scene, 1);
            ["W", "MouseLeft", "T"].iter().for_each(|key| tap(state, scene, key));
            assert_eq!((state.screen, eye_after(state, scene, 1)), (screen, before));
            ["Escape", "MouseLeft"].iter().for_each(|key| tap(state, scene, key));
            assert!(state.screen == Screen::World && state.is_captured);
        }
        assert!(!state.world.has_unsaved_edits());
        eye_after(state, scene, 1);
        tap(state, scene, "MouseLeft");
        assert!(state.world.has_unsaved_edits());
    });
}

#[test]
fn a_preview_fills_just_the_voxels_that_a_click_then_pastes_against_any_face() {
    for (size, eye) in [(VoxelSize::METRE, 0.5), (VoxelSize::FINEST, 0.03)] {
        for pitch in [0.0, 1.5, -1.5] {
            with_room(size, DVec3::new(eye, 1.0 + eye, 2.0 + eye), |state, scene| {
                // An L, with air around it.
                let (source, mut scene) = (World::empty().unwrap(), scene.clone());
                for voxel in [[1, 0, 0], [2, 0, 0], [1, 0, 1]] {
                    source
                        .fill(VoxelBox::cell(voxel.into()), source.material("gold").unwrap())
                        .unwrap();
                }
                let clip =
                    Clip::copy(&source, VoxelBox::new(IVec3::ZERO, IVec3::new(3, 1, 2))).unwrap();
                state.clipboard.hold(clip.clone(), Preview::new(&clip, &state.world).unwrap());
                state.player.turn(DVec2::Y * pitch);
                for _ in 0..4 {
                    tap(state, &scene, "Z");
                    state.advance(&scene, 0.1);
                    let ((_, region), face) =
                        (state.placed_clip().unwrap(), state.target.unwrap().face.unwrap());
                    let beside = state.target.unwrap().voxel + face.normal();
                    assert!(region.contains(beside) && !region.contains(beside - face.normal()));

                    let preview = state.clipboard.preview.as_ref().unwrap();
                    let id = scene.spawn(preview.object(region, state.clipboard.quarters, size));
                    tap(state, &scene, "MouseLeft");
                    for voxel in region.iter() {
                        let origin = size.to_metres(voxel.as_dvec3() + DVec3::new(0.5, 1.25, 0.5));
                        let down =
                            Ray { origin, direction: DVec3::NEG_Y, max_distance: size.metres() };
                        let is_shown = scene.pick(down, |it| it == Obstacle::Object(id)).is_some();
                        let is_gold = state.world.voxel(voxel).unwrap()
                            == state.world.material("gold").unwrap();
                        assert_eq!(is_shown, is_gold, "{voxel} at {size}");
                    }
                    scene.remove(id);
                    ["Ctrl+Z", "Ctrl+V"].iter().for_each(|key| tap(state, &scene, key));
                }
            });
        }
    }
}
