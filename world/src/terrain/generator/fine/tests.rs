//! What must hold for every seed.

use glam::IVec3;
use rayon::prelude::*;

use super::rivers::Stretch;
use super::survey::FINEST_LEVEL;
use super::*;
use crate::coords::VoxelBox;
use crate::material::RenderType;
use crate::terrain::generator::area::{Area, lifted};

const PRESETS: [&str; 3] = ["valley", "coast", "desert"];

struct Sample {
    name: String,
    terrain: FineGenerator,
    materials: MaterialTable,
    /// Odd seeds are looked at 100,000 km from the origin.
    home: DVec2,
}

impl Sample {
    fn new(preset: &str, seed: u64) -> Self {
        let (file, mut materials) = (Preset::built_in(preset).unwrap(), MaterialTable::built_in());
        let Recipes::Two(recipe) = &file.recipe else { panic!("{preset} is for generator 2") };
        let palette = &mut Palette::new(&file, &mut materials).unwrap();
        let terrain = FineGenerator::new(recipe, palette, seed, file.voxel_size()).unwrap();
        let home = DVec2::new(1e8, -1e8) * (seed % 2) as f64;
        Self { name: format!("{preset} {seed}"), terrain, materials, home }
    }

    fn reaches(&self, metres: f32) -> Vec<Vec<Stretch>> {
        let (rivers, mut reaches) =
            (self.terrain.country.survey.rivers.as_ref().unwrap(), Vec::new());
        rivers.for_each_reach(Rect::around(self.home, metres), |reach| {
            reaches.push(reach.stretches.clone())
        });
        reaches
    }

    fn parishes(&self) -> Vec<Arc<village::Parish>> {
        self.terrain.country.parishes(Rect::around(self.home, 1500.0))
    }

    fn on_ground(&self, place: DVec2) -> DVec3 {
        lifted(place, self.terrain.country.survey.height(place))
    }

    /// So many chunks each way around a point.
    fn voxels(&self, centre: DVec3, lod: u8, chunks: IVec3) -> Voxels {
        let middle = ChunkKey::containing(self.terrain.voxel_size.voxel_at(centre), lod).position;
        let positions = VoxelBox::new(middle - chunks, middle + chunks + 1);
        let size = positions.size() * CHUNK_SIZE;
        let mut voxels =
            Voxels { size, ids: vec![MaterialId::AIR; size.element_product() as usize] };
        for position in positions.iter() {
            let (chunk, corner) = (
                self.terrain.chunk(ChunkKey { lod, position }),
                (position - positions.min) * CHUNK_SIZE,
            );
            for voxel in VoxelBox::new(corner, corner + CHUNK_SIZE).iter() {
                let index = voxels.index(voxel);
                voxels.ids[index] = chunk.get(voxel);
            }
        }
        voxels
    }

    /// Whether each material is of a kind, by its id.
    fn kinds(&self, is_kind: impl Fn(&crate::material::Material) -> bool) -> Vec<bool> {
        self.materials
            .iter()
            .map(|(id, material)| id != MaterialId::AIR && is_kind(material))
            .collect()
    }
}

struct Voxels {
    size: IVec3,
    ids: Vec<MaterialId>,
}

impl Voxels {
    fn index(&self, voxel: IVec3) -> usize {
        (voxel.x + self.size.x * (voxel.z + self.size.z * voxel.y)) as usize
    }

    fn id(&self, voxel: IVec3) -> usize {
        self.ids[self.index(voxel)].0.into()
    }

    fn inner(&self) -> VoxelBox {
        VoxelBox::new(IVec3::ONE, self.size - 1)
    }
}

/// Sums what `check` counts in each preset, for so many seeds.
fn over_seeds(seeds: u64, check: impl Fn(&Sample) -> usize + Sync) -> usize {
    let all: Vec<_> =
        PRESETS.into_iter().flat_map(|preset| (0..seeds).map(move |seed| (preset, seed))).collect();
    all.into_par_iter().map(|(preset, seed)| check(&Sample::new(preset, seed))).sum()
}

