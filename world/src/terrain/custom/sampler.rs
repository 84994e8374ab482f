//! A user's terrain in one world. Every call of their code is guarded here.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;

use glam::{IVec2, IVec3};

use super::builder::Lattice;
use super::function::TerrainFunction;
use super::{ChunkBuilder, CustomTerrain};
use crate::cache::{Cache, new_cache};
use crate::coords::{Viewpoint, VoxelBox};
use crate::error::Result;
use crate::material::{MaterialId, MaterialTable, Solids};
use crate::terrain::HeightTile;
use crate::voxel_size::VoxelSize;

/// Several times the columns of chunks in a view.
const CACHED_FLOORS: usize = 1 << 14;
/// 12 KiB each.
const CACHED_TILES: usize = 256;

#[derive(Clone, Copy)]
pub struct Sea {
    /// The Y of its surface in voxels.
    pub level: i32,
    pub material: MaterialId,
}

/// Makes chunks and height tiles from a [`CustomTerrain`].
pub struct Sampler {
    pub(super) terrain: CustomTerrain,
    pub(super) function: Box<dyn TerrainFunction>,
    pub(super) solids: Solids,
    /// Ids from this one up were not in the table when the function was made.
    material_count: usize,
    pub sea: Option<Sea>,
    /// All is air outside this box.
    pub(super) limits: VoxelBox,
    /// The Y that the function is asked for. The first row is the floor, which repeats downwards.
    pub(super) rows: Range<i32>,
    /// For a column of chunks, by `lod` and position: the floor's material, if it has only one.
    pub(super) floors: Cache<(u8, IVec2), Option<MaterialId>>,
    /// Tiles of level 0, which each edit and each query for a height asks for again.
    pub(super) finest_tiles: Cache<IVec2, HeightTile>,
    pub(super) viewpoint: OnceLock<Option<Viewpoint>>,
}

impl Sampler {
    /// Runs the terrain's setup, which may add to `materials` or redefine them.
    pub fn new(terrain: &CustomTerrain, materials: &mut MaterialTable) -> Result<Self> {
        terrain.check()?;
        let before = materials.clone();
        let function = guarded(terrain, || (terrain.setup)(materials))??;
        materials.require_ids_of(&before)?;
        let size = terrain.voxel_size;
        let sea = match &terrain.sea {
            Some((level, name)) => {
                Some(Sea { level: level * size.per_metre(), material: materials.resolve(name)? })
            }
            None => None,
        };
        if sea.is_some_and(|sea| sea.material == MaterialId::AIR) {
            return Err(terrain.error("its sea cannot be made of air"));
        }
        let (limits, y_range) =
            (terrain.bounds().unwrap_or(size.terrain_limits()), &terrain.y_range);
        Ok(Self {
            terrain: terrain.clone(),
            function,
            solids: Solids::new(materials),
            material_count: materials.iter().len(),
            sea,
            limits,
            rows: (y_range.start - 1).max(limits.min.y)..y_range.end.min(limits.max.y),
            floors: new_cache(CACHED_FLOORS),
            finest_tiles: new_cache(CACHED_TILES),
            viewpoint: OnceLock::new(),
        })
    }

    pub fn voxel_size(&self) -> VoxelSize {
        self.terrain.voxel_size
    }

    /// The Y of the sea's surface in metres.
    pub fn sea_level(&self) -> Option<i32> {
        self.terrain.sea.as_ref().map(|&(level, _)| level)
    }

    /// A box around everything that is not air, or `None` for endless terrain.
    pub fn bounds(&self) -> Option<VoxelBox> {
        let top = self.sea.map_or(self.rows.end, |sea| sea.level.max(self.rows.end));
        let VoxelBox { min, max } = self.terrain.bounds()?;
        Some(VoxelBox::new(min, max.with_y(max.y.min(top))))
    }

    /// Has the function fill some columns. Neither `lattice` nor `rows` may be empty.
    pub(super) fn sample(&self, lattice: Lattice, rows: Range<i32>) -> Result<ChunkBuilder> {
        let mut chunk = ChunkBuilder::new(lattice, rows);
        guarded(&self.terrain, || self.function.fill(&mut chunk))?;
        let highest = chunk.voxels().iter().fold(0, |highest, id| id.0.max(highest));
        if usize::from(highest) >= self.material_count {
            for (column, stack) in chunk.columns().zip(chunk.stacks()) {
                for (&material, y) in stack.iter().zip(chunk.y_range()) {
                    self.check_material(IVec3::new(column.x, y, column.y), material)?;
                }
            }
        }
        Ok(chunk)
    }

    pub(super) fn check_material(&self, voxel: IVec3, material: MaterialId) -> Result<()> {
        if usize::from(material.0) < self.material_count {
            return Ok(());
        }
        let (IVec3 { x, y, z }, id) = (voxel, material.0);
        Err(self.terrain.error(format!(
            "it gave material {id} for the voxel {x},{y},{z}, and its world has no such material: \
             take ids from the table that its setup is given"
        )))
    }
}

/// Runs the user's code. A panic becomes an error, so that it ends no worker thread, and an edit or
/// import is rolled back in the usual way.
pub fn guarded<T>(terrain: &CustomTerrain, call: impl FnOnce() -> T) -> Result<T> {
    catch_unwind(AssertUnwindSafe(call)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        terrain.error(match text.or(payload.downcast_ref::<&str>().copied()) {
            Some(message) => format!("it panicked: {message}"),
            None => "it panicked".to_owned(),
        })
    })
}
