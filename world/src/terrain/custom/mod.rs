//! Terrain that a programmer writes as a function.
//!
//! ```text
//! CustomTerrain ─► Sampler ─► ChunkBuilder ─┬─► chunks at every level of detail
//!  the recipe      in a world  32×32 columns └─► height tiles ─► the first view
//! ```

mod builder;
mod chunks;
mod function;
mod heights;
mod sampler;
mod viewpoint;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use glam::IVec3;

use super::SEA_LEVEL_STEP;
use crate::coords::{Viewpoint, VoxelBox};
use crate::error::{Error, Result};
use crate::material::{MaterialId, MaterialTable};
use crate::voxel_size::VoxelSize;
pub use builder::ChunkBuilder;
use function::{PerChunk, PerVoxel, TerrainFunction};
pub use sampler::Sampler;

/// The most voxels in a terrain's range of Y. The cost of a height tile grows with the range.
const MAX_Y_SPAN: i32 = 16_384;

type Setup = dyn Fn(&mut MaterialTable) -> Result<Box<dyn TerrainFunction>> + Send + Sync;

/// Your own terrain: a function that says what each voxel is made of, with a name and a version.
///
/// A world on it streams, shows a horizon, and is edited and saved like any other.
///
/// ```
/// use farvox_world::{CustomTerrain, MaterialId, VoxelBox, World, glam::IVec3};
///
/// let hills = CustomTerrain::from_voxels("hills", 1, -24..20, |materials| {
///     let (grass, stone) = (materials.resolve("grass")?, materials.resolve("#777066")?);
///     Ok(move |voxel: IVec3| {
///         let wave = (f64::from(voxel.x) / 40.0).sin() * (f64::from(voxel.z) / 55.0).cos();
///         match (20.0 * wave) as i32 - voxel.y {
///             ..=0 => MaterialId::AIR,
///             1 => grass,
///             _ => stone,
///         }
///     })
/// });
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("hills.fvw");
/// let world = World::create_with(&path, &hills)?;
/// world.fill(VoxelBox::new(IVec3::ZERO, IVec3::new(4, 30, 4)), world.material("brick")?)?;
/// world.save()?;
/// drop(world);
///
/// let world = World::open_with(&path, &hills)?;
/// assert_eq!(world.voxel(IVec3::new(0, -1, 0))?, world.material("grass")?);
/// # Ok::<(), farvox_world::Error>(())
/// ```
///
/// # The range of Y
///
/// You state the range of Y in which the terrain has any detail. From its end upwards all is air.
/// The function is also asked for the one layer just below its start, and each column goes on
/// downwards for ever as it is in that layer. So include soil and caves in the range, but keep it
/// tight: chunks outside it cost next to nothing, and the time for the rest grows with it. It may
/// span 16,384 voxels.
///
/// # Materials
///
/// Material ids belong to a world. So you give a `setup` closure, which is run for each world that
/// is made or opened. It looks its materials up in that world's table, with
/// [`MaterialTable::resolve`] or [`MaterialTable::define`], and returns the function that uses
/// them. A material that a saved world has already keeps its saved look.
///
/// # The function
///
/// It is called from many threads, in any order, and must always give the same voxels for the same
/// place. It must not use the world that it belongs to. If it panics, or gives an id that the table
/// did not have when `setup` returned, the read or edit that needed it fails with
/// [`Error::CustomTerrain`] and changes nothing.
///
/// In the distance only one column of voxels in 2, 4, 8 or more is asked for along X and Z, so
/// narrow things may be missing there. Materials with the shape of a cross or a post are left out
/// there too.
///
/// # The name and the version
///
/// A world's file holds only the chunks that were edited, with the terrain's name and version, and
/// opens only with a terrain that has the same two. Raise the version whenever you change the
/// voxels, the range, the sea or the bounds: old edits would not fit the new ground. The last
/// digits of `sin`, `exp` and `powf` differ between platforms, which can move a voxel in a world
/// that is shared between them.
#[derive(Clone)]
pub struct CustomTerrain {
    name: String,
    version: u32,
    y_range: Range<i32>,
    setup: Arc<Setup>,
    voxel_size: VoxelSize,
    /// The Y of the sea's surface in metres, and the name of its material.
    sea: Option<(i32, String)>,
    bounds: Option<VoxelBox>,
    viewpoint: Option<Viewpoint>,
}

impl CustomTerrain {
    /// Terrain from a function that gives the material of one voxel.
    ///
    /// In the distance it is asked at steps along Y too. So a small thin thing in mid-air may be
    /// missing there, and the horizon may miss a thin roof that has other ground below it.
    pub fn from_voxels<F>(
        name: impl Into<String>,
        version: u32,
        y_range: Range<i32>,
        setup: impl Fn(&mut MaterialTable) -> Result<F> + Send + Sync + 'static,
    ) -> Self
    where
        F: Fn(IVec3) -> MaterialId + Send + Sync + 'static,
    {
        let setup = move |table: &mut MaterialTable| Ok(Box::new(PerVoxel(setup(table)?)) as _);
        Self::new(name.into(), version, y_range, Arc::new(setup))
    }

