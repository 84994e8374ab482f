//! The chunks of a `.vox` file, parsed.
//!
//! The `dot_vox` crate (5.2) is safe against false sizes and counts, but it does not report damage:
//! it drops a chunk that it cannot parse, or all that follows a cut-off one, and returns the rest.
//! A dropped model would give its number to the next. It also follows nested chunks with no limit
//! on their depth, panics when asked for an invalid rotation, leaves out the ids of scene nodes,
//! and does not read `MATT` or `META` chunks.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use glam::{I64Vec3, IVec3};
use rustc_hash::{FxHashMap, FxHashSet};

use super::palette::default_palette;
use super::scene::{Node, Track, Transform};
use super::teardown::Unpacker;
use super::{MAX_FILE_BYTES, MAX_MODEL_SIDE};
use crate::bytes::{CUT_OFF, Cursor, Decoded, read_file};
use crate::error::{Error, Result};
use crate::formats::swatch::{Finish, Swatch};

/// A chunk's name and its two lengths.
const CHUNK_HEADER_BYTES: usize = 12;

/// Whether a file of `length` bytes is the other `.vox`, of SLAB6 and Voxlap: three sizes, a byte for
/// each cell, and a palette.
pub fn is_slab(start: &[u8], length: u64) -> bool {
    let mut sizes = Cursor(start);
    let cells = (0..3).try_fold(1_u64, |cells, _| cells.checked_mul(sizes.count_le().ok()? as u64));
    cells.is_some_and(|cells| length.checked_sub(12 + 3 * 256) == Some(cells))
}

/// A MagicaVoxel file: its models, its palette and the scene graph that places them.
#[derive(Debug)]
pub struct VoxFile {
    pub(super) path: PathBuf,
    pub(super) version: i32,
    pub(super) models: Vec<Model>,
    /// By the colour index that voxels hold; entry 0 is never used.
    pub(super) palette: [Swatch; 256],
    pub(super) nodes: FxHashMap<i32, Node>,
    pub(super) hidden_layers: FxHashSet<i32>,
    /// The last frame that any keyframe or the editor's playback range names.
    pub(super) last_frame: u32,
}

#[derive(Debug)]
pub(super) struct Model {
    pub size: IVec3,
    /// X, Y, Z (up) and colour index.
    pub voxels: Vec<[u8; 4]>,
}

impl VoxFile {
    /// Reads a file of any version.
    pub fn read(path: &Path) -> Result<Self> {
        let mut file = Self {
            path: path.to_owned(),
            version: 0,
            models: Vec::new(),
            palette: default_palette(),
            nodes: FxHashMap::default(),
            hidden_layers: FxHashSet::default(),
            last_frame: 0,
        };
        let bytes = read_file(path, MAX_FILE_BYTES)?;
        file.parse(Cursor(&bytes)).map_err(|reason| Error::file(path, reason))?;
        Ok(file)
    }

    fn parse(&mut self, mut bytes: Cursor<'_>) -> Decoded<()> {
        if bytes.array() != Ok(*b"VOX ") {
            return Err("it is not a MagicaVoxel file: it does not start with \"VOX \"".to_owned());
        }
        self.version = bytes.i32_le()?;
        if bytes.array()? != *b"MAIN" {
            return Err("it is damaged: it has no MAIN chunk".to_owned());
        }
        let (own_length, children_length) = (bytes.count_le()?, bytes.count_le()?);
        bytes.take(own_length)?;
        // Some writers never go back to fill in the length, and some count the headers before it.
        let counts_headers = [CHUNK_HEADER_BYTES, CHUNK_HEADER_BYTES + 8]
            .map(|extra| bytes.0.len() + extra)
            .contains(&children_length);
        if children_length > 0 && !counts_headers {
            bytes = Cursor(bytes.take(children_length)?);
        }
        let (mut size, mut unpacker) = (None, Unpacker::default());
        // Zeros that are too few for a chunk are padding.
        while bytes.0.len() >= CHUNK_HEADER_BYTES || bytes.0.iter().any(|&byte| byte != 0) {
            let id: [u8; 4] = bytes.array()?;
            let (own_length, children_length) = (bytes.count_le()?, bytes.count_le()?);
            let content = Cursor(bytes.take(own_length)?);
            bytes.take(children_length)?;
            self.parse_chunk(&id, content, &mut size, &mut unpacker)
                .map_err(|reason| format!("{reason} (in a chunk {})", id.escape_ascii()))?;
        }
        size.map_or(Ok(()), |_| Err(CUT_OFF.to_owned()))
    }

