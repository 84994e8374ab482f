// The grain of distant land: crags, ledges and stones that neither coarse voxels nor heights hold. Both get the
// same, so that one can take over from the other unseen.
#include "lib/random.glsl"
#include "lib/surface.glsl"

// Four random numbers from -1 to 1.
vec4 signed_bytes(uint bits) {
    return vec4((ivec4(bits) << ivec4(24, 16, 8, 0)) >> 24) * (1.0 / 128.0);
}

// A hash of the cell that is 2^shift voxels wide around a point, which is `offset` voxels from `anchor`.
uint cell_hash(ivec3 anchor, vec3 offset, int shift) {
    ivec3 cell = (anchor + ivec3(floor(offset))) >> shift;
    return hash(uvec3(cell) + uint(shift) * 0x632be5abu);
}

// A factor for the colour of one tree among others, from two numbers between -1 and 1.
vec3 crown_tint(vec2 random) {
    return 1.0 + 0.25 * random.x + random.y * vec3(0.25, 0.05, 0.0);
}

#if HAS_HEIGHTS
#include "lib/heights/relief.glsl"

// Sizes of cells that show at once, each twice the last.
const int GRAIN_OCTAVES = 4;
// The finest cells fade out as they shrink from twice this many pixels to this many.
const float GRAIN_PIXELS = 1.4;

// Two lattices that do not line up with the voxels or each other: one of leaning pillars, and one of dipping
// beds. Whole numbers keep them as exact far from the origin as near it. Their cells are a quarter as wide as
// unsheared ones.
#define PILLARS(p) (4 * p.xyx + p.zxz * ivec3(1, 1, 0) + p.yzz * ivec3(1, 0, 4) - p.xyx * ivec3(0, 2, 5))
#define BEDS(p) (3 * p.xyz + p.zxx * ivec3(-2, 1, 2) + p.yyy * ivec3(0, 3, 1))

struct Grain {
    vec3 tilt;    // a random vector, mostly within 1 of zero
    float shade;  // a random number of the same kind
    vec2 warp;    // a smooth random slope, whose bumps are a few samples of the height field wide
};

// Sums cells of random value, whose sharp borders read as edges of rock. They are fixed in the world, and their
// sizes follow `pixel_width`, so that there is detail at every distance and none that could alias.
Grain grain_at(vec3 position, float pixel_width, Relief relief) {
    float octave = log2(max(pixel_width * GRAIN_PIXELS * VOXELS_PER_METRE, 1.0)), fade = fract(octave);
    ivec3 anchor = anchor_voxel();
    vec3 offset = position * VOXELS_PER_METRE;
    vec4 sum = vec4(0.0);
    [[unroll]] for (int index = 0; index < GRAIN_OCTAVES; index++) {
        int shift = int(octave) + index + 2;
        bool is_bed = (shift & 1) != 0;
        uint cell = cell_hash(is_bed ? BEDS(anchor) : PILLARS(anchor), is_bed ? BEDS(offset) : PILLARS(offset), shift);
        sum += ((index == 0) ? 1.0 - fade : ((index == (GRAIN_OCTAVES - 1)) ? fade : 1.0)) * signed_bytes(cell);
    }
    return Grain(0.6 * sum.xyz, 0.6 * sum.w, noise_slope(noise_at(relief.place / 32.0)));
}

// Roughens steep ground much, and level ground a little. `strength` is from 0 to 1.
void add_grain(inout Surface surface, Grain grain, Relief relief, float strength) {
    float steepness = 1.0 - smoothstep(0.6, 0.92, relief.normal.y);
    vec3 tilt = grain.tilt * mix(0.07, 0.36, steepness)
              - vec3(grain.warp.x, 0.0, grain.warp.y) * mix(0.06, 0.4, steepness);
    surface.normal = normalize(surface.normal + strength * tilt);
    // Gullies are dark and ridges pale. Snow is too bright to show either.
    float shade = grain.shade * mix(0.13, 0.24, steepness) - 0.5 * relief.hollowness;
    surface.albedo = min(surface.albedo * max(1.0 + strength * shade * (1.0 - surface.albedo), 0.3), 1.0);
}
#endif
