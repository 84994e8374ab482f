//! What a voxel looks like: the mean of the parts of triangles in it, by their areas.

use glam::{Affine2, Vec2, Vec3, Vec4};

use super::clip::{Facet, Part};
use super::model::{Mesh, Triangle};
use super::surface::{Map, Surface};
use super::texture::{Texture, to_srgb};
use crate::formats::swatch::{Finish, Swatch, hundredths};

/// The least area that a triangle counts with, in voxels' faces, so that a point has a colour too.
const LEAST_AREA: f64 = 1e-6;

/// A part smaller than this has a texture looked up once. Others have it done towards each corner.
const SMALL_AREA: f32 = 0.1;

/// The share of a voxel that a surface with holes must cover. At a half, leaves and chains would
/// vanish as soon as they were finer than the voxels.
const LEAST_COVER: f32 = 0.35;

/// Emission below this is ignored, and from the second up it alone gives a voxel its colour.
const FAINT_GLOW: f32 = 0.05;
const FULL_GLOW: f32 = 0.5;
const MAX_EMISSION: f32 = 500.0;

/// What is this rough and not metal is plain matte.
const MATTE_ROUGHNESS: f32 = 0.85;
const LEAST_METALNESS: f32 = 0.05;

/// Sums over parts, each multiplied by its area.
#[derive(Clone, Copy, Default)]
struct Sums {
    area: f32,
    colour: Vec3,
    emission: Vec3,
    glowing_area: f32,
    metalness: f32,
    roughness: f32,
}

/// All that has been met in one voxel.
#[derive(Clone, Copy, Default)]
pub struct Mix {
    opaque: Sums,
    glass: Sums,
    holes_area: f32,
    /// Whether a surface with no holes is in it, which must fill it to stay closed.
    is_closed: bool,
}

impl Mix {
    /// `None` where it is cut out.
    pub fn swatch(&self) -> Option<Swatch> {
        let covered = self.opaque.area + self.glass.area;
        let is_covered = covered >= LEAST_COVER * (covered + self.holes_area).min(1.0);
        if covered <= 0.0 || !(self.is_closed || is_covered) {
            return None;
        }
        // What is opaque wins, so that no light leaks in around a window.
        let is_glass = self.opaque.area <= 0.0;
        let sums = if is_glass { &self.glass } else { &self.opaque };
        let mut colour = sums.colour / sums.area;
        let (metalness, roughness) = (sums.metalness / sums.area, sums.roughness / sums.area);
        // A lamp is not dimmed by the ceiling that is just behind it.
        let emission = sums.emission / sums.glowing_area.max(sums.area.min(1.0));
        let glow = emission.max_element();
        let finish = if glow >= FAINT_GLOW {
            // A material glows in its own colour, so that must be the light's.
            colour = colour.lerp(emission / glow, (glow / FULL_GLOW).min(1.0));
            Finish::Glowing { emission: hundredths(glow / colour.max_element(), MAX_EMISSION) }
        } else if is_glass {
            Finish::glass(roughness)
        } else if metalness < LEAST_METALNESS && roughness >= MATTE_ROUGHNESS {
            Finish::Matte
        } else {
            Finish::metal(metalness, roughness)
        };
        Some(Swatch { colour: colour.to_array().map(to_srgb), finish })
    }
}

/// A map as it lies on one triangle.
struct Lookup<'a> {
    map: &'a Map,
    texture: Option<&'a Texture>,
    /// From a part's (s, t) to the image.
    to_image: Affine2,
    level: usize,
}

impl<'a> Lookup<'a> {
    fn new(
        map: &'a Map,
        texture: Option<&'a Texture>,
        texcoords: [Vec2; 3],
        facet: &Facet,
    ) -> Self {
        let at @ [a, b, c] = texcoords.map(|texcoord| map.transform.transform_point2(texcoord));
        let level = texture.map_or(0, |texture| {
            // The texels that one voxel takes along a side, or that all of a shorter side does.
            let texels = [(0, 1), (1, 2), (2, 0)].map(|(from, to)| {
                let voxels = facet.corners[from].distance(facet.corners[to]) as f32;
                ((at[to] - at[from]) * texture.size()).length() / voxels.max(1.0)
            });
            texture.level_for(texels.into_iter().fold(0.0, f32::max))
        });
        Self { map, texture, to_image: Affine2::from_cols(b - a, c - a, a), level }
    }

