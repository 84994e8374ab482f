//! The text files that lie beside a raster: its world file, its `.prj` and GDAL's `.aux.xml`.

use glam::DVec2;

use super::{Crs, Place};
use crate::error::Result;
use crate::formats::detect::extension;
use crate::formats::heightmap::format::{HeightmapFormat, without_gz};
use crate::formats::heightmap::geotiff::{BandMetadata, element};
use crate::formats::heightmap::raster::{Facts, Raster};
use crate::formats::heightmap::source::Source;
use crate::formats::heightmap::voids;
use crate::terrain::heightmap::ScaleSource::FileBeside;

/// Adds what they say and the file itself does not.
pub fn read_files_beside(source: Source<'_>, raster: &mut Raster) -> Result<()> {
    let Raster { grid, facts } = raster;
    if facts.format == HeightmapFormat::Srtm || facts.ground.is_some() {
        return Ok(());
    }
    // Some programs write a step of 1 from the origin where they know no place.
    let is_placeholder =
        |place: Place| (place.anchor, place.step.abs()) == (DVec2::ZERO, DVec2::ONE);
    if facts.place.is_none_or(is_placeholder) {
        read_world_file(source, facts)?;
    }
    if let Some(text) = source.text_beside("prj")? {
        match Crs::from_text(&text) {
            Some(crs) => add_crs(facts, crs),
            None => facts.notices.push("the .prj file beside it is not understood".to_owned()),
        }
    }
    if let Some(xml) = source.text_beside("aux.xml")? {
        let number = |name| element(&xml, name)?.parse::<f64>().ok();
        let band = BandMetadata {
            scale: number("Scale"),
            offset: number("Offset"),
            unit: element(&xml, "UnitType"),
        };
        band.add_to(facts, FileBeside);
        if let Some(marker) = number("NoDataValue") {
            voids::clear(grid, marker as f32);
            facts.marks_voids = true;
        }
        if let Some(crs) =
            element(&xml, "SRS").and_then(|it| Crs::from_text(&it.replace("&quot;", "\"")))
        {
            add_crs(facts, crs);
        }
        let transform = element(&xml, "GeoTransform").and_then(|text| six_numbers(text.split(',')));
        if let (None, Some([west, xx, xy, north, yx, yy])) = (facts.place, transform) {
            let [corner, column, row] = [[west, north], [xx, yx], [xy, yy]].map(DVec2::from);
            facts.place = Some(Place::affine(corner, column, row, FileBeside));
        }
    }
    Ok(())
}

fn add_crs(facts: &mut Facts, crs: Crs) {
    facts.unit = facts.unit.or(crs.vertical_unit.map(|metres| (metres, FileBeside)));
    facts.crs.complete_with(crs);
}

/// A world file has the way of a column and of a row, then the centre of the first sample.
fn read_world_file(source: Source<'_>, facts: &mut Facts) -> Result<()> {
    let own = extension(without_gz(source.path));
    let ends = own.chars().next().into_iter().chain(own.chars().next_back());
    for name in [String::from_iter(ends.chain(['w'])), format!("{own}w"), "wld".to_owned()] {
        let Some(text) = source.text_beside(&name)? else { continue };
        match six_numbers(text.replace(',', ".").split_whitespace()) {
            Some([xx, yx, xy, yy, east, north]) => {
                let [centre, column, row] = [[east, north], [xx, yx], [xy, yy]].map(DVec2::from);
                facts.place = Some(Place::affine(centre, column, row, FileBeside).at_centre(true));
                facts.may_be_survey = true;
            }
            None => facts.notices.push(format!("the .{name} file beside it is not six numbers")),
        }
        break;
    }
    Ok(())
}

fn six_numbers<'a>(words: impl Iterator<Item = &'a str>) -> Option<[f64; 6]> {
    let number = |word: &str| word.trim().parse().ok().filter(|number: &f64| number.is_finite());
    words.take(6).map(number).collect::<Option<Vec<f64>>>()?.try_into().ok()
}
