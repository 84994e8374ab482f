//! Reading presets: mistakes, encodings, materials and extremes.

use std::fs;

use farvox_world::glam::{IVec2, IVec3};
use farvox_world::internal::{
    Generator, GeneratorVersion, METRE_MAX_HEIGHT_LEVEL, METRE_MAX_LOD, Terrain, TerrainSource,
    TileKey,
};
use farvox_world::{ChunkKey, Material, MaterialTable, Preset, VoxelBox, World};

const HILLS: &str = "[[layer]]\nkind = \"fbm\"\nscale = 100\namplitude = 10\n";

#[test]
fn each_mistake_names_its_line_and_key() {
    let after_hills = [
        ("octaves = 1000", "5: `layer.octaves`: 1000 is out of range: use 1 to 16"),
        ("octaves = 2.5", "5: `layer.octaves`: 2.5 is not a whole number"),
        ("gain = nan", "5: `layer.gain`: NaN is out of range"),
        ("gain = \"0.5\"", "5: `layer.gain`: expected a number"),
        ("gian = 0.5", "5: `layer.gian`: unknown field"),
        ("step = 5", "5: `layer.step`: this kind of layer takes only scale, amplitude,"),
        ("fade_in = [5, 5]", "5: `layer.fade_in`: the two heights must be"),
        ("fade_in = [1, 5, 9]", "5: `layer.fade_in`: expected two numbers, but found 3"),
        ("[[layer]]\nkind = \"fmb\"", "6: `layer.kind`: unknown variant"),
        ("[[layer]]\nkind = \"warp\"\nscale = 0", "7: `layer.scale`: 0 is out of range"),
        ("[[layer]]\nkind = \"warp\"\nscale = 90", "5: this layer needs `amplitude`"),
        ("[[layer]]\nkind = \"curve\"\npoints = [[1, 0], [0, 1]]", "7: `layer.points`: each"),
        ("[[surface]]\nmaterial = \"gras\"", "6: `surface.material`: there is no material"),
        ("[[surface]]\nmaterial = \"air\"", "6: `surface.material`: nothing can be made of air"),
        ("[caves]\nwhere = { slope = [2, 1] }", "6: `caves.where.slope`: write two numbers"),
        ("[caves]\nwhere = { slope = [nan, 1] }", "6: `caves.where.slope`: write two numbers"),
        ("[villages]\nwalls = []", "6: `villages.walls`: there are 0 entries"),
        ("[villages]\nroofs = [\n\"slate\",\n\"slat\"]", "8: `villages.roofs`: there is no"),
        ("[[material]]\nname = \"x\"\nsway = 2", "7: `material.sway`: sway is 2"),
    ];
    let cases = after_hills.map(|(text, expected)| (format!("{HILLS}{text}\n"), expected));
    let sea = ("sea_level = 3".to_owned(), "1: `sea_level`: 3 is not a multiple of 8");
    for (text, expected) in cases.into_iter().chain([sea]) {
        let message = Preset::parse("p.toml", &text).unwrap_err().to_string();
        assert!(message.starts_with(&format!("p.toml:{expected}")), "{expected}\n{message}");
    }
}

#[test]
fn a_mistyped_name_a_missing_file_and_an_empty_one_are_told_apart() {
    let message = |name: &str| Preset::load(name).unwrap_err().to_string();
    assert!(message("alpin").contains("did you mean \"alpine\"?"));
    assert!(message("missing.toml").starts_with("cannot read missing.toml"));
    let blank = tempfile::NamedTempFile::new().unwrap();
    for text in ["", "# sea_level = 0\n"] {
        fs::write(&blank, text).unwrap();
        assert!(message(blank.path().to_str().unwrap()).contains("it is empty"));
    }
}

#[test]
fn a_preset_chooses_its_generator_and_a_saved_world_keeps_to_it() {
    let folder = tempfile::tempdir().unwrap();
    let named =
        GeneratorVersion::ALL.map(|it| (format!("generator = {}", it.number()), it.number()));
    for (index, (text, number)) in named.into_iter().chain([(String::new(), 1)]).enumerate() {
        let path = folder.path().join(format!("{index}.fvw"));
        drop(World::create(&path, &Preset::parse("mine", &text).unwrap(), 0).unwrap());
        let source = World::open(&path).unwrap().terrain_source().clone();
        assert!(
            matches!(source, TerrainSource::Generated { generator_version, .. } if generator_version == number)
        );
    }
    let later =
        Preset::parse("later.toml", "rivers = true\ngenerator = 99").unwrap_err().to_string();
    assert!(later.contains("later.toml:2") && later.contains("update farvox"), "{later}");
}

