// Directional empty-space distances: each empty chunk or brick knows, for the ray's octant, a box
// that is empty too, and one step crosses all of it. In any other brick, the mask gives such a box.
#include "lib/boxes.glsl"
#include "lib/walk.glsl"

bool trace(inout Walk walk) {
    bool is_hit, goes_on = true;
    do {
        // The chunk is fetched once, so each step inside it takes one fetch.
        uvec4 chunk = chunk_at(walk_cell(walk));
        ivec3 chunk_far = chunk_box(chunk, walk.cell, walk.flip);
        do {
            uvec4 brick = brick_at(chunk, walk_cell(walk));
            is_hit = is_solid(chunk, brick, walk_cell(walk));
            if (is_hit) break;
            ivec3 brick_far = brick_box(brick, walk.cell, walk.flip);
            goes_on = walk_past(walk, is_empty(chunk) ? chunk_far : brick_far);
        } while (all(bvec4(lessThan(walk.cell, chunk_far), goes_on)));
    } while (goes_on && !is_hit);
    // The same as `is_hit`, which SwiftShader loses for the lanes that finish first.
    return goes_on;
}
