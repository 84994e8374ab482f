//! Reading MagicaVoxel files.

use farvox_world::internal::VoxFile;
use farvox_world::{MaterialTable, RenderType};

use super::vox_writer::{Vox, ints};
use super::*;

fn read(vox: &Vox) -> Voxels {
    voxels(&open("a.vox", vox.file(150)).0)
}

fn read_frame(vox: &Vox, frame: u32) -> Voxels {
    let path = Files::new();
    voxels(&import(&path.write("a.vox", vox.file(200)), &options(|o| o.frame = frame)).0)
}

/// Models of two voxels along X, in the colours given.
fn pair(left: u8, right: u8) -> Vox {
    Vox::default().model([2, 1, 1], &[[0, 0, 0, left], [1, 0, 0, right]])
}

#[test]
fn colour_index_one_is_the_first_entry_of_the_palette_and_zero_is_empty() {
    let expected = named([([-1, 0, -1], "#010000"), ([0, 0, -1], "#ff0000")]);
    assert_eq!(read(&pair(1, 255).reds()), expected);
    assert_eq!(read(&pair(0, 7).reds()), named([([0, 0, -1], "#070000")]));
}

#[test]
fn a_file_with_no_palette_has_the_default_one() {
    let expected =
        [(1, "#ffffff"), (2, "#ffffcc"), (36, "#ff0000"), (216, "#ee0000"), (255, "#111111")];
    for (index, colour) in expected {
        assert_eq!(read(&Vox::default().dot(index))[&[0, 0, -1]], colour);
    }
}

#[test]
fn the_editors_order_of_swatches_recolours_nothing() {
    let plain = pair(1, 2).reds();
    assert_eq!(read(&plain.clone().chunk("IMAP", &[(0..=255).rev().collect()])), read(&plain));
}

#[test]
fn z_up_becomes_y_up_without_mirroring() {
    let axes = [[0, 0, 0, 1], [1, 0, 0, 2], [0, 1, 0, 3], [0, 0, 1, 4]];
    let vox = Vox::default().model([2; 3], &axes).instance(0, 0, &[("_t", "1 1 1")]).reds();
    let expected = [
        ([0, 0, -1], "#010000"),
        ([1, 0, -1], "#020000"),
        ([0, 0, -2], "#030000"),
        ([0, 1, -1], "#040000"),
    ];
    assert_eq!(read(&vox), named(expected));
}

#[test]
fn all_48_rotations_turn_a_voxels_centre_about_the_pivot() {
    let (size, voxel, inner, outer) = ([3, 4, 5], [0, 1, 4], [7.0, -2.0, 1.0], [10.0, 20.0, -30.0]);
    let turn = |byte: usize, vector: [f64; 3], shift: [f64; 3]| {
        let columns = [byte & 3, byte >> 2 & 3, 3 - (byte & 3) - (byte >> 2 & 3)];
        let sign = |row: usize| if byte & 16 << row == 0 { 1.0 } else { -1.0 };
        [0, 1, 2].map(|row| sign(row) * vector[columns[row]] + shift[row])
    };
    let bytes: Vec<usize> = (0..128).filter(|b| [1, 2, 4, 6, 8, 9].contains(&(b & 15))).collect();
    assert_eq!(bytes.len(), 48);
    let files = Files::new();
    for (&child, &parent) in bytes.iter().zip(bytes.iter().cycle().skip(13)) {
        let vox = Vox::default()
            .model(size, &[[voxel[0], voxel[1], voxel[2], 1]])
            .transform([0, 1, -1], &[], &[&[("_r", &parent.to_string()), ("_t", "10 20 -30")]])
            .group(1, &[2])
            .instance(2, 0, &[("_r", &child.to_string()), ("_t", "7 -2 1")]);
        let centre = [0, 1, 2].map(|i| f64::from(voxel[i]) + 0.5 - f64::from(size[i] / 2));
        let [x, y, z] = turn(parent, turn(child, centre, inner), outer).map(|n| n.floor() as i32);
        let file = VoxFile::read(&files.write("a.vox", vox.file(150))).unwrap();
        let frame = file.frame(0, &mut MaterialTable::built_in()).unwrap();
        assert_eq!(frame[0].0, IVec3::new(x, z, -1 - y), "_r {child} within _r {parent}");
    }
}

