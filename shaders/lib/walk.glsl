// A "walk" is a ray's traversal of the cells of one level of detail. A "kernel" is a traversal algorithm, in
// the form of a function
//
//     bool trace(inout Walk walk)
//
// that moves the walk to the first solid cell and returns true, or returns false once the ray ends.
//
// The walk is mirrored so that the ray's direction is positive on every axis. `cell ^ flip` swaps x and
// -1 - x on the mirrored axes, which keeps power-of-two boxes aligned. Every distance is worked out afresh
// from the ray's origin, so no error adds up, and no step needs an epsilon.
#include "lib/grid.glsl"

struct Walk {
    ivec3 cell;      // mirrored
    ivec3 flip;      // -1 on the mirrored axes, else 0
    ivec3 origin;    // the mirrored cell that holds the ray's origin
    vec3 fraction;   // the origin within that cell
    vec3 direction;  // in cells per unit of distance, all positive
    vec3 inverse;    // 1 / direction
    float t_max;
    int steps;
    int exit_axis;   // the axis on which `walk_past` last left a box, or -1
    // The texels of the cell that the walk stopped in. A kernel that fills them in saves reading them
    // again, and says so by defining KEEPS_TEXELS.
    uvec4 chunk;
    uvec4 brick;
};

// The cell that the walk is in, as the grid counts it.
ivec3 walk_cell(Walk walk) {
    return walk.cell ^ walk.flip;
}

// The distances along the ray at which it crosses three mirrored planes, one on each axis.
vec3 walk_crossings(Walk walk, ivec3 planes) {
    return (vec3(planes - walk.origin) - walk.fraction) * walk.inverse;
}

// The mirrored cell at distance `t`. Rounding may give a neighbour, so callers clamp it to a known range.
ivec3 walk_cell_at(Walk walk, float t) {
    return walk.origin + ivec3(walk.fraction + t * walk.direction);
}

// Selects the one axis that is crossed first, and gives that distance in `t`. Ties go to X, then Y, so that
// no ray slips diagonally through an edge.
bvec3 first_axis(vec3 crossings, out float t) {
    // Floats that are not negative sort as their bits do, and comparing integers saves the handling of NaN.
    ivec3 at = floatBitsToInt(crossings);
    t = intBitsToFloat(min(min(at.x, at.y), at.z));
    return bvec3(at.x <= min(at.y, at.z), min(at.x - 1, at.z) >= at.y, at.z < min(at.x, at.y));
}

// Counts a step to distance `t`, and says whether the ray goes on.
bool walk_goes_on(inout Walk walk, float t) {
    walk.steps++;
    return t <= walk.t_max && walk.steps < MAX_STEPS;
}

// Steps out of the empty box that reaches from the walk's cell up to the mirrored planes `far`. False once
// the ray has ended.
bool walk_past(inout Walk walk, ivec3 far) {
    float t;
    bvec3 axis = first_axis(walk_crossings(walk, far), t);
    walk.cell = mix(clamp(walk_cell_at(walk, t), walk.cell, far - 1), far, axis);
    walk.exit_axis = axis.x ? 0 : (axis.y ? 1 : 2);
    return walk_goes_on(walk, t);
}

// Leaves the aligned cube of side 2^shift around the walk's cell.
bool walk_past_cube(inout Walk walk, int shift) {
    return walk_past(walk, ((walk.cell >> shift) + 1) << shift);
}
