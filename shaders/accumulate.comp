#version 450
// The mean of a still's frames. It is summed in full floats, so that thousands of frames still count.
#include "lib/frame.glsl"

uniform sampler2D colour;
layout(rgba32ui) uniform uimage2D colour_sum;
layout(rgba16f) writeonly uniform image2D target;

void main() {
    ivec2 pixel = this_pixel();
    if (is_outside(pixel, frame.size)) return;

    vec3 sum = texelFetch(colour, pixel, 0).rgb;
    if (frame.target_age > 0u) sum += uintBitsToFloat(imageLoad(colour_sum, pixel).rgb);
    imageStore(colour_sum, pixel, uvec4(floatBitsToUint(sum), 0u));
    imageStore(target, pixel, vec4(sum / float(frame.target_age + 1u), 1.0));
}
