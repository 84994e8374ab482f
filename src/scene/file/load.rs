//! From a scene file's tables to its [`Contents`]: models are read, materials found and limits checked.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use farvox_world::internal::{MeshModel, TextFile, VoxFile, is_mesh};
use farvox_world::{Error, MaterialId, MaterialTable, Result, Viewpoint};
use glam::{DAffine3, DVec3, IVec3};
use rustc_hash::FxHashMap;
use toml::Spanned;

use super::contents::{Contents, Look, Node, Placement};
use super::motion::{Motion, Track};
use super::tables::{CopyTable, FileTables, Keyframe, ObjectTable, Pivot};
use super::values::turn;
use crate::scene::figure::{MAX_SIDE, MAX_VOXELS, MESH_RESOLUTION};
use crate::scene::{Bounds, Field, Figure, MAX_INSTANCES, Model, Sdf};

/// For a field or particles that name none.
const DEFAULT_MATERIAL: &str = "#c8c8c8";
const MAX_NESTING: usize = 16;
const MAX_FRAMES: u32 = 1024;
const ONLY_MESHES: &str = "only a model that is a mesh has this";

impl Contents {
    /// Models are looked for in `folder`.
    pub fn parse(file: &TextFile, folder: &Path, materials: &MaterialTable) -> Result<Self> {
        let tables: FileTables = file.parse()?;
        let mut contents = Self::new(materials);
        contents.materials.define_parsed(file, &tables.material)?;
        contents.defined =
            tables.material.iter().map(|table| table.get_ref().name.clone()).collect();
        let mut loader = Loader {
            file,
            folder,
            contents,
            models: FxHashMap::default(),
            frames: FxHashMap::default(),
            meshes: FxHashMap::default(),
            voxels: 0,
        };

        if let Some(view) = &tables.view {
            let (position, look_at) = (view.get_ref().position.0, view.get_ref().look_at.0);
            if position == look_at {
                return Err(loader.mistake(view, "a camera cannot look at its own position"));
            }
            loader.contents.view = Some(Viewpoint { position, look_at });
        }
        if let Some(light) = tables.light.get(MAX_INSTANCES) {
            return Err(loader.mistake(light, format!("a scene may have {MAX_INSTANCES} lights")));
        }
        let mut count = tables.light.len();
        for table in &tables.object {
            let object = loader.object(table, 1)?;
            count = count.saturating_add(object.count());
            if count > MAX_INSTANCES {
                let reason = format!(
                    "this [[object]] brings the scene to {count} objects, counting copies, children, particles \
                     and lights, and the limit is {MAX_INSTANCES}"
                );
                return Err(loader.mistake(table, reason));
            }
            loader.contents.objects.push(object);
        }
        loader.contents.lights =
            tables.light.into_iter().map(|light| light.get_ref().light()).collect();
        loader.contents.note_kinds();
        Ok(loader.contents)
    }
}

struct Loader<'a> {
    file: &'a TextFile,
    folder: &'a Path,
    contents: Contents,
    models: FxHashMap<PathBuf, VoxFile>,
    /// The figure of each frame that has been read, so that objects share it.
    frames: FxHashMap<(PathBuf, u32), usize>,
    /// The same for each mesh, at each resolution.
    meshes: FxHashMap<(PathBuf, u32), usize>,
    voxels: usize,
}

