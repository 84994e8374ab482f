// Rays against all that is in the scene, for every pass after the primary ones.
#include "lib/clouds.glsl"
#include "lib/voxels.glsl"
#if HAS_OBJECTS
#include "lib/object_trace.glsl"
#endif
#if HAS_HEIGHTS
#include "lib/heights.glsl"
#endif

// The sun's angular radius in radians: over twice the real one, for shadows that are seen to soften.
const float SUN_RADIUS = 0.012;
// How many voxels a shadow ray crosses before the height field takes over.
const float VOXEL_SHADOW_REACH = 320.0;

// The first thing within `t_max` but the height field.
Hit trace_near(vec3 origin, vec3 direction, float t_max, int through, inout Medium medium) {
#if HAS_OBJECTS
    return trace_objects_and_voxels(origin, direction, t_max, through, medium);
#else
    return trace_voxels(origin, direction, 0.0, t_max, through, medium);
#endif
}

// The share of light that gets along a ray.
vec3 ray_transmittance(Hit hit, Medium medium) {
    return hit.kind == HIT_NONE ? medium_transmittance(medium) : vec3(0.0);
}

// The first thing on a ray that leaves a surface of `level`, near or far.
Hit trace_scene(vec3 origin, vec3 direction, int level, int through, inout Medium medium, float jitter) {
#if HAS_HEIGHTS
    Hit hit = trace_near(origin, direction, frame.view_distance, through, medium);
    float t = max(hit.t, float(4 << level));
    if (hit.kind == HIT_NONE && direction.y > -0.1 && march_heights(origin, direction, t, jitter) < -0.02) {
        vec3 position = origin + t * direction;
        hit = Hit(HIT_HEIGHTS, t, vec3(0.0, 1.0, 0.0), 0u, HEIGHT_FIRST_LEVEL + layer_at(position, 1.0), 0);
    }
    return hit;
#else
    return trace_near(origin, direction, frame.view_distance, through, medium);
#endif
}

// The share of the sun's or the moon's light that reaches `origin`, just above a surface of `level`.
vec3 sun_visibility(vec3 origin, int level, vec2 random) {
    vec3 visibility = vec3(1.0);
#if SHADOWS
    vec3 direction = frame.light_direction;
#if SOFT_SHADOWS
    direction = normalize(direction + SUN_RADIUS * sphere_direction(random));
#endif
    Medium medium = NO_MEDIUM;
    float reach = HAS_HEIGHTS != 0 ? VOXEL_SHADOW_REACH * float(1 << level) : frame.view_distance;
    Hit hit = trace_near(origin, direction, reach, THROUGH_CLEAR, medium);
    visibility = ray_transmittance(hit, medium) * medium.penumbra;
#if HAS_HEIGHTS
    if (hit.kind == HIT_NONE) {
        float t = max(hit.t, 1.5 * layer_spacing(layer_at(origin, 1.0)));
        visibility *= smoothstep(-0.02, 0.02, march_heights(origin, frame.light_direction, t, random.x));
    }
#endif
#endif
#if CLOUDS && HAS_HEIGHTS
    visibility *= cloud_shadow(origin);
#endif
    return visibility;
}
