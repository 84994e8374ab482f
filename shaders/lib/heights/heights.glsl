// Reads the height field, which stands in for the terrain beyond the voxels. It is a clipmap (Losasso and
// Hoppe, "Geometry Clipmaps: Terrain Rendering Using Nested Regular Grids", 2004).
//
// Levels count from 0, the finest, and the samples of a level are as far apart as the voxels of LOD
// HEIGHT_FIRST_LEVEL + level. Each level serves a square that reaches HEIGHT_REACH of its samples each way
// from the camera, so the borders between levels move smoothly with the camera.
#include "lib/float_bits.glsl"
#include "lib/hit.glsl"
#include "lib/heights/height_layout.glsl"
#include "lib/random.glsl"

// The finest level that this pixel shows.
int first_level = frame.first_height_level;

// A level that has just arrived takes over one pixel at a time, which frames blend into a fade. Each pass that
// finds or shades a pixel's ground calls this first.
void delay_arrival(ivec2 pixel) {
    first_level += int(IS_JITTERED != 0 && random_pair(pixel, 8u).x < frame.arrival_lag);
}

// The distance between a level's samples, in metres.
float level_spacing(int level) {
    return lod_width(HEIGHT_FIRST_LEVEL + level);
}

// The `lod` of a hit on a level. It is stored in four bits.
int level_lod(int level) {
    return min(HEIGHT_FIRST_LEVEL + level, 15);
}

// The finest loaded level that covers `position`. A `margin` above 1 switches to the coarser level earlier.
int level_at(vec3 position, float margin) {
    float reaches = max(abs(position.x), abs(position.z)) * (margin / (HEIGHT_REACH * level_spacing(0)));
    return min(max(floor_log2(reaches) + 1, first_level), HEIGHT_LEVELS - 1);
}

// A local position in units of a level's samples, less some multiple of HEIGHT_SIDE, at which the texture
// wraps.
vec2 sample_position(vec3 position, int level) {
    int lod = HEIGHT_FIRST_LEVEL + level;
    // A sample describes the voxel column that starts at it, so it stands half a voxel in.
    return (wrapped_xz(position, (HEIGHT_SIDE << lod) >> METRE_LOD) - 0.5 * VOXEL_METRES) * power_of_two(METRE_LOD - lod);
}

// The local height of the sample nearest to `position`.
float nearest_height(vec3 position, int level) {
    return height_sample(ivec2(floor(sample_position(position, level) + 0.5)), level) - float(frame.anchor.y);
}

// The local height of the surface that rays meet.
float surface_height(vec3 position, int level) {
    vec2 at = sample_position(position, level), within = fract(at);
    vec4 corners = corner_heights(ivec2(floor(at)), level);
    vec2 rows = mix(corners.xz, corners.yw, within.x);
    return mix(rows.x, rows.y, within.y) - float(frame.anchor.y);
}

// A ray that is under the ground by this angle, in radians, is blocked even allowing for the sun's width.
const float BLOCKED_ANGLE = -0.02;

// An approximate trace for shadows and reflections, which marches from `t`. Each step is about as long as the ray
// is high over the ground, so it strides over valleys and feels its way over ridges. It returns the least angle
// by which the ray clears the ground, in radians and negative if it goes under. If that is below BLOCKED_ANGLE,
// `t` becomes the distance at which the ray was first blocked.
float march_heights(vec3 origin, vec3 direction, inout float t, float jitter) {
    const int MAX_STEPS_OVER_HEIGHTS = 24;
    const float STEP_FOR_EACH_METRE_UP = 1.5, LEAST_GROWTH = 0.27;
    t *= 1.0 + 0.5 * jitter;
    // Nothing is in the way once the ray is above every height, or out of the view.
    float t_end = (frame.view_distance - length(origin.xz)) / max(length(direction.xz), 1e-6);
    if (direction.y > 0.0) t_end = min(t_end, (frame.height_top - altitude(origin)) / max(direction.y, 1e-6));
    if (frame.first_height_level == HEIGHT_LEVELS) t_end = 0.0;

    float clearance = 1.0;
    for (int steps = 0; steps < MAX_STEPS_OVER_HEIGHTS && t <= t_end && clearance >= BLOCKED_ANGLE; steps++) {
        vec3 position = origin + t * direction;
        int level = level_at(position, 1.0);
        // The nearest sample is up to half a spacing off, which must not make a slope shade itself.
        float gap = position.y + 0.4 * level_spacing(level) - nearest_height(position, level);
        clearance = min(clearance, gap / t);
        t += (clearance < BLOCKED_ANGLE) ? 0.0 : clamp(STEP_FOR_EACH_METRE_UP * gap, LEAST_GROWTH * t, t);
    }
    return clearance;
}
