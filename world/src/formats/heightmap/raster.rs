//! One file's samples, with all that it and the files beside it say about them.

use std::io::{Read, Seek};

use glam::IVec2;

use super::format::{HeightmapFormat, SIGNATURE_BYTES, without_gz};
use super::geography::{self, Crs, Place, TrueScale};
use super::source::Source;
use super::{ascii_grid, geotiff, openexr, picture, raw, srtm, voids};
use crate::bytes::Decoded;
use crate::error::{Error, Result};
use crate::formats::detect::extension;
use crate::formats::options::ImportOptions;
use crate::terrain::heightmap::ScaleSource;
use crate::terrain::heightmap::grid::{Grid, checked_size};

/// Any file may claim this many samples. One that claims more needs a byte for every so many.
const ALWAYS_ALLOWED_SAMPLES: u64 = 1 << 26;
const MAX_SAMPLES_PER_BYTE: u64 = 4096;

/// The type of a file's samples, as far as it hints at their meaning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SampleType {
    /// Unsigned 8 or 16 bits, as in a picture.
    Shades {
        white: f32,
    },
    Whole,
    Float,
}

/// A number, and what stated it.
pub type Stated<T> = Option<(T, ScaleSource)>;

/// What is known of a file besides its samples.
#[derive(Clone, Debug)]
pub struct Facts {
    pub format: HeightmapFormat,
    pub sample_type: SampleType,
    /// Whether a plain at 0 is the sea, as it is in surveys of the Earth.
    pub may_be_survey: bool,
    /// Whether the file itself says which samples have no data.
    pub marks_voids: bool,
    pub place: Option<Place>,
    pub crs: Crs,
    pub ground: Option<TrueScale>,
    /// Metres in the unit of height.
    pub unit: Stated<f64>,
    /// A sample times the first of these, plus the second, is a height in that unit.
    pub band: Stated<[f64; 2]>,
    pub notices: Vec<String>,
}

impl Facts {
    pub fn new(format: HeightmapFormat, sample_type: SampleType) -> Self {
        Self {
            format,
            sample_type,
            may_be_survey: format.is_for_surveys(),
            marks_voids: false,
            place: None,
            crs: Crs::default(),
            ground: None,
            unit: None,
            band: None,
            notices: Vec::new(),
        }
    }

    /// For a survey whose format says that its samples are metres.
    pub fn in_metres(format: HeightmapFormat) -> Self {
        let unit = Some((1.0, ScaleSource::File));
        Self { unit, may_be_survey: true, ..Self::new(format, SampleType::Float) }
    }

    /// Whether its samples are only shades, with nothing to give them a scale.
    pub fn is_plain_picture(&self) -> bool {
        matches!(self.sample_type, SampleType::Shades { .. }) && self.place.is_none()
    }
}

pub struct Raster {
    /// NaN where the file has no data.
    pub grid: Grid<f32>,
    pub facts: Facts,
}

impl Raster {
    /// Reads a file of any format, with its northern row first.
    pub fn read(source: Source<'_>, options: &ImportOptions) -> Result<Self> {
        let mut raster = Self::decode(source, options)?;
        geography::read_files_beside(source, &mut raster)?;
        geotiff::apply_mask_beside(source, &mut raster)?;
        let Self { grid, facts } = &mut raster;
        geography::settle(facts, source.path, grid.size, options);
        if !facts.is_plain_picture() {
            voids::clear_markers(grid, facts);
            voids::clear_fringe(grid, facts);
        }
        if let Some(place) = facts.place {
            place.turn_north_up(grid);
        }
        if facts.crs.is_depth {
            grid.samples.iter_mut().for_each(|sample| *sample = 0.0 - *sample);
            facts.band = facts.band.map(|([scale, offset], source)| ([scale, -offset], source));
        }
        Ok(raster)
    }

