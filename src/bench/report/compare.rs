//! The tables that put several reports side by side.

use anyhow::ensure;

use super::engine_summary::rate_cell;
use super::kernels::{self, explain_doubts, or_dash, overall_cell, result_cell, speed_cell};
use super::results::{Report, Speed, Traversal, distinct};
use super::summary::{OVERALL, facts_of};
use super::table::{Cell, Section, figure};
use crate::bench::measure::flight::FlightResult;
use crate::bench::measure::variant::Rays;

/// The relative difference between runs that counts as noise, even if the frames within each run agree.
const LEAST_NOISE: f64 = 0.02;

/// A report, and what to call it.
pub type Named = (String, Report);

/// Tables that compare each later report with the first.
pub fn compare(reports: &[Named]) -> anyhow::Result<Vec<Section>> {
    ensure_same_scenes(reports)?;
    let results = || reports.iter().flat_map(|(_, report)| &report.results);
    let kinds = distinct(results().map(|result| result.rays));
    let mut sections = vec![runs(reports), overview(reports, &kinds)];
    sections.extend(kinds.first().map(|&rays| costs(reports, rays)));
    sections.extend([frame_rates(reports), kernels::legend(results().map(|it| &it.kernel))]);
    if distinct(results().map(|result| &result.scene)).len() > 1 {
        sections.extend(kinds.iter().map(|&rays| by_scene(reports, rays)));
    }
    for (name, report) in reports {
        let mut facts = Section::facts(name);
        facts_of(report).into_iter().for_each(|(name, value)| facts.row(name, [value]));
        sections.push(facts);
    }
    sections.retain(|section| !section.rows.is_empty());
    Ok(sections)
}

/// A table with a column for each report.
fn table(title: impl Into<String>, reports: &[Named]) -> Section {
    Section::new(title, [""].into_iter().chain(reports.iter().map(|(name, _)| name.as_str())))
}

fn runs(reports: &[Named]) -> Section {
    let mut section = Section { is_headline: true, ..Section::facts("Runs") };
    for (name, report @ Report { device, farvox, .. }) in reports {
        let [.., (_, settings)] = facts_of(report);
        section.row(
            name,
            [format!("{}, {}, farvox {farvox}; {settings}", device.name, device.driver)],
        );
    }
    let is_from_a_cold_gpu = |report: &Report| {
        !report.device.software
            && report.results.iter().any(|it| it.ms.is_some() && it.timing.is_none())
    };
    for (name, _) in reports.iter().filter(|(_, report)| is_from_a_cold_gpu(report)) {
        section.notes.push(format!("{name} is from a farvox that did not wait for a GPU's clock to rise, so it may be too slow."));
    }
    section
}

fn kernels_with(reports: &[Named], rays: Rays) -> Vec<&String> {
    let results = reports.iter().flat_map(|(_, report)| &report.results);
    distinct(results.filter(|result| result.rays == rays).map(|result| &result.kernel))
}

/// The scenes that every report with such rays has. Means are taken over these, so that a run of an older and
/// smaller suite still compares.
fn common_scenes(reports: &[Named], rays: Rays) -> Vec<&str> {
    let all = Vec::from_iter(
        reports.iter().map(|(_, report)| report.scenes_with(rays)).filter(|it| !it.is_empty()),
    );
    let mut scenes = distinct(all.concat());
    scenes.retain(|scene| all.iter().all(|own| own.contains(scene)));
    scenes
}

/// For each report, a kernel's results on the common scenes.
fn common_results<'a>(reports: &'a [Named], kernel: &str, rays: Rays) -> Vec<Vec<&'a Traversal>> {
    let scenes = common_scenes(reports, rays);
    let of_report = |(_, report): &'a Named| {
        let mut results = report.results_of(kernel, rays);
        results.retain(|result| scenes.contains(&result.scene.as_str()));
        results
    };
    reports.iter().map(of_report).collect()
}

