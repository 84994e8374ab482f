//! All that the user can change.

mod actions;
#[cfg(test)]
mod tests;

use std::mem;
use std::sync::Arc;

use farvox::glam::{DVec2, DVec3};
use farvox::scene::Scene;
use farvox::world::{Bookmark, Clip, MaterialId, Viewpoint, VoxelBox, World};
use farvox::{Camera, Kernel, Quality, Settings};

use super::bindings::{Action, Press};
use super::clipboard::{Clipboard, Tool};
use super::edit_thread::{EditThread, Edited};
use super::editor::{Edit, Editor, Target};
use super::input::Input;
use super::jobs::Job;
use super::messages::{Messages, Trouble};
use super::photo::Photo;
use super::player::{Player, Travel};
use super::{Preferences, go_to};

const RADIANS_PER_MOUSE_COUNT: f64 = 0.0022;
const HOURS_PER_SECOND: f64 = 2.0;
/// A button that is held edits again after this many seconds, and then at the shorter interval.
const FIRST_REPEAT: f64 = 0.4;
const REPEAT: f64 = 0.18;
/// For this many seconds after a menu or the map, a click is the second of a double one, and must not dig.
const DOUBLE_CLICK: f64 = 0.5;
/// Above these metres a second nothing is highlighted, since each frame would generate chunks for it.
const MAX_AIMING_SPEED: f64 = 60.0;

/// What only the window can do.
#[derive(Clone, Debug)]
pub enum Request {
    LoadHorizon,
    /// A photograph while that is the screen, and otherwise a screenshot.
    Picture,
    Save,
    ToggleFullscreen,
    Quit,
    Start(Job),
}

/// What the window is given over to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Screen {
    #[default]
    World,
    Menu(Page),
    Map,
    Photo,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Page {
    Worlds,
    New,
    Rename,
    Place,
    Benchmark,
}

/// What the user is to choose a file for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Open,
    Place,
    Export,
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
    /// What a file is being chosen for, and whether that is a folder.
    pub chooser: Option<(Purpose, bool)>,
}

