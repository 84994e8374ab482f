//! Reads NBT in place, allocating nothing.
//!
//! The `fastnbt` crate does not limit nesting, so a small file of lists within lists overflows the
//! stack, which ends the process instead of skipping one damaged chunk. The tests use it, as a
//! writer and reader that shares no code with this one.

use glam::IVec3;

use crate::bytes::{Cursor, Decoded};

/// Lists and compounds within each other. The game has the same limit.
const MAX_DEPTH: usize = 512;

pub const END: u8 = 0;
const BYTE: u8 = 1;
pub const SHORT: u8 = 2;
pub const INT: u8 = 3;
const LONG: u8 = 4;
const FLOAT: u8 = 5;
const DOUBLE: u8 = 6;
pub const BYTE_ARRAY: u8 = 7;
const STRING: u8 = 8;
pub const LIST: u8 = 9;
pub const COMPOUND: u8 = 10;
pub const INT_ARRAY: u8 = 11;
const LONG_ARRAY: u8 = 12;

/// A value whose bytes have been checked. Asking for the wrong type gives nothing.
#[derive(Clone, Copy)]
pub struct Tag<'a> {
    kind: u8,
    payload: &'a [u8],
}

impl<'a> Tag<'a> {
    /// Checks a whole document, and gives the compound at its root.
    pub fn root(bytes: &'a [u8]) -> Decoded<Self> {
        let mut bytes = Cursor(bytes);
        if bytes.byte()? != COMPOUND {
            return Err("it is not NBT data".to_owned());
        }
        string(&mut bytes)?;
        Self::read(COMPOUND, &mut bytes, 0)
    }

    fn read(kind: u8, bytes: &mut Cursor<'a>, depth: usize) -> Decoded<Self> {
        if depth > MAX_DEPTH {
            return Err(format!("its NBT is nested past the limit of {MAX_DEPTH} levels"));
        }
        let start = bytes.0;
        match kind {
            STRING => drop(string(bytes)?),
            BYTE_ARRAY => skip_numbers(BYTE, length(bytes)?, bytes)?,
            INT_ARRAY => skip_numbers(INT, length(bytes)?, bytes)?,
            LONG_ARRAY => skip_numbers(LONG, length(bytes)?, bytes)?,
            LIST => match (bytes.byte()?, length(bytes)?) {
                (item @ BYTE..=DOUBLE, count) => skip_numbers(item, count, bytes)?,
                (item, count) => {
                    (0..count).try_for_each(|_| Self::read(item, bytes, depth + 1).map(drop))?;
                }
            },
            COMPOUND => while Self::read_entry(bytes, depth + 1)?.is_some() {},
            number => skip_numbers(number, 1, bytes)?,
        }
        Ok(Self { kind, payload: &start[..start.len() - bytes.0.len()] })
    }

    fn read_entry(bytes: &mut Cursor<'a>, depth: usize) -> Decoded<Option<(&'a [u8], Self)>> {
        match bytes.byte()? {
            END => Ok(None),
            kind => Ok(Some((string(bytes)?, Self::read(kind, bytes, depth)?))),
        }
    }

    /// The names and values in a compound.
    pub fn entries(self) -> impl Iterator<Item = (&'a [u8], Self)> {
        let mut bytes = Cursor(if self.kind == COMPOUND { self.payload } else { &[END] });
        std::iter::from_fn(move || Self::read_entry(&mut bytes, 0).ok()?)
    }

    /// The value called `name` in a compound.
    pub fn get(self, name: &str) -> Option<Self> {
        self.entries().find(|(key, _)| *key == name.as_bytes()).map(|(_, value)| value)
    }

    /// Several values of a compound, in one pass over it.
    pub fn pick<const N: usize>(self, names: [&str; N]) -> [Option<Self>; N] {
        let mut values = [None; N];
        for (key, value) in self.entries() {
            if let Some(index) = names.iter().position(|name| name.as_bytes() == key) {
                values[index] = Some(value);
            }
        }
        values
    }

    /// The values in a list or an array of ints.
    pub fn items(self) -> impl Iterator<Item = Self> {
        let (kind, mut bytes) = match (self.kind, self.payload) {
            (LIST, [kind, _, _, _, _, items @ ..]) => (*kind, Cursor(items)),
            (INT_ARRAY, [_, _, _, _, items @ ..]) => (INT, Cursor(items)),
            _ => (END, Cursor(&[])),
        };
        std::iter::from_fn(move || match bytes.0 {
            [] => None,
            _ => Self::read(kind, &mut bytes, 0).ok(),
        })
    }

    /// A byte, a short or an int.
    pub fn integer(self) -> Option<i32> {
        match (self.kind, self.payload) {
            (BYTE, &[byte]) => Some(i8::from_be_bytes([byte]).into()),
            (SHORT, &[high, low]) => Some(i16::from_be_bytes([high, low]).into()),
            (INT, bytes) => bytes.try_into().ok().map(i32::from_be_bytes),
            _ => None,
        }
    }

    /// NBT's shorts are signed, but some formats mean them otherwise. An int in range will do too.
    pub fn unsigned_short(self) -> Option<u16> {
        let number = self.integer()?;
        if self.kind == SHORT { Some(number as u16) } else { number.try_into().ok() }
    }

    /// A list or an array of three numbers.
    pub fn position(self) -> Option<IVec3> {
        let mut numbers = self.items().map(Self::integer);
        Some(IVec3::new(numbers.next()??, numbers.next()??, numbers.next()??))
    }

    /// The three numbers with these names in a compound.
    pub fn position_in(self, names: [&str; 3]) -> Option<IVec3> {
        let [x, y, z] = self.pick(names);
        Some(IVec3::new(x?.integer()?, y?.integer()?, z?.integer()?))
    }

    pub fn text(self) -> Option<&'a str> {
        (self.kind == STRING).then(|| str::from_utf8(&self.payload[2..]).ok())?
    }

    pub fn bytes(self) -> Option<&'a [u8]> {
        (self.kind == BYTE_ARRAY).then(|| &self.payload[4..])
    }

    /// An array of longs, each big-endian.
    pub fn longs(self) -> Option<&'a [[u8; 8]]> {
        (self.kind == LONG_ARRAY).then(|| self.payload[4..].as_chunks().0)
    }
}

fn string<'a>(bytes: &mut Cursor<'a>) -> Decoded<&'a [u8]> {
    let length = u16::from_be_bytes(bytes.array()?);
    bytes.take(length.into())
}

fn length(bytes: &mut Cursor<'_>) -> Decoded<usize> {
    Ok(u32::from_be_bytes(bytes.array()?) as usize)
}

fn skip_numbers(kind: u8, count: usize, bytes: &mut Cursor<'_>) -> Decoded<()> {
    let width = match kind {
        BYTE => 1,
        SHORT => 2,
        INT | FLOAT => 4,
        LONG | DOUBLE => 8,
        _ => return Err(format!("its NBT is damaged: no tag has the type {kind}")),
    };
    bytes.take(count.saturating_mul(width)).map(drop)
}
