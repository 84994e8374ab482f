#version 450
// For each tile of pixels, a plane before which none of its rays can meet a voxel.
//
// The tile's rays make a beam. Its cross-section on a plane across the axis that it mostly follows lies
// in a rectangle, which slides along it. The rectangle moves only through boxes that the grid says are
// empty, so it cannot miss a voxel, however small. Cells are mirrored, as in a walk.
#include "lib/boxes.glsl"
#include "lib/lens.glsl"
#include "lib/tiles.glsl"

layout(push_constant) uniform Constants { Lens lens; ivec2 tiles; };
// `lib/prepass.glsl` describes them.
layout(std430) writeonly buffer StartPlanes { uint start_planes[]; };

// Limits on the cells looked at: in all, and to cover one cross-section.
const int MAX_LOOKS = 80, MAX_COVER = 8;
const int UNBOUNDED = 1 << 30;
const float NO_VOXELS = 1e30;
// Covers rounding, here and in the rays: in cells, and in cells a metre.
const float MARGIN = 1.0 / 64.0, SLOPE_MARGIN = 1e-5;

// How far the beam gets along `axis`. For each metre of that, its rays move by `least` to `most`.
float march(bvec3 axis, vec3 least, vec3 most) {
    bvec3 is_mirrored = lessThan(least + most, vec3(0.0));
    ivec3 flip = -ivec3(is_mirrored);
    vec3 trailing = mix(least, -most, is_mirrored), leading = mix(most, -least, is_mirrored);
    vec3 origin = lens.origin + vec3(level_anchor(0));
    origin = mix(origin, -origin, is_mirrored);
    // Far from the grid, a float has fewer digits left.
    vec3 margin = MARGIN + SLOPE_MARGIN * abs(origin);
    vec3 front = origin + margin, back = origin - margin;

    // The cells that can hold anything. Where there are more levels, portals stop the beam.
#if GRID_LEVELS == 1
    ivec3 one = voxel_to_cell(grid.bounds_min, 0) ^ flip, other = voxel_to_cell(grid.bounds_max - 1, 0) ^ flip;
#else
    ivec3 one = flip, other = grid.level_cells - 1 ^ flip;
#endif
    ivec3 first = min(one, other), last = max(one, other);
    vec3 entries = (vec3(first) - front) / leading;
    float depth = max(max(entries.x, entries.y), max(entries.z, 0.0)), depth_limit;

    // Boxes cover the cells from `low` to `high` in rows along X, and slabs of rows along Y.
    ivec3 low, high = first, cell, far, thinnest;
    int cover_looks = 0;
    for (int look = 0; look < MAX_LOOKS && cover_looks < MAX_COVER; look++) {
        if (cover_looks++ == 0) {
            // A side that falls back, near an axis, is placed where it will be at the limit.
            depth_limit = 2.0 * depth + 32.0;
            low = max(ivec3(floor(back + min(depth * trailing, depth_limit * trailing))), first);
            high = clamp(ivec3(floor(front + depth * leading + margin)), high, last);
            if (any(greaterThan(mix(low, first, lessThan(trailing, vec3(0.0))), last))) return NO_VOXELS;
            cell = low = min(low, last);
            far = thinnest = ivec3(UNBOUNDED);
        }

        uvec4 chunk = chunk_at(cell ^ flip), brick = brick_at(chunk, cell ^ flip);
        if (is_solid(chunk, brick, cell ^ flip)) break;
        thinnest = min(thinnest, empty_box(chunk, brick, cell, flip));

        // Count on like an odometer: along the row, then to the next row, then to the next slab.
        bvec3 is_past = greaterThan(thinnest, high);
        bvec3 turns = bvec3(true, is_past.x, all(is_past.xy));
        bvec3 wraps = bvec3(turns.yz, all(is_past));
        far = mix(far, min(far, thinnest), wraps);
        cell = mix(cell, mix(thinnest, low, wraps), turns);
        thinnest = mix(thinnest, ivec3(UNBOUNDED), turns);
        if (wraps.z) {
            vec3 exits = mix((vec3(far) - front) / leading, vec3(NO_VOXELS), greaterThan(far, last));
            depth = min(min(exits.x, exits.y), min(exits.z, depth_limit));
            // Every ray crosses a plane across the axis at once, and leaves what is behind it.
            first = mix(first, far, bvec3(ivec3(axis) & ivec3(equal(exits, vec3(depth)))));
            cover_looks = 0;
        }
    }
    return depth;
}

void main() {
    ivec2 tile = pixel_within(tiles);
    vec2 corner = vec2(tile * TILE_SIDE);
    vec3 middle = lens_direction(lens, corner + 0.5 * TILE_SIDE), size = abs(middle);
    int axis = size.x >= max(size.y, size.z) ? 0 : size.y >= size.z ? 1 : 2;
    bvec3 is_axis = equal(ivec3(axis), ivec3(0, 1, 2));

    vec3 least = vec3(NO_VOXELS), most = -least;
    // The beam knows only the finest level, and must not be too wide to follow its axis.
    bool is_sound = GRID_LEVELS == 1 || level_anchor(0) == clamp_to_level(level_anchor(0), 0);
    for (int index = 0; index < 4; index++) {
        vec3 direction = lens_direction(lens, corner + vec2(index & 1, index >> 1) * TILE_SIDE);
        float advance = dot(direction, sign(middle) * vec3(is_axis));
        is_sound = is_sound && advance > 0.25;
        least = min(least, direction / max(advance, 0.25));
        most = max(most, direction / max(advance, 0.25));
    }
    float depth = march(is_axis, least - SLOPE_MARGIN, most + SLOPE_MARGIN);
    start_planes[tile.x + tiles.x * tile.y] = floatBitsToUint(is_sound ? max(depth, 0.0) : 0.0) & ~3u | axis;
}
