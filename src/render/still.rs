//! Pictures on the host: a frame that is read back, or many frames of one shot, averaged.

use std::sync::atomic::Ordering;

use farvox_world::internal::linear_to_srgb;

use super::engine::FrameKind;
use super::passes::{HIT_DISTANCES, hit_distance};
use super::{DebugView, Engine, Picture, Shot};
use crate::error::{Result, ensure_valid};
use crate::gpu::{Commands, Image, Pace, PassTime, Readback};
use crate::stream::Progress;

/// A little over 1920×1080. A frame of more pixels is submitted in bands, with a pass over this many in each.
const MAX_WHOLE_PIXELS: u64 = 1 << 21;

/// Each frame looks through one point of the lens, so with fewer than this a blur shows as ghosts.
const BLURRED_FRAMES: u32 = 96;

pub struct Still {
    pub picture: Picture,
    /// Of its last frame.
    pub pass_times: Vec<PassTime>,
}

impl Engine {
    /// The mean of `frames` frames, or of enough for the quality. Each is a submission of its own, and a
    /// large one is many, which keeps them far below the time after which a system resets its GPU.
    pub fn still(
        &mut self,
        shot: &Shot,
        frames: Option<u32>,
        progress: Progress<'_>,
    ) -> Result<Still> {
        let mut commands = Commands::new(self.gpu())?;
        let pixels = shot.size.max(shot.render_size()).as_u64vec2().element_product();
        // No watchdog times a software driver.
        if pixels > MAX_WHOLE_PIXELS && !self.gpu().is_software() {
            commands.pace = Pace::Bands { most_groups: (MAX_WHOLE_PIXELS / 64) as u32 };
        }
        self.still_with(&mut commands, shot, frames, progress)
    }

    pub(super) fn still_with(
        &mut self,
        commands: &mut Commands,
        shot: &Shot,
        frames: Option<u32>,
        progress: Progress<'_>,
    ) -> Result<Still> {
        let setup = self.setup();
        let frames = if setup.settings.view == DebugView::Lit {
            let usual = setup.quality.pick([8, 12, 32]);
            frames.unwrap_or(if shot.camera.is_pinhole() { usual } else { BLURRED_FRAMES })
        } else {
            1
        };
        let (mut hits, mut colours) = (None, None);
        self.forget_history();
        // The first frame is finished too, so that no pass is new to the driver in the one that is timed.
        for frame in 1..=frames {
            ensure_valid!(!self.cancels_still.load(Ordering::Relaxed), "the picture was cancelled");
            commands.run(|commands| {
                let kind =
                    FrameKind { is_shown: frame == 1 || frame == frames, is_repeat: frame > 1 };
                if let Some(picture) = self.record_frame(commands, shot, kind)? {
                    commands.pass("read back");
                    colours = Some(commands.read_image(&picture)?);
                }
                // Only the first frame's rays pass through the middles of the pixels.
                if frame == 1 {
                    hits = Some(self.read_hits(commands)?);
                }
                Result::<_>::Ok(())
            })?;
            progress(frame.into(), frames.into());
        }
        let (colours, hits) = colours.zip(hits).expect("a still has at least one frame");
        let picture = self.picture_of(shot, &colours, &hits);
        Ok(Still { picture, pass_times: commands.pass_times().to_vec() })
    }

    /// Reads back the last frame, which was of `shot` and has left its picture in `image`.
    pub(super) fn read_frame(&self, shot: &Shot, image: &Image) -> Result<Picture> {
        let (colours, hits) = Commands::new(self.gpu())?.run(|commands| {
            Result::<_>::Ok((commands.read_image(image)?, self.read_hits(commands)?))
        })?;
        Ok(self.picture_of(shot, &colours, &hits))
    }

    fn read_hits(&self, commands: &mut Commands) -> Result<Readback> {
        Ok(commands.read_image(self.target(HIT_DISTANCES).expect("every frame has hits"))?)
    }

    fn picture_of(&self, shot: &Shot, colours: &Readback, hits: &Readback) -> Picture {
        let distances = hits.values().into_iter().map(hit_distance).collect();
        let colours = if self.setup().output.is_linear() {
            let encode = |bits| linear_to_srgb(half::f16::from_bits(bits).to_f32());
            colours.values().into_iter().map(|texel: [u16; 4]| texel.map(encode)).collect()
        } else {
            colours.values()
        };
        Picture::new(shot, colours, distances)
    }
}