    /// Terrain from a function that fills a chunk at a time. It is the faster form where work can
    /// be shared, such as one height for a whole column. [`ChunkBuilder`] has an example.
    pub fn from_chunks<F>(
        name: impl Into<String>,
        version: u32,
        y_range: Range<i32>,
        setup: impl Fn(&mut MaterialTable) -> Result<F> + Send + Sync + 'static,
    ) -> Self
    where
        F: Fn(&mut ChunkBuilder) + Send + Sync + 'static,
    {
        let setup = move |table: &mut MaterialTable| Ok(Box::new(PerChunk(setup(table)?)) as _);
        Self::new(name.into(), version, y_range, Arc::new(setup))
    }

    fn new(name: String, version: u32, y_range: Range<i32>, setup: Arc<Setup>) -> Self {
        let voxel_size = VoxelSize::METRE;
        Self { name, version, y_range, setup, voxel_size, sea: None, bounds: None, viewpoint: None }
    }

    /// Sets the width of its voxels, which is otherwise 1 m. The function, the range of Y and the
    /// bounds count in voxels of this size; the sea's level and the viewpoint are in metres. A saved
    /// world opens only with a terrain of the size that it was made with.
    #[must_use]
    pub fn with_voxel_size(self, voxel_size: VoxelSize) -> Self {
        Self { voxel_size, ..self }
    }

    /// Fills all the air below `level`, caves included, with the material of this name, such as
    /// `"water"`. The level is in metres and must be a multiple of 8, the width of the coarsest
    /// voxel.
    #[must_use]
    pub fn with_sea(self, level: i32, material: impl Into<String>) -> Self {
        Self { sea: Some((level, material.into())), ..self }
    }

    /// Makes the terrain finite: outside `bounds` all is air, and the function is not asked.
    #[must_use]
    pub fn with_bounds(self, bounds: VoxelBox) -> Self {
        Self { bounds: Some(bounds), ..self }
    }

    /// Sets the first view. Without one, the camera starts in open air above the ground that is
    /// nearest to the origin.
    #[must_use]
    pub fn with_viewpoint(self, viewpoint: Viewpoint) -> Self {
        Self { viewpoint: Some(viewpoint), ..self }
    }

    /// The name that saved worlds know it by.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The version that saved worlds know it by.
    pub fn version(&self) -> u32 {
        self.version
    }

    /// The part of its bounds that is within the world's limits.
    fn bounds(&self) -> Option<VoxelBox> {
        self.bounds.map(|bounds| bounds.intersection(self.voxel_size.limits()))
    }

    fn error(&self, reason: impl Into<String>) -> Error {
        Error::CustomTerrain { name: self.name.clone(), reason: reason.into() }
    }

    /// Refuses settings that make no sense.
    fn check(&self) -> Result<()> {
        let Range { start, end } = self.y_range;
        let (size, limits) = (self.voxel_size, self.voxel_size.limits());
        let (lowest, highest) = (limits.min.y, limits.max.y);
        let (lowest_sea, highest_sea) = (lowest / size.per_metre(), highest / size.per_metre());
        let is_valid_view = |Viewpoint { position, look_at }: Viewpoint| {
            look_at.is_finite() && size.is_within_limits(position)
        };
        let reason = if self.name.is_empty() || self.name.contains(char::is_control) {
            "its name must be some text on one line".to_owned()
        } else if start > end || start <= lowest || end > highest || end - start > MAX_Y_SPAN {
            format!(
                "its range of Y, {start}..{end}, must rise, span at most {MAX_Y_SPAN} voxels, and \
                 lie between {lowest} and {highest}"
            )
        } else if let Some((level, _)) = self.sea
            && (level % SEA_LEVEL_STEP != 0 || !(lowest_sea..=highest_sea).contains(&level))
        {
            format!(
                "its sea level, {level}, must be a multiple of 8 from {lowest_sea} to {highest_sea}"
            )
        } else if let Some(bounds) = self.bounds()
            && (bounds.is_empty() || bounds.max.y < start || bounds.min.y >= end)
        {
            format!("its bounds, {bounds}, hold nothing of its range of Y, {start}..{end}")
        } else if !self.viewpoint.is_none_or(is_valid_view) {
            format!("its viewpoint must be finite and within the world's limits, {limits}")
        } else {
            return Ok(());
        };
        Err(self.error(reason))
    }
}

impl fmt::Debug for CustomTerrain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CustomTerrain")
            .field("name", &self.name)
            .field("version", &self.version)
            .finish_non_exhaustive()
    }
}
