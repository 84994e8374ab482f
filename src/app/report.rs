//! What a window has to tell of work that it does in the background.

use std::fmt;
use std::path::PathBuf;

use crate::{Error, Picture};

/// How some work in the background has gone. `Display` gives it in words.
#[derive(Debug)]
#[non_exhaustive]
pub enum Report {
    /// Something is drawn otherwise than was asked, such as a damaged chunk or an unknown texture. It has also
    /// been logged, with `tracing`.
    Notice(String),
    /// Frames are now drawn with the settings that were asked for.
    SettingsApplied,
    /// New settings could not be used, or the scene cannot be drawn with them. The last good ones stay, or else
    /// the last good picture.
    NotDrawn(Error),
    /// The screenshot that was asked for.
    Screenshot(Result<Picture, Error>),
    /// The thumbnail that was asked for.
    Thumbnail(egui::ColorImage),
    /// The world is on the disk.
    #[non_exhaustive]
    Saved {
        /// Its file.
        path: PathBuf,
        /// Whether the file has just been made, because the world had none that it could write.
        is_new_file: bool,
        /// Whether someone waits to hear of it: it was asked for, follows a failure, or is the last of some edits.
        is_awaited: bool,
    },
    /// A save has failed. The edits are kept, and tried again every few seconds.
    NotSaved(Error),
}

impl Report {
    /// Whether it is only to be expected, and not worth a word to the user.
    pub fn is_routine(&self) -> bool {
        matches!(
            self,
            Self::SettingsApplied
                | Self::Screenshot(Ok(_))
                | Self::Thumbnail(_)
                | Self::Saved { is_new_file: false, is_awaited: false, .. }
        )
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Notice(notice) => f.write_str(notice),
            Self::SettingsApplied => f.write_str("the new settings are in use"),
            Self::NotDrawn(error) | Self::Screenshot(Err(error)) => error.fmt(f),
            Self::Screenshot(Ok(_)) => f.write_str("took a screenshot"),
            Self::Thumbnail(_) => f.write_str("took a thumbnail"),
            Self::Saved { path, is_new_file: true, .. } => {
                write!(f, "saved to a new file, {}", path.display())
            }
            Self::Saved { path, .. } => write!(f, "saved {}", path.display()),
            Self::NotSaved(error) => write!(f, "not saved: {error}"),
        }
    }
}
