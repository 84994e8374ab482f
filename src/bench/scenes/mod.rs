//! The scenes of the suite. They do not depend on the presets, and use only arithmetic that is the same on
//! every platform, so that results from any machine and release can be compared.

mod caves;
mod city;
mod dust;
mod landscape;
mod lattice;
mod painter;

use std::sync::Arc;

use farvox_world::{Chunk, ChunkKey, VoxelBox, World};
use glam::{DVec3, IVec3};

pub use self::landscape::terrain;
use self::painter::{Paint, Painter};
use crate::render::Camera;
use crate::stream::ExactRegion;

/// Goes up with any change to a scene, a pose or the rays.
pub const SUITE_VERSION: u32 = 1;

/// The width of the suite's terrain, in voxels.
pub const TERRAIN_WIDTH: i32 = 1024;

/// Each scene's name, and what makes it.
pub const SUITE: [(&str, SceneMaker); 5] = [
    ("terrain", || terrain(TERRAIN_WIDTH)),
    ("forest", landscape::forest),
    ("caves", caves::scene),
    ("city", city::scene),
    ("dust", dust::scene),
];

pub type SceneMaker = fn() -> BenchScene;
type ChunkSource = Box<dyn Fn(ChunkKey) -> farvox_world::Result<Chunk> + Send + Sync>;

/// Voxels, and the places to look at them from.
pub struct BenchScene {
    pub name: String,
    pub poses: Vec<Pose>,
    pub region: ExactRegion,
    /// The sRGB colour of each material, for thumbnails.
    pub colours: Vec<[u8; 3]>,
    pub source: ChunkSource,
}

#[derive(Clone, Copy)]
pub struct Pose {
    pub name: &'static str,
    pub camera: Camera,
}

impl Pose {
    fn new(name: &'static str, position: [f64; 3], look_at: [f64; 3]) -> Self {
        let camera = Camera::new(position.into(), DVec3::from(look_at), Camera::DEFAULT_FOV);
        Self { name, camera: camera.expect("the suite's poses are valid") }
    }
}

impl BenchScene {
    /// `world` as `render --exact` sees it. Kernels count in voxels, so its pose does too.
    pub fn of_world(
        name: String,
        world: Arc<World>,
        camera: Camera,
        reach: Option<f64>,
    ) -> crate::Result<Self> {
        Ok(Self {
            name,
            poses: vec![Pose { name: "view", camera: camera.in_voxels(world.voxel_size())? }],
            region: ExactRegion::around(&world, camera.position(), reach),
            colours: world.materials().iter().map(|(_, material)| material.colour).collect(),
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
            region: ExactRegion::whole(VoxelBox::new(IVec3::ZERO, size)),
            colours: Paint::COLOURS.to_vec(),
            source: Box::new(move |key| Ok(Painter::paint(key, &paint))),
        }
    }
}
