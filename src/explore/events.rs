//! Sharing the window's events between the overlay and the world.

use winit::event::{ElementState, KeyEvent, MouseScrollDelta, WindowEvent};
use winit::keyboard::{Key, NamedKey, PhysicalKey};

use super::bindings::{Button, Press};
use super::session::Session;
use super::state::State;

/// A touchpad scrolls this many pixels for one step of a wheel.
const PIXELS_PER_WHEEL_STEP: f64 = 50.0;
const MAX_TYPED_BYTES: usize = 80;

impl Session {
    pub fn on_event(&mut self, event: &WindowEvent) -> anyhow::Result<()> {
        let state = &mut self.state;
        let is_for_overlay = self.overlay.on_event(&self.window, event, state.is_captured);
        match *event {
            WindowEvent::RedrawRequested => return self.frame(),
            WindowEvent::CloseRequested | WindowEvent::Destroyed => state.wants_to_quit = true,
            WindowEvent::Moved(_) | WindowEvent::Resized(_) | WindowEvent::Focused(true) => {
                self.notice_monitor()
            }
            WindowEvent::Occluded(is_occluded) => self.is_occluded = is_occluded,
            WindowEvent::Focused(false) => {
                state.input.release_all();
                state.is_captured = false;
            }
            WindowEvent::ModifiersChanged(modifiers) => {
                let held = modifiers.state();
                self.is_ctrl_held =
                    held.control_key() || (cfg!(target_os = "macos") && held.super_key());
            }
            WindowEvent::KeyboardInput { event: ref key, is_synthetic, .. } => {
                let PhysicalKey::Code(code) = key.physical_key else { return Ok(()) };
                if key.state == ElementState::Released {
                    state.input.release(Button::Key(code));
                } else if state.open.go_to.is_some() {
                    type_position(state, key);
                } else if !(is_for_overlay || key.repeat || is_synthetic) {
                    let printed = key.logical_key.to_text();
                    state.press(Press::new(Button::Key(code), printed, self.is_ctrl_held));
                }
            }
            WindowEvent::MouseInput { state: ElementState::Released, button, .. } => {
                state.input.release(Button::Mouse(button));
            }
            WindowEvent::MouseInput { button, .. } if state.is_captured => {
                state.press(Press::new(Button::Mouse(button), None, self.is_ctrl_held));
            }
            // The click that captures the mouse must not also dig a hole.
            WindowEvent::MouseInput { .. } if !is_for_overlay => {
                (state.is_captured, state.open.palette) = (true, false);
            }
            WindowEvent::MouseWheel { delta, .. } if !is_for_overlay => {
                state.player.change_speed(match delta {
                    MouseScrollDelta::LineDelta(_, steps) => steps.into(),
                    MouseScrollDelta::PixelDelta(pixels) => pixels.y / PIXELS_PER_WHEEL_STEP,
                });
            }
            _ => {}
        }
        self.follow_state_of_window();
        Ok(())
    }
}

/// The prompt takes keys as they come, so none is mistaken for an action while a slow frame is drawn.
fn type_position(state: &mut State, key: &KeyEvent) {
    let Some(mut typed) = state.open.go_to.take() else { return };
    match &key.logical_key {
        Key::Named(NamedKey::Escape) => return,
        Key::Named(NamedKey::Enter) => match state.go_to(&typed) {
            Ok(()) => return,
            Err(error) => state.messages.warn(error),
        },
        Key::Named(NamedKey::Backspace) => drop(typed.pop()),
        _ if typed.len() < MAX_TYPED_BYTES => {
            let letters = key.text.iter().flat_map(|text| text.chars());
            typed.extend(letters.filter(|&letter| "0123456789-+.,e ".contains(letter)));
        }
        _ => {}
    }
    state.open.go_to = Some(typed);
}
