#version 450
// Shows what the primary rays found, in place of the lit picture.
#include "lib/output.glsl"
#include "lib/primary_hits.glsl"
#include "lib/surface.glsl"

// Black through blue, red and yellow to white.
vec3 heat(float value) {
    float scaled = 4.0 * saturate(value);
    return vec3(scaled - 1.0, scaled - 2.0, max(min(scaled, 2.0 - scaled), scaled - 3.0));
}

vec3 lod_colour(Hit hit) {
    vec3 hue = clamp(abs(fract(float(hit.lod) / 6.0 + vec3(1.0 / 3.0, 0.0, 2.0 / 3.0)) * 6.0 - 3.0) - 1.0,
                     0.0, 1.0).grb;
    return mix(hue, vec3(1.0), (hit.kind == HIT_HEIGHTS) ? 0.6 : 0.15);
}

bool is_on_chunk_border(Hit hit, vec3 position) {
    int side = 32 << hit.lod;
    vec3 within = fract((position * VOXELS_PER_METRE + vec3(anchor_voxel() & (side - 1))) / float(side));
    vec3 to_border = (0.5 - abs(within - 0.5)) * float(side) * VOXEL_METRES + abs(hit.normal) * 1e6;
    return hit.kind == HIT_VOXEL
        && min(min(to_border.x, to_border.y), to_border.z) < (1.5 * hit.t * frame.lens.pixel_angle);
}

void show(ivec2 texel) {
    ivec2 pixel = texel * frame.size / imageSize(target);
    Hit hit = pixel_hit(pixel);

    vec3 colour = vec3(0.0);
#if DEBUG_VIEW == VIEW_STEPS
    colour = heat(log2(1.0 + float(hit.steps) / 4.0) / 6.0);
#else
    if (hit.kind != HIT_NONE) {
        Surface surface = pixel_surface(pixel);
        float shade = 0.7 + 0.3 * dot(surface.normal, vec3(-0.36, 0.8, 0.48));
        bool is_border = is_on_chunk_border(hit, frame.lens.origin + hit.t * pixel_direction(pixel));
        colour = (DEBUG_VIEW == VIEW_NORMALS) ? 0.5 + 0.5 * surface.normal
               : (DEBUG_VIEW == VIEW_DISTANCE) ? vec3(1.0 - log2(1.0 + hit.t) / 20.0)
               : (DEBUG_VIEW == VIEW_LOD) ? shade * lod_colour(hit)
               : is_border ? lod_colour(hit)
               : shade * encode_srgb(surface.albedo);
    }
#endif
    store_srgb(texel, colour);
}

void main() {
    show(pixel_within(imageSize(target)));
}
