//! PLY and STL.

use super::*;

const VERTICES: &str = "element vertex 4\nproperty float x\nproperty float y\nproperty float z\n";
const SQUARE: &str = "0 0 0\n2 0 0\n2. 0 2\n.0 0 2\n";
const FACE: &str = "element face 1\nproperty list uchar int vertex_index\n";

fn ply(header: &str, data: &str) -> String {
    format!("ply\r\nformat ascii 1.0\r\nMade by me\n{header}end_header\n{data}")
}

#[test]
fn faces_of_a_ply_may_be_polygons_or_strips_and_have_their_own_colours() {
    let colours = "property float red\nproperty float green\nproperty float blue\n";
    let strips = "element tristrips 1\nproperty list int int vertex_indices\n";
    for (file, name) in [
        (
            ply(&format!("{VERTICES}{FACE}{colours}"), &format!("{SQUARE}\n4 0 1 2 3 1 0.502 0")),
            "#ff8000",
        ),
        (
            ply(
                &format!("{FACE}{VERTICES}element none 99999999999\n"),
                &format!("4 0 1 2 3\n{SQUARE}"),
            ),
            GREY,
        ),
        (ply(&format!("{VERTICES}{strips}"), &format!("{SQUARE}7 0 1 3 -1 1 2 3")), GREY),
    ] {
        let (world, mesh) = voxelise("a.ply", &file, &as_metres());
        assert_eq!((corners(&world), mesh.triangles), ([name; 4].map(str::to_owned), 2), "{file}");
    }
    assert_refused(
        "a.ply",
        ply(&format!("{VERTICES}{FACE}"), &format!("{SQUARE}3 0 1 4")),
        "vertex 4",
    );
}

#[test]
fn a_ply_has_the_texture_that_its_comment_names() {
    let files = Files::new();
    files.write("skin.png", quarters());
    let header = format!(
        "comment TextureFile skin.png\n{VERTICES}{FACE}property list uchar float texcoord\n"
    );
    let path = files.write("a.ply", ply(&header, &format!("{SQUARE}4 0 1 2 3 8 0 1 1 1 1 0 0 0")));
    assert_eq!(
        corners(&import(&path, &as_metres()).0),
        ["#ff0000", "#00ff00", "#0000ff", "#ffffff"]
    );
}

#[test]
fn a_cloud_of_points_is_a_voxel_for_each_and_splats_are_refused() {
    let cloud = ply(VERTICES, "0.5 0.5 0.5\nnan nan nan\n7.5 2.5 -0.5\n0.6 0.6 0.6");
    let obj = "v 0.5 0.5 0.5\nv nan 0 0\nv 7.5 2.5 -0.5\nv 0.6 0.6 0.6";
    for (name, text) in [("a.ply", cloud.as_str()), ("a.obj", obj)] {
        let (world, mesh) = voxelise(name, text, &as_metres());
        assert_eq!(voxels(&world), named([([0; 3], GREY), ([7, 2, -1], GREY)]));
        assert_eq!((mesh.points, mesh.degenerate), (3, 1));
    }
    assert_refused(
        "a.ply",
        ply(&format!("{VERTICES}property float f_dc_0\n"), ""),
        "Gaussian splats",
    );
}

#[test]
fn a_text_stl_may_have_several_solids_capitals_and_broken_normals() {
    let first = Shape::cuboid([0.0; 3], [1.0; 3]).text_stl().replace("solid a", "solid");
    let second = Shape::cuboid([4.0; 3], [5.0; 3]).text_stl().replace("normal 0", "normal -1.#IND");
    let (world, mesh) = voxelise("a.STL", first.to_uppercase() + &second, &as_metres());
    assert_eq!((voxels(&world), mesh.triangles), (named([([0; 3], GREY), ([4; 3], GREY)]), 24));
}
