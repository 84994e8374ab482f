//! The tables that show one report.

use super::engine_summary;
use super::kernels::{self, overall_cell, result_cell};
use super::results::{Report, Traversal, distinct};
use super::table::{Cell, Section, figure, mebibytes};
use crate::bench::measure::variant::Rays;
use crate::bench::measure::{edits, shaders};

pub const OVERALL: &str = "geometric mean";
/// On a busy machine every result is in doubt, and the list would bury the rest.
const MOST_DOUBTS_LISTED: usize = 8;

pub fn summarise(report: &Report) -> Vec<Section> {
    let mut facts = Section { is_headline: true, ..Section::facts("Run") };
    facts_of(report).into_iter().for_each(|(name, value)| facts.row(name, [value]));
    let kinds = distinct(report.results.iter().map(|result| result.rays));
    let legend = kernels::legend(report.results.iter().map(|result| &result.kernel));
    let mut sections = vec![facts, kernels::overview(report), legend];
    sections.extend(kinds.iter().map(|&rays| speeds(report, rays)));
    sections.extend(kinds.first().map(|&rays| steps(report, rays)));
    if distinct(report.results.iter().map(|result| &result.scene)).len() == 1 {
        sections.extend([times(report), poses(report)]);
    }
    sections.extend([scenes(report), kernels::structures(report), area(report)]);
    sections
        .extend([engine_summary::rates(&report.frames), engine_summary::frames(&report.frames)]);
    sections.extend(report.flight.iter().map(engine_summary::flight));
    sections.extend(report.edits.iter().map(edits::summarise));
    sections.extend([shaders::summarise(&report.shaders), doubts(report), problems(report)]);
    sections.retain(|section| !section.rows.is_empty());
    sections
}

