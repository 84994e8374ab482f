//! The world's materials on the GPU: three texels each, 256 materials a row.
//!
//! ```text
//! first   X, Y: linear colour and emission, as half floats
//!         Z: roughness, metalness and sway, a byte each
//!         W: type | (shape << 4) | (has textures << 8) | (is slender << 9) | (has parts << 10)
//!            | (holds water << 11) | (flow along X << 16) | (flow along Z << 24),
//!            each flow a signed byte that counts sixteenths of a metre a second
//! second  X, Y, Z: the top, sides and bottom, as layer | (frames << 12) | (frames in 16 seconds << 20)
//!         W: the square root of the linear tint
//! third   X: the number of its first part. Y: how many it has. Z: the material of any water that it holds.
//! ```

use std::collections::BTreeMap;
use std::sync::Arc;

use farvox_world::internal::{Dressed, PlacedPart, ShapeBox, linear_colour};
use farvox_world::{Material, MaterialId, MaterialTable, RenderType, Shape};
use glam::{UVec2, Vec3, Vec4};
use half::f16;

use super::parts::{self, PartList};
use super::textures::{LoadedTexture, PATTERN_MEAN, TextureSet};
use crate::gpu::{self, Bindings, Commands, Filter, Format, Gpu, Image, ShaderLibrary};
use crate::render::Settings;

/// The shape of a material whose parts rays have to be tested against.
const SHAPE_PARTS: u32 = 15;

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

    // Shaders know these three shapes by name. Each other named one is a box, which the macros below describe.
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
    library.define("SHAPE_PARTS", SHAPE_PARTS);
    parts::configure(library);
}

/// A table of materials as shaders read it, with its parts and its textures.
pub struct GpuMaterials {
    pub table: Arc<MaterialTable>,
    /// `table` as it is drawn, which differs where there is a resource pack.
    looks: Arc<MaterialTable>,
    image: Image,
    parts: Image,
    textures: TextureSet,
    /// What the user has yet to be told.
    pub notices: Vec<String>,
}

impl GpuMaterials {
    /// Dresses `table` in any resource pack of `settings`, and uploads it with every texture.
    pub fn new(
        gpu: &Gpu,
        commands: &mut Commands,
        table: Arc<MaterialTable>,
        settings: &Settings,
    ) -> gpu::Result<Self> {
        let (looks, of_blocks, notice) =
            match settings.resource_pack.as_ref().map(|pack| pack.dress(&table)) {
                Some(Dressed { table, textures, notice }) => (Arc::new(table), textures, notice),
                None => (Arc::clone(&table), BTreeMap::new(), None),
            };
        let textures = TextureSet::upload(gpu, commands, settings.textures.as_ref(), &of_blocks)?;
        let (image, parts) = upload(gpu, commands, &table, &looks, &textures)?;
        let notices = notice.into_iter().chain(unknown_textures(&looks, &textures)).collect();
        Ok(Self { table, looks, image, parts, textures, notices })
    }

    /// Uploads `table` if it has changed. `settings` must have the packs that this was made with.
    pub fn update(
        &mut self,
        gpu: &Gpu,
        commands: &mut Commands,
        table: Arc<MaterialTable>,
        settings: &Settings,
    ) -> gpu::Result<()> {
        if Arc::ptr_eq(&self.table, &table) {
            return Ok(());
        }
        // Dressing reads the pack's files, which takes too long to do for each new colour of a brush.
        let looks = match settings.resource_pack {
            Some(_) => self.looks_for(&table).map(Arc::new),
            None => Some(Arc::clone(&table)),
        };
        if let Some(looks) = looks {
            (self.image, self.parts) = upload(gpu, commands, &table, &looks, &self.textures)?;
            self.notices.extend(unknown_textures(&looks, &self.textures));
            (self.table, self.looks) = (table, looks);
        } else {
            *self = Self::new(gpu, commands, table, settings)?;
        }
        Ok(())
    }

    /// The looks for `table`, if that only adds materials which no resource pack could change.
    fn looks_for(&self, table: &MaterialTable) -> Option<MaterialTable> {
        let count = self.table.iter().len();
        let mut looks =
            table.iter().take(count).eq(self.table.iter()).then(|| (*self.looks).clone())?;
        for (_, added) in table.iter().skip(count) {
            let is_plain = !added.name.contains(':') && added.block.is_empty();
            looks.define(added.clone()).ok().filter(|_| is_plain)?;
        }
        Some(looks)
    }

