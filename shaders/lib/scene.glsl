// Secondary rays against the whole scene: voxels, objects, the height field and the shadows of clouds.
#include "lib/light/clouds.glsl"
#include "lib/voxels/voxels.glsl"
#if HAS_OBJECTS
#include "lib/objects/object_trace.glsl"
#endif
#if HAS_HEIGHTS
#include "lib/heights/heights.glsl"
#endif

// The sun's angular radius in radians. It is over twice the real one, so that shadows soften visibly.
const float SUN_RADIUS = 0.012;
// How many metres a shadow ray crosses before the height field takes over, or how many voxels if those are
// wider.
const float VOXEL_SHADOW_REACH = 320.0;
// In a fine world it also takes over once the ray has risen by this share of that, which clears trees and roofs.
const float FINE_SHADOW_RISE = 0.15;

// A ray that asks only how much light gets along it.
struct ShadowRay {
    vec3 direction;
    float reach;
    int through;  // a THROUGH_*
};

// The first voxel or object within `t_max`, for a ray that leaves a surface of LOD `lod`. It ignores the
// height field.
Hit trace_near(vec3 origin, vec3 direction, float t_max, int lod, int through, inout Medium medium) {
#if HAS_OBJECTS
    return trace_objects_and_voxels(origin, direction, t_max, lod, through, medium);
#else
    return trace_voxels(origin, direction, 0.0, t_max, lod, through, medium);
#endif
}

// The share of light that gets along a shadow ray. If any does, `clear_to` is how far the ray was followed.
vec3 trace_shadow(vec3 origin, ShadowRay ray, int lod, out float clear_to) {
    Medium medium = NO_MEDIUM;
    Hit hit = trace_near(origin, ray.direction, ray.reach, lod, ray.through, medium);
    clear_to = hit.t;
    // Only the sun's shadows are softened by what a ray passes close by.
    float penumbra = (ray.through == THROUGH_CLEAR) ? medium.penumbra : 1.0;
    return (hit.kind == HIT_NONE) ? medium_transmittance(medium) * penumbra : vec3(0.0);
}

// Like `trace_near`, but a ray that hits nothing goes on to the height field. `jitter`, from 0 to 1, offsets
// the steps of that march.
Hit trace_scene(vec3 origin, vec3 direction, int lod, int through, inout Medium medium, float jitter) {
#if HAS_HEIGHTS
    Hit hit = trace_near(origin, direction, frame.view_distance, lod, through, medium);
    float t = max(hit.t, 4.0 * max(lod_width(lod), 1.0));
    if (hit.kind == HIT_NONE && direction.y > -0.1 && march_heights(origin, direction, t, jitter) < BLOCKED_ANGLE) {
        vec3 position = origin + t * direction;
        hit = Hit(HIT_HEIGHTS, t, vec3(0.0, 1.0, 0.0), 0u, level_lod(level_at(position, 1.0)), 0, 0u);
    }
    return hit;
#else
    return trace_near(origin, direction, frame.view_distance, lod, through, medium);
#endif
}

// A shadow ray to the sun or the moon, from a surface of LOD `lod`.
ShadowRay ray_to_sun(int lod, vec2 random) {
    vec3 direction = frame.light_direction;
#if SOFT_SHADOWS
    direction = normalize(direction + SUN_RADIUS * sphere_direction(random));
#endif
    float reach = VOXEL_SHADOW_REACH * max(lod_width(lod), 1.0);
    if (METRE_LOD > 0 && HAS_OBJECTS == 0) reach *= min(FINE_SHADOW_RISE / max(direction.y, 1e-3), 1.0);
    return ShadowRay(direction, (HAS_HEIGHTS != 0) ? reach : frame.view_distance, THROUGH_CLEAR);
}

// The share of the sun's light that passes the height field. A shadow ray has already covered the first
// `clear_to` metres from `origin`.
float past_heights(vec3 origin, float clear_to, vec2 random) {
#if HAS_HEIGHTS && SHADOWS
    float t = max(clear_to, 1.5 * level_spacing(level_at(origin, 1.0)));
    return smoothstep(BLOCKED_ANGLE, -BLOCKED_ANGLE, march_heights(origin, frame.light_direction, t, random.x));
#else
    return 1.0;
#endif
}

// The same for the clouds.
float past_clouds(vec3 origin) {
#if HAS_HEIGHTS && CLOUDS
    return cloud_shadow(origin);
#else
    return 1.0;
#endif
}

// Dims `visibility` by both.
vec3 beyond_voxels(vec3 visibility, vec3 origin, float clear_to, vec2 random) {
    if (visibility != vec3(0.0)) visibility *= past_heights(origin, clear_to, random) * past_clouds(origin);
    return visibility;
}

// The share of the sun's or the moon's light that reaches `origin`, just above a surface of LOD `lod`.
vec3 sun_visibility(vec3 origin, int lod, vec2 random) {
    float clear_to = 0.0;
    vec3 visibility = (SHADOWS != 0) ? trace_shadow(origin, ray_to_sun(lod, random), lod, clear_to) : vec3(1.0);
    return beyond_voxels(visibility, origin, clear_to, random);
}
