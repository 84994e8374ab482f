//! Signed distance fields: how they are written, and their distances on the CPU.

use glam::{DAffine3, DQuat, DVec2, DVec3};
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::Bounds;
use super::values::{Amount, Length, Sides, Vector, turn};

/// The shader keeps a waiting result for each level.
const MAX_DEPTH: usize = 8;
const MAX_PRIMITIVES: usize = 128;

/// A shape, turned and then moved.
#[derive(Clone, Debug, PartialEq)]
pub struct Sdf {
    pub form: Form,
    pub position: DVec3,
    pub rotation: DQuat,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Form {
    Primitive(Primitive),
    /// Each part is joined to all those before it.
    Group {
        join: Join,
        blend: f64,
        parts: Vec<Sdf>,
    },
}

/// Centred on the origin. What is round stands on Y.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Primitive {
    /// A sphere is a box that is all rounding.
    Box {
        half_size: DVec3,
        rounding: f64,
    },
    Ellipsoid {
        radii: DVec3,
    },
    Cylinder {
        radius: f64,
        half_height: f64,
    },
    Torus {
        major_radius: f64,
        minor_radius: f64,
    },
    /// The user's distance function, cut to a box. The CPU knows only the box.
    Custom {
        half_size: DVec3,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Join {
    Union,
    Subtraction,
    Intersection,
}

impl From<Primitive> for Sdf {
    fn from(primitive: Primitive) -> Self {
        Self { form: Form::Primitive(primitive), position: DVec3::ZERO, rotation: DQuat::IDENTITY }
    }
}

impl Sdf {
    /// Negative inside. From outside, the surface is never nearer than this.
    pub fn distance(&self, point: DVec3) -> f64 {
        let point = self.rotation.conjugate() * (point - self.position);
        match &self.form {
            Form::Primitive(primitive) => primitive.distance(point),
            Form::Group { join, blend, parts } => {
                let distances = parts.iter().map(|part| part.distance(point));
                let joined = distances.reduce(|all, next| match join {
                    Join::Union => smooth_min(all, next, *blend),
                    Join::Subtraction => -smooth_min(-all, next, *blend),
                    Join::Intersection => -smooth_min(-all, -next, *blend),
                });
                joined.unwrap_or(f64::INFINITY)
            }
        }
    }

    /// A box around every point whose distance is at most `level`.
    pub fn bounds(&self, level: f64) -> Bounds {
        let bounds = match &self.form {
            Form::Primitive(primitive) => Bounds::around(DVec3::ZERO, primitive.reach(level)),
            Form::Group { join: Join::Union, blend, parts } => {
                // Each fillet adds a quarter of the blend, until the parts no longer overlap.
                let level = level + blend * ((parts.len() - 1) as f64 / 4.0).min(1.0);
                parts.iter().map(|part| part.bounds(level)).fold(Bounds::EMPTY, Bounds::union)
            }
            Form::Group { join: Join::Subtraction, parts, .. } => parts[0].bounds(level),
            Form::Group { join: Join::Intersection, parts, .. } => {
                let each = parts.iter().map(|part| part.bounds(level));
                each.reduce(Bounds::intersection).unwrap_or(Bounds::EMPTY)
            }
        };
        bounds.transformed(DAffine3::from_rotation_translation(self.rotation, self.position))
    }

    /// Whether it needs the user's distance function.
    pub fn is_custom(&self) -> bool {
        matches!(self.form, Form::Primitive(Primitive::Custom { .. }))
            || self.parts().iter().any(Self::is_custom)
    }

    fn parts(&self) -> &[Self] {
        match &self.form {
            Form::Primitive(_) => &[],
            Form::Group { parts, .. } => parts,
        }
    }

    fn depth(&self) -> usize {
        self.parts().iter().map(|part| part.depth() + 1).max().unwrap_or(0)
    }

    fn primitives(&self) -> usize {
        self.parts().iter().map(Self::primitives).sum::<usize>().max(1)
    }
}

impl Primitive {
    fn distance(self, point: DVec3) -> f64 {
        let from_faces =
            |beyond: DVec3| beyond.max(DVec3::ZERO).length() + beyond.max_element().min(0.0);
        let from_axis = point.with_y(0.0).length();
        match self {
            Self::Box { half_size, rounding } => {
                from_faces(point.abs() - half_size + rounding) - rounding
            }
            Self::Custom { half_size } => from_faces(point.abs() - half_size),
            Self::Ellipsoid { radii } => match (point / radii).length() {
                ..1e-6 => -radii.min_element(),
                stretch => stretch * (stretch - 1.0) / (point / (radii * radii)).length(),
            },
            Self::Cylinder { radius, half_height } => {
                from_faces(DVec3::new(from_axis - radius, point.y.abs() - half_height, f64::MIN))
            }
            Self::Torus { major_radius, minor_radius } => {
                DVec2::new(from_axis - major_radius, point.y).length() - minor_radius
            }
        }
    }

    /// How far along each axis its distance stays within `level`.
    fn reach(self, level: f64) -> DVec3 {
        match self {
            Self::Box { half_size, .. } | Self::Custom { half_size } => half_size + level,
            Self::Ellipsoid { radii } => radii * (1.0 + level / radii.min_element()),
            Self::Cylinder { radius, half_height } => {
                DVec3::new(radius, half_height, radius) + level
            }
            Self::Torus { major_radius, minor_radius } => {
                DVec3::new(major_radius, 0.0, major_radius) + minor_radius + level
            }
        }
    }
}

fn smooth_min(a: f64, b: f64, blend: f64) -> f64 {
    let overlap = (blend - (a - b).abs()).max(0.0);
    a.min(b) - overlap * overlap / (4.0 * blend).max(1e-9)
}

/// Declares the table of each primitive.
macro_rules! tables {
    ($($name:ident { $($key:ident: $type:ty),* })*) => {
        $(#[derive(Deserialize)]
        #[serde(deny_unknown_fields, expecting = "a table of sizes")]
        struct $name { $($key: $type),* })*
    };
}

tables! {
    SphereTable { radius: Length }
    BoxTable { size: Sides }
    RoundedBoxTable { size: Sides, radius: Amount }
    EllipsoidTable { radii: Sides }
    CylinderTable { radius: Length, height: Length }
    TorusTable { major_radius: Length, minor_radius: Length }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SdfTable {
    sphere: Option<SphereTable>,
    r#box: Option<BoxTable>,
    rounded_box: Option<RoundedBoxTable>,
    ellipsoid: Option<EllipsoidTable>,
    cylinder: Option<CylinderTable>,
    torus: Option<TorusTable>,
    custom: Option<BoxTable>,
    union: Option<Vec<Sdf>>,
    subtraction: Option<Vec<Sdf>>,
    intersection: Option<Vec<Sdf>>,
    blend: Option<Amount>,
    #[serde(default)]
    position: Vector,
    #[serde(default)]
    rotation: Vector,
}

/// Checks a shape while its table is being read, so a mistake in a list has the line of its own item.
struct SdfVisitor;

impl<'de> Visitor<'de> for SdfVisitor {
    type Value = Sdf;

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("a shape, such as { sphere = { radius = 5 } }")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Sdf, A::Error> {
        SdfTable::deserialize(MapAccessDeserializer::new(map))?.try_into().map_err(A::Error::custom)
    }
}

impl<'de> Deserialize<'de> for Sdf {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(SdfVisitor)
    }
}

impl TryFrom<SdfTable> for Sdf {
    type Error = String;

    fn try_from(table: SdfTable) -> Result<Self, String> {
        let rounded = |size: DVec3, rounding| Primitive::Box { half_size: size / 2.0, rounding };
        let primitives = [
            table.sphere.map(|ball| rounded(DVec3::splat(2.0 * ball.radius.0), ball.radius.0)),
            table.r#box.map(|block| rounded(block.size.0, 0.0)),
            table.rounded_box.map(|block| rounded(block.size.0, block.radius.0)),
            table.ellipsoid.map(|egg| Primitive::Ellipsoid { radii: egg.radii.0 }),
            table.cylinder.map(|drum| Primitive::Cylinder {
                radius: drum.radius.0,
                half_height: drum.height.0 / 2.0,
            }),
            table.torus.map(|ring| Primitive::Torus {
                major_radius: ring.major_radius.0,
                minor_radius: ring.minor_radius.0,
            }),
            table.custom.map(|block| Primitive::Custom { half_size: block.size.0 / 2.0 }),
        ];
        let blend = table.blend.map_or(0.0, |blend| blend.0);
        let groups = [
            (Join::Union, table.union),
            (Join::Subtraction, table.subtraction),
            (Join::Intersection, table.intersection),
        ]
        .map(|(join, parts)| Some(Form::Group { join, blend, parts: parts? }));

        let mut forms = primitives
            .into_iter()
            .flatten()
            .map(Form::Primitive)
            .chain(groups.into_iter().flatten());
        let (Some(form), None) = (forms.next(), forms.next()) else {
            return Err(
                "give exactly one of sphere, box, rounded_box, ellipsoid, cylinder, torus, \
                        custom, union, subtraction and intersection"
                    .to_owned(),
            );
        };
        let sdf = Self { form, position: table.position.0, rotation: turn(table.rotation.0) };
        Err(match &sdf.form {
            Form::Primitive(_) if table.blend.is_some() => {
                "`blend` belongs beside a union, a subtraction or an intersection".to_owned()
            }
            Form::Primitive(Primitive::Box { half_size, rounding })
                if *rounding > half_size.min_element() =>
            {
                format!("the radius may be half the shortest side, {}", half_size.min_element())
            }
            Form::Group { parts, .. } if parts.is_empty() => "list at least one shape".to_owned(),
            _ if sdf.depth() > MAX_DEPTH => format!("shapes may nest {MAX_DEPTH} deep"),
            _ if sdf.primitives() > MAX_PRIMITIVES => {
                format!("one field may have {MAX_PRIMITIVES} shapes: split it into several objects")
            }
            _ => return Ok(sdf),
        })
    }
}
