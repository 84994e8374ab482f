// The `ray-query` kernel. The device's ray tracing units search a bounding volume hierarchy over boxes, and
// offer each box that the ray may meet, in no set order. The shader then walks through that box by the masks
// of its bricks. Hansson Söderlund, Evans and Akenine-Möller divide the work in the same way for their sparse
// brick sets, in "Ray Tracing of Signed Distance Function Grids", 2022.
//
// A box is tight around the voxels in one block of 8³ cells, or is a whole solid chunk. It lies in one chunk of
// one level of detail (LOD), and all LODs share the hierarchy, so no ray meets a portal. Boxes count in
// full-detail voxels from the corner of the table of LOD 0.
#include "lib/boxes.glsl"
#include "lib/voxels/cursor.glsl"

uniform accelerationStructureEXT box_tree;
// xyz is a box's lowest voxel. w has a byte each for its size in cells less one along X, Y and Z, and then its
// LOD.
layout(std430) readonly buffer BoxRecords { ivec4 box_records[]; };

// Whether a ray crosses one plane before another. Ties go to X, then Y, as in every walk. They are common where a
// camera has whole coordinates.
bool is_earlier(float t, int axis, float other_t, int other_axis) {
    return t < other_t || (t == other_t && axis < other_axis);
}

// The axis of the face by which a ray entered a cell. The cell that it started in comes before all others.
int entry_axis(int face) {
    return (face == NO_FACE) ? -1 : face >> 1;
}

// Moves the walk to where its ray enters the mirrored cells from `first` to `last`. False if it does not enter
// them by `t_max`. The hierarchy's boxes are a little larger than these, and a device may offer more still.
bool enter_box(inout Walk walk, ivec3 first, ivec3 last) {
    vec3 entries = mix(walk_crossings(walk, first), vec3(-1.0), lessThanEqual(first, walk.origin));
    float t = max(max(entries.x, entries.y), entries.z), t_exit;
    int axis = (t == entries.z) ? 2 : ((t == entries.y) ? 1 : 0);
    bvec3 leaves = first_axis(walk_crossings(walk, last + 1), t_exit);
    bool is_behind = any(lessThan(last, walk.origin));
    if (is_behind || t > walk.t_max || is_earlier(t_exit, leaves.x ? 0 : (leaves.y ? 1 : 2), t, axis)) return false;

    bool starts_inside = t < 0.0;
    ivec3 cell = clamp(walk_cell_at(walk, max(t, 0.0)), max(first, walk.origin), last);
    walk.cell = starts_inside ? walk.origin : mix(cell, first, equal(ivec3(axis), ivec3(0, 1, 2)));
    walk.exit_axis = starts_inside ? -1 : axis;
    return true;
}

// Moves the walk to the first solid cell up to the mirrored cell `last`, all within one chunk.
bool walk_box(inout Walk walk, ivec3 last) {
    uvec4 chunk = chunk_at(walk_cell(walk));
    ivec3 far;
    do {
        ivec3 cell = walk_cell(walk);
        uvec4 brick = brick_at(chunk, cell);
        if (is_solid(chunk, brick, cell)) return true;
        // An empty brick's texel holds no mask.
        far = mask_box(is_empty(brick) ? uvec4(0u) : brick, walk.cell, walk.flip);
    } while (walk_past(walk, far) && all(lessThanEqual(walk.cell, last)));
    return false;
}

// Does what `find_voxel` does, for a cursor that has just been started. If `takes_any`, the voxel need not be the
// first. Each box that is offered counts as a step, and the hierarchy's own nodes cannot be counted.
bool query_voxel(inout Cursor cursor, bool takes_any) {
    change_lod(cursor, 0);
    ivec3 flip = cursor.walk.flip;
    vec3 direction = mix(cursor.walk.direction, -cursor.walk.direction, notEqual(flip, ivec3(0)));
    float t_min = cursor.t;
    rayQueryEXT query;
    rayQueryInitializeEXT(query, box_tree, takes_any ? gl_RayFlagsTerminateOnFirstHitEXT : gl_RayFlagsNoneEXT, 0xffu,
                          cursor.origin + vec3(level_anchor(0)), t_min, direction, cursor.walk.t_max);

    // Until the search ends, `cursor` stays in LOD 0, and has the nearest hit's distance as its `t_max`.
    int hit_lod = -1;
    while (rayQueryProceedEXT(query)) {
        ivec4 record = box_records[rayQueryGetIntersectionInstanceCustomIndexEXT(query, false)
                                   + rayQueryGetIntersectionPrimitiveIndexEXT(query, false)];
        int lod = (GRID_LEVELS == 1) ? 0 : record.w >> 24;
        ivec3 low = voxel_to_cell(record.xyz - level_anchor(0), lod);
        ivec3 high = low + ((ivec3(record.w) >> ivec3(0, 8, 16)) & 255);
        ivec3 first = min(low ^ flip, high ^ flip), last = max(low ^ flip, high ^ flip);

        Cursor visitor = cursor;
        change_lod(visitor, lod);
        place_walk(visitor);
        bool is_hit = walk_goes_on(visitor.walk, 0.0) && enter_box(visitor.walk, first, last)
                   && walk_box(visitor.walk, last);
        note_arrival(visitor);
        cursor.walk.steps = visitor.walk.steps;
        int axis_to_beat = (hit_lod < 0) ? 3 : entry_axis(cursor.face);
        if (is_hit && is_earlier(visitor.t, entry_axis(visitor.face), cursor.walk.t_max, axis_to_beat)) {
            hit_lod = lod;
            cursor.low = visitor.low;
            cursor.face = visitor.face;
            cursor.walk.t_max = visitor.t;
            // Vulkan wants a distance within the ray's present range.
            rayQueryGenerateIntersectionEXT(query, max(visitor.t, t_min));
        }
        if (cursor.walk.steps >= MAX_STEPS) break;
    }

    cursor.t = cursor.walk.t_max;
    change_lod(cursor, max(hit_lod, 0));
    ivec3 cell = clamp_to_level(voxel_to_cell(cursor.low, cursor.lod), cursor.lod);
    cursor.walk.cell = cell ^ flip;
    cursor.walk.chunk = chunk_at(cell);
    cursor.walk.brick = brick_at(cursor.walk.chunk, cell);
    return hit_lod >= 0;
}
