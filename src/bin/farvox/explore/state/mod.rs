//! All that the user can change, and what each action does to it.

#[cfg(test)]
mod tests;

use std::sync::Arc;

use farvox::glam::DVec2;
use farvox::scene::Scene;
use farvox::world::{MaterialId, World};
use farvox::{Camera, DebugView, Kernel, Quality, Settings};

use super::bindings::{Action, Press};
use super::edit_thread::{EditThread, Edited};
use super::editor::{Brush, Edit, Editor, Target};
use super::input::Input;
use super::messages::Messages;
use super::player::{Player, Travel};
use super::{Preferences, go_to};

const RADIANS_PER_MOUSE_COUNT: f64 = 0.0022;
const HOURS_PER_SECOND: f64 = 2.0;
/// A button that is held edits again after this many seconds, and then at the shorter interval.
const FIRST_REPEAT: f64 = 0.4;
const REPEAT: f64 = 0.18;
/// Above these metres a second nothing is highlighted, since each frame would generate chunks for it.
const MAX_AIMING_SPEED: f64 = 60.0;

/// What only the window can do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Request {
    LoadHorizon,
    Screenshot,
    Save,
    ToggleFullscreen,
    Quit,
}

/// Which parts of the overlay are open. The help, the panel and the palette would cover one another in
/// a small window, so each closes the others.
#[derive(Default)]
pub struct Open {
    pub is_hidden: bool,
    pub help: bool,
    pub panel: bool,
    pub palette: bool,
    /// What has been typed of a position to go to.
    pub go_to: Option<String>,
}

pub struct State {
    pub world: Arc<World>,
    pub player: Player,
    pub editor: Editor,
    edits: EditThread<Edit>,
    /// What the overlay highlights.
    pub target: Option<Target>,
    until_repeat: f64,
    pub input: Input,
    pub preferences: Preferences,
    /// Whether the mouse turns the view, and is hidden.
    pub is_captured: bool,
    pub open: Open,
    pub messages: Messages,
    /// As the user wants them. The renderer follows once it has the shaders.
    pub settings: Settings,
    /// The built-in ones, and the user's own.
    pub kernels: Vec<Kernel>,
    pub time_of_day: f64,
    pub carries_light: bool,
    pub requests: Vec<Request>,
}

impl State {
    pub fn new(scene: &Scene, camera: &Camera, preferences: Preferences) -> Self {
        let world = scene.world();
        Self {
            world: Arc::clone(world),
            player: Player::new(camera, world),
            editor: Editor::new(world),
            edits: EditThread::start(),
            target: None,
            until_repeat: 0.0,
            input: Input::default(),
            preferences,
            is_captured: false,
            open: Open::default(),
            messages: Messages::default(),
            settings: Settings::default(),
            kernels: Kernel::built_in().collect(),
            time_of_day: scene.time_of_day,
            carries_light: scene.carries_light,
            requests: Vec::new(),
        }
    }

    /// Lets `seconds` pass, with the keys as they are held.
    pub fn advance(&mut self, scene: &Scene, seconds: f64) {
        if let Some((edit, edited)) = self.edits.take_for_frame() {
            self.note_edit(edit, edited);
        }
        let before = self.player.viewpoint().position;
        self.player.advance(self.input.steering(), seconds, scene);
        let speed = before.distance(self.player.viewpoint().position) / seconds;
        self.world.set_viewpoint(self.player.viewpoint());

        let hours = self.input.axis(Action::Earlier, Action::Later) * HOURS_PER_SECOND * seconds;
        self.time_of_day = (self.time_of_day + hours).rem_euclid(24.0);

        let held =
            [Action::Break, Action::Place].into_iter().find(|&edit| self.input.is_held(edit));
        if let Some(edit) = held.filter(|_| self.until_repeat <= 0.0 && !self.edits.is_busy()) {
            self.act(scene, edit);
            self.until_repeat = REPEAT;
        }
        self.until_repeat -= seconds;
        let is_aiming =
            self.is_captured && speed < MAX_AIMING_SPEED && self.player.travel() != Travel::Touring;
        self.target = is_aiming.then(|| self.aim(scene)).flatten();

        self.input.end_frame();
        self.messages.age(seconds);
    }

