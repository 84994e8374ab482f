//! The world's materials on the GPU: two texels each, 256 materials a row.
//!
//! ```text
//! first   X, Y: linear colour and emission, as half floats
//!         Z: roughness, metalness and sway, a byte each
//!         W: type | (shape << 4) | (has textures << 8) | (flow along X << 16) | (flow along Z << 24),
//!            each flow a signed byte that counts sixteenths of a metre a second
//! second  X, Y, Z: the top, sides and bottom, as layer | (frames << 12) | (frames in 16 seconds << 20)
//!         W: the square root of the linear tint
//! ```

use std::sync::Arc;

use farvox_world::internal::{ShapeBox, linear_colour};
use farvox_world::{Material, MaterialTable, RenderType, Shape};
use glam::{UVec2, Vec4};
use half::f16;

use super::textures::{PATTERN_MEAN, TextureSet};
use crate::gpu::{self, Commands, Filter, Format, Gpu, Image, ShaderLibrary};

const ROW_MATERIALS: usize = 256;

pub fn configure(library: &mut ShaderLibrary) {
    library.define("PATTERN_MEAN", PATTERN_MEAN);
    let types = [
        ("TYPE_OPAQUE", RenderType::Opaque),
        ("TYPE_CUT_OUT", RenderType::CutOut),
        ("TYPE_GLASS", RenderType::Glass),
        ("TYPE_WATER", RenderType::Water),
        ("TYPE_EMISSIVE", RenderType::Emissive),
    ];
    types.into_iter().for_each(|(name, kind)| _ = library.define(name, kind as u32));

    // Shaders know these three shapes by name. Every other shape is a box, which the macros below describe.
    library.define("SHAPE_CUBE", Shape::Cube as u32).define("SHAPE_CROSS", Shape::Cross as u32);
    library.define("SHAPE_ROUNDED", Shape::Rounded as u32);
    let by_shape = |measure: fn(ShapeBox) -> f64| {
        let of_cube = measure(Shape::Cube.measures());
        let others = Shape::ALL.into_iter().filter(|shape| measure(shape.measures()) != of_cube);
        others.fold(format!("{of_cube:?}"), |rest, shape| {
            format!("((shape) == {}u ? {:?} : {rest})", shape as u32, measure(shape.measures()))
        })
    };
    library.define("SHAPE_INSET(shape)", format_args!("{}", by_shape(|it| it.inset)));
    library.define("SHAPE_HEIGHT(shape)", format_args!("{}", by_shape(|it| it.height)));
    let slender = Shape::ALL.into_iter().filter(|shape| !shape.measures().shows_from_afar);
    let tests: Vec<String> = slender.map(|shape| format!("(shape) == {}u", shape as u32)).collect();
    library.define("SHAPE_IS_SLENDER(shape)", format_args!("({})", tests.join(" || ")));
}

#[derive(Clone)]
pub struct GpuMaterials {
    pub table: Arc<MaterialTable>,
    pub image: Image,
}

impl GpuMaterials {
    pub fn upload(
        gpu: &Gpu,
        commands: &mut Commands,
        table: Arc<MaterialTable>,
        textures: &TextureSet,
    ) -> gpu::Result<Self> {
        let mut texels: Vec<[[u32; 4]; 2]> =
            table.iter().map(|(_, material)| pack(material, textures)).collect();
        let rows = texels.len().div_ceil(ROW_MATERIALS);
        texels.resize(rows * ROW_MATERIALS, Default::default());
        let size = UVec2::new(2 * ROW_MATERIALS as u32, rows as u32);
        let image = Image::new_2d(gpu, size, Format::Rgba32Uint, Filter::Nearest)?;
        commands.write_image(&image, &texels)?;
        Ok(Self { table, image })
    }
}

fn pack(material: &Material, textures: &TextureSet) -> [[u32; 4]; 2] {
    let halves = |low: f32, high: f32| {
        bytemuck::cast([low, high].map(|value| f16::from_f32(value).to_bits()))
    };
    let bytes = |values: Vec4| {
        u32::from_le_bytes(values.to_array().map(|value| (value * 255.0).round() as u8))
    };
    let names = material.textures.by_face();
    let [top, side, bottom] = names.map(|name| {
        let layers = textures.layers(name);
        layers.start
            | ((layers.end - layers.start) << 12)
            | (((material.frame_rate * 16.0).round() as u32) << 20)
    });

    let colour = material.albedo();
    let finish = Vec4::new(material.roughness, material.metalness, material.sway, 0.0);
    let has_textures = names.iter().any(Option::is_some);
    let kind = (material.render_type as u32)
        | ((material.shape as u32) << 4)
        | (u32::from(has_textures) << 8)
        | (u32::from(u16::from_le_bytes(
            material.flow.map(|speed| (16.0 * speed).round() as i8 as u8),
        )) << 16);
    [
        [halves(colour.x, colour.y), halves(colour.z, material.emission), bytes(finish), kind],
        [top, side, bottom, bytes(linear_colour(material.tint).map(f32::sqrt).extend(0.0))],
    ]
}
