//! From what the user has asked for to the workshop's slow work, and from its outcomes to messages.

use std::mem;
use std::path::PathBuf;

use super::messages::Trouble;
use super::session::{Session, is_fatal};
use super::state::{Request, State};
use super::watch::Watch;
use super::workshop::{Errand, Outcome};
use crate::render::{Kernel, Settings};

impl Session {
    /// Starts the compiling that is due, and notes what the renderer must be lent for.
    pub(super) fn plan_errands(&mut self) -> anyhow::Result<()> {
        self.errands.extend(self.state.requests.drain(..).map(|request| match request {
            Request::LoadHorizon => Errand::LoadHorizon,
            Request::Screenshot => Errand::Screenshot,
        }));
        match self.workshop.take_compiled() {
            // The user has chosen others meanwhile.
            Some((settings, _)) if settings != self.state.settings && !self.is_reloading => {}
            Some((_, Ok(compiled))) => self.errands.push_back(Errand::Adopt(compiled.into())),
            Some((settings, Err(error))) => self.give_up(&settings, error)?,
            None => {}
        }

        let is_idle = self.errands.is_empty() && !self.workshop.is_compiling();
        let Some(renderer) = self.workshop.renderer().filter(|_| is_idle) else { return Ok(()) };
        self.is_reloading = self.watch.has_changed();
        if self.is_reloading || self.state.settings != *renderer.settings() {
            self.workshop.compile(self.state.settings.clone())?;
        }
        Ok(())
    }

    /// Takes note that the renderer is back.
    pub(super) fn on_return(&mut self, outcome: Outcome) -> anyhow::Result<()> {
        if let Some(renderer) = self.workshop.renderer() {
            self.state.show_edits_with(renderer.refresher());
            watch_files(&mut self.watch, &mut self.state, renderer.model_files());
        }
        let messages = &mut self.state.messages;
        match outcome {
            Outcome::Loaded => {}
            Outcome::Reconfigured(settings, Ok(())) => {
                let Settings { quality, kernel, view, .. } = *settings;
                tracing::debug!("drawing {view:?} at {quality:?} quality with {kernel}");
                self.frames_with_pipelines = 0;
                messages.mend(Trouble::Shaders);
                if mem::take(&mut self.is_reloading) {
                    messages.tell("reloaded your files".to_owned());
                }
            }
            Outcome::Reconfigured(settings, Err(error)) => self.give_up(&settings, error)?,
            Outcome::Screenshot(Ok(path)) => messages.tell(format!("wrote {}", path.display())),
            Outcome::Screenshot(Err(error)) if is_fatal(&error) => return Err(error),
            Outcome::Screenshot(Err(error)) => messages.warn(error),
        }
        Ok(())
    }

    /// Goes back to the settings that work, unless the user has chosen still others meanwhile.
    fn give_up(&mut self, failed: &Settings, error: anyhow::Error) -> anyhow::Result<()> {
        if is_fatal(&error) {
            return Err(error);
        }
        if let Some(renderer) = self.workshop.renderer().filter(|_| self.state.settings == *failed)
        {
            self.state.settings = renderer.settings().clone();
        }
        self.state.messages.report(Trouble::Shaders, format!("{error:#}"));
        Ok(())
    }
}

/// Watches each file of the user's that the picture is made from.
pub fn watch_files(watch: &mut Watch, state: &mut State, models: &[PathBuf]) {
    let Settings { shader_folder, user_shader, scene_file, .. } = &state.settings;
    let kernels = state.kernels.iter().filter_map(|kernel| match kernel {
        Kernel::File(path) => Some(path),
        Kernel::BuiltIn(_) => None,
    });
    let others = [shader_folder, user_shader, scene_file].into_iter().flatten();
    if let Err(error) = watch.follow(kernels.chain(others).chain(models)) {
        state.messages.warn(format!("files will not reload on save: {error}"));
    }
}
