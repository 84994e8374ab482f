//! farvox's side of a race against another tracer in `benches/`: the default kernel on a scene of the
//! suite, and the primary passes of a real frame.

use std::sync::Arc;

use farvox_world::internal::{NO_GROUND, TILE_SIZE, TileKey};
use farvox_world::{ChunkKey, VoxelBox, World};
use glam::{DVec3, IVec2, IVec3, UVec2, Vec3, Vec3Swizzles};
use rustc_hash::FxHashMap;

use super::frames::PRIMARY_PASSES;
use super::stage::Stage;
use super::tracer::{BenchView, HitTexel, PoseView, Tracer};
use super::variant::{KernelVariant, Rays};
use crate::bench::scenes::BenchScene;
use crate::gpu::{Commands, Gpu, GpuOptions, ShaderLibrary};
use crate::render::{Camera, Engine, Lens, Output, ProbeRay, Quality, Settings, Setup, Shot};
use crate::scene::Scene;
use crate::stream::{Hardware, StreamSettings, surface_height};

/// The best device, or the one that `FARVOX_DEVICE` names.
fn open_device() -> anyhow::Result<Gpu> {
    let device = std::env::var("FARVOX_DEVICE").ok();
    Ok(Gpu::headless(&GpuOptions { device, validate: false })?)
}

pub struct KernelTimer {
    stage: Stage,
    /// One for each of `Rays::ALL`.
    tracers: Vec<Tracer>,
    commands: Commands,
    gpu: Gpu,
}

impl KernelTimer {
    pub fn new(scene: &BenchScene, size: UVec2) -> anyhow::Result<Self> {
        let gpu = open_device()?;
        let stage = Stage::new(&gpu, scene, size, Hardware::of(&gpu).exact_budget_bytes())?;
        let tracer = |rays| {
            let variant =
                KernelVariant { prepass: rays == Rays::Primary, ..KernelVariant::standard() };
            Tracer::new(&gpu, ShaderLibrary::embedded(), stage.exact.grid.layout(), &variant, rays)
        };
        let tracers: Vec<Tracer> = Rays::ALL.into_iter().map(tracer).collect::<Result<_, _>>()?;
        let mut commands = Commands::new(&gpu)?;
        stage.find_surfaces(&mut commands, &tracers[Rays::Primary as usize])?;
        Ok(Self { stage, tracers, commands, gpu })
    }

    pub fn device(&self) -> &str {
        &self.gpu.info().name
    }

    pub fn gpu_bytes(&self) -> u64 {
        self.stage.exact.grid.bytes()
    }

    /// The primary rays of a pose, in world space.
    pub fn lens(&self, pose: usize) -> Lens {
        let PoseView { anchor, constants: BenchView { mut lens, .. }, .. } = self.stage.views[pose];
        lens.origin += anchor.as_vec3();
        lens
    }

    /// For each pixel of a pose, its ray in world space and what the kernel hit, or `None` if it has no ray.
    pub fn rays(
        &mut self,
        kind: Rays,
        pose: usize,
    ) -> anyhow::Result<Vec<Option<(ProbeRay, HitTexel)>>> {
        let PoseView { anchor, constants, ref surfaces } = self.stage.views[pose];
        let constants = BenchView { sample_stride: 1, ..constants };
        let view = PoseView { anchor, constants, surfaces: surfaces.clone() };
        let (tracer, stage) = (&self.tracers[kind as usize], &self.stage);
        let found = tracer.inspect(&mut self.commands, stage.voxels(), &view, &stage.hits)?;
        let rays = found.samples.into_iter().zip(found.steps).map(|(sample, steps)| {
            let ray = ProbeRay { origin: sample.ray.origin + anchor.as_vec3(), ..sample.ray };
            steps.map(|_| {
                (ray, [sample.hit.t.to_bits(), sample.hit.material | (sample.hit.face << 16)])
            })
        });
        Ok(rays.collect())
    }

    /// The milliseconds that it takes to trace every pose once.
    pub fn time_poses(&mut self, kind: Rays) -> anyhow::Result<f64> {
        Ok(self.stage.time_poses(&mut self.commands, &self.tracers[kind as usize])?.iter().sum())
    }
}

/// A streamed world from its own viewpoint, at the quality that the window has with no GPU. Positions are
/// relative to the voxel that the camera is in.
pub struct FrameTimer {
    world: Arc<World>,
    engine: Engine,
    streaming: StreamSettings,
    shot: Shot,
    commands: Commands,
}

