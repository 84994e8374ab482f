#version 450
// For each tile of pixels, a distance before which none of its rays can meet a voxel.
//
// The tile's rays make a beam, and a box around the beam's cross-section slides along it. It moves only
// through boxes that the grid says are empty, so it cannot miss a voxel, however small. As in a walk,
// cells are mirrored so that the beam rises along every axis.
#include "lib/grid.glsl"
#include "lib/lens.glsl"
#include "lib/tiles.glsl"

layout(push_constant) uniform Constants { Lens lens; };
layout(r32f) writeonly uniform image2D tile_distances;

const int MAX_LOOKS = 96;
const float NO_VOXELS = 1e30;
// Covers rounding, here and in the rays: in cells, and in cells a metre.
const float MARGIN = 1.0 / 64.0, SLOPE_MARGIN = 1e-5;

// The mirrored planes up to which all is empty from `cell` on.
ivec3 empty_until(ivec3 cell, ivec3 flip) {
    uvec4 chunk = chunk_at(cell ^ flip);
    uvec4 brick = brick_at(chunk, cell ^ flip);
    uvec4 node = is_empty(chunk) ? chunk : brick;
    int shift = is_empty(chunk) ? CHUNK_SHIFT : BRICK_SHIFT;
    return is_empty(node) ? (cell >> shift) + empty_reach(node, octant_of(flip)) + 1 << shift : cell;
}

float march(vec3 least, vec3 most) {
    // The beam's slopes along each axis lie between `trailing` and `leading`.
    bvec3 is_mirrored = lessThan(least + most, vec3(0.0));
    ivec3 flip = -ivec3(is_mirrored);
    vec3 trailing = mix(least, -most, is_mirrored), leading = mix(most, -least, is_mirrored);
    vec3 origin = lens.origin + vec3(level_anchor(0));
    origin = mix(origin, -origin, is_mirrored);

    // The cells that can hold anything.
#if GRID_LEVELS == 1
    ivec3 one = voxel_to_cell(grid.bounds_min, 0) ^ flip, other = voxel_to_cell(grid.bounds_max - 1, 0) ^ flip;
#else
    ivec3 one = flip, other = grid.level_cells - 1 ^ flip;
    if (level_anchor(0) != clamp_to_level(level_anchor(0), 0)) return 0.0;
#endif
    ivec3 first = min(one, other), last = max(one, other);
    // Far from the grid, a float has no digits left for the margin.
    vec3 margin = MARGIN + SLOPE_MARGIN * abs(origin);
    vec3 front = origin + margin, back = origin - margin;
    vec3 entries = (vec3(first) - front) / leading;
    float t = max(max(entries.x, entries.y), max(entries.z, 0.0));

    ivec3 low, high = first, cell, far;
    float t_limit;
    bool is_covered = true;
    for (int look = 0; look < MAX_LOOKS; look++) {
        if (is_covered) {
            // A side that falls back, near an axis, is placed where it will be at the limit.
            t_limit = 2.0 * t + 32.0;
            low = max(ivec3(floor(back + min(t * trailing, t_limit * trailing))), first);
            high = clamp(ivec3(floor(front + t * leading + margin)), high, last);
            if (any(greaterThan(low, last))) return NO_VOXELS;
            cell = low;
            far = ivec3(1 << 30);
        }

        // Boxes of bricks end with their chunk, so each chunk that the section overlaps needs a look.
        ivec3 until = empty_until(cell, flip);
        ivec3 chunk_end = (cell | (1 << CHUNK_SHIFT) - 1) + 1;
        if (any(lessThan(until, min(chunk_end, high + 1)))) break;

        bool covers_all = cell == low && all(greaterThan(until, high));
        bvec3 is_last = greaterThan(covers_all ? until : chunk_end, high);
        far = mix(far, min(far, until), is_last);
        bvec3 carries = bvec3(true, is_last.x, is_last.x && is_last.y);
        cell = mix(cell, mix(chunk_end, low, is_last), carries);
        is_covered = all(is_last);
        if (is_covered) {
            vec3 exits = mix((vec3(far) - front) / leading, vec3(NO_VOXELS), greaterThan(far, last));
            t = min(min(exits.x, exits.y), min(exits.z, t_limit));
        }
    }
    return t;
}

void main() {
    ivec2 tile = tile_pixel(imageSize(tile_distances));

    vec3 least = vec3(1.0), most = vec3(-1.0);
    for (int corner = 0; corner < 4; corner++) {
        vec3 direction = lens_direction(lens, vec2((tile + ivec2(corner & 1, corner >> 1)) * PREPASS_TILE));
        least = min(least, direction);
        most = max(most, direction);
    }
    // Between the corners, unit directions bulge out of the box by less than this.
    float bulge = dot(most - least, most - least) + SLOPE_MARGIN;
    imageStore(tile_distances, tile, vec4(march(least - bulge, most + bulge)));
}
