//! Voxels on their way from one place to another, or from a file into a world.

mod load;
mod turn;

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use glam::IVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::chunk::Chunk;
use crate::coords::{CHUNK_SHIFT, ChunkKey, VoxelBox, place};
use crate::error::{Error, Result};
use crate::material::{Material, MaterialId, MaterialTable, linear_to_srgb};
use crate::parallel;
use crate::world::World;

/// The most chunks that a clip may span, which is as many as one edit may touch.
const MAX_CHUNKS: u64 = 1 << 17;
/// The most of them that may hold more than one material: 1 GiB.
const MAX_MIXED_CHUNKS: usize = 1 << 14;

/// A box of voxels with their materials, to paste into any world. Clones share the voxels.
///
/// ```
/// use farvox_world::{Clip, VoxelBox, World, glam::IVec3};
///
/// let world = World::empty()?;
/// let beam = VoxelBox::new(IVec3::ZERO, IVec3::new(8, 1, 1));
/// world.fill(beam, world.material("planks")?)?;
///
/// let across = Clip::copy(&world, beam)?.turned(1);
/// assert_eq!(across.size(), IVec3::new(1, 1, 8));
/// across.paste(&world, IVec3::new(0, 1, 0))?;
/// assert_eq!(world.summary(None)?.voxels, 16);
/// # Ok::<(), farvox_world::Error>(())
/// ```
#[derive(Clone)]
pub struct Clip {
    source: Arc<Source>,
    /// Clockwise quarter turns as seen from above, from 0 to 3.
    quarters: u8,
    has_air: bool,
}

/// What was copied, in the coordinates and the ids of the world that it came from.
struct Source {
    region: VoxelBox,
    /// The chunks that `region` touches, by position, but for those that are all air.
    chunks: FxHashMap<IVec3, Chunk>,
    table: Arc<MaterialTable>,
    /// The materials within `region`, in order, without air.
    used: Vec<MaterialId>,
}

impl Clip {
    /// Copies a box of a world.
    ///
    /// It fails for a box that is empty, touches over 131,072 chunks, or would take over 1 GiB.
    pub fn copy(world: &World, region: VoxelBox) -> Result<Self> {
        let region = region.intersection(world.voxel_size().limits());
        let too_large = || {
            let IVec3 { x, y, z } = region.size();
            Error::Invalid(format!(
                "{x} × {y} × {z} voxels are too many to copy: the limits are {MAX_CHUNKS} chunks, and \
                 {MAX_MIXED_CHUNKS} of more than one material"
            ))
        };
        if region.is_empty() {
            return Err(Error::Invalid("there is nothing to copy in an empty box".to_owned()));
        } else if region.chunk_positions(0).volume() > MAX_CHUNKS {
            return Err(too_large());
        }
        let mixed = AtomicUsize::new(0);
        let read = parallel::try_map(&Vec::from_iter(region.chunks(0)), |&key| {
            let chunk = world.chunk(key)?.compacted();
            let used: FxHashSet<MaterialId> = match chunk.uniform() {
                Some(only) => [only].into_iter().collect(),
                None if mixed.fetch_add(1, Ordering::Relaxed) >= MAX_MIXED_CHUNKS => {
                    return Err(too_large());
                }
                None => region.intersection(key.bounds()).iter().map(|at| chunk.get(at)).collect(),
            };
            Ok((key.position, chunk, used))
        })?;
        let mut used = Vec::from_iter(read.iter().flat_map(|(.., used)| used).copied());
        used.retain(|&id| id != MaterialId::AIR);
        used.sort_unstable();
        used.dedup();
        let chunks = read.into_iter().map(|(position, chunk, _)| (position, chunk));
        let chunks = chunks.filter(|(_, chunk)| *chunk != Chunk::AIR).collect();
        let source = Source { region, chunks, table: world.materials(), used };
        Ok(Self { source: source.into(), quarters: 0, has_air: false })
    }

    /// Its sides in voxels, as it is turned.
    pub fn size(&self) -> IVec3 {
        let size = self.source.region.size();
        if self.quarters % 2 == 1 { IVec3::new(size.z, size.y, size.x) } else { size }
    }

    /// The same clip after so many more quarter turns, clockwise as seen from above. Stairs, doors and other
    /// shapes turn with it.
    #[must_use]
    pub fn turned(&self, quarters: i32) -> Self {
        Self { quarters: (self.quarters + quarters.rem_euclid(4) as u8) % 4, ..self.clone() }
    }

    /// The same clip with air that clears what it is pasted over, or else, as at first, leaves that as it is.
    #[must_use]
    pub fn with_air(&self, has_air: bool) -> Self {
        Self { has_air, ..self.clone() }
    }

