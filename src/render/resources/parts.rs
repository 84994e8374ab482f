//! The parts of the materials that have any, on the GPU. Each takes [`PART_TEXELS`] texels in a row:
//!
//! ```text
//! 0       X, Y, Z: its least and greatest corner along that axis, in the low and the high half, each as
//!                  (cells + 4) × 4,096
//!         W: a bit for each face that is there | (is slanted << 6) | (is soft << 7) | (is dark << 8)
//!            | (is opaque << 9) | (a bit for each face that has holes << 16)
//! 1 to 3  if it is slanted, the rows of the matrix from the cell's space to its own, as floats
//! 4 to 9  the faces, in the order of `Face::ALL`
//!         X: the texture, as in the table of materials
//!         Y: the square root of the linear colour | (U and V are swapped << 24)
//!         Z, W: U and V at the least corner, and then at the greatest, coded as the corners are
//! ```

use farvox_world::Material;
use farvox_world::internal::{PlacedFace, PlacedPart, Side, linear_colour};
use glam::{Mat4, UVec2, Vec2};

use super::materials::{pack_colour, pack_texture};
use super::textures::TextureSet;
use crate::gpu::{self, Commands, Filter, Format, Gpu, Image, ShaderLibrary};

const PART_TEXELS: usize = 10;
const ROW_PARTS: usize = 128;

/// Every device has images of this many rows.
const MAX_ROWS: usize = 4096;

type PackedPart = [[u32; 4]; PART_TEXELS];

pub fn configure(library: &mut ShaderLibrary) {
    library.define("PART_TEXELS", PART_TEXELS as i32).define("ROW_PARTS", ROW_PARTS as u32);
}

#[derive(Default)]
pub struct PartList(Vec<PackedPart>);

impl PartList {
    /// Adds a material's parts, and gives the number of the first, unless there is no room for them.
    pub fn add(
        &mut self,
        material: &Material,
        parts: &[PlacedPart<'_>],
        textures: &TextureSet,
    ) -> Option<u32> {
        let first = self.0.len();
        (first + parts.len() <= ROW_PARTS * MAX_ROWS).then(|| {
            self.0.extend(parts.iter().map(|part| pack(material, part, textures)));
            first as u32
        })
    }

    pub fn upload(mut self, gpu: &Gpu, commands: &mut Commands) -> gpu::Result<Image> {
        let rows = self.0.len().div_ceil(ROW_PARTS).max(1);
        self.0.resize(rows * ROW_PARTS, PackedPart::default());
        let size = UVec2::new((ROW_PARTS * PART_TEXELS) as u32, rows as u32);
        let image = Image::new_2d(gpu, size, Format::Rgba32Uint, Filter::Nearest)?;
        commands.write_image(&image, self.0.as_flattened())?;
        Ok(image)
    }
}

fn fixed_pair(pair: Vec2) -> u32 {
    let [low, high] = pair.to_array().map(|cells| ((cells + 4.0) * 4096.0).round() as u16);
    u32::from(low) | (u32::from(high) << 16)
}

fn pack(material: &Material, placed: &PlacedPart<'_>, textures: &TextureSet) -> PackedPart {
    let PlacedPart { part, extent: [low, high], slant, faces } = *placed;
    let texture_of = |face: &PlacedFace<'_>| {
        let own = match face.side {
            Side::Top => 0,
            Side::Bottom => 2,
            _ => 1,
        };
        textures.find(face.texture.or(material.textures.by_face()[own]))
    };
    let colour =
        linear_colour(part.colour.unwrap_or(material.colour)) * linear_colour(material.tint);
    let mut texels = PackedPart::default();
    let mut flags = (u32::from(slant.is_some()) << 6)
        | (u32::from(part.soft) << 7)
        | (u32::from(part.dark) << 8)
        | (u32::from(part.opaque) << 9);
    for (index, face) in faces.iter().enumerate() {
        let Some(face) = face else { continue };
        let texture = texture_of(face);
        flags |= (1 | (u32::from(texture.has_holes) << 16)) << index;
        texels[4 + index] = [
            pack_texture(texture, material),
            pack_colour(colour) | (u32::from(face.is_swapped) << 24),
            fixed_pair(face.uv[0]),
            fixed_pair(face.uv[1]),
        ];
    }
    let [x, y, z] = [0, 1, 2].map(|axis| fixed_pair(Vec2::new(low[axis], high[axis])));
    texels[0] = [x, y, z, flags];
    if let Some(slant) = slant {
        let matrix = Mat4::from(slant.inverse());
        (0..3).for_each(|row| texels[1 + row] = matrix.row(row).to_array().map(f32::to_bits));
    }
    texels
}
