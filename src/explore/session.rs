//! An open window, and its frames.

use std::collections::VecDeque;
use std::mem;
use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::UVec2;
use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

use super::messages::Trouble;
use super::overlay::{Meters, Overlay};
use super::resolution::{Resolution, Screen};
use super::rest::Rest;
use super::saving::Saving;
use super::state::State;
use super::watch::Watch;
use super::workshop::{Errand, Workshop};
use super::{Options, data_folder, window};
use crate::gpu::{Commands, Filter, Format, GpuError, Image, Swapchain, trim_heap};
use crate::render::{FrameCost, Output, Quality, Settings, Shot};

/// After a longer pause the world goes on from where it stood.
const MAX_FRAME_SECONDS: f64 = 0.25;
/// With no timestamps, this much of the time between frames is taken to be work, and not a wait.
const BUSY_SHARE: f64 = 0.65;
/// By this frame with new shaders, the driver has let go of what it took to compile them.
const FRAMES_TO_COMPILE: u64 = 3;
/// The longest that the window waits for anything before it looks at its events again.
const PATIENCE: Duration = Duration::from_millis(100);

pub struct Session {
    pub state: State,
    pub(super) workshop: Workshop,
    /// What the renderer is to be lent for, once no frame is in flight.
    pub(super) errands: VecDeque<Errand>,
    /// The last one that was drawn.
    picture: Image,
    resolution: Resolution,
    refresh_hz: f64,
    rest: Rest,
    meters: Meters,
    pub(super) watch: Watch,
    /// Whether the shaders that are on their way were asked for by saving a file.
    pub(super) is_reloading: bool,
    /// The renderer's notices that have been shown.
    notices: Vec<String>,
    last_frame: Instant,
    frames_left: Option<u64>,
    /// How many have been drawn since the shaders were last compiled.
    pub(super) frames_with_pipelines: u64,
    /// Whether closing has been put off once, because the edits could not be saved.
    was_kept_open: bool,
    has_quit: bool,
    has_cursor: bool,
    pub is_ctrl_held: bool,
    pub is_occluded: bool,
    pub overlay: Overlay,
    swapchain: Swapchain,
    pub window: Arc<Window>,
}

impl Session {
    /// Opens the window and the device. All that is slow goes on in the background.
    pub fn open(event_loop: &ActiveEventLoop, options: &Options<'_>) -> anyhow::Result<Self> {
        let Options { world, shot, .. } = options;
        let window = Arc::new(window::open(event_loop, options)?);
        let swapchain = Swapchain::open(Arc::clone(&window), &options.gpu, options.has_vsync)?;
        let gpu = swapchain.gpu().clone();
        shot.check(&gpu)?;
        let (refresh_hz, size) =
            (window::refresh_hz(&window), window::size(&window, &gpu).max(UVec2::ONE));
        tracing::debug!(
            "drawing with {}, a {}, for {refresh_hz} Hz",
            gpu.info().name,
            gpu.info().kind.in_words()
        );

        let picture = Image::new_2d(&gpu, UVec2::ONE, Format::Rgba8, Filter::Nearest)?;
        Commands::new(&gpu)?.run(|commands| commands.write_image(&picture, &[BLANK]))?;

        let output = Output::RealTime { is_linear: swapchain.is_linear() };
        let settings = (options.settings)(output, Quality::for_real_time(&gpu));
        // The window may come to fill its screen, and the world is not loaded again for that.
        let pixel_angle = Some(shot.camera.pixel_angle(window::screen_rows(&window).max(size.y)));
        let settings = Settings { pixel_angle, ..settings };
        let saving = Saving::start(Arc::clone(world), data_folder().join("worlds"));
        let mut state =
            State::new(world, shot, settings.clone(), options.preferences.clone(), saving);
        state.set_travel(options.travel);
        // Before they are read, so that no save is missed.
        let mut watch = Watch::new();
        super::errands::watch_files(&mut watch, &mut state, &[]);

        let screen = Screen { window: size, refresh_hz };
        let resolution = Resolution::new(options.render_scale, gpu.is_software(), screen);
        let workshop =
            Workshop::open(&gpu, world, settings, rehearsal(&resolution, state.shot(size)))?;
        Ok(Self {
            state,
            workshop,
            errands: VecDeque::new(),
            picture,
            resolution,
            refresh_hz,
            rest: Rest::default(),
            meters: Meters::new(&gpu),
            watch,
            is_reloading: false,
            notices: Vec::new(),
            last_frame: Instant::now(),
            frames_left: options.frames,
            frames_with_pipelines: 0,
            was_kept_open: false,
            has_quit: false,
            has_cursor: false,
            is_ctrl_held: false,
            is_occluded: false,
            overlay: Overlay::new(&window, &gpu),
            swapchain,
            window,
        })
    }

