// How the objects in each pixel have moved, for passes that look for a point in the last frame.
#include "lib/frame.glsl"

// XYZ: from the point to where it was. W: 1 where it has moved at all.
FLOAT_TEXELS_2D(rgba16f) object_motion;
uniform sampler2D previous_object_motion;

vec3 motion_at(ivec2 pixel) {
    return load_texel(object_motion, clamp(pixel, ivec2(0), frame.size - 1)).xyz;
}

// Whether something that moves was at or beside `uv` in the last frame.
bool was_moving_at(vec2 uv) {
    vec2 corner = 0.5 / vec2(frame.size);
    float moved = textureLod(previous_object_motion, uv - corner, 0.0).w + textureLod(previous_object_motion, uv + corner, 0.0).w;
    return frame.target_age > 0u && moved > 0.0;
}
