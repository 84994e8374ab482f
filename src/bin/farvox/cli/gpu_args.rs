//! The arguments of the commands that trace rays: the device and the camera.

use farvox_world::{Viewpoint, VoxelBox, VoxelSize, World};
use glam::{DVec3, UVec2};

use super::values::{number_in, number_within, parse_point};
use farvox::internal::gpu::GpuOptions;
use farvox::{Camera, Settings};

fn budgets_in_mib() -> std::ops::RangeInclusive<u64> {
    (Settings::GPU_BUDGETS.start() >> 20)..=(Settings::GPU_BUDGETS.end() >> 20)
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Device")]
pub struct GpuArgs {
    /// The Vulkan device, as `farvox devices` lists it [default: the fastest kind]
    #[arg(long, value_name = "INDEX|NAME")]
    pub device: Option<String>,

    /// The most GPU memory that the world may take [default: 512 and more for farther detail, up to a
    /// third of the device's]
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u64).range(budgets_in_mib()))]
    pub gpu_budget: Option<u64>,

    /// Turn on the Vulkan validation layer, and fail on any error from it
    #[arg(long)]
    pub validate: bool,
}

impl GpuArgs {
    pub fn options(&self) -> GpuOptions {
        GpuOptions { device: self.device.clone(), validate: self.validate }
    }

    pub fn budget_bytes(&self) -> Option<u64> {
        self.gpu_budget.map(|mib| mib << 20)
    }
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Camera")]
pub struct CameraArgs {
    /// Where the camera is [default: a good view of the terrain, or the whole model framed]
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = parse_point)]
    pub camera: Option<DVec3>,

    /// The point in the middle of the view
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = parse_point)]
    pub look_at: Option<DVec3>,

    /// The vertical field of view
    #[arg(long, value_name = "DEGREES", default_value_t = Camera::DEFAULT_FOV, allow_negative_numbers = true,
          value_parser = number_within(0.01, 179.0))]
    pub fov: f64,

    /// How far to see, up to 262144 [default: 65536; at full resolution, 512 voxels or the whole model]
    #[arg(long, value_name = "METRES", allow_negative_numbers = true, value_parser = number_in(Settings::VIEW_DISTANCES))]
    pub view_distance: Option<f64>,
}

impl CameraArgs {
    /// The camera for a picture of `size`. What was not given comes from the world's own view.
    pub fn camera(&self, world: &World, size: UVec2) -> anyhow::Result<Camera> {
        self.camera_for(world.viewpoint(), world.bounds(), world.voxel_size(), size)
    }

    /// The same with `view` as the own view, or else one that frames `bounds`.
    pub fn camera_for(
        &self,
        view: Option<Viewpoint>,
        bounds: Option<VoxelBox>,
        voxel_size: VoxelSize,
        size: UVec2,
    ) -> anyhow::Result<Camera> {
        let own_view = || {
            Camera::at_or_framing(
                view,
                bounds,
                voxel_size,
                self.fov,
                f64::from(size.x) / f64::from(size.y),
            )
        };
        let (position, look_at) = match (self.camera, self.look_at) {
            (None, None) => return Ok(own_view()?),
            (Some(position), Some(look_at)) => (position, look_at),
            (None, Some(look_at)) => (own_view()?.position(), look_at),
            (Some(position), None) => {
                // A model stays in the middle of the view; terrain is seen in its own direction.
                let model = bounds.filter(|_| view.is_none());
                let middle =
                    model.map(|bounds| voxel_size.corners(bounds).iter().sum::<DVec3>() / 2.0);
                (
                    position,
                    middle
                        .filter(|&middle| middle != position)
                        .unwrap_or(position + own_view()?.forward()),
                )
            }
        };
        Ok(Camera::new(position, look_at, self.fov)?)
    }
}
