//! The window: flying, walking and building.
//!
//! Events become [`Action`](bindings::Action)s, which change the [`State`]. That knows no window and no GPU:
//! the [`Explorer`] carries its changes over to farvox's [`Context`].

mod benchmark;
pub mod bindings;
mod clipboard;
mod edit_thread;
mod editor;
mod events;
pub mod folders;
mod go_to;
mod input;
mod jobs;
mod landing;
mod messages;
mod overlay;
mod photo;
mod player;
mod reload;
pub mod remembered;
mod requests;
mod state;
mod task;
mod visits;
mod watch;
pub mod worlds;

use std::sync::Arc;
use std::time::Duration;
use std::{mem, thread};

use farvox::Camera;
use farvox::app::winit::event::WindowEvent;
use farvox::app::{App, Context, Drawing, Report, UpdateResult, egui};
use farvox::glam::DVec2;
use farvox::scene::{ObjectId, Scene};

pub use photo::distance_ahead;
pub use player::Travel;
pub use reload::Reloader;

use crate::user_files::{PackChoice, UserFiles};
use bindings::Bindings;
use jobs::Running;
use messages::Trouble;
use overlay::Overlay;
use photo::files::Pictures;
use remembered::Remembered;
use state::{Page, Screen, State};
use visits::Visit;
use worlds::Provenance;

/// While the benchmark runs, the window rests this long before each frame, to leave it the machine.
const BENCHMARK_PAUSE: Duration = Duration::from_millis(400);
const CLOSING_POLLS: u32 = 250;
const CLOSING_POLL: Duration = Duration::from_millis(20);

/// The keys and the mouse, as the settings file has them.
#[derive(Clone, Debug)]
pub struct Preferences {
    /// A multiple of the usual turn for each count of the mouse.
    pub mouse_sensitivity: f64,
    pub inverts_mouse: bool,
    pub bindings: Bindings,
}

impl Default for Preferences {
    fn default() -> Self {
        Self { mouse_sensitivity: 1.0, inverts_mouse: false, bindings: Bindings::default() }
    }
}

/// How the window was started.
pub struct Launch {
    /// Whether it was with no arguments. Only then is there a start screen, and are settings remembered.
    pub is_plain: bool,
    /// Why the last world would not open.
    pub failure: Option<anyhow::Error>,
    pub provenance: Provenance,
    pub travel: Travel,
    pub preferences: Preferences,
    pub packs: PackChoice,
    /// The flags for the user's files, which a picture's command needs too: those that go with the first world, and
    /// those that go with any.
    pub first_world_arguments: Vec<String>,
    pub look_arguments: Vec<String>,
}

pub struct Explorer {
    state: State,
    overlay: Overlay,
    reloader: Reloader,
    pictures: Pictures,
    visit: Visit,
    job: Option<Running>,
    /// The model of the clip that is being placed.
    preview: Option<ObjectId>,
    is_plain: bool,
    packs: PackChoice,
    look_arguments: Vec<String>,
    is_ctrl_held: bool,
    /// How much of the mouse's motion since the last update the view has followed.
    turned: DVec2,
}

impl Explorer {
    pub fn new(
        scene: &Scene,
        camera: &Camera,
        launch: Launch,
        reloader: Reloader,
        files: &UserFiles,
    ) -> Self {
        let mut state = State::new(scene, camera, launch.preferences);
        state.set_travel(scene, launch.travel);
        files.notice.iter().for_each(|notice| state.messages.warn(notice));
        if !state.kernels.contains(&files.kernel) {
            state.kernels.push(files.kernel.clone());
        }
        if launch.is_plain {
            state.show(Screen::Menu(Page::Worlds));
        }
        if let Some(failure) = launch.failure {
            state.messages.report(Trouble::Menu, format!("{failure:#}"));
        }
        Self {
            state,
            overlay: Overlay::new(launch.is_plain),
            reloader,
            pictures: Pictures::default(),
            visit: Visit::new(launch.provenance, launch.first_world_arguments),
            job: None,
            preview: None,
            is_plain: launch.is_plain,
            packs: launch.packs,
            look_arguments: launch.look_arguments,
            is_ctrl_held: false,
            turned: DVec2::ZERO,
        }
    }

    /// Waits a little for background work to let go of the world. Only a file that is closed holds its last saves
    /// by itself, without its log.
    pub fn finish(self) {
        let world = Arc::downgrade(&self.state.world);
        drop(self);
        (0..CLOSING_POLLS)
            .take_while(|_| world.strong_count() > 0)
            .for_each(|_| thread::sleep(CLOSING_POLL));
    }

    /// Takes over what farvox may have changed, and turns the view. A click must aim where the mouse has got
    /// to, however long ago the last frame was.
    fn take_over(&mut self, context: &Context) {
        let motion = context.input.mouse_motion();
        self.state.turn(motion - mem::replace(&mut self.turned, motion));
        self.state.settings.clone_from(&context.settings);
        self.state.is_captured = context.captures_mouse;
    }

