//! Builds OBJ, PLY, STL and glTF files.

use std::f32::consts::TAU;
use std::fmt::Write;

use farvox_world::glam::{Vec2, Vec3};
use serde_json::{Value, json};

#[derive(Clone, Default)]
pub struct Shape {
    pub positions: Vec<Vec3>,
    /// None, or one for each position, with V running down.
    pub texcoords: Vec<Vec2>,
    pub triangles: Vec<[u32; 3]>,
}

impl Shape {
    pub fn cuboid(min: [f32; 3], max: [f32; 3]) -> Self {
        let corner =
            |bits: usize| Vec3::from([0, 1, 2].map(|axis| [min, max][bits >> axis & 1][axis]));
        let sides =
            [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
        Self {
            positions: (0..8).map(corner).collect(),
            texcoords: Vec::new(),
            triangles: sides.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).collect(),
        }
    }

    /// A square of side 1 at Y = 0, with U along X and V along Z.
    pub fn floor() -> Self {
        Self::sheet([1, 1], |at| Vec3::new(at.x, 0.0, at.y))
    }

    /// A grid of quads, with `position` of each texture coordinate.
    pub fn sheet([columns, rows]: [u32; 2], position: impl Fn(Vec2) -> Vec3) -> Self {
        let cells = |more: u32| {
            (0..rows + more).flat_map(move |y| (0..columns + more).map(move |x| (x, y)))
        };
        let texcoord = |(x, y)| Vec2::new(x as f32 / columns as f32, y as f32 / rows as f32);
        let texcoords: Vec<Vec2> = cells(1).map(texcoord).collect();
        let quad = |(x, y)| {
            let (a, below) = (x + y * (columns + 1), columns + 1);
            [[a, a + below, a + 1], [a + 1, a + below, a + below + 1]]
        };
        let positions = texcoords.iter().copied().map(position).collect();
        Self { positions, texcoords, triangles: cells(0).flat_map(quad).collect() }
    }

    /// A closed surface around the origin, at the distance that `radius` gives for each direction.
    pub fn globe(quads: [u32; 2], radius: impl Fn(Vec3) -> f32) -> Self {
        Self::sheet(quads, |at| {
            // Both sides of the seam, and all of a pole, must come out exactly the same.
            let ring = if at.y.fract() == 0.0 { 0.0 } else { (at.y * TAU / 2.0).sin() };
            let (sine, cosine) = (at.x.fract() * TAU).sin_cos();
            let direction = Vec3::new(ring * sine, (at.y * TAU / 2.0).cos(), ring * cosine) + 0.0;
            direction * radius(direction)
        })
    }

    pub fn and(mut self, other: Self) -> Self {
        let first = self.positions.len() as u32;
        self.positions.extend(other.positions);
        self.triangles.extend(other.triangles.iter().map(|triangle| triangle.map(|it| it + first)));
        self
    }

    pub fn obj(&self) -> String {
        let mut text = String::new();
        for Vec3 { x, y, z } in &self.positions {
            writeln!(text, "v {x} {y} {z}").unwrap();
        }
        for texcoord in &self.texcoords {
            writeln!(text, "vt {} {}", texcoord.x, 1.0 - texcoord.y).unwrap();
        }
        for [a, b, c] in self.triangles.iter().map(|triangle| triangle.map(|it| it + 1)) {
            match self.texcoords.is_empty() {
                true => writeln!(text, "f {a} {b} {c}").unwrap(),
                false => writeln!(text, "f {a}/{a} {b}/{b} {c}/{c}").unwrap(),
            }
        }
        text
    }

    fn facets(&self) -> impl Iterator<Item = [Vec3; 3]> {
        self.triangles.iter().map(|triangle| triangle.map(|it| self.positions[it as usize]))
    }

    pub fn text_stl(&self) -> String {
        let facet = |corners: [Vec3; 3]| {
            let [a, b, c] = corners.map(|Vec3 { x, y, z }| format!("  vertex {x:e} {y:e} {z:e}\n"));
            format!("facet normal 0 0 0\n outer loop\n{a}{b}{c} endloop\nendfacet\n")
        };
        format!("solid a\n{}endsolid a\n", String::from_iter(self.facets().map(facet)))
    }

    /// It starts like a text file, as those of some exporters do.
    pub fn binary_stl(&self) -> Vec<u8> {
        let mut file = format!("{:80}", "solid part\n").into_bytes();
        file.extend((self.triangles.len() as u32).to_le_bytes());
        for [a, b, c] in self.facets() {
            file.extend(floats([Vec3::ZERO, a, b, c].map(|it| it.to_array()).as_flattened()));
            file.extend([0, 0]);
        }
        file
    }

