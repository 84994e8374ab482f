#version 450
// Where the next finer cascade of the radiance pyramid covers this one, fills its cells by downsampling that.
#include "lib/voxels/faces.glsl"
#include "lib/light/radiance.glsl"

FLOAT_TEXELS_3D(rgba16f) radiance_pyramid;
layout(rgba16f) writeonly uniform image3D radiance_pyramid_out;

const int HALF_SIDE = CASCADE_SIDE / 2;

// Merges 2³ finer cells as seen from the side that `normal` points to. In each of the four columns the front
// cell is composited over the back one, and the columns are then averaged.
vec4 filtered(ivec3 first, ivec3 normal) {
    first += max(normal, 0);
    vec4 sum = vec4(0.0);
    for (int column = 0; column < 4; column++) {
        ivec3 texel = first + abs(normal.yzx) * (column & 1) + abs(normal.zxy) * (column >> 1);
        vec4 front = load_texel(radiance_pyramid, texel);
        sum += front + (1.0 - front.a) * load_texel(radiance_pyramid, texel - normal);
    }
    return sum / 4.0;
}

void main() {
    ivec3 in_finer = ivec3(this_pixel(), gl_WorkGroupID.z % HALF_SIDE).xzy;
    int face = int(gl_WorkGroupID.z / HALF_SIDE), cascade = pyramid.filling;
    ivec3 cell = in_finer + ((cascade_corner(cascade - 1) - cascade_corner(cascade)) >> cell_shift(cascade));
    if (cell != clamp(cell, 0, CASCADE_SIDE - 1)) return;

    vec4 value = filtered(cascade_texel(cascade - 1, face) + 2 * in_finer, side_step(face));
    imageStore(radiance_pyramid_out, cascade_texel(cascade, face) + cell, value);
}
