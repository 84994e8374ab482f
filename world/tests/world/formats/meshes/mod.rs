//! Meshes, made into voxels.

mod colours;
mod gltf;
mod obj;
mod scans;
mod surfaces;

use farvox_world::glam::Vec3;
use farvox_world::{Material, MeshSummary, VoxelSize};
use serde_json::json;

use super::mesh_writer::{BYTES, FLOATS, Gltf, Shape, floats, picture};
use super::*;

const RED: [u8; 4] = [255, 0, 0, 255];
const GREEN: [u8; 4] = [0, 255, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];
const WHITE: [u8; 4] = [255; 4];
const GREY: &str = "#c8c8c8";

/// Red and green above, blue and white below.
fn quarters() -> Vec<u8> {
    picture([2, 2], |x, y| [[RED, GREEN], [BLUE, WHITE]][y as usize][x as usize])
}

fn at_resolution(side: u32) -> ImportOptions {
    options(|o| o.resolution = Some(side))
}

fn as_metres() -> ImportOptions {
    options(|o| o.voxel_size = Some(VoxelSize::METRE))
}

#[track_caller]
fn voxelise(name: &str, bytes: impl AsRef<[u8]>, options: &ImportOptions) -> (World, MeshSummary) {
    let (world, report) = import(&Files::new().write(name, bytes), options);
    (world, report.mesh.unwrap())
}

/// The least voxel, the size and the number of voxels.
fn extent(world: &World) -> ([i32; 3], [i32; 3], u64) {
    let summary = world.summary(None).unwrap();
    let bounds = summary.bounds.unwrap();
    (bounds.min.into(), bounds.size().into(), summary.voxels)
}

/// The names in a floor of two by two voxels, in the order of a picture.
fn corners(world: &World) -> [String; 4] {
    [[0, 0, 0], [1, 0, 0], [0, 0, 1], [1, 0, 1]].map(|voxel| name_at(world, voxel))
}

fn material_at(world: &World, voxel: [i32; 3]) -> Material {
    world.materials().get(world.voxel(voxel.into()).unwrap()).unwrap().clone()
}

/// One shape in every format, all grey.
fn in_every_format(shape: &Shape) -> [(&'static str, Vec<u8>); 7] {
    let mut gltf = Gltf::of(shape);
    gltf.primitive().as_object_mut().unwrap().remove("material");
    let ply = |encoding| ("ply", shape.ply(encoding, [200; 3]));
    [
        ("obj", shape.obj().into()),
        ("glb", gltf.glb()),
        ("stl", shape.text_stl().into()),
        ("stl", shape.binary_stl()),
        ply("ascii"),
        ply("binary_little_endian"),
        ply("binary_big_endian"),
    ]
}

#[test]
fn every_format_gives_the_same_voxels_whatever_its_name() {
    let shape = Shape::globe([7, 5], |direction| 2.0 + direction.x);
    let expected = voxels(&voxelise("a.obj", shape.obj(), &at_resolution(20)).0);
    for (extension, bytes) in in_every_format(&shape) {
        for name in [&format!("a.{extension}"), "no extension"] {
            let (world, mesh) = voxelise(name, &bytes, &at_resolution(20));
            assert!(voxels(&world) == expected, "{extension}");
            assert_eq!((mesh.triangles, mesh.degenerate), (56, 14), "{extension}");
        }
    }
}

#[test]
fn what_is_not_read_is_refused_by_name() {
    for (extension, bytes) in in_every_format(&Shape::cuboid([0.0; 3], [1.0; 3])) {
        let name = format!("a.{extension}");
        if extension != "obj" {
            assert_refused(&name, &bytes[..bytes.len() - 21], "cut off");
        }
        assert_refused(&name, "<html>Not found</html>", "not");
        assert_refused(&name, "", "empty");
    }
    for (name, bytes, words) in [
        ("a.bin", "Kaydara FBX Binary  \0", "FBX"),
        ("a.blend", "\x28", "Blender"),
        ("a.usdz", "PK\x03\x04", "USD"),
        ("a.dae", "<?xml", "COLLADA"),
        ("a.drc", "DRACO", "Draco"),
        ("a.mtl", "newmtl a", ".obj"),
        ("a.glb", "glTF\x01\0\0\0\x14\0\0\0", "glTF 1"),
        ("a.gltf", r#"{"asset": {"version": "1.0"}}"#, "glTF 1"),
    ] {
        assert_refused(name, bytes, words);
    }
}