    /// `size` carries a SIZE chunk to the XYZI or TDCZ chunk that follows it.
    fn parse_chunk(
        &mut self,
        id: &[u8; 4],
        mut content: Cursor<'_>,
        size: &mut Option<IVec3>,
        unpacker: &mut Unpacker,
    ) -> Decoded<()> {
        match id {
            b"SIZE" => *size = Some(model_size(&mut content)?),
            b"XYZI" => {
                let size = size.take().ok_or("it is damaged: a model has no size")?;
                let count = content.count_le()?;
                let voxels = content.take(count.saturating_mul(4))?.as_chunks().0.to_vec();
                self.models.push(Model { size, voxels });
            }
            b"TDCZ" => {
                *size = None;
                let own_size = model_size(&mut content)?;
                self.models.push(unpacker.model(own_size, content.0)?);
            }
            // The chunk's first entry is colour index 1. It may stop after the last that is used.
            b"RGBA" => {
                let colours = content.0.as_chunks().0;
                for (swatch, &[red, green, blue, _]) in self.palette[1..].iter_mut().zip(colours) {
                    swatch.colour = [red, green, blue];
                }
            }
            b"MATL" | b"MATT" => {
                let index = content.count_le()?;
                let finish = match id {
                    b"MATL" => Finish::from_properties(&Dictionary::read(&mut content)?),
                    _ => Finish::from_legacy(content)?,
                };
                if let Some(swatch) = self.palette.get_mut(index) {
                    swatch.finish = finish;
                }
            }
            b"LAYR" => {
                let layer = content.i32_le()?;
                if Dictionary::read(&mut content)?.flag("_hidden") && layer >= 0 {
                    self.hidden_layers.insert(layer);
                }
            }
            b"META" => {
                let range = Dictionary::read(&mut content)?.text("_anim_range");
                let last = range.and_then(|range| range.split(' ').next_back()?.parse().ok());
                self.last_frame = self.last_frame.max(last.unwrap_or(0));
            }
            b"nTRN" | b"nGRP" | b"nSHP" => {
                let node_id = content.i32_le()?;
                let node = parse_node(id, content)?;
                self.last_frame = self.last_frame.max(node.last_frame());
                self.nodes.insert(node_id, node);
            }
            // Cameras, notes and render settings; and IMAP, the order of the editor's swatches.
            _ => {}
        }
        Ok(())
    }
}

fn model_size(content: &mut Cursor<'_>) -> Decoded<IVec3> {
    let [x, y, z] = [content.i32_le()?, content.i32_le()?, content.i32_le()?];
    if [x, y, z].iter().any(|side| !(0..=MAX_MODEL_SIDE).contains(side)) {
        return Err(format!("a model is {x}x{y}x{z}, but the limit is {MAX_MODEL_SIDE} a side"));
    }
    Ok(IVec3::new(x, y, z))
}

fn parse_node(id: &[u8; 4], mut content: Cursor<'_>) -> Decoded<Node> {
    let attributes = Dictionary::read(&mut content)?;
    let (hidden, looped) = (attributes.flag("_hidden"), attributes.flag("_loop"));
    let frame = |keyframe: &Dictionary<'_>| keyframe.number("_f").unwrap_or(0);
    Ok(match id {
        b"nTRN" => {
            let [child, _reserved, layer] =
                [content.i32_le()?, content.i32_le()?, content.i32_le()?];
            let keys = list(&mut content, |content| {
                let keyframe = Dictionary::read(content)?;
                Ok((frame(&keyframe), parse_transform(&keyframe)?))
            })?;
            Node::Transform { child, layer, hidden, transforms: Track::new(keys, looped) }
        }
        b"nGRP" => Node::Group { hidden, children: list(&mut content, Cursor::i32_le)? },
        _ => {
            let keys = list(&mut content, |content| {
                let model = content.count_le()?;
                Ok((frame(&Dictionary::read(content)?), model))
            })?;
            Node::Shape { models: Track::new(keys, looped) }
        }
    })
}

fn parse_transform(keyframe: &Dictionary<'_>) -> Decoded<Transform> {
    let mut transform = Transform::IDENTITY;
    // Other programs write a value that is blank, or 0, for none.
    let stated = |key| keyframe.text(key).filter(|text| !matches!(text.trim(), "" | "0"));
    if let Some(text) = stated("_r") {
        let rotation = text.trim().parse().ok().and_then(Transform::from_rotation_byte);
        transform = rotation.ok_or_else(|| format!("it is damaged: {text:?} is no rotation"))?;
    }
    if let Some(text) = stated("_t") {
        let whole = |text: &str| {
            let number = text.parse::<f64>().ok()?.round();
            (number.abs() <= f64::from(i32::MAX)).then_some(number as i32)
        };
        let numbers: Option<Vec<i32>> = text.split_whitespace().map(whole).collect();
        let Some(&[x, y, z]) = numbers.as_deref() else {
            return Err(format!("it is damaged: {text:?} is no translation"));
        };
        transform.translation = I64Vec3::new(x.into(), y.into(), z.into());
    }
    Ok(transform)
}

/// Reads a count, and then that many items. The vector grows as they arrive, so a false count
/// allocates nothing.
fn list<'a, T>(
    content: &mut Cursor<'a>,
    item: impl Fn(&mut Cursor<'a>) -> Decoded<T>,
) -> Decoded<Vec<T>> {
    (0..content.count_le()?).map(|_| item(content)).collect()
}

/// Keys and values, both text.
pub(super) struct Dictionary<'a>(Vec<(&'a [u8], &'a [u8])>);

impl<'a> Dictionary<'a> {
    fn read(content: &mut Cursor<'a>) -> Decoded<Self> {
        let string = |content: &mut Cursor<'a>| content.count_le().and_then(|n| content.take(n));
        list(content, |content| Ok((string(content)?, string(content)?))).map(Self)
    }

    pub fn text(&self, key: &str) -> Option<&'a str> {
        let (_, value) = self.0.iter().find(|(name, _)| *name == key.as_bytes())?;
        str::from_utf8(value).ok()
    }

    pub fn number<T: FromStr>(&self, key: &str) -> Option<T> {
        self.text(key)?.trim().parse().ok()
    }

    fn flag(&self, key: &str) -> bool {
        self.text(key) == Some("1")
    }
}
