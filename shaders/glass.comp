#version 450
// Adds what is seen through glass, and from under water. A pane bends a ray back as it leaves, so these
// rays go straight on.
#define CROSSES_OPEN_WATER
#include "lib/lit.glsl"
#include "lib/secondary.glsl"
#include "lib/water.glsl"

// A diver sees the sky only in a window overhead, outside which the surface mirrors the deep. Returns
// the share that comes from above, and bends `direction`.
float snell_window(Surface water, vec3 position, inout vec3 direction) {
    water.normal = vec3(0.0, 1.0, 0.0);
    add_waves(water, position, 0.0);
    vec3 refracted = refract(direction, -water.normal, WATER_INDEX);
    if (refracted.y > 0.0) direction = refracted;
    return smoothstep(0.0, 0.3, refracted.y);
}

void main() {
    ivec2 at = listed_pixel(TILES_GLASS);
    if (!is_in_list(at, TILES_GLASS)) return;

    Pixel pixel = load_pixel(at);
    bool is_inside = pixel.hit.t == 0.0, is_diving = pixel.surface.type == TYPE_WATER;
    vec3 origin = is_inside ? pixel.position : below_surface(pixel.position, pixel.hit), direction = pixel.direction;
    vec2 random = random_pair(at, 3u);
    Medium medium = NO_MEDIUM;
    Hit hit = trace_scene(origin, direction, pixel.hit.level, THROUGH_CLEAR, medium, random.x);

    float window = 1.0;
    if (is_diving && direction.y > 0.0 && medium.water < hit.t - 0.1) {
        vec3 refracted = direction;
        window = snell_window(pixel.surface, origin + medium.water * direction, refracted);
        if (hit.kind == HIT_NONE) direction = refracted;
    }
    vec3 radiance = medium.water > OPAQUE_WATER ? vec3(0.0) : secondary_radiance(pixel, origin, direction, hit, random);

    vec3 water_colour = is_diving ? pixel.surface.albedo : material_at(frame.sea_material).colour;
    // To a diver, the water is brighter towards the surface.
    vec3 light = light_on_floor(pixel) * (is_diving ? 2.5 + 1.5 * pixel.direction.y : 1.0);
    radiance = mix(through_water(vec3(0.0), OPAQUE_WATER, water_colour, light), radiance, window);
    radiance = medium.tint * through_water(radiance, medium.water, water_colour, light);
    if (!is_inside) radiance *= 1.0 - fresnel(pixel.surface, -dot(pixel.direction, pixel.surface.normal));
    add_radiance(at, radiance);
}
