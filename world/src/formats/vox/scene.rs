//! Flattens one frame of a scene graph into voxels.

use std::path::Path;

use glam::{I64Vec3, IVec3};
use rustc_hash::FxHashMap;

use super::file::{Model, VoxFile};
use super::to_y_up;
use crate::bytes::Decoded;
use crate::coords::{VoxelBox, WORLD_LIMITS, place};
use crate::error::{Error, Result};
use crate::material::{MaterialId, MaterialTable};

/// The most nodes on the way from the root to a model.
const MAX_DEPTH: usize = 256;

/// The most nodes in a scene, counting a shared one each time that it is used.
const MAX_NODES: usize = 1 << 19;

/// The most voxels in a scene, counting a shared model each time that it is used.
const MAX_VOXELS: usize = 1 << 30;

/// From this version on, the earlier of two overlapping models shows, and not the later.
const EARLIER_WINS_VERSION: i32 = 200;

#[derive(Debug)]
pub(super) enum Node {
    Transform { child: i32, layer: i32, hidden: bool, transforms: Track<Transform> },
    Group { children: Vec<i32>, hidden: bool },
    Shape { models: Track<usize> },
}

impl Node {
    pub fn last_frame(&self) -> u32 {
        match self {
            Self::Transform { transforms, .. } => transforms.last_frame(),
            Self::Group { .. } => 0,
            Self::Shape { models } => models.last_frame(),
        }
    }
}

/// A value that changes at keyframes.
#[derive(Debug)]
pub(super) struct Track<T> {
    keys: Vec<(u32, T)>,
    looped: bool,
}

impl<T: Copy> Track<T> {
    pub fn new(mut keys: Vec<(u32, T)>, looped: bool) -> Self {
        keys.sort_by_key(|&(frame, _)| frame);
        keys.dedup_by_key(|&mut (frame, _)| frame);
        Self { keys, looped }
    }

    fn last_frame(&self) -> u32 {
        self.keys.last().map_or(0, |&(frame, _)| frame)
    }

    /// The values at the keyframes before and after `frame`, and how far between them it is.
    fn around(&self, frame: u32) -> Option<(T, T, f64)> {
        let (first, last) = (i64::from(self.keys.first()?.0), i64::from(self.last_frame()));
        let frame = match self.looped {
            true => first + (i64::from(frame) - first).rem_euclid(last - first + 1),
            false => i64::from(frame).clamp(first, last),
        } as u32;
        let next = self.keys.partition_point(|&(key, _)| key <= frame);
        let (start, before) = self.keys[next - 1];
        Some(self.keys.get(next).map_or((before, before, 0.0), |&(end, after)| {
            (before, after, f64::from(frame - start) / f64::from(end - start))
        }))
    }
}

/// One of the 48 turns and mirrorings of a cube, then a shift.
#[derive(Clone, Copy, Debug)]
pub(super) struct Transform {
    /// Where the X, Y and Z axes go.
    axes: [I64Vec3; 3],
    pub translation: I64Vec3,
}

impl Transform {
    pub const IDENTITY: Self = Self { axes: I64Vec3::AXES, translation: I64Vec3::ZERO };

    /// Bits 0-1 and 2-3 give the column of the one entry in the matrix's first and second rows;
    /// bits 4, 5 and 6 make the three rows negative.
    pub fn from_rotation_byte(byte: u8) -> Option<Self> {
        let (first, second) = (usize::from(byte & 3), usize::from(byte >> 2 & 3));
        if first == second || first == 3 || second == 3 {
            return None;
        }
        let mut axes = [I64Vec3::ZERO; 3];
        for (row, column) in [first, second, 3 - first - second].into_iter().enumerate() {
            axes[column][row] = if byte >> (4 + row) & 1 == 1 { -1 } else { 1 };
        }
        Some(Self { axes, ..Self::IDENTITY })
    }

    fn turn(&self, vector: I64Vec3) -> I64Vec3 {
        self.axes[0] * vector.x + self.axes[1] * vector.y + self.axes[2] * vector.z
    }

    /// The transform that applies `child` first, and then this one.
    fn after(&self, child: &Self) -> Self {
        Self {
            axes: child.axes.map(|axis| self.turn(axis)),
            translation: self.turn(child.translation) + self.translation,
        }
    }

    /// The cell that a model's voxel lands in. The voxel's centre is turned about the model's
    /// pivot, in doubled coordinates to stay in integers. Turning its corner would put it one cell
    /// off on every mirrored axis.
    fn cell(&self, voxel: I64Vec3, model_size: IVec3) -> I64Vec3 {
        let doubled_centre = (voxel - (model_size / 2).as_i64vec3()) * 2 + 1;
        (self.turn(doubled_centre) >> 1) + self.translation
    }
}

/// A walk through the scene graph that collects the visible models.
struct Walk<'a> {
    file: &'a VoxFile,
    frame: u32,
    ancestors: Vec<i32>,
    visits: usize,
    instances: Vec<(&'a Model, Transform)>,
}

