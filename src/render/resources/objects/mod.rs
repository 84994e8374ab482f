//! A scene's objects on the GPU.
//!
//! One image holds it all, as a list of texels: the figures, which stay, and then each frame's instances
//! and the BVH over them. Software drivers read an image far faster than a buffer.

mod atlas;
mod bvh;
mod fields;
mod instances;
mod models;
mod palette;

use std::mem;
use std::sync::Arc;

use farvox_world::{MaterialId, MaterialTable};
use glam::{DAffine3, UVec2, UVec4};
use rustc_hash::FxHashMap;

pub use palette::Palette;

use super::lights::PointLight;
use crate::error::{Result, ensure_valid};
use crate::gpu::{
    self, Bindings, Buffer, Commands, Filter, Format, Gpu, Image, ImagePatches, ShaderLibrary,
    shader_struct,
};
use crate::render::frame::queues::padded_side;
use crate::render::glsl::MAX_NAMED_MATERIALS;
use crate::render::{Shot, UserShader};
use crate::scene::file::Moment;
use crate::scene::{Kinds, Light, MAX_INSTANCES, ObjectId, Scene};
use atlas::Atlas;
use instances::{INSTANCE_TEXELS, Instances};

/// Texels in a row of the image.
const ROW: usize = 4096;
/// The rows that the most instances take, each with two nodes.
const INSTANCE_ROWS: usize = (MAX_INSTANCES * (INSTANCE_TEXELS + 2)).div_ceil(ROW);

/// A new object counts as having moved by this many metres. Otherwise a camera at rest would take it for part of
/// the lasting picture, and keep specks of it once it has gone on.
const ARRIVAL_NUDGE: f64 = 1e-3;

type Texel = [u32; 4];

fn floats(values: [f64; 4]) -> Texel {
    values.map(|value| (value as f32).to_bits())
}

shader_struct! {
    struct ObjectTable {
        /// Addresses in the image.
        first_instance: u32,
        first_node: u32,
        end_node: u32,
        _pad0: u32,
        /// The ids of the materials that the user's shader names.
        named_materials: [UVec4; MAX_NAMED_MATERIALS / 4],
    }
}

/// Gives shaders the code for just these kinds of object, and for the user's functions.
pub fn configure(library: &mut ShaderLibrary, kinds: Kinds, shader: Option<&UserShader>) {
    library
        .switch("HAS_OBJECTS", !kinds.is_empty())
        .switch("HAS_PARTICLES", kinds.contains(Kinds::PARTICLES))
        .switch("HAS_SOFT_PARTICLES", kinds.contains(Kinds::SOFT_PARTICLES))
        .switch("HAS_MODELS", kinds.contains(Kinds::MODELS))
        .switch("HAS_SMOOTH_FIELDS", kinds.contains(Kinds::SMOOTH_FIELDS))
        .switch("HAS_VOXELISED_FIELDS", kinds.contains(Kinds::VOXELISED_FIELDS))
        .switch("HAS_OUTLINES", kinds.contains(Kinds::OUTLINES))
        .switch("HAS_ROUNDED_OBJECTS", kinds.contains(Kinds::ROUNDED_VOXELS))
        .switch("USER_SURFACE", false)
        .switch("USER_DISTANCE", false)
        .declare::<ObjectTable>()
        .define("OBJECT_ROW", ROW)
        .define("INSTANCE_TEXELS", INSTANCE_TEXELS)
        .define("NODE_SCALE", bvh::NODE_SCALE);
    atlas::configure(library);
    fields::configure(library);
    shader.into_iter().for_each(|shader| shader.configure(library));
}

/// What a frame needs of the objects.
#[derive(Clone, Copy)]
pub struct ObjectView<'a> {
    pub shot: &'a Shot,
    /// Of the last frame, if this one builds on it.
    pub previous_time: Option<f64>,
    /// What the shaders have code for.
    pub kinds: Kinds,
    pub shader: Option<&'a UserShader>,
}

pub struct Objects {
    gpu: Gpu,
    palette: Palette,
    atlas: Atlas,
    /// `None` until shaders need it.
    image: Option<Image>,
    table: Buffer,
    /// Where each object was in the last frame.
    places: FxHashMap<ObjectId, DAffine3>,
    lights: Vec<PointLight>,
    reach: f64,
}

impl Objects {
    pub fn new(gpu: &Gpu, scene: &Scene) -> Result<Self> {
        Ok(Self {
            gpu: gpu.clone(),
            palette: Palette::new(scene)?,
            atlas: Atlas::default(),
            image: None,
            table: Buffer::of::<ObjectTable>(gpu, 1)?,
            places: FxHashMap::default(),
            lights: Vec::new(),
            reach: 0.0,
        })
    }

