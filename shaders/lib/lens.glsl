// From points of the image, in pixels from its top left corner, to rays and back.
#include "structs.glsl"

vec3 lens_direction(Lens lens, vec2 point) {
    return normalize(lens.corner + point.x * lens.right + point.y * lens.down);
}

// Where `offset` from the camera shows in the image. Z is its depth, negative behind the camera.
vec3 lens_project(Lens lens, vec3 offset) {
    float area = lens.pixel_angle * lens.pixel_angle;
    float depth = dot(offset, cross(lens.right, lens.down)) / area;
    vec3 on_plane = offset / max(depth, 1e-6) - lens.corner;
    return vec3(vec2(dot(on_plane, lens.right), dot(on_plane, lens.down)) / area, depth);
}
