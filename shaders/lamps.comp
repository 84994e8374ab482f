#version 450
// The light that each pixel reflects from point lights.
#include "lib/lamps.glsl"
#include "lib/sky.glsl"

layout(rgba16f) writeonly uniform image2D target;

void main() {
    ivec2 pixel = this_pixel();
    if (is_outside(pixel, frame.size)) return;
    Hit hit = pixel_hit(pixel);
    if (hit.kind == HIT_NONE) return;

    vec3 radiance = vec3(0.0);
    if (hit.t < frame.lit_reach) {
        vec3 direction = pixel_direction(pixel);
        vec3 origin = above_surface(frame.lens.origin + hit.t * direction, hit);
        radiance = lamp_light(pixel_surface(pixel), origin, -direction, random_pair(pixel, 1u), LAMP_RAYS);
    }
    imageStore(target, pixel, vec4(min(radiance, 1e3), 1.0));
}
