//! glTF's materials and textures, as surfaces.

use glam::{Affine2, Vec3, Vec4};
use gltf::json::material::AlphaMode;
use gltf::json::texture::{Info, WrappingMode};
use gltf::json::validation::Checked;
use gltf::json::{Image, Index, Material};
use rustc_hash::FxHashMap;

use super::{Document, decode_data, file_name, item};
use crate::bytes::Decoded;
use crate::formats::mesh::images::{Images, Source};
use crate::formats::mesh::model::Mesh;
use crate::formats::mesh::surface::{GLASS_OPACITY, Map, Surface};
use crate::formats::mesh::texture::{Usage, Wrap};

/// A blended material that is less opaque than this is not there at all.
const INVISIBLE: f32 = 0.01;

/// The number of the `TEXCOORD` attribute that goes into each of `Mesh::texcoords`.
pub type Sets = [Option<u32>; 2];

/// Makes each material's surface when it is first used, so that unused images are never read.
pub struct Materials<'a> {
    document: &'a Document<'a>,
    made: FxHashMap<(Option<usize>, bool), (u32, Sets)>,
}

impl<'a> Materials<'a> {
    pub fn new(document: &'a Document<'a>) -> Self {
        Self { document, made: FxHashMap::default() }
    }

    /// A place in `Mesh::surfaces`. With no material it is plain, where glTF would have bare metal.
    pub fn surface(
        &mut self,
        index: Option<Index<Material>>,
        has_colours: bool,
        mesh: &mut Mesh,
    ) -> Decoded<(u32, Sets)> {
        let key = (index.map(|index| index.value()), has_colours);
        if let Some(&made) = self.made.get(&key) {
            return Ok(made);
        }
        let mut maps = Maps { document: self.document, images: &mut mesh.images, sets: [None; 2] };
        let surface = match index {
            Some(index) => maps.surface(item(&self.document.root.materials, index, "material")?)?,
            None => Surface::plain(has_colours),
        };
        let sets = maps.sets;
        Ok(*self.made.entry(key).or_insert((mesh.add_surface(surface), sets)))
    }
}

/// Gathers the maps of one material.
struct Maps<'a> {
    document: &'a Document<'a>,
    images: &'a mut Images,
    sets: Sets,
}

