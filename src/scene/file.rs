//! The tables of a scene file, as they are written. docs/scenes.md explains each key.

use std::path::PathBuf;

use farvox_world::Material;
use glam::{DVec3, Vec3};
use serde::Deserialize;
use toml::{Spanned, Value};

use super::motion::{Ease, Repeat};
use super::particles::Emitter;
use super::scatter::Scatter;
use super::values::{Amount, Colour, Length, List, Number, Share, Sides, Vector, Within};
use super::{Finish, Sdf};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SceneFile {
    pub view: Option<Spanned<ViewTable>>,
    #[serde(default)]
    pub material: Vec<Spanned<Material>>,
    #[serde(default)]
    pub object: Vec<Spanned<ObjectTable>>,
    #[serde(default)]
    pub light: Vec<Spanned<Light>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct ViewTable {
    #[serde(alias = "camera")]
    pub position: Vector,
    pub look_at: Vector,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct ObjectTable {
    /// Only for people to read.
    #[serde(rename = "name")]
    _name: String,

    pub sdf: Option<Spanned<Sdf>>,
    pub voxel_size: Option<Spanned<Length>>,
    pub finish: Option<Spanned<Finish>>,
    pub model: Option<Spanned<PathBuf>>,
    pub frame: Option<Spanned<u32>>,
    pub frame_rate: Option<Spanned<Amount>>,
    pub particles: Option<Spanned<Emitter>>,
    pub material: Option<Spanned<String>>,
    pub light: Option<Light>,

    pub position: Vector,
    pub rotation: Vector,
    pub scale: Sides,
    pub pivot: Option<Spanned<Pivot>>,
    pub on_ground: Option<Spanned<bool>>,

    pub spin: Vector,
    pub keyframes: Vec<Spanned<Keyframe>>,
    pub repeat: Repeat,
    pub ease: Ease,
    pub time_offset: Option<Number>,

    pub copies: Option<Vec<CopyTable>>,
    pub scatter: Option<Spanned<Scatter>>,
    pub child: Vec<Spanned<ObjectTable>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub struct Keyframe {
    pub time: Number,
    pub position: Option<Vector>,
    pub rotation: Option<Vector>,
    pub scale: Option<Sides>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct CopyTable {
    pub position: Vector,
    pub rotation: Vector,
    pub scale: Sides,
    pub time_offset: Option<Number>,
}

/// The point of a shape that stands at its object's position, and that it turns about.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Value")]
pub enum Pivot {
    Point(DVec3),
    Centre,
    /// The middle of the underside.
    Base,
}

impl TryFrom<Value> for Pivot {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        match value.as_str() {
            Some("centre" | "center") => Ok(Self::Centre),
            Some("base") => Ok(Self::Base),
            Some(_) => Err(format!("expected \"centre\", \"base\" or [x, y, z], not {value}")),
            None => Ok(Self::Point(List::try_from(value)?.0.into())),
        }
    }
}

/// A point light.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct Light {
    pub position: Vector,
    #[serde(alias = "color")]
    pub colour: Colour,
    /// A white wall d metres away gets this over d² + 1, where the noon sun gives it 1.
    pub intensity: Amount,
    /// `None` ends it where it gets too faint to see.
    pub range: Option<Length>,
    /// Its size, which softens its shadows.
    pub radius: Amount,
    pub flicker: Share,
}

impl Default for Light {
    fn default() -> Self {
        Self {
            position: Vector::default(),
            colour: Colour(Vec3::ONE),
            intensity: Within(20.0),
            range: None,
            radius: Within(0.2),
            flicker: Within(0.0),
        }
    }
}
