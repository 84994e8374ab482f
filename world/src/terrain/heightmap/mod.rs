//! A heightmap as a world's terrain, turned into voxels and height tiles on demand.

mod blob;
mod colour_map;
pub mod grid;
mod layout;
mod surface;
mod viewpoint;

use glam::{DVec2, IVec2, Vec2, Vec3Swizzles};

use crate::cache::{Cache, new_cache};
use crate::chunk::Chunk;
use crate::coords::{CHUNK_SIZE, ChunkKey, Viewpoint, VoxelBox};
use crate::error::Result;
use crate::material::{Material, MaterialId, MaterialTable};
use crate::terrain::{HeightSample, HeightTile, TILE_SIZE, Terrain, TileKey};
use crate::voxel_size::VoxelSize;
pub use colour_map::ColourMap;
use grid::{Grid, Pyramid, mean};
pub use layout::Layout;
use surface::{GroundMaterials, dither};

const _: () = assert!(TILE_SIZE == CHUNK_SIZE, "a tile describes one column of chunks");

/// Metres of soil over the stone.
const SOIL_DEPTH: i32 = 4;

/// Tiles whose range of heights is remembered.
const REMEMBERED_RANGES: usize = 1 << 16;

/// Terrain from a heightmap. Saved worlds hold edits made on it, so its voxels must never change.
#[derive(Debug)]
pub struct HeightmapTerrain {
    layout: Layout,
    voxel_size: VoxelSize,
    /// The ground's Y in metres at each sample, already scaled and shifted into the world.
    heights: Pyramid<f32>,
    colour_map: Option<ColourMap>,
    /// The material of each colour in the colour map's palette.
    colour_ids: Vec<MaterialId>,
    ground: GroundMaterials,
    /// The lowest and highest ground of each tile, in voxels. They show that most chunks are all
    /// air, water or stone without sampling again.
    ranges: Cache<TileKey, (f32, f32)>,
}

impl HeightmapTerrain {
    /// The materials that it needs are found in `materials`, or added.
    pub fn new(
        layout: Layout,
        heights: Grid<f32>,
        colour_map: Option<ColourMap>,
        voxel_size: VoxelSize,
        materials: &mut MaterialTable,
    ) -> Result<Self> {
        let colours = colour_map.iter().flat_map(|map| &map.palette);
        let colour_ids = colours.map(|&colour| materials.adopt(Material::plain(colour)));
        Ok(Self {
            layout,
            voxel_size,
            heights: Pyramid::new(heights, mean),
            colour_ids: colour_ids.collect::<Result<_>>()?,
            colour_map,
            ground: GroundMaterials::new(materials)?,
            ranges: new_cache(REMEMBERED_RANGES),
        })
    }

    /// The box around all of its voxels.
    pub fn footprint(&self) -> VoxelBox {
        self.layout.bounds
    }

    /// The ground's Y at a point that is counted from the map's corner, without detail under
    /// `step`. All three are in metres.
    fn height(&self, point: DVec2, step: f64) -> f32 {
        let Layout { spacing, bounds, .. } = self.layout;
        let (grid, shrink) = self.heights.level(step / spacing.max_element());
        let height = grid.bicubic(point / spacing * shrink);
        let metres = |y: i32| y as f32 / self.voxel_size.per_metre() as f32;
        height.min(metres(bounds.max.y)).max(metres(bounds.min.y) + 1.0)
    }

    fn colour(&self, map: &ColourMap, column: IVec2, step: i32) -> MaterialId {
        let pixels_per_voxel =
            map.pixels.finest().size.as_dvec2() / self.layout.bounds.size().xz().as_dvec2();
        let stride = f64::from(step) * pixels_per_voxel.min_element();
        let (pixels, shrink) = map.pixels.level(stride);
        let blend = dither(column) * (1.0 - stride).max(0.0);
        let pixel = (column.as_dvec2() + 0.5) * pixels_per_voxel * shrink + blend;
        self.colour_ids[usize::from(pixels.get(pixel.as_ivec2()))]
    }

