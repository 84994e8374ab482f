// Lets the user's shader change a surface.
#include "lib/materials.glsl"
#include "lib/objects/sdf.glsl"
#include "lib/surface.glsl"
#include "lib/objects/user.glsl"

// World positions are wrapped by whole multiples of this, so that they stay precise as floats.
const int USER_PERIOD = 65536;

SurfacePoint surface_point(Hit hit, vec3 position, float footprint) {
    vec3 in_world = position + vec3(((frame.anchor + USER_PERIOD / 2) & (USER_PERIOD - 1)) - USER_PERIOD / 2);
    SurfacePoint point = SurfacePoint(
        in_world, hit.normal, fract(face_uv(position * VOXELS_PER_METRE, hit.normal)), hit.material, frame.time,
        voxel_at(position - 0.01 * VOXEL_METRES * hit.normal) + anchor_voxel(),
        normalize(frame.lens.origin - position + 1e-6), footprint, false, in_world);
#if HAS_OBJECTS
    if (hit.kind == HIT_OBJECT) {
        Instance instance = instance_at(hit.instance);
        vec3 own = own_position(instance, position);
        point.is_object = true;
        point.uv = fract(face_uv(own, own_normal(instance, hit.normal)));
        // Every shape has the corner of its box in the texel before its data.
        point.object_position = own * instance.cell + object_floats(instance.address - 1u).xyz;
    }
#endif
    return point;
}

// Replaces NaN and clamps. A single NaN from the user's code would spread through the frame's history and
// bloom.
vec3 sanitised(vec3 value, float low, float high) {
    return clamp(mix(value, vec3(0.0), isnan(value)), low, high);
}

void apply_user_surface(inout Surface surface, Hit hit, vec3 position, float footprint) {
    SurfaceLook look = SurfaceLook(surface.albedo, surface.normal, surface.emission,
                                   surface.roughness, surface.metalness);
    user_surface(surface_point(hit, position, footprint), look);
    vec3 normal = sanitised(look.normal, -1e9, 1e9);
    vec3 finish = sanitised(vec3(look.roughness, look.metalness, 0.0), 0.0, 1.0);
    surface.albedo = sanitised(look.albedo, 0.0, 1.0);
    surface.emission = sanitised(look.emission, 0.0, 1000.0);
    surface.roughness = finish.x;
    surface.metalness = finish.y;
    if (dot(normal, normal) > 1e-12) surface.normal = normalize(normal);
}
