//! Opening worlds from inside the window.

pub mod saved;
pub mod thumbnails;

use std::path::{Path, PathBuf};

use farvox::Camera;
use farvox::glam::DVec3;
use farvox::world::{Error, ImportOptions, Preset, Progress, Ray, Viewpoint, World};
use serde::{Deserialize, Serialize};

use super::folders::whole_path;
use super::player::Travel;
use super::remembered::Remembered;

const FIRST_PRESET: &str = "valley";

/// Where a world comes from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Origin {
    /// A saved world, or anything that can be imported.
    File { path: PathBuf },
    /// The seed has the bits of an unsigned one, which TOML could not hold.
    Generated { preset: String, seed: i64 },
}

impl Origin {
    pub fn open(&self, progress: Progress) -> anyhow::Result<World> {
        match self {
            Self::Generated { preset, seed } => {
                Ok(World::generate(&Preset::load(preset)?, seed.cast_unsigned())?)
            }
            Self::File { path } => {
                let mut options = ImportOptions::default();
                options.progress = progress;
                let world = World::load(path, &options)?;
                if world.path().is_none() {
                    return Ok(world);
                }
                drop(world);
                Ok(open_for_editing(path)?)
            }
        }
    }

    pub fn provenance(&self) -> Provenance {
        let (name, arguments) = match self {
            Self::Generated { preset, seed } => (
                format!("{preset}, seed {seed}"),
                ["--preset", preset, "--seed", &seed.to_string()].map(str::to_owned).to_vec(),
            ),
            Self::File { path } => (file_name(path), vec![whole_path(path).display().to_string()]),
        };
        // A file that was imported could take minutes to import again, so the next start does not.
        let origin = Some(self.clone()).filter(|_| matches!(self, Self::Generated { .. }));
        let source = if let Self::File { path } = self { Some(path.clone()) } else { None };
        Provenance { name, arguments, source, origin }
    }
}

/// What is known of the open world for as long as it has no file.
#[derive(Clone, Debug, Default)]
pub struct Provenance {
    pub name: String,
    /// What gives the same world on a command line.
    pub arguments: Vec<String>,
    /// The file that it was read from.
    pub source: Option<PathBuf>,
    /// What the next start is to open.
    pub origin: Option<Origin>,
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).display().to_string()
}

/// Opens a saved world as its one writer, or else to read if its file cannot be written.
pub fn open_for_editing(path: &Path) -> farvox::world::Result<World> {
    match World::open(path) {
        Err(error) if !matches!(error, Error::InUse { .. }) => {
            let world = World::open_read_only(path)?;
            tracing::warn!("{error}\nEdits will be saved to a copy.");
            Ok(world)
        }
        opened => opened,
    }
}

/// The world for the start screen, and why that is not the last one, if the last would not open.
pub fn open_last(
    remembered: &Remembered,
) -> anyhow::Result<(World, Provenance, Option<anyhow::Error>)> {
    let is_gone = |origin: &&Origin| matches!(origin, Origin::File { path } if !path.exists());
    let mut failure = None;
    if let Some(last) = remembered.last_world.as_ref().filter(|origin| !is_gone(origin)) {
        match last.open(Progress::default()) {
            Ok(world) => {
                let is_a_view = |view: &Viewpoint| {
                    Camera::new(view.position, view.look_at, Camera::DEFAULT_FOV).is_ok()
                };
                remembered
                    .last_viewpoint
                    .into_iter()
                    .filter(is_a_view)
                    .for_each(|view| world.set_viewpoint(view));
                return Ok((world, last.provenance(), None));
            }
            Err(error) => failure = Some(error),
        }
    }
    let first = Origin::Generated { preset: FIRST_PRESET.to_owned(), seed: 0 };
    // A last world that is only in use elsewhere stays the last.
    let origin = Some(first.clone()).filter(|_| failure.is_none());
    Ok((first.open(Progress::default())?, Provenance { origin, ..first.provenance() }, failure))
}

/// Whoever arrives at the height of a walker's eye is on foot.
pub fn travel_on_arrival(world: &World, camera: &Camera) -> Travel {
    let down = Ray { origin: camera.position(), direction: DVec3::NEG_Y, max_distance: 2.5 };
    match world.cast_ray(down) {
        Ok(Some(ground)) if ground.distance > 1.0 => Travel::Walking,
        _ => Travel::Flying,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_start_with_no_last_world_or_one_that_will_not_open_shows_the_valley() {
        let folder = tempfile::tempdir().unwrap();
        let [gone, broken] = ["gone.fvw", "broken.fvw"].map(|name| folder.path().join(name));
        std::fs::write(&broken, "no world").unwrap();
        for (last, fails) in [(None, false), (Some(gone), false), (Some(broken), true)] {
            let last_world = last.map(|path| Origin::File { path });
            let (_, provenance, failure) =
                open_last(&Remembered { last_world, ..Default::default() }).unwrap();
            assert_eq!((&*provenance.name, failure.is_some()), ("valley, seed 0", fails));
            assert_eq!(provenance.origin.is_none(), fails);
        }
    }
}
