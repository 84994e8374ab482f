#version 450
// Carries on the primary rays that left the voxels. Starting where those end, it can never cover a
// cave mouth or a dug hole.
#include "lib/height_trace.glsl"
#include "lib/tile_lists.glsl"

layout(rgba32ui) uniform uimage2D target;

void main() {
#if HAS_VOXELS
    ivec2 pixel = listed_pixel(TILES_FAR);
#else
    ivec2 pixel = this_pixel();
#endif
    if (is_outside(pixel, frame.size)) return;

#if HAS_VOXELS
    Hit near = unpack_hit(imageLoad(target, pixel));
    if (near.kind != HIT_NONE) return;
#else
    Hit near = no_hit(0.0);
#endif
    Hit hit = trace_heights(frame.lens.origin, pixel_direction(pixel), near.t, frame.view_distance);
    hit.steps += near.steps;
    imageStore(target, pixel, pack_hit(hit));
}
