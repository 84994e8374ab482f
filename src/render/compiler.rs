//! From the passes that a frame asks for to their pipelines. All are asked for first, and then compiled
//! together.

use std::cell::RefCell;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use crate::gpu::{Gpu, Pipeline, PipelineReport, Result, ShaderLibrary};

/// One compute shader, and the name under which its time is shown.
pub struct Pass {
    pub label: &'static str,
    pipeline: Arc<OnceLock<Pipeline>>,
}

impl Pass {
    pub fn pipeline(&self) -> &Pipeline {
        self.pipeline.get().expect("a pass is run only once its compiler has finished")
    }
}

/// A pass with the lean trace, and its twin for the pixels that need the full one.
/// `shaders/lib/voxels.glsl` has the reason.
pub struct TwinPasses {
    pub lean: Pass,
    pub full: Pass,
}

struct Request {
    file: &'static str,
    /// The macro that sets it apart from other passes of the same file, and its value.
    variant: Option<(&'static str, bool)>,
    pipeline: Arc<OnceLock<Pipeline>>,
}

pub struct PassCompiler {
    library: ShaderLibrary,
    requests: RefCell<Vec<Request>>,
}

impl PassCompiler {
    pub fn new(library: ShaderLibrary) -> Self {
        Self { library, requests: RefCell::default() }
    }

    pub fn pass(&self, label: &'static str, file: &'static str) -> Pass {
        self.request(label, file, None)
    }

    /// A pass of a file that serves two, with `name` switched to say which.
    pub fn variant(
        &self,
        label: &'static str,
        file: &'static str,
        name: &'static str,
        is_on: bool,
    ) -> Pass {
        self.request(label, file, Some((name, is_on)))
    }

    pub fn twins(&self, label: &'static str, file: &'static str) -> TwinPasses {
        let [lean, full] =
            [true, false].map(|is_lean| self.variant(label, file, "IS_LEAN", is_lean));
        TwinPasses { lean, full }
    }

    fn request(
        &self,
        label: &'static str,
        file: &'static str,
        variant: Option<(&'static str, bool)>,
    ) -> Pass {
        let pipeline = Arc::default();
        self.requests.borrow_mut().push(Request { file, variant, pipeline: Arc::clone(&pipeline) });
        Pass { label, pipeline }
    }

    /// Compiles every pass, on all cores. A mistake is reported for the first pass that has it.
    pub fn finish(self, gpu: &Gpu) -> Result<()> {
        let (library, requests) = (self.library, self.requests.into_inner());
        let compile = |request: &Request| {
            let pipeline = Pipeline::new(gpu, &request.library(&library), request.file)?;
            request.pipeline.get_or_init(|| pipeline);
            Ok(())
        };
        requests.par_iter().map(compile).collect::<Vec<Result<()>>>().into_iter().collect()
    }

    /// Compiles the passes one by one, for their names and what the driver says of each. None can be run.
    pub fn report(self, gpu: &Gpu) -> Result<Vec<(String, PipelineReport)>> {
        let report = |request: &Request| {
            let variant = request.variant.filter(|(_, is_on)| *is_on).map(|(name, _)| name);
            let name = [request.file].into_iter().chain(variant).collect::<Vec<_>>().join(" ");
            Ok((name, Pipeline::report(gpu, &request.library(&self.library), request.file)?))
        };
        self.requests.borrow().iter().map(report).collect()
    }
}

impl Request {
    fn library(&self, common: &ShaderLibrary) -> ShaderLibrary {
        let mut library = common.clone();
        if let Some((name, is_on)) = self.variant {
            library.switch(name, is_on);
        }
        library
    }
}
