//! OBJ, and its material libraries.

use farvox_world::RenderType;

use super::*;

/// The floor, with the one material that `statements` define.
fn floor_with(files: &Files, statements: &str) -> (World, MeshSummary) {
    files.write("my library.mtl", format!("newmtl old oak\r\n{statements}"));
    let text = format!("mtllib my library.mtl\nusemtl\told oak\n{}", Shape::floor().obj());
    let (world, report) = import(&files.write("a.obj", text), &at_resolution(2));
    (world, report.mesh.unwrap())
}

#[test]
fn every_way_of_writing_a_square_gives_the_same() {
    let vertices = "v 0 0 0\nv 3 0 0\nv 3 0 3\nv 0 0 3\n";
    let plain = format!("{vertices}f 1 2 3 4\n");
    for bytes in [
        format!("\u{feff}{}", plain.replace('\n', "\r\n")).into_bytes(),
        plain.replace('\n', "\r").into(),
        format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        [b"# caf\xe9\n", plain.as_bytes()].concat(),
        format!("{vertices}f -4 -3 -2 -1 # a quad\nl 1 3\nf 1 2\nv 50 50 50").into(),
        format!(
            "{vertices}vt 0\nvn 0 1 0\ng\nusemtl\nf 1/1/1 2/1/1 3/1/1\nf 1//9 \\\n 3//9 \\\n4//9"
        )
        .into(),
        "v 0 0 0 1\n\tv  3. 0 0\nv +3e0 0 3\nv .0 0 3\nf 1 2 3 4".into(),
    ] {
        let (world, mesh) = voxelise("a.obj", &bytes, &as_metres());
        assert_eq!((extent(&world), mesh.triangles), (([0; 3], [3, 1, 3], 9), 2), "{bytes:?}");
    }
    assert_refused("a.obj", format!("{vertices}\nv 1 x 3"), "line 6");
    for face in ["f 1 2 5", "f 1 2 0", "f 1 2 -5"] {
        assert_refused("a.obj", format!("{vertices}{face}"), "not there");
    }
    assert_refused("a.obj", format!("{vertices}l 1 2"), "lines");
}

#[test]
fn a_concave_polygon_keeps_its_notch_from_whichever_corner_it_starts() {
    let outline = [[0, 0], [5, 0], [5, 4], [4, 4], [4, 1], [1, 1], [1, 4], [0, 4], [0, 2]];
    let vertices = String::from_iter(outline.map(|[x, z]| format!("v {x} 0 {z}\n")));
    for (first, step) in (0..9).flat_map(|first| [(first, 1), (first, 8)]) {
        let face = String::from_iter((0..9).map(|at| format!(" {}", (first + at * step) % 9 + 1)));
        let (world, _) = voxelise("a.obj", format!("{vertices}f{face}"), &as_metres());
        assert_eq!(extent(&world), ([0; 3], [5, 1, 4], 5 + 3 + 3), "{face}");
    }
}

#[test]
fn vertex_colours_are_srgb() {
    for colour in ["1 0.502 0", "255 128 0", "1 0.502 0 1"] {
        let text =
            format!("v 9 9 9\nv 0 0 0 {colour}\nv 1 0 0 {colour}\nv 0 0 1 {colour}\nf 2 3 4");
        assert_eq!(name_at(&voxelise("a.obj", text, &as_metres()).0, [0; 3]), "#ff8000");
    }
}

#[test]
fn materials_keep_their_finishes() {
    let files = Files::new();
    for (statements, expected) in [
        ("Kd 1 0.502 0\nKs 1 1 1\nKe 0 0 0\nNs x\nd 1\nTr 1", "#ff8000"),
        ("kd 0.2\nd 0", "#333333"),
        ("Kd 1 1 1\nKe 12 0 0", "#ff0000-emit-1200"),
        ("Kd 0 0 1\nPm 1\nPr 0.3", "#0000ff-metal-100-30"),
        ("Kd 0.01 0.01 0.01\nKs 1 1 1\nillum 5", "#ffffff-metal-100-5"),
        ("Kd 0 1 0\nTr 0.7", "#00ff00-glass-5"),
    ] {
        assert_eq!(name_at(&floor_with(&files, statements).0, [0; 3]), expected);
    }
    assert_eq!(material_at(&floor_with(&files, "d 0.5").0, [0; 3]).render_type, RenderType::Glass);
}

#[test]
fn textures_are_found_however_they_were_named() {
    let files = Files::new();
    files.write("Maps/old Oak.png", quarters());
    let header = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 32, 8];
    files.write("textures/unset alpha.tga", [&header[..], &[0, 0, 255, 0]].concat());
    files.write("mask.png", picture([2, 1], |x, _| [[0, 0, 0, 255], WHITE][x as usize]));
    let upright @ [red, green, blue, white] = ["#ff0000", "#00ff00", "#0000ff", "#ffffff"];
    for (statements, expected) in [
        ("Kd 0.6 0.6 0.6\nmap_Kd Maps/old Oak.png", upright),
        ("Kd 0 0 0\nmap_kd .\\maps\\OLD OAK.PNG", upright),
        ("map_Kd C:\\Users\\me\\Maps\\old Oak.png", upright),
        (
            "map_Kd -bm 1 -o 0.5 0 0 -s 1 0.5 -blendu on Maps/old Oak.png",
            [white, blue, white, blue],
        ),
        ("map_Kd -clamp on -o 1 Maps/old Oak.png", [green, green, white, white]),
        ("map_Kd unset alpha.tga", [red; 4]),
        ("map_Kd Maps/old Oak.png\nmap_d mask.png", ["air", green, "air", white]),
    ] {
        let (world, mesh) = floor_with(&files, statements);
        assert_eq!(corners(&world), expected, "{statements}");
        assert!(mesh.missing.is_empty() && mesh.textures > 0);
    }
}

#[test]
fn what_is_missing_is_reported_and_done_without() {
    let files = Files::new();
    files.write("cut.png", &quarters()[..40]);
    let (world, mesh) =
        floor_with(&files, "Kd 0.4\nmap_Kd gone.png\nmap_d cut.png\nmap_Ke gone.png");
    assert_eq!((name_at(&world, [0; 3]), mesh.textures), ("#666666".to_owned(), 0));
    assert_eq!(mesh.missing, ["cut.png", "gone.png"]);

    let text = format!("mtllib a.mtl b.mtl\nusemtl oak\n{}", Shape::floor().obj());
    let (world, mesh) = voxelise("a.obj", text, &as_metres());
    assert_eq!(name_at(&world, [0; 3]), GREY);
    assert_eq!(mesh.missing, ["a.mtl", "b.mtl"]);
}
