#version 450
// Adds what is seen down through water: the bed that a refracted ray finds or, with FAR_SEA, the one
// that the height field has.
#define CROSSES_OPEN_WATER
#include "lib/lit.glsl"
#include "lib/pixel.glsl"
#include "lib/scene.glsl"
#include "lib/texturing.glsl"
#include "lib/water.glsl"

// The radiance of the bed, which is taken to have the surface's sun, and how far away it is.
vec3 find_bed(Pixel pixel, vec3 direction, out float metres) {
    vec3 light = light_on_floor(pixel);
#if FAR_SEA
    int layer = layer_at(pixel.position, 1.02);
    float depth = clamp(pixel.position.y - surface_height(pixel.position, layer), 0.0, OPAQUE_WATER);
    metres = depth / max(-direction.y, 0.3);
    return height_colour(sample_position(pixel.position, layer), layer).rgb * light * water_transmittance(depth);
#else
    vec3 origin = below_surface(pixel.position, pixel.hit);
    Medium medium = NO_MEDIUM;
    Hit hit = trace_near(origin, direction, 8.0 * OPAQUE_WATER, THROUGH_CLEAR, medium);
    metres = medium.water;
    if (metres > OPAQUE_WATER) return vec3(0.0);
    if (hit.kind == HIT_NONE) return medium.tint * surroundings(direction);

    Surface bed = near_surface_at(hit, origin + hit.t * direction, (pixel.hit.t + hit.t) * frame.lens.pixel_angle);
    // Water spreads the light, so the bed's steps get some from any side.
    light *= (0.8 + 0.2 * bed.normal.y) * water_transmittance(max(-direction.y * metres, 0.0));
    return medium.tint * (bed.albedo * light + bed.emission);
#endif
}

void main() {
    const int LIST = FAR_SEA != 0 ? TILES_FAR_SEA : TILES_WATER;
    ivec2 at = listed_pixel(LIST);
    if (!is_in_list(at, LIST)) return;

    Pixel pixel = load_pixel(at);
    float metres;
    vec3 bed = find_bed(pixel, refract(pixel.direction, pixel.surface.normal, 1.0 / WATER_INDEX), metres);
    vec3 radiance = through_water(bed, metres, pixel.surface.albedo, light_on_floor(pixel));
    add_radiance(at, radiance * (1.0 - fresnel(pixel.surface, -dot(pixel.direction, pixel.surface.normal))));
}