impl FrameTimer {
    pub fn new(world: Arc<World>, size: UVec2) -> anyhow::Result<Self> {
        let gpu = open_device()?;
        let aspect = f64::from(size.x) / f64::from(size.y);
        let camera = Camera::overlooking(&world, Camera::DEFAULT_FOV, aspect)?;
        let setup = Setup::new(&gpu, Settings::lean(Quality::Low), Output::FRAMES);
        let streaming = setup.streaming(&gpu, &world);
        let mut engine = Engine::new(&gpu, Scene::new(Arc::clone(&world)), setup, &camera)?;
        engine.load_all(&camera, &|_, _| {})?;
        let (shot, commands) = (Shot::new(camera, size), Commands::new(&gpu)?);
        Ok(Self { world, engine, streaming, shot, commands })
    }

    pub fn anchor(&self) -> IVec3 {
        self.shot.camera.anchor()
    }

    pub fn lens(&self) -> Lens {
        self.shot.camera.lens(self.shot.size, self.anchor())
    }

    pub fn view_distance(&self) -> f32 {
        self.streaming.view_distance as f32
    }

    /// The chunks that are drawn, at every LOD.
    pub fn chunks(&self) -> Vec<ChunkKey> {
        self.streaming.drawn_chunks(self.shot.camera.position())
    }

    /// The corners of each patch of the height field that is not covered by voxels. Heights under the sea are
    /// raised to its surface.
    pub fn far_patches(&self) -> anyhow::Result<Vec<[Vec3; 4]>> {
        let Some(shape) = self.streaming.layout().heights else { return Ok(Vec::new()) };
        let (anchor, sea) = (self.anchor(), self.world.sea_level().map_or(NO_GROUND, |y| y as f32));
        let mut tiles = FxHashMap::default();
        let mut corner = |level: u8, sample: IVec2| -> anyhow::Result<Vec3> {
            let key = TileKey { level, position: sample.div_euclid(IVec2::splat(TILE_SIZE)) };
            if let std::collections::hash_map::Entry::Vacant(entry) = tiles.entry(key) {
                entry.insert(self.world.height_tile(key)?);
            }
            let within = sample - key.position * TILE_SIZE;
            let height = surface_height(
                &tiles[&key][(within.x + TILE_SIZE * within.y) as usize],
                self.world.voxel_size(),
            );
            let place = ((sample << level) - anchor.xz()).as_vec2() + 0.5;
            Ok(Vec3::new(place.x, height.max(sea) - anchor.y as f32, place.y))
        };

        let parents = self
            .chunks()
            .into_iter()
            .map(|key| ChunkKey::containing(key.bounds().min, self.streaming.voxel_lods));
        let voxel_roots: rustc_hash::FxHashSet<ChunkKey> = parents.collect();
        let is_among_voxels = |point: &Vec3| {
            let voxel = (anchor.as_dvec3() + DVec3::from(*point)).floor().as_ivec3();
            voxel_roots.contains(&ChunkKey::containing(voxel, self.streaming.voxel_lods))
        };
        let mut patches = Vec::new();
        for level in shape.first_level..shape.first_level + shape.levels {
            let reach = IVec3::new(shape.reach(), 0, shape.reach());
            for offset in VoxelBox::new(-reach, reach + IVec3::Y).iter().map(|cell| cell.xz()) {
                let has_finer = offset.abs().max_element() < shape.reach() / 2 - 1;
                if level == shape.first_level || !has_finer {
                    let first = (anchor.xz() >> level) + offset;
                    let [a, b, c, d] = [IVec2::ZERO, IVec2::X, IVec2::ONE, IVec2::Y]
                        .map(|step| corner(level, first + step));
                    let corners = [a?, b?, c?, d?];
                    patches.extend(Some(corners).filter(|all| !all.iter().all(is_among_voxels)));
                }
            }
        }
        Ok(patches)
    }

    /// How far the ray through the middle of each pixel goes; infinite for the sky.
    pub fn distances(&mut self) -> anyhow::Result<Vec<f32>> {
        Ok(self.engine.still(&self.shot, Some(1), &|_, _| {})?.picture.distances().to_vec())
    }

    /// Draws a whole frame, and gives the milliseconds of its primary passes.
    pub fn time_primary_passes(&mut self) -> anyhow::Result<f64> {
        self.commands.run(|commands| self.engine.record(commands, &self.shot))?;
        let passes = self.commands.pass_times();
        anyhow::ensure!(!passes.is_empty(), "this device has no timestamps to tell passes apart");
        Ok(passes.iter().filter(|pass| PRIMARY_PASSES.contains(&pass.label)).map(|p| p.ms).sum())
    }
}
