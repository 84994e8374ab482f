//! A preset's rules for what the ground is made of, and for the small plants on it.

use glam::{IVec2, IVec3};

use super::paint::Paint;
use super::recipe::{Finish, Recipe};
use super::site::{Habitat, Site};
use super::speckle::Speckle;
use crate::error::Result;
use crate::material::{Material, MaterialId};
use crate::terrain::generator::maths::{direction, floor, lerp, round};
use crate::terrain::generator::preset::Palette;
use crate::terrain::generator::random::Random;

/// Rivers flow in one of this many directions, each a material of its own, at this many metres a second.
pub const FLOW_DIRECTIONS: usize = 12;
const FLOW_SPEED: f64 = 0.9;

pub struct Surface {
    habitat: Habitat,
    pub finish: Finish,
    pub top: Paint,
    pub under: Paint,
    /// The plants that grow on it, by their index.
    plants: Vec<usize>,
}

struct PlantRule {
    habitat: Habitat,
    share: f32,
    heights: Option<[f32; 2]>,
    stem: Paint,
    head: Paint,
}

/// What grows in one column.
#[derive(Clone, Copy)]
pub struct Blade {
    /// In metres. With 0 it only colours the ground, as moss and fallen leaves do.
    pub height: f32,
    pub stem: MaterialId,
    pub head: MaterialId,
    /// The speck that it and its shadow make from afar.
    pub shadow: MaterialId,
}

pub struct Waters {
    pub sea: MaterialId,
    pub still: MaterialId,
    pub flowing: [MaterialId; FLOW_DIRECTIONS],
    pub foam: Paint,
}

pub struct Covers {
    /// The last is bare rock, which suits any place.
    surfaces: Vec<Surface>,
    plants: Vec<PlantRule>,
    beds: Vec<Paint>,
    pub bed_height: f32,
    pub waters: Waters,
    pub trail: Option<(Habitat, Paint)>,
    pub speckle: Speckle,
}

impl Covers {
    pub fn new(recipe: &Recipe, palette: &mut Palette<'_>, random: Random) -> Result<Self> {
        let beds: Vec<Paint> = recipe
            .ground
            .beds
            .iter()
            .map(|name| Paint::new(palette, name))
            .collect::<Result<_>>()?;
        let mut surfaces = Vec::new();
        for rule in recipe.surface.iter() {
            let top = Paint::new(palette, &rule.material)?;
            let under = rule.under.as_ref().map_or(Ok(top), |name| Paint::new(palette, name))?;
            let grows_here = |&plant: &usize| recipe.plant[plant].on.contains(&rule.material);
            let plants = (0..recipe.plant.len()).filter(grows_here).collect();
            surfaces.push(Surface {
                habitat: rule.habitat,
                finish: rule.finish,
                top,
                under,
                plants,
            });
        }
        let (top, under) = (beds[0], beds[0]);
        surfaces.push(Surface {
            habitat: Habitat::default(),
            finish: Finish::Ledges,
            top,
            under,
            plants: Vec::new(),
        });

        let mut plants = Vec::new();
        for rule in recipe.plant.iter() {
            if let Some(stray) = rule
                .on
                .iter()
                .find(|name| recipe.surface.iter().all(|surface| surface.material != **name))
            {
                return Err(palette
                    .mistake(stray.span(), format!("no [[surface]] has the material {stray}")));
            }
            let paint = if rule.height.is_some() { Paint::foliage } else { Paint::new };
            let stem = paint(palette, &rule.material)?;
            let head = rule.head.as_ref().map_or(Ok(stem), |name| paint(palette, name))?;
            let heights = rule.height.map(|range| [range.0.0, range.1.0]);
            plants.push(PlantRule {
                habitat: rule.habitat,
                share: rule.cover.0,
                heights,
                stem,
                head,
            });
        }
        let trail = recipe.trails.as_ref().map(|trails| {
            Paint::new(palette, &trails.material).map(|paint| (trails.habitat, paint))
        });
        Ok(Self {
            surfaces,
            plants,
            beds,
            bed_height: recipe.ground.bed_height.0,
            waters: Waters::new(recipe, palette)?,
            trail: trail.transpose()?,
            speckle: Speckle::new(random),
        })
    }

    /// The first `[[surface]]` that fits the site.
    #[inline]
    pub fn surface(&self, site: &Site) -> &Surface {
        let bare = self.surfaces.len() - 1;
        &self.surfaces[self.surfaces[..bare]
            .iter()
            .position(|surface| site.is_in(&surface.habitat))
            .unwrap_or(bare)]
    }

    /// The material of all that lies too deep to be seen.
    pub fn deep_rock(&self) -> MaterialId {
        self.beds[0].tones[1]
    }

    pub fn first_bed(&self) -> Paint {
        self.beds[0]
    }

    /// The rock at a height that is counted in beds. `joint`, from -1 to 1, tells one block from the next.
    #[inline]
    pub fn rock(&self, beds: f32, joint: f32) -> MaterialId {
        let bed = floor(beds);
        // A few beds in a row are of one material.
        let kind = self.speckle.other(1).bits(IVec3::Y * bed.div_euclid(3)) >> 16;
        let shade = 1.3 * self.speckle.other(2).unit(IVec3::Y * floor(2.0 * beds)) - 0.65;
        self.beds[kind as usize % self.beds.len()].tone(shade + 0.45 * joint)
    }

    /// What grows at a speck. `lushness`, from -1 to 1, gathers plants into tufts and drifts.
    #[inline]
    pub fn blade(
        &self,
        surface: &Surface,
        site: &Site,
        speck: IVec2,
        lushness: f32,
    ) -> Option<Blade> {
        let thickness = (1.0 + 1.3 * lushness).max(0.0);
        let mut roll = self.speckle.other(3).unit(speck.extend(0));
        let mut suited = surface
            .plants
            .iter()
            .map(|&plant| &self.plants[plant])
            .filter(|plant| site.is_in(&plant.habitat));
        let plant = suited.find(|plant| {
            roll -= plant.share * thickness;
            roll < 0.0
        })?;
        let vigour = self.speckle.other(4).unit(speck.extend(0));
        let height = plant
            .heights
            .map_or(0.0, |[low, high]| lerp(low, high, vigour * (0.6 + 0.4 * lushness)));
        let shade = 1.6 * vigour - 0.8;
        Some(Blade {
            height,
            stem: plant.stem.tone(shade - 0.2),
            head: plant.head.tone(shade + 0.3),
            shadow: surface.top.tone(shade - 0.5),
        })
    }
}

impl Waters {
    fn new(recipe: &Recipe, palette: &mut Palette<'_>) -> Result<Self> {
        let sea = palette.id(&recipe.ground.sea)?;
        let (still, base) = palette
            .material(recipe.water.as_ref().map_or(&recipe.ground.sea, |water| &water.material))?;
        let mut flowing = [still; FLOW_DIRECTIONS];
        for (number, id) in (0..).zip(&mut flowing) {
            let velocity = direction(number as f32 / FLOW_DIRECTIONS as f32) * FLOW_SPEED;
            let flow = velocity.as_vec2().to_array().map(|speed| round(16.0 * speed) as f32 / 16.0);
            let name = format!("{}-flow-{}", base.name.replace('#', "colour-"), number + 1);
            *id = palette.add(Material { name, flow, ..base.clone() })?;
        }
        palette.add(Material {
            name: "foam".to_owned(),
            passable: true,
            roughness: 0.5,
            ..Material::plain([228, 236, 236])
        })?;
        Ok(Self { sea, still, flowing, foam: Paint::built_in(palette, "foam")? })
    }
}
