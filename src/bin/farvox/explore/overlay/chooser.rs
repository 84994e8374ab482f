//! The dialog in which a file or a folder is chosen.

use egui_file_dialog::{DialogState, FileDialog};
use farvox::app::egui::{Align2, Context, Vec2};

use super::menu::Menu;
use crate::explore::jobs::Job;
use crate::explore::state::{Purpose, State};
use crate::explore::worlds::Origin;

/// With the name that the dialog gives each.
const EXPORT_FORMATS: [(&str, &str); 3] =
    [("MagicaVoxel (.vox)", "vox"), ("Minecraft (.schem)", "schem"), ("Heights (.png)", "png")];

#[derive(Default)]
pub struct Chooser {
    /// Made when it is first needed, since that asks the system for its disks. It keeps the last folder.
    dialog: Option<FileDialog>,
    is_open: bool,
}

impl Chooser {
    /// `name` is the world's.
    pub fn show(&mut self, context: &Context, state: &mut State, menu: &Menu, name: &str) {
        let Some((purpose, is_folder)) = state.open.chooser else {
            return self.is_open = false;
        };
        let dialog = self.dialog.get_or_insert_with(new_dialog);
        let room = context.content_rect().size() - Vec2::new(30.0, 70.0);
        dialog.config_mut().max_size = Some(room.max(dialog.config_mut().min_size));
        if !std::mem::replace(&mut self.is_open, true) {
            let title = match purpose {
                Purpose::Open => "Open a world, a model, a Minecraft save or a heightmap",
                Purpose::Place => "Place a file",
                Purpose::Export if state.selection().is_some() => "Export the selection",
                Purpose::Export if state.world.bounds().is_some() => "Export the whole world",
                Purpose::Export => "Export all that you have built, with the ground around it",
            };
            dialog.config_mut().title = Some(title.to_owned());
            dialog.config_mut().default_file_name =
                format!("{}.vox", name.replace(['.', '/', '\\', ':'], "-"));
            match purpose {
                Purpose::Export => dialog.save_file(),
                _ if is_folder => dialog.pick_directory(),
                _ => dialog.pick_file(),
            }
            tracing::debug!("choosing a file");
        }
        if let Some(path) = dialog.update(context).picked().map(ToOwned::to_owned) {
            state.start(match purpose {
                Purpose::Open => Job::Open(Origin::File { path }),
                Purpose::Place => menu.placing(path),
                Purpose::Export => Job::Export { path, region: state.selection() },
            });
        }
        if *dialog.state() != DialogState::Open {
            (state.open.chooser, self.is_open) = (None, false);
        }
    }
}

fn new_dialog() -> FileDialog {
    let dialog =
        FileDialog::new().anchor(Align2::CENTER_CENTER, Vec2::ZERO).default_size([720.0, 420.0]);
    let dialog = EXPORT_FORMATS
        .iter()
        .fold(dialog, |dialog, (name, ending)| dialog.add_save_extension(name, ending));
    dialog.default_save_extension(EXPORT_FORMATS[0].0)
}
