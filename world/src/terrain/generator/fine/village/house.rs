//! A house of two storeys that one can walk into. Measures are in eighths of a metre.
//!
//! ```text
//!   Z = depth  ┌────────────────────────┐
//!              │ foot ▸▸ stairs ▸▸ head │
//!       hearth ▌                        │
//!   Z = 0      └─window─┤door├──window──┘
//!            X = 0                  X = length
//! ```

use glam::{DVec2, DVec3, Vec3Swizzles};

use super::Stock;
use super::builder::{Builder, Stance};
use super::furniture;
use crate::terrain::generator::fine::paint::{Paint, Pattern};
use crate::terrain::generator::fine::piece::Sketch;
use crate::terrain::generator::fine::plan::Rect;
use crate::terrain::generator::random::Random;

pub const WALL: i32 = 3;
/// From the ground floor up to the next, and from there to the eaves.
pub const STOREY: i32 = 24;
pub const EAVES: i32 = STOREY + 19;
const DOOR: [i32; 2] = [10, 18];
const WINDOW: [i32; 2] = [7, 8];
const SILL: i32 = 8;
/// The stairs are this wide, start this far along, and have steps of this rise and run.
pub const STAIR_WIDTH: i32 = 10;
const STAIR_START: i32 = WALL + 10;
const STEP: [i32; 2] = [2, 3];
const STAIR_END: i32 = STAIR_START + STOREY / STEP[0] * STEP[1];
/// The shortest house leaves a landing at the head of the stairs.
pub const LENGTHS: [i32; 2] = [STAIR_END + 10 + WALL, 88];
pub const DEPTHS: [i32; 2] = [46, 58];
/// The floor is at most this far above the ground anywhere around.
pub const PLINTH: i32 = 14;
const OVERHANG: i32 = 5;

#[derive(Clone, Copy, Debug)]
pub struct House {
    /// Its foot is the left corner of the front, level with the ground floor.
    pub stance: Stance,
    pub length: i32,
    pub depth: i32,
    pub random: Random,
}

/// One of a house's four walls: its first cell on the outside, the way along it, and the way out.
#[derive(Clone, Copy)]
struct Facade {
    corner: [i32; 2],
    along: [i32; 2],
    out: [i32; 2],
    length: i32,
}

impl Facade {
    /// The point that is `along` it, at height `y`, and `out` from its face.
    fn at(&self, along: i32, y: i32, out: i32) -> [i32; 3] {
        let place =
            |axis: usize| self.corner[axis] + along * self.along[axis] + out * self.out[axis];
        [place(0), y, place(1)]
    }

    /// The same for the cell that starts there.
    fn cell(&self, along: i32, y: i32, out: i32) -> [i32; 3] {
        let (near, far) = (self.at(along, y, out), self.at(along + 1, y + 1, out + 1));
        [0, 1, 2].map(|axis| near[axis].min(far[axis]))
    }
}

/// The choices that make one house unlike the next.
struct Style {
    wall: Paint,
    roof: Option<Paint>,
    shutter: Paint,
    has_stone_storey: bool,
    is_timbered: bool,
    /// The roof's rise for a run of 8.
    pitch: i32,
}

impl House {
    /// The rectangle between two corners of its frame.
    pub fn rect(&self, from: [i32; 2], to: [i32; 2]) -> Rect {
        let corner = |[x, z]: [i32; 2]| -> DVec2 { self.stance.in_world([x, 0, z]).xz() };
        Rect::spanning(corner(from), corner(to))
    }

    /// All that it stands on or hangs over.
    pub fn grounds(&self) -> Rect {
        self.rect([-10, -2 * PLINTH - 4], [self.length + 10, self.depth + 8])
    }

    fn door(&self) -> i32 {
        self.length / 2 - DOOR[0] / 2
    }

    /// Places for the feet on a walk from outside the door to the upper floor.
    pub fn way_upstairs(&self) -> Vec<DVec3> {
        let (door, stairs) = (self.door() + DOOR[0] / 2, self.depth - WALL - STAIR_WIDTH / 2);
        let (hall, foot) = (stairs - STAIR_WIDTH, (WALL + STAIR_START) / 2);
        let way = [
            [door, 0, -2 * PLINTH - 8],
            [door, 0, hall],
            [foot + 1, 0, hall],
            [foot + 1, 0, stairs],
            [STAIR_END + 5, STOREY, stairs],
            [STAIR_END + 5, STOREY, hall],
        ];
        way.map(|point| self.stance.in_world(point)).into()
    }

    fn sides(&self) -> [Facade; 4] {
        let Self { length, depth, .. } = *self;
        [
            Facade { corner: [0, 0], along: [1, 0], out: [0, -1], length },
            Facade { corner: [0, depth], along: [1, 0], out: [0, 1], length },
            Facade { corner: [0, 0], along: [0, 1], out: [-1, 0], length: depth },
            Facade { corner: [length, 0], along: [0, 1], out: [1, 0], length: depth },
        ]
    }

