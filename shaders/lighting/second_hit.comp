#version 450
// Shades what is seen through glass or, with IS_MIRROR, in a reflection, and adds it to the pixel. The
// shading is simpler than that of a primary hit.
#include "lib/light/bounce.glsl"
#include "lib/light/lit.glsl"
#include "lib/pixel.glsl"
#include "lib/queues.glsl"
#include "lighting/second_hit.glsl"
#include "lib/texturing.glsl"

UINT_TEXELS_2D(rgba32ui) second_hits;

// The sky as a reflection shows it, with its clouds as a flat sheet.
vec3 reflected_surroundings(vec3 origin, vec3 direction) {
    vec3 colour = surroundings(direction);
#if CLOUDS
    float t = (CLOUD_BASE + 200.0 - altitude(origin)) / max(direction.y, 1e-3);
    float cover = smoothstep(0.15, 0.6, cloud_cover(origin + t * direction))
                * float(t > 0.0) * (1.0 - smoothstep(15e3, 50e3, t));
    colour = mix(colour, 0.45 * daylight.high_direct + daylight.above, 0.85 * cover);
#endif
    return colour;
}

SecondRay second_ray(ivec2 pixel) {
    Hit first = pixel_hit(pixel);
    return (IS_MIRROR != 0) ? ray_off_mirror(pixel, first, pixel_surface(pixel)) : ray_through_glass(pixel, first);
}

// The radiance that comes back to `pixel` from the `hit` of its second ray, times `share`.
vec3 hit_radiance(Pixel pixel, SecondRay ray, Hit hit, vec3 share, vec2 random) {
    vec3 position = ray.origin + hit.t * ray.direction, view = -ray.direction;
    Surface surface = surface_at(hit, position, (pixel.hit.t + hit.t) * frame.detail_angle);
    // No further bounce is traced, so glass, water and metal show their own colour.
    surface.type = TYPE_OPAQUE;
    surface.metalness *= 0.5;

    // No ambient ray is traced here. A hit near the pixel is assumed to see as much of the sky as the pixel
    // does.
    float open = mix(openness(pixel.ambient, pixel.hit.normal), 1.0, smoothstep(30.0, 120.0, hit.t));
    vec3 ambient = emitted_light(surface, view)
                 + surface.albedo * (0.8 * open * hemisphere_light(surface.normal) + faint_light());
    vec3 radiance = share * through_fog(ambient, ray.origin, ray.direction, hit.t);
    if (FOG != 0) share *= fog_transmittance(ray.origin, ray.direction, hit.t);

    vec3 origin = above_surface(position, hit);
    LampSum lamps = lamps_at_bounce(origin, hit.normal, random);
    vec3 sun = (dot(hit.normal, frame.light_direction) > 0.0)
             ? daylight.direct * reflected_light(surface, view, frame.light_direction)
             : vec3(0.0);
    BounceLight direct = BounceLight(share * sun, share * matte_radiance(surface, view, lamps),
                                     lamps.picked, vec3(0.0), vec3(0.0));
    return radiance + after_shadows(direct, origin, hit.lod, random);
}

void main() {
    ivec2 at;
    if (!take_pixel((IS_MIRROR != 0) ? QUEUE_MIRROR : QUEUE_GLASS, at)) return;

    uvec4 texel = load_texel(second_hits, at);
    Hit hit = unpack_second_hit(texel);
    SecondRay ray = second_ray(at);
    Pixel pixel = load_pixel(at);
    // A reflection's share is often too small to store in a byte, so it is worked out here.
    vec3 share = (IS_MIRROR != 0)
               ? fresnel(pixel.surface, -dot(pixel.direction, pixel.surface.normal))
               : second_hit_share(texel);
    if (hit.kind == HIT_NONE) add_radiance(at, share * reflected_surroundings(ray.origin, hit.normal));
    else add_radiance(at, hit_radiance(pixel, ray, hit, share, random_pair(at, (IS_MIRROR != 0) ? 4u : 3u)));
}
