//! What can be raced: the kinds of ray, and the kernels.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::render::Kernel;

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "lowercase")]
pub enum Rays {
    /// From the camera through each pixel.
    #[default]
    Primary,
    /// From each surface that faces the sun, towards it.
    Shadow,
    /// From each surface, in a random direction.
    Diffuse,
}

impl Rays {
    pub const ALL: [Self; 3] = [Self::Primary, Self::Shadow, Self::Diffuse];
}

impl fmt::Display for Rays {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["primary", "shadow", "diffuse"][*self as usize])
    }
}

/// What finds the voxel that a ray hits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum BenchKernel {
    /// A kernel that walks the grid, as the renderer's do.
    Walk(Kernel),
    /// The device's own ray tracing, over boxes around the voxels.
    RayQuery,
}

impl BenchKernel {
    pub const RAY_QUERY_NAME: &str = "ray-query";
}

/// A traversal kernel, with or without the pre-pass.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct KernelVariant {
    pub kernel: BenchKernel,
    /// Whether primary rays start where the pre-pass says.
    pub prepass: bool,
}

impl KernelVariant {
    pub const RAY_QUERY: Self = Self { kernel: BenchKernel::RayQuery, prepass: false };

    /// What the renderer uses.
    pub fn standard() -> Self {
        Self { prepass: true, ..Self::plain(Kernel::default()) }
    }

    /// The kernel with no pre-pass.
    pub fn plain(kernel: Kernel) -> Self {
        Self { kernel: BenchKernel::Walk(kernel), prepass: false }
    }

    pub fn uses_ray_queries(&self) -> bool {
        self.kernel == BenchKernel::RayQuery
    }
}

impl fmt::Display for KernelVariant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kernel {
            BenchKernel::Walk(kernel) => kernel.fmt(f)?,
            BenchKernel::RayQuery => f.write_str(BenchKernel::RAY_QUERY_NAME)?,
        }
        f.write_str(if self.prepass { "+prepass" } else { "" })
    }
}
