#version 450
// For each tile of pixels, finds a plane before which none of its rays can meet a voxel, and queues the tiles
// whose rays may meet one at all. It has the same purpose as the beam optimisation of Laine and Karras,
// "Efficient Sparse Voxel Octrees", 2010.
//
// The tile's rays form a beam, which mostly follows one axis. A rectangle at right angles to that axis bounds
// the beam's cross-section, and slides along it. The rectangle moves only through boxes that the grid says
// are empty, so it cannot miss a voxel, however small. The boxes may come from any level of detail, so the
// beam is measured in local full-detail voxels, mirrored as in `lib/walk.glsl`.
#include "lib/boxes.glsl"
#include "lib/lens.glsl"
#include "lib/queues.glsl"

layout(push_constant) uniform Constants { Lens lens; ivec2 tiles; };
// `lib/prepass.glsl` describes its texels.
layout(r32ui) writeonly uniform uimage2D start_planes;

// The most cells that are looked up: for the whole beam, and to cover one cross-section with boxes.
const int MAX_LOOKUPS = (GRID_LEVELS == 1) ? 56 : 80 + 8 * max(GRID_LEVELS - 4, 0), MAX_COVER_LOOKUPS = 10;
const int UNBOUNDED = 1 << 30, FARTHEST = 1 << 20;
const float NO_VOXELS = 1e30;
// Allowances for rounding, here and in the rays: for positions in voxels, and for slopes.
const float MARGIN = 1.0 / 64.0, SLOPE_MARGIN = 1e-5;

struct Beam {
    float depth;  // how far along its axis it meets neither a voxel nor a chunk that is not loaded
    int lod;      // the level of detail at that depth
    bool meets_nothing;
};

// Slides the beam forwards until it may touch a voxel. `least` and `most` bound how far its rays move on each
// axis for each voxel along `axis`.
Beam march(bvec3 axis, vec3 least, vec3 most) {
    bvec3 is_mirrored = lessThan(least + most, vec3(0.0));
    ivec3 flip = -ivec3(is_mirrored);
    vec3 trailing = mix(least, -most, is_mirrored), leading = mix(most, -least, is_mirrored);
    vec3 origin = mix(lens.origin, -lens.origin, is_mirrored);
    vec3 front = origin + MARGIN, back = origin - MARGIN;

    // The box around every voxel. A streamed world uses only its far end, because rays there must still find
    // where the loaded voxels end and the height field takes over.
    ivec3 one = grid.bounds_min ^ flip, other = (grid.bounds_max - 1) ^ flip, far_end = max(one, other);
    ivec3 first = (GRID_LEVELS == 1) ? min(one, other) : ivec3(-FARTHEST);
    ivec3 last = (GRID_LEVELS == 1) ? far_end : ivec3(FARTHEST);
    vec3 entries = (vec3(first) - front) / leading;
    float depth = max(max(entries.x, entries.y), max(entries.z, 0.0)), depth_limit;
    float loaded_depth = NO_VOXELS;
    int lod = 0;

    // The cross-section is the cells from `low` to `high`. Empty boxes cover it in rows along X, the rows
    // stack along Y into slabs, and the slabs along Z. `thinnest` holds where the current box, row and slab
    // end, and `far` the nearest planes at which the whole cover ends.
    ivec3 low, high = first, cell, far, thinnest;
    int cover_lookups = 0;
    for (int lookup = 0; lookup < MAX_LOOKUPS && cover_lookups < MAX_COVER_LOOKUPS; lookup++) {
        if (cover_lookups++ == 0) {
            // Start a new cross-section. In a beam that straddles an axis, a trailing side moves backwards,
            // so it is placed where it will be at `depth_limit`, the farthest that this cover may take the
            // beam.
            depth_limit = 2.0 * depth + 32.0;
            low = max(ivec3(floor(back + min(depth * trailing, depth_limit * trailing))), first);
            high = clamp(ivec3(floor(front + depth * leading + MARGIN)), high, last);
            bool is_past = any(greaterThan(mix(low, first, lessThan(trailing, vec3(0.0))), far_end));
            if (is_past) return Beam(min(depth, loaded_depth), lod, true);
            cell = low = min(low, last);
            far = thinnest = ivec3(UNBOUNDED);
        }

        // The cell may lie beyond this LOD's table. The portal on its border then says where to look instead.
        ivec3 anchor = level_anchor(lod), in_table = ((cell ^ flip) + anchor) >> lod;
        ivec3 within = (GRID_LEVELS == 1) ? in_table : clamp_to_level(in_table, lod);
        uvec4 chunk = chunk_at(within), brick = brick_at(chunk, within);
        uint kind = (GRID_LEVELS == 1) ? 0u : chunk_kind(chunk);
        if (kind == CHUNK_FINER || kind == CHUNK_COARSER) {
            lod += (kind == CHUNK_FINER) ? -1 : 1;
            continue;
        }
        if (kind == CHUNK_BEYOND) {
            // Nothing is loaded here. Rays must start no later than this, but the beam goes on as through an
            // empty chunk.
            loaded_depth = min(loaded_depth, depth);
            chunk = uvec4(0u);
        }
        if (is_solid(chunk, brick, within)) break;
        thinnest = min(thinnest,
                       (empty_box(chunk, brick, in_table ^ flip, flip) << lod) - mix(anchor, -anchor, is_mirrored));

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
            // All rays cross a plane at right angles to the axis at the same depth, so cells behind it are
            // done with.
            first = mix(first, far, bvec3(ivec3(axis) & ivec3(equal(exits, vec3(depth)))));
            cover_lookups = 0;
        }
    }
    return Beam(min(depth, loaded_depth), lod, false);
}

void main() {
    ivec2 tile = this_pixel();
    if (is_outside(tile, tiles)) return;
    vec2 corner = vec2(tile * TILE_SIDE);
    vec3 middle = lens_direction(lens, corner + 0.5 * TILE_SIDE), size = abs(middle);
    int axis = (size.x >= max(size.y, size.z)) ? 0 : ((size.y >= size.z) ? 1 : 2);
    bvec3 is_axis = equal(ivec3(axis), ivec3(0, 1, 2));

    vec3 least = vec3(NO_VOXELS), most = -least;
    // The beam must not be too wide to follow its axis.
    bool is_narrow = true;
    for (int index = 0; index < 4; index++) {
        vec3 direction = lens_direction(lens, corner + vec2(index & 1, index >> 1) * TILE_SIDE);
        float advance = dot(direction, sign(middle) * vec3(is_axis));
        is_narrow = is_narrow && advance > 0.25;
        least = min(least, direction / max(advance, 0.25));
        most = max(most, direction / max(advance, 0.25));
    }
    Beam beam = march(is_axis, least - SLOPE_MARGIN, most + SLOPE_MARGIN);
    imageStore(start_planes, tile,
               uvec4(is_narrow ? ((floatBitsToUint(max(beam.depth, 0.0)) & ~31u) | (beam.lod << 2) | axis) : 0u));
    if (!is_narrow || !beam.meets_nothing) queue_tile(QUEUE_VOXEL_TILES, tile);
}
