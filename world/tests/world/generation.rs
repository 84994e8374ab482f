//! Generated terrain: the same everywhere and for ever, and the same at every level of detail.

use std::collections::BTreeMap;

use farvox_world::glam::{DVec2, DVec3, IVec2, IVec3, Vec3Swizzles};
use farvox_world::internal::{
    Generator, HeightSample, METRE_MAX_HEIGHT_LEVEL, METRE_MAX_LOD, Terrain, TileKey,
};
use farvox_world::{Chunk, ChunkKey, MaterialId, MaterialTable, Preset, Shape, VoxelBox};
use rayon::prelude::*;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::worlds::noise;

struct Sample {
    terrain: Generator,
    materials: MaterialTable,
}

/// A column of voxels, seen from above. Heights are in metres.
struct Profile {
    column: IVec2,
    /// The top of the highest voxel that is not water or a small plant, and its material.
    top: i32,
    material: MaterialId,
}

impl Sample {
    fn new(name: &str, seed: u64) -> Self {
        Self::of(&Preset::load(name).unwrap(), seed)
    }

    fn of(preset: &Preset, seed: u64) -> Self {
        let mut materials = MaterialTable::built_in();
        Self { terrain: Generator::new(preset, seed, &mut materials).unwrap(), materials }
    }

    /// The default preset, cut off before a table.
    fn default_without(table: &str) -> Self {
        let preset = Preset::load("default").unwrap();
        Self::of(&Preset::parse("cut", preset.text().split(table).next().unwrap()).unwrap(), 1)
    }

    fn name(&self, id: MaterialId) -> &str {
        &self.materials.get(id).unwrap().name
    }

    fn tile_around(&self, column: IVec2, level: u8) -> Vec<HeightSample> {
        let position = column >> (5 + i32::from(level));
        self.terrain.height_tile(TileKey { level, position }).to_vec()
    }

    /// The chunks around the surface in one column of chunks, from the top down.
    fn surface_keys(&self, column: IVec2, lod: u8) -> Vec<ChunkKey> {
        let heights = self.tile_around(column, lod).into_iter().map(|it| it.ground as i32);
        let (low, high) = heights.fold((i32::MAX, i32::MIN), |(a, b), y| (a.min(y), b.max(y)));
        let corner = |y| IVec3::new(column.x, y, column.y);
        let mut keys: Vec<_> =
            VoxelBox::new(corner(low - 64), corner(high + 64) + 1).chunks(lod).collect();
        keys.reverse();
        keys
    }

    /// Every column of voxels in one column of chunks, in the order of a tile's samples.
    fn profiles(&self, column: IVec2, lod: u8) -> Vec<Profile> {
        let keys = self.surface_keys(column, lod);
        let chunks: Vec<_> = keys.iter().map(|&key| (key, self.terrain.chunk(key))).collect();
        let water = self.materials.find("water").unwrap();
        let is_solid = |id| {
            id != MaterialId::AIR
                && id != water
                && self.materials.get(id).unwrap().shape == Shape::Cube
        };
        let profile = |local: IVec3| {
            let voxels = chunks.iter().flat_map(|(key, chunk)| {
                let downwards = (0..32).rev().map(move |y| key.position * 32 + local.with_y(y));
                downwards.map(|voxel| (voxel, chunk.get(voxel)))
            });
            let (voxel, material) = { voxels }.find(|&(_, id)| is_solid(id)).unwrap();
            Profile { column: voxel.xz() << i32::from(lod), top: (voxel.y + 1) << lod, material }
        };
        (0..32 * 32).map(Chunk::position).map(profile).collect()
    }

