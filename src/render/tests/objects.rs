//! Objects on the GPU, against the CPU reference and against geometry.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use farvox_world::internal::cast_ray;
use farvox_world::{MaterialId, Ray, VoxelBox, World};
use glam::{DVec3, IVec3, UVec2, UVec3, Vec4};
use tempfile::TempDir;

use super::hits::{Seen, look};
use super::studio::{exact, loaded, only, with_file};
use crate::gpu::testing::{on_default_gpu, on_every_gpu};
use crate::gpu::{Bindings, Buffer, Commands, Gpu, Pipeline, ShaderLibrary};
use crate::render::frame::constants::FrameConstants;
use crate::render::resources::objects::{self, ObjectView, Objects};
use crate::render::{
    Camera, DebugView, Effect, Engine, EngineShaders, Lens, Output, Quality, Settings, Shot,
};
use crate::scene::file::tests::known_distances;
use crate::scene::file::{Contents, GroundHeights, Instance, Moment};
use crate::scene::{Figure, Geometry, Object, Scene, SceneFile, Sdf};

const SIZE: UVec2 = UVec2::new(96, 64);

/// A folder for a scene file, and an empty world to show it in.
struct Stage {
    folder: TempDir,
    world: Arc<World>,
}

impl Stage {
    fn new() -> Self {
        Self { folder: TempDir::new().unwrap(), world: Arc::new(World::empty().unwrap()) }
    }

    fn write(&self, scene: &str) -> PathBuf {
        let path = self.folder.path().join("scene.toml");
        fs::write(&path, scene).unwrap();
        path
    }

    /// Writes `model.vox`: specks of five colours, in two clumps with empty bricks between them.
    fn with_model(self) -> Self {
        let source = World::empty().unwrap();
        let colours = ["#ff0000", "#00ff00", "#0000ff", "#ffffff", "#202020"]
            .map(|name| source.material(name).unwrap());
        let region = VoxelBox::new(IVec3::new(-15, -9, -6), IVec3::new(14, 10, 7));
        let brush = |voxel: IVec3| {
            let luck = xxhash_rust::xxh3::xxh3_64(bytemuck::bytes_of(&voxel)) as usize;
            colours.get(luck % 12).copied().filter(|_| (voxel.x + voxel.y).abs() > 10)
        };
        source.paint(region, brush).unwrap();
        source.export(self.folder.path().join("model.vox"), None).unwrap();
        self
    }

    fn renderer(&self, gpu: &Gpu, scene: &str, shot: &Shot) -> Engine {
        let settings = Settings { view: DebugView::Normals, ..exact(Quality::Low) };
        loaded(gpu, self.scene(scene), settings, Output::Still, &shot.camera)
    }

    fn scene(&self, text: &str) -> Scene {
        with_file(&self.world, &self.write(text))
    }
}

/// Looks down -Z at `target` from `distance` away.
fn shot_of(target: DVec3, distance: f64) -> Shot {
    Shot::new(Camera::new(target + DVec3::new(0.3, 0.2, distance), target, 40.0).unwrap(), SIZE)
}

/// The reference ray cast, in the space of a model's or a voxelised field's cells.
fn reference(scene: &Contents, instance: &Instance, ray: Ray) -> Option<(f64, DVec3, MaterialId)> {
    let figure = &*scene.figures[instance.figure];
    let cell = if let Figure::Field(field) = figure { field.voxel_size.unwrap() } else { 1.0 };
    let to_cells = (instance.to_world.matrix3 * cell).inverse();
    let origin = to_cells * (ray.origin - instance.to_world.translation);
    let own_ray = Ray { origin, direction: to_cells * ray.direction, ..ray };
    let hit = cast_ray(own_ray, VoxelBox::new(IVec3::splat(-24), IVec3::splat(24)), |voxel| {
        figure.material_at((voxel.as_dvec3() + 0.5) * cell, instance.material).unwrap_or_default()
    })?;
    let normal = to_cells.transpose() * hit.face?.normal().as_dvec3();
    Some((hit.distance, normal.normalize(), hit.material))
}

