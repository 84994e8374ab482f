// The make-up of the air, which the sky and the fog share, and the mapping of directions to the sky's
// texture.
#include "lib/frame.glsl"

// Scattering by molecules (Rayleigh) and by haze (Mie), per metre at sea level. Each thins by a factor of e
// over its scale height, in metres. The Rayleigh coefficients and both heights are those of Bruneton and
// Neyret, "Precomputed Atmospheric Scattering", 2008.
const vec3 RAYLEIGH = vec3(5.8e-6, 13.5e-6, 33.1e-6);
const float RAYLEIGH_HEIGHT = 8000.0;
const float MIE = 1.3e-5;
const float MIE_HEIGHT = 1200.0;

// The mean colour of the land under the air, for the light that it sends back.
const vec3 GROUND_ALBEDO = vec3(0.17, 0.17, 0.12);

// The phase function of Henyey and Greenstein ("Diffuse Radiation in the Galaxy", 1941), times 4π.
// `anisotropy` is its g: 0 scatters evenly, and values towards 1 scatter forwards.
float henyey_greenstein(float cosine, float anisotropy) {
    float spread = 1.0 + anisotropy * (anisotropy - 2.0 * cosine);
    return (1.0 - anisotropy * anisotropy) / (spread * sqrt(spread));
}

// Where a direction is in the sky's texture. X goes with the azimuth from the sun, and Y with the elevation.
// The square root gives the most texels to the sun's side and the horizon, where the sky changes fastest.
vec2 sky_uv(vec3 direction) {
    vec2 sun = frame.sun_direction.xz;
    float horizontal = length(direction.xz), up = max(direction.y, 0.0);
    float cosine = dot(direction.xz, sun) / max(horizontal * length(sun), 1e-6);
    return sqrt(vec2(saturate(0.5 - 0.5 * cosine), up / max(up + horizontal, 1e-6)));
}

// The inverse of `sky_uv`. The sky is symmetric about the sun's azimuth, so either side will do.
vec3 sky_uv_direction(vec2 uv) {
    vec2 sun = normalize(frame.sun_direction.xz);
    float cosine = 1.0 - 2.0 * uv.x * uv.x, up = uv.y * uv.y;
    vec2 around = cosine * sun + sqrt(1.0 - cosine * cosine) * vec2(-sun.y, sun.x);
    return normalize(vec3(around * (1.0 - up), up).xzy);
}
