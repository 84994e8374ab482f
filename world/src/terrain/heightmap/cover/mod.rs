//! The land cover of a heightmap of version 2: fields, meadows, woods, rock, snow and shores.
//!
//! Saved worlds hold edits made on it, so no rule or number here may change: a new cover needs a
//! new version. It uses only arithmetic that IEEE 754 defines to the last bit. Points are in metres
//! from the map's corner.

mod fields;
mod noise;
mod palette;
mod rounding;
mod site;
mod woods;

use glam::{DVec2, Vec2};
use rustc_hash::FxHashMap;

use super::layout::CoverSettings;
use super::relief::Relief;
use crate::error::Result;
use crate::material::{MaterialId, MaterialTable};
use crate::terrain::generator::shared::{Placement, Random, smoothstep};
use crate::terrain::{HeightSample, TileKey};
use fields::{Fields, Parcel};
use noise::Noise;
use palette::Palette;
use site::{Climate, SITE_SPACING, Site, Sites};
use woods::{Growth, Woods};

/// Samples that are more metres apart than this would alias the parcels, and get their mean.
const MAX_PARCEL_STEP: f64 = 64.0;

/// Nothing is farmed above this [`Site::altitude`], or on a parcel that is steeper than this.
const FARM_ALTITUDE: f32 = 0.42;
const FARM_SLOPE: f32 = 0.2;

/// The width of a hedge in metres.
const HEDGE: f32 = 7.0;

pub struct Cover {
    pub palette: Palette,
    pub woods: Woods,
    climate: Climate,
    /// Noise from metres wide down to the finest voxels, which makes every border ragged.
    fray: Noise,
    fields: Random,
}

impl Cover {
    pub fn new(
        settings: CoverSettings,
        relief: &Relief,
        table: &mut MaterialTable,
    ) -> Result<Self> {
        let random = Random::new(settings.seed.into());
        Ok(Self {
            palette: Palette::new(table)?,
            woods: Woods::new(random.named("trees"), relief, table)?,
            climate: Climate::new(random, settings.southern),
            fray: Noise::new(random.named("fray"), 9.0, 5, 0.75),
            fields: random.named("fields"),
        })
    }

    /// The surface where nothing grows: shores, snow, rock and scree.
    fn barren(&self, site: &Site, above_sea: f32, fray: f32) -> Option<MaterialId> {
        let Palette { sand, gravel, snow, scree, stone, rock, .. } = self.palette;
        let Site { hollow, patches, .. } = *site;
        let (slope, altitude) =
            (site.slope + 0.1 * patches + 0.07 * fray, site.altitude + 0.012 * fray);
        let shore = above_sea - 0.9 * patches - 0.35 * fray;
        // Snow lasts in gullies, and clings to steeper ground the colder it is.
        let cold = altitude + 0.1 * hollow - 0.97;
        // Soil is thinner high up and on crests.
        let crag = 1.3 - 0.6 * smoothstep(0.35, 0.9, altitude) + 0.14 * hollow;
        let face = if patches + 0.5 * fray + 0.8 * hollow > 0.05 { rock } else { stone };
        Some(match () {
            _ if shore < 1.6 && slope < 0.3 => sand,
            _ if shore < 1.6 && slope < 0.5 => gravel,
            _ if shore < 1.6 + 9.0 * (slope - 0.5).clamp(0.0, 0.6) => face,
            _ if cold > 0.0 && slope < (0.9 + 2.4 * cold).min(1.7) + 0.35 * hollow => snow,
            _ if slope > crag => face,
            _ if altitude + 0.16 * slope + 0.08 * patches > 0.95 => {
                if hollow + 0.4 * patches + 0.2 * fray > -0.1 { scree } else { stone }
            }
            _ if altitude > 0.55 && hollow > 0.08 && slope > crag - 0.16 => scree,
            _ => return None,
        })
    }

    /// Open ground that nobody ploughs.
    fn grassland(&self, site: &Site, fray: f32) -> MaterialId {
        let Palette { lush_grass, grass, pasture, hay, heath, alpine_turf, .. } = self.palette;
        let dryness = site.dryness + 0.3 * site.patches + 0.22 * fray;
        match site.altitude + 0.03 * fray + 0.08 * dryness {
            0.66.. if dryness < -0.25 => heath,
            0.66.. => alpine_turf,
            _ if dryness < -0.5 => lush_grass,
            _ if dryness < -0.15 => grass,
            _ if dryness < 0.5 => pasture,
            _ => hay,
        }
    }

    /// What a parcel is sown with, or `None` if it is too steep or high to farm.
    fn crop(&self, relief: &Relief, parcel: &Parcel) -> Option<MaterialId> {
        const RUN: f64 = 32.0;
        let layout = &relief.layout;
        let [east, west, south, north] = [DVec2::X, DVec2::NEG_X, DVec2::Y, DVec2::NEG_Y]
            .map(|side| relief.height(parcel.middle + side * RUN, RUN));
        let slope = Vec2::new(east - west, south - north).length() / (2.0 * RUN) as f32;
        let altitude = (east.midpoint(west) - layout.lowland) / (layout.snow_line - layout.lowland);
        let hardship = (slope / layout.exaggeration / FARM_SLOPE).max(altitude / FARM_ALTITUDE);
        let mut random = Random::new(parcel.id);
        let Palette { lush_grass, grass, pasture, hay, straw, ploughland, .. } = self.palette;
        let crops = match hardship + random.between(-0.25, 0.25) {
            ..0.7 => [lush_grass, grass, pasture, pasture, hay, hay, straw, straw, ploughland],
            ..1.1 => [lush_grass, lush_grass, grass, grass, pasture, pasture, pasture, hay, hay],
            _ => return None,
        };
        Some(random.pick(&crops))
    }
}

