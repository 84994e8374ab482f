//! What the driver makes of each shader. Nothing is run, and no image or buffer is made, so this works
//! on a driver that has a compiler and no device.

use std::collections::BTreeMap;

use farvox_world::VoxelSize;
use serde::{Deserialize, Serialize};

use super::frames::WorldView;
use super::tracer::Tracer;
use super::variant::{KernelVariant, Rays};
use crate::bench::BenchOptions;
use crate::bench::report::results::distinct;
use crate::bench::report::table::{Section, figure};
use crate::gpu::{Gpu, Pipeline, PipelineReport};
use crate::render::{Output, Passes, Quality, Setup};
use crate::scene::Kinds;
use crate::stream::{HeightField, WorldLayout};

/// The statistics that the table shows, by AMD's names. For a driver that has none of these, it shows all.
const CHIEF_STATISTICS: [&str; 7] = [
    "VGPRs",
    "SGPRs",
    "Spilled VGPRs",
    "Spilled SGPRs",
    "Scratch size",
    "Code size",
    "Subgroups per SIMD",
];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ShaderResult {
    /// The file, and the macro or the kernel that sets it apart where it serves several passes.
    pub name: String,
    /// The quality of the frame that the shader is part of, or `None` for the benchmark's own shader.
    pub quality: Option<String>,
    pub compile_ms: f64,
    /// The statistics, under the driver's own names.
    pub statistics: BTreeMap<String, f64>,
}

/// Reports on every pipeline of a frame, at `high` unless a quality is given, and then on the
/// benchmark's own with the default kernel and with each of `variants` that the device can run.
pub fn run(
    gpu: &Gpu,
    world_view: &WorldView,
    variants: &[KernelVariant],
    options: &BenchOptions,
) -> anyhow::Result<Vec<ShaderResult>> {
    let quality = world_view.quality.unwrap_or(Quality::High);
    tracing::info!("Shaders: {quality}");
    let render_settings = world_view.render_settings(quality, options);
    let setup = Setup::new(gpu, render_settings, Output::FRAMES);
    let layout = setup.layout(gpu, &world_view.world);
    let has_parts = world_view.world.materials().has_parts();
    let mut frame = Passes::plan(&setup, layout, Kinds::empty(), has_parts)?.1.report(gpu)?;
    if let Some(shape) = layout.heights {
        let library = HeightField::upload_library(shape, layout.voxel_size);
        for file in HeightField::UPLOAD_FILES {
            let name = file.rsplit_once('/').map_or(file, |(_, name)| name);
            frame.push((name.to_owned(), Pipeline::report(gpu, &library, file)?));
        }
    }

    let (standard, mut kernels) = (KernelVariant::standard(), Vec::new());
    let can_run =
        |variant: &&KernelVariant| !variant.uses_ray_queries() || gpu.check_ray_queries().is_ok();
    for variant in distinct([&standard].into_iter().chain(variants).filter(can_run)) {
        let (library, layout) = (options.shader_library(), WorldLayout::exact(VoxelSize::METRE));
        let suffix = if *variant == standard { String::new() } else { format!(" {variant}") };
        let report = Tracer::report(gpu, library, layout, variant, Rays::Primary)?;
        kernels.push((format!("bench.comp{suffix}"), report));
    }

    let result =
        |quality: Option<Quality>, (name, report): (String, PipelineReport)| ShaderResult {
            name,
            quality: quality.map(|it| it.to_string()),
            compile_ms: report.compile_ms,
            statistics: report.statistics.into_iter().collect(),
        };
    let kernel = kernels.into_iter().map(|named| result(None, named));
    Ok(frame.into_iter().map(|named| result(Some(quality), named)).chain(kernel).collect())
}

pub fn summarise(results: &[ShaderResult]) -> Section {
    let all =
        distinct(results.iter().flat_map(|result| result.statistics.keys().map(String::as_str)));
    let chief: Vec<&str> = CHIEF_STATISTICS.into_iter().filter(|name| all.contains(name)).collect();
    let names = if chief.is_empty() { all } else { chief };
    let quality = results.iter().find_map(|result| result.quality.as_deref()).unwrap_or_default();
    let header = ["", "compile ms"].into_iter().chain(names.iter().copied());
    let mut section = Section::new(format!("Shaders at {quality}"), header);
    for result in results {
        let value =
            |name: &&str| result.statistics.get(*name).map_or("-".to_owned(), f64::to_string);
        section.row(
            &result.name,
            [figure(result.compile_ms)].into_iter().chain(names.iter().map(value)),
        );
    }
    if names.is_empty() {
        section.notes.push("This driver reports nothing of the code that it makes.".to_owned());
    }
    section
}
