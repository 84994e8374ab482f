// The frame's point lights.
#include "lib/frame.glsl"

layout(std140, binding = 41) uniform LightBlock { Light lights[MAX_LIGHTS]; };

// A bit for each light that has `position` in range.
uint lights_around(vec3 position) {
    uint bits = 0u;
    int count = length(position) < frame.lit_reach ? frame.light_count : 0;
    for (int index = 0; index < count; index++) {
        vec3 offset = lights[index].position - position;
        bits |= uint(dot(offset, offset) < lights[index].range * lights[index].range) << index;
    }
    return bits;
}

// Whether glowing voxels at `position` are among the point lights, so that a ray that meets one must
// not count its light a second time.
bool is_among_lights(vec3 position) {
    return dot(position, position) < frame.light_reach * frame.light_reach;
}
