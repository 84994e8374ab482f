// A "cursor" follows a ray through every level of detail (LOD). A kernel walks within one LOD, and stops at a
// portal as if it were solid. The cursor then switches to the LOD that the portal names, and resumes the
// walk.
//
// Positions and distances are in local space, and count in full-detail voxels.
#include "kernel.glsl"
#include "lib/voxels/faces.glsl"
#include "lib/float_bits.glsl"

// The most portals that a ray follows. It allows for the ragged borders between LODs while the world loads.
const int MAX_PORTALS = 48;

struct Cursor {
    Walk walk;
    vec3 origin;
    int lod;
    float t;         // the distance at which the ray entered the current cell
    int face;        // the face by which it entered, or NO_FACE if it started in that cell
    bool is_beyond;  // the ray has left the voxels that are loaded
    // The walk resumes in a cell within these local voxels, inclusive, even if rounding would put it
    // elsewhere.
    ivec3 low;
    ivec3 high;
};

// The finest LOD whose table covers a local voxel, or the coarsest if none does. Each table lies within the
// next coarser one, so it is enough to count those that miss the voxel.
int finest_table(ivec3 voxel) {
    int lod = 0;
    for (int finer = 0; finer < (GRID_LEVELS - 1); finer++) {
        ivec3 cell = voxel_to_cell(voxel, finer) - ivec3(0, 0, finer * grid.level_cells.z);
        lod += int(any(greaterThanEqual(uvec3(cell), uvec3(grid.level_cells))));
    }
    return lod;
}

void change_lod(inout Cursor cursor, int lod) {
    cursor.walk.direction *= power_of_two(cursor.lod - lod);
    cursor.walk.inverse *= power_of_two(lod - cursor.lod);
    cursor.lod = lod;
}

// Starts a ray at `t_min`. `lod` is a guess at the LOD there, which portals correct if it is wrong. False if
// the ray cannot meet any voxel.
bool start_cursor(out Cursor cursor, vec3 origin, vec3 direction, float t_min, float t_max, int lod) {
    bvec3 is_mirrored = lessThan(direction, vec3(0.0));
    cursor.walk.flip = -ivec3(is_mirrored);
    cursor.walk.direction = max(abs(direction), 1e-20);
    cursor.walk.inverse = 1.0 / cursor.walk.direction;
    cursor.walk.steps = 0;
    cursor.walk.exit_axis = -1;
    cursor.origin = origin;
    cursor.lod = 0;
    cursor.face = NO_FACE;
    cursor.is_beyond = false;

#if GRID_LEVELS == 1
    // With one LOD the grid holds the whole world, so clip the ray to the box around its voxels.
    vec3 to_min = vec3(grid.bounds_min) - origin, to_max = vec3(grid.bounds_max) - origin;
    vec3 near = mix(to_min, -to_max, is_mirrored) * cursor.walk.inverse;
    vec3 far = mix(to_max, -to_min, is_mirrored) * cursor.walk.inverse;
    t_min = max_by_bits(vec3(max_by_bits(near), t_min, 0.0));
    t_max = min_by_bits(vec3(min_by_bits(far), t_max, t_max));
    cursor.low = grid.bounds_min;
    cursor.high = grid.bounds_max - 1;
#else
    ivec3 start = ivec3(floor(origin + t_min * direction));
    change_lod(cursor, clamp(lod, finest_table(start), GRID_LEVELS - 1));
    cursor.low = start - 1;
    cursor.high = start + 1;
#endif
    cursor.walk.t_max = t_max;
    cursor.t = min(t_min, t_max);
    return t_min <= t_max;
}

