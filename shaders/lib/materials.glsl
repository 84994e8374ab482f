// The material table and its textures. `src/render/materials.rs` describes the texels.
#include "lib/frame.glsl"

uniform usampler2D material_table;
uniform sampler2DArray material_textures;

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
};

uvec4 material_texel(uint id, int part) {
    return texelFetch(material_table, ivec2(int(id & 255u) * 2 + part, id >> 8), 0);
}

Material material_at(uint id) {
    uvec4 texel = material_texel(id, 0);
    vec2 red_green = unpackHalf2x16(texel.x), blue_emission = unpackHalf2x16(texel.y);
    vec4 finish = unpackUnorm4x8(texel.z);
    return Material(id, vec3(red_green, blue_emission.x), texel.w & 15u, texel.w >> 4 & 15u,
                    finish.x, finish.y, blue_emission.y, finish.z, (texel.w & 256u) != 0u);
}

bool is_clear(uint type) {
    return type == TYPE_GLASS || type == TYPE_WATER;
}

// Texture coordinates on a face, upright and unmirrored as seen from outside.
vec2 face_uv(vec3 position, vec3 normal) {
    vec3 size = abs(normal);
    if (size.y >= max(size.x, size.z)) return position.xz;
    return vec2(size.x > size.z ? -sign(normal.x) * position.z : sign(normal.z) * position.x, -position.y);
}

// How far the wind has pushed foliage at `position`, in voxels.
float wind_sway(Material material, vec3 position) {
    vec2 place = wrapped_xz(position, 1024);
    float phase = fract(frame.time * 0.25 + (place.x + place.y) / 16.0);
    return 0.12 * material.sway * sin(2.0 * PI * phase - PI);
}

// The coordinates of a material's texture at a point of a voxel.
vec2 material_uv(Material material, vec3 position, vec3 normal) {
    bool is_plant = material.shape == SHAPE_CROSS;
    vec2 uv = is_plant ? vec2(position.x, -position.y) : face_uv(position, normal);
    // A plant is rooted, so it bends.
    if (material.sway > 0.0) uv.x += wind_sway(material, position) * (is_plant ? fract(position.y) : 0.6);
    return uv;
}

// The linear colour of a material, with 0 in A at a hole. `footprint` is a pixel's width in voxels.
vec4 material_colour(Material material, vec2 uv, vec3 normal, float footprint) {
    if (!material.is_textured) return vec4(material.colour, 1.0);

    uvec4 faces = material_texel(material.id, 1);
    uint face = material.shape == SHAPE_CROSS || abs(normal.y) < 0.7 ? faces.y : normal.y > 0.0 ? faces.x : faces.z;
    uint frames = face >> 12 & 255u;
    uint layer = face & 4095u;
    if (frames > 1u) layer += uint(frame.time * float(face >> 20) / 16.0) % frames;

    int mip = clamp(int(log2(max(footprint * float(frame.texture_side), 1.0))), 0, findMSB(frame.texture_side));
    int side = frame.texture_side >> mip;
    vec4 texel = texelFetch(material_textures, ivec3(ivec2(floor(uv * float(side))) & side - 1, layer), mip);
    // A texel either varies the material's colour or has its own. Both are stored as square roots.
    vec3 tint = unpackUnorm4x8(faces.w).rgb;
    vec3 scale = texel.a > 0.9 ? material.colour / PATTERN_MEAN : tint * tint;
    return vec4(min(texel.rgb * texel.rgb * scale, 1.0), step(0.25, texel.a));
}
