// The baseline: one voxel a step (Amanatides and Woo).
#include "lib/walk.glsl"

bool trace(inout Walk walk) {
    float t;
    do {
        ivec3 cell = walk_cell(walk);
        uvec4 chunk = chunk_at(cell);
        if (is_solid(chunk, brick_at(chunk, cell), cell)) return true;

        vec3 crossings = walk_crossings(walk, walk.cell + 1);
        t = min(min(crossings.x, crossings.y), crossings.z);
        walk.cell += ivec3(first_axis(crossings, t));
    } while (walk_goes_on(walk, t));
    return false;
}
