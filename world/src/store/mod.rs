//! Where a world's changes are kept: packed in memory until they are saved, then in SQLite.

mod database;
mod file;
mod pack;
mod properties;
mod record;
mod scan;
mod writer_lock;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, RwLock};

use glam::{IVec2, IVec3};

pub use database::{Database, Transaction};
pub use file::{CUSTOM_TERRAIN_FORMAT, THIRD_FORMAT, WorldFile, may_be_open};
pub use pack::{pack_chunk, unpack_chunk};
pub use properties::{PROPERTY_TABLES, Properties, TERRAIN};
pub use record::{Batch, Record, RecordKey, Records};
pub use scan::Table;
pub use writer_lock::WriterLock;

use crate::coords::VoxelBox;
use crate::error::{Error, Result};
use crate::sync::{lock, read, write};

/// Records to replace, or with `None` to remove.
pub type Changes = BTreeMap<RecordKey, Option<Record>>;

/// The stored chunks of a column, given those that were there before `changes`.
pub fn column_after(changes: &Changes, position: IVec2, before: Vec<i32>) -> Vec<i32> {
    let mut column = BTreeSet::from_iter(before);
    for (key, record) in changes.range(column_keys(position)) {
        if record.is_some() {
            column.insert(key.y)
        } else {
            column.remove(&key.y)
        };
    }
    column.into_iter().collect()
}

fn column_keys(position: IVec2) -> std::ops::RangeInclusive<RecordKey> {
    let key = |y| RecordKey { layer: 0, x: position.x, z: position.y, y };
    key(i32::MIN)..=key(i32::MAX)
}

/// A database, and the changes that it does not have yet.
///
/// A change leaves memory only after the database has committed it. A reader looks in memory first,
/// so it finds the change in one place or the other.
pub struct Store {
    current: RwLock<Current>,
    /// The properties as the database has them. Held for the length of a transaction.
    stored: Mutex<Properties>,
}

struct Current {
    database: Arc<Database>,
    pending: Changes,
    pending_bytes: usize,
    properties: Properties,
    /// How many edits there have been, and how many of those are saved in a file.
    edits: u64,
    saved_edits: u64,
}

/// What one transaction writes.
struct Snapshot {
    database: Arc<Database>,
    pending: Changes,
    properties: Properties,
    edits: u64,
}

impl Snapshot {
    fn write(&self, transaction: &Transaction<'_>, stored: &Properties) -> Result<()> {
        self.properties.write(transaction, Some(stored))?;
        self.pending.iter().try_for_each(|(&key, record)| transaction.put(key, record.clone()))
    }
}

impl Store {
    /// `properties` are those that `database` holds.
    pub fn new(database: Database, properties: Properties) -> Self {
        Self {
            stored: Mutex::new(properties.clone()),
            current: RwLock::new(Current {
                database: Arc::new(database),
                pending: Changes::new(),
                pending_bytes: 0,
                properties,
                edits: 0,
                saved_edits: 0,
            }),
        }
    }

    pub fn database(&self) -> Arc<Database> {
        Arc::clone(&read(&self.current).database)
    }

    pub fn path(&self) -> Option<PathBuf> {
        read(&self.current).database.file().map(|file| file.path.clone())
    }

    pub fn properties<T>(&self, look: impl FnOnce(&Properties) -> T) -> T {
        look(&read(&self.current).properties)
    }

    pub fn change_properties(&self, change: impl FnOnce(&mut Properties)) {
        change(&mut write(&self.current).properties);
    }

    /// The same for a change that is as well worth saving as one of voxels.
    pub fn edit_properties(&self, change: impl FnOnce(&mut Properties)) {
        let current = &mut *write(&self.current);
        change(&mut current.properties);
        current.edits += 1;
    }

    pub fn has_unsaved_edits(&self) -> bool {
        let current = read(&self.current);
        current.edits != current.saved_edits
    }

    /// The memory that the changes take which the database does not have.
    pub fn pending_bytes(&self) -> usize {
        read(&self.current).pending_bytes
    }

    /// Makes one edit visible, all at once.
    pub fn apply(&self, changes: &Changes, extent: VoxelBox) {
        let current = &mut *write(&self.current);
        for (&key, record) in changes {
            current.pending_bytes += Record::footprint(record);
            let replaced = current.pending.insert(key, record.clone());
            current.pending_bytes -= replaced.as_ref().map_or(0, Record::footprint);
        }
        current.properties.state.extent = extent;
        current.edits += 1;
    }

