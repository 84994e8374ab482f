//! The tables and keys of a preset for generator 2. docs/generator-2.md explains each.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::Spanned;

use super::model::EmbeddedModel;
use super::site::Habitat;
use crate::material::Material;
use crate::terrain::generator::GeneratorVersion;
use crate::terrain::generator::preset::Layer;
use crate::terrain::generator::preset::recipe::{Climate, MaterialName, all_named, named};
use crate::terrain::generator::preset::values::*;
use crate::voxel_size::VoxelSize;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Recipe {
    pub generator: GeneratorVersion,
    pub voxel_size: Option<VoxelSize>,
    pub sea_level: Option<SeaLevel>,
    pub ground: Bedrock,
    pub layer: List<Layer>,
    pub climate: Climate,
    pub water: Option<Water>,
    pub surface: List<Surface>,
    pub plant: List<Plant>,
    pub scatter: List<Spanned<Scatter>>,
    pub trails: Option<Trails>,
    pub villages: Option<Villages>,
    pub caves: Option<Caves>,
    pub view: View,
    pub material: Vec<Spanned<Material>>,
    /// The models that `[[scatter]]` names, by their file's name.
    pub embedded: BTreeMap<String, Spanned<EmbeddedModel>>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct View {
    /// Whether the first view is to have the sea in it.
    pub sea: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Bedrock {
    pub height: Metres,
    pub beds: List<MaterialName, 1>,
    pub bed_height: BedHeight,
    pub sea: MaterialName,
}

impl Default for Bedrock {
    fn default() -> Self {
        Self {
            height: Metres(0.0),
            beds: all_named(&["stone"]),
            bed_height: BedHeight(1.8),
            sea: named("water"),
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Water {
    pub follows: LayerCount,
    pub spacing: StreamSpacing,
    pub spring: SpringDistance,
    pub width: RiverWidth,
    pub lakes: Share,
    pub material: MaterialName,
}

impl Default for Water {
    fn default() -> Self {
        Self {
            follows: LayerCount(64),
            spacing: StreamSpacing(400),
            spring: SpringDistance(3),
            width: RiverWidth(14.0),
            lakes: Share(0.1),
            material: named("water"),
        }
    }
}

/// The small-scale shape of a surface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Finish {
    #[default]
    Turf,
    Smooth,
    Stones,
    /// Bare rock, with the surface's material on some of its ledges.
    Ledges,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Surface {
    pub material: MaterialName,
    pub under: Option<MaterialName>,
    #[serde(default)]
    pub finish: Finish,
    #[serde(default, rename = "where")]
    pub habitat: Habitat,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plant {
    pub material: MaterialName,
    pub head: Option<MaterialName>,
    pub height: Option<Interval<PlantHeight>>,
    pub on: List<MaterialName, 1>,
    pub cover: Share,
    #[serde(default, rename = "where")]
    pub habitat: Habitat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Species {
    Oak,
    Birch,
    Pine,
    Acacia,
    Spruce,
    Palm,
    Cactus,
    Bush,
    Fern,
    Log,
    Boulder,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scatter {
    pub shape: Option<Species>,
    pub model: Option<Spanned<String>>,
    pub voxel_size: Option<VoxelSize>,
    pub density: DensePerHectare,
    pub height: Option<Interval<FineModelHeight>>,
    pub material: Option<MaterialName>,
    pub trunk: Option<MaterialName>,
    #[serde(default, rename = "where")]
    pub habitat: Habitat,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Trails {
    pub scale: Scale,
    pub material: MaterialName,
    #[serde(rename = "where")]
    pub habitat: Habitat,
}

impl Default for Trails {
    fn default() -> Self {
        Self { scale: Scale(420.0), material: named("road"), habitat: Habitat::default() }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Villages {
    pub spacing: VillageSpacing,
    pub houses: Interval<HouseCount>,
    pub walls: List<MaterialName, 1>,
    /// With none, roofs are flat.
    pub roofs: List<MaterialName>,
    pub shutters: List<MaterialName, 1>,
    pub timber: MaterialName,
    pub masonry: MaterialName,
    pub road: MaterialName,
    #[serde(rename = "where")]
    pub habitat: Habitat,
}

impl Default for Villages {
    fn default() -> Self {
        Self {
            spacing: VillageSpacing(1100),
            houses: Interval(HouseCount(7), HouseCount(14)),
            walls: all_named(&["plaster"]),
            roofs: all_named(&["roof-tiles", "slate", "thatch"]),
            shutters: all_named(&["planks"]),
            timber: named("wood"),
            masonry: named("cobblestone"),
            road: named("road"),
            habitat: Habitat::default(),
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Caves {
    pub spacing: CaveSpacing,
    pub crystals: List<MaterialName>,
    #[serde(rename = "where")]
    pub habitat: Habitat,
}

impl Default for Caves {
    fn default() -> Self {
        Self {
            spacing: CaveSpacing(520),
            crystals: all_named(&["crystal", "amethyst"]),
            habitat: Habitat::default(),
        }
    }
}
