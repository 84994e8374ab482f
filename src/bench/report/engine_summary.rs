//! The tables that show whole frames and the flight.

use super::kernels::{explain_doubts, speed_cell};
use super::results::{Speed, distinct};
use super::table::{Cell, Plot, Section, figure, mebibytes};
use crate::bench::measure::flight::{FlightResult, Waypoint};
use crate::bench::measure::frames::FrameResult;

pub fn rate_cell(result: &FrameResult) -> Cell {
    let is_in_doubt = result.timing.as_ref().is_some_and(|timing| timing.doubts().is_some());
    speed_cell(Speed::new(1e3 / result.ms.median, result.ms), is_in_doubt)
}

/// A row for each way of drawing.
pub fn rates(results: &[FrameResult]) -> Section {
    let Some(first) = results.first() else { return Section::default() };
    let title = format!("Whole frames of {} at {}×{}", first.world, first.width, first.height);
    let mut section = Section::new(title, ["quality", "frames a second", "ms"]);
    (section.is_headline, section.compares_rows) = (true, true);
    for result in results {
        section.row(&result.name, [rate_cell(result), figure(result.ms.median).into()]);
    }
    explain_doubts(&mut section);
    section
}

/// A column for each way of drawing, and a row for each pass.
pub fn frames(results: &[FrameResult]) -> Section {
    let Some(first) = results.first() else { return Section::default() };
    let names = results.iter().map(|result| result.name.as_str());
    let mut section =
        Section::new("The passes of those frames, in ms", [""].into_iter().chain(names));
    let mut row = |name: &str, cell: &dyn Fn(&FrameResult) -> Option<String>| {
        section.row(name, results.iter().map(|result| cell(result).unwrap_or("-".to_owned())));
    };
    // The frame with the most passes gives their order.
    let fullest = results.iter().max_by_key(|result| result.passes.len());
    for name in
        distinct(fullest.into_iter().chain(results).flat_map(|r| &r.passes).map(|pass| &pass.name))
    {
        row(name, &|result| {
            let pass = result.passes.iter().find(|pass| pass.name == *name)?;
            Some(format!("{:.2}", pass.median_ms))
        });
    }
    let times = |ratio: f64| format!("{ratio:.2}×");
    row("frame, median", &|result| Some(format!("{:.2}", result.ms.median)));
    row("frame, p5 to p95", &|r| Some(format!("{} to {}", figure(r.ms.p5), figure(r.ms.p95))));
    row("frame / primary passes", &|result| Some(times(result.ms.median / result.primary_ms?)));
    row("first column / this", &|result| Some(times(first.ms.median / result.ms.median)));
    row("primary Mrays/s", &|r| Some(figure(f64::from(r.width * r.height) / r.primary_ms? / 1e3)));
    row("GPU MiB set aside", &|result| Some(mebibytes(result.gpu_bytes)));
    row("GPU MiB of voxels", &|result| Some(mebibytes(result.voxel_bytes)));
    row("bytes a solid voxel", &|result| {
        let bytes = result.voxel_bytes as f64 / result.solid_voxels as f64;
        (result.solid_voxels > 0).then(|| figure(bytes))
    });
    section
}

pub fn flight(result: &FlightResult) -> Section {
    let FlightResult { world, quality, width, height, route, waypoints, ms, .. } = result;
    let mut section = Section::facts(&format!(
        "A flight of {} km at {} m/s over {world}, {quality} at {width}×{height}",
        route.metres / 1e3,
        route.metres_per_s
    ));
    let seconds = |seconds: f64| format!("{} s", figure(seconds));
    let [median, p5, p95] = [ms.median, ms.p5, ms.p95].map(figure);
    section.row("first frame", [seconds(result.first_frame_s)]);
    section.row("rest of the view", [seconds(result.load_s)]);
    section.row("frame", [format!("{median} ms (p5 {p5}, p95 {p95}) over {}", result.frames)]);
    section.row("1% low", [format!("{} frames a second", figure(result.one_percent_low_fps))]);
    section.row("streaming, p99", [format!("{} ms a frame", figure(result.streaming_ms_p99))]);
    section.row("queue empty after", [result.drain_s.map_or("never".to_owned(), seconds)]);

    const MIB: f64 = (1 << 20) as f64;
    type Measure = fn(&Waypoint) -> Option<f64>;
    let measures: [(&str, Measure); 4] = [
        ("slowest frame, ms", |point| Some(point.slowest_ms)),
        ("host MiB", |point| Some(point.host_bytes? as f64 / MIB)),
        ("GPU MiB of voxels", |point| Some(point.voxel_bytes as f64 / MIB)),
        ("jobs queued", |point| Some(point.queued as f64)),
    ];
    for (title, measure) in measures {
        let values: Vec<f64> = waypoints.iter().filter_map(measure).collect();
        if !values.is_empty() {
            let fifths = values.chunks(values.len().div_ceil(5));
            let peaks =
                fifths.map(|part| format!("{:.0}", part.iter().copied().fold(0.0, f64::max)));
            section.row(title, [peaks.collect::<Vec<_>>().join(", ")]);
            section.plots.push(Plot { title: title.to_owned(), values });
        }
    }
    section.notes.push("Each list has the peak of each part of the way.".to_owned());
    section
}
