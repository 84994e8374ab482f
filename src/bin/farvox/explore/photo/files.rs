//! Writing pictures, each with the command that renders it again.

use std::path::PathBuf;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use farvox::world::World;
use farvox::{Camera, Picture};

use super::command;
use crate::explore::folders;
use crate::explore::messages::Messages;
use crate::explore::task::Task;

/// How long a picture waits for its world's edits to be saved, so that its command can name their file.
const SAVE_POLLS: u32 = 100;
const SAVE_POLL: Duration = Duration::from_millis(50);

/// A picture that has been asked for. The view is held to it until it comes.
pub struct Order {
    pub camera: Camera,
    pub time_of_day: f64,
    pub world: Arc<World>,
    /// What gives the world if it has no file, and all the rest of the command.
    pub world_arguments: Vec<String>,
    pub arguments: Vec<String>,
}

/// Writes them on another thread, since a large PNG file takes many frames.
#[derive(Default)]
pub struct Pictures {
    pub order: Option<Order>,
    writing: Option<Task<(PathBuf, String)>>,
}

impl Pictures {
    pub fn write(&mut self, taken: farvox::Result<Picture>, messages: &mut Messages) {
        self.finish(messages);
        self.writing = self.order.take().map(|order| Task::start(move |_| save(taken?, &order)));
    }

    pub fn update(&mut self, messages: &mut Messages) {
        if self.writing.as_ref().is_some_and(Task::is_finished) {
            self.finish(messages);
        }
    }

    /// Waits for the one that is being written, and tells how that went.
    pub fn finish(&mut self, messages: &mut Messages) {
        match self.writing.take().map(Task::finish) {
            Some(Ok((path, command))) => {
                tracing::info!("to draw it again: {command}");
                messages.tell(format!("wrote {}", path.display()));
            }
            Some(Err(error)) => messages.warn(error),
            None => {}
        }
    }
}

/// Writes a picture into a new file, and gives its path and its command.
fn save(picture: Picture, order: &Order) -> anyhow::Result<(PathBuf, String)> {
    (0..SAVE_POLLS)
        .take_while(|_| order.world.has_unsaved_edits())
        .for_each(|_| thread::sleep(SAVE_POLL));
    let file =
        order.world.path().map(|path| vec![folders::whole_path(&path).display().to_string()]);
    let command = command::line(
        file.as_ref().unwrap_or(&order.world_arguments).iter().chain(&order.arguments),
    );

    let folder = folders::pictures();
    folders::create(&folder)?;
    let mut names = (1_u64..).map(|number| folder.join(format!("farvox-{number:04}.png")));
    let path = names.find(|name| !name.exists()).expect("a folder holds only so many files");
    picture.with_comment(&command).save_png(&path)?;
    Ok((path, command))
}
