// The grain of distant ground: crags, ledges and stones that neither coarse voxels nor heights hold. Both get the
// same, so that one can take over from the other unseen.
#if HAS_HEIGHTS
#include "lib/heights/relief.glsl"
#include "lib/surface.glsl"

// Sizes of cells that show at once, each twice the last.
const int GRAIN_OCTAVES = 4;
// The finest cells fade out as they shrink from twice this many pixels to this many.
const float GRAIN_PIXELS = 1.1;

struct Grain {
    vec3 tilt;    // a random vector around zero, mostly within 1
    float shade;  // a random number of the same kind
    vec2 warp;    // a smooth one, which is a few samples of the height field wide
};

// Four random numbers from -1 to 1.
vec4 signed_bytes(uint bits) {
    return vec4((ivec4(bits) << ivec4(24, 16, 8, 0)) >> 24) * (1.0 / 128.0);
}

// A hash of the cell that is 2^shift voxels wide around a point, which is `offset` voxels from `anchor`.
uint cell_hash(ivec3 anchor, vec3 offset, int shift) {
    ivec3 cell = (anchor + ivec3(floor(offset))) >> shift;
    return hash(uvec3(cell) + uint(shift) * 0x632be5abu);
}

// Sums cells of random value, whose sharp borders read as edges of rock. They are fixed in the world, and their
// sizes follow `pixel_width`, so that there is detail at every distance and none that could alias.
Grain grain_at(vec3 position, float pixel_width, Relief relief) {
    vec4 noise = noise_at(relief.place / 32.0);
    float octave = max(log2(pixel_width * GRAIN_PIXELS * VOXELS_PER_METRE), 0.0), fade = fract(octave);
    // The lattice is sheared by whole numbers, so that it does not line up with the voxels, and is as exact far
    // from the origin as near it.
    ivec3 anchor = anchor_voxel();
    vec3 offset = position * VOXELS_PER_METRE;
    vec4 sum = vec4(0.0);
    [[unroll]] for (int index = 0; index < GRAIN_OCTAVES; index++) {
        int shift = int(octave) + index + 2;
        bool is_odd = (shift & 1) != 0;
        ivec3 a = anchor; vec3 o = offset;
        a = is_odd ? ivec3(2 * a.x + a.z + a.y, a.y + a.x - a.z, 2 * a.z - a.x) : ivec3(2 * a.x - a.z, a.y - a.x, 2 * a.z + a.x - a.y);
        o = is_odd ? vec3(2.0 * o.x + o.z + o.y, o.y + o.x - o.z, 2.0 * o.z - o.x) : vec3(2.0 * o.x - o.z, o.y - o.x, 2.0 * o.z + o.x - o.y);
        float weight = (index == 0) ? 1.0 - fade : ((index == (GRAIN_OCTAVES - 1)) ? fade : 1.0);
        sum += weight * signed_bytes(cell_hash(a, o, shift));
    }
    return Grain(0.6 * sum.xyz, 0.6 * sum.w, noise_slope(noise));
}

// `strength` is from 0 to 1.
void add_grain(inout Surface surface, Grain grain, Relief relief, float strength) {
    float steepness = smoothstep(0.92, 0.6, relief.normal.y);
    vec3 tilt = grain.tilt * mix(0.07, 0.4, steepness) - vec3(grain.warp.x, 0.0, grain.warp.y) * mix(0.04, 0.35, steepness);
    surface.normal = normalize(surface.normal + strength * tilt);
    float shade = grain.shade * mix(0.1, 0.3, steepness) - 0.5 * relief.hollowness;
    surface.albedo = min(surface.albedo * max(1.0 + strength * shade * (1.0 - surface.albedo), 0.3), 1.0);
}
#endif
