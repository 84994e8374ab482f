#version 450
// Adds the light that each pixel reflects from point lights. The lean version handles matte surfaces, with
// one highlight for all lights together. The full version gives each light its own highlight, and handles
// glossy surfaces and the matte ones whose shadow rays need the full trace.
#include "lib/light/lamps.glsl"
#include "lib/light/lit.glsl"
#include "lib/pixel.glsl"
#include "lib/queues.glsl"

// A bit for each light that reaches a batch.
UINT_TEXELS_2D(r32ui) batch_lights;

// Beside daylight, lamplight fades out between these shares of it. It could not be seen, and saves a ray.
const vec2 OUTSHONE = vec2(0.015, 0.05);

// The share of `radiance` from lamps that is worth drawing at a pixel.
float noticeable_share(vec3 radiance, Pixel pixel) {
    vec3 daylight_there = pixel.sun * max(dot(pixel.surface.normal, frame.light_direction), 0.0) + pixel.ambient;
    float reflected = luminance(daylight_there * diffuse_colour(pixel.surface)) + 1e-9;
    return saturate((luminance(radiance) / reflected - OUTSHONE.x) / (OUTSHONE.y - OUTSHONE.x));
}

void main() {
    ivec2 pixel;
    if (!take_pixel((IS_LEAN != 0) ? QUEUE_MATTE_LAMPLIT : QUEUE_FULL_LAMPLIT, pixel)) return;

    Hit hit = pixel_hit(pixel);
    Surface surface = pixel_surface(pixel);
    vec3 direction = pixel_direction(pixel);
    vec3 origin = ray_origin(hit, direction);
    vec2 random = random_pair(pixel, 1u);
    uint light_bits = load_texel(batch_lights, pixel >> BATCH_SHIFT).x;
    LampSum sum = sum_lamps(surface, origin, -direction, light_bits, random.x, LAMP_RAYS, IS_LEAN == 0);
    vec3 radiance = ((IS_LEAN == 0) ? sum.light : matte_radiance(surface, -direction, sum))
                  * mix(surface.occlusion, 1.0, 0.4);
    if (luminance(radiance) > 1e-6) radiance *= noticeable_share(radiance, load_pixel(pixel));
    if (luminance(radiance) <= 1e-6) return;

    radiance *= lamp_visibility(sum.picked, origin, hit.lod, random, LAMP_RAYS);
    if (needs_full_trace) queue_pixel(QUEUE_FULL_LAMPLIT, pixel);
    else add_radiance(pixel, radiance);
}
