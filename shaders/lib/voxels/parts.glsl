// Voxels that are made of parts: boxes and flat sheets with a texture on each face.
// `src/render/resources/parts.rs` describes the texels. Lengths count in voxels.
//
// A hit on a part notes it in `Hit.instance`, as face | part << 3 | the voxel's parity on each axis << 9 |
// IS_ON_PART | IS_ON_OPAQUE_PART. The parity tells the voxel from its neighbour where the hit is on their border.
#include "lib/hit.glsl"
#include "lib/materials.glsl"
#include "lib/voxels/faces.glsl"
#include "lib/voxels/medium.glsl"

UINT_TEXELS_2D(rgba32ui) material_parts;

const uint IS_ON_PART = 1u << 12, IS_ON_OPAQUE_PART = 1u << 13;
const uint PART_IS_SLANTED = 1u << 6, PART_IS_SOFT = 1u << 7, PART_IS_DARK = 1u << 8, PART_IS_OPAQUE = 1u << 9;

struct Part {
    uint number;
    vec3 low;
    vec3 high;
    uint flags;
};

uvec4 part_texel(uint number, int texel) {
    return load_texel(material_parts, ivec2(int(number % ROW_PARTS) * PART_TEXELS + texel, number / ROW_PARTS));
}

// The low half of each word. The high half is the same of `words >> 16`.
vec3 fixed_lengths(uvec3 words) {
    return vec3(ivec3(words & 0xffffu)) * (1.0 / 4096.0) - 4.0;
}

Part part_at(uint number) {
    uvec4 head = part_texel(number, 0);
    return Part(number, fixed_lengths(head.xyz), fixed_lengths(head.xyz >> 16), head.w);
}

// A row vector times this is in a slanted part's own space.
mat3x4 part_space(Part part) {
    return mat3x4(uintBitsToFloat(part_texel(part.number, 1)), uintBitsToFloat(part_texel(part.number, 2)),
                  uintBitsToFloat(part_texel(part.number, 3)));
}

// The texture's coordinates at a point of a face, which is given in the part's own space. `place` is the same
// point in local space.
vec2 part_uv(Material material, Part part, int face, uvec4 look, vec3 point, vec3 place) {
    vec3 within = clamp((point - part.low) / max(part.high - part.low, 1e-6), 1e-4, 1.0 - 1e-4);
    vec2 along = (face < 2) ? within.yz : ((face < 4) ? within.xz : within.xy);
    vec2 first = fixed_lengths(uvec3(look.z, look.z >> 16, 0u)).xy, last = fixed_lengths(uvec3(look.w, look.w >> 16, 0u)).xy;
    vec2 uv = mix(first, last, ((look.y >> 24) != 0u) ? along.yx : along);
    // A plant is rooted at the bottom of its voxel, so it sways more towards the top.
    uv.x += ((part.flags & PART_IS_SOFT) != 0u) ? wind_sway(material, place) * within.y : 0.0;
    return uv;
}

