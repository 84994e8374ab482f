//! What is asked of the window system.

use std::path::Path;

use anyhow::Context;
use glam::UVec2;
use winit::dpi::PhysicalSize;
use winit::event_loop::ActiveEventLoop;
use winit::window::{CursorGrabMode, Fullscreen, Window};

use super::Options;

/// X11 counts a window's sides in 16 bits, and no screen comes near this.
const MAX_WINDOW_SIDE: u32 = 16_384;

pub fn open(event_loop: &ActiveEventLoop, options: &Options<'_>) -> anyhow::Result<Window> {
    let UVec2 { x: width, y: height } = options.shot.size;
    anyhow::ensure!(
        width.max(height) <= MAX_WINDOW_SIDE,
        "a window cannot be {width}x{height} pixels: choose a --size up to {MAX_WINDOW_SIDE} a side"
    );
    let name = options.source.as_deref().and_then(Path::file_name);
    let attributes = Window::default_attributes()
        .with_title(name.map_or("farvox".to_owned(), |name| format!("{} - farvox", name.display())))
        .with_inner_size(PhysicalSize::new(width, height))
        .with_fullscreen(options.is_fullscreen.then_some(Fullscreen::Borderless(None)));
    event_loop.create_window(attributes).context("cannot open a window")
}

pub fn toggle_fullscreen(window: &Window) {
    let is_windowed = window.fullscreen().is_none();
    window.set_fullscreen(is_windowed.then_some(Fullscreen::Borderless(None)));
}

/// Hides the cursor and keeps it in the window, or else shows it and lets it go.
pub fn capture_cursor(window: &Window, is_captured: bool) {
    let grab = |mode| window.set_cursor_grab(mode);
    let grabbed = if is_captured {
        // Each system has one of the two.
        grab(CursorGrabMode::Locked).or_else(|_| grab(CursorGrabMode::Confined))
    } else {
        grab(CursorGrabMode::None)
    };
    if let Err(error) = grabbed {
        tracing::debug!("cannot hold the cursor in the window: {error}");
    }
    window.set_cursor_visible(!is_captured);
    tracing::debug!("{} the mouse", if is_captured { "captured" } else { "freed" });
}
