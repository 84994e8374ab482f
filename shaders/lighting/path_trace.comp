#version 450
// A path tracer (Kajiya, "The Rendering Equation", 1986), which follows one path from each pixel's primary
// hit. It is the reference that the real-time lighting passes are compared with.
#include "lib/light/lamps.glsl"
#include "lib/light/lit.glsl"
#include "lib/primary_hits.glsl"
#include "lib/texturing.glsl"
#include "lighting/water.glsl"

const int MAX_BOUNCES = 5;

void main() {
    ivec2 pixel = this_pixel();
    if (is_outside(pixel, frame.size)) return;
    Hit hit = pixel_hit(pixel);
    if (hit.kind == HIT_NONE) return;

    Surface surface = pixel_surface(pixel);
    vec3 direction = pixel_direction(pixel), position = frame.lens.origin + hit.t * direction;
    vec3 radiance = vec3(0.0), throughput = vec3(1.0), water_colour = vec3(0.0);
    for (int bounce = 0; bounce < MAX_BOUNCES; bounce++) {
        uint seed = hash(uvec3(pixel, frame.index * MAX_BOUNCES + bounce));
        vec2 random = (bounce == 0) ? random_pair(pixel, 2u) : unit_pair(seed);
        vec2 light_random = unit_pair(hash(uvec3(seed, 1u, 0u))), choices = unit_pair(hash(uvec3(seed, 2u, 0u)));

        // Next-event estimation: the sun and the lamps are sampled directly, since a path would seldom hit
        // them.
        vec3 origin = (bounce == 0) ? ray_origin(hit, direction) : above_surface(position, hit), sun = vec3(0.0);
        bool is_inside = hit.t == 0.0 && is_clear(surface.type);
        if (dot(surface.normal, frame.light_direction) > 0.0 || is_inside) {
            sun = daylight.direct * sun_visibility(origin, hit.lod, light_random);
        }
        if (!is_inside) {
            radiance += throughput * sun * reflected_light(surface, -direction, frame.light_direction);
#if LAMPS
            LampSum lamps = sum_lamps(surface, origin, -direction, lights_around(origin), light_random.x, 1, true);
            if (luminance(lamps.light) > 1e-6) {
                radiance += throughput * lamps.light * lamp_visibility(lamps.picked, origin, hit.lod, light_random, 1);
            }
#endif
        }

        // Choose at random between reflecting the path and transmitting or scattering it, in proportion to
        // the light that each carries.
        vec3 mirrored = is_inside ? vec3(0.0) : fresnel(surface, -dot(direction, surface.normal));
        vec3 rest = (1.0 - mirrored) * (is_clear(surface.type) ? vec3(1.0) : diffuse_colour(surface));
        float mirror_chance = luminance(mirrored) / max(luminance(mirrored + rest), 1e-6);
        bool is_mirrored = choices.x < mirror_chance, is_scattered = !is_mirrored && !is_clear(surface.type);
        throughput *= is_mirrored ? mirrored / mirror_chance : rest / (1.0 - mirror_chance);
        if (is_mirrored) {
            vec3 facet = normalize(surface.normal
                                   + 0.99 * surface.roughness * surface.roughness * sphere_direction(random));
            direction = reflection_direction(direction, facet, hit.normal);
        } else if (is_scattered) {
            direction = cosine_direction((hit.kind == HIT_HEIGHTS) ? surface.normal : hit.normal, random);
        } else if (!is_inside) {
            if (surface.type == TYPE_WATER) direction = refract(direction, surface.normal, 1.0 / WATER_IOR);
            origin = below_surface(position, hit);
        }
        if (surface.type == TYPE_WATER) water_colour = surface.albedo;

        Medium medium = NO_MEDIUM;
        // The height field's sea has no bed to trace.
        if (hit.kind == HIT_HEIGHTS && is_clear(surface.type) && !is_mirrored) medium.water = 2.0 * OPAQUE_WATER;
        hit = trace_scene(origin, direction, hit.lod, THROUGH_CLEAR, medium, choices.y);
        vec3 on_water = sun * max(frame.light_direction.y, 0.0) + daylight.above * float(sun != vec3(0.0));
        radiance += throughput * through_water(vec3(0.0), medium.water, water_colour, on_water);
        throughput *= medium_transmittance(medium);
        if (hit.kind == HIT_NONE) radiance += throughput * surroundings(direction);
        if (hit.kind == HIT_NONE || medium.water > OPAQUE_WATER || luminance(throughput) < 1e-3) break;

        position = origin + hit.t * direction;
        surface = surface_at(hit, position, 0.0);
        if (!is_scattered || !is_among_lights(position)) radiance += throughput * surface.emission;
    }
    add_radiance(pixel, radiance);
}
