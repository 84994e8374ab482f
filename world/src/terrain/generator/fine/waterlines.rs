//! Traces rivers and lakes for height tiles whose samples are too far apart to show them.

use glam::{DVec2, IVec2, Vec2};

use super::plan::{Line, Rect};
use super::rivers::{Rivers, Stretch};
use crate::terrain::generator::area::Area;
use crate::terrain::generator::maths::lerp;
use crate::terrain::{TILE_SIZE, Waterline};

/// The next three are counted in samples. Water that is farther away than this is not noted.
const REACH: f32 = 1.95;

/// Wider water is given by its shore, and narrower water is far thinner than a pixel.
const HALF_WIDTHS: [f32; 2] = [0.01, 0.75];

/// Blending would break a river at bends that are tighter than this, so those are straightened.
const SHORTEST_PIECE: f64 = 1.6;

#[derive(Clone, Copy)]
struct Nearest {
    shore: f32,
    line: Waterline,
}

/// The waterlines of a tile, X fastest. Its first sample is at `corner`, and they are `spacing` metres apart.
pub fn trace(rivers: &Rivers, corner: DVec2, spacing: f32) -> Vec<Waterline> {
    let tile = Area::cell(IVec2::ZERO, TILE_SIZE);
    let mut nearest =
        vec![Nearest { shore: f32::MAX, line: Waterline::NONE }; TILE_SIZE.pow(2) as usize];
    let area = Rect::spanning(corner, corner + tile.max.as_dvec2() * f64::from(spacing));
    rivers.for_each_reach(area.grown(REACH * spacing), |reach| {
        let length: f64 = reach.stretches.iter().map(|stretch| stretch.line.way().length()).sum();
        let pieces = ((length / (SHORTEST_PIECE * f64::from(spacing))) as usize).max(1);
        for piece in reach.stretches.chunks(reach.stretches.len().div_ceil(pieces)) {
            let (line, half_widths) = straightened(piece, corner, spacing);
            let widest = half_widths[0].max(half_widths[1]);
            if widest < HALF_WIDTHS[0] {
                continue;
            }
            let near = line.bounds().grown(widest + REACH).cells(1.0);
            for sample in (Area { min: near.min.max(tile.min), max: near.max.min(tile.max) }).iter()
            {
                let found = &mut nearest[(sample.x + TILE_SIZE * sample.y) as usize];
                let candidate = way_to(line, half_widths, sample.as_dvec2());
                *found = candidate.filter(|it| it.shore < found.shore).unwrap_or(*found);
            }
        }
    });
    nearest.into_iter().map(|found| found.line).collect()
}

/// One line for some stretches in a row, and half its width at each end, all counted in samples.
fn straightened(stretches: &[Stretch], corner: DVec2, spacing: f32) -> (Line, [f32; 2]) {
    let (first, last) = (&stretches[0], &stretches[stretches.len() - 1]);
    let [from, to] = [first.line.0, last.line.1].map(|end| (end - corner) / f64::from(spacing));
    (Line(from, to), [first.half_widths[0], last.half_widths[1]].map(|half| half / spacing))
}

fn way_to(line: Line, half_widths: [f32; 2], sample: DVec2) -> Option<Nearest> {
    let (share, distance) = line.nearest(sample);
    let own = lerp(half_widths[0], half_widths[1], share);
    let half_width = own.min(HALF_WIDTHS[1]);
    let to_core = (distance - (own - half_width)).max(0.0);
    let way: Vec2 = (line.0 + line.way() * f64::from(share) - sample).as_vec2();
    let offset = (way.normalize_or_zero() * to_core * 64.0).round().to_array().map(|it| it as i8);
    let line = Waterline { offset, half_width: (256.0 * half_width + 0.5) as u8 };
    (to_core < REACH).then_some(Nearest { shore: distance - own, line })
}
