//! The material libraries of OBJ files.
//!
//! `tobj` is not used for these: it panics on a colour of one number, gives up on a whole library
//! for one odd line, and takes a map's options for part of its name.

use glam::{Affine2, Vec2, Vec3, Vec4};
use rustc_hash::{FxHashMap, FxHashSet};

use super::files::{Files, decode_text, statements};
use super::images::{Images, Source};
use super::surface::{GLASS_OPACITY, Map, Surface, from_srgb};
use super::texture::{Usage, Wrap};

/// The roughness of glass and of mirrors, where a material gives none.
const POLISHED: f32 = 0.05;

/// One material's statements, by their keywords in lower case.
#[derive(Default)]
struct Definition {
    values: FxHashMap<String, String>,
    /// The folder of its library, as the mesh names it, with its last slash.
    folder: String,
}

#[derive(Default)]
pub struct Library {
    definitions: FxHashMap<String, Definition>,
    is_incomplete: bool,
}

impl Library {
    /// Reads the libraries of the `mtllib` statements. One that is missing is a notice.
    pub fn read(lists: &[&str], files: &mut Files) -> Self {
        let (mut library, mut seen) = (Self::default(), FxHashSet::default());
        for list in lists.iter().map(|list| list.trim_matches('"')) {
            // A space may part two names, or be in one.
            let words: Vec<&str> = list.split_whitespace().collect();
            let are_names = words.iter().all(|word| word.to_lowercase().ends_with(".mtl"));
            for name in if are_names { words } else { vec![list] } {
                match seen.insert(name).then(|| files.read(name)) {
                    Some(Ok(bytes)) => library.add(name, &decode_text(bytes)),
                    Some(Err(reason)) => {
                        files.do_without("material library", name, &reason);
                        library.is_incomplete = true;
                    }
                    None => {}
                }
            }
        }
        library
    }

    fn add(&mut self, name: &str, text: &str) {
        let folder = &name[..name.rfind(['/', '\\']).map_or(0, |slash| slash + 1)];
        let mut current = None;
        for (keyword, rest) in statements(text) {
            let keyword = keyword.to_ascii_lowercase();
            if keyword == "newmtl" {
                let definition = Definition { folder: folder.to_owned(), ..Definition::default() };
                current = Some(
                    self.definitions.entry(rest.to_owned()).insert_entry(definition).into_mut(),
                );
            } else if let Some(definition) = &mut current {
                definition.values.insert(keyword, rest.to_owned());
            }
        }
    }

    /// The material called `name`. `has_colours` is whether the mesh's vertices have colours.
    pub fn surface(
        &self,
        name: &str,
        has_colours: bool,
        images: &mut Images,
        files: &Files,
    ) -> Surface {
        if let Some(definition) = self.definitions.get(name) {
            return definition.surface(has_colours, images);
        }
        // Blender writes the last two for faces with no material.
        if !self.is_incomplete && !matches!(name, "" | "None" | "(null)") {
            files.warn(&format!("no library has the material {name}, so it is plain"));
        }
        Surface::plain(has_colours)
    }
}

impl Definition {
    fn numbers(&self, keyword: &str) -> Vec<f32> {
        let words = self.values.get(keyword).into_iter().flat_map(|rest| rest.split_whitespace());
        words.map_while(|word| word.parse().ok().filter(|it: &f32| it.is_finite())).collect()
    }

    fn number(&self, keyword: &str) -> Option<f32> {
        self.numbers(keyword).first().copied()
    }

    fn colour(&self, keyword: &str) -> Option<Vec3> {
        match self.numbers(keyword)[..] {
            [red, green, blue, ..] => Some(Vec3::new(red, green, blue).max(Vec3::ZERO)),
            [grey] => Some(Vec3::splat(grey.max(0.0))),
            _ => None,
        }
    }