    /// Saves before anything of the GPU's is touched, since that may be lost.
    pub fn close(mut self) -> anyhow::Result<()> {
        self.window.set_visible(false);
        self.finish_saving()
    }

    fn finish_saving(&mut self) -> anyhow::Result<()> {
        self.state.finish_edit();
        self.state.world.set_viewpoint(self.state.player.viewpoint());
        self.state.saving.finish(&mut self.state.messages)
    }

    pub fn is_over(&self) -> bool {
        self.has_quit || self.frames_left == Some(0)
    }

    /// For when the window may have come onto another monitor.
    pub fn notice_monitor(&mut self) {
        self.refresh_hz = window::refresh_hz(&self.window);
    }

    fn size(&self) -> UVec2 {
        window::size(&self.window, self.swapchain.gpu())
    }

    /// Does all the waiting for the next frame, and then asks for it. The events that have come meanwhile
    /// are read before it is drawn. False where the window sleeps, as one does that nobody can see.
    pub fn prepare_frame(&mut self) -> anyhow::Result<bool> {
        let is_hidden = self.is_occluded || self.window.is_minimized() == Some(true);
        let size = self.size();
        if size.min_element() == 0 || (is_hidden && self.frames_left.is_none()) {
            return Ok(false);
        }
        if let Some(outcome) = self.workshop.take_back(PATIENCE)? {
            self.on_return(outcome)?;
        }
        self.plan_errands()?;
        if self.workshop.renderer().is_some() && !self.errands.is_empty() {
            if self.swapchain.finishes_within(PATIENCE)? {
                self.start_errand(size)?;
            }
            return Ok(true);
        }
        let had_turn = self.swapchain.has_turn();
        if self.swapchain.wait_for_turn(PATIENCE)? {
            self.window.request_redraw();
        }
        // A turn that is left unused means that the system is holding the frame back.
        Ok(!had_turn)
    }

    fn start_errand(&mut self, size: UVec2) -> anyhow::Result<()> {
        let Some(errand) = self.errands.pop_front() else { return Ok(()) };
        // An edit that is on its way could miss a world that is loaded anew.
        self.state.finish_edit();
        let whole = self.state.shot(size);
        let is_whole = matches!(errand, Errand::Screenshot);
        self.workshop
            .lend(errand, if is_whole { whole } else { rehearsal(&self.resolution, whole) })
    }

    pub fn frame(&mut self) -> anyhow::Result<()> {
        let size = self.size();
        if size.min_element() == 0 || self.is_over() || !self.swapchain.has_turn() {
            return Ok(());
        }
        let seconds = mem::replace(&mut self.last_frame, Instant::now()).elapsed().as_secs_f64();
        if self.workshop.renderer().is_some() {
            self.draw_world(size, seconds)?;
        } else {
            self.swapchain.begin()?;
        }
        let Self { overlay, window, state, meters, resolution, .. } = self;
        let overlay = overlay.draw(window, state, meters, resolution, self.workshop.status());
        self.swapchain.present(&self.picture, overlay)?;
        self.follow_state_of_window();
        Ok(())
    }

