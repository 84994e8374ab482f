//! A user's file of poses.

use std::path::Path;

use farvox_world::internal::TextFile;
use farvox_world::{Error, World};
use glam::DVec3;
use serde::Deserialize;
use toml::Spanned;

use super::Pose;
use crate::render::Camera;

/// Each pose keeps its primary hits on the GPU, which take 16 MiB at 1920×1080.
const MAX_POSES: usize = 16;
const MAX_NAME_LENGTH: usize = 32;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    model: Option<Spanned<ModelEntry>>,
    #[serde(default)]
    pose: Vec<Spanned<PoseEntry>>,
}

/// Where the model lies in the space of the poses. A mesh is imported by the same two measures.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ModelEntry {
    least_corner: DVec3,
    longest_side: f64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PoseEntry {
    name: Option<String>,
    camera: DVec3,
    look_at: DVec3,
    fov: Option<f64>,
}

/// A file that has been read and checked as far as that can be without its world, which may be slow to open.
pub struct PoseFile {
    file: TextFile,
    document: Document,
}

impl PoseFile {
    pub fn read(path: &Path) -> anyhow::Result<Self> {
        Ok(Self::parse(TextFile::read(path)?)?)
    }

    fn parse(file: TextFile) -> Result<Self, Error> {
        let document: Document = file.parse()?;
        if let Some(model) = &document.model {
            let ModelEntry { least_corner, longest_side } = *model.get_ref();
            if !(least_corner.is_finite() && longest_side.is_normal() && longest_side > 0.0) {
                let reason = "`least_corner` must be finite, and `longest_side` above 0";
                return Err(file.error_at(model.span().start, reason));
            }
        }
        if document.pose.is_empty() {
            let reason = "there is no pose: add a [[pose]] with a `camera` and a `look_at`";
            return Err(Error::Invalid(format!("{}: {reason}", file.name())));
        }
        if let Some(extra) = document.pose.get(MAX_POSES) {
            let reason =
                format!("a file may have {MAX_POSES} poses, and this has {}", document.pose.len());
            return Err(file.error_at(extra.span().start, reason));
        }
        let parsed = Self { file, document };
        for (index, entry) in parsed.document.pose.iter().enumerate() {
            let name = parsed.name(index);
            let reason = if !(1..=MAX_NAME_LENGTH).contains(&name.chars().count()) {
                format!("a name has 1 to {MAX_NAME_LENGTH} characters")
            } else if (0..index).any(|earlier| parsed.name(earlier) == name) {
                format!("two poses are called {name:?}")
            } else {
                continue;
            };
            return Err(parsed.file.error_at(entry.span().start, reason));
        }
        Ok(parsed)
    }

    fn name(&self, index: usize) -> String {
        self.document.pose[index].get_ref().name.clone().unwrap_or_else(|| (index + 1).to_string())
    }

    /// The poses in `world`, in metres. Those with no field of view of their own get `fov`.
    pub fn poses(&self, world: &World, fov: f64) -> anyhow::Result<Vec<Pose>> {
        let (mut scale, mut shift) = (1.0, DVec3::ZERO);
        if let Some(model) = &self.document.model {
            let Some(bounds) = world.bounds().filter(|bounds| !bounds.is_empty()) else {
                let reason = "this world is endless or empty: leave [model] out, and give metres";
                return Err(self.file.error_at(model.span().start, reason).into());
            };
            let [least, greatest] = world.voxel_size().corners(bounds);
            scale = (greatest - least).max_element() / model.get_ref().longest_side;
            shift = least - scale * model.get_ref().least_corner;
        }
        let pose = |(index, entry): (usize, &Spanned<PoseEntry>)| {
            let PoseEntry { camera, look_at, fov: own_fov, .. } = *entry.get_ref();
            let [position, look_at] = [camera, look_at].map(|point| scale * point + shift);
            let camera = Camera::new(position, look_at, own_fov.unwrap_or(fov))
                .and_then(|camera| camera.in_voxels(world.voxel_size()).map(|_| camera))
                .map_err(|error| self.file.error_at(entry.span().start, error))?;
            Ok(Pose { name: self.name(index), camera })
        };
        self.document.pose.iter().enumerate().map(pose).collect()
    }
}

#[cfg(test)]
mod tests {
    use farvox_world::{MaterialId, VoxelBox};
    use glam::IVec3;

    use super::*;

    const POSE: &str = "[[pose]]\ncamera = [1, 2, 3]\nlook_at = [1, 2, 4.5]\n";

    fn poses(text: &str, world: &World) -> anyhow::Result<Vec<Pose>> {
        PoseFile::parse(TextFile::new("p.toml", text))?.poses(world, 50.0)
    }

    #[test]
    fn poses_are_in_metres_or_in_the_space_of_the_model() {
        let world = World::empty().unwrap();
        let model = VoxelBox::new(IVec3::new(10, 0, 0), IVec3::new(110, 20, 30));
        world.fill(model, MaterialId(1)).unwrap();
        let plain = poses(&format!("{POSE}{POSE}name = 'hall'\nfov = 30"), &world).unwrap();
        let facts =
            |pose: &Pose| (pose.name.clone(), pose.camera.position(), pose.camera.fov_degrees());
        assert_eq!(facts(&plain[0]), ("1".into(), DVec3::new(1.0, 2.0, 3.0), 50.0));
        assert_eq!(facts(&plain[1]), ("hall".into(), DVec3::new(1.0, 2.0, 3.0), 30.0));

        let text = format!("[model]\nleast_corner = [-1, 0, 1]\nlongest_side = 4\n{POSE}");
        let scaled = poses(&text, &world).unwrap()[0].camera;
        assert_eq!((scaled.position(), scaled.forward()), (DVec3::new(60.0, 50.0, 50.0), DVec3::Z));
    }

    #[test]
    fn a_mistake_is_named_with_its_line() {
        let model =
            |side| format!("[model]\nleast_corner = [0, 0, 0]\nlongest_side = {side}\n{POSE}");
        for (text, start, cause) in [
            (String::new(), "p.toml: ", "no pose"),
            (POSE.replace("look_at", "target"), "p.toml:3", "unknown field `target`"),
            (POSE.replace("1, 2, 3", "1, 2"), "p.toml:2", "camera"),
            (POSE.replace("4.5", "3"), "p.toml:1", "cannot look at"),
            (POSE.replace("4.5", "nan"), "p.toml:1", "cannot look at"),
            (POSE.replace("2, 3", "1e30, 3"), "p.toml:1", "outside the world"),
            (format!("{POSE}{POSE}fov = 200"), "p.toml:4", "field of view"),
            (format!("{POSE}{POSE}name = '1'"), "p.toml:4", "two poses"),
            (format!("{POSE}name = ''"), "p.toml:1", "1 to 32"),
            (POSE.repeat(17), "p.toml:49", "16 poses"),
            (model("0"), "p.toml:1", "above 0"),
            (model("1"), "p.toml:1", "endless or empty"),
        ] {
            let message = poses(&text, &World::empty().unwrap()).err().unwrap().to_string();
            assert!(message.starts_with(start) && message.contains(cause), "{message}");
        }
    }
}
