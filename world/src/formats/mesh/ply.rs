//! Stanford PLY, as text or in either byte order.

use std::io::ErrorKind;

use glam::{DVec3, Vec2, Vec3, Vec4};
use ply_rs_bw::parser::{ParseError, Parser, Reader};
use ply_rs_bw::ply::{
    ElementDef, Encoding, Header, Property, PropertyAccess, PropertyAccessResult,
};

use super::files::{one_line, without_bom};
use super::images::Source;
use super::model::{Corner, Mesh};
use super::surface::{Map, Surface, from_srgb};
use super::texture::Usage;
use crate::bytes::{CUT_OFF, Decoded};

/// What is used of a vertex, a face or a list of strips.
#[derive(Default)]
struct Element {
    position: DVec3,
    /// sRGB, from 0 to 1.
    colour: Option<Vec3>,
    texcoord: Option<Vec2>,
    vertices: Vec<f64>,
    /// A face's own: U and V for each corner.
    texcoords: Vec<f64>,
    texture: usize,
}

impl Element {
    /// `white` is the greatest value of a colour in the property's type.
    fn set_number(&mut self, name: &str, value: f64, white: f64) {
        let channel = (value / if value > white { 255.0 } else { white }) as f32;
        match name.strip_prefix("diffuse_").unwrap_or(name) {
            "x" => self.position.x = value,
            "y" => self.position.y = value,
            "z" => self.position.z = value,
            "red" | "r" => self.colour.get_or_insert_default().x = channel,
            "green" | "g" => self.colour.get_or_insert_default().y = channel,
            "blue" | "b" => self.colour.get_or_insert_default().z = channel,
            "s" | "u" | "texture_u" => self.texcoord.get_or_insert_default().x = value as f32,
            "t" | "v" | "texture_v" => self.texcoord.get_or_insert_default().y = 1.0 - value as f32,
            "texnumber" => self.texture = value as usize,
            _ => {}
        }
    }

    fn set_list<T: Into<f64>>(&mut self, name: &str, values: Vec<T>) {
        let values = values.into_iter().map(Into::into);
        match name {
            "vertex_indices" | "vertex_index" => self.vertices.extend(values),
            "texcoord" => self.texcoords.extend(values),
            _ => {}
        }
    }

    fn linear_colour(&self) -> Option<Vec4> {
        self.colour.map(|colour| from_srgb(colour).extend(1.0))
    }
}

impl PropertyAccess for Element {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        match property {
            Property::Char(value) => self.set_number(name, value.into(), 127.0),
            Property::UChar(value) => self.set_number(name, value.into(), 255.0),
            Property::Short(value) => self.set_number(name, value.into(), 255.0),
            Property::UShort(value) => self.set_number(name, value.into(), 65_535.0),
            Property::Int(value) => self.set_number(name, value.into(), 255.0),
            Property::UInt(value) => self.set_number(name, value.into(), 255.0),
            Property::Float(value) => self.set_number(name, value.into(), 1.0),
            Property::Double(value) => self.set_number(name, value, 1.0),
            Property::ListChar(values) => self.set_list(name, values),
            Property::ListUChar(values) => self.set_list(name, values),
            Property::ListShort(values) => self.set_list(name, values),
            Property::ListUShort(values) => self.set_list(name, values),
            Property::ListInt(values) => self.set_list(name, values),
            Property::ListUInt(values) => self.set_list(name, values),
            Property::ListFloat(values) => self.set_list(name, values),
            Property::ListDouble(values) => self.set_list(name, values),
        }
        PropertyAccessResult::Set
    }
}

fn explain(error: ParseError) -> String {
    match error.kind() {
        ErrorKind::UnexpectedEof => CUT_OFF.to_owned(),
        _ => format!("it is cut off or damaged: {}", one_line(&error.to_string())),
    }
}

/// Takes a line off the front of `data`.
fn next_line(data: &mut &[u8]) -> Decoded<String> {
    let line = data.split_inclusive(|&byte| byte == b'\n').next().ok_or(CUT_OFF)?;
    *data = &data[line.len()..];
    Ok(String::from_utf8_lossy(line.trim_ascii()).into_owned())
}

/// The header, and the textures that MeshLab names in its comments. The parser is spared all
/// comments, which come in any encoding and sometimes without their keyword.
fn read_header(data: &mut &[u8]) -> Decoded<(Header, Vec<String>)> {
    let (mut text, mut textures) = (String::new(), Vec::new());
    while !text.ends_with("end_header\n") {
        let line = next_line(data)?;
        if let Some(name) = line.strip_prefix("comment TextureFile ") {
            textures.push(name.trim().to_owned());
        } else if let Some("ply" | "format" | "element" | "property" | "end_header") =
            line.split_whitespace().next()
        {
            text.extend([&line, "\n"]);
        }
    }
    let header = Parser::<Element>::new().read_header(&mut Reader::new(text.as_bytes()));
    Ok((header.map_err(explain)?, textures))
}

