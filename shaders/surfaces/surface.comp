#version 450
// Works out the surface of each primary hit, and marks which of the later passes have work at that pixel.
// With IS_FAR it runs on the queue of rays that went on to the height field, and leaves out the code for
// voxels.
#include "lib/light/brdf.glsl"
#include "lib/primary_hits.glsl"
#include "lib/queues.glsl"
#include "lib/texturing.glsl"
#if DEBUG_VIEW == VIEW_LIT
#include "lib/light/lit.glsl"
#endif

layout(rg32ui) writeonly uniform uimage2D target;
// The bits of the hit's distance, with the lowest byte replaced by one bit for each queue that the pixel
// belongs in. The image is cleared to 0 in each frame.
layout(r32ui) writeonly uniform uimage2D pixel_work;

#if IS_FAR
// No voxel is near enough to shade the height field, so its sunlight is found here too.
#define TRACES_NO_VOXELS
#include "lib/scene.glsl"
layout(rgba8) writeonly uniform image2D sunlight;
#endif

#if HAS_HEIGHTS && (IS_FAR || !HAS_VOXELS)
#include "surfaces/far_ground.glsl"
#else
#include "surfaces/corners.glsl"
#include "surfaces/smoothing.glsl"
layout(r32ui) writeonly uniform uimage2D hit_kinds_out;
#endif

// Beyond this many metres, the sea bed is read from the height field and needs no ray.
const float TRACED_SEA_DISTANCE = 400.0;

bool is_sunward(Surface surface) {
    return dot(surface.normal, frame.light_direction) > 0.0 || is_clear(surface.type);
}

// The queues that a pixel belongs in, a bit each.
uint queues_of(ivec2 pixel, Hit hit, Surface surface, vec3 position) {
    // It dithers the border between two queues.
    float blend = random_pair(pixel, 5u).x;
    bool is_sea = HAS_HEIGHTS != 0 && frame.sea_material != 0u && abs(altitude(position) - frame.sea_level) < 0.5;
    bool is_far = hit.kind == HIT_HEIGHTS || (is_sea && hit.t > (TRACED_SEA_DISTANCE * (1.0 + 0.3 * blend)));
    int clear_queue = (surface.type != TYPE_WATER || hit.t == 0.0)
                    ? QUEUE_GLASS
                    : (is_far ? QUEUE_FAR_SEA : QUEUE_WATER);
    return (uint(IS_FAR == 0 && is_sunward(surface)) << QUEUE_SUNWARD)
         | (uint(hit.t < frame.lit_reach) << (is_matte(surface) ? QUEUE_MATTE_LAMPLIT : QUEUE_FULL_LAMPLIT))
         | (uint(is_clear(surface.type)) << clear_queue)
         | (uint(has_traced_reflection(surface) && hit.t > 0.0) << QUEUE_MIRROR)
         | (uint(pixel == full_pixel(pixel >> 1) && traced_share(hit) > 0.0) << QUEUE_AMBIENT);
}

// The width in metres of a pixel where it meets a surface, taken between its narrow and its long way.
float footprint_of(Hit hit, vec3 direction) {
    return hit.t * frame.detail_angle * inversesqrt(max(abs(dot(direction, hit.normal)), 0.05));
}

void store_surface(ivec2 pixel, Hit hit, Surface surface, vec3 direction) {
    vec3 position = frame.lens.origin + hit.t * direction;
    uvec4 texel = pack_surface(surface);
    imageStore(target, pixel, texel);
#if DEBUG_VIEW == VIEW_LIT
    // From inside water or glass there is no surface to see.
    store_radiance(pixel, (hit.t == 0.0 && is_clear(surface.type)) ? vec3(0.0) : emitted_light(surface, -direction));
#endif
#if IS_FAR && DEBUG_VIEW == VIEW_LIT && !IS_PATH_TRACED && (SHADOWS || CLOUDS)
    if (is_sunward(surface)) {
        imageStore(sunlight, pixel,
                   vec4(sun_visibility(above_surface(position, hit), hit.lod, random_pair(pixel, 0u)), 1.0));
    }
#endif
    // The queues are chosen from the packed surface, which later passes read, so that rounding cannot make
    // them disagree on what is a mirror.
    imageStore(pixel_work, pixel,
               uvec4((floatBitsToUint(hit.t) & ~255u) | queues_of(pixel, hit, unpack_surface(texel), position)));
}

