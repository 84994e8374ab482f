//! The height of the land: a preset's layers, applied in order.

mod fractal;
mod gullies;
mod reshape;

use glam::{DVec2, Vec2, Vec4};

use super::maths::{normal_deviations, smoothstep_with_slope};
use super::octave::{LANES, Vectors};
use super::preset::{Fade, Layer, LayerKind};
use super::random::Random;
use crate::coords::METRE_MAX_HEIGHT_LEVEL;
use fractal::Fractal;
use reshape::Curve;

/// No stack of layers takes the ground farther from Y = 0 than this.
const HEIGHT_LIMIT: f32 = 30_000.0;

/// Steeper than any cliff. It keeps the gradients of extreme presets finite.
const SLOPE_LIMIT: f32 = 1000.0;

/// A height, or a change of height, with its slope.
#[derive(Clone, Copy, Debug, Default)]
pub struct Elevation {
    pub height: f32,
    /// Rise over run along X and Z.
    gradient: Vec2,
    /// The mean squared slope of the octaves that were too fine to sample. Counting it keeps a
    /// distant mountain as steep, and so as rocky, as it is from nearby.
    unseen: f32,
}

impl Elevation {
    /// Rise over run, the same on average at every level.
    pub fn slope(&self) -> f32 {
        (self.gradient.length_squared() + self.unseen).sqrt()
    }

    /// The elevation after a function of height has been applied to it. `height` is the function's
    /// value and `stretch` its derivative, which scales the slope.
    #[inline(always)]
    fn remapped(self, height: f32, stretch: f32) -> Self {
        let (gradient, unseen) = (self.gradient * stretch, self.unseen * stretch * stretch);
        Self { height, gradient, unseen }
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self {
            height: self.height + other.height,
            gradient: self.gradient + other.gradient,
            unseen: self.unseen + other.unseen,
        }
    }

    /// Blends towards `other` by `weight`. The weight itself rises by `rate` for each metre of this
    /// height, which adds to the slope.
    fn towards(self, other: Self, weight: f32, rate: f32) -> Self {
        let rise = other.height - self.height;
        let blended = self.gradient + (other.gradient - self.gradient) * weight;
        let gradient = blended + self.gradient * (rise * rate);
        let roughness = self.unseen.sqrt() * (1.0 - weight + rise * rate);
        let roughness = roughness + other.unseen.sqrt() * weight;
        Self { height: self.height + rise * weight, gradient, unseen: roughness * roughness }
    }

    #[inline(always)]
    fn limited(self) -> Self {
        Self {
            height: self.height.clamp(-HEIGHT_LIMIT, HEIGHT_LIMIT),
            gradient: self.gradient.clamp(Vec2::splat(-SLOPE_LIMIT), Vec2::splat(SLOPE_LIMIT)),
            unseen: self.unseen.min(SLOPE_LIMIT * SLOPE_LIMIT),
        }
    }
}

/// An [`Elevation`] in each lane.
#[derive(Clone, Copy, Default)]
struct Elevations {
    height: Vec4,
    gradient: Vectors,
    unseen: Vec4,
}

impl Elevations {
    #[inline(always)]
    fn lane(&self, lane: usize) -> Elevation {
        let gradient = Vec2::new(self.gradient.x[lane], self.gradient.z[lane]);
        Elevation { height: self.height[lane], gradient, unseen: self.unseen[lane] }
    }
}

/// Points after the warps so far.
struct Warped {
    points: [DVec2; LANES],
    /// The gradients of their X and Z over the unwarped world.
    jacobian: [Vectors; 2],
}

impl Warped {
    fn new(points: [DVec2; LANES]) -> Self {
        Self { points, jacobian: Vec2::AXES.map(|axis| Vectors::new([axis; LANES])) }
    }

    /// Samples `fractal` here, with its gradient taken over the unwarped world.
    #[inline]
    fn sample(&self, fractal: &Fractal, octaves: usize) -> Elevations {
        let (sum, [by_x, by_z]) = (fractal.sample(&self.points, octaves), self.jacobian);
        Elevations { gradient: by_x.times(sum.gradient.x).plus(by_z.times(sum.gradient.z)), ..sum }
    }

    fn shift(&mut self, axes: &[Fractal; 2], octaves: usize) {
        let shifts = [self.sample(&axes[0], octaves), self.sample(&axes[1], octaves)];
        let limited =
            |lanes: Vec4| lanes.clamp(Vec4::splat(-SLOPE_LIMIT), Vec4::splat(SLOPE_LIMIT));
        for (axis, shift) in shifts.iter().enumerate() {
            let Vectors { x, z } = self.jacobian[axis].plus(shift.gradient);
            self.jacobian[axis] = Vectors { x: limited(x), z: limited(z) };
            for (point, shift) in self.points.iter_mut().zip(shift.height.to_array()) {
                point[axis] += f64::from(shift);
            }
        }
    }
}

enum Operation {
    Add { fractal: Fractal, offset: f32 },
    Gullies { fractal: Fractal, crest: f32 },
    Warp([Fractal; 2]),
    Rivers { course: Fractal, floor: f32 },
    Curve(Curve),
    Terraces { step: f32, sharpness: f32 },
}

