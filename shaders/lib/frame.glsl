// The basics of every screen pass: the frame's constants, the rays of its pixels, and conversions of colour.
//
// Positions are in local space: world positions in metres less `frame.anchor`, which is the camera's rounded
// down. Light is scaled so that a white wall facing the noon sun has radiance 1.
#include "lib/lens.glsl"
#include "lib/resources.glsl"
#include "lib/tiles.glsl"
#include "lib/units.glsl"

CONSTANTS(FrameConstants, frame);

const float PI = 3.14159265;

vec3 pixel_direction(ivec2 pixel) {
    return lens_direction(frame.lens, vec2(pixel) + 0.5 + frame.jitter);
}

// Reprojects a point, given as its `offset` from the last frame's camera. XY is where it was in that frame's
// image, in pixels. Z is its depth, which is negative behind the camera.
vec3 project_to_last_frame(vec3 offset) {
    float depth = dot(offset, frame.last_forward);
    return vec3(vec2(dot(offset, frame.last_right), dot(offset, frame.last_down)) * (1.0 / max(depth, 1e-6))
                    + 0.5 * vec2(frame.size),
                depth);
}

// The size of the images at half resolution, rounded up.
ivec2 half_size() {
    return (frame.size + 1) >> 1;
}

// The pixel that a half-resolution texel is computed for in this frame. Its four pixels take turns.
ivec2 full_pixel(ivec2 half_pixel) {
    return min(2 * half_pixel + (ivec2(frame.index, frame.index + (frame.index >> 1)) & 1), frame.size - 1);
}

// The world voxel at the origin of local space.
ivec3 anchor_voxel() {
    return frame.anchor << METRE_LOD;
}

// The world Y of a local position.
float altitude(vec3 position) {
    return position.y + float(frame.anchor.y);
}

// World X and Z, less a whole number of periods, for patterns that tile. The result stays small, and so
// precise, anywhere in the world. `period` must be a power of two.
vec2 wrapped_xz(vec3 position, int period) {
    return position.xz + vec2(frame.anchor.xz & (period - 1));
}

// The weights are those of ITU-R BT.709.
float luminance(vec3 colour) {
    return dot(colour, vec3(0.2126, 0.7152, 0.0722));
}

float saturate(float value) {
    return clamp(value, 0.0, 1.0);
}

// The sRGB transfer function (IEC 61966-2-1), in both directions.
vec3 decode_srgb(vec3 encoded) {
    return mix(pow((encoded + 0.055) / 1.055, vec3(2.4)), encoded / 12.92, lessThanEqual(encoded, vec3(0.04045)));
}

vec3 encode_srgb(vec3 linear) {
    return mix(1.055 * pow(linear, vec3(1.0 / 2.4)) - 0.055, linear * 12.92, lessThanEqual(linear, vec3(0.0031308)));
}
