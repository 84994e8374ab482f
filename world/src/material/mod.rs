//! What voxels are made of.

mod block_names;
mod colour;
mod part;
mod placed;
mod shape;
mod solids;
mod table;
mod veil;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};

pub use colour::{colour_distance, linear_colour, linear_to_srgb, parse_colour, srgb_to_linear};
pub use part::{MAX_PARTS, Part, PartFace, Side, UNITS};
pub use placed::{PlacedFace, PlacedPart};
pub use shape::{FENCE_HEIGHT, Shape, ShapeBox};
pub use solids::Solids;
pub use table::MaterialTable;
pub use veil::Veil;

/// A material's place in its world's [`MaterialTable`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct MaterialId(pub u16);

impl MaterialId {
    /// No voxel.
    pub const AIR: Self = Self(0);
}

/// How light meets a material.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RenderType {
    /// Stops all light.
    #[default]
    Opaque,
    /// Has holes where its texture is transparent.
    #[serde(alias = "cutout")]
    CutOut,
    /// Reflects, and tints what lies behind it.
    Glass,
    /// Has waves, refracts, and absorbs with depth.
    Water,
    /// Glows. As a voxel of the world it lights its surroundings too, and on an object it does not.
    Emissive,
}

/// The names of a material's textures. A face with none is plain.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Textures {
    /// For the faces that have no texture of their own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub all: Option<String>,
    /// For the upper face.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub top: Option<String>,
    /// For the four upright faces.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub side: Option<String>,
    /// For the lower face.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bottom: Option<String>,
}

impl Textures {
    /// The textures of the top, the sides and the bottom.
    #[doc(hidden)]
    pub fn by_face(&self) -> [Option<&str>; 3] {
        [&self.top, &self.side, &self.bottom].map(|face| face.as_deref().or(self.all.as_deref()))
    }
}

/// One kind of voxel: a `[[material]]` table in a TOML file.
///
/// ```
/// use farvox_world::{Material, World};
///
/// let mut jade = Material::plain([0, 168, 107]);
/// jade.name = "jade".to_owned();
/// jade.roughness = 0.25;
///
/// let world = World::empty()?;
/// let id = world.update_materials(|materials| materials.define(jade))?;
/// assert_eq!(world.material("jade")?, id);
/// # Ok::<(), farvox_world::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Material {
    /// Unique within a world.
    pub name: String,
    /// The base colour in sRGB. Built-in textures vary around it.
    #[serde(with = "colour::hex", alias = "color")]
    pub colour: [u8; 3],
    /// How light meets it.
    #[serde(rename = "type")]
    pub render_type: RenderType,
    /// The part of the cell that it is drawn in.
    pub shape: Shape,
    /// Its textures.
    pub textures: Textures,
    /// An sRGB colour that multiplies the base colour, or the PNG that replaces it.
    #[serde(with = "colour::hex")]
    pub tint: [u8; 3],
    /// From 0, a mirror, to 1, matte.
    pub roughness: f32,
    /// From 0 to 1, bare metal.
    pub metalness: f32,
    /// How brightly it glows in its own colour: 1 is a white wall in daylight.
    pub emission: f32,
    /// How much its light wavers, from 0 to 1.
    pub flicker: f32,
    /// Frames a second, for a texture that has several.
    pub frame_rate: f32,
    /// How far the wind moves it, from 0 to 1.
    pub sway: f32,
    /// For water: the metres a second at which its waves drift along X and Z, each from -7 to 7.
    #[serde(skip_serializing_if = "is_default")]
    pub flow: [f32; 2],
    /// Whether a walker goes through it, whatever its shape.
    #[serde(skip_serializing_if = "is_default")]
    pub passable: bool,
    /// Whether it is half a cell taller to a walker, who then can neither step nor jump over it.
    #[serde(skip_serializing_if = "is_default")]
    pub fence: bool,
    /// Whether water fills what its shape leaves of the cell.
    #[serde(skip_serializing_if = "is_default")]
    pub holds_water: bool,
    /// The Minecraft block that it stands for, with all its properties, where the name leaves some out.
    #[doc(hidden)]
    #[serde(skip_serializing_if = "is_default")]
    pub block: String,
    /// If there are any, they are drawn in place of `shape`.
    #[doc(hidden)]
    #[serde(skip_serializing_if = "is_default")]
    pub parts: Vec<Part>,
}

/// Keys that the first format lacks are written only where they are used.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Default for Material {
    fn default() -> Self {
        Self {
            name: String::new(),
            colour: [200; 3],
            render_type: RenderType::Opaque,
            shape: Shape::Cube,
            textures: Textures::default(),
            tint: [255; 3],
            roughness: 0.9,
            metalness: 0.0,
            emission: 0.0,
            flicker: 0.0,
            frame_rate: 4.0,
            sway: 0.0,
            flow: [0.0; 2],
            passable: false,
            fence: false,
            holds_water: false,
            block: String::new(),
            parts: Vec::new(),
        }
    }
}

impl Material {
    /// A plain matte material, named `#rrggbb` after its sRGB colour.
    pub fn plain(colour: [u8; 3]) -> Self {
        Self { name: colour::format_colour(colour), colour, ..Self::default() }
    }

    /// The base colour in linear light, tinted.
    #[doc(hidden)]
    pub fn albedo(&self) -> glam::Vec3 {
        linear_colour(self.colour) * linear_colour(self.tint)
    }

    /// Every texture that it or its parts name.
    #[doc(hidden)]
    pub fn texture_names(&self) -> impl Iterator<Item = &str> {
        let of_parts = self
            .parts
            .iter()
            .flat_map(|part| part.faces.values().map(|face| &face.texture).chain([&part.texture]));
        self.textures.by_face().into_iter().chain(of_parts.map(Option::as_deref)).flatten()
    }

    /// Whether it uses a key that format 1 of a saved world does not have.
    pub(crate) fn has_newer_keys(&self) -> bool {
        !is_default(&(self.flow, self.passable, self.fence, self.holds_water))
            || self.shape == Shape::Unseen
            || !self.block.is_empty()
            || !self.parts.is_empty()
    }

    /// The first key whose value is out of range, and why.
    pub(crate) fn mistake(&self) -> Option<(&'static str, String)> {
        if self.name.is_empty() {
            return Some(("name", "every material needs a name".to_owned()));
        }
        if let Some(speed) = self.flow.iter().find(|speed| !(-7.0..=7.0).contains(*speed)) {
            return Some(("flow", format!("flow has {speed}, but each must be from -7 to 7")));
        }
        if let Some(reason) = self.mistake_in_parts() {
            return Some(("parts", reason));
        }
        [
            ("roughness", self.roughness, 1.0),
            ("metalness", self.metalness, 1.0),
            ("emission", self.emission, 1000.0),
            ("flicker", self.flicker, 1.0),
            ("frame_rate", self.frame_rate, 240.0),
            ("sway", self.sway, 1.0),
        ]
        .into_iter()
        .find(|(_, value, most)| !(0.0..=*most).contains(value))
        .map(|(key, value, most)| (key, format!("{key} is {value}, but must be from 0 to {most}")))
    }
}