impl Walk<'_> {
    fn visit(&mut self, id: i32, parent: Transform) -> Decoded<()> {
        self.visits += 1;
        if self.ancestors.contains(&id) {
            return Err(format!("its scene graph has a cycle: node {id} contains itself"));
        } else if self.ancestors.len() >= MAX_DEPTH {
            return Err(format!("its scene graph is nested past the limit of {MAX_DEPTH} nodes"));
        } else if self.visits > MAX_NODES {
            return Err(format!("its instances add up to more than the limit, {MAX_NODES} nodes"));
        }
        let file = self.file;
        let missing = |kind, id: i64| format!("it is damaged: its scene lacks {kind} {id}");
        self.ancestors.push(id);
        match file.nodes.get(&id).ok_or_else(|| missing("node", id.into()))? {
            Node::Transform { hidden: true, .. } | Node::Group { hidden: true, .. } => {}
            Node::Transform { layer, .. } if file.hidden_layers.contains(layer) => {}
            Node::Transform { child, transforms, .. } => {
                // Between keyframes a model slides, but does not turn.
                let local = transforms.around(self.frame).map(|(before, after, share)| {
                    let [from, to] = [before, after].map(|key| key.translation.as_dvec3());
                    Transform { translation: (from + (to - from) * share).as_i64vec3(), ..before }
                });
                self.visit(*child, parent.after(&local.unwrap_or(Transform::IDENTITY)))?;
            }
            Node::Group { children, .. } => {
                children.iter().try_for_each(|&child| self.visit(child, parent))?;
            }
            Node::Shape { models } => {
                if let Some((index, ..)) = models.around(self.frame) {
                    let model = file.models.get(index);
                    let model = model.ok_or_else(|| missing("model", index as i64))?;
                    self.instances.push((model, parent));
                }
            }
        }
        self.ancestors.pop();
        Ok(())
    }
}

/// The models that one frame shows.
pub(super) struct FrameModels<'a> {
    path: &'a Path,
    instances: Vec<(&'a Model, Transform)>,
    /// The material for each colour index.
    ids: [MaterialId; 256],
}

impl FrameModels<'_> {
    /// Gives `set` each voxel with Y up, shifted by `at`. A later one replaces an earlier.
    pub fn paint(
        &self,
        at: IVec3,
        limits: VoxelBox,
        mut set: impl FnMut(IVec3, MaterialId) -> Result<()>,
    ) -> Result<()> {
        for (model, transform) in &self.instances {
            for &[x, y, z, colour] in model.voxels.iter().filter(|voxel| voxel[3] != 0) {
                let cell = transform.cell(I64Vec3::new(x.into(), y.into(), z.into()), model.size);
                let cell = place(to_y_up(cell) + at.as_i64vec3(), IVec3::ONE, limits)
                    .map_err(|reason| Error::file(self.path, reason))?;
                set(cell.min, self.ids[usize::from(colour)])?;
            }
        }
        Ok(())
    }
}

impl VoxFile {
    /// The number of frames in its animation: 1 for a still scene.
    pub fn frame_count(&self) -> u32 {
        // In files from before the scene graph, each model is a frame.
        match self.nodes.is_empty() {
            true => self.models.len().max(1) as u32,
            false => self.last_frame.saturating_add(1),
        }
    }

    /// The voxels of one frame with Y up, each cell once. Their materials are added to `materials`.
    pub fn frame(
        &self,
        frame: u32,
        materials: &mut MaterialTable,
    ) -> Result<Vec<(IVec3, MaterialId)>> {
        let mut cells = FxHashMap::default();
        self.frame_models(frame, materials)?.paint(
            IVec3::ZERO,
            WORLD_LIMITS,
            |voxel, material| {
                cells.insert(voxel, material);
                Ok(())
            },
        )?;
        Ok(cells.into_iter().collect())
    }

    /// One frame, with the materials that it uses added to `materials`.
    pub(super) fn frame_models(
        &self,
        frame: u32,
        materials: &mut MaterialTable,
    ) -> Result<FrameModels<'_>> {
        let instances = self.instances(frame).map_err(|reason| Error::file(&self.path, reason))?;
        let mut is_used = [false; 256];
        for voxel in instances.iter().flat_map(|(model, _)| &model.voxels) {
            is_used[usize::from(voxel[3])] = true;
        }
        let mut ids = [MaterialId::AIR; 256];
        for index in (1..256).filter(|&index| is_used[index]) {
            ids[index] = materials.adopt(self.palette[index].material())?;
        }
        Ok(FrameModels { path: &self.path, instances, ids })
    }

    /// The visible models of a frame, in the order to paint them.
    fn instances(&self, frame: u32) -> Decoded<Vec<(&Model, Transform)>> {
        let last = self.frame_count() - 1;
        if frame > last {
            return Err(format!("there is no frame {frame}: its frames are 0 to {last}"));
        }
        if self.nodes.is_empty() {
            let model = self.models.get(frame as usize);
            return Ok(Vec::from_iter(model.map(|model| (model, Transform::IDENTITY))));
        }
        let mut walk =
            Walk { file: self, frame, ancestors: Vec::new(), visits: 0, instances: Vec::new() };
        walk.visit(0, Transform::IDENTITY)?;
        let mut instances = walk.instances;
        let voxels: usize = instances.iter().map(|(model, _)| model.voxels.len()).sum();
        if voxels > MAX_VOXELS {
            return Err(format!("its instances hold {voxels} voxels: the limit is {MAX_VOXELS}"));
        }
        if self.version >= EARLIER_WINS_VERSION {
            instances.reverse();
        }
        Ok(instances)
    }
}
