//! Where trees stand, which are generator 1's models, and what their crowns amount to from afar.

use glam::{DVec2, IVec2, IVec3, Vec3Swizzles};

use super::rounding::Rounding;
use super::site::Site;
use crate::chunk::Chunk;
use crate::coords::{CHUNK_SIZE, ChunkKey};
use crate::error::Result;
use crate::material::{MaterialId, MaterialTable};
use crate::terrain::generator::shared::{
    Area, Catalogue, ChunkCanvas, Placement, REACH, Random, ScatterShape, SetId, Species, round,
    smoothstep,
};
use crate::terrain::heightmap::relief::Relief;
use crate::terrain::{HeightSample, TileKey};
use crate::voxel_size::VoxelSize;

/// The side, in metres, of the square plots that each hold at most one tree.
const PLOT: i32 = 7;

/// The share of plots that have a tree in a closed wood.
const STOCKED: f32 = 0.8;

/// How many metres from its foot a tree may show, in the coarsest voxels. None stands nearer than
/// this to the map's edge.
const SPREAD: i32 = 2 * REACH;

/// How many metres beyond a column of chunks the trees that reach into it may stand.
pub const MARGIN: f64 = SPREAD as f64 + 2.0;

/// No tree is more metres high.
const TALLEST: i32 = 32;

/// What grows at a place.
pub struct Growth {
    /// From 0 on open ground to 1 in a closed wood.
    pub density: f32,
    pub site: Site,
}

impl Growth {
    /// The share of its trees that are conifers.
    fn conifers(&self) -> f32 {
        0.04 + 0.94 * smoothstep(-0.3, 0.3, self.site.conifers)
    }
}

#[derive(Clone, Copy)]
struct Kind {
    models: SetId,
    leaves: MaterialId,
}

/// Placements count in metres from the world's origin, as the models' voxels do.
pub struct Woods {
    catalogue: Catalogue,
    /// Oak, birch, spruce, pine and bush.
    kinds: [Kind; 5],
    rounding: Rounding,
    random: Random,
    voxel_size: VoxelSize,
    /// The whole metre of the world that holds the map's corner.
    corner: IVec2,
    /// Where on the map a tree may stand. On a small map its corners are the wrong way round.
    inland: Area,
}

impl Woods {
    pub fn new(random: Random, relief: &Relief, materials: &mut MaterialTable) -> Result<Self> {
        let mut catalogue = Catalogue::default();
        let mut kind = |shape: ScatterShape| -> Result<Kind> {
            let species = Species::usual(shape, materials)?;
            // Every map has the same models.
            let models = catalogue.add(move || species.models(Random::new(0)));
            Ok(Kind { models, leaves: species.body })
        };
        let kinds = [
            kind(ScatterShape::Oak)?,
            kind(ScatterShape::Birch)?,
            kind(ScatterShape::Spruce)?,
            kind(ScatterShape::Pine)?,
            kind(ScatterShape::Bush)?,
        ];
        let voxel_size = relief.voxel_size;
        Ok(Self {
            catalogue,
            kinds,
            rounding: Rounding::new(kinds.iter().map(|kind| kind.leaves).collect()),
            random,
            voxel_size,
            corner: relief.layout.bounds.min.xz() >> voxel_size.metre_lod(),
            inland: Area { min: IVec2::ZERO, max: relief.extent().as_ivec2() - 1 }.grown(-SPREAD),
        })
    }

    /// How many metres above the ground its trees may reach.
    pub fn headroom(&self) -> i32 {
        if self.inland.min.cmple(self.inland.max).all() { TALLEST } else { 0 }
    }

    /// The models' level of detail for chunks of `lod`. Finer chunks round off the finest models.
    fn model_lod(&self, lod: u8) -> u8 {
        lod.saturating_sub(self.voxel_size.metre_lod())
    }

