//! A mesh's materials, in terms that all formats share.

use glam::{Affine2, Vec3, Vec4};

use super::texture::Wrap;
use crate::material::srgb_to_linear;

/// The grey of what has no material and no colours of its own, in sRGB.
const PLAIN_GREY: u8 = 200;

/// A blended surface is glass if it stops no more than this share of the light.
pub const GLASS_OPACITY: f32 = 0.75;

/// A material of the mesh. Colours are linear, and each value is multiplied by its map.
#[derive(Clone)]
pub struct Surface {
    pub colour: Vec3,
    pub emission: Vec3,
    pub metalness: f32,
    pub roughness: f32,
    /// From a half upwards, it is glass.
    pub transmission: f32,
    /// It has holes where the alpha of its vertices is below this.
    pub cutoff: f32,
    /// Its alpha is the share that is not holes.
    pub colour_map: Option<Map>,
    /// Only its alpha counts, in the same way.
    pub mask_map: Option<Map>,
    pub emission_map: Option<Map>,
    pub metalness_map: Option<Map>,
    pub roughness_map: Option<Map>,
    pub transmission_map: Option<Map>,
}

impl Surface {
    /// Matte and grey, or white if it is to show the colours of its vertices.
    pub fn plain(has_colours: bool) -> Self {
        Self {
            colour: Vec3::splat(if has_colours { 1.0 } else { srgb_to_linear(PLAIN_GREY) }),
            emission: Vec3::ZERO,
            metalness: 0.0,
            roughness: 1.0,
            transmission: 0.0,
            cutoff: 0.0,
            colour_map: None,
            mask_map: None,
            emission_map: None,
            metalness_map: None,
            roughness_map: None,
            transmission_map: None,
        }
    }

    pub fn maps(&self) -> [Option<&Map>; 6] {
        [
            &self.colour_map,
            &self.mask_map,
            &self.emission_map,
            &self.metalness_map,
            &self.roughness_map,
            &self.transmission_map,
        ]
        .map(Option::as_ref)
    }
}

/// How an image lies on a surface.
#[derive(Clone, Copy)]
pub struct Map {
    /// A place in the mesh's `Images`.
    pub image: usize,
    /// Which of `Mesh::texcoords` it follows.
    pub set: usize,
    pub transform: Affine2,
    pub wrap: [Wrap; 2],
    /// The one that a map of single numbers is in.
    pub channel: usize,
    /// What it gives if the image cannot be read.
    pub fallback: Vec4,
}

impl Map {
    pub fn new(image: usize) -> Self {
        Self {
            image,
            set: 0,
            transform: Affine2::IDENTITY,
            wrap: [Wrap::Repeat; 2],
            channel: 0,
            fallback: Vec4::ONE,
        }
    }
}

/// Decodes an sRGB colour whose channels run from 0 to 1. It is first rounded to eight bits, which
/// is all that a material keeps.
pub fn from_srgb(colour: Vec3) -> Vec3 {
    colour.map(|channel| super::texture::LINEAR[usize::from((channel * 255.0).round() as u8)])
}
