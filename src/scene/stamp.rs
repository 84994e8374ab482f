//! Turns a scene's fields and models into voxels of its world.

use farvox_world::{Error, MaterialId, Result, VoxelBox, World};
use rustc_hash::FxHashMap;

use super::{Figure, Part, Scene};

impl Scene {
    /// Fills the voxels whose centres are in a field or a model, in the order of the objects, and gives
    /// the box that changed.
    #[doc(hidden)]
    pub fn stamp(&self) -> Result<VoxelBox> {
        if let Some(place) = self.custom_use() {
            return Err(Error::Invalid(format!(
                "{place} runs only on the GPU, so it cannot be stamped"
            )));
        } else if self.files().any(|file| file.0.is_endless()) {
            return Err(Error::Invalid(
                "a `scatter` has no end: give it an `area` to stamp it".to_owned(),
            ));
        }
        // All find their places first, or an object on the ground would stand on the one before it.
        let mut parts = Vec::new();
        self.visit_bodies(None, |_, part| parts.push(part))?;
        (parts.iter())
            .try_fold(VoxelBox::EMPTY, |all, part| Ok(all.union(stamp(part, &self.world)?)))
    }
}

fn stamp(part: &Part<'_>, world: &World) -> Result<VoxelBox> {
    let (bounds, size) = (part.bounds(), world.voxel_size());
    if bounds.is_empty() {
        return Ok(VoxelBox::EMPTY);
    } else if bounds.voxels(size).is_empty() {
        let place = bounds.centre();
        return Err(Error::Invalid(format!("the object at {place} is outside the world")));
    }
    let materials = match (&**part.figure, &part.material) {
        (Figure::Model(model), None) => &model.materials,
        (_, material) => material.as_slice(),
    };
    let ids: FxHashMap<MaterialId, MaterialId> = world.update_materials(|table| {
        let mut in_world = |id| part.file.map_or(Ok(id), |file| file.0.add_material(id, table));
        materials.iter().map(|&id| Ok((id, in_world(id)?))).collect()
    })?;
    // Subtracting first keeps the precision far from the origin.
    let (origin, to_own) = (part.to_world.translation, part.to_world.matrix3.inverse());
    world.paint(bounds.voxels(size), |voxel| {
        let point = to_own * (size.to_metres(voxel.as_dvec3() + 0.5) - origin);
        part.figure.material_at(point, part.material).map(|id| ids[&id])
    })
}
