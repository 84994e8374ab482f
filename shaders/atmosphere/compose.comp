#version 450
// Puts the frame together. It lights each surface by the sun and the sky, adds the light from the other
// passes, draws the sky behind, and puts fog, clouds, mist and soft particles in front. Alpha is log2 of the
// distance, which `resolve/temporal.comp` reprojects by.
#include "lib/light/clouds.glsl"
#include "atmosphere/mist.glsl"
#include "lib/pixel.glsl"
#if HAS_SOFT_PARTICLES
#include "atmosphere/soft_particles.glsl"
#endif

FLOAT_TEXELS_2D(rgba16f) lit;
uniform sampler2D clouds;
uniform sampler2D mist;
layout(rgba16f) writeonly uniform image2D target;

// The angular radius of the sun and the moon as they are drawn, in radians.
const float DISC_RADIUS = 0.011;
const float SKY_DISTANCE = 1e7;

// What distant ground gets beyond an even sky, since no ambient ray is traced for it. The sky is brighter
// towards the sun, and the slopes that hide part of it send back light of their own. Those face the other way,
// so it is in the shade that they give the most.
vec3 valley_light(Pixel pixel) {
    if (HAS_HEIGHTS == 0 || SKY_LIGHT == 0) return vec3(0.0);
    Surface surface = pixel.surface;
    float sunward = dot(surface.normal.xz, frame.light_direction.xz);
    float hidden = 1.0 - surface.occlusion * (0.75 + 0.25 * surface.normal.y);
    vec3 on_slopes = daylight.direct * saturate(0.7 * (frame.light_direction.y - sunward)) + daylight.around;
    vec3 bounce = hidden * mix(surface.albedo, GROUND_ALBEDO, 0.5) * on_slopes;
    return (1.0 - traced_share(pixel.hit)) * (bounce + 0.4 * sunward * surface.occlusion * daylight.around);
}

// Fine leaves stop rays as cubes do, but real ones pass light on, so a crown is green from below and not black.
vec3 through_leaves(Surface surface) {
    vec3 from_above = daylight.direct * max(frame.light_direction.y, 0.0) + daylight.above;
    return from_above * surface.albedo * vec3(1.0, 1.1, 0.5) * surface.occlusion * 0.09 * saturate(0.45 - surface.normal.y);
}

// The light of the sun and the sky that a pixel's surface sends to the camera.
vec3 daylit(Pixel pixel) {
    Surface surface = pixel.surface;
    vec3 view = -pixel.direction;
    // From inside water or glass there is no surface to see.
    if (pixel.hit.t == 0.0 && is_clear(surface.type)) return vec3(0.0);

    // Applying a little of the occlusion to direct light too keeps the steps of the terrain visible in full
    // sun.
    vec3 radiance = pixel.sun * reflected_light(surface, view, frame.light_direction)
                  * mix(surface.occlusion, 1.0, 0.6);
    radiance += (pixel.ambient * surface.occlusion + valley_light(pixel)) * diffuse_colour(surface);
    if (METRE_LOD >= 2 && surface.type == TYPE_CUT_OUT) radiance += through_leaves(surface);
    if (!has_traced_reflection(surface)) {
        vec3 mirrored = pixel.ambient;
        if (surface.roughness < MAX_MIRROR_ROUGHNESS) {
            vec3 direction = reflection_direction(pixel.direction, surface.normal, pixel.hit.normal);
            mirrored = mix(mirrored, surroundings(direction), openness(pixel.ambient, pixel.hit.normal));
        }
        radiance += mirrored * surface.occlusion * fresnel(surface, dot(view, surface.normal));
    }
    return radiance;
}

// Each cell of a grid around the camera has one star, though most are too dim to see. A star is at least a
// pixel wide, so that it does not flicker.
float stars(vec3 direction) {
    const float CELLS = 110.0;
    ivec3 cell = ivec3(floor(direction * CELLS));
    uint bits = hash(uvec3(cell));
    vec3 star = normalize(vec3(cell) + 0.3 + 0.4 * vec3(uvec3(bits, bits >> 6, bits >> 12) & 63u) / 63.0);
    float radius = max(0.8 * frame.detail_angle, 7e-4), brightness = pow(float(bits >> 18) / 16384.0, 60.0);
    return brightness * saturate(1.0 - distance(star, direction) / radius) * 5e-5 / radius;
}

// The sky, with the glow around the sun or the moon.
vec3 backdrop(vec3 direction) {
    // With no land to the horizon, the haze darkens below it, as a backdrop for models.
    float below = (HAS_HEIGHTS != 0) ? 0.0 : 1.0 - exp(7.0 * min(direction.y, 0.0));
    vec3 colour = mix(sky_colour(direction), 0.28 * daylight.around + 0.4 * daylight.below, below);
    float glare = exp(-10.0 * distance(direction, frame.light_direction)), glare_squared = glare * glare;
    return colour + daylight.direct * (0.3 * glare_squared * glare_squared * glare + 0.05 * glare);
}