pub fn facts_of(report: &Report) -> [(&'static str, String); 5] {
    let Report { device, host, settings, .. } = report;
    let kind = if device.software { ", a software driver on the CPU" } else { "" };
    let size = report.results.first().map(|result| format!("{}×{}", result.width, result.height));
    let switches = [
        (settings.quick, "quick"),
        (settings.validate, "validation on"),
        (settings.custom_shaders, "custom shaders"),
    ];
    let settings: Vec<String> = (size.into_iter())
        .chain(settings.suite.map(|version| format!("suite {version}")))
        .chain(Some(settings.clock.clone()).filter(|clock| !clock.is_empty()))
        .chain(switches.iter().filter(|(is_on, _)| *is_on).map(|(_, name)| (*name).to_owned()))
        .collect();
    let host = match host.threads {
        0 => "unknown".to_owned(),
        threads => format!("{}, {threads} threads, {}", host.cpu, host.os),
    };
    [
        ("device", format!("{}{kind}", device.name)),
        ("driver", device.driver.clone()),
        ("host", host),
        ("farvox", report.farvox.clone()),
        ("settings", settings.join(", ")),
    ]
}

/// A row for each scene and a column for each kernel.
fn by_scene_and_kernel(
    report: &Report,
    rays: Rays,
    title: String,
    cell: impl Fn(&Traversal) -> Cell,
) -> Section {
    let results = || report.results.iter().filter(|result| result.rays == rays);
    let kernels = distinct(results().map(|result| result.kernel.as_str()));
    let mut section = Section::new(title, ["scene"].into_iter().chain(kernels.iter().copied()));
    for scene in distinct(results().map(|result| &result.scene)) {
        section.row(scene, results().filter(|result| result.scene == *scene).map(&cell));
    }
    section
}

fn speeds(report: &Report, rays: Rays) -> Section {
    let title = format!("Millions of {rays} rays a second");
    let mut section = by_scene_and_kernel(report, rays, title, result_cell);
    if section.rows.len() > 1 {
        let kernels = section.header[1..].to_vec();
        section
            .row(OVERALL, kernels.iter().map(|name| overall_cell(&report.results_of(name, rays))));
    }
    let ranking: Vec<_> = report.scores.iter().filter(|score| score.rays == rays).collect();
    if let [_, .., slowest] = ranking[..] {
        let places = ranking.iter().map(|score| {
            format!("{} {:.1}×", score.kernel, score.mrays_per_s / slowest.mrays_per_s)
        });
        section.notes.push(format!("Ranking: {}.", places.collect::<Vec<_>>().join(", ")));
    }
    section
}

fn steps(report: &Report, rays: Rays) -> Section {
    by_scene_and_kernel(report, rays, format!("Steps a {rays} ray"), |result| {
        result.steps_per_ray.map_or("-".to_owned(), figure).into()
    })
}

fn times(report: &Report) -> Section {
    let mut section = Section::new("Milliseconds a frame", ["", "median", "p5", "p95", "frames"]);
    for Traversal { kernel, rays, ms, frames, .. } in &report.results {
        if let Some(ms) = ms {
            let cells = [ms.median, ms.p5, ms.p95].map(figure).into_iter();
            section.row(format!("{kernel}, {rays}"), cells.chain([frames.to_string()]));
        }
    }
    section
}

fn poses(report: &Report) -> Section {
    let results = report.results.iter();
    let results: Vec<_> =
        results.filter(|r| r.rays == Rays::Primary && r.poses.len() > 1).collect();
    let header = ["pose"].into_iter().chain(results.iter().map(|result| result.kernel.as_str()));
    let mut section =
        Section::new("Millions of primary rays a second, and to the first kernel", header);
    for (index, first) in results.iter().take(1).flat_map(|result| result.poses.iter().enumerate())
    {
        let cells = results.iter().map(|result| &result.poses[index]).map(|pose| {
            let speed = figure(pose.rays as f64 / pose.median_ms / 1e3);
            format!("{speed} ({:.2}×)", first.median_ms / pose.median_ms)
        });
        section.row(&first.name, cells);
    }
    section
}

fn scenes(report: &Report) -> Section {
    let header =
        ["scene", "checksum", "size", "solid voxels", "GPU MiB", "rays checked", "least agreement"];
    let mut section = Section::new("Scenes and checks", header);
    for scene in distinct(report.results.iter().map(|result| &result.scene)) {
        let results: Vec<_> = report.results.iter().filter(|r| r.scene == *scene).collect();
        let worst = results.iter().filter_map(|result| result.mismatch_rate).reduce(f64::max);
        let cells = [
            results[0].scene_checksum.clone(),
            results[0].scene_size.map_or("-".to_owned(), |[x, y, z]| format!("{x}×{y}×{z}")),
            results[0].solid_voxels.to_string(),
            mebibytes(results[0].gpu_bytes - results[0].structure.map_or(0, |cost| cost.bytes)),
            results.iter().map(|result| result.rays_checked).sum::<usize>().to_string(),
            worst.map_or("-".to_owned(), |rate| format!("{:.3}%", 100.0 * (1.0 - rate))),
        ];
        section.row(scene, cells);
    }
    section
}

fn area(report: &Report) -> Section {
    let header = ["terrain", "GPU MiB", "steps a ray", "ns a ray", "to the row above"];
    let mut section = Section::new("Ten times the area, with the default kernel", header);
    let mut previous = None;
    for area in &report.area {
        let nanoseconds = area.result.speed().map(|speed| 1e3 / speed.median);
        let ratio = nanoseconds.zip(previous).map(|(now, before)| format!("{:.2}×", now / before));
        let cells = [
            Some(mebibytes(area.result.gpu_bytes)),
            area.result.steps_per_ray.map(figure),
            nanoseconds.map(figure),
            ratio,
        ];
        section.row(format!("{0}×{0}", area.terrain_width), cells.map(Option::unwrap_or_default));
        previous = nanoseconds;
    }
    section
}

fn doubts(report: &Report) -> Section {
    let name = |it: &Traversal| format!("{}, {}, {}", it.kernel, it.scene, it.rays);
    let traversals = report.results.iter().filter_map(|it| Some((name(it), it.doubts()?)));
    let areas = (report.area.iter())
        .filter_map(|it| Some((format!("area, {0}×{0}", it.terrain_width), it.result.doubts()?)));
    let frames = (report.frames.iter())
        .filter_map(|it| Some((format!("frames, {}", it.name), it.timing.as_ref()?.doubts()?)));
    let mut all = frames.chain(areas).chain(traversals);
    let mut section = Section::facts("Speeds in doubt");
    all.by_ref().take(MOST_DOUBTS_LISTED).for_each(|(name, doubts)| section.row(name, [doubts]));
    if let more @ 1.. = all.count() {
        section.notes.push(format!("And {more} more, each marked with ?."));
    }
    section
}

fn problems(report: &Report) -> Section {
    let mut section = Section::facts("Results with no speed");
    report.failures.iter().for_each(|failure| section.row("renderer", [failure]));
    let mut seen = Vec::new();
    for result @ Traversal { kernel, scene, rays, .. } in report.all_traversals() {
        // A kernel that does not compile has the same to say about every scene.
        if let Some(reason) = result.reason.as_ref().filter(|r| !seen.contains(&(kernel, *r))) {
            seen.push((kernel, reason));
            let mut name = format!("{kernel}, {scene}, {rays}");
            reason.lines().for_each(|line| section.row(std::mem::take(&mut name), [line]));
        }
    }
    section
}
