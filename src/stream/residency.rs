//! The workers' shared plan: what to generate next, and what to send to the GPU. It needs no device.
//!
//! To "publish" is to build new tables and queue their upload. Chunks that have streamed in show only then.

use std::time::{Duration, Instant};

use farvox_world::internal::TileKey;
use farvox_world::{ChunkKey, VoxelBox, VoxelSize};
use glam::DVec3;
use rustc_hash::FxHashMap;

use super::clipmap::{Clipmap, LevelUpdate, PackedTile, tile_touches};
use super::grid::GridUpdate;
use super::lamps::Lamp;
use super::octree::{BuiltTables, Octree, PoolFull, TableJob};
use super::prepare::PreparedChunk;

/// Placed chunks are queued for upload once they add up to this many bytes, so that no frame gets a large
/// piece.
const FLUSH_BYTES: usize = 1 << 20;
/// After a build of the tables, the next waits this many times as long as that one took, and at least
/// `MIN_PUBLISH_INTERVAL`. So building takes at most a sixth of one worker's time.
const PUBLISH_REST_FACTOR: u32 = 5;
const MIN_PUBLISH_INTERVAL: Duration = Duration::from_millis(30);
/// After a move of this many voxels the tables are rebuilt at once, since the camera may have left them.
const JUMP_DISTANCE: f64 = 256.0;
/// How many of the nearest lamps the renderer gets to choose from.
const LAMP_CANDIDATES: usize = 512;
/// A group that is out of view is queued as if it were this many times as far away.
const OUT_OF_VIEW_PENALTY: f64 = 3.0;
/// The cosine of the widest angle from the view's axis that counts as in view.
const IN_VIEW_COSINE: f64 = 0.6;
/// Jobs are sorted by remoteness: a group's distance as a share of its LOD's reach. The coarsest heights come
/// before every group, and each finer level counts as this much more remote.
const HEIGHT_LEVEL_PRIORITY: f64 = 0.06;

/// Each LOD that is finer than a metre is queued as if it were this many times as far away as the next. A fast
/// camera outruns those LODs, and must not starve the coarser ones, which fill most of its view.
const FINE_LOD_PENALTY: f64 = 1.4;

/// What streaming centres on, in voxels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Focus {
    pub position: DVec3,
    pub forward: DVec3,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Job {
    /// The eight children of this chunk.
    Group(ChunkKey),
    Tile(TileKey),
}

/// What a worker does next, with no lock held.
pub enum Task {
    Generate(Job),
    BuildTables(TableJob),
}

pub enum Finished {
    Tables(BuiltTables),
    Group(ChunkKey, Vec<PreparedChunk>),
    Tile(TileKey, PackedTile),
}

/// Something for the render thread, which takes these in order.
pub enum Upload {
    Grid(GridUpdate),
    Heights(LevelUpdate),
    Lamps(Vec<Lamp>),
}

impl Upload {
    pub fn bytes(&self) -> usize {
        match self {
            Self::Grid(update) => update.bytes(),
            Self::Heights(update) => update.bytes(),
            Self::Lamps(lamps) => size_of_val(lamps.as_slice()),
        }
    }
}

/// How streaming is getting on.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StreamStats {
    /// Groups of eight chunks, and height tiles, that are wanted and not yet generated.
    pub queued: usize,
    /// Chunks with bricks in the pool.
    pub pooled_chunks: u32,
    /// Bytes of the pools that hold something.
    pub pool_bytes: u64,
    /// Solid voxels that are resident at full detail.
    pub solid_voxels: u64,
    /// How far full detail reaches, in voxels.
    pub detail: f64,
}

pub struct Residency {
    octree: Option<Octree>,
    clipmap: Option<Clipmap>,
    focus: Focus,
    voxel_size: VoxelSize,
    /// The jobs that have not started, with the most urgent last.
    queue: Vec<Job>,
    /// The jobs under way, each with whether an edit has since changed what it may have read.
    running: FxHashMap<Job, bool>,
    has_unpublished: bool,
    /// Whether an edit has left height tiles to be queued again.
    needs_plan: bool,
    /// When the last build of the tables started, and the earliest that the next may.
    last_publish: Instant,
    next_publish: Instant,
    stats: StreamStats,
    /// Finished uploads, which a worker moves on to the render thread.
    pub outbox: Vec<Upload>,
}

