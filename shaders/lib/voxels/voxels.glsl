// Chooses the implementation of the trace against voxels:
//
//     Hit trace_voxels(origin, direction, t_min, t_max, lod, through, inout medium)
//
// It returns the first voxel that stops a ray. The ray starts at `t_min`, and `lod` is a guess at the level
// of detail there. `lib/voxels/medium.glsl` explains `through` and `medium`.
//
// Most rays meet nothing but opaque cubes, so the busiest passes are compiled twice. With IS_LEAN a pass has
// only the "lean" trace, which handles those, and it queues each pixel whose ray has met anything else. The
// second version runs the "full" trace on that queue, so only those pixels pay for the code of shapes.
#include "lib/hit.glsl"
#include "lib/materials.glsl"
#include "lib/voxels/medium.glsl"

// Set once a lean trace has stopped at a voxel that it cannot decide on.
bool needs_full_trace = false;

#if !HAS_VOXELS || defined(TRACES_NO_VOXELS)
Hit trace_voxels(vec3 origin, vec3 direction, float t_min, float t_max, int lod, int through, inout Medium medium) {
    return no_hit(t_min);
}
#else
#if IS_LEAN
#include "lib/voxels/lean_trace.glsl"
#else
#include "lib/voxels/full_trace.glsl"
#endif

// Both versions of `trace_grid` count in voxels.
Hit trace_voxels(vec3 origin, vec3 direction, float t_min, float t_max, int lod, int through, inout Medium medium) {
    Hit hit = trace_grid(origin * VOXELS_PER_METRE, direction, t_min * VOXELS_PER_METRE, t_max * VOXELS_PER_METRE,
                         lod, through, medium);
    hit.t *= VOXEL_METRES;
    return hit;
}
#endif
