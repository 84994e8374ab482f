//! A world of fine voxels as the window streams it: rings of ever coarser voxels, out to the mountains.

use farvox_world::{Chunk, ChunkKey, Preset, VoxelBox, World};
use glam::DVec3;

use super::{BenchScene, Pose, colours_of};
use crate::stream::{ExactRegion, LodRings};

const SEED: u64 = 7863;
/// Positions count in voxels of 12.5 cm. Full detail reaches 32 m, and the voxels of 8 m reach 2 km.
const RINGS: LodRings =
    LodRings { centre: DVec3::new(5396.6, 345.5, 36626.6), lods: 7, detail: 256.0 };

pub fn scene() -> BenchScene {
    let world = Preset::load("valley").and_then(|preset| World::generate(&preset, SEED));
    let world = world.expect("the built-in preset is valid");
    let poses = [
        Pose::new("river", RINGS.centre.into(), [5628.5, 367.1, 36688.5]),
        Pose::new("grazing", [5396.3, 349.1, 36626.2], [5200.0, 349.1, 36400.0]),
        Pose::new("above", [5390.4, 480.3, 36620.7], [5800.0, 330.0, 36850.0]),
    ];
    BenchScene {
        name: "valley".to_owned(),
        poses: poses.to_vec(),
        size: None,
        region: ExactRegion::whole(world.voxel_size().limits()),
        rings: Some(RINGS),
        colours: colours_of(&world),
        source: Box::new(
            move |key| if is_within_rings(key) { world.chunk(key) } else { Ok(Chunk::AIR) },
        ),
    }
}

/// The rings have a ragged rim, and a walk ends where it first leaves them. With voxels only inside a sphere, no
/// ray could have come back to one, so every kernel and the reference have the same answer.
fn is_within_rings(key: ChunkKey) -> bool {
    let VoxelBox { min, max } = key.bounds();
    let farthest = (RINGS.centre - min.as_dvec3()).max(max.as_dvec3() - RINGS.centre);
    farthest.length() < RINGS.radius()
}
