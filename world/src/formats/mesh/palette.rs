//! Fits a mesh's colours and finishes into a number of materials that any world has room for.
//!
//! A mesh with few enough keeps them exactly. Otherwise like finishes form a class, and each class
//! has its colours reduced apart, so that a few lamps are never merged into the walls.

use rustc_hash::{FxHashMap, FxHashSet};

use super::spool::Voxel;
use crate::formats::colours::reduce_colours;
use crate::formats::swatch::{Finish, Swatch};

const MAX_MATERIALS: usize = 2048;

/// Colours are counted in bins, by the top six bits of each channel.
const BINS: usize = 1 << 18;
const CLASSES: usize = 35;

fn bin(colour: [u8; 3]) -> usize {
    colour.into_iter().fold(0, |bin, channel| bin << 6 | usize::from(channel >> 2))
}

/// Matte; 3 metalnesses by 5 roughnesses; 3 roughnesses of glass; and 16 doublings of emission.
fn class(finish: Finish) -> usize {
    usize::from(match finish {
        Finish::Matte => 0,
        Finish::Metal { metalness, roughness } => 1 + metalness / 34 * 5 + roughness / 21,
        Finish::Glass { roughness } => 16 + roughness / 34,
        Finish::Glowing { emission } => 19 + emission.max(1).ilog2() as u16,
    })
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

/// The voxels of one class.
struct Class {
    /// Any of its finishes.
    finish: Finish,
    /// For each bin, one more than its place in `tallies`, or 0. A hash map is too slow here.
    places: Vec<u32>,
    tallies: Vec<Tally>,
}

impl Class {
    fn voxels(&self) -> u64 {
        self.tallies.iter().map(|tally| tally.voxels).sum()
    }
}

/// The looks of the voxels so far.
pub struct Census {
    /// Stops growing once it has too many.
    exact: FxHashSet<Swatch>,
    classes: [Option<Class>; CLASSES],
}

impl Census {
    pub fn new() -> Self {
        Self { exact: FxHashSet::default(), classes: [const { None }; CLASSES] }
    }

    pub fn count(&mut self, voxels: &[Voxel]) {
        for run in voxels.chunk_by(|a, b| a.1 == b.1) {
            let swatch = run[0].1;
            if self.exact.len() <= MAX_MATERIALS {
                self.exact.insert(swatch);
            }
            self.add(swatch, Tally::of(swatch, run.len() as u64));
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.exact.extend(&other.exact);
        for class in other.classes.iter().flatten() {
            // A mean is in the same bin and class as all that went into it.
            class.tallies.iter().for_each(|&tally| self.add(tally.mean(class.finish), tally));
        }
    }

    #[inline]
    fn add(&mut self, Swatch { colour, finish }: Swatch, tally: Tally) {
        let new = || Class { finish, places: vec![0; BINS], tallies: Vec::new() };
        let class = self.classes[class(finish)].get_or_insert_with(new);
        let place = &mut class.places[bin(colour)];
        if *place == 0 {
            class.tallies.push(Tally::default());
            *place = class.tallies.len() as u32;
        }
        class.tallies[*place as usize - 1].add(tally);
    }
}

pub struct Palette {
    pub swatches: Vec<Swatch>,
    places: Places,
}

enum Places {
    Exact(FxHashMap<Swatch, u16>),
    /// By class, and then by bin.
    Binned(Vec<Vec<u16>>),
}

impl Palette {
    pub fn new(census: Census) -> Self {
        if census.exact.len() <= MAX_MATERIALS {
            let mut swatches = Vec::from_iter(census.exact);
            swatches.sort_unstable();
            let places = Places::Exact(swatches.iter().copied().zip(0..).collect());
            return Self { swatches, places };
        }
        // The classes with the fewest colours come first, so that what they leave goes to the rest.
        let mut classes = Vec::from_iter(census.classes.into_iter().flatten());
        classes.sort_by_key(|class| class.tallies.len());
        let claim = |class: &Class| class.voxels().isqrt() as usize;
        let mut claims: usize = classes.iter().map(claim).sum();
        let (mut swatches, mut places) = (Vec::new(), vec![Vec::new(); CLASSES]);
        for (done, each) in classes.iter().enumerate() {
            let spare = MAX_MATERIALS - swatches.len() - (classes.len() - done);
            places[class(each.finish)] =
                reduce(each, 1 + spare * claim(each) / claims, &mut swatches);
            claims -= claim(each);
        }
        Self { swatches, places: Places::Binned(places) }
    }

    /// The place in `swatches` for one that was counted.
    #[inline]
    pub fn place(&self, swatch: Swatch) -> usize {
        usize::from(match &self.places {
            Places::Exact(places) => places[&swatch],
            Places::Binned(places) => places[class(swatch.finish)][bin(swatch.colour)],
        })
    }
}

/// Adds up to `most` swatches for a class, and returns the place of each of its bins among them.
fn reduce(class: &Class, most: usize, swatches: &mut Vec<Swatch>) -> Vec<u16> {
    let colour = |tally: &Tally| tally.mean(class.finish).colour;
    let counts = class.tallies.iter().map(|tally| (colour(tally), tally.voxels));
    let (colours, groups) = reduce_colours(counts.collect(), most);
    let (mut sums, mut places) = (vec![Tally::default(); colours.len()], vec![0; BINS]);
    for tally in &class.tallies {
        let group = groups[&colour(tally)];
        sums[group].add(*tally);
        places[bin(colour(tally))] = (swatches.len() + group) as u16;
    }
    swatches.extend(sums.iter().map(|sum| sum.mean(class.finish)));
    places
}
