//! The materials of the land cover.

use crate::error::Result;
use crate::material::{Material, MaterialId, MaterialTable, Textures};

pub struct Palette {
    pub grass: MaterialId,
    pub lush_grass: MaterialId,
    pub pasture: MaterialId,
    pub hay: MaterialId,
    pub straw: MaterialId,
    pub ploughland: MaterialId,
    /// The mean of the fields, for distances at which they cannot be told apart.
    pub farmland: MaterialId,
    pub forest_floor: MaterialId,
    pub heath: MaterialId,
    pub alpine_turf: MaterialId,
    pub scree: MaterialId,
    pub stone: MaterialId,
    pub rock: MaterialId,
    pub snow: MaterialId,
    pub sand: MaterialId,
    pub gravel: MaterialId,
    soil: MaterialId,
}

impl Palette {
    /// Adds those that `materials` lacks.
    pub fn new(materials: &mut MaterialTable) -> Result<Self> {
        let mut own = |name: &str, colour: u32, texture: &str| {
            let [_, colour @ ..] = colour.to_be_bytes();
            let textures = Textures { all: Some(texture.to_owned()), ..Textures::default() };
            materials.adopt(Material { name: name.to_owned(), textures, ..Material::plain(colour) })
        };
        Ok(Self {
            lush_grass: own("lush-grass", 0x527a36, "grass")?,
            pasture: own("pasture", 0x6e8c42, "grass")?,
            hay: own("hay", 0x8a9650, "grass")?,
            straw: own("straw", 0xa6a060, "grass")?,
            ploughland: own("ploughland", 0x7e744c, "soil")?,
            farmland: own("farmland", 0x768c46, "grass")?,
            heath: own("heath", 0x5e6c3e, "grass")?,
            alpine_turf: own("alpine-turf", 0x7c8450, "grass")?,
            scree: own("scree", 0x928d84, "gravel")?,
            grass: materials.resolve("grass")?,
            forest_floor: materials.resolve("forest-floor")?,
            stone: materials.resolve("stone")?,
            rock: materials.resolve("rock")?,
            snow: materials.resolve("snow")?,
            sand: materials.resolve("sand")?,
            gravel: materials.resolve("gravel")?,
            soil: materials.resolve("soil")?,
        })
    }

    /// What lies between `surface` and the stone.
    pub fn beneath(&self, surface: MaterialId) -> MaterialId {
        let bare = [self.scree, self.stone, self.rock, self.snow, self.sand, self.gravel];
        if bare.contains(&surface) { surface } else { self.soil }
    }
}
