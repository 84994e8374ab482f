// Empty boxes that start at a cell and reach into one octant. Cells are mirrored by `flip`, as in a
// walk, and a box is given by its far planes.
#include "lib/grid.glsl"

// The box that an empty chunk or brick holds, whose side is 2^shift.
ivec3 stored_box(uvec4 chunk_or_brick, int shift, ivec3 cell, ivec3 flip) {
    int octant = flip.x & 1 | flip.y & 2 | flip.z & 4;
    return (cell >> shift) + ivec3(chunk_or_brick.xyz >> 4 * octant & 15u) + 1 << shift;
}

// The box of an empty cell in a brick that holds something, worked out from the mask.
ivec3 mask_box(uvec4 brick, ivec3 cell, ivec3 flip) {
    // The columns that lie ahead: those from the cell's on, or up to it on a mirrored axis.
    ivec3 voxel = cell ^ flip, split = (voxel & 3) - flip;
    uint ahead = ((0x11111111u << split.x) - 0x11111111u ^ ~uint(flip.x))
               & ((0x00010001u << 4 * split.z) - 0x00010001u ^ ~uint(flip.z));

    // Reach the brick's sides through as many layers as are clear, or else try the 2³ group.
    uint in_half = mask_half(brick, voxel) & ahead;
    bool is_layer_clear = (in_half & 0xffffu << (mask_bit(voxel) & 16)) == 0u;
    int group = int(is_group_empty(brick, voxel));
    int wide = is_layer_clear ? 3 : group;
    int tall = ((brick.x | brick.y) & ahead) == 0u ? 3 : is_layer_clear ? int(in_half == 0u) : group;
    return (cell | ivec3(wide, tall, wide)) + 1;
}

// The box of any cell that is not solid.
ivec3 empty_box(uvec4 chunk, uvec4 brick, ivec3 cell, ivec3 flip) {
    uvec4 node = is_empty(chunk) ? chunk : brick;
    ivec3 stored = stored_box(node, is_empty(chunk) ? CHUNK_SHIFT : BRICK_SHIFT, cell, flip);
    return mix(mask_box(brick, cell, flip), stored, bvec3(is_empty(node)));
}
