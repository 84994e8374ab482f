#version 450
// Puts the sky behind the scene, and fog, clouds and mist before it. A: log2 of the distance.
#include "lib/clouds.glsl"
#include "lib/hit.glsl"
#include "lib/mist.glsl"
#include "lib/sky.glsl"
#if HAS_PUFFS
#include "lib/puffs.glsl"
#endif

uniform sampler2D lit;
uniform sampler2D clouds;
uniform sampler2D mist;
layout(rgba16f) writeonly uniform image2D target;

const float DISC_RADIUS = 0.011;
const float SKY_DISTANCE = 1e7;

// One star in some cells of a grid around the camera, each at least a pixel wide.
float stars(vec3 direction) {
    const float CELLS = 110.0;
    ivec3 cell = ivec3(floor(direction * CELLS));
    uint bits = hash(uvec3(cell));
    vec3 star = normalize(vec3(cell) + 0.3 + 0.4 * vec3(uvec3(bits, bits >> 6, bits >> 12) & 63u) / 63.0);
    float radius = max(0.8 * frame.lens.pixel_angle, 7e-4), brightness = pow(float(bits >> 18) / 16384.0, 60.0);
    return brightness * saturate(1.0 - distance(star, direction) / radius) * 5e-5 / radius;
}

vec3 background(vec3 direction) {
    // With no land to the horizon, the haze darkens below it, as a backdrop for models.
    float below = HAS_HEIGHTS != 0 ? 0.0 : 1.0 - exp(7.0 * min(direction.y, 0.0));
    vec3 colour = mix(sky_colour(direction), 0.28 * daylight.around + 0.4 * daylight.below, below);
    float angle = distance(direction, frame.light_direction), risen = smoothstep(-0.004, 0.004, direction.y);
    float disc = 1.0 - smoothstep(0.85, 1.0, angle / DISC_RADIUS);
    float halo = 0.3 * exp(-angle / 0.02) + 0.05 * exp(-angle / 0.1);
    colour += daylight.direct * (40.0 * disc * risen + halo);
    if (frame.sun_direction.y < float(unspecialised(0)) - 0.05) {
        colour += stars(direction) * smoothstep(-0.05, -0.2, frame.sun_direction.y) * smoothstep(0.0, 0.2, direction.y);
    }
    return colour;
}

vec3 through_mist(vec3 colour, vec3 direction, float t, vec2 uv) {
    // Four blended taps smooth the few samples of each texel.
    vec2 air = vec2(0.0), texel = 1.0 / vec2(half_size());
    for (int tap = 0; tap < 4; tap++) air += textureLod(mist, uv + texel * (1.5 * vec2(tap & 1, tap >> 1) - 0.75), 0.0).rg / 4.0;

    // Air is thickest while the sun is low.
    float dawn = 1.0 - smoothstep(0.1, 0.5, abs(frame.sun_direction.y));
    // Light that is scattered many times is far less sharp a glare than one bounce would make.
    float phase = scattering_phase(dot(direction, frame.light_direction), 0.6);
    vec3 sun = daylight.direct * phase / (4.0 + 1.2 * phase);
    float thickness = 1.0 - exp(-air.g * min(t, MIST_REACH) * mix(0.0004, 0.0022, dawn));
    colour = mix(colour, sun * mix(air.r, 1.0, saturate(t / MIST_REACH)) + 0.25 * daylight.direct * air.r + daylight.around, thickness);
#if GOD_RAYS
    colour += sun * air.r * min(t, SHAFT_REACH) * mix(0.00012, 0.0004, dawn);
#endif
    return colour;
}

void main() {
    ivec2 pixel = this_pixel();
    if (is_outside(pixel, frame.size)) return;
    Hit hit = pixel_hit(pixel);
    vec3 direction = pixel_direction(pixel);
    vec2 half_uv = (vec2(pixel) + 0.5) / vec2(2 * half_size());
    float t = hit.kind == HIT_NONE ? SKY_DISTANCE : hit.t;

    vec3 colour = vec3(0.0);
    // The land fades out before the view ends, so that its edge is never seen.
    float sky_share = hit.kind == HIT_NONE ? 1.0 : FOG * smoothstep(frame.fade_distance, frame.fade_distance * 1.5, t);
    if (hit.kind != HIT_NONE) colour = through_fog(texelFetch(lit, pixel, 0).rgb / daylight.exposure, frame.lens.origin, direction, t);
    if (sky_share > 0.0) colour = mix(colour, background(direction), sky_share);
#if CLOUDS
    vec2 span = cloud_span(direction);
    float in_front = sky_share > 0.5 ? 1.0 : smoothstep(span.x, span.x + min(abs(span.y - span.x), 4e3) + 1.0, t);
    vec4 cloud = textureLod(clouds, half_uv, 0.0);
    colour = mix(colour, colour * cloud.a + cloud.rgb / daylight.exposure, in_front);
#endif
#if GOD_RAYS || MIST
    colour = through_mist(colour, direction, t, half_uv);
#endif
#if HAS_PUFFS
    colour = through_puffs(colour, direction, t, random_pair(pixel, 6u));
#endif
    // From inside water, what is seen is some metres off.
    imageStore(target, pixel, vec4(min(colour * daylight.exposure, MAX_RADIANCE), log2(t > 0.0 ? t : 8.0)));
}
