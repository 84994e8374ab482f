//! The render thread's side of streaming.

use std::cell::Cell;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use farvox_world::{ChunkKey, VoxelBox, VoxelSize, World};
use glam::DVec3;

use super::budget::{fit_clipmap, fit_octree};
use super::clipmap::Clipmap;
use super::octree::{Octree, OctreeShape};
use super::residency::{Focus, Residency, StreamStats, Upload};
use super::workers::{Exchange, Workers};
use super::{HeightField, Progress, VoxelGrid, WorldImages, WorldLayout, WorldSource, distance_to};
use crate::error::{Error, Result, ensure_valid};
use crate::gpu::{Commands, Gpu};

/// The most that one frame uploads, unless a single piece is larger or an edit is waiting.
const UPLOAD_BYTES_PER_FRAME: usize = 3 << 20;
/// The plan is made again once the camera has moved this many voxels or turned this many radians.
const REPLAN_DISTANCE: f64 = 8.0;
const REPLAN_ANGLE: f64 = 0.4;
const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// How much of the world to keep on the GPU.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StreamSettings {
    /// The number of voxel LODs: 0 for no voxels, or else from 2 to 8.
    pub voxel_lods: u8,
    /// How far full detail reaches, in voxels.
    pub detail_distance: f64,
    /// Samples along a side of each level of heights: a power of two, or 0 for no heights.
    pub height_side: u32,
    /// The finest heights are 2^finest_tile_level voxels apart.
    pub finest_tile_level: u8,
    /// Whether the heights trace rivers.
    pub has_rivers: bool,
    /// In voxels.
    pub view_distance: f64,
    pub budget_bytes: u64,
    pub voxel_size: VoxelSize,
}

impl StreamSettings {
    /// What shaders must be compiled for.
    pub fn layout(&self) -> WorldLayout {
        let heights = (self.height_side > 0).then(|| fit_clipmap(self));
        WorldLayout { voxel_lods: self.voxel_lods, heights, voxel_size: self.voxel_size }
    }

    /// The chunks that are drawn once all is loaded for a camera at `centre`, if the budget has room for
    /// them. No two overlap. This is worked out without the octree, so that tests can check streaming against
    /// it.
    pub fn drawn_chunks(&self, centre: DVec3) -> Vec<ChunkKey> {
        let reach = |lod: u8| (self.detail_distance * f64::from(1 << lod)).min(self.view_distance);
        let is_split =
            |key: &ChunkKey| key.lod > 0 && distance_to(key.bounds(), centre) < reach(key.lod - 1);
        let Some(coarsest) = self.voxel_lods.checked_sub(1) else { return Vec::new() };
        let [low, high] = [-1.0, 1.0].map(|side| (centre + side * reach(coarsest)).floor());
        let roots = VoxelBox::new(low.as_ivec3(), high.as_ivec3() + 1).chunks(self.voxel_lods);
        let (mut to_split, mut drawn): (Vec<_>, _) = (roots.filter(is_split).collect(), Vec::new());
        while let Some(parent) = to_split.pop() {
            for child in parent.children() {
                if is_split(&child) { &mut to_split } else { &mut drawn }.push(child);
            }
        }
        drawn
    }
}

/// Keeps what is resident centred on the camera.
pub struct Streamer {
    workers: Workers,
    wanted_detail: Option<f64>,
    /// Whether an edit has been uploaded since the last [`Streamer::take_edit`].
    has_edit: Cell<bool>,
}

impl Streamer {
    /// Starts the workers. They fill the `WorldImages` through [`Streamer::upload`].
    pub fn start(
        gpu: &Gpu,
        world: Arc<World>,
        settings: StreamSettings,
        focus: Focus,
    ) -> Result<(Self, WorldImages)> {
        let StreamSettings { view_distance, budget_bytes, .. } = settings;
        let mut images = WorldImages::default();
        let (mut octree, mut clipmap) = (None, None);
        if let Some(shape) = settings.layout().heights {
            images.heights = Some(HeightField::new(gpu, shape, settings.voxel_size)?);
            clipmap = Some(Clipmap::new(shape));
        }
        if settings.voxel_lods > 0 {
            let shape = OctreeShape {
                lods: settings.voxel_lods,
                detail: settings.detail_distance,
                view_distance,
            };
            let (shape, pool) =
                fit_octree(gpu, shape, world.bounds(), budget_bytes.saturating_sub(images.bytes()));
            images.grid = Some(VoxelGrid::new(gpu, shape.lods, shape.table_size(), pool)?);
            octree = Some(Octree::new(shape, pool, focus.position));
        }
        ensure_valid!(
            images.bytes() <= budget_bytes,
            "this device needs {} MiB for the smallest world: raise `Settings::gpu_budget`",
            images.bytes().div_ceil(1 << 20)
        );
        let wanted_detail = octree.is_some().then_some(settings.detail_distance);
        let workers = Workers::start(
            WorldSource::new(world),
            Residency::new(octree, clipmap, focus, settings.voxel_size),
        )
        .map_err(Error::no_thread)?;
        Ok((Self { workers, wanted_detail, has_edit: Cell::new(false) }, images))
    }

