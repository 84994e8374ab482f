// Directional empty-space distances: each empty chunk or brick knows, for the ray's octant, a box
// that is empty too, and one step crosses all of it.
#include "lib/walk.glsl"

// The bits of the first 2³ group in half a brick's mask.
const uint GROUP_MASK = 0x00330033u;

bool trace(inout Walk walk) {
    int box_shift = 4 * walk_octant(walk);
    ivec3 far;
    do {
        ivec3 cell = walk_cell(walk);
        uvec4 chunk = chunk_at(cell);
        uvec4 brick = brick_at(chunk, cell);
        if (is_solid(chunk, brick, cell)) return true;

        uvec4 node = is_empty(chunk) ? chunk : brick;
        bool is_group_empty = (mask_half(brick, cell) >> (mask_bit(cell) & 10) & GROUP_MASK) == 0u;
        int shift = is_empty(chunk) ? CHUNK_SHIFT : is_empty(brick) ? BRICK_SHIFT : int(is_group_empty);
        ivec3 reach = is_empty(node) ? ivec3(node.xyz >> box_shift & 15u) : ivec3(0);
        far = (walk.cell >> shift) + reach + 1 << shift;
    } while (walk_past(walk, far));
    return false;
}
