//! An open window, and its frames.

use std::mem;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use glam::UVec2;
use winit::event_loop::ActiveEventLoop;
use winit::window::Window;

use super::messages::Trouble;
use super::overlay::{Meters, Overlay};
use super::resolution::Resolution;
use super::rest::Rest;
use super::saving::Saving;
use super::state::{Request, State};
use super::watch::Watch;
use super::{Options, data_folder, screenshot, window};
use crate::gpu::{Filter, Format, GpuError, Image, Swapchain, trim_heap};
use crate::render::{Kernel, Output, Quality, Renderer, SHARPENING, Settings, Shot};

/// After a longer pause the world goes on from where it stood.
const MAX_FRAME_SECONDS: f64 = 0.25;
/// With no timestamps, this much of the time between frames is taken to be work, and not a wait.
const BUSY_SHARE: f64 = 0.7;
/// Some drivers compile a pipeline only as it first runs. By this frame the first one has finished.
const FRAMES_TO_COMPILE: u64 = 3;

pub struct Session {
    pub state: State,
    renderer: Renderer,
    /// The last one that was drawn.
    picture: Image,
    resolution: Resolution,
    rest: Rest,
    meters: Meters,
    watch: Watch,
    /// The renderer's notices that have been shown.
    notices: Vec<String>,
    last_frame: Instant,
    frames_left: Option<u64>,
    /// How many have been drawn since the shaders were last compiled.
    frames_with_pipelines: u64,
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
    pub fn open(event_loop: &ActiveEventLoop, options: &Options<'_>) -> anyhow::Result<Self> {
        let Options { world, shot, .. } = options;
        let window = Arc::new(window::open(event_loop, options)?);
        let mut swapchain = Swapchain::open(Arc::clone(&window), &options.gpu)?;
        let gpu = swapchain.gpu().clone();
        shot.check(&gpu)?;
        tracing::debug!("drawing with {}", gpu.info().name);

        let mut overlay = Overlay::new(&window, &gpu);
        let picture = Image::new_2d(&gpu, UVec2::ONE, Format::Rgba8, Filter::Nearest)?;
        swapchain.begin()?.write_image(&picture, &[[0_u8, 0, 0, 255]])?;
        swapchain.present(&picture, overlay.waiting(&window, "Loading the world"))?;

        let output = Output::RealTime { is_linear: swapchain.is_linear() };
        let settings = (options.settings)(output, Quality::for_real_time(&gpu));
        let saving = Saving::start(Arc::clone(world), data_folder().join("worlds"));
        let mut state =
            State::new(world, shot, settings.clone(), options.preferences.clone(), saving);
        state.set_travel(options.travel);
        // Before they are read, so that no save is missed.
        let mut watch = Watch::new();
        watch_files(&mut watch, &mut state, &[]);
        let camera = state.player.camera();
        let mut renderer = Renderer::new(&gpu, Arc::clone(world), settings, &camera, &|_, _| {})?;
        watch_files(&mut watch, &mut state, renderer.model_files());
        renderer.load_horizon(&camera)?;

        Ok(Self {
            state,
            renderer,
            picture,
            resolution: Resolution::new(options.render_scale, gpu.info().kind),
            rest: Rest::default(),
            meters: Meters::new(&gpu),
            watch,
            notices: Vec::new(),
            last_frame: Instant::now(),
            frames_left: options.frames,
            frames_with_pipelines: 0,
            was_kept_open: false,
            has_quit: false,
            has_cursor: false,
            is_ctrl_held: false,
            is_occluded: false,
            overlay,
            swapchain,
            window,
        })
    }

    /// Saves before anything of the GPU's is touched, since that may be lost.
    pub fn close(mut self) -> anyhow::Result<()> {
        self.finish_saving()
    }

    fn finish_saving(&mut self) -> anyhow::Result<()> {
        self.state.world.set_viewpoint(self.state.player.viewpoint());
        self.state.saving.finish(&mut self.state.messages)
    }

    pub fn is_over(&self) -> bool {
        self.has_quit || self.frames_left == Some(0)
    }

    /// A window that nobody can see sleeps, unless it has frames to count.
    pub fn request_frame(&self) {
        let is_hidden = self.is_occluded || self.window.is_minimized() == Some(true);
        if self.size().min_element() > 0 && (!is_hidden || self.frames_left.is_some()) {
            self.window.request_redraw();
        }
    }

    fn size(&self) -> UVec2 {
        let size = UVec2::from(<[u32; 2]>::from(self.window.inner_size()));
        size.min(UVec2::splat(self.swapchain.gpu().max_image_2d()))
    }

    pub fn frame(&mut self) -> anyhow::Result<()> {
        let size = self.size();
        if size.min_element() == 0 || self.is_over() {
            return Ok(());
        }
        let seconds = mem::replace(&mut self.last_frame, Instant::now()).elapsed().as_secs_f64();
        self.state.advance(seconds.min(MAX_FRAME_SECONDS));
        self.follow_state_of_renderer()?;

        let shot = self.fitted_shot(size, seconds);
        let commands = self.swapchain.begin()?;
        self.renderer.stream(commands, &shot.camera)?;
        match self.renderer.record(commands, &shot) {
            Ok(picture) => self.picture = picture,
            // A user's shader can compile, and still ask for a resource that there is not.
            Err(error) if self.meters.has_frames() && !is_fatal(&error) => {
                self.state.messages.report(Trouble::Shaders, format!("{error:#}"));
            }
            Err(error) => return Err(error),
        }
        self.measure(seconds, &shot);
        let overlay =
            self.overlay.draw(&self.window, &mut self.state, &self.meters, &mut self.resolution);
        self.swapchain.present(&self.picture, overlay)?;

        self.follow_state_of_window();
        self.frames_left = self.frames_left.map(|left| left - 1);
        self.frames_with_pipelines += 1;
        if self.frames_with_pipelines == FRAMES_TO_COMPILE {
            trim_heap();
            tracing::debug!("the shaders are ready");
        }
        Ok(())
    }

