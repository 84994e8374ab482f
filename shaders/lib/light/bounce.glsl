// Lights the point where a secondary ray has ended, such as one seen in a mirror or a face in the radiance
// pyramid.
#include "lib/light/lamps.glsl"

// What each source would add if nothing stood in its way. It is worked out before any ray is traced, so
// that the surface need not be kept in registers.
struct BounceLight {
    vec3 sun;
    vec3 lamps;
    uint picked_lamp;
    vec3 sky;
    vec3 skyward;  // the direction of the single ray that tests for the sky
};

const int TO_SUN = 0, TO_LAMP = 1, TO_SKY = 2;
// A ray that gets this far counts as out in the open.
const float SKY_REACH = 256.0;

// The light that falls from the lamps, shadows aside.
LampSum lamps_at_bounce(vec3 origin, vec3 normal, vec2 random) {
    if (LAMPS == 0) return LampSum(vec3(0.0), normal, 0u);
    Surface facing = Surface(vec3(1.0), normal, vec3(0.0), 1.0, 0.0, 1.0, TYPE_OPAQUE);
    return sum_lamps(facing, origin, normal, lights_around(origin), random.x, 1, false);
}

// Traces a shadow ray for each source, and sums the light that reaches `origin`, just above a surface of LOD
// `lod`.
vec3 after_shadows(BounceLight light, vec3 origin, int lod, vec2 random) {
    // The clouds come first, so that their constants need not be kept in registers during the traces.
    if (light.sun != vec3(0.0)) light.sun *= past_clouds(origin);
    // One loop over the rays that are wanted, so that the shader holds one copy of the trace.
    uint rays = (uint(SHADOWS != 0 && light.sun != vec3(0.0)) << TO_SUN)
              | (uint(SHADOWS != 0 && luminance(light.lamps) > 1e-6) << TO_LAMP)
              | (uint(light.sky != vec3(0.0)) << TO_SKY);
    float sun_clear_to = 0.0;
    while (rays != 0u) {
        int towards = findLSB(rays);
        ShadowRay ray = (towards == TO_SUN)
                      ? ray_to_sun(lod, random)
                      : ShadowRay(light.skyward, SKY_REACH, THROUGH_CLEAR);
#if LAMPS
        if (towards == TO_LAMP) ray = ray_to_lamp(picked_light(light.picked_lamp, 0), origin, random, 0);
#endif
        float clear_to;
        vec3 transmittance = trace_shadow(origin, ray, lod, clear_to);
        if (towards == TO_SUN) {
            light.sun *= transmittance;
            sun_clear_to = clear_to;
        }
        if (towards == TO_LAMP) light.lamps *= transmittance;
        if (towards == TO_SKY) light.sky *= transmittance;
        rays &= rays - 1u;
        if (rays == 0u) break;
    }
    if (light.sun != vec3(0.0)) light.sun *= past_heights(origin, sun_clear_to, random);
    return light.sun + light.lamps + light.sky;
}
