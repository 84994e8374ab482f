// The faces of a cell, numbered 0 to 5 for -X, +X, -Y, +Y, -Z and +Z.

const int NO_FACE = 6;

// The offset to the neighbouring cell beyond a face.
ivec3 side_step(int face) {
    return ivec3(equal(ivec3(face >> 1), ivec3(0, 1, 2))) * ((face & 1) * 2 - 1);
}

vec3 face_normal(int face) {
    return vec3(side_step(face));
}

// The face whose normal is nearest to `normal`. Ties go to Y, then Z.
int nearest_face(vec3 normal) {
    vec3 size = abs(normal);
    int axis = (size.y >= max(size.x, size.z)) ? 1 : ((size.x > size.z) ? 0 : 2);
    return 2 * axis + int(normal[axis] > 0.0);
}
