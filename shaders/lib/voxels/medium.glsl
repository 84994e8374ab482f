// What a ray passes through on its way to a hit.

// The values of `through`, which say what a ray may pass through besides air and the holes of cut-outs.
// "Clear" is glass and water, and "lamps" are voxels that emit light.
const int THROUGH_NOTHING = 0;
const int THROUGH_CLEAR = 1;
const int THROUGH_CLEAR_AND_LAMPS = 2;

// No light gets through more water than this, in metres.
const float OPAQUE_WATER = 40.0;
// A ray passes through at most this many voxels, and stops at the next. Fine ones take more to cross a stream.
const int MAX_PASSED = (METRE_LOD > 0) ? 384 : 96;

// The glass and water that a ray has passed through.
struct Medium {
    vec3 tint;       // the transmittance of the glass
    float water;     // metres
    float penumbra;  // the share of sunlight left by the soft shadows of distance fields and by soft particles
};

const Medium NO_MEDIUM = Medium(vec3(1.0), 0.0, 1.0);

// The share of light that is left after `metres` of water, by the Beer-Lambert law. Red is absorbed fastest.
vec3 water_transmittance(float metres) {
    return exp(-metres * vec3(0.34, 0.095, 0.075));
}

vec3 medium_transmittance(Medium medium) {
    return medium.tint * water_transmittance(medium.water);
}
