//! How farmland is divided. Each irregular district has rows that run its own way, and each row is
//! cut into parcels of uneven width.

use glam::{DVec2, IVec2};

use super::noise::Noise;
use crate::terrain::generator::shared::{Area, Random, floor_f64};

/// The mean width of a district, in metres.
const DISTRICT: f64 = 760.0;

/// The share of the borders between parcels that have a hedge.
const HEDGED: f32 = 0.17;

/// The parcel that a point is in.
pub struct Parcel {
    /// Differs between parcels, and seeds what is decided for the whole of one.
    pub id: u64,
    pub middle: DVec2,
    /// Metres from the point to the nearest of its hedges, or infinity.
    pub to_hedge: f32,
}

struct District {
    centre: DVec2,
    /// The unit vector along its rows.
    along: DVec2,
    /// The mean width of a parcel and the mean depth of a row, in metres.
    parcel: DVec2,
    random: Random,
}

/// The districts around part of the map.
pub struct Fields {
    districts: Vec<District>,
    /// The cells of the grid that they belong to, one each.
    cells: Area,
    bend: Noise,
}

impl Fields {
    /// Those that serve for every point between two corners.
    pub fn new(random: Random, corners: [DVec2; 2]) -> Self {
        let cells = Area::spanning(cell_of(corners[0]), cell_of(corners[1])).grown(1);
        let district = |cell: IVec2| {
            let mut random = random.at(cell);
            District {
                centre: (cell.as_dvec2() + 0.5 + 0.42 * random.in_square()) * DISTRICT,
                along: random.direction(),
                parcel: DVec2::new(100.0, 190.0) + DVec2::new(35.0, 50.0) * random.in_square(),
                random,
            }
        };
        let bend = Noise::new(random.numbered(1 << 63), 330.0, 1, 0.0);
        Self { districts: cells.iter().map(district).collect(), cells, bend }
    }

    pub fn parcel(&self, point: DVec2) -> Parcel {
        let (cell, width) =
            (cell_of(point) - self.cells.min, self.cells.max.x - self.cells.min.x + 1);
        let mut nearest = (f64::INFINITY, &self.districts[0]);
        for row in cell.y - 1..=cell.y + 1 {
            for district in &self.districts[(row * width + cell.x - 1) as usize..][..3] {
                let distance = district.centre.distance_squared(point);
                if distance < nearest.0 {
                    nearest = (distance, district);
                }
            }
        }
        let District { centre, along, parcel, random } = *nearest.1;
        let offset = point - centre;
        let bend = f64::from(self.bend.at(point, 1.0)) * 22.0;
        let row = Strip::around(offset.dot(along.perp()) + bend, parcel.y, random);
        let mut strip = Strip::around(offset.dot(along) + 0.4 * bend, parcel.x, row.random);
        Parcel {
            id: strip.random.bits(),
            middle: centre + along * strip.middle + along.perp() * row.middle,
            to_hedge: row.to_hedge.min(strip.to_hedge),
        }
    }
}

fn cell_of(point: DVec2) -> IVec2 {
    IVec2::new(floor_f64(point.x / DISTRICT) as i32, floor_f64(point.y / DISTRICT) as i32)
}

/// One of the uneven stretches that a line is cut into.
struct Strip {
    middle: f64,
    to_hedge: f32,
    random: Random,
}

impl Strip {
    /// The one that holds `place`, where they are `width` wide on average.
    fn around(place: f64, width: f64, mut random: Random) -> Self {
        let phase = f64::from(random.unit());
        let border = |number: i64| {
            let mut random = random.numbered(number as u64);
            let start = (number as f64 + phase + f64::from(random.between(-0.32, 0.32))) * width;
            (start, random.chance(HEDGED), random)
        };
        let number = floor_f64(place / width - phase + 0.5);
        let near = border(number);
        let (start, end) =
            if place < near.0 { (border(number - 1), near) } else { (near, border(number + 1)) };
        let to_hedge = |(border, is_hedged, _): (f64, bool, Random)| {
            if is_hedged { (place - border).abs() as f32 } else { f32::INFINITY }
        };
        Self {
            middle: start.0.midpoint(end.0),
            to_hedge: to_hedge(start).min(to_hedge(end)),
            random: start.2,
        }
    }
}