    pub fn draw(&self, stock: &Stock, sketch: &mut Sketch) {
        let (random, build) = (&mut { self.random }, &mut Builder::new(sketch, self.stance, 8.0));
        let roof =
            (!stock.roofs.is_empty()).then(|| random.pick(&stock.roofs).laid(Pattern::Tiles));
        let style = Style {
            wall: random.pick(&stock.walls),
            roof,
            shutter: random.pick(&stock.shutters).laid(Pattern::Upright),
            has_stone_storey: roof.is_some() && random.chance(0.5),
            is_timbered: roof.is_some() && random.chance(0.75),
            pitch: random.pick(&[6, 8, 8, 10]),
        };
        self.shell(build, stock, &style);
        if build.shows(0.5) {
            self.rooms(build, stock, &style);
            self.openings(build, stock, &style, random);
        }
        if build.shows(0.25) {
            furniture::furnish(self, build, stock, random);
        }
    }

    /// The house as a solid, which is all that shows from afar.
    fn shell(&self, build: &mut Builder<'_>, stock: &Stock, style: &Style) {
        let Self { length, depth, .. } = *self;
        build.block([0, 0, 0], [length, EAVES, depth], style.wall);
        let stone_top = if style.has_stone_storey { STOREY - 2 } else { 2 };
        build.block([0, -PLINTH - 8, 0], [length, stone_top, depth], stock.masonry);
        let rise = |run: i32| run * style.pitch / 8;
        let ridge = EAVES + style.roof.map_or(0, |_| rise(depth / 2));
        match style.roof {
            Some(roof) => {
                build.gable([0, EAVES, 0], [length, ridge, depth], ridge, style.wall);
                let eaves = [-OVERHANG, EAVES + 3 - rise(OVERHANG), -OVERHANG];
                build.gable(eaves, [length + OVERHANG, ridge + 3, depth + OVERHANG], 4, roof);
                if build.shows(0.25) {
                    for end in [-OVERHANG - 1, length + OVERHANG] {
                        build.gable(
                            [end, eaves[1] - 1, eaves[2]],
                            [end + 1, ridge + 2, depth + OVERHANG],
                            4,
                            stock.timber,
                        );
                    }
                }
            }
            None => build.block([0, EAVES, 0], [length, EAVES + 7, depth], style.wall),
        }
        build.shows(1.0);
        let flue = depth / 2 - 6;
        build.block([-4, -PLINTH - 8, flue - 6], [2, STOREY - 4, flue + 6], stock.masonry);
        build.block([-4, STOREY - 4, flue - 4], [3, ridge + 9, flue + 4], stock.masonry);
        if build.shows(0.25) {
            build.block([-5, ridge + 7, flue - 5], [4, ridge + 8, flue + 5], stock.masonry);
            build.block([-2, ridge + 5, flue - 2], [1, ridge + 9, flue + 2], Paint::AIR);
        }
        if style.is_timbered && build.shows(0.25) {
            self.timber_frame(build, stock, stone_top, ridge);
        }
    }

    /// Posts, plates and braces that stand one voxel proud of the walls, from height `base` up.
    fn timber_frame(&self, build: &mut Builder<'_>, stock: &Stock, base: i32, ridge: i32) {
        for (number, side) in self.sides().into_iter().enumerate() {
            let plate =
                stock.timber.laid(if number < 2 { Pattern::GrainX } else { Pattern::GrainZ });
            for y in [base, STOREY - 2, EAVES - 2] {
                build.block(side.at(-1, y, -1), side.at(side.length + 1, y + 2, 1), plate);
            }
            let bays = side.length / 19;
            for post in (0..=bays).map(|bay| bay * (side.length - 2) / bays) {
                build.block(side.at(post, base, -1), side.at(post + 2, EAVES, 1), stock.timber);
            }
            for (foot, head) in [(6, 2), (side.length - 7, side.length - 3)] {
                build.rod(
                    side.cell(foot, STOREY, 0),
                    side.cell(head, STOREY + 8, 0),
                    0.06,
                    stock.timber,
                );
            }
            if number >= 2 {
                build.block(
                    side.at(side.length / 2 - 1, EAVES, -1),
                    side.at(side.length / 2 + 1, ridge - 2, 1),
                    stock.timber,
                );
            }
        }
    }

