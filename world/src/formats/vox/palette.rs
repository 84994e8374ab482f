//! MagicaVoxel's colours and materials, to ours and back.

use super::file::Dictionary;
use crate::bytes::{Cursor, Decoded};
use crate::formats::swatch::{Finish, Swatch, hundredths, whole};
use crate::material::{Material, RenderType};

/// Our emission at MagicaVoxel's full `_emit` and no `_flux`. Each step of `_flux` doubles it.
const FULL_EMISSION: f32 = 3.0;

const MAX_FLUX: f32 = 4.0;

/// The share of light that a `_blend` material must let through to count as glass.
const BLEND_GLASS: f32 = 0.25;

/// MagicaVoxel's roughness where a file gives none.
const DEFAULT_ROUGHNESS: f32 = 0.1;

impl Finish {
    fn glowing(emit: f32, flux: f32) -> Self {
        let emission = FULL_EMISSION * emit * flux.clamp(0.0, MAX_FLUX).exp2();
        match hundredths(emission, FULL_EMISSION * MAX_FLUX.exp2()) {
            0 => Self::Matte,
            emission => Self::Glowing { emission },
        }
    }

    /// From a MATL chunk. Older files call the main amount of every type `_weight`.
    pub(super) fn from_properties(properties: &Dictionary<'_>) -> Self {
        let number = |key| properties.number::<f32>(key);
        let amount = |key| number(key).or(number("_weight")).unwrap_or(0.0);
        let roughness = number("_rough").unwrap_or(DEFAULT_ROUGHNESS);
        let glowing = Self::glowing(amount("_emit"), number("_flux").unwrap_or(0.0));
        match properties.text("_type") {
            Some("_emit") => glowing,
            Some("_glass") => Self::glass(roughness),
            Some("_blend") if amount("_alpha").max(amount("_trans")) >= BLEND_GLASS => {
                Self::glass(roughness)
            }
            Some("_blend") if glowing != Self::Matte => glowing,
            Some("_metal" | "_blend") => Self::metal(amount("_metal"), roughness),
            _ => Self::Matte,
        }
    }

    /// From a MATT chunk: a type, a weight, and a value for each bit that is set in a mask.
    pub fn from_legacy(mut content: Cursor<'_>) -> Decoded<Self> {
        let (kind, weight, mask) = (content.i32_le()?, content.f32_le()?, content.i32_le()?);
        let values = [0, 1, 2, 3, 4, 5].map(|bit| match mask >> bit & 1 {
            1 => content.f32_le().ok(),
            _ => None,
        });
        let [_plastic, roughness, _specular, _refraction, _attenuation, power] = values;
        let roughness = roughness.unwrap_or(DEFAULT_ROUGHNESS);
        Ok(match kind {
            1 => Self::metal(weight, roughness),
            2 => Self::glass(roughness),
            3 => Self::glowing(weight, power.unwrap_or(0.0) * MAX_FLUX),
            _ => Self::Matte,
        })
    }

    /// The keys and values of a MATL chunk.
    pub fn properties(self) -> Vec<(&'static str, String)> {
        let (kind, amounts) = match self {
            Self::Matte => ("_diffuse", vec![]),
            Self::Metal { metalness, roughness } => {
                ("_metal", vec![("_metal", whole(metalness)), ("_rough", whole(roughness))])
            }
            Self::Glass { roughness } => (
                "_glass",
                vec![("_alpha", 0.8), ("_trans", 0.8), ("_ior", 0.3), ("_rough", whole(roughness))],
            ),
            Self::Glowing { emission } => {
                let strength = whole(emission) / FULL_EMISSION;
                let flux = strength.max(1.0).log2().ceil();
                ("_emit", vec![("_emit", strength / flux.exp2()), ("_flux", flux)])
            }
        };
        let amounts = amounts.into_iter().map(|(key, amount)| (key, amount.to_string()));
        [("_type", kind.to_owned())].into_iter().chain(amounts).collect()
    }
}

impl Swatch {
    /// The nearest that MagicaVoxel has to `material`.
    pub fn of(material: &Material) -> Self {
        let finish = match material.render_type {
            RenderType::Glass | RenderType::Water => Finish::glass(material.roughness),
            _ if material.emission > 0.0 => Finish::glowing(material.emission / FULL_EMISSION, 0.0),
            _ if material.metalness > 0.0
                || material.roughness != Material::default().roughness =>
            {
                Finish::metal(material.metalness, material.roughness)
            }
            _ => Finish::Matte,
        };
        Self { colour: material.colour, finish }
    }
}

/// The palette of a file with no RGBA chunk: a 6×6×6 colour cube from white down, without black,
/// then ramps of red, green, blue and grey through the levels that the cube leaves out.
pub(super) fn default_palette() -> [Swatch; 256] {
    const RAMP: [u8; 10] = [0xee, 0xdd, 0xbb, 0xaa, 0x88, 0x77, 0x55, 0x44, 0x22, 0x11];
    let cube = (0..215u8).map(|n| [n / 36, n / 6 % 6, n % 6].map(|step| 0xff - 0x33 * step));
    let ramps = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]]
        .into_iter()
        .flat_map(|channels| RAMP.map(|level| channels.map(|on| on * level)));
    let mut palette = [Swatch::default(); 256];
    for (swatch, colour) in palette[1..].iter_mut().zip(cube.chain(ramps)) {
        swatch.colour = colour;
    }
    palette
}
