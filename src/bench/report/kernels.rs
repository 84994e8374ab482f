//! Each kernel over all the scenes: its speed, and beside it what explains that.

use std::cmp::Ordering;

use super::results::{Report, Speed, Traversal, distinct};
use super::table::{Cell, Section, figure, mebibytes};
use crate::bench::measure::statistics::{geometric_mean, mean};
use crate::bench::measure::variant::Rays;

/// Follows a speed whose timing has a warning.
const DOUBT: &str = "?";
const DOUBT_NOTE: &str = "The sign ? marks a speed whose times drifted or were unsteady: close other programs, and run it again.";

const DESCRIPTIONS: [(&str, &str); 6] = [
    ("dda", "The baseline: one voxel a step."),
    ("bricks", "A step crosses an empty chunk of 32³, brick of 4³ or voxel."),
    ("masks", "A step crosses the largest empty cube in a tree of 64-bit masks."),
    ("distances", "A step crosses an empty box that is stored for the ray's octant."),
    (
        "ray-query",
        "The device's ray tracing finds boxes of up to 8³ voxels, and masks finish the search.",
    ),
    ("+prepass", "A beam for each 8×8 pixels finds where their primary rays can start."),
];

pub fn speed_cell(speed: Option<Speed>, is_in_doubt: bool) -> Cell {
    let mark = if is_in_doubt { DOUBT } else { "" };
    Cell { speed, ..speed.map_or("-".to_owned(), |speed| figure(speed.median) + mark).into() }
}

pub fn result_cell(result: &Traversal) -> Cell {
    let (Some(speed), Some(ms)) = (result.speed(), result.ms) else {
        let status = format!("{:?}", result.status).to_lowercase();
        return Cell { detail: result.reason.clone(), ..status.into() };
    };
    let [median, p5, p95] = [ms.median, ms.p5, ms.p95].map(figure);
    let doubts = result.doubts().map(|doubts| format!("; {doubts}")).unwrap_or_default();
    let detail = format!("{median} ms (p5 {p5}, p95 {p95}) over {} frames{doubts}", result.frames);
    Cell { detail: Some(detail), ..speed_cell(Some(speed), !doubts.is_empty()) }
}

/// The geometric mean of one kernel's speeds, or else why one of them is missing.
pub fn overall_cell(results: &[&Traversal]) -> Cell {
    if let Some(missing) = results.iter().find(|result| result.speed().is_none()) {
        return result_cell(missing);
    }
    let is_in_doubt = results.iter().any(|result| result.doubts().is_some());
    speed_cell(Speed::overall(results.iter().map(|result| result.speed())), is_in_doubt)
}

/// Adds the note that explains [`DOUBT`], if a speed in the table has it.
pub fn explain_doubts(section: &mut Section) {
    let is_marked = |cell: &Cell| cell.speed.is_some() && cell.text.contains(DOUBT);
    if section.rows.iter().flatten().any(is_marked) {
        section.notes.push(DOUBT_NOTE.to_owned());
    }
}

/// The geometric mean of the steps a ray, if every result has some.
pub fn steps(results: &[&Traversal]) -> Option<String> {
    let steps: Option<Vec<f64>> = results.iter().map(|result| result.steps_per_ray).collect();
    geometric_mean(steps?).map(figure)
}

/// The mean memory of a scene, in MiB, if every result has a speed.
pub fn memory(results: &[&Traversal]) -> Option<String> {
    let bytes: Option<Vec<u64>> =
        results.iter().map(|it| it.speed().map(|_| it.gpu_bytes)).collect();
    let total = bytes?.into_iter().fold(0, u64::saturating_add);
    total.checked_div(results.len() as u64).map(mebibytes)
}

/// The registers, or their range: each kind of ray has its own shader, and so do levels of detail.
pub fn registers(results: &[&Traversal]) -> Option<String> {
    let counts = || results.iter().filter_map(|result| result.registers);
    let (least, most) = (counts().min()?, counts().max()?);
    Some(if least == most { least.to_string() } else { format!("{least} to {most}") })
}

pub fn or_dash(text: Option<String>) -> String {
    text.unwrap_or_else(|| "-".to_owned())
}

/// A note for each scene that some kinds of ray have and others lack, given the scenes of each kind.
pub fn gaps(by_kind: &[(Rays, Vec<&str>)]) -> Vec<String> {
    let note = |scene: &str| {
        let lacking = by_kind.iter().filter(|(_, own)| !own.contains(&scene));
        let kinds = Vec::from_iter(lacking.map(|(rays, _)| rays.to_string()));
        (!kinds.is_empty())
            .then(|| format!("The means for {} rays leave out {scene}.", kinds.join(" and ")))
    };
    distinct(by_kind.iter().flat_map(|(_, scenes)| scenes).copied())
        .into_iter()
        .filter_map(note)
        .collect()
}

