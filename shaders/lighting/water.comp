#version 450
// Adds what is seen down through the surface of water. A refracted ray finds the bed or, with FAR_SEA, the
// bed is read from the height field.
#define CROSSES_OPEN_WATER
#include "lib/light/lit.glsl"
#include "lib/pixel.glsl"
#include "lib/queues.glsl"
#include "lib/scene.glsl"
#include "lib/texturing.glsl"
#include "lighting/water.glsl"

// The ground under the water. It gets no shadow ray, and is lit by the light that falls on the surface above
// it.
struct Bed {
    vec3 reflected;  // the share of that light that comes back
    vec3 radiance;   // what comes back besides
    float metres;    // of water on the way
};

Bed find_bed(ivec2 pixel, Hit water, vec3 position, vec3 direction) {
#if FAR_SEA
    int level = level_at(position, 1.02);
    // Water blurs the bed, which frames do here by taking the samples around in turn.
    Cover cover = cover_at(sample_position(position, level) + random_pair(pixel, 3u) - 0.5, level);
    // The heights hold a lake's surface and not its bed, so it is taken to be deep.
    bool is_lake = water.material == 0u || cover.is_water;
    float depth = is_lake ? 0.3 * OPAQUE_WATER : clamp(position.y - surface_height(position, level), 0.0, OPAQUE_WATER);
    return Bed(cover.ground * water_transmittance(depth), vec3(0.0), depth / max(-direction.y, 0.3));
#else
    vec3 origin = below_surface(position, water);
    Medium medium = NO_MEDIUM;
    Hit hit = trace_near(origin, direction, 8.0 * OPAQUE_WATER, water.lod, THROUGH_CLEAR, medium);
    if (medium.water > OPAQUE_WATER) return Bed(vec3(0.0), vec3(0.0), medium.water);
    if (hit.kind == HIT_NONE) return Bed(vec3(0.0), medium.tint * surroundings(direction), medium.water);

    Surface bed = near_surface_at(hit, origin + hit.t * direction, (water.t + hit.t) * frame.detail_angle);
    // Water diffuses the light, so the sides of the bed's voxels get nearly as much as their tops.
    vec3 arriving = (0.8 + 0.2 * bed.normal.y) * water_transmittance(max(-direction.y * medium.water, 0.0));
    return Bed(medium.tint * bed.albedo * arriving, medium.tint * bed.emission, medium.water);
#endif
}

void main() {
    ivec2 at;
    if (!take_pixel((FAR_SEA != 0) ? QUEUE_FAR_SEA : QUEUE_WATER, at)) return;

    Hit water = pixel_hit(at);
    vec3 direction = pixel_direction(at);
    Bed bed = find_bed(at, water, frame.lens.origin + water.t * direction,
                       refract(direction, pixel_surface(at).normal, 1.0 / WATER_IOR));

    Pixel pixel = load_pixel(at);
    vec3 light = light_on_floor(pixel);
    vec3 radiance = through_water(bed.reflected * light + bed.radiance, bed.metres, pixel.surface.albedo, light);
    add_radiance(at, radiance * (1.0 - fresnel(pixel.surface, -dot(pixel.direction, pixel.surface.normal))));
}
