// A two-level brick map: one step crosses an empty chunk, an empty brick or an empty voxel (van Wingerden,
// "Real-time Ray Tracing and Editing of Large Voxel Scenes", 2015).
#include "lib/walk.glsl"

bool trace(inout Walk walk) {
    int shift;
    do {
        ivec3 cell = walk_cell(walk);
        uvec4 chunk = chunk_at(cell);
        uvec4 brick = brick_at(chunk, cell);
        if (is_solid(chunk, brick, cell)) return true;

        shift = is_empty(chunk) ? CHUNK_SHIFT
              : is_empty(brick) ? BRICK_SHIFT
              : 0;
    } while (walk_past_cube(walk, shift));
    return false;
}