#[test]
fn hidden_nodes_and_layers_are_left_out_whatever_the_order_of_the_nodes() {
    let vox = Vox::default()
        .dot(1)
        .shape(9, &[(0, "0")])
        .transform([4, 9, 0], &[("_hidden", "0")], &[&[("_t", "4 0 0")]])
        .transform([3, 9, 1], &[], &[&[("_t", "3 0 0")]])
        .transform([2, 5, -1], &[("_hidden", "1")], &[&[("_t", "2 0 0")]])
        .group(5, &[4])
        .group(0, &[2, 3, 4])
        .properties("LAYR", 1, &[("_hidden", "1")])
        .properties("LAYR", 0, &[]);
    assert_eq!(read(&vox), named([([4, 0, -1], "#ffffff")]));
}

#[test]
fn an_animation_gives_one_frame_of_its_models_and_transforms() {
    let vox = Vox::default()
        .dot(1)
        .dot(2)
        .transform([0, 1, -1], &[], &[&[("_f", "1")], &[("_f", "5"), ("_t", "8 0 0")]])
        .shape(1, &[(1, "3"), (0, "0")])
        .reds();
    assert_eq!(read_frame(&vox, 0), named([([0, 0, -1], "#010000")]));
    assert_eq!(read_frame(&vox, 2), named([([2, 0, -1], "#010000")]));
    assert_eq!(read_frame(&vox, 5), named([([8, 0, -1], "#020000")]));
    assert_eq!(open("a.vox", vox.file(200)).1.frames, Some(6));
    let files = Files::new();
    assert_path_refused(&files.write("a.vox", vox.file(200)), &options(|o| o.frame = 6), "0 to 5");
}

#[test]
fn the_models_of_a_pack_file_are_frames() {
    let vox = Vox::default().chunk("PACK", &[ints(&[2])]).dot(1).dot(2).reds();
    assert_eq!(read_frame(&vox, 0), named([([0, 0, -1], "#010000")]));
    assert_eq!(read_frame(&vox, 1), named([([0, 0, -1], "#020000")]));
}

#[test]
fn the_version_decides_which_overlapping_model_shows() {
    let vox = Vox::default().dot(1).dot(2).group(0, &[1, 3]).reds();
    let vox = vox.instance(1, 0, &[]).instance(3, 1, &[]);
    assert_eq!(name_at(&open("a.vox", vox.file(150)).0, [0, 0, -1]), "#020000");
    assert_eq!(name_at(&open("a.vox", vox.file(200)).0, [0, 0, -1]), "#010000");
}

#[test]
fn unknown_chunks_are_skipped_to_reach_the_palette() {
    let vox = Vox::default().dot(9).chunk("rCAM", &[vec![255; 7]]).chunk("NEW!", &[]).reds();
    assert_eq!(read(&vox), named([([0, 0, -1], "#090000")]));
}

