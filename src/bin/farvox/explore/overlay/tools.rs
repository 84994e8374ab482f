//! What takes the place of the materials at hand while a box is selected or a clip is placed.

use farvox::app::egui::{Align2, Context, DragValue, Grid, RichText, TextWrapMode, Ui};
use farvox::glam::IVec3;
use farvox::scene::Scene;
use farvox::world::{VoxelBox, VoxelSize};

use super::{BACKDROP, FAINT_TEXT, area, card};
use crate::explore::bindings::Action;
use crate::explore::clipboard::Tool;
use crate::explore::state::State;

pub fn show(context: &Context, state: &mut State, scene: &Scene) {
    let content = match state.clipboard.tool {
        Tool::Brush => return,
        Tool::Select => selecting,
        Tool::Paste => placing,
    };
    area("tool", Align2::CENTER_BOTTOM, 0.0).show(context, |ui| {
        ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
        card(ui, BACKDROP, |ui| content(ui, state, scene));
    });
}

fn selecting(ui: &mut Ui, state: &mut State, scene: &Scene) {
    let size = state.world.voxel_size();
    let advice = match (state.clipboard.selection, state.clipboard.anchor) {
        (None, _) => "Click one corner of a box",
        (_, Some(_)) => "Click the opposite corner",
        _ => "Click to start another box",
    };
    let Some(selection) = &mut state.clipboard.selection else {
        ui.label(RichText::new(advice).strong());
        return buttons(ui, state, scene, &[(Action::Select, "Done")]);
    };
    heading(ui, selection.size(), size, advice);
    if !state.is_captured {
        corners(ui, selection, size.limits());
    }
    let actions = [
        (Action::Copy, "Copy"),
        (Action::Cut, "Cut"),
        (Action::Export, "Export"),
        (Action::LargerBrush, "Taller"),
        (Action::SmallerBrush, "Lower"),
        (Action::Select, "Done"),
    ];
    buttons(ui, state, scene, &actions);
}

/// Lets the box be typed or dragged, in voxels.
fn corners(ui: &mut Ui, region: &mut VoxelBox, limits: VoxelBox) {
    Grid::new("corners").show(ui, |ui| {
        ui.colored_label(FAINT_TEXT, "From");
        for (axis, name) in ["X ", "Y ", "Z "].into_iter().enumerate() {
            ui.add(
                DragValue::new(&mut region.min[axis])
                    .range(limits.min[axis]..=region.max[axis] - 1)
                    .prefix(name),
            );
        }
        ui.colored_label(FAINT_TEXT, "up to");
        for axis in 0..3 {
            ui.add(
                DragValue::new(&mut region.max[axis])
                    .range(region.min[axis] + 1..=limits.max[axis]),
            );
        }
    });
}

fn placing(ui: &mut Ui, state: &mut State, scene: &Scene) {
    let Some((clip, _)) = state.placed_clip() else { return };
    let advice = if state.is_captured { "Click to place it" } else { "Click the world to aim" };
    heading(ui, clip.size(), state.world.voxel_size(), advice);
    let air = if state.clipboard.has_air { "Its air clears" } else { "Its air is left out" };
    let actions = [
        (Action::Turn, "Turn"),
        (Action::LargerBrush, "Raise"),
        (Action::SmallerBrush, "Sink"),
        (Action::Brush, air),
    ];
    buttons(ui, state, scene, &actions);
    let presses = if state.is_captured { " twice" } else { "" };
    ui.colored_label(
        FAINT_TEXT,
        format!("{}{presses} puts it away", state.preferences.bindings.label(Action::FreeCursor)),
    );
}

fn heading(ui: &mut Ui, sides: IVec3, size: VoxelSize, advice: &str) {
    let (IVec3 { x, y, z }, metres) = (sides, size.to_metres(sides.as_dvec3()));
    ui.horizontal(|ui| {
        ui.label(RichText::new(format!("{x} × {y} × {z} voxels")).strong());
        if size != VoxelSize::METRE {
            ui.label(format!("{:.1} × {:.1} × {:.1} m", metres.x, metres.y, metres.z));
        }
        ui.colored_label(FAINT_TEXT, advice);
    });
}

fn buttons(ui: &mut Ui, state: &mut State, scene: &Scene, actions: &[(Action, &str)]) {
    ui.horizontal(|ui| {
        for &(action, name) in actions {
            let key = state.preferences.bindings.label(action);
            if ui.button((name, RichText::new(key).color(super::ACCENT))).clicked() {
                state.act(scene, action);
            }
        }
    });
}