#[test]
fn turned_models_and_voxelised_fields_match_the_reference_anywhere_in_the_world() {
    let stage = Stage::new().with_model();
    on_every_gpu(|gpu| {
        for far in [0.0, 1e9] {
            let copies: Vec<String> = (0..12_i32)
                .map(|n| {
                    let (x, y, z) = (n % 4 * 9 - 13, n / 4 * 8 - 8, n * 5 % 7);
                    format!(
                        "{{ position = [{x}, {y}, {z}], rotation = [{}, {}, {}] }}",
                        n * 37,
                        n * 101,
                        n * 59
                    )
                })
                .collect();
            let text = format!(
                "[[object]]\nposition = [{far}, 0, -{far}]\nspin = [0, 0, 5]\n\
                 [[object.child]]\nmodel = 'model.vox'\nscale = [0.3, 0.4, 0.5]\ncopies = [{}]\n\
                 [[object.child]]\nsdf = {{ torus = {{ major_radius = 9, minor_radius = 1.6 }} }}\n\
                 voxel_size = 0.5\nrotation = [70, 20, 0]\nposition = [0, 0, 9]",
                copies.join(", ")
            );
            let shot = Shot { time: 1.5, ..shot_of(DVec3::new(far, 0.0, -far), 45.0) };
            let pixels = look(&mut stage.renderer(gpu, &text, &shot), &shot);

            let scene = SceneFile::load(stage.write(&text), &stage.world).unwrap().0;
            let snapshot = scene
                .snapshot(Moment::at(shot.time), &stage.world, &mut GroundHeights::default())
                .unwrap();
            let wrong = pixels.iter().filter(|seen| {
                let hits = snapshot
                    .instances
                    .iter()
                    .filter_map(|instance| reference(&scene, instance, seen.ray));
                !hits.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(
                    seen.distance.is_infinite(),
                    |(distance, normal, material)| {
                        (seen.distance - distance).abs() < 2e-3
                            && seen.normal.distance(normal) < 1e-3
                            && seen.material == material
                    },
                )
            });
            let (wrong, met) =
                (wrong.count(), pixels.iter().filter(|seen| seen.distance.is_finite()).count());
            // A ray within rounding of an edge may take either side.
            assert!(wrong <= 3 && met > 2000, "{wrong} of {met} differ, {far} from the origin");
        }
    });
}

#[test]
fn fields_give_the_distances_of_geometry() {
    const PROBE: &str = "#version 450
        #include \"lib/objects/sdf.glsl\"
        layout(std430) buffer Points { vec4 points[]; };
        void main() {
            vec4 point = points[gl_LocalInvocationIndex];
            Instance instance = instance_at(uint(point.w));
            points[gl_LocalInvocationIndex].w = field_distance(instance_field(instance), own_position(instance, point.xyz));
        }";
    let (mut text, mut points, mut expected) = (String::new(), Vec::new(), Vec::new());
    for (index, (sdf, answers)) in known_distances().into_iter().enumerate() {
        text += &format!("[[object]]\nsdf = {sdf}\n");
        points.extend(answers.iter().map(|(point, _)| point.as_vec3().extend(index as f32)));
        expected.extend(answers.iter().map(|&(_, distance)| distance as f32));
    }
    points.resize(64, Vec4::ZERO);
    let stage = Stage::new();
    on_every_gpu(|gpu| {
        let (scene, shot) = (stage.scene(&text), shot_of(DVec3::ZERO, 0.5));
        let view =
            ObjectView { shot: &shot, previous_time: None, kinds: scene.kinds(), shader: None };
        let (mut objects, mut library) =
            (Objects::new(gpu, &scene).unwrap(), ShaderLibrary::embedded());
        library.declare::<Lens>().declare::<FrameConstants>().insert("probe", "probe", PROBE);
        crate::stream::WorldLayout::exact(scene.world().voxel_size()).configure(&mut library);
        objects::configure(&mut library, view.kinds, None);
        let (pipeline, buffer) =
            (Pipeline::new(gpu, &library, "probe").unwrap(), Buffer::of::<Vec4>(gpu, 64).unwrap());
        let found = Commands::new(gpu).unwrap().run(|commands| {
            let mut bindings = Bindings::default();
            objects.update(commands, &scene, view)?;
            objects.bind(&mut bindings);
            commands.write_buffer(&buffer, &points)?;
            bindings.set("frame", &Buffer::of::<FrameConstants>(gpu, 1)?);
            commands.dispatch(&pipeline, bindings.set("points", &buffer), UVec3::ONE)?;
            anyhow::Ok(commands.read_buffer(&buffer)?)
        });
        for (found, expected) in found.unwrap().values::<Vec4>().into_iter().zip(&expected) {
            assert!((found.w - expected).abs() < 1e-4, "{found} should end in {expected}");
        }
    });
}

