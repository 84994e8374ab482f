//! Adds primitives to the mesh, each in a pose.

use glam::{DMat4, DVec3, Vec2, Vec4Swizzles};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked;
use rustc_hash::FxHashMap;

use super::accessor::Accessor;
use super::materials::Materials;
use super::{DRACO, Document, item, refusal};
use crate::bytes::Decoded;
use crate::formats::mesh::model::{Corner, Mesh};

pub struct Pose<'a> {
    pub transform: DMat4,
    /// If it has a skin, these take the place of `transform`.
    pub joints: &'a [DMat4],
    /// Those of its morph targets.
    pub weights: &'a [f32],
}

/// The accessors of a primitive's vertices.
struct Attributes<'a> {
    positions: Accessor<'a>,
    colours: Option<Accessor<'a>>,
    texcoords: [Option<Accessor<'a>>; 2],
    /// Each morph target's moves, with its weight.
    targets: Vec<(Accessor<'a>, f64)>,
    /// Sets of four joints, and their weights.
    skin: Vec<(Accessor<'a>, Accessor<'a>)>,
}

impl Attributes<'_> {
    fn position(&self, index: usize, pose: &Pose<'_>) -> Decoded<DVec3> {
        let mut position = self.positions.vector(index)?.xyz();
        for (moves, weight) in &self.targets {
            position += moves.vector(index)?.xyz() * *weight;
        }
        let (mut sum, mut total) = (DVec3::ZERO, 0.0);
        for (joints, weights) in &self.skin {
            let joints = joints.vector(index)?.to_array();
            for (joint, weight) in joints.into_iter().zip(weights.vector(index)?.to_array()) {
                if let Some(joint) = pose.joints.get(joint as usize) {
                    sum += (*joint * position.extend(1.0)).xyz() * weight;
                    total += weight;
                }
            }
        }
        Ok(if total > 0.0 { sum / total } else { (pose.transform * position.extend(1.0)).xyz() })
    }

    fn add_vertex(&self, index: usize, pose: &Pose<'_>, mesh: &mut Mesh) -> Decoded<u32> {
        let colour = self.colours.as_ref().map(|colours| colours.vector(index)).transpose()?;
        let vertex = mesh.add_vertex(self.position(index, pose)?, colour.map(|it| it.as_vec4()))?;
        for (set, accessor) in mesh.texcoords.iter_mut().zip(&self.texcoords) {
            if let Some(accessor) = accessor {
                set.resize(vertex as usize, Vec2::ZERO);
                set.push(accessor.vector(index)?.xy().as_vec2());
            }
        }
        Ok(vertex)
    }
}

pub struct Builder<'a> {
    document: &'a Document<'a>,
    materials: Materials<'a>,
    mesh: Mesh,
    has_lines: bool,
}

impl<'a> Builder<'a> {
    pub fn new(document: &'a Document<'a>) -> Self {
        Self {
            document,
            materials: Materials::new(document),
            mesh: Mesh::default(),
            has_lines: false,
        }
    }

    pub fn finish(self) -> Mesh {
        if self.has_lines && !self.mesh.triangles.is_empty() {
            self.document.files.warn("its lines are left out");
        }
        self.mesh
    }

    pub fn add(&mut self, primitive: &Primitive, pose: &Pose<'_>) -> Decoded<()> {
        let document = self.document;
        let index_of = |semantic| primitive.attributes.get(&Checked::Valid(semantic)).copied();
        let attribute =
            |semantic| index_of(semantic).map(|it| Accessor::new(document, it)).transpose();
        let Some(positions) = index_of(Semantic::Positions) else { return Ok(()) };
        let is_draco =
            primitive.extensions.as_ref().is_some_and(|it| it.others.contains_key(DRACO));
        if is_draco && item(&document.root.accessors, positions, "accessor")?.buffer_view.is_none()
        {
            return Err(refusal(DRACO));
        }

        let colours = attribute(Semantic::Colors(0))?.map(Accessor::normalised);
        let (surface, sets) =
            self.materials.surface(primitive.material, colours.is_some(), &mut self.mesh)?;
        let [first, second] =
            sets.map(|set| set.map_or(Ok(None), |set| attribute(Semantic::TexCoords(set))));
        let mut attributes = Attributes {
            positions: Accessor::new(document, positions)?,
            colours,
            texcoords: [first?, second?],
            targets: Vec::new(),
            skin: Vec::new(),
        };
        for (target, &weight) in primitive.targets.iter().flatten().zip(pose.weights) {
            if let Some(moves) = target.positions.filter(|_| weight != 0.0) {
                attributes.targets.push((Accessor::new(document, moves)?, weight.into()));
            }
        }
        while !pose.joints.is_empty()
            && let set = attributes.skin.len() as u32
            && let Some(joints) = attribute(Semantic::Joints(set))?
            && let Some(weights) = attribute(Semantic::Weights(set))?
        {
            attributes.skin.push((joints, weights.normalised()));
        }
        self.add_faces(primitive, &attributes, pose, surface)
    }

    fn add_faces(
        &mut self,
        primitive: &Primitive,
        attributes: &Attributes<'_>,
        pose: &Pose<'_>,
        surface: u32,
    ) -> Decoded<()> {
        let indices = primitive.indices.map(|it| Accessor::new(self.document, it)).transpose()?;
        let count = indices.as_ref().unwrap_or(&attributes.positions).count;
        // How many faces there are, and where among the indices each has its corners.
        let (faces, places): (usize, fn(usize) -> [usize; 3]) = match primitive.mode {
            Checked::Valid(Mode::Points) => (count, |at| [at; 3]),
            Checked::Valid(Mode::Triangles) => (count / 3, |at| [3 * at, 3 * at + 1, 3 * at + 2]),
            Checked::Valid(Mode::TriangleStrip) => {
                (count.saturating_sub(2), |at| [at + at % 2, at + 1 - at % 2, at + 2])
            }
            Checked::Valid(Mode::TriangleFan) => {
                (count.saturating_sub(2), |at| [0, at + 1, at + 2])
            }
            Checked::Valid(Mode::Lines | Mode::LineLoop | Mode::LineStrip) => {
                self.has_lines = true;
                return Ok(());
            }
            Checked::Invalid => {
                return Err("it is damaged: a primitive has an unknown mode".to_owned());
            }
        };
        let size = if primitive.mode == Checked::Valid(Mode::Points) { 1 } else { 3 };
        let is_mirrored = pose.transform.determinant() < 0.0;

        // Only the vertices in use are added: many primitives may share one long accessor.
        let mut added = FxHashMap::default();
        for face in 0..faces {
            let mut corners: [Corner; 3] = [(0, 0); 3];
            for (corner, place) in corners.iter_mut().zip(places(face)) {
                let index = indices
                    .as_ref()
                    .map_or(Ok(place), |it| it.vector(place).map(|it| it.x as usize))?;
                let vertex = match added.get(&index) {
                    Some(&vertex) => vertex,
                    None => {
                        let vertex = attributes.add_vertex(index, pose, &mut self.mesh)?;
                        *added.entry(index).or_insert(vertex)
                    }
                };
                *corner = (vertex, vertex);
            }
            if is_mirrored {
                corners.reverse();
            }
            self.mesh.add_face(&corners[..size], surface)?;
        }
        Ok(())
    }
}