// The sun or the moon itself, and the stars.
vec3 disc_and_stars(vec3 direction) {
    float risen = smoothstep(-0.004, 0.004, direction.y);
    float disc = 1.0 - smoothstep(0.85, 1.0, distance(direction, frame.light_direction) / DISC_RADIUS);
    vec3 colour = daylight.direct * (40.0 * disc * risen);
    if (frame.sun_direction.y < -0.05) {
        colour += stars(direction) * smoothstep(0.05, 0.2, -frame.sun_direction.y) * smoothstep(0.0, 0.2, direction.y);
    }
    return colour;
}

vec3 through_mist(vec3 colour, vec3 direction, float t, vec2 uv) {
    // Four bilinear taps smooth out the noise from the few samples that each texel has.
    vec2 air = vec2(0.0), texel = 1.0 / vec2(half_size());
    for (int tap = 0; tap < 4; tap++) {
        air += textureLod(mist, uv + texel * (1.5 * vec2(tap & 1, tap >> 1) - 0.75), 0.0).rg / 4.0;
    }

    // Mist and light shafts are strongest while the sun is low.
    float dawn = 1.0 - smoothstep(0.1, 0.5, abs(frame.sun_direction.y));
    // The peak of the phase function is compressed, since multiple scattering softens the glare around the
    // sun.
    float phase = henyey_greenstein(dot(direction, frame.light_direction), 0.6);
    vec3 sun = daylight.direct * phase / (4.0 + 1.2 * phase);
    float thickness = 1.0 - exp(-air.g * min(t, MIST_REACH) * mix(0.0004, 0.0022, dawn));
    colour = mix(colour,
                 sun * mix(air.r, 1.0, saturate(t / MIST_REACH)) + 0.25 * daylight.direct * air.r + daylight.around,
                 thickness);
#if GOD_RAYS
    colour += sun * air.r * min(t, SHAFT_REACH) * mix(0.00012, 0.0004, dawn);
#endif
    return colour;
}

// Puts clouds, mist and soft particles in front of a `colour` that is `t` metres away, and stores the result.
void store_through_air(ivec2 pixel, vec3 direction, vec3 colour, float t, bool is_sky) {
    vec2 half_uv = (vec2(pixel) + 0.5) * (0.5 / vec2(half_size()));
#if CLOUDS
    vec2 span = cloud_span(direction);
    float in_front = is_sky ? 1.0 : smoothstep(span.x, span.x + min(abs(span.y - span.x), 4e3) + 1.0, t);
    vec4 cloud = textureLod(clouds, half_uv, 0.0);
    colour = mix(colour, colour * cloud.a + cloud.rgb * (1.0 / daylight.exposure), in_front);
#endif
#if GOD_RAYS || MIST
    colour = through_mist(colour, direction, t, half_uv);
#endif
#if HAS_SOFT_PARTICLES
    colour = through_soft_particles(colour, direction, t, random_pair(pixel, 6u));
#endif
    // Inside water the hit is at distance 0, but what is seen lies farther off, so 8 metres is stored for it.
    imageStore(target, pixel, vec4(min(colour * daylight.exposure, MAX_RADIANCE), log2((t > 0.0) ? t : 8.0)));
}

void compose_sky(ivec2 pixel) {
    vec3 direction = pixel_direction(pixel);
    store_through_air(pixel, direction, backdrop(direction) + disc_and_stars(direction), SKY_DISTANCE, true);
}

void compose_surface(ivec2 pixel) {
    vec3 direction = pixel_direction(pixel), colour = load_texel(lit, pixel).rgb * (1.0 / daylight.exposure);
#if !IS_PATH_TRACED
    colour = min(colour + daylit(load_pixel(pixel)), MAX_RADIANCE / daylight.exposure);
#endif
    float t = pixel_distance(pixel);
    colour = through_fog(colour, frame.lens.origin, direction, t);
    // The land fades out before the view ends, so that its edge is never seen.
    float sky_share = FOG * smoothstep(frame.fade_distance, frame.fade_distance * 1.5, t);
    if (sky_share > 0.0) colour = mix(colour, backdrop(direction), sky_share);
    store_through_air(pixel, direction, colour, t, sky_share > 0.5);
}

void main() {
    uint sky = 0u, surfaces = 0u;
    [[dont_unroll]] for (int step = 0; step < PIXEL_RUN; step++) {
        ivec2 pixel = streamed_pixel(step);
        uint bit = uint(!is_outside(pixel, frame.size)) << step;
        if (pixel_distance(min(pixel, frame.size - 1)) == NO_DISTANCE) sky |= bit;
        else surfaces |= bit;
    }
    FOR_EACH_IN_RUN(sky, compose_sky);
    FOR_EACH_IN_RUN(surfaces, compose_surface);
}
