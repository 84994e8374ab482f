#version 450
// Traces primary rays against the voxels. The lean version runs on each tile that the pre-pass has queued.
// The full version resumes the rays that stopped at a shape or a cut-out.
#define WRITES_HITS
#include "lib/prepass.glsl"
#include "lib/primary_hits.glsl"
#include "lib/queues.glsl"
#include "lib/random.glsl"
#include "lib/voxels/voxels.glsl"

// The height field takes over between these shares of the voxels' reach.
const vec2 HAND_OVER = vec2(0.72, 0.98);

// How far a pixel's ray looks for voxels. Each stops at another distance, and frames blend that into a fade
// that has no edge, and in which chunks come and go unseen.
float last_voxel_distance(ivec2 pixel) {
#if HAS_HEIGHTS && IS_JITTERED
    float share = mix(HAND_OVER.x, HAND_OVER.y, random_pair(pixel, 9u).x);
    if (frame.first_height_level < HEIGHT_LEVELS) return min(share * frame.voxel_reach, frame.view_distance);
#endif
    return frame.view_distance;
}

void main() {
    ivec2 pixel;
    Medium medium = NO_MEDIUM;
#if IS_LEAN
    if (!take_tile_pixel(QUEUE_VOXEL_TILES, pixel) || is_outside(pixel, frame.size)) return;

    vec3 direction = pixel_direction(pixel);
    int lod;
    float t_min = start_distance(pixel, direction, lod);
    store_hit(pixel,
              trace_voxels(frame.lens.origin, direction, t_min, last_voxel_distance(pixel), lod, THROUGH_NOTHING,
                           medium));
    if (needs_full_trace) queue_pixel(QUEUE_FULL_HITS, pixel);
#else
    if (!take_pixel(QUEUE_FULL_HITS, pixel)) return;

    // Resume just before the cell at which the lean trace stopped, so that rounding cannot skip a corner of
    // it.
    Hit cube = pixel_hit(pixel);
    Hit hit = trace_voxels(frame.lens.origin, pixel_direction(pixel), 0.9999 * cube.t,
                           last_voxel_distance(pixel), 0, THROUGH_NOTHING, medium);
    hit.steps += cube.steps;
    store_hit(pixel, hit);
    store_hit_details(pixel, hit);
#endif
}
