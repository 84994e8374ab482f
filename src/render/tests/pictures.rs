//! Whole pictures against the ones in `references/`, on every driver.
//!
//! After a change that is meant to show, run the tests with `FARVOX_RENEW_PICTURES=1`, and look at them.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use farvox_world::{Preset, World};
use glam::UVec2;

use super::studio::*;
use crate::gpu::testing::on_every_gpu;
use crate::render::{Camera, Output, Quality, Settings, Shot};

const MAX_MEAN_DIFFERENCE: f32 = 2.0;
const MAX_PLAINLY_DIFFERENT_SHARE: f32 = 0.005;

fn reference_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("src/render/tests/references/{name}.png"))
}

fn read_png(path: &Path) -> Vec<[u8; 3]> {
    let mut reader =
        png::Decoder::new(BufReader::new(File::open(path).unwrap())).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut bytes).unwrap();
    bytes.as_chunks().0.to_vec()
}

#[test]
fn pictures_match_their_references_and_repeat() {
    let mut is_renewing = std::env::var_os("FARVOX_RENEW_PICTURES").is_some();
    let settings = Settings {
        detail_distance: Some(128.0),
        view_distance: Some(16e3),
        ..Settings::new(Output::Still, Quality::High)
    };
    on_every_gpu(|gpu| {
        for (preset, times) in [("default", &[15.0, 6.4][..]), ("town", &[21.0])] {
            let world = Arc::new(World::generate(&Preset::load(preset).unwrap(), 0).unwrap());
            let camera = Camera::overlooking(&world, 60.0, 16.0 / 9.0).unwrap();
            let renderer = &mut renderer(gpu, &world, settings.clone(), &camera);
            for &time_of_day in times {
                let shot = Shot { time_of_day, ..Shot::new(camera, UVec2::new(160, 90)) };
                let (picture, path) = (
                    shoot(renderer, &shot, 6),
                    reference_path(&format!("{preset}-{time_of_day}h")),
                );
                if is_renewing {
                    picture.save_png(&path).unwrap();
                }
                let (mean, plain) = picture_difference(picture.colours(), &read_png(&path));
                assert!(
                    mean < MAX_MEAN_DIFFERENCE && plain < MAX_PLAINLY_DIFFERENT_SHARE,
                    "{path:?}: {mean}, {plain}"
                );
                assert!(
                    picture.colours() == shoot(renderer, &shot, 6).colours(),
                    "{path:?} does not repeat"
                );
            }
        }
        // The other drivers are held to the first one's pictures.
        is_renewing = false;
    });
}
