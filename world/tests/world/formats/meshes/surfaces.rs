//! Which voxels a mesh fills.

use std::sync::{Arc, Mutex};

use farvox_world::glam::{DVec3, Quat};
use farvox_world::{Progress, Ray};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::*;

/// A point in the cube from -1 to 1.
fn random(seed: u64, of: &[u8]) -> Vec3 {
    let bits = xxh3_64_with_seed(of, seed);
    Vec3::from([0, 16, 32].map(|shift| f32::from((bits >> shift) as i16) / 32_768.0))
}

#[test]
fn a_box_on_the_grid_is_one_layer_thick_whichever_way_it_winds() {
    let mut shape = Shape::cuboid([-0.3, 0.1, 0.7], [3.7, 2.1, 1.7]);
    for _ in 0..2 {
        let (world, mesh) = voxelise("a.obj", shape.obj(), &at_resolution(64));
        assert_eq!(extent(&world), ([0; 3], [64, 32, 16], 64 * 32 * 16 - 62 * 30 * 14));
        assert_eq!((mesh.triangles, name_at(&world, [0; 3])), (12, GREY.to_owned()));
        shape.triangles.iter_mut().for_each(|triangle| triangle.reverse());
    }
    // Away from the mesh's bounds too, and on the sides of chunks.
    let nested = Shape::cuboid([0.0; 3], [70.0; 3]).and(Shape::cuboid([32.0; 3], [64.0; 3]));
    let (world, _) = voxelise("a.obj", nested.obj(), &as_metres());
    let shell = |side: u64| side.pow(3) - (side - 2).pow(3);
    assert_eq!(extent(&world).2, shell(70) + shell(32));
    assert_eq!([31, 32, 63, 64].map(|x| name_at(&world, [x, 40, 40])), ["air", GREY, GREY, "air"]);
}

#[test]
fn the_longest_side_is_exactly_the_resolution_at_any_scale() {
    for (seed, side) in (0..).zip([1, 2, 31, 32, 33, 100, 257]) {
        let scale = [1e-20, 1.0, 3e30][seed as usize % 3];
        let positions = (0..3).map(|corner| random(seed, &[corner]) * scale).collect();
        let shape = Shape { positions, triangles: vec![[0, 1, 2]], ..Shape::default() };
        let (min, size, _) = extent(&voxelise("a.stl", shape.binary_stl(), &at_resolution(side)).0);
        assert_eq!((min, size.into_iter().max()), ([0; 3], Some(side as i32)));
    }
    let (world, _) = voxelise("a.obj", Shape::floor().obj(), &ImportOptions::default());
    assert_eq!(extent(&world), ([0; 3], [512, 1, 512], 512 * 512));
}

#[test]
fn with_a_voxel_size_alone_a_mesh_keeps_its_coordinates_as_metres() {
    let path = Files::new();
    let path = path.write("a.obj", Shape::cuboid([-1.0, 2.0, 0.3], [1.0, 3.0, 0.9]).obj());
    let mut options = options(|o| o.voxel_size = Some(VoxelSize::new(0.25).unwrap()));
    let placed = |world: World| (extent(&world).0, extent(&world).1);
    assert_eq!(placed(World::load(&path, &options).unwrap()), ([-4, 8, 1], [8, 4, 3]));
    // A world that exists keeps its own size.
    let mut of_metres = World::empty().unwrap();
    of_metres.import_file(&path, &options).unwrap();
    assert_eq!(placed(of_metres), ([-1, 2, 0], [2, 1, 1]));
    (options.z_up, options.at) = (true, IVec3::new(90_000_001, -5, 0));
    assert_eq!(placed(World::load(&path, &options).unwrap()), ([89_999_997, -4, -12], [8, 3, 4]));
    (options.z_up, options.resolution) = (false, Some(10));
    assert_eq!(placed(World::load(&path, &options).unwrap()), ([90_000_001, -5, 0], [10, 5, 3]));
}

