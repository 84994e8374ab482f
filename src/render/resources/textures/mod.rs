//! The texture array: built-in patterns, and the PNG files that replace them.

mod patterns;
mod png_folder;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use farvox_world::Error;
use farvox_world::internal::{Frames, linear_colour};
use glam::{UVec3, Vec3};

use crate::gpu::{self, Commands, Filter, Format, Gpu, Image, ImagePatches};

/// The mean of every built-in pattern, in linear light. Shaders divide it out.
pub const PATTERN_MEAN: f32 = 0.25;

/// The array layers that desktop GPUs allow.
const MAX_LAYERS: usize = 2048;
const MAX_BYTES: usize = 256 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Texel {
    /// Multiplies the material's colour.
    Shade(f32),
    /// A linear colour of its own.
    Own(Vec3),
    Hole,
}

impl Texel {
    /// From sRGB with alpha.
    fn of_pixel(pixel @ [red, green, blue, _]: [u8; 4]) -> Self {
        if Frames::is_solid(pixel) {
            Self::Own(linear_colour([red, green, blue]))
        } else {
            Self::Hole
        }
    }
}

/// Square frames, each row by row from the top.
#[derive(Clone)]
struct Texture {
    side: usize,
    frames: Vec<Vec<Texel>>,
    /// Frames a second, if it has a rate of its own.
    frame_rate: Option<f32>,
}

impl Texture {
    fn of_resource_pack(source: &Frames) -> Self {
        let frames = source
            .frames
            .iter()
            .map(|frame| frame.iter().copied().map(Texel::of_pixel).collect())
            .collect();
        Self { side: source.side, frames, frame_rate: Some(source.frame_rate) }
    }
}

/// Pictures that replace the built-in textures of the same names, or add to them. Clones share their memory,
/// and only they are equal.
#[derive(Clone)]
pub struct TexturePack(Arc<[(String, Texture)]>);

impl TexturePack {
    /// Reads the PNG files of a folder. Each is a square of up to 256 pixels, or a column of squares that are
    /// the frames of an animation, and is named after its texture, as `stone.png` is.
    ///
    /// # Errors
    /// Where the folder has no PNG file, or one cannot be used.
    pub fn load(folder: impl AsRef<Path>) -> crate::Result<Self> {
        Ok(Self(png_folder::read(folder.as_ref())?.into()))
    }
}

impl PartialEq for TexturePack {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl std::fmt::Debug for TexturePack {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.0.iter().map(|(name, _)| name)).finish()
    }
}

pub struct TextureSet {
    pub image: Image,
    loaded: BTreeMap<String, LoadedTexture>,
}

pub struct LoadedTexture {
    /// One for each frame.
    pub layers: Range<u32>,
    pub frame_rate: Option<f32>,
    pub has_holes: bool,
}

impl TextureSet {
    pub fn upload(
        gpu: &Gpu,
        commands: &mut Commands,
        pack: Option<&TexturePack>,
        of_blocks: &BTreeMap<String, Frames>,
    ) -> gpu::Result<Self> {
        let mut textures: BTreeMap<String, Texture> = patterns::built_in().collect();
        textures.extend(pack.into_iter().flat_map(|pack| pack.0.iter().cloned()));
        textures.extend(
            of_blocks.iter().map(|(name, it)| (name.clone(), Texture::of_resource_pack(it))),
        );
        let side = fit(&mut textures);
        let mips = side.ilog2() + 1;

        let (mut loaded, mut next_layer) = (BTreeMap::new(), 0);
        let mut patches = ImagePatches::default();
        for (name, texture) in textures {
            let layers = next_layer..next_layer + texture.frames.len() as u32;
            let has_holes = texture.frames.iter().any(|frame| frame.contains(&Texel::Hole));
            loaded
                .insert(name, LoadedTexture { layers, frame_rate: texture.frame_rate, has_holes });
            for frame in &texture.frames {
                let mut texels = resized(frame, texture.side, side);
                for mip in 0..mips {
                    let bytes: Vec<[u8; 4]> = texels.iter().copied().map(encode).collect();
                    let mip_side = (side as u32) >> mip;
                    let (x, y) = if mip == 0 { (0, 0) } else { (mip_side, side as u32) };
                    let size = UVec3::new(mip_side, mip_side, 1);
                    patches.push(UVec3::new(x, y, next_layer), size, &bytes);
                    texels = halved(&texels, mip_side as usize);
                }
                next_layer += 1;
            }
        }
        // `shaders/lib/materials.glsl` says where the mips are.
        let size = UVec3::new(side as u32, side as u32 * 3 / 2, next_layer);
        let image = Image::new_array(gpu, size, Format::Rgba8, Filter::Nearest)?;
        commands.patch_image(&image, &patches)?;
        Ok(Self { image, loaded })
    }

