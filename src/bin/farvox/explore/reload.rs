//! Reading the user's shaders and scene again whenever one is saved.

use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use farvox::glam::DVec3;
use farvox::scene::{Object, ObjectId, Scene, SceneFile};
use farvox::{Kernel, Settings};

use super::messages::{Messages, Trouble};
use super::state::State;
use super::task::Task;
use super::watch::Watch;
use crate::user_files::{UserFiles, UserPaths, lone_field_position};

/// New files that have been drawn this often with no failure are good.
const TRIAL_FRAMES: u32 = 3;

pub struct Reloader {
    paths: UserPaths,
    lone_field: DVec3,
    watch: Watch,
    /// Large models take a while, so frames go on meanwhile.
    reading: Option<Task<UserFiles>>,
    /// The scene files in use, and the objects that they are.
    scenes: Vec<SceneFile>,
    objects: Vec<ObjectId>,
    /// The last ones that could be drawn, and for how many more frames the new are on trial.
    fallback: Option<(Vec<SceneFile>, u32)>,
    /// Whether the shaders that are being compiled were asked for by saving a file.
    is_compiling: bool,
}

impl Reloader {
    /// Reads the files for the first time, and puts their objects in `scene`.
    pub fn start(paths: UserPaths, scene: &mut Scene) -> anyhow::Result<(Self, UserFiles)> {
        let (mut watch, lone_field) = (Watch::new(), lone_field_position(scene.world()));
        // Before they are read, so that no save is missed. A failure comes again below.
        let _ = watch.follow(paths.all());
        let files = paths.read(scene.world(), lone_field)?;
        let (scenes, objects) = Default::default();
        let mut reloader = Self {
            paths,
            lone_field,
            watch,
            reading: None,
            scenes,
            objects,
            fallback: None,
            is_compiling: false,
        };
        reloader.show(files.scenes.clone(), scene);
        reloader.watch_all(&files, &mut Messages::default());
        Ok((reloader, files))
    }

    pub fn kernel_file(&self) -> Option<&Path> {
        self.paths.kernel.path().map(PathBuf::as_path)
    }

    /// Forgets the scene file and the shader, which name the places and materials of the world that is left.
    pub fn leave_world(&mut self, settings: &mut Settings) {
        (self.paths.scene, self.paths.shader, settings.shader) = (None, None, None);
        (self.reading, self.fallback) = (None, None);
        (self.scenes, self.objects) = Default::default();
    }

    fn watch_all(&mut self, files: &UserFiles, messages: &mut Messages) {
        if let Err(error) = self.watch.follow(self.paths.all().chain(files.model_files())) {
            messages.warn(format!("files will not reload on save: {error}"));
        }
    }

    pub fn update(&mut self, state: &mut State, scene: &mut Scene) {
        if !self.is_compiling {
            self.fallback =
                self.fallback.take().and_then(|(good, left)| Some((good, left.checked_sub(1)?)));
        }
        match Task::take_result(&mut self.reading) {
            Some(Ok(files)) => self.take(&files, state, scene),
            Some(Err(error)) => state.messages.report(Trouble::Shaders, format!("{error:#}")),
            None => {}
        }
        if self.reading.is_none() && self.watch.has_changed() {
            let (paths, world, lone_field) =
                (self.paths.clone(), Arc::clone(scene.world()), self.lone_field);
            self.reading = Some(Task::start(move |_| paths.read(&world, lone_field)));
        }
    }

    fn take(&mut self, files: &UserFiles, state: &mut State, scene: &mut Scene) {
        self.watch_all(files, &mut state.messages);
        files.notice.iter().for_each(|notice| state.messages.warn(notice));
        let old = self.show(files.scenes.clone(), scene);
        self.fallback = Some((self.fallback.take().map_or(old, |(good, _)| good), TRIAL_FRAMES));

        let before = state.settings.clone();
        files.set_shaders(&mut state.settings);
        if self.paths.kernel.path().is_some() {
            let is_built_in = |kernel: &Kernel| Kernel::built_in().any(|known| known == *kernel);
            let kernels = state.kernels.iter_mut().chain([&mut state.settings.kernel]);
            kernels
                .filter(|kernel| !is_built_in(kernel))
                .for_each(|own| own.clone_from(&files.kernel));
        }
        let was_compiling = mem::replace(&mut self.is_compiling, true);
        if state.settings == before && !was_compiling {
            self.on_settings_applied(&mut state.messages);
        }
    }

    pub fn on_settings_applied(&mut self, messages: &mut Messages) {
        messages.mend(Trouble::Shaders);
        if mem::take(&mut self.is_compiling) {
            messages.tell("reloaded your files".to_owned());
        }
    }

    /// farvox goes back to the last good shaders, and this to the objects that went with them.
    pub fn on_failure(
        &mut self,
        error: &farvox::Error,
        messages: &mut Messages,
        scene: &mut Scene,
    ) {
        self.is_compiling = false;
        if let Some((good, _)) = self.fallback.take() {
            self.show(good, scene);
        }
        messages.report(Trouble::Shaders, error.to_string());
    }

    /// Puts `scenes` in place of those in use, and gives those.
    fn show(&mut self, scenes: Vec<SceneFile>, scene: &mut Scene) -> Vec<SceneFile> {
        self.objects.drain(..).for_each(|old| drop(scene.remove(old)));
        self.objects.extend(scenes.iter().map(|file| scene.spawn(Object::new(file.clone()))));
        mem::replace(&mut self.scenes, scenes)
    }
}
