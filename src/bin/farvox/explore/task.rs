//! Slow work on a thread of its own, so that frames go on.

use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::{io, panic};

use anyhow::Context;
use farvox::world::Progress;

/// As for the main thread, which the limits on nesting in files count on.
const STACK_BYTES: usize = 8 << 20;

/// Dropping it leaves the work to end by itself, and throws its result away.
pub struct Task<T> {
    thread: io::Result<JoinHandle<anyhow::Result<T>>>,
    share: Arc<Mutex<Option<f32>>>,
}

impl<T: Send + 'static> Task<T> {
    pub fn start(work: impl FnOnce(Progress) -> anyhow::Result<T> + Send + 'static) -> Self {
        let share = Arc::new(Mutex::new(None));
        let told = Arc::clone(&share);
        let progress = Progress::new(move |done, total| {
            *told.lock().unwrap_or_else(PoisonError::into_inner) =
                Some(done as f32 / total.max(1) as f32);
        });
        Self {
            thread: thread::Builder::new().stack_size(STACK_BYTES).spawn(|| work(progress)),
            share,
        }
    }

    /// How much is done, from 0 to 1, if the work says.
    pub fn share(&self) -> Option<f32> {
        *self.share.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_finished(&self) -> bool {
        self.thread.as_ref().map_or(true, JoinHandle::is_finished)
    }

    /// Waits for the result.
    pub fn finish(self) -> anyhow::Result<T> {
        let thread = self.thread.context("cannot start a thread")?;
        thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
    }

    /// Empties `slot` and gives the result, if the task in it has one.
    pub fn take_result(slot: &mut Option<Self>) -> Option<anyhow::Result<T>> {
        slot.take_if(|task| task.is_finished()).map(Self::finish)
    }
}
