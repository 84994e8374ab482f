//! Worlds whose voxels are finer than a metre.

use std::sync::Arc;

use farvox_world::internal::{HeightSample, HeightTile, Terrain, TileKey};
use farvox_world::{Chunk, ChunkKey, MaterialId, MaterialTable, Ray, VoxelBox, VoxelSize, World};
use glam::{DVec3, IVec3, UVec2};
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::hits::look;
use super::levels::{DrawnVoxels, RAYS_PER_DIFFERENCE};
use super::studio::{at_noon, camera, picture_difference, renderer, shoot};
use crate::gpu::testing::on_every_gpu;
use crate::render::{Camera, DebugView, Quality, Settings, Shot, TerrainMode};

const DETAIL_VOXELS: f64 = 64.0;

/// Specks that are unrelated from one LOD to the next, so a ray that takes a wrong LOD cannot hit by luck.
struct Dust(VoxelSize);

impl Terrain for Dust {
    fn chunk(&self, key: ChunkKey) -> Chunk {
        let mut chunk = Chunk::AIR;
        for speck in 0..70 {
            let seed = speck << 8 | u64::from(key.lod);
            let bits = xxh3_64_with_seed(bytemuck::bytes_of(&key.position), seed);
            chunk.set(Chunk::position(bits as usize & 0x7fff), MaterialId(1 + (bits >> 61) as u16));
        }
        chunk
    }

    fn height_tile(&self, _: TileKey) -> HeightTile {
        Box::new([HeightSample::NOTHING; _])
    }

    fn voxel_size(&self) -> VoxelSize {
        self.0
    }
}

fn distances(size: VoxelSize) -> Settings {
    Settings {
        terrain: TerrainMode::Voxels,
        view: DebugView::Distance,
        detail_distance: Some(DETAIL_VOXELS * size.metres()),
        ..Settings::lean(Quality::Medium)
    }
}

#[test]
fn rays_meet_what_the_reference_does_at_every_size_and_lod_here_and_100_000_km_away() {
    on_every_gpu(|gpu| {
        for size in VoxelSize::all().skip(1) {
            let dust = World::from_terrain(Box::new(Dust(size)), MaterialTable::built_in());
            let world = Arc::new(dust.unwrap());
            let renderer = &mut renderer(gpu, &world, distances(size), &camera([0.0; 3], [1.0; 3]));
            for eye in [DVec3::new(-0.31, 0.77, 0.45), DVec3::new(1e8 + 0.6, -900.2, -1e8 - 0.3)] {
                let camera = Camera::new(eye, eye + DVec3::new(0.5, -0.3, -1.0), 100.0).unwrap();
                renderer.load_all(&camera, &|_, _| {}).unwrap();
                let pixels = look(renderer, &Shot::new(camera, UVec2::new(100, 60)));

                let streaming = renderer.setup().streaming(gpu, &world);
                let origin = size.to_voxels(eye);
                let drawn = DrawnVoxels::new(&world, &streaming, origin);
                // As far in metres at every size.
                let max_distance = 8.0 * DETAIL_VOXELS / size.metres();
                let wrong: Vec<_> = (pixels.par_iter())
                    .map(|seen| (seen, drawn.cast(Ray { origin, max_distance, ..seen.ray })))
                    .filter(|(seen, reference)| {
                        !reference.map_or(seen.distance.is_infinite(), |(hit, lod)| {
                            let metres = hit.distance * size.metres();
                            (seen.material, seen.level) == (hit.material, lod)
                                && (seen.distance - metres).abs() < 1e-4 * (1.0 + metres)
                                && hit.face.unwrap().normal().as_dvec3() == seen.normal
                        })
                    })
                    .collect();
                let most = pixels.len() / RAYS_PER_DIFFERENCE;
                assert!(wrong.len() <= most, "{size} m: {} rays, as {:?}", wrong.len(), wrong[0]);
                for lod in 0..=size.max_lod() {
                    let met = pixels.iter().filter(|it| it.distance.is_finite() && it.level == lod);
                    assert!(met.count() > 20, "{size} m: few rays meet LOD {lod}");
                }
            }
        }
    });
}

#[test]
fn bars_hide_as_much_at_coarse_lods_as_they_do_nearby_and_then_fade_away() {
    let size = VoxelSize::new(0.125).unwrap();
    let world = World::empty_with(size).unwrap();
    let iron = world.material("iron").unwrap();
    let fence = VoxelBox::new(IVec3::new(-64, -64, 0), IVec3::new(64, 64, 1));
    world.paint(fence, |voxel| (voxel.x & 15 == 5).then_some(iron)).unwrap();
    let world = Arc::new(world);
    on_every_gpu(|gpu| {
        let settings = Settings { detail_distance: Some(8.0), ..distances(size) };
        let renderer = &mut renderer(gpu, &world, settings, &camera([0.0; 3], [1.0; 3]));
        for (lod, hidden) in [(1, 1.0 / 16.0), (2, 1.0 / 16.0), (3, 1.0 / 16.0), (4, 0.0)] {
            // Just where that LOD starts, with the middle 8 m of the fence in view.
            let eye = DVec3::Z * (8.0 * f64::from(1 << lod) + 0.5 * f64::from(1 << lod));
            let fov = 2.0 * (4.0 / eye.z).atan().to_degrees();
            let camera = Camera::new(eye, DVec3::ZERO, fov).unwrap();
            renderer.load_all(&camera, &|_, _| {}).unwrap();
            let pixels = look(renderer, &Shot::new(camera, UVec2::splat(190)));
            let hits: Vec<_> = pixels.iter().filter(|seen| seen.distance.is_finite()).collect();
            assert!(
                hits.iter().all(|seen| (seen.level, seen.material) == (lod, iron)),
                "{:?}",
                hits[0]
            );
            let share = hits.len() as f64 / pixels.len() as f64;
            assert!((share - hidden).abs() < 0.015, "LOD {lod} hides {share}");
        }
    });
}

/// Water, lamps, shadows and bounce light must not depend on how finely the same shapes are cut.
#[test]
fn a_room_of_the_same_metres_is_lit_alike_in_fine_voxels() {
    let room = |size: VoxelSize| {
        let world = World::empty_with(size).unwrap();
        for (min, max, material) in [
            ([-8, -4, -8], [8, 6, 8], "#c8c0b0"),
            ([-7, 0, -7], [7, 5, 7], "air"),
            ([-2, 5, -6], [3, 6, -1], "air"),
            ([-6, -3, -6], [-1, 0, 0], "water"),
            ([4, 1, -5], [5, 2, -4], "lamp"),
        ] {
            let [min, max] = [min, max].map(|corner| IVec3::from(corner) * size.per_metre());
            world.fill(VoxelBox::new(min, max), world.material(material).unwrap()).unwrap();
        }
        Arc::new(world)
    };
    let worlds = [VoxelSize::METRE, VoxelSize::new(0.125).unwrap()].map(room);
    let shot = at_noon(camera([0.5, 3.0, 6.0], [0.0, 0.0, -3.0]));
    on_every_gpu(|gpu| {
        let mut settings = Settings::lean(Quality::Medium);
        // These two are measured in voxels.
        settings.effects.insert(crate::Effect::AmbientOcclusion, false);
        settings.effects.insert(crate::Effect::Textures, false);
        let [coarse, fine] = worlds.each_ref().map(|world| {
            shoot(&mut renderer(gpu, world, settings.clone(), &shot.camera), &shot, 12)
        });
        let (mean, plain) = picture_difference(coarse.colours(), fine.colours());
        assert!(mean < 6.0 && plain < 0.03, "{mean} on average, and {plain} differ plainly");
    });
}
