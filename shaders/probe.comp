#version 450
// Traces chosen rays and reports all about each hit, to be checked against the CPU reference.
#include "lib/cursor.glsl"

layout(local_size_x = 64) in;

layout(std430) readonly buffer Rays { ProbeRay probe_rays[]; };
layout(std430) writeonly buffer Hits { ProbeHit probe_hits[]; };
layout(push_constant) uniform Constants { uint ray_count; };

void main() {
    uint index = gl_GlobalInvocationID.x;
    if (index >= ray_count) return;

    ProbeRay ray = probe_rays[index];
    ProbeHit hit = ProbeHit(ivec3(0), 0.0, 0u, 0u, 0u, 0u);
    Cursor cursor;
    if (start_cursor(cursor, ray.origin, ray.direction, ray.t_min, ray.t_max) && find_voxel(cursor)) {
        int face;
        hit.t = cursor_entry(cursor, face);
        hit.voxel = cursor_voxel(cursor);
        hit.face = uint(face);
        hit.level = uint(cursor.level);
        hit.material = cursor_material(cursor);
    }
    hit.steps = uint(cursor.walk.steps);
    probe_hits[index] = hit;
}
