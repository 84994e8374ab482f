// Where the pre-pass lets primary rays start, for a pass that has one workgroup a tile.

#ifdef HAS_PREPASS
// How far the tile's rays can go along one axis, as a float whose two lowest bits are that axis.
layout(std430) readonly buffer StartPlanes { uint start_planes[]; };

// The tile's ray along `direction` meets no voxel before this distance.
float start_distance(vec3 direction) {
    uint plane = start_planes[gl_WorkGroupID.x + gl_NumWorkGroups.x * gl_WorkGroupID.y];
    uint axis = plane & 3u;
    float advance = abs(axis == 0u ? direction.x : axis == 1u ? direction.y : direction.z);
    return uintBitsToFloat(plane - axis) / max(advance, 1e-3);
}
#else
float start_distance(vec3 direction) {
    return 0.0;
}
#endif
