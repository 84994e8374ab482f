// The lean trace: stops at the first voxel and treats it as an opaque cube. If it is anything else, this sets
// `needs_full_trace`, and the pass queues the pixel to be traced again.
#include "lib/voxels/cursor_hits.glsl"

Hit trace_grid(vec3 origin, vec3 direction, float t_min, float t_max, int lod, int through, inout Medium medium) {
    Cursor cursor;
    if (!start_cursor(cursor, origin, direction, t_min, t_max, lod) || !find_voxel(cursor)) {
        return cursor_miss(cursor, t_max);
    }

    uint voxel = cursor_material(cursor);
    Material material = material_at(voxel);
    if (has_reached_lamp(material, through, t_max - cursor.t)) return cursor_miss(cursor, t_max);
    bool is_shaped = cursor.lod == 0 && (material.shape != SHAPE_CUBE || has_holes(material, vec3(cursor.low)));
    bool passes = (through != THROUGH_NOTHING && is_clear(material.type))
               || (through == THROUGH_CLEAR_AND_LAMPS && material.emission > 0.0);
    needs_full_trace = needs_full_trace || is_shaped || passes || is_veil(voxel);
    return cursor_hit(cursor, direction, material.id);
}
