//! The tables of a scene file, as they are written. docs/scenes.md explains each key.

use std::path::PathBuf;

use farvox_world::Material;
use glam::DVec3;
use serde::Deserialize;
use toml::{Spanned, Value};

use super::motion::{Ease, Repeat};
use super::particles::Emitter;
use super::scatter::Scatter;
use super::values::{Amount, Colour, Length, List, Number, Share, Sides, Vector, Within};
use crate::scene::{Finish, Light, Sdf};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FileTables {
    pub view: Option<Spanned<ViewTable>>,
    #[serde(default)]
    pub material: Vec<Spanned<Material>>,
    #[serde(default)]
    pub object: Vec<Spanned<ObjectTable>>,
    #[serde(default)]
    pub light: Vec<Spanned<LightTable>>,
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
    pub resolution: Option<Spanned<u32>>,
    pub frame: Option<Spanned<u32>>,
    pub frame_rate: Option<Spanned<Amount>>,
    pub particles: Option<Spanned<Emitter>>,
    pub material: Option<Spanned<String>>,
    pub light: Option<LightTable>,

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

/// A [`Light`], with each number checked as it is read.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub struct LightTable {
    pub position: Vector,
    #[serde(alias = "color")]
    pub colour: Colour,
    pub intensity: Amount,
    pub range: Option<Length>,
    pub radius: Amount,
    pub flicker: Share,
}

impl Default for LightTable {
    fn default() -> Self {
        let Light { colour, intensity, radius, flicker, .. } = Light::new(DVec3::ZERO);
        Self {
            position: Vector::default(),
            colour: Colour(colour),
            intensity: Within(intensity),
            range: None,
            radius: Within(radius),
            flicker: Within(flicker),
        }
    }
}

impl LightTable {
    pub fn light(&self) -> Light {
        Light {
            position: self.position.0,
            colour: self.colour.0,
            intensity: self.intensity.0,
            range: self.range.map(|range| range.0),
            radius: self.radius.0,
            flicker: self.flicker.0,
        }
    }
}
