//! Which materials count as solid at a distance.

use super::{MaterialId, MaterialTable};

/// What each material counts as in coarse voxels and heights: itself or, if its shape is thin, the air or
/// water around it. Otherwise a flower or a torch would become a cube eight metres wide.
pub struct Solids(Vec<MaterialId>);

impl Solids {
    pub fn new(materials: &MaterialTable) -> Self {
        let from_afar = materials.iter().map(|(id, material)| {
            match (material.shows_from_afar(), material.holds_water) {
                (true, _) => id,
                (false, true) => materials.held_water(),
                (false, false) => MaterialId::AIR,
            }
        });
        Self(from_afar.collect())
    }

    #[inline]
    pub fn of(&self, material: MaterialId) -> MaterialId {
        self.0.get(usize::from(material.0)).copied().unwrap_or(material)
    }
}