impl Residency {
    pub fn new(
        octree: Option<Octree>,
        clipmap: Option<Clipmap>,
        focus: Focus,
        voxel_size: VoxelSize,
    ) -> Self {
        let mut residency = Self {
            octree,
            clipmap,
            focus,
            voxel_size,
            queue: Vec::new(),
            running: FxHashMap::default(),
            has_unpublished: false,
            needs_plan: false,
            last_publish: Instant::now(),
            next_publish: Instant::now(),
            stats: StreamStats::default(),
            outbox: Vec::new(),
        };
        residency.move_to(focus);
        residency.publish();
        residency
    }

    pub fn focus(&self) -> Focus {
        self.focus
    }

    pub fn stats(&self) -> StreamStats {
        StreamStats { queued: self.queue.len() + self.running.len(), ..self.stats }
    }

    /// Whether everything that the focus needs has been put in the outbox.
    pub fn is_complete(&self) -> bool {
        self.stats().queued == 0 && !self.has_unpublished && !self.is_building_tables()
    }

    fn is_building_tables(&self) -> bool {
        self.octree.as_ref().is_some_and(Octree::is_building_tables)
    }

    pub fn has_horizon(&self) -> bool {
        self.clipmap.as_ref().is_none_or(Clipmap::has_horizon)
    }

    pub fn move_to(&mut self, focus: Focus) {
        let has_jumped = focus.position.distance(self.focus.position) > JUMP_DISTANCE;
        self.focus = focus;
        self.octree.iter_mut().for_each(|octree| octree.move_to(focus.position));
        self.clipmap.iter_mut().for_each(|clipmap| clipmap.move_to(focus.position));
        self.has_unpublished = true;
        self.plan();
        if has_jumped {
            self.publish();
        }
    }

    fn plan(&mut self) {
        let groups = self.octree.iter().flat_map(Octree::missing).map(|(parent, remoteness)| {
            let penalty = if self.is_in_view(parent.bounds()) { 1.0 } else { OUT_OF_VIEW_PENALTY };
            let fineness = (self.voxel_size.metre_lod() + 1).saturating_sub(parent.lod);
            (Job::Group(parent), remoteness * penalty * FINE_LOD_PENALTY.powi(fineness.into()))
        });
        let tiles = self.clipmap.iter().flat_map(Clipmap::missing);
        let tiles = tiles.map(|(key, coarser)| {
            (Job::Tile(key), (f64::from(coarser) - 0.5) * HEIGHT_LEVEL_PRIORITY)
        });
        let mut jobs: Vec<(Job, f64)> =
            groups.chain(tiles).filter(|(job, _)| !self.running.contains_key(job)).collect();
        jobs.sort_by(|a, b| b.1.total_cmp(&a.1));
        self.needs_plan = false;
        self.queue = jobs.into_iter().map(|(job, _)| job).collect();
    }

    fn is_in_view(&self, region: VoxelBox) -> bool {
        let half = region.size().as_dvec3() / 2.0;
        let offset = region.min.as_dvec3() + half - self.focus.position;
        offset.dot(self.focus.forward) + half.length() >= IN_VIEW_COSINE * offset.length()
    }

    /// The next task, if there is one. While frames are shown (`is_watching`), tables are built at intervals,
    /// so that the world fills in. Otherwise they are built once no job is left.
    pub fn take_task(&mut self, is_watching: bool) -> Option<Task> {
        // Dropped chunks hold their room until they are published, so only then is it clear whether there is
        // room to grow.
        if self.is_complete() && self.octree.as_mut().is_some_and(Octree::grow) {
            self.move_to(self.focus);
        }
        if self.needs_plan {
            self.plan();
        }
        let is_due = if is_watching {
            Instant::now() >= self.next_publish
        } else {
            self.stats().queued == 0
        };
        let can_start = self.has_unpublished && is_due && !self.is_building_tables();
        if let Some(tables) = can_start.then(|| self.start_tables()).flatten() {
            return Some(Task::BuildTables(tables));
        }
        let job = self.queue.pop()?;
        self.running.insert(job, false);
        Some(Task::Generate(job))
    }