#[test]
fn no_ray_gets_out_of_a_closed_mesh() {
    for seed in 0..16_u64 {
        let spiky = |direction: Vec3| 16.0 + 9.0 * random(seed, &floats(&direction.to_array())).x;
        let mut shape = match seed % 4 {
            0 => Shape::globe([9, 7], spiky),
            // Triangles far smaller than voxels.
            1 => Shape::globe([160, 90], |_| 4.0),
            2 => Shape::cuboid([-30.0, -3.0, -9.0], [30.0, 3.0, 9.0]),
            // Its faces pass exactly through corners and edges of voxels.
            _ => Shape::globe([4, 2], |_| 8.0 + seed as f32 * 1.5),
        };
        let turn = Quat::from_scaled_axis(random(seed, b"turn") * f32::from(seed % 4 != 3) * 3.0);
        shape.positions.iter_mut().for_each(|position| *position = turn * *position);
        shape.triangles.iter_mut().step_by(3).for_each(|triangle| triangle.reverse());
        let (world, _) = voxelise("a.stl", shape.binary_stl(), &as_metres());

        for ray in 0..3000_u32 {
            let aim = random(seed, &ray.to_le_bytes()).as_dvec3();
            // A third of them run along the edges of voxels, or through their corners.
            let (origin, direction) = match ray % 3 {
                0 => (DVec3::ZERO, (aim * 2.0 / aim.abs().max_element()).round()),
                _ => (random(seed + 99, &ray.to_le_bytes()).as_dvec3() * 0.9, aim),
            };
            let hit =
                world.cast_ray(Ray { origin, direction, max_distance: f64::INFINITY }).unwrap();
            assert!(hit.is_some_and(|hit| hit.face.is_some()), "{seed}: {origin} {direction}");
        }
    }
}

#[test]
fn every_point_of_a_triangle_is_in_a_voxel_and_every_voxel_is_at_its_plane() {
    for seed in 0..12 {
        let corners @ [a, b, c] =
            [0, 1, 2].map(|corner| (random(seed, &[corner]) * 200.0).round() / 4.0);
        let shape =
            Shape { positions: corners.into(), triangles: vec![[0, 1, 2]], ..Shape::default() };
        let filled = voxels(&voxelise("a.obj", shape.obj(), &as_metres()).0);
        let [a, b, c] = [a, b, c].map(|corner| corner.as_dvec3());
        for point in 0..2000_u32 {
            let weights = random(seed, &point.to_le_bytes()).abs().as_dvec3() + 1e-3;
            let point = (a * weights.x + b * weights.y + c * weights.z) / weights.element_sum();
            assert!(filled.contains_key(&point.floor().as_ivec3().to_array()), "{seed}: {point}");
        }
        let normal = (b - a).cross(c - a);
        for &voxel in filled.keys() {
            let height = normal.dot(IVec3::from(voxel).as_dvec3() + 0.5 - a);
            assert!(height.abs() < normal.abs().element_sum() / 2.0, "{seed}: {voxel:?}");
        }
    }
}

#[test]
fn a_speck_is_a_voxel_and_triangles_with_no_area_or_no_place_are_left_out() {
    let text = "v 0 0 0\nv 4 0 0\nv 0 0 4\nv nan 0 0\nv inf 1e300 0\nv 0 99 0\n\
                v 9.5 0.5 0.5\nv 9.500001 0.5 0.5\nv 9.5 0.500001 0.5\n";
    let faces = "f 1 2 4\nf 1 2 5\nf 1 6 6\n";
    let (world, mesh) = voxelise("a.obj", format!("{text}{faces}f 1 2 3\nf 7 8 9"), &as_metres());
    assert_eq!((mesh.triangles, mesh.degenerate), (2, 3));
    assert_eq!(extent(&world), ([0; 3], [10, 1, 4], 4 + 3 + 2 + 1 + 1));
    assert_refused("a.obj", format!("{text}{faces}"), "no triangle with an area");
}

#[test]
fn a_mesh_beyond_the_limits_is_refused_with_the_way_out() {
    let files = Files::new();
    let path = files.write("a.obj", Shape::cuboid([0.0; 3], [1e6; 3]).obj());
    assert_path_refused(&path, &as_metres(), "scale it with `ImportOptions::resolution`");
    assert_path_refused(&path, &at_resolution(0), "1 to 65536");
    assert_path_refused(&path, &at_resolution(65_536), "a lower `ImportOptions::resolution`");
    assert_path_refused(&path, &options(|o| o.at = IVec3::MAX), "outside the world");
}

#[test]
fn any_number_of_threads_gives_the_same_world_and_steady_progress() {
    let noise =
        picture([128; 2], |x, y| (xxh3_64_with_seed(&[x as u8], y.into()) as u32).to_le_bytes());
    let files = Files::new();
    let path =
        files.write("a.glb", Gltf::of(&Shape::globe([40, 30], |_| 1.0)).with_colours(&noise).glb());
    let [one, five] = [1, 5].map(|threads| {
        let (mut options, heard) = (at_resolution(100), Arc::new(Mutex::new(Vec::new())));
        let listener = Arc::clone(&heard);
        options.progress =
            Progress::new(move |done, total| listener.lock().unwrap().push((done, total)));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let (world, _) = pool.install(|| import(&path, &options));
        let heard = heard.lock().unwrap();
        assert!(heard.is_sorted() && heard.last().is_some_and(|(done, total)| done == total));
        (world.summary(None).unwrap().checksum, world.materials())
    });
    assert!(one == five);
}
