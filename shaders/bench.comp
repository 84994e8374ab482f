#version 450
// One ray a pixel, for the benchmark. The timed shader stores what a renderer needs: the distance, the
// face and the material. With INSPECT it stores steps instead, and all about a sample of the rays.
#include "lib/cursor.glsl"
#include "lib/lens.glsl"
#include "lib/prepass.glsl"
#include "lib/tiles.glsl"

layout(push_constant) uniform Constants { BenchView view; };
// x: the distance; y: material | face << 16, so 0 for a miss.
layout(std430) writeonly buffer Hits { uvec2 hits[]; };
// The hits of the primary rays, where the other kinds start.
layout(std430) readonly buffer Surfaces { uvec2 surfaces[]; };
layout(std430) writeonly buffer Samples { BenchSample samples[]; };

const vec3 SUN = vec3(0.48, 0.6, -0.64);
const float SURFACE_GAP = 1.0 / 64.0;

// The benchmark has a hash of its own, since its rays must stay the same from release to release.
uint scramble(uint bits) {
    bits = (bits ^ bits >> 16) * 0x7feb352du;
    bits = (bits ^ bits >> 15) * 0x846ca68bu;
    return bits ^ bits >> 16;
}

// Cosine-weighted about `normal`, and unrelated from one pixel to the next.
vec3 diffuse_direction(vec3 normal, ivec2 pixel) {
    vec2 random = unpackUnorm2x16(scramble(uint(pixel.x | pixel.y << 16)));
    float height = 2.0 * random.x - 1.0, angle = 6.2831853 * random.y;
    vec3 on_sphere = vec3(sqrt(max(1.0 - height * height, 0.0)) * vec2(cos(angle), sin(angle)), height);
    return normalize(1.001 * normal + on_sphere);
}

// False where the pixel has no ray of this kind.
bool make_ray(ivec2 pixel, uint index, out ProbeRay ray) {
    ray = ProbeRay(view.lens.origin, 0.0, lens_direction(view.lens, vec2(pixel) + 0.5), view.reach);
#if RAYS == PRIMARY_RAYS
    ray.t_min = start_distance(ray.direction);
    return true;
#else
    uvec2 surface = surfaces[index];
    int face = int(surface.y >> 16);
    vec3 normal = face_normal(face);
    ray.origin += uintBitsToFloat(surface.x) * ray.direction + SURFACE_GAP * normal;
    ray.direction = RAYS == SHADOW_RAYS ? SUN : diffuse_direction(normal, pixel);
    return surface.y != 0u && face != NO_FACE && dot(normal, ray.direction) > 0.0;
#endif
}

void main() {
    ivec2 pixel = pixel_within(view.size);
    uint index = uint(pixel.x + pixel.y * view.size.x);

    ProbeRay ray;
    ProbeHit hit = ProbeHit(ivec3(0), 0.0, 0u, 0u, 0u, 0u);
    Cursor cursor;
    bool has_ray = make_ray(pixel, index, ray);
    bool is_started = start_cursor(cursor, ray.origin, ray.direction, ray.t_min, ray.t_max);
    if (has_ray && is_started && find_voxel(cursor)) {
#if RAYS == SHADOW_RAYS
        hit.material = 1u;
#else
        int face;
        hit.t = cursor_entry(cursor, face);
        hit.face = uint(face);
        hit.material = cursor_material(cursor);
#endif
    }

#if INSPECT
    hit.voxel = cursor_voxel(cursor);
    hit.steps = uint(cursor.walk.steps);
    hits[index] = uvec2(hit.steps, has_ray);
    if (index % view.sample_stride == 0u) {
        ray.t_min = 0.0;
        samples[index / view.sample_stride] = BenchSample(ray, hit);
    }
#else
    hits[index] = uvec2(floatBitsToUint(hit.t), hit.material | hit.face << 16);
#endif
}
