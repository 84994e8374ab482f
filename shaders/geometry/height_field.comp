#version 450
// Traces the primary rays that hit no voxel on through the height field. They start where the voxels end, so
// the height field can never cover a cave mouth or a dug hole.
#define WRITES_HITS
#include "geometry/height_trace.glsl"
#include "lib/prepass.glsl"
#include "lib/primary_hits.glsl"
#include "lib/queues.glsl"

void main() {
#if HAS_VOXELS
    ivec2 pixel;
    if (!take_pixel(QUEUE_FAR, pixel)) return;
    Hit near = pixel_hit(pixel);
    near.t = clear_distance(pixel, pixel_direction(pixel), near.t);
#else
    ivec2 pixel = this_pixel();
    if (is_outside(pixel, frame.size)) return;
    Hit near = no_hit(0.0);
#endif
    delay_arrival(pixel);
    Hit hit = trace_heights(frame.lens.origin, pixel_direction(pixel), near.t, frame.view_distance);
    hit.steps += near.steps;
    store_hit(pixel, hit);
}
