//! Streamed rays that cross levels of detail, against an exact reference on the CPU.

use std::sync::Arc;

use farvox_world::internal::{WORLD_LIMITS, cast_ray};
use farvox_world::{
    Chunk, ChunkKey, Hit, MaterialId, Preset, Ray, RenderType, Shape, VoxelBox, World,
};
use glam::{DVec3, UVec2, Vec3};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::hits::look;
use super::studio::renderer;
use crate::gpu::testing::on_every_gpu;
use crate::render::{
    Camera, DebugView, Kernel, Output, Probe, ProbeHit, ProbeRay, Quality, Settings, Setup, Shot,
    TerrainMode,
};
use crate::stream::{Focus, StreamSettings, Streamer};

/// A ray within rounding of an edge may take either side. At most one in this many may differ.
pub const RAYS_PER_DIFFERENCE: usize = 2000;

/// The voxels that are to be drawn for one camera, straight from the world.
pub struct DrawnVoxels {
    chunks: FxHashMap<ChunkKey, Chunk>,
    /// Of each level, in its own cells.
    bounds: Vec<VoxelBox>,
}

impl DrawnVoxels {
    pub fn new(world: &World, settings: &StreamSettings, centre: DVec3) -> Self {
        let keys = settings.drawn_chunks(centre);
        let mut bounds = vec![VoxelBox::EMPTY; settings.voxel_lods.into()];
        for key in &keys {
            let level = &mut bounds[usize::from(key.lod)];
            *level = level.union(ChunkKey::new(key.position).bounds());
        }
        let chunks = keys.into_par_iter().map(|key| (key, world.chunk(key).unwrap()));
        Self { chunks: chunks.collect(), bounds }
    }

    /// The nearest hit and its level. Each level is walked by itself, cell by cell, so nothing here
    /// knows of handing a ray from one to the next.
    pub fn cast(&self, ray: Ray) -> Option<(Hit, u8)> {
        let in_level = |(lod, &bounds): (u8, &VoxelBox)| {
            let side = f64::from(1 << lod);
            let in_cells =
                Ray { origin: ray.origin / side, direction: ray.direction / side, ..ray };
            let mut hit = cast_ray(in_cells, bounds, |cell| {
                let chunk = self.chunks.get(&ChunkKey::containing(cell << lod, lod));
                chunk.map_or(MaterialId::AIR, |chunk| chunk.get(cell & 31))
            })?;
            hit.voxel <<= lod;
            Some((hit, lod))
        };
        let hits = (0..).zip(&self.bounds).filter_map(in_level);
        hits.min_by(|a, b| a.0.distance.total_cmp(&b.0.distance))
    }

    /// How far a ray from among the chunks goes before it first leaves them.
    pub fn end_of(&self, ray: Ray) -> f64 {
        let top = self.bounds.len() as u8 - 1;
        let side = f64::from(32 << top);
        let in_chunks = Ray { origin: ray.origin / side, direction: ray.direction / side, ..ray };
        let outside = cast_ray(in_chunks, WORLD_LIMITS, |position| {
            let is_drawn =
                |lod| self.chunks.contains_key(&ChunkKey::containing(position * (32 << top), lod));
            MaterialId((!(0..=top).any(is_drawn)).into())
        });
        outside.unwrap().distance
    }
}

/// A preset's world, in which every voxel is an opaque cube.
fn world_of_cubes(preset: &str) -> Arc<World> {
    let world = World::generate(&Preset::load(preset).unwrap(), 0).unwrap();
    for (_, material) in world.materials().iter().skip(1) {
        let mut cube = material.clone();
        (cube.shape, cube.render_type) = (Shape::Cube, RenderType::Opaque);
        world.update_materials(|table| table.define(cube)).unwrap();
    }
    Arc::new(world)
}

fn four_levels() -> Settings {
    Settings {
        terrain: TerrainMode::Voxels,
        view: DebugView::Distance,
        detail_distance: Some(48.0),
        ..Settings::lean(Quality::Medium)
    }
}

fn assert_every_level_is_met(levels: impl Iterator<Item = u8>) {
    let mut counts = [0; 4];
    levels.for_each(|level| counts[usize::from(level)] += 1);
    assert!(counts.iter().all(|&count| count > 100), "hits in each level: {counts:?}");
}

