// What covers the height field: the colour of the ground, and the forest on it.
#include "lib/heights/heights.glsl"

// X: the square root of the ground's linear colour, a byte a channel | the share that is forest << 24.
// Y: the same for the colour of the leaves | the trees' height in metres << 24, or WATER_MARK where the surface
//    is that of a lake or a river.
UINT_TEXELS_ARRAY(rg32ui) height_covers;

// Crowns shade each other, so a forest is darker than its leaves.
const float CANOPY_SHADE = 0.72;

struct Cover {
    vec3 ground;
    vec3 leaves;
    float forest;
    float tree_height;
    bool is_water;
};

// The cover of the sample nearest to `place`. It is not filtered, so that borders stay sharp.
Cover cover_at(vec2 place, int level) {
    uvec2 texel = load_texel(height_covers, ivec3(ivec2(floor(place + 0.5)) & (HEIGHT_SIDE - 1), level)).xy;
    vec4 ground = unpackUnorm4x8(texel.x), trees = unpackUnorm4x8(texel.y);
    return Cover(ground.rgb * ground.rgb, trees.rgb * trees.rgb, ground.a, 255.0 * trees.a,
                 (texel.y >> 24) == WATER_MARK);
}

// The colour where single trees cannot be told apart.
vec3 mean_colour(Cover cover) {
    return mix(cover.ground, CANOPY_SHADE * cover.leaves, cover.forest);
}
