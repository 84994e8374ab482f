//! The pictures and the villages of the map, which are worked out in the background as its view moves.

use std::sync::Arc;

use farvox::app::egui::{ColorImage, Context, TextureFilter, TextureHandle, TextureOptions};
use farvox::glam::DVec2;
use farvox::world::{Map, World};

use crate::explore::task::Task;

/// X and Z of the north-west and the south-east corner, in metres.
pub type Area = [DVec2; 2];

/// The most pixels that a picture is asked to have along a side. Rounded out, it still fits one of egui's textures.
const MAX_PIXELS: f64 = 1900.0;
/// The first picture of a view has pixels this many times as wide, and comes at once.
const SKETCH: f64 = 8.0;
const MAX_SHEETS: usize = 6;
/// On a map that spans more metres than this, villages would be a rash of dots.
const MAX_VILLAGE_SPAN: f64 = 24_000.0;

/// One picture.
pub struct Sheet {
    request: Request,
    pub corners: Area,
    pub texture: TextureHandle,
    pub built: Vec<Area>,
}

#[derive(Clone, Copy)]
struct Request {
    area: Area,
    /// The metres that a pixel is wide.
    spacing: f64,
}

pub struct Atlas {
    world: Arc<World>,
    /// The oldest first.
    sheets: Vec<Sheet>,
    /// A sketch and a sharp picture are drawn side by side, so that a slow one does not hold up the next view.
    drawing: [Option<Task<(Request, Map)>>; 2],
    villages: Option<(Area, Vec<DVec2>)>,
    searching: Option<Task<(Area, Vec<DVec2>)>>,
    /// After one, no more is asked for.
    pub failure: Option<String>,
}

fn covers([min, max]: Area, [inner_min, inner_max]: Area) -> bool {
    min.cmple(inner_min).all() && max.cmpge(inner_max).all()
}

fn grown([min, max]: Area, share: f64) -> Area {
    [min - (max - min) * share, max + (max - min) * share]
}

fn span([min, max]: Area) -> f64 {
    (max - min).max_element()
}

impl Atlas {
    pub fn new(world: &Arc<World>) -> Self {
        let (sheets, drawing, villages, searching, failure) = Default::default();
        Self { world: Arc::clone(world), sheets, drawing, villages, searching, failure }
    }

    pub fn is_busy(&self) -> bool {
        self.drawing.iter().any(Option::is_some) || self.searching.is_some()
    }

    /// Takes in what has been finished, and starts what `view` lacks. `pixel` is the metres that one of the screen's spans.
    pub fn follow(&mut self, context: &Context, view: Area, pixel: f64) {
        let was_busy = self.is_busy();
        if let Err(error) = self.take_results(context) {
            self.failure = Some(format!("{error:#}"));
        }
        if self.failure.is_some() {
            return;
        }
        let sharp = Request { area: grown(view, 0.05), spacing: self.spacing_for(view, pixel) };
        let sketch = Request { area: grown(view, 0.5), spacing: SKETCH * sharp.spacing };
        let has = |spacing: f64| {
            let is_near = |own: f64| own <= spacing && own >= sharp.spacing / 4.0;
            self.sheets
                .iter()
                .any(|sheet| is_near(sheet.request.spacing) && covers(sheet.request.area, view))
        };
        let lacks = [!has(sketch.spacing), has(sketch.spacing) && !has(sharp.spacing)];
        for ((slot, request), lacks) in self.drawing.iter_mut().zip([sketch, sharp]).zip(lacks) {
            if lacks && slot.is_none() {
                let world = Arc::clone(&self.world);
                *slot = Some(Task::start(move |_| {
                    Ok((request, world.map(request.area, request.spacing)?))
                }));
            }
        }
        let has_villages = self.villages.as_ref().is_some_and(|(area, _)| covers(*area, view));
        if span(view) <= MAX_VILLAGE_SPAN && !has_villages && self.searching.is_none() {
            let (world, area) = (Arc::clone(&self.world), grown(view, 0.1));
            self.searching = Some(Task::start(move |_| Ok((area, world.villages(area)?))));
        }
        if was_busy && !self.is_busy() {
            tracing::debug!("the map is drawn, {:.0} m wide", view[1].x - view[0].x);
        }
    }

    /// The world draws its maps at powers of two.
    fn spacing_for(&self, view: Area, pixel: f64) -> f64 {
        let least =
            pixel.max(span(grown(view, 0.05)) / MAX_PIXELS).max(self.world.voxel_size().metres());
        least.log2().ceil().exp2()
    }

    fn take_results(&mut self, context: &Context) -> anyhow::Result<()> {
        self.villages =
            Task::take_result(&mut self.searching).transpose()?.or(self.villages.take());
        for drawn in self.drawing.iter_mut().filter_map(Task::take_result) {
            let (request, map) = drawn?;
            let size = map.size.to_array().map(|side| side as usize);
            let image = ColorImage::from_rgba_premultiplied(size, map.pixels.as_flattened());
            // From close by, each voxel is a crisp square.
            let shows_voxels = request.spacing == self.world.voxel_size().metres();
            let magnification =
                if shows_voxels { TextureFilter::Nearest } else { TextureFilter::Linear };
            let texture = context.load_texture(
                "map",
                image,
                TextureOptions { magnification, ..TextureOptions::LINEAR },
            );
            self.sheets.push(Sheet { request, corners: map.corners, texture, built: map.built });
        }
        self.sheets.drain(..self.sheets.len().saturating_sub(MAX_SHEETS));
        Ok(())
    }

    /// What to draw for `view`, from the bottom up: the sharpest picture that covers it, and any sharper ones.
    pub fn sheets(&self, view: Area, pixel: f64) -> Vec<&Sheet> {
        // One that is far too sharp would sparkle.
        let finest = self.spacing_for(view, pixel) / 4.0;
        let mut sheets =
            Vec::from_iter(self.sheets.iter().filter(|sheet| sheet.request.spacing >= finest));
        sheets.sort_by(|a, b| b.request.spacing.total_cmp(&a.request.spacing));
        let bottom = sheets.iter().rposition(|sheet| covers(sheet.request.area, view));
        sheets.split_off(bottom.unwrap_or(0))
    }

    pub fn villages(&self, view: Area) -> &[DVec2] {
        self.villages
            .as_ref()
            .filter(|_| span(view) <= MAX_VILLAGE_SPAN)
            .map_or(&[], |(_, villages)| villages)
    }
}
