//! Heights from a pixel's colour: as a grey, or packed into red, green and blue.

use crate::bytes::Decoded;
use crate::formats::options::HeightEncoding;
use crate::terrain::heightmap::grid::Grid;

pub const NOT_ENCODED: &str = "it is no picture of 8-bit colours, so it has no packed heights: leave out `ImportOptions::height_encoding`";

pub const COLOURED: &str = "it is a colour picture, but a heightmap is grey: give a picture of the ground \
                        with `ImportOptions::colour_map`, or for a tile of a web map set \
                        `ImportOptions::height_encoding`";

/// The grey of a pixel whose channels differ by no more than an editor's rounding.
pub fn grey([red, green, blue]: [f32; 3], white: f32) -> Decoded<f32> {
    if red.max(green).max(blue) - red.min(green).min(blue) > white / 64.0 {
        return Err(COLOURED.to_owned());
    }
    Ok(green)
}

impl HeightEncoding {
    /// The height of black, and the metres for each step of blue.
    fn scale(self) -> (f64, f64) {
        match self {
            Self::Terrarium => (-32_768.0, 1.0 / 256.0),
            Self::TerrainRgb => (-10_000.0, 0.1),
        }
    }

    /// The metres that a pixel stands for. Black is the marker of no data.
    pub(super) fn metres(self, [red, green, blue]: [f32; 3]) -> f32 {
        let (black, step) = self.scale();
        match f64::from(red * 65_536.0 + green * 256.0 + blue) {
            0.0 => f32::NAN,
            steps => (black + steps * step) as f32,
        }
    }

    /// Fails if no height that was decoded could be the Earth's.
    pub(super) fn check(self, heights: &Grid<f32>) -> Decoded<()> {
        const ON_EARTH: std::ops::Range<f32> = -12_000.0..12_000.0;
        let (low, high) = heights.range();
        if low > high || heights.samples.iter().any(|height| ON_EARTH.contains(height)) {
            return Ok(());
        }
        let other = match self {
            Self::Terrarium => "`HeightEncoding::TerrainRgb`",
            Self::TerrainRgb => "`HeightEncoding::Terrarium`",
        };
        Err(format!(
            "in this encoding its heights are {low:.0} to {high:.0} m: \
             try {other} for `ImportOptions::height_encoding`"
        ))
    }
}
