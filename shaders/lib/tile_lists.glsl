// Lists of the 8×8 tiles that a pass has work in, so that it is dispatched for those alone.
#include "lib/frame.glsl"

// First the lists' headers, two entries each: the workgroups to dispatch in X, Y and Z, then the count.
// Then each list's tiles: x | y << 16, and a bit for each light that reaches the tile.
#ifdef WRITES_TILE_LISTS
layout(std430) buffer TileLists { uvec2 tile_lists[]; };
#else
layout(std430) readonly buffer TileLists { uvec2 tile_lists[]; };
#endif

ivec2 tile_counts() {
    return frame.size + TILE_SIDE - 1 >> findMSB(TILE_SIDE);
}

// Pixel `index` of a tile's TILE_PIXELS, for a pass that has one invocation a tile.
const int TILE_PIXELS = TILE_SIDE * TILE_SIDE;
ivec2 tile_pixel(ivec2 tile, int index) {
    return min(TILE_SIDE * tile + ivec2(index & TILE_SIDE - 1, index >> findMSB(TILE_SIDE)), frame.size - 1);
}

uint tile_slot(int list, uint index) {
    return uint(2 * TILE_LISTS + list * tile_counts().x * tile_counts().y) + index;
}

#ifdef WRITES_TILE_LISTS
void append_tile(int list, ivec2 tile, uint light_bits) {
    uint index = atomicAdd(tile_lists[2 * list + 1].y, 1u);
    // The workgroups form rows, since one dimension may not hold them all.
    if (index % TILE_ROW == 0u) atomicAdd(tile_lists[2 * list].y, 1u);
    tile_lists[tile_slot(list, index)] = uvec2(tile.x | tile.y << 16, light_bits);
}
#else
// This invocation's pixel, which is outside the image past the end of the list.
ivec2 listed_pixel(int list, out uint light_bits) {
    uint index = gl_WorkGroupID.y * TILE_ROW + gl_WorkGroupID.x, count = tile_lists[2 * list + 1].y;
    uvec2 entry = tile_lists[tile_slot(list, min(index, count - 1u))];
    light_bits = entry.y;
    return index < count ? TILE_SIDE * ivec2(entry.x & 0xffffu, entry.x >> 16) + pixel_in_tile() : frame.size;
}

ivec2 listed_pixel(int list) {
    uint light_bits;
    return listed_pixel(list, light_bits);
}
#endif
