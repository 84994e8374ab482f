//! What the user can do, and which keys and buttons do it.

use std::fmt;
use std::str::FromStr;

use farvox::app::Button;
use serde::Deserialize;
use serde::de::value::{Error as NameError, StrDeserializer};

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
    Map,
    Bookmark,
    Break,
    Place,
    Pick,
    Palette,
    /// One of the materials at hand, from 0.
    Slot(usize),
    Brush,
    SmoothOrPaint,
    LargerBrush,
    SmallerBrush,
    Undo,
    Redo,
    Save,
    Select,
    Copy,
    Cut,
    Paste,
    Turn,
    PlaceFile,
    Export,
    Earlier,
    Later,
    Light,
    NextView,
    NextQuality,
    NextKernel,
    Photo,
    Menu,
    NewWorld,
    OpenFile,
    Help,
    Panel,
    HideOverlay,
    Screenshot,
    Fullscreen,
    FreeCursor,
    Quit,
}

pub struct Entry {
    pub action: Action,
    /// In the settings file.
    pub name: &'static str,
    usual_keys: &'static [&'static str],
    /// What the help says of it. With none, it shares the line of the entry before.
    pub words: &'static str,
}

const fn entry(
    action: Action,
    name: &'static str,
    usual_keys: &'static [&'static str],
    words: &'static str,
) -> Entry {
    Entry { action, name, usual_keys, words }
}

/// Every action, under its heading in the help.
pub const GROUPS: [(&str, &[Entry]); 5] = [
    (
        "Moving",
        &[
            entry(Action::Forward, "forward", &["W", "ArrowUp"], "Move"),
            entry(Action::Left, "left", &["A", "ArrowLeft"], ""),
            entry(Action::Back, "back", &["S", "ArrowDown"], ""),
            entry(Action::Right, "right", &["D", "ArrowRight"], ""),
            entry(Action::Up, "up", &["Space"], "Up, or jump"),
            entry(Action::Down, "down", &["C"], "Down"),
            entry(Action::Faster, "faster", &["ShiftLeft", "ShiftRight"], "Faster"),
            entry(Action::Walk, "walk", &["F"], "Walk or fly"),
            entry(Action::FlyThrough, "fly-through", &["T"], "Fly-through"),
            entry(Action::GoTo, "go-to", &["G"], "Go to a position"),
            entry(Action::Map, "map", &["M"], "Map"),
            entry(Action::Bookmark, "bookmark", &["N"], "Bookmark this view"),
        ],
    ),
    (
        "Building",
        &[
            entry(Action::Break, "break", &["MouseLeft"], "Break"),
            entry(Action::Place, "place", &["MouseRight"], "Place"),
            entry(Action::Pick, "pick", &["MouseMiddle", "Q"], "Pick a material"),
            entry(Action::Palette, "palette", &["E"], "All materials"),
            entry(Action::Slot(0), "slot-1", &["1"], "Materials at hand"),
            entry(Action::Slot(1), "slot-2", &["2"], ""),
            entry(Action::Slot(2), "slot-3", &["3"], ""),
            entry(Action::Slot(3), "slot-4", &["4"], ""),
            entry(Action::Slot(4), "slot-5", &["5"], ""),
            entry(Action::Slot(5), "slot-6", &["6"], ""),
            entry(Action::Slot(6), "slot-7", &["7"], ""),
            entry(Action::Slot(7), "slot-8", &["8"], ""),
            entry(Action::Slot(8), "slot-9", &["9"], ""),
            entry(Action::Brush, "brush", &["B"], "Voxel, sphere or box"),
            entry(Action::SmoothOrPaint, "smooth-or-paint", &["R"], "Smooth or paint"),
            entry(Action::SmallerBrush, "smaller-brush", &["Minus"], "Brush size"),
            entry(Action::LargerBrush, "larger-brush", &["Equal"], ""),
            entry(Action::Undo, "undo", &["Ctrl+Z"], "Undo, redo"),
            entry(Action::Redo, "redo", &["Ctrl+Y"], ""),
            entry(Action::Save, "save", &["Ctrl+S", "F5"], "Save now"),
        ],
    ),
    (
        "Copying",
        &[
            entry(Action::Select, "select", &["X"], "Select a box"),
            entry(Action::Copy, "copy", &["Ctrl+C"], "Copy, cut"),
            entry(Action::Cut, "cut", &["Ctrl+X"], ""),
            entry(Action::Paste, "paste", &["Ctrl+V"], "Paste"),
            entry(Action::Turn, "turn", &["Z"], "Turn it"),
            entry(Action::PlaceFile, "place-file", &["Ctrl+I"], "Place a file"),
            entry(Action::Export, "export", &["Ctrl+E"], "Export"),
        ],
    ),
    (
        "Picture",
        &[
            entry(Action::Earlier, "earlier", &["Comma"], "Time of day"),
            entry(Action::Later, "later", &["Period"], ""),
            entry(Action::Light, "light", &["L"], "Carry a light"),
            entry(Action::NextQuality, "next-quality", &["P"], "Next quality"),
            entry(Action::NextView, "next-view", &["V"], "Next debug view"),
            entry(Action::NextKernel, "next-kernel", &["K"], "Next kernel"),
            entry(Action::Photo, "photo", &["F4"], "Photograph"),
        ],
    ),
    (
        "Window",
        &[
            entry(Action::Menu, "menu", &["Tab"], "Menu"),
            entry(Action::NewWorld, "new-world", &["Ctrl+N"], "New world, open"),
            entry(Action::OpenFile, "open-file", &["Ctrl+O"], ""),
            entry(Action::Help, "help", &["F1"], "These keys"),
            entry(Action::Screenshot, "screenshot", &["F2"], "Screenshot"),
            entry(Action::Panel, "panel", &["F3"], "Timings and settings"),
            entry(Action::HideOverlay, "hide-overlay", &["H"], "Hide the overlay"),
            entry(Action::Fullscreen, "fullscreen", &["F11"], "Fullscreen"),
            entry(Action::FreeCursor, "free-cursor", &["Escape"], "Free the cursor, or go back"),
            entry(Action::Quit, "quit", &["Ctrl+Q"], "Save and quit"),
        ],
    ),
];

