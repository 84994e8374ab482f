// Plainer shading for what is seen in a mirror or through glass and water.
#include "lib/lamps.glsl"
#include "lib/pixel.glsl"
#include "lib/texturing.glsl"

// The sky as a reflection shows it, with its clouds as a flat layer.
vec3 reflected_surroundings(vec3 origin, vec3 direction) {
    vec3 colour = surroundings(direction);
#if CLOUDS
    float t = (CLOUD_BASE + 200.0 - altitude(origin)) / max(direction.y, 1e-3);
    float cover = smoothstep(0.15, 0.6, cloud_cover(origin + t * direction)) * float(t > 0.0) * (1.0 - smoothstep(15e3, 50e3, t));
    colour = mix(colour, 0.45 * daylight.high_direct + daylight.above, 0.85 * cover);
#endif
    return colour;
}

// The radiance back along a ray that left `pixel` from `origin` and had `hit`.
vec3 secondary_radiance(Pixel pixel, vec3 origin, vec3 direction, Hit hit, vec2 random) {
    if (hit.kind == HIT_NONE) return reflected_surroundings(origin, direction);

    vec3 position = origin + hit.t * direction;
    Surface surface = surface_at(hit, position, (pixel.hit.t + hit.t) * frame.lens.pixel_angle, 0.0);
    // No further bounce is traced, so glass, water and metal show their own colour.
    surface.type = TYPE_OPAQUE;
    surface.metalness *= 0.5;
    position = above_surface(position, hit);

    vec3 sun = vec3(0.0);
    if (dot(surface.normal, frame.light_direction) > 0.0) {
        sun = daylight.direct * sun_visibility(position, hit.level, random);
    }
    // What is near the pixel is about as shut in as it is.
    float open = mix(openness(pixel.ambient, pixel.hit.normal), 1.0, smoothstep(30.0, 120.0, hit.t));
    vec3 radiance = glow(surface, -direction) + sun * reflected_light(surface, -direction, frame.light_direction)
                  + surface.albedo * (0.8 * open * hemisphere_light(surface.normal) + faint_light());
#if LAMPS
    radiance += lamp_light(surface, position, -direction, lights_around(position), random, 1);
#endif
    return through_fog(radiance, origin, direction, hit.t);
}
