//! The game's rules for each kind of block that depends on its neighbours.

use glam::IVec3;

use super::kind::Kind;
use super::side::Side;
use super::{Block, facing};
use crate::formats::minecraft::state::BlockState;

const TALL_PLANTS: [&str; 6] =
    ["sunflower", "lilac", "tall_grass", "large_fern", "rose_bush", "peony"];

/// The names, or their endings, of the blocks that redstone wire turns to from any side.
const POWER_SOURCES: [&str; 13] = [
    "redstone_wire",
    "redstone_torch",
    "redstone_wall_torch",
    "redstone_block",
    "comparator",
    "lever",
    "_button",
    "_pressure_plate",
    "detector_rail",
    "daylight_detector",
    "trapped_chest",
    "tripwire_hook",
    ":target",
];

/// How far a row of chests is followed to find where its pairs begin.
const MAX_CHEST_ROW: i32 = 256;

/// The whole state of an incomplete block, or `None` if the defaults are right for it. `block_at`
/// gives the block at an offset from it. The block above it must be complete already.
pub fn complete<'a>(block_at: impl Fn(IVec3) -> &'a Block) -> Option<BlockState> {
    let (block, above) = (block_at(IVec3::ZERO), block_at(IVec3::Y));
    let (around, state) = (Around(block_at), &block.state);
    let with = |key, value| Some(state.or([(key, value)]));
    let with_sides = |values: [&'static str; 4]| state.or(Side::NAMES.into_iter().zip(values));
    let joined = || Side::ALL.map(|side| flag(around.joins(side)));
    match block.kind {
        Kind::Fence | Kind::Pane | Kind::Tripwire => Some(with_sides(joined())),
        Kind::Wall => Some(around.wall()),
        Kind::Gate => {
            let sides = [block.facing().left(), block.facing().right()];
            with("in_wall", flag(sides.iter().any(|side| around.kind(side.offset()) == Kind::Wall)))
        }
        Kind::Stairs => with("shape", around.stairs_shape(IVec3::ZERO)),
        Kind::Chest => with("type", around.chest_type()),
        Kind::Door => Some(around.door(IVec3::ZERO)),
        Kind::PlantTop => {
            let below = around.at(IVec3::NEG_Y).state.vanilla_name();
            Some(state.renamed(below.filter(|name| TALL_PLANTS.contains(name)).unwrap_or("peony")))
        }
        Kind::RedstoneWire => Some(with_sides(around.wire_sides())),
        Kind::Chorus => {
            let below = around.at(IVec3::NEG_Y);
            let down = is_chorus(below) || below.state.vanilla_name() == Some("end_stone");
            Some(with_sides(joined()).or([("up", flag(is_chorus(above))), ("down", flag(down))]))
        }
        Kind::Vine => with("up", flag(covers_floor(above))),
        Kind::Turf if matches!(above.state.vanilla_name(), Some("snow" | "snow_block")) => {
            with("snowy", "true")
        }
        _ => None,
    }
}

fn flag(value: bool) -> &'static str {
    if value { "true" } else { "false" }
}

fn is_chorus(block: &Block) -> bool {
    matches!(block.state.vanilla_name(), Some("chorus_plant" | "chorus_flower"))
}

fn is_cube(block: &Block) -> bool {
    match block.kind {
        Kind::Cube | Kind::Turf => !block.state.is("extended", "true"),
        Kind::Slab => block.state.is("type", "double"),
        Kind::Snow => block.state.is("layers", "8"),
        _ => false,
    }
}

fn covers_floor(Block { kind, state, .. }: &Block) -> bool {
    match kind {
        Kind::Cube | Kind::Turf | Kind::ShunnedCube | Kind::Mat => true,
        Kind::Slab => !state.is("type", "top"),
        Kind::Stairs => !state.is("half", "top"),
        Kind::Trapdoor => !state.is("half", "top") && !state.is("open", "true"),
        Kind::Snow => state.get("layers").is_some_and(|layers| layers != "1"),
        _ => false,
    }
}

