//! What an edit of one voxel costs the render thread, between the frames of a fast screen.
//!
//! The frames only upload, and draw nothing. They come 144 times a second on any device, so an edit has as
//! little time to get ready as it has on a graphics card.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::ensure;
use farvox_world::{CHUNK_SIZE, Chunk, ChunkKey, MaterialId, Ray, VoxelBox, World};
use glam::{DVec3, IVec3};
use serde::{Deserialize, Serialize};

use super::frames::WorldView;
use super::statistics::Spread;
use crate::bench::BenchOptions;
use crate::bench::report::table::{Section, figure};
use crate::gpu::{Commands, Gpu};
use crate::render::{Camera, GpuWorld, Output, Setup};

const FRAME: Duration = Duration::from_nanos(1_000_000_000 / 144);
/// The frames from one edit to the next, which is a little quicker than a held button repeats.
const FRAMES_AN_EDIT: u32 = 16;
/// The edited places lie on a sunflower spiral around the camera, out to this many metres. It covers the disc
/// evenly (Vogel, "A Better Way to Construct the Sunflower Head", 1979).
const SPIRAL_RADIUS: f64 = 90.0;
const GOLDEN_ANGLE: f64 = 2.399_963;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct EditsResult {
    pub world: String,
    pub edits: usize,
    /// How many edits filled an empty chunk, or emptied one.
    pub filled_or_emptied: usize,
    /// The render thread's time to send an edit, to wait for it, and to upload in each frame until it shows.
    pub render_thread_ms: Spread,
    /// The editing thread's time, until the edit is ready to upload.
    pub edit_thread_ms: Spread,
    /// How many edits showed only in the frame after the next.
    pub second_frame: usize,
}

/// A voxel and its new material.
type Edit = (IVec3, MaterialId);

/// The render thread of a program that makes its edits on another thread, as `explore` does.
struct EditLoop {
    camera: Camera,
    gpu_world: GpuWorld,
    /// Two frames are in flight, as in the window.
    frames: [Commands; 2],
    orders: Sender<Edit>,
    /// How long each edit has kept its thread busy.
    outcomes: Receiver<farvox_world::Result<Duration>>,
    next_frame: Instant,
}

impl EditLoop {
    /// Waits for the next frame's time, runs it, and gives how long the render thread worked or waited.
    fn frame(
        &mut self,
        before: impl FnOnce(&Self) -> anyhow::Result<()>,
    ) -> anyhow::Result<Duration> {
        thread::sleep(self.next_frame.saturating_duration_since(Instant::now()));
        self.frames.swap(0, 1);
        self.frames[0].begin()?;
        let start = Instant::now();
        self.next_frame = start + FRAME;
        before(self)?;
        self.gpu_world.stream(&mut self.frames[0], &self.camera)?;
        let spent = start.elapsed();
        self.frames[0].submit()?;
        Ok(spent)
    }

    /// Makes one edit. Returns the times of the render thread and the editing thread, and how many frames
    /// passed until it showed. An edit that misses one frame is waited for in the next.
    fn set(&mut self, edit: Edit) -> anyhow::Result<([Duration; 2], u32)> {
        let (mut spent, mut frames) =
            (self.frame(|edit_loop| Ok(edit_loop.orders.send(edit)?))?, 1);
        let mut busy = Duration::ZERO;
        let mut wait = |edit_loop: &Self| {
            busy = edit_loop.outcomes.recv()??;
            Ok(())
        };
        if self.gpu_world.take_edit() {
            wait(self)?;
        } else {
            (spent, frames) = (spent + self.frame(wait)?, 2);
            ensure!(
                self.gpu_world.take_edit(),
                "the edit of {} did not show in two frames",
                edit.0
            );
        }
        (frames..FRAMES_AN_EDIT).try_for_each(|_| self.frame(|_| Ok(())).map(drop))?;
        Ok(([spent, busy], frames))
    }
}

/// Starts the thread that makes the edits. It ends when the sender is dropped.
fn start_editing(world: Arc<World>) -> (Sender<Edit>, Receiver<farvox_world::Result<Duration>>) {
    let ((orders, ordered), (done, outcomes)) = (mpsc::channel(), mpsc::channel());
    thread::spawn(move || {
        ordered.into_iter().try_for_each(|(voxel, material)| {
            let start = Instant::now();
            done.send(world.fill(VoxelBox::cell(voxel), material).map(|_| start.elapsed()))
        })
    });
    (orders, outcomes)
}

