//! Tests that need to know where the generator has put things.

use glam::IVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::*;
use crate::coords::METRE_MAX_LOD;
use crate::material::Shape;

struct Explorer {
    generator: Generator,
    materials: MaterialTable,
    chunks: FxHashMap<ChunkKey, Chunk>,
}

impl Explorer {
    fn new(preset: &str) -> Self {
        let mut materials = MaterialTable::built_in();
        let generator = Generator::new(&Preset::load(preset).unwrap(), 5, &mut materials).unwrap();
        Self { generator, materials, chunks: FxHashMap::default() }
    }

    fn landscape(&self) -> &Landscape {
        self.generator.landscape.as_ref().unwrap()
    }

    fn voxel(&mut self, voxel: IVec3) -> MaterialId {
        let key = ChunkKey::containing(voxel, 0);
        self.chunks.entry(key).or_insert_with(|| self.generator.chunk(key)).get(voxel)
    }

    fn blocks(&mut self, voxel: IVec3) -> bool {
        let id = self.voxel(voxel);
        id != MaterialId::AIR && self.materials.get(id).unwrap().shape != Shape::Cross
    }

    fn landing(&mut self, mut feet: IVec3) -> IVec3 {
        while !self.blocks(feet - IVec3::Y) {
            feet.y -= 1;
        }
        feet
    }

    /// Whether someone two voxels tall can get near `goal` and back, by steps of one voxel.
    fn can_walk(&mut self, start: IVec3, goal: IVec3) -> bool {
        let start = self.landing(start);
        let (mut seen, mut open) = (FxHashSet::default(), vec![start]);
        while let Some(feet) = open.pop() {
            if (feet - goal).abs().max_element() <= 3 {
                return true;
            }
            for side in [IVec3::X, IVec3::NEG_X, IVec3::Z, IVec3::NEG_Z] {
                for next in [-1, 0, 1].map(|rise| feet + side + IVec3::Y * rise) {
                    // Above ground, stay by the mouth.
                    let ground = || self.landscape().site(next.xz().as_dvec2()).height;
                    if seen.contains(&next)
                        || (next - start).abs().max_element() > 50 && next.y as f32 > ground() - 4.0
                    {
                        continue;
                    }
                    let is_room = (0..2).all(|up| !self.blocks(next + IVec3::Y * up));
                    if is_room && self.blocks(next - IVec3::Y) && seen.insert(next) {
                        open.push(next);
                    }
                }
            }
        }
        false
    }
}

#[test]
fn caverns_can_be_reached_on_foot_from_outside() {
    for preset in ["default", "caves"] {
        let mut explorer = Explorer::new(preset);
        let landscape = explorer.landscape();
        let all = landscape.caves.as_ref().unwrap();
        let caves = all.touching(landscape, Area::around(IVec2::ZERO, 20_000));
        let caves: Vec<_> = caves.filter(|cave| !cave.caverns.is_empty()).take(20).collect();
        let lost = caves.iter().filter(|cave| {
            let goal = explorer.landing(cave.caverns[0].1.position.as_ivec3());
            !explorer.can_walk(cave.entrance.position.as_ivec3(), goal)
        });
        let lost: Vec<_> = lost.map(|cave| (cave.entrance, cave.caverns[0].1.position)).collect();
        assert!(caves.len() == 20 && lost.len() <= 1, "{preset}: {lost:?}");
    }
}

#[test]
fn nothing_is_cut_off_by_the_shortcuts_for_plain_rock_and_air() {
    let explorer = Explorer::new("caves");
    let middle = explorer.generator.viewpoint().unwrap().look_at.as_ivec3();
    let reach = IVec3::new(60, 400, 60);
    for key in (0..=METRE_MAX_LOD)
        .flat_map(|lod| VoxelBox::new(middle - reach, middle + reach).chunks(lod))
    {
        let column = Column::new(explorer.landscape(), key.lod, key.position.xz());
        assert_eq!(
            explorer.generator.chunk(key),
            column.chunk(explorer.landscape(), key),
            "{key:?}"
        );
    }
}

/// A tree or house that lost a part at a chunk's border would leave the rest hanging.
#[test]
fn trees_houses_and_cliffs_hang_together_across_chunks() {
    for preset in ["town", "islands", "canyon"] {
        let mut explorer = Explorer::new(preset);
        let place = explorer.generator.viewpoint().unwrap().position.xz();
        let ground = explorer.landscape().site(place).height;
        let middle = area::lifted(place, ground).as_ivec3();
        let region =
            VoxelBox::new(middle - IVec3::new(64, 24, 64), middle + IVec3::new(64, 40, 64));
        let mut loose: FxHashSet<_> =
            region.iter().filter(|&voxel| explorer.voxel(voxel) != MaterialId::AIR).collect();
        // What leaves the region is taken to be held from outside.
        let inner = VoxelBox::new(region.min + 1, region.max - 1);
        let mut open: Vec<_> = loose.extract_if(|&voxel| !inner.contains(voxel)).collect();
        while let Some(voxel) = open.pop() {
            let beside = IVec3::AXES.into_iter().flat_map(|axis| [voxel + axis, voxel - axis]);
            open.extend(beside.filter(|voxel| loose.remove(voxel)));
        }
        assert!(
            loose.is_empty(),
            "{preset}: {} voxels hang, such as {:?}",
            loose.len(),
            loose.iter().next()
        );
    }
}

#[test]
fn a_point_has_the_same_height_whatever_shares_its_lanes() {
    let explorer = Explorer::new("default");
    let (land, mut random) = (&explorer.landscape().land, Random::new(0));
    let points: Vec<_> = (0..501).map(|_| random.in_square() * 1e5).collect();
    for (site, &point) in land.sites(&points, FINEST_LEVEL).iter().zip(&points) {
        let alone = land.site(point, FINEST_LEVEL);
        assert_eq!((site.height, site.slope), (alone.height, alone.slope));
    }
}
