// The layout of the radiance pyramid, which cones are traced through for indirect light. It is a set of
// "cascades": cubes of cells around the camera, whose cells double in width from each to the next.
// Positions here count in voxels.
//
// A cell holds six values, one for the faces that look along each axis direction, so that the dark inside of
// a wall never mixes with its sunlit outside. A is the share of the cell that those faces cover, and RGB is
// their radiance times A. These are the anisotropic voxels of Crassin et al., "Interactive Indirect
// Illumination Using Voxel Cone Tracing", 2011.
#include "lib/frame.glsl"

CONSTANTS(RadiancePyramid, pyramid);

// A cell of the cascade is 2^this voxels wide.
int cell_shift(int cascade) {
    return FIRST_CELL_SHIFT + cascade;
}

// The lowest local voxel of a cascade. It is a chain of selects, because software drivers are slow at an
// index that differs from lane to lane.
ivec3 cascade_corner(int cascade) {
    ivec3 corner = pyramid.corners[0].xyz;
    for (int other = 1; other < CASCADES; other++) {
        corner = (cascade == other) ? pyramid.corners[other].xyz : corner;
    }
    return corner;
}

// The lowest local voxel of a cell of the cascade that is being filled.
ivec3 filled_cell_voxel(ivec3 cell) {
    return cascade_corner(pyramid.filling) + (cell << cell_shift(pyramid.filling));
}

// The origin of the ray that looks for a surface facing `normal` in such a cell. It lies just outside the
// cell, and a quarter of a voxel off its middle, so that the ray does not run along the borders between
// voxels.
vec3 face_search_start(ivec3 cell, vec3 normal) {
    float side = float(1 << cell_shift(pyramid.filling));
    return vec3(filled_cell_voxel(cell)) + 0.5 * side + (0.5 * side + 0.02) * normal + 0.25 * (1.0 - abs(normal));
}

// Where the cells of one cascade and face start in the texture.
ivec3 cascade_texel(int cascade, int face) {
    return ivec3(face >> 1, face & 1, cascade) * CASCADE_SIDE;
}
