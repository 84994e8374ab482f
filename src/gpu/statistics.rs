//! What a driver says of the code that it has made for a pipeline.

use std::ffi::CStr;
use std::time::Instant;

use ash::{khr, vk};

use super::pipeline::compile;
use super::{Gpu, Pipeline, Result, ShaderLibrary};

/// What drivers call the count of registers that each invocation holds: AMD's in Mesa, AMD's own, NVIDIA's own, and
/// then Mesa's for NVIDIA, Intel and Qualcomm.
const REGISTER_NAMES: [&str; 7] = [
    "VGPRs",
    "numUsedVgprs",
    "Register Count",
    "Number of GPRs",
    "GPRs",
    "GRF registers",
    "Registers used",
];

pub struct PipelineReport {
    /// The time from SPIR-V to a pipeline. It is too low if the driver had the pipeline in a cache, or puts
    /// work off until the first run.
    pub compile_ms: f64,
    /// The statistics under the driver's own names. It is empty without
    /// `VK_KHR_pipeline_executable_properties`.
    pub statistics: Vec<(String, f64)>,
}

impl PipelineReport {
    /// The registers that each invocation holds, if the driver says so under a name that is known.
    pub fn registers(&self) -> Option<u32> {
        let is_known = |name: &str| REGISTER_NAMES.iter().any(|it| it.eq_ignore_ascii_case(name));
        self.statistics.iter().find(|(name, _)| is_known(name)).map(|&(_, count)| count as u32)
    }
}

impl Pipeline {
    /// Compiles one of the library's `.comp` files, only to report on it.
    pub fn report(gpu: &Gpu, library: &ShaderLibrary, file: &str) -> Result<PipelineReport> {
        let (spirv, interface) = compile(gpu, library, file)?;
        let has_statistics = gpu.0.adapter.has_pipeline_statistics;
        let flags = has_statistics.then_some(vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR);
        let start = Instant::now();
        let (flags, no_cache) = (flags.unwrap_or_default(), vk::PipelineCache::null());
        let pipeline = Self::create(gpu, &spirv, interface, file, flags, no_cache)?;
        let compile_ms = start.elapsed().as_secs_f64() * 1e3;
        if !has_statistics {
            return Ok(PipelineReport { compile_ms, statistics: Vec::new() });
        }

        let functions =
            khr::pipeline_executable_properties::Device::new(&gpu.0.instance.raw, gpu.raw());
        let whole = vk::PipelineInfoKHR::default().pipeline(pipeline.0.raw);
        let first = vk::PipelineExecutableInfoKHR::default().pipeline(pipeline.0.raw);
        // SAFETY: the device has the feature, the pipeline was made to capture statistics, and the first
        // executable is asked for only where there is one.
        let statistics = unsafe {
            match functions.get_pipeline_executable_properties(&whole)?.len() {
                0 => Vec::new(),
                _ => functions.get_pipeline_executable_statistics(&first)?,
            }
        };
        Ok(PipelineReport { compile_ms, statistics: statistics.iter().map(named_value).collect() })
    }
}

fn named_value(statistic: &vk::PipelineExecutableStatisticKHR<'_>) -> (String, f64) {
    use vk::PipelineExecutableStatisticFormatKHR as Format;
    // SAFETY: the format says which member of the union the driver has written.
    let value = unsafe {
        match statistic.format {
            Format::BOOL32 => statistic.value.b32.into(),
            Format::INT64 => statistic.value.i64 as f64,
            Format::UINT64 => statistic.value.u64 as f64,
            _ => statistic.value.f64,
        }
    };
    (statistic.name_as_c_str().map(CStr::to_string_lossy).unwrap_or_default().into_owned(), value)
}

#[cfg(test)]
mod tests {
    use super::PipelineReport;

    #[test]
    fn registers_are_told_from_scalar_and_spilled_ones() {
        let registers = |named: &[(&str, f64)]| {
            let statistics = named.iter().map(|&(name, value)| (name.to_owned(), value)).collect();
            PipelineReport { compile_ms: 0.0, statistics }.registers()
        };
        assert_eq!(
            registers(&[("SGPRs", 128.0), ("Spilled VGPRs", 2.0), ("VGPRs", 48.0)]),
            Some(48)
        );
        assert_eq!(registers(&[("Instruction Count", 900.0)]), None);
    }
}
