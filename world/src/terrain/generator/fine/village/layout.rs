//! Lays out a village: two streets that cross at a square with a well, and houses along them.

use glam::{DVec2, Vec3Swizzles};

use super::builder::{EIGHTH, Stance};
use super::house::{DEPTHS, House, LENGTHS, PLINTH};
use super::outdoors::{Outdoors, fence};
use super::roads::{self, HALF_WIDTH, Road, STREET_LENGTH};
use super::{Parish, RADIUS, Stock};
use crate::terrain::generator::fine::plan::{Line, Rect};
use crate::terrain::generator::fine::rivers::Stretch;
use crate::terrain::generator::fine::survey::Survey;
use crate::terrain::generator::random::Random;

/// The radius of the square, in metres.
const SQUARE: f32 = 7.0;

/// The metres of street for each plot.
const PLOT: f64 = 13.5;

/// The way that a house's Z axis points after each number of quarter turns.
const BACKWARDS: [DVec2; 4] = [DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y, DVec2::X];

pub fn lay_out(
    parish: &mut Parish,
    survey: &Survey,
    stock: &Stock,
    middle: DVec2,
    house_count: usize,
    random: &mut Random,
) {
    let paved = |half_width| Road {
        line: Line(middle, middle),
        half_width,
        paint: stock.masonry,
        is_paved: true,
    };
    parish.roads.push(paved(SQUARE));
    let well = middle + DVec2::splat(3.25);
    parish.outdoors.push(Outdoors::Well(Stance::new(well, survey.height(well), 0)));

    // A street that would end in a river, or run into the sea, stops short.
    let mut streets = Vec::new();
    for way in BACKWARDS {
        let is_laid = |length: &f64| {
            let end = middle + way * *length;
            survey.height(end) > survey.sea() + 0.7
                && roads::lay(
                    parish,
                    survey,
                    &[middle, end],
                    Road { paint: stock.road, is_paved: false, ..paved(HALF_WIDTH + 0.3) },
                )
        };
        streets.extend(
            [STREET_LENGTH, 38.0, 18.0].into_iter().find(is_laid).map(|length| (way, length)),
        );
    }

    let yard = |house: &House| house.rect([-6, -6], [house.length + 6, house.depth + 6]);
    let mut taken = vec![Rect::around(middle, SQUARE - 1.0)];
    for plot in 0..4 {
        for (&(way, length), side) in
            streets.iter().flat_map(|street| [(street, 1.0), (street, -1.0)])
        {
            let along = 13.0 + PLOT * f64::from(plot) + f64::from(random.between(-0.8, 0.8));
            let (kerb, back) = (middle + way * along, way.perp() * side);
            let house = plan_house(survey, kerb, back, random);
            let is_free = |house: &House| taken.iter().all(|other| !other.overlaps(yard(house)));
            let is_wanted =
                along < length && parish.houses.len() < house_count && random.chance(0.85);
            if let Some(house) = house.filter(|house| is_wanted && is_free(house)) {
                taken.push(yard(&house));
                settle(parish, survey, stock, house, kerb, random);
            }
        }
    }
    for house in parish.houses.clone() {
        add_garden(parish, survey, &house, &mut taken, middle, random);
    }
    for &(way, length) in &streets {
        for along in [9.0, 33.5].into_iter().filter(|&along| along < length) {
            let place = middle + way * along + way.perp() * 2.6;
            let turns = BACKWARDS.iter().position(|&back| back == way.perp()).unwrap_or(0) as u8;
            let is_near = |house: &House| house.grounds().grown(7.0).holds(place);
            if parish.houses.iter().any(is_near) && is_dry(survey, Rect::around(place, 1.0)) {
                parish.outdoors.push(Outdoors::LampPost(Stance::new(
                    place,
                    survey.height(place),
                    turns,
                )));
            }
        }
    }
    parish.clearings.extend(taken);
}

