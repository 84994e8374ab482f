//! Materials that are made of parts, and Minecraft's blocks among them, against plain geometry.

use std::path::Path;
use std::sync::Arc;

use farvox_world::internal::{Part, block_material, cast_ray};
use farvox_world::{Material, MaterialId, Ray, RenderType, ResourcePack, VoxelBox, World};
use glam::{DAffine3, DVec3, IVec3, UVec2};

use super::hits::look;
use super::studio::*;
use crate::gpu::testing::{on_default_gpu, on_every_gpu};
use crate::render::resources::sun::sun_direction;
use crate::render::{DebugView, Effect, Output, Quality, Settings, Shot, TexturePack};
use crate::scene::{Object, Scene, SceneFile};

/// A block of each built-in family, and the values of its properties. `F` is each of four facings.
const BLOCKS: &str = "
    oak_stairs F half=top|bottom shape=straight|inner_left|inner_right|outer_left|outer_right
    oak_slab type=top
    oak_fence north=true|false east=true|false south=true west=true|false
    oak_fence_gate F open=true|false in_wall=true|false
    andesite_wall up=true|false north=low|tall east=none|low south=tall west=none|tall
    glass_pane north=true|false east=true
    iron_bars south=true west=true|false
    oak_door F half=lower|upper hinge=left|right open=true|false
    oak_trapdoor F half=top|bottom open=true|false
    ladder F
    wall_torch F
    torch
    lantern hanging=true|false
    chain axis=x|y|z
    lightning_rod facing=up|west
    end_rod facing=up|down|north|east|south|west
    snow layers=1|3|7
    rail shape=north_south|east_west|south_east|north_east|north_west|south_west
    rail shape=ascending_north|ascending_east|ascending_south|ascending_west
    oak_sign rotation=0|1|2|3|4|5|6|7|8|9|10|11|12|13|14|15
    oak_wall_sign F
    oak_hanging_sign rotation=0|3|6
    oak_wall_hanging_sign F
    red_banner rotation=0|5
    red_wall_banner F
    red_bed F part=head|foot
    chest F type=single|left|right
    oak_button F face=wall|floor|ceiling
    lever F face=wall|floor|ceiling
    oak_pressure_plate
    flower_pot
    potted_poppy
    vine north=true|false east=true up=true|false
    wheat age=0|3|7
    beetroots age=3
    campfire F
    anvil F
    cauldron
    hopper
    cake
    candle
    piston_head facing=up|west
    player_head rotation=0|2
    player_wall_head F
    nether_portal axis=x|z
    oak_log axis=x|z";

fn states() -> Vec<String> {
    let of_block = |line: &str| {
        let line = line.replace(" F", " facing=north|east|south|west");
        let mut words = line.split_whitespace();
        let start = vec![format!("{}[", words.next().unwrap())];
        words.fold(start, |states, word| {
            let (key, values) = word.split_once('=').unwrap();
            let with = |value| states.iter().map(move |state| format!("{state}{key}={value},"));
            values.split('|').flat_map(with).collect()
        })
    };
    BLOCKS.trim().lines().flat_map(of_block).collect()
}

/// Where a ray meets a part in the cell at the origin, and the normal there, by the words of the manual.
fn meet(part: &Part, ray: Ray) -> Option<(f64, DVec3)> {
    let turned = |degrees: [f32; 3], pivot: [f32; 3]| {
        let [x, y, z] = degrees.map(|angle| f64::from(angle).to_radians());
        let pivot = DAffine3::from_translation(DVec3::from(pivot.map(f64::from)) / 16.0);
        let turn = DAffine3::from_rotation_z(z)
            * DAffine3::from_rotation_y(y)
            * DAffine3::from_rotation_x(x);
        pivot * turn * pivot.inverse()
    };
    let placed = turned(part.turn, [8.0; 3]) * turned(part.tilt, part.pivot.unwrap_or([8.0; 3]));
    let own = placed.inverse();
    let (origin, way) = (own.transform_point3(ray.origin), own.transform_vector3(ray.direction));
    let [low, high] = [0, 3].map(|at| DVec3::from_slice(&part.corners.map(f64::from)[at..]) / 16.0);
    let is_within =
        |point: DVec3, low: DVec3, high: DVec3| point.distance(point.clamp(low, high)) < 1e-9;
    (0..3).find_map(|axis| {
        let distance = (if way[axis] > 0.0 { low } else { high } - origin)[axis] / way[axis];
        let is_on_face = is_within(origin + distance * way, low, high)
            && is_within(ray.origin + distance * ray.direction, DVec3::ZERO, DVec3::ONE);
        let normal = placed.transform_vector3(DVec3::AXES[axis] * -way[axis].signum());
        (distance > 0.0 && is_on_face)
            .then_some((distance, if part.soft { DVec3::Y } else { normal }))
    })
}

