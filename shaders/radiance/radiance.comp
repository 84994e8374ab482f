#version 450
// Lights the queued cell faces of one cascade of the radiance pyramid. For each, a short ray into the cell
// finds a surface, and shadow rays from there find its light. `radiance/radiance_faces.comp` describes the
// entries.
#include "lib/light/bounce.glsl"
#include "lib/queues.glsl"
#include "lib/light/radiance.glsl"
#include "lib/light/sky.glsl"

layout(rgba16f) writeonly uniform image3D radiance_pyramid_out;

// The first voxel within `reach` that is not slender, taken as a cube: the pyramid is too coarse for shapes
// to matter. Distances count in voxels.
Hit find_face(vec3 start, vec3 direction, float reach) {
    Cursor cursor;
    Hit hit = no_hit(reach);
    bool goes_on = start_cursor(cursor, start, direction, 0.0, reach, 0);
    while (goes_on && find_voxel(cursor)) {
        Material material = material_at(cursor_material(cursor));
        if (cursor.lod > 0 || !material.is_slender) return cursor_hit(cursor, direction, material.id);
        goes_on = walk_past_cube(cursor.walk, 0);
        note_arrival(cursor);
    }
    return hit;
}

void main() {
    uint entry;
    if (!take_entry(0, entry)) return;
    ivec3 cell = ivec3(entry, entry >> 8, entry >> 16) & 255;
    int face = int(entry >> 24);

    vec3 normal = face_normal(face), start = face_search_start(cell, normal);
    Hit hit = find_face(start, -normal, float(1 << cell_shift(pyramid.filling)));
    if (hit.kind == HIT_NONE || hit.t == 0.0) return;

    vec3 origin = above_surface((start - hit.t * normal) * VOXEL_METRES, hit);
    vec2 random = unit_pair(hash(uvec3(filled_cell_voxel(cell) + anchor_voxel())));
    vec3 skyward = cosine_direction(normal, random);
    LampSum lamps = lamps_at_bounce(origin, normal, random);
    vec3 sun = daylight.direct * max(dot(normal, frame.light_direction), 0.0);
    vec3 light = after_shadows(BounceLight(sun, lamps.light, lamps.picked, surroundings(skyward), skyward),
                               origin, hit.lod, random);

    // Emission is capped, because cones hit small bright things so seldom that they would show as blotches.
    Material material = material_at(hit.material);
    float emission = is_among_lights(origin) ? 0.0 : min(material.emission, 0.5);
    vec3 radiance = min(material.colour * (light + emission), 16.0);
    imageStore(radiance_pyramid_out, cascade_texel(pyramid.filling, face) + cell, vec4(radiance * RADIANCE_SCALE, 1.0));
}
