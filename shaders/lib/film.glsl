// Tone mapping: turns radiance into the colours of the screen, with bloom, exposure and dithering.
#include "lib/output.glsl"
#include "lib/random.glsl"

uniform sampler2D bloom;
CONSTANTS(float, exposure);

const float BLOOM_SHARE = 0.055;

// An S-shaped curve like that of film: a toe that deepens shadows, a straight middle, and a shoulder that
// approaches 1 without clipping.
vec3 film_curve(vec3 light) {
    const float TOE = 0.01, SHOULDER = 0.45;
    light = 1.12 * light * (light + 0.4 * TOE) / (light + TOE);
    vec3 over = max(light - SHOULDER, 0.0);
    return min(light, SHOULDER)
         + (1.0 - SHOULDER) * over * inversesqrt(over * over + 0.6 * over + (1.0 - SHOULDER) * (1.0 - SHOULDER));
}

// Tone-maps `light` and stores it in `texel` of the finished picture. `uv` is the same place, from 0 to 1.
void store_tone_mapped(ivec2 texel, vec2 uv, vec3 light) {
#if BLOOM
    light = mix(light, textureLod(bloom, uv, 0.0).rgb, BLOOM_SHARE);
#endif
    light = max(light * (exposure * frame.camera_gain), 0.0);
    // Applied to each channel, the curve turns bright colours white. Applied to the brightest channel alone,
    // it keeps their hue. A mix of the two leaves lamps some colour.
    float peak = max(max(light.r, light.g), max(light.b, 1e-6));
    vec3 mapped = mix(film_curve(light), light * (film_curve(vec3(peak)).r / peak), 0.4);

    // Noise of up to half an 8-bit step hides the banding in smooth gradients such as the sky.
    float dither = unit_pair(hash(uvec3(texel, 0u))).x - 0.5;
    store_srgb(texel, encode_srgb(mapped) + dither / 255.0);
}
