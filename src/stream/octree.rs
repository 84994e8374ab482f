//! Which chunks are resident around the camera, at which level of detail. It needs no device.
//!
//! Chunks come and go in groups: the eight children of one coarser chunk. A group is drawn in place of
//! its parent once it is whole, so what is not there yet shows as its coarser stand-in.

use farvox_world::{CHUNK_SIZE, ChunkKey, VoxelBox};
use glam::{DVec3, UVec3};
use rustc_hash::FxHashMap;

use super::distance_to;
use super::grid::GridUpdate;
use super::lamps::Lamp;
use super::lod_tables::{GroupEntries, Tables};
use super::pool::{Placed, Pool, PoolSize};
use super::prepare::PreparedChunk;

/// A group is loaded within its split distance, and kept out to this multiple of it, so that a camera that
/// moves to and fro loads nothing twice.
const KEEP_FACTOR: f64 = 1.06;
/// Full detail reaches at least about this many voxels, whatever the budget.
pub const MIN_DETAIL: f64 = 8.0;
/// Each time the pools overflow, the reach of every LOD is multiplied by this.
const SHRINK_FACTOR: f64 = 0.85;
/// Pools that are less full than this have room to undo one shrink.
const GROW_BELOW_FULLNESS: f64 = 0.5;

struct ResidentChunk {
    placed: Placed,
    solid_voxels: u32,
    lamps: Vec<Lamp>,
}

/// The pools have no room.
pub struct PoolFull;

#[derive(Clone, Copy, Debug)]
pub struct OctreeShape {
    pub lods: u8,
    /// How far full detail reaches, in voxels. Each coarser LOD reaches twice as far.
    pub detail: f64,
    /// No LOD reaches farther than this many voxels.
    pub view_distance: f64,
}

impl OctreeShape {
    /// How many groups a LOD may keep on each side of the one that the camera is in.
    fn groups_around(self) -> i32 {
        (self.detail.min(self.view_distance) * KEEP_FACTOR / f64::from(2 * CHUNK_SIZE)).ceil()
            as i32
    }

    /// The size of each LOD's table in chunks, border included.
    pub fn table_size(self) -> UVec3 {
        UVec3::splat(2 * (2 * self.groups_around() as u32 + 1) + 2)
    }
}

pub struct Octree {
    shape: OctreeShape,
    /// How far full detail reaches now. It is less than `shape.detail` while the pools are too small for
    /// that.
    detail: f64,
    /// Whether the pools have overflowed at this centre. Growing here would only overflow them again,
    /// forever.
    has_shrunk_here: bool,
    centre: DVec3,
    /// The resident groups, by their parent. The parents of the coarsest LOD's groups are only keys, and are
    /// never drawn.
    groups: FxHashMap<ChunkKey, Vec<ResidentChunk>>,
    pool: Pool,
    /// Chunks that are no longer wanted. They keep their room while the GPU's tables may still point to them.
    retired: Vec<Placed>,
    entries: GroupEntries,
    /// The tables as the GPU will have them once every queued upload has arrived.
    tables: Tables,
    /// The tables that a worker is building, if one is.
    building: Option<Building>,
    /// How many builds of the tables have been started. It tells the latest from those that were given up.
    builds: u64,
    has_new_lamps: bool,
}

/// A build of the tables that is under way, and what remains to be done when it ends.
struct Building {
    number: u64,
    /// How many chunks had been retired when it started. The new tables do not point to those, so they can
    /// then be freed.
    retired: usize,
    /// The regions that have been edited since it started, which must be patched into the new tables.
    edits: Vec<VoxelBox>,
}

/// A copy of everything that is needed to build the tables anew. Building is slow, so it is done with no lock
/// held, while edits go on patching the old tables.
pub struct TableJob {
    number: u64,
    entries: GroupEntries,
    interiors: Vec<VoxelBox>,
    last: Tables,
}

pub struct BuiltTables {
    number: u64,
    tables: Tables,
}

