//! An app in an open window: its events, its updates and its saving.

use std::mem;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use glam::DVec2;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow};

use super::context::Request;
use super::saving::Saving;
use super::{App, Context, Drawing, Input, Options, Report, Viewport, window};
use crate::scene::Scene;
use crate::{Camera, Error, Result};

/// After a longer pause the world goes on from where it stood.
const MAX_UPDATE_SECONDS: f64 = 0.25;

pub struct Session {
    context: Context,
    saving: Saving,
    /// Of worlds that the app has left, whose last save failed. They go on trying.
    left_unsaved: Vec<Saving>,
    save_folder: Option<PathBuf>,
    /// `None` before the first.
    last_update: Option<Instant>,
    frames_left: Option<u64>,
    has_quit: bool,
    viewport: Viewport,
}

impl Session {
    /// Opens the window and the device. All that is slow goes on in the background.
    pub fn open(
        event_loop: &ActiveEventLoop,
        scene: Scene,
        camera: Camera,
        options: &Options,
    ) -> Result<Self> {
        let window = Arc::new(window::open(event_loop, options)?);
        let mut viewport =
            Viewport::new(Arc::clone(&window), options.settings.clone(), options.pacing)?;
        viewport.draws_hidden = options.frames.is_some();
        Ok(Self {
            saving: Saving::new(Arc::clone(scene.world()), options.save_folder.clone()),
            context: Context {
                scene,
                camera,
                settings: viewport.settings().clone(),
                drawing: viewport.drawing(),
                input: Input::default(),
                captures_mouse: false,
                stats: viewport.stats().clone(),
                size: viewport.size(),
                window,
                requests: Vec::new(),
            },
            left_unsaved: Vec::new(),
            save_folder: options.save_folder.clone(),
            last_update: None,
            frames_left: options.frames,
            has_quit: false,
            viewport,
        })
    }

    /// Saves before anything of the GPU's is touched, since that may be lost.
    pub fn close(mut self, app: &mut dyn App) -> Result<()> {
        self.context.window.set_visible(false);
        let is_saved = self.has_quit && self.viewport.warning.is_none();
        let saved = if is_saved { Ok(()) } else { self.save_last(app) };
        if self.context.requests.iter().any(|request| matches!(request, Request::Thumbnail)) {
            self.take_thumbnail(app);
        }
        saved
    }

    fn take_thumbnail(&mut self, app: &mut dyn App) {
        match self.viewport.thumbnail() {
            Ok(Some(picture)) => app.on_report(&mut self.context, Report::Thumbnail(picture)),
            Ok(None) => {}
            // The device has failed, which frames tell of.
            Err(error) => tracing::debug!("no thumbnail: {error}"),
        }
    }

    fn save_last(&mut self, app: &mut dyn App) -> Result<()> {
        if let Some(screenshot) = self.viewport.take_finished_screenshot() {
            app.on_report(&mut self.context, screenshot);
        }
        app.on_close(&mut self.context);
        self.follow_world(app);
        let mut outcome = Ok(());
        for saving in self.left_unsaved.iter_mut().chain([&mut self.saving]) {
            match saving.finish() {
                Ok(report) => {
                    report.into_iter().for_each(|it| app.on_report(&mut self.context, it))
                }
                Err(error) => outcome = Err(error),
            }
        }
        outcome
    }

    /// Saves the old world a last time, if the app has put another scene in its place.
    fn follow_world(&mut self, app: &mut dyn App) {
        let world = self.context.scene.world();
        if Arc::ptr_eq(&self.saving.world, world) {
            return;
        }
        let mut old = mem::replace(
            &mut self.saving,
            Saving::new(Arc::clone(world), self.save_folder.clone()),
        );
        let report = old.finish().unwrap_or_else(|error| {
            self.left_unsaved.push(old);
            Some(Report::NotSaved(error))
        });
        report.into_iter().for_each(|report| app.on_report(&mut self.context, report));
    }

    fn savings(&mut self) -> impl Iterator<Item = &mut Saving> {
        self.left_unsaved.iter_mut().chain([&mut self.saving])
    }

    pub fn is_over(&self) -> bool {
        self.has_quit || self.frames_left == Some(0)
    }

