//! Height tiles of an edited world. Each level stores only the samples that edits have changed, as
//! overrides of the terrain's.

use glam::{IVec2, IVec3};

use super::Deriver;
use crate::compression::{compress, decompress};
use crate::coords::{CHUNK_SHIFT, CHUNK_SIZE, ChunkKey};
use crate::error::Result;
use crate::material::MaterialId;
use crate::rows::{ROW, Rows};
use crate::store::{Record, Records};
use crate::terrain::{HeightSample, HeightTile, NO_GROUND, TILE_SIZE, TileKey};
use crate::voxel_size::VoxelSize;

const SAMPLES: usize = (TILE_SIZE * TILE_SIZE) as usize;

/// A sample is three numbers of four bytes. Each of those 12 bytes is stored in a plane of its own.
const PLANES: usize = 3 * 4;

/// How many chunks of terrain under the lowest edit are searched for the floor of a pit.
const FLOOR_SEARCH: i32 = 8;

/// A column whose surface an edit has moved or repainted.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Override {
    /// The Y of the surface.
    ground: i32,
    /// The Y of the unedited terrain's surface in the column of the edit, rounded.
    natural: i32,
    material: MaterialId,
}

impl Override {
    fn relief(&self) -> i32 {
        self.ground.saturating_sub(self.natural)
    }
}

type Overrides = Vec<Option<Override>>;

/// Packs a tile as docs/world-file.md specifies. Each number is stored as its difference from the
/// sample before, with the sign moved to the lowest bit (zigzag coding), and split into byte
/// planes. That leaves zstd mostly zeros. The material is stored plus 1, so that 0 can mean no
/// override.
fn pack(overrides: &Overrides) -> Vec<u8> {
    let mut numbers = [[0_i32; SAMPLES]; 3];
    let (mut ground, mut natural) = (0, 0);
    for (index, sample) in overrides.iter().enumerate() {
        if let Some(sample) = sample {
            numbers[0][index] = i32::from(sample.material.0) + 1;
            (ground, natural) = (sample.ground, sample.natural);
        }
        (numbers[1][index], numbers[2][index]) = (ground, natural);
    }
    let mut bytes = Vec::with_capacity(PLANES * SAMPLES);
    for mut numbers in numbers {
        let mut previous = 0;
        for number in &mut numbers {
            let step = number.wrapping_sub(previous);
            (previous, *number) = (*number, step << 1 ^ step >> 31);
        }
        for shift in [0, 8, 16, 24] {
            bytes.extend(numbers.iter().map(|number| (number >> shift) as u8));
        }
    }
    compress(&bytes)
}

fn unpack(data: &[u8]) -> Option<Overrides> {
    let bytes = decompress(data, PLANES * SAMPLES)?;
    let planes: &[[u8; SAMPLES]; PLANES] = bytes.as_chunks().0.try_into().ok()?;
    let mut numbers = [[0_i32; SAMPLES]; 3];
    for (numbers, [a, b, c, d]) in numbers.iter_mut().zip(planes.as_chunks().0) {
        let mut sum = 0_i32;
        for (index, number) in numbers.iter_mut().enumerate() {
            let bits = u32::from_le_bytes([a[index], b[index], c[index], d[index]]);
            sum = sum.wrapping_add((bits >> 1) as i32 ^ -((bits & 1) as i32));
            *number = sum;
        }
    }
    let [materials, grounds, naturals] = &numbers;
    let samples = (0..SAMPLES).map(|index| {
        let material = MaterialId(materials[index].wrapping_sub(1).try_into().ok()?);
        Some(Override { ground: grounds[index], natural: naturals[index], material })
    });
    Some(samples.collect())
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
        if let Some(edited) = edited {
            let ground = edited.ground as f32;
            // A coarse sample's edit may be in another column of its square, higher or lower on a
            // slope. Something built must never lower the sample, nor something dug raise it.
            let ground = match key.level {
                0 => ground,
                _ if edited.relief() >= 0 => ground.max(sample.ground),
                _ => ground.min(sample.ground),
            };
            *sample = HeightSample::bare(ground, edited.material);
        }
    }
    Ok(())
}

