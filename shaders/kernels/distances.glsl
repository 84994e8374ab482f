// Directional empty-space distances: each empty chunk or brick knows, for the ray's octant, a box
// that is empty too, and one step crosses all of it. In any other brick, the mask gives such a box.
#include "lib/walk.glsl"

// The far planes of an empty box from the walk's cell, within a brick that holds something.
ivec3 far_in_brick(Walk walk, uvec4 brick) {
    // The columns of a mask that lie ahead: those from the cell's on, or up to it on a mirrored axis.
    ivec3 cell = walk_cell(walk), split = (cell & 3) - walk.flip;
    uint ahead = ((0x11111111u << split.x) - 0x11111111u ^ ~uint(walk.flip.x))
               & ((0x00010001u << 4 * split.z) - 0x00010001u ^ ~uint(walk.flip.z));

    // Reach the brick's sides through as many layers as are clear, or else try the 2³ group.
    uint in_half = mask_half(brick, cell) & ahead;
    bool is_layer_clear = (in_half & 0xffffu << (mask_bit(cell) & 16)) == 0u;
    int group = int(is_group_empty(brick, cell));
    int wide = is_layer_clear ? 3 : group;
    int tall = ((brick.x | brick.y) & ahead) == 0u ? 3 : is_layer_clear ? int(in_half == 0u) : group;
    return (walk.cell | ivec3(wide, tall, wide)) + 1;
}

bool trace(inout Walk walk) {
    int octant = walk_octant(walk);
    bool is_hit, goes_on = true;
    do {
        // The chunk is fetched once, so each step inside it takes one fetch.
        uvec4 chunk = chunk_at(walk_cell(walk));
        ivec3 reach = is_empty(chunk) ? empty_reach(chunk, octant) : ivec3(0);
        ivec3 chunk_far = (walk.cell >> CHUNK_SHIFT) + reach + 1 << CHUNK_SHIFT;
        do {
            uvec4 brick = brick_at(chunk, walk_cell(walk));
            is_hit = is_solid(chunk, brick, walk_cell(walk));
            if (is_hit) break;

            ivec3 box_far = (walk.cell | 3) + 1 + (empty_reach(brick, octant) << BRICK_SHIFT);
            ivec3 mask_far = far_in_brick(walk, brick);
            goes_on = walk_past(walk, is_empty(chunk) ? chunk_far : is_empty(brick) ? box_far : mask_far);
        } while (all(bvec4(lessThan(walk.cell, chunk_far), goes_on)));
    } while (goes_on && !is_hit);
    // The same as `is_hit`, which SwiftShader loses for the lanes that finish first.
    return goes_on;
}
