//! What an object looks like, apart from where it is.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use farvox_world::internal::{MeshModel, VoxFile, is_mesh};
use farvox_world::{MaterialId, World};
use glam::{DVec3, IVec3};

use super::figure::{MAX_SIDE, MAX_VOXELS, MESH_RESOLUTION};
use super::{Bounds, Field, Figure, Finish, Model, SceneFile, Sdf};
use crate::error::{Error, Result, ensure_valid};

/// What an [`Object`](super::Object) looks like: a voxel model, a distance field, or a whole [`SceneFile`].
///
/// Make each once and clone it for every object: clones share their memory, on the GPU too. Its materials
/// are those of the scene's world, as [`World::material`] names them.
#[derive(Clone)]
pub struct Geometry(pub(crate) Content);

#[derive(Clone)]
pub(crate) enum Content {
    /// With the material of a field. A model has its own.
    Figure(Arc<Figure>, Option<MaterialId>),
    File(SceneFile),
}

impl Geometry {
    /// A model whose voxels are a metre wide until its object is scaled. It stands and turns at the middle
    /// of its bounding box. Air is left out, and of two voxels at one position the later counts. With no
    /// voxel, it is never drawn or met.
    ///
    /// ```
    /// use farvox::glam::IVec3;
    /// use farvox::scene::Geometry;
    /// use farvox::world::{VoxelBox, World};
    ///
    /// let world = World::empty()?;
    /// let colours = [world.material("#ffffff")?, world.material("#d02020")?];
    /// let cells = VoxelBox::new(IVec3::ZERO, IVec3::splat(4)).iter();
    /// let chequered = Geometry::model(cells.map(|at| (at, colours[at.element_sum() as usize % 2])))?;
    /// # Ok::<(), farvox::Error>(())
    /// ```
    ///
    /// # Errors
    /// Where it is over 1,024 voxels wide, or has over 33 million voxels.
    pub fn model(voxels: impl IntoIterator<Item = (IVec3, MaterialId)>) -> Result<Self> {
        let voxels: Vec<_> = voxels.into_iter().take(MAX_VOXELS + 1).collect();
        ensure_valid!(voxels.len() <= MAX_VOXELS, "a model may have {MAX_VOXELS} voxels");
        let stray = voxels.iter().find(|(voxel, _)| !World::LIMITS.contains(*voxel));
        if let Some((voxel, _)) = stray {
            return Err(Error::Invalid(format!(
                "a model's voxel at {voxel} is outside `World::LIMITS`"
            )));
        }
        let model = Model::new(voxels);
        let side = model.bounds.size().max_element();
        ensure_valid!(
            side <= MAX_SIDE,
            "a model is {side} voxels wide, and the limit is {MAX_SIDE}"
        );
        Ok(Self(Content::Figure(Arc::new(Figure::Model(model)), None)))
    }

    /// The model of a MagicaVoxel file, or the first frame of its animation; or a mesh at 128 voxels, as from
    /// [`Geometry::load_mesh`]. Its colours are added to the materials of `world`.
    ///
    /// # Errors
    /// Where the file cannot be read, and as for [`Geometry::model`].
    pub fn load_model(path: impl AsRef<Path>, world: &World) -> Result<Self> {
        if is_mesh(path.as_ref())? {
            return Self::load_mesh(path, MESH_RESOLUTION, world);
        }
        let file = VoxFile::read(path.as_ref())?;
        Self::model(world.update_materials(|materials| file.frame(0, materials))?)
    }

    /// The model of a mesh in OBJ, glTF, GLB, PLY or STL, with `resolution` voxels along its longest side.
    /// Its colours are added to the materials of `world`.
    ///
    /// # Errors
    /// Where the file cannot be read, and as for [`Geometry::model`].
    pub fn load_mesh(path: impl AsRef<Path>, resolution: u32, world: &World) -> Result<Self> {
        ensure_valid!(
            (1..=MAX_SIDE.cast_unsigned()).contains(&resolution),
            "a model's resolution is 1 to {MAX_SIDE}, not {resolution}"
        );
        let mesh = MeshModel::read(path.as_ref(), resolution, MAX_VOXELS as u64)?;
        Self::model(world.update_materials(|materials| mesh.voxels(materials))?)
    }

    /// A field with a smooth surface. It stands and turns at the field's origin.
    ///
    /// # Errors
    /// Where one of its sizes makes no sense, or it has too many shapes.
    pub fn field(sdf: Sdf, material: MaterialId) -> Result<Self> {
        Self::of_field(sdf, None, material)
    }

    /// A field that is drawn as voxels of `voxel_size` metres.
    ///
    /// # Errors
    /// As for [`Geometry::field`], and where that makes it over 1,024 voxels wide.
    pub fn voxelised_field(sdf: Sdf, voxel_size: f64, material: MaterialId) -> Result<Self> {
        ensure_valid!(
            voxel_size > 0.0 && voxel_size.is_finite(),
            "a field's voxel size must be above 0, not {voxel_size}"
        );
        Self::of_field(sdf, Some(voxel_size), material)
    }

    fn of_field(sdf: Sdf, voxel_size: Option<f64>, material: MaterialId) -> Result<Self> {
        sdf.mistake().map_or(Ok(()), |mistake| Err(Error::Invalid(mistake)))?;
        let field = Field { sdf, voxel_size, finish: Finish::default() };
        if let Some(excess) = field.excess() {
            return Err(Error::Invalid(format!("a voxelised field is {excess}")));
        }
        Ok(Self(Content::Figure(Arc::new(Figure::Field(field)), Some(material))))
    }

    /// The sides of its bounding box, before any scale. `None` for a scene file, whose parts move.
    pub fn size(&self) -> Option<DVec3> {
        let Content::Figure(figure, _) = &self.0 else { return None };
        Some(figure.bounds().size().max(DVec3::ZERO))
    }

    /// The point of its own space that stands at its object's position.
    pub(crate) fn pivot(&self) -> DVec3 {
        match &self.0 {
            Content::Figure(figure, _) if let Figure::Model(model) = &**figure => {
                Bounds::from(model.bounds).centre()
            }
            _ => DVec3::ZERO,
        }
    }

    /// Every figure that it may show.
    pub(crate) fn figures(&self) -> &[Arc<Figure>] {
        match &self.0 {
            Content::Figure(figure, _) => std::slice::from_ref(figure),
            Content::File(file) => &file.0.figures,
        }
    }

    pub(crate) fn file(&self) -> Option<&SceneFile> {
        if let Content::File(file) = &self.0 { Some(file) } else { None }
    }
}

impl From<SceneFile> for Geometry {
    fn from(file: SceneFile) -> Self {
        Self(Content::File(file))
    }
}

impl From<&Self> for Geometry {
    fn from(shared: &Self) -> Self {
        shared.clone()
    }
}

impl fmt::Debug for Geometry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Geometry").field("size", &self.size()).finish_non_exhaustive()
    }
}
