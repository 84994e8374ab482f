#version 450
// Works out the normal of each changed sample of the height field, and how much of the sky it sees.
// `lib/heights/relief.glsl` describes the texels. The sky is found from the horizon in a few directions, as in
// Bavoil, Sainz and Dimitrov, "Image-Space Horizon-Based Ambient Occlusion", 2008.
#include "lib/heights/height_layout.glsl"
#include "lib/units.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

layout(rgba8) writeonly uniform image2DArray relief;
layout(push_constant) uniform Constants { ReliefPatch work; };

const int DIRECTIONS = 6;
const vec2 SIXTH_OF_A_TURN = vec2(0.5, 0.8660254);

// The tangent of the angle from a sample at `height` up to the one that is `offset` from it. A sample with no
// ground counts as level.
float tangent_to(ivec2 position, float height, ivec2 offset) {
    float other = height_sample(clamp(position + offset, work.window, work.window + HEIGHT_SIDE - 1), work.level);
    float rise = (min(other, height) > NO_GROUND) ? other - height : 0.0;
    return rise * inversesqrt(float(offset.x * offset.x + offset.y * offset.y))
         / lod_width(HEIGHT_FIRST_LEVEL + work.level);
}

float sine_of(float tangent) {
    return tangent * inversesqrt(1.0 + tangent * tangent);
}

void main() {
    ivec2 offset = ivec2(gl_GlobalInvocationID.xy), position = work.first + offset;
    if (any(greaterThanEqual(offset, work.size))) return;

    float height = height_sample(position, work.level);
    vec2 ahead = vec2(tangent_to(position, height, ivec2(1, 0)), tangent_to(position, height, ivec2(0, 1)));
    vec2 behind = vec2(tangent_to(position, height, ivec2(-1, 0)), tangent_to(position, height, ivec2(0, -1)));
    vec2 slope = 0.5 * (ahead - behind), direction = vec2(0.9659258, 0.258819);
    float hidden = 0.0;
    for (int turn = 0; turn < DIRECTIONS; turn++) {
        float own = dot(slope, direction), horizon = own;
        for (int samples = HORIZON_SAMPLES; samples > 1; samples /= 3) {
            horizon = max(horizon, tangent_to(position, height, ivec2(round(float(samples) * direction))));
        }
        hidden += (sine_of(horizon) - sine_of(own)) / DIRECTIONS;
        direction = mat2(SIXTH_OF_A_TURN, -SIXTH_OF_A_TURN.y, SIXTH_OF_A_TURN.x) * direction;
    }
    vec3 normal = normalize(vec3(-slope.x, 1.0, -slope.y));
    float hollowness = dot(ahead + behind, vec2(normal.y));
    imageStore(relief, ivec3(position & (HEIGHT_SIDE - 1), work.level),
               vec4((127.0 + 127.0 * normal.xz) / 255.0, 1.0 - hidden, 0.5 + 0.5 * hollowness));
}
