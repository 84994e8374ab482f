//! Timings, memory and settings.

use farvox::app::egui::{
    self, Align2, CollapsingHeader, Color32, ComboBox, Context, FontId, Grid, Pos2, Rect,
    ScrollArea, Sense, Slider, Ui, Vec2,
};

use super::{ACCENT, BACKDROP, FAINT_TEXT, MARGIN, Meters, TEXT, area, card};
use crate::explore::bindings::Action;
use crate::explore::player::{Player, Travel};
use crate::explore::state::State;
use farvox::scene::Scene;
use farvox::{DebugView, Effect, Quality, TerrainMode};

const WIDTH: f32 = 270.0;
const BAR: Color32 = Color32::from_rgb(62, 104, 150);

pub fn show(context: &Context, state: &mut State, scene: &Scene, meters: &Meters) {
    let height = (context.content_rect().height() - 2.0 * MARGIN - 14.0).max(40.0);
    area("panel", Align2::RIGHT_TOP, 0.0).show(context, |ui| {
        card(ui, BACKDROP, |ui| {
            ui.set_width(WIDTH);
            ui.set_max_height(height);
            ScrollArea::vertical().show(ui, |ui| {
                ui.add(egui::Label::new(&meters.stats.device).truncate());
                frame_graph(ui, meters);
                section(ui, "Passes", true, |ui| pass_bars(ui, meters));
                section(ui, "World", true, |ui| world(ui, state, scene, meters));
                section(ui, "Picture", true, |ui| picture(ui, state, meters));
                section(ui, "Effects", false, |ui| effects(ui, state));
            });
        });
    });
}

fn section(ui: &mut Ui, title: &str, is_open: bool, content: impl FnOnce(&mut Ui)) {
    CollapsingHeader::new(title).default_open(is_open).show_unindented(ui, content);
}

fn frame_graph(ui: &mut Ui, meters: &Meters) {
    let (plot, _) = ui.allocate_exact_size(Vec2::new(ui.available_width(), 48.0), Sense::hover());
    let mut sorted = Vec::from(meters.frame_ms.clone());
    sorted.sort_by(f64::total_cmp);
    let (Some(&median), Some(worst)) = (sorted.get(sorted.len() / 2), sorted.last()) else {
        return;
    };
    let (painter, width) = (ui.painter(), plot.width() / Meters::FRAMES as f32);
    painter.rect_filled(plot, 3.0, Color32::from_black_alpha(120));
    for (age, &ms) in meters.frame_ms.iter().rev().enumerate() {
        let right = plot.right() - age as f32 * width;
        let top = plot.bottom() - plot.height() * (ms / (2.5 * median)).min(1.0) as f32;
        let bar =
            Rect::from_min_max(Pos2::new(right - width, top), Pos2::new(right, plot.bottom()));
        painter.rect_filled(bar, 0.0, if ms > 1.5 * median { ACCENT } else { BAR });
    }
    ui.colored_label(FAINT_TEXT, format!("{median:.1} ms a frame, {worst:.1} ms at worst"));
}

fn pass_bars(ui: &mut Ui, meters: &Meters) {
    if meters.stats.passes.is_empty() {
        ui.colored_label(FAINT_TEXT, "This device has no timestamps.");
    }
    let longest = meters.stats.passes.iter().map(|pass| pass.ms).fold(1e-6, f64::max);
    ui.spacing_mut().item_spacing.y = 1.0;
    for pass in &meters.stats.passes {
        let (row, _) =
            ui.allocate_exact_size(Vec2::new(ui.available_width(), 13.0), Sense::hover());
        let (painter, font) = (ui.painter(), FontId::proportional(11.0));
        let bar = row.with_max_x(row.left() + row.width() * (pass.ms / longest) as f32);
        painter.rect_filled(bar, 2.0, BAR);
        let (inner, ms) = (row.shrink2(Vec2::X * 3.0), format!("{:.2} ms", pass.ms));
        painter.text(inner.left_center(), Align2::LEFT_CENTER, pass.label, font.clone(), TEXT);
        painter.text(inner.right_center(), Align2::RIGHT_CENTER, ms, font, TEXT);
    }
}

pub fn row(ui: &mut Ui, name: &str, content: impl FnOnce(&mut Ui)) {
    ui.colored_label(FAINT_TEXT, name);
    ui.horizontal(content);
    ui.end_row();
}

