//! Coarse chunks of an edited world. They start as the terrain's own, and change only where the
//! next finer `lod` differs from the terrain.
//!
//! A terrain makes each `lod` directly, and not by averaging the finer one. So downsampling all of
//! an edited chunk would leave a seam between it and its unedited neighbours.

use std::ops::Range;

use glam::{IVec3, USizeVec3};

use super::downsample::{Cell, downsample, downsample_finely};
use super::{Changed, Deriver};
use crate::chunk::{CHUNK_VOLUME, Chunk};
use crate::coords::ChunkKey;
use crate::error::Result;
use crate::material::{MaterialId, Solids};
use crate::rows::{ROW, Row, Rows};
use crate::voxel_size::VoxelSize;

const AIR: MaterialId = MaterialId::AIR;

/// Coarse voxels along each side of the part of a chunk that one child covers.
const OCTANT: usize = ROW / 2;

/// A terrain's coarse ground can be higher than its fine ground, and would then cover a pit or a
/// road that was made in the fine ground. So up to this many coarse voxels above a changed one are
/// cleared, if all eight of their finer voxels are air.
const CLEARED_ABOVE: usize = 2;

/// Whether two versions of a chunk differ so near its top that coarse voxels of the chunk above may
/// have to be cleared. See [`CLEARED_ABOVE`].
pub fn affects_chunk_above(before: &Chunk, after: &Chunk) -> bool {
    let (before, after) = (Rows::of(before), Rows::of(after));
    (ROW - 2 * CLEARED_ABOVE..ROW).any(|y| (0..ROW).any(|z| before.at(y, z) != after.at(y, z)))
}

/// The four rows of voxels in a row of coarse ones, in the order of a [`Cell`].
type CellRow<'a> = [&'a Row; 4];

fn cell_row<'a>(rows: &'a Rows<'_>, y: usize, z: usize) -> CellRow<'a> {
    let (y, z) = (2 * y, 2 * z);
    [rows.at(y, z), rows.at(y, z + 1), rows.at(y + 1, z), rows.at(y + 1, z + 1)]
}

fn cell(rows: CellRow<'_>, x: usize, solids: &Solids) -> Cell {
    let mut cell = [AIR; 8];
    for (index, voxel) in cell.iter_mut().enumerate() {
        *voxel = solids.of(MaterialId(rows[index / 2][2 * x + index % 2]));
    }
    cell
}

/// Splits a row of cells into runs, within which the cells repeat in both the edited and the
/// natural chunk, as do the terrain's `own` coarse voxels, so that each run is downsampled once. Most rows are one run.
fn runs(
    now: CellRow<'_>,
    natural: CellRow<'_>,
    own: &[u16],
) -> impl Iterator<Item = Range<usize>> + use<> {
    // Not zero where a voxel differs from the one at the same place in the next cell along X.
    let mut steps = [0_u16; ROW];
    for rows in [now, natural] {
        for row in rows {
            (0..ROW - 2).for_each(|x| steps[x] |= row[x] ^ row[x + 2]);
        }
    }
    let (mut steps, mut start) = (bytemuck::cast::<_, [u32; OCTANT]>(steps), 0);
    (0..OCTANT - 1).for_each(|x| steps[x] |= u32::from(own[x] ^ own[x + 1]));
    std::iter::from_fn(move || {
        let last = (start..OCTANT).find(|&x| steps[x] != 0 || x == OCTANT - 1)?;
        Some(std::mem::replace(&mut start, last + 1)..last + 1)
    })
}

