//! Which chunks are resident around the camera, at which level of detail. It needs no device.
//!
//! Chunks come and go in groups: the eight children of one coarser chunk. A group is drawn in place of
//! its parent once it is whole, so what is not there yet shows as its coarser stand-in.

use farvox_world::{CHUNK_SIZE, ChunkKey, MaterialId, VoxelBox};
use glam::{DVec3, IVec3, UVec3};
use rustc_hash::FxHashMap;

use super::distance_to;
use super::grid::{GridPlacement, GridUpdate, MAX_LEVELS};
use super::lamps::Lamp;
use super::pack::PackedChunk;
use super::pool::{Placed, Pool, PoolSize};
use super::table::{Entry, Table, TableMirror};

/// A group stays until it is this much farther than where it was wanted, so that a camera that moves to
/// and fro loads nothing twice.
const KEEP_FACTOR: f64 = 1.06;
/// Full detail reaches at least about this many metres, whatever the budget.
pub const MIN_DETAIL: f64 = 8.0;
const SHRINK_FACTOR: f64 = 0.85;
/// Pools emptier than this have room for one step more of detail.
const GROW_BELOW_FULLNESS: f64 = 0.5;

/// A chunk that is ready to be placed.
pub struct Prepared {
    pub chunk: PackedChunk,
    pub lamps: Vec<Lamp>,
}

struct Resident {
    placed: Placed,
    solid_voxels: u32,
    lamps: Vec<Lamp>,
}

/// The pools have no room.
pub struct PoolFull;

#[derive(Clone, Copy, Debug)]
pub struct OctreeShape {
    pub levels: u8,
    /// How far full detail reaches. Each coarser level reaches twice as far.
    pub detail: f64,
    /// No level reaches farther than this.
    pub view_distance: f64,
}

impl OctreeShape {
    /// How many groups a level may keep on each side of the camera's own.
    fn groups_around(self) -> i32 {
        (self.detail.min(self.view_distance) * KEEP_FACTOR / f64::from(2 * CHUNK_SIZE)).ceil()
            as i32
    }

    /// The size of each level's table, border included.
    pub fn table_size(self) -> UVec3 {
        UVec3::splat(2 * (2 * self.groups_around() as u32 + 1) + 2)
    }
}