    /// The trees that reach into a column of chunks, in an order that is the same for any column.
    /// `land` gives the ground's Y and the growth at a point of the map.
    pub fn plant(
        &self,
        key: TileKey,
        mut land: impl FnMut(DVec2) -> (f32, Growth),
    ) -> Vec<Placement> {
        let (side, lod) = (CHUNK_SIZE << key.level, self.model_lod(key.level));
        let in_metres = |voxel: IVec2| voxel >> self.voxel_size.metre_lod();
        let first = key.position * side;
        // Rounding looks one metre farther.
        let column = Area::spanning(in_metres(first), in_metres(first + side - 1)).grown(1);
        let feet = Area { min: column.min - self.corner, max: column.max - self.corner }
            .grown(REACH + (1 << lod));
        let tree = |plot: IVec2| {
            let mut random = self.random.at(plot);
            let foot = Area::cell(plot, PLOT).pick(&mut random);
            let luck = random.unit();
            if luck >= STOCKED || !feet.holds(foot) || !self.inland.holds(foot) {
                return None;
            }
            let (height, growth) = land(foot.as_dvec2() + 0.5);
            (luck < STOCKED * growth.density).then(|| Placement {
                foot: IVec3::new(foot.x + self.corner.x, round(height), foot.y + self.corner.y),
                model: self.catalogue.pick(self.choose(&growth, &mut random).models, &mut random),
                quarter_turns: random.below(4) as u8,
            })
        };
        let trees = feet.cells(PLOT).iter().filter_map(tree);
        trees.filter(|tree| self.catalogue.footprint(tree, lod).overlaps(column)).collect()
    }

    fn choose(&self, growth: &Growth, random: &mut Random) -> Kind {
        let [oak, birch, spruce, pine, bush] = self.kinds;
        let (is_conifer, is_rare) = (random.chance(growth.conifers()), random.chance(0.15));
        match (is_conifer, is_rare) {
            _ if random.chance(0.35 * (1.0 - growth.density)) => bush,
            (true, false) => spruce,
            (true, true) => pine,
            (false, false) => oak,
            (false, true) => birch,
        }
    }

    /// Sets a height sample's canopy to the average of the trees that would grow there.
    pub fn add_canopy(&self, point: DVec2, growth: &Growth, sample: &mut HeightSample) {
        // A few stray trees make no canopy.
        if growth.density < 0.06 || !self.inland.holds(point.as_ivec2()) {
            return;
        }
        let [oak, _, spruce, ..] = self.kinds;
        let kind = if growth.conifers() > 0.5 { spruce } else { oak };
        let crown = self.catalogue.mean_crown(kind.models);
        // How many crowns are above a point, on average. They overlap more as they close.
        let layers = STOCKED * growth.density * crown.area / (PLOT * PLOT) as f32;
        sample.canopy_cover = round(255.0 * layers / (0.4 + layers * layers).sqrt()) as u8;
        sample.canopy_height = round(crown.height) as u8;
        sample.canopy_material = kind.leaves;
    }

    /// The Y, in voxels, above which chunks of `lod` have nothing of `trees`.
    pub fn top(&self, trees: &[Placement], lod: u8) -> Option<i32> {
        let lod = self.model_lod(lod);
        let highest = trees.iter().map(|tree| self.catalogue.rows(tree, lod).end).max()?;
        Some((highest + 1) << (lod + self.voxel_size.metre_lod()))
    }

    /// Draws `trees` where the chunk holds air.
    pub fn draw(&self, trees: &[Placement], key: ChunkKey, chunk: &mut Chunk) {
        let stamp = |canvas: &mut ChunkCanvas<'_>| {
            trees.iter().for_each(|tree| self.catalogue.stamp(tree, canvas, MaterialId::AIR));
        };
        let halvings = self.voxel_size.metre_lod().saturating_sub(key.lod);
        let model_key = ChunkKey { lod: self.model_lod(key.lod), ..key };
        if halvings == 0 {
            return stamp(&mut ChunkCanvas::new(model_key, chunk));
        }
        let first = key.position * (CHUNK_SIZE >> halvings) - 1;
        let rows = first.y..first.y + (CHUNK_SIZE >> halvings) + 2;
        let mut spans = trees.iter().map(|tree| self.catalogue.rows(tree, 0));
        if spans.any(|span| span.start < rows.end && rows.start < span.end) {
            let mut metres = Chunk::AIR;
            let mut canvas = ChunkCanvas::new(model_key, &mut metres);
            canvas.origin = first;
            stamp(&mut canvas);
            self.rounding.draw(&metres, halvings, key.position, chunk);
        }
    }
}
