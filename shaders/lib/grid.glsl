// The voxels on the GPU: a table of 32³ chunks that points into a pool of 4³ bricks.
//
// A "cell" is a voxel of one level of detail, counted from the table's corner. Levels are stacked
// along Z, each inside a ring of solid portal chunks, so a walk needs no bounds check.
//
//   texel           xyz                                       w
//   empty chunk     empty boxes                               0
//   other chunk     its corner in the pool                    kind | payload << 3
//   empty brick     empty boxes                               0
//   other brick     xy: 64-bit mask, z: material or record    1 | index bits << 1
//
// Empty boxes: for each of the 8 ray octants, 4 bits of x, y and z say how many more chunks or bricks
// are empty in that direction. Mask bit x + 4z + 16y is set where the voxel is not air.
#include "structs.glsl"

layout(std140) uniform GridBlock { Grid grid; };
uniform usampler3D chunk_table;
uniform usampler3D brick_pool;
// A record holds 64 palette indices, then the palette, two materials a word.
layout(std430) readonly buffer MaterialRecords { uint material_records[]; };

const int BRICK_SHIFT = 2;

uvec4 chunk_at(ivec3 cell) {
    return texelFetch(chunk_table, cell >> CHUNK_SHIFT, 0);
}

// For an empty chunk the answer means nothing, but the fetch stays inside the pool.
uvec4 brick_at(uvec4 chunk, ivec3 cell) {
    ivec3 corner = chunk.w != 0u ? ivec3(chunk.xyz) : ivec3(0);
    return texelFetch(brick_pool, corner + (cell >> BRICK_SHIFT & 7), 0);
}

bool is_empty(uvec4 chunk_or_brick) {
    return chunk_or_brick.w == 0u;
}

// Bit 0, 1 or 2 is set where `flip` is -1 for X, Y or Z.
int octant_of(ivec3 flip) {
    return flip.x & 1 | flip.y & 2 | flip.z & 4;
}

// How many more chunks or bricks are empty beyond an empty one, for rays of `octant`.
ivec3 empty_reach(uvec4 chunk_or_brick, int octant) {
    return ivec3(chunk_or_brick.xyz >> 4 * octant & 15u);
}

uint chunk_kind(uvec4 chunk) {
    return chunk.w & 7u;
}

// Whether the chunk only stands for a place that another level has, or that none has.
bool is_portal(uvec4 chunk) {
    return chunk_kind(chunk) >= CHUNK_FINER;
}

bool is_full(uvec4 brick) {
    return (brick.x & brick.y) == ~0u;
}

// The half of a brick's mask that holds `cell`, and the cell's bit in it.
uint mask_half(uvec4 brick, ivec3 cell) {
    return (cell.y & 2) != 0 ? brick.y : brick.x;
}

int mask_bit(ivec3 cell) {
    return (cell.x & 3) | (cell.z & 3) << 2 | (cell.y & 1) << 4;
}

bool is_solid(uvec4 chunk, uvec4 brick, ivec3 cell) {
    bool is_set = (mask_half(brick, cell) >> mask_bit(cell) & 1u) != 0u;
    return all(bvec3(!is_empty(chunk), !is_empty(brick), is_set));
}

// The material of a solid cell. `same_shift` is the log2 side of the aligned cube around it in which
// every solid cell has that material.
uint material_of(uvec4 chunk, uvec4 brick, ivec3 cell, out int same_shift) {
    uint payload = chunk.w >> 3;
    uint index_bits = brick.w >> 1;
    bool is_pooled = chunk_kind(chunk) == CHUNK_POOLED;
    same_shift = !is_pooled ? CHUNK_SHIFT : index_bits == 0u ? BRICK_SHIFT : 0;
    uint material = is_pooled ? brick.z : payload;
    if (same_shift == 0) {
        uint record = payload + brick.z;
        uint bit = uint(mask_bit(cell) | (cell.y & 2) << 4) * index_bits;
        uint index = material_records[record + (bit >> 5)] >> (bit & 31u) & (1u << index_bits) - 1u;
        uint pair = material_records[record + 2u * index_bits + (index >> 1)];
        material = pair >> (index & 1u) * 16u & 0xffffu;
    }
    return material;
}

// Where local voxel (0, 0, 0) is in the table of `level`, in full-detail voxels.
ivec3 level_anchor(int level) {
    // Selects, since indexing by a varying is slow on software drivers.
    ivec3 anchor = grid.anchors[0].xyz;
    for (int other = 1; other < GRID_LEVELS; other++) {
        anchor = level == other ? grid.anchors[other].xyz : anchor;
    }
    return anchor;
}

ivec3 voxel_to_cell(ivec3 voxel, int level) {
    return voxel + level_anchor(level) >> level;
}

// The cell's lowest local voxel.
ivec3 cell_to_voxel(ivec3 cell, int level) {
    return (cell << level) - level_anchor(level);
}

// The cell nearest to `cell` in the table of `level`.
ivec3 clamp_to_level(ivec3 cell, int level) {
    ivec3 first = ivec3(0, 0, level * grid.level_cells.z);
    return clamp(cell, first, first + grid.level_cells - 1);
}
