#version 450
// For each direction around the camera and each level of heights, how steeply a ray can rise and still
// meet that level or a farther one. It is never too low, and lets most of the sky skip the height field.
#include "lib/height_trace.glsl"

layout(r32f) writeonly uniform image2D target;

// A level is looked at in this many rings. A sector's part of one is narrower than a node of this mip.
const int RINGS = 64;
#define RING_MIP (findMSB(HEIGHT_SIDE) - 6)

void main() {
    int sector = int(gl_WorkGroupID.x * 64u + gl_LocalInvocationIndex);
    if (sector >= HORIZON_SECTORS) return;

    vec2 first_edge = sector_edge(sector), last_edge = sector_edge(sector + 1);
    float steepest = 0.0, eye = altitude(frame.lens.origin);
    for (int layer = HEIGHT_LEVELS - 1; layer >= frame.first_height_layer; layer--) {
        vec2 centre = sample_position(frame.lens.origin, layer);
        for (int ring = layer == frame.first_height_layer ? 0 : RINGS / 2; ring < RINGS; ring++) {
            float inner = float(ring) * HEIGHT_REACH / RINGS, outer = inner + HEIGHT_REACH / RINGS;
            vec2 least = min(first_edge, last_edge);
            ivec2 node = ivec2(floor(centre + min(inner * least, outer * least) - 0.1)) >> RING_MIP;
            float top = NO_GROUND;
            for (int corner = 0; corner < 4; corner++) {
                top = max(top, texelFetch(height_maxima, pyramid_texel(node + ivec2(corner & 1, corner >> 1), RING_MIP, layer), 0).r);
            }
            steepest = max(steepest, (top - eye) / max(inner * layer_spacing(layer), 1e-6));
        }
        imageStore(target, ivec2(sector, layer), vec4(steepest));
    }
}
