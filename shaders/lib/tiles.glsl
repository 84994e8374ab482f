// How a pass that traces a ray a pixel is laid over the image, and where its primary rays may start.

layout(local_size_x = 8, local_size_y = 8) in;

// Neighbouring invocations run in lockstep, so they get a compact block of pixels, not a row: their
// rays then take nearly the same steps. Those beyond the image repeat its edge, since an early return
// would make lavapipe load every constant lane by lane.
ivec2 tile_pixel(ivec2 size) {
    ivec2 lane = ivec2(gl_LocalInvocationID.xy);
    ivec2 in_tile = ivec2(lane.x & 1 | lane.x >> 1 & 2 | lane.y << 1 & 4, lane.x >> 1 & 1 | lane.y << 1 & 2 | lane.y & 4);
    return min(ivec2(gl_WorkGroupID.xy) * 8 + in_tile, size - 1);
}

#ifdef PREPASS_TILE
uniform sampler2D start_distances;

// No ray through the pixel meets a voxel before this distance.
float start_distance(ivec2 pixel) {
    return texelFetch(start_distances, pixel / PREPASS_TILE, 0).x;
}
#else
float start_distance(ivec2 pixel) {
    return 0.0;
}
#endif
