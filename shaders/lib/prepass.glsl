// Where the pre-pass lets primary rays start, for a pass that has one workgroup a tile.
#include "lib/tiles.glsl"

#ifdef HAS_PREPASS
// How far the tile's rays can go along one axis, as a float whose two lowest bits are that axis.
layout(std430) readonly buffer StartPlanes { uint start_planes[]; };

// The tile's ray along `direction` meets no voxel before this distance.
float start_distance(vec3 direction) {
    ivec2 tile = this_tile();
    uint plane = start_planes[tile.x + int(gl_NumWorkGroups.x) * tile.y];
    uint axis = plane & 3u;
    float advance = abs(axis == 0u ? direction.x : axis == 1u ? direction.y : direction.z);
    return uintBitsToFloat(plane - axis) / max(advance, 1e-3);
}
#else
float start_distance(vec3 direction) {
    return 0.0;
}
#endif
