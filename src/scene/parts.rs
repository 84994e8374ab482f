//! A scene as a flat list of figures in their places, which is what drawing, contacts and stamping work on.

use std::sync::{Arc, Mutex, PoisonError};

use farvox_world::{MaterialId, Result, Viewpoint, VoxelBox};
use glam::{DAffine3, DVec3};

use super::file::{GroundHeights, Instance, Moment};
use super::geometry::Content;
use super::{Bounds, Figure, Light, Object, ObjectId, Scene, SceneFile};

/// Contacts gather an endless scattering around the nearest point of a grid of this many metres, so that
/// those near one another share the work.
const GATHERING_GRID: f64 = 16.0;

bitflags::bitflags! {
    /// The kinds of thing that shaders have code for.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Kinds: u8 {
        const MODELS = 1;
        const SMOOTH_FIELDS = 1 << 1;
        const VOXELISED_FIELDS = 1 << 2;
        const ROUNDED_VOXELS = 1 << 3;
        const PARTICLES = 1 << 4;
        const SOFT_PARTICLES = 1 << 5;
        const OUTLINES = 1 << 6;
        /// All that a `Geometry` can be without a scene file.
        const FROM_CODE = 0b1111;
    }
}

/// A figure in its place: an object from code, or one instance of a scene file.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub figure: &'a Arc<Figure>,
    /// The file whose table its materials are in. With none, they are the world's.
    pub file: Option<&'a SceneFile>,
    /// `None` leaves a model its own.
    pub material: Option<MaterialId>,
    pub opacity: f64,
    pub to_world: DAffine3,
    /// The same in the last frame.
    pub previous: DAffine3,
}

impl<'a> Part<'a> {
    fn of_file(file: &'a SceneFile, instance: &Instance) -> Self {
        let Instance { figure, material, opacity, to_world, previous } = *instance;
        let figure = &file.0.figures[figure];
        Self { figure, file: Some(file), material, opacity, to_world, previous }
    }

    pub fn bounds(&self) -> Bounds {
        self.figure.bounds().transformed(self.to_world)
    }
}

/// What has been worked out of the scene's files, for as long as no voxel changes.
#[derive(Debug, Default)]
pub struct Memo(Mutex<Remembered>);

#[derive(Debug, Default)]
struct Remembered {
    revision: u64,
    ground: GroundHeights,
    /// For contacts, at one time.
    instances: Vec<(SceneFile, Moment, Arc<[Instance]>)>,
}

impl Scene {
    fn with_memo<T>(&self, work: impl FnOnce(&mut Remembered) -> T) -> T {
        let mut memo = self.memo.0.lock().unwrap_or_else(PoisonError::into_inner);
        let revision = self.world.revision();
        if memo.revision != revision {
            *memo = Remembered { revision, ..Remembered::default() };
        }
        work(&mut memo)
    }

    /// Shows `visit` each part of `object` at `moment`, whose root is the object's transform, and gives
    /// the lights that it has.
    pub(crate) fn visit_parts<'a>(
        &self,
        object: &'a Object,
        moment: Moment,
        mut visit: impl FnMut(Part<'a>),
    ) -> Result<Vec<Light>> {
        match &object.geometry.0 {
            Content::Figure(figure, own) => {
                let ([to_world, previous], material) = (moment.root, object.material.or(*own));
                visit(Part { figure, file: None, material, opacity: 1.0, to_world, previous });
                Ok(Vec::new())
            }
            Content::File(file) => {
                let snapshot =
                    self.with_memo(|memo| file.0.snapshot(moment, &self.world, &mut memo.ground))?;
                snapshot.instances.iter().for_each(|instance| visit(Part::of_file(file, instance)));
                Ok(snapshot.lights)
            }
        }
    }

