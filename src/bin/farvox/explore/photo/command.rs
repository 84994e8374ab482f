//! The `farvox render` command that draws a picture again.

use std::borrow::Cow;
use std::fmt::Display;
use std::path::Path;

use farvox::glam::{DVec3, UVec2};
use farvox::scene::Scene;
use farvox::{Camera, DebugView, Kernel, Settings, Stats, TerrainMode};

use super::Photo;
use crate::explore::folders::whole_path;

/// A point in the middle of the view, far enough away to give the direction exactly.
pub fn look_at(camera: &Camera) -> DVec3 {
    camera.position() + 1024.0 * camera.forward()
}

/// All that a picture shows, apart from its world.
pub struct Pose<'a> {
    pub scene: &'a Scene,
    pub camera: Camera,
    pub size: UVec2,
    pub settings: &'a Settings,
    /// Of the user's own kernel, if there is one.
    pub kernel_file: Option<&'a Path>,
    pub stats: &'a Stats,
    /// `None` for a screenshot.
    pub photo: Option<Photo>,
}

impl Pose<'_> {
    pub fn arguments(&self) -> Vec<String> {
        let Self { scene, camera, size, settings, kernel_file, stats, photo } = self;
        let mut words = Vec::new();
        let mut flag = |name: &str, value: &dyn Display| {
            words.extend([format!("--{name}"), value.to_string()])
        };
        let point =
            |point: DVec3| point.to_array().map(|it| rounded(it, 1e5).to_string()).join(",");
        flag("camera", &point(camera.position()));
        flag("look-at", &point(look_at(camera)));
        flag("fov", &camera.fov_degrees());
        flag("size", &format!("{}x{}", size.x, size.y));
        flag("time-of-day", &rounded(scene.time_of_day, 1e5));
        flag("time", &rounded(scene.time, 1e3));
        settings.quality.iter().for_each(|quality| flag("quality", quality));
        for (effect, &is_on) in &settings.effects {
            flag(if is_on { "with" } else { "without" }, effect);
        }
        if settings.terrain != TerrainMode::default() {
            flag("terrain", &settings.terrain);
        }
        if settings.view != DebugView::Lit {
            flag("view", &settings.view);
        }
        match kernel_file.filter(|_| Kernel::built_in().all(|known| known != settings.kernel)) {
            Some(path) => flag("kernel", &whole_path(path).display()),
            None if settings.kernel != Kernel::default() => flag("kernel", &settings.kernel),
            None => {}
        }
        settings.view_distance.iter().for_each(|metres| flag("view-distance", metres));
        // Left to itself, it would depend on the device and on the picture's size.
        if stats.detail_distance >= 2.0 {
            flag("detail-distance", &stats.detail_distance.min(1024.0));
        }
        if let Some(photo) = photo {
            flag("samples", &photo.samples);
            flag("exposure", &photo.exposure);
            if photo.aperture > 0.0 {
                flag("aperture", &photo.aperture);
                flag("focus", &photo.focus);
            }
        }
        words.extend(settings.height_ramp.then(|| "--height-ramp".to_owned()));
        words.extend(scene.carries_light.then(|| "--carry-light".to_owned()));
        words
    }
}

fn rounded(value: f64, steps: f64) -> f64 {
    (value * steps).round() / steps
}

/// The whole line, as this system's shell reads it.
pub fn line<'a>(arguments: impl Iterator<Item = &'a String>) -> String {
    let words = Vec::from_iter(arguments.map(|word| quoted(word)));
    format!("farvox render {} -o again.png", words.join(" "))
}

fn quoted(word: &str) -> Cow<'_, str> {
    let is_plain = word.chars().all(|it| it.is_ascii_alphanumeric() || "-.,_/".contains(it));
    match word {
        _ if is_plain => word.into(),
        // No name on Windows has a quotation mark in it.
        _ if cfg!(windows) => format!("\"{word}\"").into(),
        _ => shlex::try_quote(word).unwrap_or_default(),
    }
}
