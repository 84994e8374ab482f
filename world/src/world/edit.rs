//! Changing voxels. An edit is first worked out apart from the world, in a [`Draft`], so that
//! readers see all of it or none.

use std::sync::{Mutex, MutexGuard};

use glam::{DVec3, IVec2, IVec3};

use super::World;
use super::history::{History, Side, Step};
use super::sphere::Sphere;
use crate::chunk::{CHUNK_VOLUME, Chunk};
use crate::coords::{CHUNK_SIZE, ChunkKey, VoxelBox};
use crate::derived::{self, Changed, EditedChunks, affects_chunk_above};
use crate::error::{Error, Result};
use crate::material::{MaterialId, MaterialTable};
use crate::parallel;
use crate::rows::{ROW, Rows, highest_material};
use crate::store::{Batch, Changes, Record, RecordKey, Records, Store, column_after};
use crate::sync::lock;
use crate::voxel_size::VoxelSize;

/// The most chunks that one edit may touch: enough for a cube 1,600 voxels wide, which is 100 m of
/// the finest.
const MAX_EDIT_CHUNKS: u64 = 1 << 17;

/// The most memory that unsaved edits may take, packed.
const MAX_UNSAVED_BYTES: usize = 1 << 30;

/// When the edits of a world with no file take more memory than this, they move to its temporary
/// database.
const SPILL_BYTES: usize = 64 << 20;

impl World {
    /// Fills a box, as one step of undo, and returns the box of the voxels that changed.
    ///
    /// An edit that fails changes nothing. One that would touch more than 131,072 chunks is refused
    /// at once.
    pub fn fill(&self, region: VoxelBox, material: MaterialId) -> Result<VoxelBox> {
        self.start_edit(region)?.apply(|part, chunk| {
            let firsts = VoxelBox::new(part.min, part.max.with_x(part.min.x + 1)).iter();
            let rows = firsts.map(|first| VoxelBox::new(first, (first + 1).with_x(part.max.x)));
            match part.size() == IVec3::splat(CHUNK_SIZE) {
                true => *chunk = Chunk::filled(material),
                false => fill_rows(chunk, rows, material),
            }
        })
    }

    /// Fills the voxels whose centres are at most `radius` from `centre`. Both count in voxels. See
    /// [`World::fill`].
    pub fn fill_sphere(
        &self,
        centre: DVec3,
        radius: f64,
        material: MaterialId,
    ) -> Result<VoxelBox> {
        let sphere = Sphere::new(centre, radius, self.voxel_size())?;
        let editing = self.start_edit(sphere.bounds())?.only_where(|part| sphere.reaches(part));
        editing.apply(|part, chunk| {
            match part.size() == IVec3::splat(CHUNK_SIZE) && sphere.covers(part) {
                true => *chunk = Chunk::filled(material),
                false => fill_rows(chunk, sphere.rows(part), material),
            }
        })
    }

    /// Sets each voxel of `region` for which `brush` gives a material. See [`World::fill`].
    ///
    /// The brush runs on several threads. It may read the world, which it sees as it was before the
    /// edit, but must not edit it.
    pub fn paint(
        &self,
        region: VoxelBox,
        brush: impl Fn(IVec3) -> Option<MaterialId> + Sync,
    ) -> Result<VoxelBox> {
        self.start_edit(region)?.apply(|part, chunk| paint_chunk(chunk, part, &brush))
    }

    /// Takes back the last edit, saved or not, and returns the box that changed, or `None` if there
    /// is nothing to undo. History starts when the world is opened, and holds 256 MiB.
    pub fn undo(&self) -> Result<Option<VoxelBox>> {
        Ok(lock(&self.history).undo().map(|step| self.show(&step.before, step.changed)))
    }

    /// Makes the last undone edit again. See [`World::undo`].
    pub fn redo(&self) -> Result<Option<VoxelBox>> {
        Ok(lock(&self.history).redo().map(|step| self.show(&step.after, step.changed)))
    }

    fn show(&self, side: &Side, changed: VoxelBox) -> VoxelBox {
        self.store.apply(&side.records, side.extent);
        self.listeners.announce(changed);
        changed
    }

