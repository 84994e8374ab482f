//! Reads Litematica's schematics: any number of boxes, each with a palette of its own.

use glam::I64Vec3;

use super::build::{Build, check_block_count, not_in_palette};
use crate::bytes::Decoded;
use crate::coords::VoxelBox;
use crate::error::Result;
use crate::formats::minecraft::nbt::Tag;
use crate::formats::minecraft::numbered::entity_position;
use crate::formats::minecraft::palette::{index_bits, modernise, packed_index, read_palette};
use crate::formats::minecraft::registry::StateId;

/// Earlier versions of the format are for Minecraft 1.12, and may not say so.
const NAMED_BLOCKS_VERSION: i32 = 5;

struct Region<'a> {
    /// The least corner, from the schematic's origin.
    corner: I64Vec3,
    size: I64Vec3,
    palette: Vec<StateId>,
    /// An index of `bits` for each block, from the least corner: X fastest, then Z, then Y.
    blocks: &'a [[u8; 8]],
    bits: usize,
    /// Its block entities, if they say anything of the blocks' states.
    entities: Option<Tag<'a>>,
}

pub fn read(root: Tag<'_>, build: &mut Build<'_>) -> Result<()> {
    let [version, data_version, regions] =
        root.pick(["Version", "MinecraftDataVersion", "Regions"]);
    let is_early = version.and_then(Tag::integer).is_some_and(|it| it < NAMED_BLOCKS_VERSION);
    let data_version = data_version.and_then(Tag::integer).or(is_early.then_some(0));
    let regions = regions.into_iter().flat_map(Tag::entries);
    let regions = regions.map(|(_, region)| Region::read(region, data_version, build));
    let regions: Vec<_> = regions.filter_map(Result::transpose).collect::<Result<_>>()?;

    let least = regions.iter().map(|it| it.corner).reduce(I64Vec3::min).unwrap_or_default();
    let end = regions.iter().map(|it| it.corner + it.size).fold(least, I64Vec3::max);
    build.check_size(end - least)?;
    for Region { corner, size, palette, blocks, bits, entities } in regions {
        let corner = (corner - least).as_ivec3();
        let mut index = 0;
        build.fill(VoxelBox::new(corner, corner + size.as_ivec3()), |_| {
            let entry = packed_index(blocks, bits, index);
            index += 1;
            palette.get(entry).copied().ok_or_else(|| not_in_palette(entry))
        })?;
        for entity in entities.into_iter().flat_map(Tag::items) {
            if let Some(position) = entity_position(entity) {
                // Version 1 wraps the entity, and has its position outside.
                let entity = entity.get("TileNBT").unwrap_or(entity);
                build.apply_entity(corner.saturating_add(position), entity)?;
            }
        }
    }
    Ok(())
}

impl<'a> Region<'a> {
    /// Gives nothing for a region with no volume.
    fn read(
        tag: Tag<'a>,
        data_version: Option<i32>,
        build: &mut Build<'_>,
    ) -> Result<Option<Self>> {
        let [position, size, palette, blocks, entities] =
            tag.pick(["Position", "Size", "BlockStatePalette", "BlockStates", "TileEntities"]);
        let (corner, size) = build.named(extent(position, size))?;
        if size.min_element() == 0 {
            return Ok(None);
        }
        let mut palette = build.named(read_palette(palette))?;
        let is_old = modernise(&mut palette, data_version);
        if is_old {
            build.hold();
        }
        let blocks = blocks.and_then(Tag::longs).unwrap_or_default();
        let bits = index_bits(palette.len()).max(2);
        build.named(check_block_count(size, blocks.len() * 64 / bits))?;
        let (palette, entities) = (build.register(&palette)?, entities.filter(|_| is_old));
        Ok(Some(Self { corner, size, palette, blocks, bits, entities }))
    }
}

/// A region's least corner and its sides. `position` is the corner that was selected first, and
/// `size` is negative along each axis on which the other corner is the lesser.
fn extent(position: Option<Tag<'_>>, size: Option<Tag<'_>>) -> Decoded<(I64Vec3, I64Vec3)> {
    let [Some(position), Some(size)] =
        [position, size].map(|tag| Some(tag?.position_in(["x", "y", "z"])?.as_i64vec3()))
    else {
        return Err("it is damaged: a region lacks its Position or Size".to_owned());
    };
    Ok((position + (size + 1).min(I64Vec3::ZERO), size.abs()))
}
