// The ground of the height field as primary rays see it: with its grain, sharp borders and single trees.
#include "lib/texturing.glsl"
#include "surfaces/grain.glsl"
#if HAS_RIVERS
#include "surfaces/far_rivers.glsl"
#endif

// Trees stand one to a cell, 2^this metres wide. Where that is under TREE_PIXELS, a cell is a clump of them.
const int TREE_SHIFT = 3;
const float TREE_PIXELS = 1.7;
const int TREE_STEPS = 5;

// Waves that are far smaller than a pixel only make water rough.
const float FAR_WATER_ROUGHNESS = 0.22;

// Seen from afar, ripples that face away mirror the low sky, which makes a river paler than its woods. A metallic
// sheen stands in for that, and is full at this many metres.
const float SHEEN_DISTANCE = 7000.0, FULL_SHEEN = 0.7;
const vec3 SHEEN_COLOUR = vec3(0.5, 0.8, 0.88);

Surface far_water(vec3 colour, float t) {
    float sheen = FULL_SHEEN * saturate(t / SHEEN_DISTANCE);
    return Surface(mix(colour, SHEEN_COLOUR, sheen), vec3(0.0, 1.0, 0.0), vec3(0.0), FAR_WATER_ROUGHNESS, sheen, 1.0,
                   TYPE_WATER);
}

struct Crown {
    bool is_hit;
    vec3 normal;
    float depth;  // from 0 at its tip to 1 on the ground
    vec3 tint;
};

// Follows a ray down through a forest that stands on the ground at `position`, in a few steps, as relief mapping
// does (Policarpo, Oliveira and Comba, "Real-Time Relief Mapping on Arbitrary Polygonal Surfaces", 2005). Trees
// that were only painted on would be squashed into streaks at a slant.
Crown find_crown(vec3 position, vec3 direction, vec3 ground_normal, Cover cover, float pixel_width, vec2 random) {
    int shift = max(int(log2(pixel_width * TREE_PIXELS + 1.0) + random.x), TREE_SHIFT);
    float width = float(1 << shift), height = max(cover.tree_height, 0.7 * width);
    float descent = max(-dot(direction, ground_normal) / ground_normal.y, 0.1);
    // In cells, and relative to the one that the camera is in.
    vec2 foot = wrapped_xz(position, 1 << shift) / width, way = direction.xz * (height / (descent * width));
    Crown crown = Crown(false, ground_normal, 1.0, vec3(1.0));
    [[unroll]] for (int step = TREE_STEPS - 1; step >= 0; step--) {
        float depth = (float(step) + random.y) / TREE_STEPS;
        vec2 place = foot - (1.0 - depth) * way;
        vec4 tree = signed_bytes(hash(uvec3(ivec2(floor(place)) + (frame.anchor.xz >> shift), shift)));
        vec2 off_trunk = 2.0 * fract(place) - 1.0 - 0.3 * tree.xy;
        float tip = 0.2 + 0.2 * tree.z;
        if ((0.5 + 0.5 * tree.w) < cover.forest && depth > (tip + 0.45 * dot(off_trunk, off_trunk))) {
            crown = Crown(true, vec3(off_trunk.x, 0.6, off_trunk.y), depth, crown_tint(1.3 * tree.xy));
        }
    }
    crown.normal = normalize(crown.normal);
    return crown;
}

// `random` is two numbers from 0 to 1.
Surface far_ground(vec3 position, vec3 direction, float t, vec3 patches, vec2 random) {
    float pixel_width = t * frame.detail_angle;
    // From high above, the finest levels are in sight, and in a fine world those have no forest.
    if (HAS_VOXELS != 0 && METRE_LOD > 0 && t > (0.5 * frame.voxel_reach)) {
        first_level = max(first_level, METRE_LOD + FINEST_FOREST_LEVEL - HEIGHT_FIRST_LEVEL);
    }
    Relief relief = relief_at(position, random.x);
    if (TEXTURES == 0) return ground_surface(position, relief, cover_at(relief.place + random - 0.5, relief.level), patches);

    Grain grain = grain_at(position, pixel_width, relief);
    // The grain moves the lookup, which frays the borders between materials.
    Cover cover = cover_at(relief.place + 0.7 * grain.warp + 0.55 * grain.tilt.xz, relief.level);
    Surface surface = ground_surface(position, relief, Cover(cover.ground, cover.leaves, 0.0, 0.0, false), patches);
    add_grain(surface, grain, relief, 1.0);
#if !HEIGHT_RAMP
    Crown crown = find_crown(position, direction, relief.normal, cover, pixel_width, random);
    float shade = 1.0 - 0.75 * cover.forest * crown.depth * crown.depth;
    if (crown.is_hit) {
        surface.albedo = cover.leaves * crown.tint * patches;
        surface.normal = normalize(crown.normal + 0.5 * relief.normal);
    }
    surface.albedo *= shade;
#if HAS_RIVERS
    if (is_in_far_river(relief, pixel_width * inversesqrt(max(abs(direction.y), 0.05)))) {
        cover.is_water = true;
        surface.albedo = cover.ground = material_at(frame.river_material).colour;
    }
#endif
    if (WATER != 0 && cover.is_water) surface = far_water(cover.ground, t);
#endif
    return surface;
}
