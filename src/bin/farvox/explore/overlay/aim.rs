//! The crosshair, the highlighted face and the outline of the brush.

use std::f64::consts::TAU;

use farvox::app::egui::{self, Color32, Context, LayerId, Painter, Pos2, Shape, Stroke, Vec2};
use farvox::glam::{DVec3, IVec3};
use farvox::world::{Face, VoxelBox, VoxelSize};

use super::ACCENT;
use crate::explore::clipboard::Tool;
use crate::explore::editor::Brush;
use crate::explore::state::State;
use farvox::Camera;

/// Lines are cut off this many metres ahead of the eye.
const NEAR: f64 = 0.05;
const CIRCLE_SEGMENTS: u32 = 48;
const SELECTION: Color32 = Color32::from_rgb(110, 220, 255);
/// Under each line, so that it shows on snow as on rock.
const SHADE: Color32 = Color32::from_black_alpha(110);

pub fn show(context: &Context, state: &State) {
    if !state.has_crosshair() {
        return;
    }
    let (painter, screen) = (context.layer_painter(LayerId::background()), context.content_rect());
    let view = View::new(&state.player.camera(), state.world.voxel_size(), screen);
    if let Some(region) = state.selection().or(state.placed_clip().map(|(_, region)| region)) {
        view.lines(&painter, edges(region), SELECTION);
    }
    if let Some(target) = state.target.filter(|_| state.clipboard.tool != Tool::Paste) {
        if let Some(face) = target.face {
            view.face(&painter, target.voxel, face);
        }
        match state.editor.brush {
            _ if state.clipboard.tool == Tool::Select => {}
            Brush::Voxel if target.face.is_some() => {}
            Brush::Voxel | Brush::Box => {
                view.lines(&painter, edges(state.editor.region(target.voxel)), ACCENT);
            }
            Brush::Sphere | Brush::Smooth | Brush::Paint => {
                let circles = circles(target.voxel.as_dvec3() + 0.5, state.editor.sphere_radius());
                view.lines(&painter, circles, ACCENT);
            }
        }
    }
    crosshair(&painter, screen.center());
}

pub fn crosshair(painter: &Painter, middle: Pos2) {
    let arms = [Vec2::X, Vec2::Y].map(|arm| [middle - 7.0 * arm, middle + 7.0 * arm]);
    stroke(painter, &arms, Color32::WHITE);
}

fn stroke(painter: &Painter, lines: &[[Pos2; 2]], colour: Color32) {
    for stroke in [Stroke::new(3.0, SHADE), Stroke::new(1.5, colour)] {
        painter.extend(lines.iter().map(|&line| Shape::line_segment(line, stroke)));
    }
}

/// From the world, counted in voxels, to points on the screen.
struct View {
    /// In metres.
    eye: DVec3,
    voxel_size: VoxelSize,
    /// Rows that give X and Y from the middle of the screen, times the depth; and the depth.
    rows: [DVec3; 3],
    middle: Pos2,
}

impl View {
    fn new(camera: &Camera, voxel_size: VoxelSize, screen: egui::Rect) -> Self {
        let scale =
            f64::from(screen.height()) / 2.0 / (camera.fov_degrees() / 2.0).to_radians().tan();
        let rows = [scale * camera.right(), -scale * camera.up(), camera.forward()];
        Self { eye: camera.position(), voxel_size, rows, middle: screen.center() }
    }

    fn to_view(&self, point: DVec3) -> DVec3 {
        self.rows.map(|row| row.dot(self.voxel_size.to_metres(point) - self.eye)).into()
    }

    fn to_screen(&self, view: DVec3) -> Pos2 {
        self.middle + Vec2::new((view.x / view.z) as f32, (view.y / view.z) as f32)
    }

    /// The part of a line that is ahead of the eye.
    fn line(&self, ends: [DVec3; 2]) -> Option<[Pos2; 2]> {
        let [a, b] = ends.map(|end| self.to_view(end));
        let cut =
            |end: DVec3| if end.z < NEAR { a.lerp(b, (NEAR - a.z) / (b.z - a.z)) } else { end };
        (a.z.max(b.z) > NEAR).then(|| [a, b].map(|end| self.to_screen(cut(end))))
    }

    fn lines(&self, painter: &Painter, lines: impl Iterator<Item = [DVec3; 2]>, colour: Color32) {
        stroke(painter, &lines.filter_map(|line| self.line(line)).collect::<Vec<_>>(), colour);
    }

    fn face(&self, painter: &Painter, voxel: IVec3, face: Face) {
        let axis = face as usize / 2;
        let (u, v) = (DVec3::AXES[(axis + 1) % 3], DVec3::AXES[(axis + 2) % 3]);
        let first = (voxel + face.normal().max(IVec3::ZERO)).as_dvec3();
        let corners = [first, first + u, first + u + v, first + v];
        let seen = corners.map(|corner| self.to_view(corner));
        if seen.iter().all(|corner| corner.z > NEAR) {
            let mut mesh = egui::Mesh::default();
            for corner in seen {
                mesh.colored_vertex(self.to_screen(corner), Color32::from_white_alpha(40));
            }
            mesh.indices.extend([0, 1, 2, 0, 2, 3]);
            painter.add(mesh);
        }
        let sides = (0..4).map(|side| [corners[side], corners[(side + 1) % 4]]);
        self.lines(painter, sides, Color32::WHITE);
    }
}

fn edges(region: VoxelBox) -> impl Iterator<Item = [DVec3; 2]> {
    let corner = move |unit: IVec3| (region.min + unit * region.size()).as_dvec3();
    VoxelBox::new(IVec3::ZERO, IVec3::splat(2)).iter().flat_map(move |unit| {
        let onward = IVec3::AXES.into_iter().filter(move |&axis| unit.dot(axis) == 0);
        onward.map(move |axis| [corner(unit), corner(unit + axis)])
    })
}

/// One around each axis.
fn circles(centre: DVec3, radius: f64) -> impl Iterator<Item = [DVec3; 2]> {
    (0..3).flat_map(move |axis| {
        let point = move |step: u32| {
            let (sin, cos) = (TAU * f64::from(step) / f64::from(CIRCLE_SEGMENTS)).sin_cos();
            centre + radius * (cos * DVec3::AXES[axis] + sin * DVec3::AXES[(axis + 1) % 3])
        };
        (0..CIRCLE_SEGMENTS).map(move |step| [point(step), point(step + 1)])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_is_drawn_on_the_pixel_whose_ray_meets_it() {
        let eye = DVec3::new(1e9, 20.5, -3.25);
        let camera = Camera::new(eye, eye + DVec3::new(3.0, -1.0, 2.0), 70.0).unwrap();
        let screen = egui::Rect::from_min_size(Pos2::ZERO, Vec2::new(640.0, 360.0));
        let size = VoxelSize::new(0.25).unwrap();
        let view = View::new(&camera, size, screen);
        let ray = camera.ray_through([50.0, 300.0].into(), [640, 360].into()).direction;
        let [ahead, behind] = [eye + 9.0 * ray, eye - ray].map(|point| size.to_voxels(point));
        for end in view.line([behind, ahead]).unwrap() {
            assert!(end.distance(Pos2::new(50.0, 300.0)) < 0.01, "{end}");
        }
        assert_eq!(view.line([behind, behind - camera.forward()]), None);
    }
}
