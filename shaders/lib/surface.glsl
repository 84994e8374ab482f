// What a surface is like at one point, and how the `surfaces` image holds it.
#include "lib/hit.glsl"

struct Surface {
    vec3 albedo;     // linear
    vec3 normal;     // for shading
    vec3 emission;
    float roughness;
    float metalness;
    float occlusion;  // the share of ambient light that neighbouring voxels leave
    uint type;        // a TYPE_*
};

uniform usampler2D surfaces;

// X: the albedo's square root, and occlusion. Y: the normal. Z: roughness, metalness, type, and a
// bit for each tile list that the pixel belongs in.
// W: the emission's square root over its greatest part, and the logarithm of that part.
uvec4 pack_surface(Surface surface, uint lists) {
    float scale = ceil(8.0 * log2(max(max(surface.emission.r, surface.emission.g), max(surface.emission.b, 1e-4))));
    return uvec4(packUnorm4x8(vec4(sqrt(surface.albedo), surface.occlusion)), pack_normal(surface.normal),
                 packUnorm4x8(vec4(surface.roughness, surface.metalness, 0.0, 0.0)) | surface.type << 16 | lists << 24,
                 packUnorm4x8(vec4(sqrt(surface.emission * exp2(-scale / 8.0)), (scale + 128.0) / 255.0)));
}

Surface pixel_surface(ivec2 pixel) {
    uvec4 texel = texelFetch(surfaces, pixel, 0);
    vec4 albedo = unpackUnorm4x8(texel.x), finish = unpackUnorm4x8(texel.z), glow = unpackUnorm4x8(texel.w);
    vec3 emission = glow.rgb * glow.rgb * exp2((glow.a * 255.0 - 128.0) / 8.0);
    return Surface(albedo.rgb * albedo.rgb, unpack_normal(texel.y), emission, finish.x, finish.y, albedo.a, texel.z >> 16 & 255u);
}

uint pixel_lists(ivec2 pixel) {
    return texelFetch(surfaces, pixel, 0).z >> 24;
}

// Whether a pixel of a listed tile is one of those that it is listed for.
bool is_in_list(ivec2 pixel, int list) {
    return !is_outside(pixel, frame.size) && (pixel_lists(min(pixel, frame.size - 1)) >> list & 1u) != 0u;
}
