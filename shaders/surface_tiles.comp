#version 450
// Lists the tiles that each lighting pass has work in, and the lights that reach each.
#define WRITES_TILE_LISTS
#include "lib/lights.glsl"
#include "lib/surface.glsl"
#include "lib/tile_lists.glsl"

// The lights that reach the stretch of the tile's beam from `near` to `far`.
uint lights_reaching(ivec2 tile, float near, float far) {
    vec3 axis = lens_direction(frame.lens, (vec2(tile) + 0.5) * TILE_SIDE);
    uint bits = 0u;
    for (int index = 0; index < unspecialised(frame.light_count); index++) {
        vec3 offset = lights[index].position - frame.lens.origin;
        float along = clamp(dot(offset, axis), near, far), range = lights[index].range;
        // A tile's corners are less than 7 pixels from its middle, jitter included.
        bits |= uint(distance(offset, along * axis) < range + 7.0 * frame.lens.pixel_angle * min(far, along + range)) << index;
    }
    return bits;
}

void main() {
    ivec2 tile = this_pixel();
    if (is_outside(tile, tile_counts())) return;

    uint lists = 0u;
    float near = 1e30, far = 0.0;
    for (int index = 0; index < TILE_PIXELS; index++) {
        ivec2 pixel = tile_pixel(tile, index);
        lists |= pixel_lists(pixel);
#if LAMPS
        Hit hit = pixel_hit(pixel);
        bool may_be_lit = hit.kind != HIT_NONE && hit.t < frame.lit_reach;
        near = may_be_lit ? min(near, hit.t) : near;
        far = may_be_lit ? max(far, hit.t) : far;
#endif
    }
    uint light_bits = near <= far ? lights_reaching(tile, near, far) : 0u;
    lists |= uint(light_bits != 0u) << TILES_LAMPLIT;
    for (; lists != 0u; lists &= lists - 1u) append_tile(findLSB(lists), tile, light_bits);
}
