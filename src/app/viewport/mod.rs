//! Drawing into a window: frames, their pacing, and the slow work that goes on beside them.

mod banner;
mod chore;
mod developing;
mod egui_layer;
mod errands;
mod frames;
mod resolution;
mod rest;
mod thumbnail;
mod workshop;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{fmt, mem, thread};

use glam::UVec2;
use winit::event::WindowEvent;
use winit::event_loop::ControlFlow;
use winit::window::Window;

use super::{Report, window};
use crate::error::{Result, ensure_valid};
use crate::gpu::{Commands, Filter, Format, Image, Swapchain};
use crate::render::Shot;
use crate::scene::Scene;
use crate::{Camera, Quality, Settings, Stats};
use developing::Developing;
use egui_layer::EguiLayer;
use errands::Needs;
use resolution::{Resolution, Screen};
use rest::Rest;
use workshop::{Errand, Outcome, Workshop};

/// The longest that the window waits for anything before it looks at its events again.
const PATIENCE: Duration = Duration::from_millis(100);
/// What the window shows before its first picture: a dark slate, in RGBA.
const BLANK: [u8; 4] = [24, 28, 36, 255];

/// When frames go to the screen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pacing {
    /// Each waits for a refresh.
    #[default]
    Vsync,
    /// Each goes as soon as it is drawn, where the device can do that.
    Immediate,
}

/// What a window's frames show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Drawing {
    /// The scene, in real time.
    #[default]
    Live,
    /// The scene with path-traced light, and the camera's depth of field. The picture gets cleaner for as long as
    /// the camera, the time and the voxels stay the same, so keep objects and lights still too.
    PathTraced {
        /// The paths for each pixel at which it is finished. Screenshots get as many.
        samples: u32,
    },
    /// The last picture again, which leaves the GPU all but idle. Only egui goes on.
    Held,
}

/// Draws a [`Scene`] into a window of your own winit loop. `examples/own_window.rs` has a whole one.
///
/// | in your `ApplicationHandler` | call |
/// |---|---|
/// | `resumed` | [`Viewport::new`] |
/// | `window_event`, for every event | [`Viewport::on_event`] |
/// | `window_event`, for `RedrawRequested` | [`Viewport::ui`] if you have one, and then [`Viewport::draw`] |
/// | `about_to_wait` | [`Viewport::request_frame`] |
/// | `exiting` | `drop`, since it must go while the display is connected |
///
/// It streams the world, holds the frame rate by tracing fewer rays, and sharpens the picture while the camera
/// rests. It compiles and loads on other threads, with a progress bar. It does not save: an
/// [`Autosaver`](crate::world::Autosaver) does.
pub struct Viewport {
    settings: Settings,
    drawing: Drawing,
    /// The samples that path tracing was last asked for, until the drawing is live again.
    path_samples: Option<u32>,
    /// Fixed by the first camera.
    pixel_angle: Option<f64>,
    workshop: Workshop,
    /// What the engine is to be lent for, once no frame is in flight.
    errands: VecDeque<Errand>,
    /// Of the errand that it has just come back from.
    outcome: Option<Outcome>,
    /// What was last compiled for. If the engine still lacks that, it has failed, and would fail again.
    last_try: Option<Needs>,
    /// The last failure that was reported, until a frame is drawn again.
    failure: Option<String>,
    reports: VecDeque<Report>,
    /// The engine's notices that have been reported.
    notices: Vec<String>,
    stats: Stats,

    /// The last one that was drawn, or else a blank.
    picture: Image,
    resolution: Resolution,
    refresh_hz: f64,
    rest: Rest,
    developing: Developing,
    /// When the last picture was last shown again, if no new one has been drawn since.
    last_repeat: Option<Instant>,
    /// `None` before the first.
    last_frame: Option<Instant>,
    /// How many have been drawn since the shaders were last compiled.
    frames_with_pipelines: u64,

    /// Shown over everything else.
    pub(super) warning: Option<String>,
    /// Whether frames go on while nobody can see them.
    pub(super) draws_hidden: bool,
    is_occluded: bool,
    captures_mouse: bool,
    egui: EguiLayer,
    swapchain: Swapchain,
    window: Arc<Window>,
}

