//! Selecting a box, and placing what has been copied or read from a file.

use std::f64::consts::FRAC_PI_2;

use farvox::Camera;
use farvox::glam::{DQuat, DVec3, IVec3};
use farvox::scene::{Geometry, Object};
use farvox::world::{Clip, Face, VoxelBox, VoxelSize, World};

use super::editor::Target;

/// A larger clip is shown in coarser voxels.
const MAX_PREVIEW_SIDE: i32 = 256;

/// What the mouse buttons do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tool {
    #[default]
    Brush,
    Select,
    Paste,
}

#[derive(Default)]
pub struct Clipboard {
    pub tool: Tool,
    pub selection: Option<VoxelBox>,
    /// The selection's first corner, while the second follows the crosshair.
    pub anchor: Option<IVec3>,
    /// As it was copied. It outlasts the world that it came from.
    pub clip: Option<Clip>,
    /// `None` until one has been made with the open world's materials.
    pub preview: Option<Preview>,
    /// Clockwise, as seen from above.
    pub quarters: i32,
    /// The voxels by which the clip is raised above where it would stand.
    pub lift: i32,
    pub has_air: bool,
}

impl Clipboard {
    /// Sets the first corner, or else the second.
    pub fn mark(&mut self, voxel: IVec3) {
        match self.anchor {
            Some(_) => (self.selection, self.anchor) = (self.stretched_to(voxel), None),
            None => (self.selection, self.anchor) = (Some(VoxelBox::cell(voxel)), Some(voxel)),
        }
    }

    fn stretched_to(&self, voxel: IVec3) -> Option<VoxelBox> {
        self.anchor.map(|anchor| VoxelBox::cell(anchor).union(VoxelBox::cell(voxel)))
    }

    pub fn follow(&mut self, target: Option<Target>) {
        self.selection = target.and_then(|it| self.stretched_to(it.voxel)).or(self.selection);
    }

    /// Raises the top of the selection, or the clip that is being placed, by `steps` of about half a metre.
    pub fn raise(&mut self, steps: i32, size: VoxelSize) {
        let voxels = steps * (size.per_metre() / 2).max(1);
        match (self.tool, &mut self.selection) {
            // A clip is moved by single voxels, so that it can be set flush with the ground.
            (Tool::Paste, _) => self.lift += steps,
            (_, Some(selection)) => {
                selection.max.y = (selection.max.y + voxels).max(selection.min.y + 1);
                self.anchor = None;
            }
            (_, None) => {}
        }
    }

    /// Takes a new clip, and starts to place it.
    pub fn hold(&mut self, clip: Clip, preview: Preview) {
        (self.clip, self.preview, self.tool) = (Some(clip), Some(preview), Tool::Paste);
        (self.quarters, self.lift, self.anchor) = (0, 0, None);
    }

    /// The clip as it would be pasted now, and the box that it would fill.
    pub fn placed(
        &self,
        target: Option<Target>,
        camera: &Camera,
        size: VoxelSize,
    ) -> Option<(Clip, VoxelBox)> {
        let clip = self.clip.as_ref().filter(|_| self.tool == Tool::Paste)?;
        let clip = clip.turned(self.quarters).with_air(self.has_air);
        let sides = clip.size();
        let corner = match target {
            Some(Target { voxel, face: Some(face), .. }) => against(voxel, face, sides),
            // With nothing to stand on, it hangs where all of it is in view.
            _ => {
                let ahead = camera.forward() * (sides.as_dvec3().length() * size.metres() + 2.0);
                size.voxel_at(camera.position() + ahead) - sides / 2
            }
        };
        let corner = corner + IVec3::Y * self.lift;
        Some((clip, VoxelBox::new(corner, corner + sides)))
    }
}

/// The least corner of a box of `sides` that rests against a face of `voxel`. It is centred on that, but for its
/// height on a wall.
fn against(voxel: IVec3, face: Face, sides: IVec3) -> IVec3 {
    let (normal, beside) = (face.normal(), voxel + face.normal());
    let centred = beside - (sides / 2).with_y(0);
    let flush = beside + normal.min(IVec3::ZERO) * (sides - 1);
    IVec3::select(normal.cmpeq(IVec3::ZERO), centred, flush)
}

/// A model of a clip.
pub struct Preview {
    geometry: Geometry,
    /// The width of the model's voxels, counted in the clip's.
    step: i32,
    /// From the middle of the clip to that of the model, which has no air around it. In voxels.
    offset: DVec3,
}

impl Preview {
    pub fn new(clip: &Clip, world: &World) -> anyhow::Result<Self> {
        let step = (clip.size().max_element() - 1) / MAX_PREVIEW_SIDE + 1;
        let voxels = clip.preview(world, step)?;
        let cells = voxels.iter().map(|&(voxel, _)| VoxelBox::cell(voxel));
        let bounds = cells.fold(VoxelBox::EMPTY, VoxelBox::union);
        let offset = ((bounds.min + bounds.max) * step - clip.size()).as_dvec3() / 2.0;
        Ok(Self { geometry: Geometry::model(voxels)?, step, offset })
    }

    /// The model as it fills `region` after so many turns. Walkers and the crosshair pass through it.
    pub fn object(&self, region: VoxelBox, quarters: i32, size: VoxelSize) -> Object {
        let turn = DQuat::from_rotation_y(-FRAC_PI_2 * f64::from(quarters));
        let middle = (region.min.as_dvec3() + region.max.as_dvec3()) / 2.0 + turn * self.offset;
        let mut object = Object::new(&self.geometry).at(size.to_metres(middle)).turned(turn);
        object.is_solid = false;
        object.scaled(f64::from(self.step) * size.metres())
    }
}