    /// Keeps other edits out until the one that it returns is applied or dropped.
    pub(super) fn start_edit(&self, region: VoxelBox) -> Result<Editing<'_>> {
        check_edit(region, self.voxel_size())?;
        let history = lock(&self.history);
        if self.store.pending_bytes() > SPILL_BYTES {
            self.store.spill()?;
        }
        // Sorted column by column, because chunks above one another share most of the work of
        // generating them.
        let mut keys: Vec<ChunkKey> = region.chunks(0).collect();
        keys.sort_unstable_by_key(|&key| RecordKey::from(key));
        Ok(Editing { world: self, history, region, keys })
    }
}

/// An edit that has the world to itself, and has changed nothing yet.
pub(super) struct Editing<'a> {
    world: &'a World,
    history: MutexGuard<'a, History>,
    region: VoxelBox,
    keys: Vec<ChunkKey>,
}

impl Editing<'_> {
    /// Leaves out the chunks whose part of the region is not `wanted`, so that they are never read.
    pub fn only_where(mut self, wanted: impl Fn(VoxelBox) -> bool) -> Self {
        self.keys.retain(|key| wanted(self.region.intersection(key.bounds())));
        self
    }

    /// Calls `change` for each chunk, with the part of the region that is in it.
    pub fn apply(self, change: impl Fn(VoxelBox, &mut Chunk) + Sync) -> Result<VoxelBox> {
        let Self { world, mut history, region, keys } = self;
        let draft = Draft::new(&world.store);
        let materials = world.materials();
        let edited = EditedChunks::new(&*world.store, &world.terrain, &materials);
        let outcomes = parallel::try_map(&keys, |&key| {
            let before = edited.chunk(key)?;
            let mut after = before.clone();
            change(region.intersection(key.bounds()), &mut after);
            let changed = difference(key, &before, &after);
            if changed.is_empty() {
                return Ok(None);
            }
            check_materials(&after, &world.materials())?;
            draft.put(key.into(), world.terrain.record(key, &after)?)?;
            let affects_above = affects_chunk_above(&before, &after);
            Ok(Some((Changed { position: key.position, affects_above }, changed)))
        })?;
        let (chunks, boxes): (Vec<_>, Vec<_>) = outcomes.into_iter().flatten().unzip();
        let Some(changed) = boxes.into_iter().reduce(VoxelBox::union) else {
            return Ok(VoxelBox::EMPTY);
        };
        derived::update(&draft, &world.terrain, &world.materials(), chunks)?;

        let step = draft.into_step(world.extent(), changed);
        world.show(&step.after, changed);
        history.push(step);
        Ok(changed)
    }
}

fn check_edit(region: VoxelBox, size: VoxelSize) -> Result<()> {
    let chunks = region.chunk_positions(0).volume();
    if chunks > MAX_EDIT_CHUNKS {
        return Err(Error::Invalid(format!(
            "the edit in {region} is too large: it touches {chunks} chunks, and the limit is \
             {MAX_EDIT_CHUNKS} (a cube about 1,600 voxels or {} m wide). Make it in parts",
            1600 / size.per_metre()
        )));
    }
    check_within_limits(region, size.limits()).map_err(|error| with_limits_in_metres(error, size))
}

pub(super) fn with_limits_in_metres(error: Error, size: VoxelSize) -> Error {
    let reach = size.limits().max / size.per_metre();
    Error::Invalid(format!(
        "{error} in voxels: {} km each way, and {} m up and down",
        reach.x / 1000,
        reach.y
    ))
}

pub(super) fn check_within_limits(region: VoxelBox, limits: VoxelBox) -> Result<()> {
    if region.is_empty() || region.intersection(limits) == region {
        return Ok(());
    }
    Err(past_the_limits(region, limits))
}

pub(super) fn past_the_limits(place: impl std::fmt::Display, limits: VoxelBox) -> Error {
    Error::Invalid(format!("{place} is not within the limits of the world, {limits}"))
}

pub(super) fn check_materials(chunk: &Chunk, materials: &MaterialTable) -> Result<()> {
    check_material(highest_material(chunk), materials)
}

pub(super) fn check_material(id: MaterialId, materials: &MaterialTable) -> Result<()> {
    let lacking = || Error::Invalid(format!("this world has no material {}", id.0));
    materials.get(id).map(drop).ok_or_else(lacking)
}

