//! How the world gets onto the GPU: streamed around a moving camera, or loaded once at full detail.

use std::sync::Arc;

use farvox_world::World;

use crate::error::Result;
use crate::gpu::{Commands, Gpu};
use crate::render::{Camera, Settings, Setup};
use crate::stream::{
    ExactGrid, ExactRegion, Focus, Hardware, Lamp, Progress, StreamSettings, StreamStats, Streamer,
    WorldImages, WorldSource,
};

/// How many of the nearest lamps an exact load keeps to choose its lights from.
const EXACT_LAMPS: usize = 4096;

pub struct GpuWorld {
    pub images: WorldImages,
    loader: Loader,
}

enum Loader {
    Streamed { streamer: Streamer, settings: StreamSettings },
    Exact { source: WorldSource, load: ExactLoad, stats: StreamStats },
}

/// Everything that decides the contents of an exact load. If any of it changes, the load is repeated.
#[derive(Clone, Copy, PartialEq)]
struct ExactLoad {
    region: ExactRegion,
    revision: u64,
    budget_bytes: u64,
}

impl ExactLoad {
    fn new(gpu: &Gpu, world: &World, settings: &Settings, camera: &Camera) -> Self {
        Self {
            region: ExactRegion::around(world, camera.position(), settings.view_distance),
            revision: world.revision(),
            budget_bytes: settings.gpu_budget.unwrap_or(Hardware::of(gpu).exact_budget_bytes()),
        }
    }
}

fn focus(camera: &Camera, world: &World) -> Result<Focus> {
    let camera = camera.in_voxels(world.voxel_size())?;
    Ok(Focus { position: camera.position(), forward: camera.forward() })
}

impl GpuWorld {
    pub fn new(
        gpu: &Gpu,
        world: &Arc<World>,
        setup: &Setup,
        camera: &Camera,
        progress: Progress<'_>,
    ) -> Result<Self> {
        let focus = focus(camera, world)?;
        if !setup.settings.exact {
            let settings = setup.streaming(gpu, world);
            let (streamer, images) = Streamer::start(gpu, Arc::clone(world), settings, focus)?;
            return Ok(Self { images, loader: Loader::Streamed { streamer, settings } });
        }
        let source = WorldSource::new(Arc::clone(world));
        let load @ ExactLoad { region, budget_bytes, .. } =
            ExactLoad::new(gpu, world, &setup.settings, camera);
        let chunk = |key| Ok(source.chunk(key));
        let ExactGrid { grid, solid_voxels, mut lamps } =
            ExactGrid::load(gpu, chunk, &world.materials(), region, budget_bytes, progress)?;
        Lamp::keep_nearest(&mut lamps, focus.position, EXACT_LAMPS);
        let stats = StreamStats {
            solid_voxels,
            pool_bytes: grid.bytes(),
            detail: region.radius,
            ..StreamStats::default()
        };
        let images = WorldImages { grid: Some(grid), heights: None, lamps };
        Ok(Self { images, loader: Loader::Exact { source, load, stats } })
    }

    /// Starts again if `setup` streams differently, or if an exact load no longer holds what `camera` sees.
    pub fn follow(
        &mut self,
        gpu: &Gpu,
        world: &Arc<World>,
        setup: &Setup,
        camera: &Camera,
        progress: Progress<'_>,
    ) -> Result<()> {
        let suits = match (&self.loader, setup.settings.exact) {
            (Loader::Streamed { settings, .. }, false) => *settings == setup.streaming(gpu, world),
            (Loader::Exact { load, .. }, true) => {
                *load == ExactLoad::new(gpu, world, &setup.settings, camera)
            }
            _ => false,
        };
        // If the last start failed, there are no images, so it is tried again.
        if !suits || self.images.bytes() == 0 {
            // The old images are freed first, so that the budget holds throughout.
            self.images = WorldImages::default();
            *self = Self::new(gpu, world, setup, camera, progress)?;
            self.load_horizon(gpu, camera)?;
        }
        Ok(())
    }

    pub fn load_all(&mut self, gpu: &Gpu, camera: &Camera, progress: Progress<'_>) -> Result<()> {
        let Loader::Streamed { streamer, .. } = &self.loader else { return Ok(()) };
        streamer.load_all(
            gpu,
            &mut self.images,
            focus(camera, streamer.source().world())?,
            progress,
        )
    }

    pub fn load_horizon(&mut self, gpu: &Gpu, camera: &Camera) -> Result<()> {
        let Loader::Streamed { streamer, .. } = &self.loader else { return Ok(()) };
        streamer.load_horizon(gpu, &mut self.images, focus(camera, streamer.source().world())?)
    }

    pub fn stream(&mut self, commands: &mut Commands, camera: &Camera) -> Result<()> {
        let Loader::Streamed { streamer, .. } = &self.loader else { return Ok(()) };
        streamer.follow(focus(camera, streamer.source().world())?);
        streamer.upload(commands, &mut self.images).map(drop)
    }

    /// Whether an edit has reached the GPU since the last call.
    pub fn take_edit(&self) -> bool {
        matches!(&self.loader, Loader::Streamed { streamer, .. } if streamer.take_edit())
    }

    pub fn stats(&self) -> StreamStats {
        match &self.loader {
            Loader::Streamed { streamer, .. } => streamer.stats(),
            Loader::Exact { stats, .. } => *stats,
        }
    }

    pub fn source(&self) -> &WorldSource {
        match &self.loader {
            Loader::Streamed { streamer, .. } => streamer.source(),
            Loader::Exact { source, .. } => source,
        }
    }

    /// How far rays go, in metres.
    pub fn view_distance(&self) -> f64 {
        match self.loader {
            Loader::Streamed { settings, .. } if self.images.heights.is_none() => {
                self.voxel_reach().min(self.in_metres(settings.view_distance))
            }
            Loader::Streamed { settings, .. } => self.in_metres(settings.view_distance),
            Loader::Exact { load, .. } => self.in_metres(load.region.radius),
        }
    }

    /// How far full detail reaches, in metres.
    pub fn detail_distance(&self) -> f64 {
        self.in_metres(self.stats().detail)
    }

    /// How far the coarsest LOD reaches, in metres. It is 0 for an exact load.
    pub fn voxel_reach(&self) -> f64 {
        match self.loader {
            Loader::Streamed { settings, .. } => {
                self.detail_distance() * f64::from(1 << settings.voxel_lods) / 2.0
            }
            Loader::Exact { .. } => 0.0,
        }
    }

    fn in_metres(&self, voxels: f64) -> f64 {
        voxels * self.source().world().voxel_size().metres()
    }
}
