// The part of its cell that a voxel is drawn in, and the holes of cut-outs.
#include "lib/materials.glsl"

// Beyond this, the holes in a cube of leaves are smaller than a pixel, and rays stop at it.
const float CUT_OUT_DISTANCE = 72.0;

bool is_hole(Material material, vec3 position, vec3 normal) {
    return material.type == TYPE_CUT_OUT
        && material_colour(material, material_uv(material, position, normal), normal, 0.0).a == 0.0;
}

// Two upright sheets on the cell's diagonals. They are lit as the ground is, whichever way they face.
bool hit_cross(Material material, vec3 voxel, vec3 origin, vec3 direction, inout float t, inout vec3 normal) {
    vec3 start = origin + t * direction - voxel;
    vec2 speeds = vec2(direction.x - direction.z, direction.x + direction.z);
    speeds = mix(speeds, vec2(1e-9), lessThan(abs(speeds), vec2(1e-9)));
    vec2 to_sheets = vec2(start.z - start.x, 1.0 - start.x - start.z) / speeds;
    to_sheets = vec2(min(to_sheets.x, to_sheets.y), max(to_sheets.x, to_sheets.y));
    for (int sheet = 0; sheet < 2; sheet++) {
        float ahead = sheet == 0 ? to_sheets.x : to_sheets.y;
        vec3 point = start + ahead * direction;
        // A ray that leaves a sheet must not meet it again.
        bool is_inside = ahead >= 0.0 && t + ahead > 0.02 && point == clamp(point, 0.0, 0.999);
        if (is_inside && !is_hole(material, voxel + point, vec3(0.0, 1.0, 0.0))) {
            t += ahead;
            normal = vec3(0.0, 1.0, 0.0);
            return true;
        }
    }
    return false;
}

bool hit_inner_box(vec3 low, vec3 high, vec3 origin, vec3 direction, inout float t, inout vec3 normal) {
    vec3 start = origin + t * direction;
    vec3 inverse = 1.0 / mix(direction, vec3(1e-9), lessThan(abs(direction), vec3(1e-9)));
    vec3 to_low = (low - start) * inverse, to_high = (high - start) * inverse;
    vec3 near = min(to_low, to_high), far = max(to_low, to_high);
    float enter = max(max(near.x, near.y), near.z);
    if (max(enter, 0.0) >= min(min(far.x, far.y), far.z)) return false;
    // Otherwise the box reaches the face by which the ray came in.
    if (enter > 0.0) {
        t += enter;
        normal = -sign(inverse) * (enter == near.y ? vec3(0, 1, 0) : enter == near.x ? vec3(1, 0, 0) : vec3(0, 0, 1));
    }
    return true;
}

// Takes a ray that entered the full-detail `voxel` at `t` through the face `normal` on to what is
// drawn there. False where it passes through.
bool hit_shape(Material material, vec3 voxel, vec3 origin, vec3 direction, inout float t, inout vec3 normal) {
    uint shape = material.shape;
    if (shape == SHAPE_CROSS) return hit_cross(material, voxel, origin, direction, t, normal);

    if (shape == SHAPE_POST || shape == SHAPE_SLAB || shape == SHAPE_SHEET) {
        float inset = shape == SHAPE_POST ? 0.375 : 0.0;
        float height = shape == SHAPE_SLAB ? 0.5 : shape == SHAPE_SHEET ? 0.0625 : 1.0;
        vec3 low = voxel + vec3(inset, 0.0, inset), high = voxel + vec3(1.0 - inset, height, 1.0 - inset);
        if (!hit_inner_box(low, high, origin, direction, t, normal)) return false;
    } else if (dot(voxel, voxel) > CUT_OUT_DISTANCE * CUT_OUT_DISTANCE) {
        return true;
    }
    return !is_hole(material, origin + t * direction, normal);
}