impl TableJob {
    pub fn run(self) -> BuiltTables {
        BuiltTables {
            number: self.number,
            tables: self.entries.tables(&self.interiors, &self.last),
        }
    }
}

impl Octree {
    pub fn new(shape: OctreeShape, pool: PoolSize, centre: DVec3) -> Self {
        Self {
            shape,
            detail: shape.detail,
            has_shrunk_here: false,
            centre,
            groups: FxHashMap::default(),
            pool: Pool::new(pool),
            retired: Vec::new(),
            entries: GroupEntries::default(),
            tables: Tables::default(),
            building: None,
            builds: 0,
            has_new_lamps: false,
        }
    }

    pub fn detail(&self) -> f64 {
        self.detail
    }

    pub fn pool(&self) -> &Pool {
        &self.pool
    }

    /// The solid voxels that are resident at full detail.
    pub fn solid_voxels(&self) -> u64 {
        let finest = self.groups.iter().filter(|(parent, _)| parent.lod == 1);
        finest.flat_map(|(_, group)| group).map(|chunk| u64::from(chunk.solid_voxels)).sum()
    }

    /// The lamps of the chunks that are drawn, and not replaced by their children.
    pub fn lamps(&self) -> impl Iterator<Item = Lamp> {
        let chunks = self.groups.iter().flat_map(|(parent, group)| parent.children().zip(group));
        let drawn =
            chunks.filter(|(key, chunk)| !chunk.lamps.is_empty() && !self.groups.contains_key(key));
        drawn.flat_map(|(_, chunk)| chunk.lamps.iter().copied())
    }

    /// Within this many voxels, the chunks of `parent_lod` are replaced by their children.
    fn split_distance(&self, parent_lod: u8) -> f64 {
        (self.detail * f64::from(1 << (parent_lod - 1))).min(self.shape.view_distance)
    }

    /// A group's distance, as a share of the distance within which it is wanted.
    fn remoteness(&self, parent: ChunkKey) -> f64 {
        distance_to(parent.bounds(), self.centre) / self.split_distance(parent.lod)
    }

    /// The positions of the chunks of `parent_lod` whose children fit in the next finer LOD's table.
    fn parents_in_table(&self, parent_lod: u8) -> VoxelBox {
        let middle = ChunkKey::containing(self.centre.floor().as_ivec3(), parent_lod).position;
        VoxelBox::new(middle - self.shape.groups_around(), middle + self.shape.groups_around() + 1)
    }

    /// Drops what the camera has left behind.
    pub fn move_to(&mut self, centre: DVec3) {
        self.has_shrunk_here &= centre == self.centre;
        self.centre = centre;
        self.evict_beyond(KEEP_FACTOR);
    }

    /// Undoes one shrink if the pools have room for that now, and says whether it did.
    pub fn grow(&mut self) -> bool {
        let can_grow = self.detail < self.shape.detail
            && self.pool.fullness() < GROW_BELOW_FULLNESS
            && !self.has_shrunk_here;
        if can_grow {
            self.detail = (self.detail / SHRINK_FACTOR).min(self.shape.detail);
        }
        can_grow
    }

    /// Shortens every LOD's reach, which frees room once the next tables are finished. Returns false if the
    /// reach is at its minimum already.
    pub fn shrink(&mut self) -> bool {
        let can_shrink = self.detail > MIN_DETAIL;
        if can_shrink {
            self.detail *= SHRINK_FACTOR;
            self.has_shrunk_here = true;
            self.evict_beyond(1.0);
        }
        can_shrink
    }

    fn evict_beyond(&mut self, remoteness: f64) {
        let remote: Vec<ChunkKey> = self
            .groups
            .keys()
            .copied()
            .filter(|&parent| self.remoteness(parent) >= remoteness)
            .collect();
        remote.iter().for_each(|parent| _ = self.entries.0.remove(parent));
        let evicted = remote.iter().filter_map(|parent| self.groups.remove(parent)).flatten();
        self.retired.extend(evicted.map(|chunk| chunk.placed));
    }

