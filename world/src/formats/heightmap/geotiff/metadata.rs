//! What GDAL says of a band, in the XML of a TIFF tag or of an `.aux.xml` file.

use crate::formats::heightmap::geography::metres_in;
use crate::formats::heightmap::raster::Facts;
use crate::terrain::heightmap::ScaleSource;

pub struct BandMetadata<'a> {
    pub scale: Option<f64>,
    pub offset: Option<f64>,
    pub unit: Option<&'a str>,
}

impl<'a> BandMetadata<'a> {
    /// The tag has a line such as `<Item name="SCALE" sample="0" role="scale">0.1</Item>` for each.
    pub fn in_tag(xml: &'a str) -> Self {
        let item = |attribute: &str| {
            xml.split("<Item").find_map(|item| {
                let (attributes, content) = item.split_once('>')?;
                let attributes = attributes.to_ascii_lowercase();
                let is_first_band =
                    attributes.contains("sample=\"0\"") || !attributes.contains("sample=");
                (is_first_band && attributes.contains(attribute)).then(|| text_before_tag(content))
            })
        };
        let number = |attribute| item(attribute)?.parse().ok();
        // What was converted from netCDF has its unit as a plain item.
        let unit = ["role=\"unittype\"", "name=\"units\""].into_iter().find_map(item);
        Self { scale: number("role=\"scale\""), offset: number("role=\"offset\""), unit }
    }

    /// Adds what `facts` lack.
    pub fn add_to(&self, facts: &mut Facts, source: ScaleSource) {
        let band = [self.scale.unwrap_or(1.0), self.offset.unwrap_or(0.0)];
        facts.band = facts.band.or((band != [1.0, 0.0]).then_some((band, source)));
        let Some(name) = self.unit.filter(|name| !name.is_empty()) else { return };
        match metres_in(name) {
            Some(metres) => facts.unit = facts.unit.or(Some((metres, source))),
            None => facts.notices.push(format!(
                "its unit of height, {:?}, is not known: `ImportOptions::vertical_scale` gives the \
                 metres in it",
                String::from_iter(name.chars().take(40))
            )),
        }
    }
}

/// The text in the first element that is called `name`.
pub fn element<'a>(xml: &'a str, name: &str) -> Option<&'a str> {
    let mut starts = xml.split('<').filter_map(|tag| tag.strip_prefix(name));
    Some(starts.find(|rest| rest.starts_with(['>', ' ']))?.split_once('>')?.1.trim())
}

fn text_before_tag(content: &str) -> &str {
    content.split('<').next().unwrap_or_default().trim()
}
