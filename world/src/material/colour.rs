//! Colours as people write them, and the sRGB curve.

use glam::Vec3;

/// Reads `#rrggbb`.
pub fn parse_colour(text: &str) -> Result<[u8; 3], String> {
    text.strip_prefix('#')
        .filter(|digits| digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit()))
        .and_then(|digits| u32::from_str_radix(digits, 16).ok())
        .map(|bits| [(bits >> 16) as u8, (bits >> 8) as u8, bits as u8])
        .ok_or_else(|| format!("\"{text}\" is not a colour: write it as #rrggbb"))
}

pub fn format_colour([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Decodes an 8-bit sRGB level. Not for terrain generation: `powf` differs between platforms.
pub fn srgb_to_linear(level: u8) -> f32 {
    let encoded = f32::from(level) / 255.0;
    if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

/// Decodes an 8-bit sRGB colour into linear light.
pub fn linear_colour(srgb: [u8; 3]) -> Vec3 {
    Vec3::from_array(srgb.map(srgb_to_linear))
}

/// Encodes linear light as an 8-bit sRGB level.
pub fn linear_to_srgb(linear: f32) -> u8 {
    let encoded =
        if linear <= 0.003_130_8 { linear * 12.92 } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 };
    (encoded * 255.0).round() as u8
}

/// The squared distance between two sRGB colours, weighted by how well the eye sees each channel.
pub fn colour_distance(a: [u8; 3], b: [u8; 3]) -> u32 {
    let weighted = a.into_iter().zip(b).zip([3, 4, 2]);
    weighted.map(|((a, b), weight)| u32::from(a.abs_diff(b)).pow(2) * weight).sum()
}

/// For `#[serde(with)]`.
pub mod hex {
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub fn serialize<S: Serializer>(colour: &[u8; 3], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&super::format_colour(*colour))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<[u8; 3], D::Error> {
        super::parse_colour(&String::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}

/// The same for a colour that may be left out.
pub mod optional_hex {
    use serde::{Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(
        colour: &Option<[u8; 3]>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        colour.map(super::format_colour).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Option<[u8; 3]>, D::Error> {
        super::hex::deserialize(deserializer).map(Some)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_level_survives_the_round_trip() {
        assert!((0..=255).all(|level| linear_to_srgb(srgb_to_linear(level)) == level));
        assert!((srgb_to_linear(188) - 0.5029).abs() < 1e-4);
    }

    #[test]
    fn only_six_hex_digits_are_a_colour() {
        assert_eq!(parse_colour("#FF8001"), Ok([255, 128, 1]));
        for text in ["ff8001", "#ff80", "#+f8001", "#ff800é"] {
            assert!(parse_colour(text).is_err(), "{text}");
        }
    }
}
