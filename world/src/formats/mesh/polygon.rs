//! Splits polygons into triangles, by clipping ears (Meisters, "Polygons Have Ears", 1975).
//!
//! Ports of earcut drop corners that are in line and give up on outlines that cross. Either would
//! open a closed mesh whose faces are not flat, so here every side ends up in a triangle.

use glam::{DVec2, DVec3};

/// A polygon with more corners is taken to be convex, since the time grows with their square.
const MAX_CONCAVE_CORNERS: usize = 8192;

/// The triangles of an outline with at least three corners, as places in it.
pub fn triangulate(outline: &[DVec3]) -> Vec<[usize; 3]> {
    let flat = flatten(outline);
    let turn = |a: usize, b: usize, c: usize| (flat[b] - flat[a]).perp_dot(flat[c] - flat[a]);
    let mut left: Vec<usize> = (0..outline.len()).collect();
    let around =
        |left: &[usize], at: usize| [left.len() - 1, 0, 1].map(|by| left[(at + by) % left.len()]);
    let is_convex =
        (0..left.len()).map(|at| around(&left, at)).all(|[a, b, c]| turn(a, b, c) >= 0.0);

    let mut triangles = Vec::with_capacity(outline.len() - 2);
    let (mut at, mut misses) = (0, 0);
    while !is_convex && (4..=MAX_CONCAVE_CORNERS).contains(&left.len()) && misses < left.len() {
        let [a, b, c] = around(&left, at);
        // An outline that goes in to a hole and out again passes twice through some points.
        let is_inside = |&other: &usize| {
            turn(a, b, other) >= 0.0
                && turn(b, c, other) >= 0.0
                && turn(c, a, other) >= 0.0
                && ![flat[a], flat[b], flat[c]].contains(&flat[other])
        };
        if turn(a, b, c) >= 0.0 && !left.iter().any(is_inside) {
            triangles.push([a, b, c]);
            left.remove(at);
            (at, misses) = ((at + left.len() - 1) % left.len(), 0);
        } else {
            (at, misses) = ((at + 1) % left.len(), misses + 1);
        }
    }
    triangles.extend(left[1..].windows(2).map(|pair| [left[0], pair[0], pair[1]]));
    triangles
}

/// The outline as seen along the axis nearest to its normal, running anticlockwise.
fn flatten(outline: &[DVec3]) -> Vec<DVec2> {
    let first = outline[0];
    let normal: DVec3 =
        outline.windows(2).map(|pair| (pair[0] - first).cross(pair[1] - first)).sum();
    let axis = normal.abs().max_position();
    let project =
        |at: DVec3| DVec2::new(at[(axis + 1) % 3], at[(axis + 2) % 3] * normal[axis].signum());
    outline.iter().map(|&at| project(at - first)).collect()
}