/// Digs or builds at places that have never been edited, and puts each voxel back in the next edit. Every
/// third place is in the open air.
pub fn run(
    gpu: &Gpu,
    world_view: &WorldView,
    options: &BenchOptions,
) -> anyhow::Result<EditsResult> {
    let places =
        options.frames.map_or(if options.quick { 12 } else { 90 }, |edits| edits.div_ceil(2));
    tracing::info!("Edits: {}", 2 * places);
    let (world, camera) = (Arc::clone(&world_view.world), world_view.camera);
    let render_settings = world_view.render_settings(world_view.base_quality(), options);
    let setup = Setup::new(gpu, render_settings, Output::FRAMES);
    let mut gpu_world = GpuWorld::new(gpu, &world, &setup, &camera, &|_, _| {})?;
    gpu_world.load_all(gpu, &camera, &|_, _| {})?;
    gpu_world.take_edit();
    let frames = [Commands::new(gpu)?, Commands::new(gpu)?];
    let stone = world.material("stone")?;
    let (orders, outcomes) = start_editing(world);
    let mut edit_loop =
        EditLoop { camera, gpu_world, frames, orders, outcomes, next_frame: Instant::now() };

    let (mut render_ms, mut edit_ms, mut filled_or_emptied, mut second_frame) =
        (Vec::new(), Vec::new(), 0, 0);
    for place in 0..places {
        let voxel = voxel_to_edit(&world_view.world, &camera, place, places)?;
        let chunk = world_view.world.chunk(ChunkKey::containing(voxel, 0))?;
        let before = chunk.get(voxel);
        filled_or_emptied += 2 * usize::from(chunk == Chunk::AIR);
        for material in [if before == MaterialId::AIR { stone } else { MaterialId::AIR }, before] {
            let (times, frames) = edit_loop.set((voxel, material))?;
            render_ms.push(times[0].as_secs_f64() * 1e3);
            edit_ms.push(times[1].as_secs_f64() * 1e3);
            second_frame += usize::from(frames > 1);
        }
    }
    Ok(EditsResult {
        world: world_view.name.clone(),
        edits: render_ms.len(),
        filled_or_emptied,
        render_thread_ms: Spread::of(&render_ms),
        edit_thread_ms: Spread::of(&edit_ms),
        second_frame,
    })
}

/// The voxel for a place on the spiral. In turn, it is on the surface, just above it, or two chunks above it.
fn voxel_to_edit(
    world: &World,
    camera: &Camera,
    place: usize,
    places: usize,
) -> anyhow::Result<IVec3> {
    let (radius, angle) =
        (SPIRAL_RADIUS * (place as f64 / places as f64).sqrt(), GOLDEN_ANGLE * place as f64);
    let origin = camera.position() + radius * DVec3::new(angle.cos(), 0.0, angle.sin());
    let below =
        world.cast_ray(Ray { origin, direction: DVec3::NEG_Y, max_distance: SPIRAL_RADIUS })?;
    let surface = below.map_or(world.voxel_size().voxel_at(origin), |hit| hit.voxel);
    Ok(surface + IVec3::Y * [0, 1, 2 * CHUNK_SIZE][place % 3])
}

pub fn summarise(result: &EditsResult) -> Section {
    let EditsResult { world, edits, filled_or_emptied, second_frame, .. } = result;
    let mut section =
        Section::facts(&format!("{edits} edits of one voxel in {world}, at 144 frames a second"));
    for (name, ms) in
        [("render thread", result.render_thread_ms), ("edit thread", result.edit_thread_ms)]
    {
        let [median, p5, p95] = [ms.median, ms.p5, ms.p95].map(figure);
        section.row(name, [format!("{median} ms (p5 {p5}, p95 {p95})")]);
    }
    section.row("fill or empty a chunk", [filled_or_emptied.to_string()]);
    section.row(
        "shown",
        [format!("{} in the next frame, {second_frame} in the one after", edits - second_frame)],
    );
    section
}
