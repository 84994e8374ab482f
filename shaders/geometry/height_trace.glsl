// The exact trace of primary rays against the height field. A ray descends a pyramid of maximum heights to a
// single bilinear patch (Tevs, Ihrke and Seidel, "Maximum Mipmaps for Fast, Accurate, and Scalable Dynamic
// Height Field Rendering", 2008). A "node" is a texel of that pyramid.
#include "geometry/sectors.glsl"

FLOAT_TEXELS_ARRAY(r32f) height_maxima;
// Written by `geometry/height_rings.comp` and `geometry/horizon.comp`.
FLOAT_TEXELS_2D(r32f) ring_slopes;
FLOAT_TEXELS_2D(r32f) horizon;

// A node of this mip is a quarter of the level wide.
#define TOP_MIP (findMSB(HEIGHT_SIDE) - 2)
// The rings let a ray start close to the ground, so it starts low in the pyramid too.
const int FIRST_MIP = 2;
// Enough to go down to every cell on a diagonal and up again.
const int MAX_LEVEL_STEPS = 6 * HEIGHT_SIDE;

// Whether a ray from the camera can meet `level` or a farther one.
bool is_under_horizon(vec3 direction, int level) {
    vec3 rim = on_rim(direction);
    return frame.first_height_level < HEIGHT_LEVELS && rim.y <= load_texel(horizon, ivec2(sector_of(rim), level)).r;
}

// Finds the first ring in which a ray from the camera can meet a level's ground, by binary search. It
// searches only the half of the rings that `ring` is in, and returns the end of that half if there is none.
int first_ring_in_reach(vec3 direction, int level, int ring) {
    vec3 rim = on_rim(direction);
    ivec2 texel = ivec2(sector_of(rim), level * HEIGHT_RINGS + (ring & (HEIGHT_RINGS / 2)));
    for (int span = HEIGHT_RINGS / 4; span > 0; span /= 2) {
        texel.y += (load_texel(ring_slopes, texel + ivec2(0, span - 1)).r < rim.y) ? span : 0;
    }
    return texel.y - level * HEIGHT_RINGS + int(load_texel(ring_slopes, texel).r < rim.y);
}

// The distance from `start` at which a ray first reaches or is under a bilinear patch, or 1e30 if it never
// is. X and Z are in cells, counted from the patch's first corner.
float patch_distance(vec4 corners, vec3 start, vec3 direction) {
    float along_x = corners.y - corners.x, along_z = corners.z - corners.x;
    float twist = corners.w - corners.z - along_x;
    // The ray's height over the patch is a t² + b t + c.
    float a = -twist * direction.x * direction.z;
    float b = direction.y - (along_x + twist * start.z) * direction.x - (along_z + twist * start.x) * direction.z;
    float c = start.y - corners.x - along_x * start.x - (along_z + twist * start.x) * start.z;
    if (c <= 0.0) return 0.0;
    // This form of the first positive root stays accurate as `a` vanishes.
    float discriminant = b * b - 4.0 * a * c;
    float divisor = sqrt(max(discriminant, 0.0)) - b;
    return (discriminant >= 0.0 && divisor > 1e-12) ? 2.0 * c / divisor : 1e30;
}