const SIDE: i32 = 20;
const FLOOR: i32 = -20;

/// Every state in a layer that hangs over a white floor, and lies across the corners of chunks.
struct Showroom {
    world: Arc<World>,
    floor: MaterialId,
    /// The material in each cell of that layer.
    cells: Vec<(MaterialId, Material)>,
}

impl Showroom {
    fn new() -> Self {
        let world = build(&[([-40, FLOOR - 1, -40], [40, FLOOR, 40], "#ffffff")]);
        let place = |(index, state): (i32, String)| {
            let material = block_material(&state);
            assert!(!material.parts.is_empty(), "{state}");
            let id = world.update_materials(|table| table.define(material.clone())).unwrap();
            let voxel = IVec3::new(index % SIDE - SIDE / 2, 0, index / SIDE - SIDE / 2);
            world.fill(VoxelBox::cell(voxel), id).unwrap();
            (id, material)
        };
        let cells = (0..).zip(states()).map(place).collect();
        Self { floor: world.material("#ffffff").unwrap(), world, cells }
    }

    /// The first part on a ray, but for the glass that it passes if it is light.
    fn cast(&self, ray: Ray, is_light: bool) -> Option<(f64, DVec3, MaterialId)> {
        let (mut found, half) = (None, IVec3::new(SIDE / 2, 0, SIDE / 2));
        cast_ray(ray, VoxelBox::new(-half, half + IVec3::Y), |voxel| {
            let cell = self.cells.get((voxel + half).dot(IVec3::new(1, 0, SIDE)) as usize);
            let Some((id, material)) = cell else {
                return MaterialId::AIR;
            };
            let local = Ray { origin: ray.origin - voxel.as_dvec3(), ..ray };
            let first = material
                .parts
                .iter()
                .filter(|part| {
                    part.opaque || !is_light || material.render_type != RenderType::Glass
                })
                .filter_map(|part| meet(part, local));
            found = first
                .min_by(|a, b| a.0.total_cmp(&b.0))
                .map(|(distance, normal)| (distance, normal, *id));
            found.map_or(MaterialId::AIR, |_| *id)
        });
        found
    }
}

/// `pixels` are grey and alpha, 2×2.
fn write_png(path: &Path, pixels: [u8; 8]) {
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    let mut encoder = png::Encoder::new(std::fs::File::create(path).unwrap(), 2, 2);
    encoder.set_color(png::ColorType::GrayscaleAlpha);
    encoder.write_header().unwrap().write_image_data(&pixels).unwrap();
}

fn textures(names: &str, pixels: [u8; 8]) -> Option<TexturePack> {
    let folder = tempfile::tempdir().unwrap();
    names.split(' ').for_each(|name| write_png(&folder.path().join(format!("{name}.png")), pixels));
    Some(TexturePack::load(folder.path()).unwrap())
}

fn without_holes() -> Option<TexturePack> {
    textures("leaves plant flower lattice bars window ladder rail rail-bend", [255; 8])
}

