//! Saving on a thread of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::{Saved, World};
use crate::error::{Error, Result};
use crate::sync::lock;

/// Saves a world in the background: at intervals while it has unsaved edits, on request, and when
/// it is finished or dropped.
///
/// An edited world that has no file, or was opened read-only, gets a new one, `world-N.fvw`, in the
/// folder given. So does a world whose own file still cannot be written at the finish, rather than
/// lose its edits.
#[derive(Debug)]
pub struct Autosaver {
    /// Dropping it tells the thread to finish.
    requests: Option<Sender<()>>,
    outcomes: Receiver<Result<Saved>>,
    thread: Option<JoinHandle<Result<Option<Saved>>>>,
}

impl Autosaver {
    /// Starts the thread. `folder` is made when it is first needed.
    pub fn start(world: Arc<World>, folder: impl Into<PathBuf>, interval: Duration) -> Self {
        let saver = Saver { world, folder: folder.into() };
        let (requests, requested) = mpsc::channel();
        let (report, outcomes) = mpsc::channel();
        let thread = thread::spawn(move || {
            loop {
                match requested.recv_timeout(interval) {
                    Err(RecvTimeoutError::Disconnected) => return saver.finish(),
                    Err(RecvTimeoutError::Timeout) if !saver.world.has_unsaved_edits() => {}
                    // The receiver outlives this thread, so sending cannot fail.
                    _ => drop(report.send(saver.save())),
                }
            }
        });
        Self { requests: Some(requests), outcomes, thread: Some(thread) }
    }

    /// Asks for a save now, edited or not, and returns at once.
    pub fn request(&self) {
        if let Some(requests) = &self.requests {
            // The thread ends early only by a panic, which `finish` reports.
            let _ = requests.send(());
        }
    }

    /// How each save went. After a failure the edits are kept, and tried again at the next
    /// interval.
    pub fn outcomes(&self) -> &Receiver<Result<Saved>> {
        &self.outcomes
    }

    /// Saves a last time and waits for it. `None` means that nothing was written, because the world
    /// has no edits and no file of its own to keep the viewpoint in.
    pub fn finish(mut self) -> Result<Option<Saved>> {
        self.stop()
    }

    fn stop(&mut self) -> Result<Option<Saved>> {
        self.requests = None;
        let Some(thread) = self.thread.take() else { return Ok(None) };
        thread
            .join()
            .unwrap_or_else(|_| Err(Error::Invalid("the saving thread crashed".to_owned())))
    }
}

impl Drop for Autosaver {
    fn drop(&mut self) {
        if let Err(error) = self.stop() {
            tracing::error!("the last edits were not saved: {error}");
        }
    }
}

struct Saver {
    world: Arc<World>,
    folder: PathBuf,
}

impl Saver {
    fn save(&self) -> Result<Saved> {
        let _one_at_a_time = lock(&self.world.choosing_file);
        if self.world.has_own_file() { self.world.save() } else { self.save_to_new_file() }
    }

    fn finish(&self) -> Result<Option<Saved>> {
        let _one_at_a_time = lock(&self.world.choosing_file);
        if self.world.has_own_file() {
            match self.world.save() {
                Ok(saved) => return Ok(Some(saved)),
                Err(error) => tracing::warn!("{error}"),
            }
        }
        self.world.has_unsaved_edits().then(|| self.save_to_new_file()).transpose()
    }

    fn save_to_new_file(&self) -> Result<Saved> {
        fs::create_dir_all(&self.folder).map_err(Error::io("create", &self.folder))?;
        let is_taken = |path: &Path| path.symlink_metadata().is_ok();
        let mut number = 0_u64;
        loop {
            number += 1;
            let path = self.folder.join(format!("world-{number}.fvw"));
            if is_taken(&path) {
                continue;
            }
            match self.world.save_as(&path) {
                // Another farvox is taking the same name at this moment.
                Err(Error::InUse { .. }) => {}
                outcome => return outcome,
            }
        }
    }
}
