// Shades voxels that are too small to be seen as cubes. Their faces would make stairs and moiré, so each takes
// its material's mean colour, and the normal of the slope that it is part of.
#include "lib/primary_hits.glsl"
#include "lib/texturing.glsl"
#include "surfaces/grain.glsl"

// The widths in pixels between which voxels turn from smooth to cubes: at full detail, and at coarser LODs,
// whose cubes are only stand-ins.
const vec2 FINE_CUBE_PIXELS = vec2(1.3, 1.7), COARSE_CUBE_PIXELS = vec2(8.0, 16.0);
// A slope is measured this many voxels to each side, and at most this many pixels.
const float SLOPE_VOXELS = 1.75, MAX_SLOPE_PIXELS = 12.0;

// Whether a hit is shaded as a slope. An exact load, which has one LOD, shows every voxel as it is.
bool is_smoothed(ivec2 pixel, Hit hit) {
    vec2 range = (hit.lod == 0) ? FINE_CUBE_PIXELS : COARSE_CUBE_PIXELS;
    float pixels = mix(range.x, range.y, (IS_JITTERED != 0) ? random_pair(pixel, 10u).x : 0.5);
    return GRID_LEVELS > 1 && hit.kind == HIT_VOXEL && lod_width(hit.lod) < (pixels * hit.t * frame.detail_angle)
        && !is_clear(material_at(hit.material).type);
}

// The way from a hit to that of another pixel, and in W the difference of their distances.
vec4 offset_to(ivec2 pixel, Hit hit, vec3 direction) {
    pixel = clamp(pixel, ivec2(0), frame.size - 1);
    float t = min(pixel_distance(pixel), 2.0 * hit.t);
    return vec4(t * pixel_direction(pixel) - hit.t * direction, abs(t - hit.t));
}

// A tangent of the surface, across the pixels at `step` to each side. Where one of them is far off in depth, as
// beyond an outline, only the other counts.
vec3 tangent_along(ivec2 step, ivec2 pixel, Hit hit, vec3 direction) {
    vec4 ahead = offset_to(pixel + step, hit, direction), behind = offset_to(pixel - step, hit, direction);
    vec2 is_near = vec2(lessThan(vec2(ahead.w, behind.w), vec2(3.0 * (min(ahead.w, behind.w) + lod_width(hit.lod)))));
    return is_near.x * ahead.xyz - is_near.y * behind.xyz;
}

// The normal of the surface around a pixel, from the distances of its neighbours. That serves a mesh's shell as
// well as solid ground, and needs no look into the grid.
vec3 normal_from_depth(ivec2 pixel, Hit hit, vec3 direction) {
    int pixels = int(min(SLOPE_VOXELS * lod_width(hit.lod) / (hit.t * frame.lens.pixel_angle), MAX_SLOPE_PIXELS)) + 1;
    vec3 across = cross(tangent_along(ivec2(0, pixels), pixel, hit, direction),
                        tangent_along(ivec2(pixels, 0), pixel, hit, direction));
    // Something thinner than the steps has no slope to measure. It keeps its face's normal, which is then not
    // outweighed.
    vec3 normal = across * inversesqrt(dot(across, across) + 1e-20);
    float facing = saturate(-40.0 * dot(normal, direction));
    return normalize(facing * normal + (1.02 - facing) * hit.normal);
}

// The surface of a voxel that `is_smoothed`. It also gives `hit` the slope's normal and material 0, unless the
// voxel is foliage, which keeps some of its facets and all of its shadows: those are what tells trees apart.
Surface smooth_surface(ivec2 pixel, inout Hit hit, vec3 position, vec3 direction) {
    Material material = material_at(hit.material);
    bool is_foliage = material.type == TYPE_CUT_OUT;
    Surface surface = plain_surface(material, normal_from_depth(pixel, hit, direction));
    float ground = 0.0;
#if HAS_HEIGHTS
    // What slopes as the height field does is taken for ground, and gets its normal, which has no trace of steps.
    // Walls and trees keep their own.
    Relief relief = relief_at(position, random_pair(pixel, 5u).x);
    if (frame.first_height_level < HEIGHT_LEVELS) {
        float off_ground = abs(position.y - nearest_height(position, relief.level)) * relief.normal.y;
        float is_near = saturate(3.0 - off_ground / level_spacing(relief.level));
        ground = is_foliage ? 0.0 : smoothstep(0.55, 0.82, dot(surface.normal, relief.normal)) * is_near;
        surface.normal = normalize(mix(surface.normal, relief.normal, ground));
        surface.occlusion = mix(relief.sky, 1.0, traced_share(hit));
    }
#endif
    if (is_foliage) {
        surface.normal = normalize(surface.normal + hit.normal + vec3(0.0, 0.5, 0.0));
    } else {
        hit.normal = surface.normal;
        hit.material = 0u;
    }
#if TEXTURES
    if (material.is_textured) {
        uint cell = cell_hash(anchor_voxel(), position * VOXELS_PER_METRE - 0.01 * hit.normal, hit.lod);
        vec3 tint = is_foliage ? crown_tint(signed_bytes(cell).xy) : vec3(1.0);
        // A built-in texture's mean is its material's colour.
        vec3 mean = (HAS_TEXTURE_PACK != 0) ? material_colour(material, vec2(0.0), surface.normal, 2.0) : material.colour;
        surface.albedo = min(mean * tint * patchiness(position), 1.0);
#if HAS_HEIGHTS
        add_grain(surface, grain_at(position, hit.t * frame.detail_angle, relief), relief, ground);
#endif
    }
#endif
    surface.emission = surface.albedo * material.emission;
    return surface;
}