#[test]
fn every_river_runs_down_into_another_a_lake_or_the_sea() {
    let reaches = over_seeds(12, |sample| {
        let (near, all) = (sample.reaches(6e3), sample.reaches(9e3));
        for reach in &near {
            let levels: Vec<f32> = reach.iter().flat_map(|stretch| stretch.levels).collect();
            assert!(levels.is_sorted_by(|a, b| a >= b), "{}: {levels:?}", sample.name);
            let (mouth, level) = (reach[reach.len() - 1].line.1, levels[levels.len() - 1]);
            let next =
                all.iter().find(|other| other[0].line.0 == mouth).map(|other| other[0].levels[0]);
            assert_eq!(
                next.unwrap_or(sample.terrain.country.survey.sea()),
                level,
                "{} at {mouth}",
                sample.name
            );
        }
        near.len()
    });
    assert!(reaches > 5000, "{reaches}");
}

#[test]
fn the_surface_that_is_drawn_never_rises_along_a_river() {
    let falls = over_seeds(8, |sample| {
        let mut falls = 0;
        for reach in sample.reaches(1200.0) {
            let mut last = f32::MAX;
            for line in reach.iter().map(|stretch| stretch.line) {
                let mut ground = Ground::new(&sample.terrain.country, line.bounds(), 0.125, 5);
                let steps = line.way().length().ceil();
                for place in
                    (0..steps as u32).map(|step| line.0.lerp(line.1, f64::from(step) / steps))
                {
                    let level = ground.spot(place).pool.expect("a river's middle is wet").level;
                    assert!(level <= last, "{}: from {last} up to {level} at {place}", sample.name);
                    falls += usize::from((2.0..1e3).contains(&(last - level)));
                    last = level;
                }
            }
        }
        falls
    });
    assert!(falls > 50, "only {falls} waterfalls");
}

#[test]
fn water_stands_beside_air_only_where_it_falls_into_more_water() {
    let checked = over_seeds(4, |sample| {
        let is_water = sample.kinds(|it| it.render_type == RenderType::Water);
        let is_wet = sample.kinds(|it| it.render_type == RenderType::Water || it.passable);
        let stretches: Vec<Stretch> = sample.reaches(2500.0).concat();
        let steepest = stretches.iter().max_by(|a, b| a.step_height().total_cmp(&b.step_height()));
        let lake = stretches.iter().find(|stretch| stretch.is_still);
        let mut checked = 0;
        for (stretch, lod) in [steepest, lake, stretches.first()]
            .into_iter()
            .flatten()
            .flat_map(|it| [(it, 0), (it, 3)])
        {
            let bank = stretch.line.way().normalize().perp() * f64::from(stretch.half_width(0.5));
            let centre = lifted(stretch.line.bounds().centre() + bank, stretch.levels[0]);
            let voxels = sample.voxels(centre, lod, IVec3::ONE);
            for voxel in voxels.inner().iter().filter(|&voxel| is_water[voxels.id(voxel)]) {
                assert_ne!(
                    voxels.id(voxel - IVec3::Y),
                    0,
                    "{}: water over air near {centre}",
                    sample.name
                );
                for beside in
                    [IVec3::X, IVec3::Z, IVec3::NEG_X, IVec3::NEG_Z].map(|step| voxel + step)
                {
                    let is_lip = is_wet[voxels.id(beside - IVec3::Y)];
                    assert!(
                        voxels.id(beside) != 0 || is_lip,
                        "{}: a wall of water near {centre} at LOD {lod}, over {}",
                        sample.name,
                        sample
                            .materials
                            .get(voxels.ids[voxels.index(beside - IVec3::Y)])
                            .unwrap()
                            .name
                    );
                }
                checked += 1;
            }
        }
        checked
    });
    assert!(checked > 500_000, "{checked}");
}

/// The voxels that no chain of solid ones joins to the sides of the box. Leaves are drawn as a loose
/// scatter around their twigs, so they neither count nor carry anything.
fn floating(sample: &Sample, voxels: &Voxels) -> Vec<IVec3> {
    let is_solid = sample.kinds(crate::material::Material::stops_bodies);
    let mut is_loose: Vec<bool> = voxels.ids.iter().map(|id| is_solid[usize::from(id.0)]).collect();
    let (all, inner) = (VoxelBox::new(IVec3::ZERO, voxels.size), voxels.inner());
    let mut held: Vec<IVec3> = all
        .iter()
        .filter(|&voxel| !inner.contains(voxel) && is_loose[voxels.index(voxel)])
        .collect();
    while let Some(voxel) = held.pop() {
        for near in VoxelBox::new(voxel - 1, voxel + 2).intersection(inner).iter() {
            if std::mem::take(&mut is_loose[voxels.index(near)]) {
                held.push(near);
            }
        }
    }
    inner.iter().filter(|&voxel| is_loose[voxels.index(voxel)]).collect()
}

