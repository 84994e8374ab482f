// From points of the image, in pixels from its top left corner, to rays and back.
#include "structs.glsl"

vec3 lens_direction(Lens lens, vec2 point) {
    return normalize(lens.corner + point.x * lens.right + point.y * lens.down);
}
