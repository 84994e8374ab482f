//! From what has been asked of a viewport to the workshop's slow work, and from its outcomes to reports.

use std::sync::Arc;
use std::time::Duration;

use super::developing::Developing;
use super::workshop::{Errand, Outcome};
use super::{Drawing, PATIENCE, Viewport};
use crate::app::{Report, window};
use crate::render::{Output, Setup, Shot};
use crate::scene::{Kinds, Scene};
use crate::{Error, Result, Settings};

/// All that decides which shaders a frame needs.
#[derive(Clone, PartialEq)]
pub struct Needs {
    setup: Setup,
    kinds: Kinds,
    has_custom_field: bool,
}

impl Viewport {
    /// The setup that the settings call for.
    fn wanted_setup(&self) -> Setup {
        let (is_linear, mut settings) = (self.swapchain.is_linear(), self.settings.clone());
        let mut output = Output::RealTime { is_linear };
        if self.path_samples.is_some() {
            // The shaders are the same for any number.
            (output, settings.samples) = (Output::Developing { is_linear }, Some(1));
        }
        let setup = Setup::new(self.swapchain.gpu(), settings, output);
        Setup { pixel_angle: self.pixel_angle, ..setup }
    }

    /// Starts the slow work that `scene` and the settings call for. True if the engine is free to draw them.
    pub(super) fn start_errands(&mut self, scene: &Scene, whole: Shot) -> Result<bool> {
        if let Some(outcome) = self.outcome.take() {
            self.on_return(outcome)?;
        }
        if self.workshop.is_lent() {
            return Ok(false);
        }
        // The window may come to fill its screen, and the world is not loaded again for that.
        let rows = || window::screen_rows(&self.window).max(whole.size.y);
        self.pixel_angle = self.pixel_angle.or_else(|| Some(whole.camera.pixel_angle(rows())));

        let engine = self.workshop.engine.as_ref();
        if engine.is_some_and(|engine| Arc::ptr_eq(engine.scene.world(), scene.world())) {
            self.follow_settings(scene)?;
        } else {
            // Pipelines for the old world are of no use, and one compiling at a time is enough.
            self.workshop.take_compiled();
            self.errands.retain(|errand| matches!(errand, Errand::Screenshot { .. }));
            if self.workshop.is_compiling() {
                return Ok(false);
            }
            self.errands.push_front(Errand::Open(self.wanted_setup().into()));
        }

        if self.errands.is_empty() {
            return Ok(true);
        }
        if self.swapchain.finishes_within(PATIENCE)?
            && let Some(errand) = self.errands.pop_front()
        {
            // A rehearsal has images as large as any frame will.
            let rehearsal = Shot { rest_size: Some(whole.size), ..self.resolution.fit(whole) };
            let shot = match errand {
                Errand::Screenshot { size, .. } => {
                    Shot { size: size.unwrap_or(whole.size), ..whole }
                }
                _ => rehearsal,
            };
            self.workshop.lend(errand, scene, shot)?;
        }
        Ok(false)
    }

    /// Compiles what the engine lacks, and has it adopt what has been compiled.
    fn follow_settings(&mut self, scene: &Scene) -> Result<()> {
        let wanted = self.wanted_setup();
        match self.workshop.take_compiled() {
            // Others have been asked for meanwhile.
            Some((setup, _)) if setup != wanted => {
                self.last_try = None;
                if self.workshop.engine.as_ref().is_some_and(|engine| *engine.setup() == wanted) {
                    self.reports.push_back(Report::SettingsApplied);
                }
            }
            Some((_, Ok(compiled))) => self.errands.push_back(Errand::Adopt(compiled.into())),
            Some((setup, Err(error))) => return self.give_up(&setup, error),
            None => {}
        }
        let is_idle = self.errands.is_empty() && !self.workshop.is_compiling();
        let Some(compiled) =
            self.workshop.engine.as_ref().map(|it| it.compiled()).filter(|_| is_idle)
        else {
            return Ok(());
        };
        if compiled.suits(scene, &wanted) {
            self.last_try = None;
            return Ok(());
        }
        let this_try = Needs {
            setup: wanted.clone(),
            kinds: scene.kinds(),
            has_custom_field: scene.custom_use().is_some(),
        };
        if self.last_try.replace(this_try.clone()) != Some(this_try) {
            self.workshop.compile(scene, wanted, compiled.kinds())?;
        }
        Ok(())
    }

    /// The screenshot that has been finished since the last frame, which a hidden window would never report.
    pub(in crate::app) fn take_finished_screenshot(&mut self) -> Option<Report> {
        // An errand that has failed leaves no engine, and the next frame makes a new one.
        self.outcome =
            self.outcome.take().or_else(|| self.workshop.take_back(Duration::ZERO).ok()?);
        let screenshot =
            self.outcome.take_if(|outcome| matches!(outcome, Outcome::Screenshot(Ok(_))))?;
        self.on_return(screenshot).ok().and_then(|()| self.reports.pop_back())
    }

    /// Takes note that the engine is back.
    fn on_return(&mut self, outcome: Outcome) -> Result<()> {
        // Whatever the errand was, the paths of the window's own picture are gone.
        self.developing = Developing::default();
        match outcome {
            Outcome::Loaded => {}
            Outcome::Reconfigured(setup, Ok(())) => {
                let Setup { quality, settings: Settings { kernel, view, .. }, .. } = *setup;
                tracing::debug!("drawing {view:?} at {quality:?} quality with {kernel}");
                (self.frames_with_pipelines, self.failure) = (0, None);
                self.reports.push_back(Report::SettingsApplied);
            }
            Outcome::Reconfigured(setup, Err(error)) => self.give_up(&setup, error)?,
            // A picture may be too large for the device, and the window's own still fit.
            Outcome::Screenshot(Err(error))
                if error.is_fatal() && !matches!(error, Error::OutOfMemory) =>
            {
                return Err(error);
            }
            Outcome::Screenshot(picture) => self.reports.push_back(Report::Screenshot(picture)),
        }
        Ok(())
    }

    /// Goes back to the settings that work, unless still others have been asked for meanwhile.
    fn give_up(&mut self, failed: &Setup, error: Error) -> Result<()> {
        let working = self.workshop.engine.as_ref().map(|engine| &engine.setup().settings);
        if let Some(working) = working.filter(|_| self.wanted_setup() == *failed) {
            // The same settings may be asked for again, once their cause of failure is mended.
            self.last_try.take_if(|_| *working != failed.settings);
            let Settings { render_scale, samples, .. } = self.settings;
            self.settings = Settings { render_scale, samples, ..working.clone() };
            if failed.is_path_traced() {
                self.set_drawing(Drawing::Live);
            }
        }
        self.failure = None;
        self.report_failure(error)
    }

    /// Reports what other settings or another scene would mend, unless it is what was reported last.
    pub(super) fn report_failure(&mut self, error: Error) -> Result<()> {
        if error.is_fatal() {
            return Err(error);
        }
        let message = Some(error.to_string());
        if std::mem::replace(&mut self.failure, message.clone()) != message {
            self.reports.push_back(Report::NotDrawn(error));
        }
        Ok(())
    }
}