#[test]
fn nothing_floats_in_villages_woods_or_caves() {
    let places = over_seeds(8, |sample| {
        let (country, parishes) = (&sample.terrain.country, sample.parishes());
        let house = parishes
            .iter()
            .flat_map(|parish| &parish.houses)
            .map(|house| house.grounds().centre())
            .next();
        let outdoors = || parishes.iter().flat_map(|parish| &parish.outdoors);
        let bridge = outdoors().find(|it| matches!(it, village::Outdoors::Bridge(..)));
        let area = Rect::around(sample.home, 150.0);
        let trees = country.flora.obstacles(
            country,
            &mut Ground::new(country, area, 1.0, FINEST_LEVEL),
            area,
            &[],
        );
        let caves = country.caves.as_ref().unwrap().touching(&country.survey, area.grown(2500.0));
        let on_ground = house
            .into_iter()
            .chain(outdoors().next().into_iter().chain(bridge).map(|it| it.bounds().centre()));
        let on_ground = on_ground
            .chain(trees.first().map(|(tree, _)| tree.place))
            .map(|place| sample.on_ground(place) + DVec3::Y * 4.0);
        let in_caves =
            caves.first().into_iter().flat_map(|cave| [cave.joints[1].0, cave.joints[6].0]);
        let check = |centre: DVec3| {
            let loose = floating(sample, &sample.voxels(centre, 0, IVec3::splat(2)));
            assert!(
                loose.is_empty(),
                "{}: {} voxels around {centre}, as {}",
                sample.name,
                loose.len(),
                loose[0]
            );
        };
        on_ground.chain(in_caves).map(check).count()
    });
    assert!(places > 25, "{places}");
}

/// A column asks only for what is near it. Had it missed a stretch, a road or a branch, that would end at
/// its border.
#[test]
fn a_column_finds_all_that_a_far_wider_search_does() {
    let pieces = over_seeds(4, |sample| {
        let country = &sample.terrain.country;
        let village = sample.parishes().iter().find_map(|parish| parish.middle);
        let river = sample.reaches(2500.0).first().map(|reach| reach[5].line.0);
        let mut count = 0;
        for (middle, width) in
            village.into_iter().chain(river).flat_map(|middle| [(middle, 0.125), (middle, 1.0)])
        {
            let (wide, side) = (Rect::around(middle, 80.0), f64::from(32.0 * width));
            let (everything, mut ground) = (
                country.pieces(wide, width, FINEST_LEVEL),
                Ground::new(country, wide, width, FINEST_LEVEL),
            );
            for cell in Rect::around(middle, 14.0).cells(side).iter() {
                let area = Rect::spanning(cell.as_dvec2() * side, (cell + 1).as_dvec2() * side);
                let expected: Vec<_> = everything
                    .iter()
                    .filter(|piece| piece.footprint().overlaps(area.grown(width)))
                    .collect();
                let found = country.pieces(area, width, FINEST_LEVEL);
                let outline =
                    |piece: &Piece| (piece.origin, piece.min, piece.max, piece.paint.tones);
                assert!(
                    found.iter().map(outline).eq(expected.into_iter().map(outline)),
                    "{} at {area:?}",
                    sample.name
                );
                let mut own = Ground::new(country, area, width, FINEST_LEVEL);
                for corner in [area.min, area.max] {
                    let [own, wide] = [own.spot(corner), ground.spot(corner)]
                        .map(|spot| (spot.height, spot.top, spot.pool.map(|pool| pool.level)));
                    assert_eq!(own, wide, "{} at {corner}", sample.name);
                }
                count += found.len();
            }
        }
        count
    });
    assert!(pieces > 10_000, "{pieces}");
}

