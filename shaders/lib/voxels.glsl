// Rays against the voxels as they are drawn: with shapes and holes, and through glass and water.
#include "lib/hit.glsl"
#include "lib/rounded.glsl"
#include "lib/shapes.glsl"

// What a ray passes through, besides air and holes.
const int THROUGH_NOTHING = 0;
const int THROUGH_CLEAR = 1;
const int THROUGH_CLEAR_AND_LAMPS = 2;

// No light gets through more water than this, in metres.
const float OPAQUE_WATER = 40.0;
// A ray stops at the voxel after this many that it passed through.
const int MAX_PASSED = 96;

// The glass and water that a ray has passed through.
struct Medium {
    vec3 tint;
    float water;  // metres
    float penumbra;  // the share of sunlight that gets by fields' soft shadows and through puffs
};

const Medium NO_MEDIUM = Medium(vec3(1.0), 0.0, 1.0);

// The share of light that is left after `metres` of water. Red goes first.
vec3 water_transmittance(float metres) {
    return exp(-metres * vec3(0.34, 0.095, 0.075));
}

vec3 medium_transmittance(Medium medium) {
    return medium.tint * water_transmittance(medium.water);
}

#if HAS_VOXELS
#include "lib/cursor.glsl"

// Moves on through whole bricks and chunks of one material, to about `t_enough` at most.
bool cross_material(inout Cursor cursor, uint material, float t_enough) {
    bool goes_on = true;
    ivec3 enough = walk_cell_at(cursor.walk, t_enough);
    while (goes_on && all(lessThanEqual(cursor.walk.cell, enough + 1))) {
        ivec3 cell = walk_cell(cursor.walk);
        uvec4 chunk = chunk_at(cell), brick = brick_at(chunk, cell);
        if (is_empty(chunk) || is_empty(brick) || is_portal(chunk) || !is_full(brick)) break;
        int same_shift;
        if (material_of(chunk, brick, cell, same_shift) != material) break;
        goes_on = walk_past_cube(cursor.walk, same_shift);
    }
    return goes_on;
}

// A bit for each side of a full-detail cell on which an opaque block stands.
uint joined_sides(ivec3 cell) {
    uint joined = 0u;
    for (int side = 0; side < 6; side++) {
        ivec3 beside = clamp_to_level(cell + side_step(side), 0);
        uvec4 chunk = chunk_at(beside), brick = brick_at(chunk, beside);
        if (is_solid(chunk, brick, beside) && !is_portal(chunk)) {
            int same_shift;
            Material material = material_at(material_of(chunk, brick, beside, same_shift));
            joined |= uint(!is_clear(material.type) && (material.shape == SHAPE_CUBE || material.shape == SHAPE_ROUNDED)) << side;
        }
    }
    return joined;
}

Hit trace_voxels(vec3 origin, vec3 direction, float t_min, float t_max, int through, inout Medium medium) {
    Hit hit = no_hit(t_max);
    Cursor cursor;
    bool goes_on = start_cursor(cursor, origin, direction, t_min, t_max);
    for (int passed = 0; goes_on && find_voxel(cursor); passed++) {
        int face, same_shift;
        float t = cursor_entry(cursor, face);
        vec3 normal = face == NO_FACE ? -direction : face_normal(face);
        ivec3 cell = walk_cell(cursor.walk);
        uvec4 brick = brick_at(cursor.chunk, cell);
        Material material = material_at(material_of(cursor.chunk, brick, cell, same_shift));

        bool passes_clear = through != THROUGH_NOTHING && is_clear(material.type);
        bool stops = !passes_clear && !(through == THROUGH_CLEAR_AND_LAMPS && material.emission > 0.0);
        if (stops && cursor.level == 0 && material.shape == SHAPE_ROUNDED) {
            stops = hit_rounded(joined_sides(cell), origin - vec3(cursor_voxel(cursor)), direction, t, normal);
        } else if (stops && cursor.level == 0 && (material.shape != SHAPE_CUBE || material.type == TYPE_CUT_OUT)) {
            stops = hit_shape(material, vec3(cursor_voxel(cursor)), origin, direction, t, normal);
        }
        if (stops || passed == MAX_PASSED || medium.water > OPAQUE_WATER) {
            if (t <= t_max) hit = Hit(HIT_VOXEL, t, normal, material.id, cursor.level, 0);
            break;
        }

        goes_on = walk_past_cube(cursor.walk, passes_clear && is_full(brick) ? same_shift : 0);
#ifdef CROSSES_OPEN_WATER
        if (passes_clear && goes_on) goes_on = cross_material(cursor, material.id, t + OPAQUE_WATER);
#endif
        if (passes_clear) {
            float metres = min(cursor_entry(cursor, face), t_max) - t;
            if (material.type == TYPE_WATER) medium.water += metres;
            else medium.tint *= mix(vec3(1.0), material.colour, min(0.6 * metres, 1.0));
        }
    }
    if (cursor.is_beyond) {
        int face;
        hit.t = min(cursor_entry(cursor, face), t_max);
    }
    hit.steps = cursor.walk.steps;
    return hit;
}

// Whether the cell of `level` that holds a local voxel is solid. One that another level has is not.
bool is_solid_at(ivec3 voxel, int level) {
    ivec3 cell = clamp_to_level(voxel_to_cell(voxel, level), level);
    uvec4 chunk = chunk_at(cell);
    return is_solid(chunk, brick_at(chunk, cell), cell) && !is_portal(chunk);
}
#else
Hit trace_voxels(vec3 origin, vec3 direction, float t_min, float t_max, int through, inout Medium medium) {
    return no_hit(t_min);
}
#endif
