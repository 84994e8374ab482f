//! STL, as text or binary.

use std::fmt::Write;
use std::io::{Cursor, ErrorKind};

use glam::Vec3;

use super::files::{decode_text, one_line, statements, without_bom};
use super::model::Mesh;
use super::surface::Surface;
use crate::bytes::{CUT_OFF, Decoded};

/// A binary file has a title, the number of triangles, and then this many bytes for each.
const TITLE_BYTES: usize = 80;
pub const HEADER_BYTES: usize = TITLE_BYTES + 4;
const TRIANGLE_BYTES: u64 = 50;

/// How long a binary file that starts so would be.
pub fn binary_length(start: &[u8]) -> Option<u64> {
    let count = u32::from_le_bytes(*start.get(TITLE_BYTES..)?.first_chunk()?);
    Some(HEADER_BYTES as u64 + TRIANGLE_BYTES * u64::from(count))
}

pub fn read(mut bytes: Vec<u8>) -> Decoded<Mesh> {
    let length = bytes.len() as u64;
    let word = without_bom(&bytes).trim_ascii_start().first_chunk::<5>();
    let says_solid = word.is_some_and(|word| word.eq_ignore_ascii_case(b"solid"));
    // Many binary files start with "solid" too. Text read as a count makes gigabytes.
    if binary_length(&bytes).is_some_and(|needed| needed <= length) {
        bytes[..TITLE_BYTES].fill(0);
    } else if says_solid && !bytes.iter().take(HEADER_BYTES).any(|&byte| byte == 0) {
        bytes = one_solid(&decode_text(bytes))?.into_bytes();
    } else {
        return Err(
            "it is cut off or not an STL file: its length does not fit its header".to_owned()
        );
    }

    let explain = |error: std::io::Error| match error.kind() {
        ErrorKind::UnexpectedEof => CUT_OFF.to_owned(),
        _ => format!("it is damaged: {}", one_line(&error.to_string())),
    };
    let mut mesh = Mesh::default();
    let surface = mesh.add_surface(Surface::plain(false));
    for triangle in stl_io::create_stl_reader(&mut Cursor::new(bytes)).map_err(explain)? {
        let mut corners = [(0, 0); 3];
        for (corner, vertex) in corners.iter_mut().zip(triangle.map_err(explain)?.vertices) {
            corner.0 = mesh.add_vertex(Vec3::from(vertex.0).as_dvec3(), None)?;
        }
        mesh.add_face(&corners, surface)?;
    }
    Ok(mesh)
}

/// The text as `stl_io` needs it, which stops after one solid, and refuses capitals, a solid with
/// no name, and the normals that exporters give to triangles with no area.
fn one_solid(text: &str) -> Decoded<String> {
    let (mut tidy, mut has_ended) = ("solid all\n".to_owned(), false);
    for (keyword, rest) in statements(text) {
        // Writing to a string cannot fail.
        let _ = match keyword.to_ascii_lowercase().as_str() {
            "facet" => {
                has_ended = false;
                writeln!(tidy, "facet normal 0 0 0\nouter loop")
            }
            "vertex" => writeln!(tidy, "vertex {rest}"),
            "endfacet" => writeln!(tidy, "endloop\nendfacet"),
            other => {
                has_ended |= other == "end" || other.starts_with("endsolid");
                Ok(())
            }
        };
    }
    if has_ended { Ok(tidy + "endsolid\n") } else { Err(CUT_OFF.to_owned()) }
}
