#version 460
// The benchmark's shader, which traces one ray for each pixel. When it is timed, it stores what a renderer
// needs: the distance, the face and the material. With INSPECT it stores step counts instead, and the full
// ray and hit for a sample of the pixels, which the CPU then checks.
#if USES_RAY_QUERIES
#extension GL_EXT_ray_query : require
#include "bench/ray_query.glsl"
#define find_hit(cursor) query_voxel(cursor, RAYS == SHADOW_RAYS)
#else
#include "lib/voxels/cursor.glsl"
#define find_hit(cursor) find_voxel(cursor)
#endif
#include "bench/bench_rays.glsl"
#include "lib/queues.glsl"

// These cost as much to write as the renderer's two images of primary hits.
layout(r32ui) writeonly uniform uimage2D hit_distances;
layout(r32ui) writeonly uniform uimage2D hit_surfaces;
layout(std430) writeonly buffer Samples { BenchSample samples[]; };

void main() {
#if !INSPECT && RAYS != PRIMARY_RAYS
    ivec2 pixel;
    bool is_wanted = take_pixel(QUEUE_SUNWARD, pixel);
#elif !INSPECT && defined(HAS_PREPASS)
    ivec2 pixel;
    bool is_wanted = take_tile_pixel(QUEUE_VOXEL_TILES, pixel) && !is_outside(pixel, view.size);
    pixel = min(pixel, view.size - 1);
#else
    ivec2 pixel = pixel_within(view.size);
    bool is_wanted = has_ray(pixel);
#endif
    int start_lod;
    ProbeRay ray = pixel_ray(pixel, start_lod);
    ProbeHit hit = ProbeHit(ivec3(0), 0.0, 0u, 0u, 0u, 0u);
    Cursor cursor;
    bool is_started = start_cursor(cursor, ray.origin, ray.direction, ray.t_min, ray.t_max, start_lod);
    if (is_wanted && is_started && find_hit(cursor)) {
#if RAYS == SHADOW_RAYS
        hit.material = 1u;
#else
        hit.t = cursor.t;
        hit.face = uint(cursor.face);
        hit.material = cursor_material(cursor);
#endif
    }

#if INSPECT
    hit.voxel = cursor.low;
    hit.steps = uint(cursor.walk.steps);
    imageStore(hit_distances, pixel, uvec4(hit.steps));
    imageStore(hit_surfaces, pixel, uvec4(is_wanted));
    uint index = uint(pixel.x + pixel.y * view.size.x);
    if ((index % view.sample_stride) == 0u) {
        ray.t_min = 0.0;
        samples[index / view.sample_stride] = BenchSample(ray, hit);
    }
#else
    if (!is_wanted) return;
    if (RAYS != SHADOW_RAYS) imageStore(hit_distances, pixel, uvec4(floatBitsToUint(hit.t)));
    imageStore(hit_surfaces, pixel, uvec4(hit.material | (hit.face << 16)));
#endif
}
