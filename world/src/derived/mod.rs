//! What makes edits show at a distance: coarse chunks and heights.
//!
//! Both are functions of the terrain and the full-detail chunks, whatever the order of the edits,
//! so they can always be rebuilt. Both are stored only where they differ from the terrain's own.

mod coarse;
mod heights;
mod layers;

use std::collections::BTreeMap;

use glam::{IVec3, Vec3Swizzles};

pub use coarse::affects_chunk_above;
pub use heights::apply_overrides;
pub use layers::{Ground, Layers};

use crate::coords::MAX_LOD;
use crate::error::Result;
use crate::material::{MaterialId, MaterialTable, Shape};
use crate::parallel;
use crate::store::Batch;
use crate::terrain::MAX_HEIGHT_LEVEL;

/// A chunk that has new voxels.
#[derive(Clone, Copy)]
pub struct Changed {
    pub position: IVec3,
    /// Whether the change may reach the coarse voxels of the chunk above.
    pub affects_above: bool,
}

/// Brings the coarse chunks and heights over the `changed` full-detail chunks up to date.
pub fn update(
    batch: &dyn Batch,
    ground: &Ground,
    materials: &MaterialTable,
    mut changed: Vec<Changed>,
) -> Result<()> {
    let layers = Layers::new(batch, ground, materials);
    let deriver = Deriver { batch, layers, solids: Solids::new(materials) };

    let mut tiles: Vec<_> = changed.iter().map(|chunk| chunk.position.xz()).collect();
    for level in 0..=MAX_HEIGHT_LEVEL {
        tiles.sort_unstable_by_key(|tile| tile.to_array());
        tiles.dedup();
        let parents = parallel::try_map(&tiles, |&position| {
            Ok(deriver.update_tile(level, position)?.then_some(position >> 1))
        })?;
        tiles = parents.into_iter().flatten().collect();
    }

    for lod in 1..=MAX_LOD {
        // For each parent, a bit for each stale child, in the order of `ChunkKey::children`.
        let mut stale = BTreeMap::<[i32; 3], u8>::new();
        for Changed { position, affects_above } in changed {
            for child in [position].into_iter().chain(affects_above.then_some(position + IVec3::Y))
            {
                let octant = (child & 1).dot(IVec3::new(1, 4, 2));
                *stale.entry((child >> 1_i32).xzy().to_array()).or_default() |= 1 << octant;
            }
        }
        let parents = parallel::try_map(&Vec::from_iter(stale), |&([x, z, y], octants)| {
            deriver.update_coarse(crate::ChunkKey { lod, position: IVec3::new(x, y, z) }, octants)
        })?;
        changed = parents.into_iter().flatten().collect();
    }
    Ok(())
}

struct Deriver<'a> {
    batch: &'a dyn Batch,
    layers: Layers<'a>,
    solids: Solids,
}

/// Each material as it counts from afar: a flower or a torch is air, not a cube eight metres wide.
struct Solids(Vec<MaterialId>);

impl Solids {
    fn new(materials: &MaterialTable) -> Self {
        let from_afar = materials.iter().map(|(id, material)| match material.shape {
            Shape::Cross | Shape::Post => MaterialId::AIR,
            _ => id,
        });
        Self(from_afar.collect())
    }

    fn of(&self, material: MaterialId) -> MaterialId {
        self.0.get(usize::from(material.0)).copied().unwrap_or(material)
    }
}
