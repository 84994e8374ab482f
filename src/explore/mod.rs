//! The window: flying, walking and building.
//!
//! Events become [`Action`](bindings::Action)s, which change the [`State`](state::State). That knows
//! no window and no GPU; the [`Session`] draws it, and does what it asks for.

mod bindings;
mod chore;
mod editor;
mod errands;
mod events;
mod go_to;
mod input;
mod messages;
mod overlay;
mod player;
mod preferences;
mod resolution;
mod rest;
mod saving;
mod screenshot;
mod session;
mod state;
mod surroundings;
mod walker;
mod watch;
mod window;
mod workshop;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, anyhow};
use farvox_world::World;
use winit::application::ApplicationHandler;
use winit::event::{DeviceEvent, DeviceId, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

pub use player::Travel;
pub use preferences::Preferences;

use crate::gpu::GpuOptions;
use crate::render::{Output, Quality, Settings, Shot};
use session::Session;

/// How often a window that draws nothing looks for a signal.
const IDLE_INTERVAL: Duration = Duration::from_millis(100);

pub struct Options<'a> {
    pub world: Arc<World>,
    /// The file or folder that the world came from.
    pub source: Option<PathBuf>,
    pub preferences: Preferences,
    pub gpu: GpuOptions,
    /// Makes the settings, given the output and the quality that suit the device.
    pub settings: &'a dyn Fn(Output, Quality) -> Settings,
    /// The first one. Its size is the window's.
    pub shot: Shot,
    /// Whether that size counts points, of which a dense screen has several pixels to each.
    pub is_size_in_points: bool,
    pub has_vsync: bool,
    /// Set from outside, to save and quit.
    pub is_interrupted: Arc<AtomicBool>,
    /// `None` holds the frame rate.
    pub render_scale: Option<f64>,
    pub travel: Travel,
    pub is_fullscreen: bool,
    /// Quits after this many.
    pub frames: Option<u64>,
}

/// Shows the world until the window is closed. However that comes about, its edits are saved.
pub fn run(options: &Options<'_>) -> anyhow::Result<()> {
    let event_loop = EventLoop::new().map_err(|error| {
        tracing::debug!("{error}");
        no_display()
    })?;
    let mut app = App { options, session: None, outcome: Ok(()) };
    let ended = event_loop.run_app(&mut app);
    app.close();
    app.outcome.and(ended.context("the connection to the display was lost"))
}

fn no_display() -> anyhow::Error {
    let named = ["WAYLAND_DISPLAY", "DISPLAY"].into_iter().find_map(|name| {
        let value = std::env::var(name).ok().filter(|value| !value.is_empty())?;
        Some(format!("cannot open the display {name}={value}"))
    });
    anyhow!(
        "{}\nStart farvox from a desktop, or make a picture with `farvox render -o picture.png`.",
        named
            .as_deref()
            .unwrap_or("there is no display: neither DISPLAY nor WAYLAND_DISPLAY is set")
    )
}

struct App<'a> {
    options: &'a Options<'a>,
    session: Option<Session>,
    outcome: anyhow::Result<()>,
}

impl App<'_> {
    /// Keeps the first failure for the exit status, and logs any that follow from it.
    fn fail(&mut self, error: anyhow::Error) {
        match self.outcome {
            Ok(()) => self.outcome = Err(error),
            Err(_) => tracing::error!("{error:#}"),
        }
    }

    fn close(&mut self) {
        if let Some(Err(error)) = self.session.take().map(Session::close) {
            self.fail(error);
        }
    }
}

impl ApplicationHandler for App<'_> {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        // Some systems say this twice.
        if self.session.is_none() && self.outcome.is_ok() {
            match Session::open(event_loop, self.options) {
                Ok(session) => self.session = Some(session),
                Err(error) => self.fail(error),
            }
        }
    }

    fn window_event(&mut self, _: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        if self.outcome.is_ok()
            && let Some(Err(error)) = self.session.as_mut().map(|session| session.on_event(&event))
        {
            self.fail(error);
        }
    }

    fn device_event(&mut self, _: &ActiveEventLoop, _: DeviceId, event: DeviceEvent) {
        if let (Some(session), DeviceEvent::MouseMotion { delta }) = (&mut self.session, event) {
            session.state.turn(delta.into());
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        let goes_on = self.outcome.is_ok() && !self.options.is_interrupted.load(Ordering::Relaxed);
        let session = self.session.as_mut().filter(|session| goes_on && !session.is_over());
        match session.map(Session::prepare_frame) {
            Some(Ok(true)) => event_loop.set_control_flow(ControlFlow::Poll),
            Some(Ok(false)) => {
                event_loop.set_control_flow(ControlFlow::wait_duration(IDLE_INTERVAL))
            }
            Some(Err(error)) => self.fail(error),
            None => event_loop.exit(),
        }
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // Vulkan and the window must go while the display is still connected.
        self.close();
    }
}

/// Where worlds with no file of their own, and screenshots, go.
pub fn data_folder() -> PathBuf {
    dirs::data_dir().map_or_else(|| PathBuf::from("."), |folder| folder.join("farvox"))
}