fn read_element(data: &mut &[u8], encoding: Encoding, kind: &ElementDef) -> Decoded<Element> {
    let parser = Parser::<Element>::new();
    match encoding {
        Encoding::BinaryBigEndian => parser.read_big_endian_element(data, kind),
        Encoding::BinaryLittleEndian => parser.read_little_endian_element(data, kind),
        Encoding::Ascii => {
            let mut line = String::new();
            while line.is_empty() {
                line = next_line(data)?;
            }
            parser.read_ascii_element(&line, kind).or_else(|error| {
                // The parser refuses numbers such as ".5", "1." and "nan".
                let plain = line.split_whitespace().map(|word| match word.parse::<f64>() {
                    Ok(number) if number.is_finite() => format!("{number} "),
                    Ok(_) => "1e999 ".to_owned(),
                    Err(_) => format!("{word} "),
                });
                parser.read_ascii_element(&plain.collect::<String>(), kind).or(Err(error))
            })
        }
    }
    .map_err(explain)
}

pub fn read(bytes: Vec<u8>) -> Decoded<Mesh> {
    let mut data = without_bom(&bytes);
    let (header, textures) = read_header(&mut data)?;
    let has = |kind: &str, property: &str| {
        header.elements.get(kind).is_some_and(|kind| kind.properties.contains_key(property))
    };
    if has("vertex", "f_dc_0") || has("vertex", "packed_position") {
        return Err("it holds Gaussian splats, which farvox does not read".to_owned());
    } else if !has("vertex", "x") || !has("vertex", "y") {
        return Err("it is not a mesh: it has no vertices with x and y".to_owned());
    }

    let mut mesh = Mesh::default();
    // Faces that come before their vertices wait here.
    let (mut early, mut has_faces) = (Vec::new(), false);
    // An element with no properties takes no bytes, so nothing would bound its count.
    for kind in header.elements.values().filter(|kind| !kind.properties.is_empty()) {
        for _ in 0..kind.count {
            let element = read_element(&mut data, header.encoding, kind)?;
            match kind.name.as_str() {
                "vertex" => {
                    mesh.add_vertex(element.position, element.linear_colour())?;
                    mesh.texcoords[0].extend(element.texcoord);
                }
                "face" if mesh.positions.is_empty() => {
                    early.extend((element.vertices.len() > 2).then_some(element));
                }
                "face" => add_face(&mut mesh, &element, textures.len())?,
                "tristrips" => add_strips(&mut mesh, &element.vertices)?,
                _ => continue,
            }
            has_faces |= kind.name != "vertex";
        }
    }
    early.iter().try_for_each(|face| add_face(&mut mesh, face, textures.len()))?;
    if !has_faces {
        (0..mesh.positions.len() as u32).try_for_each(|at| mesh.add_face(&[(at, at)], 0))?;
    }

    let plain = Surface::plain(!mesh.colours.is_empty());
    for name in textures.iter().filter(|_| !mesh.texcoords[0].is_empty()).collect::<Vec<_>>() {
        let image = mesh.images.add(name, Usage::Colour, || Source::File);
        let map = Map { fallback: plain.colour.extend(1.0), ..Map::new(image) };
        mesh.add_surface(Surface { colour_map: Some(map), ..Surface::plain(true) });
    }
    mesh.surfaces.resize(textures.len() + 1, plain);
    Ok(mesh)
}

fn corner(index: f64) -> Decoded<Corner> {
    match index >= 0.0 {
        true => Ok((index as u32, index as u32)),
        false => Err(format!("it is damaged: a face has vertex {index}")),
    }
}

/// Surfaces go by their textures' numbers, and the one after the last is plain.
fn add_face(mesh: &mut Mesh, face: &Element, textures: usize) -> Decoded<()> {
    let mut corners: Vec<Corner> =
        face.vertices.iter().map(|&it| corner(it)).collect::<Decoded<_>>()?;
    for (corner, &[u, v]) in corners.iter_mut().zip(face.texcoords.as_chunks().0) {
        corner.1 = mesh.texcoords[0].len() as u32;
        mesh.texcoords[0].push(Vec2::new(u as f32, 1.0 - v as f32));
    }
    // A face with a colour of its own needs vertices of its own.
    if let Some(colour) = face.linear_colour() {
        for corner in &mut corners {
            let stray = || format!("it is damaged: a face has vertex {}", corner.0);
            let position = *mesh.positions.get(corner.0 as usize).ok_or_else(stray)?;
            corner.0 = mesh.add_vertex(position, Some(colour))?;
        }
    }
    mesh.add_face(&corners, face.texture.min(textures) as u32)
}

/// Strips of triangles, with -1 between them.
fn add_strips(mesh: &mut Mesh, vertices: &[f64]) -> Decoded<()> {
    for strip in vertices.split(|&index| index == -1.0) {
        for (place, three) in strip.windows(3).enumerate() {
            let odd = place % 2;
            mesh.add_face(&[corner(three[odd])?, corner(three[1 - odd])?, corner(three[2])?], 0)?;
        }
    }
    Ok(())
}