pub fn entries() -> impl Iterator<Item = &'static Entry> {
    GROUPS.into_iter().flat_map(|(_, entries)| entries)
}

/// A button, with or without Ctrl.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Chord {
    pub button: Button,
    pub with_ctrl: bool,
}

/// A button as it goes down.
#[derive(Clone, Copy)]
pub struct Press {
    pub button: Button,
    /// With Ctrl held, the button that it counts as. A letter goes by what is printed on its key, or
    /// Ctrl+Z would redo on a German keyboard, and Ctrl+A would quit on a French one.
    with_ctrl: Option<Button>,
}

impl Press {
    /// `printed` is what the layout makes of a key.
    pub fn new(button: Button, printed: Option<&str>, is_ctrl_held: bool) -> Self {
        let letter = printed
            .filter(|text| text.len() == 1)
            .and_then(|text| named(&format!("Key{}", text.to_ascii_uppercase())).map(Button::Key));
        Self { button, with_ctrl: is_ctrl_held.then_some(letter.unwrap_or(button)) }
    }
}

#[cfg(test)]
impl From<Chord> for Press {
    fn from(chord: Chord) -> Self {
        Self::new(chord.button, None, chord.with_ctrl)
    }
}

/// The variant of an enum that has this name.
fn named<T: for<'a> Deserialize<'a>>(name: &str) -> Option<T> {
    T::deserialize(StrDeserializer::<NameError>::new(name)).ok()
}

impl FromStr for Chord {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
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
        let pairs = entries().flat_map(|&Entry { action, usual_keys, .. }| {
            usual_keys.iter().map(move |key| (key.parse().expect("the usual keys exist"), action))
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
    pub fn action(&self, press: Press) -> Option<Action> {
        let find = |wanted| self.0.iter().find(|(chord, _)| *chord == wanted).map(|pair| pair.1);
        let shortcut = press.with_ctrl.and_then(|button| find(Chord { button, with_ctrl: true }));
        shortcut.or_else(|| find(Chord { button: press.button, with_ctrl: false }))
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
    use farvox::app::KeyCode;

    use super::*;

    #[test]
    fn each_usual_key_does_one_thing_and_is_in_the_manual() {
        let (bindings, manual) =
            (Bindings::default(), include_str!("../../../../docs/exploring.md"));
        for &Entry { action, name, usual_keys, .. } in entries() {
            for key in usual_keys {
                let chord: Chord = key.parse().unwrap();
                assert_eq!(
                    (bindings.action(chord.into()), &*chord.to_string()),
                    (Some(action), *key)
                );
            }
            let is_listed =
                matches!(action, Action::Slot(1..8)) || manual.contains(&format!("`{name}`"));
            assert!(is_listed, "{name}");
        }
    }

    #[test]
    fn shortcuts_go_by_letter_and_plain_keys_by_place() {
        let action = |place, printed, is_ctrl_held| {
            Bindings::default().action(Press::new(Button::Key(place), Some(printed), is_ctrl_held))
        };
        // A French keyboard has Z and A where a US one has W and Q.
        assert_eq!(action(KeyCode::KeyW, "z", false), Some(Action::Forward));
        assert_eq!(action(KeyCode::KeyW, "z", true), Some(Action::Undo));
        assert_eq!(action(KeyCode::KeyQ, "a", true), Some(Action::Pick));
        // A Russian one has no Latin letters to go by.
        assert_eq!(action(KeyCode::KeyZ, "я", true), Some(Action::Undo));
    }
}