impl Loader<'_> {
    fn mistake<T>(&self, value: &Spanned<T>, reason: impl Display) -> Error {
        self.file.error_at(value.span().start, reason)
    }

    /// Refuses a key that would have no effect.
    fn only_if<T>(&self, is_allowed: bool, key: &Option<Spanned<T>>, reason: &str) -> Result<()> {
        key.as_ref().filter(|_| !is_allowed).map_or(Ok(()), |key| Err(self.mistake(key, reason)))
    }

    fn check_keys(&self, spanned: &Spanned<ObjectTable>, depth: usize) -> Result<()> {
        let table = spanned.get_ref();
        let (has_sdf, has_model) = (table.sdf.is_some(), table.model.is_some());
        let has_look = has_sdf || has_model || table.particles.is_some();
        if depth > MAX_NESTING {
            return Err(self.mistake(spanned, format!("objects may nest {MAX_NESTING} deep")));
        } else if !has_look && table.light.is_none() && table.child.is_empty() {
            return Err(self.mistake(
                spanned,
                "give this [[object]] an sdf, a model, particles, a light or a child",
            ));
        }
        let one_look = "an object has one of sdf, model and particles: make the other a child";
        self.only_if(!has_sdf, &table.model, one_look)?;
        self.only_if(!has_sdf && !has_model, &table.particles, one_look)?;
        self.only_if(has_sdf, &table.voxel_size, "only an sdf has this: give a model a `scale`")?;
        self.only_if(
            has_sdf && table.voxel_size.is_none(),
            &table.finish,
            "only a smooth sdf has this",
        )?;
        self.only_if(has_model, &table.resolution, ONLY_MESHES)?;
        self.only_if(has_model, &table.frame, "only a model has frames")?;
        self.only_if(has_model, &table.frame_rate, "only a model has frames")?;
        self.only_if(has_sdf || has_model, &table.pivot, "only an sdf or a model has this")?;
        self.only_if(has_look, &table.material, "children do not inherit it: give it to each")?;
        self.only_if(
            depth == 1,
            &table.on_ground,
            "a child goes with its parent: give it to that",
        )?;
        self.only_if(depth == 1, &table.scatter, "a child goes with its parent: scatter that")?;
        self.only_if(
            table.copies.is_none(),
            &table.scatter,
            "give `copies` or `scatter`, not both",
        )?;
        let scatter = table.scatter.as_ref();
        let mistake =
            scatter.and_then(|scatter| Some(self.mistake(scatter, scatter.get_ref().mistake()?)));
        mistake.map_or(Ok(()), Err)
    }

    fn object(&mut self, spanned: &Spanned<ObjectTable>, depth: usize) -> Result<Node> {
        self.check_keys(spanned, depth)?;
        let table = spanned.get_ref();
        let look = match (&table.sdf, &table.model, &table.particles) {
            (Some(sdf), ..) => self.field(table, sdf)?,
            (_, Some(path), _) => self.model(table, path)?,
            (.., Some(emitter)) => Look::Particles(*emitter.get_ref()),
            _ => Look::None,
        };
        let time_offset = table.time_offset.map_or(0.0, |offset| offset.0);
        let placement = |copy: &CopyTable| Placement {
            transform: DAffine3::from_scale_rotation_translation(
                copy.scale.0,
                turn(copy.rotation.0),
                copy.position.0,
            ),
            time_offset: copy.time_offset.map_or(0.0, |offset| offset.0),
        };
        let children = table.child.iter().map(|child| self.object(child, depth + 1));
        Ok(Node {
            children: children.collect::<Result<_>>()?,
            material: self.material(table)?,
            pivot: table
                .pivot
                .as_ref()
                .map_or(DVec3::ZERO, |pivot| self.pivot(*pivot.get_ref(), &look)),
            look,
            light: table.light.map(|light| light.light()),
            motion: self.motion(table)?,
            time_offset,
            on_ground: table
                .on_ground
                .as_ref()
                .map_or(table.scatter.is_some(), |is_on| *is_on.get_ref()),
            copies: table
                .copies
                .as_ref()
                .map_or(vec![Placement::PLAIN], |copies| copies.iter().map(placement).collect()),
            scatter: table.scatter.as_ref().map(|scatter| *scatter.get_ref()),
        })
    }

    fn material(&mut self, table: &ObjectTable) -> Result<Option<MaterialId>> {
        match &table.material {
            Some(name) => match self.contents.materials.resolve(name.get_ref()) {
                Ok(id) => Ok(Some(id)),
                Err(error) => Err(self.mistake(name, error)),
            },
            None if table.model.is_some() => Ok(None),
            None => self.contents.materials.resolve(DEFAULT_MATERIAL).map(Some),
        }
    }

    fn pivot(&self, pivot: Pivot, look: &Look) -> DVec3 {
        let frames = if let Look::Frames { figures, .. } = look { figures.as_slice() } else { &[] };
        let each = frames.iter().map(|&figure| self.contents.figures[figure].bounds());
        let bounds = each.filter(|bounds| !bounds.is_empty()).reduce(Bounds::union);
        match (pivot, bounds) {
            (Pivot::Point(point), _) => point,
            (Pivot::Centre, Some(bounds)) => bounds.centre(),
            (Pivot::Base, Some(bounds)) => bounds.centre().with_y(bounds.min.y),
            _ => DVec3::ZERO,
        }
    }

    fn motion(&self, table: &ObjectTable) -> Result<Motion> {
        let keys = &table.keyframes;
        let time = |key: &Spanned<Keyframe>| key.get_ref().time.0;
        if let Some(pair) = keys.windows(2).find(|pair| time(&pair[0]) >= time(&pair[1])) {
            return Err(
                self.mistake(&pair[1], "each keyframe's `time` must be later than the last")
            );
        }
        let track = |value: fn(&Keyframe) -> Option<DVec3>, resting| {
            Track::new(
                keys.iter().filter_map(|key| Some((time(key), value(key.get_ref())?))),
                resting,
            )
        };
        Ok(Motion {
            position: track(|key| Some(key.position?.0), table.position.0),
            rotation: track(|key| Some(key.rotation?.0), table.rotation.0),
            scale: track(|key| Some(key.scale?.0), table.scale.0),
            span: (keys.first().map_or(0.0, time), keys.last().map_or(0.0, time)),
            repeat: table.repeat,
            ease: table.ease,
            spin: table.spin.0,
        })
    }

    fn field(&mut self, table: &ObjectTable, sdf: &Spanned<Sdf>) -> Result<Look> {
        let field = Field {
            sdf: sdf.get_ref().clone(),
            voxel_size: table.voxel_size.as_ref().map(|size| size.get_ref().0),
            finish: table.finish.as_ref().map(|finish| *finish.get_ref()).unwrap_or_default(),
        };
        if let Some((size, excess)) = table.voxel_size.as_ref().zip(field.excess()) {
            return Err(self.mistake(size, format!("that makes it {excess}")));
        }
        if field.sdf.is_custom() && self.contents.custom_use.is_none() {
            self.contents.custom_use = Some(self.mistake(sdf, "`custom`").to_string());
        }
        self.contents.figures.push(Arc::new(Figure::Field(field)));
        Ok(Look::Frames { figures: vec![self.contents.figures.len() - 1], rate: 0.0 })
    }

    fn model(&mut self, table: &ObjectTable, name: &Spanned<PathBuf>) -> Result<Look> {
        let path = self.folder.join(name.get_ref());
        if is_mesh(&path).map_err(|error| self.mistake(name, error))? {
            return self.mesh(table, name, path);
        }
        self.only_if(false, &table.resolution, ONLY_MESHES)?;
        if !self.models.contains_key(&path) {
            let model = VoxFile::read(&path).map_err(|error| self.mistake(name, error))?;
            self.models.insert(path.clone(), model);
            self.contents.model_files.push(path.clone());
        }
        let count = self.models[&path].frame_count();
        let first = table.frame.as_ref().map_or(0, |frame| *frame.get_ref());
        self.only_if(first < count, &table.frame, &format!("its frames are 0 to {}", count - 1))?;
        let rate = table.frame_rate.as_ref().map_or(0.0, |rate| rate.get_ref().0);
        let played = if rate > 0.0 { count } else { 1 };
        let too_many = format!("it has {count} frames, and {MAX_FRAMES} can be played");
        self.only_if(played <= MAX_FRAMES, &table.frame_rate, &too_many)?;

        let figures = (0..played).map(|frame| self.frame(&path, (first + frame) % count));
        match figures.collect() {
            Ok(figures) => Ok(Look::Frames { figures, rate }),
            Err(error) => Err(self.mistake(name, error)),
        }
    }

    fn frame(&mut self, path: &Path, frame: u32) -> Result<usize> {
        let key = (path.to_owned(), frame);
        if let Some(&figure) = self.frames.get(&key) {
            return Ok(figure);
        }
        let voxels = self.models[path].frame(frame, &mut self.contents.materials)?;
        let figure = self.add_model(path, voxels)?;
        self.frames.insert(key, figure);
        Ok(figure)
    }

    fn mesh(
        &mut self,
        table: &ObjectTable,
        name: &Spanned<PathBuf>,
        path: PathBuf,
    ) -> Result<Look> {
        self.only_if(false, &table.frame, "a mesh has no frames")?;
        self.only_if(false, &table.frame_rate, "a mesh has no frames")?;
        let resolution = table.resolution.as_ref().map_or(MESH_RESOLUTION, |it| *it.get_ref());
        let is_in_range = (1..=MAX_SIDE.cast_unsigned()).contains(&resolution);
        self.only_if(is_in_range, &table.resolution, &format!("it must be from 1 to {MAX_SIDE}"))?;

        let key = (path.clone(), resolution);
        if !self.meshes.contains_key(&key) {
            let figure = MeshModel::read(&path, resolution, MAX_VOXELS as u64)
                .and_then(|mesh| mesh.voxels(&mut self.contents.materials))
                .and_then(|voxels| self.add_model(&path, voxels))
                .map_err(|error| self.mistake(name, error))?;
            self.meshes.insert(key.clone(), figure);
            if !self.contents.model_files.contains(&path) {
                self.contents.model_files.push(path);
            }
        }
        Ok(Look::Frames { figures: vec![self.meshes[&key]], rate: 0.0 })
    }

    /// Returns its place among the figures.
    fn add_model(&mut self, path: &Path, voxels: Vec<(IVec3, MaterialId)>) -> Result<usize> {
        let model = Model::new(voxels);
        self.voxels += model.voxels().len();
        let side = model.bounds.size().max_element();
        if side > MAX_SIDE || self.voxels > MAX_VOXELS {
            let reason = format!(
                "it is {side} voxels wide and brings the models to {} voxels, and the limits are \
                 {MAX_SIDE} and {MAX_VOXELS}: import it into the world",
                self.voxels
            );
            return Err(Error::file(path, reason));
        }
        self.contents.figures.push(Arc::new(Figure::Model(model)));
        Ok(self.contents.figures.len() - 1)
    }
}
