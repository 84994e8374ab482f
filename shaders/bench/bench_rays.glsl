// The benchmark's rays, which must stay the same from release to release.
#include "lib/voxels/faces.glsl"
#include "lib/lens.glsl"
#include "lib/prepass.glsl"

layout(push_constant) uniform Constants { BenchView view; };
// The hits of the primary rays, where the other kinds start: the bits of the distance, and
// material | face << 16, which is 0 for a miss.
UINT_TEXELS_2D(r32ui) primary_distances;
UINT_TEXELS_2D(r32ui) primary_surfaces;

const vec3 SUN = vec3(0.48, 0.6, -0.64);
// How far above the surface a shadow ray or a diffuse ray starts, in voxels.
const float SURFACE_GAP = 1.0 / 64.0;

// The lowbias32 hash (Wellons, "Prospecting for Hash Functions", 2018).
uint scramble(uint bits) {
    bits = (bits ^ (bits >> 16)) * 0x7feb352du;
    bits = (bits ^ (bits >> 15)) * 0x846ca68bu;
    return bits ^ (bits >> 16);
}

// Cosine-weighted about `normal`, and unrelated from one pixel to the next.
vec3 diffuse_direction(vec3 normal, ivec2 pixel) {
    vec2 random = unpackUnorm2x16(scramble(uint(pixel.x | (pixel.y << 16))));
    float height = 2.0 * random.x - 1.0, angle = 6.2831853 * random.y;
    vec3 on_sphere = vec3(sqrt(max(1.0 - height * height, 0.0)) * vec2(cos(angle), sin(angle)), height);
    return normalize(1.001 * normal + on_sphere);
}

// Whether the pixel has a ray of the kind that RAYS selects.
bool has_ray(ivec2 pixel) {
    if (RAYS == PRIMARY_RAYS) return true;
    uint surface = load_texel(primary_surfaces, pixel).x;
    int face = int(surface >> 16);
    return surface != 0u && face != NO_FACE && (RAYS != SHADOW_RAYS || dot(face_normal(face), SUN) > 0.0);
}

// `lod` is a guess at the level of detail where the ray starts.
ProbeRay pixel_ray(ivec2 pixel, out int lod) {
    ProbeRay ray = ProbeRay(view.lens.origin, 0.0, lens_direction(view.lens, vec2(pixel) + 0.5), view.reach);
#if RAYS == PRIMARY_RAYS
    ray.t_min = start_distance(pixel, ray.direction, lod);
#else
    lod = 0;
    vec3 normal = face_normal(int(load_texel(primary_surfaces, pixel).x >> 16));
    ray.origin += uintBitsToFloat(load_texel(primary_distances, pixel).x) * ray.direction + SURFACE_GAP * normal;
    ray.direction = (RAYS == SHADOW_RAYS) ? SUN : diffuse_direction(normal, pixel);
#endif
    return ray;
}
