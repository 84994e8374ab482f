//! An Anvil or McRegion file: a table of 32×32 slots, then their chunks in sectors of 4 KiB.

use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use glam::IVec2;

use super::column::AnvilChunk;
use super::compression::decompress;
use super::nbt::Tag;
use super::numbered::Numbering;
use crate::bytes::Decoded;
use crate::error::{Error, Result};
use crate::formats::tree::{FileTree, SeekableFile};
use crate::sync::lock;

/// Chunks along each side of a region.
pub const REGION_SIZE: i32 = 32;

/// Anvil's, then McRegion's.
pub const REGION_EXTENSIONS: [&str; 2] = ["mca", "mcr"];

/// Regions from the origin, along X or Z. The game's border is at 58,594.
const MAX_REGION_POSITION: u32 = 1 << 21;

/// The longest region in an archive. Each of its 1,024 chunks has at most 255 sectors.
const MAX_PACKED_BYTES: u64 = 2 << 30;

const SECTOR_BYTES: u64 = 4096;

/// The table of slots, and one of timestamps.
pub const HEADER_BYTES: u64 = 2 * SECTOR_BYTES;

/// The most NBT in one chunk. An ordinary one has under 200 KiB.
const MAX_CHUNK_BYTES: u64 = 64 << 20;

/// Set in a chunk's compression byte when its data is in a `.mcc` file beside the region.
const EXTERNAL: u8 = 0x80;

pub struct Region<'a> {
    tree: &'a FileTree,
    path: PathBuf,
    file: Mutex<Box<dyn SeekableFile>>,
    length: u64,
    /// The first sector of each chunk, X fastest; 0 for none.
    sectors: Vec<u32>,
    /// X and Z of its first slot, counted in chunks.
    corner: IVec2,
}

/// X and Z, counted in regions, from a name such as `r.-1.2.mca`.
pub fn position_in_name(path: &Path) -> Option<IVec2> {
    let name = path.file_name()?.to_str()?.to_ascii_lowercase();
    let (stem, kind) = name.strip_prefix("r.")?.rsplit_once('.')?;
    let (x, z) = stem.split_once('.').filter(|_| REGION_EXTENSIONS.contains(&kind))?;
    Some(IVec2::new(x.parse().ok()?, z.parse().ok()?)).filter(is_in_range)
}

fn is_in_range(region: &IVec2) -> bool {
    region.x.unsigned_abs().max(region.y.unsigned_abs()) < MAX_REGION_POSITION
}

/// The first sector and the number of sectors of each slot.
fn slots(header: &[u8]) -> impl Iterator<Item = (u32, u8)> {
    let entries = header.as_chunks().0.iter().take((REGION_SIZE * REGION_SIZE) as usize);
    entries.map(|&entry| (u32::from_be_bytes(entry) >> 8, entry[3]))
}

/// Whether a file of `length` bytes that starts with `header` has a region's table.
pub fn has_region_header(header: &[u8], length: u64) -> bool {
    let mut used = slots(header).filter(|&slot| slot != (0, 0)).peekable();
    used.peek().is_some()
        && used.all(|(sector, count)| {
            count > 0 && (HEADER_BYTES..length).contains(&(u64::from(sector) * SECTOR_BYTES))
        })
}

impl<'a> Region<'a> {
    pub fn open(tree: &'a FileTree, path: &Path) -> Result<Self> {
        let (mut file, length) = tree.open(path, MAX_PACKED_BYTES)?;
        let mut header = Vec::new();
        (&mut file).take(HEADER_BYTES).read_to_end(&mut header).map_err(Error::io("read", path))?;
        // The game leaves files of no bytes where it has stored no chunk.
        if (1..HEADER_BYTES).contains(&length) {
            let reason = "it is cut off, or not a region: it is shorter than a region's header";
            return Err(Error::file(path, reason));
        }
        let mut region = Self {
            tree,
            path: path.to_owned(),
            file: Mutex::new(file),
            length,
            sectors: slots(&header).map(|(sector, _)| sector).collect(),
            corner: IVec2::ZERO,
        };
        // The position in the file's name wins over that in its chunks, as in the game: people move
        // regions by renaming them.
        let position = position_in_name(path).or_else(|| region.position_in_chunks());
        region.corner = position.unwrap_or_default() * REGION_SIZE;
        Ok(region)
    }

