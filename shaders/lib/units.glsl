// Metres and voxels. Shaders work in metres, except for the traversal of the grid, which counts in
// full-detail voxels. METRE_LOD is the level of detail whose voxels are 1 m wide, so in a world of 1 m every
// conversion here compiles to nothing. Each factor is a power of two, which loses no precision.
#include "lib/float_bits.glsl"

const float VOXELS_PER_METRE = float(1 << METRE_LOD);
const float VOXEL_METRES = 1.0 / VOXELS_PER_METRE;

// The width in metres of a voxel of `lod`.
float lod_width(int lod) {
    return power_of_two(lod - METRE_LOD);
}

// The local full-detail voxel that holds a local position.
ivec3 voxel_at(vec3 position) {
    return ivec3(floor(position * VOXELS_PER_METRE));
}
