//! Builds and patches the chunk tables of all LODs, which say which resident chunk is drawn where.

use std::sync::Arc;

use farvox_world::{ChunkKey, VoxelBox};
use glam::IVec3;
use rustc_hash::FxHashMap;

use super::grid::{GridPlacement, GridUpdate, MAX_LODS};
use super::table::{Entry, Table, TableEdit};

/// The table entries that the eight chunks of each resident group have when they are drawn, by the group's
/// parent. It is cheap to copy, so that tables can be built from it while no lock is held.
#[derive(Clone, Default)]
pub struct GroupEntries(pub FxHashMap<ChunkKey, [Entry; 8]>);

/// The table of each LOD, finest first. Clones share a table until one of them changes it.
#[derive(Clone, Default)]
pub struct Tables {
    lods: Vec<Arc<Table>>,
    /// A box around every chunk that is drawn.
    bounds: Option<VoxelBox>,
    /// Whether an edit has come since the tables last moved.
    is_edited: bool,
}

impl GroupEntries {
    /// Builds a table for each box of chunk positions in `interiors`. The empty boxes in `last` are reused
    /// where they still hold.
    pub fn tables(&self, interiors: &[VoxelBox], last: &Tables) -> Tables {
        let blank = |(lod, &interior): (usize, &VoxelBox)| {
            Arc::new(Table::new(interior, elsewhere(lod, interiors.len())))
        };
        // Past the bounds, rays go straight to the height field, which is later to show an edit. If the
        // bounds shrank at once, it would draw what has just been removed.
        let is_edited = last.is_edited
            && last.lods.iter().map(|table| table.interior()).eq(interiors.iter().copied());
        let mut tables = Tables {
            lods: interiors.iter().enumerate().map(blank).collect(),
            bounds: last.bounds.filter(|_| is_edited),
            is_edited,
        };
        self.enter(&mut tables, VoxelBox::EMPTY, &mut |_, _, _| {});
        for (lod, table) in tables.lods.iter_mut().enumerate() {
            Arc::make_mut(table).find_boxes(last.lods.get(lod).map(Arc::as_ref));
        }
        tables
    }

    /// Brings the entries that touch `region` up to date, and adds the changes to `update`. Other entries
    /// stay as they are, however old.
    pub fn edit(&self, tables: &mut Tables, region: VoxelBox, update: &mut GridUpdate) {
        tables.is_edited = true;
        let mut edits: Vec<_> = tables.lods.iter().map(|table| TableEdit::new(table)).collect();
        self.enter(tables, region, &mut |key, was_air, entry| {
            edits[usize::from(key.lod)].note(key.position, was_air, entry);
        });
        for ((lod, table), edit) in (0..).zip(&mut tables.lods).zip(edits) {
            if edit.has_changes() {
                let first_z = lod * table.size().z;
                edit.finish(Arc::make_mut(table), first_z, &mut update.table);
            }
        }
        update.placement = Some(tables.placement());
    }

    /// Walks the octree from each root that touches `region`, or from every root if `region` is empty.
    fn enter(&self, tables: &mut Tables, region: VoxelBox, on_change: &mut OnChange<'_>) {
        let (lod, Some(coarsest)) = (tables.lods.len() as u8, tables.lods.last()) else {
            return;
        };
        let all = VoxelBox::new(coarsest.interior().min >> 1, coarsest.interior().max >> 1);
        let roots =
            if region.is_empty() { all } else { all.intersection(region.chunk_positions(lod)) };
        for position in roots.iter() {
            self.descend(tables, ChunkKey { lod, position }, Entry::Finer, region, on_change);
        }
    }

