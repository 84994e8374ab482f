//! The light that leaves each surface towards the camera.

use super::IsOn;
use crate::gpu::{Format, Result};
use crate::render::Effect;
use crate::render::frame::{FrameRecorder, Pass, PassCompiler, Target};
use crate::render::tile_lists::TileList;

const SUNLIGHT: Target = Target("sunlight", Format::Rgba8);
const LIT: Target = Target("lit", Format::Rgba16Float);

pub struct Lighting {
    shadows: Option<Pass>,
    /// The path tracer, which needs none of the others, or else the first of the fast passes.
    shading: Pass,
    /// Each adds light to the tiles of its list.
    additions: Vec<(Pass, TileList)>,
}

impl Lighting {
    pub fn new(
        compiler: &PassCompiler<'_>,
        is_on: IsOn<'_>,
        is_path_traced: bool,
        has_heights: bool,
    ) -> Result<Self> {
        if is_path_traced {
            let shading = compiler.pass("path tracing", "path_trace.comp")?;
            return Ok(Self { shadows: None, shading, additions: Vec::new() });
        }
        let has_water = is_on(Effect::Water);
        let additions = [
            (compiler.pass_if(is_on(Effect::Lamps), "lamps", "lamps.comp")?, TileList::Lamplit),
            (
                compiler.with("FAR_SEA", false).pass_if(has_water, "water", "water.comp")?,
                TileList::Water,
            ),
            (
                compiler.with("FAR_SEA", true).pass_if(
                    has_water && has_heights,
                    "water",
                    "water.comp",
                )?,
                TileList::FarSea,
            ),
            (compiler.pass_if(has_water, "glass", "glass.comp")?, TileList::Glass),
            (
                compiler.pass_if(is_on(Effect::Reflections), "reflections", "reflection.comp")?,
                TileList::Mirror,
            ),
        ];
        Ok(Self {
            shadows: compiler.pass_if(
                is_on(Effect::Shadows) || is_on(Effect::Clouds),
                "shadows",
                "shadows.comp",
            )?,
            shading: compiler.pass("shading", "shade.comp")?,
            additions: additions
                .into_iter()
                .filter_map(|(pass, list)| Some((pass?, list)))
                .collect(),
        })
    }

    pub fn light_surfaces(&self, frame: &mut FrameRecorder<'_>) -> Result<()> {
        frame.draw_tiles(self.shadows.as_ref(), SUNLIGHT, TileList::Surface)?;
        frame.draw_tiles(Some(&self.shading), LIT, TileList::Surface)?;
        self.additions.iter().try_for_each(|(pass, list)| frame.draw_tiles(Some(pass), LIT, *list))
    }
}
