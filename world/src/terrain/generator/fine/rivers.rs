//! Turns the links of the drainage into winding rivers, with their pools, falls and lakes.

use std::sync::Arc;

use glam::{DVec2, IVec2};

use super::drainage::{BLOCK, Drainage, End, LONGEST, Link};
use super::plan::{Line, Rect};
use super::recipe::{Recipe, Water};
use crate::cache::{Cache, get_or_compute, new_cache};
use crate::terrain::generator::maths::{direction, floor, lerp, smoothstep};
use crate::terrain::generator::random::Random;

/// The straight pieces that a link is drawn with.
const STRETCHES: usize = 20;

/// A stretch that is steeper than this has all its drop in one fall.
const FALL_SLOPE: f32 = 0.42;

/// A lower drop than this many metres is only a step.
const LEAST_FALL: f32 = 1.5;

/// Other stretches are pools: at least this many metres long, and this many apart in height.
const POOL_LENGTH: f32 = 4.5;
const POOL_DROP: f32 = 0.16;

/// Half the width of a stream at its spring, in metres.
const SPRING_HALF_WIDTH: f32 = 0.45;

/// Half the width of a lake, and of a valley, is at most this share of the nodes' spacing.
const LAKE_SHARE: f32 = 0.2;
const VALLEY_SHARE: f32 = 0.55;

/// Enough for the rivers of a whole view, at about 150 KiB each.
const CACHED_BLOCKS: usize = 640;

/// A straight piece of a river or a lake. The water flows along its line.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    pub line: Line,
    /// At its start and its end, in metres. The second level is never the higher.
    pub levels: [f32; 2],
    pub half_widths: [f32; 2],
    /// The metres from the water's edge over which the land is bent to it.
    pub valley: f32,
    /// How many steps it goes down in.
    pub steps: u16,
    pub is_still: bool,
}

impl Stretch {
    pub fn half_width(&self, share: f32) -> f32 {
        lerp(self.half_widths[0], self.half_widths[1], share)
    }

    /// Half the width that it has among voxels or samples that are `spacing` apart. A stream that they
    /// would break up is widened, unless it is far too thin to see.
    pub fn half_width_among(&self, share: f32, spacing: f32) -> f32 {
        let own = self.half_width(share);
        own.max((0.55 * spacing).min(7.0 * own))
    }

    pub fn bounds(&self) -> Rect {
        self.line.bounds().grown(self.half_widths[0].max(self.half_widths[1]))
    }

    pub fn step_height(&self) -> f32 {
        (self.levels[0] - self.levels[1]) / f32::from(self.steps)
    }

    /// The Y of the surface at a share of its length, and the metres since the last step, if there
    /// has been one in this stretch.
    pub fn surface(&self, share: f32) -> (f32, Option<f32>) {
        let (along, length) =
            (share * f32::from(self.steps) + 0.5, self.line.way().length() as f32);
        if self.steps == 1 && self.step_height() > LEAST_FALL {
            // Water that goes over a lip curves down, and lands at the middle of the stretch.
            let throw = (0.8 * self.step_height().sqrt()).min(0.3 * length);
            let past = (share - 0.5) * length;
            let gone = (1.0 + past / throw).clamp(0.0, 1.0);
            let level = (self.levels[0] - gone * gone * self.step_height()).max(self.levels[1]);
            return (level, (gone > 0.2).then_some(past.max(0.0)));
        }
        let taken = floor(along) as f32;
        let past = (along - taken) / f32::from(self.steps) * length;
        let level = (self.levels[0] - taken * self.step_height()).max(self.levels[1]);
        (level, (taken > 0.0).then_some(past))
    }

    /// The level that the land follows, `distance` metres to the side. Beside a fall it is a cliff,
    /// which eases with the distance.
    pub fn bank_level(&self, share: f32, distance: f32) -> f32 {
        let ease = ((1.0 + 0.12 * distance) / self.line.way().length() as f32).min(0.5);
        let share = if self.steps == 1 { smoothstep(0.5 - ease, 0.5 + ease, share) } else { share };
        lerp(self.levels[0], self.levels[1], share)
    }
}

