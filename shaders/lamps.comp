#version 450
// Adds the light that each pixel reflects from point lights.
#include "lib/lamps.glsl"
#include "lib/lit.glsl"

void main() {
    uint light_bits;
    ivec2 pixel = listed_pixel(TILES_LAMPLIT, light_bits);
    if (is_outside(pixel, frame.size)) return;
    Hit hit = pixel_hit(pixel);
    if (hit.kind == HIT_NONE) return;

    Surface surface = pixel_surface(pixel);
    vec3 direction = pixel_direction(pixel);
    vec3 origin = above_surface(frame.lens.origin + hit.t * direction, hit);
    vec3 radiance = lamp_light(surface, origin, -direction, light_bits, random_pair(pixel, 1u), LAMP_RAYS);
    add_radiance(pixel, radiance * mix(surface.occlusion, 1.0, 0.4));
}
