//! egui over the picture: its share of the events, and its frames.

use egui::{Context, Shadow, Ui};
use winit::event::WindowEvent;
use winit::keyboard::NamedKey;
use winit::window::Window;

use crate::gpu::{Gpu, OverlayFrame};

pub struct EguiLayer {
    egui: egui_winit::State,
    /// What has been drawn for the next frame.
    pub frame: Option<OverlayFrame>,
}

impl EguiLayer {
    pub fn new(window: &Window, gpu: &Gpu) -> Self {
        let context = Context::default();
        context.set_theme(egui::Theme::Dark);
        context.options_mut(|options| options.zoom_with_keyboard = false);
        context.all_styles_mut(|style| {
            // Fades and shadows are costly with no GPU, and jerky at its frame rates.
            style.animation_time = 0.0;
            style.interaction.selectable_labels = false;
            (style.visuals.window_shadow, style.visuals.popup_shadow) =
                (Shadow::NONE, Shadow::NONE);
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
        Self { egui, frame: None }
    }

    /// Says whether the event is egui's alone. While the mouse is captured, none is.
    pub fn on_event(&mut self, window: &Window, event: &WindowEvent, is_captured: bool) -> bool {
        let context = self.egui.egui_ctx().clone();
        match event {
            WindowEvent::KeyboardInput { event: key, .. }
                if !context.egui_wants_keyboard_input() =>
            {
                // egui's dialogs have keys too. Tab would give one of its widgets the keyboard for good.
                let is_ours = is_captured || key.logical_key == NamedKey::Tab;
                if !(is_ours && key.state.is_pressed()) {
                    let _ = self.egui.on_window_event(window, event);
                }
                false
            }
            WindowEvent::CursorMoved { .. }
            | WindowEvent::MouseInput { state: winit::event::ElementState::Pressed, .. }
            | WindowEvent::MouseWheel { .. }
                if is_captured =>
            {
                false
            }
            WindowEvent::CursorMoved { .. }
            | WindowEvent::MouseInput { .. }
            | WindowEvent::MouseWheel { .. } => {
                let _ = self.egui.on_window_event(window, event);
                self.is_pointer_on_a_window() || egui::Popup::is_any_open(&context)
            }
            _ => self.egui.on_window_event(window, event).consumed,
        }
    }

    /// By where the pointer is now: egui's own answer is as old as the last frame.
    fn is_pointer_on_a_window(&self) -> bool {
        let context = self.egui.egui_ctx();
        let moved_to = self.egui.egui_input().events.iter().rev().find_map(|event| match event {
            egui::Event::PointerMoved(position) => Some(*position),
            _ => None,
        });
        let layer =
            moved_to.or(context.pointer_latest_pos()).and_then(|at| context.layer_id_at(at));
        layer.is_some_and(|layer| layer.order != egui::Order::Background)
    }

    pub fn run(&mut self, window: &Window, draw: impl FnMut(&mut Ui)) {
        let context = self.egui.egui_ctx().clone();
        let was_typing = context.egui_wants_keyboard_input();
        let mut output = context.run_ui(self.egui.take_egui_input(window), draw);
        if context.egui_wants_keyboard_input() != was_typing {
            tracing::debug!("{}", if was_typing { "done typing" } else { "ready for typing" });
        }
        let mut frame = OverlayFrame::new(&context, &mut output);
        self.frame.take().into_iter().for_each(|older| frame.replace(older));
        self.frame = Some(frame);
        self.egui.handle_platform_output(window, output.platform_output);
    }
}
