//! The scenes of the suite. They use only arithmetic that is the same on every platform, and a test pins their
//! checksums, so that results from any machine and release can be compared.

mod caves;
mod city;
mod dust;
mod landscape;
mod lattice;
mod painter;
mod pose_file;
mod valley;

use std::sync::Arc;

use farvox_world::{Chunk, ChunkKey, VoxelBox, World};
use glam::{DVec3, IVec3};

pub use self::landscape::terrain;
use self::painter::{Paint, Painter};
pub use self::pose_file::PoseFile;
use crate::render::Camera;
use crate::stream::{ExactRegion, LodRings};

/// Goes up with any change to a scene, a pose or the rays.
pub const SUITE_VERSION: u32 = 2;

/// The width of the suite's terrain, in voxels.
pub const TERRAIN_WIDTH: i32 = 1024;

/// The name of each scene that is wholly at full detail, and what makes it. These owe nothing to the presets.
pub const EXACT_SCENES: [(&str, SceneMaker); 5] = [
    ("terrain", || terrain(TERRAIN_WIDTH)),
    ("forest", landscape::forest),
    ("caves", caves::scene),
    ("city", city::scene),
    ("dust", dust::scene),
];

pub const SUITE: [(&str, SceneMaker); 6] = {
    let [terrain, forest, caves, city, dust] = EXACT_SCENES;
    [terrain, forest, caves, city, dust, ("valley", valley::scene)]
};

pub type SceneMaker = fn() -> BenchScene;
type ChunkSource = Box<dyn Fn(ChunkKey) -> farvox_world::Result<Chunk> + Send + Sync>;

/// Voxels, and the places to look at them from.
pub struct BenchScene {
    pub name: String,
    pub poses: Vec<Pose>,
    /// In voxels, if the scene is finite and at full detail.
    pub size: Option<IVec3>,
    pub region: ExactRegion,
    /// The levels of detail that are loaded in place of `region`, for a scene that has them.
    pub rings: Option<LodRings>,
    /// The sRGB colour of each material, for thumbnails.
    pub colours: Vec<[u8; 3]>,
    pub source: ChunkSource,
}

#[derive(Clone)]
pub struct Pose {
    pub name: String,
    pub camera: Camera,
}

impl Pose {
    /// The pose of a scene that has no other.
    pub fn only(camera: Camera) -> Self {
        Self { name: "view".to_owned(), camera }
    }

    fn new(name: &str, position: [f64; 3], look_at: [f64; 3]) -> Self {
        let camera = Camera::new(position.into(), DVec3::from(look_at), Camera::DEFAULT_FOV);
        Self { name: name.to_owned(), camera: camera.expect("the suite's poses are valid") }
    }
}

impl BenchScene {
    /// `world` as `render --exact` sees it from `camera`.
    pub fn of_world(
        name: String,
        world: Arc<World>,
        camera: Camera,
        reach: Option<f64>,
    ) -> crate::Result<Self> {
        Self::with_poses(name, world, &[Pose::only(camera)], reach)
    }

    /// The voxels that `render --exact` sees from the first of `poses`, which are in metres. Kernels count in
    /// voxels, so the scene's poses do too.
    pub fn with_poses(
        name: String,
        world: Arc<World>,
        poses: &[Pose],
        reach: Option<f64>,
    ) -> crate::Result<Self> {
        let in_voxels = |Pose { name, camera }: &Pose| {
            Ok(Pose { name: name.clone(), camera: camera.in_voxels(world.voxel_size())? })
        };
        Ok(Self {
            name,
            poses: poses.iter().map(in_voxels).collect::<crate::Result<_>>()?,
            size: world.bounds().filter(|bounds| !bounds.is_empty()).map(VoxelBox::size),
            region: ExactRegion::around(&world, poses[0].camera.position(), reach),
            rings: None,
            colours: colours_of(&world),
            source: Box::new(move |key| world.chunk(key)),
        })
    }

    /// A scene from the origin to `size`, which is in whole chunks.
    fn painted(
        name: &str,
        size: IVec3,
        poses: [Pose; 3],
        paint: impl Fn(&mut Painter) + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.to_owned(),
            poses: poses.to_vec(),
            size: Some(size),
            rings: None,
            region: ExactRegion::whole(VoxelBox::new(IVec3::ZERO, size)),
            colours: Paint::COLOURS.to_vec(),
            source: Box::new(move |key| Ok(Painter::paint(key, &paint))),
        }
    }
}

fn colours_of(world: &World) -> Vec<[u8; 3]> {
    world.materials().iter().map(|(_, material)| material.colour).collect()
}
