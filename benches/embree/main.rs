//! Races farvox against Embree, in turns, and prints the ratios: the default kernel on the suite's scenes
//! with each kind of ray, and the primary passes of real frames. Run it with `scripts/bench-embree`.
//!
//! Arguments choose among the races by name: `suite`, `frames`, or a single scene or preset.

mod bindings;
mod mesh;
mod tracer;

use std::sync::Arc;

use anyhow::ensure;
use farvox::internal::{
    BenchScene, EXACT_SCENES, FrameTimer, KernelTimer, ProbeRay, Rays, Section, figure,
    geometric_mean, mebibytes, percentile,
};
use farvox::world::{Preset, World};

use self::mesh::Mesh;
use self::tracer::{Embree, SIZE, Work};

const FRAMES: usize = 11;
const PRESETS: [&str; 3] = ["default", "town", "caves"];
/// The least share of rays on which the two tracers must agree. They may differ at edges, but must be tracing
/// the same scene.
const MIN_AGREEMENT: f64 = 0.998;
/// The limit for a real frame is lower, because the mesh has whole cubes for plants and posts, and no holes
/// in leaves.
const MIN_FRAME_AGREEMENT: f64 = 0.9;

/// Millions of rays a second.
struct Speeds {
    single: f64,
    packets: f64,
    farvox: f64,
}

impl Speeds {
    /// Times both tracers in turn. `time_farvox` traces the same rays as all of `works`, and returns the
    /// milliseconds.
    fn race(
        embree: &Embree,
        works: &[Work],
        mut time_farvox: impl FnMut() -> anyhow::Result<f64>,
    ) -> anyhow::Result<Self> {
        let mut hits = vec![[0; 2]; SIZE.element_product() as usize];
        let mut times = [const { Vec::new() }; 3];
        for _ in 0..FRAMES {
            times[0].push(warmed(|| {
                works.iter().map(|work| embree.trace(work, false, &mut hits)).sum()
            }));
            times[1].push(warmed(|| {
                works.iter().map(|work| embree.trace(work, true, &mut hits)).sum()
            }));
            times[2].push(warmed(&mut time_farvox)?);
        }
        let rays = works.iter().map(Work::ray_count).sum::<usize>();
        let [single, packets, farvox] =
            times.map(|times| rays as f64 / percentile(&times, 50.0) / 1e3);
        Ok(Self { single, packets, farvox })
    }

    fn ratio(&self) -> f64 {
        self.farvox / self.single.max(self.packets)
    }
}

/// Runs twice and returns the second result. The first run clears the other tracer's data out of the CPU's
/// caches.
fn warmed<T>(mut run: impl FnMut() -> T) -> T {
    run();
    run()
}

fn print_speeds(title: String, rows: &[(&str, Speeds)]) {
    let mut table = Section::new(title, ["Mrays/s", "Embree 1", "Embree 8", "farvox", "ratio"]);
    for (name, speeds) in rows {
        let figures = [speeds.single, speeds.packets, speeds.farvox].map(figure);
        table.row(*name, figures.into_iter().chain([format!("{:.2}×", speeds.ratio())]));
    }
    if let Some(mean) = geometric_mean(rows.iter().map(|(_, speeds)| speeds.ratio())) {
        table.row("geometric mean", ["", "", "", &format!("{mean:.2}×")]);
        println!("{table}");
    }
}

/// Checks Embree's single rays and its packets against what farvox found.
fn check<T>(
    embree: &Embree,
    work: &Work,
    expected: &[T],
    agrees: impl Fn([u32; 2], &T) -> bool,
    least: f64,
) -> anyhow::Result<()> {
    let mut hits = vec![[0; 2]; expected.len()];
    for in_packets in [false, true] {
        embree.trace(work, in_packets, &mut hits);
        let agreeing = hits.iter().zip(expected).filter(|(hit, expected)| agrees(**hit, expected));
        let agreement = agreeing.count() as f64 / hits.len() as f64;
        ensure!(agreement >= least, "only {agreement} of the rays agree");
    }
    Ok(())
}

