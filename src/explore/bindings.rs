//! What the user can do, and which keys and buttons do it.

use std::fmt;
use std::str::FromStr;

use serde::Deserialize;
use serde::de::value::{Error as NameError, StrDeserializer};
use winit::event::MouseButton;
use winit::keyboard::KeyCode;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    Forward,
    Back,
    Left,
    Right,
    Up,
    Down,
    Faster,
    Walk,
    FlyThrough,
    GoTo,
    Break,
    Place,
    Pick,
    Palette,
    /// One of the materials at hand, from 0.
    Slot(usize),
    Brush,
    LargerBrush,
    SmallerBrush,
    Undo,
    Redo,
    Save,
    Earlier,
    Later,
    Light,
    NextView,
    NextQuality,
    NextKernel,
    Help,
    Panel,
    HideOverlay,
    Screenshot,
    Fullscreen,
    FreeCursor,
    Quit,
}

/// An action, its name in the settings file, its usual keys, and what the help says of it.
pub type Entry = (Action, &'static str, &'static [&'static str], &'static str);

/// Every action, under its heading in the help. One with no words is described with the one before.
pub const GROUPS: [(&str, &[Entry]); 4] = [
    (
        "Moving",
        &[
            (Action::Forward, "forward", &["W", "ArrowUp"], "Move"),
            (Action::Left, "left", &["A", "ArrowLeft"], ""),
            (Action::Back, "back", &["S", "ArrowDown"], ""),
            (Action::Right, "right", &["D", "ArrowRight"], ""),
            (Action::Up, "up", &["Space"], "Up, or jump"),
            (Action::Down, "down", &["C"], "Down"),
            (Action::Faster, "faster", &["ShiftLeft", "ShiftRight"], "Faster"),
            (Action::Walk, "walk", &["F"], "Walk or fly"),
            (Action::FlyThrough, "fly-through", &["T"], "Fly-through"),
            (Action::GoTo, "go-to", &["G"], "Go to a position"),
        ],
    ),
    (
        "Building",
        &[
            (Action::Break, "break", &["MouseLeft"], "Break"),
            (Action::Place, "place", &["MouseRight"], "Place"),
            (Action::Pick, "pick", &["MouseMiddle", "Q"], "Pick a material"),
            (Action::Palette, "palette", &["E"], "All materials"),
            (Action::Slot(0), "slot-1", &["1"], "Materials at hand"),
            (Action::Slot(1), "slot-2", &["2"], ""),
            (Action::Slot(2), "slot-3", &["3"], ""),
            (Action::Slot(3), "slot-4", &["4"], ""),
            (Action::Slot(4), "slot-5", &["5"], ""),
            (Action::Slot(5), "slot-6", &["6"], ""),
            (Action::Slot(6), "slot-7", &["7"], ""),
            (Action::Slot(7), "slot-8", &["8"], ""),
            (Action::Slot(8), "slot-9", &["9"], ""),
            (Action::Brush, "brush", &["B"], "Voxel, sphere or box"),
            (Action::SmallerBrush, "smaller-brush", &["Minus"], "Brush size"),
            (Action::LargerBrush, "larger-brush", &["Equal"], ""),
            (Action::Undo, "undo", &["Ctrl+Z"], "Undo, redo"),
            (Action::Redo, "redo", &["Ctrl+Y"], ""),
            (Action::Save, "save", &["Ctrl+S", "F5"], "Save now"),
        ],
    ),
    (
        "Picture",
        &[
            (Action::Earlier, "earlier", &["Comma"], "Time of day"),
            (Action::Later, "later", &["Period"], ""),
            (Action::Light, "light", &["L"], "Carry a light"),
            (Action::NextQuality, "next-quality", &["P"], "Next quality"),
            (Action::NextView, "next-view", &["V"], "Next debug view"),
            (Action::NextKernel, "next-kernel", &["K"], "Next kernel"),
        ],
    ),
    (
        "Window",
        &[
            (Action::Help, "help", &["F1"], "These keys"),
            (Action::Screenshot, "screenshot", &["F2"], "Screenshot"),
            (Action::Panel, "panel", &["F3"], "Timings and settings"),
            (Action::HideOverlay, "hide-overlay", &["H"], "Hide the overlay"),
            (Action::Fullscreen, "fullscreen", &["F11"], "Fullscreen"),
            (Action::FreeCursor, "free-cursor", &["Escape"], "Free the cursor"),
            (Action::Quit, "quit", &["Ctrl+Q"], "Save and quit"),
        ],
    ),
];

pub fn entries() -> impl Iterator<Item = &'static Entry> {
    GROUPS.into_iter().flat_map(|(_, entries)| entries)
}

