//! Going from one world to the next, and what is kept of each: its thumbnail, and its place in the lists.

use std::path::PathBuf;
use std::sync::Arc;

use farvox::Settings;
use farvox::app::Context;
use farvox::app::egui::ColorImage;
use farvox::scene::Scene;
use farvox::world::{ResourcePack, World};

use super::Explorer;
use super::folders::whole_path;
use super::jobs::Arrival;
use super::remembered::Remembered;
use super::state::Screen;
use super::worlds::{Provenance, file_name, saved, thumbnails};
use crate::user_files::PackChoice;

/// Until so many updates have passed, the window may still show the world before.
const UPDATES_TO_A_PICTURE: u32 = 3;

/// The stay in one world.
pub struct Visit {
    pub provenance: Provenance,
    /// The flags for the user's scene and shader, which go with this world alone.
    pub arguments: Vec<String>,
    /// The settings that frames are drawn with. `None` before the first update.
    pub drawn_settings: Option<Settings>,
    /// The file that the user has last named a world, which is no news when it is next saved.
    pub named_file: Option<PathBuf>,
    updates: u32,
    /// The world's file and the screen, as they were at the last update.
    last_seen: Option<(Option<PathBuf>, Screen)>,
    /// The world that a thumbnail has been asked for. One that is left gets its file only as it goes.
    portrayed: Option<Arc<World>>,
    /// Whether its file has had a thumbnail of a view that was all loaded.
    is_portrayed: bool,
}

impl Visit {
    pub fn new(provenance: Provenance, arguments: Vec<String>) -> Self {
        let (drawn_settings, named_file, last_seen, portrayed, is_portrayed) = Default::default();
        Self {
            provenance,
            arguments,
            drawn_settings,
            named_file,
            updates: 0,
            last_seen,
            portrayed,
            is_portrayed,
        }
    }

    /// The flags for the files of the game that a save was read from. The world's own file would not lead to them.
    pub fn game_assets(&self, packs: &PackChoice) -> Vec<String> {
        let save = self.provenance.source.iter().filter(|_| packs.uses_game_assets);
        let paths = save.flat_map(ResourcePack::paths_for_save);
        paths
            .flat_map(|path| {
                ["--resource-pack".to_owned(), whole_path(&path).display().to_string()]
            })
            .collect()
    }

    pub fn name(&self, world: &World) -> String {
        world.path().map_or_else(|| self.provenance.name.clone(), |path| saved::name_of(&path))
    }
}

impl Explorer {
    /// Keeps the title, the thumbnail and the remembered world in step with the world's file.
    pub(super) fn keep_up_visit(&mut self, context: &mut Context) {
        self.visit.drawn_settings.get_or_insert_with(|| context.settings.clone());
        self.visit.updates = self.visit.updates.saturating_add(1);
        if self.visit.updates < UPDATES_TO_A_PICTURE {
            return;
        }
        let (path, screen) = (self.state.world.path(), self.state.screen);
        let last = self.visit.last_seen.replace((path.clone(), screen));
        let has_new_file = last.as_ref().is_none_or(|(last_path, _)| *last_path != path);
        if has_new_file {
            path.iter().for_each(|path| {
                context.window().set_title(&format!("{} - farvox", file_name(path)))
            });
            self.remember(context);
        }
        let opens_menu = last.is_some_and(|(_, last)| last == Screen::World)
            && matches!(screen, Screen::Menu(_));
        self.visit.is_portrayed &= !has_new_file;
        let is_due = path.is_some() && !self.visit.is_portrayed && context.stats().pending == 0;
        self.visit.is_portrayed |= is_due;
        if opens_menu || is_due {
            self.ask_for_thumbnail(context);
        }
    }

    pub(super) fn ask_for_thumbnail(&mut self, context: &mut Context) {
        let world = &self.state.world;
        let is_wanted = match world.path() {
            // A view that is still loading is better than no picture, but not than the last one.
            Some(path) => context.stats().pending == 0 || !thumbnails::exists(&path),
            None => world.has_unsaved_edits(),
        };
        if is_wanted && self.visit.updates >= UPDATES_TO_A_PICTURE {
            self.visit.portrayed = Some(Arc::clone(world));
            context.thumbnail();
        }
    }

    pub(super) fn store_thumbnail(&mut self, picture: &ColorImage) {
        if let Some(path) = self.visit.portrayed.take().and_then(|world| world.path()) {
            thumbnails::store(&path, picture);
            self.overlay.menu.forget_worlds();
        }
    }

    /// Writes down the world, and after a plain start the settings too.
    pub(super) fn remember(&self, context: &Context) {
        let (state, window) = (&self.state, context.window());
        if !self.is_plain && state.world.path().is_none() {
            return;
        }
        Remembered::update(|remembered| {
            match (state.world.path(), &self.visit.provenance.origin) {
                // A world that has not been drawn may be one that cannot be.
                _ if self.visit.updates < UPDATES_TO_A_PICTURE => {}
                (Some(path), _) => remembered.note_file(&path),
                (None, Some(origin)) => {
                    remembered.last_world = Some(origin.clone());
                    remembered.last_viewpoint = Some(state.player.viewpoint());
                }
                (None, None) => {}
            }
            if self.is_plain {
                let choices = &mut remembered.settings;
                choices.take_from(&context.settings, state.has_chosen_quality);
                (choices.fov, choices.time_of_day) =
                    (Some(state.player.fov_degrees), Some(state.time_of_day));
                (choices.carry_light, choices.fullscreen) =
                    (state.carries_light, window.fullscreen().is_some());
                if !choices.fullscreen && !window.is_maximized() {
                    let points = window.inner_size().to_logical::<u32>(window.scale_factor());
                    choices.window_size = Some(points.into());
                }
            }
        });
    }

    /// Puts another world in the window. farvox saves the one that is left.
    pub(super) fn go_over_to(&mut self, arrival: Arrival, context: &mut Context) {
        let Arrival { world, provenance, camera, travel, resource_pack } = arrival;
        tracing::info!("opened {}", provenance.name);
        self.state.prepare_to_save();
        self.ask_for_thumbnail(context);
        context.window().set_title(&format!("{} - farvox", provenance.name));
        self.visit =
            Visit { portrayed: self.visit.portrayed.take(), ..Visit::new(provenance, Vec::new()) };

        context.scene = Scene::new(world);
        self.reloader.leave_world(&mut self.state.settings);
        self.state.settings.resource_pack = resource_pack;
        self.state.enter(&context.scene, &camera, travel);
    }
}