#[test]
fn a_smooth_sphere_has_its_true_depth_and_normals_within_each_method_s_error() {
    let (stage, shot) = (Stage::new(), shot_of(DVec3::ZERO, 18.0));
    on_default_gpu(|gpu| {
        // The taps are a tenth of the radius away.
        for (method, most) in [("tetrahedron", 0.04), ("forward", 0.075), ("central", 0.002)] {
            let text = format!(
                "[[object]]\nsdf = {{ sphere = {{ radius = 5 }} }}\nrotation = [10, 30, 0]\n\
                 finish = {{ normals = '{method}', normal_epsilon = 0.5 }}"
            );
            let mut worst = 0.0_f64;
            for Seen { ray, distance, normal, .. } in
                look(&mut stage.renderer(gpu, &text, &shot), &shot)
            {
                let closest = -ray.origin.dot(ray.direction);
                let off_centre = (ray.origin + closest * ray.direction).length();
                if off_centre < 4.95 {
                    let expected = closest - (25.0 - off_centre * off_centre).sqrt();
                    assert!((distance - expected).abs() < 2e-3, "{distance} for {expected}");
                    worst = worst.max(normal.angle_between(ray.origin + expected * ray.direction));
                } else if off_centre > 5.0 {
                    assert!(distance.is_infinite());
                }
            }
            assert!((most / 4.0..most).contains(&worst), "{method} is off by {worst}");
        }
    });
}

#[test]
fn rounded_voxels_join_their_neighbours_and_let_rays_past_their_corners() {
    let stage = Stage::new();
    let [pebble, stone] = ["pebble", "stone"].map(|name| stage.world.material(name).unwrap());
    stage.world.fill(VoxelBox::new(IVec3::splat(-1), IVec3::ONE), pebble).unwrap();
    stage.world.fill(VoxelBox::new(IVec3::new(-9, -9, -4), IVec3::new(9, 9, -3)), stone).unwrap();
    let (block, shot) = (Sdf::rounded_cuboid(DVec3::splat(2.0), 0.35), shot_of(DVec3::ZERO, 4.5));
    on_default_gpu(|gpu| {
        let mut past_corners = 0;
        for Seen { ray, distance, material, .. } in look(&mut stage.renderer(gpu, "", &shot), &shot)
        {
            let at = |along: f64| ray.origin + along * ray.direction;
            let mut before = (0..500).map(|step| at(distance * f64::from(step) / 500.0));
            assert!(before.clone().all(|point| block.distance(point) > -1e-3));
            if material == pebble {
                assert!(block.distance(at(distance)).abs() < 1e-3);
            } else {
                assert_eq!(material, stone);
                past_corners += usize::from(before.any(|point| point.abs().max_element() < 1.0));
            }
        }
        assert!(past_corners > 100, "{past_corners}");
    });
}

