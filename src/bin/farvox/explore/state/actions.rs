//! What each action does.

use farvox::scene::Scene;
use farvox::world::{MaterialId, VoxelBox};
use farvox::{DebugView, Quality};

use super::{Open, Page, Purpose, Request, Screen, State};
use crate::explore::bindings::Action;
use crate::explore::clipboard::Tool;
use crate::explore::editor::{Brush, Edit};
use crate::explore::jobs::Job;
use crate::explore::photo::distance_ahead;
use crate::explore::player::Travel;

impl State {
    /// Whether a key may do `action` now. Nobody should dig or walk off behind a menu.
    pub(super) fn allows(&self, action: Action) -> bool {
        use Action::*;
        let is_for_window = matches!(
            action,
            Menu | NewWorld
                | OpenFile
                | PlaceFile
                | Export
                | Map
                | Photo
                | Help
                | Panel
                | Save
                | FreeCursor
        );
        let is_for_view = matches!(
            action,
            Forward
                | Back
                | Left
                | Right
                | Up
                | Down
                | Faster
                | Walk
                | Earlier
                | Later
                | Light
                | NextQuality
        );
        match self.screen {
            _ if matches!(action, Fullscreen | Quit) => true,
            _ if self.open.chooser.is_some() => false,
            _ if matches!(action, Break | Place) && self.until_clicks > 0.0 => false,
            Screen::World => true,
            // Any other screen would cancel it.
            Screen::Photo if self.is_taking_picture => {
                matches!(action, Photo | FreeCursor | HideOverlay)
            }
            Screen::Menu(_) => is_for_window,
            Screen::Map => is_for_window || action == Bookmark,
            Screen::Photo => {
                is_for_window
                    || is_for_view
                    || matches!(action, Break | Place | HideOverlay | Screenshot | Bookmark)
            }
        }
    }

    pub fn act(&mut self, scene: &Scene, action: Action) {
        if self.screen == Screen::World && self.use_clipboard(scene, action) {
            return;
        }
        match action {
            // These last while they are held.
            Action::Forward | Action::Back | Action::Left | Action::Right | Action::Up => {}
            Action::Down | Action::Faster | Action::Earlier | Action::Later => {}

            Action::Walk => self.toggle_travel(scene, Travel::Walking),
            Action::FlyThrough => self.toggle_travel(scene, Travel::Touring),
            Action::GoTo => {
                self.input.release_all();
                self.open.go_to = Some(String::new());
            }

            Action::Map => self.toggle_screen(Screen::Map),
            Action::Bookmark => self.add_bookmark(self.player.viewpoint()),

            Action::Break | Action::Place if self.screen == Screen::Photo => {
                self.photo.focus = distance_ahead(&self.player.camera(), scene);
            }
            Action::Break => self.stroke(scene, MaterialId::AIR),
            Action::Place => self.stroke(scene, self.editor.material()),
            Action::Pick => {
                if let Some(target) =
                    self.aim(scene).filter(|target| target.material != MaterialId::AIR)
                {
                    self.editor.choose(target.material);
                }
            }
            Action::Slot(slot) => self.editor.slot = slot,
            Action::Brush => self.editor.brush = after(&Brush::SHAPES, &self.editor.brush),
            Action::SmoothOrPaint => {
                self.editor.brush = after(&Brush::FINISHES, &self.editor.brush)
            }
            Action::LargerBrush => self.editor.grow(),
            Action::SmallerBrush => self.editor.shrink(),
            Action::Undo => self.start_edit(Edit::Undo),
            Action::Redo => self.start_edit(Edit::Redo),
            Action::Save => {
                self.prepare_to_save();
                self.requests.push(Request::Save);
            }

            Action::Select => {
                let is_selecting = self.clipboard.tool == Tool::Select;
                self.take_tool(if is_selecting { Tool::Brush } else { Tool::Select });
            }
            Action::Copy | Action::Cut => match self.selection() {
                Some(region) => self.start(Job::Copy { region, is_cut: action == Action::Cut }),
                None => self.hint_with_key("select a box first, with", Action::Select),
            },
            Action::Paste => match (self.clipboard.clip.clone(), &self.clipboard.preview) {
                (Some(_), Some(_)) => self.take_tool(Tool::Paste),
                (Some(clip), None) => self.start(Job::Preview(clip)),
                (None, _) => {
                    self.hint_with_key("nothing is copied yet: select a box with", Action::Select)
                }
            },
            Action::Turn => {
                self.hint_with_key("only what is being pasted turns: paste with", Action::Paste)
            }
            Action::PlaceFile => self.show(Screen::Menu(Page::Place)),
            Action::Export => self.choose_file(Purpose::Export, false),

            Action::Light => self.carries_light ^= true,
            Action::NextView => {
                self.settings.view = after(DebugView::ALL, &self.settings.view);
            }
            Action::NextQuality => {
                self.set_quality(after(Quality::ALL, &self.quality()));
            }
            Action::NextKernel => {
                self.settings.kernel = after(&self.kernels, &self.settings.kernel)
            }

            Action::Photo => {
                self.toggle_screen(Screen::Photo);
                if self.screen == Screen::Photo {
                    self.photo.focus = distance_ahead(&self.player.camera(), scene);
                }
            }

            Action::Menu if matches!(self.screen, Screen::Menu(_)) => self.show(Screen::World),
            Action::Menu => self.show(Screen::Menu(Page::Worlds)),
            Action::NewWorld => self.show(Screen::Menu(Page::New)),
            Action::OpenFile => self.choose_file(Purpose::Open, false),
            Action::Help | Action::Panel if self.screen != Screen::World => {
                self.show(Screen::World);
                self.is_captured = false;
                self.act(scene, action);
            }
            Action::Help => {
                self.open = Open { help: !self.open.help, ..Open::default() };
            }
            Action::Panel => {
                self.open = Open { panel: !self.open.panel, ..Open::default() };
                self.is_captured &= !self.open.panel;
            }
            Action::Palette => {
                self.open = Open { palette: !self.open.palette, ..Open::default() };
                self.is_captured = !self.open.palette;
            }
            Action::FreeCursor => self.go_back(),
            Action::HideOverlay => self.open.is_hidden ^= true,
            Action::Screenshot => self.requests.push(Request::Picture),
            Action::Fullscreen => self.requests.push(Request::ToggleFullscreen),
            Action::Quit => self.requests.push(Request::Quit),
        }
    }

