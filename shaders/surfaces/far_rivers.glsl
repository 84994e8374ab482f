// Rivers and lakes where the height field's samples are too far apart to show them. Each sample holds the way to
// the nearest water. That way changes evenly across a straight river, so the blend of four samples finds its
// middle exactly.
#include "lib/heights/relief.glsl"

// All in samples. RG: the X and Z of the way, in 64ths, with 128 for zero. B: half the water's width, in 256ths.
// A: the length of the way, in 128ths.
uniform sampler2DArray height_waterlines;

// The eye finds a river from the air long after it is thinner than a pixel. So it is drawn this many pixels
// wide, unless that is over MOST_WIDENING times its width.
const float RIVER_PIXELS = 1.7, MOST_WIDENING = 6.0;

// `footprint` is the width of a pixel on the ground, in metres.
bool is_in_far_river(Relief relief, float footprint) {
    vec4 texel = 255.0 * textureLod(height_waterlines, vec3((relief.place + 0.5) / HEIGHT_SIDE, relief.level), 0.0);
    float own = texel.b / 256.0, least = 0.5 * RIVER_PIXELS * footprint / level_spacing(relief.level);
    float half_width = max(own, min(min(least, MOST_WIDENING * own), 0.5));
    // Midway between two rivers the ways cancel too, but their lengths do not.
    return length(texel.rg - 128.0) < (64.0 * half_width) && texel.a < (128.0 * (half_width + 0.7));
}
