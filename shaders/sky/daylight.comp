#version 450
// Integrates the sky's texture into the few colours of `Daylight` that light the ground, and sets the
// exposure for the time of day. A single invocation does all the work.
#include "sky/scattering.glsl"

uniform sampler2D sky;
layout(std430) writeonly buffer DaylightOut { Daylight daylight_out; };

const int SAMPLES = 8;

void main() {
    if (gl_LocalInvocationIndex != 0u) return;

    vec3 above = vec3(0.0), around = vec3(0.0);
    for (int index = 0; index < (SAMPLES * SAMPLES); index++) {
        // Equal steps in the sine of the elevation cover equal solid angles.
        vec2 place = (vec2(index % SAMPLES, index / SAMPLES) + 0.5) / SAMPLES;
        float horizontal = sqrt(1.0 - place.y * place.y);
        vec3 radiance = textureLod(sky, vec2(sin(place.x * PI / 2.0), sqrt(place.y / (place.y + horizontal))), 0.0).rgb
                      / RADIANCE_SCALE;
        above += radiance * 2.0 * place.y / (SAMPLES * SAMPLES);
        around += radiance * horizontal * (4.0 / PI) / (SAMPLES * SAMPLES);
    }

    // The light fades out as it sets, so that the change from sun to moon is not seen.
    float height = frame.light_direction.y;
    vec3 strength = ((frame.light_direction == frame.sun_direction) ? SUNLIGHT : MOONLIGHT)
                  * smoothstep(-0.035, 0.0, height)
                  * ((frame.light_direction == frame.sun_direction) ? 1.0 : smoothstep(0.035, 0.12, height));
    vec3 direct = strength * light_transmittance(900.0, max(height, 0.0) + 0.012);
    vec3 on_ground = direct * max(height, 0.0) + above;

    daylight_out.direct = direct;
    daylight_out.high_direct = strength * light_transmittance(3000.0, max(height, 0.0) + 0.012);
    daylight_out.above = above;
    daylight_out.around = around;
    daylight_out.below = GROUND_ALBEDO * on_ground;
    // The exposure makes up for only part of the darkness, so that dusk and night still look dark.
    daylight_out.exposure = clamp(1.25 * pow(luminance(on_ground + 0.3 * direct), -0.55), 1.0, 9.0);
}
