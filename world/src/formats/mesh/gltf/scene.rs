//! Flattens the node hierarchy into one mesh, in the pose that it has with no animation.

use glam::{DMat4, DQuat, DVec4, Mat4, Quat, Vec3};
use gltf::json::{Index, Node};
use rustc_hash::FxHashSet;

use super::accessor::Accessor;
use super::primitive::{Builder, Pose};
use super::{Document, item};
use crate::bytes::Decoded;
use crate::formats::mesh::model::Mesh;

/// The most nodes, and the most primitives, with every instance counted.
const MAX_INSTANCES: usize = 1 << 22;

pub fn flatten(document: &Document<'_>) -> Decoded<Mesh> {
    let root = &document.root;
    let placed = place_nodes(document)?;
    let mut transforms = vec![None; root.nodes.len()];
    for &(index, transform) in &placed {
        transforms[index] = Some(transform);
    }

    let (mut builder, mut primitives) = (Builder::new(document), 0);
    for (index, transform) in placed {
        let node = &root.nodes[index];
        let Some(mesh) = node.mesh else { continue };
        let mesh = item(&root.meshes, mesh, "mesh")?;
        let joints = joints(document, node, &transforms)?;
        let weights =
            node.weights.as_ref().or(mesh.weights.as_ref()).map_or(&[][..], Vec::as_slice);
        for instance in instances(document, node)? {
            primitives += mesh.primitives.len().max(1);
            if primitives > MAX_INSTANCES {
                return Err(too_many());
            }
            let pose = Pose { transform: transform * instance, joints: &joints, weights };
            mesh.primitives.iter().try_for_each(|primitive| builder.add(primitive, &pose))?;
        }
    }
    Ok(builder.finish())
}

fn too_many() -> String {
    format!("with its instances it has more than {MAX_INSTANCES} nodes or primitives")
}

/// Each node of the default scene, with its transform to the scene's space.
fn place_nodes(document: &Document<'_>) -> Decoded<Vec<(usize, DMat4)>> {
    let root = &document.root;
    let chosen = root.scene.map(|scene| item(&root.scenes, scene, "scene")).transpose()?;
    let tops: Vec<Index<Node>> = match chosen.or(root.scenes.first()) {
        Some(scene) => scene.nodes.clone(),
        None => {
            let children = root.nodes.iter().flat_map(|node| node.children.iter().flatten());
            let children: FxHashSet<usize> = children.map(Index::value).collect();
            let tops = (0..root.nodes.len()).filter(|index| !children.contains(index));
            tops.map(|index| Index::new(index as u32)).collect()
        }
    };
    let mut waiting: Vec<_> = tops.into_iter().map(|top| (top, DMat4::IDENTITY, 0)).collect();
    let mut placed = Vec::new();
    while let Some((index, parent, depth)) = waiting.pop() {
        let node = item(&root.nodes, index, "node")?;
        if depth >= root.nodes.len() {
            return Err("it is damaged: its nodes form a cycle".to_owned());
        } else if placed.len() + waiting.len() >= MAX_INSTANCES {
            return Err(too_many());
        }
        let transform = parent * own_transform(node);
        placed.push((index.value(), transform));
        waiting.extend(node.children.iter().flatten().map(|&child| (child, transform, depth + 1)));
    }
    Ok(placed)
}

fn own_transform(node: &Node) -> DMat4 {
    if let Some(matrix) = &node.matrix {
        return Mat4::from_cols_array(matrix).as_dmat4();
    }
    DMat4::from_scale_rotation_translation(
        node.scale.map_or(Vec3::ONE, Vec3::from).as_dvec3(),
        unit(node.rotation.map_or(Quat::IDENTITY, |it| Quat::from_array(it.0)).as_dquat().into()),
        node.translation.map_or(Vec3::ZERO, Vec3::from).as_dvec3(),
    )
}

fn unit(rotation: DVec4) -> DQuat {
    DQuat::from_vec4(rotation.normalize_or(DVec4::W))
}

/// For each joint of a node's skin, the transform from the mesh's space to the scene's.
fn joints(
    document: &Document<'_>,
    node: &Node,
    transforms: &[Option<DMat4>],
) -> Decoded<Vec<DMat4>> {
    let Some(skin) = node.skin else { return Ok(Vec::new()) };
    let skin = item(&document.root.skins, skin, "skin")?;
    let inverses = skin.inverse_bind_matrices.map(|it| Accessor::new(document, it)).transpose()?;
    let mut joints = Vec::new();
    for (place, joint) in skin.joints.iter().enumerate() {
        // A skeleton that is not in the scene gives no pose.
        let Some(&Some(transform)) = transforms.get(joint.value()) else { return Ok(Vec::new()) };
        joints.push(
            transform * inverses.as_ref().map_or(Ok(DMat4::IDENTITY), |it| it.matrix(place))?,
        );
    }
    Ok(joints)
}

/// Where a node's mesh stands within it: once, unless it has `EXT_mesh_gpu_instancing`.
fn instances(document: &Document<'_>, node: &Node) -> Decoded<Vec<DMat4>> {
    let extension =
        node.extensions.as_ref().and_then(|it| it.others.get("EXT_mesh_gpu_instancing"));
    let attribute = |name: &str| {
        let index = extension.and_then(|it| it["attributes"][name].as_u64()?.try_into().ok());
        index.map(|index| Accessor::new(document, Index::new(index))).transpose()
    };
    let parts = [attribute("SCALE")?, attribute("ROTATION")?, attribute("TRANSLATION")?];
    let count = parts.iter().flatten().map(|part| part.count).min().unwrap_or(1);
    if count > MAX_INSTANCES {
        return Err(too_many());
    }
    let instance = |index: usize| {
        let part = |place: usize, default| {
            parts[place].as_ref().map_or(Ok(default), |it| it.vector(index))
        };
        Ok(DMat4::from_scale_rotation_translation(
            part(0, DVec4::ONE)?.truncate(),
            unit(part(1, DVec4::W)?),
            part(2, DVec4::ZERO)?.truncate(),
        ))
    };
    (0..count).map(instance).collect()
}
