//! ESRI's ASCII grid: lines of a key and a value, then a number for each sample, the northern row first.

use std::io::BufRead;

use glam::DVec2;

use super::format::HeightmapFormat;
use super::geography::Place;
use super::raster::{Facts, Raster, SampleType};
use super::source::explain;
use super::voids::height_or_void;
use crate::bytes::{CUT_OFF, Decoded};
use crate::terrain::heightmap::ScaleSource;
use crate::terrain::heightmap::grid::{Grid, checked_size};

const KEYS: [&str; 10] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
];

/// The greatest double, written out in full, has 309 digits before its point.
const MAX_WORD_BYTES: usize = 400;

/// Which of [`KEYS`] a word is.
fn key_of(word: &str) -> Option<usize> {
    let word = word.trim_start_matches('\u{feff}').to_ascii_lowercase().replace("centre", "center");
    KEYS.iter().position(|&key| key == word)
}

pub fn has_header(start: &[u8]) -> bool {
    let text = String::from_utf8_lossy(start);
    let mut keys = text.split_ascii_whitespace().step_by(2).map(key_of);
    keys.next().flatten().is_some() && keys.next().flatten().is_some()
}

pub fn decode(file: impl BufRead, length: u64) -> Decoded<Raster> {
    let (mut words, mut values) = (Words { file, word: Vec::new() }, [None; KEYS.len()]);
    let first = loop {
        let word = words.next()?.ok_or(CUT_OFF)?;
        // It is a line of the header for binary grids, which some programs write for text too.
        if word.eq_ignore_ascii_case("byteorder") {
            words.next()?;
            continue;
        }
        let Some(key) = key_of(word) else { break number(word)? };
        values[key] = Some(number(words.next()?.ok_or(CUT_OFF)?)?);
    };
    let [columns, rows, west, south, west_centre, south_centre, cell, dx, dy, nodata] = values;
    let lacks = |key: &str| format!("its header has no {key}: add that line");
    let (columns, rows) =
        (columns.ok_or_else(|| lacks("ncols"))?, rows.ok_or_else(|| lacks("nrows"))?);
    let size = checked_size(columns as u64, rows as u64)?;
    let step = dx.or(cell).zip(dy.or(cell)).map(DVec2::from).ok_or_else(|| lacks("cellsize"))?;
    let count = size.element_product() as usize;
    // Each sample takes a digit and a space at least.
    if length < 2 * count as u64 {
        return Err(CUT_OFF.to_owned());
    }

    let nodata = nodata.map(|nodata| nodata as f32);
    let kept =
        |sample: f64| if Some(sample as f32) == nodata { f32::NAN } else { height_or_void(sample) };
    let mut samples = Vec::with_capacity(count);
    samples.push(kept(first));
    while let Some(word) = words.next()? {
        if samples.len() == count {
            return Err(format!(
                "it has more than the {columns}x{rows} samples that its header states"
            ));
        }
        samples.push(kept(number(word)?));
    }
    if samples.len() < count {
        return Err(CUT_OFF.to_owned());
    }

    let centre = |centre: Option<f64>, step: f64| centre.map(|centre| centre - step / 2.0);
    let west = west.or(centre(west_centre, step.x)).unwrap_or(0.0);
    let south = south.or(centre(south_centre, step.y)).unwrap_or(0.0);
    let anchor = DVec2::new(west, south + step.y * f64::from(size.y));
    let facts = Facts {
        place: Some(Place::new(anchor, step, ScaleSource::File)),
        marks_voids: nodata.is_some(),
        ..Facts::new(HeightmapFormat::AsciiGrid, SampleType::Float)
    };
    Ok(Raster { grid: Grid { size, samples }, facts })
}

/// Some countries' agencies write a decimal comma, and some programs a word for no data.
fn number(word: &str) -> Decoded<f64> {
    word.parse().or_else(|_| word.replace(',', ".").parse()).or_else(|_| match word {
        "*" | "null" | "NULL" | "NA" | "-1.#IND" | "1.#QNAN" => Ok(f64::NAN),
        _ => {
            let start = String::from_iter(word.chars().take(24));
            Err(format!("it has {start:?} where an ESRI ASCII grid has a number"))
        }
    })
}

/// Splits a stream at white space, and at the control characters that old systems end a file with.
struct Words<R> {
    file: R,
    word: Vec<u8>,
}

impl<R: BufRead> Words<R> {
    fn next(&mut self) -> Decoded<Option<&str>> {
        self.word.clear();
        loop {
            let buffer = self.file.fill_buf().map_err(|error| explain(&error))?;
            let is_space = |byte: &&u8| **byte <= b' ';
            let start =
                if self.word.is_empty() { buffer.iter().take_while(is_space).count() } else { 0 };
            let end = start + buffer[start..].iter().take_while(|byte| !is_space(byte)).count();
            self.word.extend(&buffer[start..end]);
            let is_done = end < buffer.len() || buffer.is_empty();
            self.file.consume(end);
            if self.word.len() > MAX_WORD_BYTES {
                return Err("it has a word that is too long for an ESRI ASCII grid".to_owned());
            } else if is_done {
                let word = str::from_utf8(&self.word)
                    .map_err(|_| "it is damaged: part of it is not text")?;
                return Ok(Some(word).filter(|word| !word.is_empty()));
            }
        }
    }
}