    /// The parents of the groups that are wanted and not resident, each with its remoteness. A group is never
    /// more remote than the finer groups within it.
    pub fn missing(&self) -> impl Iterator<Item = (ChunkKey, f64)> {
        (1..=self.shape.lods)
            .flat_map(|lod| {
                self.parents_in_table(lod).iter().map(move |position| ChunkKey { lod, position })
            })
            .map(|parent| (parent, self.remoteness(parent)))
            .filter(|(parent, remoteness)| *remoteness < 1.0 && !self.groups.contains_key(parent))
    }

    /// Adds the children of `parent`, unless they are no longer wanted.
    pub fn insert(&mut self, parent: ChunkKey, children: &[PreparedChunk]) -> Result<(), PoolFull> {
        if self.remoteness(parent) >= 1.0 || self.groups.contains_key(&parent) {
            return Ok(());
        }
        let group: Vec<ResidentChunk> =
            children.iter().map_while(|child| self.place(child)).collect();
        if group.len() < children.len() {
            self.retired.extend(group.into_iter().map(|chunk| chunk.placed));
            return Err(PoolFull);
        }
        self.entries.0.insert(parent, std::array::from_fn(|at| self.pool.entry(&group[at].placed)));
        self.groups.insert(parent, group);
        Ok(())
    }

    /// The resident chunks that touch `region`, at every LOD.
    pub fn resident_in(&self, region: VoxelBox) -> Vec<ChunkKey> {
        let touches = |key: &ChunkKey| !key.bounds().intersection(region).is_empty();
        self.groups
            .keys()
            .copied()
            .filter(touches)
            .flat_map(ChunkKey::children)
            .filter(touches)
            .collect()
    }

    /// Replaces one chunk, if it is resident.
    pub fn replace(&mut self, key: ChunkKey, chunk: &PreparedChunk) -> Result<(), PoolFull> {
        let Some(index) = key.parent().children().position(|child| child == key) else {
            return Ok(());
        };
        if self.groups.contains_key(&key.parent()) {
            let new = self.place(chunk).ok_or(PoolFull)?;
            let entry = self.pool.entry(&new.placed);
            self.entries.0.entry(key.parent()).and_modify(|group| group[index] = entry);
            self.groups.entry(key.parent()).and_modify(|group| {
                let old = std::mem::replace(&mut group[index], new);
                self.has_new_lamps |= old.lamps != chunk.lamps;
                self.retired.push(old.placed);
            });
        }
        Ok(())
    }

    /// Whether replacing a chunk has changed any lamps since the last call.
    pub fn take_new_lamps(&mut self) -> bool {
        std::mem::take(&mut self.has_new_lamps)
    }

    fn place(&mut self, PreparedChunk { chunk, lamps }: &PreparedChunk) -> Option<ResidentChunk> {
        Some(ResidentChunk {
            placed: self.pool.place(chunk)?,
            solid_voxels: chunk.solid_voxels(),
            lamps: lamps.clone(),
        })
    }

    /// Takes the upload of the chunks that have been placed since the last call. No table on the GPU points
    /// to them yet.
    pub fn flush(&mut self) -> GridUpdate {
        GridUpdate { pool: self.pool.take_patches(), ..GridUpdate::default() }
    }

    /// Patches the tables for the chunks that have been replaced in `region`, and returns the upload.
    pub fn show_edit(&mut self, region: VoxelBox) -> GridUpdate {
        let mut update = self.flush();
        self.entries.edit(&mut self.tables, region, &mut update);
        self.building.iter_mut().for_each(|building| building.edits.push(region));
        update
    }

    pub fn is_building_tables(&self) -> bool {
        self.building.is_some()
    }

