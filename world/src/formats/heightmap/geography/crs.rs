//! What a coordinate system says about size: its kind and its units.

use super::wkt::Node;

pub const FOOT: f64 = 0.3048;
const SURVEY_FOOT: f64 = 1200.0 / 3937.0;

const PROJECTED: [&str; 5] = ["PROJCS", "PROJCRS", "PROJECTEDCRS", "LOCAL_CS", "ENGCRS"];
const GEOGRAPHIC: [&str; 5] = ["GEOGCS", "GEOGCRS", "GEOGRAPHICCRS", "GEODCRS", "GEODETICCRS"];
const VERTICAL: [&str; 4] = ["VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS"];
const UNITS: [&str; 3] = ["UNIT", "LENGTHUNIT", "ANGLEUNIT"];

/// What a file's coordinates are measured on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Surface {
    /// Longitude and latitude, in a unit of so many degrees.
    Globe { degrees: f64 },
    /// Mercator's projection, whose metres are true only at the equator.
    Mercator,
    /// Any other projection, taken to be true to scale, in a unit of so many metres if that is known.
    Plane { metres: Option<f64> },
}

impl Surface {
    pub const DEGREES: Self = Self::Globe { degrees: 1.0 };

    /// Whether coordinates on the two can be compared.
    pub fn matches(self, other: Self) -> bool {
        match (self, other) {
            (Self::Globe { degrees: one }, Self::Globe { degrees: other }) => {
                is_same_unit(one, other)
            }
            (Self::Plane { metres: one }, Self::Plane { metres: other }) => {
                is_same_unit(one.unwrap_or(1.0), other.unwrap_or(1.0))
            }
            _ => self == other,
        }
    }
}

/// What tells one projection from another.
#[derive(Clone, Debug, PartialEq)]
pub enum Identity {
    Epsg(u16),
    /// Those of its parameters that are not 0, rising.
    Parameters(Vec<f64>),
}

impl Identity {
    pub fn from_parameters(parameters: impl Iterator<Item = f64>) -> Option<Self> {
        let mut parameters = Vec::from_iter(parameters.filter(|&number| number != 0.0));
        parameters.sort_by(f64::total_cmp);
        (!parameters.is_empty()).then_some(Self::Parameters(parameters))
    }

    /// Whether the two are known to be different projections.
    pub fn contradicts(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Epsg(one), Self::Epsg(other)) => one != other,
            (Self::Parameters(one), Self::Parameters(other)) => {
                one.len() != other.len()
                    || one.iter().zip(other).any(|(&a, &b)| !is_same_unit(a, b))
            }
            _ => false,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Crs {
    pub surface: Option<Surface>,
    pub identity: Option<Identity>,
    /// Metres in the unit of height.
    pub vertical_unit: Option<f64>,
    /// Whether its samples count downwards.
    pub is_depth: bool,
    /// Whether it is a projection whose metres may be far from true, and are not corrected.
    pub is_stretched: bool,
}

impl Crs {
    /// A horizontal, vertical or compound system of the EPSG's table.
    pub fn from_epsg(code: u16) -> Option<Self> {
        // Web Mercator's first code has been withdrawn.
        let code = if code == 3785 { 3857 } else { code };
        let mut crs = Self::from_wkt(epsg_utils::epsg_to_wkt2(code.into()).ok()?)?;
        crs.identity =
            matches!(crs.surface, Some(Surface::Plane { .. })).then_some(Identity::Epsg(code));
        Some(crs)
    }

    /// The text of a `.prj` file. `None` if it says nothing that is understood.
    pub fn from_text(text: &str) -> Option<Self> {
        Self::from_wkt(text).or_else(|| Self::from_arc_info(text))
    }