#[test]
fn one_file_takes_the_place_of_another_and_both_leave_the_world_alone() {
    let (stage, shot) = (Stage::new(), shot_of(DVec3::ZERO, 20.0));
    let ball = |radius: i32| {
        format!("[[object]]\nmaterial = '#123456'\nsdf = {{ sphere = {{ radius = {radius} }} }}")
    };
    on_default_gpu(|gpu| {
        let mut renderer = stage.renderer(gpu, &ball(1), &shot);
        for (radius, depth) in [(5, 15.0), (8, 12.0)] {
            renderer.scene = stage.scene(&ball(radius));
            let middle = &look(&mut renderer, &shot)[(SIZE.x * (SIZE.y + 1) / 2) as usize];
            assert_eq!(middle.distance.round(), depth);
        }
        // A colour that the world gains takes the id that the scene's had.
        let gained = stage.world.material("#abcdef").unwrap();
        let seen = look(&mut renderer, &shot).into_iter().find(|seen| seen.distance.is_finite());
        assert_eq!(seen.unwrap().material.0, gained.0 + 1);
        assert_eq!(stage.world.materials().find("#123456"), None);
    });
}

/// An object that passes a still camera must look as a still one does to a passing camera.
#[test]
fn a_moving_object_keeps_its_history_and_leaves_no_trail() {
    const SPEED: f64 = 0.7;
    const NO_MOTION: &str = "vec3 motion_at(ivec2 pixel) { return vec3(0.0); } bool was_moving_at(vec2 uv) { return false; }";
    let stage = Stage::new().with_model();
    fs::create_dir(stage.folder.path().join("lib")).unwrap();
    fs::write(stage.folder.path().join("lib/motion.glsl"), NO_MOTION).unwrap();
    on_default_gpu(|gpu| {
        let model =
            Geometry::load_model(stage.folder.path().join("model.vox"), &stage.world).unwrap();
        let last_frame = |object_speed: f64,
                          is_from_code: bool,
                          shaders: Option<EngineShaders>|
         -> Vec<[u8; 4]> {
            let text = format!(
                "[[object]]\nmodel = 'model.vox'\nrotation = [0, 20, 10]\n\
                 keyframes = [{{ time = 0, position = [0, 0, 0] }}, {{ time = 100, position = [{}, 0, 0] }}]",
                100.0 * object_speed
            );
            let mut scene = stage.scene(if is_from_code { "" } else { &text });
            let id = is_from_code.then(|| scene.spawn(Object::new(&model)));
            let settings = Settings {
                engine_shaders: shaders,
                effects: only(&[Effect::AntiAliasing]),
                ..Settings::lean(Quality::Low)
            };
            let shot = |time: f64| Shot {
                time,
                ..shot_of(DVec3::X * (object_speed - SPEED) * time, 50.0)
            };
            let mut renderer = loaded(gpu, scene, settings, Output::FRAMES, &shot(0.0).camera);
            let mut commands = Commands::new(gpu).unwrap();
            let pictures = (0..12).map(|frame| {
                if let Some(object) = id.and_then(|id| renderer.scene.object_mut(id)) {
                    object.position.x = object_speed * f64::from(frame);
                }
                commands.run(|commands| {
                    renderer.stream(commands, &shot(frame.into()).camera)?;
                    let picture = renderer.record(commands, &shot(frame.into()))?;
                    anyhow::Ok(commands.read_image(&picture)?)
                })
            });
            pictures.collect::<anyhow::Result<Vec<_>>>().unwrap()[11].values()
        };
        let without_motion = EngineShaders::load(stage.folder.path()).unwrap();
        for is_from_code in [false, true] {
            let still = last_frame(0.0, is_from_code, None);
            let [tracked, untracked] = [None, Some(without_motion.clone())].map(|shaders| {
                let moving = last_frame(SPEED, is_from_code, shaders);
                let levels = moving.as_flattened().iter().zip(still.as_flattened());
                levels.filter(|(a, b)| a.abs_diff(**b) > 12).count()
            });
            assert!(
                10 * tracked < untracked,
                "{tracked} levels differ, and {untracked} with no motion"
            );
        }
    });
}