    /// In texels.
    pub fn texture_side(&self) -> u32 {
        self.textures.image.size().x
    }

    pub fn bind(&self, bindings: &mut Bindings) {
        bindings.set("material_table", &self.image).set("material_parts", &self.parts);
        bindings.set("material_textures", &self.textures.image);
    }
}

/// Gives the image of the materials, and that of their parts.
fn upload(
    gpu: &Gpu,
    commands: &mut Commands,
    table: &MaterialTable,
    looks: &MaterialTable,
    textures: &TextureSet,
) -> gpu::Result<(Image, Image)> {
    let (mut parts, water) = (PartList::default(), table.held_water());
    let pack = |((_, own), (_, look)): ((_, &Material), _)| {
        pack(look, !own.shows_from_afar(), water, &mut parts, textures)
    };
    let mut texels: Vec<[[u32; 4]; 3]> = table.iter().zip(looks.iter()).map(pack).collect();
    let rows = texels.len().div_ceil(ROW_MATERIALS);
    texels.resize(rows * ROW_MATERIALS, Default::default());
    let size = UVec2::new(3 * ROW_MATERIALS as u32, rows as u32);
    let image = Image::new_2d(gpu, size, Format::Rgba32Uint, Filter::Nearest)?;
    commands.write_image(&image, &texels)?;
    Ok((image, parts.upload(gpu, commands)?))
}

/// A notice for each texture that is named and not there.
fn unknown_textures(looks: &MaterialTable, textures: &TextureSet) -> impl Iterator<Item = String> {
    let names = looks.iter().flat_map(|(_, material)| material.texture_names());
    names.filter_map(|name| Some(format!("drawn plain, since {}", textures.unknown(name)?)))
}

fn pack_bytes(values: Vec4) -> u32 {
    u32::from_le_bytes(values.to_array().map(|value| (value * 255.0).round() as u8))
}

pub(super) fn pack_colour(linear: Vec3) -> u32 {
    pack_bytes(linear.map(f32::sqrt).extend(0.0))
}

pub(super) fn pack_texture(texture: &LoadedTexture, material: &Material) -> u32 {
    let frame_rate = texture.frame_rate.unwrap_or(material.frame_rate);
    texture.layers.start
        | ((texture.layers.len() as u32) << 12)
        | (((frame_rate * 16.0).round() as u32) << 20)
}

fn pack(
    material: &Material,
    is_slender: bool,
    water: MaterialId,
    parts: &mut PartList,
    textures: &TextureSet,
) -> [[u32; 4]; 3] {
    let halves = |low: f32, high: f32| {
        bytemuck::cast([low, high].map(|value| f16::from_f32(value).to_bits()))
    };
    let names = material.textures.by_face();
    let [top, side, bottom] = names.map(|name| pack_texture(textures.find(name), material));

    let needs_parts = material.needs_parts();
    let placed = if needs_parts { material.placed_parts() } else { Vec::new() };
    let first_part = needs_parts.then(|| parts.add(material, &placed, textures)).flatten();
    // A whole cube is traced as any other is, and only shaded by its part. Its holes are then the material's.
    let is_cube = |part: &PlacedPart<'_>| {
        let mut faces = part.faces.iter().flatten().map(|face| face.texture.or(names[1]));
        part.is_cube() && faces.all(|name| name == names[1] || !textures.find(name).has_holes)
    };
    let shape = match (first_part, &placed[..]) {
        (None, _) => material.shape as u32,
        (_, [only]) if is_cube(only) && !material.holds_water => Shape::Cube as u32,
        _ => SHAPE_PARTS,
    };

    let colour = material.albedo();
    let finish = Vec4::new(material.roughness, material.metalness, material.sway, 0.0);
    let flags =
        [names.iter().any(Option::is_some), is_slender, first_part.is_some(), material.holds_water];
    let flow = u16::from_le_bytes(material.flow.map(|speed| (16.0 * speed).round() as i8 as u8));
    let kind = (material.render_type as u32)
        | (shape << 4)
        | (8..).zip(flags).map(|(bit, is_set)| u32::from(is_set) << bit).sum::<u32>()
        | (u32::from(flow) << 16);
    [
        [halves(colour.x, colour.y), halves(colour.z, material.emission), pack_bytes(finish), kind],
        [top, side, bottom, pack_colour(linear_colour(material.tint))],
        [first_part.unwrap_or(0), placed.len() as u32, water.0.into(), 0],
    ]
}
