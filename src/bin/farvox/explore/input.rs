//! Which actions are being held.

use farvox::glam::DVec3;
use rustc_hash::FxHashMap;

use super::bindings::Action;
use super::player::Steering;
use farvox::app::Button;

#[derive(Default)]
pub struct Input {
    held: FxHashMap<Button, Action>,
    /// Pressed since the last frame. At a low frame rate a tap begins and ends between two.
    tapped: Vec<Action>,
}

impl Input {
    pub fn press(&mut self, button: Button, action: Action) {
        self.held.insert(button, action);
        self.tapped.push(action);
    }

    pub fn release(&mut self, button: Button) {
        self.held.remove(&button);
    }

    /// For an action that is to be done once, though its button is still down.
    pub fn release_action(&mut self, action: Action) {
        self.held.retain(|_, held| *held != action);
    }

    /// For when the releases will go elsewhere.
    pub fn release_all(&mut self) {
        self.held.clear();
    }

    pub fn end_frame(&mut self) {
        self.tapped.clear();
    }

    pub fn is_held(&self, action: Action) -> bool {
        self.held.values().any(|&held| held == action)
    }

    /// 1 for `positive`, -1 for `negative`, and 0 for both or neither.
    pub fn axis(&self, negative: Action, positive: Action) -> f64 {
        let level = |action| f64::from(self.is_held(action) || self.tapped.contains(&action));
        level(positive) - level(negative)
    }

    pub fn steering(&self) -> Steering {
        Steering {
            direction: DVec3::new(
                self.axis(Action::Left, Action::Right),
                self.axis(Action::Down, Action::Up),
                self.axis(Action::Back, Action::Forward),
            ),
            is_fast: self.is_held(Action::Faster),
        }
    }
}
