//! A colour with a finish: what other programs have in place of our materials.

use std::fmt::Write;

use crate::material::{Material, RenderType};

/// One entry of a palette.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Swatch {
    pub colour: [u8; 3],
    pub finish: Finish,
}

/// How a swatch meets light. Amounts are in hundredths, so that they survive being written as text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Finish {
    #[default]
    Matte,
    Metal {
        metalness: u16,
        roughness: u16,
    },
    Glass {
        roughness: u16,
    },
    Glowing {
        emission: u16,
    },
}

/// `amount`, held from 0 to `most`, in hundredths.
pub fn hundredths(amount: f32, most: f32) -> u16 {
    (amount.clamp(0.0, most) * 100.0).round() as u16
}

pub fn whole(hundredths: u16) -> f32 {
    f32::from(hundredths) / 100.0
}

impl Finish {
    pub fn metal(metalness: f32, roughness: f32) -> Self {
        Self::Metal { metalness: hundredths(metalness, 1.0), roughness: hundredths(roughness, 1.0) }
    }

    pub fn glass(roughness: f32) -> Self {
        Self::Glass { roughness: hundredths(roughness, 1.0) }
    }
}

impl Swatch {
    /// An untextured material. Its name spells out its colour and finish, so that equal swatches
    /// share one material.
    pub fn material(self) -> Material {
        let mut material = Material::plain(self.colour);
        let name = &mut material.name;
        // Writing to a string cannot fail.
        let _ = match self.finish {
            Finish::Matte => Ok(()),
            Finish::Metal { metalness, roughness } => {
                (material.metalness, material.roughness) = (whole(metalness), whole(roughness));
                write!(name, "-metal-{metalness}-{roughness}")
            }
            Finish::Glass { roughness } => {
                (material.render_type, material.roughness) = (RenderType::Glass, whole(roughness));
                write!(name, "-glass-{roughness}")
            }
            Finish::Glowing { emission } => {
                (material.render_type, material.emission) = (RenderType::Emissive, whole(emission));
                write!(name, "-emit-{emission}")
            }
        };
        material
    }
}
