//! The strips or tiles of a TIFF image.

use std::io::{Read, Seek, SeekFrom};

use flate2::read::ZlibDecoder;
use glam::{IVec2, UVec2};
use tiff::decoder::{ChunkType, Decoder, DecodingResult};
use tiff::tags::Tag;

use super::{explain, lerc, short};
use crate::bytes::{CUT_OFF, Decoded};
use crate::formats::heightmap::source;
use crate::formats::heightmap::voids::height_or_void;
use crate::terrain::heightmap::blocks::Rectangle;
use crate::terrain::heightmap::grid::positions;

// Values of the tag for compression.
pub const UNCOMPRESSED: u16 = 1;
pub const DEFLATE: u16 = 8;
pub const OLD_DEFLATE: u16 = 32946;
pub const ZSTD: u16 = 50000;
const LERC: u16 = 34887;

/// The version of LERC, then what it is wrapped in: nothing, Deflate or ZSTD.
const LERC_PARAMETERS: Tag = Tag::Unknown(50674);

/// A tile may have this many samples, or as many as four times its image.
const MAX_TILE_SAMPLES: u64 = 1 << 24;
const MAX_BANDS: u16 = 64;

/// A band's index, and the value that marks no data in it.
pub type Band = (usize, Option<f64>);

pub struct Pieces {
    image_size: IVec2,
    /// That of a piece as it is stored: tiles at the edges are padded, but the last strip is not.
    pub stored_size: IVec2,
    is_tiled: bool,
    /// Whether each band has pieces of its own.
    is_planar: bool,
    bands: usize,
    pub compression: u16,
    lerc_wrapping: u16,
    offsets: Vec<u64>,
    lengths: Vec<u64>,
    file_length: u64,
}

impl Pieces {
    pub fn of(
        tiff: &mut Decoder<impl Read + Seek>,
        image_size: IVec2,
        file_length: u64,
    ) -> Decoded<Self> {
        let is_tiled = tiff.get_chunk_type() == ChunkType::Tile;
        let (size, tags) = match UVec2::from(tiff.chunk_dimensions()) {
            size if is_tiled => (size, [Tag::TileOffsets, Tag::TileByteCounts]),
            size => (size.min(image_size.as_uvec2()), [Tag::StripOffsets, Tag::StripByteCounts]),
        };
        let bands = short(tiff, Tag::SamplesPerPixel).unwrap_or(1);
        let limit = MAX_TILE_SAMPLES.max(4 * image_size.element_product() as u64);
        if size.as_u64vec2().element_product() > limit {
            return Err(format!("its tiles of {}x{} are far larger than it is", size.x, size.y));
        } else if bands > MAX_BANDS {
            return Err(format!(
                "it has {bands} bands, but the limit is {MAX_BANDS}: keep the first"
            ));
        }
        let [offsets, lengths] = tags.map(|tag| tiff.get_tag_u64_vec(tag).map_err(explain));
        let parameters = tiff.find_tag_unsigned_vec::<u32>(LERC_PARAMETERS).ok().flatten();
        Ok(Self {
            image_size,
            stored_size: size.as_ivec2(),
            is_tiled,
            is_planar: short(tiff, Tag::PlanarConfiguration) == Some(2),
            bands: bands.into(),
            compression: short(tiff, Tag::Compression).unwrap_or(UNCOMPRESSED),
            lerc_wrapping: match parameters.as_deref() {
                Some([_, 1, ..]) => DEFLATE,
                Some([_, 2, ..]) => ZSTD,
                _ => UNCOMPRESSED,
            },
            offsets: offsets?,
            lengths: lengths?,
            file_length,
        })
    }

    fn counts(&self) -> IVec2 {
        (self.image_size - 1) / self.stored_size + 1
    }

    /// Each piece's index, and the samples of the image that it holds.
    pub fn areas(&self) -> impl Iterator<Item = (usize, Rectangle)> {
        let image = Rectangle::at(IVec2::ZERO, self.image_size);
        let area = move |piece| {
            Rectangle::at(piece * self.stored_size, self.stored_size).intersection(image)
        };
        positions(self.counts()).map(area).enumerate()
    }

    /// Whether a sparse file has left the piece out, as it does those with no data.
    pub fn is_left_out(&self, index: usize) -> bool {
        self.lengths.get(index).is_none_or(|&length| length == 0)
    }

    /// Up to `limit` of a piece's bytes, after undoing `compression`: Deflate, ZSTD or none.
    pub fn bytes(
        &self,
        tiff: &mut Decoder<impl Read + Seek>,
        index: usize,
        compression: u16,
        limit: usize,
    ) -> Decoded<Vec<u8>> {
        let (offset, length) = (self.offsets[index], self.lengths[index]);
        if offset.saturating_add(length) > self.file_length {
            return Err(CUT_OFF.to_owned());
        }
        let (file, mut bytes, limit) = (tiff.inner(), Vec::new(), limit as u64);
        let read = file.seek(SeekFrom::Start(offset)).and_then(|_| {
            match (compression, file.take(length)) {
                (DEFLATE | OLD_DEFLATE, data) => {
                    ZlibDecoder::new(data).take(limit).read_to_end(&mut bytes)
                }
                (ZSTD, data) => zstd::Decoder::new(data)?.take(limit).read_to_end(&mut bytes),
                (_, data) => data.take(limit).read_to_end(&mut bytes),
            }
        });
        read.map(|_| bytes).map_err(|error| source::explain(&error))
    }

