// Works out the surface at a hit: textures, waves on water, and the ground of the height field.
#include "lib/materials.glsl"
#include "lib/random.glsl"
#include "lib/surface.glsl"
#if HAS_HEIGHTS
#include "lib/heights/cover.glsl"
#include "lib/heights/relief.glsl"
#endif
#if HAS_PARTS
#include "lib/voxels/parts.glsl"
#endif
#if HAS_OBJECTS
#include "lib/objects/object_surface.glsl"
#endif
#if USER_SURFACE
#include "lib/objects/user_surface.glsl"
#endif

// A factor for the albedo, which adds broad lighter and darker patches, and rock strata that show on cliffs.
// Voxels and the height field both use it, which hides the border between them.
vec3 patchiness(vec3 position) {
    if (TEXTURES == 0) return vec3(1.0);
    vec2 place = wrapped_xz(position, 2048);
    vec4 noise = noise_at(place / 1024.0);
    float beds = noise_at(vec2((place.x + place.y) / 2048.0, altitude(position) / 420.0 + 0.06 * noise.a)).r;
    return 1.0 + (noise.r - 0.5) * vec3(0.42, 0.36, 0.3)
               + (noise.a - 0.5) * vec3(0.22, 0.04, -0.1)
               + (beds - 0.5) * vec3(0.62, 0.55, 0.5);
}

// Tilts the normal by three scales of moving waves. Each fades out where it gets finer than a pixel, and the
// roughness rises to make up for the lost detail. Water with a `flow` carries its waves along, and has ripples
// as fine as the voxels. In the time after which the clock wraps, each pattern moves by whole repeats.
void add_waves(inout Surface surface, vec3 position, float footprint, vec2 flow) {
    vec2 place = wrapped_xz(position, 1024);
    bool is_river = flow != vec2(0.0);
    vec2 drifted = place - flow * frame.time;
    vec2 medium = is_river ? drifted.yx / 16.0 : place.yx / 64.0 - frame.time / vec2(256.0, 128.0);
    vec2 fine = is_river ? drifted / 4.0 : place / 16.0 + frame.time / vec2(64.0, -128.0);
    vec3 shown = 1.0 / (1.0 + footprint * vec3(0.08, 0.5, 2.5));
    vec2 slope = 0.09 * shown.x * noise_slope(noise_at(place / vec2(256.0, 512.0) + frame.time / vec2(256.0, 1024.0)))
               + 0.12 * shown.y * noise_slope(noise_at(medium)).yx
               + 0.09 * shown.z * noise_slope(noise_at(fine));
    surface.normal = normalize(surface.normal - vec3(slope.x, 0.0, slope.y));
    surface.roughness = max(surface.roughness, 0.26 - 0.1 * (shown.y + shown.z));
}

#if HAS_HEIGHTS
// Colours the ground by its altitude alone, from shore to snow, for the look of a flight simulator.
vec3 ramp_colour(float height) {
    float share = 5.0 * saturate((height - frame.sea_level) / max(frame.height_top - frame.sea_level, 1.0));
    vec3 colour = mix(vec3(0.5, 0.42, 0.24), vec3(0.06, 0.2, 0.04), saturate(share * 25.0));
    colour = mix(colour, vec3(0.27, 0.3, 0.07), saturate(share));
    colour = mix(colour, vec3(0.25, 0.14, 0.06), saturate(share - 1.0));
    colour = mix(colour, vec3(0.24, 0.22, 0.21), saturate(share - 2.0));
    return mix(colour, vec3(0.85), saturate(share - 3.0));
}

// The ground of the height field without its grain, which only primary hits get.
Surface ground_surface(vec3 position, Relief relief, Cover cover, vec3 patches) {
    vec3 albedo = (HEIGHT_RAMP != 0) ? ramp_colour(altitude(position)) : mean_colour(cover);
    return Surface(min(albedo * patches, 1.0), relief.normal, vec3(0.0), 0.95, 0.0, relief.sky, TYPE_OPAQUE);
}
#endif

