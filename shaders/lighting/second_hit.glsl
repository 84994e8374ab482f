// The "second" rays, which go on from a pixel's surface through glass or as a reflection, and the packing of
// their hits. One pass traces each kind, and `lighting/second_hit.comp` then shades the hits.
#include "lib/light/brdf.glsl"
#include "lib/primary_hits.glsl"
#include "lib/random.glsl"

struct SecondRay {
    vec3 origin;
    vec3 direction;
};

// A flat pane undoes its refraction as the ray leaves it, so these rays go straight on.
SecondRay ray_through_glass(ivec2 pixel, Hit hit) {
    vec3 direction = pixel_direction(pixel), position = frame.lens.origin + hit.t * direction;
    return SecondRay((hit.t == 0.0) ? position : below_surface(position, hit), direction);
}

SecondRay ray_off_mirror(ivec2 pixel, Hit hit, Surface surface) {
    vec3 direction = pixel_direction(pixel);
    // Distant water is made rough to widen the sun's highlight. With one ray per frame, that much spread
    // would show as noise, so reflections in water use only part of it.
    float spread = surface.roughness * surface.roughness * ((surface.type == TYPE_WATER) ? 0.35 : 1.0);
    vec3 facet = normalize(surface.normal + spread * sphere_direction(random_pair(pixel, 4u)));
    return SecondRay(ray_origin(hit, direction), reflection_direction(direction, facet, hit.normal));
}

// X: the bits of the distance. Y: material | instance << 16.
// Z: the normal or, for a miss, the direction in which to look up the sky.
// W: the square root of the share of the hit's light that gets back, a byte a channel
//    | lod << 24 | kind << 28.
uvec4 pack_second_hit(Hit hit, vec3 skyward, vec3 share) {
    return uvec4(floatBitsToUint(hit.t), hit.material | (hit.instance << 16),
                 pack_normal((hit.kind == HIT_NONE) ? skyward : hit.normal, EXACT_NORMAL_BITS),
                 packUnorm4x8(vec4(sqrt(share), 0.0)) | (uint(hit.lod) << 24) | (uint(hit.kind) << 28));
}

Hit unpack_second_hit(uvec4 texel) {
    return Hit(int(texel.w >> 28), uintBitsToFloat(texel.x), unpack_normal(texel.z, EXACT_NORMAL_BITS),
               texel.y & 0xffffu, int((texel.w >> 24) & 15u), 0, texel.y >> 16);
}

vec3 second_hit_share(uvec4 texel) {
    vec3 root = unpackUnorm4x8(texel.w).rgb;
    return root * root;
}
