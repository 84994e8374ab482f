//! Any sequence of edits, undos, evictions, saves and reopenings matches a plain map of voxels.

use std::collections::HashSet;
use std::path::PathBuf;

use farvox_world::glam::{IVec2, IVec3};
use farvox_world::{Chunk, ChunkKey, MaterialId, Preset, VoxelBox, World};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rustc_hash::FxHashMap;
use tempfile::TempDir;

use crate::worlds::{assert_same_at_every_level, height_at, noise};

const MATERIALS: [&str; 6] = ["air", "air", "stone", "brick", "water", "red-flower"];

#[derive(Clone, Debug)]
enum Action {
    Fill(VoxelBox, usize),
    Sphere(IVec3, f64, usize),
    Speckle(VoxelBox, usize),
    /// Paints the terrain's own voxels back.
    Restore(VoxelBox),
    Import(VoxelBox, usize),
    Undo,
    Redo,
    Evict,
    Save,
    /// Without saving first.
    Reopen,
}

/// Positions are counted from the ground at the origin, where chunks of every level meet.
fn action() -> impl Strategy<Value = Action> {
    let point = || [-20..12, -20..12, -20..12].prop_map(IVec3::from);
    let region = move || {
        (point(), [0..20, 0..20, 0..20])
            .prop_map(|(min, size)| VoxelBox::new(min, min + IVec3::from(size)))
    };
    let material = || 0..MATERIALS.len();
    prop_oneof![
        4 => (region(), material()).prop_map(|(region, material)| Action::Fill(region, material)),
        2 => (point(), 0.0..11.0, material()).prop_map(|(at, r, material)| Action::Sphere(at, r, material)),
        1 => (region(), material()).prop_map(|(region, material)| Action::Speckle(region, material)),
        1 => region().prop_map(|region| Action::Restore(VoxelBox::new(region.min - 9, region.max))),
        1 => (region(), material()).prop_map(|(region, material)| Action::Import(region, material)),
        4 => Just(Action::Undo),
        2 => Just(Action::Redo),
        2 => Just(Action::Evict),
        2 => Just(Action::Save),
        1 => Just(Action::Reopen),
    ]
}

/// The voxels that differ from the terrain.
type Voxels = FxHashMap<IVec3, MaterialId>;

struct Model {
    terrain: World,
    now: Voxels,
    saved: Voxels,
    earlier: Vec<Voxels>,
    later: Vec<Voxels>,
    is_edited: bool,
}

impl Model {
    fn natural(&self, voxel: IVec3) -> MaterialId {
        self.terrain.voxel(voxel).unwrap()
    }

    fn paint(&mut self, region: VoxelBox, brush: impl Fn(IVec3) -> Option<MaterialId>) -> VoxelBox {
        let mut next = self.now.clone();
        for (voxel, material) in region.iter().filter_map(|voxel| Some((voxel, brush(voxel)?))) {
            if material == self.natural(voxel) {
                next.remove(&voxel)
            } else {
                next.insert(voxel, material)
            };
        }
        if next == self.now {
            return VoxelBox::EMPTY;
        }
        self.earlier.push(self.now.clone());
        self.later.clear();
        self.go_to(next)
    }

    fn go_to(&mut self, next: Voxels) -> VoxelBox {
        let voxels = self.now.keys().chain(next.keys());
        let changed = voxels.filter(|voxel| self.now.get(voxel) != next.get(voxel));
        let changed = changed.copied().map(VoxelBox::cell).fold(VoxelBox::EMPTY, VoxelBox::union);
        (self.now, self.is_edited) = (next, true);
        changed
    }

    fn save(&mut self) {
        (self.saved, self.is_edited) = (self.now.clone(), false);
    }

    fn forget_history(&mut self) {
        (self.earlier, self.later) = (Vec::new(), Vec::new());
    }
}

fn generate() -> World {
    World::generate(&Preset::load("default").unwrap(), 5).unwrap()
}

struct Trial {
    world: World,
    model: Model,
    path: PathBuf,
    origin: IVec3,
}