fn overall_cells(reports: &[Named], kernel: &str, rays: Rays) -> Vec<Cell> {
    let results = common_results(reports, kernel, rays);
    let cell = |(results, (_, report)): (&Vec<&Traversal>, &Named)| match report
        .left_out
        .iter()
        .find(|it| it.kernel == kernel)
    {
        Some(it) => Cell { detail: Some(it.reason.clone()), .."unsupported".into() },
        None => overall_cell(results),
    };
    with_ratios(results.iter().zip(reports).map(cell).collect())
}

/// For each report, the name of the kernel that wins on the common scenes.
fn fastest_kernels(reports: &[Named], rays: Rays) -> Vec<String> {
    let mut winners = vec![(0.0, "-"); reports.len()];
    for kernel in kernels_with(reports, rays) {
        for (winner, cell) in winners.iter_mut().zip(overall_cells(reports, kernel, rays)) {
            if let Some(speed) = cell.speed.filter(|speed| speed.median > winner.0) {
                *winner = (speed.median, kernel);
            }
        }
    }
    winners.into_iter().map(|(_, kernel)| kernel.to_owned()).collect()
}

fn overview(reports: &[Named], kinds: &[Rays]) -> Section {
    let mut section = table("Kernels, in millions of rays a second", reports);
    section.is_headline = true;
    for &rays in kinds {
        for kernel in kernels_with(reports, rays) {
            section.row(format!("{kernel}, {rays}"), overall_cells(reports, kernel, rays));
        }
        if kernels_with(reports, rays).len() > 1 {
            section.row(format!("fastest, {rays}"), fastest_kernels(reports, rays));
        }
    }
    let results = || reports.iter().flat_map(|(_, report)| &report.results);
    let sizes = distinct(results().map(|result| format!("{}×{}", result.width, result.height)));
    let common = Vec::from_iter(kinds.iter().map(|&rays| (rays, common_scenes(reports, rays))));
    let mut scenes = match distinct(common.iter().flat_map(|(_, scenes)| scenes).copied())[..] {
        [] => "No scene is in every run".to_owned(),
        [scene] => format!("The scene is {scene}"),
        ref scenes => format!("Each figure is a mean over {}", scenes.join(", ")),
    };
    if let [size] = &sizes[..] {
        scenes += &format!(", at {size}");
    }
    section.notes.push(scenes + ".");
    section.notes.extend(kernels::gaps(&common));
    if sizes.len() > 1 {
        let sizes = sizes.join(", ");
        section
            .notes
            .push(format!("The image sizes differ ({sizes}), and larger ones favour a GPU."));
    }
    section
        .notes
        .push("Ratios are to the first run, and ~ marks one that is inside the noise.".into());
    explain_doubts(&mut section);
    section
}

fn costs(reports: &[Named], rays: Rays) -> Section {
    let mut section = table(format!("Steps a {rays} ray / GPU MiB / registers"), reports);
    section.is_headline = true;
    for kernel in kernels_with(reports, rays) {
        let cell = |results: Vec<&Traversal>| {
            let costs =
                [kernels::steps, kernels::memory, kernels::registers].map(|of| of(&results));
            if costs == [None, None, None] {
                "-".to_owned()
            } else {
                costs.map(or_dash).join(" / ")
            }
        };
        section.row(kernel, common_results(reports, kernel, rays).into_iter().map(cell));
    }
    section
}

fn by_scene(reports: &[Named], rays: Rays) -> Section {
    let mut section = table(format!("Millions of {rays} rays a second"), reports);
    for kernel in kernels_with(reports, rays) {
        let results: Vec<_> = reports.iter().map(|(_, it)| it.results_of(kernel, rays)).collect();
        let scenes = distinct(results.iter().flatten().map(|result| &result.scene));
        for &scene in &scenes {
            let own = results.iter().map(|results| results.iter().find(|it| it.scene == *scene));
            let cells = own.map(|result| result.map_or("-".into(), |result| result_cell(result)));
            section.row(format!("{kernel}, {scene}"), with_ratios(cells.collect()));
        }
        if let count @ 2.. = common_scenes(reports, rays).len() {
            let which = if count < scenes.len() { format!(" of {count}") } else { String::new() };
            section
                .row(format!("{kernel}, {OVERALL}{which}"), overall_cells(reports, kernel, rays));
        }
    }
    section
}

