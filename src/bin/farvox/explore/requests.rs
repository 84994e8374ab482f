//! Doing what the state has asked of the window, and taking in what comes of it.

use std::path::Path;
use std::sync::Arc;

use farvox::app::Context;
use farvox::app::winit::window::Fullscreen;
use farvox::world::MaterialId;

use super::Explorer;
use super::bindings::Action;
use super::clipboard::Tool;
use super::editor::Edit;
use super::jobs::{Done, Job, Running, Surroundings};
use super::messages::Trouble;
use super::photo::command::Pose;
use super::photo::files::Order;
use super::state::{Page, Request, Screen};
use super::worlds::{Origin, saved};

impl Explorer {
    pub(super) fn grant(&mut self, request: Request, context: &mut Context) {
        match request {
            Request::LoadHorizon => context.load_horizon(),
            Request::Picture => self.take_picture(context),
            Request::Save => context.save(),
            Request::Quit => context.quit(),
            Request::ToggleFullscreen => {
                let is_windowed = context.window().fullscreen().is_none();
                context
                    .window()
                    .set_fullscreen(is_windowed.then_some(Fullscreen::Borderless(None)));
            }
            Request::Start(job) => self.start_job(job, context),
        }
    }

    fn take_picture(&mut self, context: &mut Context) {
        let state = &mut self.state;
        let photo = (state.screen == Screen::Photo).then_some(state.photo);
        if self.pictures.order.is_some() {
            return state.messages.hint("the last picture is still being drawn");
        } else if photo.is_some() != (context.stats().samples > 0) {
            return state
                .messages
                .hint("the shaders for this are not ready yet: try again in a moment");
        }
        state.prepare_to_save();
        if state.world.has_unsaved_edits() {
            context.save();
        }
        let size = photo.and_then(|photo| photo.size).unwrap_or(context.size());
        let camera = state.player.camera();
        let camera = photo.map_or(camera, |photo| photo.cropped(camera, context.size()));
        let (scene, stats) = (&context.scene, context.stats());
        // Settings that are still being compiled are not in the picture.
        let settings = self.visit.drawn_settings.as_ref().unwrap_or(&state.settings);
        let (kernel_file, game_assets) =
            (self.reloader.kernel_file(), self.visit.game_assets(&self.packs));
        let pose = Pose { scene, camera, size, settings, kernel_file, stats, photo };
        self.pictures.order = Some(Order {
            camera,
            time_of_day: scene.time_of_day,
            world: Arc::clone(&state.world),
            world_arguments: self.visit.provenance.arguments.clone(),
            arguments: [
                pose.arguments(),
                self.visit.arguments.clone(),
                self.look_arguments.clone(),
                game_assets,
            ]
            .concat(),
        });
        if photo.is_some() { context.photograph(size) } else { context.screenshot() }
    }

    fn start_job(&mut self, mut job: Job, context: &Context) {
        if let Some(running) = &self.job {
            return self.state.messages.hint(&format!("one thing at a time: {}", running.words));
        }
        let own_file = self.state.world.path();
        let is_open =
            |path: &Path| own_file.as_ref().is_some_and(|own| saved::is_same_file(own, path));
        match &mut job {
            Job::Open(Origin::File { path }) if is_open(path) => {
                return self.state.show(Screen::World);
            }
            Job::Rename { other, .. } => drop(other.take_if(|path| is_open(path))),
            _ => {}
        }
        self.state.messages.mend(Trouble::Menu);
        let surroundings = Surroundings {
            world: Arc::downgrade(&self.state.world),
            packs: self.packs.clone(),
            fov_degrees: self.state.player.fov_degrees,
            aspect: f64::from(context.size().x.max(1)) / f64::from(context.size().y.max(1)),
        };
        self.job = Some(job.start(surroundings, self.state.screen));
    }

    /// Waits for a job, and acts on how it has ended.
    pub(super) fn finish_job(&mut self, job: Running, context: &mut Context) {
        let state = &mut self.state;
        match job.task.finish() {
            Ok(Done::Opened(arrival)) => {
                self.go_over_to(*arrival, context);
                // A file that was dropped has left the focus with the program that it came from.
                self.state.is_captured = context.window().has_focus();
            }
            Ok(Done::Held { clip, preview, cut }) => {
                tracing::debug!("holding a clip of {} voxels", clip.size());
                cut.into_iter()
                    .for_each(|region| state.start_edit(Edit::Box(region, MaterialId::AIR)));
                state.clipboard.hold(clip, preview);
                if state.screen != job.screen || state.open.chooser.is_some() {
                    // The user has gone on to something else.
                    state.take_tool(Tool::Brush);
                    state.hint_with_key("it is ready to paste, with", Action::Paste);
                } else if !state.is_captured {
                    state.show(Screen::World);
                    state.is_captured = context.window().has_focus();
                }
            }
            Ok(Done::Exported { words, notices }) => {
                notices.into_iter().for_each(|notice| state.messages.warn(notice));
                state.messages.tell(words);
            }
            Ok(Done::Renamed(path)) => {
                state.messages.tell(format!("renamed to {}", saved::name_of(&path)));
                self.overlay.menu.forget_worlds();
                self.visit.named_file = Some(path);
                if state.screen == Screen::Menu(Page::Rename) {
                    state.show(Screen::Menu(Page::Worlds));
                }
            }
            Err(error) if job.opens_a_world || matches!(state.screen, Screen::Menu(_)) => {
                if !matches!(state.screen, Screen::Menu(_)) {
                    state.show(Screen::Menu(Page::Worlds));
                }
                state.messages.report(Trouble::Menu, format!("{error:#}"));
            }
            Err(error) => state.messages.warn(error),
        }
    }
}
