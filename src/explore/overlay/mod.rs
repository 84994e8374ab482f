//! What is drawn over the picture, with egui.

mod aim;
mod help;
mod hud;
mod meters;
mod palette;
mod panel;
mod progress;

use egui::{Align2, Color32, Context, CornerRadius, Frame, Margin, Shadow, Stroke, Ui, Vec2};
use winit::event::WindowEvent;
use winit::window::Window;

pub use meters::Meters;

use super::chore::Status;
use super::resolution::Resolution;
use super::state::State;
use crate::gpu::{Gpu, OverlayFrame};

const ACCENT: Color32 = Color32::from_rgb(255, 204, 102);
const TEXT: Color32 = Color32::from_gray(232);
const FAINT_TEXT: Color32 = Color32::from_gray(170);
const BACKDROP: Color32 = Color32::from_rgba_premultiplied(12, 14, 18, 205);
/// From the window's edge, in points.
const MARGIN: f32 = 10.0;

pub struct Overlay {
    egui: egui_winit::State,
    /// What the palette's names are filtered by.
    search: String,
}

impl Overlay {
    pub fn new(window: &Window, gpu: &Gpu) -> Self {
        let context = Context::default();
        context.set_theme(egui::Theme::Dark);
        context.all_styles_mut(|style| {
            // Fades and shadows are costly with no GPU, and jerky at its frame rates.
            style.animation_time = 0.0;
            style.interaction.selectable_labels = false;
            let visuals = &mut style.visuals;
            (visuals.window_shadow, visuals.popup_shadow) = (Shadow::NONE, Shadow::NONE);
            visuals.widgets.noninteractive.fg_stroke.color = TEXT;
            visuals.widgets.inactive.fg_stroke.color = TEXT;
            visuals.selection.bg_fill = Color32::from_rgb(122, 90, 30);
            visuals.selection.stroke = Stroke::new(1.0, Color32::WHITE);
        });
        let (scale, side) = (window.scale_factor() as f32, gpu.max_image_2d().min(2048) as usize);
        let egui = egui_winit::State::new(
            context,
            egui::ViewportId::ROOT,
            window,
            Some(scale),
            None,
            Some(side),
        );
        Self { egui, search: String::new() }
    }

    /// Says whether the event is the overlay's alone. While the mouse is captured, none is.
    pub fn on_event(&mut self, window: &Window, event: &WindowEvent, is_captured: bool) -> bool {
        let context = self.egui.egui_ctx().clone();
        match event {
            WindowEvent::KeyboardInput { .. } if !context.egui_wants_keyboard_input() => false,
            WindowEvent::CursorMoved { .. }
            | WindowEvent::MouseInput { state: winit::event::ElementState::Pressed, .. }
            | WindowEvent::MouseWheel { .. }
                if is_captured =>
            {
                false
            }
            WindowEvent::MouseInput { .. } | WindowEvent::MouseWheel { .. } => {
                let _ = self.egui.on_window_event(window, event);
                self.is_pointer_on_a_card() || egui::Popup::is_any_open(&context)
            }
            _ => self.egui.on_window_event(window, event).consumed,
        }
    }

    /// By where the pointer is now: egui's own answer is as old as the last frame.
    fn is_pointer_on_a_card(&self) -> bool {
        let context = self.egui.egui_ctx();
        let moved_to = self.egui.egui_input().events.iter().rev().find_map(|event| match event {
            egui::Event::PointerMoved(position) => Some(*position),
            _ => None,
        });
        let layer =
            moved_to.or(context.pointer_latest_pos()).and_then(|at| context.layer_id_at(at));
        layer.is_some_and(|layer| layer.order != egui::Order::Background)
    }

    pub fn draw(
        &mut self,
        window: &Window,
        state: &mut State,
        meters: &Meters,
        resolution: &mut Resolution,
        status: Option<Status>,
    ) -> OverlayFrame {
        let context = self.egui.egui_ctx().clone();
        let mut output = context.run_ui(self.egui.take_egui_input(window), |ui| {
            let context = ui.ctx();
            if !state.open.is_hidden && meters.has_frames() {
                aim::show(context, state);
                hud::show(context, state, meters);
                if state.open.panel {
                    panel::show(context, state, meters, resolution);
                }
                if state.open.palette {
                    palette::show(context, state, &mut self.search);
                }
                if state.open.help {
                    help::show(context, &state.preferences.bindings);
                }
            }
            hud::show_urgent(context, state);
            status
                .into_iter()
                .for_each(|status| progress::show(context, status, meters.has_frames()));
        });
        let frame = OverlayFrame::new(&context, &mut output);
        self.egui.handle_platform_output(window, output.platform_output);
        frame
    }
}

/// A place for content at a side or a corner of the window, `inset` farther from its top or bottom.
fn area(name: &str, side: Align2, inset: f32) -> egui::Area {
    let offset = -side.to_sign() * Vec2::new(MARGIN, MARGIN + inset);
    egui::Area::new(egui::Id::new(name)).anchor(side, offset).fade_in(false)
}

fn card<T>(ui: &mut Ui, fill: Color32, content: impl FnOnce(&mut Ui) -> T) -> T {
    let frame = Frame::new().fill(fill).corner_radius(CornerRadius::same(6));
    frame.inner_margin(Margin::symmetric(10, 7)).show(ui, content).inner
}

/// A value as the command line spells it.
fn name_of(value: &impl clap::ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}
