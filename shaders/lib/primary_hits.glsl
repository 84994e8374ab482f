// What each pixel's primary ray has met, in three images. Most pixels use only the first two.
//
//   hit_distances  the bits of the distance, with the sign set where nothing is hit
//   hit_kinds      material | a coarse normal << 16 | lod << 26 | kind << 30
//   hit_details    x: the exact normal, y: the instance; only for objects, parts and rounded voxels
//
// Each frame starts with every pixel a miss at distance 0, and tiles whose rays can meet no voxel are left
// so. The debug view of steps needs no materials, and stores the step count in their place.
//
// `surfaces/smoothing.glsl` shades small voxels as the slope that they are part of. It then gives the hit that
// slope's normal, and material 0.
//
// A pass that writes these images defines WRITES_HITS before it includes this file.
#include "lib/hit.glsl"

const int COARSE_NORMAL_BITS = 5, EXACT_NORMAL_BITS = 16;
// Stands for the distance of the sky.
const float NO_DISTANCE = 1e30;

uint pack_hit_kind(Hit hit) {
    uint material = (DEBUG_VIEW == VIEW_STEPS) ? uint(min(hit.steps, 0xffff)) : hit.material;
    return material | (pack_normal(hit.normal, COARSE_NORMAL_BITS) << 16) | (uint(hit.lod) << 26)
         | (uint(hit.kind) << 30);
}

#ifdef WRITES_HITS
layout(r32ui) uniform uimage2D hit_distances;
layout(r32ui) uniform uimage2D hit_kinds;
layout(rg32ui) writeonly uniform uimage2D hit_details;
#define load_hit_word(image, pixel) imageLoad(image, pixel).x

void store_hit(ivec2 pixel, Hit hit) {
    imageStore(hit_distances, pixel, uvec4(floatBitsToUint(abs(hit.t)) | (uint(hit.kind == HIT_NONE) << 31)));
    imageStore(hit_kinds, pixel, uvec4(pack_hit_kind(hit)));
}

void store_hit_details(ivec2 pixel, Hit hit) {
    imageStore(hit_details, pixel, uvec4(pack_normal(hit.normal, EXACT_NORMAL_BITS), hit.instance, 0u, 0u));
}
#else
UINT_TEXELS_2D(r32ui) hit_distances;
UINT_TEXELS_2D(r32ui) hit_kinds;
UINT_TEXELS_2D(rg32ui) hit_details;
#define load_hit_word(image, pixel) load_texel(image, pixel).x

void load_hit_details(ivec2 pixel, inout Hit hit) {
    uvec2 details = load_texel(hit_details, pixel).xy;
    hit.normal = unpack_normal(details.x, EXACT_NORMAL_BITS);
    hit.instance = details.y;
}
#endif

float pixel_distance(ivec2 pixel) {
    uint bits = load_hit_word(hit_distances, pixel);
    return ((bits >> 31) != 0u) ? NO_DISTANCE : uintBitsToFloat(bits);
}

Hit pixel_hit(ivec2 pixel) {
    float t = abs(uintBitsToFloat(load_hit_word(hit_distances, pixel)));
    uint kinds = load_hit_word(hit_kinds, pixel), low_half = kinds & 0xffffu;
    Hit hit = Hit(int(kinds >> 30), t, unpack_normal(kinds >> 16, COARSE_NORMAL_BITS),
                  low_half, int((kinds >> 26) & 15u), int(low_half), 0u);
#if HAS_OBJECTS && !defined(WRITES_HITS)
    if (hit.kind == HIT_OBJECT) load_hit_details(pixel, hit);
#endif
    return hit;
}

// Where rays leave the hit of a primary ray along `direction`. From a smoothed voxel they start higher, so that
// the steps of its slope do not stand in their way.
vec3 ray_origin(Hit hit, vec3 direction) {
    const float STEP_VOXELS = 1.25;
    float lift = (hit.kind == HIT_VOXEL && hit.material == 0u) ? STEP_VOXELS * lod_width(hit.lod) : 0.0;
    return above_surface(frame.lens.origin + hit.t * direction, hit) + lift * hit.normal;
}

// The share of a hit's ambient light that comes from traced rays. The rest is taken from the open sky with no
// occlusion. The height field gets only that, so distant voxels fade towards it too.
float traced_share(Hit hit) {
    if (SKY_LIGHT == 0 || hit.kind == HIT_NONE || hit.kind == HIT_HEIGHTS) return 0.0;
    return (HAS_HEIGHTS != 0) ? 1.0 - smoothstep(350.0, 900.0, hit.t) : 1.0;
}