/// A row for each kernel, fastest first.
pub fn overview(report: &Report) -> Section {
    let kinds = distinct(report.results.iter().map(|result| result.rays));
    let Some(&first_kind) = kinds.first() else { return Section::default() };
    let header = ["kernel".to_owned()].into_iter().chain(kinds.iter().map(ToString::to_string));
    let header = header.chain(["steps a ray", "GPU MiB", "registers"].map(str::to_owned));
    let mut section = Section::new("Kernels, in millions of rays a second", header);
    (section.is_headline, section.compares_rows) = (true, true);

    let mut kernels = distinct(report.results.iter().map(|result| result.kernel.as_str()));
    let speed = |kernel| report.overall(kernel, first_kind).map(|speed| speed.median);
    kernels.sort_by(|a, b| speed(b).partial_cmp(&speed(a)).unwrap_or(Ordering::Equal));
    for kernel in kernels {
        let by_kind: Vec<_> = kinds.iter().map(|&rays| report.results_of(kernel, rays)).collect();
        let run = || by_kind.iter().filter(|results| !results.is_empty());
        let steps: Vec<String> = run().map(|results| or_dash(steps(results))).collect();
        let costs = [
            steps.join(" / "),
            or_dash(run().find_map(|results| memory(results))),
            or_dash(registers(&by_kind.concat())),
        ];
        let speeds = by_kind.iter().map(|results| overall_cell(results));
        section.row(kernel, speeds.chain(costs.map(Cell::from)));
    }

    let scenes = distinct(report.results.iter().map(|result| result.scene.as_str()));
    let notes = &mut section.notes;
    notes.push(match scenes[..] {
        [scene] => {
            let size =
                report.results[0].scene_size.map(|[x, y, z]| format!(", {x}×{y}×{z} voxels"));
            format!("The scene is {scene}{}.", size.unwrap_or_default())
        }
        _ => format!("Each figure is a mean over {}.", scenes.join(", ")),
    });
    notes.extend(gaps(&Vec::from_iter(kinds.iter().map(|&rays| (rays, report.scenes_with(rays))))));
    notes.push(
        "Steps are for each kind of ray, without the pre-pass, which only primary rays have."
            .to_owned(),
    );
    notes.push(match report.results.iter().any(|result| result.registers.is_some()) {
        true => "With fewer registers, a GPU keeps more rays in flight.".to_owned(),
        false => "This driver does not report registers.".to_owned(),
    });
    let built = report.results.iter().filter_map(|it| Some((&it.scene, it.structure?.build_ms)));
    let build_ms: Vec<f64> = distinct(built).into_iter().map(|(_, ms)| ms).collect();
    if !build_ms.is_empty() {
        notes.push(format!(
            "ray-query first takes {} ms to build its hierarchy, whose nodes are not among its steps.",
            figure(mean(&build_ms))
        ));
        if report.device.software {
            notes.push("This driver has no ray tracing hardware, and imitates it.".to_owned());
        }
    }
    notes.extend(
        report.left_out.iter().map(|it| format!("{} is unsupported: {}.", it.kernel, it.reason)),
    );
    explain_doubts(&mut section);
    section
}

/// What each built-in kernel among `names` does.
pub fn legend<'a>(names: impl Iterator<Item = &'a String> + Clone) -> Section {
    let mut section = Section::facts("What the kernels do");
    for (part, description) in DESCRIPTIONS {
        let has_part =
            |name: &String| name.split('+').any(|own| own == part.trim_start_matches('+'));
        if names.clone().any(has_part) {
            section.row(part, [description]);
        }
    }
    section
}

/// What `ray-query` built for each scene.
pub fn structures(report: &Report) -> Section {
    let header = ["scene", "boxes", "build ms", "GPU MiB beside the grid"];
    let mut section = Section::new("The acceleration structure of ray-query", header);
    for scene in distinct(report.results.iter().map(|result| &result.scene)) {
        let results = report.results.iter().filter(|result| result.scene == *scene);
        if let Some(cost) = results.filter_map(|result| result.structure).next() {
            section
                .row(scene, [cost.boxes.to_string(), figure(cost.build_ms), mebibytes(cost.bytes)]);
        }
    }
    section
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_scene_that_only_some_rays_have_is_named() {
        let [both, one] = [vec!["city", "valley"], vec!["city"]];
        let by_kind =
            [(Rays::Primary, both.clone()), (Rays::Shadow, one.clone()), (Rays::Diffuse, one)];
        assert_eq!(gaps(&by_kind), ["The means for shadow and diffuse rays leave out valley."]);
        assert!(gaps(&[(Rays::Primary, both.clone()), (Rays::Shadow, both)]).is_empty());
    }
}
