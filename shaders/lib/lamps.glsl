// Point lights.
#include "lib/brdf.glsl"
#include "lib/lights.glsl"
#include "lib/scene.glsl"

// The radiance towards `view` from the lights in `light_bits`, shadowed with `ray_count` rays.
//
// Each ray goes to a light that is picked by its share of the whole, and the shadowed share of those
// rays dims the unshadowed sum. So a surface that is all lit or all in shadow has no noise.
vec3 lamp_light(Surface surface, vec3 origin, vec3 view, uint light_bits, vec2 random, int ray_count) {
    vec3 sum = vec3(0.0);
    // One reservoir of a single light for each ray: its number, and the random number that picks it.
    ivec4 picked = ivec4(0);
    vec4 picks = (random.x + vec4(0.0, 1.0, 2.0, 3.0)) / float(ray_count);
    vec4 reds = vec4(0.0), blues = vec4(0.0);
    for (; light_bits != 0u; light_bits &= light_bits - 1u) {
        int index = findLSB(light_bits);
        vec3 offset = lights[index].position - origin;
        float squared = dot(offset, offset), nearness = squared / (lights[index].range * lights[index].range);
        if (nearness >= 1.0) continue;

        float fade = 1.0 - nearness * nearness;
        vec3 to_light = offset * inversesqrt(max(squared, 1e-6));
        vec3 light = lights[index].colour * fade * fade / (squared + 1.0) * reflected_light(surface, view, to_light);
        float weight = luminance(light);
        if (weight <= 1e-9) continue;

        sum += light;
        float chance = weight / luminance(sum);
        bvec4 is_picked = lessThan(picks, vec4(chance));
        picks = mix((picks - chance) / max(1.0 - chance, 1e-6), picks / chance, is_picked);
        picked = mix(picked, ivec4(index), is_picked);
        reds = mix(reds, vec4(light.r / weight), is_picked);
        blues = mix(blues, vec4(light.b / weight), is_picked);
    }
#if SHADOWS
    if (luminance(sum) > 1e-6) {
        vec3 seen = vec3(0.0), tried = vec3(1e-6);
        for (int ray = 0; ray < ray_count; ray++) {
            Light light = lights[picked[ray]];
            vec3 offset = light.position - origin;
#if SOFT_SHADOWS
            offset += light.radius * sphere_direction(fract(random.yx * vec2(1.0, 7.0) + 0.37 * float(ray)));
#endif
            float metres = max(length(offset), 1e-3);
            Medium medium = NO_MEDIUM;
            Hit hit = trace_near(origin, offset / metres, metres, THROUGH_CLEAR_AND_LAMPS, medium);
            // Weighed by hue, so that a hidden red light takes only red away.
            vec3 hue = vec3(reds[ray], (1.0 - 0.2126 * reds[ray] - 0.0722 * blues[ray]) / 0.7152, blues[ray]);
            hue = max(hue, 1e-3);
            seen += hue * ray_transmittance(hit, medium);
            tried += hue;
        }
        sum *= seen / tried;
    }
#endif
    return sum;
}
