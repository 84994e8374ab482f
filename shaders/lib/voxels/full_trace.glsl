// The full trace: rays against the voxels as they are drawn, with shapes and holes, and through glass and
// water. `lib/voxels/voxels.glsl` says when it is used.
#include "lib/random.glsl"
#include "lib/voxels/cursor_hits.glsl"
#include "lib/voxels/rounded.glsl"
#include "lib/voxels/shapes.glsl"
#if HAS_PARTS
#include "lib/voxels/parts.glsl"
#endif

// Skips through full bricks and chunks of `material`, such as open water, and stops soon after `t_enough`.
void cross_material(inout Walk walk, uint material, float t_enough) {
    bool goes_on = true;
    ivec3 enough = walk_cell_at(walk, t_enough);
    while (goes_on && all(lessThanEqual(walk.cell, enough + 1))) {
        ivec3 cell = walk_cell(walk);
        uvec4 chunk = chunk_at(cell), brick = brick_at(chunk, cell);
        if (is_empty(chunk) || is_empty(brick) || is_portal(chunk) || !is_full(brick)) break;
        int same_shift;
        if (material_of(chunk, brick, cell, same_shift) != material) break;
        goes_on = walk_past_cube(walk, same_shift);
    }
}

// A mask with a bit for each face of a full-detail cell. It is set where the neighbour is a cube or a rounded
// voxel, and is neither glass nor water.
uint joined_sides(ivec3 cell) {
    uint joined = 0u;
    [[dont_unroll]] for (int side = 0; side < 6; side++) {
        // A voxel is never on the table's border, so its neighbours are inside.
        ivec3 beside = cell + side_step(side);
        uvec4 chunk = chunk_at(beside), brick = brick_at(chunk, beside);
        if (is_solid(chunk, brick, beside) && !is_portal(chunk)) {
            int same_shift;
            Material material = material_at(material_of(chunk, brick, beside, same_shift));
            joined |= uint(!is_clear(material.type)
                           && (material.shape == SHAPE_CUBE || material.shape == SHAPE_ROUNDED)) << side;
        }
    }
    return joined;
}

// Whether a ray passes a coarse voxel that is a veil. Each ray does or does not, at random, and frames average
// that out. `ray` is anything that tells one ray from the next.
bool slips_through(uint id, ivec3 voxel, vec3 ray) {
    uint bits = hash(floatBitsToUint(ray) + uvec3(voxel)) + frame.index * 0x9e3779b9u;
    return is_veil(id) && bits > (~0u >> (id >> VEIL_SHIFT));
}

#if HAS_PARTS
// Follows a ray across a voxel of parts and any water around them, from its `hit` on the voxel's side to
// `t_exit`. True if it stops there.
bool stops_among_parts(Material material, ivec3 voxel, vec3 origin, vec3 direction, float t_exit, float t_max,
                       int through, inout Medium medium, inout Hit hit) {
    Hit side = hit;
    bool stops = hit_parts(material, voxel, origin, direction, t_exit, through != THROUGH_NOTHING && is_clear(material.type),
                           medium, hit);
    if (material.holds_water && through == THROUGH_NOTHING) {
        // The water's surface comes first, unless a part is flush with it.
        side.material = material_texel(material.id, 2).z;
        if (!stops || hit.t > (side.t + 1e-3)) hit = side;
        return true;
    }
    if (material.holds_water) medium.water += (min(stops ? hit.t : t_exit, t_max) - side.t) * VOXEL_METRES;
    return stops;
}
#endif

// Where a ray resumes after it has passed through a voxel. Keeping the whole cursor while a shape is tested
// would take three times the registers.
struct Bookmark {
    ivec3 voxel;
    float t;
    int lod;
    int exit_axis;
    int steps;
};

Hit trace_grid(vec3 origin, vec3 direction, float t_min, float t_max, int lod, int through, inout Medium medium) {
    Bookmark next = Bookmark(ivec3(0), t_min, lod, -1, 0);
    Hit hit;
    for (int passed = 0;; passed++) {
        Cursor cursor;
        bool goes_on = start_cursor(cursor, origin, direction, next.t, t_max, next.lod);
        if (passed > 0) cursor.low = cursor.high = next.voxel;
        cursor.walk.exit_axis = next.exit_axis;
        cursor.walk.steps = next.steps;
        goes_on = goes_on && max(next.steps, passed) < MAX_STEPS && find_voxel(cursor);
        hit = cursor_miss(cursor, t_max);
        if (!goes_on) break;

        int same_shift;
        uint id = cursor_material(cursor, same_shift);
        Material material = material_at(id);
        if (has_reached_lamp(material, through, t_max - cursor.t)) break;
        hit = cursor_hit(cursor, direction, material.id);
        bool is_made_of_parts = HAS_PARTS != 0 && hit.lod == 0 && material.shape == SHAPE_PARTS;
        // A ray that skims a field of snow must not stop at the side of an empty cell. MAX_STEPS still ends it.
        bool is_dry = is_made_of_parts && !material.holds_water;
        if ((passed >= MAX_PASSED && !is_dry) || medium.water > OPAQUE_WATER) break;
        bool passes_clear = through != THROUGH_NOTHING && is_clear(material.type);
        bool passes_lamp = through == THROUGH_CLEAR_AND_LAMPS && material.emission > 0.0;
        ivec3 voxel = cursor.low;

        // Step past the voxel before testing its shape, so that only the bookmark has to be kept.
        goes_on = walk_past_cube(cursor.walk, (passes_clear && !is_made_of_parts && is_full(cursor.walk.brick)) ? same_shift : 0);
#ifdef CROSSES_OPEN_WATER
        if (passes_clear && !is_made_of_parts && goes_on) cross_material(cursor.walk, material.id, hit.t + OPAQUE_WATER * VOXELS_PER_METRE);
#endif
        note_arrival(cursor);
        next = Bookmark(cursor.low, cursor.t, cursor.lod, cursor.walk.exit_axis, cursor.walk.steps);

        bool stops = !passes_clear && !passes_lamp && !slips_through(id, voxel, origin + direction);
        if (is_made_of_parts) {
#if HAS_PARTS
            stops = !passes_lamp && stops_among_parts(material, voxel, origin, direction, next.t, t_max, through, medium, hit);
#endif
        } else if (passes_clear) {
            float metres = (min(next.t, t_max) - hit.t) * VOXEL_METRES;
            if (material.type == TYPE_WATER) medium.water += metres;
            else medium.tint *= mix(vec3(1.0), material.colour, min(0.6 * metres, 1.0));
        } else if (stops && hit.lod == 0 && material.shape == SHAPE_ROUNDED) {
            stops = hit_rounded(joined_sides(voxel_to_cell(voxel, 0)),
                                origin - vec3(voxel), direction, hit.t, hit.normal);
        } else if (stops && hit.lod == 0) {
            stops = hit_shape(material, vec3(voxel), origin, direction, hit.t, hit.normal);
        }
        if (stops) break;
    }
    return (hit.t <= t_max) ? hit : no_hit(t_max);
}