    /// Writes all that is pending in one transaction, and returns how many chunks that was.
    pub fn flush(&self) -> Result<usize> {
        self.flush_locked(&mut lock(&self.stored))
    }

    /// Frees memory in a world with no file, by writing what is pending to its temporary database.
    /// It does nothing while another transaction is under way.
    pub fn spill(&self) -> Result<()> {
        match self.stored.try_lock() {
            Ok(mut stored) if self.path().is_none() => self.flush_locked(&mut stored).map(drop),
            _ => Ok(()),
        }
    }

    fn flush_locked(&self, stored: &mut Properties) -> Result<usize> {
        let snapshot = self.snapshot();
        let transaction = snapshot.database.begin()?;
        snapshot.write(&transaction, stored)?;
        transaction.commit()?;
        Ok(self.settle(snapshot, stored))
    }

    /// Copies everything to a new file, and uses that from now on. Returns how many chunks were
    /// pending.
    pub fn move_to(&self, path: &Path) -> Result<usize> {
        let mut stored = lock(&self.stored);
        let snapshot = self.snapshot();
        let copy = snapshot.database.copy_to_new(path, |new| snapshot.write(new, &stored))?;
        write(&self.current).database = Arc::new(copy);
        Ok(self.settle(snapshot, &mut stored))
    }

    /// Writes what is pending, and then lets `work` write straight to the database in one
    /// transaction. `work` returns its result and the box that it changed. The caller must keep
    /// edits out meanwhile.
    pub fn transact<T>(
        &self,
        work: impl FnOnce(&Transaction<'_>) -> Result<(T, VoxelBox)>,
    ) -> Result<T> {
        let mut stored = lock(&self.stored);
        self.flush_locked(&mut stored)?;
        let database = self.database();
        let transaction = database.begin()?;
        let (result, changed) = work(&transaction)?;
        let mut properties = self.properties(Properties::clone);
        let extent = properties.state.extent.union(changed);
        properties.state.extent = extent;
        properties.write(&transaction, Some(&stored))?;
        transaction.commit()?;
        *stored = properties;
        self.change_properties(|properties| properties.state.extent = extent);
        Ok(result)
    }

    fn snapshot(&self) -> Snapshot {
        let current = read(&self.current);
        Snapshot {
            database: Arc::clone(&current.database),
            pending: current.pending.clone(),
            properties: current.properties.clone(),
            edits: current.edits,
        }
    }

    /// Forgets the changes that were written, but not those made since, and counts the chunks.
    fn settle(&self, written: Snapshot, stored: &mut Properties) -> usize {
        let current = &mut *write(&self.current);
        current.pending.retain(|key, record| written.pending.get(key) != Some(record));
        current.pending_bytes = current.pending.values().map(Record::footprint).sum();
        if current.database.file().is_some() {
            current.saved_edits = written.edits;
        }
        *stored = written.properties;
        written.pending.keys().filter(|key| !key.is_derived()).count()
    }

    /// The position of every full-detail chunk that differs from the terrain.
    pub fn chunk_positions(&self) -> Result<Vec<IVec3>> {
        let Snapshot { database, pending, .. } = self.snapshot();
        let mut positions = database.chunk_positions()?;
        positions.retain(|&position| {
            !pending.contains_key(&crate::coords::ChunkKey::new(position).into())
        });
        let added = pending.iter().filter(|(key, record)| !key.is_derived() && record.is_some());
        positions.extend(added.map(|(key, _)| key.position()));
        Ok(positions)
    }
}

impl Records for Store {
    fn get(&self, key: RecordKey) -> Result<Option<Record>> {
        let current = read(&self.current);
        if let Some(record) = current.pending.get(&key) {
            return Ok(record.clone());
        }
        let database = Arc::clone(&current.database);
        drop(current);
        database.records().get(key)
    }

    fn column(&self, position: IVec2) -> Result<Vec<i32>> {
        let current = read(&self.current);
        let pending = current.pending.range(column_keys(position));
        let pending: Changes = pending.map(|(&key, record)| (key, record.clone())).collect();
        let database = Arc::clone(&current.database);
        drop(current);
        Ok(column_after(&pending, position, database.records().column(position)?))
    }

    fn damaged(&self, key: RecordKey) -> Error {
        self.database().records().damaged(key)
    }
}