#[test]
fn every_built_in_block_is_seen_where_its_parts_are_in_every_turn() {
    let room = Showroom::new();
    let settings =
        Settings { view: DebugView::Normals, textures: without_holes(), ..exact(Quality::Low) };
    let shots = [[9.3, 12.1, 11.2], [-11.4, 9.7, -9.3], [0.7, 19.8, -3.1], [5.2, -2.6, -6.3]]
        .map(|from| Shot::new(camera(from, [0.0, 0.5, -1.0]), UVec2::new(640, 480)));
    on_every_gpu(|gpu| {
        let mut renderer = renderer(gpu, &room.world, settings.clone(), &shots[0].camera);
        let mut met = vec![0; room.world.materials().iter().len()];
        for shot in &shots {
            let mut wrong = look(&mut renderer, shot);
            wrong.retain(|seen| match room.cast(seen.ray, false) {
                None => seen.distance.is_finite() && seen.material != room.floor,
                Some((distance, normal, material)) => {
                    met[usize::from(material.0)] += 1;
                    // The normal that is read back has only five bits an axis.
                    ((seen.distance - distance) * normal.dot(seen.ray.direction)).abs() > 1e-3
                        || seen.material != material
                        || seen.normal.dot(normal) < 0.99
                }
            });
            // A ray within rounding of an edge may take either side.
            assert!(wrong.len() <= 100, "{} rays, such as {:?}", wrong.len(), &wrong[..4]);
            let most = room.cells.iter().map(|(id, it)| {
                (wrong.iter().filter(|seen| seen.material == *id).count(), &it.name)
            });
            assert!(most.clone().all(|(count, _)| count <= 8), "{:?}", most.max());
        }
        for (id, material) in &room.cells {
            assert!(met[usize::from(id.0)] > 20, "{} is hardly seen", material.name);
        }
    });
}

#[test]
fn every_built_in_block_casts_the_shadow_of_its_parts() {
    let room = Showroom::new();
    let settings = Settings {
        effects: only(&[Effect::Shadows]),
        textures: without_holes(),
        ..exact(Quality::Low)
    };
    let sun = sun_direction(10.4).as_dvec3();
    let shadow = sun * f64::from(FLOOR) / sun.y;
    let camera = camera(shadow.with_y(-0.3).into(), (shadow + 0.1).into());
    let shot = Shot { time_of_day: 10.4, ..Shot::new(camera, UVec2::new(400, 400)) };
    on_default_gpu(|gpu| {
        let mut renderer = renderer(gpu, &room.world, settings, &camera);
        let (pixels, picture) = (look(&mut renderer, &shot), shoot(&mut renderer, &shot, 1));
        let is_floor = |(seen, _): &(&super::hits::Seen, _)| seen.material == room.floor;
        let on_floor = || pixels.iter().zip(picture.colours()).filter(is_floor);
        let sunlit = on_floor().map(|(_, colour)| colour[0]).max().unwrap();
        let mut shaded = 0;
        let wrong = on_floor().filter(|(seen, colour)| {
            let origin = seen.ray.origin + seen.distance * seen.ray.direction + DVec3::Y * 1e-3;
            let ray = Ray { origin, direction: sun, ..seen.ray };
            let is_shaded = room.cast(ray, true).is_some();
            shaded += usize::from(is_shaded);
            is_shaded != (colour[0] < sunlit - 40)
        });
        let wrong = wrong.count();
        assert!(wrong <= 30 && shaded > 10_000, "{wrong} pixels are wrong, and {shaded} shaded");
    });
}