impl Deriver<'_> {
    /// Works out afresh the parts of a coarse chunk whose bits are set in `octants`.
    pub(super) fn update_coarse(&self, key: ChunkKey, octants: u8) -> Result<Option<Changed>> {
        let natural = self.edited.terrain.natural(key)?;
        let before = self.edited.chunk(key)?;
        let mut after = before.clone();
        for (octant, child) in key.children().enumerate() {
            if octants >> octant & 1 == 1 {
                self.update_octant(child, &natural, after.voxels_mut())?;
            }
        }
        if after == before {
            return Ok(None);
        }
        self.batch.put(key.into(), self.edited.terrain.record(key, &after)?)?;
        Ok(Some(Changed {
            position: key.position,
            affects_above: affects_chunk_above(&before, &after),
        }))
    }

    fn update_octant(
        &self,
        child: ChunkKey,
        natural_parent: &Chunk,
        parent: &mut [MaterialId; CHUNK_VOLUME],
    ) -> Result<()> {
        // For each column, how many more coarse voxels are within `CLEARED_ABOVE` of a change
        // below.
        let mut to_clear = [[0; OCTANT]; OCTANT];

        // Changes at the top of the chunk underneath reach into this one. They matter only if that
        // chunk was edited, and the terrain has something here to clear.
        let under = ChunkKey { position: child.position - IVec3::Y, ..child };
        if natural_parent.uniform() != Some(AIR)
            && let Some(now) = self.edited.stored(under)?
        {
            self.sweep(
                under,
                &now,
                OCTANT - CLEARED_ABOVE..OCTANT,
                &mut to_clear,
                |_, _, _, _| {},
            )?;
        }

        let corner = octant_corner(child);
        let row_start = |y: usize, z: usize| ((corner.y + y) * ROW + corner.z + z) * ROW + corner.x;
        let coarse = Rows::of(natural_parent);
        for (y, z) in (0..OCTANT * OCTANT).map(|row| (row / OCTANT, row % OCTANT)) {
            let own = &coarse.at(corner.y + y, corner.z + z)[corner.x..][..OCTANT];
            parent[row_start(y, z)..][..OCTANT].copy_from_slice(bytemuck::cast_slice(own));
        }
        let set = |run: Range<usize>, y, z, material| parent[row_start(y, z)..][run].fill(material);
        self.sweep(child, &self.edited.chunk(child)?, 0..OCTANT, &mut to_clear, set)
    }

    /// Goes up through `layers` of the cells of the chunk at `key`, which is `now`. It calls `set`
    /// with the range of X, the Y, the Z and the material of each run of coarse voxels that is not
    /// the terrain's own. `to_clear` carries each column's count for [`CLEARED_ABOVE`] from one layer
    /// to the next.
    fn sweep(
        &self,
        key: ChunkKey,
        now: &Chunk,
        layers: Range<usize>,
        to_clear: &mut [[u8; OCTANT]; OCTANT],
        mut set: impl FnMut(Range<usize>, usize, usize, MaterialId),
    ) -> Result<()> {
        let (terrain, corner) = (self.edited.terrain, octant_corner(key));
        let is_fine = terrain.voxel_size != VoxelSize::METRE;
        // The rule for voxels of 1 m does not look at the terrain's coarse voxel.
        let coarse = if is_fine { terrain.natural(key.parent())? } else { Chunk::AIR };
        let natural = terrain.natural(key)?;
        let (now, natural, coarse) = (Rows::of(now), Rows::of(&natural), Rows::of(&coarse));
        for y in layers {
            for (z, to_clear) in to_clear.iter_mut().enumerate() {
                let (now, natural) = (cell_row(&now, y, z), cell_row(&natural, y, z));
                if *to_clear == [0; OCTANT] && now == natural {
                    continue;
                }
                let own = &coarse.at(corner.y + y, corner.z + z)[corner.x..][..OCTANT];
                for run in runs(now, natural, own) {
                    let now = cell(now, run.start, &self.solids);
                    let natural = cell(natural, run.start, &self.solids);
                    let voxel = (now != natural).then(|| match is_fine {
                        true => downsample_finely(now, natural, MaterialId(own[run.start])),
                        false => downsample(now, natural),
                    });
                    // In a fine world, a change that is too small to show uncovers nothing either.
                    if let Some(voxel) = voxel.filter(|voxel| voxel.is_some() || !is_fine) {
                        to_clear[run.clone()].fill(CLEARED_ABOVE as u8);
                        voxel.into_iter().for_each(|voxel| set(run.clone(), y, z, voxel));
                        continue;
                    }
                    for x in run {
                        if to_clear[x] > 0 && now == [AIR; 8] {
                            set(x..x + 1, y, z, AIR);
                        }
                        to_clear[x] = to_clear[x].saturating_sub(1);
                    }
                }
            }
        }
        Ok(())
    }
}

/// Where the part that a chunk covers starts in its parent.
fn octant_corner(child: ChunkKey) -> USizeVec3 {
    (child.position & 1).as_usizevec3() * OCTANT
}
