//! glTF and GLB.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;

use super::*;

fn cube() -> Gltf {
    Gltf::of(&Shape::cuboid([0.0; 3], [1.0; 3]))
}

/// The least voxel and the size, with coordinates as metres.
fn placed(gltf: &Gltf) -> ([i32; 3], [i32; 3]) {
    let (min, size, _) = extent(&voxelise("a.glb", gltf.glb(), &as_metres()).0);
    (min, size)
}

#[test]
fn the_default_scene_is_flattened_through_its_nodes() {
    let mut gltf = cube();
    let matrix = [-1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 100, 0, 0, 1];
    gltf.json["nodes"] = json!([
        {"mesh": 0},
        {"children": [2], "matrix": matrix, "extras": "any"},
        {"children": [3], "rotation": [0, FRAC_1_SQRT_2, 0, FRAC_1_SQRT_2], "translation": [0, 5, 0]},
        {"mesh": 0, "scale": [2, 3, 4]},
    ]);
    (gltf.json["scenes"], gltf.json["scene"]) =
        (json!([{"nodes": [0]}, {"nodes": [1]}, {}]), 1.into());
    assert_eq!(placed(&gltf), ([96, 5, -2], [4, 3, 2]));

    // The mirrored box still fills its own voxels, where the mesh's bounds do not hold it to them.
    gltf.json["scenes"][1]["nodes"] = json!([0, 1]);
    let (world, mesh) = voxelise("a.glb", gltf.glb(), &as_metres());
    assert_eq!((mesh.triangles, extent(&world).2), (24, 25));

    gltf.json["nodes"][3]["children"] = json!([1]);
    assert_refused("a.glb", gltf.glb(), "cycle");
}

#[test]
fn instances_morph_targets_and_skins_are_posed() {
    let mut gltf = cube();
    let moves = gltf.accessor("VEC3", FLOATS, 2, &floats(&[0.0, 0.0, 0.0, 0.0, 0.0, 7.0]));
    gltf.json["nodes"][0]["extensions"] =
        json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": moves}}});
    assert_eq!(placed(&gltf), ([0; 3], [1, 1, 8]));

    let mut gltf = cube();
    gltf.primitive()["targets"] = json!([{"POSITION": 0}]);
    gltf.json["meshes"][0]["weights"] = json!([2]);
    assert_eq!(placed(&gltf), ([0; 3], [3; 3]));

    let mut gltf = cube();
    gltf.attribute("JOINTS_0", "VEC4", BYTES, &[0; 32]);
    gltf.attribute("WEIGHTS_0", "VEC4", BYTES, &[255, 0, 0, 0].repeat(8));
    gltf.json["nodes"] =
        json!([{"mesh": 0, "skin": 0, "translation": [50, 0, 0]}, {"translation": [0, 9, 0]}]);
    (gltf.json["skins"], gltf.json["scenes"]) =
        (json!([{"joints": [1]}]), json!([{"nodes": [0, 1]}]));
    assert_eq!(placed(&gltf), ([0, 9, 0], [1; 3]));
}

#[test]
fn strips_fans_and_points_are_read_and_lines_are_not() {
    let with_mode = |mode: u32, indices: &[u8]| {
        let mut gltf = Gltf::of(&Shape::floor());
        gltf.primitive()["mode"] = mode.into();
        gltf.primitive()["indices"] = gltf.accessor("SCALAR", BYTES, indices.len(), indices).into();
        gltf.glb()
    };
    for (mode, indices, expected) in
        [(5, [0, 1, 2, 3], (2, 0, 36)), (6, [0, 1, 3, 2], (2, 0, 36)), (0, [0, 1, 2, 3], (0, 4, 4))]
    {
        let (world, mesh) = voxelise("a.glb", with_mode(mode, &indices), &at_resolution(6));
        assert_eq!((mesh.triangles, mesh.points, extent(&world).2), expected);
    }
    assert_refused("a.glb", with_mode(1, &[0, 1]), "lines");
    assert_refused("a.glb", with_mode(4, &[0, 1, 4]), "element 4");
}

#[test]
fn accessors_may_be_sparse_strided_or_quantised() {
    let mut gltf = Gltf::of(&Shape::floor());
    let view = gltf.view(&[0, 0, 0, 9, 3, 0, 0, 9, 0, 0, 2, 9, 3, 0, 2, 9]);
    gltf.json["bufferViews"][view]["byteStride"] = 4.into();
    gltf.json["accessors"][0] =
        json!({"bufferView": view, "type": "VEC3", "componentType": BYTES, "count": 4});
    gltf.json["extensionsRequired"] = json!(["KHR_mesh_quantization"]);
    assert_eq!(placed(&gltf), ([0; 3], [3, 1, 2]));

    let (indices, values) = (gltf.view(&[3]), gltf.view(&[3, 6, 2]));
    gltf.json["accessors"][0]["sparse"] = json!({
        "count": 1, "indices": {"bufferView": indices, "componentType": BYTES}, "values": {"bufferView": values},
    });
    assert_eq!(placed(&gltf), ([0; 3], [3, 6, 2]));
    gltf.json["accessors"][0]["count"] = u64::MAX.into();
    assert_refused("a.glb", gltf.glb(), "cut off");
}