    pub fn request_frame(&mut self) -> Result<ControlFlow> {
        self.viewport.request_frame()
    }

    pub fn on_mouse_motion(&mut self, counts: DVec2) {
        if self.context.captures_mouse {
            self.context.input.on_mouse_motion(counts);
        }
    }

    pub fn on_event(&mut self, app: &mut dyn App, event: &WindowEvent) -> Result<()> {
        if self.is_over() {
            return Ok(());
        }
        let is_for_ui = self.viewport.on_event(event);
        self.context.captures_mouse = self.viewport.captures_mouse();
        self.context.input.on_event(event, is_for_ui);
        app.on_event(&mut self.context, event, is_for_ui);
        match event {
            WindowEvent::RedrawRequested => self.frame(app)?,
            WindowEvent::CloseRequested | WindowEvent::Destroyed => self.context.quit(),
            _ => {}
        }
        // This needs no frame, so that a hidden window can be closed too.
        self.follow_context(app);
        Ok(())
    }

    fn frame(&mut self, app: &mut dyn App) -> Result<()> {
        if !self.viewport.has_turn() {
            return Ok(());
        }
        self.pass_on_reports(app);
        let Self { context, viewport, .. } = self;
        context.size = viewport.size();
        let is_ready = viewport.is_ready();
        if is_ready {
            let now = Instant::now();
            let since = now - self.last_update.replace(now).unwrap_or(now);
            let seconds = since.as_secs_f64().min(MAX_UPDATE_SECONDS);
            if context.drawing == Drawing::Live {
                context.scene.time += seconds;
            }
            app.update(context, seconds).map_err(Error::App)?;
            context.input.end_update();
        }
        if self.last_update.is_some() {
            viewport.ui(|ui| app.ui(context, ui));
        }
        self.follow_context(app);

        let Self { context, viewport, .. } = self;
        if viewport.draw(&context.scene, &context.camera)? {
            context.stats.clone_from(viewport.stats());
        }
        // The viewport goes back to the last good settings by itself.
        context.settings.clone_from(viewport.settings());
        context.drawing = viewport.drawing();
        self.frames_left = self.frames_left.map(|left| left.saturating_sub(is_ready.into()));
        self.left_unsaved.retain(|saving| saving.world.has_unsaved_edits());
        if !self.savings().any(|saving| saving.world.has_unsaved_edits()) {
            self.viewport.warning = None;
        }
        Ok(())
    }

    fn pass_on_reports(&mut self, app: &mut dyn App) {
        while let Some(report) =
            self.viewport.take_report().or_else(|| self.savings().find_map(Saving::take_report))
        {
            app.on_report(&mut self.context, report);
        }
    }

    /// Does what the app has asked for.
    fn follow_context(&mut self, app: &mut dyn App) {
        self.follow_world(app);
        self.viewport.capture_mouse(self.context.captures_mouse);
        self.viewport.set_drawing(self.context.drawing);
        if self.context.settings != *self.viewport.settings() {
            let set = self.viewport.set_settings(self.context.settings.clone());
            self.context.settings.clone_from(self.viewport.settings());
            set.unwrap_or_else(|error| app.on_report(&mut self.context, Report::NotDrawn(error)));
        }
        for request in mem::take(&mut self.context.requests) {
            match request {
                Request::Quit => self.quit(app),
                Request::Save => self.saving.request(),
                Request::Screenshot => self.viewport.screenshot(),
                Request::Photograph(size) => self.viewport.photograph(size),
                Request::Thumbnail => self.take_thumbnail(app),
                Request::LoadHorizon => self.viewport.load_horizon(),
            }
        }
    }

    /// Stays open, once, if the edits cannot be saved anywhere.
    fn quit(&mut self, app: &mut dyn App) {
        if self.viewport.warning.is_none()
            && let Err(error) = self.save_last(app)
        {
            let advice = "Mend that and they will be, or close the window again to give them up.";
            let warning = format!("the last edits were not saved: {error}\n{advice}");
            tracing::error!("{warning}");
            self.viewport.warning = Some(warning);
            return;
        }
        self.has_quit = true;
    }
}
