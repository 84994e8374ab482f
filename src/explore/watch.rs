//! Noticing that the user has saved a shader.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};

/// An editor saves in several steps, and the file is read only after the last.
const QUIET_TIME: Duration = Duration::from_millis(150);

pub struct Watch {
    _watcher: RecommendedWatcher,
    changes: Receiver<Instant>,
    last_change: Option<Instant>,
}

impl Watch {
    /// Watches files, and the shaders in folders.
    pub fn new(paths: &[PathBuf]) -> notify::Result<Self> {
        let paths: Vec<PathBuf> =
            paths.iter().filter_map(|path| path.canonicalize().ok()).collect();
        let (sender, changes) = mpsc::channel();
        let watched = paths.clone();
        let mut watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
            let is_ours = |changed: &PathBuf| watched.iter().any(|path| concerns(path, changed));
            if event.is_ok_and(|event| !event.kind.is_access() && event.paths.iter().any(is_ours)) {
                // The receiver goes only with the watcher.
                let _ = sender.send(Instant::now());
            }
        })?;
        for path in &paths {
            // Many editors replace a file, which only a watch on its folder outlasts.
            match path.parent().filter(|_| !path.is_dir()) {
                Some(folder) => watcher.watch(folder, RecursiveMode::NonRecursive)?,
                None => watcher.watch(path, RecursiveMode::Recursive)?,
            }
        }
        Ok(Self { _watcher: watcher, changes, last_change: None })
    }

    /// True once for each save.
    pub fn has_changed(&mut self) -> bool {
        self.last_change = self.changes.try_iter().last().or(self.last_change);
        self.last_change.take_if(|change| change.elapsed() >= QUIET_TIME).is_some()
    }
}

fn concerns(watched: &Path, changed: &Path) -> bool {
    let is_shader = changed.extension().is_some_and(|ending| ending == "glsl" || ending == "comp");
    changed == watched || (is_shader && changed.starts_with(watched))
}
