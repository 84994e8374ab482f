// The voxels on the GPU: a table of 32³ chunks that points into a pool of 4³ bricks.
//
// Each level of detail (LOD) has a table of its own, and the voxels of LOD n are 2^n full-detail voxels wide.
// A "cell" is a voxel of one LOD, counted from the corner of the texture in which the tables are stacked
// along Z. In the names here that kernels depend on, "level" means LOD.
//
// A "portal" is a chunk that says to look in a finer or a coarser LOD, or that nothing is loaded there. It
// reads as solid, and every table is ringed with portals, so a walk needs no bounds check.
//
//   texel           xyz                                       w
//   empty chunk     empty boxes                               0
//   other chunk     xy: mask of 8³ blocks, z: slot x, y, z    kind | payload << 3
//   empty brick     empty boxes                               0
//   other brick     xy: mask of voxels, z: material or record 1 | index bits << 1
//
// Empty boxes: x, y and z each hold 4 bits for each of the 8 ray octants, which say how many more chunks or
// bricks are empty along that axis.
// Masks: 64 bits cover 4³ parts, and bit x + 4z + 16y is set where a part is not all air.
// Slot: where the chunk's bricks are in the pool, a byte for each coordinate.
// Payload: for a CHUNK_POOLED chunk, the address of its material records; for a solid one, its material.
// Index bits: the size of each voxel's palette index. If it is 0, z is the whole brick's material. Otherwise
// z is the offset of the brick's record from the payload.
#include "lib/resources.glsl"

CONSTANTS(Grid, grid);
UINT_TEXELS_3D(rgba32ui) chunk_table;
#if IS_SOFTWARE_DRIVER
UINT_TEXELS_2D(rgba32ui) brick_pool;
#else
UINT_TEXELS_3D(rgba32ui) brick_pool;
#endif
UINT_TEXELS_3D(rg32ui) region_masks;
// The materials of bricks that have more than one, as a list of words that wraps from row to row. A brick's
// record holds its 64 palette indices, and then its palette, with two 16-bit materials in each word.
UINT_TEXELS_2D(r32ui) material_records;

const int BRICK_SHIFT = 2;
const int REGION_SHIFT = CHUNK_SHIFT + 2;

// A region is 4³ chunks. This returns the mask of the region around `cell`, in xy.
uvec4 region_at(ivec3 cell) {
    return load_texel(region_masks, cell >> REGION_SHIFT);
}

uvec4 chunk_at(ivec3 cell) {
    return load_texel(chunk_table, cell >> CHUNK_SHIFT);
}

// For an empty chunk the answer means nothing, but the fetch stays inside the pool.
uvec4 brick_at(uvec4 chunk, ivec3 cell) {
    int slot = int((chunk.w != 0u) ? chunk.z : 0u);
#if IS_SOFTWARE_DRIVER
    // A software driver stores images row by row. So here a slot is one run of 512 texels, since 64 short
    // rows would evict each other from the cache. The slot's Y and Z bytes together give the row.
    int brick = ((cell.x >> 2) & 7) | ((cell.y << 1) & 56) | ((cell.z << 4) & 448);
    return load_texel(brick_pool, ivec2(((slot & 255) << 9) | brick, slot >> 8));
#else
    return load_texel(brick_pool, ((ivec3(slot, slot >> 8, slot >> 16) & 255) << 3) | ((cell >> BRICK_SHIFT) & 7));
#endif
}

bool is_empty(uvec4 chunk_or_brick) {
    return chunk_or_brick.w == 0u;
}

uint chunk_kind(uvec4 chunk) {
    return chunk.w & 7u;
}

// Whether the chunk is CHUNK_FINER, CHUNK_COARSER or CHUNK_BEYOND, and so holds no voxels itself.
bool is_portal(uvec4 chunk) {
    return chunk_kind(chunk) >= CHUNK_FINER;
}

bool is_full(uvec4 brick) {
    return (brick.x & brick.y) == ~0u;
}

// The 32-bit half of a texel's mask that holds `part`. In a brick's mask, a part is a cell.
uint mask_half(uvec4 texel, ivec3 part) {
    return ((part.y & 2) != 0) ? texel.y : texel.x;
}

// The position of the bit for `part` within that half.
int mask_bit(ivec3 part) {
    return (part.x & 3) | ((part.z & 3) << 2) | ((part.y & 1) << 4);
}

// Whether the aligned group of 2³ parts around `part` is empty. 0x00330033 is the group at the origin, and
// `& 10` rounds the part's X and Z down to even numbers.
bool is_group_empty(uvec4 texel, ivec3 part) {
    return (mask_half(texel, part) & (0x00330033u << (mask_bit(part) & 10))) == 0u;
}

bool is_solid(uvec4 chunk, uvec4 brick, ivec3 cell) {
    return min(min(chunk.w, brick.w), mask_half(brick, cell) & (1u << mask_bit(cell))) != 0u;
}

uint record_word(uint address) {
    return load_texel(material_records,
                      ivec2(address & ((1u << grid.record_row_shift) - 1u), address >> grid.record_row_shift)).x;
}

// The material of a solid cell. Every solid cell in the aligned cube of side 2^same_shift around it has the
// same material, which lets a ray cross water or glass in long steps.
uint material_of(uvec4 chunk, uvec4 brick, ivec3 cell, out int same_shift) {
    uint payload = chunk.w >> 3;
    uint index_bits = brick.w >> 1;
    bool is_pooled = chunk_kind(chunk) == CHUNK_POOLED;
    same_shift = !is_pooled ? CHUNK_SHIFT : ((index_bits == 0u) ? BRICK_SHIFT : 0);
    uint material = is_pooled ? brick.z : payload;
    if (same_shift == 0) {
        uint record = payload + brick.z;
        uint bit = uint(mask_bit(cell) | ((cell.y & 2) << 4)) * index_bits;
        uint index = (record_word(record + (bit >> 5)) >> (bit & 31u)) & ((1u << index_bits) - 1u);
        uint pair = record_word(record + 2u * index_bits + (index >> 1));
        material = (pair >> (16u * (index & 1u))) & 0xffffu;
    }
    return material;
}

// Where local voxel (0, 0, 0) is in the table of `lod`, in full-detail voxels.
ivec3 level_anchor(int lod) {
    // A chain of selects, because software drivers are slow at an index that differs from lane to lane.
    ivec3 anchor = grid.anchors[0].xyz;
    for (int other = 1; other < GRID_LEVELS; other++) {
        anchor = (lod == other) ? grid.anchors[other].xyz : anchor;
    }
    return anchor;
}

ivec3 voxel_to_cell(ivec3 voxel, int lod) {
    return (voxel + level_anchor(lod)) >> lod;
}

// The cell's lowest local voxel.
ivec3 cell_to_voxel(ivec3 cell, int lod) {
    return (cell << lod) - level_anchor(lod);
}

// The cell nearest to `cell` in the table of `lod`.
ivec3 clamp_to_level(ivec3 cell, int lod) {
    ivec3 first = ivec3(0, 0, lod * grid.level_cells.z);
    return clamp(cell, first, first + grid.level_cells - 1);
}
