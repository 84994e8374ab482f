//! The shapes of voxels. Drawing, picking, collisions and coarse levels all follow what is here.

use std::sync::LazyLock;

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::part::{MAX_PARTS, Part, UNITS};
use super::placed::PlacedPart;
use super::{Material, RenderType};

/// How high a fence is to a walker, in cells.
pub const FENCE_HEIGHT: f64 = 1.5;

/// Parts count in coarse voxels if they hide this share of their cell from some side.
const LEAST_COVER: f32 = 0.6;

/// The part of its cell that a voxel is drawn in. [`World::cast_ray`](crate::World::cast_ray) sees
/// whole cells. A materials file can also give a shape as a list of `parts`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Shape {
    /// The whole cell.
    #[default]
    Cube,
    /// The cell, with its free edges and corners rounded off.
    Rounded,
    /// Two upright diagonal sheets, for plants.
    Cross,
    /// A thin upright bar, for torches, fences and poles.
    Post,
    /// The lower half.
    Slab,
    /// A thin layer on the floor, for carpets, rails and snow.
    Sheet,
    /// Nothing is drawn. It still stops a walker, and gives light if it glows.
    Unseen,
}

/// The box that a shape is drawn in. It stands in the middle of its cell's floor, and its lengths
/// are fractions of the cell's side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ShapeBox {
    /// The gap between the box and each upright side of the cell.
    pub inset: f64,
    /// From the cell's floor to the top of the box.
    pub height: f64,
    /// Whether it is bulky enough to count in coarse voxels, which are whole cubes.
    shows_from_afar: bool,
    /// Whether a walking body stops at it.
    stops_bodies: bool,
}

impl Shape {
    /// Every shape, in the order of `shape as usize`.
    #[doc(hidden)]
    pub const ALL: [Self; 7] =
        [Self::Cube, Self::Rounded, Self::Cross, Self::Post, Self::Slab, Self::Sheet, Self::Unseen];

    /// The box that it is drawn in.
    #[doc(hidden)]
    pub const fn measures(self) -> ShapeBox {
        let (inset, height, shows_from_afar, stops_bodies) = match self {
            Self::Cube | Self::Rounded => (0.0, 1.0, true, true),
            Self::Cross => (0.0, 1.0, false, false),
            Self::Post => (0.375, 1.0, false, true),
            Self::Slab => (0.0, 0.5, true, true),
            Self::Sheet => (0.0, 0.0625, true, false),
            Self::Unseen => (0.0, 1.0, false, true),
        };
        ShapeBox { inset, height, shows_from_afar, stops_bodies }
    }

    /// The same shape as a list of parts. Those have no round edges.
    pub(crate) fn parts(self) -> &'static [Part] {
        static PARTS: LazyLock<[Vec<Part>; Shape::ALL.len()]> = LazyLock::new(|| {
            let overhang = UNITS * (std::f32::consts::SQRT_2 - 1.0) / 2.0;
            let diagonal = |degrees| Part {
                tilt: [0.0, degrees, 0.0],
                soft: true,
                ..Part::plain([-overhang, 0.0, 8.0, UNITS + overhang, UNITS, 8.0])
            };
            Shape::ALL.map(|shape| match shape {
                Shape::Cross => vec![diagonal(45.0).stretched(), diagonal(-45.0).stretched()],
                Shape::Unseen => Vec::new(),
                _ => {
                    let [low, high] = shape.measures().corners().map(|it| it.as_vec3() * UNITS);
                    vec![Part::plain([low.x, low.y, low.z, high.x, high.y, high.z])]
                }
            })
        });
        &PARTS[self as usize]
    }
}

impl ShapeBox {
    /// The low and the high corner, from the low corner of the cell.
    fn corners(self) -> [DVec3; 2] {
        [DVec3::splat(self.inset).with_y(0.0), DVec3::splat(1.0 - self.inset).with_y(self.height)]
    }
}

impl Material {
    /// All that is drawn of it: its `parts`, or else its `shape`.
    #[doc(hidden)]
    pub fn placed_parts(&self) -> Vec<PlacedPart<'_>> {
        let parts = if self.parts.is_empty() { self.shape.parts() } else { &self.parts };
        parts.iter().filter_map(Part::placed).collect()
    }

    /// Whether it has parts of its own or holds water, either of which no named shape can draw.
    #[doc(hidden)]
    pub fn needs_parts(&self) -> bool {
        !self.parts.is_empty() || self.holds_water
    }

    /// Whether nothing at all is drawn in its cell.
    #[doc(hidden)]
    pub fn is_unseen(&self) -> bool {
        self.shape == Shape::Unseen && self.parts.is_empty() && !self.holds_water
    }

    /// Whether it is bulky enough to count in coarse voxels, which are whole cubes.
    #[doc(hidden)]
    pub fn shows_from_afar(&self) -> bool {
        if self.parts.is_empty() {
            return self.shape.measures().shows_from_afar;
        }
        let sizes = self.parts.iter().map(|part| part.extent()[1] - part.extent()[0]);
        let boxes = sizes.filter(|size| size.min_element() > 0.0);
        let areas: glam::Vec3 = boxes.map(|size| size.element_product() / size).sum();
        areas.max_element() >= LEAST_COVER
    }

    /// Whether a walker stops at it, as it does not at water, plants, carpets and torches.
    #[doc(hidden)]
    pub fn stops_bodies(&self) -> bool {
        let is_torch = (self.render_type, self.shape) == (RenderType::Emissive, Shape::Post);
        let is_bulky = !self.parts.is_empty() || (self.shape.measures().stops_bodies && !is_torch);
        self.render_type != RenderType::Water && is_bulky && !self.passable
    }

    /// The boxes that a pointing ray meets, as their least and greatest corners in the cell.
    #[doc(hidden)]
    pub fn outline(&self) -> Vec<[DVec3; 2]> {
        if self.parts.is_empty() {
            return Vec::from_iter((!self.is_unseen()).then(|| self.shape.measures().corners()));
        }
        self.placed_parts().iter().map(|part| part.bounds().map(|it| it.as_dvec3())).collect()
    }

    /// The same for a moving box. A `post` fills its cell's whole width, and a fence rises above it.
    #[doc(hidden)]
    pub fn hull(&self) -> Vec<[DVec3; 2]> {
        let boxes = match self.parts.is_empty() {
            true => vec![ShapeBox { inset: 0.0, ..self.shape.measures() }.corners()],
            false => self.outline(),
        };
        let raised = |[low, high]: [DVec3; 2]| [low.with_y(0.0), high.with_y(FENCE_HEIGHT)];
        if self.fence { boxes.into_iter().map(raised).collect() } else { boxes }
    }

    pub(super) fn mistake_in_parts(&self) -> Option<String> {
        if self.parts.len() > MAX_PARTS {
            return Some(format!("it has {} parts, but may have {MAX_PARTS}", self.parts.len()));
        }
        (1..).zip(&self.parts).find_map(|(number, part)| {
            let outside = || part.placed().is_none().then(|| "is outside its cell".to_owned());
            Some(format!("part {number} {}", part.mistake().or_else(outside)?))
        })
    }
}