fn race_kernel(
    scene: &BenchScene,
    embree: &Embree,
    farvox: &mut KernelTimer,
    kind: Rays,
) -> anyhow::Result<Speeds> {
    let mut works = Vec::new();
    for pose in 0..scene.poses.len() {
        let found = farvox.rays(kind, pose)?;
        let rays: Vec<_> = found.iter().map(|found| Some((*found)?.0)).collect();
        let work = match kind {
            Rays::Primary => Work::Primary(farvox.lens(pose)),
            _ => Work::secondary(kind, &rays),
        };
        let agrees = |[t, surface]: [u32; 2], found: &Option<(ProbeRay, [u32; 2])>| {
            found.is_none_or(|(_, [own_t, own_surface])| {
                surface == own_surface && (f32::from_bits(t) - f32::from_bits(own_t)).abs() < 0.05
            })
        };
        check(embree, &work, &found, agrees, MIN_AGREEMENT)?;
        works.push(work);
    }
    Speeds::race(embree, &works, || farvox.time_poses(kind))
}

fn race_suite(is_wanted: impl Fn(&str) -> bool) -> anyhow::Result<()> {
    let mut memory = Section::new("Memory", ["MiB", "Embree", "farvox", "ratio"]);
    let (mut rows, mut shares, mut device) = (Rays::ALL.map(|_| Vec::new()), Vec::new(), None);
    for (name, scene) in EXACT_SCENES.into_iter().filter(|(name, _)| is_wanted(name)) {
        eprintln!("{name}");
        let scene = scene();
        let embree = Embree::new(Mesh::of_scene(&scene)?, f32::INFINITY);
        let mut farvox = KernelTimer::new(&scene, SIZE)?;
        for (kind, rows) in Rays::ALL.into_iter().zip(&mut rows) {
            rows.push((name, race_kernel(&scene, &embree, &mut farvox, kind)?));
        }
        let share = farvox.gpu_bytes() as f64 / embree.bytes() as f64;
        let bytes = [embree.bytes(), farvox.gpu_bytes()].map(mebibytes);
        memory.row(name, bytes.into_iter().chain([format!("{share:.2}×")]));
        shares.push(share);
        device = Some(farvox.device().to_owned());
    }
    if let Some((device, mean)) = device.zip(geometric_mean(shares)) {
        for (kind, rows) in Rays::ALL.into_iter().zip(rows) {
            print_speeds(format!("The default kernel's {kind} rays on {device}"), &rows);
        }
        memory.row("geometric mean", ["", "", &format!("{mean:.2}×")]);
        println!("{memory}");
    }
    Ok(())
}

fn race_frame(preset: &str) -> anyhow::Result<Speeds> {
    eprintln!("a frame of {preset}");
    let world = Arc::new(World::generate(&Preset::load(preset)?, 0)?);
    let mut farvox = FrameTimer::new(Arc::clone(&world), SIZE)?;
    let embree = Embree::new(Mesh::of_frame(&world, &farvox)?, farvox.view_distance());

    let work = Work::Primary(farvox.lens());
    let agrees = |[t, surface]: [u32; 2], own_t: &f32| match surface {
        0 => own_t.is_infinite(),
        _ => (f32::from_bits(t) / own_t - 1.0).abs() < 0.01,
    };
    check(&embree, &work, &farvox.distances()?, agrees, MIN_FRAME_AGREEMENT)?;
    Speeds::race(&embree, &[work], || farvox.time_primary_passes())
}

fn main() -> anyhow::Result<()> {
    // Cargo adds `--bench`.
    let names: Vec<String> = std::env::args().skip(1).filter(|name| name != "--bench").collect();
    let known =
        || EXACT_SCENES.iter().map(|(name, _)| *name).chain(PRESETS).chain(["suite", "frames"]);
    if let Some(name) = names.iter().find(|name| known().all(|known| known != *name)) {
        anyhow::bail!("there is no race `{name}`: choose from {:?}", known().collect::<Vec<_>>());
    }
    let is_named = |name: &str| names.is_empty() || names.iter().any(|named| named == name);

    println!("At {}×{}, against Embree's single rays and packets of 8.\n", SIZE.x, SIZE.y);
    race_suite(|scene| is_named("suite") || is_named(scene))?;
    let presets = PRESETS.into_iter().filter(|preset| is_named("frames") || is_named(preset));
    let rows = presets.map(|preset| Ok((preset, race_frame(preset)?)));
    let rows: Vec<_> = rows.collect::<anyhow::Result<_>>()?;
    print_speeds("The primary passes of a streamed frame".to_owned(), &rows);
    Ok(())
}
