// The light that leaves each pixel's surface, which several passes add to in turn. `compose.comp` adds
// the sun's and the sky's last.
#include "lib/sky.glsl"

layout(rgba16f) uniform image2D lit;

void store_radiance(ivec2 pixel, vec3 radiance) {
    imageStore(lit, pixel, vec4(min(radiance * daylight.exposure, MAX_RADIANCE), 1.0));
}

void add_radiance(ivec2 pixel, vec3 radiance) {
    store_radiance(pixel, imageLoad(lit, pixel).rgb * (1.0 / daylight.exposure) + radiance);
}