// Advances a `hit` on the side of a voxel to the first of its parts that the ray meets before `t_exit`. False
// if it meets none. A face is seen only from outside. With `passes_glass` it stops only at the parts that are marked
// as opaque, and each of the others tints the `medium`.
bool hit_parts(Material material, ivec3 voxel, vec3 origin, vec3 direction, float t_exit, bool passes_glass,
               inout Medium medium, inout Hit hit) {
    uvec2 list = material_texel(material.id, 2).xy;
    vec3 entry = origin + hit.t * direction, start = entry - vec3(voxel);
    float t_entry = hit.t, nearest = t_exit - t_entry + 1e-4;
    bool is_hit = false;
    for (uint index = 0u; index < list.y; index++) {
        Part part = part_at(list.x + index);
        vec3 from = start, way = direction;
        mat3x4 space = mat3x4(1.0);
        bool is_slanted = (part.flags & PART_IS_SLANTED) != 0u;
        if (is_slanted) {
            space = part_space(part);
            from = vec4(start, 1.0) * space;
            way = vec4(direction, 0.0) * space;
        }
        vec3 inverse = 1.0 / mix(way, vec3(1e-9), lessThan(abs(way), vec3(1e-9)));
        vec3 to_low = (part.low - from) * inverse, to_high = (part.high - from) * inverse;
        vec3 near = min(to_low, to_high), far = max(to_low, to_high);
        float enter = max(max(near.x, near.y), near.z), leave = min(min(far.x, far.y), far.z);
        bvec3 is_axis = bvec3(enter == near.x && enter != near.y, enter == near.y, enter != near.x && enter != near.y);
        int face = (is_axis.x ? 0 : (is_axis.y ? 2 : 4)) + int(dot(vec3(is_axis), inverse) < 0.0);
        // Rounding may put a ray that has come from outside the voxel just within a part that touches its side.
        if (t_entry > 0.0 && (!is_slanted || enter > -1e-3)) enter = max(enter, 0.0);
        // A soft part's normal does not lift rays off it, so they must not meet it again as they start.
        bool is_soft = (part.flags & PART_IS_SOFT) != 0u;
        bool meets = enter <= leave && enter >= 0.0 && enter < nearest && (part.flags & (1u << face)) != 0u
                  && !(is_soft && (t_entry + enter) < 0.02);
        if (meets && (part.flags & (0x10000u << face)) != 0u) {
            uvec4 look = part_texel(part.number, 4 + face);
            meets = !is_hole(part_uv(material, part, face, look, from + enter * way, entry + enter * direction),
                             current_layer(look.x));
        }
        if (meets && passes_glass && (part.flags & PART_IS_OPAQUE) == 0u) {
            medium.tint *= mix(vec3(1.0), material.colour, 0.4);
        } else if (meets) {
            is_hit = true;
            nearest = enter;
            hit.normal = is_soft ? vec3(0.0, 1.0, 0.0) : (space * (-sign(inverse) * vec3(is_axis))).xyz;
            hit.instance = uint(face) | (index << 3) | (((part.flags & PART_IS_OPAQUE) != 0u) ? IS_ON_OPAQUE_PART : 0u);
        }
    }
    uvec3 parity = uvec3(voxel & 1) << uvec3(9, 10, 11);
    if (is_hit) {
        hit.t += nearest;
        hit.instance |= parity.x | parity.y | parity.z | IS_ON_PART;
    }
    return is_hit;
}

// The linear colour at a hit on a material that has parts, and in A the share of its glow that is there.
vec4 part_colour(Material material, Hit hit, vec3 position, float footprint) {
    vec3 inside = position - 0.01 * hit.normal, voxel = floor(inside);
    // A whole cube is hit as any other is, and then its normal says which face.
    int face = nearest_face(hit.normal);
    uint index = 0u;
    if (material.shape == SHAPE_PARTS && (hit.instance & IS_ON_PART) != 0u) {
        vec3 is_off = vec3((ivec3(voxel) ^ (ivec3(hit.instance) >> ivec3(9, 10, 11))) & 1);
        voxel += is_off * (2.0 * step(0.5, inside - voxel) - 1.0);
        face = int(hit.instance & 7u);
        index = (hit.instance >> 3) & 63u;
    }
    Part part = part_at(material_texel(material.id, 2).x + index);
    uvec4 look = part_texel(part.number, 4 + face);
    vec3 point = position - voxel, root = unpackUnorm4x8(look.y).rgb;
    if ((part.flags & PART_IS_SLANTED) != 0u) point = vec4(point, 1.0) * part_space(part);
    material.colour = root * root;
    vec3 colour = (TEXTURES != 0)
                ? texture_colour(material, current_layer(look.x), part_uv(material, part, face, look, point, position), footprint)
                : material.colour;
    return vec4(colour, float((part.flags & PART_IS_DARK) == 0u));
}