    /// The samples of a tile, each moved `inset` voxels along X and Z. Chunks use that to sample
    /// the middles of coarse voxels.
    fn samples(&self, key: TileKey, inset: i32) -> HeightTile {
        let mut tile: HeightTile = Box::new([HeightSample::NOTHING; _]);
        let (step, metres) = (1 << key.level, self.voxel_size.metres());
        let size = self.layout.bounds.size().xz().as_i64vec2();
        let corner = key.position.as_i64vec2() * i64::from(TILE_SIZE * step) + i64::from(inset)
            - self.layout.bounds.min.xz().as_i64vec2();
        let column = |sample: IVec2| corner + sample.as_i64vec2() * i64::from(step);
        if column(IVec2::splat(TILE_SIZE - 1)).min_element() < 0 || corner.cmpge(size).any() {
            return tile;
        }
        // One more sample all round, for the slopes.
        let heights = Grid::from_fn(IVec2::splat(TILE_SIZE + 2), |sample| {
            self.height((column(sample - 1).as_dvec2() + 0.5) * metres, f64::from(step) * metres)
        });
        for (index, sample) in (0..).zip(tile.iter_mut()) {
            let local = IVec2::new(index % TILE_SIZE, index / TILE_SIZE);
            if column(local).min_element() < 0 || column(local).cmpge(size).any() {
                continue;
            }
            let (column, height) = (column(local).as_ivec2(), heights.get(local + 1));
            let material = if let Some(map) = &self.colour_map {
                self.colour(map, column, step)
            } else {
                let rise = |axis| heights.get(local + 1 + axis) - heights.get(local + 1 - axis);
                let slope = Vec2::new(rise(IVec2::X), rise(IVec2::Y)).length()
                    / (f64::from(2 * step) * metres) as f32;
                self.ground.surface(
                    &self.layout,
                    column / self.voxel_size.per_metre(),
                    height,
                    slope,
                )
            };
            *sample = HeightSample::bare(height / metres as f32, material);
        }
        tile
    }

    /// The Y of the sea's surface in voxels.
    fn sea_top(&self) -> Option<i32> {
        self.layout.sea_level.map(|level| level.saturating_mul(self.voxel_size.per_metre()))
    }

    /// Voxels of soil over the stone.
    fn soil_depth(&self) -> i32 {
        SOIL_DEPTH * self.voxel_size.per_metre()
    }

    /// The one material of a chunk that lies wholly to one side of ground in the range given.
    fn uniform(&self, key: ChunkKey, (lowest, highest): (f32, f32)) -> Option<MaterialId> {
        let VoxelBox { min, max } = key.bounds();
        let sea_level = self.sea_top().unwrap_or(i32::MIN);
        let is_clear = highest <= min.y as f32;
        let is_buried = lowest >= (max.y + self.soil_depth() + (2 << key.lod)) as f32;
        let is_inside = self.layout.bounds.intersection(key.bounds()) == key.bounds();
        match () {
            _ if is_clear && min.y >= sea_level => Some(MaterialId::AIR),
            _ if is_clear && is_inside && max.y <= sea_level => Some(self.ground.water),
            _ if is_buried && is_inside => Some(self.ground.stone),
            _ => None,
        }
    }

    /// A voxel is solid where its centre is under the ground.
    fn voxelise(&self, key: ChunkKey, samples: &HeightTile) -> Chunk {
        let (step, bottom) = (1 << key.lod, key.bounds().min.y);
        let layers_under = |y: f32| ((y - bottom as f32) / step as f32 + 0.5).floor() as i32;
        let floor = layers_under(self.layout.bounds.min.y as f32).max(0);
        let sea = self.sea_top().map_or(0, |level| layers_under(level as f32));
        let mut chunk = Chunk::AIR;
        let voxels = chunk.voxels_mut();
        for (column, sample) in samples.iter().enumerate() {
            if *sample == HeightSample::NOTHING {
                continue;
            }
            let top = layers_under(sample.ground);
            let soil = self.ground.beneath(sample.material);
            for layer in floor..top.max(sea).min(CHUNK_SIZE) {
                voxels[layer as usize * samples.len() + column] = match top - layer {
                    ..=0 => self.ground.water,
                    1 => sample.material,
                    depth if (depth - 2) * step < self.soil_depth() => soil,
                    _ => self.ground.stone,
                };
            }
        }
        chunk.compacted()
    }
}

impl Terrain for HeightmapTerrain {
    fn chunk(&self, key: ChunkKey) -> Chunk {
        if self.layout.bounds.intersection(key.bounds()).is_empty() {
            return Chunk::AIR;
        }
        let tile = TileKey { level: key.lod, position: key.position.xz() };
        let range = self.ranges.get(&tile);
        if let Some(material) = range.and_then(|range| self.uniform(key, range)) {
            return Chunk::filled(material);
        }
        let samples = self.samples(tile, (1 << key.lod) / 2);
        let range =
            samples.iter().fold((f32::INFINITY, f32::NEG_INFINITY), |(low, high), sample| {
                (low.min(sample.ground), high.max(sample.ground))
            });
        self.ranges.insert(tile, range);
        self.uniform(key, range).map_or_else(|| self.voxelise(key, &samples), Chunk::filled)
    }

    fn height_tile(&self, key: TileKey) -> HeightTile {
        self.samples(key, 0)
    }

    fn voxel_size(&self) -> VoxelSize {
        self.voxel_size
    }

    fn sea_material(&self) -> Option<MaterialId> {
        Some(self.ground.water)
    }

    fn sea_level(&self) -> Option<i32> {
        self.layout.sea_level
    }

    fn bounds(&self) -> Option<VoxelBox> {
        Some(self.layout.bounds)
    }

    fn viewpoint(&self) -> Option<Viewpoint> {
        Some(self.view_of_the_summit())
    }
}
