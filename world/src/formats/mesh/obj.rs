//! Wavefront OBJ.

use std::cell::Cell;
use std::fmt::Write;
use std::io::{self, BufRead, Read};

use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;
use tobj::{LoadError, LoadOptions};

use super::files::{Files, decode_text, statements};
use super::model::{Corner, Mesh};
use super::mtl::Library;
use super::surface::{Surface, from_srgb};
use crate::bytes::Decoded;

/// `tobj` holds 100 bytes for each face until its group ends, so groups are ended at this many.
const GROUP_FACES: usize = 1 << 18;

/// What must be known of the whole file before its first line is read.
#[derive(Default)]
struct Survey<'a> {
    libraries: Vec<&'a str>,
    /// The materials that it uses, and the place of each among them.
    materials: Vec<&'a str>,
    places: FxHashMap<&'a str, usize>,
    has_colours: bool,
    /// Whether it has faces, lines or curves. With none, its vertices are a cloud of points.
    has_elements: bool,
    has_vertices: bool,
}

/// The words of a statement, up to any comment.
fn words(rest: &str) -> impl Iterator<Item = &str> {
    rest.split_ascii_whitespace().take_while(|word| !word.starts_with('#'))
}

impl<'a> Survey<'a> {
    fn of(text: &'a str) -> Self {
        let mut survey = Self::default();
        for (keyword, rest) in statements(text) {
            match keyword {
                "v" => {
                    survey.has_vertices = true;
                    survey.has_colours |= words(rest).count() >= 6;
                }
                "f" | "l" | "curv" | "surf" => survey.has_elements = true,
                "mtllib" => survey.libraries.push(rest),
                "usemtl" if !survey.places.contains_key(rest) => {
                    survey.places.insert(rest, survey.materials.len());
                    survey.materials.push(rest);
                }
                _ => {}
            }
        }
        survey
    }

    /// Writes a statement in the one form that `tobj` is sure to take, or leaves it out.
    fn tidy(&self, keyword: &str, rest: &str, line: &mut String) {
        let mut put = |words: &mut dyn Iterator<Item = &str>| {
            line.push_str(keyword);
            line.extend(words.flat_map(|word| [" ", word]));
        };
        match keyword {
            "v" => {
                // Either every vertex has a colour or none does.
                let count = words(rest).count();
                let kept = words(rest).take(if count >= 6 { 6 } else { 3 });
                let grey = if self.has_colours && (3..6).contains(&count) { 3 } else { 0 };
                put(&mut kept.chain(std::iter::repeat_n("0.784", grey)));
                line.push_str(if self.has_elements { "" } else { "\nf -1" });
            }
            "vt" => put(&mut words(rest).chain(["0"]).take(2)),
            "f" if words(rest).nth(2).is_some() => {
                // Normals are dropped. No real index is so long that `tobj` would overflow with it.
                put(&mut words(rest).map(|corner| {
                    let end = corner.match_indices('/').nth(1).map_or(corner.len(), |(at, _)| at);
                    if corner[..end].split('/').any(|it| it.len() > 12) {
                        "?"
                    } else {
                        &corner[..end]
                    }
                }));
            }
            // Writing to a string cannot fail.
            "usemtl" => drop(write!(line, "usemtl {}", self.places[rest])),
            _ => {}
        }
        line.push('\n');
    }
}

/// The text that a function writes, one piece at a time, until it writes none.
struct Pieces<F> {
    write: F,
    piece: String,
    taken: usize,
}

impl<F: FnMut(&mut String)> BufRead for Pieces<F> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.taken == self.piece.len() {
            self.piece.clear();
            self.taken = 0;
            (self.write)(&mut self.piece);
        }
        Ok(&self.piece.as_bytes()[self.taken..])
    }

    fn consume(&mut self, count: usize) {
        self.taken += count;
    }
}

impl<F: FnMut(&mut String)> Read for Pieces<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

pub fn read(bytes: Vec<u8>, files: &mut Files) -> Decoded<Mesh> {
    let text = join_lines(decode_text(bytes));
    let survey = Survey::of(&text);
    if !survey.has_vertices {
        return Err("it is not an OBJ file, or an empty one: it has no vertices".to_owned());
    }
    let models = parse(&text, &survey)?;

    let mut mesh = Mesh::default();
    let library = Library::read(&survey.libraries, files);
    for name in &survey.materials {
        let surface = library.surface(name, survey.has_colours, &mut mesh.images, files);
        mesh.add_surface(surface);
    }
    let plain = mesh.add_surface(Surface::plain(survey.has_colours));
    // Colours run to 1, but some programs write them up to 255.
    let is_in_bytes = models.iter().flat_map(|model| &model.mesh.vertex_color).any(|&it| it > 2.0);
    for model in models {
        let surface = model.mesh.material_id.map_or(plain, |place| place as u32);
        add_group(&mut mesh, &model.mesh, surface, if is_in_bytes { 255.0 } else { 1.0 })?;
    }
    Ok(mesh)
}

