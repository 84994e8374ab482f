//! A picture of the ground, stretched over a heightmap.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::grid::{Grid, Pyramid};
use super::{open, picture};
use crate::error::{Error, Result};
use crate::formats::colours::{colour_distance, reduce_colours};

/// Each colour becomes a material, and a world has room for 65,535.
const MAX_COLOURS: usize = 2048;

#[derive(Debug)]
pub struct ColourMap {
    pub palette: Vec<[u8; 3]>,
    /// Places in the palette.
    pub pixels: Pyramid<u16>,
}

impl ColourMap {
    pub fn read(path: &Path) -> Result<Self> {
        let picture =
            picture::decode_colours(open(path)?).map_err(|reason| Error::file(path, reason))?;
        let mut counts = FxHashMap::default();
        picture.samples.iter().for_each(|&colour| *counts.entry(colour).or_insert(0) += 1);
        let (palette, places) = reduce_colours(counts, MAX_COLOURS);
        let samples = picture.samples.iter().map(|colour| places[colour] as u16).collect();
        Ok(Self::new(palette, Grid { size: picture.size, samples }))
    }

    /// Coarser levels keep whichever of four pixels is most like the rest, so they add no colour.
    pub fn new(palette: Vec<[u8; 3]>, pixels: Grid<u16>) -> Self {
        let pixels = Pyramid::new(pixels, |four| {
            let colour = |place: u16| palette[usize::from(place)];
            let oddness = |&one: &u16| -> u32 {
                four.iter().map(|&other| colour_distance(colour(one), colour(other))).sum()
            };
            four.into_iter().min_by_key(oddness).unwrap_or(four[0])
        });
        Self { palette, pixels }
    }
}
