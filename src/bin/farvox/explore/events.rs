//! From the window's events to actions.

use farvox::app::Button;
use farvox::app::winit::event::{ElementState, KeyEvent, WindowEvent};
use farvox::app::winit::keyboard::{Key, NamedKey, PhysicalKey};
use farvox::scene::Scene;

use super::Explorer;
use super::bindings::Press;
use super::jobs::Job;
use super::state::{Page, Screen, State};
use super::worlds::Origin;

const MAX_TYPED_BYTES: usize = 80;

impl Explorer {
    pub(super) fn follow_event(
        &mut self,
        scene: &Scene,
        event: &WindowEvent,
        is_for_overlay: bool,
    ) {
        let state = &mut self.state;
        match *event {
            WindowEvent::Focused(false) => state.input.release_all(),
            WindowEvent::ModifiersChanged(modifiers) => {
                let held = modifiers.state();
                self.is_ctrl_held =
                    held.control_key() || (cfg!(target_os = "macos") && held.super_key());
            }
            WindowEvent::KeyboardInput { event: ref key, is_synthetic, .. } => {
                let PhysicalKey::Code(code) = key.physical_key else { return };
                if key.state == ElementState::Released {
                    state.input.release(Button::Key(code));
                } else if state.open.go_to.is_some() {
                    type_position(state, key);
                } else if is_for_overlay || key.repeat || is_synthetic {
                    // It is egui's, or no new press.
                } else if key.logical_key == NamedKey::Enter
                    && state.screen == Screen::Menu(Page::Worlds)
                    && state.open.chooser.is_none()
                {
                    state.show(Screen::World);
                } else {
                    let printed = key.logical_key.to_text();
                    state.press(scene, Press::new(Button::Key(code), printed, self.is_ctrl_held));
                }
            }
            WindowEvent::MouseInput { state: ElementState::Released, button, .. } => {
                state.input.release(Button::Mouse(button));
            }
            WindowEvent::MouseInput { button, .. } if state.is_captured => {
                state.press(scene, Press::new(Button::Mouse(button), None, self.is_ctrl_held));
            }
            // The click that captures the mouse must not also dig a hole.
            WindowEvent::MouseInput { .. } if !is_for_overlay && state.open.chooser.is_none() => {
                match state.screen {
                    Screen::World | Screen::Photo => {
                        (state.is_captured, state.open.palette) = (true, false)
                    }
                    Screen::Menu(Page::Worlds) => state.show(Screen::World),
                    Screen::Menu(_) | Screen::Map => {}
                }
            }
            WindowEvent::DroppedFile(ref path) if state.open.chooser.is_none() => {
                state.start(match state.screen {
                    Screen::Menu(Page::Place) => self.overlay.menu.placing(path.clone()),
                    _ => Job::Open(Origin::File { path: path.clone() }),
                });
            }
            _ => {}
        }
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
