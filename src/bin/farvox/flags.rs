//! The library's messages name its own items. People at a command line need the flags for them.

/// Each name as the library writes it, and what takes its place.
const FLAGS: &[(&str, &str)] = &[
    ("`Settings::device`", "--device"),
    ("`Settings::gpu_budget`", "--gpu-budget"),
    ("`Settings::quality`", "--quality"),
    ("`Settings::shader`", "--shader"),
    ("`Settings::validate`", "--validate"),
    ("`Settings::view_distance`", "--view-distance"),
    ("`Options::size`", "--size"),
    ("`HeightEncoding::Terrarium`", "terrarium"),
    ("`HeightEncoding::TerrainRgb`", "terrain-rgb"),
    ("`ImportOptions::at`", "--at"),
    ("`ImportOptions::big_endian`", "--big-endian"),
    ("`ImportOptions::colour_map`", "--colour-map"),
    ("`ImportOptions::dimension`", "--dimension"),
    ("`ImportOptions::frame`", "--frame"),
    ("`ImportOptions::height_encoding`", "--height-encoding"),
    ("`ImportOptions::height_range`", "--height-range"),
    ("`ImportOptions::horizontal_scale`", "--horizontal-scale"),
    ("`ImportOptions::raw_size`", "--raw-size"),
    ("`ImportOptions::resolution`", "--resolution"),
    ("`ImportOptions::sea`", "--sea-level"),
    ("`ImportOptions::spawn_radius`", "--spawn-radius"),
    ("`ImportOptions::vertical_scale`", "--vertical-scale"),
    ("`ImportOptions::voxel_size`", "--voxel-size"),
    ("`ImportOptions::z_up`", "--z-up"),
    ("`ImportReport::unknown_blocks`", "`info --json`"),
    ("`MaterialTable::built_in`", "docs/materials.md"),
    ("`Preset::with_voxel_size`", "--voxel-size"),
    ("`VoxelBox`", "--box"),
    ("`World::create`", "`farvox new`"),
    ("`World::fill_sphere`", "`farvox edit sphere`"),
    ("`World::import_file`", "`farvox import`"),
    ("`World::repair`", "`farvox check --repair`"),
];

pub fn in_terms_of_flags(message: &str) -> String {
    FLAGS.iter().fold(message.to_owned(), |message, (name, flag)| message.replace(name, flag))
}
