// A ray's way through every level of the grid. Kernels see the chunks that belong to another level as
// solid; the cursor notices them, and carries the walk over.
//
// Positions are local: the world's, less the whole voxel that the camera is in.
#include "kernel.glsl"
#include "lib/faces.glsl"

// No ray crosses more hand-overs than this, however ragged they are while the world loads.
const int MAX_PORTALS = 48;

struct Cursor {
    Walk walk;
    vec3 origin;
    vec3 direction;
    int level;
    bool is_beyond;  // the ray has left the voxels that are loaded
    uvec4 chunk;     // the table entry at the last hit
};

// Puts the walk in `level` at distance `t`, within the local voxels from `low` to `high`.
void enter_level(inout Cursor cursor, int level, float t, ivec3 low, ivec3 high) {
    vec3 whole = floor(cursor.origin);
    ivec3 origin = ivec3(whole) + level_anchor(level);
    float scale = 1.0 / float(1 << level);
    vec3 fraction = (vec3(origin & (1 << level) - 1) + (cursor.origin - whole)) * scale;
    bvec3 is_mirrored = lessThan(cursor.direction, vec3(0.0));

    cursor.level = level;
    cursor.walk.flip = -ivec3(is_mirrored);
    cursor.walk.origin = origin >> level ^ cursor.walk.flip;
    // Rounding must not put the origin on the far side of its cell.
    cursor.walk.fraction = mix(min(fraction, 0.99999994), 1.0 - fraction, is_mirrored);
    cursor.walk.direction = max(abs(cursor.direction), 1e-20) * scale;
    cursor.walk.inverse = 1.0 / cursor.walk.direction;

    ivec3 cell = (t > 0.0 ? walk_cell_at(cursor.walk, t) : cursor.walk.origin) ^ cursor.walk.flip;
    cell = clamp(cell, voxel_to_cell(low, level), voxel_to_cell(high, level));
    cursor.walk.cell = clamp_to_level(cell, level) ^ cursor.walk.flip;
}

// Starts a ray at `t_min`. False where it passes by every voxel.
bool start_cursor(out Cursor cursor, vec3 origin, vec3 direction, float t_min, float t_max) {
    cursor.origin = origin;
    cursor.direction = direction;
    cursor.is_beyond = false;
    cursor.chunk = uvec4(0u);
    cursor.walk.steps = 0;
    cursor.walk.exit_axis = -1;

    int level = 0;
#if GRID_LEVELS == 1
    // The grid holds all there is, so clip the ray to what is occupied.
    bvec3 is_down = lessThan(direction, vec3(0.0));
    vec3 inverse = 1.0 / max(abs(direction), 1e-20);
    vec3 to_min = vec3(grid.bounds_min) - origin, to_max = vec3(grid.bounds_max) - origin;
    vec3 near = mix(to_min, -to_max, is_down) * inverse, far = mix(to_max, -to_min, is_down) * inverse;
    t_min = max(max(t_min, near.x), max(near.y, near.z));
    t_max = min(min(t_max, far.x), min(far.y, far.z));
    ivec3 low = grid.bounds_min, high = grid.bounds_max - 1;
#else
    ivec3 start = ivec3(floor(origin + t_min * direction));
    ivec3 low = start - 1, high = start + 1;
    for (int finer = 0; finer < GRID_LEVELS - 1; finer++) {
        ivec3 cell = voxel_to_cell(start, finer);
        level = level == finer && cell != clamp_to_level(cell, finer) ? finer + 1 : level;
    }
#endif
    cursor.walk.t_max = t_max;
    enter_level(cursor, level, min(t_min, t_max), low, high);
    return t_min <= t_max;
}

// How far along the ray it entered the cursor's cell, and by which face: NO_FACE where it started there.
float cursor_entry(Cursor cursor, out int face) {
    Walk walk = cursor.walk;
    vec3 crossings = mix(walk_crossings(walk, walk.cell), vec3(-1.0), equal(walk.cell, walk.origin));
    float t = max(max(crossings.x, crossings.y), crossings.z);
    int axis = t == crossings.z ? 2 : t == crossings.y ? 1 : 0;
    // On an edge, a long step can round into the next cell, which then seems entered from a buried side.
    float exit = walk.exit_axis == 0 ? crossings.x : walk.exit_axis == 1 ? crossings.y : crossings.z;
    bool is_rounded_on = walk.exit_axis >= 0 && exit > 0.0 && exit >= 0.999998 * t;
    axis = is_rounded_on ? walk.exit_axis : axis;
    face = t < 0.0 ? NO_FACE : 2 * axis - (axis == 0 ? walk.flip.x : axis == 1 ? walk.flip.y : walk.flip.z);
    return max(t, 0.0);
}

// If the cursor is in a portal, takes it to the other level and returns true.
bool follow_portal(inout Cursor cursor) {
    uint kind = chunk_kind(cursor.chunk);
    cursor.is_beyond = kind == CHUNK_BEYOND;
    bool is_portal = GRID_LEVELS > 1 && (kind == CHUNK_FINER || kind == CHUNK_COARSER);
    if (is_portal) {
        int face;
        float t = cursor_entry(cursor, face);
        ivec3 low = cell_to_voxel(walk_cell(cursor.walk), cursor.level);
        int level = cursor.level + (kind == CHUNK_FINER ? -1 : 1);
        enter_level(cursor, level, t, low, low + (1 << cursor.level) - 1);
    }
    return is_portal;
}

// Moves to the first voxel from here on that is not air.
bool find_voxel(inout Cursor cursor) {
#if GRID_LEVELS == 1
    bool is_hit = trace(cursor.walk);
    cursor.chunk = chunk_at(clamp_to_level(walk_cell(cursor.walk), 0));
    return is_hit && chunk_kind(cursor.chunk) != CHUNK_BEYOND;
#else
    for (int portals = 0; portals < MAX_PORTALS; portals++) {
        if (!trace(cursor.walk)) return false;
        cursor.chunk = chunk_at(walk_cell(cursor.walk));
        if (!follow_portal(cursor)) return !cursor.is_beyond;
    }
    cursor.is_beyond = true;
    return false;
#endif
}

// The lowest local voxel of the cursor's cell.
ivec3 cursor_voxel(Cursor cursor) {
    return cell_to_voxel(walk_cell(cursor.walk), cursor.level);
}

// The material of the voxel that `find_voxel` found.
uint cursor_material(Cursor cursor) {
    ivec3 cell = walk_cell(cursor.walk);
    int same_shift;
    return material_of(cursor.chunk, brick_at(cursor.chunk, cell), cell, same_shift);
}
