//! Embree's side of a race: the work of farvox's timed shader, on all cores.

use std::array;
use std::time::Instant;

use farvox::internal::{HitTexel, ProbeRay, Rays};
use glam::UVec2;
use rayon::prelude::*;

use super::bindings::{Bvh, NO_HIT, RayHits};
use super::mesh::{Mesh, Surface};

pub const SIZE: UVec2 = UVec2::new(640, 360);
/// The rows of pixels that a thread takes at a time.
const BAND: u32 = 8;

/// One image's rays. They are made beforehand, where farvox makes its own while it is timed.
pub struct Work {
    pub kind: Rays,
    /// For each pixel that has one.
    pub rays: Vec<Option<ProbeRay>>,
}

pub struct Embree {
    bvh: Bvh,
    surfaces: Vec<Surface>,
}

impl Embree {
    pub fn new(Mesh { vertices, quads, surfaces, .. }: Mesh) -> Self {
        Self { bvh: Bvh::new(&vertices, &quads), surfaces }
    }

    pub fn bytes(&self) -> u64 {
        self.bvh.bytes + size_of_val(&self.surfaces[..]) as u64
    }

    /// Fills `hits` with `LANES` rays at a time, and returns the milliseconds.
    pub fn trace<const LANES: usize>(&self, work: &Work, hits: &mut [HitTexel]) -> f64 {
        let packet = if LANES == 8 { UVec2::new(4, 2) } else { UVec2::ONE };
        let band_pixels = (BAND * SIZE.x) as usize;
        let start = Instant::now();
        let bands = hits.par_chunks_mut(band_pixels).zip(work.rays.par_chunks(band_pixels));
        bands.for_each(|(hits, rays)| {
            for x in (0..SIZE.x).step_by(packet.x as usize) {
                for y in (0..BAND).step_by(packet.y as usize) {
                    let pixels: [usize; LANES] = array::from_fn(|lane| {
                        let lane = lane as u32;
                        (x + lane % packet.x + SIZE.x * (y + lane / packet.x)) as usize
                    });
                    let found = self.trace_packet(work.kind, pixels.map(|pixel| &rays[pixel]));
                    pixels.into_iter().zip(found).for_each(|(pixel, hit)| hits[pixel] = hit);
                }
            }
        });
        start.elapsed().as_secs_f64() * 1e3
    }

    fn trace_packet<const LANES: usize>(
        &self,
        kind: Rays,
        rays: [&Option<ProbeRay>; LANES],
    ) -> [HitTexel; LANES] {
        if rays.iter().all(|ray| ray.is_none()) {
            return [[0; 2]; LANES];
        }
        let (mut packet, active) = (RayHits::new(rays), rays.map(Option::is_some));
        if kind == Rays::Shadow {
            self.bvh.occlude(&mut packet, active);
            return packet.distance.map(|distance| [0, u32::from(distance < 0.0)]);
        }
        self.bvh.intersect(&mut packet, active, kind == Rays::Primary);
        array::from_fn(|lane| match packet.quad[lane] {
            NO_HIT => [0; 2],
            quad => [packet.distance[lane].to_bits(), self.surfaces[quad as usize]],
        })
    }
}
