//! Which height tiles are resident around the camera. It needs no device.
//!
//! The tiles form a clipmap (Losasso and Hoppe, "Geometry Clipmaps: Terrain Rendering Using Nested Regular
//! Grids", 2004). Each level is a square window of tiles that wraps around in its layer of the images. A
//! window moves only once every tile of its new place is ready, so the GPU never sees a gap.
//!
//! The clipmap and the shaders count levels from 0, the finest that is kept. The world counts them from a
//! spacing of one voxel, so the "tile level" in a `TileKey` is greater by `ClipmapShape::first_level`.

use farvox_world::internal::{HeightSample, HeightTile, NO_GROUND, TILE_SIZE, TileKey};
use farvox_world::{Material, MaterialId, MaterialTable, RenderType, VoxelBox, VoxelSize};
use glam::{DVec3, IVec2, IVec3, UVec3, Vec3, Vec3Swizzles};
use rustc_hash::{FxHashMap, FxHashSet};

use super::StreamSettings;
use crate::gpu::ImagePatches;

/// In place of the height of its trees, this marks a sample that is the surface of a lake or a river.
pub const WATER_MARK: u8 = u8::MAX;
/// The mean surface of a closed forest, as a share of the height of its trees.
const CANOPY_RISE: f32 = 0.7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClipmapShape {
    /// Samples along each side of a level: a power of two.
    pub side: u32,
    /// The tile level of level 0, whose samples are 2^first_level voxels apart.
    pub first_level: u8,
    pub levels: u8,
    /// Whether samples lead to rivers, which takes an image more.
    pub has_rivers: bool,
}

impl ClipmapShape {
    /// Enough levels to reach the view distance in every direction.
    pub fn new(settings: &StreamSettings) -> Self {
        let StreamSettings {
            height_side: side, finest_tile_level: first_level, has_rivers, ..
        } = *settings;
        let reach = f64::from(Self { side, first_level, levels: 1, has_rivers }.reach());
        let max_level = settings.voxel_size.max_height_level();
        let last_level = (first_level..max_level)
            .find(|level| reach * f64::from(1 << level) >= settings.view_distance);
        Self {
            side,
            first_level,
            levels: last_level.unwrap_or(max_level) - first_level + 1,
            has_rivers,
        }
    }

    /// How far a level is drawn on each side of the camera, in its own samples. The rest of the window is
    /// slack, because it is up to half a tile off centre and follows the camera late.
    pub fn reach(self) -> i32 {
        self.side as i32 / 2 - TILE_SIZE * 5 / 4
    }

    /// Tiles along each side of a level.
    pub fn tiles(self) -> i32 {
        self.side as i32 / TILE_SIZE
    }
}

/// The height in metres that rays meet: of the ground, or of the forest on it.
pub fn surface_height(sample: &HeightSample, voxel_size: VoxelSize) -> f32 {
    if sample.ground == NO_GROUND {
        return NO_GROUND;
    }
    let cover = f32::from(sample.canopy_cover) / 255.0;
    sample.ground * voxel_size.metres() as f32
        + CANOPY_RISE * cover * f32::from(sample.canopy_height)
}

/// A tile as the GPU holds it. `shaders/lib/heights/cover.glsl` describes a cover's bytes, and
/// `shaders/surfaces/far_rivers.glsl` a waterline's.
pub struct PackedTile {
    heights: Vec<f32>,
    covers: Vec<[u8; 8]>,
    /// Empty in a world that has no rivers.
    waterlines: Vec<[u8; 4]>,
}

