//! Resource packs, as they dress a world's materials.

use farvox_world::glam::Vec3;
use farvox_world::internal::{Dressed, Side, block_material};
use farvox_world::{Material, MaterialTable, RenderType, ResourcePack};
use fastnbt::nbt;

use super::archives::zipped;
use super::mesh_writer::picture;
use super::schematics::gzipped;
use super::*;

const RED: [u8; 4] = [200, 0, 0, 255];
const WHITE: [u8; 4] = [255; 4];

const BLOCK_STATE: &str = r#"{ "multipart": [
    { "apply": [{ "model": "mod:block/pipe" }, { "model": "never" }] },
    { "when": { "OR": [{ "east": "true|low" }, { "AND": [{ "all": true }, { "age": "!0" }] }] },
      "apply": { "model": "mod:block/pipe", "y": 90, "uvlock": true } }
] }"#;

const MODEL: &str = r##"{ "textures": { "skin": "#steel" }, "elements": [
    { "from": [6, 6, 0], "to": [10, 10, 8], "faces": {
        "north": { "texture": "#skin", "uv": [0, 0, 16, 16], "rotation": 90 }, "up": { "texture": "#skin" } } },
    { "from": [0, 0, 8], "to": [16, 16, 8], "shade": false, "faces": { "south": { "texture": "#skin" } },
      "rotation": { "origin": [8, 8, 8], "axis": "y", "angle": 45, "rescale": true } }
] }"##;

const ANIMATION: &str =
    r#"{ "animation": { "frametime": 2, "frames": [1, { "index": 0, "time": 4 }] } }"#;

/// A mod's pipe, whose model has a parent and whose texture is animated.
pub fn pipe_files() -> Vec<(&'static str, Vec<u8>)> {
    let child = "\u{feff}{ \"parent\": \"mod:block/base\", \"textures\": { \"steel\": \"mod:block/steel\" } }";
    vec![
        ("assets/mod/blockstates/pipe.json", BLOCK_STATE.into()),
        ("assets/mod/models/block/base.json", MODEL.into()),
        ("assets/mod/models/block/pipe.json", child.into()),
        (
            "assets/mod/textures/block/steel.png",
            picture([2, 4], |_, y| if y < 2 { RED } else { WHITE }),
        ),
        ("assets/mod/textures/block/steel.png.mcmeta", ANIMATION.into()),
    ]
}

fn folder(files: &Files, name: &str, contents: &[(&str, Vec<u8>)]) -> PathBuf {
    contents.iter().for_each(|(path, bytes)| _ = files.write(&format!("{name}/{path}"), bytes));
    files.path(name)
}

fn archive(contents: &[(&str, Vec<u8>)]) -> Vec<u8> {
    zipped(&Vec::from_iter(contents.iter().map(|(path, bytes)| (*path, &bytes[..]))))
}

pub fn dress<const N: usize>(packs: &[PathBuf], states: [&str; N]) -> ([Material; N], Dressed) {
    let mut table = MaterialTable::built_in();
    let ids = states.map(|state| table.define(block_material(state)).unwrap());
    let dressed = ResourcePack::open(packs).unwrap().dress(&table);
    (ids.map(|id| dressed.table.get(id).unwrap().clone()), dressed)
}

