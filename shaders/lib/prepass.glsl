// Reads the results of `geometry/prepass.comp`, which let primary rays skip the empty start of their way.
#include "lib/resources.glsl"
#include "lib/tiles.glsl"
#include "lib/units.glsl"

#ifdef HAS_PREPASS
// For each tile, how far its rays can safely go, in voxels along one axis. A texel is the bits of that float,
// with the lowest five replaced by axis | LOD << 2.
UINT_TEXELS_2D(r32ui) start_planes;

// The pixel's ray along `direction` meets no voxel before this distance. `lod` is the LOD at that point.
float start_distance(ivec2 pixel, vec3 direction, out int lod) {
    uint plane = load_texel(start_planes, pixel >> TILE_SHIFT).x, axis = plane & 3u;
    lod = int((plane >> 2) & 7u);
    float advance = abs((axis == 0u) ? direction.x : ((axis == 1u) ? direction.y : direction.z));
    return uintBitsToFloat(plane & ~31u) * VOXEL_METRES / max(advance, 1e-3);
}

// The same, or `known` where that is farther.
float clear_distance(ivec2 pixel, vec3 direction, float known) {
    int lod;
    return max(start_distance(pixel, direction, lod), known);
}
#else
float start_distance(ivec2 pixel, vec3 direction, out int lod) {
    lod = 0;
    return 0.0;
}
#endif