/// The voxels of a `row` along X that is within one chunk.
pub(super) fn row_mut(voxels: &mut [MaterialId; CHUNK_VOLUME], row: VoxelBox) -> &mut [MaterialId] {
    &mut voxels[Chunk::index(row.min)..][..(row.max.x - row.min.x) as usize]
}

fn fill_rows(chunk: &mut Chunk, rows: impl Iterator<Item = VoxelBox>, material: MaterialId) {
    if chunk.uniform() != Some(material) {
        let voxels = chunk.voxels_mut();
        rows.for_each(|row| row_mut(voxels, row).fill(material));
    }
}

fn paint_chunk(chunk: &mut Chunk, part: VoxelBox, brush: impl Fn(IVec3) -> Option<MaterialId>) {
    let voxels = chunk.voxels_mut();
    part.iter().for_each(|voxel| {
        if let Some(material) = brush(voxel) {
            voxels[Chunk::index(voxel)] = material;
        }
    });
}

/// The tight box of the voxels in which two versions of a full-detail chunk differ.
pub(super) fn difference(key: ChunkKey, before: &Chunk, after: &Chunk) -> VoxelBox {
    if before.voxels().is_none() && after.voxels().is_none() {
        return if before == after { VoxelBox::EMPTY } else { key.bounds() };
    }
    let (before, after) = (Rows::of(before), Rows::of(after));
    // For each axis and each position along it: not zero if any voxel in that slice differs.
    let mut along = [[0_u16; ROW]; 3];
    for (y, z) in (0..ROW * ROW).map(|row| (row / ROW, row % ROW)) {
        let (before, after) = (before.at(y, z), after.at(y, z));
        if before != after {
            (0..ROW).for_each(|x| along[0][x] |= before[x] ^ after[x]);
            (along[1][y], along[2][z]) = (1, 1);
        }
    }
    let first = along.map(|bits| bits.iter().position(|&bits| bits != 0).map_or(0, |n| n as i32));
    let end =
        along.map(|bits| bits.iter().rposition(|&bits| bits != 0).map_or(0, |n| n as i32 + 1));
    VoxelBox::new(key.bounds().min + IVec3::from(first), key.bounds().min + IVec3::from(end))
}

/// The records that an edit has replaced so far. Reads of any others fall through to the store.
struct Draft<'a> {
    store: &'a Store,
    drafted: Mutex<Drafted>,
}

#[derive(Default)]
struct Drafted {
    before: Changes,
    after: Changes,
    bytes: usize,
}

impl<'a> Draft<'a> {
    fn new(store: &'a Store) -> Self {
        Self { store, drafted: Mutex::default() }
    }

    fn into_step(self, extent: VoxelBox, changed: VoxelBox) -> Step {
        let Drafted { before, after, .. } = std::mem::take(&mut *lock(&self.drafted));
        Step {
            before: Side { records: before, extent },
            after: Side { records: after, extent: extent.union(changed) },
            changed,
        }
    }
}

impl Records for Draft<'_> {
    fn get(&self, key: RecordKey) -> Result<Option<Record>> {
        let drafted = lock(&self.drafted).after.get(&key).cloned();
        drafted.map_or_else(|| self.store.get(key), Ok)
    }

    fn column(&self, position: IVec2) -> Result<Vec<i32>> {
        let before = self.store.column(position)?;
        Ok(column_after(&lock(&self.drafted).after, position, before))
    }

    fn damaged(&self, key: RecordKey) -> Error {
        self.store.damaged(key)
    }
}

impl Batch for Draft<'_> {
    fn put(&self, key: RecordKey, record: Option<Record>) -> Result<()> {
        let before = self.store.get(key)?;
        let mut drafted = lock(&self.drafted);
        drafted.bytes += Record::footprint(&before) + Record::footprint(&record);
        if drafted.bytes + self.store.pending_bytes() > MAX_UNSAVED_BYTES {
            return Err(Error::Invalid(format!(
                "unsaved edits may take {} MiB, packed: save the world, or make the edit in parts",
                MAX_UNSAVED_BYTES >> 20
            )));
        }
        drafted.before.insert(key, before);
        drafted.after.insert(key, record);
        Ok(())
    }
}