    fn from_wkt(text: &str) -> Option<Self> {
        let root = Node::parse(text)?;
        let mut crs = Self::default();
        let (projected, geographic) = (root.find(&PROJECTED), root.find(&GEOGRAPHIC));
        if let Some(system) = projected {
            let conversion = system.all(&["CONVERSION"]).next().unwrap_or(system);
            let method = conversion.all(&["PROJECTION", "METHOD"]).next().map(Node::label);
            let names = format!("{} {}", system.label(), method.as_deref().unwrap_or_default())
                .replace(['_', '-'], " ");
            let world_wide =
                ["pseudo mercator", "web mercator", "world mercator", "mercator auxiliary"];
            let method = method.unwrap_or_default().replace('_', " ");
            let is_shifted = |it: &Node<'_>| {
                ["parallel", "northing"].iter().any(|word| it.label().contains(word))
                    && it.number() != Some(0.0)
            };
            let is_mercator = world_wide.iter().any(|name| names.contains(name))
                || method.starts_with("mercator")
                    && !conversion.all(&["PARAMETER"]).any(is_shifted);
            let stretching =
                ["mercator", "equidistant cylindrical", "equirectangular", "plate carree"];
            crs.is_stretched =
                !is_mercator && stretching.iter().any(|name| method.starts_with(name));
            crs.surface = Some(match is_mercator {
                true => Surface::Mercator,
                false => Surface::Plane { metres: unit_of(system) },
            });
            let parameters = conversion.all(&["PARAMETER"]).filter_map(Node::number);
            crs.identity = Identity::from_parameters(parameters);
        } else if let Some(system) = geographic {
            let degrees = unit_of(system).map(f64::to_degrees).filter(|&it| !is_same_unit(it, 1.0));
            crs.surface = Some(Surface::Globe { degrees: degrees.unwrap_or(1.0) });
        }
        if let Some(system) = root.find(&VERTICAL) {
            crs.vertical_unit = unit_of(system);
            let is_reversed =
                |it: &Node<'_>| it.label() == "direction" && it.number() == Some(-1.0);
            crs.is_depth = system.all(&["AXIS"]).any(|axis| axis.has_value("down"))
                || system.all(&["PARAMETER"]).any(is_reversed);
        } else if let Some(system) = projected.or(geographic) {
            crs.vertical_unit =
                system.all(&["AXIS"]).find(|axis| axis.has_value("up")).and_then(unit_of);
        }
        (crs != Self::default()).then_some(crs)
    }

    /// The older form of `.prj`, with a key and a value on each line.
    fn from_arc_info(text: &str) -> Option<Self> {
        let value = |key: &str| {
            text.lines().find_map(|line| {
                let mut words = line.split_whitespace();
                words.next().filter(|word| word.eq_ignore_ascii_case(key)).and(words.next())
            })
        };
        let units = value("Units").unwrap_or_default();
        let surface = match value("Projection")?.eq_ignore_ascii_case("GEOGRAPHIC") {
            true if units.eq_ignore_ascii_case("DS") => Surface::Globe { degrees: 1.0 / 3600.0 },
            true => Surface::DEGREES,
            false => Surface::Plane { metres: metres_in(units) },
        };
        let identity =
            Identity::from_parameters(value("Zone").and_then(|it| it.parse().ok()).into_iter());
        let vertical_unit = value("Zunits").and_then(metres_in);
        Some(Self { surface: Some(surface), identity, vertical_unit, ..Self::default() })
    }

    /// Takes from `other` whatever this one does not say.
    pub fn complete_with(&mut self, other: Self) {
        if other.surface.is_some()
            && matches!(self.surface, None | Some(Surface::Plane { metres: None }))
        {
            self.surface = other.surface;
        }
        self.is_stretched |= other.is_stretched;
        self.identity = self.identity.take().or(other.identity);
        if self.vertical_unit.is_none() {
            (self.vertical_unit, self.is_depth) = (other.vertical_unit, other.is_depth);
        }
    }
}

/// The size of a system's unit, in metres or radians. Version 2 may give it for each axis.
fn unit_of(system: &Node<'_>) -> Option<f64> {
    let own = system.all(&UNITS).next();
    let unit = own.or_else(|| system.all(&["AXIS"]).next()?.all(&UNITS).next())?;
    unit.number().filter(|&size| size > 0.0)
}

/// Whether two units are the same but for rounding. The two kinds of foot count as one.
pub fn is_same_unit(one: f64, other: f64) -> bool {
    (one - other).abs() <= 1.0e-5 * one.abs()
}

/// The metres in a unit of length, by any of the names that programs write for it.
pub fn metres_in(name: &str) -> Option<f64> {
    let name = name.to_ascii_lowercase();
    let words = Vec::from_iter(name.split(|c: char| !c.is_ascii_alphabetic()));
    let unit = |word: &str| {
        Some(match word.replace("meter", "metre").trim_end_matches('s') {
            "m" | "metre" => 1.0,
            "dm" | "decimetre" => 0.1,
            "cm" | "centimetre" => 0.01,
            "mm" | "millimetre" => 0.001,
            "km" | "kilometre" => 1000.0,
            "ftu" | "usft" | "usfeet" | "footu" => SURVEY_FOOT,
            "ft" | "foot" | "feet" if words.contains(&"us") || words.contains(&"survey") => {
                SURVEY_FOOT
            }
            "ft" | "foot" | "feet" => FOOT,
            "yd" | "yard" => 3.0 * FOOT,
            "fathom" => 6.0 * FOOT,
            _ => return None,
        })
    };
    words.iter().find_map(|word| unit(word))
}
