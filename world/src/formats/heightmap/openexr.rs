//! OpenEXR, as terrain programs write it: heights in one channel, or as a grey in three.

use std::io::{BufRead, Seek};

use exr::block::lines::LineRef;
use exr::block::reader::ChunksReader;
use exr::error::Error;
use exr::math::Vec2;
use exr::meta::attribute::SampleType as ChannelType;
use exr::meta::header::Header;
use exr::prelude::f16;

use super::encoding::COLOURED;
use super::format::HeightmapFormat;
use super::raster::{Facts, Raster, SampleType, checked_claim};
use super::voids::{clear_hidden, height_or_void};
use crate::bytes::{CUT_OFF, Decoded};
use crate::terrain::heightmap::grid::Grid;

/// The channels that may hold the heights, the likeliest first.
const HEIGHT_CHANNELS: [&str; 5] = ["height", "Y", "R", "V", "Z"];

const MAX_CHANNELS: usize = 64;

/// The most that one strip or tile may unpack to.
const MAX_BLOCK_BYTES: usize = 512 << 20;

fn explain(error: Error) -> String {
    match error {
        Error::NotSupported(what) => format!(
            "farvox does not read this kind of OpenEXR ({what}): save it with ZIP or PIZ compression"
        ),
        Error::Invalid(what) if what.contains("missing bytes") => CUT_OFF.to_owned(),
        Error::Io(error) => super::source::explain(&error),
        error => format!("it is not a sound OpenEXR file: {error}"),
    }
}

/// The index of the channel that is called `name`, in whichever layer.
fn channel(header: &Header, name: &str) -> Option<usize> {
    header.channels.list.iter().position(|channel| {
        channel
            .name
            .to_string()
            .rsplit('.')
            .next()
            .is_some_and(|own| own.eq_ignore_ascii_case(name))
    })
}

pub fn decode(file: impl BufRead + Seek, length: u64) -> Decoded<Raster> {
    let reader = exr::block::read(file, false).map_err(explain)?;
    let header = reader.headers().first().ok_or("it has no picture")?.clone();
    let Vec2(width, height) = header.layer_size;
    let size = checked_claim(width as u64, height as u64, length)?;
    let channels = &header.channels;
    let block_bytes = header.max_block_pixel_size().area().saturating_mul(channels.bytes_per_pixel);
    if channels.list.len() > MAX_CHANNELS || block_bytes > MAX_BLOCK_BYTES {
        return Err(format!(
            "it is past the limit of {MAX_CHANNELS} channels, or of {} MiB in a tile: save its \
             heights alone",
            MAX_BLOCK_BYTES >> 20
        ));
    }
    let alpha = channel(&header, "A");
    let heights = HEIGHT_CHANNELS.iter().find_map(|name| channel(&header, name));
    let heights =
        heights.or((0..channels.list.len()).find(|&index| Some(index) != alpha)).unwrap_or(0);
    let green = channel(&header, "G").filter(|_| Some(heights) == channel(&header, "R"));

    let count = width * height;
    let wanted = [Some(heights), green, alpha.filter(|&alpha| alpha != heights)];
    let mut planes = wanted.map(|channel| channel.map(|_| vec![f32::NAN; count]));
    let finest =
        reader.filter_chunks(false, |_, _, block| block.layer == 0 && block.level == Vec2(0, 0));
    let mut samples_read = 0;
    for block in finest.map_err(explain)?.sequential_decompressor(false) {
        let block = block.map_err(explain)?;
        let expected_bytes = block.index.pixel_size.area() * channels.bytes_per_pixel;
        if block.index.layer != 0 || block.data.len() != expected_bytes {
            return Err("it is damaged: a block has the wrong size".to_owned());
        }
        samples_read += block.index.pixel_size.area();
        for line in block.lines(channels) {
            let (channel, Vec2(x, y)) = (line.location.channel, line.location.position);
            let plane = wanted.iter().position(|&wanted| wanted == Some(channel));
            let Some(plane) = plane.and_then(|index| planes[index].as_mut()) else { continue };
            let row =
                plane.get_mut(y * width + x..).ok_or("it is damaged: a block is out of place")?;
            read_line(&line, channels.list[channel].sample_type, row).map_err(explain)?;
        }
    }
    if samples_read < count {
        return Err(CUT_OFF.to_owned());
    }

    let [samples, green, alpha] = planes;
    let mut grid = Grid { size, samples: samples.unwrap_or_default() };
    if green.is_some_and(|green| is_coloured(&grid, &green)) {
        return Err(COLOURED.to_owned());
    }
    if let Some(alpha) = alpha {
        clear_hidden(&mut grid, &Vec::from_iter(alpha.iter().map(|&it| it == 0.0)), Some(1.0));
    }
    let is_whole = channels.list[heights].sample_type == ChannelType::U32;
    let sample_type = if is_whole { SampleType::Whole } else { SampleType::Float };
    Ok(Raster { grid, facts: Facts::new(HeightmapFormat::OpenExr, sample_type) })
}

fn read_line(line: &LineRef<'_>, kind: ChannelType, row: &mut [f32]) -> Result<(), Error> {
    let samples: Result<Vec<f64>, Error> = match kind {
        ChannelType::F16 => line.read_samples::<f16>().map(|it| it.map(f64::from)).collect(),
        ChannelType::F32 => line.read_samples::<f32>().map(|it| it.map(f64::from)).collect(),
        ChannelType::U32 => line.read_samples::<u32>().map(|it| it.map(f64::from)).collect(),
    };
    row.iter_mut().zip(samples?).for_each(|(place, sample)| *place = height_or_void(sample));
    Ok(())
}

/// Game engines keep heights in red and leave green the same everywhere. Any other green that differs
/// from red is a colour.
fn is_coloured(red: &Grid<f32>, green: &[f32]) -> bool {
    let (low, high) = red.range();
    let rounding = low.abs().max(high.abs()) / 64.0;
    green.iter().any(|&sample| sample != green[0])
        && red.samples.iter().zip(green).any(|(red, green)| (red - green).abs() > rounding)
}