    /// Tells the workers where the camera is. It never waits for them.
    pub fn follow(&self, focus: Focus) {
        self.workers.exchange(|exchange| {
            exchange.is_watching = true;
            if focus.position.distance(exchange.focus.position) > REPLAN_DISTANCE
                || focus.forward.angle_between(exchange.focus.forward) > REPLAN_ANGLE
            {
                exchange.focus = focus;
            }
        });
    }

    /// Records one frame's share of what the workers have ready, and says how many bytes that is.
    pub fn upload(&self, commands: &mut Commands, images: &mut WorldImages) -> Result<usize> {
        self.workers.catch_up_with_edits();
        let uploads =
            self.workers.exchange(|exchange| self.take_uploads(exchange, UPLOAD_BYTES_PER_FRAME));
        let bytes = uploads.iter().map(Upload::bytes).sum();
        self.record(commands, images, uploads).map(|()| bytes)
    }

    /// Takes about `max_bytes` of uploads. But the first tables and every edit must show in the next frame,
    /// so when one is waiting this takes the whole queue.
    fn take_uploads(&self, exchange: &mut Exchange, max_bytes: usize) -> Vec<Upload> {
        let is_urgent = std::mem::take(&mut exchange.is_urgent);
        self.has_edit.set(self.has_edit.get() || is_urgent);
        exchange.take_uploads(if is_urgent { usize::MAX } else { max_bytes })
    }

    /// Waits until all that `focus` needs is on the GPU.
    pub fn load_all(
        &self,
        gpu: &Gpu,
        images: &mut WorldImages,
        focus: Focus,
        progress: Progress<'_>,
    ) -> Result<()> {
        self.load_until(gpu, images, focus, Exchange::is_complete, progress)
    }

    /// Waits until the coarsest heights around `focus` are on the GPU, so that the view has no holes.
    pub fn load_horizon(&self, gpu: &Gpu, images: &mut WorldImages, focus: Focus) -> Result<()> {
        self.load_until(gpu, images, focus, Exchange::has_horizon, &|_, _| {})
    }

    fn load_until(
        &self,
        gpu: &Gpu,
        images: &mut WorldImages,
        focus: Focus,
        is_done: fn(&Exchange) -> bool,
        progress: Progress<'_>,
    ) -> Result<()> {
        let mut commands = Commands::new(gpu)?;
        let mut most_queued = 0;
        loop {
            self.workers.catch_up_with_edits();
            let (is_done, queued, uploads) = self.workers.exchange(|exchange| {
                (exchange.focus, exchange.is_watching) = (focus, false);
                (
                    is_done(exchange),
                    exchange.stats.queued as u64,
                    self.take_uploads(exchange, usize::MAX),
                )
            });
            commands.run(|commands| self.record(commands, images, uploads))?;
            most_queued = queued.max(most_queued);
            progress(most_queued - queued, most_queued);
            if is_done {
                return Ok(());
            }
            thread::sleep(POLL_INTERVAL);
        }
    }

    fn record(
        &self,
        commands: &mut Commands,
        images: &mut WorldImages,
        uploads: Vec<Upload>,
    ) -> Result<()> {
        if self.workers.has_failed() {
            let message = "a thread that generates terrain has panicked, with the message above";
            return Err(Error::Failed(message.to_owned()));
        }
        for upload in uploads {
            commands.pass("upload");
            match (upload, &mut images.grid, &mut images.heights) {
                (Upload::Grid(update), Some(grid), _) => grid.apply(commands, &update)?,
                (Upload::Heights(update), _, Some(heights)) => heights.apply(commands, &update)?,
                (Upload::Lamps(lamps), ..) => images.lamps = lamps,
                _ => unreachable!("the workers make only what `start` gave a place"),
            }
        }
        if self.wanted_detail.is_some_and(|wanted| self.stats().detail < wanted) {
            let notice = "the GPU budget is too small for full detail, so it reaches less far: raise `Settings::gpu_budget` for more";
            self.source().notify(notice.to_owned());
        }
        Ok(())
    }

    /// Whether an edit has been uploaded since the last call.
    pub fn take_edit(&self) -> bool {
        self.has_edit.take()
    }

    pub fn stats(&self) -> StreamStats {
        self.workers.exchange(|exchange| exchange.stats)
    }

    pub fn source(&self) -> &WorldSource {
        self.workers.source()
    }
}
