//! Saving in the background, and telling the user how it goes.

use std::mem;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use farvox_world::{Autosaver, Saved, World};

use super::messages::{Messages, Trouble};

const INTERVAL: Duration = Duration::from_secs(3);

pub struct Saving {
    world: Arc<World>,
    /// For a world that has no file that it can write.
    folder: PathBuf,
    /// `None` once finished.
    autosaver: Option<Autosaver>,
    /// The file that the user knows the world by.
    known_path: Option<PathBuf>,
    is_requested: bool,
}

impl Saving {
    pub fn start(world: Arc<World>, folder: PathBuf) -> Self {
        let known_path = world.path();
        let mut saving = Self { world, folder, autosaver: None, known_path, is_requested: false };
        saving.resume();
        saving
    }

    /// Goes on saving after a finish that failed.
    pub fn resume(&mut self) {
        self.autosaver = Some(Autosaver::start(Arc::clone(&self.world), &self.folder, INTERVAL));
    }

    pub fn request(&mut self) {
        self.is_requested = true;
        self.autosaver.iter().for_each(Autosaver::request);
    }

    /// Tells of the saves that have ended: each that failed, was asked for, or made a new file.
    pub fn report(&mut self, messages: &mut Messages) {
        while let Some(outcome) =
            self.autosaver.as_ref().and_then(|saver| saver.outcomes().try_recv().ok())
        {
            let is_requested = mem::take(&mut self.is_requested);
            match outcome {
                Ok(saved) => {
                    let is_mended = messages.mend(Trouble::Saving);
                    self.announce(saved, is_requested || is_mended, messages);
                }
                Err(error) => messages.report(
                    Trouble::Saving,
                    format!("not saved: {error}\nYour edits are kept, and farvox goes on trying."),
                ),
            }
        }
    }

    /// Saves a last time, and waits for that.
    pub fn finish(&mut self, messages: &mut Messages) -> anyhow::Result<()> {
        let had_edits = self.world.has_unsaved_edits();
        let Some(autosaver) = self.autosaver.take() else { return Ok(()) };
        if let Some(saved) = autosaver.finish().context("the last edits were not saved")? {
            self.announce(saved, had_edits, messages);
        }
        Ok(())
    }

    fn announce(&mut self, saved: Saved, is_awaited: bool, messages: &mut Messages) {
        let path = saved.path.display();
        if self.known_path.as_ref() != Some(&saved.path) {
            messages.tell(format!("saved to a new file, {path}: give that to farvox to come back"));
        } else if is_awaited {
            messages.tell(format!("saved {path}"));
        } else {
            tracing::debug!("saved {path}");
        }
        self.known_path = Some(saved.path);
    }
}
