#version 450
// Adds what is seen through water and glass, from outside them or from within.
#include "lib/secondary.glsl"
#include "lib/water.glsl"

layout(rgba16f) uniform image2D target;

// Beyond this the sea bed comes from the height field, with no ray.
const float TRACED_WATER_DISTANCE = 400.0;

vec3 daylight_on_water(Pixel pixel) {
    return pixel.sun * max(frame.light_direction.y, 0.0) + pixel.ambient;
}

#if HAS_HEIGHTS
vec3 far_sea(Pixel pixel, vec3 direction) {
    int layer = layer_at(pixel.position, 1.02);
    float depth = clamp(pixel.position.y - surface_height(pixel.position, layer), 0.0, OPAQUE_WATER);
    vec3 light = daylight_on_water(pixel);
    vec3 bed = height_colour(sample_position(pixel.position, layer), layer).rgb * light * water_transmittance(depth);
    return through_water(bed, depth / max(-direction.y, 0.3), pixel.surface.albedo, light);
}
#endif

vec3 traced(Pixel pixel, vec3 direction, vec2 random) {
    bool is_water = pixel.surface.type == TYPE_WATER, is_inside = pixel.hit.t == 0.0;
    vec3 origin = is_inside ? pixel.position : 2.0 * pixel.position - above_surface(pixel.position, pixel.hit);
    Medium medium = NO_MEDIUM;
    Hit hit = trace_scene(origin, direction, pixel.hit.level, THROUGH_CLEAR, medium, random.x);

    // A diver sees the sky only in a window overhead. Outside it, the surface mirrors the deep.
    bool surfaces = is_water && is_inside && direction.y > 0.0 && medium.water < min(hit.t - 0.1, OPAQUE_WATER);
    float window = 1.0;
    if (surfaces) {
        Surface waves = pixel.surface;
        waves.normal = vec3(0.0, 1.0, 0.0);
        add_waves(waves, origin + medium.water * direction, 0.0);
        vec3 out_of_water = refract(direction, -waves.normal, WATER_INDEX);
        window = smoothstep(0.0, 0.3, out_of_water.y);
        if (hit.kind == HIT_NONE && window > 0.0) direction = out_of_water;
    }

    bool is_bed = is_water && !is_inside && hit.t < medium.water + 0.1;
    vec3 radiance = medium.water > OPAQUE_WATER ? vec3(0.0) : secondary_radiance(pixel, origin, direction, hit, !is_bed, random);
    // The bed's light has come down through the water too.
    if (is_bed) radiance *= water_transmittance(max(-direction.y * hit.t, 0.0));
    vec3 water_colour = is_water ? pixel.surface.albedo : material_at(frame.sea_material).colour;
    vec3 light = daylight_on_water(pixel) * (is_inside ? 2.5 : 1.0);
    radiance = mix(through_water(vec3(0.0), OPAQUE_WATER, water_colour, light), radiance, window);
    return medium.tint * through_water(radiance, medium.water, water_colour, light);
}

void main() {
    ivec2 at = this_pixel();
    if (is_outside(at, frame.size)) return;
    Hit hit = pixel_hit(at);
    if (hit.kind == HIT_NONE) return;
    Surface surface = pixel_surface(at);
    if (!is_clear(surface.type)) return;

    Pixel pixel = load_pixel(at, hit, surface);
    // A pane bends a ray back as it leaves, so glass bends none.
    bool is_bent = surface.type == TYPE_WATER && hit.t > 0.0;
    vec3 direction = is_bent ? refract(pixel.direction, surface.normal, 1.0 / WATER_INDEX) : pixel.direction;
    vec2 random = random_pair(at, 3u);

    vec3 radiance;
#if HAS_HEIGHTS
    bool is_far = hit.t > TRACED_WATER_DISTANCE * (1.0 + 0.3 * random.y) && abs(altitude(pixel.position) - frame.sea_level) < 0.5;
    if (hit.kind == HIT_HEIGHTS || (is_bent && is_far && frame.sea_material != 0u)) radiance = far_sea(pixel, direction);
    else
#endif
    radiance = traced(pixel, direction, random);

    if (hit.t > 0.0) radiance *= 1.0 - fresnel(surface, -dot(pixel.direction, surface.normal));
    imageStore(target, at, vec4(min(imageLoad(target, at).rgb + radiance * daylight.exposure, MAX_RADIANCE), 1.0));
}