#[test]
fn a_faces_texture_is_laid_as_its_keys_say() {
    // Each has the hole of the texture's top left quarter at this X and Y of its south face.
    let cases = [
        ("", [0, 1]),
        (", faces.south.quarters = 1", [1, 1]),
        (", faces.south.uv = [16, 16, 0, 0]", [1, 0]),
        (", turn = [0, 0, 90]", [0, 0]),
        (", turn = [0, 0, 90], locked = true", [0, 1]),
        (", tilt = [0, 0, -90.3]", [1, 1]),
    ];
    let world = build(&[([-9, -9, -4], [19, 9, -3], "stone")]);
    for (x, (keys, _)) in (0..).zip(cases) {
        let text = format!(
            "name = 'a{x}'\nparts = [{{ box = [0, 0, 15, 16, 16, 15], texture = 'notch'{keys} }}]"
        );
        let id =
            world.update_materials(|table| table.define(toml::from_str(&text).unwrap())).unwrap();
        world.fill(VoxelBox::cell(IVec3::new(x, 0, -1)), id).unwrap();
    }
    let shot = Shot::new(camera([3.0, 0.5, 3.0], [3.0, 0.5, 0.0]), UVec2::new(240, 120));
    let textures = textures("notch", [0, 0, 99, 255, 99, 255, 99, 255]);
    let settings = Settings { view: DebugView::Normals, textures, ..exact(Quality::Low) };
    on_default_gpu(|gpu| {
        let (pixels, stone) = (
            look(&mut renderer(gpu, &world, settings, &shot.camera), &shot),
            world.material("stone").unwrap(),
        );
        for (x, (keys, hole)) in (0..).zip(cases) {
            for quarter in [[0, 0], [0, 1], [1, 0], [1, 1]] {
                let [right, up] = quarter.map(|half| 0.25 + 0.5 * f64::from(half));
                let wanted =
                    DVec3::new(f64::from(x) + right, up, -1.0 / 16.0) - shot.camera.position();
                let nearness = |seen: &&super::hits::Seen| seen.ray.direction.dot(wanted);
                let seen =
                    pixels.iter().max_by(|a, b| nearness(a).total_cmp(&nearness(b))).unwrap();
                assert_eq!(seen.material == stone, quarter == hole, "{keys} at {quarter:?}");
            }
        }
    });
}

fn set(world: &World, min: [i32; 3], max: [i32; 3], state: &str) {
    let id = world.update_materials(|table| table.define(block_material(state))).unwrap();
    world.fill(VoxelBox::new(min.into(), max.into()), id).unwrap();
}

#[test]
fn a_pond_with_kelp_and_fences_in_it_has_one_surface_and_is_as_deep() {
    let pond = |state: &str| {
        let world = build(&[([-9, -6, -9], [9, 0, 9], "#ffffff")]);
        set(&world, [-4, -5, -4], [4, 0, 4], "water");
        set(&world, [-2, -5, -2], [2, 0, 2], state);
        world
    };
    let shot = at_noon(camera([0.1, 9.0, 0.1], [0.1, 0.0, 0.0]));
    on_default_gpu(|gpu| {
        // The texture of kelp is all holes here, so only its water is left.
        let settings = Settings { textures: textures("plant", [0; 8]), ..exact(Quality::Low) };
        let [water, kelp, fence] = ["water", "kelp", "oak_fence[waterlogged=true]"].map(|state| {
            let mut renderer = renderer(gpu, &pond(state), settings.clone(), &shot.camera);
            let seen = look(&mut renderer, &shot);
            assert!(
                seen.iter().all(|seen| (seen.distance * seen.ray.direction.y + 9.0).abs() < 1e-2),
                "{state}"
            );
            shoot(&mut renderer, &shot, 4)
        });
        let (with_kelp, _) = picture_difference(water.colours(), kelp.colours());
        let (_, posts) = picture_difference(water.colours(), fence.colours());
        assert!(with_kelp < 0.3 && posts > 0.005, "{with_kelp}, {posts}");
    });
}

#[test]
fn barriers_are_not_seen_however_thick_and_a_light_block_only_shines() {
    let shot = Shot { time_of_day: 0.0, ..at_noon(camera([0.0, 4.0, 150.0], [0.0, 0.0, 140.0])) };
    on_default_gpu(|gpu| {
        let [bare, boxed, lit] = [0, 1, 2].map(|step| {
            let world = build(&[([-20, -1, 0], [20, 0, 160], "#ffffff")]);
            let fillings =
                [([-20, 0, 0], [20, 9, 160], "barrier"), ([0, 1, 141], [1, 2, 142], "light")];
            fillings.iter().take(step).for_each(|&(min, max, state)| set(&world, min, max, state));
            let mut renderer = renderer(gpu, &world, Settings::lean(Quality::Low), &shot.camera);
            let distances =
                Vec::from_iter(look(&mut renderer, &shot).iter().map(|seen| seen.distance));
            (distances, mean_level(shoot(&mut renderer, &shot, 2).colours()))
        });
        assert!(bare.0 == boxed.0 && bare.0 == lit.0);
        assert!(
            (bare.1 - boxed.1).abs() < 0.5 && lit.1 > bare.1 + 10.0,
            "{} {} {}",
            bare.1,
            boxed.1,
            lit.1
        );
    });
}

