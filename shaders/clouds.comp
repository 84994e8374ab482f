#version 450
// Marches the layer of clouds at half resolution. RGB: their light. A: what shows through them.
#include "lib/clouds.glsl"
#include "lib/hit.glsl"
#include "lib/sky.glsl"

// Tiling billows, coarse in R and finer in G.
uniform sampler3D noise_3d;
layout(rgba16f) writeonly uniform image2D target;

// Per metre, at full density.
const float EXTINCTION = 0.012;
// Steps are about even up to here.
const float NEAR_METRES = 600.0;
// A still has too few frames to average long steps out.
const int STEPS = CLOUD_STEPS * (IS_STILL != 0 ? 2 : 1);

// From 0 at the base of the layer to 1 at its top.
float layer_height(vec3 position) {
    return (altitude(position) - CLOUD_BASE) / (CLOUD_TOP - CLOUD_BASE);
}

// The cloud before billows are carved from it: flat below, and domed by its cover.
float cloud_body(vec3 position) {
    float height = layer_height(position);
    return (cloud_cover(position) - height * (0.45 + 0.75 * height)) * saturate(height * 9.0);
}

float cloud_density(vec3 position) {
    float body = cloud_body(position);
    if (body <= 0.0) return 0.0;
    vec3 place = vec3(drifted(position), altitude(position)) / 2048.0;
    vec2 billows = textureLod(noise_3d, place, 0.0).rg, wisps = textureLod(noise_3d, 4.0 * place.yzx, 0.0).rg;
    float carved = 0.42 * billows.r + 0.2 * billows.g + 0.16 * wisps.r + 0.06 * wisps.g;
    return saturate((body - carved + 0.2) * 5.0) * saturate(body * 12.0);
}

void main() {
    ivec2 texel = this_pixel();
    if (is_outside(texel, half_size())) return;

    vec3 direction = lens_direction(frame.lens, 2.0 * vec2(texel) + 1.0 + frame.jitter);
    vec2 span = cloud_span(direction);
    // Nothing to do where the ground hides the layer from every pixel that may read this texel.
    bool is_hidden = true;
    for (int corner = 0; corner < 4; corner++) {
        Hit hit = pixel_hit(clamp(2 * texel - 1 + 3 * ivec2(corner & 1, corner >> 1), ivec2(0), frame.size - 1));
        is_hidden = is_hidden && hit.kind != HIT_NONE && hit.t < span.x;
    }

    vec3 radiance = vec3(0.0);
    float transmittance = 1.0, mean_t = 0.0;
    if (span.x < span.y && !is_hidden) {
        float cosine = dot(direction, frame.light_direction);
        float phase = mix(scattering_phase(cosine, -0.15), scattering_phase(cosine, 0.7), 0.22);
        // Steps grow with distance, so that a cloud next to the camera has detail too.
        float growth = exp2(log2((span.y + NEAR_METRES) / (span.x + NEAR_METRES)) / STEPS);
        float reach = (span.x + NEAR_METRES) * mix(1.0, growth, random_pair(texel, 7u).x);
        for (int index = 0; index < STEPS && transmittance > 0.02; index++, reach *= growth) {
            float t = reach - NEAR_METRES, stride = reach * (growth - 1.0);
            vec3 position = frame.lens.origin + t * direction;
            float density = cloud_density(position);
            if (density <= 0.0) continue;

            // The cloud shades itself. The second term stands for light that was scattered many times.
            float depth = EXTINCTION * (150.0 * cloud_density(position + 110.0 * frame.light_direction)
                                      + 500.0 * saturate(1.5 * cloud_body(position + 450.0 * frame.light_direction)));
            float sunlit = 0.6 * phase * exp(-depth) + 0.36 * exp(-0.3 * depth);
            vec3 ambient = mix(0.5 * (daylight.below + daylight.around), 1.2 * daylight.above, layer_height(position));
            float opacity = transmittance * (1.0 - exp(-EXTINCTION * density * stride));
            radiance += opacity * (daylight.high_direct * sunlit + ambient);
            mean_t += opacity * t;
            transmittance -= opacity;
        }
    }

    float opacity = 1.0 - transmittance;
    if (opacity > 0.0) {
        mean_t /= opacity;
        radiance = through_fog(radiance / opacity, frame.lens.origin, direction, 0.7 * mean_t);
        opacity = saturate(opacity / 0.98) * (1.0 - smoothstep(40e3, 88e3, mean_t));
    }
    imageStore(target, texel, vec4(radiance * opacity * daylight.exposure, 1.0 - opacity));
}