impl Viewport {
    /// Opens the best device that can draw to `window`. All that is slow starts with the first draw.
    ///
    /// # Errors
    /// [`Error::Gpu`](crate::Error::Gpu) where no Vulkan device can, and otherwise as for
    /// [`Viewport::set_settings`].
    pub fn new(window: Arc<Window>, settings: Settings, pacing: Pacing) -> Result<Self> {
        let swapchain =
            Swapchain::open(Arc::clone(&window), &settings.gpu_options(), pacing == Pacing::Vsync)?;
        let (gpu, refresh_hz) = (swapchain.gpu().clone(), window::refresh_hz(&window));
        let info = gpu.info();
        tracing::debug!(
            "drawing with {}, a {}, for {refresh_hz} Hz",
            info.name,
            info.kind.in_words()
        );
        let picture = Image::new_2d(&gpu, UVec2::ONE, Format::Rgba8, Filter::Nearest)?;
        Commands::new(&gpu)?.run(|commands| commands.write_image(&picture, &[BLANK]))?;
        let screen = Screen { window: window::size(&window, &gpu).max(UVec2::ONE), refresh_hz };
        let mut viewport = Self {
            settings: settings.clone(),
            drawing: Drawing::Live,
            path_samples: None,
            pixel_angle: None,
            workshop: Workshop::new(&gpu),
            errands: VecDeque::new(),
            outcome: None,
            last_try: None,
            failure: None,
            reports: VecDeque::new(),
            notices: Vec::new(),
            stats: Stats { device: info.name.clone(), ..Stats::default() },
            picture,
            resolution: Resolution::new(None, gpu.is_software(), screen),
            refresh_hz,
            rest: Rest::default(),
            developing: Developing::default(),
            last_repeat: None,
            last_frame: None,
            frames_with_pipelines: 0,
            warning: None,
            draws_hidden: false,
            is_occluded: false,
            captures_mouse: false,
            egui: EguiLayer::new(&window, &gpu),
            swapchain,
            window,
        };
        viewport.set_settings(settings)?;
        Ok(viewport)
    }

    /// The settings that were last asked for, with the quality filled in. If those fail, it is the last good ones.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Asks for new settings. Frames go on with the old ones until the shaders are compiled, and then there is
    /// a [`Report`].
    ///
    /// # Errors
    /// Where a setting is out of its range, names another device, or is `exact`.
    pub fn set_settings(&mut self, mut settings: Settings) -> Result<()> {
        settings.check_after(&self.settings)?;
        ensure_valid!(!settings.exact, "a window cannot draw with `Settings::exact`");
        settings.quality.get_or_insert_with(|| Quality::for_real_time(self.swapchain.gpu()));
        (self.resolution.fixed, self.settings) = (settings.render_scale, settings);
        Ok(())
    }

    /// What frames show. It goes back to [`Drawing::Live`] by itself if path tracing cannot be compiled.
    pub fn drawing(&self) -> Drawing {
        self.drawing
    }

    /// Chooses what frames show. Path tracing has shaders of its own, so it starts and ends as new settings do.
    /// Ending it cancels a path-traced screenshot.
    pub fn set_drawing(&mut self, drawing: Drawing) {
        self.path_samples = match drawing {
            Drawing::Live => None,
            Drawing::PathTraced { samples } => Some(samples.clamp(1, *Settings::SAMPLES.end())),
            Drawing::Held => self.path_samples,
        };
        if mem::replace(&mut self.drawing, drawing) != drawing && drawing == Drawing::Live {
            self.workshop.cancel_path_tracing();
        }
    }

    /// The size of the picture in pixels.
    pub fn size(&self) -> UVec2 {
        window::size(&self.window, self.swapchain.gpu())
    }

    /// Figures of the last frames.
    pub fn stats(&self) -> &Stats {
        &self.stats
    }

    /// The oldest report that has not been taken.
    pub fn take_report(&mut self) -> Option<Report> {
        self.reports.pop_front()
    }

    /// Takes a clean picture of the next view, at the window's full size and without egui. It comes as a
    /// [`Report`], unless the window is closed first.
    pub fn screenshot(&mut self) {
        self.errands.push_back(Errand::Screenshot { size: None, samples: self.path_samples });
    }

    /// A screenshot of any size, which waits until all that the view needs is loaded.
    pub fn photograph(&mut self, size: UVec2) {
        self.errands.push_back(Errand::Screenshot { size: Some(size), samples: self.path_samples });
    }

    /// A copy of the last picture without egui, 256 × 144 pixels large. It waits for the GPU. `None` before the
    /// first frame.
    ///
    /// # Errors
    /// Where the device fails.
    pub fn thumbnail(&self) -> Result<Option<egui::ColorImage>> {
        let (gpu, is_linear) = (self.swapchain.gpu(), self.swapchain.is_linear());
        self.last_frame
            .map(|_| thumbnail::of(gpu, &self.picture, self.size(), is_linear))
            .transpose()
    }

    /// Holds the next frame back until the far terrain around its camera is there. Without it, the view has
    /// holes for a moment after a jump of many kilometres.
    pub fn load_horizon(&mut self) {
        self.errands.push_back(Errand::LoadHorizon);
    }

    /// Hides the cursor and keeps it in the window, or lets it go. While it is captured, egui gets no clicks.
    pub fn capture_mouse(&mut self, captures: bool) {
        if mem::replace(&mut self.captures_mouse, captures) != captures {
            window::capture_cursor(&self.window, captures);
        }
    }