    /// Hollows the solid out, and puts in the floors, their joists and the stairs.
    fn rooms(&self, build: &mut Builder<'_>, stock: &Stock, style: &Style) {
        let (far, back) = (self.length - WALL, self.depth - WALL);
        build.block([WALL, -1, WALL], [far, STOREY, back], stock.boards);
        build.block([WALL, 0, WALL], [far, STOREY - 1, back], Paint::AIR);
        build.block([WALL, STOREY, WALL], [far, EAVES + 2, back], Paint::AIR);
        if style.roof.is_none() {
            build.block(
                [2, EAVES + 4, 2],
                [self.length - 2, EAVES + 7, self.depth - 2],
                Paint::AIR,
            );
        }
        let stairs = back - STAIR_WIDTH;
        let beam = stock.timber.laid(Pattern::GrainZ);
        if build.shows(0.25) {
            // Under a flat roof, the joists come out through the walls.
            let out = if style.roof.is_some() { -1 } else { 3 };
            for x in (WALL + 4..far - 2).step_by(10) {
                build.block([x, STOREY - 3, -out], [x + 2, STOREY - 1, stairs], beam);
                build.block(
                    [x, EAVES, -out.max(-WALL)],
                    [x + 2, EAVES + 2, self.depth + out],
                    beam,
                );
            }
        }
        build.shows(0.5);
        build.block([STAIR_START - 4, STOREY - 4, stairs], [STAIR_END, STOREY, back], Paint::AIR);
        for step in 0..STOREY / STEP[0] {
            let (x, top) = (STAIR_START + step * STEP[1], (step + 1) * STEP[0]);
            build.block(
                [x, (top - 4).max(0), stairs],
                [x + STEP[1], top, back],
                stock.boards.laid(Pattern::GrainZ),
            );
        }
        if build.shows(0.25) {
            build.block(
                [STAIR_START - 5, STOREY + 7, stairs - 1],
                [STAIR_END - 2, STOREY + 8, stairs],
                stock.boards,
            );
            for x in (STAIR_START - 5..STAIR_END - 2).step_by(4) {
                build.block([x, STOREY, stairs - 1], [x + 1, STOREY + 7, stairs], stock.timber);
            }
        }
    }

    fn openings(&self, build: &mut Builder<'_>, stock: &Stock, style: &Style, random: &mut Random) {
        let [front, back, _, right] = self.sides();
        let (door, quarter) = (self.door(), self.length / 5);
        for (side, middle, floors) in [
            (front, quarter, 0..2),
            (front, self.length - quarter, 0..2),
            (front, self.length / 2, 1..2),
            (back, self.length - 9, 0..2),
            (back, self.length / 3, 1..2),
            (right, self.depth / 3, 0..2),
        ] {
            for floor in floors {
                window(
                    build,
                    stock,
                    style,
                    side,
                    [middle - WINDOW[0] / 2, floor * (STOREY - 2) + SILL],
                    random,
                );
            }
        }

        build.shows(0.5);
        build.block([door - 1, 0, -1], [door + DOOR[0] + 1, DOOR[1] + 2, WALL], stock.timber);
        build.block([door, 0, -2], [door + DOOR[0], DOOR[1], WALL], Paint::AIR);
        // Steps of one eighth go down until the ground buries them.
        for step in 0..PLINTH {
            build.block(
                [door - 2, -PLINTH - 8, -4 - 2 * step],
                [door + DOOR[0] + 2, -step, -2 * step],
                stock.masonry,
            );
        }
        if build.shows(0.25) {
            build.block(
                [door - 1, 0, WALL],
                [door, DOOR[1] - 1, WALL + DOOR[0] - 1],
                style.shutter,
            );
            build.block([door + DOOR[0] + 3, 19, -4], [door + DOOR[0] + 4, 20, 0], stock.iron);
            build.lantern([door + DOOR[0] + 3, 18, -5], stock.lantern, stock.iron);
        }
    }
}

/// `[along, y]` is the corner of the opening.
fn window(
    build: &mut Builder<'_>,
    stock: &Stock,
    style: &Style,
    side: Facade,
    [along, y]: [i32; 2],
    random: &mut Random,
) {
    let ([width, height], has_shutters, flowers) = (WINDOW, random.chance(0.8), random.below(5));
    let (end, top) = (along + width, y + height);
    build.shows(0.5);
    build.block(side.at(along - 1, y - 1, -WALL), side.at(end + 1, top + 1, 0), stock.timber);
    if !build.shows(0.25) {
        return;
    }
    build.block(side.at(along, y, -WALL), side.at(end, top, 1), Paint::AIR);
    build.block(side.at(along, y, -2), side.at(end, top, -1), stock.glass);
    build.block(side.at(along - 2, y - 1, 0), side.at(end + 2, y, 2), stock.boards);
    if has_shutters {
        build.block(side.at(along - 4, y, 0), side.at(along, top, 2), style.shutter);
        build.block(side.at(end, y, 0), side.at(end + 4, top, 2), style.shutter);
    }
    if let Some(&blooms) = stock.flowers.get(flowers) {
        build.block(side.at(along, y - 3, 0), side.at(end, y - 1, 3), stock.timber);
        for (paint, density) in [(blooms, 0.36), (stock.leaves, 0.75)] {
            build.leaves(side.at(along + 1, y, 2), side.at(end - 1, y, 2), 0.2, paint, density);
        }
    }
    build.shows(0.125);
    build.block(
        side.at(along + width / 2, y, -2),
        side.at(along + width / 2 + 1, top, -1),
        stock.linen,
    );
    build.block(side.at(along, y + 4, -2), side.at(end, y + 5, -1), stock.linen);
}