impl Trial {
    fn perform(self, action: &Action) -> Self {
        let Self { mut world, mut model, path, origin } = self;
        let place = |region: VoxelBox| VoxelBox::new(region.min + origin, region.max + origin);
        let ids = MATERIALS.map(|name| world.material(name).unwrap());
        match *action {
            Action::Fill(region, material) => assert_eq!(
                world.fill(place(region), ids[material]).unwrap(),
                model.paint(place(region), |_| Some(ids[material]))
            ),
            Action::Sphere(centre, radius, material) => {
                let around = place(VoxelBox::new(centre - 12, centre + 12));
                let centre = (centre + origin).as_dvec3() + 0.25;
                let brush = |voxel: IVec3| {
                    ((voxel.as_dvec3() + 0.5).distance(centre) <= radius).then_some(ids[material])
                };
                assert_eq!(
                    world.fill_sphere(centre, radius, ids[material]).unwrap(),
                    model.paint(around, brush)
                );
            }
            Action::Speckle(region, material) => {
                let brush = |voxel| noise(voxel, 0).is_multiple_of(9).then_some(ids[material]);
                assert_eq!(
                    world.paint(place(region), brush).unwrap(),
                    model.paint(place(region), brush)
                );
            }
            Action::Restore(region) => {
                let edited = model.now.keys().map(|&voxel| (voxel, model.natural(voxel)));
                let natural: Voxels = edited.collect();
                let brush = |voxel| natural.get(&voxel).copied();
                assert_eq!(
                    world.paint(place(region), brush).unwrap(),
                    model.paint(place(region), brush)
                );
            }
            Action::Import(region, material) => {
                let (region, material) = (place(region), ids[material]);
                let merged = world.import(|sink| {
                    region.chunks(0).try_for_each(|key| {
                        let mut chunk = Chunk::AIR;
                        region
                            .intersection(key.bounds())
                            .iter()
                            .for_each(|voxel| chunk.set(voxel, material));
                        sink.merge(key.position, chunk)
                    })
                });
                merged.unwrap();
                let was_edited = model.is_edited;
                model.paint(region, |_| (material != MaterialId::AIR).then_some(material));
                model.forget_history();
                if world.path().is_some() { model.save() } else { model.is_edited = was_edited }
            }
            Action::Undo => {
                let earlier = model.earlier.pop().inspect(|_| model.later.push(model.now.clone()));
                assert_eq!(world.undo().unwrap(), earlier.map(|voxels| model.go_to(voxels)));
            }
            Action::Redo => {
                let later = model.later.pop().inspect(|_| model.earlier.push(model.now.clone()));
                assert_eq!(world.redo().unwrap(), later.map(|voxels| model.go_to(voxels)));
            }
            Action::Evict => world.evict().unwrap(),
            Action::Save => {
                if world.path().is_some() { world.save() } else { world.save_as(&path) }.unwrap();
                model.save();
            }
            Action::Reopen => {
                drop(world);
                world = if path.exists() { World::open(&path).unwrap() } else { generate() };
                (model.now, model.is_edited) = (model.saved.clone(), false);
                model.forget_history();
            }
        }
        Self { world, model, path, origin }
    }

    fn arena(&self) -> VoxelBox {
        VoxelBox::new(self.origin - 32, self.origin + 32)
    }

    fn assert_voxels_match(&self) {
        let Self { world, model, .. } = self;
        let natural = self.arena().chunks(0).map(|key| (key, model.terrain.chunk(key).unwrap()));
        let mut expected: FxHashMap<ChunkKey, Chunk> = natural.collect();
        for (&voxel, &material) in &model.now {
            expected.get_mut(&ChunkKey::containing(voxel, 0)).unwrap().set(voxel, material);
        }
        for (key, chunk) in expected {
            assert_eq!(world.chunk(key).unwrap(), chunk, "{key:?}");
        }
        let differing = model.now.keys().map(|&voxel| ChunkKey::containing(voxel, 0));
        assert_eq!(
            HashSet::from_iter(world.stored_chunks().unwrap()),
            differing.collect::<HashSet<_>>()
        );
        assert_eq!(world.has_unsaved_edits(), model.is_edited);
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 40,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        max_shrink_iters: 100,
        ..Config::default()
    })]

    #[test]
    fn any_sequence_matches_the_model(actions in prop::collection::vec(action(), 1..32)) {
        let folder = TempDir::new().unwrap();
        let terrain = generate();
        let origin = IVec3::Y * height_at(&terrain, IVec2::ZERO, 0).ground as i32;
        let (now, saved, earlier, later) = Default::default();
        let model = Model { terrain, now, saved, earlier, later, is_edited: false };
        let mut trial = Trial { world: generate(), model, path: folder.path().join("w.fvw"), origin };
        for action in &actions {
            trial = trial.perform(action);
            trial.assert_voxels_match();
        }

        // The coarse chunks and heights do not depend on the way there either.
        let (arena, Model { terrain, now, .. }) = (trial.arena(), &trial.model);
        terrain.paint(arena, |voxel| now.get(&voxel).copied()).unwrap();
        assert_same_at_every_level(&trial.world, terrain, VoxelBox::new(arena.min, arena.max + 32 * IVec3::Y));
        if trial.path.exists() {
            prop_assert!(World::check(&trial.path).unwrap().damage.is_empty());
        }
    }
}