    /// Sets the entries of the children of `parent` to match `parent_entry`, and recurses into each child
    /// whose entry has changed or that touches `region`.
    fn descend(
        &self,
        tables: &mut Tables,
        parent: ChunkKey,
        parent_entry: Entry,
        region: VoxelBox,
        on_change: &mut OnChange<'_>,
    ) {
        if !tables.has_children_of(parent) {
            return;
        }
        let lod = usize::from(parent.lod - 1);
        let group = self.0.get(&parent).filter(|_| parent_entry == Entry::Finer);
        for (index, child) in parent.children().enumerate() {
            let entry = match group {
                Some(group) => self.drawn_entry(tables, child, group[index]),
                // Air is air at every LOD, so rays need no portal to cross it.
                None if parent_entry == Entry::Air => Entry::Air,
                None => elsewhere(lod, tables.lods.len()),
            };
            let table = &mut tables.lods[lod];
            let is_changed = !table.has(child.position, entry);
            if is_changed {
                on_change(child, table.has(child.position, Entry::Air), entry);
                Arc::make_mut(table).set(child.position, entry);
                if matches!(entry, Entry::Solid(_) | Entry::Pooled { .. }) {
                    tables.bounds = Some(
                        tables.bounds.map_or(child.bounds(), |so_far| so_far.union(child.bounds())),
                    );
                }
            }
            if is_changed || !child.bounds().intersection(region).is_empty() {
                self.descend(tables, child, entry, region, on_change);
            }
        }
    }

    /// The entry of a resident chunk. It is `own`, unless the chunk's children are drawn in its place.
    fn drawn_entry(&self, tables: &Tables, key: ChunkKey, own: Entry) -> Entry {
        match tables.has_children_of(key) && self.0.contains_key(&key) {
            false => own,
            true if self.draws_nothing(key, own) => Entry::Air,
            true => Entry::Finer,
        }
    }

    fn draws_nothing(&self, key: ChunkKey, own: Entry) -> bool {
        self.0.get(&key).map_or(own == Entry::Air, |group| {
            key.children().zip(group).all(|(child, &own)| self.draws_nothing(child, own))
        })
    }
}

/// Called for each entry that changes, with the chunk, whether it was air, and its new entry.
type OnChange<'a> = dyn FnMut(ChunkKey, bool, Entry) + 'a;

/// The portal for a place that `lod` does not draw.
fn elsewhere(lod: usize, lods: usize) -> Entry {
    if lod + 1 < lods { Entry::Coarser } else { Entry::Beyond }
}

impl Tables {
    fn has_children_of(&self, parent: ChunkKey) -> bool {
        let table = parent.lod.checked_sub(1).map(|lod| &self.lods[usize::from(lod)]);
        table.is_some_and(|table| table.interior().contains(2 * parent.position))
    }

    fn placement(&self) -> GridPlacement {
        let corner =
            |lod| self.lods.get(lod).map_or(IVec3::ZERO, |table: &Arc<Table>| table.corner());
        // With nothing to draw, the bounds may be any one voxel inside the tables.
        let middle = (self.lods[0].interior().min + self.lods[0].interior().max) / 2;
        GridPlacement {
            corners: std::array::from_fn::<_, MAX_LODS, _>(corner),
            bounds: self.bounds.unwrap_or(VoxelBox::cell(ChunkKey::new(middle).bounds().min)),
        }
    }

    #[cfg(test)]
    pub fn assert_draw_as(&self, other: &Self) {
        self.lods.iter().zip(&other.lods).for_each(|(ours, theirs)| ours.assert_draws_as(theirs));
        assert_eq!(self.bounds.unwrap().union(other.bounds.unwrap()), self.bounds.unwrap());
    }

    /// Adds to `update` the patches that turn the GPU's tables from `old` into these.
    pub fn send_in_place_of(&self, old: &Self, update: &mut GridUpdate) {
        for (lod, table) in self.lods.iter().enumerate() {
            let old = old.lods.get(lod).map(Arc::as_ref);
            table.send_in_place_of(old, lod as u32 * table.size().z, &mut update.table);
        }
        update.placement = Some(self.placement());
    }
}