    /// With no name or an unknown one, the face is plain.
    pub fn find(&self, name: Option<&str>) -> &LoadedTexture {
        name.and_then(|name| self.loaded.get(name)).unwrap_or(&self.loaded[patterns::PLAIN])
    }

    /// What to tell the user about a name that no texture has.
    pub fn unknown(&self, name: &str) -> Option<Error> {
        (!self.loaded.contains_key(name))
            .then(|| Error::unknown("texture", name, self.loaded.keys().map(String::as_str)))
    }
}

/// Holds a resource pack's textures to [`MAX_LAYERS`], first by stilling the longest animations and then by
/// leaving some out. Gives the side of the layers, which is less than the largest texture's if they would
/// otherwise take over [`MAX_BYTES`].
fn fit(textures: &mut BTreeMap<String, Texture>) -> usize {
    let mut layers: usize = textures.values().map(|texture| texture.frames.len()).sum();
    let mut of_pack = Vec::from_iter(textures.values_mut().filter(|it| it.frame_rate.is_some()));
    of_pack.sort_by_key(|texture| std::cmp::Reverse(texture.frames.len()));
    let has_pack = !of_pack.is_empty();
    for kept in [1, 0] {
        for texture in &mut of_pack {
            if layers > MAX_LAYERS {
                layers -= texture.frames.drain(kept..).len();
            }
        }
    }
    textures.retain(|_, texture| !texture.frames.is_empty());
    let mut side = textures.values().map(|it| it.side.next_power_of_two()).max().unwrap_or(1);
    while has_pack && 6 * side * side * layers > MAX_BYTES {
        side /= 2;
    }
    side
}

/// RGB is the square root of the linear colour. A is 255 for a shade, 160 for a colour of its own, and 0 for
/// a hole.
fn encode(texel: Texel) -> [u8; 4] {
    let (light, kind) = match texel {
        Texel::Shade(shade) => (Vec3::splat(shade * PATTERN_MEAN), 255),
        Texel::Own(colour) => (colour, 160),
        // A material that is not cut out draws the holes as its darkest parts.
        Texel::Hole => return [70, 70, 70, 0],
    };
    let [red, green, blue] = light.to_array().map(|light| (light.sqrt() * 255.0).round() as u8);
    [red, green, blue, kind]
}

fn resized(texels: &[Texel], from: usize, to: usize) -> Vec<Texel> {
    (0..to * to)
        .map(|index| texels[index % to * from / to + index / to * from / to * from])
        .collect()
}

/// The next smaller mip. Rays are tested only against the holes at full size, so holes are left out of the
/// mean, which they would darken.
fn halved(texels: &[Texel], side: usize) -> Vec<Texel> {
    let half = side / 2;
    let mean = |index: usize| {
        let first = 2 * (index % half + index / half * side);
        let (mut shade, mut shades, mut colour, mut colours) = (0.0, 0.0, Vec3::ZERO, 0.0);
        for offset in [0, 1, side, side + 1] {
            match texels[first + offset] {
                Texel::Shade(value) => (shade, shades) = (shade + value, shades + 1.0),
                Texel::Own(value) => (colour, colours) = (colour + value, colours + 1.0),
                Texel::Hole => {}
            }
        }
        match (shades, colours) {
            (0.0, 0.0) => Texel::Hole,
            _ if shades >= colours => Texel::Shade(shade / shades),
            _ => Texel::Own(colour / colours),
        }
    };
    (0..half * half).map(mean).collect()
}
