//! The boxes and flat sheets that a shape is made of, as a file gives them.

use std::collections::BTreeMap;

use glam::{Affine3A, EulerRot, Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::colour::optional_hex;
use super::is_default;
use crate::coords::Face;

/// Parts are measured in sixteenths of a cell.
pub const UNITS: f32 = 16.0;

/// The most parts that one material has.
pub const MAX_PARTS: usize = 64;

/// A part may reach this many units out of its cell, where it is cut off.
const MAX_OVERHANG: f32 = 32.0;

/// A side of a part, before any turn. North is towards -Z, and east towards +X.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Side {
    West,
    East,
    #[serde(alias = "down")]
    Bottom,
    #[serde(alias = "up")]
    Top,
    North,
    South,
}

impl Side {
    /// In the order of [`Face::ALL`].
    pub const ALL: [Self; 6] =
        [Self::West, Self::East, Self::Bottom, Self::Top, Self::North, Self::South];

    pub(crate) fn normal(self) -> Vec3 {
        Face::ALL[self as usize].normal().as_vec3()
    }
}

/// A box, or a flat sheet if it has no thickness. `docs/materials.md` explains the keys.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Part {
    /// The least X, Y and Z, and then the greatest.
    #[serde(rename = "box")]
    pub corners: [f32; 6],
    /// Degrees about X, then Y, then Z, through `pivot`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub tilt: [f32; 3],
    /// The middle of the cell where there is none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub pivot: Option<[f32; 3]>,
    /// The same through the middle of the cell, after the tilt.
    #[serde(default, skip_serializing_if = "is_default")]
    pub turn: [f32; 3],
    /// Whether its textures stay in line with the grid, and do not follow `turn`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub locked: bool,
    /// Whether it is lit as the ground is, whichever way it faces, which suits plants.
    #[serde(default, skip_serializing_if = "is_default")]
    pub soft: bool,
    /// Whether it is left out of its material's glow.
    #[serde(default, skip_serializing_if = "is_default")]
    pub dark: bool,
    /// Whether it is opaque though its material is glass, as a frame is.
    #[serde(default, skip_serializing_if = "is_default")]
    pub opaque: bool,
    /// In place of the material's.
    #[serde(default, skip_serializing_if = "is_default")]
    pub texture: Option<String>,
    /// In place of the material's.
    #[serde(default, alias = "color", with = "optional_hex", skip_serializing_if = "is_default")]
    pub colour: Option<[u8; 3]>,
    /// The faces that differ from the rest.
    #[serde(default, skip_serializing_if = "is_default")]
    pub faces: BTreeMap<Side, PartFace>,
}

/// How one face of a part looks.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PartFace {
    /// Whether rays pass it.
    #[serde(skip_serializing_if = "is_default")]
    pub hidden: bool,
    /// In place of the part's.
    #[serde(skip_serializing_if = "is_default")]
    pub texture: Option<String>,
    /// The left, top, right and bottom of what it shows of its texture, in sixteenths. With none it shows
    /// what that place on a whole cube would.
    #[serde(skip_serializing_if = "is_default")]
    pub uv: Option<[f32; 4]>,
    /// Clockwise quarter turns of that.
    #[serde(skip_serializing_if = "is_default")]
    pub quarters: u8,
}

fn rotation([x, y, z]: [f32; 3], pivot: Vec3) -> Affine3A {
    let turn = Quat::from_euler(EulerRot::ZYX, z.to_radians(), y.to_radians(), x.to_radians());
    Affine3A::from_translation(pivot) * Affine3A::from_rotation_translation(turn, turn * -pivot)
}

impl Part {
    pub(crate) fn plain(corners: [f32; 6]) -> Self {
        Self { corners, ..Self::default() }
    }

    /// The same, with all of its texture on each upright face.
    pub(crate) fn stretched(mut self) -> Self {
        for side in [Side::West, Side::East, Side::North, Side::South] {
            self.faces.entry(side).or_default().uv = Some([0.0, 0.0, UNITS, UNITS]);
        }
        self
    }

    /// Its least and greatest corner before any turn, in cells.
    pub(crate) fn extent(&self) -> [Vec3; 2] {
        [0, 3].map(|first| Vec3::from_slice(&self.corners[first..]) / UNITS)
    }

    /// What `turn` alone does to a point, in cells.
    pub(crate) fn turning(&self) -> Affine3A {
        rotation(self.turn, Vec3::splat(0.5))
    }

    /// Where a point of it ends up, in cells.
    pub(crate) fn placement(&self) -> Affine3A {
        let pivot = self.pivot.map_or(Vec3::splat(0.5), |pivot| Vec3::from(pivot) / UNITS);
        self.turning() * rotation(self.tilt, pivot)
    }

    /// Why it cannot be drawn, if it cannot.
    pub(crate) fn mistake(&self) -> Option<String> {
        let (least, most) = (-MAX_OVERHANG, UNITS + MAX_OVERHANG);
        let mut lengths = self.corners.iter().chain(self.pivot.iter().flatten());
        let mut uvs = self.faces.values().filter_map(|face| face.uv).flatten();
        let [low, high] = self.extent();
        if let Some(length) = lengths.find(|length| !(least..=most).contains(*length)) {
            Some(format!("has the length {length}, but each must be from {least} to {most}"))
        } else if low.cmpgt(high).any() {
            Some("must give its box as the least X, Y and Z, and then the greatest".to_owned())
        } else if low.cmpeq(high).bitmask().count_ones() > 1 {
            Some("is only a line: its box may be flat along one axis at most".to_owned())
        } else if !self.tilt.iter().chain(&self.turn).all(|angle| (-360.0..=360.0).contains(angle))
        {
            Some("has an angle that is not from -360 to 360 degrees".to_owned())
        } else if uvs.any(|at| !(least..=most).contains(&at)) {
            Some(format!("has a uv that is not from {least} to {most}"))
        } else {
            let is_overturned = self.faces.values().any(|face| face.quarters > 3);
            is_overturned.then(|| "turns a face by more than 3 quarters".to_owned())
        }
    }
}