impl Maps<'_> {
    fn surface(&mut self, material: &Material) -> Decoded<Surface> {
        let (pbr, extensions) = (&material.pbr_metallic_roughness, material.extensions.as_ref());
        let glossy = extensions.and_then(|it| it.pbr_specular_glossiness.as_ref());
        let (factor, texture) = match glossy {
            Some(glossy) => (glossy.diffuse_factor.0, &glossy.diffuse_texture),
            None => (pbr.base_color_factor.0, &pbr.base_color_texture),
        };
        let factor = Vec4::from(factor).clamp(Vec4::ZERO, Vec4::ONE);
        let mut surface = Surface { colour: factor.truncate(), ..Surface::plain(true) };
        let usage = match material.alpha_mode {
            Checked::Valid(AlphaMode::Mask) => {
                surface.cutoff = material.alpha_cutoff.map_or(0.5, |it| it.0) / factor.w;
                Usage::CutOut((surface.cutoff * 255.0).ceil() as u8)
            }
            Checked::Valid(AlphaMode::Blend) => {
                surface.cutoff = INVISIBLE / factor.w;
                surface.transmission = (factor.w <= GLASS_OPACITY).into();
                Usage::Blended
            }
            _ => Usage::Colour,
        };
        surface.colour_map = self.map(texture, usage)?;
        // The light is in the colours already, as in a scan. Glowing would light it twice.
        if extensions.is_some_and(|it| it.unlit.is_some()) {
            return Ok(surface);
        }

        let strength = extensions.and_then(|it| it.emissive_strength.as_ref());
        let strength = strength.map_or(1.0, |it| it.emissive_strength.0);
        surface.emission = (Vec3::from(material.emissive_factor.0) * strength).max(Vec3::ZERO);
        if surface.emission != Vec3::ZERO {
            let map = self.map(&material.emissive_texture, Usage::Colour)?;
            surface.emission_map = map.map(|map| Map { fallback: Vec4::W, ..map });
        }
        match glossy {
            Some(glossy) if glossy.specular_glossiness_texture.is_some() => {}
            Some(glossy) => surface.roughness = 1.0 - glossy.glossiness_factor.0,
            None => {
                (surface.metalness, surface.roughness) =
                    (pbr.metallic_factor.0, pbr.roughness_factor.0);
                let map = self.map(&pbr.metallic_roughness_texture, Usage::Data)?;
                surface.roughness_map = map.map(|map| Map { channel: 1, ..map });
                surface.metalness_map = map.map(|map| Map { channel: 2, fallback: Vec4::W, ..map });
            }
        }
        if let Some(transmission) = extensions.and_then(|it| it.transmission.as_ref())
            && transmission.transmission_factor.0 > surface.transmission
        {
            surface.transmission = transmission.transmission_factor.0;
            surface.transmission_map = self.map(&transmission.transmission_texture, Usage::Data)?;
        }
        Ok(surface)
    }

    fn map(&mut self, info: &Option<Info>, usage: Usage) -> Decoded<Option<Map>> {
        let (Some(info), root) = (info, &self.document.root) else { return Ok(None) };
        let texture = item(&root.textures, info.index, "texture")?;
        let in_extension = |name: &str| {
            let source = texture.extensions.as_ref()?.others.get(name)?["source"].as_u64()?;
            source.try_into().ok().map(Index::new)
        };
        // The crate gives a texture with no source the greatest index.
        let own = Some(texture.source).filter(|source| source.value() != u32::MAX as usize);
        let others = ["EXT_texture_webp", "KHR_texture_basisu", "MSFT_texture_dds"];
        let Some(image) = own.or_else(|| others.into_iter().find_map(in_extension)) else {
            return Ok(None);
        };

        let moved = info.extensions.as_ref().and_then(|it| it.texture_transform.as_ref());
        let set = moved.and_then(|it| it.tex_coord).unwrap_or(info.tex_coord);
        let Some(place) = self.sets.iter().position(|taken| taken.is_none_or(|it| it == set))
        else {
            self.document.files.warn("a texture is left out: a material may use two TEXCOORD sets");
            return Ok(None);
        };
        self.sets[place] = Some(set);

        let mut map = Map { set: place, ..Map::new(self.image(image, usage)?) };
        if let Some(moved) = moved {
            // The angle is anticlockwise in an image whose V runs down.
            let (scale, offset) = (moved.scale.0.into(), moved.offset.0.into());
            map.transform = Affine2::from_scale_angle_translation(scale, -moved.rotation.0, offset);
        }
        if let Some(sampler) = texture.sampler {
            let sampler = item(&root.samplers, sampler, "sampler")?;
            map.wrap = [sampler.wrap_s, sampler.wrap_t].map(|mode| match mode {
                Checked::Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
                Checked::Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
                _ => Wrap::Repeat,
            });
        }
        Ok(Some(map))
    }

    fn image(&mut self, index: Index<Image>, usage: Usage) -> Decoded<usize> {
        let document = self.document;
        let image = item(&document.root.images, index, "image")?;
        if let Some(uri) = image.uri.as_ref().filter(|uri| !uri.starts_with("data:")) {
            return Ok(self.images.add(&file_name(uri, document.files), usage, || Source::File));
        }
        let embedded = || match (&image.uri, image.buffer_view) {
            (Some(uri), _) => decode_data(uri).map(Into::into),
            (_, Some(view)) => document.view(view).map(|(bytes, _)| bytes.into()),
            _ => Err("it has no data".to_owned()),
        };
        let source = || embedded().map_or_else(Source::Unreadable, Source::Embedded);
        Ok(self.images.add(&format!("image {index}"), usage, source))
    }
}
