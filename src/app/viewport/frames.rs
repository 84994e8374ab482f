//! One frame of a viewport: its size, its recording, and what is learnt from it.

use std::mem;
use std::time::Instant;

use super::developing::{Developing, Step, Subject};
use super::{Drawing, Viewport};
use crate::app::Report;
use crate::gpu::trim_heap;
use crate::render::{FrameCost, Shot};
use crate::scene::Scene;
use crate::{Result, Stats};

/// With no timestamps, this much of the time between frames is taken to be work, and not a wait.
const BUSY_SHARE: f64 = 0.65;
/// By this frame with new shaders, the driver has let go of what it took to compile them.
const FRAMES_TO_COMPILE: u64 = 3;

impl Viewport {
    /// What to draw of the `whole` window's shot, `seconds` after the last frame, and whether the render scale is to
    /// follow its cost. `None` where the last picture stays.
    fn next_shot(&mut self, scene: &Scene, whole: Shot, seconds: f64) -> Option<(Shot, bool)> {
        let engine = self.workshop.engine.as_mut().expect("it is on no errand");
        let fitted = self.resolution.fit(whole);
        if self.drawing == Drawing::Held && self.last_frame.is_some() {
            return None;
        } else if !engine.setup().is_path_traced() {
            self.developing = Developing::default();
            let sharpens = self.rest.has_settled(&whole, seconds)
                && fitted.render_size() != whole.size
                && engine.setup().sharpens_at_rest();
            return Some((Shot { rest_size: sharpens.then_some(whole.size), ..fitted }, true));
        }
        let is_loaded = engine.stream_stats().queued == 0;
        let subject = Subject { shot: whole, revision: scene.world().revision(), is_loaded };
        let moving_scale = f64::from(fitted.render_size().y) / f64::from(whole.size.y);
        // Streaming goes on only with the frames.
        let samples = if is_loaded { self.path_samples.unwrap_or(1) } else { u32::MAX };
        match self.developing.next(subject, samples, moving_scale) {
            Step::Move => {
                engine.forget_history();
                Some((fitted, true))
            }
            Step::Add { scale, is_first } => {
                if self.developing.samples() == samples {
                    tracing::debug!("the picture has its {samples} paths");
                }
                if is_first {
                    engine.forget_history();
                }
                Some((Shot { render_scale: scale, ..whole }, false))
            }
            Step::Keep => None,
        }
    }

    /// Records the next picture, and says whether there is a new one.
    pub(super) fn draw_scene(&mut self, scene: &Scene, whole: Shot) -> Result<bool> {
        let now = Instant::now();
        let seconds = (now - self.last_frame.unwrap_or(now)).as_secs_f64();
        let Some((shot, sets_the_pace)) = self.next_shot(scene, whole, seconds) else {
            return Ok(false);
        };
        let engine = self.workshop.engine.as_mut().expect("it is on no errand");
        engine.scene.clone_from(scene);
        let commands = self.swapchain.commands();
        engine.stream(commands, &shot.camera)?;
        match engine.record(commands, &shot) {
            Ok(picture) => (self.picture, self.failure) = (picture, None),
            // A user's shader can compile, and still ask for a resource that there is not.
            Err(error) if self.last_frame.is_some() => {
                return self.report_failure(error).map(|()| false);
            }
            Err(error) => return Err(error),
        }
        if self.last_frame.replace(now).is_none() {
            tracing::debug!("drawing the first frame");
        }

        let passes = self.swapchain.pass_times();
        if sets_the_pace {
            self.resolution.observe(match passes {
                [] => FrameCost { fixed_ms: 0.0, ray_ms: 1e3 * seconds * BUSY_SHARE },
                _ => FrameCost::of(passes, !engine.gpu().is_software()),
            });
        }
        self.stats = Stats {
            device: mem::take(&mut self.stats.device),
            passes: passes.to_vec(),
            samples: self.developing.samples(),
            ..engine.stats()
        };
        for notice in engine.notices() {
            if !self.notices.contains(&notice) {
                self.notices.push(notice.clone());
                self.reports.push_back(Report::Notice(notice));
            }
        }
        self.frames_with_pipelines += 1;
        if self.frames_with_pipelines == FRAMES_TO_COMPILE {
            trim_heap();
            tracing::debug!("the shaders are ready");
        }
        Ok(true)
    }
}