#[test]
fn multipart_models_with_parents_give_parts_whether_packed_or_not() {
    let files = Files::new();
    for pack in [
        folder(&files, "loose/Inner", &pipe_files()).join(".."),
        files.write("a.jar", archive(&pipe_files())),
    ] {
        let states = [
            "mod:pipe",
            "mod:pipe[east=low]",
            "mod:pipe[age=0,all=true]",
            "mod:pipe[age=2,all=true]",
        ];
        let (pipes, dressed) = dress(&[pack], states);
        assert_eq!(pipes.each_ref().map(|pipe| pipe.parts.len()), [2, 4, 2, 4]);
        assert_eq!(dressed.notice, None);

        let parts = pipes[1].placed_parts();
        assert_eq!(parts[2].extent, [Vec3::new(0.5, 0.375, 0.375), Vec3::new(1.0, 0.625, 0.625)]);
        assert_eq!(
            parts[2].faces.map(|face| face.is_some()),
            [false, true, false, true, false, false]
        );
        assert!(!parts[2].faces[Side::Top as usize].unwrap().is_swapped, "its texture is locked");
        assert_eq!(
            parts[1].bounds(),
            [Vec3::ZERO, Vec3::ONE],
            "it is stretched from corner to corner"
        );
        assert!(parts[1].part.soft && parts[1].slant.is_some());

        let steel =
            &dressed.textures[parts[0].faces[Side::North as usize].unwrap().texture.unwrap()];
        assert_eq!(Vec::from_iter(steel.frames.iter().map(|frame| frame[0])), [WHITE, RED, RED]);
        assert_eq!((steel.side, steel.frame_rate), (2, 10.0));
    }
}

#[test]
fn variants_are_matched_and_overlays_are_tinted_and_painted_on() {
    let variants = r#"{ "variants": {
        "snowy=false": { "model": "block/turf" }, "snowy=true": { "model": "block/turf", "x": 180 } } }"#;
    let model = r##"{ "textures": { "a": "block/soil", "b": { "sprite": "block/fringe" } }, "elements": [
        { "from": [0, 0, 0], "to": [16, 8, 16], "faces": { "north": { "texture": "#a" } } },
        { "from": [0, 0, 0], "to": [16, 8, 16], "faces": { "north": { "texture": "#b", "tintindex": 0 } } } ] }"##;
    let contents = [
        ("assets/minecraft/blockstates/grass_block.json", variants.into()),
        ("assets/minecraft/models/block/turf.json", model.into()),
        ("assets/minecraft/textures/block/soil.png", picture([2, 2], |_, _| RED)),
        (
            "assets/minecraft/textures/block/fringe.png",
            picture([2, 2], |_, y| [255, 255, 255, 255 - 255 * y as u8]),
        ),
        ("assets/minecraft/textures/colormap/grass.png", picture([8, 8], |_, _| [1, 99, 2, 255])),
    ];
    let files = Files::new();
    let ([bare, snowy], dressed) =
        dress(&[folder(&files, "a", &contents)], ["grass_block", "grass_block[snowy=true]"]);
    assert_eq!([&bare, &snowy].map(|it| it.placed_parts()[0].extent[0].y), [0.0, 0.5]);
    let side = &dressed.textures[bare.textures.side.as_ref().unwrap()].frames[0];
    assert_eq!((bare.parts.len(), side[0], side[2]), (1, [1, 99, 2, 255], RED));
}

#[test]
fn the_first_pack_wins_and_textures_alone_go_on_the_built_in_shapes() {
    let files = Files::new();
    let planks = |colour| {
        ("assets/minecraft/textures/block/oak_planks.png", picture([4, 4], move |_, _| colour))
    };
    let packs = [folder(&files, "a", &[planks(RED)]), folder(&files, "b", &[planks(WHITE)])];
    let ([stairs, stone, water], dressed) =
        dress(&packs, ["oak_stairs[facing=east]", "stone", "water"]);
    assert_eq!(
        (stairs.colour, &stairs.parts),
        ([200, 0, 0], &block_material("oak_stairs[facing=east]").parts)
    );
    assert_eq!((stone, water.render_type), (block_material("stone"), RenderType::Water));
    assert!(dressed.notice.unwrap().ends_with("built-in look: stone"));
}

