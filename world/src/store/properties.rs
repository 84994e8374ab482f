//! What a world file holds besides chunks. A world is lost without it, so the file holds it twice.

use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::database::{Database, Transaction};
use super::file::THIRD_FORMAT;
use crate::compression::{compress, decompress};
use crate::coords::{Bookmark, Viewpoint, VoxelBox};
use crate::error::{Error, Result};
use crate::material::{Material, MaterialTable};

pub const PROPERTY_TABLES: [&str; 2] = ["properties", "spare_properties"];

/// The properties that are TOML text. Every world has each of them in both tables.
pub const TEXT_PROPERTIES: [&str; 3] = [TERRAIN, MATERIALS, STATE];
pub const TERRAIN: &str = "terrain";
const MATERIALS: &str = "materials";
const STATE: &str = "state";

const MAX_TEXT_BYTES: usize = 256 << 20;

fn checksum(name: &str, data: &[u8]) -> i64 {
    xxh3_64_with_seed(data, xxh3_64(name.as_bytes())).cast_signed()
}

impl Database {
    /// The bytes of a property in one table. One that is missing counts as damaged.
    pub fn property(&self, table: &str, name: &str) -> Result<Vec<u8>> {
        let select = format!("SELECT checksum, data FROM {table} WHERE name = ?1");
        let row =
            self.connection().query_row(&select, [name], |row| <(i64, Vec<u8>)>::try_from(row));
        match row.map_err(|error| self.explain(&error)) {
            Ok((stored, data)) if stored == checksum(name, &data) => Ok(data),
            Ok(_) | Err(Error::Damaged { .. }) => Err(self.lost(name)),
            Err(error) => Err(error),
        }
    }

    /// A TOML property, from whichever table has it whole.
    pub fn text_property<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        let [main, spare] = PROPERTY_TABLES;
        let data = self.property(main, name).or_else(|_| self.property(spare, name))?;
        let text = decompress(&data, MAX_TEXT_BYTES).ok_or_else(|| self.lost(name))?;
        toml::from_slice(&text).map_err(|_| self.lost(name))
    }

    fn lost(&self, name: &str) -> Error {
        Error::file(self.name(), format!("its {name} record is damaged: restore a backup"))
    }
}

impl Transaction<'_> {
    pub fn put_property(&self, table: &str, name: &str, data: &[u8]) -> Result<()> {
        let replace = format!("REPLACE INTO {table} VALUES (?1, ?2, ?3)");
        self.execute(&replace, (name, checksum(name, data), data))
    }

    pub fn put_text_property(&self, name: &str, value: &impl Serialize) -> Result<()> {
        let text = toml::to_string(value)
            .map_err(|error| Error::Invalid(format!("cannot store the {name}: {error}")))?;
        let data = compress(text.as_bytes());
        PROPERTY_TABLES.iter().try_for_each(|table| self.put_property(table, name, &data))
    }
}

/// The properties that change during a world's life.
#[derive(Clone)]
pub struct Properties {
    pub materials: Arc<MaterialTable>,
    pub state: State,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct State {
    /// A box around every voxel that differs from the terrain.
    pub extent: VoxelBox,
    /// The last camera.
    pub viewpoint: Option<Viewpoint>,
    #[serde(rename = "bookmark", default, skip_serializing_if = "Vec::is_empty")]
    pub bookmarks: Vec<Bookmark>,
}

/// Every material but air, in the order of its id.
#[derive(Serialize, Deserialize)]
struct MaterialList<M> {
    material: Vec<M>,
}

impl Properties {
    pub fn new(materials: MaterialTable) -> Self {
        Self {
            materials: Arc::new(materials),
            state: State { extent: VoxelBox::EMPTY, viewpoint: None, bookmarks: Vec::new() },
        }
    }

    pub fn read(database: &Database) -> Result<Self> {
        let mut materials = MaterialTable::air_only();
        let list: MaterialList<Material> = database.text_property(MATERIALS)?;
        for (index, material) in list.material.into_iter().enumerate() {
            if !materials.define(material).is_ok_and(|id| usize::from(id.0) == index + 1) {
                return Err(database.lost(MATERIALS));
            }
        }
        Ok(Self { materials: Arc::new(materials), state: database.text_property(STATE)? })
    }

    /// Writes what differs from `stored`.
    pub fn write(&self, transaction: &Transaction<'_>, stored: Option<&Self>) -> Result<()> {
        // An older farvox then asks for an update. It would call new keys of materials damage, and drop bookmarks.
        let need_third_format =
            || transaction.execute(&format!("PRAGMA user_version = {THIRD_FORMAT}"), []);
        if stored.is_none_or(|stored| stored.materials != self.materials) {
            if self.materials.iter().any(|(_, material)| material.has_newer_keys()) {
                need_third_format()?;
            }
            let material = self.materials.iter().skip(1).map(|(_, material)| material).collect();
            transaction.put_text_property(MATERIALS, &MaterialList { material })?;
        }
        if stored.is_none_or(|stored| stored.state != self.state) {
            if !self.state.bookmarks.is_empty() {
                need_third_format()?;
            }
            transaction.put_text_property(STATE, &self.state)?;
        }
        Ok(())
    }
}
