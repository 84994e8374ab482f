// The material table and its textures. `src/render/resources/materials.rs` describes the texels.
#include "lib/frame.glsl"

UINT_TEXELS_2D(rgba32ui) material_table;
// A layer holds the full-size texture, with its mips side by side below it, each starting at the column
// that is its own size.
FLOAT_TEXELS_ARRAY(rgba8) material_textures;

// Beyond this many voxels the holes in a cube of leaves are smaller than a pixel, so rays treat it as opaque.
const float CUT_OUT_DISTANCE = 72.0;

struct Material {
    uint id;
    vec3 colour;
    uint type;
    uint shape;
    float roughness;
    float metalness;
    float emission;
    float sway;
    bool is_textured;
    bool is_slender;   // it leaves most of its cell free
    bool has_parts;    // it is shaded by those, even if its shape is a cube
    bool holds_water;
    vec2 flow;  // in metres a second
};

uvec4 material_texel(uint id, int part) {
    return load_texel(material_table, ivec2(int(id & 255u) * 3 + part, id >> 8));
}

// In a fine world, the bits of a coarse voxel from VEIL_SHIFT up say how often its opacity is halved. Such a
// "veil" stands for something thin, and lets the other rays through.
bool is_veil(uint voxel) {
    return METRE_LOD > 0 && (voxel >> VEIL_SHIFT) != 0u;
}

Material material_at(uint voxel) {
    uint id = (METRE_LOD > 0) ? voxel & ((1u << VEIL_SHIFT) - 1u) : voxel;
    uvec4 texel = material_texel(id, 0);
    vec2 red_green = unpackHalf2x16(texel.x), blue_emission = unpackHalf2x16(texel.y);
    vec4 finish = unpackUnorm4x8(texel.z);
    return Material(id, vec3(red_green, blue_emission.x), texel.w & 15u, (texel.w >> 4) & 15u,
                    finish.x, finish.y, blue_emission.y, finish.z, (texel.w & 256u) != 0u,
                    (texel.w & 512u) != 0u, HAS_PARTS != 0 && (texel.w & 1024u) != 0u, HAS_PARTS != 0 && (texel.w & 2048u) != 0u,
                    vec2(ivec2(texel.w << 8, texel.w) >> 24) / 16.0);
}

// "Clear" materials are the transparent ones, which rays can go on through.
bool is_clear(uint type) {
    return type == TYPE_GLASS || type == TYPE_WATER;
}

// Whether rays can pass through the texture of a full-detail voxel.
bool has_holes(Material material, vec3 voxel) {
    bool is_near = dot(voxel, voxel) < (CUT_OUT_DISTANCE * CUT_OUT_DISTANCE);
    return material.type == TYPE_CUT_OUT && material.is_textured && (material.shape != SHAPE_CUBE || is_near);
}

// Texture coordinates on a face, upright and unmirrored as seen from outside.
vec2 face_uv(vec3 position, vec3 normal) {
    vec3 size = abs(normal);
    if (size.y >= max(size.x, size.z)) return position.xz;
    return vec2((size.x > size.z) ? -sign(normal.x) * position.z : sign(normal.z) * position.x, -position.y);
}

// How far the wind has pushed foliage at `position`. Both count in voxels. The wave is two parabolas, a cheap stand-in
// for a sine.
float wind_sway(Material material, vec3 position) {
    vec2 place = wrapped_xz(position * VOXEL_METRES, 1024);
    float phase = 2.0 * fract(frame.time * 0.25 + (place.x + place.y) / 16.0) - 1.0;
    return 0.48 * material.sway * phase * (1.0 - abs(phase));
}

// The coordinates of a material's texture at a point of a voxel. `position` counts in voxels.
vec2 material_uv(Material material, vec3 position, vec3 normal) {
    bool is_plant = material.shape == SHAPE_CROSS;
    vec2 uv = is_plant ? vec2(position.x, -position.y) : face_uv(position, normal);
    // A plant is rooted at the bottom of its voxel, so it sways more towards the top.
    uv.x += wind_sway(material, position) * (is_plant ? fract(position.y) : 0.6);
    return uv;
}

// The layer of the texture array that a texture shows now. Its word is
// first layer | frames of animation << 12 | frames in 16 seconds << 20.
int current_layer(uint word) {
    // A face that is not there has the word 0.
    float frames = max(float((word >> 12) & 255u), 1.0);
    return int(word & 4095u) + int(min(mod(frame.time * float(word >> 20) / 16.0, frames), frames - 1.0));
}

// The same for a face of a material, which has one texture each for its top, its sides and its bottom.
int texture_layer(Material material, vec3 normal) {
    uvec4 faces = material_texel(material.id, 1);
    return current_layer((material.shape == SHAPE_CROSS || abs(normal.y) < 0.7)
                         ? faces.y
                         : ((normal.y > 0.0) ? faces.x : faces.z));
}

vec4 texture_texel(vec2 uv, int layer, int mip) {
    int side = frame.texture_side >> mip;
    ivec2 corner = (mip == 0) ? ivec2(0) : ivec2(side, frame.texture_side);
    return load_texel(material_textures, ivec3(corner + (ivec2(floor(uv * float(side))) & (side - 1)), layer));
}

bool is_hole(vec2 uv, int layer) {
    return texture_texel(uv, layer, 0).a < 0.25;
}

// The linear colour of a texture on a material. `footprint` is a pixel's width in voxels.
vec3 texture_colour(Material material, int layer, vec2 uv, float footprint) {
    int mip = clamp(findMSB(int(min(footprint, 2.0) * float(frame.texture_side))), 0, findMSB(frame.texture_side));
    vec4 texel = texture_texel(uv, layer, mip);
    // A texel with full alpha is a pattern that scales the material's colour. Any other has a colour of its
    // own, which is tinted. Texels and tints are stored as square roots.
    vec3 tint = unpackUnorm4x8(material_texel(material.id, 1).w).rgb;
    return texel.rgb * texel.rgb * ((texel.a > 0.9) ? material.colour / PATTERN_MEAN : tint * tint);
}

vec3 material_colour(Material material, vec2 uv, vec3 normal, float footprint) {
    return texture_colour(material, texture_layer(material, normal), uv, footprint);
}
