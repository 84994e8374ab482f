// Empty boxes that start at a cell and reach into one octant. Cells are mirrored by `flip`, as in a
// walk, and a box is given by its far planes.
#include "lib/grid.glsl"

// How many more chunks or bricks are empty beyond an empty one.
ivec3 empty_reach(uvec4 chunk_or_brick, ivec3 flip) {
    int octant = flip.x & 1 | flip.y & 2 | flip.z & 4;
    return ivec3(chunk_or_brick.xyz >> 4 * octant & 15u);
}

// The box of an empty chunk. For any other chunk, its own far planes.
ivec3 chunk_box(uvec4 chunk, ivec3 cell, ivec3 flip) {
    ivec3 reach = is_empty(chunk) ? empty_reach(chunk, flip) : ivec3(0);
    return (cell >> CHUNK_SHIFT) + reach + 1 << CHUNK_SHIFT;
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

// The box of a cell that is not solid, in a chunk that holds something.
ivec3 brick_box(uvec4 brick, ivec3 cell, ivec3 flip) {
    ivec3 stored = (cell | 3) + 1 + (empty_reach(brick, flip) << BRICK_SHIFT);
    return mix(mask_box(brick, cell, flip), stored, bvec3(is_empty(brick)));
}