#[test]
fn a_resource_pack_gives_each_face_its_texture_and_leaves_the_world_alone() {
    let folder = tempfile::tempdir().unwrap();
    let assets = folder.path().join("assets/minecraft");
    write_png(&assets.join("textures/block/dark.png"), [10, 255].repeat(4).try_into().unwrap());
    write_png(&assets.join("textures/block/pale.png"), [255, 255, 10, 255, 255, 255, 10, 255]);
    let faces = ["up", "down", "east", "west", "north"]
        .map(|side| format!(r##""{side}": {{ "texture": "#a" }}"##));
    let model = |top: u8| {
        format!(
            r##"{{ "textures": {{ "a": "block/dark", "b": "block/pale" }}, "elements": [
            {{ "from": [0, 0, 0], "to": [16, {top}, 16], "faces": {{ {}, "south": {{ "texture": "#b" }} }} }} ] }}"##,
            faces.join(",")
        )
    };
    let world = build(&[]);
    for (x, block, top) in [(-1, "stone", 16), (0, "dirt", 12)] {
        let state = format!(r#"{{ "variants": {{ "": {{ "model": "{block}" }} }} }}"#);
        for (kind, text) in [("blockstates", state), ("models", model(top))] {
            std::fs::create_dir_all(assets.join(kind)).unwrap();
            std::fs::write(assets.join(format!("{kind}/{block}.json")), text).unwrap();
        }
        set(&world, [x, 0, -1], [x + 1, 1, 0], block);
    }
    set(&world, [5, 0, 0], [6, 1, 1], "clay");
    let (before, shot) = (world.materials(), at_noon(camera([0.0, 1.6, 2.0], [0.0, 0.5, 0.0])));
    let resource_pack = Some(ResourcePack::open([folder.path()]).unwrap());
    on_default_gpu(|gpu| {
        let mut renderer =
            renderer(gpu, &world, Settings { resource_pack, ..exact(Quality::Low) }, &shot.camera);
        let picture = shoot(&mut renderer, &shot, 1);
        for (left, top) in [(-1.0, 1.0), (0.0, 0.75)] {
            let places =
                [[left + 0.25, 0.4, 0.0], [left + 0.75, 0.4, 0.0], [left + 0.25, top, -0.5]];
            let [pale, dark, above] = places.map(|place| colour_at(&picture, &shot, place).y);
            assert!(pale > dark.max(above) + 60, "{pale} {dark} {above}");
        }
        assert!(matches!(&renderer.notices()[..], [only] if only.ends_with("clay")));
    });
    assert!(Arc::ptr_eq(&before, &world.materials()));
}

#[test]
fn a_scene_file_can_give_a_material_of_the_world_parts() {
    let mut scene = Scene::new(build(&[([0; 3], [1; 3], "stone")]));
    let text = "[[material]]\nname = 'stone'\nparts = [{ box = [0, 0, 0, 16, 16, 4] }]";
    scene.spawn(Object::new(SceneFile::parse(text, scene.world()).unwrap()));
    let shot = at_noon(camera([0.5, 0.5, 3.0], [0.5, 0.5, 0.0]));
    let settings = Settings { view: DebugView::Normals, ..exact(Quality::Low) };
    on_default_gpu(|gpu| {
        let seen = look(&mut loaded(gpu, scene, settings, Output::Still, &shot.camera), &shot);
        let nearest = seen.iter().map(|seen| seen.distance).fold(f64::INFINITY, f64::min);
        assert!((nearest - 2.75).abs() < 0.01, "{nearest}");
    });
}
