//! Structs that are declared once, in Rust, and written out as GLSL.

use glam::{IVec2, IVec3, IVec4, Mat4, UVec2, UVec3, UVec4, Vec2, Vec3, Vec4};

/// A type that GLSL has too.
pub trait ShaderType {
    fn glsl_name() -> String;
}

/// A struct made by [`shader_struct!`].
pub trait ShaderStruct: ShaderType + bytemuck::Pod {
    /// The GLSL type, name and byte offset of each field.
    fn fields() -> Vec<(String, &'static str, usize)>;
}

macro_rules! shader_types {
    ($($rust:ty => $glsl:literal),*) => {
        $(impl ShaderType for $rust {
            fn glsl_name() -> String {
                $glsl.to_owned()
            }
        })*
    };
}

shader_types!(
    f32 => "float", Vec2 => "vec2", Vec3 => "vec3", Vec4 => "vec4", Mat4 => "mat4",
    i32 => "int", IVec2 => "ivec2", IVec3 => "ivec3", IVec4 => "ivec4",
    u32 => "uint", UVec2 => "uvec2", UVec3 => "uvec3", UVec4 => "uvec4"
);

impl<T: ShaderType, const N: usize> ShaderType for [T; N] {
    fn glsl_name() -> String {
        format!("{}[{N}]", T::glsl_name())
    }
}

/// Declares a struct for both languages. Order the fields so that they need no padding under std140:
/// in tests, `ShaderLibrary::declare` compares the two layouts by reflection.
macro_rules! shader_struct {
    ($(#[$meta:meta])* $vis:vis struct $name:ident {
        $($(#[$field_meta:meta])* $field_vis:vis $field:ident: $type:ty,)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
        #[repr(C)]
        $vis struct $name {
            $($(#[$field_meta])* $field_vis $field: $type,)*
        }

        impl $crate::gpu::ShaderType for $name {
            fn glsl_name() -> String {
                stringify!($name).to_owned()
            }
        }

        impl $crate::gpu::ShaderStruct for $name {
            fn fields() -> Vec<(String, &'static str, usize)> {
                vec![$((
                    <$type as $crate::gpu::ShaderType>::glsl_name(),
                    stringify!($field),
                    std::mem::offset_of!($name, $field),
                )),*]
            }
        }
    };
}

pub(crate) use shader_struct;