    /// Of the terrain around a column, around a voxel, and very far away. It goes by the materials'
    /// names, since their ids depend on the table.
    fn checksum(&self, column: IVec2, voxel: IVec3) -> u64 {
        let names: Vec<_> =
            self.materials.iter().map(|(_, it)| xxh3_64(it.name.as_bytes())).collect();
        let name = |id: MaterialId| (names[usize::from(id.0)] as u16).to_le_bytes();
        let mut hasher = Xxh3::new();
        let chosen = ChunkKey::containing(voxel, 0);
        for column in [column, voxel.xz(), IVec2::new(1_000_000_000, -1_000_000_000)] {
            for key in
                (0..=METRE_MAX_LOD).flat_map(|lod| self.surface_keys(column, lod)).chain([chosen])
            {
                let mut chunk = self.terrain.chunk(key);
                hasher.update(chunk.voxels_mut().map(name).as_flattened());
            }
            for sample in
                (0..=METRE_MAX_HEIGHT_LEVEL).flat_map(|level| self.tile_around(column, level))
            {
                hasher.update(&sample.ground.to_le_bytes());
                hasher.update([sample.material, sample.canopy_material].map(name).as_flattened());
                hasher.update(&[sample.canopy_cover, sample.canopy_height]);
            }
        }
        hasher.digest()
    }
}

/// Columns scattered over `reach` metres around `middle`.
fn scattered(count: i32, middle: i32, reach: u64) -> impl Iterator<Item = IVec2> {
    let coordinate = move |index, axis| (noise(IVec3::splat(index), axis) % reach) as i32;
    (0..count).map(move |index| middle + IVec2::new(coordinate(index, 0), coordinate(index, 1)))
}

fn mean(values: impl IntoIterator<Item = f32>) -> f32 {
    let values: Vec<_> = values.into_iter().map(f64::from).collect();
    (values.iter().sum::<f64>() / values.len() as f64) as f32
}

/// Saved worlds store only their edits, with a copy of their preset. If this fails for a frozen copy, they
/// would open on other terrain: keep the old behaviour, and give the new a `GeneratorVersion` of its own.
/// The built-in presets of these names are promised to give the same.
#[test]
fn generator_1_gives_the_voxels_that_it_always_has() {
    // The places take in shores, woods, cliffs, villages and a cavern.
    let pinned = [
        ("default", [4856, 14], [4797, 57, -66], 0xfbac_a376_4aa2_ea99),
        ("alpine", [-10686, -7307], [-10605, 61, -7248], 0x074c_a7fe_98a7_eb31),
        ("islands", [17449, -14040], [17530, 52, -13981], 0x7b1c_e1c0_f355_b3a4),
        ("canyon", [-6681, 21658], [-6740, 28, 21577], 0x3037_fbf8_bbb4_b070),
        ("caves", [402, 564], [385, -45, 549], 0x9474_00a6_77f3_19c2),
        ("town", [2581, 836], [2545, 39, 724], 0x5dfa_ebab_c95f_112c),
        ("flat", [17177, -3401], [17258, -6, -3342], 0x69d5_1324_edb1_c670),
    ];
    for (name, column, voxel, expected) in pinned {
        let frozen =
            format!("{}/tests/fixtures/generator-1/{name}.toml", env!("CARGO_MANIFEST_DIR"));
        for preset in [&frozen, name] {
            let actual = Sample::new(preset, 7).checksum(column.into(), voxel.into());
            assert_eq!(actual, expected, "{preset} gives {actual:#018x}");
        }
    }
}

#[test]
fn chunks_do_not_depend_on_order_threads_or_what_was_cached() {
    for name in ["town", "caves"] {
        let shared = Sample::new(name, 3).terrain;
        let middle = shared.viewpoint().unwrap().look_at.as_ivec3();
        let region = VoxelBox::new(middle - 70, middle + 70);
        let keys: Vec<_> = (0..=METRE_MAX_LOD).flat_map(|lod| region.chunks(lod)).collect();
        let threads = rayon::ThreadPoolBuilder::new().num_threads(5).build().unwrap();
        let chunks: Vec<_> =
            threads.install(|| keys.par_iter().map(|&it| shared.chunk(it)).collect());
        let fresh = Sample::new(name, 3).terrain;
        for (&key, chunk) in keys.iter().zip(&chunks).rev() {
            assert_eq!(&fresh.chunk(key), chunk, "{name} {key:?}");
        }
        let other_seed = Sample::new(name, 3 + (1 << 32)).terrain;
        assert!(keys.iter().zip(&chunks).any(|(&key, chunk)| &other_seed.chunk(key) != chunk));
    }
}

