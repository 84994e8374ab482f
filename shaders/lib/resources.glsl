// Macros that declare a shader's read-only inputs. A GPU gets uniform blocks and textures. A software driver
// gets storage buffers and, if it allows enough of them, storage images. The reasons are given below.
//
// Some Macs can read and write an image through one binding only if it has a single 32-bit channel. So a
// shader that updates a wider image reads it like any other input, and then writes the texel once, through a
// second binding whose name ends in `_out`.
#extension GL_EXT_control_flow_attributes : require
#extension GL_EXT_samplerless_texture_functions : require
#include "structs.glsl"

#if IS_SOFTWARE_DRIVER
// Where a uniform block alone decides a branch, Mesa 22.3's lavapipe compiles the shader anew for each value.
// It does not do so for storage buffers, so `Pipeline::new` allows software drivers nothing else. The block
// is copied into a global as the shader starts: inside a branch or a loop, each lane would load it
// separately.
#define CONSTANTS(Type, name) \
    layout(std140) readonly buffer name##_block { Type name; } name##_stored; \
    Type name = name##_stored.name
#else
#define CONSTANTS(Type, name) layout(std140) uniform name##_block { Type name; }
#endif

#if READS_STORAGE_IMAGES
// lavapipe inlines an image load, but makes a call for a texel fetch.
#define FLOAT_TEXELS_2D(format) layout(format) readonly uniform image2D
#define FLOAT_TEXELS_ARRAY(format) layout(format) readonly uniform image2DArray
#define FLOAT_TEXELS_3D(format) layout(format) readonly uniform image3D
#define UINT_TEXELS_2D(format) layout(format) readonly uniform uimage2D
#define UINT_TEXELS_ARRAY(format) layout(format) readonly uniform uimage2DArray
#define UINT_TEXELS_3D(format) layout(format) readonly uniform uimage3D
#define load_texel(texels, at) imageLoad(texels, at)
#else
// These take no sampler, since Metal allows a shader only 16.
#define FLOAT_TEXELS_2D(format) uniform texture2D
#define FLOAT_TEXELS_ARRAY(format) uniform texture2DArray
#define FLOAT_TEXELS_3D(format) uniform texture3D
#define UINT_TEXELS_2D(format) uniform utexture2D
#define UINT_TEXELS_ARRAY(format) uniform utexture2DArray
#define UINT_TEXELS_3D(format) uniform utexture3D
#define load_texel(texels, at) texelFetch(texels, at, 0)
#endif