pub fn is_dry(survey: &Survey, plot: Rect) -> bool {
    let (centre, reach) = (plot.centre(), 0.5 * plot.min.distance(plot.max) as f32);
    let is_clear_of = |stretch: &Stretch| {
        let (share, distance) = stretch.line.nearest(centre);
        distance > stretch.half_width(share) + reach + 2.0
    };
    survey.height(centre) > survey.sea() + 1.2
        && survey.stretches(plot.grown(4.0)).iter().all(is_clear_of)
}

/// A house that faces `kerb` from the side `back`, if the ground there is dry and even enough.
fn plan_house(survey: &Survey, kerb: DVec2, back: DVec2, random: &mut Random) -> Option<House> {
    let turns = BACKWARDS.iter().position(|&way| way == back)? as u8;
    let (length, depth) =
        (random.whole(LENGTHS[0], LENGTHS[1]) & !1, random.whole(DEPTHS[0], DEPTHS[1]) & !1);
    let door = kerb + back * f64::from(random.between(5.6, 7.2));
    let corner =
        ((door + back.perp() * f64::from(length as f32 * EIGHTH) / 2.0) * 2.0).round() / 2.0;
    let mut house = House {
        stance: Stance::new(corner, 0.0, turns),
        length,
        depth,
        random: Random::new(random.bits()),
    };

    let spots = [0, length / 2, length]
        .into_iter()
        .flat_map(|x| [-2 * PLINTH, 0, depth / 2, depth].map(|z| [x, 0, z]));
    let heights: Vec<f32> =
        spots.map(|spot| survey.height(house.stance.in_world(spot).xz())).collect();
    let (lowest, highest) = (
        heights.iter().copied().fold(f32::MAX, f32::min),
        heights.iter().copied().fold(f32::MIN, f32::max),
    );
    // The floor clears the bumps of the ground's finish.
    let floor = (4.0 * (highest + 0.25)).ceil() / 4.0;
    house.stance.foot.y = floor.into();
    (floor - lowest < (PLINTH - 2) as f32 * EIGHTH && is_dry(survey, house.grounds()))
        .then_some(house)
}

/// Adds a house, with a path to its door and perhaps a barrel.
fn settle(
    parish: &mut Parish,
    survey: &Survey,
    stock: &Stock,
    house: House,
    kerb: DVec2,
    random: &mut Random,
) {
    let door = house.stance.in_world([house.length / 2, 0, 0]).xz();
    parish.roads.push(Road {
        line: Line(kerb, door),
        half_width: 0.8,
        paint: stock.road,
        is_paved: false,
    });
    if random.chance(0.6) {
        let place = house.stance.in_world([random.pick(&[3, house.length - 4]), 0, -5]).xz();
        parish.outdoors.push(Outdoors::Barrel(Stance::new(place, survey.height(place), 0)));
    }
    parish.houses.push(house);
}

/// Fences a plot behind a house, where there is room.
fn add_garden(
    parish: &mut Parish,
    survey: &Survey,
    house: &House,
    taken: &mut Vec<Rect>,
    middle: DVec2,
    random: &mut Random,
) {
    let (near, far) = (house.depth + 8, house.depth + random.whole(48, 80));
    let garden = house.rect([0, near], [house.length, far]);
    let on_street = |axis: usize| {
        garden.min[axis] < middle[axis] + 3.0 && garden.max[axis] > middle[axis] - 3.0
    };
    let is_free =
        !on_street(0) && !on_street(1) && taken.iter().all(|other| !other.overlaps(garden));
    if is_free && Rect::around(middle, RADIUS).holds(garden.centre()) && is_dry(survey, garden) {
        let corners =
            [[0, house.depth + 1], [0, far], [house.length, far], [house.length, near + 8]];
        let corners = corners.map(|[x, z]| house.stance.in_world([x, 0, z]).xz());
        parish.outdoors.extend(
            corners
                .windows(2)
                .flat_map(|pair| fence(pair[0], pair[1], |place| survey.height(place))),
        );
        taken.push(garden);
    }
}
