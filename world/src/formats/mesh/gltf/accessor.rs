//! Typed arrays within buffers, checked once and then read in place.

use glam::{DMat4, DVec4};
use gltf::json::accessor::ComponentType;
use gltf::json::validation::Checked;
use gltf::json::{self, Index};
use rustc_hash::FxHashMap;

use super::{Document, item, size};
use crate::bytes::{CUT_OFF, Decoded};

/// The most elements in an accessor with no buffer view, whose count nothing else bounds.
const MAX_ZEROS: usize = 1 << 24;

pub struct Accessor<'a> {
    pub count: usize,
    /// The components in an element.
    width: usize,
    component: ComponentType,
    is_normalised: bool,
    /// The elements and their stride. With none, all are zero.
    dense: Option<(&'a [u8], usize)>,
    /// The elements that take the place of those.
    sparse: FxHashMap<usize, &'a [u8]>,
}

fn valid<T: Copy>(checked: &Checked<T>) -> Decoded<T> {
    match checked {
        Checked::Valid(value) => Ok(*value),
        Checked::Invalid => Err("it is damaged: an accessor has an unknown type".to_owned()),
    }
}

/// The bytes from `offset` on, if they hold `count` elements of `length` bytes, `stride` apart.
fn elements(
    bytes: &[u8],
    offset: u64,
    count: usize,
    length: usize,
    stride: usize,
) -> Decoded<&[u8]> {
    let needed =
        count.checked_sub(1).map_or(0, |last| last.saturating_mul(stride).saturating_add(length));
    bytes.get(size(offset)..).filter(|rest| rest.len() >= needed).ok_or_else(|| CUT_OFF.to_owned())
}

/// The number at the start of `bytes`, and the greatest that its type has if it is whole.
fn number(bytes: &[u8], component: ComponentType) -> (f64, f64) {
    let (two, four) = (|| [bytes[0], bytes[1]], || [bytes[0], bytes[1], bytes[2], bytes[3]]);
    match component {
        ComponentType::I8 => (bytes[0].cast_signed().into(), i8::MAX.into()),
        ComponentType::U8 => (bytes[0].into(), u8::MAX.into()),
        ComponentType::I16 => (i16::from_le_bytes(two()).into(), i16::MAX.into()),
        ComponentType::U16 => (u16::from_le_bytes(two()).into(), u16::MAX.into()),
        ComponentType::U32 => (u32::from_le_bytes(four()).into(), u32::MAX.into()),
        ComponentType::F32 => (f32::from_le_bytes(four()).into(), 1.0),
    }
}

impl<'a> Accessor<'a> {
    pub fn new(document: &'a Document<'_>, index: Index<json::Accessor>) -> Decoded<Self> {
        let accessor = item(&document.root.accessors, index, "accessor")?;
        let (component, count) = (valid(&accessor.component_type)?.0, size(accessor.count.0));
        let width = valid(&accessor.type_)?.multiplicity();
        let length = width * component.size();
        let dense = match accessor.buffer_view {
            Some(view) => {
                let (bytes, stride) = document.view(view)?;
                let (offset, stride) =
                    (accessor.byte_offset.map_or(0, |it| it.0), stride.unwrap_or(length));
                Some((elements(bytes, offset, count, length, stride)?, stride))
            }
            None if count > MAX_ZEROS => {
                return Err(format!(
                    "it is damaged: accessor {index} has {count} elements and no data"
                ));
            }
            None => None,
        };
        let mut sparse = FxHashMap::default();
        if let Some(json::accessor::sparse::Sparse { count, indices, values, .. }) =
            &accessor.sparse
        {
            let (count, kind) = (size(count.0), valid(&indices.component_type)?.0);
            let packed = |view, offset, length| {
                elements(document.view(view)?.0, offset, count, length, length)
                    .map(|it| it.chunks(length))
            };
            let places = packed(indices.buffer_view, indices.byte_offset.0, kind.size())?;
            let values = packed(values.buffer_view, values.byte_offset.0, length)?;
            sparse
                .extend(places.take(count).map(|place| number(place, kind).0 as usize).zip(values));
        }
        Ok(Self { count, width, component, is_normalised: accessor.normalized, dense, sparse })
    }

    /// For colours and weights, whose whole numbers are fractions even where a file does not say so.
    pub fn normalised(self) -> Self {
        Self { is_normalised: true, ..self }
    }

    /// The first `N` components of an element. Those that it lacks stay as they are in `values`.
    fn read<const N: usize>(&self, index: usize, mut values: [f64; N]) -> Decoded<[f64; N]> {
        if index >= self.count {
            let count = self.count;
            return Err(format!(
                "it is damaged: it needs element {index} of an accessor with {count}"
            ));
        }
        let dense = || self.dense.map(|(bytes, stride)| &bytes[index * stride..]);
        let element = self.sparse.get(&index).copied().or_else(dense);
        for (place, value) in values.iter_mut().enumerate().take(self.width) {
            *value = element.map_or(0.0, |bytes| {
                let (number, most) =
                    number(&bytes[place * self.component.size()..], self.component);
                if self.is_normalised && most > 1.0 { (number / most).max(-1.0) } else { number }
            });
        }
        Ok(values)
    }

    /// An element, filled up from (0, 0, 0, 1).
    pub fn vector(&self, index: usize) -> Decoded<DVec4> {
        self.read(index, DVec4::W.to_array()).map(DVec4::from)
    }

    pub fn matrix(&self, index: usize) -> Decoded<DMat4> {
        self.read(index, DMat4::IDENTITY.to_cols_array()).map(|it| DMat4::from_cols_array(&it))
    }
}