pub struct State {
    pub world: Arc<World>,
    pub player: Player,
    pub editor: Editor,
    pub clipboard: Clipboard,
    pub photo: Photo,
    edits: EditThread<Edit>,
    /// What the overlay highlights.
    pub target: Option<Target>,
    until_repeat: f64,
    /// The seconds until a click edits again.
    until_clicks: f64,
    /// Whether a photograph or a screenshot is being drawn.
    pub is_taking_picture: bool,
    /// Until the user chooses one, the quality is the device's, and is not remembered.
    pub has_chosen_quality: bool,
    pub input: Input,
    pub preferences: Preferences,
    /// Whether the mouse turns the view, and is hidden.
    pub is_captured: bool,
    pub screen: Screen,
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
            clipboard: Clipboard::default(),
            photo: Photo::default(),
            edits: EditThread::start(),
            target: None,
            until_repeat: 0.0,
            until_clicks: 0.0,
            is_taking_picture: false,
            has_chosen_quality: false,
            input: Input::default(),
            preferences,
            is_captured: false,
            screen: Screen::World,
            open: Open::default(),
            messages: Messages::default(),
            settings: Settings::default(),
            kernels: Kernel::built_in().collect(),
            time_of_day: scene.time_of_day,
            carries_light: scene.carries_light,
            requests: Vec::new(),
        }
    }

    /// Goes over to the world of `scene`. What does not belong to a world stays as it is, the clip included.
    pub fn enter(&mut self, scene: &Scene, camera: &Camera, travel: Travel) {
        let world = scene.world();
        (self.player, self.editor) = (Player::new(camera, world), Editor::new(world));
        self.clipboard = Clipboard { clip: self.clipboard.clip.take(), ..Clipboard::default() };
        (self.world, self.target) = (Arc::clone(world), None);
        self.set_travel(scene, travel);
        self.show(Screen::World);
        // Time stands while the world loads, so no click edits it unseen.
        self.until_clicks = DOUBLE_CLICK;
    }

    /// Gives the window over to `screen`. Only the world has the mouse at once.
    pub fn show(&mut self, screen: Screen) {
        if mem::replace(&mut self.screen, screen) != screen {
            tracing::debug!("showing {screen:?}");
            self.until_clicks = DOUBLE_CLICK;
        }
        (self.open, self.is_captured) = (Open::default(), screen == Screen::World);
        self.messages.mend(Trouble::Menu);
        self.input.release_all();
    }

    pub fn choose_file(&mut self, purpose: Purpose, is_folder: bool) {
        (self.open.chooser, self.is_captured) = (Some((purpose, is_folder)), false);
        self.input.release_all();
    }

    pub fn start(&mut self, job: Job) {
        self.finish_edit();
        self.requests.push(Request::Start(job));
    }

    /// The view as it is drawn.
    pub fn camera(&self) -> Camera {
        let camera = self.player.camera();
        if self.screen == Screen::Photo { self.photo.fit(camera) } else { camera }
    }

    /// The clip that is being placed, and where.
    pub fn placed_clip(&self) -> Option<(Clip, VoxelBox)> {
        let placed =
            self.clipboard.placed(self.target, &self.player.camera(), self.world.voxel_size());
        placed.filter(|_| self.screen == Screen::World && !self.is_taking_picture)
    }

    /// Lets `seconds` pass, with the keys as they are held.
    pub fn advance(&mut self, scene: &Scene, seconds: f64) {
        if let Some((edit, edited)) = self.edits.take_for_frame() {
            self.note_edit(edit, edited);
        }
        let before = self.player.viewpoint().position;
        // A fly-through would carry on under the map, and never let a photograph rest.
        if self.screen == Screen::World || self.player.travel() != Travel::Touring {
            self.player.advance(self.input.steering(), seconds, scene);
        }
        let speed = before.distance(self.player.viewpoint().position) / seconds;
        self.world.set_viewpoint(self.player.viewpoint());

        let hours = self.input.axis(Action::Earlier, Action::Later) * HOURS_PER_SECOND * seconds;
        self.time_of_day = (self.time_of_day + hours).rem_euclid(24.0);

        let held =
            [Action::Break, Action::Place].into_iter().find(|&edit| self.input.is_held(edit));
        let has_brush = self.screen == Screen::World && self.clipboard.tool == Tool::Brush;
        if let Some(edit) =
            held.filter(|_| has_brush && self.until_repeat <= 0.0 && !self.edits.is_busy())
        {
            self.act(scene, edit);
            self.until_repeat = REPEAT;
        }
        self.until_repeat -= seconds;
        if self.screen == Screen::World && self.until_clicks > 0.0 && self.until_clicks <= seconds {
            tracing::debug!("taking clicks");
        }
        self.until_clicks -= seconds;
        let is_aiming =
            self.has_crosshair() && self.screen == Screen::World && speed < MAX_AIMING_SPEED;
        self.target = is_aiming.then(|| self.aim(scene)).flatten();
        self.clipboard.follow(self.target);

        self.input.end_frame();
        self.messages.age(seconds);
    }

    /// A selection or a clip stays in view while the cursor is free for its buttons.
    pub fn has_crosshair(&self) -> bool {
        (self.is_captured || (self.screen == Screen::World && self.clipboard.tool != Tool::Brush))
            && self.player.travel() != Travel::Touring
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
        let action = self.preferences.bindings.action(press);
        if let Some(action) = action.filter(|&action| self.allows(action)) {
            self.input.press(press.button, action);
            self.act(scene, action);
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
        self.has_chosen_quality = true;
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
        self.jump_to(eye);
        Ok(())
    }

    /// Hovers at `eye`, however far away that is.
    pub fn jump_to(&mut self, eye: DVec3) {
        self.player.go_to(eye);
        self.requests.push(Request::LoadHorizon);
        tracing::debug!("went to {eye}");
    }

    /// Goes to a bookmark's view.
    pub fn go_to_view(&mut self, scene: &Scene, Viewpoint { position, look_at }: Viewpoint) {
        match Camera::new(position, look_at, self.player.fov_degrees) {
            Ok(camera) => {
                self.jump_to(position);
                self.player.follow(&camera);
                self.set_travel(scene, super::worlds::travel_on_arrival(&self.world, &camera));
            }
            Err(error) => self.messages.warn(error),
        }
    }

    /// Adds one with a name that the map lets the user change.
    pub fn add_bookmark(&mut self, viewpoint: Viewpoint) {
        let mut bookmarks = self.world.bookmarks();
        let mut names = (bookmarks.len() + 1..).map(|number| format!("Place {number}"));
        let name =
            names.find(|name| bookmarks.iter().all(|it| it.name != *name)).unwrap_or_default();
        bookmarks.push(Bookmark::new(&name, viewpoint));
        match self.world.set_bookmarks(bookmarks) {
            Ok(()) => self.messages.tell(format!("bookmarked as \"{name}\", on the map")),
            Err(error) => self.messages.warn(error),
        }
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

    pub fn start_edit(&mut self, edit: Edit) {
        self.finish_edit();
        let world = Arc::clone(&self.world);
        self.edits.post(edit.clone(), edit.is_one_voxel(), move || edit.apply(&world));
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
            Ok(None) if matches!(edit, Edit::Undo) => self.messages.hint("nothing to undo"),
            Ok(None) => self.messages.hint("nothing to redo"),
            Err(error) => self.messages.warn(error),
        }
    }
}
