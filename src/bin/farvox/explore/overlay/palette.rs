//! Every material of the world, and the brushes.

use farvox::app::egui::{
    self, Align, Align2, Color32, Context, FontId, Layout, Response, ScrollArea, Sense, Slider,
    Stroke, StrokeKind, TextEdit, Ui, Vec2,
};
use farvox::world::{Material, MaterialId};

use super::hud::HOTBAR_HEIGHT;
use super::{ACCENT, BACKDROP, area, card};
use crate::explore::editor::{Brush, Editor};
use crate::explore::state::State;

/// The side of a material's square, in points.
pub const SWATCH: f32 = 30.0;
const COLUMNS: usize = 3;
const COLUMN_WIDTH: f32 = 138.0;

pub fn show(context: &Context, state: &mut State, search: &mut String) {
    let height = (context.content_rect().height() - HOTBAR_HEIGHT - 160.0).clamp(SWATCH, 540.0);
    area("palette", Align2::CENTER_BOTTOM, HOTBAR_HEIGHT).show(context, |ui| {
        card(ui, BACKDROP, |ui| {
            ui.set_width(COLUMNS as f32 * (COLUMN_WIDTH + ui.spacing().item_spacing.x));
            brushes(ui, &mut state.editor);
            ui.horizontal(|ui| {
                ui.add(TextEdit::singleline(search).hint_text("A name, or a colour as #rrggbb"));
                if is_colour(search.trim()) && ui.button("Use this colour").clicked() {
                    match state.world.material(search.trim()) {
                        Ok(material) => state.editor.choose(material),
                        Err(error) => state.messages.warn(error),
                    }
                }
            });
            ui.add_space(4.0);
            ui.vertical(|ui| {
                ui.set_height(height);
                materials(ui, state, search);
            });
        });
    });
}

fn is_colour(text: &str) -> bool {
    text.strip_prefix('#')
        .is_some_and(|digits| digits.len() == 6 && digits.bytes().all(|it| it.is_ascii_hexdigit()))
}

fn brushes(ui: &mut Ui, editor: &mut Editor) {
    ui.horizontal(|ui| {
        for brush in Brush::SHAPES.into_iter().chain(Brush::FINISHES) {
            ui.selectable_value(&mut editor.brush, brush, format!("{brush:?}"));
        }
        let (radii, metres) = (editor.radii(), editor.voxel_size.metres());
        let radius = Slider::new(&mut editor.radius, radii)
            .custom_formatter(|voxels, _| (voxels * metres).to_string())
            .custom_parser(|text| Some((text.trim().parse::<f64>().ok()? / metres).round()))
            .suffix(" m")
            .text("radius");
        ui.add_enabled(editor.brush != Brush::Voxel, radius);
    });
}

/// Only the rows in view are laid out: an imported world may have thousands of materials.
fn materials(ui: &mut Ui, state: &mut State, search: &str) {
    let (table, search) = (state.world.materials(), search.trim().to_lowercase());
    let found: Vec<(MaterialId, &Material)> = (table.iter())
        .filter(|(id, material)| *id != MaterialId::AIR && material.name.contains(&search))
        .collect();
    let rows: Vec<_> = found.chunks(COLUMNS).collect();
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, SWATCH, rows.len(), |ui, shown| {
        for row in &rows[shown] {
            ui.horizontal_top(|ui| {
                for &(id, material) in *row {
                    if named_swatch(ui, material, id == state.editor.material()) {
                        state.editor.choose(id);
                    }
                }
            });
        }
    });
}

/// Says whether it was clicked.
fn named_swatch(ui: &mut Ui, material: &Material, is_chosen: bool) -> bool {
    let (size, layout) = (Vec2::new(COLUMN_WIDTH, SWATCH), Layout::left_to_right(Align::Center));
    let cell = ui.allocate_ui_with_layout(size, layout, |ui| {
        ui.set_width(COLUMN_WIDTH);
        let square = swatch(ui, material, "", is_chosen);
        square | ui.add(egui::Label::new(&material.name).truncate().sense(Sense::click()))
    });
    cell.inner.clicked()
}

pub fn swatch(ui: &mut Ui, material: &Material, label: &str, is_chosen: bool) -> Response {
    let (square, response) = ui.allocate_exact_size(Vec2::splat(SWATCH), Sense::click());
    let [red, green, blue] = material.colour;
    let fill = Color32::from_rgb(red, green, blue);
    let border = match (is_chosen, response.hovered()) {
        (true, _) => Stroke::new(2.5, ACCENT),
        (_, true) => Stroke::new(1.5, Color32::WHITE),
        _ => Stroke::NONE,
    };
    ui.painter().rect(square.shrink(2.0), 4.0, fill, border, StrokeKind::Outside);
    let ink = if fill.intensity() > 0.55 { Color32::BLACK } else { Color32::WHITE };
    let corner = square.left_top() + Vec2::new(5.0, 3.0);
    ui.painter().text(corner, Align2::LEFT_TOP, label, FontId::proportional(10.0), ink);
    response
}
