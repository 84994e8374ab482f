// Cone tracing through the radiance pyramid, after Crassin et al., "Interactive Indirect Illumination Using
// Voxel Cone Tracing", 2011.
//
// A cone alone leaks light through walls that are thinner than it is wide. So a ray is traced along its axis
// first. The cone then takes only a few samples around the ray's hit, reads the faces that look the same way
// as the one that was hit, and is limited to a multiple of that face's light.
#include "lib/hit.glsl"
#include "lib/light/radiance.glsl"
#include "lib/voxels/faces.glsl"

uniform sampler3D radiance_pyramid;

// A cone's width over its length.
const float CONE_APERTURE = 0.2;
const int CONE_STEPS = 3;
// A cone's light is at most this many times that of the face on its axis.
const float MAX_CONE_GAIN = 4.0;

// The finest cascade that has room for a lookup at `position`; CASCADES where none has.
int cascade_at(vec3 position) {
    int finest = CASCADES;
    for (int cascade = CASCADES - 1; cascade >= 0; cascade--) {
        vec3 cell = (position - vec3(pyramid.corners[cascade].xyz)) / float(1 << cell_shift(cascade));
        finest = (cell == clamp(cell, 1.0, CASCADE_SIDE - 1.0)) ? cascade : finest;
    }
    return finest;
}

vec4 radiance_at(vec3 position, int cascade, int face) {
    vec3 cell = clamp((position - vec3(cascade_corner(cascade))) / float(1 << cell_shift(cascade)), 0.5, CASCADE_SIDE - 0.5);
    vec3 texel = vec3(cascade_texel(cascade, face)) + cell;
    return textureLod(radiance_pyramid, texel / (vec3(3.0, 2.0, CASCADES) * CASCADE_SIDE), 0.0);
}

// The light that comes down a cone, given the `hit` of the ray along its axis. False if the pyramid has no
// light for that place.
bool trace_cone(vec3 origin, vec3 direction, Hit hit, out vec3 radiance) {
    vec3 inside = (origin + hit.t * direction) * VOXELS_PER_METRE - 0.5 * hit.normal;
    int finest = cascade_at(inside);
    radiance = vec3(0.0);
    if (finest == CASCADES || hit.kind != HIT_VOXEL) return false;

    int face = nearest_face(hit.normal);
    vec4 on_axis = radiance_at(inside, finest, face);

    int cascade = clamp(findMSB(int(CONE_APERTURE * hit.t * VOXELS_PER_METRE)) - FIRST_CELL_SHIFT, finest, CASCADES - 1);
    vec4 gathered = vec4(0.0);
    for (int index = 0; index < CONE_STEPS; index++) {
        float ahead = float(index - CONE_STEPS / 2) * 0.75 * float(1 << cell_shift(cascade));
        gathered += (1.0 - gathered.a) * radiance_at(inside + ahead * direction, cascade, face);
    }
    radiance = min(gathered.rgb / max(gathered.a, 1e-3), MAX_CONE_GAIN * on_axis.rgb / max(on_axis.a, 1e-3))
             / RADIANCE_SCALE;
    return on_axis.a > 0.01;
}
