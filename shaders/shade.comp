#version 450
// Lights each surface. Later passes add lamps, and what is seen in it and through it.
#include "lib/lit.glsl"
#include "lib/pixel.glsl"

void main() {
    ivec2 at = listed_pixel(TILES_SURFACE);
    if (!is_in_list(at, TILES_SURFACE)) return;

    Pixel pixel = load_pixel(at);
    Hit hit = pixel.hit;
    Surface surface = pixel.surface;
    vec3 view = -pixel.direction;
    // A little of the occlusion on direct light too keeps steps readable in full sun.
    vec3 radiance = pixel.sun * reflected_light(surface, view, frame.light_direction) * mix(surface.occlusion, 1.0, 0.6);
    radiance += glow(surface, view) + pixel.ambient * surface.occlusion * diffuse_colour(surface);

    if (!has_traced_reflection(surface)) {
        vec3 mirrored = pixel.ambient;
        if (surface.roughness < MAX_MIRROR_ROUGHNESS) {
            vec3 direction = reflection_direction(pixel.direction, surface.normal, hit.normal);
            mirrored = mix(mirrored, surroundings(direction), openness(pixel.ambient, hit.normal));
        }
        radiance += mirrored * surface.occlusion * fresnel(surface, dot(view, surface.normal));
    }
    // From inside water or glass there is no surface to see.
    if (hit.t == 0.0 && is_clear(surface.type)) radiance = vec3(0.0);
    store_radiance(at, radiance);
}
