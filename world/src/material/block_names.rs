//! The shorter names by which Minecraft's blocks can be addressed.

/// The properties that say how a block was placed. Others, such as a leaf's distance from its tree or the
/// level of water, split one block into materials that a user thinks of as one.
const PLACING: [&str; 17] = [
    "axis", "east", "face", "facing", "half", "hanging", "hinge", "layers", "lit", "north", "open",
    "part", "rotation", "shape", "south", "type", "west",
];

/// Whether `short` is a block's `name` without the properties that do not say how it was placed.
pub fn is_short_for(short: &str, name: &str) -> bool {
    let Some((block, properties)) = name.split_once('[') else { return false };
    let Some(rest) = short.strip_prefix(block).filter(|_| block.contains(':')) else {
        return false;
    };
    let is_placing =
        |property: &&str| property.split_once('=').is_some_and(|it| PLACING.contains(&it.0));
    let placing = properties.trim_end_matches(']').split(',').filter(is_placing);
    let wanted = rest.trim_start_matches('[').trim_end_matches(']').split_terminator(',');
    short != name && placing.eq(wanted)
}
