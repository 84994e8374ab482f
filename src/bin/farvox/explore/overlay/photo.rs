//! The controls of a photograph, and its frame.

use farvox::app::egui::{
    Align2, Color32, ComboBox, Context, DragValue, Grid, LayerId, ProgressBar, Rect, RichText,
    Slider, Ui, Vec2,
};
use farvox::glam::{DVec2, UVec2};
use farvox::scene::Scene;

use super::panel::{row, view_rows};
use super::{ACCENT, BACKDROP, FAINT_TEXT, Meters, aim, area, card};
use crate::explore::bindings::Action;
use crate::explore::photo::Photo;
use crate::explore::state::State;

const SIZES: [(&str, [u32; 2]); 6] = [
    ("Full HD", [1920, 1080]),
    ("4K", [3840, 2160]),
    ("8K", [7680, 4320]),
    ("Square", [2048, 2048]),
    ("Upright", [2160, 3240]),
    ("Panorama", [6000, 2000]),
];
/// What every device of the last ten years can draw. One that cannot says so.
const MAX_SIDE: u32 = 16_384;

pub fn show(context: &Context, state: &mut State, scene: &Scene, meters: &Meters) {
    dim_what_is_cropped(context, &state.photo);
    if state.is_captured {
        aim::crosshair(
            &context.layer_painter(LayerId::background()),
            context.content_rect().center(),
        );
    }
    let [take, hide, leave] = [Action::Screenshot, Action::HideOverlay, Action::Photo]
        .map(|it| state.preferences.bindings.label(it));
    area("photo", Align2::RIGHT_TOP, 0.0).show(context, |ui| {
        card(ui, BACKDROP, |ui| {
            ui.set_width(270.0);
            ui.label(RichText::new("Photograph").size(16.0).strong());
            Grid::new("photo").num_columns(2).show(ui, |ui| {
                lens_rows(ui, &mut state.photo);
                view_rows(ui, state);
                output_rows(
                    ui,
                    &mut state.photo,
                    context.content_rect().size() * context.pixels_per_point(),
                );
            });
            let (done, wanted) = (meters.stats.samples, state.photo.samples);
            ui.add(ProgressBar::new(done as f32 / wanted as f32).desired_height(4.0).fill(ACCENT));
            ui.colored_label(
                FAINT_TEXT,
                format!("{} of {wanted} paths a pixel in the window", done.min(wanted)),
            );
            ui.horizontal(|ui| {
                for (name, key, action) in
                    [("Take it", take, Action::Screenshot), ("Leave", leave, Action::Photo)]
                {
                    if ui.button((name, RichText::new(key).color(ACCENT))).clicked() {
                        state.act(scene, action);
                    }
                }
            });
            let mouse = if state.is_captured {
                "Click to focus on the middle"
            } else {
                "Click the picture to look around"
            };
            ui.colored_label(FAINT_TEXT, format!("{mouse}. {hide} hides this."));
        });
    });
}

fn lens_rows(ui: &mut Ui, photo: &mut Photo) {
    row(ui, "Exposure", |ui| {
        ui.add(Slider::new(&mut photo.exposure, -4.0..=4.0).fixed_decimals(1).suffix(" stops"));
    });
    row(ui, "Aperture", |ui| {
        let slider =
            Slider::new(&mut photo.aperture, 0.0..=4.0).logarithmic(true).smallest_positive(0.005);
        ui.add(slider.fixed_decimals(3).suffix(" m"));
    });
    row(ui, "Focus", |ui| {
        ui.add(
            Slider::new(&mut photo.focus, 0.05..=10_000.0)
                .logarithmic(true)
                .max_decimals(2)
                .suffix(" m"),
        );
    });
}

/// `window` is in pixels.
fn output_rows(ui: &mut Ui, photo: &mut Photo, window: Vec2) {
    row(ui, "Size", |ui| {
        let named = SIZES.iter().find(|(_, size)| photo.size == Some(UVec2::from(*size)));
        let name =
            named.map_or(if photo.size.is_some() { "Custom" } else { "Window" }, |(name, _)| name);
        ComboBox::from_id_salt("size").width(70.0).selected_text(name).show_ui(ui, |ui| {
            ui.selectable_value(&mut photo.size, None, "Window");
            for (name, size) in SIZES {
                ui.selectable_value(&mut photo.size, Some(size.into()), name);
            }
        });
        let mut size =
            photo.size.unwrap_or(UVec2::new(window.x.round() as u32, window.y.round() as u32));
        let width = ui.add(DragValue::new(&mut size.x).range(1..=MAX_SIDE));
        if (width | ui.add(DragValue::new(&mut size.y).range(1..=MAX_SIDE))).changed() {
            photo.size = Some(size);
        }
    });
    row(ui, "Paths", |ui| {
        ui.add(Slider::new(&mut photo.samples, 1..=16_384).logarithmic(true));
    });
}

fn dim_what_is_cropped(context: &Context, photo: &Photo) {
    let screen = context.content_rect();
    let share =
        photo.frame_within(DVec2::new(screen.width().into(), screen.height().into())).as_vec2();
    let frame =
        Rect::from_center_size(screen.center(), screen.size() * Vec2::new(share.x, share.y));
    let bars = match share.x < share.y {
        true => [screen.with_max_x(frame.left()), screen.with_min_x(frame.right())],
        false => [screen.with_max_y(frame.top()), screen.with_min_y(frame.bottom())],
    };
    for bar in bars.into_iter().filter(|bar| bar.size().min_elem() > 0.5) {
        context.layer_painter(LayerId::background()).rect_filled(
            bar,
            0.0,
            Color32::from_black_alpha(215),
        );
    }
}
