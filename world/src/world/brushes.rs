//! Brushes that work on what is there already: they recolour it, or smooth it.

use glam::{DVec3, IVec3};

use super::World;
use super::edit::{check_material, row_mut};
use super::neighbourhood::{Neighbourhood, SolidCounts};
use super::sphere::Sphere;
use crate::chunk::Chunk;
use crate::coords::{ChunkKey, VoxelBox};
use crate::derived::EditedChunks;
use crate::error::{Error, Result};
use crate::material::{MaterialId, MaterialTable, RenderType};

/// In voxels. Smoothing takes up to six bytes for each voxel of the sphere's box: 200 MB at this
/// radius.
const MAX_SMOOTHING_RADIUS: f64 = 160.0;

/// Smoothing looks this share of its radius to each side of a voxel.
const REACH_OF_RADIUS: f64 = 0.25;

impl World {
    /// Turns the solid voxels of a sphere into `material`, and leaves air, water and plants as they
    /// are. The sphere counts in voxels. See [`World::fill`].
    pub fn recolour_sphere(
        &self,
        centre: DVec3,
        radius: f64,
        material: MaterialId,
    ) -> Result<VoxelBox> {
        let sphere = Sphere::new(centre, radius, self.voxel_size())?;
        if material == MaterialId::AIR {
            return Err(Error::Invalid("air is no colour: dig with `World::fill_sphere`".into()));
        }
        let editing = self.start_edit(sphere.bounds())?.only_where(|part| sphere.reaches(part));
        check_material(material, &self.materials())?;
        let kinds = Kinds::of(&self.materials());
        editing.apply(|part, chunk| match chunk.uniform() {
            Some(all) if all == material || !kinds.is_solid(all) => {}
            Some(_) if sphere.covers(ChunkKey::containing(part.min, 0).bounds()) => {
                *chunk = Chunk::filled(material);
            }
            _ => {
                let voxels = chunk.voxels_mut();
                for row in sphere.rows(part) {
                    let row = row_mut(voxels, row).iter_mut();
                    row.filter(|id| kinds.is_solid(**id)).for_each(|id| *id = material);
                }
            }
        })
    }

    /// Rounds off the bumps and fills the dents in a sphere, which counts in voxels and has a radius
    /// of at most 160. See [`World::fill`].
    ///
    /// It evens out what is smaller than about half of the radius, and less towards the sphere's
    /// surface. Flat ground, floors and walls stay, however thin. A dent takes the material beside it.
    ///
    /// ```
    /// use farvox_world::glam::{DVec3, IVec3};
    /// use farvox_world::{Preset, VoxelBox, World};
    ///
    /// let world = World::generate(&Preset::load("flat")?, 0)?;
    /// let bump = VoxelBox::new(IVec3::ZERO, IVec3::splat(2));
    /// world.fill(bump, world.material("stone")?)?;
    /// assert_eq!(world.smooth_sphere(DVec3::ZERO, 12.0)?, bump);
    /// # Ok::<(), farvox_world::Error>(())
    /// ```
    pub fn smooth_sphere(&self, centre: DVec3, radius: f64) -> Result<VoxelBox> {
        let sphere = Sphere::new(centre, radius, self.voxel_size())?;
        if radius > MAX_SMOOTHING_RADIUS {
            let metres = self.voxel_size().metres();
            return Err(Error::Invalid(format!(
                "a radius of {radius} voxels is too large to smooth: the limit is \
                 {MAX_SMOOTHING_RADIUS} voxels, or {} m. Smooth it in parts",
                MAX_SMOOTHING_RADIUS * metres
            )));
        }
        let bounds = sphere.bounds();
        let editing = self.start_edit(bounds)?.only_where(|part| sphere.reaches(part));
        let materials = self.materials();
        let (kinds, edited) =
            (Kinds::of(&materials), EditedChunks::new(&*self.store, &self.terrain, &materials));
        // No voxel looks more than one past the sphere's box.
        let region = VoxelBox::new(bounds.min - 1, bounds.max + 1);
        let before = Neighbourhood::read(region, |key| edited.chunk(key))?;
        let counts = SolidCounts::new(&before, |id| kinds.is_solid(id));
        let max_reach = ((radius * REACH_OF_RADIUS) as i32).max(1);
        let smoother = Smoother { sphere, max_reach, kinds, before, counts };
        editing.apply(|part, chunk| smoother.smooth(part, chunk))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Air,
    Water,
    /// Whatever else a walker passes through, such as a carpet or a torch.
    Plant,
    Solid,
}

/// The kind of each material, by its id.
struct Kinds(Vec<Kind>);

impl Kinds {
    fn of(materials: &MaterialTable) -> Self {
        let kinds = materials.iter().map(|(id, material)| match material.render_type {
            _ if id == MaterialId::AIR => Kind::Air,
            RenderType::Water => Kind::Water,
            _ if material.stops_bodies() => Kind::Solid,
            _ => Kind::Plant,
        });
        Self(kinds.collect())
    }

