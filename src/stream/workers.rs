//! The threads that generate and pack, and their hand-over to the render thread.

use std::collections::VecDeque;
use std::num::NonZero;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use farvox_world::{ChunkKey, VoxelBox};
use rayon::prelude::*;

use super::lamps::LampFinder;
use super::octree::Prepared;
use super::pack::PackedChunk;
use super::residency::{Finished, Focus, Job, Residency, StreamStats, Upload};
use super::source::Source;

/// Workers rest while this much waits for the render thread, which bounds host memory.
const MAX_BACKLOG_BYTES: usize = 24 << 20;
const MAX_WORKERS: usize = 16;
/// How soon a worker looks again while a publication is put off.
const NAP: Duration = Duration::from_millis(10);

/// All that the render thread touches in an ordinary frame. Nobody works while holding it.
pub struct Exchange {
    pub focus: Focus,
    /// Whether frames are being shown, so that partial results are worth publishing.
    pub is_watching: bool,
    pub stats: StreamStats,
    uploads: VecDeque<Upload>,
    backlog_bytes: usize,
    /// The focus that the two flags below are about.
    planned_focus: Focus,
    is_complete: bool,
    has_horizon: bool,
    is_stopping: bool,
}

impl Exchange {
    /// The oldest uploads, up to `max_bytes` but at least one.
    pub fn take_uploads(&mut self, max_bytes: usize) -> Vec<Upload> {
        let (mut taken, mut bytes) = (Vec::new(), 0);
        while let Some(upload) =
            self.uploads.pop_front_if(|next| bytes == 0 || bytes + next.bytes() <= max_bytes)
        {
            bytes += upload.bytes();
            taken.push(upload);
        }
        self.backlog_bytes -= bytes;
        taken
    }

    /// Whether all that the focus needs has been taken, or is waiting to be.
    pub fn is_complete(&self) -> bool {
        self.is_complete && self.planned_focus == self.focus
    }

    /// The same for the coarsest heights alone.
    pub fn has_horizon(&self) -> bool {
        self.has_horizon && self.planned_focus == self.focus
    }
}

struct Shared {
    source: Source,
    /// Locked before `exchange` by whoever needs both.
    residency: Mutex<Residency>,
    exchange: Mutex<Exchange>,
    wake: Condvar,
}

pub struct Workers {
    shared: Arc<Shared>,
    threads: Vec<JoinHandle<()>>,
}

impl Workers {
    pub fn start(source: Source, residency: Residency) -> std::io::Result<Self> {
        let exchange = Exchange {
            focus: residency.focus(),
            is_watching: false,
            stats: residency.stats(),
            uploads: VecDeque::new(),
            backlog_bytes: 0,
            planned_focus: residency.focus(),
            is_complete: false,
            has_horizon: false,
            is_stopping: false,
        };
        let shared = Shared {
            source,
            residency: Mutex::new(residency),
            exchange: Mutex::new(exchange),
            wake: Condvar::new(),
        };
        let mut workers = Self { shared: Arc::new(shared), threads: Vec::new() };
        workers.shared.hand_over(&mut lock(&workers.shared.residency));
        for _ in 0..thread::available_parallelism().map_or(1, NonZero::get).min(MAX_WORKERS) {
            let shared = Arc::clone(&workers.shared);
            workers.threads.push(
                thread::Builder::new().name("stream".to_owned()).spawn(move || shared.work())?,
            );
        }
        Ok(workers)
    }

    /// Reads or changes the exchange, and wakes the workers if that may have given them work.
    pub fn exchange<T>(&self, visit: impl FnOnce(&mut Exchange) -> T) -> T {
        let mut exchange = lock(&self.shared.exchange);
        let result = visit(&mut exchange);
        let has_work = !exchange.is_complete();
        drop(exchange);
        if has_work {
            self.shared.wake.notify_all();
        }
        result
    }

    pub fn source(&self) -> &Source {
        &self.shared.source
    }

    /// Whether a worker has ended, which only a bug can cause.
    pub fn has_failed(&self) -> bool {
        self.threads.iter().any(JoinHandle::is_finished)
    }