    /// Follows the mouse, if it is captured.
    pub fn turn(&mut self, counts: DVec2) {
        if self.is_captured {
            let Preferences { mouse_sensitivity, inverts_mouse, .. } = self.preferences;
            let signs = DVec2::new(1.0, if inverts_mouse { -1.0 } else { 1.0 });
            self.player.turn(counts * signs * mouse_sensitivity * RADIANS_PER_MOUSE_COUNT);
        }
    }

    pub fn press(&mut self, scene: &Scene, press: Press) {
        if let Some(action) = self.preferences.bindings.action(press) {
            self.input.press(press.button, action);
            self.act(scene, action);
        }
    }

    pub fn act(&mut self, scene: &Scene, action: Action) {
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
            Action::FreeCursor => {
                (self.open.help, self.open.palette, self.is_captured) = (false, false, false);
            }
            Action::HideOverlay => self.open.is_hidden ^= true,
            Action::Screenshot => self.requests.push(Request::Screenshot),
            Action::Fullscreen => self.requests.push(Request::ToggleFullscreen),
            Action::Quit => self.requests.push(Request::Quit),
        }
    }

    /// farvox fills it in before the first frame.
    pub fn quality(&self) -> Quality {
        self.settings.quality.unwrap_or(Quality::Low)
    }

    /// Takes the quality with its own effects.
    pub fn set_quality(&mut self, quality: Quality) {
        self.settings.quality = Some(quality);
        self.settings.effects.clear();
    }

    pub fn set_travel(&mut self, scene: &Scene, travel: Travel) {
        if let Err(error) = self.player.set_travel(travel, scene) {
            self.messages.warn(error);
        }
    }

    fn toggle_travel(&mut self, scene: &Scene, travel: Travel) {
        self.set_travel(
            scene,
            if self.player.travel() == travel { Travel::Flying } else { travel },
        );
    }

    /// Goes to `X, Y, Z`, or to above the ground at `X, Z`.
    pub fn go_to(&mut self, text: &str) -> anyhow::Result<()> {
        let eye = go_to::destination(text, self.player.viewpoint().position, &self.world)?;
        self.player.go_to(eye);
        self.requests.push(Request::LoadHorizon);
        tracing::debug!("went to {eye}");
        Ok(())
    }

    fn aim(&self, scene: &Scene) -> Option<Target> {
        Target::ahead_of(&self.player.camera(), scene)
    }

    fn stroke(&mut self, scene: &Scene, material: MaterialId) {
        self.until_repeat = FIRST_REPEAT;
        // The last edit may have changed what is under the crosshair.
        self.finish_edit();
        match self.aim(scene) {
            Some(target) => {
                self.start_edit(self.editor.stroke(target, material, self.player.body()))
            }
            None => self.messages.hint("nothing is within reach: go nearer"),
        }
    }

    fn start_edit(&mut self, edit: Edit) {
        self.finish_edit();
        let world = Arc::clone(&self.world);
        self.edits.post(edit, edit.is_one_voxel(), move || edit.apply(&world));
    }

    /// Leaves the world with all that a save should keep.
    pub fn prepare_to_save(&mut self) {
        self.finish_edit();
        self.world.set_viewpoint(self.player.viewpoint());
    }

    /// Waits for the edit that is being made, if one is.
    fn finish_edit(&mut self) {
        if let Some((edit, edited)) = self.edits.finish() {
            self.note_edit(edit, edited);
        }
    }

    fn note_edit(&mut self, edit: Edit, edited: Edited) {
        match edited {
            Ok(Some(changed)) if changed.is_empty() => {}
            Ok(Some(changed)) => tracing::debug!("edited {changed}"),
            Ok(None) if edit == Edit::Undo => self.messages.hint("nothing to undo"),
            Ok(None) => self.messages.hint("nothing to redo"),
            Err(error) => self.messages.warn(error),
        }
    }
}

/// The value that follows `current`, round and round. The first follows any that is not there.
fn after<T: Clone + PartialEq>(values: &[T], current: &T) -> T {
    let index = values.iter().position(|value| value == current).map_or(0, |index| index + 1);
    values[index % values.len()].clone()
}
