//! The page that makes a world from a preset and a seed.

use std::hash::{BuildHasher, RandomState};

use farvox::app::egui::{Align, Button, Color32, Layout, RichText, ScrollArea, Ui};
use farvox::world::{Preset, VoxelSize};

use super::{heading, text_field};
use crate::explore::jobs::Job;
use crate::explore::messages::Trouble;
use crate::explore::overlay::{ACCENT, FAINT_TEXT};
use crate::explore::state::State;
use crate::explore::worlds::Origin;

pub struct NewWorld {
    /// Those with the finest voxels come first.
    presets: Vec<Preset>,
    chosen: usize,
    seed: String,
}

impl NewWorld {
    pub fn new() -> Self {
        Self { presets: Vec::new(), chosen: 0, seed: random_seed() }
    }

    pub fn show(&mut self, ui: &mut Ui, state: &mut State, is_new: bool) {
        if self.presets.is_empty() {
            self.presets.extend(Preset::BUILT_IN.iter().filter_map(|name| Preset::load(name).ok()));
            self.presets.sort_by_key(|preset| -preset.voxel_size().per_metre());
        }
        heading(ui, "New world");
        let mut is_asked = false;
        ui.horizontal(|ui| {
            ui.label("Seed");
            ui.spacing_mut().text_edit_width = (ui.available_width() - 170.0).max(40.0);
            is_asked = text_field(ui, &mut self.seed, is_new);
            if ui.button("Random").clicked() {
                self.seed = random_seed();
            }
            is_asked |= ui
                .add(Button::new(RichText::new("Create").color(Color32::BLACK)).fill(ACCENT))
                .clicked();
        });
        ui.separator();
        ScrollArea::vertical().show(ui, |ui| {
            ui.with_layout(Layout::top_down_justified(Align::LEFT), |ui| {
                for (index, preset) in self.presets.iter().enumerate() {
                    let size = RichText::new(size_in_words(preset.voxel_size()))
                        .size(12.0)
                        .color(FAINT_TEXT);
                    let row = ui.add(
                        Button::selectable(index == self.chosen, preset.name()).right_text(size),
                    );
                    self.chosen = if row.clicked() { index } else { self.chosen };
                    is_asked |= row.double_clicked();
                }
            });
            ui.separator();
            ui.label(summary(&self.presets[self.chosen]));
        });
        if is_asked {
            let (preset, seed) = (self.presets[self.chosen].name().to_owned(), self.seed.trim());
            match seed.parse().or_else(|_| seed.parse().map(u64::cast_signed)) {
                Ok(seed) => state.start(Job::Open(Origin::Generated { preset, seed })),
                Err(_) => state.messages.report(
                    Trouble::Menu,
                    "a seed is a whole number of at most 64 bits".to_owned(),
                ),
            }
        }
    }
}

/// Short enough to tell a friend.
fn random_seed() -> String {
    (RandomState::new().hash_one(()) % 1_000_000).to_string()
}

fn size_in_words(size: VoxelSize) -> String {
    match size {
        VoxelSize::METRE => "voxels of 1 m".to_owned(),
        _ => format!("voxels of {} cm", 100.0 * size.metres()),
    }
}

/// Each built-in preset starts with a comment that says what it is.
fn summary(preset: &Preset) -> &str {
    preset.text().lines().next().and_then(|line| line.strip_prefix("# ")).unwrap_or_default()
}
