//! Fits a mesh's colours and finishes into a number of materials that any world has room for.
//!
//! A mesh with few enough keeps them exactly. Otherwise like finishes form a class, and each class
//! has its colours reduced apart, so that a few lamps are never merged into the walls.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::spool::Voxel;
use crate::formats::colours::reduce_colours;
use crate::formats::swatch::{Finish, Swatch};

const MAX_MATERIALS: usize = 2048;

/// The low bits of each channel that a bin ignores.
const BIN_BITS: u8 = 2;

/// The bin that a swatch is counted in. There are a few dozen finishes among all bins.
fn bin(Swatch { colour, finish }: Swatch) -> Swatch {
    let finish = match finish {
        Finish::Matte => finish,
        Finish::Metal { metalness, roughness } => {
            Finish::Metal { metalness: metalness / 34, roughness: roughness / 21 }
        }
        Finish::Glass { roughness } => Finish::Glass { roughness: roughness / 34 },
        Finish::Glowing { emission } => {
            Finish::Glowing { emission: emission.max(1).ilog2() as u16 }
        }
    };
    Swatch { colour: colour.map(|channel| channel >> BIN_BITS), finish }
}

/// Sums over voxels. They are whole numbers, so the order of adding does not matter.
#[derive(Clone, Copy, Default)]
struct Tally {
    voxels: u64,
    /// Red, green, blue, and the finish's two amounts.
    sums: [u64; 5],
}

impl Tally {
    fn of(Swatch { colour, finish }: Swatch, voxels: u64) -> Self {
        let (first, second) = match finish {
            Finish::Matte => (0, 0),
            Finish::Metal { metalness, roughness } => (metalness, roughness),
            Finish::Glass { roughness } => (0, roughness),
            Finish::Glowing { emission } => (emission, 0),
        };
        let [red, green, blue] = colour.map(u16::from);
        Self { voxels, sums: [red, green, blue, first, second].map(|it| u64::from(it) * voxels) }
    }

    fn add(&mut self, other: Self) {
        self.voxels += other.voxels;
        self.sums.iter_mut().zip(other.sums).for_each(|(sum, more)| *sum += more);
    }

    /// The mean, with the same kind of finish as `class`.
    fn mean(&self, class: Finish) -> Swatch {
        let [red, green, blue, first, second] =
            self.sums.map(|sum| ((sum + self.voxels / 2) / self.voxels) as u16);
        let finish = match class {
            Finish::Matte => class,
            Finish::Metal { .. } => Finish::Metal { metalness: first, roughness: second },
            Finish::Glass { .. } => Finish::Glass { roughness: second },
            Finish::Glowing { .. } => Finish::Glowing { emission: first },
        };
        Swatch { colour: [red, green, blue].map(|channel| channel as u8), finish }
    }
}

/// The looks of the voxels so far.
#[derive(Default)]
pub struct Census {
    voxels: u64,
    /// Stops growing once it has too many.
    exact: FxHashSet<Swatch>,
    bins: FxHashMap<Swatch, Tally>,
}

impl Census {
    pub fn voxels(&self) -> u64 {
        self.voxels
    }

    pub fn count(&mut self, voxels: &[Voxel]) {
        self.voxels += voxels.len() as u64;
        for run in voxels.chunk_by(|a, b| a.1 == b.1) {
            let swatch = run[0].1;
            if self.exact.len() <= MAX_MATERIALS {
                self.exact.insert(swatch);
            }
            self.bins.entry(bin(swatch)).or_default().add(Tally::of(swatch, run.len() as u64));
        }
    }
}

pub struct Palette {
    pub swatches: Vec<Swatch>,
    /// By swatch if the palette is exact, and else by bin.
    places: FxHashMap<Swatch, usize>,
    is_exact: bool,
}

impl Palette {
    pub fn new(census: Census) -> Self {
        if census.exact.len() <= MAX_MATERIALS {
            let mut swatches = Vec::from_iter(census.exact);
            swatches.sort_unstable();
            let places = swatches.iter().copied().zip(0..).collect();
            return Self { swatches, places, is_exact: true };
        }
        let mut classes = BTreeMap::<Finish, Vec<(Swatch, Tally)>>::new();
        for (bin, tally) in census.bins {
            classes.entry(bin.finish).or_default().push((bin, tally));
        }
        // The classes with the fewest colours come first, so that what they leave goes to the rest.
        let mut classes = Vec::from_iter(classes);
        classes.sort_by_key(|(_, bins)| bins.len());
        let claim = |bins: &[(Swatch, Tally)]| {
            bins.iter().map(|(_, tally)| tally.voxels).sum::<u64>().isqrt() as usize
        };
        let mut claims: usize = classes.iter().map(|(_, bins)| claim(bins)).sum();
        let mut palette =
            Self { swatches: Vec::new(), places: FxHashMap::default(), is_exact: false };
        for (done, (class, bins)) in classes.iter().enumerate() {
            let spare = MAX_MATERIALS - palette.swatches.len() - (classes.len() - done);
            palette.add_class(*class, bins, 1 + spare * claim(bins) / claims);
            claims -= claim(bins);
        }
        palette
    }

    fn add_class(&mut self, class: Finish, bins: &[(Swatch, Tally)], most: usize) {
        let counts = bins.iter().map(|(_, tally)| (tally.mean(class).colour, tally.voxels));
        let (colours, places) = reduce_colours(counts.collect(), most);
        let mut tallies = vec![Tally::default(); colours.len()];
        for &(bin, tally) in bins {
            let place = places[&tally.mean(class).colour];
            tallies[place].add(tally);
            self.places.insert(bin, self.swatches.len() + place);
        }
        self.swatches.extend(tallies.iter().map(|tally| tally.mean(class)));
    }

    /// The place in `swatches` for one that was counted.
    pub fn place(&self, swatch: Swatch) -> usize {
        self.places[&if self.is_exact { swatch } else { bin(swatch) }]
    }
}
