//! The ground at one point: its exact height and material, and any water or road there.

use std::sync::LazyLock;

use glam::{DVec2, IVec2};

use super::Country;
use super::cover::{Blade, FLOW_DIRECTIONS, Surface};
use super::plan::Rect;
use super::recipe::Finish;
use super::rivers::Stretch;
use super::site::Site;
use super::speckle::{speck_at, turned};
use super::survey::Lattice;
use super::village::Road;
use crate::material::MaterialId;
use crate::terrain::generator::maths::{direction, floor, lerp, smoothstep};

/// Within this many metres of water, the distance to it is worked out exactly.
const BANK_REACH: f32 = 8.0;

/// Voxels or samples that are wider than these many metres show no roads or river beds, no ledges, and
/// no small plants.
pub const COARSEST_WITH_LINES: f32 = 8.0;
const COARSEST_WITH_LEDGES: f32 = 2.0;
const COARSEST_WITH_PLANTS: f32 = 1.0;

const TRAIL_HALF_WIDTH: f32 = 0.55;

/// The water over a spot.
#[derive(Clone, Copy)]
pub struct Pool {
    /// The Y of its surface in metres.
    pub level: f32,
    pub material: MaterialId,
    /// What its highest voxel is: the same, or foam.
    pub surface: MaterialId,
}

#[derive(Clone, Copy)]
pub struct Spot {
    /// The Y of the ground in metres.
    pub height: f32,
    pub top: MaterialId,
    /// What lies just under the top, or air where that is the rock.
    pub under: MaterialId,
    /// What is added to a Y to find its bed of rock, and the block that it is in, from -1 to 1.
    pub dip: f32,
    pub joint: f32,
    pub pool: Option<Pool>,
    pub blade: Option<Blade>,
}

/// Noise from about -1 to 1 at one point. What is finer than the voxels is 0.
struct Grain {
    speck: IVec2,
    /// Bumps that are about 12 cm, 80 cm, 3 m and 13 m wide.
    voxel: f32,
    small: f32,
    medium: f32,
    large: f32,
}

/// Reads the ground within one area, for voxels of one width.
pub struct Ground<'a> {
    country: &'a Country,
    /// In metres.
    pub width: f32,
    lattice: Lattice<'a>,
    stretches: Vec<Stretch>,
    roads: Vec<Road>,
    /// Around all the places that are near one of those.
    near_roads: Option<Rect>,
}

impl<'a> Ground<'a> {
    /// `level` is that of the lattice to read.
    pub fn new(country: &'a Country, area: Rect, width: f32, level: u8) -> Self {
        let (mut stretches, mut roads) = (Vec::new(), Vec::new());
        if width <= COARSEST_WITH_LINES {
            let near = area.grown(BANK_REACH + width);
            (stretches, roads) = (country.survey.stretches(near), country.roads(near));
        }
        let near_roads =
            roads.iter().map(|road| road.line.bounds().grown(BANK_REACH)).reduce(Rect::union);
        let lattice = country.survey.at_level(level);
        Self { country, width, lattice, stretches, roads, near_roads }
    }

    /// The site that the lattice gives.
    pub fn site(&mut self, point: DVec2) -> Site {
        self.lattice.site(point)
    }

    /// The metres to the edge of fresh water and of a road, the same for any width. Neither counts
    /// beyond a few metres.
    pub fn clearances(&self, point: DVec2) -> (Option<f32>, f32) {
        let shore = self.nearest_water(point, 0.0).map(|(.., shore)| shore);
        (shore, self.nearest_road(point).map_or(BANK_REACH, |(_, verge)| verge))
    }

    /// The stretch whose edge is nearest, how far along it, and the metres to that edge.
    #[inline]
    fn nearest_water(&self, point: DVec2, width: f32) -> Option<(&Stretch, f32, f32)> {
        let mut nearest = None;
        for stretch in &self.stretches {
            let (share, distance) = stretch.line.nearest(point);
            let shore = distance - stretch.half_width_among(share, width);
            if shore < nearest.map_or(BANK_REACH, |(_, _, least)| least) {
                nearest = Some((stretch, share, shore));
            }
        }
        nearest
    }

