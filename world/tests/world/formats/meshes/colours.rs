//! What a mesh's voxels are made of.

use farvox_world::RenderType;
use serde_json::Value;

use super::*;

fn floor_of(gltf: &Gltf, side: u32) -> World {
    voxelise("a.glb", gltf.glb(), &at_resolution(side)).0
}

#[test]
fn a_texture_lies_the_right_way_up() {
    let world = floor_of(&Gltf::of(&Shape::floor()).with_colours(&quarters()), 2);
    assert_eq!(corners(&world), ["#ff0000", "#00ff00", "#0000ff", "#ffffff"]);
}

#[test]
fn a_voxel_has_the_mean_of_its_texels_in_linear_light() {
    let chequers = picture([256; 2], |x, y| if (x + y) % 2 == 0 { WHITE } else { [0, 0, 0, 255] });
    for quads in [1, 7] {
        let shape = Shape::sheet([quads; 2], |at| Vec3::new(at.x, 0.0, at.y));
        let world = floor_of(&Gltf::of(&shape).with_colours(&chequers), 13);
        assert!(voxels(&world).values().all(|name| name == "#bcbcbc"), "{:?}", voxels(&world));
    }
}

#[test]
fn triangles_that_share_a_voxel_mix_by_their_areas() {
    let files = Files::new();
    files.write("a.mtl", "newmtl red\nKd 1 0 0\nnewmtl blue\nKd 0 0 1");
    let text = "mtllib a.mtl\nv 0 0 0\nv .25 0 0\nv 1 0 0\nv 0 0 1\nv .25 0 1\nv 1 0 1\n\
                usemtl red\nf 1 2 5 4\nusemtl blue\nf 2 3 6 5";
    // A quarter and three quarters, in sRGB.
    assert_eq!(name_at(&import(&files.write("a.obj", text), &as_metres()).0, [0; 3]), "#8900e1");
}

#[test]
fn alpha_cuts_holes_only_where_the_material_says_so() {
    let half = picture([8; 2], |x, _| if x < 4 { [0, 0, 255, 100] } else { GREEN });
    let filled = |mode: &str, cutoff: f32| {
        let mut gltf = Gltf::of(&Shape::floor()).with_colours(&half);
        (gltf.material()["alphaMode"], gltf.material()["alphaCutoff"]) =
            (mode.into(), cutoff.into());
        let world = floor_of(&gltf, 8);
        (extent(&world).2, name_at(&floor_of(&gltf, 1), [0; 3]))
    };
    assert_eq!(filled("OPAQUE", 0.5), (64, "#00bcbc".to_owned()));
    assert_eq!(filled("MASK", 0.3), (64, "#00bcbc".to_owned()));
    assert_eq!(filled("MASK", 0.5), (32, "#00ff00".to_owned()));
    assert_eq!(filled("BLEND", 0.5), (32, "#00ff00".to_owned()));
}

#[test]
fn finishes_become_properties_of_materials() {
    let name = |material: Value| {
        let mut gltf = Gltf::of(&Shape::floor());
        gltf.texture(&picture([1; 2], |_, _| [255, 51, 204, 128]));
        *gltf.material() = material;
        name_at(&floor_of(&gltf, 1), [0; 3])
    };
    let pbr = |values: Value| json!({"pbrMetallicRoughness": values});
    let with = |extension: &str, values: Value| json!({"extensions": {extension: values}});
    let texture = json!({"index": 0});
    let metal = json!({"baseColorFactor": [0.2159, 0, 1, 0.1], "metallicFactor": 0.8, "roughnessFactor": 0.35});
    assert_eq!(name(pbr(metal)), "#8000ff-metal-80-35");
    assert_eq!(name(pbr(json!({"metallicRoughnessTexture": texture}))), "#ffffff-metal-80-20");
    assert_eq!(name(with("KHR_materials_unlit", json!({}))), "#ffffff");
    let glossy = json!({"diffuseFactor": [1, 0, 0, 1], "glossinessFactor": 0.75});
    assert_eq!(name(with("KHR_materials_pbrSpecularGlossiness", glossy)), "#ff0000-metal-0-25");
    let clear = with("KHR_materials_transmission", json!({"transmissionFactor": 1}));
    assert_eq!(name(clear), "#ffffff-glass-100");
    for (values, expected) in [
        (json!({"baseColorFactor": [0, 1, 0, 0.4], "roughnessFactor": 0}), "#00ff00-glass-0"),
        (json!({"baseColorTexture": texture, "roughnessFactor": 0}), "#ff33cc-glass-0"),
        (json!({"baseColorFactor": [1, 1, 1, 0]}), "air"),
    ] {
        assert_eq!(name(json!({"alphaMode": "BLEND", "pbrMetallicRoughness": values})), expected);
    }
    let mut lamp = with("KHR_materials_emissive_strength", json!({"emissiveStrength": 5}));
    (lamp["emissiveFactor"], lamp["emissiveTexture"]) = (json!([1, 1, 0]), texture);
    assert_eq!(name(lamp), "#ff3300-emit-500");
}

#[test]
fn many_colours_fit_a_palette_that_keeps_them_near_and_keeps_a_lone_lamp() {
    let colour = |x: u32, y: u32| [2 * x as u8, 2 * y as u8, (x + y) as u8];
    let ramps = picture([128; 2], |x, y| [colour(x, y)[0], colour(x, y)[1], colour(x, y)[2], 255]);
    let mut gltf = Gltf::of(&Shape::floor()).with_colours(&ramps);
    let lamp = picture([128; 2], |x, y| if (x, y) == (5, 9) { RED } else { [0, 0, 0, 255] });
    gltf.material()["emissiveTexture"] = gltf.texture(&lamp);
    gltf.material()["emissiveFactor"] = json!([1, 1, 1]);
    let world = floor_of(&gltf, 128);
    assert!((1500..=2048).contains(&world.summary(None).unwrap().materials.len()));
    for (x, z) in (0..128 * 128).map(|at| (at % 128, at / 128)) {
        let material = material_at(&world, [x as i32, 0, z as i32]);
        if (x, z) == (5, 9) {
            assert_eq!(
                (material.colour, material.render_type),
                ([255, 0, 0], RenderType::Emissive)
            );
        } else {
            let is_near = material.colour.iter().zip(colour(x, z)).all(|(a, b)| a.abs_diff(b) <= 6);
            assert!(is_near && material.emission == 0.0, "{x} {z}: {material:?}");
        }
    }
}
