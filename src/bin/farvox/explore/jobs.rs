//! The slow things that the user asks for, one at a time: opening, copying, exporting and renaming.

use std::path::PathBuf;
use std::sync::Weak;

use anyhow::Context;
use farvox::Camera;
use farvox::world::{Clip, Progress, ResourcePack, VoxelBox, World};

use super::clipboard::Preview;
use super::player::Travel;
use super::state::Screen;
use super::task::Task;
use super::worlds::{self, Origin, Provenance, file_name, saved};
use crate::user_files::PackChoice;

#[derive(Clone, Debug)]
pub enum Job {
    Open(Origin),
    /// With `is_cut`, the box is cleared once it has been copied.
    Copy {
        region: VoxelBox,
        is_cut: bool,
    },
    /// A file to place, and the longest side that it gets if it has no size of its own.
    Load {
        path: PathBuf,
        side: u32,
    },
    /// A clip from another world.
    Preview(Clip),
    Export {
        path: PathBuf,
        region: Option<VoxelBox>,
    },
    /// With no `other` file, it is the open world.
    Rename {
        other: Option<PathBuf>,
        name: String,
    },
}

pub enum Done {
    Opened(Box<Arrival>),
    Held { clip: Clip, preview: Preview, cut: Option<VoxelBox> },
    Exported { words: String, notices: Vec<String> },
    Renamed(PathBuf),
}

/// A world that is ready to be entered.
pub struct Arrival {
    pub world: World,
    pub provenance: Provenance,
    pub camera: Camera,
    pub travel: Travel,
    pub resource_pack: Option<ResourcePack>,
}

/// What a job works with.
pub struct Surroundings {
    /// A job that has been dropped must not keep the world's file locked.
    pub world: Weak<World>,
    pub packs: PackChoice,
    pub fov_degrees: f64,
    /// The window's width over its height.
    pub aspect: f64,
}

pub struct Running {
    /// What it is doing, such as "Opening castle.vox".
    pub words: String,
    /// Whether it writes nothing, so that it may be left to end unheeded.
    pub can_be_dropped: bool,
    pub opens_a_world: bool,
    /// What the user was looking at when it started.
    pub screen: Screen,
    pub task: Task<Done>,
}

impl Job {
    pub fn start(self, surroundings: Surroundings, screen: Screen) -> Running {
        let words = match &self {
            Self::Open(origin) => format!("Opening {}", origin.provenance().name),
            Self::Copy { .. } | Self::Preview(_) => "Copying".to_owned(),
            Self::Load { path, .. } => format!("Reading {}", file_name(path)),
            Self::Export { path, .. } => format!("Writing {}", file_name(path)),
            Self::Rename { .. } => "Renaming".to_owned(),
        };
        let can_be_dropped = !matches!(self, Self::Export { .. } | Self::Rename { .. });
        let opens_a_world = matches!(self, Self::Open(_));
        Running {
            words,
            can_be_dropped,
            opens_a_world,
            screen,
            task: Task::start(move |progress| self.run(&surroundings, progress)),
        }
    }

    fn run(self, surroundings: &Surroundings, progress: Progress) -> anyhow::Result<Done> {
        let world = || surroundings.world.upgrade().context("the world has been closed");
        let held =
            |clip, cut| Ok(Done::Held { preview: Preview::new(&clip, &*world()?)?, clip, cut });
        match self {
            Self::Open(origin) => Ok(Done::Opened(arrive(&origin, surroundings, progress)?.into())),
            Self::Copy { region, is_cut } => {
                held(Clip::copy(&*world()?, region)?, is_cut.then_some(region))
            }
            Self::Load { path, side } => held(Clip::load(path, side)?, None),
            Self::Preview(clip) => held(clip, None),
            Self::Export { path, region } => {
                let world = world()?;
                let region =
                    region.map_or_else(|| all_there_is_to_export(&world), |it| Ok(Some(it)))?;
                let report = world.export(&path, region)?;
                let content =
                    report.voxels.map_or("heights".to_owned(), |count| format!("{count} voxels"));
                Ok(Done::Exported {
                    words: format!("wrote {}: {content}", path.display()),
                    notices: report.notices,
                })
            }
            Self::Rename { other: None, name } => {
                saved::rename(&*world()?, &name).map(Done::Renamed)
            }
            Self::Rename { other: Some(path), name } => {
                saved::rename(&World::open(path)?, &name).map(Done::Renamed)
            }
        }
    }
}

fn arrive(
    origin: &Origin,
    surroundings: &Surroundings,
    progress: Progress,
) -> anyhow::Result<Arrival> {
    let world = origin.open(progress)?;
    let camera = Camera::overlooking(&world, surroundings.fov_degrees, surroundings.aspect)?;
    let provenance = origin.provenance();
    Ok(Arrival {
        travel: worlds::travel_on_arrival(&world, &camera),
        resource_pack: surroundings.packs.open(provenance.source.as_deref())?,
        provenance,
        camera,
        world,
    })
}

/// `None` for all of a finite world. Of an endless one it is the box around the chunks that have been edited.
fn all_there_is_to_export(world: &World) -> anyhow::Result<Option<VoxelBox>> {
    if world.bounds().is_some() {
        return Ok(None);
    }
    let edited = world.stored_chunks()?.into_iter().map(|key| key.bounds()).reduce(VoxelBox::union);
    edited
        .map(Some)
        .context("this world is endless, and nothing is built in it: select a box to export")
}