    /// Shows `visit` each part that can stop something, as it is now. Endless scatterings are gathered
    /// around `near`, and left out with `None`.
    pub(super) fn visit_bodies<'a>(
        &'a self,
        near: Option<DVec3>,
        mut visit: impl FnMut(ObjectId, Part<'a>),
    ) -> Result<()> {
        for (id, object) in self.objects() {
            let Some(to_world) = object.to_world() else { continue };
            let moment =
                Moment { root: [to_world; 2], has_particles: false, ..Moment::at(self.time) };
            let Some(file) = object.geometry.file() else {
                self.visit_parts(object, moment, |part| visit(id, part))?;
                continue;
            };
            let eye = near.filter(|_| file.0.is_endless());
            let eye = eye.map(|eye| (eye / GATHERING_GRID).round() * GATHERING_GRID);
            for instance in &*self.instances_of(file, Moment { eye, ..moment })? {
                visit(id, Part::of_file(file, instance));
            }
        }
        Ok(())
    }

    fn instances_of(&self, file: &SceneFile, moment: Moment) -> Result<Arc<[Instance]>> {
        const MAX_KEPT: usize = 32;
        self.with_memo(|memo| {
            memo.instances.retain(|(_, kept, _)| kept.time == moment.time);
            let mut kept = memo.instances.iter();
            if let Some((.., instances)) =
                kept.find(|(own, kept, _)| Arc::ptr_eq(&own.0, &file.0) && *kept == moment)
            {
                return Ok(Arc::clone(instances));
            }
            let snapshot = file.0.snapshot(moment, &self.world, &mut memo.ground)?;
            let instances: Arc<[Instance]> = snapshot.instances.into();
            memo.instances.truncate(MAX_KEPT - 1);
            memo.instances.push((file.clone(), moment, Arc::clone(&instances)));
            Ok(instances)
        })
    }

    /// The scene files among its objects. One that is spawned twice comes twice.
    pub(crate) fn files(&self) -> impl Iterator<Item = &SceneFile> {
        self.objects.values().filter_map(|object| object.geometry.file())
    }

    /// What shaders need code for to draw it.
    pub(crate) fn kinds(&self) -> Kinds {
        let materials = self.world.materials();
        let kinds = |object: &Object| match &object.geometry.0 {
            Content::Figure(figure, own) => figure.kinds(object.material.or(*own), &materials),
            Content::File(file) => file.0.kinds,
        };
        self.objects.values().map(kinds).collect()
    }

    /// Whether any material is made of parts: one of the world's, or one that a file puts in its place.
    pub(crate) fn has_materials_with_parts(&self) -> bool {
        self.world.materials().has_parts() || self.files().any(|file| file.0.materials.has_parts())
    }

    /// Refuses an object with a material that the world lacks, such as one of another world.
    pub(crate) fn check_materials(&self) -> crate::Result<()> {
        let materials = self.world.materials();
        for (id, object) in self.objects() {
            let Content::Figure(figure, own) = &object.geometry.0 else { continue };
            let of_model =
                if let Figure::Model(model) = &**figure { model.materials.last() } else { None };
            for &material in object.material.or(*own).iter().chain(of_model) {
                crate::error::ensure_valid!(
                    materials.get(material).is_some(),
                    "{id:?}, at {}, has the material {}, which its scene's world lacks",
                    object.position,
                    material.0
                );
            }
        }
        Ok(())
    }

    /// Names the first field that needs the user's distance function.
    pub(crate) fn custom_use(&self) -> Option<&str> {
        self.objects.values().find_map(|object| match &object.geometry.0 {
            Content::Figure(figure, _) => figure.is_custom().then_some("`custom`"),
            Content::File(file) => file.0.custom_use.as_deref(),
        })
    }

    /// Where to look from with no camera given, or else the box of voxels to frame: a scene file's own
    /// view comes first, then the world's, and then all that the world and the objects hold.
    #[doc(hidden)]
    pub fn framing(&self) -> Result<(Option<Viewpoint>, Option<VoxelBox>)> {
        let view = self.files().find_map(SceneFile::viewpoint).or_else(|| self.world.viewpoint());
        let Some(mut bounds) = self.world.bounds().filter(|_| view.is_none()) else {
            return Ok((view, None));
        };
        for object in self.objects.values() {
            let Some(to_world) = object.to_world() else { continue };
            let moment = Moment { root: [to_world; 2], ..Moment::at(self.time) };
            self.visit_parts(object, moment, |part| {
                bounds = bounds.union(part.bounds().voxels(self.world.voxel_size()));
            })?;
        }
        Ok((None, Some(bounds)))
    }
}