#[test]
fn every_preset_of_generator_1_starts_in_open_air_with_something_in_view() {
    for (name, seed) in Preset::BUILT_IN[..8].iter().flat_map(|&name| [(name, 0), (name, 99)]) {
        let terrain = Sample::new(name, seed).terrain;
        let Some(view) = terrain.viewpoint() else {
            assert_eq!((name, terrain.bounds()), ("empty", Some(VoxelBox::EMPTY)));
            assert_eq!(terrain.chunk(ChunkKey::new(IVec3::NEG_ONE)), Chunk::AIR);
            let tile = terrain.height_tile(TileKey { level: 0, position: IVec2::ZERO });
            assert_eq!(tile[0], HeightSample::NOTHING);
            continue;
        };
        assert_eq!(terrain.bounds(), None);
        let is_air = |point: DVec3| {
            let voxel = point.floor().as_ivec3();
            terrain.chunk(ChunkKey::containing(voxel, 0)).get(voxel) == MaterialId::AIR
        };
        let ahead = (view.look_at - view.position).normalize();
        assert!((0..10).all(|metres| is_air(view.position + ahead * f64::from(metres))), "{name}");
        assert!(
            (0..200).any(|down| !is_air(view.position.with_y(view.position.y - f64::from(down))))
        );
    }
}

#[test]
fn the_canyon_starts_with_a_view_along_it_and_not_of_its_wall() {
    for seed in 0..4 {
        let canyon = Sample::new("canyon", seed);
        let view = canyon.terrain.viewpoint().unwrap();
        let heading = (view.look_at - view.position).xz().normalize();
        // Whether a line that rises by 1 in 8 stays above the ground for 2.5 km.
        let is_open = |degrees: i32| {
            let way = DVec2::from_angle(f64::from(degrees).to_radians()).rotate(heading);
            (1..=25).map(|step| f64::from(step) * 100.0).all(|distance| {
                let sample = (view.position.xz() + way * distance).as_ivec2() >> 5_i32;
                let index = Chunk::index(IVec3::new(sample.x, 0, sample.y));
                let ground = canyon.tile_around(sample << 5_i32, 5)[index].ground;
                f64::from(ground) < view.position.y + distance / 8.0
            })
        };
        assert!([-18, 0, 18].into_iter().any(is_open), "seed {seed}");
    }
}

#[test]
fn voxels_of_every_size_have_the_height_and_material_of_the_finest_tiles() {
    let bare = Sample::default_without("[[scatter]]");
    for (lod, middle) in (0..=METRE_MAX_LOD).zip([999_000_000, 0, -999_000_000, 0]) {
        let (mut errors, mut matches) = (Vec::new(), Vec::new());
        for column in scattered(60, middle, 200_000) {
            let profiles = bare.profiles(column, lod);
            let mut tiles = BTreeMap::new();
            for profile in profiles.iter().step_by(7) {
                let centre = profile.column + (1 << lod) / 2;
                let tile = tiles.entry((centre >> 5_i32).to_array());
                let index = Chunk::index(IVec3::new(centre.x, 0, centre.y));
                let fine = tile.or_insert_with(|| bare.tile_around(centre, 0))[index];
                errors.push((profile.top as f32 - fine.ground) / (1 << lod) as f32);
                matches.push(f32::from(profile.material == fine.material));
            }
        }
        assert!(mean(errors.iter().copied()).abs() < 0.05, "biased at {lod}");
        assert!(mean(errors.iter().map(|error| error.abs())) < 0.45, "off at {lod}");
        assert!(mean(matches) > 0.93, "other materials at {lod}");
    }
}

#[test]
fn heights_and_materials_do_not_drift_with_the_level_of_a_tile() {
    for name in ["default", "alpine", "canyon"] {
        let sample = Sample::new(name, 2);
        // The first sample of a tile is the same column at every level.
        let columns: Vec<_> = scattered(400, 0, 4000).map(|cell| cell << 13_i32).collect();
        let survey = |level| -> Vec<_> {
            columns.iter().map(|&column| sample.tile_around(column, level)[0]).collect()
        };
        let fine = survey(0);
        for level in [5, 8] {
            let coarse = survey(level);
            let bias = mean(fine.iter().zip(&coarse).map(|(a, b)| b.ground - a.ground));
            assert!(bias.abs() < 0.02 * (1 << level) as f32, "{name} {level}: {bias} m");
            for (id, material) in sample.materials.iter() {
                let share =
                    |all: &[HeightSample]| mean(all.iter().map(|it| (it.material == id).into()));
                let drift = share(&coarse) - share(&fine);
                assert!(drift.abs() < 0.06, "{name} {level}: {} by {drift}", material.name);
            }
        }
    }
}

