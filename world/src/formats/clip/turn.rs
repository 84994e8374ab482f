//! Quarter turns about Y, clockwise as seen from above: north becomes east.

use glam::{EulerRot, IVec3, Quat};

use crate::formats::minecraft::turned_block;
use crate::material::Material;

/// What the name of a turned material ends in, before its degrees.
const TURN_MARK: &str = "-turned-";

/// Where a voxel of a box of `size` is once the box is turned. Both count from the box's least corner.
pub fn offset(IVec3 { x, y, z }: IVec3, size: IVec3, quarters: u8) -> IVec3 {
    let (back_x, back_z) = (size.x - 1 - x, size.z - 1 - z);
    match quarters {
        0 => IVec3::new(x, y, z),
        1 => IVec3::new(back_z, y, x),
        2 => IVec3::new(back_x, y, back_z),
        _ => IVec3::new(z, y, back_x),
    }
}

/// The material that looks as `original` does when it is turned. Only one with parts needs another.
pub fn material(original: &Material, quarters: u8) -> Material {
    if quarters == 0 {
        return original.clone();
    } else if let Some(block) = turned_block(original, quarters) {
        return block;
    }
    let mut turned = original.clone();
    if turned.parts.is_empty() {
        return turned;
    }
    // The name counts from the first material, so that four turns come back to it.
    let marked = original.name.rsplit_once(TURN_MARK);
    let marked =
        marked.and_then(|(name, degrees)| Some((name, degrees.parse::<u16>().ok()? % 360)));
    let (name, degrees) = marked.unwrap_or((&original.name, 0));
    turned.name = match (degrees + 90 * u16::from(quarters)) % 360 {
        0 => name.to_owned(),
        degrees => format!("{name}{TURN_MARK}{degrees}"),
    };
    for part in &mut turned.parts {
        part.turn = after_turn(part.turn, -90.0 * f32::from(quarters));
    }
    turned
}

/// A part's degrees about X, then Y, then Z, for the same followed by `yaw` degrees about Y.
fn after_turn([x, y, z]: [f32; 3], yaw: f32) -> [f32; 3] {
    if z == 0.0 {
        return [x, (y + yaw) % 360.0, z];
    }
    let own = Quat::from_euler(EulerRot::ZYX, z.to_radians(), y.to_radians(), x.to_radians());
    let (z, y, x) = (Quat::from_rotation_y(yaw.to_radians()) * own)
        .as_dquat()
        .normalize()
        .to_euler(EulerRot::ZYX);
    // Rounding keeps right angles right, so that the part's faces stay in line with the grid.
    [x, y, z].map(|radians| ((radians.to_degrees() * 10.0).round() / 10.0) as f32)
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;
    use crate::formats::block_material;
    use crate::material::Part;

    /// The boxes of its outline in sixteenths, in order.
    fn boxes(outline: impl Iterator<Item = [DVec3; 2]>) -> Vec<[[i32; 3]; 2]> {
        let sixteenths = |corner: DVec3| (corner * 16.0).round().as_ivec3().to_array();
        let mut boxes = Vec::from_iter(outline.map(|[a, b]| [a.min(b), a.max(b)].map(sixteenths)));
        boxes.sort_unstable();
        boxes
    }

    #[test]
    fn a_turned_material_has_the_turned_shape_and_four_turns_restore_its_name() {
        let shelf = |turn| Material {
            name: "shelf".to_owned(),
            parts: vec![Part { turn, ..Part::plain([0.0, 2.0, 1.0, 9.0, 4.0, 6.0]) }],
            ..Material::default()
        };
        let blocks = "oak_stairs[facing=east,shape=outer_left] oak_door[facing=north,hinge=right,open=true] \
                      oak_fence[east=true,north=true] andesite_wall[up=false,west=low] \
                      stone_button[face=wall,facing=south] oak_sign[rotation=4] oak_log[axis=x]";
        let own = [
            shelf([0.0; 3]),
            shelf([90.0, 0.0, 0.0]),
            shelf([0.0, 90.0, 90.0]),
            shelf([0.0, 0.0, 90.0]),
        ];
        for original in blocks.split(' ').map(block_material).chain(own) {
            let mut before = original.clone();
            for _ in 0..4 {
                let after = material(&before, 1);
                let turn = |point: DVec3| DVec3::new(1.0 - point.z, point.y, point.x);
                let expected = boxes(before.outline().into_iter().map(|corners| corners.map(turn)));
                assert_eq!(boxes(after.outline().into_iter()), expected, "{}", after.name);
                assert_ne!(after.name, before.name);
                before = after;
            }
            assert_eq!(before.name, original.name);
        }
    }

    #[test]
    fn rails_turn_and_a_plain_block_keeps_its_look() {
        for (before, after) in [
            ("north_south", "east_west"),
            ("south_east", "south_west"),
            ("north_east", "south_east"),
            ("ascending_west", "ascending_north"),
        ] {
            let rail = |shape| block_material(&format!("rail[shape={shape}]"));
            assert_eq!(material(&rail(before), 1), rail(after));
        }
        let painted = Material { colour: [1, 2, 3], ..block_material("stone") };
        assert_eq!(material(&painted, 3), painted);
    }
}