#[test]
fn materials_of_every_era_become_ours() {
    let row: Vec<[u8; 4]> = (0..5).map(|x| [x, 0, 0, x + 1]).collect();
    let legacy = [ints(&[4, 1]), 0.5_f32.to_le_bytes().into(), ints(&[2]), ints(&[0])];
    let vox = Vox::default()
        .model([1; 3], &row)
        .properties("MATL", 1, &[("_type", "_emit"), ("_emit", "0.5"), ("_flux", "2")])
        .properties("MATL", 2, &[("_type", "_metal"), ("_weight", "0.8"), ("_rough", "0.3")])
        .properties("MATL", 3, &[("_type", "_glass"), ("_alpha", "0.6")])
        .chunk("MATT", &legacy)
        .properties("MATL", 5, &[("_type", "_diffuse"), ("_metal", "1"), ("_emit", "1")]);
    let (world, _) = open("a.vox", vox.file(150));
    let [lamp, metal, glass, old_metal, matte] = [0, 1, 2, 3, 4].map(|x| {
        world.materials().get(world.voxel(IVec3::new(x, 0, -1)).unwrap()).unwrap().clone()
    });
    assert_eq!((lamp.render_type, lamp.emission), (RenderType::Emissive, 6.0));
    assert_eq!((metal.metalness, metal.roughness), (0.8, 0.3));
    assert_eq!(glass.render_type, RenderType::Glass);
    assert_eq!((old_metal.metalness, old_metal.roughness), (0.5, 0.0));
    assert_eq!((matte.metalness, matte.emission), (0.0, 0.0));
}

#[test]
fn scene_graphs_that_would_never_end_are_refused() {
    let dot = || Vox::default().dot(1);
    let cycle = dot().transform([0, 1, -1], &[], &[]).group(1, &[0]);
    assert_refused("a.vox", cycle.file(150), "cycle");
    let chain = |depth, width| {
        let groups = (0..depth).fold(dot(), |vox, id| vox.group(id, &vec![id + 1; width]));
        groups.shape(depth, &[(0, "0")]).file(150)
    };
    assert_refused("a.vox", chain(5000, 1), "nested");
    assert_refused("a.vox", chain(60, 2), "instances");
    let crowd = Vox::default().model([1; 3], &[[0, 0, 0, 1]; 40_000]).group(0, &[1; 40_000]);
    assert_refused("a.vox", crowd.shape(1, &[(0, "0")]).file(150), "1600000000 voxels");
}

#[test]
fn false_sizes_and_broken_references_are_refused() {
    let refused = |vox: Vox, words| assert_refused("a.vox", vox.file(150), words);
    refused(Vox::default().model([1, 100_000, 1], &[]), "256 a side");
    refused(
        Vox::default().chunk("SIZE", &[ints(&[1; 3])]).chunk("XYZI", &[ints(&[-1])]),
        "cut off",
    );
    refused(Vox::default().instance(0, 3, &[]), "model 3");
    refused(Vox::default().group(0, &[8]), "node 8");
    refused(Vox::default().dot(1).instance(0, 0, &[("_r", "3")]), "no rotation");
    refused(Vox::default().dot(1).instance(0, 0, &[("_t", "0 0 2147483647")]), "outside the world");
}

#[test]
fn files_from_other_programs_read_like_magicavoxels_own() {
    let model = || Vox::default().model([3, 2, 2], &[[1, 0, 0, 1], [0, 1, 0, 2], [2, 0, 1, 2]]);
    let expected =
        voxels(&open("a.vox", model().reds().instance(0, 0, &[("_t", "1 2 3")]).file(150)).0);
    let finished = |vox: Vox| {
        let short_palette = vox.chunk("RGBA", &[vec![1, 0, 0, 255, 2, 0, 0, 255]]);
        short_palette.instance(0, 0, &[("_r", "0"), ("_t", "1.0 2.0 3.0")]).file(150)
    };
    let teardown = Vox::default().compressed([3, 2, 2], &[0, 1, 0, 2, 0, 0, 0, 0, 2, 0, 0, 0]);
    let with_main_length = |length: fn(usize) -> usize, padding: usize| {
        let mut file = [finished(model()), vec![0; padding]].concat();
        let stated = length(file.len()) as i32;
        file[16..20].copy_from_slice(&stated.to_le_bytes());
        file
    };
    for file in [finished(teardown), with_main_length(|all| all, 0), with_main_length(|_| 0, 3)] {
        assert_eq!(voxels(&open("a.vox", file).0), expected);
    }
    assert_refused("a.vox", Vox::default().compressed([3, 2, 2], &[1; 11]).file(150), "cut off");
}
