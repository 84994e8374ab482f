#version 450
// Fills one cascade of the radiance pyramid: filtered from the finer one where that reaches, and
// elsewhere by lighting the face that a short ray finds in each cell.
#include "lib/lamps.glsl"
#include "lib/radiance.glsl"
#include "lib/sky.glsl"

layout(rgba16f) uniform image3D radiance_out;

int cascade = unspecialised(pyramid.filling);

// The 2³ finer cells as seen from the side that `normal` points to: front over back, then the mean.
vec4 filtered(ivec3 first, int face, ivec3 normal) {
    first += cascade_texel(cascade - 1, face) + max(normal, 0);
    vec4 sum = vec4(0.0);
    for (int column = 0; column < 4; column++) {
        ivec3 texel = first + abs(normal.yzx) * (column & 1) + abs(normal.zxy) * (column >> 1);
        vec4 front = imageLoad(radiance_out, texel);
        sum += front + (1.0 - front.a) * imageLoad(radiance_out, texel - normal);
    }
    return sum / 4.0;
}

vec4 lit_face(ivec3 voxel, vec3 normal) {
    // From just outside the cell to just short of its far side, off its middle to run inside voxels.
    float side = float(1 << cascade);
    vec3 start = vec3(voxel) + 0.5 * side + (0.5 * side + 0.02) * normal + 0.25 * (1.0 - abs(normal));
    Medium medium = NO_MEDIUM;
    Hit hit = trace_voxels(start, -normal, 0.0, side, THROUGH_NOTHING, medium);
    if (hit.kind == HIT_NONE || hit.t == 0.0) return vec4(0.0);

    Material material = material_at(hit.material);
    Surface surface = Surface(material.colour, normal, vec3(0.0), 1.0, 0.0, 1.0, TYPE_OPAQUE);
    vec3 origin = above_surface(start - hit.t * normal, hit);
    vec2 random = unit_pair(hash(uvec3(voxel + frame.anchor)));
    vec3 light = vec3(0.0);
    if (dot(normal, frame.light_direction) > 0.0) {
        light = daylight.direct * dot(normal, frame.light_direction) * sun_visibility(origin, hit.level, random);
    }
    vec3 skyward = cosine_direction(normal, random);
    medium = NO_MEDIUM;
    Hit blocker = trace_voxels(origin, skyward, 0.0, 256.0, THROUGH_CLEAR, medium);
    light += surroundings(skyward) * ray_transmittance(blocker, medium);

    // Cones find small bright things too seldom to show them without blotches.
    float emission = is_among_lights(origin) ? 0.0 : min(material.emission, 0.5);
    vec3 radiance = material.colour * (light + emission);
#if LAMPS
    radiance += lamp_light(surface, origin, normal, lights_around(origin), random, 1);
#endif
    return vec4(min(radiance, 16.0) * RADIANCE_SCALE, 1.0);
}

void main() {
    ivec3 cell = ivec3(this_pixel(), gl_WorkGroupID.z % CASCADE_SIDE).xzy;
    int face = int(gl_WorkGroupID.z / CASCADE_SIDE);
    ivec3 voxel = cascade_corner(cascade) + (cell << cascade);
    vec3 normal = face_normal(face);

    ivec3 finer = voxel - cascade_corner(cascade - 1) >> max(cascade - 1, 0);
    bool has_finer = cascade > 0 && finer == clamp(finer, 0, CASCADE_SIDE - 2);
    vec4 value = has_finer ? filtered(finer, face, ivec3(normal)) : lit_face(voxel, normal);
    imageStore(radiance_out, cascade_texel(cascade, face) + cell, value);
}
