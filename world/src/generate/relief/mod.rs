//! The height of the land: a preset's layers, applied in order.

mod fractal;
mod gullies;
mod reshape;

use glam::{DVec2, Vec2};

use super::maths::{normal_deviations, smoothstep_with_slope};
use super::preset::{Fade, Layer, LayerKind};
use super::random::Random;
use crate::terrain::MAX_HEIGHT_LEVEL;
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

    /// After a function that takes its height to `height`, and has the derivative `stretch` there.
    fn remapped(self, height: f32, stretch: f32) -> Self {
        let (gradient, unseen) = (self.gradient * stretch, self.unseen * stretch * stretch);
        Self { height, gradient, unseen }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            height: self.height + other.height,
            gradient: self.gradient + other.gradient,
            unseen: self.unseen + other.unseen,
        }
    }

    /// The way from itself to `other`, by a `weight` that rises by `rate` for each metre of its
    /// own height.
    fn towards(self, other: Self, weight: f32, rate: f32) -> Self {
        let rise = other.height - self.height;
        let blended = self.gradient + (other.gradient - self.gradient) * weight;
        let gradient = blended + self.gradient * (rise * rate);
        let roughness = self.unseen.sqrt() * (1.0 - weight + rise * rate);
        let roughness = roughness + other.unseen.sqrt() * weight;
        Self { height: self.height + rise * weight, gradient, unseen: roughness * roughness }
    }

    fn limited(self) -> Self {
        Self {
            height: self.height.clamp(-HEIGHT_LIMIT, HEIGHT_LIMIT),
            gradient: self.gradient.clamp(Vec2::splat(-SLOPE_LIMIT), Vec2::splat(SLOPE_LIMIT)),
            unseen: self.unseen.min(SLOPE_LIMIT * SLOPE_LIMIT),
        }
    }
}

/// A point after the warps so far.
#[derive(Clone, Copy)]
struct Warped {
    point: DVec2,
    /// The gradients of the point's X and Z over the unwarped world.
    jacobian: [Vec2; 2],
}

impl Warped {
    /// Samples `fractal` here, with its gradient taken over the unwarped world.
    #[inline]
    fn sample(&self, fractal: &Fractal, octaves: usize) -> Elevation {
        let sum = fractal.sample(self.point, octaves);
        let gradient = self.jacobian[0] * sum.gradient.x + self.jacobian[1] * sum.gradient.y;
        Elevation { gradient, ..sum }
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
            // Noise changes by about 2 a cell, so this reaches 1 at the valley's rim.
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

    /// How many of its octaves samples that are `spacing` metres apart can show.
    fn octaves_shown(&self, spacing: f32) -> usize {
        match self {
            Self::Add { fractal, .. } | Self::Warp([fractal, _]) => fractal.above(1.4 * spacing),
            Self::Rivers { course, .. } => course.above(1.4 * spacing).max(1),
            // A gully's scale is its whole wave, not one hump.
            Self::Gullies { fractal, .. } => fractal.above(2.4 * spacing),
            Self::Curve(_) | Self::Terraces { .. } => 0,
        }
    }
}

struct Stage {
    operation: Operation,
    fade: Option<Fade>,
    /// How many octaves are sampled at each level.
    octaves: [usize; MAX_HEIGHT_LEVEL as usize + 1],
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
        for level in 0..=usize::from(MAX_HEIGHT_LEVEL) {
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
        let mut ground = Elevation { height: self.base, ..Elevation::default() };
        let mut warped = Warped { point, jacobian: [Vec2::X, Vec2::Y] };
        for stage in &self.stages {
            let (weight, rate) = stage.fade.map_or((1.0, 0.0), |Fade(none, full)| {
                smoothstep_with_slope(none, full, ground.height)
            });
            if weight == 0.0 {
                continue;
            }
            let octaves = stage.octaves[usize::from(level)];
            let add = |change: Elevation| {
                let stretch = 1.0 + change.height * rate;
                let change = change.remapped(change.height * weight, weight);
                ground.remapped(ground.height, stretch).plus(change)
            };
            let blend = |reshaped| ground.towards(reshaped, weight, rate);
            ground = match &stage.operation {
                Operation::Add { fractal, offset } => {
                    let sum = warped.sample(fractal, octaves);
                    add(Elevation { height: sum.height + offset, ..sum })
                }
                Operation::Gullies { fractal, crest } => {
                    add(gullies::cut(fractal, octaves, point, ground.gradient, *crest))
                }
                Operation::Warp(axes) => {
                    let [x, z] = axes.each_ref().map(|axis| warped.sample(axis, octaves));
                    warped.point += Vec2::new(x.height, z.height).as_dvec2();
                    for (row, shift) in warped.jacobian.iter_mut().zip([x, z]) {
                        *row += shift.limited().gradient;
                    }
                    continue;
                }
                Operation::Rivers { course, floor } => {
                    blend(reshape::valley(ground, warped.sample(course, octaves), *floor))
                }
                Operation::Curve(curve) => curve.apply(ground),
                Operation::Terraces { step, sharpness } => {
                    blend(reshape::terraces(ground, *step, *sharpness))
                }
            }
            .limited();
        }
        ground
    }
}