    /// Hands the state's changes to farvox.
    fn hand_back(&mut self, context: &mut Context) {
        for request in mem::take(&mut self.state.requests) {
            self.grant(request, context);
        }
        self.state.is_taking_picture = self.pictures.order.is_some();
        let (state, order) = (&self.state, self.pictures.order.as_ref());
        context.settings.clone_from(&state.settings);
        context.captures_mouse = state.is_captured;
        context.camera = order.map_or_else(|| state.camera(), |order| order.camera);
        context.scene.time_of_day = order.map_or(state.time_of_day, |order| order.time_of_day);
        context.scene.carries_light = state.carries_light;
        context.drawing = match state.screen {
            _ if self.overlay.menu.benchmark.is_running() => Drawing::Held,
            Screen::Map => Drawing::Held,
            Screen::Photo => Drawing::PathTraced { samples: state.photo.samples },
            Screen::World | Screen::Menu(_) => Drawing::Live,
        };
        self.show_preview(&mut context.scene);
    }

    fn show_preview(&mut self, scene: &mut Scene) {
        let (clipboard, size) = (&self.state.clipboard, self.state.world.voxel_size());
        let placed = self.state.placed_clip().zip(clipboard.preview.as_ref());
        let object =
            placed.map(|((_, region), preview)| preview.object(region, clipboard.quarters, size));
        // It keeps its id while it moves, which anti-aliasing follows it by.
        match (self.preview.and_then(|id| scene.object_mut(id)), object) {
            (Some(shown), Some(object)) => *shown = object,
            (None, Some(object)) => self.preview = Some(scene.spawn(object)),
            (_, None) => drop(self.preview.take().map(|id| scene.remove(id))),
        }
    }
}

impl App for Explorer {
    fn update(&mut self, context: &mut Context, seconds: f64) -> UpdateResult {
        self.take_over(context);
        self.turned = DVec2::ZERO;
        self.reloader.update(&mut self.state, &mut context.scene);
        self.pictures.update(&mut self.state.messages);
        self.keep_up_visit(context);
        if let Some(job) = self.job.take_if(|job| job.task.is_finished()) {
            self.finish_job(job, context);
        }
        if self.overlay.menu.update(&self.state) {
            thread::sleep(BENCHMARK_PAUSE);
        }
        self.state.player.change_speed(context.input.wheel());
        self.state.advance(&context.scene, seconds);
        self.overlay.meters.add_frame(context.stats());
        self.hand_back(context);
        Ok(())
    }

    fn ui(&mut self, context: &mut Context, ui: &mut egui::Ui) {
        self.take_over(context);
        let name = self.visit.name(&self.state.world);
        self.overlay.show(ui.ctx(), &mut self.state, &context.scene, &name);
        overlay::show_progress(ui.ctx(), &mut self.job);
        self.hand_back(context);
    }

    fn on_event(&mut self, context: &mut Context, event: &WindowEvent, is_for_ui: bool) {
        self.take_over(context);
        self.follow_event(&context.scene, event, is_for_ui);
        self.hand_back(context);
    }

    fn on_report(&mut self, context: &mut Context, report: Report) {
        let messages = &mut self.state.messages;
        match report {
            Report::Notice(notice) => messages.pass_on(&notice),
            Report::SettingsApplied => {
                self.reloader.on_settings_applied(messages);
                self.visit.drawn_settings = Some(context.settings.clone());
                self.remember(context);
            }
            Report::NotDrawn(error) => {
                self.reloader.on_failure(&error, messages, &mut context.scene);
                if self.state.screen == Screen::Photo {
                    self.state.show(Screen::World);
                }
            }
            Report::Screenshot(picture) => self.pictures.write(picture, messages),
            Report::Thumbnail(picture) => self.store_thumbnail(&picture),
            Report::NotSaved(_) => {
                let advice = "Your edits are kept, and farvox goes on trying.";
                messages.report(Trouble::Saving, format!("{report}\n{advice}"));
            }
            Report::Saved { is_new_file, ref path, .. } => {
                messages.mend(Trouble::Saving);
                match report.is_routine() {
                    true => tracing::debug!("{report}"),
                    false if self.visit.named_file.as_ref() == Some(path) && is_new_file => {}
                    false if is_new_file => {
                        messages.tell(format!("{report}: the menu lists it from now on"))
                    }
                    false => messages.tell(report.to_string()),
                }
                if is_new_file {
                    Remembered::update(|remembered| remembered.note_file(path));
                }
            }
            _ => tracing::info!("{report}"),
        }
    }

    fn on_close(&mut self, context: &mut Context) {
        self.pictures.finish(&mut self.state.messages);
        if let Some(job) = self.job.take().filter(|job| !job.can_be_dropped) {
            self.finish_job(job, context);
        }
        self.state.prepare_to_save();
        self.ask_for_thumbnail(context);
        self.remember(context);
    }
}