    /// Records the upload of `scene`.
    pub fn update(
        &mut self,
        commands: &mut Commands,
        scene: &Scene,
        view: ObjectView<'_>,
    ) -> Result<()> {
        scene.check_materials()?;
        if !self.palette.suits(scene) {
            let older = mem::replace(&mut self.palette, Palette::new(scene)?);
            // Packed models hold ids.
            if !self.palette.keeps_ids_of(&older) {
                self.atlas.clear();
            }
        }
        let rows_before = self.atlas.rows;
        let held = self.atlas.hold(scene, &self.palette);
        if self.atlas.rows != rows_before {
            self.image = None;
        }
        held?;
        let instances = self.gather(scene, view)?;
        self.reach = instances.reach;
        if view.kinds.is_empty() && view.shader.is_none() {
            return Ok(());
        }

        let mut named_materials = [UVec4::ZERO; MAX_NAMED_MATERIALS / 4];
        let ids = view.shader.map(|shader| self.palette.named_by(shader)).transpose()?;
        for (index, id) in ids.into_iter().flatten().enumerate() {
            named_materials[index / 4][index % 4] = id.0.into();
        }
        let ((texels, first_node), first) = (instances.finish(), self.atlas.rows * ROW);
        let [first_instance, first_node, end_node] =
            [0, first_node, texels.len()].map(|offset| (first + offset) as u32);
        let table = ObjectTable { first_instance, first_node, end_node, _pad0: 0, named_materials };
        commands.write_buffer(&self.table, &[table])?;

        let (image, mut patches) = (self.image()?, ImagePatches::default());
        for (address, texels) in [self.atlas.take_pending(), (first, texels)] {
            patches.push_run(ROW as u32, address as u32, &texels);
        }
        Ok(commands.patch_image(&image, &patches)?)
    }

    /// It has room for the most instances, 10 MiB, so that only new figures can call for a larger one.
    fn image(&mut self) -> gpu::Result<Image> {
        let size = UVec2::new(ROW as u32, padded_side((self.atlas.rows + INSTANCE_ROWS) as u32));
        let new = || Image::new_2d(&self.gpu, size, Format::Rgba32Uint, Filter::Nearest);
        let image = self.image.take().map_or_else(new, Ok)?;
        Ok(self.image.insert(image).clone())
    }

    /// Finds this frame's instances and lights.
    fn gather(&mut self, scene: &Scene, view: ObjectView<'_>) -> Result<Instances> {
        let ObjectView { shot, previous_time, kinds, .. } = view;
        let mut instances = Instances::new(shot.camera.anchor().as_dvec3());
        let mut lights: Vec<Light> = scene.lights().map(|(_, &light)| light).collect();
        let last_places = mem::take(&mut self.places);
        for (id, object) in scene.objects() {
            let Some(place) = object.to_world() else { continue };
            let arriving = DAffine3 { translation: place.translation + ARRIVAL_NUDGE, ..place };
            let last_place =
                previous_time.map_or(place, |_| *last_places.get(&id).unwrap_or(&arriving));
            self.places.insert(id, place);
            let moment = Moment {
                previous_time: previous_time.unwrap_or(shot.time),
                eye: Some(shot.camera.position()),
                root: [place, last_place],
                ..Moment::at(shot.time)
            };
            lights.extend(scene.visit_parts(object, moment, |part| {
                // A window goes on drawing while the shaders for a new kind are compiled.
                if part.material == Some(MaterialId::AIR) || !kinds.contains(part.figure.kind()) {
                    return;
                }
                let material = self.palette.id(part.file, part.material.unwrap_or(MaterialId::AIR));
                instances.add(&part, self.atlas.get(part.figure), material);
            })?);
            ensure_valid!(
                instances.count() <= MAX_INSTANCES,
                "a frame may hold {MAX_INSTANCES} objects, counting each part and particle of a scene file"
            );
        }
        self.lights =
            lights.iter().filter(|light| light.shines()).map(PointLight::of_scene).collect();
        Ok(instances)
    }

    /// Offers the last update to shaders.
    pub fn bind(&self, bindings: &mut Bindings) {
        if let Some(image) = &self.image {
            bindings.set("object_data", image).set("objects", &self.table);
        }
    }

    /// The world's materials and the scene's, as of the last update. Any change makes a new `Arc`.
    pub fn materials(&self) -> Arc<MaterialTable> {
        Arc::clone(self.palette.table())
    }

    /// The scene's lights, as of the last update.
    pub fn lights(&self) -> &[PointLight] {
        &self.lights
    }

    /// How far from the camera its objects reached at the last update.
    pub fn reach(&self) -> f64 {
        self.reach
    }
}
