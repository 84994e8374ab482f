//! Where a world's terrain comes from, and how its file says so.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::material::MaterialTable;
use crate::store::{
    CUSTOM_TERRAIN_FORMAT, Database, PROPERTY_TABLES, Store, TERRAIN, THIRD_FORMAT, Transaction,
};
use crate::terrain::AnyTerrain;
use crate::terrain::custom::{CustomTerrain, Sampler};
use crate::terrain::generator::{GeneratorVersion, Preset};
use crate::terrain::heightmap::HeightmapTerrain;
use crate::terrain::heightmap::blocks::{BlockKey, BlockStore};
use crate::voxel_size::VoxelSize;

/// The property that holds a heightmap's bytes. Unlike the others it has no spare copy, because of
/// its size.
const HEIGHTMAP: &str = "heightmap";

/// Each block of a landscape is a property too. They never change, so whichever database the world
/// has at the moment has them.
impl BlockStore for Store {
    fn packed(&self, key: BlockKey) -> Result<Vec<u8>> {
        self.database().property(PROPERTY_TABLES[0], &key.to_string())
    }

    fn name(&self) -> PathBuf {
        self.database().name().to_owned()
    }
}

/// A world's `terrain` property.
#[derive(Serialize, Deserialize)]
struct TerrainProperty {
    #[serde(flatten)]
    source: TerrainSource,
    /// Left out for 1 m, as in format 1.
    voxel_size: Option<VoxelSize>,
}

/// What a world's terrain is made from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum TerrainSource {
    /// The generator.
    Generated {
        /// The version of the generator, whose output never changes.
        generator_version: u32,
        /// As decimal text, since TOML's integers are signed.
        #[serde(with = "decimal")]
        seed: u64,
        /// The preset's name.
        preset_name: String,
        /// The preset's whole text.
        preset: String,
    },
    /// A heightmap that is kept in the file.
    Heightmap,
    /// Code outside this crate, which must be given again to open the world.
    Custom {
        /// What that code calls its terrain. A world whose terrain has no name cannot be saved.
        name: String,
        /// The version that it gives.
        version: u32,
    },
}

impl TerrainSource {
    /// The terrain of a benchmark scene or a test.
    pub(super) const NAMELESS: Self = Self::Custom { name: String::new(), version: 0 };

    pub(super) fn custom(terrain: &CustomTerrain) -> Self {
        Self::Custom { name: terrain.name().to_owned(), version: terrain.version() }
    }

    pub(super) fn generated(preset: &Preset, seed: u64) -> Self {
        Self::Generated {
            generator_version: preset.generator().number(),
            seed,
            preset_name: preset.name().to_owned(),
            preset: preset.text().to_owned(),
        }
    }

    /// The source of a saved world, and the size of its voxels.
    pub(super) fn read(database: &Database) -> Result<(Self, VoxelSize)> {
        let TerrainProperty { source, voxel_size } = database.text_property(TERRAIN)?;
        Ok((source, voxel_size.unwrap_or_default()))
    }

    /// Records the source of `terrain` in a new world's database.
    pub(super) fn write(&self, transaction: &Transaction<'_>, terrain: &AnyTerrain) -> Result<()> {
        let voxel_size = Some(terrain.voxel_size()).filter(|&size| size != VoxelSize::METRE);
        let heightmap = terrain.heightmap();
        // An older reader then asks for an update. Otherwise it would complain that the file does
        // not say what its terrain is, take the voxels for metres, or not know the land cover.
        let custom_format = matches!(self, Self::Custom { .. }).then_some(CUSTOM_TERRAIN_FORMAT);
        let is_new =
            voxel_size.is_some() || heightmap.is_some_and(HeightmapTerrain::needs_third_format);
        if let Some(format) = is_new.then_some(THIRD_FORMAT).or(custom_format) {
            transaction.execute(&format!("PRAGMA user_version = {format}"), [])?;
        }
        let property = TerrainProperty { source: self.clone(), voxel_size };
        transaction.put_text_property(TERRAIN, &property)?;
        let Some(heightmap) = heightmap else { return Ok(()) };
        transaction.put_property(PROPERTY_TABLES[0], HEIGHTMAP, &heightmap.to_bytes()?)?;
        let Some(blocks) = heightmap.blocks() else { return Ok(()) };
        blocks.keys().try_for_each(|key| {
            let packed = blocks.store.packed(key)?;
            transaction.put_property(PROPERTY_TABLES[0], &key.to_string(), &packed)
        })
    }

    /// Makes the terrain of a saved world again, with the `custom` terrain that the caller gave, if
    /// any. Materials that a custom terrain adds are added to `materials`.
    pub(super) fn restore(
        &self,
        store: &Arc<Store>,
        voxel_size: VoxelSize,
        custom: Option<&CustomTerrain>,
        materials: &mut MaterialTable,
    ) -> Result<AnyTerrain> {
        // The terrain finds its ids by name. It gets a copy of the table, so that a material which
        // it defines keeps the look that it was saved with.
        let copy = &mut materials.clone();
        let database = store.database();
        let refuse = |reason: String| Error::file(database.name(), reason);
        match (self, custom) {
            (Self::Custom { .. }, Some(terrain)) if *self == Self::custom(terrain) => {
                let sampler = Sampler::new(terrain, copy)?;
                if sampler.voxel_size() != voxel_size {
                    return Err(refuse(format!(
                        "its voxels are {voxel_size} m wide, but those of the terrain \"{}\" are {} m: \
                         give it the world's size with `CustomTerrain::with_voxel_size`",
                        terrain.name(),
                        sampler.voxel_size()
                    )));
                }
                let saved_count = materials.iter().len();
                for (_, added) in copy.iter().skip(saved_count) {
                    materials.define(added.clone())?;
                }
                Ok(AnyTerrain::Custom(Box::new(sampler)))
            }
            (Self::Custom { name, version }, _) => Err(Error::NeedsTerrain {
                path: database.name().to_owned(),
                name: name.clone(),
                version: *version,
                given: custom.map(|terrain| (terrain.name().to_owned(), terrain.version())),
            }),
            (_, Some(terrain)) => Err(refuse(format!(
                "it has a terrain of its own, and was not made on \"{}\": open it without that",
                terrain.name()
            ))),
            (Self::Generated { generator_version, seed, preset_name, preset }, None) => {
                GeneratorVersion::try_from(*generator_version)
                    .map_err(|unknown| refuse(unknown.to_string()))?;
                Preset::parse(preset_name, preset)
                    .and_then(|preset| preset.with_voxel_size(voxel_size))
                    .and_then(|preset| preset.terrain(*seed, copy))
                    .map(AnyTerrain::Infallible)
                    .map_err(|error| refuse(format!("its preset cannot be used: {error}")))
            }
            (Self::Heightmap, None) => {
                let bytes = database.property(PROPERTY_TABLES[0], HEIGHTMAP)?;
                HeightmapTerrain::from_bytes(&bytes, store.clone(), voxel_size, copy)
                    .map(|terrain| AnyTerrain::Heightmap(Box::new(terrain)))
                    .map_err(|error| refuse(format!("its heightmap cannot be used: {error}")))
            }
        }
    }
}

mod decimal {
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub fn serialize<S: Serializer>(number: &u64, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(number)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(D::Error::custom)
    }
}
