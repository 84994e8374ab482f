//! The window: flying, walking and building.
//!
//! Events become [`Action`](bindings::Action)s, which change the [`State`]. That knows no window and no GPU:
//! the [`Explorer`] carries its changes over to farvox's [`Context`].

pub mod bindings;
mod edit_thread;
mod editor;
mod events;
mod go_to;
mod input;
mod landing;
mod messages;
mod overlay;
mod player;
mod reload;
mod screenshot;
mod state;
mod watch;

use std::mem;
use std::path::PathBuf;

use farvox::Camera;
use farvox::app::winit::event::WindowEvent;
use farvox::app::winit::window::Fullscreen;
use farvox::app::{App, Context, Report, UpdateResult, egui};
use farvox::glam::DVec2;
use farvox::scene::Scene;

pub use player::Travel;
pub use reload::Reloader;

use crate::user_files::UserFiles;
use bindings::Bindings;
use messages::Trouble;
use overlay::Overlay;
use screenshot::Screenshots;
use state::{Request, State};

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

pub struct Explorer {
    state: State,
    overlay: Overlay,
    reloader: Reloader,
    screenshots: Screenshots,
    is_ctrl_held: bool,
    /// How much of the mouse's motion since the last update the view has followed.
    turned: DVec2,
}

impl Explorer {
    pub fn new(
        scene: &Scene,
        camera: &Camera,
        travel: Travel,
        preferences: Preferences,
        reloader: Reloader,
        files: &UserFiles,
    ) -> Self {
        let mut state = State::new(scene, camera, preferences);
        state.set_travel(scene, travel);
        files.notice.iter().for_each(|notice| state.messages.warn(notice));
        if !state.kernels.contains(&files.kernel) {
            state.kernels.push(files.kernel.clone());
        }
        Self {
            state,
            overlay: Overlay::default(),
            reloader,
            screenshots: Screenshots::default(),
            is_ctrl_held: false,
            turned: DVec2::ZERO,
        }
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
        let state = &mut self.state;
        context.settings.clone_from(&state.settings);
        context.captures_mouse = state.is_captured;
        context.camera = state.player.camera();
        context.scene.time_of_day = state.time_of_day;
        context.scene.carries_light = state.carries_light;
        for request in state.requests.drain(..) {
            match request {
                Request::LoadHorizon => context.load_horizon(),
                Request::Screenshot => context.screenshot(),
                Request::Save => context.save(),
                Request::Quit => context.quit(),
                Request::ToggleFullscreen => {
                    let is_windowed = context.window().fullscreen().is_none();
                    context
                        .window()
                        .set_fullscreen(is_windowed.then_some(Fullscreen::Borderless(None)));
                }
            }
        }
    }
}

impl App for Explorer {
    fn update(&mut self, context: &mut Context, seconds: f64) -> UpdateResult {
        self.take_over(context);
        self.turned = DVec2::ZERO;
        self.reloader.update(&mut self.state, &mut context.scene);
        self.screenshots.update(&mut self.state.messages);
        self.state.player.change_speed(context.input.wheel());
        self.state.advance(&context.scene, seconds);
        self.overlay.meters.add_frame(context.stats());
        self.hand_back(context);
        Ok(())
    }

    fn ui(&mut self, context: &mut Context, ui: &mut egui::Ui) {
        self.take_over(context);
        self.overlay.show(ui.ctx(), &mut self.state, &context.scene);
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
            Report::SettingsApplied => self.reloader.on_settings_applied(messages),
            Report::NotDrawn(error) => {
                self.reloader.on_failure(&error, messages, &mut context.scene)
            }
            Report::Screenshot(picture) => self.screenshots.write(picture, messages),
            Report::NotSaved(_) => {
                let advice = "Your edits are kept, and farvox goes on trying.";
                messages.report(Trouble::Saving, format!("{report}\n{advice}"));
            }
            Report::Saved { is_new_file, .. } => {
                messages.mend(Trouble::Saving);
                match report.is_routine() {
                    true => tracing::debug!("{report}"),
                    false if is_new_file => {
                        messages.tell(format!("{report}: give that to farvox to come back"))
                    }
                    false => messages.tell(report.to_string()),
                }
            }
            _ => tracing::info!("{report}"),
        }
    }

    fn on_close(&mut self, _: &mut Context) {
        self.screenshots.finish(&mut self.state.messages);
        self.state.prepare_to_save();
    }
}

/// Where worlds with no file of their own, and screenshots, go.
pub fn data_folder() -> PathBuf {
    dirs::data_dir().map_or_else(|| PathBuf::from("."), |folder| folder.join("farvox"))
}
