// The record of where a ray meets the scene, and the packing of normals.
#include "lib/frame.glsl"

const int HIT_NONE = 0;
const int HIT_VOXEL = 1;
const int HIT_HEIGHTS = 2;
const int HIT_OBJECT = 3;

struct Hit {
    int kind;
    float t;        // the distance along the ray; for HIT_NONE, how far the ray is known to be clear
    vec3 normal;    // of the geometry
    uint material;  // 0 for the ground of the height field, which has a colour map
    int lod;        // the voxels or height samples there are `lod_width(lod)` apart
    int steps;      // of the traversal, for the debug view
    uint instance;  // of an object; `lib/voxels/parts.glsl` has another use for it
};

Hit no_hit(float clear_to) {
    return Hit(HIT_NONE, clear_to, vec3(0.0, 1.0, 0.0), 0u, 0, 0, 0u);
}

// Octahedral encoding, as X | Z << bits. Zero has a code of its own, so the six axis directions are exact.
// See Cigolle et al., "A Survey of Efficient Representations for Independent Unit Vectors", 2014.
uint pack_normal(vec3 normal, int bits) {
    vec3 n = normal * (1.0 / (abs(normal.x) + abs(normal.y) + abs(normal.z)));
    vec2 signs = mix(vec2(1.0), vec2(-1.0), lessThan(n.xz, vec2(0.0)));
    float middle = float((1 << (bits - 1)) - 1);
    ivec2 steps = ivec2(((n.y >= 0.0) ? n.xz : (1.0 - abs(n.zx)) * signs) * middle + (middle + 0.5));
    return uint(steps.x | (steps.y << bits));
}

// Bits of `word` above the lowest 2 × `bits` are ignored.
vec3 unpack_normal(uint word, int bits) {
    int middle = (1 << (bits - 1)) - 1;
    vec2 flat_xz = vec2(ivec2(uvec2(word, word >> bits) & ((1u << bits) - 1u)) - middle);
    float y = float(middle) - abs(flat_xz.x) - abs(flat_xz.y), fold = max(-y, 0.0);
    vec2 xz = flat_xz + mix(vec2(-fold), vec2(fold), lessThan(flat_xz, vec2(0.0)));
    return vec3(xz.x, y, xz.y) * inversesqrt(dot(xz, xz) + y * y);
}

// An origin for rays that leave the surface. It is lifted by more than the rounding error of `position`, so
// that they do not hit that surface again.
vec3 above_surface(vec3 position, Hit hit) {
    vec3 size = abs(position);
    return position + hit.normal * (1e-3 + 2e-6 * (size.x + size.y + size.z + hit.t));
}

vec3 below_surface(vec3 position, Hit hit) {
    return 2.0 * position - above_surface(position, hit);
}