// Follows a ray through one level from `t` to `t_end`, mirrored as in `lib/walk.glsl`. On a hit it returns
// true, with the distance in `t`. Running out of steps counts as a hit.
bool trace_level(int level, vec3 origin, vec3 direction, inout float t, float t_end, inout int steps) {
    bvec2 is_mirrored = lessThan(direction.xz, vec2(0.0));
    ivec2 flip = -ivec2(is_mirrored);
    vec2 start = sample_position(origin, level) * vec2(flip | 1);
    vec2 speed = max(abs(direction.xz), 1e-12) / level_spacing(level), inverse = 1.0 / speed;
    float height = altitude(origin), descent = 1.0 / max(-direction.y, 1e-12);

    ivec2 cell = ivec2(floor(start + t * speed));
    int mip = FIRST_MIP, last_step = steps + MAX_LEVEL_STEPS;
    // Whether the patch of `cell` has been tried and missed.
    bool is_missed = false;
    while (t < t_end) {
        // Testing a patch costs more than visiting a node. So this inner loop lets every lane find a patch
        // first, and they then test them together.
        float t_out;
        bool is_at_patch = false;
        while (!is_at_patch && t < t_end) {
            if (++steps >= last_step) return true;
            float top = load_texel(height_maxima, pyramid_texel((cell >> mip) ^ flip, mip, level)).r;
            ivec2 far = ((cell >> mip) + 1) << mip;
            vec2 crossings = (vec2(far) - start) * inverse;
            t_out = min(min(crossings.x, crossings.y), t_end);
            // Where the ray comes down to the node's top, if it is not under it already.
            float t_under = t + max(height + t * direction.y - top, 0.0) * descent;
            bool leaves = is_missed || t_under > t_out;
            is_at_patch = !leaves && mip == 0;
            is_missed = false;

            t = leaves ? max(t_out, t) : t_under;
            bool is_x_first = crossings.x <= crossings.y;
            ivec2 inside = clamp(ivec2(floor(start + t * speed)), cell, far - 1);
            cell = mix(inside, far, bvec2(leaves && is_x_first, leaves && !is_x_first));
            // Go up a mip only when the ray leaves the parent node too, since it is known not to clear that
            // one.
            bool leaves_parent = (((is_x_first ? far.x : far.y) >> mip) & 1) == 0;
            mip = clamp(mip + (leaves ? int(leaves_parent) : -1), 0, TOP_MIP);
        }
        if (!is_at_patch) break;

        vec4 corners = corner_heights(cell ^ flip, level);
        corners = is_mirrored.x ? corners.yxwz : corners;
        corners = is_mirrored.y ? corners.zwxy : corners;
        vec2 within = start - vec2(cell) + t * speed;
        float t_hit = t + patch_distance(corners, vec3(within, height + t * direction.y).xzy,
                                         vec3(speed, direction.y).xzy);
        is_missed = t_hit > t_out;
        if (!is_missed) {
            t = t_hit;
            return true;
        }
    }
    return false;
}

// The first ground or sea on a ray from the camera, between `t` and `t_max`.
Hit trace_heights(vec3 origin, vec3 direction, float t, float t_max) {
    Hit hit = no_hit(t_max);
    float height = altitude(origin), climb = (direction.y < 0.0) ? min(direction.y, -1e-12) : max(direction.y, 1e-12);
    // The distances at which the ray crosses the highest and the lowest altitude that the ground can have.
    vec2 slab = (vec2(frame.height_top, frame.world_floor) - height) / climb;
    float t_sea = (frame.sea_level - height) / climb;
    // A ray that leaves the voxels just under the sea's level has not missed the sea.
    bool meets_sea = frame.sea_material != 0u && direction.y < 0.0 && t_sea > 0.0 && max(t_sea, t) < t_max;
    if (meets_sea) {
        t_sea = max(t_sea, t);
        vec3 position = origin + t_sea * direction;
        meets_sea = frame.first_height_level < HEIGHT_LEVELS
                 && nearest_height(position, level_at(position, 1.0)) > (NO_GROUND / 2.0);
    }
    t = max(t, min(slab.x, slab.y));
    t_max = min(meets_sea ? t_sea : t_max, max(slab.x, slab.y));

    // How far the ray goes to cross one ring of the finest level.
    float to_ring = RING_WIDTH * level_spacing(0) / max(max(abs(direction.x), abs(direction.z)), 1e-6);
    int level = level_at(t * direction, 1.0);
    bool is_hit = false, goes_on = t < t_max && is_under_horizon(direction, level);
    while (goes_on) {
        float ring_length = to_ring * power_of_two(level), t_end = min(HEIGHT_RINGS * ring_length, t_max);
        int ring = clamp(int(min(t / ring_length, HEIGHT_RINGS)), first_ring(level), HEIGHT_RINGS - 1);
        t = max(t, min(float(first_ring_in_reach(direction, level, ring)) * ring_length, t_end));
        is_hit = t < t_end && trace_level(level, origin, direction, t, t_end, hit.steps);
        if (is_hit || ++level == HEIGHT_LEVELS || t >= t_max || !is_under_horizon(direction, level)) break;
    }
    if (is_hit) return Hit(HIT_HEIGHTS, t, hit.normal, 0u, level_lod(level), hit.steps, 0u);
    if (meets_sea) {
        int lod = level_lod(level_at(origin + t_sea * direction, 1.0));
        hit = Hit(HIT_HEIGHTS, t_sea, hit.normal, frame.sea_material, lod, hit.steps, 0u);
    }
    return hit;
}
