// The shape of the height field at one place, as `upload/height_relief.comp` has worked it out.
#include "lib/heights/heights.glsl"

// RG: the normal's X and Z, with 127 of 255 for zero. B: the share of the sky that is seen. A: hollowness, with
// 0.5 for zero.
uniform sampler2DArray height_relief;

struct Relief {
    int level;
    vec2 place;        // in that level's samples
    vec3 normal;
    float sky;         // the share of the sky over the slope that other slopes leave
    float hollowness;  // from -1 on a sharp ridge to 1 in a narrow gully
};

// `blend` is a random number from 0 to 1, which dithers the border between two levels.
Relief relief_at(vec3 position, float blend) {
    int level = level_at(position, 1.02 + 0.4 * blend);
    vec2 place = sample_position(position, level);
    vec4 texel = textureLod(height_relief, vec3((place + 0.5) / HEIGHT_SIDE, level), 0.0);
    vec2 tilt = texel.rg * (255.0 / 127.0) - 1.0;
    vec3 normal = vec3(tilt.x, sqrt(max(1.0 - dot(tilt, tilt), 1e-4)), tilt.y);
    return Relief(level, place, normal, texel.b, 2.0 * texel.a - 1.0);
}
