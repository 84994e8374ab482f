#version 450
// Lists the tiles with a ray that has left the voxels and may still meet the height field.
#define WRITES_TILE_LISTS
#include "lib/height_trace.glsl"
#include "lib/tile_lists.glsl"

void main() {
    ivec2 tile = this_pixel();
    if (is_outside(tile, tile_counts())) return;

    bool has_work = false;
    for (int index = 0; index < TILE_PIXELS && !has_work; index++) {
        ivec2 pixel = tile_pixel(tile, index);
        Hit hit = pixel_hit(pixel);
        vec3 direction = pixel_direction(pixel);
        has_work = hit.kind == HIT_NONE && is_under_horizon(direction, layer_at(hit.t * direction, 1.0));
    }
    if (has_work) append_tile(TILES_FAR, tile, 0u);
}
