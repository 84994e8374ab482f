// Directional empty-space distances: each empty chunk or brick knows, for the ray's octant, a box
// that is empty too, and one step crosses all of it. In any other brick, the mask gives such a box.
#include "lib/boxes.glsl"
#include "lib/walk.glsl"

#define KEEPS_TEXELS

bool trace(inout Walk walk) {
    ivec3 far;
    do {
        ivec3 cell = walk_cell(walk);
        uvec4 chunk = chunk_at(cell), brick = brick_at(chunk, cell);
        if (is_solid(chunk, brick, cell)) {
            // They are set only here. Set in every round, SwiftShader would wipe them while other rays go on.
            walk.chunk = chunk;
            walk.brick = brick;
            return true;
        }
        far = empty_box(chunk, brick, walk.cell, walk.flip);
    } while (walk_past(walk, far));
    return false;
}
