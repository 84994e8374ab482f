//! What is always in view: the status line, the materials at hand, and messages.

use farvox::app::egui::{Align2, Color32, Context, Label, Order, RichText, TextWrapMode, Ui};

use super::palette::swatch;
use super::{ACCENT, BACKDROP, FAINT_TEXT, MARGIN, Meters, TEXT, TROUBLE_BACKDROP, area, card};
use crate::explore::bindings::Action;
use crate::explore::clipboard::Tool;
use crate::explore::editor::Brush;
use crate::explore::messages::Trouble;
use crate::explore::player::Travel;
use crate::explore::state::{Screen, State};
use farvox::world::VoxelSize;
use farvox::{DebugView, Kernel};

/// The room that the materials at hand take at the bottom, in points.
pub const HOTBAR_HEIGHT: f32 = 72.0;

pub fn show(context: &Context, state: &mut State, meters: &Meters) {
    area("status", Align2::LEFT_TOP, 0.0).interactable(false).show(context, |ui| {
        ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
        card(ui, BACKDROP, |ui| status(ui, state, meters));
    });
    if state.player.travel() != Travel::Touring && state.clipboard.tool == Tool::Brush {
        area("hotbar", Align2::CENTER_BOTTOM, 0.0)
            .show(context, |ui| card(ui, BACKDROP, |ui| hotbar(ui, state)));
    }
}

pub fn show_notes(context: &Context, state: &State) {
    // The menu and the map have the left side.
    let side = if matches!(state.screen, Screen::Menu(_) | Screen::Map) {
        Align2::RIGHT_BOTTOM
    } else {
        Align2::LEFT_BOTTOM
    };
    area("notes", side, HOTBAR_HEIGHT).order(Order::Foreground).interactable(false).show(
        context,
        |ui| {
            ui.set_max_width(text_width(context));
            for note in &state.messages.notes {
                let colour = if note.is_warning { ACCENT } else { TEXT };
                card(ui, BACKDROP, |ui| ui.colored_label(colour, &note.text));
            }
        },
    );
}

/// What shows even while the overlay is hidden.
pub fn show_urgent(context: &Context, state: &State) {
    let troubles = area("troubles", Align2::CENTER_TOP, 64.0).order(Order::Foreground);
    troubles.interactable(false).show(context, |ui| {
        ui.set_max_width(text_width(context));
        for (_, text) in
            state.messages.troubles.iter().filter(|(trouble, _)| **trouble != Trouble::Menu)
        {
            let text = RichText::new(text).monospace().color(Color32::WHITE);
            card(ui, TROUBLE_BACKDROP, |ui| ui.label(text));
        }
    });
    if let Some(typed) = &state.open.go_to {
        area("go to", Align2::CENTER_CENTER, 0.0).order(Order::Foreground).show(context, |ui| {
            ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
            card(ui, BACKDROP, |ui| {
                ui.label("Go to X, Y, Z, or above the ground at X, Z");
                ui.label(RichText::new(format!("{typed}_")).monospace().size(18.0).color(ACCENT));
                ui.colored_label(FAINT_TEXT, "Enter goes there, Esc stays here");
            });
        });
    }
}

fn text_width(context: &Context) -> f32 {
    (context.content_rect().width() - 2.0 * MARGIN).clamp(40.0, 760.0)
}

fn status(ui: &mut Ui, state: &State, meters: &Meters) {
    let (eye, speed) = (state.player.viewpoint().position, state.player.speed());
    // In metres, with tenths where the voxels are finer than that.
    let place = eye.to_array().map(|at| match state.world.voxel_size() {
        VoxelSize::METRE => (at.floor() as i32).to_string(),
        _ => format!("{at:.1}"),
    });
    let speed = format!("{speed:.0$} m/s", usize::from(speed < 10.0));
    let mut parts = vec![
        format!("{:.0} fps", meters.frames_a_second()),
        place.join(", "),
        match state.player.travel() {
            Travel::Flying => format!("flying at {speed}"),
            Travel::Walking => "walking".to_owned(),
            Travel::Touring => format!("fly-through at {speed}"),
        },
        format!("{} quality", state.quality()),
    ];
    if state.settings.view != DebugView::Lit {
        parts.push(format!("{} view", state.settings.view));
    }
    if state.settings.kernel != Kernel::default() {
        parts.push(format!("{} kernel", state.settings.kernel));
    }
    if meters.stats.pending > 0 {
        parts.push("loading".to_owned());
    }
    ui.label(parts.join("  ·  "));
    if !state.is_captured {
        let [menu, help, panel] = [Action::Menu, Action::Help, Action::Panel]
            .map(|action| state.preferences.bindings.label(action));
        ui.colored_label(
            ACCENT,
            format!("Click to look around  ·  {menu} menu  ·  {help} keys  ·  {panel} settings"),
        );
    }
}

fn hotbar(ui: &mut Ui, state: &mut State) {
    let (materials, editor) = (state.world.materials(), &mut state.editor);
    let name = materials.get(editor.material()).map_or("", |material| &material.name);
    let size = match editor.radius {
        0 => "one voxel".to_owned(),
        _ => format!("radius {} m", editor.radius_in_metres()),
    };
    let caption = match editor.brush {
        Brush::Voxel => name.to_owned(),
        Brush::Sphere => format!("{name}  ·  sphere, {size}"),
        Brush::Box => format!("{name}  ·  box, {size}"),
        Brush::Smooth => format!("smooth, {size}"),
        Brush::Paint => format!("{name}  ·  paint, {size}"),
    };
    ui.spacing_mut().item_spacing.x = 4.0;
    ui.set_width(editor.slots.len() as f32 * (super::palette::SWATCH + 4.0) - 4.0);
    ui.vertical_centered(|ui| ui.add(Label::new(caption).truncate()));
    ui.horizontal(|ui| {
        for (slot, id) in editor.slots.into_iter().enumerate() {
            let Some(material) = materials.get(id) else { continue };
            if swatch(ui, material, &(slot + 1).to_string(), slot == editor.slot).clicked() {
                editor.slot = slot;
            }
        }
    });
}
