//! Minecraft Java Edition: Anvil saves, and Sponge schematics.

pub mod anvil;
mod blocks;
mod column;
mod compression;
pub mod export;
mod nbt;
mod region;
mod save;
pub mod schematic;
mod viewpoint;

pub use compression::GZIP_MAGIC;
pub use nbt::COMPOUND;
pub use region::{HEADER_BYTES, has_region_header};

pub const BEDROCK: &str = "it is from Minecraft Bedrock Edition, and farvox reads only Java \
                           Edition: convert it first";

pub const TOO_OLD: &str = "it is from Minecraft before 1.13: open it in a later version and choose \
                           Optimize World, then try again";
