//! The threads that generate and pack, and their hand-over to the render thread.

use std::collections::VecDeque;
use std::num::NonZero;
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use farvox_world::VoxelBox;
use farvox_world::internal::{EditListener, try_map};

use super::lock;
use super::residency::{Finished, Focus, Job, Residency, StreamStats, Task, Upload};
use super::source::WorldSource;
use crate::priority::work_in_background;

/// Workers rest while this much waits for the render thread, which bounds host memory.
const MAX_BACKLOG_BYTES: usize = 24 << 20;
/// Past this, nobody is drawing frames. Edits are then only noted, and repacked when a frame comes.
const MAX_EDIT_BACKLOG_BYTES: usize = 4 * MAX_BACKLOG_BYTES;
const MAX_WORKERS: usize = 16;
/// How long an idle worker sleeps while work remains that it cannot start yet, such as tables that are not
/// due.
const NAP: Duration = Duration::from_millis(10);

/// The only state that the render thread shares with the workers in an ordinary frame. Its lock is never held
/// during slow work, so the render thread does not wait.
pub struct Exchange {
    pub focus: Focus,
    /// Whether frames are being shown, so that partial results are worth publishing.
    pub is_watching: bool,
    pub stats: StreamStats,
    /// Whether an edit is among the uploads, or the first tables are.
    pub is_urgent: bool,
    uploads: VecDeque<Upload>,
    backlog_bytes: usize,
    /// A box around the edits that have not been repacked.
    deferred_edits: VoxelBox,
    /// The focus that `is_complete` and `has_horizon` refer to, which may lag behind `focus`.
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

    /// Whether every upload that the focus needs has been queued.
    pub fn is_complete(&self) -> bool {
        self.is_complete && self.planned_focus == self.focus
    }

    /// Whether the coarsest heights around the focus have been queued.
    pub fn has_horizon(&self) -> bool {
        self.has_horizon && self.planned_focus == self.focus
    }
}

struct Shared {
    source: WorldSource,
    /// A thread that needs both locks takes this one before `exchange`.
    residency: Mutex<Residency>,
    exchange: Mutex<Exchange>,
    wake: Condvar,
}

pub struct Workers {
    shared: Arc<Shared>,
    threads: Vec<JoinHandle<()>>,
}

impl Workers {
    pub fn start(source: WorldSource, residency: Residency) -> std::io::Result<Self> {
        let exchange = Exchange {
            focus: residency.focus(),
            is_watching: false,
            stats: residency.stats(),
            is_urgent: true,
            uploads: VecDeque::new(),
            backlog_bytes: 0,
            deferred_edits: VoxelBox::EMPTY,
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
        // Listening starts before any chunk is read, so that no edit is missed.
        workers.shared.source.world().listen(&workers.shared);
        drop(workers.shared.hand_over(&mut lock(&workers.shared.residency)));
        let cores = thread::available_parallelism().map_or(1, NonZero::get);
        for number in 1..=cores.min(MAX_WORKERS) {
            // With more than two cores, the last worker rests while frames are shown, to leave a core to the
            // render thread.
            let (shared, gives_way) = (Arc::clone(&workers.shared), number == cores && cores > 2);
            let thread = thread::Builder::new().name("stream".to_owned());
            workers.threads.push(thread.spawn(move || shared.work(gives_way))?);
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

    /// Repacks the edits that were put off while no frames came. It does nothing in an ordinary frame.
    pub fn catch_up_with_edits(&self) {
        let region =
            std::mem::replace(&mut lock(&self.shared.exchange).deferred_edits, VoxelBox::EMPTY);
        self.shared.repack(region);
    }

    pub fn source(&self) -> &WorldSource {
        &self.shared.source
    }

    /// Whether a worker has ended, which only a panic can cause.
    pub fn has_failed(&self) -> bool {
        self.threads.iter().any(JoinHandle::is_finished)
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

impl EditListener for Shared {
    fn on_edit(&self, region: VoxelBox) {
        let mut exchange = lock(&self.exchange);
        if exchange.backlog_bytes > MAX_EDIT_BACKLOG_BYTES {
            exchange.deferred_edits = exchange.deferred_edits.union(region);
            return;
        }
        drop(exchange);
        self.repack(region);
    }
}

impl Shared {
    /// Repacks the resident chunks in `region`, so that the next upload shows them as they are now.
    fn repack(&self, region: VoxelBox) {
        if region.is_empty() {
            return;
        }
        let mut residency = lock(&self.residency);
        let preparer = self.source.preparer();
        // Not with rayon: the editing thread holds the world's lock, which another job of the pool may need.
        let chunks = try_map(&residency.invalidate(region), |&key| {
            Ok((key, preparer.prepare(key, &self.source.chunk(key))))
        });
        let chunks = chunks.expect("preparing a chunk cannot fail");
        residency.show_edit(region, &chunks);
        self.hand_over(&mut residency).is_urgent = true;
        self.wake.notify_all();
    }

    fn work(&self, gives_way: bool) {
        work_in_background();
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
            let may_work = has_room && !(gives_way && is_watching);
            if may_work && focus != residency.focus() {
                residency.move_to(focus);
            }
            let task = if may_work { residency.take_task(is_watching) } else { None };
            drop(self.hand_over(&mut residency));
            drop(residency);

            finished = task.map(|task| self.run(task));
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

    fn hand_over(&self, residency: &mut Residency) -> MutexGuard<'_, Exchange> {
        let mut exchange = lock(&self.exchange);
        exchange.backlog_bytes += residency.outbox.iter().map(Upload::bytes).sum::<usize>();
        exchange.uploads.extend(residency.outbox.drain(..));
        exchange.stats = residency.stats();
        exchange.planned_focus = residency.focus();
        exchange.is_complete = residency.is_complete();
        exchange.has_horizon = residency.has_horizon();
        exchange
    }

    fn run(&self, task: Task) -> Finished {
        match task {
            Task::BuildTables(job) => Finished::Tables(job.run()),
            Task::Generate(Job::Group(parent)) => {
                let preparer = self.source.preparer();
                let prepare = |key| preparer.prepare(key, &self.source.chunk(key));
                Finished::Group(parent, parent.children().map(prepare).collect())
            }
            Task::Generate(Job::Tile(key)) => Finished::Tile(key, self.source.tile(key)),
        }
    }
}