    fn surface(&self, has_colours: bool, images: &mut Images) -> Surface {
        let mut surface = Surface::plain(has_colours);
        let mut map = |keyword: &str, usage: Usage| self.map(keyword, usage, images);
        surface.mask_map = map("map_d", Usage::Mask);
        let usage = if surface.mask_map.is_some() { Usage::Colour } else { Usage::Unstated };
        surface.colour_map = map("map_kd", usage);
        surface.emission_map =
            map("map_ke", Usage::Colour).map(|it| Map { fallback: Vec4::W, ..it });
        surface.metalness_map =
            map("map_pm", Usage::Data).map(|it| Map { fallback: Vec4::W, ..it });
        surface.roughness_map = map("map_pr", Usage::Data);

        // Exporters leave a grey or black `Kd` beside a texture that is meant to replace it.
        let diffuse = self.colour("kd").map(from_srgb);
        let is_grey = |colour: &Vec3| colour.max_element() - colour.min_element() < 0.01;
        let tint = diffuse.filter(|colour| !is_grey(colour));
        if let Some(map) = &mut surface.colour_map {
            let instead = diffuse.filter(|&colour| colour != Vec3::ZERO).unwrap_or(surface.colour);
            map.fallback = if tint.is_some() { Vec4::ONE } else { instead.extend(1.0) };
            surface.colour = tint.unwrap_or(Vec3::ONE);
        } else {
            surface.colour = if has_colours { tint } else { diffuse }.unwrap_or(surface.colour);
        }
        let unset = Vec3::splat(surface.emission_map.is_some().into());
        surface.emission = self.colour("ke").filter(|&it| it != Vec3::ZERO).unwrap_or(unset);

        // Exporters disagree on which end is opaque, but none means a material to be invisible.
        let opacity = self.number("d").or(self.number("tr").map(|clear| 1.0 - clear));
        if opacity.is_some_and(|opacity| opacity > 0.0 && opacity <= GLASS_OPACITY) {
            (surface.transmission, surface.roughness) = (1.0, POLISHED);
        }
        let reflects = matches!(self.number("illum"), Some(3.0 | 5.0));
        if let Some(specular) = self.colour("ks").map(from_srgb)
            && reflects
            && specular.max_element() > 10.0 * surface.colour.max_element()
        {
            (surface.colour, surface.metalness, surface.roughness) = (specular, 1.0, POLISHED);
        }
        let amount = |map: Option<Map>, keyword: &str| map.map(|_| 1.0).or(self.number(keyword));
        surface.metalness = amount(surface.metalness_map, "pm").unwrap_or(surface.metalness);
        surface.roughness = amount(surface.roughness_map, "pr").unwrap_or(surface.roughness);
        surface
    }

    /// A map's statement has options, and then a name that may have spaces in it.
    fn map(&self, keyword: &str, usage: Usage, images: &mut Images) -> Option<Map> {
        fn next_word(text: &str) -> Option<(&str, &str)> {
            text.split_once([' ', '\t']).map(|(word, rest)| (word, rest.trim_start()))
        }
        let mut rest = self.values.get(keyword)?.as_str();
        let (mut offset, mut scale, mut wrap) = (Vec2::ZERO, Vec2::ONE, Wrap::Repeat);
        while let Some((option, after)) = next_word(rest).filter(|(word, _)| word.starts_with('-'))
        {
            rest = after;
            let mut values = Vec::new();
            while let Some((value, after)) = next_word(rest)
                && (values.is_empty() || values.len() < 3 && value.parse::<f32>().is_ok())
            {
                values.push(value);
                rest = after;
            }
            let pair = |default: f32| {
                Vec2::from(
                    [0, 1]
                        .map(|at| values.get(at).and_then(|it| it.parse().ok()).unwrap_or(default)),
                )
            };
            match option {
                "-o" => offset = pair(0.0),
                "-s" => scale = pair(1.0),
                "-clamp" if values == ["on"] => wrap = Wrap::Clamp,
                _ => {}
            }
        }
        let name = Some(rest.trim_matches('"')).filter(|name| !matches!(*name, "" | "."))?;
        let image = images.add(&format!("{}{name}", self.folder), usage, || Source::File);
        // The options are for a V that runs up the image.
        let shift = Vec2::new(offset.x, 1.0 - scale.y - offset.y);
        let transform = Affine2::from_scale_angle_translation(scale, 0.0, shift);
        Some(Map { transform, wrap: [wrap; 2], ..Map::new(image) })
    }
}
