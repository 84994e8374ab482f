#version 450
// Adds what is mirrored in metal, glass and water.
#include "lib/lit.glsl"
#include "lib/secondary.glsl"

void main() {
    ivec2 at = listed_pixel(TILES_MIRROR);
    if (!is_in_list(at, TILES_MIRROR)) return;

    Pixel pixel = load_pixel(at);
    Surface surface = pixel.surface;
    vec2 random = random_pair(at, 4u);
    // Far water is rough for the sun's highlight. One ray a frame would show all of that as grain.
    float spread = surface.roughness * surface.roughness * (surface.type == TYPE_WATER ? 0.35 : 1.0);
    vec3 facet = normalize(surface.normal + spread * sphere_direction(random));
    vec3 direction = reflection_direction(pixel.direction, facet, pixel.hit.normal);
    vec3 origin = above_surface(pixel.position, pixel.hit);

    Medium medium = NO_MEDIUM;
    Hit hit = trace_scene(origin, direction, pixel.hit.level, THROUGH_NOTHING, medium, random.x);
    vec3 radiance = secondary_radiance(pixel, origin, direction, hit, random);
    add_radiance(at, radiance * fresnel(surface, -dot(pixel.direction, surface.normal)));
}