    /// `encoding` is as the header names it. Every vertex has `colour`.
    pub fn ply(&self, encoding: &str, colour: [u8; 3]) -> Vec<u8> {
        let mut file = format!(
            "ply\nformat {encoding} 1.0\nelement vertex {}\nproperty float x\nproperty float y\n\
             property float z\nproperty uchar red\nproperty uchar green\nproperty uchar blue\n\
             element face {}\nproperty list uchar int vertex_indices\nend_header\n",
            self.positions.len(),
            self.triangles.len()
        )
        .into_bytes();
        let word =
            if encoding == "binary_big_endian" { u32::to_be_bytes } else { u32::to_le_bytes };
        let [red, green, blue] = colour;
        for &Vec3 { x, y, z } in &self.positions {
            match encoding {
                "ascii" => file.extend(format!("{x} {y} {z} {red} {green} {blue}\n").bytes()),
                _ => file.extend([x, y, z].iter().flat_map(|it| word(it.to_bits())).chain(colour)),
            }
        }
        for &[a, b, c] in &self.triangles {
            match encoding {
                "ascii" => file.extend(format!("3 {a} {b} {c}\n").bytes()),
                _ => file.extend([3].into_iter().chain([a, b, c].into_iter().flat_map(word))),
            }
        }
        file
    }
}

pub fn floats(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

/// An RGBA picture as a PNG file.
pub fn picture([width, height]: [u32; 2], pixel: impl Fn(u32, u32) -> [u8; 4]) -> Vec<u8> {
    let data = Vec::from_iter((0..width * height).flat_map(|at| pixel(at % width, at / width)));
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::Fast);
    encoder.write_header().unwrap().write_image_data(&data).unwrap();
    file
}

pub const BYTES: u32 = 5121;
pub const WORDS: u32 = 5125;
pub const FLOATS: u32 = 5126;

/// A document with one node, one mesh and one buffer, to be changed at will.
pub struct Gltf {
    pub json: Value,
    pub buffer: Vec<u8>,
}

impl Gltf {
    /// Its positions are accessor 0. Its material is white and matte.
    pub fn of(shape: &Shape) -> Self {
        let json = json!({
            "asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
            "materials": [{"pbrMetallicRoughness": {"metallicFactor": 0}}],
            "accessors": [], "bufferViews": [], "images": [], "textures": [],
        });
        let mut gltf = Self { json, buffer: Vec::new() };
        let count = shape.positions.len();
        let positions =
            gltf.accessor("VEC3", FLOATS, count, &floats(bytemuck::cast_slice(&shape.positions)));
        let indices =
            Vec::from_iter(shape.triangles.as_flattened().iter().flat_map(|it| it.to_le_bytes()));
        let indices = gltf.accessor("SCALAR", WORDS, indices.len() / 4, &indices);
        let primitive =
            json!({"attributes": {"POSITION": positions}, "indices": indices, "material": 0});
        gltf.json["meshes"] = json!([{"primitives": [primitive]}]);
        if !shape.texcoords.is_empty() {
            gltf.attribute(
                "TEXCOORD_0",
                "VEC2",
                FLOATS,
                &floats(bytemuck::cast_slice(&shape.texcoords)),
            );
        }
        gltf
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    pub fn material(&mut self) -> &mut Value {
        &mut self.json["materials"][0]
    }

    fn push(&mut self, list: &str, item: Value) -> usize {
        let items = self.json[list].as_array_mut().unwrap();
        items.push(item);
        items.len() - 1
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.buffer.len(), "byteLength": bytes.len()});
        self.buffer.extend(bytes);
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    pub fn accessor(&mut self, kind: &str, component: u32, count: usize, bytes: &[u8]) -> usize {
        let view = self.view(bytes);
        self.push(
            "accessors",
            json!({"bufferView": view, "type": kind, "componentType": component, "count": count}),
        )
    }

    pub fn attribute(&mut self, name: &str, kind: &str, component: u32, bytes: &[u8]) {
        let count = self.json["accessors"][0]["count"].as_u64().unwrap() as usize;
        self.primitive()["attributes"][name] = self.accessor(kind, component, count, bytes).into();
    }

    /// Embeds a picture, and returns what a material refers to it by.
    pub fn texture(&mut self, png: &[u8]) -> Value {
        let view = self.view(png);
        let image = self.push("images", json!({"bufferView": view, "mimeType": "image/png"}));
        json!({"index": self.push("textures", json!({"source": image}))})
    }

    pub fn with_colours(mut self, png: &[u8]) -> Self {
        self.material()["pbrMetallicRoughness"]["baseColorTexture"] = self.texture(png);
        self
    }

    /// As JSON, whose buffer is at `uri`.
    pub fn text(&self, uri: &str) -> String {
        let mut json = self.json.clone();
        json["buffers"] = json!([{"byteLength": self.buffer.len(), "uri": uri}]);
        json.to_string()
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut json = self.json.clone();
        json["buffers"] = json!([{"byteLength": self.buffer.len()}]);
        let mut json = json.to_string().into_bytes();
        json.resize(json.len().next_multiple_of(4), b' ');
        let word = |number: usize| (number as u32).to_le_bytes();
        let length = 28 + json.len() + self.buffer.len();
        let head = [*b"glTF", word(2), word(length), word(json.len()), *b"JSON"];
        [head.as_flattened(), &json, &word(self.buffer.len()), b"BIN\0", &self.buffer].concat()
    }
}
