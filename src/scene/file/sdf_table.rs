//! Distance fields as a scene file writes them.

use std::str::FromStr;

use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::values::{Amount, Length, Sides, Vector, turn};
use crate::scene::sdf::{Form, Join, Sdf};

/// Reads a field as a scene file writes it. The outer braces may be left out.
impl FromStr for Sdf {
    type Err = crate::Error;

    fn from_str(text: &str) -> crate::Result<Self> {
        let text = text.trim();
        let table = if text.starts_with('{') { text.to_owned() } else { format!("{{ {text} }}") };
        let sdf = toml::de::ValueDeserializer::parse(&table).and_then(Self::deserialize);
        sdf.map_err(|error| crate::Error::Invalid(error.message().to_owned()))
    }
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
        SdfTable::deserialize(MapAccessDeserializer::new(map))?.into_sdf().map_err(A::Error::custom)
    }
}

impl<'de> Deserialize<'de> for Sdf {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(SdfVisitor)
    }
}

impl SdfTable {
    fn into_sdf(self) -> Result<Sdf, String> {
        let primitives = [
            self.sphere.map(|it| Sdf::sphere(it.radius.0)),
            self.r#box.map(|it| Sdf::cuboid(it.size.0)),
            self.rounded_box.map(|it| Sdf::rounded_cuboid(it.size.0, it.radius.0)),
            self.ellipsoid.map(|it| Sdf::ellipsoid(it.radii.0)),
            self.cylinder.map(|it| Sdf::cylinder(it.radius.0, it.height.0)),
            self.torus.map(|it| Sdf::torus(it.major_radius.0, it.minor_radius.0)),
            self.custom.map(|it| Sdf::custom(it.size.0)),
        ]
        .map(|sdf| Some(sdf?.form));
        let blend = self.blend.map_or(0.0, |blend| blend.0);
        let groups = [
            (Join::Union, self.union),
            (Join::Subtraction, self.subtraction),
            (Join::Intersection, self.intersection),
        ]
        .map(|(join, parts)| Some(Form::Group { join, blend, parts: parts? }));
        let mut forms = primitives.into_iter().chain(groups).flatten();
        let (Some(form), None) = (forms.next(), forms.next()) else {
            return Err(
                "give exactly one of sphere, box, rounded_box, ellipsoid, cylinder, torus, \
                        custom, union, subtraction and intersection"
                    .to_owned(),
            );
        };
        let sdf = Sdf { form, position: self.position.0, rotation: turn(self.rotation.0) };
        if matches!(sdf.form, Form::Primitive(_)) && self.blend.is_some() {
            return Err(
                "`blend` belongs beside a union, a subtraction or an intersection".to_owned()
            );
        }
        sdf.mistake().map_or(Ok(sdf), Err)
    }
}