    /// The frame's shot at the render scale, which sharpens to the window's `size` once the camera rests.
    fn fitted_shot(&mut self, size: UVec2, seconds: f64) -> Shot {
        let whole = self.state.shot(size);
        let shot = self.resolution.fit(whole);
        let sharpens = self.rest.has_settled(&whole, seconds)
            && shot.render_size() != size
            && self.renderer.settings().sharpens_at_rest();
        Shot { rest_size: sharpens.then_some(size), ..shot }
    }

    fn measure(&mut self, seconds: f64, shot: &Shot) {
        if !self.meters.has_frames() {
            tracing::debug!("drawing the first frame");
        }
        let passes = self.swapchain.pass_times();
        self.meters.add_frame(seconds, passes, shot, &self.renderer);
        let scalable = passes
            .iter()
            .filter(|pass| ![Swapchain::PASS, "upload", SHARPENING].contains(&pass.label));
        let ms = if passes.is_empty() {
            1e3 * seconds * BUSY_SHARE
        } else {
            scalable.map(|pass| pass.ms).sum()
        };
        self.resolution.observe(ms, self.size());

        for notice in self.renderer.notices() {
            if !self.notices.contains(&notice) {
                self.state.messages.pass_on(&notice);
                self.notices.push(notice);
            }
        }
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

    fn follow_state_of_renderer(&mut self) -> anyhow::Result<()> {
        for request in mem::take(&mut self.state.requests) {
            match request {
                Request::ShowEdit(region) => self.renderer.refresh(region),
                Request::LoadHorizon => {
                    self.pause("Loading the world")?;
                    self.renderer.load_horizon(&self.state.player.camera())?;
                }
                Request::Screenshot => self.take_screenshot()?,
            }
        }
        if !self.state.world.has_unsaved_edits() {
            self.was_kept_open = false;
            self.state.messages.mend(Trouble::Closing);
        }
        let was_edited = self.watch.has_changed();
        if was_edited || self.state.settings != *self.renderer.settings() {
            self.reconfigure(was_edited)?;
            self.frames_with_pipelines = 0;
            watch_files(&mut self.watch, &mut self.state, self.renderer.model_files());
        }
        Ok(())
    }

    /// Says why the picture stands still, and waits for the frames in flight.
    fn pause(&mut self, reason: &str) -> anyhow::Result<()> {
        self.swapchain.begin()?;
        self.swapchain.present(&self.picture, self.overlay.waiting(&self.window, reason))?;
        Ok(self.swapchain.wait()?)
    }

    fn reconfigure(&mut self, was_edited: bool) -> anyhow::Result<()> {
        self.pause("Compiling shaders")?;
        let State { settings, player, messages, .. } = &mut self.state;
        match self.renderer.reconfigure(settings.clone(), &player.camera()) {
            Ok(()) => {
                let Settings { quality, kernel, view, .. } = settings;
                tracing::debug!("drawing {view:?} at {quality:?} quality with {kernel}");
                messages.mend(Trouble::Shaders);
                if was_edited {
                    messages.tell("reloaded your files".to_owned());
                }
            }
            Err(error) if is_fatal(&error) => return Err(error),
            Err(error) => {
                *settings = self.renderer.settings().clone();
                messages.report(Trouble::Shaders, format!("{error:#}"));
            }
        }
        Ok(())
    }

    /// At the window's full size whatever the render scale, and with no overlay.
    fn take_screenshot(&mut self) -> anyhow::Result<()> {
        self.pause("Taking a screenshot")?;
        let shot = self.state.shot(self.size());
        match screenshot::take(&mut self.renderer, &shot) {
            Ok(path) => self.state.messages.tell(format!("wrote {}", path.display())),
            Err(error) if is_fatal(&error) => return Err(error),
            Err(error) => self.state.messages.warn(error),
        }
        Ok(())
    }
}

/// Watches each file of the user's that the picture is made from.
fn watch_files(watch: &mut Watch, state: &mut State, models: &[PathBuf]) {
    let Settings { shader_folder, user_shader, scene_file, .. } = &state.settings;
    let kernels = state.kernels.iter().filter_map(|kernel| match kernel {
        Kernel::File(path) => Some(path),
        Kernel::BuiltIn(_) => None,
    });
    let others = [shader_folder, user_shader, scene_file].into_iter().flatten();
    if let Err(error) = watch.follow(kernels.chain(others).chain(models)) {
        state.messages.warn(format!("files will not reload on save: {error}"));
    }
}

/// Whether the device failed, and not something that the user can mend while the window is open.
fn is_fatal(error: &anyhow::Error) -> bool {
    matches!(
        error.downcast_ref(),
        Some(GpuError::OutOfMemory | GpuError::DeviceLost | GpuError::Driver(_))
    )
}
