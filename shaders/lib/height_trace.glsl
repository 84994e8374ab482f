// The exact ray cast against the height field: down a pyramid of maxima to one bilinear patch.
#include "lib/heights.glsl"

uniform sampler2DArray height_maxima;
// By sector and level, from `horizon.comp`.
uniform sampler2D horizon;

// A node of this mip is a quarter of the level wide.
#define TOP_MIP (findMSB(HEIGHT_SIDE) - 2)
// Enough to go down to every cell on a diagonal and up again.
const int MAX_LAYER_STEPS = 6 * HEIGHT_SIDE;

// Sectors divide the rim of a square around the camera evenly. This is where one starts on that rim.
vec2 sector_edge(int sector) {
    float around = 8.0 * float(sector) / HORIZON_SECTORS;
    return clamp(abs(mod(around + vec2(7.0, 5.0), 8.0) - 4.0) - 2.0, -1.0, 1.0);
}

// Whether a ray from the camera can meet level `layer` or a farther one.
bool is_under_horizon(vec3 direction, int layer) {
    vec3 on_rim = direction / max(max(abs(direction.x), abs(direction.z)), 1e-6);
    float around = on_rim.x + on_rim.z >= 0.0 ? 2.0 + on_rim.z - on_rim.x : 6.0 + on_rim.x - on_rim.z;
    int sector = int(around / 8.0 * HORIZON_SECTORS) & HORIZON_SECTORS - 1;
    return unspecialised(frame.first_height_layer) < HEIGHT_LEVELS && on_rim.y <= texelFetch(horizon, ivec2(sector, layer), 0).r;
}

// How far after `start` a ray first is at or under a patch, or a huge value. In X and Z the ray is
// counted in cells from the patch's first corner.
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
    return discriminant >= 0.0 && divisor > 1e-12 ? 2.0 * c / divisor : 1e30;
}

// Follows a ray through one level from `t` to `t_end`. It is mirrored as in `lib/walk.glsl`.
bool trace_layer(int layer, vec3 origin, vec3 direction, inout float t, float t_end, inout int steps) {
    bvec2 is_mirrored = lessThan(direction.xz, vec2(0.0));
    ivec2 flip = -ivec2(is_mirrored);
    vec2 start = sample_position(origin, layer) * vec2(flip | 1);
    vec2 speed = max(abs(direction.xz), 1e-12) / layer_spacing(layer), inverse = 1.0 / speed;
    float height = altitude(origin), descent = 1.0 / max(-direction.y, 1e-12);

    ivec2 cell = ivec2(floor(start + t * speed));
    int mip = TOP_MIP - 2, last_step = steps + MAX_LAYER_STEPS;
    // Whether the patch of `cell` has been tried and missed.
    bool is_missed = false;
    while (t < t_end) {
        // Patches cost more than nodes, so neighbouring rays each find one first, then test together.
        float t_out;
        bool is_at_patch = false;
        while (!is_at_patch && t < t_end) {
            if (++steps >= last_step) return true;
            float top = texelFetch(height_maxima, pyramid_texel(cell >> mip ^ flip, mip, layer), 0).r;
            ivec2 far = (cell >> mip) + 1 << mip;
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
            // Go up only on leaving the parent too, which is known to be in the way.
            bool leaves_parent = ((is_x_first ? far.x : far.y) >> mip & 1) == 0;
            mip = clamp(mip + (leaves ? int(leaves_parent) : -1), 0, TOP_MIP);
        }
        if (!is_at_patch) break;

        vec4 corners = corner_heights(cell ^ flip, layer);
        corners = is_mirrored.x ? corners.yxwz : corners;
        corners = is_mirrored.y ? corners.zwxy : corners;
        vec2 within = start - vec2(cell) + t * speed;
        float t_hit = t + patch_distance(corners, vec3(within, height + t * direction.y).xzy, vec3(speed, direction.y).xzy);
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
    float height = altitude(origin), climb = direction.y < 0.0 ? min(direction.y, -1e-12) : max(direction.y, 1e-12);
    vec2 slab = (vec2(frame.height_top, frame.world_floor) - height) / climb;
    float t_sea = (frame.sea_level - height) / climb;
    // A ray that leaves the voxels just under the sea's level has not missed the sea.
    bool meets_sea = unspecialised(int(frame.sea_material)) != 0 && direction.y < 0.0 && t_sea > 0.0 && max(t_sea, t) < t_max;
    if (meets_sea) {
        t_sea = max(t_sea, t);
        vec3 position = origin + t_sea * direction;
        meets_sea = unspecialised(frame.first_height_layer) < HEIGHT_LEVELS && nearest_height(position, layer_at(position, 1.0)) > NO_GROUND / 2.0;
    }
    t = max(t, min(slab.x, slab.y));
    t_max = min(meets_sea ? t_sea : t_max, max(slab.x, slab.y));

    float to_border = HEIGHT_REACH / max(max(abs(direction.x), abs(direction.z)), 1e-6);
    for (int layer = layer_at(t * direction, 1.0); layer < HEIGHT_LEVELS && t < t_max; layer++) {
        if (!is_under_horizon(direction, layer)) break;
        float t_end = min(to_border * layer_spacing(layer), t_max);
        if (t < t_end && trace_layer(layer, origin, direction, t, t_end, hit.steps)) {
            return Hit(HIT_HEIGHTS, t, hit.normal, 0u, HEIGHT_FIRST_LEVEL + layer, hit.steps);
        }
    }
    if (meets_sea) {
        int level = HEIGHT_FIRST_LEVEL + layer_at(origin + t_sea * direction, 1.0);
        hit = Hit(HIT_HEIGHTS, t_sea, hit.normal, frame.sea_material, level, hit.steps);
    }
    return hit;
}
