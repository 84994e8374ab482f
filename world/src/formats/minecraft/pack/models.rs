//! A pack's block models, as parts.

use std::collections::BTreeMap;
use std::rc::Rc;

use glam::{EulerRot, Mat3, Vec3};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::Value;

use super::assets::Assets;
use super::pictures::{Layer, Pictures};
use super::states::Choice;
use crate::formats::minecraft::blocks::tint_of;
use crate::formats::minecraft::state::BlockState;
use crate::material::{Part, PartFace, Side, UNITS};

/// The longest chain of parents, or of textures that refer to others. It also ends a loop of them.
const MAX_CHAIN: usize = 32;

#[derive(Deserialize)]
struct Model {
    parent: Option<String>,
    /// Each is a texture's name, `#` and another key, or a table with that as its `sprite`.
    #[serde(default)]
    textures: BTreeMap<String, Value>,
    elements: Option<Vec<Element>>,
}

#[derive(Deserialize)]
struct Element {
    from: [f32; 3],
    to: [f32; 3],
    rotation: Option<Rotation>,
    shade: Option<bool>,
    #[serde(default)]
    faces: BTreeMap<Side, ElementFace>,
}

/// Either `angle` about `axis`, or an angle about each axis.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Rotation {
    origin: Option<[f32; 3]>,
    axis: String,
    angle: f32,
    x: f32,
    y: f32,
    z: f32,
    /// Whether it is stretched to span the block as it did before.
    rescale: bool,
}

#[derive(Deserialize)]
struct ElementFace {
    texture: String,
    uv: Option<[f32; 4]>,
    #[serde(default)]
    rotation: f32,
    tintindex: Option<f32>,
}

pub struct Models<'a> {
    pub assets: &'a Assets,
    read: FxHashMap<String, Option<Rc<Model>>>,
}

impl<'a> Models<'a> {
    pub fn new(assets: &'a Assets) -> Self {
        Self { assets, read: FxHashMap::default() }
    }

    fn model(&mut self, name: &str) -> Option<Rc<Model>> {
        let read = || self.assets.json("models", name).map(Rc::new);
        self.read.entry(name.to_owned()).or_insert_with(read).clone()
    }

    /// `None` where the model, or one of its textures, is not there.
    pub fn parts(
        &mut self,
        choice: &Choice,
        state: &BlockState,
        pictures: &mut Pictures<'_>,
    ) -> Option<Vec<Part>> {
        let first = self.model(&choice.model);
        let lineage = std::iter::successors(first, |model| self.model(model.parent.as_ref()?));
        let lineage: Vec<_> = lineage.take(MAX_CHAIN).collect();
        let elements = lineage.iter().find_map(|model| model.elements.as_ref())?;
        let layer = |key: &str, tint_index: Option<f32>| {
            let tint = tint_index.filter(|&index| index >= 0.0).and_then(|_| tint_of(state));
            Some(Layer { name: texture_name(&lineage, key)?, tint })
        };
        let mut parts = Vec::new();
        // An element that lies exactly on the last, as grass does on a block's sides, is painted onto that.
        for stack in elements.chunk_by(Element::coincides_with) {
            let mut part = stack[0].part();
            (part.turn, part.locked) = ([-choice.x, -choice.y, -choice.z], choice.uvlock);
            for side in Side::ALL {
                let faces = Vec::from_iter(stack.iter().filter_map(|it| it.faces.get(&side)));
                let layers = Vec::from_iter(
                    faces.iter().filter_map(|face| layer(&face.texture, face.tintindex)),
                );
                let look = match faces.first().filter(|_| !layers.is_empty()) {
                    Some(face) => PartFace {
                        hidden: false,
                        texture: Some(pictures.paint(&layers)?),
                        uv: face.uv,
                        quarters: (face.rotation / 90.0).rem_euclid(4.0) as u8,
                    },
                    None => PartFace { hidden: true, ..PartFace::default() },
                };
                part.faces.insert(side, look);
            }
            parts.extend(part.faces.values().any(|face| !face.hidden).then_some(part));
        }
        Some(parts)
    }
}

/// Follows a face's key to a texture's name. `lineage` is a model and then its parents.
fn texture_name<'a>(lineage: &'a [Rc<Model>], key: &str) -> Option<&'a str> {
    let mut key = key;
    for _ in 0..MAX_CHAIN {
        let value = lineage.iter().find_map(|it| it.textures.get(key.trim_start_matches('#')))?;
        let name = value.get("sprite").unwrap_or(value).as_str()?;
        key = name;
        if !name.starts_with('#') {
            return Some(name);
        }
    }
    None
}

impl Element {
    fn coincides_with(&self, other: &Self) -> bool {
        (self.from, self.to) == (other.from, other.to)
            && self.rotation.is_none()
            && other.rotation.is_none()
    }

    fn part(&self) -> Part {
        let [from, to] = [self.from, self.to].map(Vec3::from);
        let (mut corners, mut part) = ([from.min(to), from.max(to)], Part::default());
        if let Some(rotation) = &self.rotation {
            let pivot = rotation.origin.map_or(Vec3::splat(UNITS / 2.0), Vec3::from);
            (part.tilt, part.pivot) = (rotation.degrees(), Some(pivot.into()));
            corners = corners.map(|corner| pivot + (corner - pivot) * rotation.stretch());
        }
        part.corners = bytemuck::cast(corners.map(|corner| corner.to_array()));
        part.soft = self.shade == Some(false) && from.cmpeq(to).any();
        part
    }
}

impl Rotation {
    fn degrees(&self) -> [f32; 3] {
        let own = [("x", self.x), ("y", self.y), ("z", self.z)];
        own.map(|(axis, own)| if self.axis.eq_ignore_ascii_case(axis) { self.angle } else { own })
    }

    fn stretch(&self) -> Vec3 {
        let [x, y, z] = self.degrees().map(f32::to_radians);
        let turn = Mat3::from_euler(EulerRot::ZYX, z, y, x);
        let regained = Vec3::AXES.map(|axis| (turn * axis).abs().max_element().recip());
        if self.rescale { regained.into() } else { Vec3::ONE }
    }
}