    fn position_in_chunks(&self) -> Option<IVec2> {
        self.chunks().find_map(|chunk| {
            let nbt = self.read_nbt(chunk).ok()?;
            let root = Tag::root(&nbt).ok()?;
            let [x, z] = root.get("Level").unwrap_or(root).pick(["xPos", "zPos"]);
            let chunk = IVec2::new(x?.integer()?, z?.integer()?);
            Some(chunk.div_euclid(IVec2::splat(REGION_SIZE))).filter(is_in_range)
        })
    }

    /// X and Z of each chunk that it has, counted in chunks from the world's origin.
    pub fn chunks(&self) -> impl Iterator<Item = IVec2> {
        let used = (0..).zip(&self.sectors).filter(|&(_, &sector)| sector != 0);
        used.map(|(slot, _)| self.corner + IVec2::new(slot % REGION_SIZE, slot / REGION_SIZE))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether `chunk` is one of [`Region::chunks`].
    pub fn has(&self, chunk: IVec2) -> bool {
        self.first_sector(chunk) != 0
    }

    /// Decodes one of [`Region::chunks`]. Many threads may do so at once.
    pub fn column(&self, chunk: IVec2, numbering: &Numbering) -> Decoded<AnvilChunk> {
        AnvilChunk::decode(Tag::root(&self.read_nbt(chunk)?)?, numbering)
    }

    fn first_sector(&self, chunk: IVec2) -> u32 {
        let IVec2 { x, y: z } = chunk - self.corner;
        let is_within = (0..REGION_SIZE).contains(&x) && (0..REGION_SIZE).contains(&z);
        let sector = is_within.then(|| self.sectors.get((z * REGION_SIZE + x) as usize));
        sector.flatten().copied().unwrap_or(0)
    }

    fn read_nbt(&self, chunk: IVec2) -> Decoded<Vec<u8>> {
        let (scheme, mut bytes) = self.read_stored(chunk)?;
        if scheme & EXTERNAL != 0 {
            let path = self.path.with_file_name(format!("c.{}.{}.mcc", chunk.x, chunk.y));
            bytes = self.tree.read(&path, MAX_CHUNK_BYTES).map_err(|error| error.to_string())?;
        }
        decompress(scheme & !EXTERNAL, bytes, MAX_CHUNK_BYTES)
    }

    /// A chunk's compression byte and its data, by its own length: the last sector may be short.
    fn read_stored(&self, chunk: IVec2) -> Decoded<(u8, Vec<u8>)> {
        let start = u64::from(self.first_sector(chunk)) * SECTOR_BYTES;
        let mut prefix = [0; 5];
        let data_start = start + prefix.len() as u64;
        if start < HEADER_BYTES || data_start > self.length {
            return Err("it lies outside the file, which is cut off or damaged".to_owned());
        }
        let explain = |error: io::Error| error.to_string();
        let mut file = lock(&self.file);
        file.seek(SeekFrom::Start(start)).map_err(explain)?;
        file.read_exact(&mut prefix).map_err(explain)?;
        let [length @ .., scheme] = prefix;
        // The length should count the compression byte, but some writers leave that out. So this may
        // be a byte too many, which does no harm: every kind of data marks its own end.
        let length = u64::from(u32::from_be_bytes(length)).min(self.length - data_start);
        if length > MAX_CHUNK_BYTES {
            return Err(format!("it is longer than the limit of {} MiB", MAX_CHUNK_BYTES >> 20));
        }
        let mut bytes = vec![0; length as usize];
        file.read_exact(&mut bytes).map_err(explain)?;
        Ok((scheme, bytes))
    }
}