impl PackedTile {
    pub fn new(
        tile: &HeightTile,
        materials: &MaterialTable,
        voxel_size: VoxelSize,
        has_rivers: bool,
    ) -> Self {
        let mut known = FxHashMap::<MaterialId, [u8; 3]>::default();
        let mut colour_with = |id: MaterialId, last: u8| {
            let [red, green, blue] = *known.entry(id).or_insert_with(|| {
                let albedo = materials.get(id).map_or(Vec3::ZERO, Material::albedo);
                albedo.to_array().map(|light| (255.0 * light.sqrt()).round() as u8)
            });
            [red, green, blue, last]
        };
        let (heights, covers) = (tile.iter())
            .map(|sample| {
                let ground = colour_with(sample.material, sample.canopy_cover);
                let is_water = materials
                    .get(sample.material)
                    .is_some_and(|it| it.render_type == RenderType::Water);
                let height =
                    if is_water { WATER_MARK } else { sample.canopy_height.min(WATER_MARK - 1) };
                let trees = colour_with(sample.canopy_material, height);
                (surface_height(sample, voxel_size), bytemuck::cast::<_, [u8; 8]>([ground, trees]))
            })
            .unzip();
        let waterline = |&HeightSample { waterline: line, .. }: &HeightSample| {
            let [x, z] = line.offset.map(|steps| 128_u8.wrapping_add_signed(steps));
            [x, z, line.half_width, (128.0 * line.distance()) as u8]
        };
        let waterlines = if has_rivers { tile.iter().map(waterline).collect() } else { Vec::new() };
        Self { heights, covers, waterlines }
    }
}

/// New tiles for one level.
pub struct LevelUpdate {
    pub level: u32,
    /// The lowest X and Z of the level's window, in tiles.
    pub window: IVec2,
    /// A box around the tiles that changed, in tiles. Only its X and Z count.
    pub changed: VoxelBox,
    /// The greatest of the new heights.
    pub top: f32,
    pub heights: ImagePatches,
    pub covers: ImagePatches,
    pub waterlines: ImagePatches,
}

impl LevelUpdate {
    pub fn bytes(&self) -> usize {
        self.heights.bytes() + self.covers.bytes() + self.waterlines.bytes()
    }
}

#[derive(Default)]
struct Level {
    /// The first tile of the window that the GPU has, if it has one yet.
    shown: Option<IVec2>,
    /// The first tile of the window that is centred on the camera.
    wanted: IVec2,
    /// Tiles of the wanted window that have yet to be generated.
    missing: FxHashSet<IVec2>,
    /// Tiles that have been generated, and are held back until none is missing.
    ready: FxHashMap<IVec2, PackedTile>,
    /// Tiles of the shown window that edits have outdated.
    stale: FxHashSet<IVec2>,
}

pub struct Clipmap {
    shape: ClipmapShape,
    levels: Vec<Level>,
}

impl Clipmap {
    pub fn new(shape: ClipmapShape) -> Self {
        Self { shape, levels: (0..shape.levels).map(|_| Level::default()).collect() }
    }

    fn window(tiles: i32, first: IVec2) -> VoxelBox {
        VoxelBox::new(flat(first), flat(first + tiles) + IVec3::Y)
    }

    pub fn move_to(&mut self, centre: DVec3) {
        let tiles = self.shape.tiles();
        for (tile_level, level) in (self.shape.first_level..).zip(&mut self.levels) {
            level.wanted =
                (centre.xz() / f64::from(TILE_SIZE << tile_level)).round().as_ivec2() - tiles / 2;
            let wanted = Self::window(tiles, level.wanted);
            let shown = level.shown.map_or(VoxelBox::EMPTY, |first| Self::window(tiles, first));
            level.ready.retain(|&tile, _| wanted.contains(flat(tile)));
            level.stale.retain(|&tile| shown.contains(flat(tile)));
            let lacking = wanted
                .iter()
                .filter(|&tile| !shown.contains(tile) || level.stale.contains(&tile.xz()));
            level.missing = lacking
                .map(|tile| tile.xz())
                .filter(|tile| !level.ready.contains_key(tile))
                .collect();
        }
    }

    /// Marks the tiles over `region` as outdated, for the next `move_to`.
    pub fn invalidate(&mut self, region: VoxelBox) {
        let tiles = self.shape.tiles();
        for (tile_level, level) in (self.shape.first_level..).zip(&mut self.levels) {
            let touched = tiles_over(region, tile_level);
            level.ready.retain(|&tile, _| !touched.contains(flat(tile)));
            let shown = level.shown.map_or(VoxelBox::EMPTY, |first| Self::window(tiles, first));
            level.stale.extend(touched.intersection(shown).iter().map(|tile| tile.xz()));
        }
    }

