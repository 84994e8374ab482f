#version 450
// Primary rays against the voxels.
#include "lib/voxels.glsl"

layout(rgba32ui) writeonly uniform uimage2D target;

void main() {
    ivec2 pixel = this_pixel();
    if (is_outside(pixel, frame.size)) return;

    Medium medium = NO_MEDIUM;
    Hit hit = trace_voxels(frame.lens.origin, pixel_direction(pixel), 0.0, frame.view_distance, THROUGH_NOTHING, medium);
    imageStore(target, pixel, pack_hit(hit));
}
