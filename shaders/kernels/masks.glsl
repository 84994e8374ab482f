// A 64-way mask hierarchy with no stack: a region's mask covers its chunks, a chunk's its 8³ blocks and
// a brick's its voxels. One step crosses the largest aligned cube that they show to be empty.
//
// A shallow, wide tree with a bit for each child is the design of Museth, "VDB: High-Resolution Sparse Volumes
// with Dynamic Topology", 2013.
#include "lib/walk.glsl"

// The log2 side of the empty cube around `cell`, according to a mask whose parts have side 2^part_shift. If
// the cell's part is not empty, it returns `finer`: the answer of the next finer mask, or -1 for a solid
// cell.
int empty_shift(uvec4 mask, ivec3 cell, int part_shift, int finer) {
    ivec3 part = cell >> part_shift;
    bool is_set = ((mask_half(mask, part) >> mask_bit(part)) & 1u) != 0u;
    return is_set ? finer : part_shift + int(is_group_empty(mask, part));
}

bool trace(inout Walk walk) {
    int shift;
    do {
        ivec3 cell = walk_cell(walk);
        uvec4 region = region_at(cell);
        uvec4 chunk = chunk_at(cell);
        uvec4 brick = brick_at(chunk, cell);

        shift = is_empty(brick) ? BRICK_SHIFT : empty_shift(brick, cell, 0, -1);
        shift = empty_shift(chunk, cell, BRICK_SHIFT + 1, shift);
        shift = ((region.x | region.y) == 0u) ? REGION_SHIFT : empty_shift(region, cell, CHUNK_SHIFT, shift);
        if (shift < 0) return true;
    } while (walk_past_cube(walk, shift));
    return false;
}