#[test]
fn a_preset_saved_on_windows_reads_the_same() {
    let original = Preset::load("canyon").unwrap();
    let windows = format!("\u{feff}{}", original.text().replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mine.toml");
    for bytes in [windows.as_bytes(), &utf16] {
        fs::write(&path, bytes).unwrap();
        assert_eq!(Preset::load(path.to_str().unwrap()).unwrap().text(), original.text());
    }
}

#[test]
fn a_preset_overrides_a_built_in_material_but_not_a_worlds_own() {
    let text = "[ground]\nrock = \"sand\"\n[[material]]\nname = \"sand\"\ncolour = \"#010203\"";
    let preset = Preset::parse("p.toml", text).unwrap();
    let ground_colour = |table: &mut MaterialTable| {
        let chunk = Generator::new(&preset, 0, table).unwrap().chunk(ChunkKey::new(IVec3::NEG_ONE));
        table.get(chunk.uniform().unwrap()).unwrap().colour
    };
    let mut table = MaterialTable::built_in();
    assert_eq!(ground_colour(&mut table), [1, 2, 3]);
    let mut edited = Material::plain([9; 3]);
    edited.name = "sand".to_owned();
    table.define(edited).unwrap();
    assert_eq!(ground_colour(&mut table), [9; 3]);
}

#[test]
fn the_examples_in_the_manual_are_valid_presets() {
    for page in ["presets.md", "generator-2.md"] {
        let manual =
            fs::read_to_string(format!("{}/../docs/{page}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let example = manual.split("```toml").nth(1).unwrap().split("```").next().unwrap();
        assert!(Preset::parse("example", example).unwrap().text().contains("[[layer]]"));
    }
}

#[test]
fn the_extremes_of_every_range_still_give_a_world() {
    let noise = "scale = 8\namplitude = 20000\noctaves = 16\ngain = 1\nlacunarity = 1.25";
    let kinds = ["warp", "warp", "continents", "eroded", "ridged", "alternating", "gullies"];
    let wild = kinds.map(|kind| format!("[[layer]]\nkind = \"{kind}\"\n{noise}\n")).concat()
        + "[[layer]]\nkind = \"curve\"\npoints = [[0, -20000], [0.1, 20000]]\n"
        + "[[layer]]\nkind = \"terraces\"\nstep = 1\n";
    let shapes = ["oak", "birch", "spruce", "pine", "palm", "acacia", "cactus", "bush", "boulder"];
    let scatter = |it| format!("[[scatter]]\nshape = \"{it}\"\ndensity = 30\nheight = [1, 40]\n");
    let crowded = shapes.map(scatter).concat()
        + "[cliffs]\nslope = 0\nreach = 12\nscale = 8\n[villages]\nspacing = 700\nradius = 160\n"
        + "[caves]\nspacing = 160\nlength = 3000\ntunnel_radius = 8\ncavern_radius = 40\n";
    for (layers, subject) in [(wild.as_str(), "village"), (HILLS, "cavern")] {
        let text = format!("{layers}{crowded}[view]\nsubject = \"{subject}\"\nheight = 1");
        let preset = Preset::parse("extreme", &text).unwrap();
        let terrain = Generator::new(&preset, u64::MAX, &mut MaterialTable::built_in()).unwrap();
        assert!(terrain.viewpoint().unwrap().position.is_finite());
        for level in 0..=METRE_MAX_HEIGHT_LEVEL {
            let tile = terrain.height_tile(TileKey { level, position: IVec2::ZERO });
            assert!(tile.iter().all(|sample| sample.ground.abs() <= 30_001.0));
        }
        for lod in 0..=METRE_MAX_LOD {
            let mut column =
                VoxelBox::new(IVec3::Y * -31_000, IVec3::new(1, 31_000, 1)).chunks(lod);
            assert!(column.any(|key| terrain.chunk(key).uniform().is_none()));
        }
    }
}
