//! Traces the suite's primary rays with Embree and with farvox's default kernel, in turns, and
//! prints the ratios of speed and memory. Run it with `scripts/bench-embree`.

mod bindings;
mod mesh;

use std::array;
use std::time::Instant;

use anyhow::ensure;
use farvox::internal::{
    HitTexel, Lens, SUITE, Scene, Section, Yardstick, figure, geometric_mean, mebibytes, percentile,
};
use glam::{UVec2, Vec3};
use rayon::prelude::*;

use self::bindings::{Bvh, NO_HIT, RayHits};
use self::mesh::{Mesh, Surface};

const SIZE: UVec2 = UVec2::new(640, 360);
const FRAMES: usize = 11;
/// Embree's rays may differ at edges, but must be tracing the same scene.
const MIN_AGREEMENT: f64 = 0.998;

struct Embree {
    bvh: Bvh,
    surfaces: Vec<Surface>,
}

impl Embree {
    /// Does the work of farvox's timed shader, on all cores, and returns the milliseconds.
    fn trace<const LANES: usize>(&self, lens: &Lens, hits: &mut [HitTexel]) -> f64 {
        const BAND: u32 = 8;
        let packet = if LANES == 8 { UVec2::new(4, 2) } else { UVec2::ONE };
        let start = Instant::now();
        hits.par_chunks_mut((BAND * SIZE.x) as usize).enumerate().for_each(|(band, hits)| {
            let top = UVec2::Y * BAND * band as u32;
            for x in (0..SIZE.x).step_by(packet.x as usize) {
                for y in (0..BAND).step_by(packet.y as usize) {
                    let pixels: [UVec2; LANES] = array::from_fn(|lane| {
                        UVec2::new(x + lane as u32 % packet.x, y + lane as u32 / packet.x)
                    });
                    let directions =
                        pixels.map(|pixel| lens.direction((top + pixel).as_vec2() + 0.5));
                    let by_axis =
                        |vectors: [Vec3; LANES]| [0, 1, 2].map(|axis| vectors.map(|v| v[axis]));
                    let mut rays = RayHits::new(by_axis([lens.origin; LANES]), by_axis(directions));
                    self.bvh.intersect(&mut rays);
                    for (lane, pixel) in pixels.into_iter().enumerate() {
                        hits[(pixel.x + SIZE.x * pixel.y) as usize] = match rays.quad[lane] {
                            NO_HIT => [0; 2],
                            quad => [rays.distance[lane].to_bits(), self.surfaces[quad as usize]],
                        };
                    }
                }
            }
        });
        start.elapsed().as_secs_f64() * 1e3
    }
}

/// Adds the scene's row, and returns farvox's speed and memory as shares of Embree's.
fn race(scene: &Scene, table: &mut Section) -> anyhow::Result<[f64; 2]> {
    let Mesh { vertices, quads, surfaces } = Mesh::of(scene)?;
    let embree = Embree { bvh: Bvh::new(&vertices, &quads), surfaces };
    let mut farvox = Yardstick::new(scene, SIZE)?;
    table.title = format!("Primary rays at {}×{} on {}", SIZE.x, SIZE.y, farvox.device());
    let lenses = farvox.lenses();

    let mut hits = vec![[0; 2]; SIZE.element_product() as usize];
    for (lens, expected) in lenses.iter().zip(&farvox.hits) {
        for trace in [Embree::trace::<1>, Embree::trace::<8>] {
            trace(&embree, lens, &mut hits);
            let agreeing = hits.iter().zip(expected).filter(|([a, a_surface], [b, b_surface])| {
                a_surface == b_surface && (f32::from_bits(*a) - f32::from_bits(*b)).abs() < 0.05
            });
            let agreement = agreeing.count() as f64 / hits.len() as f64;
            ensure!(agreement >= MIN_AGREEMENT, "{}: only {agreement} of rays agree", scene.name);
        }
    }

    let mut times = [const { Vec::new() }; 3];
    for _ in 0..FRAMES {
        times[0].push(lenses.iter().map(|lens| embree.trace::<1>(lens, &mut hits)).sum());
        times[1].push(lenses.iter().map(|lens| embree.trace::<8>(lens, &mut hits)).sum());
        times[2].push(farvox.time_poses()?);
    }
    let rays = (hits.len() * lenses.len()) as f64;
    let [single, packets, ours] = times.map(|times| rays / percentile(&times, 50.0) / 1e3);
    let embree_bytes = embree.bvh.bytes + size_of_val(&embree.surfaces[..]) as u64;
    let [speed, memory] =
        [ours / single.max(packets), farvox.gpu_bytes() as f64 / embree_bytes as f64];
    let cells = [
        quads.len().to_string(),
        figure(single),
        figure(packets),
        figure(ours),
        format!("{speed:.2}×"),
        mebibytes(embree_bytes),
        mebibytes(farvox.gpu_bytes()),
        format!("{memory:.2}×"),
    ];
    table.row(&scene.name, cells);
    Ok([speed, memory])
}

fn main() -> anyhow::Result<()> {
    let header = "scene,quads,Embree 1,Embree 8,farvox,speed,Embree MiB,farvox MiB,memory";
    let mut table = Section::new("", header.split(','));
    let mut ratios = Vec::new();
    for (name, scene) in SUITE {
        eprintln!("{name}");
        ratios.push(race(&scene(), &mut table)?);
    }
    let [speed, memory] = [0, 1].map(|which| {
        format!("{:.2}×", geometric_mean(ratios.iter().map(|pair| pair[which])).unwrap_or(0.0))
    });
    table.row("geometric mean", ["", "", "", "", &speed, "", "", &memory]);
    table.notes.push("Millions of rays a second: Embree's singly, and in packets of 8.".to_owned());
    print!("{table}");
    Ok(())
}
