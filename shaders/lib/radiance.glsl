// The radiance pyramid: cubes of cells around the camera, each twice as wide as the last.
//
// A cell holds six values, one for the faces that look each way: their light, times in A the share of
// the cell that they cover. So the dark inside of a wall never mixes with its sunlit outside.
#include "lib/frame.glsl"

layout(std140) uniform PyramidBlock { RadiancePyramid pyramid; };

// Selects, since indexing by a varying is slow on software drivers.
ivec3 cascade_corner(int cascade) {
    ivec3 corner = pyramid.corners[0].xyz;
    for (int other = 1; other < CASCADES; other++) corner = cascade == other ? pyramid.corners[other].xyz : corner;
    return corner;
}

// Where the cells of one cascade and face start in the texture.
ivec3 cascade_texel(int cascade, int face) {
    return ivec3(face >> 1, face & 1, cascade) * CASCADE_SIDE;
}