    /// Lays it over `world` with its least corner at `corner`, as one step of undo. See [`World::fill`].
    ///
    /// Its materials are added to the world's. Where the world has one of the same name, that is used.
    pub fn paste(&self, world: &World, corner: IVec3) -> Result<VoxelBox> {
        let region = place(corner.as_i64vec3(), self.size(), world.voxel_size().limits())
            .map_err(Error::Invalid)?;
        let ids = self.ids_in(world, |material, table| table.adopt(material))?;
        world.paint(region, |voxel| {
            let id = self.get(voxel - corner);
            (self.has_air || id != MaterialId::AIR).then(|| ids[usize::from(id.0)])
        })
    }

    /// Its outer voxels, counted from its least corner, for a model that shows it before it is pasted. With a
    /// `step` above 1, each stands for a cube that is so many voxels wide.
    ///
    /// A material that `world` lacks is shown as a plain colour near its own, which is added to the world's.
    pub fn preview(&self, world: &World, step: i32) -> Result<Vec<(IVec3, MaterialId)>> {
        let ids = self.ids_in(world, |material, table| {
            // Sixteen levels a channel keep the colours that previews leave behind few.
            let near = material
                .albedo()
                .to_array()
                .map(|it| linear_to_srgb(it).saturating_add(8) / 17 * 17);
            table.find(&material.name).map_or_else(|| table.adopt(Material::plain(near)), Ok)
        })?;
        let step = step.max(1);
        let mut cells = FxHashMap::default();
        for (&position, chunk) in &self.source.chunks {
            let part = self.source.region.intersection(ChunkKey::new(position).bounds());
            let inside = VoxelBox::new(part.min + 1, part.max - 1);
            let is_solid = chunk.uniform().is_some();
            for first in VoxelBox::new(part.min, part.max.with_x(part.min.x + 1)).iter() {
                // Of a row through the middle of a solid chunk, only the two ends can be outer voxels.
                let stride = if is_solid && inside.contains(first + IVec3::X) {
                    part.size().x - 1
                } else {
                    1
                };
                let row =
                    (part.min.x..part.max.x).step_by(stride as usize).map(|x| first.with_x(x));
                for voxel in
                    row.filter(|&it| chunk.get(it) != MaterialId::AIR && self.is_outer(it, chunk))
                {
                    let cell = self.place_of(voxel - self.source.region.min) / step;
                    cells.insert(cell, ids[usize::from(chunk.get(voxel).0)]);
                }
            }
        }
        Ok(cells.into_iter().collect())
    }

    /// Whether a voxel of the source, which is in `chunk`, has air or the outside beside it.
    fn is_outer(&self, voxel: IVec3, chunk: &Chunk) -> bool {
        let steps = IVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]);
        steps.map(|step| voxel + step).any(|beside| {
            let is_same_chunk = beside >> CHUNK_SHIFT == voxel >> CHUNK_SHIFT;
            !self.source.region.contains(beside)
                || MaterialId::AIR
                    == if is_same_chunk { chunk.get(beside) } else { self.source.get(beside) }
        })
    }

    /// For each id of the source, the one in `world`, which `find` gives for a material as it is turned.
    fn ids_in(
        &self,
        world: &World,
        find: impl Fn(Material, &mut MaterialTable) -> Result<MaterialId>,
    ) -> Result<Vec<MaterialId>> {
        let Source { table: own, used, .. } = &*self.source;
        let mut ids = vec![MaterialId::AIR; own.iter().len()];
        world.update_materials(|table| {
            for (id, material) in used.iter().filter_map(|&id| Some((id, own.get(id)?))) {
                ids[usize::from(id.0)] = find(turn::material(material, self.quarters), table)?;
            }
            Ok(ids)
        })
    }

    /// Where an offset from the source's least corner is in the turned clip.
    fn place_of(&self, offset: IVec3) -> IVec3 {
        turn::offset(offset, self.source.region.size(), self.quarters)
    }

    /// The source's id at an offset from the least corner of the turned clip.
    fn get(&self, offset: IVec3) -> MaterialId {
        let unturned = turn::offset(offset, self.size(), (4 - self.quarters) % 4);
        self.source.get(self.source.region.min + unturned)
    }
}

impl Source {
    fn get(&self, voxel: IVec3) -> MaterialId {
        self.chunks.get(&(voxel >> CHUNK_SHIFT)).map_or(MaterialId::AIR, |chunk| chunk.get(voxel))
    }
}

impl fmt::Debug for Clip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Clip").field("size", &self.size()).finish_non_exhaustive()
    }
}