/// The stretches of one link, from its source down.
pub struct Reach {
    /// Around all that its valley changes.
    bounds: Rect,
    pub stretches: Vec<Stretch>,
}

pub struct Rivers {
    drainage: Drainage,
    /// The run at which a link first holds water.
    spring: u8,
    widest: f32,
    random: Random,
    /// The reach of each node in a block, X fastest.
    blocks: Cache<IVec2, Arc<[Option<Reach>]>>,
}

impl Rivers {
    pub fn new(recipe: &Recipe, water: &Water, world: Random) -> Self {
        Self {
            drainage: Drainage::new(recipe, water, world),
            spring: water.spring.0,
            widest: water.width.0,
            random: world.named("rivers"),
            blocks: new_cache(CACHED_BLOCKS),
        }
    }

    /// Every reach whose valley touches `area`. The order is the same for any area, so that sums over
    /// them come out the same to the last bit.
    pub fn for_each_reach(&self, area: Rect, mut visit: impl FnMut(&Reach)) {
        let spacing = self.drainage.spacing;
        // A link is at most 1.7 spacings long, and then there are its bends and its valley.
        let cells = area.grown(3.0 * spacing as f32).cells(spacing);
        for z in cells.min.y..=cells.max.y {
            for block_x in cells.min.x.div_euclid(BLOCK)..=cells.max.x.div_euclid(BLOCK) {
                let block = IVec2::new(block_x, z.div_euclid(BLOCK));
                let reaches = get_or_compute(&self.blocks, block, || self.reaches(block));
                let row = &reaches[(z.rem_euclid(BLOCK) * BLOCK) as usize..][..BLOCK as usize];
                row.iter()
                    .flatten()
                    .filter(|reach| reach.bounds.overlaps(area))
                    .for_each(&mut visit);
            }
        }
    }

    /// The stretches whose water touches `area`.
    pub fn stretches(&self, area: Rect) -> Vec<Stretch> {
        let mut found = Vec::new();
        self.for_each_reach(area, |reach| {
            found.extend(reach.stretches.iter().filter(|stretch| stretch.bounds().overlaps(area)));
        });
        found
    }

    fn reaches(&self, block: IVec2) -> Arc<[Option<Reach>]> {
        let mut reaches: Vec<_> = (0..BLOCK * BLOCK).map(|_| None).collect();
        for link in
            self.drainage.links(block).into_iter().filter(|link| link.from.run >= self.spring)
        {
            let within = link.cell - block * BLOCK;
            reaches[(within.x + BLOCK * within.y) as usize] = Some(self.reach(&link));
        }
        reaches.into()
    }

    fn half_width(&self, run: u8) -> f32 {
        let grown = f32::from(run - self.spring) / f32::from(LONGEST - self.spring);
        lerp(SPRING_HALF_WIDTH, 0.5 * self.widest, grown * (0.6 + 0.4 * grown))
    }