/// Joins the lines of statements that go on after a backslash.
fn join_lines(text: String) -> String {
    let goes_on = |line: &str| line.ends_with('\\') && line.trim_start().starts_with(['f', 'v']);
    if !text.contains('\\') || !text.lines().any(goes_on) {
        return text;
    }
    let (mut joined, mut is_open) = (String::with_capacity(text.len()), false);
    for line in text.lines() {
        is_open = goes_on(line) || is_open && line.ends_with('\\');
        joined.extend(if is_open { [&line[..line.len() - 1], " "] } else { [line, "\n"] });
    }
    joined
}

fn parse(text: &str, survey: &Survey<'_>) -> Decoded<Vec<tobj::Model>> {
    let (mut lines, number, mut faces) = (statements(text), Cell::new(0_u64), 0);
    let write = |line: &mut String| {
        let Some((keyword, rest)) = lines.next() else { return };
        number.set(number.get() + 1);
        survey.tidy(keyword, rest, line);
        if keyword == "f" || !survey.has_elements {
            faces += 1;
            line.push_str(if faces % GROUP_FACES == 0 { "g\n" } else { "" });
        }
    };
    // Materials go by their numbers, in a library that comes before the first line.
    let mut pieces = Pieces { write, piece: "mtllib numbers\n".to_owned(), taken: 0 };
    let numbers = |_: &_| {
        Ok((Vec::new(), (0..survey.materials.len()).map(|it| (it.to_string(), it)).collect()))
    };
    let outcome = tobj::load_obj_buf(&mut pieces, &LoadOptions::default(), numbers);
    outcome.map(|(models, _)| models).map_err(|error| {
        let bad = |what: &str| format!("line {} is not {what}", number.get());
        let reason = match error {
            LoadError::PositionParseError => bad("a vertex of three numbers"),
            LoadError::TexcoordParseError => bad("a texture coordinate"),
            LoadError::FaceParseError => bad("a face of whole numbers"),
            LoadError::FaceVertexOutOfBounds => "a face has a vertex that is not there".to_owned(),
            LoadError::FaceTexCoordOutOfBounds => {
                "a face has a texture coordinate that is not there".to_owned()
            }
            LoadError::FaceColorOutOfBounds => "a vertex's colour is not three numbers".to_owned(),
            other => other.to_string(),
        };
        format!("it is cut off or damaged: {reason}")
    })
}

/// `white` is the greatest value of a vertex colour.
fn add_group(mesh: &mut Mesh, group: &tobj::Mesh, surface: u32, white: f64) -> Decoded<()> {
    let (first_vertex, first_texcoord) =
        (mesh.positions.len() as u32, mesh.texcoords[0].len() as u32);
    let colours = group.vertex_color.as_chunks().0;
    for (index, &position) in group.positions.as_chunks().0.iter().enumerate() {
        let colour = colours.get(index).map(|&colour| DVec3::from(colour) / white);
        mesh.add_vertex(position.into(), colour.map(|it| from_srgb(it.as_vec3()).extend(1.0)))?;
    }
    let texcoords = group.texcoords.as_chunks().0.iter();
    mesh.texcoords[0].extend(texcoords.map(|&[u, v]| DVec2::new(u, 1.0 - v).as_vec2()));

    let mut corners = group.indices.iter().enumerate().map(|(place, &vertex)| -> Corner {
        let texcoord = group.texcoord_indices.get(place).map_or(u32::MAX, |it| first_texcoord + it);
        (first_vertex + vertex, texcoord)
    });
    // A group that has only triangles does not list their sizes.
    let triangles = if group.face_arities.is_empty() { group.indices.len() / 3 } else { 0 };
    let mut face = Vec::new();
    for size in group.face_arities.iter().copied().chain(std::iter::repeat_n(3, triangles)) {
        face.clear();
        face.extend(corners.by_ref().take(size as usize));
        mesh.add_face(&face, surface)?;
    }
    Ok(())
}