    /// The samples of each of `bands` in a piece that holds `extent` of the image, with NaN for no
    /// data. `None` if it is left out.
    pub fn read(
        &self,
        tiff: &mut Decoder<impl Read + Seek>,
        index: usize,
        extent: IVec2,
        bands: &[Band],
    ) -> Decoded<Option<Vec<Vec<f32>>>> {
        if self.is_left_out(index) {
            return Ok(None);
        } else if !self.is_planar {
            let piece = self.decode(tiff, index, extent, self.bands)?;
            return bands
                .iter()
                .map(|&band| piece.band(band, extent))
                .collect::<Decoded<_>>()
                .map(Some);
        }
        let plane = |&(band, nodata): &Band| {
            let index = index + band * self.counts().element_product() as usize;
            match self.is_left_out(index) {
                true => Ok(vec![0.0; extent.element_product() as usize]),
                false => self.decode(tiff, index, extent, 1)?.band((0, nodata), extent),
            }
        };
        bands.iter().map(plane).collect::<Decoded<_>>().map(Some)
    }

    fn decode(
        &self,
        tiff: &mut Decoder<impl Read + Seek>,
        index: usize,
        extent: IVec2,
        bands: usize,
    ) -> Decoded<Piece> {
        if self.compression == LERC {
            let size = if self.is_tiled { self.stored_size } else { extent };
            // No sample takes more than 8 bytes. The rest is for the headers and the mask.
            let limit = 9 * size.element_product() as usize * bands + 4096;
            return lerc::decode(&self.bytes(tiff, index, self.lerc_wrapping, limit)?, size, bands);
        }
        // The crate crops a piece to the image, and leaves out the bands after a picture's colours.
        let kept =
            if self.is_planar { 1 } else { tiff.colortype().map_err(explain)?.num_samples() };
        let samples = tiff.read_chunk(index as u32).map_err(explain)?;
        Ok(Piece {
            samples,
            width: extent.x as usize,
            bands: kept.into(),
            validity: None,
            error: 0.0,
        })
    }
}

/// A decoded strip or tile.
pub struct Piece {
    /// In rows of `width` pixels, each with `bands` samples.
    pub samples: DecodingResult,
    pub width: usize,
    pub bands: usize,
    /// Whether each pixel has data, where the compression says.
    pub validity: Option<Vec<bool>>,
    /// How far lossy compression may have moved a sample, and so the marker of no data.
    pub error: f64,
}

impl Piece {
    /// The marker of no data is compared in the samples' own type: as text, the least `f32` is often
    /// rounded to a number that no `f32` equals as an `f64`.
    fn band(&self, (band, nodata): Band, extent: IVec2) -> Decoded<Vec<f32>> {
        let (own, single) = ((band, nodata), (band, nodata.map(|nodata| f64::from(nodata as f32))));
        match &self.samples {
            DecodingResult::U8(all) => self.convert(all, own, extent, f64::from),
            DecodingResult::U16(all) => self.convert(all, own, extent, f64::from),
            DecodingResult::U32(all) => self.convert(all, own, extent, f64::from),
            DecodingResult::U64(all) => self.convert(all, own, extent, |sample| sample as f64),
            DecodingResult::I8(all) => self.convert(all, own, extent, f64::from),
            DecodingResult::I16(all) => self.convert(all, own, extent, f64::from),
            DecodingResult::I32(all) => self.convert(all, own, extent, f64::from),
            DecodingResult::I64(all) => self.convert(all, own, extent, |sample| sample as f64),
            DecodingResult::F16(all) => self.convert(all, single, extent, f64::from),
            DecodingResult::F32(all) => self.convert(all, single, extent, f64::from),
            DecodingResult::F64(all) => self.convert(all, own, extent, f64::from),
        }
    }

    fn convert<T: Copy>(
        &self,
        all: &[T],
        (band, nodata): Band,
        extent: IVec2,
        widen: impl Fn(T) -> f64,
    ) -> Decoded<Vec<f32>> {
        if all.len() < self.width * extent.y as usize * self.bands {
            return Err(CUT_OFF.to_owned());
        }
        let mut samples = Vec::with_capacity(extent.element_product() as usize);
        samples.extend(positions(extent).map(|at| {
            let pixel = at.y as usize * self.width + at.x as usize;
            let is_valid = self.validity.as_ref().is_none_or(|validity| validity[pixel]);
            // LERC keeps an alpha band of only 0 and 255 as its validity, and not as a band.
            let sample =
                if band < self.bands { widen(all[pixel * self.bands + band]) } else { 1.0 };
            let is_marked = nodata.is_some_and(|nodata| (sample - nodata).abs() <= self.error);
            if is_valid && !is_marked { height_or_void(sample) } else { f32::NAN }
        }));
        Ok(samples)
    }
}
