// How a pass is laid over the image: a workgroup covers a tile of 8×8 pixels.

const int TILE_SIDE = 8;
layout(local_size_x = TILE_SIDE, local_size_y = TILE_SIDE) in;

// Neighbouring invocations run in lockstep, so they follow a Z curve and not a row: any 4, 8 or 32 of
// them cover a compact block, whose rays take nearly the same steps.
ivec2 pixel_in_tile() {
    int lane = int(gl_LocalInvocationIndex);
    ivec2 bits = ivec2(lane, lane >> 1);
    return bits & 1 | bits >> 1 & 2 | bits >> 2 & 4;
}

// A software driver gives each thread one run of workgroups. Dealing the rows out like cards shares the
// sky and the ground among them.
ivec2 this_tile() {
    ivec2 group = ivec2(gl_WorkGroupID.xy);
#if IS_SOFTWARE_DRIVER
    // 8 y modulo an odd number visits every row below it. Integers would be divided lane by lane.
    int rows = int(gl_NumWorkGroups.y) - 1 | 1;
    int dealt = 8 * group.y - rows * int((float(8 * group.y) + 0.5) / float(rows));
    group.y = group.y < rows ? dealt : group.y;
#endif
    return group;
}

ivec2 this_pixel() {
    return TILE_SIDE * this_tile() + pixel_in_tile();
}

// Invocations beyond the image repeat its edge. After an early return, lavapipe would load every
// constant lane by lane.
ivec2 pixel_within(ivec2 size) {
    return min(this_pixel(), size - 1);
}