    fn reach(&self, link: &Link) -> Reach {
        let Link { from, to, is_flooded, .. } = *link;
        let (random, spacing) = (&mut self.random.at(link.cell), self.drainage.spacing as f32);
        let slope = (from.level - to.level) / spacing;
        let points = course(link, slope, f64::from(spacing), random);
        let levels = profile(from, to, slope, random);
        let lake = LAKE_SHARE * spacing * (0.45 + 0.55 * f32::from(from.run) / f32::from(LONGEST));
        // Steep rivers are narrow. The widths at the ends depend on the nodes alone, so that reaches meet.
        let ends = [from.run, to.run.min(from.run + 1)].map(|run| self.half_width(run));
        let half_widths: [f32; STRETCHES + 1] = std::array::from_fn(|at| {
            let share = at as f32 / STRETCHES as f32;
            let middle = 4.0 * share * (1.0 - share);
            match is_flooded {
                true => lake * random.between(0.55, 1.0),
                false => {
                    lerp(ends[0], ends[1], share)
                        * (1.0
                            + middle
                                * (random.between(-0.25, 0.25)
                                    - 0.45 * smoothstep(0.02, 0.2, slope)))
                }
            }
        });
        let valley = (0.13 * spacing + 5.0 * ends[1] + 1.6 * from.gorge.max(to.gorge))
            .min(VALLEY_SHARE * spacing);
        let stretch = |at: usize| {
            let (line, drop) = (Line(points[at], points[at + 1]), levels[at] - levels[at + 1]);
            let length = line.way().length() as f32;
            let pools = (drop / POOL_DROP).min(length / POOL_LENGTH).max(1.0);
            Stretch {
                line,
                levels: [levels[at], levels[at + 1]],
                half_widths: [half_widths[at], half_widths[at + 1]],
                valley,
                steps: if drop > FALL_SLOPE * length { 1 } else { pools as u16 },
                is_still: is_flooded,
            }
        };
        let stretches: Vec<Stretch> = (0..STRETCHES).map(stretch).collect();
        let bounds = stretches.iter().map(Stretch::bounds).fold(stretches[0].bounds(), Rect::union);
        Reach { bounds: bounds.grown(valley), stretches }
    }
}

/// The points of a link: a curve that bends towards where the water goes next, with meanders where it
/// is flat. The lake in a hollow is a loop that starts and ends at its node.
fn course(link: &Link, slope: f32, spacing: f64, random: &mut Random) -> [DVec2; STRETCHES + 1] {
    let (start, way) = (link.from.place, link.to.place - link.from.place);
    let length = way.length();
    let ahead = way.try_normalize().unwrap_or_else(|| random.direction());
    let arrival = (ahead + (link.onward - link.to.place).normalize_or(ahead)).normalize_or(ahead);
    let swing = spacing * f64::from(lerp(0.07, 0.03, smoothstep(0.02, 0.15, slope)));
    let waves = [(random.between(1.2, 2.2), 1.0), (random.between(3.0, 4.2), 0.3)]
        .map(|(turns, size)| (turns, size, random.unit()));
    std::array::from_fn(|at| {
        let share = at as f64 / STRETCHES as f64;
        let bend = (arrival - ahead) * (0.7 * length * share * share * (share - 1.0));
        let wave =
            |(turns, size, phase): (f32, f64, f32)| direction(turns * share as f32 + phase) * size;
        let wander = wave(waves[0]) + wave(waves[1]);
        // With no length, the meander goes round instead of to and fro.
        let aside =
            ahead.perp() * wander.y + if length == 0.0 { ahead * wander.x } else { DVec2::ZERO };
        let fade = (5.0 * share * (1.0 - share)).min(1.0);
        if at == STRETCHES {
            link.to.place
        } else {
            start + way * share + bend + aside * (swing * fade)
        }
    })
}

/// The levels at the points of a link. They are flat near both ends, where other waters join, and
/// the steeper the link, the more of its drop is gathered in a few places.
fn profile(from: End, to: End, slope: f32, random: &mut Random) -> [f32; STRETCHES + 1] {
    let (first, last) = (1, STRETCHES - if to.is_lake { 5 } else { 2 });
    let unevenness = smoothstep(0.02, 0.2, slope);
    let mut fallen = [0.0; STRETCHES + 1];
    for at in 0..STRETCHES {
        let roll = random.unit();
        let weight =
            lerp(0.5 + roll, 0.25 + 4.0 * roll * roll * roll * roll * roll * roll, unevenness);
        fallen[at + 1] = fallen[at] + if (first..last).contains(&at) { weight } else { 0.0 };
    }
    let total = fallen[STRETCHES];
    fallen.map(|so_far| match so_far < total {
        true => lerp(from.level, to.level, so_far / total).max(to.level),
        false => to.level,
    })
}