/// The override for a sample `spacing` voxels wide, from the four in it.
///
/// An edit that fills only one or two of the four is kept if it rises by a quarter of the spacing,
/// or sinks by half of it. So a tower shows from afar, but one block does not repaint a hillside.
///
/// Up to a spacing of 1 m it must fill three, or a wire would hang over the land as a wall.
fn coarsen(finer: [Option<Override>; 4], spacing: i32, size: VoxelSize) -> Option<Override> {
    let edited = || finer.into_iter().flatten();
    if spacing <= size.per_metre() && edited().count() < 3 {
        return None;
    }
    let is_tower = |top: &Override| i64::from(top.relief()) * 4 >= spacing.into();
    let is_pit = |floor: &Override| i64::from(floor.relief()) * -2 >= spacing.into();
    (edited().max_by_key(Override::relief).filter(is_tower))
        .or_else(|| edited().next().filter(|_| edited().count() > 2))
        .or_else(|| edited().min_by_key(Override::relief).filter(is_pit))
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
                let first = index(sample * 2);
                let four =
                    [finer[first], finer[first + 1], finer[first + ROW], finer[first + ROW + 1]];
                merged[index(quarter * HALF + sample)] =
                    coarsen(four, 1 << key.level, self.edited.terrain.voxel_size);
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
        let terrain = self.edited.terrain.uncached.height_tile(key)?;
        let mut open: Vec<usize> = (0..SAMPLES).collect();
        let mut above = i32::MAX;

        while !open.is_empty() {
            // `open` has the columns whose surface has not been found yet. Go down to the next
            // chunk that is stored or holds the terrain's surface for one of them, and skip the
            // rest.
            let highest_ground = open.iter().map(|&i| terrain[i].ground).fold(NO_GROUND, f32::max);
            let in_ground = Some((highest_ground as i32 >> CHUNK_SHIFT).min(above - 1))
                .filter(|&y| highest_ground > NO_GROUND && y >= lowest_stored - FLOOR_SEARCH);
            let Some(chunk_y) = stored.last().copied().max(in_ground) else { break };
            stored.pop_if(|y| *y == chunk_y);
            above = chunk_y;

            let chunk = ChunkKey::new(IVec3::new(key.position.x, chunk_y, key.position.y));
            let (now, natural) = (self.edited.chunk(chunk)?, self.edited.terrain.natural(chunk)?);
            let (now, natural) = (Rows::of(&now), Rows::of(&natural));
            // For each Z, how many layers are left under the empty ones at the top. Skipping those
            // saves most of the work.
            let tops: [usize; ROW] = std::array::from_fn(|z| {
                let is_sky =
                    |y: &usize| *now.at(*y, z) == [0; ROW] && *natural.at(*y, z) == [0; ROW];
                ROW - (0..ROW).rev().take_while(is_sky).count()
            });
            open.retain(|&index| {
                let (x, z, surface) = (index % ROW, index / ROW, terrain[index].ground);
                let at = |ground, material| {
                    Some(Override { ground, natural: surface.round() as i32, material })
                };
                for layer in (0..tops[z]).rev() {
                    let material = self.solids.of(MaterialId(now.at(layer, z)[x]));
                    let original = self.solids.of(MaterialId(natural.at(layer, z)[x]));
                    let (y, is_changed) =
                        (chunk_y * CHUNK_SIZE + layer as i32, material != original);
                    if material == MaterialId::AIR {
                        if is_changed {
                            // This voxel was dug away. The column has no ground, unless a floor is
                            // found lower down.
                            overrides[index] = at(NO_GROUND as i32, material);
                        }
                    } else if is_changed || y as f32 + 0.5 <= surface {
                        if is_changed || overrides[index].is_some() {
                            overrides[index] = at(y + 1, material);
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
