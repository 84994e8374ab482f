// The image of lit surfaces, which several passes add to in turn.
#include "lib/sky.glsl"
#include "lib/tile_lists.glsl"

layout(rgba16f) uniform image2D target;

void store_radiance(ivec2 pixel, vec3 radiance) {
    imageStore(target, pixel, vec4(min(radiance * daylight.exposure, MAX_RADIANCE), 1.0));
}

void add_radiance(ivec2 pixel, vec3 radiance) {
    store_radiance(pixel, imageLoad(target, pixel).rgb / daylight.exposure + radiance);
}
