//! Endless terrain from a preset and a seed.

mod preset;

use glam::{DVec3, IVec2};
use noise::{NoiseFn, Perlin};

use crate::chunk::Chunk;
use crate::coords::{CHUNK_SIZE, ChunkKey, Viewpoint, VoxelBox};
use crate::error::Result;
use crate::material::{MaterialId, MaterialTable};
use crate::terrain::{HeightSample, HeightTile, Terrain, TileKey};

pub use preset::Preset;

/// Rises whenever the same preset and seed would give other voxels.
pub const GENERATOR_VERSION: u32 = 1;

/// The terrain of one preset and seed.
pub struct Generator {
    recipe: preset::Recipe,
    noise: Perlin,
    materials: [MaterialId; 3],
}

impl Generator {
    /// Looks the preset's materials up in `materials`, adding those that it lacks.
    pub fn new(preset: &Preset, seed: u64, materials: &mut MaterialTable) -> Result<Self> {
        let materials =
            [materials.resolve("grass")?, materials.resolve("stone")?, materials.resolve("water")?];
        Ok(Self { recipe: preset.recipe.clone(), noise: Perlin::new(seed as u32), materials })
    }

    fn height(&self, column: IVec2) -> f64 {
        let octave = |k: f64| self.noise.get((column.as_dvec2() * k / 1500.3).to_array()) / k;
        self.recipe.relief.unwrap_or(0.0) * [1.0, 3.1, 9.7, 29.3].map(octave).iter().sum::<f64>()
    }
}

impl Terrain for Generator {
    fn chunk(&self, key: ChunkKey) -> Chunk {
        let ([grass, stone, water], bounds) = (self.materials, key.bounds());
        let Some(relief) = self.recipe.relief else { return Chunk::AIR };
        let (step, sea) = (1 << key.lod, self.sea_level().unwrap_or(i32::MIN));
        let centre = (bounds.min + bounds.size() / 2).as_dvec3();
        let above = centre.y - self.height(IVec2::new(centre.x as i32, centre.z as i32));
        let margin = f64::from(step) * (17.0 + relief / 8.0);
        if above > margin {
            return if bounds.min.y < sea { Chunk::filled(water) } else { Chunk::AIR };
        } else if above < -margin {
            return Chunk::filled(stone);
        }
        let mut chunk = Chunk::AIR;
        let (voxels, area) = (chunk.voxels_mut(), (CHUNK_SIZE * CHUNK_SIZE) as usize);
        for index in 0..area {
            let foot = bounds.min + Chunk::position(index) * step;
            let top = self.height(IVec2::new(foot.x, foot.z)) as i32 - step / 2;
            for (layer, voxel) in voxels[index..].iter_mut().step_by(area).enumerate() {
                *voxel = match foot.y + layer as i32 * step {
                    y if y < top - step => stone,
                    y if y < top => grass,
                    y if y < sea => water,
                    _ => MaterialId::AIR,
                };
            }
        }
        chunk.compacted()
    }

    fn height_tile(&self, key: TileKey) -> HeightTile {
        Box::new(std::array::from_fn(|index| match self.recipe.relief {
            Some(_) => HeightSample::bare(self.height(key.column(index)) as f32, self.materials[0]),
            None => HeightSample::NOTHING,
        }))
    }

    fn sea_level(&self) -> Option<i32> {
        self.recipe.sea_level
    }

    fn bounds(&self) -> Option<VoxelBox> {
        self.recipe.relief.is_none().then_some(VoxelBox::EMPTY)
    }

    fn viewpoint(&self) -> Option<Viewpoint> {
        let position = DVec3::new(0.5, self.height(IVec2::ZERO).max(0.0) + 40.0, 0.5);
        let look_at = position + DVec3::new(100.0, -15.0, 60.0);
        self.recipe.relief.map(|_| Viewpoint { position, look_at })
    }
}
