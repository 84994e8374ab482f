//! Sorts blocks by how they meet their neighbours.

use super::side::Side;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Fence,
    Gate,
    /// Glass panes, and bars.
    Pane,
    Wall,
    Stairs,
    Slab,
    Door,
    Trapdoor,
    Chest,
    /// The upper half of a tall plant from before 1.13.
    PlantTop,
    RedstoneWire,
    Tripwire,
    Chorus,
    Vine,
    Snow,
    /// A cube whose sides change under snow.
    Turf,
    Cube,
    /// A cube that fences, panes and walls do not join.
    ShunnedCube,
    /// It covers its floor, but none of its sides.
    Mat,
    /// It stands on the middle of its floor, so a wall under it has a post.
    Ornament,
    /// Nothing joins it, and it rests on nothing.
    Loose,
}

/// The first rule that has a block's name counts, and a block that none has is a cube. `*` stands
/// for any beginning or end.
const RULES: &[(Kind, &str)] = &[
    (Kind::Fence, "*_fence"),
    (Kind::Gate, "*_fence_gate"),
    (Kind::Pane, "*_pane *_bars"),
    (Kind::Wall, "*_wall"),
    (Kind::Stairs, "*_stairs"),
    (Kind::Slab, "*_slab"),
    (Kind::Door, "*_door"),
    (Kind::Trapdoor, "*_trapdoor"),
    (Kind::Chest, "chest trapped_chest *copper_chest"),
    (Kind::PlantTop, "double_plant"),
    (Kind::RedstoneWire, "redstone_wire"),
    (Kind::Tripwire, "tripwire"),
    (Kind::Chorus, "chorus_plant"),
    (Kind::Vine, "vine"),
    (Kind::Snow, "snow"),
    (Kind::Turf, "grass_block podzol mycelium"),
    (Kind::Cube, "sea_lantern mushroom_stem *crimson_stem *warped_stem *mangrove_roots"),
    (
        Kind::ShunnedCube,
        "*_leaves barrier pumpkin carved_pumpkin jack_o_lantern melon *shulker_box",
    ),
    (
        Kind::Mat,
        "*_carpet farmland dirt_path grass_path enchanting_table end_portal_frame daylight_detector \
         repeater comparator stonecutter lectern *campfire *sculk_sensor sculk_shrieker",
    ),
    (Kind::Loose, "*wall_torch *_wall_skull *_wall_head piston_head *hanging_sign"),
    (
        Kind::Ornament,
        "*torch *lantern *_sign *_banner *_pressure_plate *_skull *_head flower_pot potted_* \
         decorated_pot *chain *_rod *anvil ender_chest brewing_stand *cake *candle *_egg cactus bamboo \
         *azalea hopper grindstone bell sea_pickle pointed_dripstone *_bud *_cluster honey_block \
         heavy_core *_statue lily_pad dried_ghast",
    ),
    (
        Kind::Loose,
        "air water lava bubble_column *fire *_portal end_gateway light structure_void moving_piston \
         powder_snow cobweb ladder scaffolding lever tripwire_hook *rail *_button *_bed *cauldron \
         *_shelf conduit cocoa chorus_flower *_sapling *_propagule *grass *fern *bush *_shrub *_roots \
         *_sprouts *_vines *_plant *_stem *_crop *_mushroom *_fungus *_coral *_fan *_dripleaf \
         *_hanging_moss kelp sugar_cane wheat carrots potatoes beetroots nether_wart glow_lichen \
         sculk_vein resin_clump frogspawn leaf_litter *flower wildflowers *_petals *blossom *_tulip \
         *dandelion poppy blue_orchid allium azure_bluet oxeye_daisy lily_of_the_valley wither_rose \
         lilac peony",
    ),
];

impl Kind {
    /// Mods mostly name their blocks as the game does, so the namespace is ignored.
    pub fn of(name: &str) -> Self {
        let name = name.rsplit(':').next().unwrap_or(name);
        let matches = |pattern: &str| match pattern.split_once('*') {
            Some((start, end)) => name.starts_with(start) && name.ends_with(end),
            None => name == pattern,
        };
        let rule = RULES.iter().find(|(_, patterns)| patterns.split(' ').any(matches));
        rule.map_or(Self::Cube, |&(kind, _)| kind)
    }

    /// The properties that follow from the blocks beside it, and that old files do not store.
    pub fn connections(self) -> &'static [&'static str] {
        match self {
            Self::Fence | Self::Pane | Self::RedstoneWire | Self::Tripwire => &Side::NAMES,
            Self::Wall => &["north", "east", "south", "west", "up"],
            Self::Chorus => &["north", "east", "south", "west", "up", "down"],
            Self::Gate => &["in_wall"],
            Self::Stairs => &["shape"],
            Self::Chest => &["type"],
            Self::Vine => &["up"],
            Self::Turf => &["snowy"],
            _ => &[],
        }
    }
}
