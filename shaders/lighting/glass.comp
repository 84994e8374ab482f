#version 450
// Traces the rays that go on through glass, or that start under water, and adds the light that water scatters
// along them. `lighting/second_hit.comp` then shades what they hit.
#define CROSSES_OPEN_WATER
#include "lib/light/lit.glsl"
#include "lib/pixel.glsl"
#include "lib/queues.glsl"
#include "lib/scene.glsl"
#include "lighting/second_hit.glsl"
#include "lib/texturing.glsl"
#include "lighting/water.glsl"

layout(rgba32ui) writeonly uniform uimage2D target;

// Snell's window: from under water the sky shows only in a circle overhead, and outside it the surface
// mirrors the depths. This returns the share of light that comes from above, and refracts `direction`.
float snell_window(Surface water, vec3 position, inout vec3 direction) {
    water.normal = vec3(0.0, 1.0, 0.0);
    add_waves(water, position, 0.0, vec2(0.0));
    vec3 refracted = refract(direction, -water.normal, WATER_IOR);
    if (refracted.y > 0.0) direction = refracted;
    return smoothstep(0.0, 0.3, refracted.y);
}

void main() {
    ivec2 at;
    if (!take_pixel(QUEUE_GLASS, at)) return;

    Hit pane = pixel_hit(at);
    SecondRay ray = ray_through_glass(at, pane);
    Medium medium = NO_MEDIUM;
    Hit hit = trace_scene(ray.origin, ray.direction, pane.lod, THROUGH_CLEAR, medium, random_pair(at, 3u).x);

    Pixel pixel = load_pixel(at);
    bool is_diving = pixel.surface.type == TYPE_WATER;
    float window = 1.0;
    vec3 skyward = ray.direction;
    if (is_diving && ray.direction.y > 0.0 && medium.water < (hit.t - 0.1)) {
        window = snell_window(pixel.surface, ray.origin + medium.water * ray.direction, skyward);
    }

    vec3 water_colour = is_diving ? pixel.surface.albedo : material_at(frame.water_material).colour;
    // To a diver, the water is brighter towards the surface.
    vec3 light = light_on_floor(pixel) * (is_diving ? 2.5 + 1.5 * pixel.direction.y : 1.0);
    vec3 deep = (1.0 - window) * through_water(vec3(0.0), OPAQUE_WATER, water_colour, light);
    vec3 let_in = medium.tint * ((pixel.hit.t == 0.0)
                                 ? vec3(1.0)
                                 : 1.0 - fresnel(pixel.surface, -dot(pixel.direction, pixel.surface.normal)));
    add_radiance(at, let_in * through_water(deep, medium.water, water_colour, light));

    vec3 share = let_in * water_transmittance(medium.water) * window;
    if (medium.water > OPAQUE_WATER) {
        hit.kind = HIT_NONE;
        share = vec3(0.0);
    }
    imageStore(target, at, pack_second_hit(hit, skyward, share));
}