    /// Does what `action` means while a box is selected or a clip is placed, and says whether it means anything.
    fn use_clipboard(&mut self, scene: &Scene, action: Action) -> bool {
        let size = self.world.voxel_size();
        match (self.clipboard.tool, action) {
            (Tool::Brush, _) => return false,
            (_, Action::LargerBrush) => self.clipboard.raise(1, size),
            (_, Action::SmallerBrush) => self.clipboard.raise(-1, size),
            (Tool::Select, Action::Break | Action::Place) => match self.aim(scene) {
                Some(target) => self.clipboard.mark(target.voxel),
                None => self.messages.hint("nothing is within reach: go nearer"),
            },
            (Tool::Paste, Action::Turn) => {
                self.clipboard.quarters = (self.clipboard.quarters + 1) % 4
            }
            (Tool::Paste, Action::Brush) => self.clipboard.has_air ^= true,
            (Tool::Paste, Action::Break | Action::Place) => {
                self.finish_edit();
                self.target = self.aim(scene);
                if let Some((clip, region)) = self.placed_clip() {
                    self.start_edit(Edit::Paste(clip, region.min));
                }
                self.take_tool(Tool::Brush);
                // The button is still down, and must not go on to dig.
                self.input.release_action(action);
            }
            _ => return false,
        }
        true
    }

    pub fn take_tool(&mut self, tool: Tool) {
        (self.clipboard.tool, self.clipboard.anchor) = (tool, None);
    }

    /// The selected box, while it is in view.
    pub fn selection(&self) -> Option<VoxelBox> {
        self.clipboard.selection.filter(|_| self.clipboard.tool == Tool::Select)
    }

    pub fn hint_with_key(&mut self, words: &str, action: Action) {
        self.messages.hint(&format!("{words} {}", self.preferences.bindings.label(action)));
    }

    fn toggle_screen(&mut self, screen: Screen) {
        self.show(if self.screen == screen { Screen::World } else { screen });
    }

    /// Undoes one thing a time: the mouse's capture, a tool, and a screen. With none left it opens the menu.
    fn go_back(&mut self) {
        let Open { help, palette, panel, .. } = self.open;
        match self.screen {
            _ if self.is_captured || help || palette => {
                (self.open.help, self.open.palette, self.is_captured) = (false, false, false);
            }
            Screen::World if self.clipboard.tool != Tool::Brush => self.take_tool(Tool::Brush),
            Screen::World if panel => self.open.panel = false,
            Screen::World => self.show(Screen::Menu(Page::Worlds)),
            Screen::Menu(_) | Screen::Map | Screen::Photo => self.show(Screen::World),
        }
    }
}

/// The value that follows `current`, round and round. The first follows any that is not there.
fn after<T: Clone + PartialEq>(values: &[T], current: &T) -> T {
    let index = values.iter().position(|value| value == current).map_or(0, |index| index + 1);
    values[index % values.len()].clone()
}
