#version 450
// Lights each surface. Later passes add what is seen in it and through it.
#include "lib/pixel.glsl"

uniform sampler2D lamplight;
layout(rgba16f) writeonly uniform image2D target;

void main() {
    ivec2 at = this_pixel();
    if (is_outside(at, frame.size)) return;
    Hit hit = pixel_hit(at);
    if (hit.kind == HIT_NONE) return;

    Surface surface = pixel_surface(at);
    Pixel pixel = load_pixel(at, hit, surface);
    vec3 view = -pixel.direction;
    // A little of the occlusion on direct light too keeps steps readable in full sun.
    vec3 radiance = pixel.sun * reflected_light(surface, view, frame.light_direction) * mix(surface.occlusion, 1.0, 0.6);
#if LAMPS
    if (frame.light_count > 0) radiance += texelFetch(lamplight, at, 0).rgb * mix(surface.occlusion, 1.0, 0.4);
#endif
    radiance += surface.emission + pixel.ambient * surface.occlusion * diffuse_colour(surface);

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
    imageStore(target, at, vec4(min(radiance * daylight.exposure, MAX_RADIANCE), 1.0));
}
