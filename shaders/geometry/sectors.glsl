// Divides the land around the camera into sectors, like slices of a pie, and each level of the height field
// into square rings. How steeply the ground in each piece rises from the camera says which rays can meet it.
//
// Distances here are along X or Z, whichever is greater, and a slope is the rise over such a distance.
#include "lib/heights/heights.glsl"

// Sectors divide the rim of the square from -1 to 1 evenly. This returns the XZ on that rim where a sector
// starts.
vec2 sector_edge(int sector) {
    float around = 8.0 * float(sector) / HORIZON_SECTORS;
    return clamp(abs(mod(around + vec2(7.0, 5.0), 8.0) - 4.0) - 2.0, -1.0, 1.0);
}

// Scales a direction so that its XZ lies on that rim. Y is then its slope.
vec3 on_rim(vec3 direction) {
    return direction * (1.0 / max(max(abs(direction.x), abs(direction.z)), 1e-6));
}

int sector_of(vec3 rim) {
    float around = ((rim.x + rim.z) >= 0.0) ? 2.0 + rim.z - rim.x : 6.0 + rim.x - rim.z;
    return int(around * (HORIZON_SECTORS / 8.0)) & (HORIZON_SECTORS - 1);
}

// The width of a ring, in samples.
const float RING_WIDTH = HEIGHT_REACH / HEIGHT_RINGS;

// The first ring that a level serves. Its inner half is covered by the next finer level, if every pixel
// shows that.
int first_ring(int level) {
    return (level <= (frame.first_height_level + int(frame.arrival_lag > 0.0))) ? 0 : HEIGHT_RINGS / 2;
}