#[test]
fn rays_from_anywhere_cross_levels_inwards_and_outwards_as_the_reference_does() {
    let world = world_of_cubes("town");
    let centre = world.viewpoint().unwrap().position;
    let anchor = centre.floor().as_ivec3();
    let point = || {
        (prop::array::uniform3(-1.0_f32..1.0), 20.0_f32..350.0)
            .prop_map(|(place, reach)| Vec3::from(place) * reach * Vec3::new(1.0, 0.25, 1.0))
    };
    let ray = (point(), point()).prop_map(|(origin, to)| ProbeRay {
        origin,
        t_min: 0.0,
        direction: (to - origin).normalize(),
        t_max: 1e3,
    });
    let runner = &mut TestRunner::deterministic();
    let rays = prop::collection::vec(ray, 12_000).new_tree(runner).unwrap().current();

    on_every_gpu(|gpu| {
        let settings = Setup::new(gpu, four_levels(), Output::Still).streaming(gpu, &world);
        let focus = Focus { position: centre, forward: DVec3::X };
        let (streamer, mut images) =
            Streamer::start(gpu, Arc::clone(&world), settings, focus).unwrap();
        streamer.load_all(gpu, &mut images, focus, &|_, _| {}).unwrap();
        let grid = images.grid.as_ref().unwrap();
        let probe = Probe::new(gpu, grid, &Kernel::default()).unwrap();
        let hits = probe.trace(grid, anchor, &rays).unwrap();

        let drawn = DrawnVoxels::new(&world, &settings, centre);
        let references: Vec<_> =
            rays.par_iter().map(|ray| drawn.cast(ray.in_world(anchor))).collect();
        assert_every_level_is_met(references.iter().flatten().map(|&(_, level)| level));
        let agrees = |(hit, reference): &(&ProbeHit, Option<(Hit, u8)>)| {
            hit.agrees_with(reference.map(|(hit, _)| hit), anchor)
                && reference.is_none_or(|(_, level)| hit.lod == u32::from(level))
        };
        let wrong: Vec<_> = hits.iter().zip(references).filter(|pair| !agrees(pair)).collect();
        let most = rays.len() / RAYS_PER_DIFFERENCE;
        assert!(wrong.len() <= most, "{} rays, such as {:?}", wrong.len(), &wrong[..3]);
    });
}

/// A frame has more to go wrong than a lone ray: the pre-pass, the queues, and what streaming has left
/// of the last place.
#[test]
fn every_pixel_of_a_streamed_frame_meets_the_voxel_that_the_reference_does() {
    let worlds = ["default", "town", "caves"].map(world_of_cubes);
    on_every_gpu(|gpu| {
        let mut levels = Vec::new();
        for world in &worlds {
            let start = Camera::overlooking(world, 60.0, 16.0 / 9.0).unwrap();
            let renderer = &mut renderer(gpu, world, four_levels(), &start);
            for (offset, dip) in [(DVec3::ZERO, 0.0), (start.forward() * 90.0, 0.25)] {
                let position = start.position() + offset.with_y(0.0) + DVec3::Y * 60.0 * dip;
                let look_at = position + start.forward() - DVec3::Y * dip;
                let shot =
                    Shot::new(Camera::new(position, look_at, 60.0).unwrap(), UVec2::new(150, 85));
                renderer.load_all(&shot.camera, &|_, _| {}).unwrap();
                let pixels = look(renderer, &shot);

                let drawn = DrawnVoxels::new(
                    world,
                    &Setup::new(gpu, four_levels(), Output::Still).streaming(gpu, world),
                    position,
                );
                let reach = 8.0 * four_levels().detail_distance.unwrap();
                let wrong: Vec<_> = (pixels.par_iter())
                    .map(|seen| (seen, drawn.cast(Ray { max_distance: reach, ..seen.ray })))
                    .filter(|(seen, reference)| {
                        !reference.map_or(seen.distance.is_infinite(), |(hit, level)| {
                            (seen.material, seen.level) == (hit.material, level)
                                && (seen.distance - hit.distance).abs() < 1e-4 + 1e-4 * hit.distance
                                && hit
                                    .face
                                    .is_none_or(|face| seen.normal == face.normal().as_dvec3())
                        })
                    })
                    .collect();
                let most = pixels.len() / RAYS_PER_DIFFERENCE;
                assert!(wrong.len() <= most, "{} rays, such as {:?}", wrong.len(), &wrong[..3]);
                let met = pixels.iter().filter(|seen| seen.distance.is_finite());
                levels.extend(met.map(|seen| seen.level));
            }
        }
        assert_every_level_is_met(levels.into_iter());
    });
}
