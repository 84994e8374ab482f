//! What passes read: the world, its materials and textures, the scene's objects, and the lights.

pub mod lights;
pub mod materials;
pub mod noise;
pub mod objects;
mod parts;
pub mod sun;
pub mod textures;
pub mod world;