    fn decode(source: Source<'_>, options: &ImportOptions) -> Result<Self> {
        let (path, name) = (source.path, without_gz(source.path));
        let (mut file, length) = source.open()?;
        let mut start = Vec::new();
        let read = file.by_ref().take(SIGNATURE_BYTES).read_to_end(&mut start);
        read.and_then(|_| file.rewind()).map_err(Error::io("read", path))?;
        let kind = extension(name);
        let format = HeightmapFormat::by_signature(&start)
            .or(HeightmapFormat::by_extension(&kind))
            .or(HeightmapFormat::is_srtm_length(length).then_some(HeightmapFormat::Srtm));
        let raster = match format {
            _ if length == 0 => Err("the file is empty".to_owned()),
            Some(HeightmapFormat::Png) => picture::decode_png(file, options),
            Some(HeightmapFormat::WebP) => picture::decode_webp(file, length, options),
            Some(HeightmapFormat::GeoTiff) => geotiff::decode(file, length, options),
            Some(HeightmapFormat::AsciiGrid) => ascii_grid::decode(file, length),
            Some(HeightmapFormat::OpenExr) => openexr::decode(file, length),
            Some(HeightmapFormat::Srtm) => srtm::decode(file, length, name, options),
            Some(HeightmapFormat::Raw) => raw::decode(file, length, &kind, options),
            None => Err(super::unread_survey(&kind, &start)
                .unwrap_or(format!("it is not a .{kind} file: it does not start like one"))),
        };
        raster.map_err(|reason| Error::file(path, reason))
    }
}

/// The size that a compressed file of `length` bytes declares, checked before anything is allocated.
pub fn checked_claim(width: u64, height: u64, length: u64) -> Decoded<IVec2> {
    let size = checked_size(width, height)?;
    if width * height > ALWAYS_ALLOWED_SAMPLES.max(length.saturating_mul(MAX_SAMPLES_PER_BYTE)) {
        return Err(format!(
            "it claims {width}x{height} samples in {length} bytes, past the limit of \
             {MAX_SAMPLES_PER_BYTE} to a byte: crop it to where it has ground"
        ));
    }
    Ok(size)
}

/// What is counted of the samples, in the file's own units.
#[derive(Clone, Copy, Debug)]
pub struct Census {
    pub lowest: f32,
    pub lowest_but_zero: f32,
    pub highest: f32,
    pub samples: u64,
    pub voids: u64,
    pub zeros: u64,
    /// Samples below -450, which is lower than any land in metres.
    pub deeps: u64,
}

impl Census {
    pub const NONE: Self = Self {
        lowest: f32::INFINITY,
        lowest_but_zero: f32::INFINITY,
        highest: f32::NEG_INFINITY,
        samples: 0,
        voids: 0,
        zeros: 0,
        deeps: 0,
    };

    pub fn of(grid: &Grid<f32>) -> Self {
        const BELOW_ALL_LAND: f32 = -450.0;
        let count = |test: fn(f32) -> bool| {
            grid.samples.iter().filter(|&&sample| test(sample)).count() as u64
        };
        let (lowest, highest) = grid.range();
        Self {
            lowest,
            lowest_but_zero: voids::range_without(grid, 0.0).0,
            highest,
            samples: grid.samples.len() as u64,
            voids: count(f32::is_nan),
            zeros: count(|sample| sample == 0.0),
            deeps: count(|sample| sample < BELOW_ALL_LAND),
        }
    }

    /// As it is once the zeros are voids.
    pub fn without_zeros(self) -> Self {
        Self { lowest: self.lowest_but_zero, voids: self.voids + self.zeros, zeros: 0, ..self }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            lowest: self.lowest.min(other.lowest),
            lowest_but_zero: self.lowest_but_zero.min(other.lowest_but_zero),
            highest: self.highest.max(other.highest),
            samples: self.samples + other.samples,
            voids: self.voids + other.voids,
            zeros: self.zeros + other.zeros,
            deeps: self.deeps + other.deeps,
        }
    }
}
