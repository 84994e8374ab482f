//! What plain `farvox` keeps from one run to the next: the settings, and the worlds that were open.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use anyhow::Context;
use farvox::app::Options;
use farvox::app::winit::dpi::LogicalSize;
use farvox::scene::Scene;
use farvox::world::Viewpoint;
use farvox::{Camera, Kernel, Settings};
use serde::{Deserialize, Serialize};

use super::folders;
use super::photo::command::look_at;
use super::player::Player;
use super::worlds::Origin;

const HEADING: &str =
    "# farvox rewrites this file. Delete it to start with the usual settings.\n\n";
/// Those in the worlds folder are listed however many there are.
const MAX_RECENT_FILES: usize = 100;
/// In points. A window that was left smaller would hide the menu.
const WINDOW_SIDES: std::ops::RangeInclusive<u32> = 200..=8192;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Remembered {
    /// Saved worlds that have been open, the latest first.
    pub recent_files: Vec<PathBuf>,
    pub last_world: Option<Origin>,
    /// In the last world, if that has no file to keep it.
    pub last_viewpoint: Option<Viewpoint>,
    pub settings: Choices,
}

/// What the user can set in the window. A value that this farvox does not know is passed over.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Choices {
    quality: Option<String>,
    render_scale: Option<f64>,
    terrain: String,
    view: String,
    kernel: Option<String>,
    height_ramp: bool,
    pub fov: Option<f64>,
    pub time_of_day: Option<f64>,
    pub carry_light: bool,
    pub fullscreen: bool,
    /// In points.
    pub window_size: Option<[u32; 2]>,
    effects: BTreeMap<String, bool>,
}

impl Choices {
    /// A quality that the user has not chosen is the device's, and must not hold for the next device.
    pub fn take_from(&mut self, settings: &Settings, has_chosen_quality: bool) {
        if has_chosen_quality {
            self.quality = settings.quality.map(|quality| quality.to_string());
        }
        (self.render_scale, self.height_ramp) = (settings.render_scale, settings.height_ramp);
        (self.terrain, self.view) = (settings.terrain.to_string(), settings.view.to_string());
        self.kernel = (settings.kernel != Kernel::default()).then(|| settings.kernel.to_string());
        self.effects =
            settings.effects.iter().map(|(effect, &is_on)| (effect.to_string(), is_on)).collect();
    }

    /// Starts the window as these were, but for any value that is out of its range.
    pub fn restore(&self, options: &mut Options, scene: &mut Scene, camera: &mut Camera) {
        self.apply_to(&mut options.settings);
        options.fullscreen = self.fullscreen;
        if let Some(size) =
            self.window_size.filter(|size| size.iter().all(|side| WINDOW_SIDES.contains(side)))
        {
            options.size = LogicalSize::<u32>::from(size).into();
        }
        scene.carries_light = self.carry_light;
        scene.time_of_day = self
            .time_of_day
            .filter(|hour| (0.0..=24.0).contains(hour))
            .unwrap_or(scene.time_of_day);
        *camera =
            Camera::new(camera.position(), look_at(camera), self.fov_degrees()).unwrap_or(*camera);
    }

    fn apply_to(&self, settings: &mut Settings) {
        settings.quality = self.quality.as_ref().and_then(|name| name.parse().ok());
        settings.render_scale = self.render_scale.filter(|scale| (0.05..=1.0).contains(scale));
        settings.terrain = self.terrain.parse().unwrap_or_default();
        settings.view = self.view.parse().unwrap_or_default();
        settings.kernel =
            self.kernel.as_ref().and_then(|name| name.parse().ok()).unwrap_or_default();
        settings.height_ramp = self.height_ramp;
        let effects =
            self.effects.iter().filter_map(|(name, &is_on)| Some((name.parse().ok()?, is_on)));
        settings.effects = effects.collect();
    }

    fn fov_degrees(&self) -> f64 {
        self.fov.filter(|fov| Player::FIELDS_OF_VIEW.contains(fov)).unwrap_or(Camera::DEFAULT_FOV)
    }
}

impl Remembered {
    fn path() -> Option<PathBuf> {
        folders::configuration().map(|folder| folder.join("remembered.toml"))
    }

    /// A file that cannot be read must not keep the window shut, so it counts as empty.
    pub fn load() -> Self {
        let read = |path: &Path| match fs::read_to_string(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Self::default()),
            text => anyhow::Ok(toml::from_str(text?.trim_start_matches('\u{feff}'))?),
        };
        let Some(path) = Self::path() else { return Self::default() };
        read(&path).unwrap_or_else(|error| {
            tracing::warn!(
                "starting with the usual settings, since {} cannot be read: {error}",
                path.display()
            );
            Self::default()
        })
    }

    /// Changes the file as it is now, since another farvox may have written it meanwhile.
    pub fn update(change: impl FnOnce(&mut Self)) {
        let before = Self::load();
        let mut after = before.clone();
        change(&mut after);
        if after != before
            && let Err(error) = after.store()
        {
            tracing::warn!("the settings and the last world are not remembered: {error:#}");
        }
    }

    fn store(&self) -> anyhow::Result<()> {
        let path = Self::path().context("there is no configuration folder")?;
        let folder = path.parent().expect("it is in a folder");
        folders::create(folder)?;
        let draft = tempfile::NamedTempFile::new_in(folder)?;
        fs::write(draft.path(), HEADING.to_owned() + &toml::to_string(self)?)?;
        draft.persist(&path).map(drop).with_context(|| format!("cannot write {}", path.display()))
    }

    /// Puts a saved world first among the recent ones, and makes it the last world.
    pub fn note_file(&mut self, path: &Path) {
        let path = folders::whole_path(path);
        self.recent_files.retain(|other| *other != path);
        self.recent_files.insert(0, path.clone());
        self.recent_files.truncate(MAX_RECENT_FILES);
        (self.last_world, self.last_viewpoint) = (Some(Origin::File { path }), None);
    }
}

#[cfg(test)]
mod tests {
    use farvox::{DebugView, Effect, Quality, TerrainMode};

    use super::*;

    #[test]
    fn settings_and_the_largest_seed_come_back_from_the_text() {
        let mut settings = Settings::default();
        (settings.quality, settings.render_scale) = (Some(Quality::High), Some(0.5));
        (settings.terrain, settings.view) = (TerrainMode::Voxels, DebugView::Steps);
        settings.kernel = Kernel::built_in().find(|it| *it != Kernel::default()).unwrap();
        settings.effects.extend([(Effect::Bloom, false), (Effect::GodRays, true)]);
        let last_world = Some(Origin::Generated { preset: "coast".to_owned(), seed: -1 });
        let mut remembered = Remembered { last_world, ..Remembered::default() };
        remembered.settings.take_from(&settings, true);

        let read: Remembered = toml::from_str(&toml::to_string(&remembered).unwrap()).unwrap();
        let mut restored = Settings::default();
        read.settings.apply_to(&mut restored);
        assert_eq!((read, restored), (remembered, settings));
    }

    #[test]
    fn values_from_another_version_or_out_of_range_are_passed_over() {
        let text = "new-key = 1\n[settings]\nquality = \"ultra\"\nrender-scale = nan\nfov = 900\n\
                    [settings.effects]\nrain = true";
        let (read, mut settings) =
            (toml::from_str::<Remembered>(text).unwrap(), Settings::default());
        read.settings.apply_to(&mut settings);
        assert_eq!(
            (settings, read.settings.fov_degrees()),
            (Settings::default(), Camera::DEFAULT_FOV)
        );
    }
}
