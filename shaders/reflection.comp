#version 450
// Adds what is mirrored in metal, glass and water.
#include "lib/secondary.glsl"

layout(rgba16f) uniform image2D target;

void main() {
    ivec2 at = this_pixel();
    if (is_outside(at, frame.size)) return;
    Hit hit = pixel_hit(at);
    if (hit.kind == HIT_NONE || hit.t == 0.0) return;
    Surface surface = pixel_surface(at);
    if (!has_traced_reflection(surface)) return;

    Pixel pixel = load_pixel(at, hit, surface);
    vec2 random = random_pair(at, 4u);
    vec3 facet = normalize(surface.normal + surface.roughness * surface.roughness * sphere_direction(random));
    vec3 direction = reflection_direction(pixel.direction, facet, hit.normal);
    vec3 origin = above_surface(pixel.position, hit);

    Medium medium = NO_MEDIUM;
    Hit seen = trace_scene(origin, direction, hit.level, THROUGH_NOTHING, medium, random.x);
    vec3 radiance = secondary_radiance(pixel, origin, direction, seen, true, random);
    radiance *= fresnel(surface, -dot(pixel.direction, surface.normal)) * daylight.exposure;
    imageStore(target, at, vec4(min(imageLoad(target, at).rgb + radiance, MAX_RADIANCE), 1.0));
}