pub struct Octree {
    shape: OctreeShape,
    /// Less than the shape's while the pools are too small for that.
    detail: f64,
    /// More detail has not fitted at this centre, so trying it again would never end.
    has_shrunk_here: bool,
    centre: DVec3,
    /// By parent. The coarsest level's parents are never drawn.
    groups: FxHashMap<ChunkKey, Vec<Resident>>,
    pool: Pool,
    /// No longer wanted, but the GPU's tables may still point to them.
    retired: Vec<Placed>,
    mirrors: [TableMirror; MAX_LEVELS],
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
            mirrors: Default::default(),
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
        self.finest().map(|chunk| u64::from(chunk.solid_voxels)).sum()
    }

    pub fn lamps(&self) -> impl Iterator<Item = Lamp> {
        self.finest().flat_map(|chunk| chunk.lamps.iter().copied())
    }

    fn finest(&self) -> impl Iterator<Item = &Resident> {
        self.groups.iter().filter(|(parent, _)| parent.lod == 1).flat_map(|(_, group)| group)
    }

    /// Within this distance, the chunks of level `parent_lod` are replaced by their children.
    fn split_distance(&self, parent_lod: u8) -> f64 {
        (self.detail * f64::from(1 << (parent_lod - 1))).min(self.shape.view_distance)
    }

    /// A group's distance, as a share of the distance within which it is wanted.
    fn remoteness(&self, parent: ChunkKey) -> f64 {
        distance_to(parent.bounds(), self.centre) / self.split_distance(parent.lod)
    }

    /// The positions of the parents whose groups fit in the table of the level below them.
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

    /// Takes back one step of the detail that was given up, if there is room for it now.
    pub fn grow(&mut self) -> bool {
        let can_grow = self.detail < self.shape.detail
            && self.pool.fullness() < GROW_BELOW_FULLNESS
            && !self.has_shrunk_here;
        if can_grow {
            self.detail = (self.detail / SHRINK_FACTOR).min(self.shape.detail);
        }
        can_grow
    }

    /// Gives up some detail, which makes room at the next `publish`. False where there is none left.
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
        let evicted = remote.iter().filter_map(|parent| self.groups.remove(parent)).flatten();
        self.retired.extend(evicted.map(|chunk| chunk.placed));
    }

    /// The groups that are wanted and not resident, each with its distance as a share of its level's
    /// reach. No parent's is greater than its child's.
    pub fn missing(&self) -> impl Iterator<Item = (ChunkKey, f64)> {
        (1..=self.shape.levels)
            .flat_map(|lod| {
                self.parents_in_table(lod).iter().map(move |position| ChunkKey { lod, position })
            })
            .map(|parent| (parent, self.remoteness(parent)))
            .filter(|(parent, remoteness)| *remoteness < 1.0 && !self.groups.contains_key(parent))
    }

    /// Adds the children of `parent`, unless they are no longer wanted.
    pub fn insert(&mut self, parent: ChunkKey, children: &[Prepared]) -> Result<(), PoolFull> {
        if self.remoteness(parent) >= 1.0 || self.groups.contains_key(&parent) {
            return Ok(());
        }
        let group: Vec<Resident> = children.iter().map_while(|child| self.place(child)).collect();
        if group.len() < children.len() {
            self.retired.extend(group.into_iter().map(|chunk| chunk.placed));
            return Err(PoolFull);
        }
        self.groups.insert(parent, group);
        Ok(())
    }

    /// The resident chunks that touch `region`, at every level.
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
    pub fn replace(&mut self, key: ChunkKey, chunk: &Prepared) -> Result<(), PoolFull> {
        let Some(index) = key.parent().children().position(|child| child == key) else {
            return Ok(());
        };
        if self.groups.contains_key(&key.parent()) {
            let new = self.place(chunk).ok_or(PoolFull)?;
            let old = self
                .groups
                .get_mut(&key.parent())
                .map(|group| std::mem::replace(&mut group[index], new));
            self.retired.extend(old.map(|old| old.placed));
        }
        Ok(())
    }

    fn place(&mut self, Prepared { chunk, lamps }: &Prepared) -> Option<Resident> {
        Some(Resident {
            placed: self.pool.place(chunk)?,
            solid_voxels: chunk.solid_voxels(),
            lamps: lamps.clone(),
        })
    }

    /// The chunks placed so far, which no table points to yet.
    pub fn flush(&mut self) -> GridUpdate {
        GridUpdate { pool: self.pool.take_patches(), ..GridUpdate::default() }
    }

    /// All that the GPU needs to show what is resident now.
    pub fn publish(&mut self) -> GridUpdate {
        let mut update = self.flush();
        let mut tables: Vec<Table> = Vec::new();
        for lod in (0..self.shape.levels).rev() {
            tables.push(self.table(lod, tables.last()));
        }
        let mut placement =
            GridPlacement { corners: [IVec3::ZERO; MAX_LEVELS], bounds: self.bounds() };
        for (lod, table) in tables.into_iter().rev().enumerate() {
            placement.corners[lod] = table.corner();
            let first_z = lod as u32 * table.size().z;
            self.mirrors[lod].update(table, first_z, &mut update.table);
        }
        update.placement = Some(placement);
        self.retired.drain(..).for_each(|chunk| self.pool.free(chunk));
        update
    }

    /// A box around every chunk that is not all air, or else around the centre.
    fn bounds(&self) -> VoxelBox {
        let chunks = self.groups.iter().flat_map(|(parent, group)| parent.children().zip(group));
        let drawn = chunks.filter(|(key, chunk)| {
            !matches!(chunk.placed, Placed::Uniform(MaterialId::AIR))
                && !self.groups.contains_key(key)
        });
        let around_centre = VoxelBox::cell(self.centre.floor().as_ivec3());
        drawn.map(|(key, _)| key.bounds()).reduce(VoxelBox::union).unwrap_or(around_centre)
    }

    fn table(&self, lod: u8, coarser: Option<&Table>) -> Table {
        let parents = self.parents_in_table(lod + 1);
        let elsewhere = if coarser.is_some() { Entry::Coarser } else { Entry::Beyond };
        let mut table = Table::new(VoxelBox::new(2 * parents.min, 2 * parents.max), elsewhere);
        for parent in parents.iter().map(|position| ChunkKey { lod: lod + 1, position }) {
            match coarser.map_or(Entry::Finer, |coarser| coarser.get(parent.position)) {
                // Air is air at any level, so rays need no portal to cross it.
                Entry::Air => {
                    parent.children().for_each(|child| table.set(child.position, Entry::Air))
                }
                Entry::Finer => {
                    for (child, chunk) in
                        parent.children().zip(self.groups.get(&parent).into_iter().flatten())
                    {
                        let entry = match self.groups.contains_key(&child) {
                            false => self.pool.entry(&chunk.placed),
                            true if self.draws_nothing(child, chunk) => Entry::Air,
                            true => Entry::Finer,
                        };
                        table.set(child.position, entry);
                    }
                }
                _ => {}
            }
        }
        table
    }

    fn draws_nothing(&self, key: ChunkKey, chunk: &Resident) -> bool {
        match self.groups.get(&key) {
            Some(group) => {
                key.children().zip(group).all(|(child, chunk)| self.draws_nothing(child, chunk))
            }
            None => matches!(chunk.placed, Placed::Uniform(MaterialId::AIR)),
        }
    }
}