// Sets the walk's origin and cell for the cursor's LOD and distance.
void place_walk(inout Cursor cursor) {
    int lod = cursor.lod;
    ivec3 anchor = level_anchor(lod), flip = cursor.walk.flip;
    vec3 whole = floor(cursor.origin);
    ivec3 origin = ivec3(whole) + anchor;
    vec3 fraction = (vec3(origin & ((1 << lod) - 1)) + (cursor.origin - whole)) * power_of_two(-lod);
    cursor.walk.origin = (origin >> lod) ^ flip;
    // Rounding must not put the origin on the far side of its cell.
    cursor.walk.fraction = mix(min(fraction, 0.99999994), 1.0 - fraction, notEqual(flip, ivec3(0)));

    ivec3 cell = ((cursor.t > 0.0) ? walk_cell_at(cursor.walk, cursor.t) : cursor.walk.origin) ^ flip;
    cell = clamp(cell, (cursor.low + anchor) >> lod, (cursor.high + anchor) >> lod);
    cursor.walk.cell = ((GRID_LEVELS == 1) ? cell : clamp_to_level(cell, lod)) ^ flip;
}

// Updates the cursor from the cell that the walk has come to: its distance, its entry face and its bounds.
void note_arrival(inout Cursor cursor) {
    Walk walk = cursor.walk;
    vec3 crossings = mix(walk_crossings(walk, walk.cell), vec3(-1.0), equal(walk.cell, walk.origin));
    float t = max_by_bits(crossings);
    int axis = (t == crossings.z) ? 2 : ((t == crossings.y) ? 1 : 0);
    // Near an edge, a long step can round into the next cell, which then seems to be entered through a hidden
    // face. If the step's own exit axis gives almost the same distance, that axis is the right one.
    float exit = (walk.exit_axis == 0) ? crossings.x : ((walk.exit_axis == 1) ? crossings.y : crossings.z);
    bool has_overshot = walk.exit_axis >= 0 && exit > 0.0 && exit >= (0.999998 * t);
    axis = has_overshot ? walk.exit_axis : axis;
    cursor.face = (t < 0.0)
                ? NO_FACE
                : 2 * axis - ((axis == 0) ? walk.flip.x : ((axis == 1) ? walk.flip.y : walk.flip.z));
    cursor.t = max(t, 0.0);
    cursor.low = cell_to_voxel(walk_cell(walk), cursor.lod);
    cursor.high = cursor.low + ((1 << cursor.lod) - 1);
}

// Runs the kernel within the cursor's LOD. True if it stops at a voxel or a portal.
bool walk_lod(inout Cursor cursor) {
    place_walk(cursor);
    // Without this, the texels of the previous stop would keep eight registers busy for the whole walk.
    cursor.walk.chunk = cursor.walk.brick = uvec4(0u);
    bool has_stopped = trace(cursor.walk);
    note_arrival(cursor);
#ifndef KEEPS_TEXELS
    ivec3 cell = clamp_to_level(walk_cell(cursor.walk), cursor.lod);
    cursor.walk.chunk = chunk_at(cell);
    cursor.walk.brick = brick_at(cursor.walk.chunk, cell);
#endif
    return has_stopped;
}

// Moves to the first solid voxel at or after the cursor, following portals. False if there is none.
bool find_voxel(inout Cursor cursor) {
#if GRID_LEVELS == 1
    return walk_lod(cursor) && !is_portal(cursor.walk.chunk);
#else
    bool has_stopped, changes_lod;
    int portals = 0;
    do {
        has_stopped = walk_lod(cursor);
        uint kind = chunk_kind(cursor.walk.chunk);
        changes_lod = has_stopped && (kind == CHUNK_FINER || kind == CHUNK_COARSER) && ++portals < MAX_PORTALS;
        change_lod(cursor, cursor.lod + (!changes_lod ? 0 : ((kind == CHUNK_FINER) ? -1 : 1)));
    } while (changes_lod);
    cursor.is_beyond = has_stopped && is_portal(cursor.walk.chunk);
    return has_stopped && !cursor.is_beyond;
#endif
}

// The material of the voxel that `find_voxel` found, and `same_shift` as for `material_of`.
uint cursor_material(Cursor cursor, out int same_shift) {
    return material_of(cursor.walk.chunk, cursor.walk.brick, walk_cell(cursor.walk), same_shift);
}

uint cursor_material(Cursor cursor) {
    int same_shift;
    return cursor_material(cursor, same_shift);
}
