#version 450
// How much of the sun or the moon each pixel sees.
#include "lib/scene.glsl"
#include "lib/surface.glsl"
#include "lib/tile_lists.glsl"

layout(rgba8) writeonly uniform image2D target;

void main() {
    ivec2 pixel = listed_pixel(TILES_SURFACE);
    if (is_outside(pixel, frame.size)) return;
    Hit hit = pixel_hit(pixel);
    if (hit.kind == HIT_NONE) return;

    Surface surface = pixel_surface(pixel);
    vec3 visibility = vec3(0.0);
    if (dot(surface.normal, frame.light_direction) > 0.0 || is_clear(surface.type)) {
        vec3 origin = above_surface(frame.lens.origin + hit.t * pixel_direction(pixel), hit);
        // A far voxel is shaded as the smooth slope that it is part of, so its step must cast no shadow.
        if (hit.kind == HIT_VOXEL && hit.level > 0) origin += surface.normal * float(1 << hit.level) * saturate(2.0 * hit.t / frame.voxel_reach);
        visibility = sun_visibility(origin, hit.level, random_pair(pixel, 0u));
    }
    imageStore(target, pixel, vec4(visibility, 1.0));
}