#[test]
fn the_canopy_of_a_tile_is_what_the_trees_look_like_at_every_level_of_detail() {
    for (shape, density) in [("oak", 85), ("spruce", 150), ("birch", 30)] {
        let text = format!("[[scatter]]\nshape = \"{shape}\"\ndensity = {density}");
        let forest = Sample::of(&Preset::parse(shape, &text).unwrap(), 0);
        let canopy = forest.tile_around(IVec2::ZERO, 6)[0];
        for lod in 0..=METRE_MAX_LOD {
            let columns = scattered(32 >> lod, 0, 100_000);
            let profiles: Vec<_> = columns.flat_map(|it| forest.profiles(it, lod)).collect();
            let is_crown = |it: &&Profile| it.material == canopy.canopy_material;
            let cover = mean(profiles.iter().map(|it| is_crown(&it).into()));
            let height = mean(profiles.iter().filter(is_crown).map(|it| it.top as f32));
            let expected =
                (f32::from(canopy.canopy_cover) / 255.0, f32::from(canopy.canopy_height));
            let message = format!("{shape} at {lod}: {:?}, not {expected:?}", (cover, height));
            assert!((cover - expected.0).abs() < 0.1, "{message}");
            assert!((height - expected.1).abs() < 3.0, "{message}");
        }
    }
}

#[test]
fn a_village_has_its_parts_and_keeps_its_roofs_from_afar() {
    let town = Sample::new("town", 0);
    let middle = town.terrain.viewpoint().unwrap().look_at.as_ivec3();
    let region = VoxelBox::new(middle - 64, middle + 64);
    let mut seen = std::collections::BTreeSet::new();
    for key in region.chunks(0) {
        seen.extend(*town.terrain.chunk(key).voxels_mut());
    }
    for part in ["road", "glass", "lit-window", "pole", "lamp", "plaster", "roof-tiles"] {
        assert!(seen.contains(&town.materials.find(part).unwrap()), "no {part}");
    }
    let roof_area = |lod: u8| {
        let keys = VoxelBox::new(region.min.with_y(0), region.max.with_y(1)).chunks(lod);
        let profiles = keys.flat_map(|key| town.profiles(key.bounds().min.xz(), lod));
        let roofs = profiles.filter(|it| {
            region.contains(IVec3::new(it.column.x, middle.y, it.column.y))
                && ["roof-tiles", "slate", "thatch"].contains(&town.name(it.material))
        });
        (roofs.count() << (2 * lod)) as f32
    };
    let fine = roof_area(0);
    for lod in 1..=METRE_MAX_LOD {
        let ratio = roof_area(lod) / fine;
        assert!((0.7..1.3).contains(&ratio), "{ratio} times the roofs at {lod}");
    }
}

#[test]
fn alpine_rises_two_kilometres_from_its_lakes() {
    for seed in 0..5 {
        let tile = Sample::new("alpine", seed).tile_around(IVec2::ZERO, 10);
        assert!(tile.iter().any(|it| it.ground < 0.0) && tile.iter().any(|it| it.ground > 2000.0));
    }
}

#[test]
fn the_sea_fills_up_to_its_level_even_in_the_middle_of_a_chunk() {
    let text = "sea_level = 8\n[ground]\nheight = -8192";
    let ocean = Sample::of(&Preset::parse("ocean", text).unwrap(), 0);
    for lod in 0..=METRE_MAX_LOD {
        for (y, expected) in [(8, "air"), (7, "water"), (-8192, "water"), (-8193, "stone")] {
            let chunk = ocean.terrain.chunk(ChunkKey::containing(IVec3::Y * y, lod));
            assert_eq!(ocean.name(chunk.get(IVec3::Y * (y >> lod))), expected, "{y} at {lod}");
        }
    }
}
