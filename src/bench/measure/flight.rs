//! A flight in real time, with the world streaming in. It is timed by the host's clock, as a player would
//! feel it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::frames::WorldView;
use super::host::resident_bytes;
use super::statistics::{Spread, mean, percentile};
use crate::bench::BenchOptions;
use crate::gpu::{Commands, Gpu};
use crate::render::{Engine, Flight, Shot};

/// How many times along the way the memory and the queue are sampled.
const WAYPOINTS: f64 = 100.0;
const LONGEST_DRAIN: Duration = Duration::from_secs(300);
const PROGRESS_INTERVAL: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Route {
    pub metres: f64,
    pub metres_per_s: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FlightResult {
    pub world: String,
    pub quality: String,
    pub width: u32,
    pub height: u32,
    #[serde(flatten)]
    pub route: Route,
    /// The time from an open device and world to the first finished frame with no holes.
    pub first_frame_s: f64,
    /// The time from that frame until the whole view is loaded, which is when the flight starts.
    pub load_s: f64,
    pub frames: usize,
    pub ms: Spread,
    /// The mean frame rate over the slowest 1% of the frames.
    pub one_percent_low_fps: f64,
    /// The 99th percentile of the render thread's time on streaming in a frame.
    pub streaming_ms_p99: f64,
    /// The time from the end of the flight until nothing is queued, or `None` if that took over five minutes.
    pub drain_s: Option<f64>,
    /// The GPU memory that is allocated for the world.
    pub gpu_bytes: u64,
    pub waypoints: Vec<Waypoint>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Waypoint {
    pub metres: f64,
    /// The slowest frame since the last waypoint.
    pub slowest_ms: f64,
    /// The process's resident memory, if the system reports it.
    pub host_bytes: Option<u64>,
    /// How much of the GPU's pools holds voxels.
    pub voxel_bytes: u64,
    pub queued: usize,
}

/// Draws the frames of the flight, from wherever its shot is put.
struct Pilot {
    engine: Engine,
    commands: Commands,
    shot: Shot,
    clock: Instant,
}

impl Pilot {
    /// Returns the milliseconds of the whole frame, and of streaming's part in it.
    fn draw(&mut self) -> anyhow::Result<[f64; 2]> {
        self.shot.time = self.clock.elapsed().as_secs_f64();
        let start = Instant::now();
        let streaming = self.commands.run(|commands| {
            let start = Instant::now();
            self.engine.stream(commands, &self.shot.camera)?;
            let streaming = start.elapsed();
            self.engine.record(commands, &self.shot).map(|_| streaming)
        })?;
        Ok([start.elapsed(), streaming].map(|time| time.as_secs_f64() * 1e3))
    }

    fn drain(&mut self) -> anyhow::Result<Option<f64>> {
        let stop = Instant::now();
        while stop.elapsed() < LONGEST_DRAIN {
            self.draw()?;
            if self.engine.stream_stats().queued == 0 {
                return Ok(Some(stop.elapsed().as_secs_f64()));
            }
        }
        Ok(None)
    }
}

pub fn run(
    gpu: &Gpu,
    world_view: &WorldView,
    route: Route,
    options: &BenchOptions,
) -> anyhow::Result<FlightResult> {
    tracing::info!("Flight: {} m at {} m/s", route.metres, route.metres_per_s);
    let (world, camera, quality) =
        (&world_view.world, &world_view.camera, world_view.base_quality());
    let clock = Instant::now();
    let render_settings = world_view.render_settings(quality, options);
    let mut engine = world_view.engine(gpu, render_settings)?;
    engine.load_horizon(camera)?;
    let shot = Shot::new(*camera, options.size_on(gpu));
    let mut pilot = Pilot { engine, commands: Commands::new(gpu)?, shot, clock };
    pilot.draw()?;
    let first_frame_s = clock.elapsed().as_secs_f64();
    pilot.engine.load_all(camera, &|_, _| {})?;
    let load_s = clock.elapsed().as_secs_f64() - first_frame_s;

    let mut flight = Flight::new(Arc::clone(world), *camera);
    let (mut frame_ms, mut streaming_ms, mut waypoints) = (Vec::new(), Vec::new(), Vec::new());
    let (take_off, mut last_progress) = (Instant::now(), Instant::now());
    let (mut metres, mut slowest_ms) = (0.0, 0.0);
    while metres < route.metres {
        metres = route.metres.min(take_off.elapsed().as_secs_f64() * route.metres_per_s);
        pilot.shot.camera = flight.camera_at(metres)?;
        let [frame, streaming] = pilot.draw()?;
        frame_ms.push(frame);
        streaming_ms.push(streaming);
        slowest_ms = frame.max(slowest_ms);
        if metres / route.metres * WAYPOINTS >= waypoints.len() as f64 {
            let stats = pilot.engine.stream_stats();
            waypoints.push(Waypoint {
                metres,
                slowest_ms: std::mem::take(&mut slowest_ms),
                host_bytes: resident_bytes(),
                voxel_bytes: stats.pool_bytes,
                queued: stats.queued,
            });
        }
        if last_progress.elapsed() > PROGRESS_INTERVAL {
            tracing::info!("Flight: {metres:.0} m");
            last_progress = Instant::now();
        }
    }

    Ok(FlightResult {
        world: world_view.name.clone(),
        quality: quality.to_string(),
        width: shot.size.x,
        height: shot.size.y,
        route,
        first_frame_s,
        load_s,
        frames: frame_ms.len(),
        ms: Spread::of(&frame_ms),
        one_percent_low_fps: one_percent_low(&mut frame_ms),
        streaming_ms_p99: percentile(&streaming_ms, 99.0),
        drain_s: pilot.drain()?,
        gpu_bytes: pilot.engine.stats().world_bytes,
        waypoints,
    })
}

fn one_percent_low(frame_ms: &mut [f64]) -> f64 {
    frame_ms.sort_by(|a, b| b.total_cmp(a));
    1e3 / mean(&frame_ms[..frame_ms.len().div_ceil(100)])
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_low_is_the_rate_of_the_slowest_hundredth_of_the_frames() {
        let mut frame_ms = vec![10.0; 200];
        (frame_ms[7], frame_ms[90]) = (60.0, 40.0);
        assert_eq!(super::one_percent_low(&mut frame_ms), 20.0);
    }
}
