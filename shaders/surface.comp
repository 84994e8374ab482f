#version 450
// Gives each primary hit its surface.
#include "lib/brdf.glsl"
#include "lib/texturing.glsl"
#include "lib/voxels.glsl"

layout(rgba32ui) writeonly uniform uimage2D target;

#if HAS_VOXELS
// Darkens a face towards the voxels that stand beside it. Only the three at the nearest corner count,
// and their shade ends at the middle of the face, so it is smooth from one face to the next.
float corner_occlusion(Hit hit, vec3 position) {
    int side = 1 << hit.level;
    vec3 in_front = position + 0.5 * float(side) * hit.normal;
    vec3 within = 2.0 * fract((in_front + vec3(frame.anchor & side - 1)) / float(side)) - 1.0;
    vec3 along_u = abs(hit.normal.yzx), along_v = abs(hit.normal.zxy);
    ivec3 voxel = ivec3(floor(in_front));
    ivec3 step_u = side * ivec3(along_u * sign(within)), step_v = side * ivec3(along_v * sign(within));

    float beside_u = float(is_solid_at(voxel + step_u, hit.level));
    float beside_v = float(is_solid_at(voxel + step_v, hit.level));
    float diagonal = max(float(is_solid_at(voxel + step_u + step_v, hit.level)), beside_u * beside_v);
    vec2 nearness = vec2(dot(along_u, within * within), dot(along_v, within * within));
    float shade = mix(beside_v * nearness.y, mix(beside_u, 0.5 * (beside_u + beside_v + diagonal), nearness.y), nearness.x);
    return 1.0 - 0.42 * shade;
}
#endif

// Beyond this the sea bed comes from the height field, with no ray.
const float TRACED_SEA_DISTANCE = 400.0;

// The passes that have work at a pixel, a bit each. `blend` dithers the border between two of them.
uint lists_of(Hit hit, Surface surface, vec3 position, float blend) {
    bool is_sea = HAS_HEIGHTS != 0 && frame.sea_material != 0u && abs(altitude(position) - frame.sea_level) < 0.5;
    bool is_far = hit.kind == HIT_HEIGHTS || (is_sea && hit.t > TRACED_SEA_DISTANCE * (1.0 + 0.3 * blend));
    int through = surface.type != TYPE_WATER || hit.t == 0.0 ? TILES_GLASS : is_far ? TILES_FAR_SEA : TILES_WATER;
    return 1u << TILES_SURFACE | uint(is_clear(surface.type)) << through
         | uint(has_traced_reflection(surface) && hit.t > 0.0) << TILES_MIRROR;
}

void main() {
    ivec2 pixel = this_pixel();
    if (is_outside(pixel, frame.size)) return;
    Hit hit = pixel_hit(pixel);
    if (hit.kind == HIT_NONE) {
        imageStore(target, pixel, uvec4(0u));
        return;
    }

    vec3 direction = pixel_direction(pixel), position = frame.lens.origin + hit.t * direction;
    float footprint = hit.t * frame.lens.pixel_angle * inversesqrt(max(abs(dot(direction, hit.normal)), 0.05));
    float blend = random_pair(pixel, 5u).x;
    Surface surface = surface_at(hit, position, footprint, blend);

#if HAS_VOXELS && AMBIENT_OCCLUSION
    // Shapes that end inside their cell have no neighbours to touch.
    float off_grid = abs(fract(dot(position, hit.normal) + 0.5) - 0.5);
    bool is_on_face = hit.kind == HIT_VOXEL && off_grid < 0.01 && dot(abs(hit.normal), vec3(1.0)) == 1.0;
    if (is_on_face && !is_clear(surface.type)) surface.occlusion = corner_occlusion(hit, position);
#endif
#if HAS_VOXELS && HAS_HEIGHTS
    // Far voxels turn to face as the height field does, which takes over from them.
    float smoothness = frame.voxel_reach > 0.0 ? smoothstep(0.08, 0.7, hit.t / frame.voxel_reach) : 0.0;
    if (hit.kind == HIT_VOXEL && smoothness > 0.0 && !is_clear(surface.type) && frame.first_height_layer < HEIGHT_LEVELS) {
        int layer = layer_at(position, 1.02 + 0.3 * blend);
        vec3 smooth_normal = ground_normal(position, layer, ground_detail(position, layer), 0.0);
        surface.normal = normalize(mix(surface.normal, smooth_normal, 0.8 * smoothness) + vec3(0.0, 1e-3, 0.0));
        surface.occlusion = mix(surface.occlusion, 1.0, smoothness);
    }
#endif
    imageStore(target, pixel, pack_surface(surface, lists_of(hit, surface, position, blend)));
}
