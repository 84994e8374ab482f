#version 450
// Primary rays against the voxels.
#include "lib/prepass.glsl"
#include "lib/voxels.glsl"

layout(rgba32ui) writeonly uniform uimage2D target;

void main() {
    ivec2 pixel = pixel_within(frame.size);
    vec3 direction = pixel_direction(pixel);
    Medium medium = NO_MEDIUM;
    Hit hit = trace_voxels(frame.lens.origin, direction, start_distance(direction), frame.view_distance, THROUGH_NOTHING, medium);
    imageStore(target, pixel, pack_hit(hit));
}
