#version 450
// Clears one cascade of the radiance pyramid, and queues the few faces of its cells that may show a surface.
// An entry is X | Y << 8 | Z << 16 | face << 24. Each invocation handles one cell.
#include "lib/voxels/faces.glsl"
#include "lib/grid.glsl"
#include "lib/materials.glsl"
#include "lib/queues.glsl"
#include "lib/light/radiance.glsl"

layout(rgba16f) writeonly uniform image3D radiance_pyramid_out;

// The LOD in which a local voxel is loaded, with its cell and its chunk in that LOD.
int lod_of(ivec3 voxel, out ivec3 cell, out uvec4 chunk) {
    int lod = GRID_LEVELS - 1;
    for (int finer = GRID_LEVELS - 2; finer >= 0; finer--) {
        lod = (chunk_kind(chunk_at(clamp_to_level(voxel_to_cell(voxel, finer), finer))) != CHUNK_COARSER) ? finer : lod;
    }
    cell = clamp_to_level(voxel_to_cell(voxel, lod), lod);
    chunk = chunk_at(cell);
    return lod;
}

// Whether the aligned cube of side 2^shift around a cell, at most half a chunk, holds any voxel.
bool is_occupied(uvec4 chunk, ivec3 cell, int shift) {
    uvec4 brick = brick_at(chunk, cell), mask = (shift <= BRICK_SHIFT) ? brick : chunk;
    ivec3 part = (shift <= BRICK_SHIFT) ? cell : (cell >> (BRICK_SHIFT + 1));
    bool is_one_part = shift == 0 || shift == (BRICK_SHIFT + 1);
    bool is_set = is_one_part
                ? (((mask_half(mask, part) >> mask_bit(part)) & 1u) != 0u)
                : (shift == BRICK_SHIFT || !is_group_empty(mask, part));
    return !is_empty(chunk) && !is_portal(chunk) && !is_empty(mask) && is_set;
}

// Whether a point is in a voxel of `lod` that hides what lies behind it.
bool is_buried(vec3 point, int lod) {
    ivec3 cell = clamp_to_level(voxel_to_cell(ivec3(floor(point)), lod), lod);
    uvec4 chunk = chunk_at(cell), brick = brick_at(chunk, cell);
    int same_shift;
    return is_solid(chunk, brick, cell) && !is_portal(chunk)
        && !material_at(material_of(chunk, brick, cell, same_shift)).is_slender;
}

void main() {
    ivec3 cell = ivec3(this_pixel(), gl_WorkGroupID.z).xzy, voxel = filled_cell_voxel(cell);
    int cascade = pyramid.filling;
    // `radiance/radiance_filter.comp` fills what the finer cascade covers.
    ivec3 in_finer = (voxel - cascade_corner(cascade - 1)) >> cell_shift(max(cascade - 1, 0));
    if (cascade > 0 && in_finer == clamp(in_finer, 0, CASCADE_SIDE - 2)) return;

    for (int face = 0; face < 6; face++) {
        imageStore(radiance_pyramid_out, cascade_texel(cascade, face) + cell, vec4(0.0));
    }
    ivec3 in_table;
    uvec4 chunk;
    int lod = lod_of(voxel, in_table, chunk);
    int shift = max(cell_shift(cascade) - lod, 0);
    // A cell that is wider than a chunk is left to its rays.
    bool may_be_occupied = (FIRST_CELL_SHIFT > 0 && shift >= CHUNK_SHIFT)
                         ? shift > CHUNK_SHIFT || !is_empty(chunk)
                         : is_occupied(chunk, in_table, shift);
    if (!may_be_occupied) return;

    uint faces = 0u;
    [[dont_unroll]] for (int face = 0; face < 6; face++) {
        faces |= uint(!is_buried(face_search_start(cell, face_normal(face)), lod)) << face;
    }
    if (faces == 0u) return;
    uint index = reserve_entries(0, uint(bitCount(faces)));
    do {
        store_entry(0, index++, uint(cell.x | (cell.y << 8) | (cell.z << 16) | (findLSB(faces) << 24)));
        faces &= faces - 1u;
    } while (faces != 0u);
}
