//! What the overlay has to tell. What matters is logged too.

use std::collections::{BTreeMap, VecDeque};

use crate::flags::in_terms_of_flags;

const MAX_NOTES: usize = 4;

/// Something that stays wrong until it is mended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trouble {
    Saving,
    Shaders,
    /// Why something that was asked of the menu has failed. The menu shows it, until the user goes on.
    Menu,
}

pub struct Note {
    pub text: String,
    pub is_warning: bool,
    pub seconds_left: f64,
}

#[derive(Default)]
pub struct Messages {
    pub notes: VecDeque<Note>,
    pub troubles: BTreeMap<Trouble, String>,
}

impl Messages {
    /// Shows `text` for as long as it takes to read.
    fn show(&mut self, text: String, is_warning: bool) {
        let text = in_terms_of_flags(&text);
        self.notes.retain(|note| note.text != text);
        if self.notes.len() == MAX_NOTES {
            self.notes.pop_front();
        }
        let seconds_left = 2.0 + text.len() as f64 / 12.0;
        self.notes.push_back(Note { text, is_warning, seconds_left });
    }

    /// For what is not worth logging.
    pub fn hint(&mut self, text: &str) {
        self.show(text.to_owned(), false);
    }

    /// For a warning that has been logged already.
    pub fn pass_on(&mut self, warning: &str) {
        self.show(warning.to_owned(), true);
    }

    pub fn tell(&mut self, text: String) {
        tracing::info!("{text}");
        self.show(text, false);
    }

    pub fn warn(&mut self, text: impl std::fmt::Display) {
        tracing::warn!("{text:#}");
        self.show(format!("{text:#}"), true);
    }

    /// Shows `text` until [`Messages::mend`].
    pub fn report(&mut self, trouble: Trouble, text: String) {
        let text = in_terms_of_flags(&text);
        if self.troubles.get(&trouble) != Some(&text) {
            tracing::error!("{text}");
            self.troubles.insert(trouble, text);
        }
    }

    pub fn mend(&mut self, trouble: Trouble) {
        self.troubles.remove(&trouble);
    }

    pub fn age(&mut self, seconds: f64) {
        self.notes.iter_mut().for_each(|note| note.seconds_left -= seconds);
        self.notes.retain(|note| note.seconds_left > 0.0);
    }
}