    /// Starts a build of tables for what is resident now. Any earlier build is given up.
    pub fn start_tables(&mut self) -> TableJob {
        self.builds += 1;
        let (number, retired) = (self.builds, self.retired.len());
        self.building = Some(Building { number, retired, edits: Vec::new() });
        let (entries, last) = (self.entries.clone(), self.tables.clone());
        TableJob { number, entries, interiors: self.interiors(), last }
    }

    /// The chunk positions that each LOD's table should cover, around the current centre.
    fn interiors(&self) -> Vec<VoxelBox> {
        let parents = (1..=self.shape.lods).map(|lod| self.parents_in_table(lod));
        parents.map(|parents| VoxelBox::new(2 * parents.min, 2 * parents.max)).collect()
    }

    /// Switches to new tables and returns their upload, or `None` if their build has been given up.
    pub fn finish_tables(&mut self, built: BuiltTables) -> Option<GridUpdate> {
        let BuiltTables { number, mut tables } = built;
        let building = self.building.take_if(|building| building.number == number)?;
        for region in building.edits {
            self.entries.edit(&mut tables, region, &mut GridUpdate::default());
        }
        let mut update = self.flush();
        tables.send_in_place_of(&self.tables, &mut update);
        self.tables = tables;
        self.retired.drain(..building.retired).for_each(|chunk| self.pool.free(chunk));
        Some(update)
    }
}

#[cfg(test)]
mod tests {
    use farvox_world::{MaterialId, Preset, World};
    use glam::{IVec3, UVec2};

    use super::*;
    use crate::stream::PackedChunk;

    #[test]
    fn patched_tables_draw_what_new_ones_would_even_where_an_edit_overtakes_them() {
        let world = World::generate(&Preset::load("flat").unwrap(), 0).unwrap();
        let prepare = |key| PreparedChunk {
            chunk: PackedChunk::new(&world.chunk(key).unwrap()),
            lamps: Vec::new(),
        };
        let pool = PoolSize {
            slots: UVec3::splat(12),
            slot_texels: UVec3::splat(8),
            records: UVec2::splat(1024),
        };
        let mut octree = Octree::new(
            OctreeShape { lods: 3, detail: 60.0, view_distance: 1e4 },
            pool,
            DVec3::ZERO,
        );
        for (parent, _) in octree.missing().collect::<Vec<_>>() {
            assert!(octree.insert(parent, &Vec::from_iter(parent.children().map(prepare))).is_ok());
        }
        let first = octree.start_tables().run();
        octree.finish_tables(first).unwrap();

        // Places in the sky at each LOD, where a finer table only copies a coarser one's air, and one under
        // the ground.
        let places = [[5, 40, 5], [70, 80, -70], [-150, 140, 30], [31, 95, 31], [9, -50, 9]]
            .map(IVec3::from);
        for (round, place) in places.into_iter().chain(places).enumerate() {
            let overtaken = (round % 2 == 0).then(|| octree.start_tables());
            let material = if (round < places.len()) == (place.y > 0) {
                MaterialId(1)
            } else {
                MaterialId::AIR
            };
            let region = world.fill(VoxelBox::new(place, place + 2), material).unwrap();
            assert!(!region.is_empty());
            for key in octree.resident_in(region) {
                assert!(octree.replace(key, &prepare(key)).is_ok());
            }
            octree.show_edit(region);
            let interiors = octree.interiors();
            let wanted = octree.entries.tables(&interiors, &Tables::default());
            octree.tables.assert_draw_as(&wanted);
            if let Some(job) = overtaken {
                octree.finish_tables(job.run()).unwrap();
                octree.tables.assert_draw_as(&wanted);
            }
        }

        let rebuilt = octree.start_tables().run();
        let bounds = octree.finish_tables(rebuilt).unwrap().placement.unwrap().bounds;
        assert!(bounds.contains(places[2]), "the heights may still have what was removed there");

        let given_up = octree.start_tables();
        octree.start_tables();
        assert!(octree.finish_tables(given_up.run()).is_none() && octree.is_building_tables());
    }
}
