//! A scene in a window.
//!
//! Implement [`App`] and call [`run`], and farvox sees to the window, the input, streaming, pacing and saving.
//! Or keep your own winit loop, and hand the window to a [`Viewport`].
//!
//! ```no_run
//! use farvox::Camera;
//! use farvox::app::{App, Context, KeyCode, Options, UpdateResult, egui};
//! use farvox::scene::Scene;
//! use farvox::world::{Preset, World};
//!
//! struct Sundial;
//!
//! impl App for Sundial {
//!     fn update(&mut self, context: &mut Context, seconds: f64) -> UpdateResult {
//!         let way = context.input.axis(KeyCode::ArrowLeft, KeyCode::ArrowRight);
//!         context.scene.time_of_day += way * seconds;
//!         Ok(())
//!     }
//!
//!     fn ui(&mut self, context: &mut Context, ui: &mut egui::Ui) {
//!         ui.label(format!("{:.1} o'clock", context.scene.time_of_day));
//!     }
//! }
//!
//! let scene = Scene::new(World::generate(&Preset::load("alpine")?, 1)?);
//! let camera = Camera::overlooking(scene.world(), Camera::DEFAULT_FOV, 16.0 / 9.0)?;
//! farvox::app::run(&mut Sundial, scene, camera, Options::default())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod context;
mod event_loop;
mod input;
mod report;
mod saving;
mod session;
mod viewport;
mod window;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use winit::dpi::{LogicalSize, Size};
use winit::event::WindowEvent;

pub use context::Context;
pub use event_loop::run;
pub use input::{Button, Input};
pub use report::Report;
pub use viewport::{Drawing, Pacing, Viewport};
#[doc(no_inline)]
pub use winit::{event::MouseButton, keyboard::KeyCode};
pub use {egui, winit};

use crate::Settings;

/// Nothing, or any error: `?` works on farvox's errors and on your own.
pub type UpdateResult = Result<(), Box<dyn std::error::Error + Send + Sync>>;

/// A program in a window. Only [`App::update`] is needed.
pub trait App {
    /// Called before each frame, to move the camera and the scene on by `seconds`. Those are at most 0.25, so
    /// that nothing leaps after a pause. It is not called while the window is hidden or waits for the world.
    ///
    /// # Errors
    /// An error closes the window, once the world is saved, and [`run`] returns it as [`Error::App`](crate::Error::App).
    fn update(&mut self, context: &mut Context, seconds: f64) -> UpdateResult;

    /// Draws over the picture with egui. `ui` covers the whole window. It is called after each update, and
    /// also while the window waits, unless there has been no update yet.
    fn ui(&mut self, context: &mut Context, ui: &mut egui::Ui) {
        let _ = (context, ui);
    }

    /// Gets each of the window's events as it comes, for what [`Context::input`] does not tell.
    /// `is_for_ui` says that egui has taken it.
    fn on_event(&mut self, context: &mut Context, event: &WindowEvent, is_for_ui: bool) {
        let _ = (context, event, is_for_ui);
    }

    /// Hears how saves, screenshots and new settings have gone. Unless you write your own, all but the routine
    /// ones are printed to standard error.
    fn on_report(&mut self, context: &mut Context, report: Report) {
        let _ = context;
        if !report.is_routine() {
            eprintln!("{report}");
        }
    }

    /// Called before the last save, however the window comes to close, short of a panic: finish any edit that is on its way.
    /// If that save fails, the window may stay open, and then this is called again.
    fn on_close(&mut self, context: &mut Context) {
        let _ = context;
    }
}

/// How [`run`] starts. Start from `default()`, and set what you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Of the window.
    pub title: String,
    /// Of the window: 1280 × 720 points by default, and `winit::dpi::PhysicalSize::new(640, 360).into()`
    /// gives pixels. On a dense screen, a size in points grows only as far as there is room.
    pub size: Size,
    /// Whether it starts by filling the screen.
    pub fullscreen: bool,
    /// Whether frames wait for the screen.
    pub pacing: Pacing,
    /// How to draw at first.
    pub settings: Settings,
    /// A world that has a file which it can write is saved there every few seconds, and as the window closes.
    /// Any other that is edited gets a new file in this folder, and with `None` is not saved.
    pub save_folder: Option<PathBuf>,
    /// Closes the window after this many frames, which are drawn even while it is hidden.
    pub frames: Option<u64>,
    /// Set it from any thread, or from a signal handler, to save and close.
    pub interrupt: Arc<AtomicBool>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            title: "farvox".to_owned(),
            size: LogicalSize::new(1280, 720).into(),
            fullscreen: false,
            pacing: Pacing::default(),
            settings: Settings::default(),
            save_folder: None,
            frames: None,
            interrupt: Arc::default(),
        }
    }
}
