#version 450
// Traces a shadow ray to the sun or the moon from each pixel that faces it, and stores the share of light
// that arrives.
#include "lib/primary_hits.glsl"
#include "lib/queues.glsl"
#include "lib/scene.glsl"

layout(rgba8) writeonly uniform image2D target;

void main() {
    ivec2 pixel;
    if (!take_pixel((IS_LEAN != 0) ? QUEUE_SUNWARD : QUEUE_FULL_SHADOWS, pixel)) return;

    Hit hit = pixel_hit(pixel);
    vec3 origin = ray_origin(hit, pixel_direction(pixel));
    imageStore(target, pixel, vec4(sun_visibility(origin, hit.lod, random_pair(pixel, 0u)), 1.0));
    if (needs_full_trace) queue_pixel(QUEUE_FULL_SHADOWS, pixel);
}