fn world(ui: &mut Ui, state: &mut State, scene: &Scene, meters: &Meters) {
    let (stats, eye) = (&meters.stats, state.player.viewpoint().position);
    let [used, world, frame] = [stats.voxel_bytes, stats.world_bytes, stats.frame_bytes]
        .map(|bytes| bytes.div_ceil(1 << 20));
    let saved = match (state.world.has_unsaved_edits(), state.world.path()) {
        (true, _) => "not yet".to_owned(),
        (_, Some(path)) => path.file_name().unwrap_or_default().display().to_string(),
        (_, None) => "no edits".to_owned(),
    };
    let facts = [
        ("Position", format!("{:.1}, {:.1}, {:.1}", eye.x, eye.y, eye.z)),
        ("Chunks", format!("{} loaded, {} jobs queued", stats.chunks, stats.pending)),
        ("Full detail", format!("to {:.0} m", stats.detail_distance)),
        ("Memory", format!("world {used} of {world}, frame {frame} MiB")),
        ("Saved", saved),
    ];
    Grid::new("world").num_columns(2).spacing([8.0, 0.0]).show(ui, |ui| {
        for (name, fact) in facts {
            row(ui, name, |ui| drop(ui.add(egui::Label::new(fact).truncate())));
        }
    });
    ui.horizontal(|ui| {
        let ways =
            [(Travel::Flying, "Fly"), (Travel::Walking, "Walk"), (Travel::Touring, "Fly-through")];
        for (travel, name) in ways {
            if ui.selectable_label(state.player.travel() == travel, name).clicked() {
                state.set_travel(scene, travel);
            }
        }
        for (action, name) in [(Action::GoTo, "Go to…"), (Action::Save, "Save")] {
            if ui.button(name).clicked() {
                state.act(scene, action);
            }
        }
    });
}

fn picture(ui: &mut Ui, state: &mut State, meters: &Meters) {
    Grid::new("picture").num_columns(2).show(ui, |ui| {
        row(ui, "Quality", |ui| {
            for &quality in Quality::ALL {
                if ui.selectable_label(state.quality() == quality, quality.name()).clicked() {
                    state.set_quality(quality);
                }
            }
        });
        row(ui, "Rays", |ui| {
            let scales = [None, Some(0.25), Some(0.5), Some(0.75), Some(1.0)];
            let name = |scale: &Option<f64>| {
                scale.map_or("adaptive".to_owned(), |scale| format!("{:.0}%", 100.0 * scale))
            };
            choice(ui, "scale", &mut state.settings.render_scale, &scales, name);
            ui.label(format!("{} × {}", meters.stats.rays.x, meters.stats.rays.y));
        });
        view_rows(ui, state);
        let settings = &mut state.settings;
        row(ui, "View", |ui| {
            choice(ui, "view", &mut settings.view, DebugView::ALL, ToString::to_string)
        });
        row(ui, "Terrain", |ui| {
            choice(ui, "terrain", &mut settings.terrain, TerrainMode::ALL, ToString::to_string);
        });
        row(ui, "Kernel", |ui| {
            choice(ui, "kernel", &mut settings.kernel, &state.kernels, ToString::to_string);
        });
    });
}

/// The rows that a photograph has too.
pub fn view_rows(ui: &mut Ui, state: &mut State) {
    row(ui, "Time of day", |ui| {
        let minutes = (state.time_of_day * 60.0) as u32;
        ui.add(Slider::new(&mut state.time_of_day, 0.0..=23.99).show_value(false));
        ui.label(format!("{}:{:02}", minutes / 60, minutes % 60));
    });
    row(ui, "Field of view", |ui| {
        let slider = Slider::new(&mut state.player.fov_degrees, Player::FIELDS_OF_VIEW);
        ui.add(slider.clamping(egui::SliderClamping::Edits).show_value(false));
        ui.label(format!("{:.0}°", state.player.fov_degrees));
    });
}

fn choice<T: Clone + PartialEq>(
    ui: &mut Ui,
    id: &str,
    chosen: &mut T,
    values: &[T],
    name: impl Fn(&T) -> String,
) {
    ComboBox::from_id_salt(id).selected_text(name(chosen)).show_ui(ui, |ui| {
        for value in values {
            ui.selectable_value(chosen, value.clone(), name(value));
        }
    });
}

fn effects(ui: &mut Ui, state: &mut State) {
    let (quality, settings) = (state.quality(), &mut state.settings);
    ui.columns(2, |columns| {
        for (index, &effect) in Effect::ALL.iter().enumerate() {
            let mut is_on = settings.effects.get(&effect).copied().unwrap_or(quality.has(effect));
            if columns[index % 2].checkbox(&mut is_on, effect.name()).changed() {
                settings.effects.insert(effect, is_on);
            }
        }
        columns[0].checkbox(&mut settings.height_ramp, "height-ramp");
        columns[1].checkbox(&mut state.carries_light, "carry-light");
    });
}
