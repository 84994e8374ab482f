//! All that an app reads and changes.

use std::sync::Arc;

use glam::UVec2;
use winit::window::Window;

use super::{Drawing, Input};
use crate::scene::Scene;
use crate::{Camera, Settings, Stats};

/// What an [`App`](super::App) works on. The next frame is drawn as its fields then stand.
#[derive(Debug)]
pub struct Context {
    /// What is drawn. Its time goes on by itself.
    pub scene: Scene,
    /// Where it is seen from.
    pub camera: Camera,
    /// How it is drawn, with the quality filled in. Frames go on with the old settings until the new are
    /// compiled. If that fails there is a report, and this goes back to the old.
    pub settings: Settings,
    /// What frames show, as for [`Viewport::set_drawing`](super::Viewport::set_drawing). The scene's time goes on
    /// only while that is [`Drawing::Live`].
    pub drawing: Drawing,
    /// The keys and the mouse.
    pub input: Input,
    /// Whether the cursor is hidden and kept in the window, for looking around. egui then gets no clicks.
    /// It turns false when the window loses the focus.
    pub captures_mouse: bool,
    pub(super) stats: Stats,
    pub(super) size: UVec2,
    pub(super) window: Arc<Window>,
    pub(super) requests: Vec<Request>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Request {
    Quit,
    Save,
    Screenshot,
    Photograph(UVec2),
    Thumbnail,
    LoadHorizon,
}

impl Context {
    /// The window, for its title, its icon or filling the screen.
    pub fn window(&self) -> &Window {
        &self.window
    }

    /// The size of the picture in pixels, as [`Camera::ray_through`] and [`Input::cursor`] count them.
    pub fn size(&self) -> UVec2 {
        self.size
    }

    /// Figures of the last frames.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// Saves and closes the window.
    pub fn quit(&mut self) {
        self.requests.push(Request::Quit);
    }

    /// Saves the world now, in the background. A report says how that went.
    pub fn save(&mut self) {
        self.requests.push(Request::Save);
    }

    /// As [`Viewport::screenshot`](super::Viewport::screenshot).
    pub fn screenshot(&mut self) {
        self.requests.push(Request::Screenshot);
    }

    /// As [`Viewport::photograph`](super::Viewport::photograph).
    pub fn photograph(&mut self, size: UVec2) {
        self.requests.push(Request::Photograph(size));
    }

    /// As [`Viewport::thumbnail`](super::Viewport::thumbnail). It comes as a report, even when it is asked for in
    /// [`App::on_close`](super::App::on_close).
    pub fn thumbnail(&mut self) {
        self.requests.push(Request::Thumbnail);
    }

    /// As [`Viewport::load_horizon`](super::Viewport::load_horizon).
    pub fn load_horizon(&mut self) {
        self.requests.push(Request::LoadHorizon);
    }
}