    fn get(&self, id: MaterialId) -> Kind {
        self.0.get(usize::from(id.0)).copied().unwrap_or(Kind::Air)
    }

    fn is_solid(&self, id: MaterialId) -> bool {
        self.get(id) == Kind::Solid
    }
}

/// A majority filter: a voxel becomes solid if most of the cube around it is. On either side of a
/// plane the majority is on that side, so flat ground stays where it is.
struct Smoother {
    sphere: Sphere,
    /// From a voxel to the sides of its cube, where the sphere's surface is no nearer.
    max_reach: i32,
    kinds: Kinds,
    before: Neighbourhood,
    counts: SolidCounts,
}

impl Smoother {
    fn smooth(&self, part: VoxelBox, chunk: &mut Chunk) {
        if self.stays(part, || chunk.uniform() == Some(MaterialId::AIR)) {
            return;
        }
        for row in self.sphere.rows(part) {
            let voxels = || (row.min.x..row.max.x).map(|x| row.min.with_x(x));
            if self.stays(row, || voxels().all(|voxel| chunk.get(voxel) == MaterialId::AIR)) {
                continue;
            }
            for voxel in voxels() {
                if let Some(material) = self.replacement(voxel, chunk.get(voxel)) {
                    chunk.set(voxel, material);
                }
            }
        }
    }

    /// Whether no voxel of `part` can change, as most cannot: it is below every dent within reach, or
    /// above every bump.
    fn stays(&self, part: VoxelBox, is_air: impl FnOnce() -> bool) -> bool {
        let level = IVec3::new(self.max_reach, 0, self.max_reach);
        let [beside, above] = [level, IVec3::splat(self.max_reach)].map(|reach| {
            VoxelBox::new(part.min - level, part.max + reach).intersection(self.before.region())
        });
        u64::from(self.counts.within(beside)) == beside.volume()
            || (self.counts.within(above) == 0 && is_air())
    }

    /// The cube shrinks towards the sphere's surface, so that the brush leaves no seam there.
    fn reach(&self, voxel: IVec3) -> i32 {
        (self.sphere.depth(voxel) as i32).clamp(1, self.max_reach)
    }

    fn ends_solid(&self, voxel: IVec3) -> bool {
        let reach = self.reach(voxel);
        let side = 2 * reach as u32 + 1;
        let in_cube = self.counts.around(voxel, IVec3::splat(reach));
        // A thin floor or wall is a minority of any cube, but fills one slice through its middle.
        let sheet = (3 * side * side).div_ceil(4);
        let is_in_sheet = |&axis: &IVec3| self.counts.around(voxel, (1 - axis) * reach) >= sheet;
        2 * in_cube > side * side * side
            || (in_cube >= sheet && IVec3::AXES.iter().any(is_in_sheet))
    }

    fn replacement(&self, voxel: IVec3, old: MaterialId) -> Option<MaterialId> {
        match (self.kinds.get(old), self.ends_solid(voxel)) {
            (Kind::Solid, true) | (Kind::Air | Kind::Water, false) => None,
            (_, true) => self.beside(voxel, &[IVec3::NEG_Y, IVec3::Y], |kind| kind == Kind::Solid),
            (Kind::Solid, false) => Some(self.emptied(voxel)),
            (Kind::Plant, false) => self.loses_its_ground(voxel).then(|| self.emptied(voxel)),
        }
    }

    /// What a bump gives way to: the water that it stood in, or else air.
    fn emptied(&self, voxel: IVec3) -> MaterialId {
        let open = self.beside(voxel, &[IVec3::Y], |kind| matches!(kind, Kind::Air | Kind::Water));
        open.unwrap_or(MaterialId::AIR)
    }

    fn loses_its_ground(&self, plant: IVec3) -> bool {
        let below = (1..).map(|drop| plant - IVec3::Y * drop);
        let mut below = below.take_while(|&voxel| self.sphere.depth(voxel) >= 0.0);
        let kind = |voxel| self.kinds.get(self.before.get(voxel));
        let ground = below.find(|&voxel| kind(voxel) != Kind::Plant);
        ground.is_some_and(|ground| kind(ground) == Kind::Solid && !self.ends_solid(ground))
    }

    /// The nearest material of a `wanted` kind at the height of `voxel`, so that layers of soil and
    /// water go on level. Failing that, the nearest in `other` directions.
    fn beside(
        &self,
        voxel: IVec3,
        other: &[IVec3],
        wanted: impl Fn(Kind) -> bool,
    ) -> Option<MaterialId> {
        let reach = self.reach(voxel);
        let nearest = |directions: &[IVec3]| {
            let steps = (1..=reach).flat_map(|far| directions.iter().map(move |&way| way * far));
            steps.map(|step| self.before.get(voxel + step)).find(|&id| wanted(self.kinds.get(id)))
        };
        nearest(&[IVec3::NEG_X, IVec3::X, IVec3::NEG_Z, IVec3::Z]).or_else(|| nearest(other))
    }
}