/// The frame rates of a report, each under a name that says what was drawn and how.
fn rates_of(report: &Report) -> Vec<(String, Cell)> {
    let quick = if report.settings.quick { ", quick" } else { "" };
    let name =
        |what: &str, world, width, height| format!("{what}: {world}, {width}×{height}{quick}");
    let frames = report.frames.iter();
    let mut rates: Vec<_> =
        frames.map(|f| (name(&f.name, &f.world, f.width, f.height), rate_cell(f))).collect();
    if let Some(flight @ FlightResult { world, width, height, quality, route, .. }) = &report.flight
    {
        let how = format!("{quality}, {} m at {} m/s", route.metres, route.metres_per_s);
        for (what, rate) in
            [("median", 1e3 / flight.ms.median), ("1% low", flight.one_percent_low_fps)]
        {
            let cell = speed_cell(Speed::new(rate, flight.ms), false);
            rates.push((name(&format!("flight, {what}, {how}"), world, *width, *height), cell));
        }
    }
    rates
}

fn frame_rates(reports: &[Named]) -> Section {
    let mut section = Section { is_headline: true, ..table("Frames a second", reports) };
    let rates: Vec<_> = reports.iter().map(|(_, report)| rates_of(report)).collect();
    for name in distinct(rates.iter().flatten().map(|(name, _)| name)) {
        let own = rates.iter().map(|rates| rates.iter().find(|(own, _)| own == name));
        let cells = own.map(|rate| rate.map_or("-".into(), |(_, cell)| cell.clone()));
        section.row(name, with_ratios(cells.collect()));
    }
    explain_doubts(&mut section);
    section
}

fn ensure_same_scenes(reports: &[Named]) -> anyhow::Result<()> {
    for (index, (name, report)) in reports.iter().enumerate() {
        for (other_name, other) in &reports[..index] {
            let pairs =
                report.results.iter().flat_map(|a| other.results.iter().map(move |b| (a, b)));
            let mut shared = pairs.filter(|(a, b)| a.scene == b.scene).peekable();
            let (rates, other_rates) = (rates_of(report), rates_of(other));
            let shares_frames = rates.iter().any(|a| other_rates.iter().any(|b| a.0 == b.0));
            let has_no_scenes = report.results.is_empty() && other.results.is_empty();
            ensure!(
                shared.peek().is_some() || shares_frames || has_no_scenes,
                "{other_name} and {name} have no scene in common: run the same benchmark for both"
            );
            for (a, b) in shared {
                ensure!(
                    a.scene_checksum == b.scene_checksum,
                    "the scene {:?} has checksum {:?} in {other_name} and {:?} in {name}, so its \
                     voxels or poses differ: run the same benchmark for both",
                    a.scene,
                    b.scene_checksum,
                    a.scene_checksum
                );
            }
        }
    }
    Ok(())
}

/// Two decimals suit two versions on one device, and three digits suit devices that are far apart.
fn ratio_text(ratio: f64) -> String {
    if (0.1..10.0).contains(&ratio) { format!("{ratio:.2}") } else { figure(ratio) }
}

fn with_ratios(mut cells: Vec<Cell>) -> Vec<Cell> {
    let first = cells[0].speed;
    for cell in &mut cells[1..] {
        if let Some((first, speed)) = first.zip(cell.speed) {
            let ratio = speed.median / first.median;
            let overlap = speed.low <= first.high && first.low <= speed.high;
            let mark = if overlap || (ratio - 1.0).abs() < LEAST_NOISE { "~" } else { "" };
            cell.text += &format!(" ({mark}{}×)", ratio_text(ratio));
        }
    }
    cells
}