/// The blocks around the one that is being completed, by their offsets from it.
struct Around<F>(F);

impl<'a, F: Fn(IVec3) -> &'a Block> Around<F> {
    fn at(&self, offset: IVec3) -> &'a Block {
        self.0(offset)
    }

    fn kind(&self, offset: IVec3) -> Kind {
        self.at(offset).kind
    }

    /// Whether the block reaches out to its neighbour on `side`.
    fn joins(&self, side: Side) -> bool {
        let (own, other) = (self.at(IVec3::ZERO), self.at(side.offset()));
        let is_brick = |fence: &Block| fence.state.vanilla_name() == Some("nether_brick_fence");
        match (own.kind, other.kind) {
            (Kind::Chorus, _) => is_chorus(other),
            (Kind::Tripwire, Kind::Tripwire) => true,
            (Kind::Tripwire, _) => {
                other.state.vanilla_name() == Some("tripwire_hook")
                    && other.facing() == side.opposite()
            }
            (Kind::Fence, Kind::Fence) => is_brick(own) == is_brick(other),
            (Kind::Fence | Kind::Wall, Kind::Gate) => other.facing().crosses(side),
            (Kind::Pane | Kind::Wall, Kind::Pane | Kind::Wall) => true,
            _ => self.fills_face(side.offset(), side.opposite()),
        }
    }

    /// Whether the block at `offset` fills the whole of its cell's `face`.
    fn fills_face(&self, offset: IVec3, face: Side) -> bool {
        let block = self.at(offset);
        match block.kind {
            Kind::Stairs => {
                let back = block.facing();
                face == back && !self.stairs_shape(offset).starts_with("outer")
                    || face == back.left() && self.stairs_shape(offset) == "inner_left"
                    || face == back.right() && self.stairs_shape(offset) == "inner_right"
            }
            Kind::Trapdoor => block.state.is("open", "true") && face == block.facing().opposite(),
            Kind::Door => {
                let door = self.door(offset);
                face == match (door.is("open", "true"), door.is("hinge", "right")) {
                    (false, _) => facing(&door).opposite(),
                    (true, false) => facing(&door).left(),
                    (true, true) => facing(&door).right(),
                }
            }
            _ => is_cube(block),
        }
    }

    fn stairs_shape(&self, offset: IVec3) -> &'a str {
        let own = self.at(offset);
        if let Some(stored) = own.state.get("shape") {
            return stored;
        }
        let (back, is_top) = (own.facing(), own.state.is("half", "top"));
        // The facing of the neighbour on `side`, if it is stairs the same way up.
        let stairs_on = |side: Side| {
            let other = self.at(offset + side.offset());
            let is_alike = other.kind == Kind::Stairs && other.state.is("half", "top") == is_top;
            is_alike.then(|| other.facing())
        };
        let turn_on = |side: Side| stairs_on(side).filter(|turn| turn.crosses(back));
        // There is no corner where it would break a straight run.
        if let Some(turn) = turn_on(back).filter(|turn| stairs_on(turn.opposite()) != Some(back)) {
            if turn == back.left() { "outer_left" } else { "outer_right" }
        } else if let Some(turn) =
            turn_on(back.opposite()).filter(|&it| stairs_on(it) != Some(back))
        {
            if turn == back.left() { "inner_left" } else { "inner_right" }
        } else {
            "straight"
        }
    }

    fn wall(&self) -> BlockState {
        let (own, above) = (&self.at(IVec3::ZERO).state, self.at(IVec3::Y));
        let is_covered = |side: Side| match above.kind {
            Kind::Fence | Kind::Pane | Kind::Wall => {
                above.state.get(side.name()).is_some_and(|arm| !matches!(arm, "false" | "none"))
            }
            Kind::Gate => !above.state.is("open", "true") && above.facing().crosses(side),
            _ => covers_floor(above),
        };
        let stores_sides = Side::NAMES.iter().any(|side| own.get(side).is_some());
        let sides = Side::ALL.map(|side| match own.get(side.name()) {
            Some(stored) => stored,
            None if stores_sides || !self.joins(side) => "none",
            None if is_covered(side) => "tall",
            None => "low",
        });
        let [north, east, south, west] = sides.map(|side| side != "none");
        let is_run = north == south && east == west && (north || east);
        let is_tall_run = matches!(sides, ["tall", _, "tall", _] | [_, "tall", _, "tall"]);
        let bears_something = match above.kind {
            Kind::Fence | Kind::Pane | Kind::Wall => true,
            Kind::Ornament | Kind::Chest | Kind::Tripwire => !above.state.is("hanging", "true"),
            Kind::Gate => !above.state.is("open", "true"),
            _ => covers_floor(above),
        };
        let is_under_post = above.kind == Kind::Wall && above.state.is("up", "true");
        let has_post = is_under_post || !is_run || (bears_something && !is_tall_run);
        own.or(Side::NAMES.into_iter().zip(sides).chain([("up", flag(has_post))]))
    }

    /// A `left` chest has its partner on its right, looking the way that it faces.
    fn chest_type(&self) -> &'static str {
        let own = self.at(IVec3::ZERO);
        let chest_at = |offset: IVec3| {
            let other = self.at(offset);
            let is_alike = other.state.name() == own.state.name() && other.facing() == own.facing();
            is_alike.then(|| other.state.get("type").unwrap_or("undecided"))
        };
        let right = own.facing().right().offset();
        let is_undecided = |steps: &i32| chest_at(right * steps) == Some("undecided");
        // Only an editor can put more than two in a row. They pair up from its left end.
        let is_second =
            (1..MAX_CHEST_ROW).take_while(|steps| is_undecided(&-steps)).count() % 2 == 1;
        match (chest_at(-right), chest_at(right)) {
            (_, Some("right")) => "left",
            (Some("left"), _) => "right",
            _ if is_second => "right",
            (_, Some("undecided")) => "left",
            _ => "single",
        }
    }

    /// The door at `offset`, with what only its other half knows.
    fn door(&self, offset: IVec3) -> BlockState {
        let own = &self.at(offset).state;
        let step = if own.is("half", "upper") { IVec3::NEG_Y } else { IVec3::Y };
        let other = &self.at(offset + step).state;
        let shared = other.properties().filter(|_| other.name() == own.name());
        own.or(shared.chain([("facing", "north"), ("hinge", "left"), ("open", "false")]))
    }

    fn wire_sides(&self) -> [&'static str; 4] {
        let is_wire = |offset: IVec3| self.kind(offset) == Kind::RedstoneWire;
        let conducts = |offset: IVec3| {
            let block = self.at(offset);
            is_cube(block) && !block.state.name().ends_with("glass")
        };
        let sides = Side::ALL.map(|side| {
            let (next, other) = (side.offset(), self.at(side.offset()));
            let takes_power = match other.state.vanilla_name() {
                Some("repeater") => !other.facing().crosses(side),
                Some("observer") => other.state.is("facing", side.name()),
                _ => POWER_SOURCES.iter().any(|source| other.state.name().ends_with(source)),
            };
            if is_wire(next + IVec3::Y) && !conducts(IVec3::Y) {
                if is_cube(other) { "up" } else { "side" }
            } else if takes_power || (is_wire(next - IVec3::Y) && !conducts(next)) {
                "side"
            } else {
                "none"
            }
        });
        // A wire runs right across its block unless something turns it, so a lone one is a cross.
        let is_free = |side: Side| sides[side as usize] == "none";
        Side::ALL.map(|side| match [side, side.left(), side.right()].map(is_free) {
            [true, true, true] => "side",
            _ => sides[side as usize],
        })
    }
}
