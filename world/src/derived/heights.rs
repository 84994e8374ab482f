//! Heights: for each level, the samples in which edits override the terrain's.

use glam::{IVec2, IVec3};

use super::Deriver;
use crate::coords::{CHUNK_SHIFT, CHUNK_SIZE, ChunkKey};
use crate::error::Result;
use crate::material::MaterialId;
use crate::store::{Record, Records, compress, decompress};
use crate::terrain::{HeightSample, HeightTile, NO_GROUND, TILE_SIZE, TileKey};

const SAMPLES: usize = (TILE_SIZE * TILE_SIZE) as usize;

/// A flag, the ground, the relief and the material.
const SAMPLE_BYTES: usize = 1 + 4 + 4 + 2;

/// How many chunks of terrain under the lowest edit are searched for the floor of a pit.
const FLOOR_SEARCH: i32 = 8;

/// A column whose surface an edit has moved or repainted.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Override {
    ground: f32,
    /// How far `ground` is above the terrain's, where the edit is.
    relief: f32,
    material: MaterialId,
}

type Overrides = Vec<Option<Override>>;

fn pack(overrides: &Overrides) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(SAMPLES * SAMPLE_BYTES);
    for sample in overrides {
        bytes.push(sample.is_some().into());
        if let Some(Override { ground, relief, material }) = sample {
            bytes.extend(ground.to_le_bytes());
            bytes.extend(relief.to_le_bytes());
            bytes.extend(material.0.to_le_bytes());
        }
    }
    compress(&bytes)
}

fn unpack(data: &[u8]) -> Option<Overrides> {
    fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
        bytes.split_off(..N)?.try_into().ok()
    }
    let bytes = decompress(data, SAMPLES * SAMPLE_BYTES)?;
    let rest = &mut bytes.as_slice();
    let samples = (0..SAMPLES).map(|_| match take(rest)? {
        [0] => Some(None),
        _ => Some(Some(Override {
            ground: f32::from_le_bytes(take(rest)?),
            relief: f32::from_le_bytes(take(rest)?),
            material: MaterialId(u16::from_le_bytes(take(rest)?)),
        })),
    });
    samples.collect()
}

fn read(records: &dyn Records, key: TileKey) -> Result<Option<Overrides>> {
    let record = records.get(key.into())?;
    record
        .map(|record| unpack(record.data()).ok_or_else(|| records.damaged(key.into())))
        .transpose()
}

/// Turns the terrain's tile into the world's.
pub fn apply_overrides(records: &dyn Records, key: TileKey, tile: &mut HeightTile) -> Result<()> {
    for (sample, edited) in tile.iter_mut().zip(read(records, key)?.unwrap_or_default()) {
        if let Some(Override { ground, relief, material }) = edited {
            // The edit may stand down the slope from this sample: a wall must not make a dent.
            let ground = match key.level {
                0 => ground,
                _ if relief >= 0.0 => ground.max(sample.ground),
                _ => ground.min(sample.ground),
            };
            *sample = HeightSample::bare(ground, material);
        }
    }
    Ok(())
}

/// The override for a sample `spacing` metres wide, from the four in it.
///
/// What is narrower than a sample stays while it is tall or deep enough to be seen at the distance
/// of such samples. So a tower shows from afar, and one block does not repaint a hillside.
fn coarsen(finer: [Option<Override>; 4], spacing: f32) -> Option<Override> {
    let edited = finer.into_iter().flatten();
    let by_relief = |a: &Override, b: &Override| a.relief.total_cmp(&b.relief);
    let tower = edited.clone().max_by(by_relief).filter(|top| top.relief >= spacing / 4.0);
    let broad = edited.clone().next().filter(|_| edited.clone().count() > 2);
    let pit = edited.min_by(by_relief).filter(|floor| -floor.relief >= spacing / 2.0);
    tower.or(broad).or(pit)
}

impl Deriver<'_> {
    /// Works out one tile afresh, and says whether it changed.
    pub(super) fn update_tile(&self, level: u8, position: IVec2) -> Result<bool> {
        let key = TileKey { level, position };
        let overrides = if level == 0 { self.survey(key)? } else { self.merge_finer(key)? };
        let is_edited = overrides.iter().any(Option::is_some);
        let record = is_edited.then(|| Record::new(key.into(), &pack(&overrides)));
        let changed = record != self.batch.get(key.into())?;
        if changed {
            self.batch.put(key.into(), record)?;
        }
        Ok(changed)
    }

    fn merge_finer(&self, key: TileKey) -> Result<Overrides> {
        const QUARTERS: [IVec2; 4] = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE];
        const HALF: i32 = TILE_SIZE / 2;
        let index = |sample: IVec2| (sample.x + sample.y * TILE_SIZE) as usize;
        let mut merged = vec![None; SAMPLES];
        for quarter in QUARTERS {
            let finer = TileKey { level: key.level - 1, position: key.position * 2 + quarter };
            let Some(finer) = read(self.batch, finer)? else { continue };
            for sample in (0..HALF * HALF).map(|n| IVec2::new(n % HALF, n / HALF)) {
                let four = QUARTERS.map(|offset| finer[index(sample * 2 + offset)]);
                merged[index(quarter * HALF + sample)] = coarsen(four, (1 << key.level) as f32);
            }
        }
        Ok(merged)
    }

    /// Looks down each column of voxels for the first that is built, or that is ground. Trees and
    /// the sea are passed through, since the terrain's heights leave them out too.
    fn survey(&self, key: TileKey) -> Result<Overrides> {
        let mut overrides = vec![None; SAMPLES];
        let mut stored = self.batch.column(key.position)?;
        let Some(&lowest_stored) = stored.first() else { return Ok(overrides) };
        let terrain = self.layers.ground.terrain.height_tile(key);
        let mut open: Vec<usize> = (0..SAMPLES).collect();
        let mut above = i32::MAX;

        while !open.is_empty() {
            // Between stored chunks, only those that hold the ground of an open column matter.
            let highest_ground = open.iter().map(|&i| terrain[i].ground).fold(NO_GROUND, f32::max);
            let in_ground = Some((highest_ground as i32 >> CHUNK_SHIFT).min(above - 1))
                .filter(|&y| highest_ground > NO_GROUND && y >= lowest_stored - FLOOR_SEARCH);
            let Some(chunk_y) = stored.last().copied().max(in_ground) else { break };
            stored.pop_if(|y| *y == chunk_y);
            above = chunk_y;

            let chunk = ChunkKey::new(IVec3::new(key.position.x, chunk_y, key.position.y));
            let (now, natural) = (self.layers.chunk(chunk)?, self.layers.ground.natural(chunk));
            open.retain(|&index| {
                let (column, level) = (key.column(index), terrain[index].ground);
                let at =
                    |ground, material| Some(Override { ground, relief: ground - level, material });
                for y in (chunk_y * CHUNK_SIZE..(chunk_y + 1) * CHUNK_SIZE).rev() {
                    let voxel = IVec3::new(column.x, y, column.y);
                    let material = self.solids.of(now.get(voxel));
                    let is_changed = material != self.solids.of(natural.get(voxel));
                    if material == MaterialId::AIR {
                        if is_changed {
                            // Dug, and bottomless until a floor is found.
                            overrides[index] = at(NO_GROUND, material);
                        }
                    } else if is_changed || y as f32 + 0.5 <= level {
                        if is_changed || overrides[index].is_some() {
                            overrides[index] = at((y + 1) as f32, material);
                        }
                        return false;
                    }
                }
                true
            });
        }
        Ok(overrides)
    }
}
