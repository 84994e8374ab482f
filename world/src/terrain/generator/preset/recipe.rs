//! The tables and keys of a preset file. docs/presets.md explains each.

use serde::Deserialize;
use toml::Spanned;

use super::layer::Layer;
use super::values::*;
use crate::material::Material;
use crate::terrain::generator::GeneratorVersion;

/// A material's name or `#rrggbb`, with its place in the file.
pub type MaterialName = Spanned<String>;

pub fn named(name: &str) -> MaterialName {
    Spanned::new(0..0, name.to_owned())
}

pub fn all_named<const LEAST: usize>(names: &[&str]) -> List<MaterialName, LEAST> {
    List(names.iter().copied().map(named).collect())
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Recipe {
    pub generator: GeneratorVersion,
    pub empty: bool,
    pub sea_level: Option<SeaLevel>,
    pub ground: BaseGround,
    pub layer: List<Layer>,
    pub cliffs: Option<Cliffs>,
    pub climate: Climate,
    pub surface: List<Surface>,
    pub scatter: List<Scatter>,
    pub plant: List<Plant>,
    pub caves: Option<Caves>,
    pub villages: Option<Villages>,
    pub view: View,
    pub material: Vec<Spanned<Material>>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BaseGround {
    pub height: Metres,
    pub rock: MaterialName,
    pub strata: List<MaterialName>,
    pub stratum_height: Length,
    pub sea: MaterialName,
}

impl Default for BaseGround {
    fn default() -> Self {
        Self {
            height: Metres(0.0),
            rock: named("stone"),
            strata: List::default(),
            stratum_height: Length(8.0),
            sea: named("water"),
        }
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Cliffs {
    pub slope: Factor,
    pub reach: CliffReach,
    pub scale: Scale,
}

impl Default for Cliffs {
    fn default() -> Self {
        Self { slope: Factor(1.2), reach: CliffReach(4.0), scale: Scale(22.0) }
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Climate {
    pub scale: Scale,
    pub temperature: Interval<Celsius>,
    pub lapse: Factor,
    pub forest_scale: Scale,
    pub patch_scale: Scale,
    pub fray: Share,
}

impl Default for Climate {
    fn default() -> Self {
        Self {
            scale: Scale(12_000.0),
            temperature: Interval(Celsius(10.0), Celsius(20.0)),
            lapse: Factor(10.0),
            forest_scale: Scale(900.0),
            patch_scale: Scale(260.0),
            fray: Share(0.5),
        }
    }
}

/// A `where` table: the places that a rule applies to.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Habitat {
    pub height: Interval<f32>,
    pub slope: Interval<f32>,
    pub temperature: Interval<f32>,
    pub moisture: Interval<f32>,
    pub forest: Interval<f32>,
    pub patch: Interval<f32>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Surface {
    pub material: MaterialName,
    pub under: Option<MaterialName>,
    pub depth: Option<SoilDepth>,
    #[serde(default, rename = "where")]
    pub habitat: Habitat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ScatterShape {
    Oak,
    Birch,
    Spruce,
    Pine,
    Palm,
    Acacia,
    Cactus,
    Bush,
    Boulder,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scatter {
    pub shape: ScatterShape,
    pub density: PerHectare,
    pub height: Option<Interval<ModelHeight>>,
    pub material: Option<MaterialName>,
    pub trunk: Option<MaterialName>,
    #[serde(default, rename = "where")]
    pub habitat: Habitat,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plant {
    pub material: MaterialName,
    pub on: List<MaterialName, 1>,
    pub cover: Share,
    #[serde(default, rename = "where")]
    pub habitat: Habitat,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Caves {
    pub spacing: CaveSpacing,
    pub depth: CaveDepth,
    pub length: CaveLength,
    pub tunnel_radius: TunnelRadius,
    pub cavern_radius: CavernRadius,
    pub skylights: Share,
    pub crystals: List<MaterialName>,
    pub pools: List<MaterialName>,
    pub floor: MaterialName,
    pub moss: MaterialName,
    #[serde(rename = "where")]
    pub habitat: Habitat,
}

impl Default for Caves {
    fn default() -> Self {
        Self {
            spacing: CaveSpacing(420),
            depth: CaveDepth(60.0),
            length: CaveLength(260.0),
            tunnel_radius: TunnelRadius(3.8),
            cavern_radius: CavernRadius(17.0),
            skylights: Share(0.15),
            crystals: all_named(&["crystal", "amethyst"]),
            pools: all_named(&["water"]),
            floor: named("moss"),
            moss: named("glow-moss"),
            habitat: Habitat::default(),
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Villages {
    pub spacing: VillageSpacing,
    pub radius: VillageRadius,
    pub walls: List<MaterialName, 1>,
    pub roofs: List<MaterialName, 1>,
    pub fields: List<MaterialName>,
    pub road: MaterialName,
    pub masonry: MaterialName,
    #[serde(rename = "where")]
    pub habitat: Habitat,
}

impl Default for Villages {
    fn default() -> Self {
        Self {
            spacing: VillageSpacing(1800),
            radius: VillageRadius(85.0),
            walls: all_named(&["plaster", "plaster", "brick", "planks"]),
            roofs: all_named(&["roof-tiles", "roof-tiles", "slate", "thatch"]),
            fields: all_named(&["wheat", "wheat", "soil", "dry-grass"]),
            road: named("road"),
            masonry: named("cobblestone"),
            habitat: Habitat::default(),
        }
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct View {
    pub subject: ViewTarget,
    pub height: Length,
}

impl Default for View {
    fn default() -> Self {
        Self { subject: ViewTarget::Vista, height: Length(40.0) }
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ViewTarget {
    Vista,
    Village,
    Cavern,
}