// Voxels this fine are the grain of things, and not blocks. A cube then has one colour, and its material's
// texture is a metre wide.
const bool HAS_FLAT_VOXELS = METRE_LOD >= 2;

// The colour of a textured material at a point of a voxel.
vec3 textured_colour(Material material, vec3 position, vec3 normal, float footprint) {
    vec3 in_voxels = position * VOXELS_PER_METRE;
    vec2 uv = material_uv(material, in_voxels, normal);
    bool is_flat = HAS_FLAT_VOXELS && material.shape == SHAPE_CUBE && material.type != TYPE_CUT_OUT;
    if (is_flat) uv = (floor(uv) + 0.5) * VOXEL_METRES;
    return material_colour(material, uv, normal,
                           is_flat ? max(footprint, 0.5 * VOXEL_METRES) : footprint * VOXELS_PER_METRE);
}

Surface plain_surface(Material material, vec3 normal) {
    return Surface(material.colour, normal, vec3(0.0), material.roughness, material.metalness, 1.0, material.type);
}

Surface voxel_surface(Hit hit, vec3 position, float footprint, vec3 patches) {
    Material material = material_at(hit.material);
    Surface surface = plain_surface(material, hit.normal);
    float glow = 1.0;
#if HAS_PARTS
    if (material.has_parts && hit.lod == 0 && hit.kind == HIT_VOXEL) {
        vec4 colour = part_colour(material, hit, position * VOXELS_PER_METRE, footprint * VOXELS_PER_METRE);
        surface.albedo = min(colour.rgb * (material.is_textured ? patches : vec3(1.0)), 1.0);
        glow = colour.a;
        if (material.shape == SHAPE_PARTS && (hit.instance & IS_ON_OPAQUE_PART) != 0u) {
            surface.type = TYPE_OPAQUE;
            surface.roughness = max(surface.roughness, 0.6);
        }
        material.is_textured = false;
    }
#endif
#if TEXTURES
    if (material.is_textured) {
        // Each voxel gets a slightly different brightness. That fades out where voxels are smaller than a
        // pixel.
        ivec3 voxel = voxel_at(position - 0.01 * VOXEL_METRES * hit.normal) + anchor_voxel();
        float variation = (unit_pair(hash(uvec3(voxel))).x - 0.5) * 0.14 * saturate(1.5 - footprint * VOXELS_PER_METRE);
        surface.albedo = min(textured_colour(material, position, hit.normal, footprint) * (patches + variation), 1.0);
    }
#endif
    surface.emission = surface.albedo * (material.emission * glow);
#if WATER
    if (material.type == TYPE_WATER && hit.normal.y > 0.9) add_waves(surface, position, footprint, material.flow);
#else
    if (is_clear(material.type)) surface.type = TYPE_OPAQUE;
#endif
    return surface;
}

// Replaces `surface` where the hit is on an object, and then applies the user's shader.
Surface finished_surface(Surface surface, Hit hit, vec3 position, float footprint) {
#if HAS_OBJECTS
    if (hit.kind == HIT_OBJECT) surface = object_surface(hit, position, footprint);
#endif
#if USER_SURFACE
    apply_user_surface(surface, hit, position, footprint);
#endif
    return surface;
}

// The surface of a hit that is not the ground of the height field. `footprint` is the width of a pixel at
// `position`, in metres.
Surface near_surface_at(Hit hit, vec3 position, float footprint) {
    return finished_surface(voxel_surface(hit, position, footprint, patchiness(position)), hit, position, footprint);
}

// The surface at the end of a secondary ray, whatever it has hit.
Surface surface_at(Hit hit, vec3 position, float footprint) {
    vec3 patches = patchiness(position);
    Surface surface = voxel_surface(hit, position, footprint, patches);
#if HAS_HEIGHTS
    if (hit.kind == HIT_HEIGHTS && hit.material == 0u) {
        Relief relief = relief_at(position, 0.0);
        surface = ground_surface(position, relief, cover_at(relief.place, relief.level), patches);
    }
#endif
    return finished_surface(surface, hit, position, footprint);
}
