//! The properties that a block takes from its neighbours, for files that do not store them.

mod kind;
mod rules;
mod side;
#[cfg(test)]
mod tests;

use super::state::BlockState;
use kind::Kind;
pub use rules::complete;
use side::Side;

/// A block state, with what is needed to join it to others.
pub struct Block {
    pub state: BlockState,
    kind: Kind,
    is_incomplete: bool,
}

impl Block {
    pub fn new(state: BlockState) -> Self {
        let kind = Kind::of(state.name());
        let lacks = |keys: &[&str]| keys.iter().all(|key| state.get(key).is_none());
        // A state that names some of its sides has left out only those that are not joined.
        let lacks_connections = match kind {
            Kind::PlantTop => true,
            Kind::Door => !lacks(&["half"]) && (lacks(&["facing"]) || lacks(&["hinge"])),
            Kind::Wall => lacks(&Side::NAMES) || lacks(&["up"]),
            _ => !kind.connections().is_empty() && lacks(kind.connections()),
        };
        // A mod's block may have the name of a fence and none of its properties.
        let is_incomplete = lacks_connections && state.vanilla_name().is_some();
        Self { state, kind, is_incomplete }
    }

    /// Whether it lacks properties that [`complete`] can give it.
    pub fn is_incomplete(&self) -> bool {
        self.is_incomplete
    }

    /// How many blocks to each side [`complete`] may look for it. It is two where a fence meets
    /// stairs, whose shape depends on their own neighbours.
    pub fn reach(&self) -> i32 {
        match self.kind {
            Kind::Turf | Kind::Vine | Kind::Door | Kind::PlantTop => 0,
            _ => 2,
        }
    }

    fn facing(&self) -> Side {
        facing(&self.state)
    }
}

fn facing(state: &BlockState) -> Side {
    state.get("facing").and_then(Side::named).unwrap_or(Side::North)
}

/// A state from a palette of 1.13 or later, in today's form.
pub fn as_stored(state: BlockState) -> BlockState {
    let or_false = |state: BlockState, key| match state.get(key) {
        Some(_) => state,
        None => state.or([(key, "false")]),
    };
    match state.vanilla_name().unwrap_or_default() {
        // These cover whole landscapes, and the default is nearly always right for them.
        "grass_block" | "podzol" | "mycelium" => or_false(state, "snowy"),
        "vine" => or_false(state, "up"),
        // Until 1.16 the sides of a wall had only one height.
        name if name.ends_with("_wall") => {
            let properties = state.properties().map(|property| match property {
                (side, "true") if Side::NAMES.contains(&side) => (side, "low"),
                (side, "false") if Side::NAMES.contains(&side) => (side, "none"),
                other => other,
            });
            BlockState::new(state.name(), properties)
        }
        _ => state,
    }
}

/// A state with the game's default for each connection that it leaves out.
pub fn with_default_connections(state: &BlockState) -> BlockState {
    if state.vanilla_name().is_none() {
        return state.clone();
    }
    let kind = Kind::of(state.name());
    state.or(kind.connections().iter().map(|&key| match (kind, key) {
        (Kind::Wall, "up") => (key, "true"),
        (Kind::Wall | Kind::RedstoneWire, _) => (key, "none"),
        (Kind::Stairs, _) => (key, "straight"),
        (Kind::Chest, _) => (key, "single"),
        _ => (key, "false"),
    }))
}

/// A state without its connections, so that they are worked out afresh.
pub fn disconnected(state: BlockState) -> BlockState {
    // Most blocks have no properties, and sorting them into kinds would only take time.
    if state.vanilla_name().is_none() || state.properties().next().is_none() {
        return state;
    }
    state.without(Kind::of(state.name()).connections())
}