impl Operation {
    fn new(layer: &Layer, random: &mut Random) -> Self {
        let mut fractal = |amplitude| Fractal::new(layer, amplitude, random);
        let amplitude = layer.amplitude.0;
        match layer.kind {
            LayerKind::Continents => {
                let fractal = fractal(amplitude);
                let offset = fractal.deviation() * normal_deviations(layer.land.0);
                Self::Add { fractal, offset }
            }
            LayerKind::Fbm | LayerKind::Eroded | LayerKind::Ridged | LayerKind::Alternating => {
                Self::Add { fractal: fractal(amplitude), offset: layer.offset.0 }
            }
            LayerKind::Gullies => {
                Self::Gullies { fractal: fractal(amplitude), crest: layer.crest.0 }
            }
            LayerKind::Warp => Self::Warp([fractal(amplitude), fractal(amplitude)]),
            // Noise changes by about 2 across a lattice cell, so with this amplitude it reaches 1
            // at the valley's rim.
            LayerKind::Rivers => Self::Rivers {
                course: fractal(layer.scale.0 / layer.width.0),
                floor: layer.floor.0,
            },
            LayerKind::Curve => Self::Curve(Curve::new(&layer.points.0)),
            LayerKind::Terraces => {
                Self::Terraces { step: layer.step.0, sharpness: layer.sharpness.0 }
            }
        }
    }

    /// The `ground` after this layer, given its `noise` there. The layer counts by `weight`, which
    /// rises by `rate` for each metre of the ground's height.
    #[inline(always)]
    fn apply(&self, ground: Elevation, noise: Elevation, weight: f32, rate: f32) -> Elevation {
        let reshaped = match self {
            Self::Add { .. } | Self::Gullies { .. } | Self::Warp(_) => {
                let steepened = ground.remapped(ground.height, 1.0 + noise.height * rate);
                return steepened.plus(noise.remapped(noise.height * weight, weight));
            }
            Self::Rivers { floor, .. } => reshape::valley(ground, noise, *floor),
            Self::Curve(curve) => curve.apply(ground),
            Self::Terraces { step, sharpness } => reshape::terraces(ground, *step, *sharpness),
        };
        if weight < 1.0 { ground.towards(reshaped, weight, rate) } else { reshaped }
    }

    /// How many of its octaves samples that are `spacing` metres apart can show.
    fn octaves_shown(&self, spacing: f32) -> usize {
        match self {
            Self::Add { fractal, .. } | Self::Warp([fractal, _]) => fractal.above(1.4 * spacing),
            Self::Rivers { course, .. } => course.above(1.4 * spacing).max(1),
            // A gully's scale is a whole wavelength, where that of noise is about half of one, so
            // it needs closer samples.
            Self::Gullies { fractal, .. } => fractal.above(2.4 * spacing),
            Self::Curve(_) | Self::Terraces { .. } => 0,
        }
    }
}

struct Stage {
    operation: Operation,
    fade: Option<Fade>,
    /// How many octaves are sampled at each level.
    octaves: [usize; METRE_MAX_HEIGHT_LEVEL as usize + 1],
}

/// A preset's layers, ready to sample.
pub struct Relief {
    base: f32,
    stages: Vec<Stage>,
}

impl Relief {
    pub fn new(base: f32, layers: &[Layer], random: Random) -> Self {
        let stage = |(layer, number)| Stage {
            operation: Operation::new(layer, &mut random.numbered(number)),
            fade: layer.fade_in,
            octaves: <_>::default(),
        };
        let mut stages: Vec<Stage> = layers.iter().zip(0..).map(stage).collect();
        for level in 0..=usize::from(METRE_MAX_HEIGHT_LEVEL) {
            // Gullies follow the slope of the layers before them. Those keep all their octaves, or
            // the gullies would move from one level to the next.
            let mut spacing = (1 << level) as f32;
            for stage in stages.iter_mut().rev() {
                stage.octaves[level] = stage.operation.octaves_shown(spacing);
                if matches!(stage.operation, Operation::Gullies { .. }) && stage.octaves[level] > 0
                {
                    spacing = 0.0;
                }
            }
        }
        Self { base, stages }
    }

    /// The ground at `point`, with the detail that samples 2^`level` metres apart can show.
    pub fn sample(&self, point: DVec2, level: u8) -> Elevation {
        self.sample_lanes([point; LANES], level)[0]
    }

    /// The same for several points, in the time of one. No lane affects another.
    pub fn sample_lanes(&self, points: [DVec2; LANES], level: u8) -> [Elevation; LANES] {
        let mut grounds = [Elevation { height: self.base, ..Elevation::default() }; LANES];
        let mut warped = Warped::new(points);
        for stage in &self.stages {
            let mut fades = [(1.0, 0.0); LANES];
            if let Some(Fade(none, full)) = stage.fade {
                for (fade, ground) in fades.iter_mut().zip(&grounds) {
                    *fade = smoothstep_with_slope(none, full, ground.height);
                }
            }
            if fades.iter().all(|&(weight, _)| weight == 0.0) {
                continue;
            }
            let octaves = stage.octaves[usize::from(level)];
            let noise = match &stage.operation {
                Operation::Add { fractal, offset } => {
                    let sum = warped.sample(fractal, octaves);
                    Elevations { height: sum.height + offset, ..sum }
                }
                Operation::Gullies { fractal, crest } => {
                    let gradient = Vectors::new(grounds.map(|ground| ground.gradient));
                    gullies::cut(fractal, octaves, &points, gradient, *crest)
                }
                Operation::Rivers { course, .. } => warped.sample(course, octaves),
                Operation::Curve(_) | Operation::Terraces { .. } => Elevations::default(),
                Operation::Warp(axes) => {
                    warped.shift(axes, octaves);
                    continue;
                }
            };
            for (lane, (ground, (weight, rate))) in grounds.iter_mut().zip(fades).enumerate() {
                if weight > 0.0 {
                    *ground =
                        stage.operation.apply(*ground, noise.lane(lane), weight, rate).limited();
                }
            }
        }
        grounds
    }
}
