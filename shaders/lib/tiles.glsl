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

ivec2 this_pixel() {
    return TILE_SIDE * ivec2(gl_WorkGroupID.xy) + pixel_in_tile();
}

// Invocations beyond the image repeat its edge. After an early return, lavapipe would load every
// constant lane by lane.
ivec2 pixel_within(ivec2 size) {
    return min(this_pixel(), size - 1);
}