#[test]
fn vertex_colours_are_linear_and_multiply_the_material() {
    let mut gltf = Gltf::of(&Shape::floor());
    gltf.attribute("COLOR_0", "VEC3", BYTES, &[255, 55, 255].repeat(4));
    gltf.material()["pbrMetallicRoughness"]["baseColorFactor"] = json!([1, 1, 0, 1]);
    assert_eq!(name_at(&voxelise("a.glb", gltf.glb(), &as_metres()).0, [0; 3]), "#ff8000");
}

#[test]
fn textures_follow_their_set_transform_and_wrapping() {
    let seen = |info: Value, wrap: u32| {
        let mut gltf = Gltf::of(&Shape::floor()).with_colours(&quarters());
        gltf.attribute("TEXCOORD_3", "VEC2", FLOATS, &floats(&[0.9, 0.1].repeat(4)));
        gltf.material()["pbrMetallicRoughness"]["baseColorTexture"] = info;
        (gltf.json["samplers"], gltf.json["textures"][0]["sampler"]) =
            (json!([{"wrapS": wrap}]), 0.into());
        corners(&voxelise("a.glb", gltf.glb(), &at_resolution(2)).0)
    };
    let moved =
        |transform: Value| json!({"index": 0, "extensions": {"KHR_texture_transform": transform}});
    let (repeat, clamp, mirror) = (10_497, 33_071, 33_648);
    let [red, green, blue, white] = ["#ff0000", "#00ff00", "#0000ff", "#ffffff"];
    assert_eq!(seen(json!({"index": 0, "texCoord": 3}), repeat), [green; 4]);
    assert_eq!(seen(moved(json!({"scale": [0.5, 1]})), repeat), [red, red, blue, blue]);
    assert_eq!(seen(moved(json!({"offset": [-0.5, 0]})), repeat), [green, red, white, blue]);
    assert_eq!(seen(moved(json!({"offset": [1, 0]})), clamp), [green, green, white, white]);
    assert_eq!(seen(moved(json!({"offset": [1, 0]})), mirror), [green, red, white, blue]);
    let turned = moved(json!({"offset": [0, 1], "rotation": FRAC_PI_2}));
    assert_eq!(seen(turned, repeat), [blue, red, white, green]);
}

#[test]
fn buffers_and_images_come_from_files_and_data_uris_but_never_from_a_network() {
    let (files, mut gltf) = (Files::new(), Gltf::of(&Shape::floor()).with_colours(&quarters()));
    files.write("my data.bin", &gltf.buffer);
    files.write("é 1.png", quarters());
    let data = |bytes: &[u8]| {
        format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(bytes))
    };
    let buffer = data(&gltf.buffer);
    let mut read = |buffer: &str, image: &str| {
        gltf.json["images"][0] = json!({"uri": image});
        let (world, report) = import(&files.write("a.gltf", gltf.text(buffer)), &at_resolution(2));
        (name_at(&world, [0; 3]), report.mesh.unwrap().missing)
    };
    assert_eq!(read("my%20data.bin", "%C3%A9%201.png"), ("#ff0000".to_owned(), vec![]));
    assert_eq!(read(&buffer, &data(&quarters())), ("#ff0000".to_owned(), vec![]));
    for image in ["gone.png", "my data.bin", "https://example.invalid/a.png"] {
        assert_eq!(read(&buffer, image), ("#ffffff".to_owned(), vec![image.to_owned()]));
    }
    assert_refused("a.gltf", gltf.text("gone.bin"), "gone.bin");
    assert_refused("a.gltf", gltf.text("https://example.invalid/a.bin"), "fetches nothing");
}

#[test]
fn extensions_that_are_needed_and_not_read_are_refused_by_name() {
    for (extension, words) in [
        ("KHR_draco_mesh_compression", "Draco"),
        ("EXT_meshopt_compression", "meshopt"),
        ("KHR_texture_basisu", "KTX2"),
        ("ACME_teapots", "ACME_teapots"),
    ] {
        let mut gltf = cube();
        gltf.json["extensionsUsed"] = json!([extension]);
        assert_eq!(placed(&gltf).1, [1; 3]);
        gltf.json["extensionsRequired"] = json!([extension]);
        assert_refused("a.glb", gltf.glb(), words);
    }
}