#[test]
fn crops_and_bends_find_their_own_pictures_and_what_the_user_painted_is_left() {
    let files = Files::new();
    for (name, colour) in
        [("carrots_stage3", RED), ("rail", WHITE), ("rail_corner", RED), ("stone", RED)]
    {
        files.write(
            &format!("assets/minecraft/textures/block/{name}.png"),
            picture([2, 2], |_, _| colour),
        );
    }
    let (found, dressed) =
        dress(&[files.path("")], ["carrots[age=7]", "rail[shape=south_east]", "stone"]);
    assert_eq!((found.map(|it| it.colour), dressed.notice), ([[200, 0, 0]; 3], None));

    let (mut table, mut stone) = (MaterialTable::built_in(), block_material("stone"));
    stone.colour = [1, 2, 3];
    table.define(stone).unwrap();
    assert!(ResourcePack::open([files.path("")]).unwrap().dress(&table).table == table);
}

#[test]
fn a_broken_file_is_named_and_loops_and_ways_out_of_the_pack_lead_nowhere() {
    let state = |model: &str| {
        format!(r#"{{ "variants": {{ "": {{ "model": "{model}" }} }} }}"#).into_bytes()
    };
    let contents = [
        ("assets/minecraft/blockstates/dirt.json", "{ \"variants\": ".into()),
        ("assets/minecraft/blockstates/sand.json", state("block/loop")),
        ("assets/minecraft/models/block/loop.json", r#"{ "parent": "block/loop" }"#.into()),
        (
            "assets/minecraft/blockstates/clay.json",
            state("../../../../b/assets/mod/models/block/pipe"),
        ),
    ];
    let files = Files::new();
    let packs = [folder(&files, "a", &contents), folder(&files, "b", &pipe_files())];
    let (materials, dressed) = dress(&packs, ["dirt", "sand", "clay"]);
    assert_eq!(materials, ["dirt", "sand", "clay"].map(block_material));
    let notice = dressed.notice.unwrap();
    assert!(notice.contains("clay, dirt, sand") && notice.contains("dirt.json"), "{notice}");
}

#[test]
fn what_is_no_pack_is_refused() {
    let files = Files::new();
    let refusals = [
        (files.path("missing"), "missing"),
        (files.write("a.txt", "text"), "a folder, a .zip or a .jar"),
        (files.write("server.jar", zipped(&[("data/a", b"")])), "no `assets` folder"),
        (files.write("b.mcpack", zipped(&[("manifest.json", b"")])), "Bedrock"),
        (
            files.write("old.jar", zipped(&[("assets/minecraft/textures/blocks/a.png", b"")])),
            "before 1.13",
        ),
    ];
    for (path, words) in refusals {
        let message = ResourcePack::open([&path]).unwrap_err().to_string();
        assert!(message.contains(words) && message.contains(path.to_str().unwrap()), "{message}");
    }
}

#[test]
fn a_save_finds_the_jar_of_its_own_version_or_else_the_newest() {
    let (files, jar) = (Files::new(), archive(&pipe_files()));
    let level = |name: &str| gzipped(&nbt!({ "Data": { "Version": { "Name": name } } }));
    let found = |save: &str| {
        let paths = ResourcePack::paths_for_save(files.path(save));
        Vec::from_iter(paths.iter().map(|path| path.file_name().unwrap().display().to_string()))
    };
    for version in ["1.9", "1.20.4"] {
        files.write(&format!("game/versions/{version}/{version}.jar"), &jar);
    }
    files.write("game/mods/pipes.jar", &jar);
    files.write("game/mods/library.jar", zipped(&[("a.class", b"")]));
    files.write("game/saves/Old/level.dat", level("1.9"));
    files.write("game/saves/New/level.dat", level("1.99"));
    assert_eq!(found("game/saves/Old/level.dat"), ["1.9.jar", "pipes.jar"]);
    assert_eq!(found("game/saves/New"), ["1.20.4.jar", "pipes.jar"]);

    files.write("prism/libraries/com/mojang/minecraft/1.9/minecraft-1.9-client.jar", &jar);
    files.write("prism/instances/A/minecraft/saves/Old/level.dat", level("1.9"));
    assert_eq!(found("prism/instances/A/minecraft/saves/Old"), ["minecraft-1.9-client.jar"]);
    files.write("maps/Old/level.dat", level("1.9"));
    assert_eq!(found("maps/Old"), [""; 0]);
}
