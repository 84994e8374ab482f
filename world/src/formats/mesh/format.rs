//! Tells the formats of meshes apart, and names those that are not read.

use super::files::without_bom;
use super::stl;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MeshFormat {
    Obj,
    /// As JSON or as GLB.
    Gltf,
    Ply,
    Stl,
}

impl MeshFormat {
    pub fn by_signature(start: &[u8]) -> Option<Self> {
        match without_bom(start) {
            [b'g', b'l', b'T', b'F', _, 0, 0, 0, ..] => Some(Self::Gltf),
            [b'p', b'l', b'y', b'\n' | b'\r' | b' ', ..] => Some(Self::Ply),
            _ => None,
        }
    }

    /// For the formats with no signature: by what the start of the file looks like, else by its
    /// name.
    pub fn guess(extension: &str, start: &[u8], length: u64) -> Option<Self> {
        let text = String::from_utf8_lossy(without_bom(start));
        let text = text.trim_start();
        let is_vertex = |line: &str| {
            let mut words = line.split_whitespace();
            words.next() == Some("v")
                && words.filter(|word| word.parse::<f64>().is_ok()).count() > 2
        };
        if stl::binary_length(start) == Some(length) && length > stl::HEADER_BYTES as u64
            || text.starts_with("solid") && text.contains("facet normal")
        {
            Some(Self::Stl)
        } else if text.starts_with('{') {
            let has_keys = text.contains("\"asset\"") || text.contains("\"accessors\"");
            (has_keys || extension == "gltf").then_some(Self::Gltf)
        } else if extension == "stl" {
            Some(Self::Stl)
        } else {
            (extension == "obj" || text.lines().any(is_vertex)).then_some(Self::Obj)
        }
    }
}

/// What a file is, if it is a kind of 3D model that has no reader here.
pub fn unread_format(extension: &str, start: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(&[u8], &str); 7] = [
        (b"Kaydara FBX", "fbx"),
        (b"; FBX", "fbx"),
        (b"BLENDER", "blend"),
        (b"PXR-USDC", "usd"),
        (b"#usda", "usd"),
        (b"DRACO", "drc"),
        (b"ISO-10303-21", "step"),
    ];
    let signed = SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature));
    Some(match signed.map_or(extension, |&(_, extension)| extension) {
        "fbx" => "an FBX file",
        "blend" => "a Blender file",
        "usd" | "usda" | "usdc" | "usdz" => "a USD file",
        "dae" => "a COLLADA file",
        "drc" => "a Draco file",
        "3ds" | "max" => "a 3ds Max file",
        "3mf" => "a 3MF file",
        "abc" => "an Alembic file",
        "off" => "an OFF file",
        "skp" => "a SketchUp file",
        "step" | "stp" => "a STEP file",
        "x3d" | "wrl" => "an X3D or VRML file",
        _ => return None,
    })
}
