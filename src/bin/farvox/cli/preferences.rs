//! The settings file: keys and the mouse.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use farvox_world::internal::TextFile;
use farvox_world::{Error, Result};
use serde::Deserialize;
use toml::Spanned;

use crate::explore::bindings::{Bindings, Chord, entries};
use crate::explore::{Preferences, folders};

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct SettingsFile {
    mouse_sensitivity: Option<Spanned<f64>>,
    #[serde(default)]
    invert_mouse: bool,
    #[serde(default)]
    keys: BTreeMap<String, Spanned<Keys>>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a key's name in quotes, or a list of them")]
enum Keys {
    One(String),
    Many(Vec<String>),
}

/// Where the user's own file is, or would be.
pub fn usual_path() -> Option<PathBuf> {
    folders::configuration().map(|folder| folder.join("settings.toml"))
}

/// Reads `path`, or else the user's own file if there is one.
pub fn load(path: Option<&Path>) -> Result<Preferences> {
    let own = usual_path();
    match path.or(own.as_deref().filter(|own| own.exists())) {
        Some(path) => parse(&TextFile::read(path)?),
        None => Ok(Preferences::default()),
    }
}

fn parse(file: &TextFile) -> Result<Preferences> {
    let SettingsFile { mouse_sensitivity, invert_mouse, keys } = file.parse()?;
    if let Some(number) = &mouse_sensitivity
        && !(0.01..=100.0).contains(number.get_ref())
    {
        return Err(file.error_at(number.span().start, "expected a number from 0.01 to 100"));
    }
    let mut bindings = Bindings::default();
    let mut taken: Vec<(Chord, &str)> = Vec::new();
    for (name, keys) in &keys {
        let mistake = |reason: String| file.error_at(keys.span().start, reason);
        let entry = entries().find(|entry| entry.name == name).ok_or_else(|| {
            mistake(Error::unknown("action", name, entries().map(|entry| entry.name)).to_string())
        })?;
        let names = match keys.get_ref() {
            Keys::One(name) => std::slice::from_ref(name),
            Keys::Many(names) => names,
        };
        let chords: Result<Vec<Chord>, _> = names.iter().map(|name| name.parse()).collect();
        let chords = chords.map_err(mistake)?;
        if let Some((chord, other)) = taken.iter().find(|(chord, _)| chords.contains(chord)) {
            return Err(mistake(format!("{chord} is also given to `{other}`: choose one")));
        }
        taken.extend(chords.iter().map(|&chord| (chord, name.as_str())));
        bindings.set(entry.action, &chords);
    }
    Ok(Preferences {
        mouse_sensitivity: mouse_sensitivity.map_or(1.0, Spanned::into_inner),
        inverts_mouse: invert_mouse,
        bindings,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::explore::bindings::Action;

    fn parse(text: &str) -> Result<Preferences> {
        super::parse(&TextFile::new("settings.toml", text))
    }

    #[test]
    fn a_key_given_to_an_action_replaces_its_keys_and_leaves_its_old_job() {
        let text =
            "mouse-sensitivity = 2\n[keys]\nforward = \"e\"\nsave = [\"ctrl + F9\"]\nquit = []";
        let preferences = parse(text).unwrap();
        let action = |key: &str| preferences.bindings.action(key.parse::<Chord>().unwrap().into());
        assert_eq!(preferences.mouse_sensitivity, 2.0);
        assert_eq!([action("E"), action("W")], [Some(Action::Forward), None]);
        assert_eq!([action("Ctrl+F9"), action("F9")], [Some(Action::Save), None]);
        assert_eq!([action("Ctrl+S"), action("Ctrl+Q")], [Some(Action::Back), Some(Action::Pick)]);
    }

    #[test]
    fn mistakes_name_their_line_and_what_to_write() {
        for (text, expected) in [
            ("\nmouse-sensitivity = nan", ":2: `mouse-sensitivity`: expected a number from 0.01"),
            ("sensitivity = 1", "expected one of `mouse-sensitivity`"),
            ("[keys]\nforwards = \"W\"", ":2: `keys.forwards`: there is no action"),
            ("[keys]\nforwards = \"W\"", "did you mean \"forward\""),
            ("[keys]\nup = \"Spacebar\"", ":2: `keys.up`: there is no key \"Spacebar\""),
            ("[keys]\nup = \"é\"", "there is no key \"é\""),
            ("[keys]\nup = 1", "a key's name in quotes"),
            ("[keys]\ndown = \"X\"\nup = \"X\"", ":3: `keys.up`: X is also given to `down`"),
        ] {
            let message = parse(text).unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
