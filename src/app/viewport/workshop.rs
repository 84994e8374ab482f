//! The window's engine, and all that is too slow to do to it between two frames.
//!
//! New shaders are compiled beside the engine, which goes on drawing with the old ones. For anything
//! else it is lent to another thread, and the window shows its last picture meanwhile.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use glam::UVec2;

use super::chore::{Chore, Reporter, Status};
use crate::gpu::{Commands, Gpu};
use crate::render::{Compiled, Engine, Setup, Shot};
use crate::scene::{Kinds, Scene};
use crate::{Activity, Picture, Result};

/// What the engine can be lent for.
pub enum Errand {
    /// Makes a new engine, for a scene with another world.
    Open(Box<Setup>),
    Adopt(Box<Compiled>),
    /// After a jump.
    LoadHorizon,
    /// With a size of its own, it waits for the world. The samples count only if the engine traces paths.
    Screenshot {
        size: Option<UVec2>,
        samples: Option<u32>,
    },
}

/// How slow work has ended.
pub enum Outcome {
    /// The engine is there, and has what the view needs.
    Loaded,
    /// This setup is now in use, or else could not be.
    Reconfigured(Box<Setup>, Result<()>),
    Screenshot(Result<Picture>),
}

/// An error here is the end of the engine.
type Returned = Result<(Engine, Outcome)>;

pub struct Workshop {
    gpu: Gpu,
    /// `None` while it is lent, and before the first scene.
    pub engine: Option<Engine>,
    lent: Option<Chore<Returned>>,
    compiling: Option<(Setup, Chore<Result<Compiled>>)>,
    /// Stops the errand that the engine was last lent for, if that is a path-traced picture.
    cancels_picture: Arc<AtomicBool>,
}

impl Workshop {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            engine: None,
            lent: None,
            compiling: None,
            cancels_picture: Arc::default(),
        }
    }

    pub fn cancel_path_tracing(&self) {
        self.cancels_picture.store(true, Ordering::Relaxed);
    }

    /// What to tell the user of the work that is going on, if it has taken a while.
    pub fn status(&self) -> Option<Status> {
        let compiling = || self.compiling.as_ref()?.1.status();
        self.lent.as_ref().map_or_else(compiling, Chore::status)
    }

    pub fn is_lent(&self) -> bool {
        self.lent.is_some()
    }

    pub fn is_compiling(&self) -> bool {
        self.compiling.is_some()
    }

    /// Starts to compile for `setup`, with code for the objects of `scene` and for the kinds `before`.
    pub fn compile(&mut self, scene: &Scene, setup: Setup, before: Kinds) -> Result<()> {
        let (gpu, scene, its_setup) = (self.gpu.clone(), scene.clone(), setup.clone());
        let chore = Chore::start(move |reporter| {
            Compiled::new(
                &gpu,
                &scene,
                its_setup,
                Some(before),
                &reporter.start(Activity::Compiling),
            )
        })?;
        self.compiling = Some((setup, chore));
        Ok(())
    }

    /// The setup that has been compiled for since the last call, and what came of that.
    pub fn take_compiled(&mut self) -> Option<(Setup, Result<Compiled>)> {
        let ended = self.compiling.take_if(|(_, chore)| chore.ends_within(Duration::ZERO));
        ended.map(|(setup, chore)| (setup, chore.finish()))
    }

    /// Sends the engine on an errand, for a camera and a size as in `shot`. No frame may be in flight.
    pub fn lend(&mut self, errand: Errand, scene: &Scene, shot: Shot) -> Result<()> {
        let (gpu, mut engine, scene) = (self.gpu.clone(), self.engine.take(), scene.clone());
        self.cancels_picture = Arc::default();
        if let Some(engine) = &mut engine {
            let can_stop = engine.setup().is_path_traced();
            engine.cancels_still =
                if can_stop { Arc::clone(&self.cancels_picture) } else { Arc::default() };
        }
        self.lent = Some(Chore::start(move |reporter| match (errand, engine) {
            (Errand::Open(setup), old) => {
                // The old world goes first, so that the budget holds throughout.
                drop(old);
                Ok((open(&gpu, scene, *setup, &shot, reporter)?, Outcome::Loaded))
            }
            (errand, engine) => {
                let mut engine = engine.expect("the first errand opens the engine");
                engine.scene = scene;
                run(errand, &mut engine, &shot, reporter).map(|outcome| (engine, outcome))
            }
        })?);
        Ok(())
    }

    /// Waits for up to `patience` for the engine to come back, if it is lent.
    pub fn take_back(&mut self, patience: Duration) -> Result<Option<Outcome>> {
        let Some(chore) = self.lent.take_if(|chore| chore.ends_within(patience)) else {
            return Ok(None);
        };
        let (engine, outcome) = chore.finish()?;
        self.engine = Some(engine);
        Ok(Some(outcome))
    }
}

impl Drop for Workshop {
    fn drop(&mut self) {
        // The chores are waited for next, and need not get to their ends.
        self.gpu.abandon();
    }
}

fn open(gpu: &Gpu, scene: Scene, setup: Setup, shot: &Shot, reporter: &Reporter) -> Result<Engine> {
    let compiled = Compiled::new(gpu, &scene, setup, None, &reporter.start(Activity::Compiling))?;
    let loading = reporter.start(Activity::Loading);
    let mut engine = Engine::with(gpu, scene, compiled, &shot.camera, &loading)?;
    engine.load_horizon(&shot.camera)?;
    engine.rehearse(shot, reporter.start(Activity::Preparing))?;
    Ok(engine)
}

fn run(errand: Errand, engine: &mut Engine, shot: &Shot, reporter: &Reporter) -> Result<Outcome> {
    Ok(match errand {
        Errand::Adopt(compiled) => {
            let _ = reporter.start(Activity::Loading);
            let setup = Box::new(compiled.setup().clone());
            let adopted = engine.adopt(*compiled, &shot.camera).map(drop);
            let rehearsed =
                adopted.and_then(|()| engine.rehearse(shot, reporter.start(Activity::Preparing)));
            Outcome::Reconfigured(setup, rehearsed)
        }
        Errand::Open(_) => unreachable!("it takes no engine"),
        Errand::LoadHorizon => {
            let _ = reporter.start(Activity::Loading);
            engine.load_horizon(&shot.camera)?;
            Outcome::Loaded
        }
        Errand::Screenshot { size, samples } => {
            if size.is_some() {
                engine.load_all(&shot.camera, &reporter.start(Activity::Loading))?;
            }
            // Edits that were made since the last frame belong in the picture.
            Commands::new(engine.gpu())?.run(|commands| engine.stream(commands, &shot.camera))?;
            let samples = samples.filter(|_| engine.setup().is_path_traced());
            let still = engine.still(shot, samples, &reporter.start(Activity::Rendering));
            engine.drop_targets();
            Outcome::Screenshot(still.map(|still| still.picture))
        }
    })
}
