// What every screen pass starts from: the frame's constants, its pixel, and its ray.
//
// Positions are local: the world's, less `frame.anchor`. Light is scaled so that a white wall facing
// the noon sun has radiance 1.
#include "lib/lens.glsl"
#include "lib/tiles.glsl"

// Mesa 22.3's lavapipe crashes on a branch that depends only on a shader's fourth or later uniform
// block. So at most three take the low, automatic bindings; the rest are numbered from 40, and decide no
// branch by themselves.
layout(std140) uniform FrameBlock { Frame frame; };

const float PI = 3.14159265;

// The same value, which the compiler no longer takes for a constant. Where constants alone decide a
// loop or a large branch, Mesa 22.3's lavapipe compiles the shader anew at every dispatch.
int unspecialised(int value) {
    return value + int(gl_LocalInvocationID.x >> 16);
}

bool is_outside(ivec2 pixel, ivec2 size) {
    return any(greaterThanEqual(pixel, size));
}

vec3 pixel_direction(ivec2 pixel) {
    return lens_direction(frame.lens, vec2(pixel) + 0.5 + frame.jitter);
}

// Passes at half resolution stand in for each of their four pixels in turn.
ivec2 half_size() {
    return frame.size + 1 >> 1;
}

ivec2 full_pixel(ivec2 half_pixel) {
    return min(2 * half_pixel + (ivec2(frame.index, frame.index + (frame.index >> 1)) & 1), frame.size - 1);
}

float altitude(vec3 position) {
    return position.y + float(frame.anchor.y);
}

// World X and Z for patterns that repeat after `period`, a power of two: precise anywhere in the world.
vec2 wrapped_xz(vec3 position, int period) {
    return position.xz + vec2(frame.anchor.xz & period - 1);
}

float luminance(vec3 colour) {
    return dot(colour, vec3(0.2126, 0.7152, 0.0722));
}

float saturate(float value) {
    return clamp(value, 0.0, 1.0);
}

vec3 decode_srgb(vec3 encoded) {
    return mix(pow((encoded + 0.055) / 1.055, vec3(2.4)), encoded / 12.92, lessThanEqual(encoded, vec3(0.04045)));
}

vec3 encode_srgb(vec3 linear) {
    return mix(1.055 * pow(linear, vec3(1.0 / 2.4)) - 0.055, linear * 12.92, lessThanEqual(linear, vec3(0.0031308)));
}