#if HAS_HEIGHTS && (IS_FAR || !HAS_VOXELS)
void find_surface(ivec2 pixel) {
    delay_arrival(pixel);
    Hit hit = pixel_hit(pixel);
    if (IS_FAR != 0) hit.kind = HIT_HEIGHTS;
    vec3 direction = pixel_direction(pixel), position = frame.lens.origin + hit.t * direction;
    float footprint = footprint_of(hit, direction);
    vec3 patches = patchiness(position);
    Surface surface = (hit.material == 0u)
                    ? far_ground(position, direction, hit.t, patches, random_pair(pixel, 5u))
                    : voxel_surface(hit, position, footprint, patches);
    store_surface(pixel, hit, finished_surface(surface, hit, position, footprint), direction);
}
#else
void find_surface(ivec2 pixel) {
    Hit hit = pixel_hit(pixel);
    uint shape = material_at(hit.material).shape;
    bool has_details = shape == SHAPE_ROUNDED || (HAS_PARTS != 0 && shape == SHAPE_PARTS);
    if (hit.kind == HIT_VOXEL && hit.lod == 0 && has_details) load_hit_details(pixel, hit);

    vec3 direction = pixel_direction(pixel), position = frame.lens.origin + hit.t * direction;
    Surface surface = near_surface_at(hit, position, footprint_of(hit, direction));
#if AMBIENT_OCCLUSION
    if (hit.kind == HIT_VOXEL && !is_clear(surface.type)) surface.occlusion = corner_occlusion(hit, position);
#endif
#if HAS_HEIGHTS && DEBUG_VIEW == VIEW_LIT
    if (HAS_FLAT_VOXELS && hit.kind == HIT_VOXEL && surface.type == TYPE_OPAQUE && is_low_step(hit, position)) {
        // It is lit almost as the ground above it is, by rays that start as they do from a smoothed voxel.
        surface.normal = normalize(surface.normal + vec3(0.0, 3.5, 0.0));
        surface.occlusion = mix(surface.occlusion, 1.0, 0.6);
        Hit tread = Hit(HIT_VOXEL, hit.t, vec3(0.0, 1.0, 0.0), 0u, hit.lod, 0, 0u);
        imageStore(hit_kinds_out, pixel, uvec4(pack_hit_kind(tread)));
    }
#endif
    store_surface(pixel, hit, surface, direction);
}

void find_smooth_surface(ivec2 pixel) {
    Hit hit = pixel_hit(pixel);
    hit.kind = HIT_VOXEL;
    vec3 direction = pixel_direction(pixel), position = frame.lens.origin + hit.t * direction;
    Hit slope = hit;
    Surface surface = smooth_surface(pixel, slope, position, direction);
    store_surface(pixel, hit, finished_surface(surface, hit, position, footprint_of(hit, direction)), direction);
#if DEBUG_VIEW == VIEW_LIT
    imageStore(hit_kinds_out, pixel, uvec4(pack_hit_kind(slope)));
#endif
}
#endif

#if IS_FAR
void main() {
    ivec2 pixel;
    if (take_pixel(QUEUE_FAR, pixel) && pixel_hit(pixel).kind == HIT_HEIGHTS) find_surface(pixel);
}
#else
void main() {
    uint sharp = 0u, smoothed = 0u;
    [[dont_unroll]] for (int step = 0; step < PIXEL_RUN; step++) {
        ivec2 pixel = streamed_pixel(step);
        Hit hit = pixel_hit(min(pixel, frame.size - 1));
        uint bit = uint(!is_outside(pixel, frame.size) && hit.kind != HIT_NONE
                        && (hit.kind != HIT_HEIGHTS || HAS_VOXELS == 0)) << step;
#if HAS_VOXELS
        smoothed |= is_smoothed(pixel, hit) ? bit : 0u;
#endif
        sharp |= bit & ~smoothed;
    }
    FOR_EACH_IN_RUN(sharp, find_surface);
#if HAS_VOXELS
    FOR_EACH_IN_RUN(smoothed, find_smooth_surface);
#endif
}
#endif