#[test]
fn coarse_ground_and_heights_stay_near_the_fine_ground() {
    over_seeds(3, |sample| {
        let (terrain, spacing) = (&sample.terrain, 1024);
        let first = (sample.home * 8.0).as_ivec2() / spacing;
        let columns: Vec<IVec2> =
            Area::around(first, 2).iter().map(|cell| cell * spacing).collect();
        let height = |column: IVec2, level: u8| {
            let (key, within) = (
                TileKey { level, position: column >> (5 + level) },
                (column >> i32::from(level)) & 31,
            );
            terrain.height_tile(key)[(within.x + 32 * within.y) as usize].ground / 8.0
        };
        let is_ground = sample.kinds(|it| it.render_type != RenderType::CutOut);
        for level in 0..=7 {
            let width = terrain.width(level);
            let mut errors: Vec<f32> = columns
                .iter()
                .map(|&column| (height(column, level) - height(column, 0)).abs())
                .collect();
            errors.sort_by(f32::total_cmp);
            assert!(
                errors[errors.len() / 2] < 0.1 + 0.15 * width,
                "{} level {level}: {errors:?}",
                sample.name
            );
        }
        for lod in 0..=terrain.voxel_size.max_lod() {
            let is_solid = |column: IVec2, metres: f32| {
                let voxel = IVec3::new(column.x, (8.0 * metres).floor() as i32, column.y);
                is_ground[usize::from(
                    terrain.chunk(ChunkKey::containing(voxel, lod)).get(voxel >> lod).0,
                )]
            };
            let slack = 0.3 + 1.5 * terrain.width(lod);
            let agrees = |&&column: &&IVec2| {
                let ground = height(column, 0).max(terrain.country.survey.sea());
                is_solid(column, ground - slack) && !is_solid(column, ground + slack)
            };
            // Trunks, stones and cliffs account for the rest.
            let agreeing = columns.iter().filter(agrees).count();
            assert!(agreeing >= 20, "{} LOD {lod}: {agreeing} of 25", sample.name);
        }
        0
    });
}

#[test]
fn waterlines_lead_to_the_rivers_at_every_level() {
    let followed = over_seeds(2, |sample| {
        let stretches = sample.reaches(4000.0).concat();
        let widest = stretches.iter().filter(|stretch| !stretch.is_still);
        let widest = widest.max_by(|a, b| a.half_widths[0].total_cmp(&b.half_widths[0])).unwrap();
        let mut followed = 0;
        for level in 7..=11 {
            let spacing = f64::from(sample.terrain.width(level));
            let position = (widest.line.0 / spacing / f64::from(TILE_SIZE)).floor().as_ivec2();
            let key = TileKey { level, position };
            let near = Rect::around(widest.line.0, 36.0 * spacing as f32);
            let stretches = sample.terrain.country.survey.stretches(near);
            let tile = sample.terrain.height_tile(key);
            for (index, line) in tile.iter().map(|it| it.waterline).enumerate() {
                let way = IVec2::from(line.offset.map(i32::from)).as_dvec2() / 64.0 * spacing;
                let end = key.column(index).as_dvec2() / 8.0 + way;
                // Straightening moves a river by less than a sample.
                let is_at = |stretch: &Stretch| {
                    let (share, distance) = stretch.line.nearest(end);
                    distance < stretch.half_width(share) + 0.8 * spacing as f32
                };
                assert!(
                    line == Waterline::NONE || stretches.iter().any(is_at),
                    "{} {end}",
                    sample.name
                );
                followed += usize::from(line != Waterline::NONE);
            }
            assert!(tile.iter().any(|it| it.waterline.distance() < 1.0), "{} {level}", sample.name);
        }
        followed
    });
    assert!(followed > 2000, "{followed}");
}

#[test]
fn every_road_is_found_from_each_place_on_it() {
    let roads = over_seeds(6, |sample| {
        let roads = sample.parishes().iter().flat_map(|it| it.roads.clone()).collect::<Vec<_>>();
        for line in roads.iter().map(|road| road.line) {
            let found = sample.terrain.country.roads(Rect::around(line.1, 0.0));
            assert!(found.iter().any(|it| it.line.1 == line.1), "{} at {}", sample.name, line.1);
        }
        roads.len()
    });
    assert!(roads > 5000, "{roads}");
}