/// The cover of one tile and its surroundings.
pub struct Survey<'a> {
    cover: &'a Cover,
    relief: &'a Relief,
    /// Metres between the tile's samples.
    step: f64,
    sites: Sites,
    fields: Option<Fields>,
    /// The crops of the parcels that were met so far, by their ids.
    crops: FxHashMap<u64, Option<MaterialId>>,
}

impl<'a> Survey<'a> {
    /// For samples `step` metres apart, from one corner to the other.
    pub fn new(cover: &'a Cover, relief: &'a Relief, corners: [DVec2; 2], step: f64) -> Self {
        let margin = if step <= SITE_SPACING { woods::MARGIN + step } else { 0.0 };
        let corners = [corners[0] - margin, corners[1] + margin];
        Self {
            cover,
            relief,
            step,
            sites: Sites::new(&cover.climate, relief, corners, step),
            fields: (step <= MAX_PARCEL_STEP).then(|| Fields::new(cover.fields, corners)),
            crops: FxHashMap::default(),
        }
    }

    /// The surface and the canopy at a point where the ground's Y is `height`.
    pub fn sample(&mut self, point: DVec2, height: f32) -> HeightSample {
        let (material, growth) = self.land(point, height, self.step);
        let mut sample = HeightSample::bare(height, material);
        self.cover.woods.add_canopy(point, &growth, &mut sample);
        sample
    }

    /// The trees that reach into the tile's column of chunks. They are the same at every `lod`.
    pub fn trees(&mut self, key: TileKey) -> Vec<Placement> {
        self.cover.woods.plant(key, |point| {
            let height = self.relief.height(point, 1.0);
            let mut growth = self.land(point, height, 1.0).1;
            // No crown may hang over a missing tile.
            let corners = [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]].map(DVec2::from);
            if corners.iter().any(|&way| self.relief.is_gap(point + way * woods::MARGIN)) {
                growth.density = 0.0;
            }
            (height, growth)
        })
    }

    /// The surface at a point and what grows on it, without detail under `step` metres.
    fn land(&mut self, point: DVec2, height: f32, step: f64) -> (MaterialId, Growth) {
        let (cover, layout) = (self.cover, &self.relief.layout);
        let (site, fray) = (self.sites.at(point), cover.fray.at(point, step));
        let above_sea = layout.sea_level.map_or(f32::INFINITY, |sea| height - sea as f32);
        let mut growth = Growth { density: 0.0, site };
        if let Some(material) = cover.barren(&site, above_sea, fray) {
            return (material, growth);
        }
        let (crop, hedge) = self.farm(point, &site, above_sea, step);
        // Woods give way to a field at its border, which makes some of their edges straight.
        let cleared = if crop.is_some() { 0.16 } else { 0.0 };
        let woodland = site.woodland + 0.04 * fray - cleared - 0.12 * (5.0 - above_sea).max(0.0);
        // From afar a sample takes in more of an edge.
        let edge = 0.03 + (step as f32 / 900.0).min(0.3);
        let strays = if crop.is_some() { 0.0 } else { 0.05 * smoothstep(-0.45, 0.0, woodland) };
        let thinned = 1.0 - 0.6 * smoothstep(0.55, 0.75, site.altitude);
        growth.density = (thinned * smoothstep(-edge, edge, woodland)).max(hedge).max(strays);
        let material = match crop {
            _ if woodland > 0.0 => cover.palette.forest_floor,
            Some(crop) => crop,
            None => cover.grassland(&site, fray),
        };
        (material, growth)
    }

    /// The crop at a point, and the share of the ground within `step` metres that is hedge.
    fn farm(
        &mut self,
        point: DVec2,
        site: &Site,
        above_sea: f32,
        step: f64,
    ) -> (Option<MaterialId>, f32) {
        if site.slope > 2.0 * FARM_SLOPE || site.altitude > 1.4 * FARM_ALTITUDE || above_sea < 3.0 {
            return (None, 0.0);
        }
        let Some(fields) = &self.fields else {
            let is_farmed = site.slope < FARM_SLOPE && site.altitude < FARM_ALTITUDE;
            return (is_farmed.then_some(self.cover.palette.farmland), 0.0);
        };
        let parcel = fields.parcel(point);
        let crop =
            *self.crops.entry(parcel.id).or_insert_with(|| self.cover.crop(self.relief, &parcel));
        let width = HEDGE.max(step as f32);
        let is_hedge = crop.is_some() && parcel.to_hedge < width / 2.0 && site.patches > -0.3;
        (crop, if is_hedge { HEDGE / width } else { 0.0 })
    }
}
