//! What the ground of a heightmap of version 1 is made of, where it has no colour map.

use glam::{DVec2, IVec2, Vec2};

use super::layout::Layout;
use crate::error::Result;
use crate::material::{MaterialId, MaterialTable};

/// The built-in materials that a heightmap uses.
pub struct GroundMaterials {
    grass: MaterialId,
    dry_grass: MaterialId,
    forest: MaterialId,
    sand: MaterialId,
    gravel: MaterialId,
    snow: MaterialId,
    rock: MaterialId,
    soil: MaterialId,
    pub stone: MaterialId,
    pub water: MaterialId,
}

impl GroundMaterials {
    pub fn new(materials: &mut MaterialTable) -> Result<Self> {
        Ok(Self {
            grass: materials.resolve("grass")?,
            dry_grass: materials.resolve("dry-grass")?,
            forest: materials.resolve("forest-floor")?,
            sand: materials.resolve("sand")?,
            gravel: materials.resolve("gravel")?,
            snow: materials.resolve("snow")?,
            rock: materials.resolve("rock")?,
            soil: materials.resolve("soil")?,
            stone: materials.resolve("stone")?,
            water: materials.resolve("water")?,
        })
    }

    /// The surface at a `column` of the map. `slope` is rise over run.
    pub fn surface(&self, layout: &Layout, column: IVec2, height: f32, slope: f32) -> MaterialId {
        let slope = slope / layout.exaggeration;
        // Noise is added to every threshold, so that borders between materials do not follow
        // contour lines.
        let patches = 0.65 * noise(column, 8) + 0.35 * noise(column, 5);
        let fray = 0.7 * patches + 0.3 * noise(column, 2);
        let relief = layout.snow_line - layout.lowland;
        let altitude = (height - layout.lowland) / relief + 0.09 * fray;
        let steepness = slope + 0.16 * fray;
        let above_sea = layout.sea_level.map_or(f32::INFINITY, |sea| height - sea as f32);
        match () {
            _ if above_sea < 1.5 + fray && steepness < 0.5 => self.sand,
            _ if altitude > 1.0 && steepness < 0.75 + (altitude - 1.0) => self.snow,
            _ if steepness > 1.05 - 0.3 * altitude.min(1.0) || above_sea < 0.0 => self.rock,
            _ if altitude > 0.88 && steepness < 0.35 => self.gravel,
            _ if altitude > 0.88 || steepness > 0.95 - 0.35 * altitude => self.stone,
            _ if altitude > 0.76 => self.dry_grass,
            _ if altitude < 0.62 && slope + 0.4 * fray > 0.24 => self.forest,
            _ => self.grass,
        }
    }

    /// What lies just under `surface`.
    pub fn beneath(&self, surface: MaterialId) -> MaterialId {
        let is_turf = [self.grass, self.dry_grass, self.forest].contains(&surface);
        if is_turf { self.soil } else { surface }
    }
}

/// Two numbers from -1 to 1 that depend on `cell` alone.
fn hash(cell: IVec2) -> Vec2 {
    let bits = (cell.x as u64) << 32 | u64::from(cell.y as u32);
    let bits = xxhash_rust::xxh3::xxh3_64(&bits.to_le_bytes());
    Vec2::new((bits as i16).into(), ((bits >> 16) as i16).into()) / 32768.0
}

/// A shift of under half a pixel, which blends a colour map's pixels into each other.
pub fn dither(column: IVec2) -> DVec2 {
    hash(column).as_dvec2() * 0.49
}

/// Smooth value noise from -1 to 1, with features 2^`shift` metres wide.
fn noise(column: IVec2, shift: i32) -> f32 {
    let cell = column >> shift;
    let t = (column - (cell << shift)).as_vec2() / (1 << shift) as f32;
    let t = t * t * (3.0 - 2.0 * t);
    let corner = |x, y| hash(cell + IVec2::new(x, y) + shift * 4099).x;
    let row = |y| corner(0, y) * (1.0 - t.x) + corner(1, y) * t.x;
    row(0) * (1.0 - t.y) + row(1) * t.y
}
