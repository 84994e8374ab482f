//! The window: flying, walking and building.
//!
//! Events become [`Action`](bindings::Action)s, which change the [`State`](state::State). That knows
//! no window and no GPU; the [`Session`] draws it, and does what it asks for.

mod bindings;
mod editor;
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

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, anyhow};
use farvox_world::World;
use signal_hook::consts::{SIGINT, SIGTERM};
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
    let mut app = App { options, is_interrupted: Arc::default(), session: None, outcome: Ok(()) };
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
    is_interrupted: Arc<AtomicBool>,
    session: Option<Session>,
    outcome: anyhow::Result<()>,
}

impl App<'_> {
    fn open(&mut self, event_loop: &ActiveEventLoop) -> anyhow::Result<()> {
        self.session = Some(Session::open(event_loop, self.options)?);
        // Opening can take long and makes no edits, so until here Ctrl-C ends the process at once.
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, Arc::clone(&self.is_interrupted))
                .context("cannot catch Ctrl-C")?;
        }
        Ok(())
    }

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
        if self.session.is_none()
            && self.outcome.is_ok()
            && let Err(error) = self.open(event_loop)
        {
            self.fail(error);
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
        let goes_on = self.outcome.is_ok() && !self.is_interrupted.load(Ordering::Relaxed);
        match &self.session {
            Some(session) if goes_on && !session.is_over() => session.request_frame(),
            _ => event_loop.exit(),
        }
        event_loop.set_control_flow(ControlFlow::wait_duration(IDLE_INTERVAL));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // Vulkan and the window must go while the display is still connected.
        self.close();
    }
}

/// Where worlds with no file of their own, and screenshots, go.
fn data_folder() -> PathBuf {
    dirs::data_dir().map_or_else(|| PathBuf::from("."), |folder| folder.join("farvox"))
}
