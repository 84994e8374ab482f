#version 450
// Gathers ambient light at half resolution: the sky where a ray gets out, and otherwise what a cone
// finds in the radiance pyramid.
#include "lib/light/ambient.glsl"
#include "lib/primary_hits.glsl"
#include "lib/queues.glsl"
#include "lib/scene.glsl"
#if INDIRECT
#include "ambient/cones.glsl"
#endif

layout(rgba32ui) writeonly uniform uimage2D target;

// A ray that gets this many metres counts as out in the open, unless it is under the ground. Among fine voxels a
// metre takes more steps, so it is no more than GATHER_VOXELS of those that the ray starts from.
const float GATHER_REACH = 256.0, GATHER_VOXELS = 384.0;

bool is_underground(vec3 position) {
#if HAS_HEIGHTS
    int level = level_at(position, 1.0);
    return frame.first_height_level < HEIGHT_LEVELS
        && (position.y + level_spacing(level)) < nearest_height(position, level);
#else
    return false;
#endif
}

// The light from one direction in RGB. A is 1 if the ray hit a surface whose light is unknown.
vec4 gather(vec3 origin, vec3 direction, int lod) {
    Medium medium = NO_MEDIUM;
    float reach = (HAS_HEIGHTS != 0) ? min(GATHER_REACH, GATHER_VOXELS * lod_width(lod)) : frame.view_distance;
    Hit hit = trace_near(origin, direction, reach, lod, THROUGH_CLEAR, medium);
    vec3 transmittance = medium_transmittance(medium);
    if (hit.kind == HIT_NONE && !is_underground(origin + hit.t * direction)) {
        return vec4(transmittance * surroundings(direction), 0.0);
    }
#if INDIRECT
    vec3 radiance;
    if (trace_cone(origin, direction, hit, radiance)) return vec4(transmittance * radiance, 0.0);
#endif
    return vec4(0.0, 0.0, 0.0, 1.0);
}

void main() {
    ivec2 pixel;
    if (!take_pixel((IS_LEAN != 0) ? QUEUE_AMBIENT : QUEUE_FULL_AMBIENT, pixel)) return;

    Hit hit = pixel_hit(pixel);
    vec3 direction = pixel_direction(pixel);
    vec3 origin = ray_origin(hit, direction);
    vec2 random = random_pair(pixel >> 1, 2u);
    // Inside water there is no surface, and the light that counts is what comes down.
    vec3 facing = (hit.t == 0.0) ? vec3(0.0, 1.0, 0.0) : hit.normal;
    vec4 sum = vec4(0.0);
    [[dont_unroll]] for (int ray = 0; ray < AMBIENT_RAYS; ray++) {
        sum += gather(origin,
                      cosine_direction(facing, fract(random + float(ray) * vec2(1.0 / AMBIENT_RAYS, 0.382))),
                      hit.lod);
    }
    imageStore(target, pixel >> 1, pack_ambient(sum / AMBIENT_RAYS, hit_plane(hit, direction)));
    if (needs_full_trace) queue_pixel(QUEUE_FULL_AMBIENT, pixel);
}