/// A key, by its place on a US keyboard, or a mouse button.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Button {
    Key(KeyCode),
    Mouse(MouseButton),
}

/// A button, with or without Ctrl.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Chord {
    pub button: Button,
    pub with_ctrl: bool,
}

impl FromStr for Chord {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        fn named<T: for<'a> Deserialize<'a>>(name: &str) -> Option<T> {
            T::deserialize(StrDeserializer::<NameError>::new(name)).ok()
        }
        let after_ctrl =
            text.split_once('+').filter(|(held, _)| held.trim().eq_ignore_ascii_case("ctrl"));
        let mut name = after_ctrl.map_or(text, |(_, name)| name).trim().to_owned();
        name.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
        let key = ["", "Key", "Digit"].iter().find_map(|prefix| named(&format!("{prefix}{name}")));
        let mouse = || named(name.strip_prefix("Mouse")?).map(Button::Mouse);
        let button = key.map(Button::Key).or_else(mouse).ok_or_else(|| {
            format!(
                "there is no key \"{text}\": keys have names such as W, 1, F5, Space, Tab, ShiftLeft, \
                 ArrowUp, Comma, MouseLeft and Ctrl+Z"
            )
        })?;
        Ok(Self { button, with_ctrl: after_ctrl.is_some() })
    }
}

impl fmt::Display for Chord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match self.button {
            Button::Key(key) => format!("{key:?}"),
            Button::Mouse(button) => format!("Mouse{button:?}"),
        };
        let short = name.strip_prefix("Key").or(name.strip_prefix("Digit")).unwrap_or(&name);
        write!(f, "{}{short}", if self.with_ctrl { "Ctrl+" } else { "" })
    }
}

#[derive(Clone, Debug)]
pub struct Bindings(Vec<(Chord, Action)>);

impl Default for Bindings {
    fn default() -> Self {
        let pairs = entries().flat_map(|&(action, _, keys, _)| {
            keys.iter().map(move |key| (key.parse().expect("the usual keys exist"), action))
        });
        Self(pairs.collect())
    }
}

impl Bindings {
    /// Makes `chords` do `action`, and nothing else do it. They stop doing what they did.
    pub fn set(&mut self, action: Action, chords: &[Chord]) {
        self.0.retain(|(chord, bound)| *bound != action && !chords.contains(chord));
        self.0.extend(chords.iter().map(|&chord| (chord, action)));
    }

    /// A button that means nothing with Ctrl keeps its plain meaning.
    pub fn action(&self, chord: Chord) -> Option<Action> {
        let find = |wanted| self.0.iter().find(|(chord, _)| *chord == wanted).map(|pair| pair.1);
        find(chord).or_else(|| find(Chord { with_ctrl: false, ..chord }))
    }

    /// The first key for `action`, as the overlay names it.
    pub fn label(&self, action: Action) -> String {
        let Some((chord, _)) = self.0.iter().find(|(_, bound)| *bound == action) else {
            return "(no key)".to_owned();
        };
        let name = chord.to_string();
        let plain = match &*name {
            "MouseLeft" => "Left click",
            "MouseRight" => "Right click",
            "MouseMiddle" => "Middle click",
            "ShiftLeft" => "Shift",
            "Escape" => "Esc",
            "Period" => "Full stop",
            name => name,
        };
        plain.to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_usual_key_does_one_thing_and_is_in_the_manual() {
        let (bindings, manual) = (Bindings::default(), include_str!("../../docs/exploring.md"));
        for &(action, name, keys, _) in entries() {
            for key in keys {
                let chord: Chord = key.parse().unwrap();
                assert_eq!((bindings.action(chord), &*chord.to_string()), (Some(action), *key));
            }
            let is_listed =
                matches!(action, Action::Slot(1..8)) || manual.contains(&format!("`{name}`"));
            assert!(is_listed, "{name}");
        }
    }
}
