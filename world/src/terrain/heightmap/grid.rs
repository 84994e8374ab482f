//! A rectangle of samples, and the ways to read between them.

use glam::{DVec2, IVec2};

use crate::bytes::Decoded;

/// The most samples in a heightmap or a colour map: a square of 16,385.
pub const MAX_SAMPLES: u64 = 16_385 * 16_385;

/// The most samples along one side.
pub const MAX_SIDE: u64 = 1 << 20;

/// A declared size, checked before anything is allocated for it.
pub fn checked_size(width: u64, height: u64) -> Decoded<IVec2> {
    if width == 0 || height == 0 {
        return Err(format!("it is {width}x{height}, so it has no samples"));
    } else if width.max(height) > MAX_SIDE || width * height > MAX_SAMPLES {
        return Err(format!(
            "it is {width}x{height}, but the limit is as many samples as 16385x16385: crop it"
        ));
    }
    Ok(IVec2::new(width as i32, height as i32))
}

/// Samples in rows, the northern row first. Sample (x, y) covers [x, x+1) × [y, y+1).
#[derive(Clone, Debug, PartialEq)]
pub struct Grid<T> {
    pub size: IVec2,
    pub samples: Vec<T>,
}

impl<T: Copy> Grid<T> {
    pub fn from_fn(size: IVec2, sample: impl FnMut(IVec2) -> T) -> Self {
        Self { size, samples: positions(size).map(sample).collect() }
    }

    /// The sample at `position`, or the nearest one on the edge.
    #[inline]
    pub fn get(&self, position: IVec2) -> T {
        self.samples[self.index(position.clamp(IVec2::ZERO, self.size - 1))]
    }

    #[inline]
    pub fn index(&self, position: IVec2) -> usize {
        (position.y * self.size.x + position.x) as usize
    }

    /// The grid of half the size, each sample made from the four that it covers.
    pub fn halved(&self, combine: impl Fn([T; 4]) -> T) -> Self {
        Self::from_fn((self.size + 1) / 2, |position| {
            let corners = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE];
            combine(corners.map(|corner| self.get(position * 2 + corner)))
        })
    }
}

/// Every position in a grid of `size`, in the order of its samples.
pub fn positions(size: IVec2) -> impl DoubleEndedIterator<Item = IVec2> {
    (0..size.y).flat_map(move |y| (0..size.x).map(move |x| IVec2::new(x, y)))
}

/// The bicubic surface through the centres of the samples that `get` gives (Catmull and Rom, "A Class
/// of Local Interpolating Splines", 1974).
#[inline]
pub fn bicubic(point: DVec2, mut get: impl FnMut(IVec2) -> f32) -> f32 {
    let weights = |t: f32| {
        let (t2, t3) = (t * t, t * t * t);
        [2.0 * t2 - t3 - t, 3.0 * t3 - 5.0 * t2 + 2.0, 4.0 * t2 - 3.0 * t3 + t, t3 - t2]
    };
    let cell = (point - 0.5).floor();
    let fraction = (point - 0.5 - cell).as_vec2();
    let (cell, across, down) = (cell.as_ivec2(), weights(fraction.x), weights(fraction.y));
    // Summing differences from one sample keeps level ground exactly level.
    let base = get(cell);
    let mut sum = 0.0;
    for (y, down) in (-1..).zip(down) {
        for (x, across) in (-1..).zip(across) {
            sum += down * across * (get(cell + IVec2::new(x, y)) - base);
        }
    }
    base + sum / 4.0
}

impl Grid<f32> {
    pub fn bicubic(&self, point: DVec2) -> f32 {
        bicubic(point, |position| self.get(position))
    }

    /// The least and greatest of the samples that are not NaN.
    pub fn range(&self) -> (f32, f32) {
        let widen = |(low, high): (f32, f32), &sample: &f32| (low.min(sample), high.max(sample));
        self.samples.iter().fold((f32::INFINITY, f32::NEG_INFINITY), widen)
    }

    /// Replaces each NaN so that voids are spanned smoothly: first from a filled copy of half the
    /// size, then by relaxing towards the neighbours.
    pub fn fill_voids(&mut self) {
        const SWEEPS: usize = 6;
        let is_void: Vec<bool> = self.samples.iter().map(|sample| sample.is_nan()).collect();
        if !is_void.contains(&true) || self.size == IVec2::ONE {
            return;
        }
        let mut coarse = self.halved(mean);
        coarse.fill_voids();
        for sweep in 0..=SWEEPS {
            for (index, position) in positions(self.size).enumerate() {
                if is_void[index] {
                    let neighbours = [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y];
                    self.samples[index] = match sweep {
                        0 => coarse.get(position / 2),
                        _ => mean(neighbours.map(|step| self.get(position + step))),
                    };
                }
            }
        }
    }
}

/// The mean of the samples that are not NaN; NaN if they all are.
pub fn mean(samples: [f32; 4]) -> f32 {
    let known = samples.iter().filter(|sample| !sample.is_nan());
    known.clone().sum::<f32>() / known.count() as f32
}

/// A grid, then copies of half the size down to one sample.
#[derive(Debug)]
pub struct Pyramid<T>(Vec<Grid<T>>);

impl<T: Copy> Pyramid<T> {
    pub fn new(grid: Grid<T>, combine: impl Fn([T; 4]) -> T) -> Self {
        let halve = |grid: &Grid<T>| (grid.size != IVec2::ONE).then(|| grid.halved(&combine));
        Self(std::iter::successors(Some(grid), halve).collect())
    }

    pub fn finest(&self) -> &Grid<T> {
        &self.0[0]
    }

    /// The grid and the factor of [`level_for`].
    pub fn level(&self, stride: f64) -> (&Grid<T>, f64) {
        let (level, shrink) = level_for(stride, self.0.len() as u8 - 1);
        (&self.0[usize::from(level)], shrink)
    }
}

/// The level, up to `top`, to read when taking one sample in every `stride` of the finest, and the
/// factor that turns a position on the finest into one on it.
pub fn level_for(stride: f64, top: u8) -> (u8, f64) {
    let level = ((stride as u32).max(1).ilog2() as u8).min(top);
    (level, 1.0 / f64::from(1u32 << level))
}