    /// Repacks the resident chunks in `region` now, and publishes them.
    pub fn refresh(&self, region: VoxelBox) {
        let shared = &self.shared;
        let mut residency = lock(&shared.residency);
        let lamp_finder = shared.lamp_finder();
        let keys = residency.invalidate(region);
        let chunks: Vec<Prepared> =
            keys.par_iter().map(|&key| shared.prepare(key, &lamp_finder)).collect();
        keys.iter().zip(&chunks).for_each(|(&key, chunk)| residency.replace(key, chunk));
        residency.publish();
        shared.hand_over(&mut residency);
        shared.wake.notify_all();
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        lock(&self.shared.exchange).is_stopping = true;
        self.shared.wake.notify_all();
        // A worker's panic has been printed already.
        self.threads.drain(..).for_each(|thread| _ = thread.join());
    }
}

impl Shared {
    fn work(&self) {
        #[cfg(target_os = "linux")]
        become_batch_thread();
        let mut finished = None;
        loop {
            let mut residency = lock(&self.residency);
            finished.take().into_iter().for_each(|finished| residency.finish(finished));
            let (focus, is_watching, has_room) = match &*lock(&self.exchange) {
                exchange if exchange.is_stopping => return,
                exchange => (
                    exchange.focus,
                    exchange.is_watching,
                    exchange.backlog_bytes < MAX_BACKLOG_BYTES,
                ),
            };
            if has_room {
                if focus != residency.focus() {
                    residency.move_to(focus);
                }
                residency.publish_if_due(is_watching);
            }
            let job = if has_room { residency.take_job() } else { None };
            self.hand_over(&mut residency);
            drop(residency);

            finished = job.map(|job| self.run(job));
            if finished.is_none() {
                self.rest();
            }
        }
    }

    fn rest(&self) {
        let exchange = lock(&self.exchange);
        if exchange.is_complete() && !exchange.is_stopping {
            drop(self.wake.wait(exchange));
        } else {
            drop(self.wake.wait_timeout(exchange, NAP));
        }
    }

    fn hand_over(&self, residency: &mut Residency) {
        let mut exchange = lock(&self.exchange);
        exchange.backlog_bytes += residency.outbox.iter().map(Upload::bytes).sum::<usize>();
        exchange.uploads.extend(residency.outbox.drain(..));
        exchange.stats = residency.stats();
        exchange.planned_focus = residency.focus();
        exchange.is_complete = residency.is_complete();
        exchange.has_horizon = residency.has_horizon();
    }

    fn run(&self, job: Job) -> Finished {
        match job {
            Job::Group(parent) => {
                let lamp_finder = self.lamp_finder();
                Finished::Group(
                    parent,
                    parent.children().map(|key| self.prepare(key, &lamp_finder)).collect(),
                )
            }
            Job::Tile(key) => Finished::Tile(key, self.source.tile(key)),
        }
    }

    fn lamp_finder(&self) -> LampFinder {
        LampFinder::new(&self.source.world().materials())
    }

    fn prepare(&self, key: ChunkKey, lamp_finder: &LampFinder) -> Prepared {
        let chunk = self.source.chunk(key);
        Prepared { chunk: PackedChunk::new(&chunk), lamps: lamp_finder.find(key, &chunk) }
    }
}

/// A batch thread gets its fair share of the cores, but does not take one from the render thread as it
/// wakes.
#[cfg(target_os = "linux")]
fn become_batch_thread() {
    use thread_priority::{NormalThreadSchedulePolicy, ThreadPriority, ThreadSchedulePolicy};
    // On the crate's scale of 0 to 99, this is the usual niceness of 0.
    let usual = ThreadPriority::Crossplatform(47_u8.try_into().expect("47 is on the scale"));
    let batch = ThreadSchedulePolicy::Normal(NormalThreadSchedulePolicy::Batch);
    if let Err(error) = thread_priority::set_thread_priority_and_policy(
        thread_priority::thread_native_id(),
        usual,
        batch,
    ) {
        tracing::debug!("cannot make a worker a batch thread: {error}");
    }
}

/// A worker that panicked is noticed by `has_failed`, so the others need not panic too.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