    pub fn finish(&mut self, finished: Finished) {
        match finished {
            Finished::Tables(built) => self.finish_tables(built),
            Finished::Group(parent, children) if self.is_up_to_date(Job::Group(parent)) => {
                self.change_octree(|octree| octree.insert(parent, &children));
            }
            Finished::Tile(key, tile) if self.is_up_to_date(Job::Tile(key)) => {
                let update = self.clipmap.as_mut().and_then(|clipmap| clipmap.insert(key, tile));
                self.outbox.extend(update.map(Upload::Heights));
            }
            _ => {}
        }
    }

    /// Marks a job as ended, and says whether its result can be used. A job that an edit has outdated is
    /// queued again.
    fn is_up_to_date(&mut self, job: Job) -> bool {
        let is_outdated = self.running.remove(&job) == Some(true);
        self.queue.extend(is_outdated.then_some(job));
        !is_outdated
    }

    /// Returns the resident chunks that an edit of `region` has outdated, for the caller to repack. Outdated
    /// height tiles are queued again with the next plan.
    pub fn invalidate(&mut self, region: VoxelBox) -> Vec<ChunkKey> {
        for (job, is_outdated) in &mut self.running {
            *is_outdated |= match *job {
                Job::Group(parent) => !parent.bounds().intersection(region).is_empty(),
                Job::Tile(key) => tile_touches(key, region),
            };
        }
        if let Some(clipmap) = &mut self.clipmap {
            clipmap.invalidate(region);
            clipmap.move_to(self.focus.position);
        }
        (self.needs_plan, self.has_unpublished) = (true, true);
        self.octree.as_ref().map_or_else(Vec::new, |octree| octree.resident_in(region))
    }

    /// Puts new chunks in place of those that an edit of `region` has outdated, and patches the tables.
    pub fn show_edit(&mut self, region: VoxelBox, chunks: &[(ChunkKey, PreparedChunk)]) {
        for (key, chunk) in chunks {
            self.change_octree(|octree| octree.replace(*key, chunk));
        }
        let Some(octree) = &mut self.octree else { return };
        self.outbox.push(Upload::Grid(octree.show_edit(region)));
        if octree.take_new_lamps() {
            self.send_lamps();
        }
    }

    /// Applies `change`, and gives up detail until the pools have room for it.
    fn change_octree(&mut self, change: impl Fn(&mut Octree) -> Result<(), PoolFull>) {
        // Publishing frees the retired chunks, so it is tried before any detail is given up.
        let mut has_published = false;
        while let Some(octree) = &mut self.octree {
            self.has_unpublished = true;
            if change(octree).is_ok() {
                if octree.pool().pending_bytes() >= FLUSH_BYTES {
                    self.outbox.push(Upload::Grid(octree.flush()));
                }
                return;
            }
            if has_published && !octree.shrink() {
                return;
            }
            self.plan();
            self.publish();
            has_published = true;
        }
    }

    /// Builds and queues the tables on this thread, with the lock held, so every other worker waits.
    fn publish(&mut self) {
        if let Some(job) = self.start_tables() {
            self.finish_tables(job.run());
        }
    }

    fn start_tables(&mut self) -> Option<TableJob> {
        (self.has_unpublished, self.last_publish) = (false, Instant::now());
        self.octree.as_mut().map(Octree::start_tables)
    }

    fn finish_tables(&mut self, built: BuiltTables) {
        let Some(octree) = &mut self.octree else { return };
        let Some(update) = octree.finish_tables(built) else { return };
        self.outbox.push(Upload::Grid(update));
        self.stats = StreamStats {
            queued: 0,
            pooled_chunks: octree.pool().used_slots(),
            pool_bytes: octree.pool().used_bytes(),
            solid_voxels: octree.solid_voxels(),
            detail: octree.detail(),
        };
        self.send_lamps();
        let rest = PUBLISH_REST_FACTOR * self.last_publish.elapsed();
        self.next_publish = Instant::now() + rest.max(MIN_PUBLISH_INTERVAL);
    }

    fn send_lamps(&mut self) {
        let mut lamps: Vec<Lamp> = self.octree.iter().flat_map(Octree::lamps).collect();
        Lamp::keep_nearest(&mut lamps, self.focus.position, LAMP_CANDIDATES);
        self.outbox.push(Upload::Lamps(lamps));
    }
}
