//! The triangles that every reader gives.

use glam::{DVec3, Vec2, Vec4};

use super::images::Images;
use super::polygon::triangulate;
use super::surface::Surface;
use crate::bytes::Decoded;
use crate::formats::options::MeshSummary;

pub const MAX_TRIANGLES: usize = 1 << 25;
const MAX_VERTICES: usize = 3 * MAX_TRIANGLES;

/// A coordinate beyond this counts as infinite, so that no product of three overflows.
const MAX_COORDINATE: f64 = 1e100;

#[derive(Clone, Copy)]
pub struct Triangle {
    /// Places in `Mesh::positions` and `Mesh::colours`, anticlockwise as seen from outside.
    pub corners: [u32; 3],
    /// Places in each of `Mesh::texcoords`.
    pub texcoords: [u32; 3],
    /// A place in `Mesh::surfaces`.
    pub surface: u32,
}

#[derive(Default)]
pub struct Mesh {
    pub positions: Vec<DVec3>,
    /// Linear, with alpha. Vertices past its end are white.
    pub colours: Vec<Vec4>,
    /// Two sets, with V running down the image. Places past the end of a set are (0, 0).
    pub texcoords: [Vec<Vec2>; 2],
    pub triangles: Vec<Triangle>,
    /// Each has three equal corners. They are used only where there are no triangles.
    points: Vec<Triangle>,
    pub surfaces: Vec<Surface>,
    pub images: Images,
}

/// One corner of a face: a place in `Mesh::positions`, and one in `Mesh::texcoords`.
pub type Corner = (u32, u32);

impl Mesh {
    pub fn add_vertex(&mut self, position: DVec3, colour: Option<Vec4>) -> Decoded<u32> {
        let index = self.positions.len();
        if index == MAX_VERTICES {
            return Err(format!("it has more than {MAX_VERTICES} vertices"));
        }
        self.positions.push(position);
        if let Some(colour) = colour {
            self.colours.resize(index, Vec4::ONE);
            self.colours.push(colour.max(Vec4::ZERO).min(Vec4::ONE));
        }
        Ok(index as u32)
    }

    pub fn add_surface(&mut self, surface: Surface) -> u32 {
        self.surfaces.push(surface);
        self.surfaces.len() as u32 - 1
    }

    /// Adds a polygon or a point. A line, which has two corners, is left out.
    pub fn add_face(&mut self, corners: &[Corner], surface: u32) -> Decoded<()> {
        let count = self.positions.len();
        if let Some((stray, _)) = corners.iter().find(|corner| corner.0 as usize >= count) {
            return Err(format!("it is damaged: a face has vertex {stray}, and there are {count}"));
        }
        let triangle = |places: [usize; 3]| Triangle {
            corners: places.map(|place| corners[place].0),
            texcoords: places.map(|place| corners[place].1),
            surface,
        };
        match corners.len() {
            0 | 2 => {}
            1 => self.points.push(triangle([0; 3])),
            3 => self.triangles.push(triangle([0, 1, 2])),
            _ => {
                let outline = corners.iter().map(|corner| self.positions[corner.0 as usize]);
                let parts = triangulate(&outline.collect::<Vec<_>>());
                self.triangles.extend(parts.into_iter().map(triangle));
            }
        }
        if self.triangles.len().max(self.points.len()) > MAX_TRIANGLES {
            return Err(format!("it has more than {MAX_TRIANGLES} triangles or points"));
        }
        Ok(())
    }

    pub fn corners(&self, triangle: &Triangle) -> [DVec3; 3] {
        triangle.corners.map(|corner| self.positions[corner as usize])
    }

    /// Turns Y up, and leaves in `triangles` just what is to become voxels.
    ///
    /// Triangles with no area go. They close no gap, and those that join strips would show as wires.
    pub fn tidy(&mut self, z_up: bool) -> Decoded<MeshSummary> {
        if z_up {
            self.positions.iter_mut().for_each(|at| *at = DVec3::new(at.x, at.z, -at.y));
        }
        let is_cloud = self.triangles.is_empty();
        let (triangles, points) =
            (std::mem::take(&mut self.triangles), std::mem::take(&mut self.points));
        let mut kept = if is_cloud { points } else { triangles };
        let all = kept.len() as u64;
        kept.retain(|triangle| {
            let [a, b, c] = self.corners(triangle);
            [a, b, c].iter().all(|at| at.abs().cmplt(DVec3::splat(MAX_COORDINATE)).all())
                && (is_cloud || (b - a).cross(c - a) != DVec3::ZERO)
        });
        let count = kept.len() as u64;
        self.triangles = kept;
        match (all, count) {
            (0, _) => {
                Err("it has no triangles or points: lines and curves are not read".to_owned())
            }
            (_, 0) => Err("it has no triangle with an area and finite corners".to_owned()),
            _ => Ok(MeshSummary {
                triangles: if is_cloud { 0 } else { count },
                points: if is_cloud { count } else { 0 },
                degenerate: all - count,
                ..MeshSummary::default()
            }),
        }
    }
}
