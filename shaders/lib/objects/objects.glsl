// The instances of a scene's objects, and rays in their space. `src/render/resources/objects/instances.rs`
// describes their texels in `object_data`.
//
// An instance's "own" space is its object space. "Local" space is the world's, relative to the camera's
// voxel. A "field" is a signed distance field.
#include "lib/hit.glsl"

CONSTANTS(ObjectTable, objects);
UINT_TEXELS_2D(rgba32ui) object_data;

// One placed copy of a shape. In its own space, it lies in the box from 0 to `size`.
struct Instance {
    mat3x4 to_own;
    vec3 size;
    uint kind;        // an OBJECT_*
    uint material;    // 0 where each voxel has its own
    uint address;     // of its shape in `object_data`
    uint operations;  // the length of its field's program
    float cell;       // the side of a voxelised field's voxels, in the field's units
    float opacity;
};

// A ray in an instance's own space, clipped to its box. The direction is not normalised, so that distances
// along the ray stay those of local space.
struct OwnRay {
    vec3 origin;
    vec3 direction;
    vec3 inverse;
    float t;
    float t_end;
    vec3 normal;  // of what it met at `t`; zero where it started there
    int steps;
};

uvec4 object_texel(uint address) {
    return load_texel(object_data, ivec2(address % OBJECT_ROW, address / OBJECT_ROW));
}

vec4 object_floats(uint address) {
    return uintBitsToFloat(object_texel(address));
}

mat3x4 object_matrix(uint address) {
    return mat3x4(object_floats(address), object_floats(address + 1u), object_floats(address + 2u));
}

uint instance_address(uint index) {
    return objects.first_instance + INSTANCE_TEXELS * index;
}

Instance instance_at(uint index) {
    uint address = instance_address(index);
    uvec4 box = object_texel(address + 3u), shape = object_texel(address + 4u);
    return Instance(object_matrix(address), uintBitsToFloat(box.xyz), box.w & 0xffffu, box.w >> 16,
                    shape.x, shape.y, uintBitsToFloat(shape.z), uintBitsToFloat(shape.w));
}

// The offset from a point of an instance to where that point was in the last frame.
vec3 instance_motion(uint index, vec3 position) {
    return vec4(position, 1.0) * object_matrix(instance_address(index) + 5u);
}

vec3 own_position(Instance instance, vec3 position) {
    return vec4(position, 1.0) * instance.to_own;
}

// Normals transform by the inverse transpose. `to_own` holds rows, so as a mat3 it is transposed already.
vec3 own_normal(Instance instance, vec3 normal) {
    return normalize(inverse(mat3(instance.to_own)) * normal);
}

vec3 local_normal(Instance instance, vec3 normal) {
    return normalize(mat3(instance.to_own) * normal);
}

// About how many of an instance's own units a metre is.
float own_units(Instance instance) {
    return pow(abs(determinant(mat3(instance.to_own))), 1.0 / 3.0);
}

float greatest_of(vec3 values) {
    return max(max(values.x, values.y), values.z);
}

float least_of(vec3 values) {
    return min(min(values.x, values.y), values.z);
}

vec3 safe_inverse(vec3 direction) {
    return 1.0 / mix(direction, vec3(1e-20), lessThan(abs(direction), vec3(1e-20)));
}

// Selects the first axis on which `values` equals `value`, or else Z.
bvec3 axis_of(vec3 values, float value) {
    return bvec3(values.x == value, values.x != value && values.y == value, values.x != value && values.y != value);
}

// Transforms a ray into the instance's own space, and clips it to the box by the slab test (Kay and Kajiya,
// "Ray Tracing Complex Scenes", 1986). False if it misses the box.
bool enter_instance(Instance instance, vec3 origin, vec3 direction, float t_max, out OwnRay ray) {
    ray.origin = own_position(instance, origin);
    ray.direction = direction * mat3(instance.to_own);
    ray.inverse = safe_inverse(ray.direction);
    vec3 to_low = -ray.origin * ray.inverse, to_high = (instance.size - ray.origin) * ray.inverse;
    vec3 near = min(to_low, to_high);
    float enter = greatest_of(near);
    ray.t = max(enter, 0.0);
    ray.t_end = min(least_of(max(to_low, to_high)), t_max);
    ray.normal = (enter > 0.0) ? -sign(ray.inverse) * vec3(axis_of(near, enter)) : vec3(0.0);
    ray.steps = 0;
    return ray.t < ray.t_end;
}

// The unit cell of the instance's box that the ray is in.
ivec3 ray_cell(Instance instance, OwnRay ray) {
    return ivec3(clamp(ray.origin + ray.t * ray.direction, vec3(0.0), instance.size - 0.5));
}

// Steps the ray out of the empty cells from `low` to `high`, inclusive, and updates `cell`. False once the
// ray has ended or left the instance.
bool leave_cells(Instance instance, inout OwnRay ray, inout ivec3 cell, ivec3 low, ivec3 high) {
    bvec3 rises = greaterThan(ray.inverse, vec3(0.0));
    vec3 crossings = (vec3(mix(low, high + 1, rises)) - ray.origin) * ray.inverse;
    bvec3 axis = axis_of(crossings, least_of(crossings));
    ray.t = max(ray.t, least_of(crossings));
    ray.normal = -sign(ray.inverse) * vec3(axis);
    // The clamp keeps rounding from ever moving the cell backwards.
    ivec3 inside = clamp(ray_cell(instance, ray), mix(low, cell, rises), mix(cell, high, rises));
    cell = mix(inside, mix(low - 1, high + 1, rises), axis);
    ray.steps++;
    return ray.t < ray.t_end && all(lessThan(uvec3(cell), uvec3(instance.size)));
}
