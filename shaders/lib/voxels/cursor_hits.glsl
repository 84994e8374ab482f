// Turns the place where a cursor has stopped into a `Hit`. Distances here count in voxels.
#include "lib/voxels/cursor.glsl"
#include "lib/hit.glsl"
#include "lib/materials.glsl"
#include "lib/voxels/medium.glsl"

// A point light stands for the glowing voxels within about this many metres of it.
const float LAMP_EXTENT = 6.0;

// The result for a ray that found no voxel. It is known to be clear only as far as voxels are loaded.
Hit cursor_miss(Cursor cursor, float t_max) {
    Hit hit = no_hit(cursor.is_beyond ? min(cursor.t, t_max) : t_max);
    hit.steps = cursor.walk.steps;
    return hit;
}

// The voxel that the cursor is at, as a cube.
Hit cursor_hit(Cursor cursor, vec3 direction, uint material) {
    vec3 normal = (cursor.face == NO_FACE) ? -direction : face_normal(cursor.face);
    return Hit(HIT_VOXEL, cursor.t, normal, material, cursor.lod, cursor.walk.steps, 0u);
}

// A ray to a lamp has arrived once it meets the voxels that the lamp stands for.
bool has_reached_lamp(Material material, int through, float voxels_left) {
    return through == THROUGH_CLEAR_AND_LAMPS && material.emission > 0.0 && (voxels_left * VOXEL_METRES) < LAMP_EXTENT;
}
