// Shading that depends on the voxels beside a hit.
#include "lib/grid.glsl"
#include "lib/hit.glsl"
#include "lib/materials.glsl"
#if HAS_HEIGHTS
#include "lib/heights/heights.glsl"
#endif

// Whether the cell of `lod` that holds a local voxel is solid. A cell that belongs to another LOD counts as
// empty.
bool is_solid_at(ivec3 voxel, int lod) {
    ivec3 cell = clamp_to_level(voxel_to_cell(voxel, lod), lod);
    uvec4 chunk = chunk_at(cell), brick = brick_at(chunk, cell);
    bool is_there = is_solid(chunk, brick, cell) && !is_portal(chunk);
    if (HAS_PARTS != 0 && is_there && lod == 0) {
        // A fence or a ladder would shade the ground as if it filled its cell.
        int same_shift;
        is_there = material_at(material_of(chunk, brick, cell, same_shift)).shape != SHAPE_PARTS;
    }
    return is_there;
}

// Ambient occlusion from the two side neighbours and the diagonal one at the face's nearest corner, much as
// in Lysenko, "Ambient Occlusion for Minecraft-like Worlds", 2013. The shade fades out at the middle of the
// face, so it is continuous although only one corner is looked at.
float corner_occlusion(Hit hit, vec3 position) {
    position *= VOXELS_PER_METRE;
    // Only faces that lie on the grid are occluded. A surface inside its cell, like a slab's top, touches no
    // neighbour in the way that is assumed here.
    float off_grid = abs(fract(dot(position, roundEven(hit.normal)) + 0.5) - 0.5);
    if (hit.t == 0.0 || off_grid >= 0.01 || dot(abs(hit.normal), vec3(1.0)) >= 1.001) return 1.0;

    int side = 1 << hit.lod;
    vec3 normal = roundEven(hit.normal), in_front = position + 0.5 * float(side) * normal;
    vec3 within = 2.0 * fract((in_front + vec3(anchor_voxel() & (side - 1))) / float(side)) - 1.0;
    vec3 along_u = abs(normal.yzx), along_v = abs(normal.zxy);
    ivec3 voxel = ivec3(floor(in_front)), outwards = mix(ivec3(side), ivec3(-side), lessThan(within, vec3(0.0)));
    ivec3 step_u = outwards & -ivec3(along_u), step_v = outwards & -ivec3(along_v);

    float beside_u = float(is_solid_at(voxel + step_u, hit.lod));
    float beside_v = float(is_solid_at(voxel + step_v, hit.lod));
    float diagonal = max(float(is_solid_at(voxel + step_u + step_v, hit.lod)), beside_u * beside_v);
    vec2 nearness = vec2(dot(along_u, within * within), dot(along_v, within * within));
    float shade = mix(beside_v * nearness.y,
                      mix(beside_u, 0.5 * (beside_u + beside_v + diagonal), nearness.y),
                      nearness.x);
    return 1.0 - 0.42 * shade;
}

#if HAS_HEIGHTS
// Whether a hit is on the side of a step of one voxel in level ground. From eye level such sides are most of what
// shows of a gentle slope, and in their own shade they would draw its contour lines.
bool is_low_step(Hit hit, vec3 position) {
    if (hit.normal.y != 0.0 || frame.first_height_level > 0) return false;
    int side = 1 << hit.lod;
    ivec3 voxel = voxel_at(position - 0.01 * VOXEL_METRES * hit.normal);
    float over_ground = position.y - nearest_height(position, level_at(position, 1.0));
    return abs(over_ground) < 0.35 && !is_solid_at(voxel + ivec3(0, side, 0), hit.lod)
        && is_solid_at(voxel + side * ivec3(roundEven(hit.normal) - vec3(0.0, 1.0, 0.0)), hit.lod);
}
#endif
