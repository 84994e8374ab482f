//! The generators by their versions. The output of each is fixed for ever, since saved worlds keep
//! only their edits. Any change to the voxels needs a new version, with the old one kept.

use std::fmt;

use serde::Deserialize;

/// Which generator makes a world. A preset that names none gets the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "u32")]
pub enum GeneratorVersion {
    /// Voxels of one metre.
    #[default]
    One = 1,
    /// Land in metres, for voxels of any size.
    Two = 2,
}

impl GeneratorVersion {
    /// Every one that this farvox has, oldest first.
    pub const ALL: [Self; 2] = [Self::One, Self::Two];

    /// As presets and saved worlds give it.
    pub fn number(self) -> u32 {
        self as u32
    }
}

/// The number of a generator that this farvox lacks.
#[derive(Debug)]
pub struct UnknownGenerator(u32);

impl fmt::Display for UnknownGenerator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let known = GeneratorVersion::ALL.map(|version| version.number().to_string()).join(", ");
        let advice = if self.0 == 0 { "" } else { ": update farvox" };
        write!(f, "it needs generator version {}, and this farvox has {known}{advice}", self.0)
    }
}

impl TryFrom<u32> for GeneratorVersion {
    type Error = UnknownGenerator;

    fn try_from(number: u32) -> Result<Self, UnknownGenerator> {
        let known = Self::ALL.into_iter().find(|version| version.number() == number);
        known.ok_or(UnknownGenerator(number))
    }
}
