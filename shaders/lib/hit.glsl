// Where a ray meets the scene, and how the `hits` image holds it.
#include "lib/frame.glsl"

const int HIT_NONE = 0;
const int HIT_VOXEL = 1;
const int HIT_HEIGHTS = 2;
const int HIT_OBJECT = 3;

struct Hit {
    int kind;
    float t;        // for HIT_NONE, how far the ray is known to be clear
    vec3 normal;    // of the geometry
    uint material;  // 0 for the ground of the height field, which has a colour map
    int level;      // voxels or height samples are 2^level apart
    int steps;
};

uniform usampler2D hits;

Hit no_hit(float clear_to) {
    return Hit(HIT_NONE, clear_to, vec3(0.0, 1.0, 0.0), 0u, 0, 0);
}

// An octahedron, unfolded. The six axes come back exactly.
uint pack_normal(vec3 normal) {
    vec3 n = normal / (abs(normal.x) + abs(normal.y) + abs(normal.z));
    vec2 signs = mix(vec2(1.0), vec2(-1.0), lessThan(n.xz, vec2(0.0)));
    return packSnorm2x16(n.y >= 0.0 ? n.xz : (1.0 - abs(n.zx)) * signs);
}

vec3 unpack_normal(uint bits) {
    vec2 flat_xz = unpackSnorm2x16(bits);
    float y = 1.0 - abs(flat_xz.x) - abs(flat_xz.y);
    vec2 xz = flat_xz - max(-y, 0.0) * sign(flat_xz);
    return normalize(vec3(xz.x, y, xz.y));
}

// X: the distance. Y: material | kind << 16 | level << 20. Z: the normal. W: the steps | an object's instance << 16.
uvec4 pack_hit(Hit hit) {
    return uvec4(floatBitsToUint(hit.t), hit.material | hit.kind << 16 | hit.level << 20, pack_normal(hit.normal), hit.steps);
}

Hit unpack_hit(uvec4 texel) {
    return Hit(int(texel.y >> 16 & 15u), uintBitsToFloat(texel.x), unpack_normal(texel.z),
               texel.y & 0xffffu, int(texel.y >> 20 & 15u), int(texel.w));
}

Hit pixel_hit(ivec2 pixel) {
    return unpack_hit(texelFetch(hits, pixel, 0));
}

// A point from which rays can leave the surface: off it by more than the rounding of `position`.
vec3 above_surface(vec3 position, Hit hit) {
    vec3 size = abs(position);
    return position + hit.normal * (1e-3 + 2e-6 * (size.x + size.y + size.z + hit.t));
}

vec3 below_surface(vec3 position, Hit hit) {
    return 2.0 * position - above_surface(position, hit);
}
