//! Materials in several tones, and the patterns in which those are laid.

use glam::IVec3;

use super::speckle::Speckle;
use crate::error::Result;
use crate::material::{Material, MaterialId, RenderType, Shape, Textures};
use crate::terrain::generator::preset::Palette;
use crate::terrain::generator::preset::recipe::{MaterialName, named};

/// Each tone's red, green and blue in percent of its material's, from dark and cool to pale and warm.
const TONES: [[u32; 3]; 4] = [[84, 86, 88], [95, 95, 96], [104, 103, 101], [114, 111, 105]];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    Mottled,
    Masonry,
    /// Boards or beams that run along X or Z.
    GrainX,
    GrainZ,
    Upright,
    Tiles,
    /// Pale, with flecks of the first tone.
    Flecked,
}

#[derive(Clone, Copy, Debug)]
pub struct Paint {
    pub tones: [MaterialId; 4],
    pub pattern: Pattern,
}

impl Paint {
    pub const AIR: Self = Self::even(MaterialId::AIR);

    pub const fn even(material: MaterialId) -> Self {
        Self { tones: [material; 4], pattern: Pattern::Mottled }
    }

    /// The tones of a material, which are added to the world as `NAME-1` to `NAME-4`. One that glows
    /// or is clear has only itself.
    pub fn new(palette: &mut Palette<'_>, name: &MaterialName) -> Result<Self> {
        Self::with(palette, name, "", |_| {})
    }

    /// The same for leaves and blades, which the walker goes through. They are `NAME-leaf-1` and so on.
    pub fn foliage(palette: &mut Palette<'_>, name: &MaterialName) -> Result<Self> {
        Self::with(palette, name, "-leaf", |tone| {
            (tone.render_type, tone.textures, tone.passable) =
                (RenderType::CutOut, Textures::default(), true);
        })
    }

    /// The tones of a material that the preset does not name itself.
    pub fn built_in(palette: &mut Palette<'_>, name: &str) -> Result<Self> {
        Self::new(palette, &named(name))
    }

    fn with(
        palette: &mut Palette<'_>,
        name: &MaterialName,
        suffix: &str,
        change: impl Fn(&mut Material),
    ) -> Result<Self> {
        let (id, base) = palette.material(name)?;
        if !matches!(base.render_type, RenderType::Opaque | RenderType::CutOut) {
            return Ok(Self::even(id));
        }
        let mut tones = [id; 4];
        for (number, (id, percent)) in (1..).zip(tones.iter_mut().zip(TONES)) {
            let mut tone = Material {
                name: format!("{}{suffix}-{number}", base.name.replace('#', "colour-")),
                colour: [0, 1, 2]
                    .map(|at| (u32::from(base.colour[at]) * percent[at] / 100).min(255) as u8),
                render_type: RenderType::Opaque,
                shape: Shape::Cube,
                // The pattern is in the voxels. A faint texture only asks the renderer for its grain.
                textures: Textures { all: Some("plaster".to_owned()), ..Textures::default() },
                sway: 0.0,
                ..base.clone()
            };
            change(&mut tone);
            *id = palette.add(tone)?;
        }
        Ok(Self { tones, pattern: Pattern::Mottled })
    }

    pub fn laid(self, pattern: Pattern) -> Self {
        Self { pattern, ..self }
    }

    /// The tone for a `shade` from about -1, the darkest, to 1.
    #[inline]
    pub fn tone(&self, shade: f32) -> MaterialId {
        self.tones[((2.0 + 2.0 * shade) as usize).min(3)]
    }

    /// The tone at a speck.
    #[inline]
    pub fn at(&self, speck: IVec3, speckle: Speckle) -> MaterialId {
        // Things are drawn in eighths of a metre.
        let IVec3 { x, y, z } = speck >> 1;
        let piece = match self.pattern {
            Pattern::Mottled => IVec3::new(x, y, z) >> 1,
            Pattern::Masonry => {
                IVec3::new((x + 5 * (y >> 1)) >> 2, y >> 1, (z + 3 * (y >> 1)) >> 2)
            }
            Pattern::GrainX => IVec3::new(x.wrapping_add((z >> 1).wrapping_mul(7)) >> 4, y, z >> 1),
            Pattern::GrainZ => IVec3::new(x >> 1, y, z.wrapping_add((x >> 1).wrapping_mul(7)) >> 4),
            Pattern::Upright => IVec3::new(x, (y + 3 * ((x ^ z) & 3)) >> 3, z),
            Pattern::Tiles => IVec3::new((x + y) >> 1, y, (z + y) >> 1),
            Pattern::Flecked => IVec3::new(x >> 1, y, z >> 1),
        };
        let roll = speckle.bits(piece) >> 29;
        let tones = match self.pattern {
            Pattern::Mottled => [1, 1, 1, 2, 2, 2, 2, 3],
            Pattern::Flecked => [0, 1, 2, 2, 2, 3, 3, 3],
            _ => [0, 0, 1, 1, 2, 2, 3, 3],
        };
        self.tones[tones[roll as usize]]
    }
}