    /// Whether the mouse is captured. It is let go when the window loses the focus.
    pub fn captures_mouse(&self) -> bool {
        self.captures_mouse
    }

    /// Takes note of an event, and says whether it is egui's alone.
    pub fn on_event(&mut self, event: &WindowEvent) -> bool {
        let is_for_ui = self.egui.on_event(&self.window, event, self.captures_mouse);
        match *event {
            // The window may have come onto another monitor.
            WindowEvent::Moved(_) | WindowEvent::Resized(_) | WindowEvent::Focused(true) => {
                self.refresh_hz = window::refresh_hz(&self.window);
            }
            WindowEvent::Focused(false) => self.capture_mouse(false),
            WindowEvent::Occluded(is_occluded) => self.is_occluded = is_occluded,
            _ => {}
        }
        is_for_ui
    }

    /// Does all the waiting for the next frame, for up to a few tenths of a second, and then asks winit for it.
    /// The input that has come meanwhile is thus read before it is drawn. Give the result to
    /// `set_control_flow`: it lets a hidden window sleep.
    ///
    /// # Errors
    /// Where the first shaders or the first load for a world have failed, or the device has. That goes for a
    /// world that takes the place of another too.
    pub fn request_frame(&mut self) -> Result<ControlFlow> {
        let is_hidden = self.is_occluded || self.window.is_minimized() == Some(true);
        let sleep = ControlFlow::wait_duration(PATIENCE);
        if self.size().min_element() == 0 || (is_hidden && !self.draws_hidden) {
            return Ok(sleep);
        }
        // Where nothing waits for the screen, showing one picture again and again would take a whole core.
        if let Some(last) = self.last_repeat.take() {
            thread::sleep(
                Duration::from_secs_f64(self.refresh_hz.recip()).saturating_sub(last.elapsed()),
            );
        }
        let had_turn = self.swapchain.has_turn();
        if self.wait_for_turn()? {
            self.window.request_redraw();
        }
        // A turn that is left unused means that the system is holding the frame back.
        Ok(if had_turn { sleep } else { ControlFlow::Poll })
    }

    fn wait_for_turn(&mut self) -> Result<bool> {
        if let Some(outcome) = self.workshop.take_back(PATIENCE)? {
            self.outcome = Some(outcome);
        }
        Ok(self.swapchain.wait_for_turn(PATIENCE)?)
    }

    pub(super) fn has_turn(&self) -> bool {
        self.swapchain.has_turn() && self.size().min_element() > 0
    }

    /// Whether it has a world to draw, and no slow work to do first. It has not while the world loads or a screenshot is taken, so
    /// a game may pause then.
    pub fn is_ready(&self) -> bool {
        self.workshop.engine.is_some() && self.errands.is_empty()
    }

    /// Says what egui draws over the next frame. The `Ui` covers the whole window.
    pub fn ui(&mut self, mut draw: impl FnMut(&mut egui::Ui)) {
        let (status, has_picture) = (self.workshop.status(), self.last_frame.is_some());
        self.egui.run(&self.window, |ui| {
            draw(ui);
            status
                .into_iter()
                .for_each(|status| banner::show_progress(ui.ctx(), status, has_picture));
            self.warning.iter().for_each(|warning| banner::show_warning(ui.ctx(), warning));
        });
    }

    /// Draws a frame and sends it to the screen. False where that could only show the last picture again.
    ///
    /// # Errors
    /// Where the first frame cannot be drawn, or the device fails. Later, whatever another scene or other
    /// settings would mend comes as a [`Report`].
    pub fn draw(&mut self, scene: &Scene, camera: &Camera) -> Result<bool> {
        let size = self.size();
        if size.min_element() == 0 || !(self.swapchain.has_turn() || self.wait_for_turn()?) {
            return Ok(false);
        }
        let whole = Shot::of(scene, *camera, size);
        self.resolution.follow(Screen { window: size, refresh_hz: self.refresh_hz });
        let is_free = self.start_errands(scene, whole)?;
        self.swapchain.begin()?;
        // A frame that has begun is presented whatever happens, so that the next can begin.
        let drawn = if is_free { self.draw_scene(scene, whole) } else { Ok(false) };
        if self.egui.frame.is_none() {
            self.ui(|_| {});
        }
        let overlay = self.egui.frame.take().expect("`ui` has left one");
        let presented = self.swapchain.present(&self.picture, overlay);
        let is_drawn = drawn?;
        self.last_repeat = (!is_drawn).then(Instant::now);
        Ok(presented.map(|()| is_drawn)?)
    }
}

impl fmt::Debug for Viewport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Viewport").field("size", &self.size()).finish_non_exhaustive()
    }
}
