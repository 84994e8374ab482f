//! The page of saved worlds.

use std::path::PathBuf;

use farvox::app::egui::{
    Align, Color32, Image, Label, Layout, Rect, RichText, ScrollArea, Sense, TextureHandle,
    TextureOptions, Ui, UiBuilder, Vec2,
};

use crate::explore::folders::{self, whole_path};
use crate::explore::jobs::Job;
use crate::explore::overlay::{ACCENT, FAINT_TEXT};
use crate::explore::state::State;
use crate::explore::worlds::saved::{self, SavedWorld};
use crate::explore::worlds::{Origin, thumbnails};

/// In points.
const PICTURE: Vec2 = Vec2::new(128.0, 72.0);
const PADDING: f32 = 4.0;

struct Entry {
    world: SavedWorld,
    name: String,
    details: String,
    /// Read when it is first in view. A world may have none.
    picture: Option<Option<TextureHandle>>,
}

pub struct WorldList(Vec<Entry>);

impl WorldList {
    pub fn read() -> Self {
        let entry = |world: SavedWorld| Entry {
            name: saved::name_of(&world.path),
            details: world.details(),
            picture: None,
            world,
        };
        Self(saved::list().into_iter().map(entry).collect())
    }

    /// Gives the path and the name of a world that the user wants to rename.
    pub fn show(&mut self, ui: &mut Ui, state: &mut State) -> Option<(PathBuf, String)> {
        if self.0.is_empty() {
            ui.label("None yet. A world is saved as soon as you build in it.");
        }
        // winit hears of no drop on Wayland.
        let takes_drops =
            !cfg!(target_os = "linux") || std::env::var_os("WAYLAND_DISPLAY").is_none();
        ui.colored_label(
            FAINT_TEXT,
            if takes_drops {
                "You can also drop a file on the window."
            } else {
                "The latest come first."
            },
        );
        let (open, mut renamed) = (state.world.path().map(|path| whole_path(&path)), None);
        let height = PICTURE.y + 2.0 * PADDING;
        ScrollArea::vertical().show_rows(ui, height, self.0.len(), |ui, shown| {
            for entry in &mut self.0[shown] {
                let (place, row) =
                    ui.allocate_exact_size(Vec2::new(ui.available_width(), height), Sense::click());
                if row.contains_pointer() {
                    ui.painter().rect_filled(place, 4.0, Color32::from_white_alpha(14));
                }
                let path = entry.world.path.clone();
                if entry.show(ui, place.shrink(PADDING), open.as_ref() == Some(&path)) {
                    renamed = Some((path, entry.name.clone()));
                } else if row.on_hover_text(path.display().to_string()).clicked() {
                    state.start(Job::Open(Origin::File { path }));
                }
            }
        });
        renamed
    }
}

impl Entry {
    /// Says whether its button to rename was clicked.
    fn show(&mut self, ui: &mut Ui, place: Rect, is_open: bool) -> bool {
        let load = || {
            Some(ui.ctx().load_texture(
                &self.name,
                thumbnails::load(&self.world.path)?,
                TextureOptions::LINEAR,
            ))
        };
        let frame = Rect::from_min_size(place.min, PICTURE);
        match self.picture.get_or_insert_with(load) {
            Some(picture) => Image::new(&*picture).corner_radius(4).paint_at(ui, frame),
            None => drop(ui.painter().rect_filled(frame, 4.0, Color32::from_gray(44))),
        }
        let beside = UiBuilder::new()
            .max_rect(place.with_min_x(frame.right() + 10.0))
            .id_salt(&self.world.path);
        let ui = &mut ui.new_child(beside);
        ui.spacing_mut().item_spacing.y = 2.0;
        ui.add(Label::new(RichText::new(&self.name).size(17.0).color(Color32::WHITE)).truncate());
        let small = |text: &str| RichText::new(text).size(12.0);
        ui.add(Label::new(small(&self.details).color(FAINT_TEXT)).truncate());
        let last_line = ui.with_layout(Layout::right_to_left(Align::Max), |ui| {
            let rename = ui.button(small("Rename"));
            ui.with_layout(Layout::left_to_right(Align::Max), |ui| {
                let folder = self
                    .world
                    .path
                    .parent()
                    .filter(|&folder| folder != whole_path(&folders::worlds()));
                match folder {
                    _ if is_open => drop(ui.label(small("Open now").color(ACCENT))),
                    Some(folder) => drop(
                        ui.add(
                            Label::new(small(&folder.display().to_string()).color(FAINT_TEXT))
                                .truncate(),
                        ),
                    ),
                    None => {}
                }
            });
            rename.clicked()
        });
        last_line.inner
    }
}