    /// The mean at the points half way from `centre` to each of `towards`.
    #[inline]
    fn mean(&self, centre: Vec2, towards: &[glam::DVec2]) -> Vec4 {
        let Some(texture) = self.texture else { return self.map.fallback };
        let points = towards.iter().map(|corner| centre.midpoint(corner.as_vec2()));
        texture.mean(self.level, self.map.wrap, points.map(|at| self.to_image.transform_point2(at)))
    }
}

/// Shades the parts of one triangle.
pub struct Shader<'a> {
    surface: &'a Surface,
    area: f64,
    colours: [Vec4; 3],
    /// In the order of `Surface::maps`.
    lookups: [Option<Lookup<'a>>; 6],
    has_holes: bool,
    is_glass: bool,
}

impl<'a> Shader<'a> {
    pub fn new(
        mesh: &'a Mesh,
        textures: &'a [Option<Texture>],
        triangle: &Triangle,
        facet: &Facet,
    ) -> Self {
        let surface = &mesh.surfaces[triangle.surface as usize];
        let colours =
            triangle.corners.map(|at| mesh.colours.get(at as usize).copied().unwrap_or(Vec4::ONE));
        let lookups = surface.maps().map(|map| {
            let map = map?;
            let set = &mesh.texcoords[map.set];
            let texcoords =
                triangle.texcoords.map(|at| set.get(at as usize).copied().unwrap_or_default());
            Some(Lookup::new(map, textures[map.image].as_ref(), texcoords, facet))
        });
        let alphas = || lookups[..2].iter().flatten().filter_map(|lookup| lookup.texture);
        let has_holes = alphas().any(|texture| texture.has_holes)
            || colours.iter().any(|colour| colour.w < surface.cutoff);
        let is_glass = alphas().any(|texture| texture.is_glass);
        let [a, b, c] = facet.corners;
        let area = ((b - a).cross(c - a).length() / 2.0).max(LEAST_AREA);
        Self { surface, area, colours, lookups, has_holes, is_glass }
    }

    pub fn add(&self, part: &Part, mix: &mut Mix) {
        let corners = part.corners();
        if corners.is_empty() {
            return;
        }
        let area = (part.share() * self.area).max(LEAST_AREA * LEAST_AREA) as f32;
        let middle = [corners.iter().sum::<glam::DVec2>() / corners.len() as f64];
        let (centre, towards) =
            (middle[0].as_vec2(), if area < SMALL_AREA { &middle } else { corners });
        let [colour, mask, emission, metalness, roughness, transmission] = &self.lookups;
        let all = |lookup: &Option<Lookup<'_>>| {
            lookup.as_ref().map_or(Vec4::ONE, |lookup| lookup.mean(centre, towards))
        };
        let one = |lookup: &Option<Lookup<'_>>| {
            lookup.as_ref().map_or(1.0, |lookup| lookup.mean(centre, towards)[lookup.map.channel])
        };

        let (surface, [a, b, c]) = (self.surface, self.colours);
        let (vertex, texel) = (a + (b - a) * centre.x + (c - a) * centre.y, all(colour));
        let cover = match self.has_holes {
            true if vertex.w < surface.cutoff => 0.0,
            true => texel.w.min(all(mask).w),
            false => 1.0,
        };
        mix.is_closed |= !self.has_holes;
        mix.holes_area += area * (1.0 - cover);

        let is_glass = self.is_glass || surface.transmission * one(transmission) >= 0.5;
        let sums = if is_glass { &mut mix.glass } else { &mut mix.opaque };
        let area = area * cover;
        sums.area += area;
        sums.colour += surface.colour * (vertex * texel).truncate() * area;
        sums.metalness += surface.metalness * one(metalness) * area;
        sums.roughness += surface.roughness * one(roughness) * area;
        if surface.emission != Vec3::ZERO {
            sums.emission += surface.emission * all(emission).truncate() * area;
            sums.glowing_area += area;
        }
    }
}