    fn draw_world(&mut self, size: UVec2, seconds: f64) -> anyhow::Result<()> {
        self.state.advance(seconds.min(MAX_FRAME_SECONDS));
        if !self.state.world.has_unsaved_edits() {
            self.was_kept_open = false;
            self.state.messages.mend(Trouble::Closing);
        }
        let Some(renderer) = self.workshop.renderer() else { return Ok(()) };

        self.resolution.follow(Screen { window: size, refresh_hz: self.refresh_hz });
        let whole = self.state.shot(size);
        let shot = self.resolution.fit(whole);
        let sharpens = self.rest.has_settled(&whole, seconds)
            && shot.render_size() != size
            && renderer.settings().sharpens_at_rest();
        let shot = Shot { rest_size: sharpens.then_some(size), ..shot };

        let commands = self.swapchain.begin()?;
        renderer.stream(commands, &shot.camera)?;
        match renderer.record(commands, &shot) {
            Ok(picture) => self.picture = picture,
            // A user's shader can compile, and still ask for a resource that there is not.
            Err(error) if self.meters.has_frames() && !is_fatal(&error) => {
                self.state.messages.report(Trouble::Shaders, format!("{error:#}"));
            }
            Err(error) => return Err(error),
        }

        if !self.meters.has_frames() {
            tracing::debug!("drawing the first frame");
        }
        let passes = self.swapchain.pass_times();
        self.meters.add_frame(seconds, passes, &shot, renderer);
        self.resolution.observe(match passes {
            [] => FrameCost { fixed_ms: 0.0, ray_ms: 1e3 * seconds * BUSY_SHARE },
            _ => FrameCost::of(passes, !renderer.gpu().is_software()),
        });
        for notice in renderer.notices() {
            if !self.notices.contains(&notice) {
                self.state.messages.pass_on(&notice);
                self.notices.push(notice);
            }
        }

        self.frames_left = self.frames_left.map(|left| left - 1);
        self.frames_with_pipelines += 1;
        if self.frames_with_pipelines == FRAMES_TO_COMPILE {
            trim_heap();
            tracing::debug!("the shaders are ready");
        }
        Ok(())
    }

    /// Does what needs no frame, so that a hidden window can be closed too.
    pub fn follow_state_of_window(&mut self) {
        if mem::take(&mut self.state.wants_to_quit) {
            self.quit();
        }
        if mem::take(&mut self.state.toggles_fullscreen) {
            window::toggle_fullscreen(&self.window);
        }
        if mem::replace(&mut self.has_cursor, self.state.is_captured) != self.state.is_captured {
            window::capture_cursor(&self.window, self.has_cursor);
        }
    }

    /// Stays open, once, if the edits cannot be saved anywhere.
    fn quit(&mut self) {
        if !mem::replace(&mut self.was_kept_open, true)
            && let Err(error) = self.finish_saving()
        {
            self.state.saving.resume();
            let advice = "Mend that and they will be, or close the window again to give them up.";
            self.state.messages.report(Trouble::Closing, format!("{error:#}\n{advice}"));
            return;
        }
        self.has_quit = true;
    }
}

/// What the window shows before its first picture: a dark slate, in RGBA.
const BLANK: [u8; 4] = [24, 28, 36, 255];

/// A frame of the window's `whole` shot with images as large as any will have.
fn rehearsal(resolution: &Resolution, whole: Shot) -> Shot {
    Shot { rest_size: Some(whole.size), ..resolution.fit(whole) }
}

/// Whether the device failed, and not something that the user can mend while the window is open.
pub(super) fn is_fatal(error: &anyhow::Error) -> bool {
    matches!(
        error.downcast_ref(),
        Some(GpuError::OutOfMemory | GpuError::DeviceLost | GpuError::Driver(_))
    )
}