    /// The tiles to generate, each with the number of levels that are coarser than its own.
    pub fn missing(&self) -> impl Iterator<Item = (TileKey, u8)> {
        let last = self.shape.first_level + self.shape.levels - 1;
        (self.shape.first_level..).zip(&self.levels).flat_map(move |(level, tiles)| {
            tiles.missing.iter().map(move |&position| (TileKey { level, position }, last - level))
        })
    }

    /// Whether the coarsest level is loaded around the camera, so that the view has no holes.
    pub fn has_horizon(&self) -> bool {
        self.levels.last().is_some_and(|level| level.shown == Some(level.wanted))
    }

    /// Adds a generated tile. If it is the last that its level was waiting for, this returns the level's
    /// update.
    pub fn insert(&mut self, key: TileKey, tile: PackedTile) -> Option<LevelUpdate> {
        let index = key.level - self.shape.first_level;
        let level = &mut self.levels[usize::from(index)];
        if !level.missing.remove(&key.position) {
            return None;
        }
        level.ready.insert(key.position, tile);
        if !level.missing.is_empty() {
            return None;
        }

        let mut update = LevelUpdate {
            level: index.into(),
            window: level.wanted,
            changed: VoxelBox::EMPTY,
            top: NO_GROUND,
            heights: ImagePatches::default(),
            covers: ImagePatches::default(),
            waterlines: ImagePatches::default(),
        };
        let size = UVec3::new(TILE_SIZE as u32, TILE_SIZE as u32, 1);
        for (position, tile) in std::mem::take(&mut level.ready) {
            let corner =
                ((position & (self.shape.tiles() - 1)) * TILE_SIZE).as_uvec2().extend(update.level);
            update.heights.push(corner, size, &tile.heights);
            update.top = tile.heights.iter().copied().fold(update.top, f32::max);
            update.covers.push(corner, size, &tile.covers);
            if self.shape.has_rivers {
                update.waterlines.push(corner, size, &tile.waterlines);
            }
            update.changed = update.changed.union(VoxelBox::cell(flat(position)));
        }
        level.shown = Some(level.wanted);
        level.stale.clear();
        Some(update)
    }
}

/// Whether an edit of `region` can change the tile.
pub fn tile_touches(key: TileKey, region: VoxelBox) -> bool {
    tiles_over(region, key.level).contains(flat(key.position))
}

/// The tiles of tile level `level` that an edit of `region` can change. A sample depends on the columns up to
/// one spacing away, so the region is widened by that much.
fn tiles_over(region: VoxelBox, level: u8) -> VoxelBox {
    let tile = |column: IVec2| column.div_euclid(IVec2::splat(TILE_SIZE << level));
    let (first, last) =
        (tile(region.min.xz() - (1 << level)), tile(region.max.xz() + (1 << level)));
    VoxelBox::new(flat(first), flat(last) + 1)
}

/// Puts a tile's position on the plane Y = 0, so that a `VoxelBox` can serve as a rectangle of tiles.
fn flat(tile: IVec2) -> IVec3 {
    IVec3::new(tile.x, 0, tile.y)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_updates_bytes_count_its_waterlines() {
        let bytes = |has_rivers| {
            let side = TILE_SIZE as u32;
            let mut clipmap =
                Clipmap::new(ClipmapShape { side, first_level: 0, levels: 1, has_rivers });
            clipmap.move_to(DVec3::ZERO);
            let (key, _) = clipmap.missing().next().unwrap();
            let samples = Box::new([HeightSample::NOTHING; _]);
            let tile =
                PackedTile::new(&samples, &MaterialTable::built_in(), VoxelSize::METRE, has_rivers);
            clipmap.insert(key, tile).unwrap().bytes()
        };
        assert_eq!(bytes(true) - bytes(false), 4 * TILE_SIZE.pow(2) as usize);
    }
}