    #[inline]
    fn nearest_road(&self, point: DVec2) -> Option<(&Road, f32)> {
        if !self.near_roads.is_some_and(|bounds| bounds.holds(point)) {
            return None;
        }
        let near =
            self.roads.iter().filter(|road| road.line.bounds().grown(BANK_REACH).holds(point));
        let verges = near.map(|road| (road, road.line.nearest(point).1 - road.half_width));
        verges.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|&(_, verge)| verge < BANK_REACH / 2.0)
    }

    fn grain(&self, point: DVec2) -> Grain {
        let (speck, speckle) = (speck_at(point), self.country.covers.speckle);
        let smooth = |shift: i32, coarsest: f32| {
            if self.width <= coarsest { speckle.smooth(turned(speck), shift) } else { 0.0 }
        };
        let voxel = if self.width <= 0.25 { speckle.square(speck, 1) } else { 0.0 };
        Grain { speck, voxel, small: smooth(4, 0.5), medium: smooth(6, 2.0), large: smooth(8, 8.0) }
    }

    pub fn spot(&mut self, point: DVec2) -> Spot {
        let (covers, mut site, grain) =
            (&self.country.covers, self.lattice.site(point), self.grain(point));
        let is_near_water = site.shore < 3.0 * (BANK_REACH + self.width);
        let water = is_near_water.then(|| self.nearest_water(point, self.width)).flatten();
        let water = water.map(|(stretch, share, shore)| {
            let wobble = (0.3 * stretch.half_width(share)).min(1.5)
                * (0.6 * grain.medium + 0.3 * grain.small);
            (stretch, share, shore + wobble)
        });
        // Where water is only traced as a line, its bed and its shingle would be blots as wide as a sample.
        let least_shore = if self.width > COARSEST_WITH_LINES { BANK_REACH } else { f32::MIN };
        site.shore = water.map_or(site.shore.max(least_shore), |(.., shore)| shore);
        let fray = 0.6 * grain.large + 0.6 * grain.medium + 0.5 * grain.small + 0.35 * grain.voxel;
        let frayed = site.frayed(fray);
        let surface = covers.surface(&frayed);
        let mut spot = self.finished(surface, &site, &grain);

        let wear = self.wear(point, &frayed, &grain, &mut spot);
        spot.height = lerp(spot.height, site.height - 0.06 + 0.03 * grain.voxel, wear);
        if self.width <= COARSEST_WITH_PLANTS && wear < 0.6 && spot.under != MaterialId::AIR {
            let lushness = (0.7 * grain.small + 0.5 * grain.medium - 2.0 * wear).clamp(-1.0, 1.0);
            spot.blade = covers.blade(surface, &frayed, grain.speck, lushness);
            // With each LOD more of the blades only colour the ground, so that they do not end at a line.
            let stands =
                |blade: &Blade| blade.height > 2.4 * (self.width - 0.125) && blade.height > 0.0;
            spot.top = spot.blade.take_if(|blade| !stands(blade)).map_or(spot.top, |blade| {
                if self.width > 0.125 && blade.height > 0.0 { blade.shadow } else { blade.head }
            });
        }
        if let Some(water) = water {
            self.cut_channel(&mut spot, point, water, &grain);
        }
        let (level, material) = (self.country.survey.sea(), covers.waters.sea);
        if spot.height < level && spot.pool.is_none_or(|pool| pool.level <= level) {
            spot.pool = Some(Pool { level, material, surface: material });
        }
        spot
    }

    /// Dry ground with the small-scale relief of its surface. On gentle slopes that relief is about a
    /// voxel high, so that the steps between layers are ragged and draw no contour lines.
    fn finished(&self, surface: &Surface, site: &Site, grain: &Grain) -> Spot {
        let speckle = self.country.covers.speckle;
        let mut shade = 0.45 * grain.large
            + 0.4 * grain.medium
            + 0.3 * grain.small
            + 0.25 * grain.voxel
            + 0.7 * (site.patch - 0.5);
        let relief = match surface.finish {
            Finish::Turf => 0.14 * grain.medium + 0.08 * grain.small + 0.035 * grain.voxel,
            Finish::Smooth => {
                shade *= 0.55;
                0.16 * grain.medium + 0.075 * grain.small + 0.02 * grain.voxel
            }
            Finish::Stones if self.width <= 0.5 => {
                let size = 2 + i32::from(grain.small + 0.8 * site.slope > 0.5);
                let stone = speckle.other(5).square(turned(grain.speck), size);
                shade = 0.5 * shade + 0.8 * speckle.other(6).square(turned(grain.speck), size);
                0.1 * grain.medium + 0.035 * (1 << size) as f32 * stone * stone.abs()
            }
            Finish::Stones | Finish::Ledges => 0.0,
        };
        let dip = 2.5 * speckle.other(7).smooth(grain.speck, 10) + 0.25 * grain.medium;
        let (top, under) = (surface.top.tone(shade), surface.under.tone(shade));
        let mut spot = Spot {
            height: site.height + relief,
            top,
            under,
            dip,
            joint: 0.0,
            pool: None,
            blade: None,
        };
        if surface.finish == Finish::Ledges {
            self.break_into_ledges(&mut spot, site, grain);
        }
        spot
    }

    /// Gathers a slope's rise into beds, which upright joints break into blocks that stand in or out.
    fn break_into_ledges(&self, spot: &mut Spot, site: &Site, grain: &Grain) {
        let covers = &self.country.covers;
        let (ledge_top, bed_height) = (spot.top, covers.bed_height);
        spot.under = MaterialId::AIR;
        if self.width > COARSEST_WITH_LEDGES {
            // Beds would alias, so several count as one.
            spot.top =
                covers.rock((site.height + spot.dip) / bed_height.max(0.5 * self.width), 0.0);
            return;
        }
        let joints = turned(grain.speck)
            .wrapping_add(IVec2::splat((14.0 * grain.medium + 3.0 * grain.small) as i32));
        let [block, pillar] = [5, 7].map(|shift| covers.speckle.other(8).square(joints, shift));
        let is_crack = self.width <= 0.25 && (joints & 63).min_element() < 3 && block > -0.3;
        let strength = smoothstep(0.5, 1.1, site.slope);
        let shift = strength
            * site.slope.min(2.5)
            * (0.35 * block + 0.8 * pillar - f32::from(is_crack) * 0.7);
        let beds = (site.height + shift + spot.dip) / bed_height;
        let within = beds - floor(beds) as f32;
        let stepped = beds - within + 0.12 * within + 0.88 * smoothstep(0.62, 0.95, within);
        spot.height = lerp(beds, stepped, strength) * bed_height - spot.dip + 0.04 * grain.voxel;
        spot.joint = if is_crack { -2.0 } else { 0.6 * block + 0.4 * pillar };
        let is_grown_over = (0.15..0.6).contains(&within)
            && grain.medium + 0.5 * grain.small + 0.3 * grain.voxel > 0.0;
        spot.top = if is_grown_over {
            ledge_top
        } else {
            covers.rock((spot.height + spot.dip) / bed_height - 0.05, spot.joint)
        };
    }

    /// Lays any road or trail, and returns how trodden the spot is, from 0 to 1.
    fn wear(&self, point: DVec2, site: &Site, grain: &Grain, spot: &mut Spot) -> f32 {
        let covers = &self.country.covers;
        let trail = covers.trail.as_ref().filter(|(habitat, _)| {
            self.width <= 1.0 && site.trail.abs() < 3.0 && site.is_in(habitat)
        });
        let trail = trail.map(|&(_, paint)| (paint, site.trail.abs() - TRAIL_HALF_WIDTH, false));
        let road = self
            .nearest_road(point)
            .map(|(road, verge)| (road.paint, verge - 0.15 * self.width, road.is_paved));
        let Some((paint, verge, is_paved)) =
            road.filter(|road| trail.is_none_or(|trail| road.1 < trail.1.max(0.0))).or(trail)
        else {
            return 0.0;
        };
        let ragged = verge + 0.25 * grain.small + 0.2 * grain.medium + 0.14 * grain.voxel;
        if ragged < 0.0 {
            let cobble = covers
                .speckle
                .other(9)
                .square(grain.speck.wrapping_add(IVec2::X * (grain.speck.y & 4) / 2), 2);
            let shade = if is_paved && self.width <= 0.25 {
                cobble
            } else {
                0.5 * grain.small + 0.3 * grain.voxel - 0.5 * verge.max(-1.0) - 0.2
            };
            (spot.top, spot.under) = (paint.tone(shade), paint.tones[1]);
        }
        smoothstep(0.7, -0.2, ragged)
    }

    /// Sinks the bed where `shore` is negative, and elsewhere brings the bank down to the water.
    fn cut_channel(
        &self,
        spot: &mut Spot,
        point: DVec2,
        (stretch, share, shore): (&Stretch, f32, f32),
        grain: &Grain,
    ) {
        let waters = &self.country.covers.waters;
        // Steps are not ruled lines. Their shift changes only across the river, so no line of flow meets one twice.
        let (way, speckle) = (stretch.line.way(), self.country.covers.speckle);
        let length = way.length() as f32 + 1.0;
        let across = IVec2::new(
            (16.0 * way.perp_dot(point - stretch.line.0) as f32 / length) as i32,
            speck_at(stretch.line.0).x,
        );
        let ropes = if self.width <= 0.25 { 0.3 * speckle.smooth(across, 2) } else { 0.0 };
        let shift = (1.6 * speckle.smooth(across, 6) + 0.5 * speckle.smooth(across, 4) + ropes)
            .clamp(-0.2 * length, 0.2 * length);
        let shift = shift * share * (1.0 - share) * 4.0 / length;
        let (level, past_step) = stretch.surface((share + shift).clamp(0.0, 1.0));
        if shore >= 0.0 {
            let beach = level + 0.06 + 0.22 * shore + 0.04 * grain.voxel;
            spot.height = lerp(beach, spot.height, smoothstep(0.0, 3.5, shore));
            return;
        }
        let deepest = (0.5 + 0.4 * stretch.half_width(share)).min(11.0);
        let depth = 0.1 + deepest * -shore / (-shore + 1.5 * deepest) * 1.4;
        spot.height = level - depth + 0.07 * grain.small + 0.04 * grain.voxel;
        let material = if stretch.is_still {
            waters.still
        } else {
            waters.flowing[heading(stretch.line.way())]
        };
        let churn = past_step.map_or(0.0, |past| {
            let step = stretch.step_height();
            (2.0 * step - 0.4).clamp(0.0, 1.3) * smoothstep((0.5 + 1.5 * step).min(8.0), 0.0, past)
        });
        let is_foam = churn > 0.55 + 0.3 * grain.small + 0.2 * grain.voxel;
        spot.pool = Some(Pool {
            level,
            material,
            surface: if is_foam { waters.foam.tone(grain.voxel) } else { material },
        });
    }
}

/// The number of the direction of flow that is nearest to `way`.
fn heading(way: DVec2) -> usize {
    static HEADINGS: LazyLock<[DVec2; FLOW_DIRECTIONS]> = LazyLock::new(|| {
        std::array::from_fn(|number| direction(number as f32 / FLOW_DIRECTIONS as f32))
    });
    (0..FLOW_DIRECTIONS)
        .max_by(|&a, &b| HEADINGS[a].dot(way).total_cmp(&HEADINGS[b].dot(way)))
        .unwrap_or(0)
}
