//! A heightmap's bytes and the files beside it, whether they are loose, zipped or gzipped.

use std::fs;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};

use flate2::bufread::GzDecoder;
use tempfile::SpooledTempFile;

use super::format::without_gz;
use crate::bytes::CUT_OFF;
use crate::error::{Error, Result};
use crate::formats::minecraft::GZIP_MAGIC;
use crate::formats::tree::{FileTree, SeekableFile, archive_around};

/// A packed file may always unpack to this, since a tile of open sea shrinks a thousandfold.
const ALWAYS_UNPACKED_BYTES: u64 = 256 << 20;
/// Beyond that it may grow this many times, up to a limit.
const MAX_GROWTH: u64 = 200;
const MAX_UNPACKED_BYTES: u64 = 4 << 30;

/// More than this is unpacked into a temporary file.
const MAX_BYTES_IN_MEMORY: usize = 32 << 20;

/// The most that is read of a text file beside a heightmap.
const MAX_TEXT_BYTES: u64 = 16 << 20;

pub type Stream = BufReader<Box<dyn SeekableFile>>;

/// One file, in the tree that holds it.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub tree: &'a FileTree,
    pub path: &'a Path,
}

impl Source<'_> {
    /// Its unpacked bytes, and how many they are.
    pub fn open(self) -> Result<(Stream, u64)> {
        let unreadable = || Error::io("read", self.path);
        let outermost = archive_around(self.path).unwrap_or(self.path);
        let limit = unpacking_limit(fs::metadata(outermost).map_err(unreadable())?.len());
        let (file, length) = self.tree.open(self.path, limit)?;
        let mut file = BufReader::new(file);
        if file.fill_buf().map_err(unreadable())?.starts_with(GZIP_MAGIC) {
            return self.gunzip(file, limit);
        }
        Ok((file, length))
    }

    fn gunzip(self, packed: Stream, limit: u64) -> Result<(Stream, u64)> {
        let unwritable = || Error::io("unpack", self.path);
        let (mut decoder, mut part, mut length) = (GzDecoder::new(packed), vec![0; 1 << 18], 0);
        let mut unpacked = SpooledTempFile::new(MAX_BYTES_IN_MEMORY);
        loop {
            let count =
                decoder.read(&mut part).map_err(|error| Error::file(self.path, explain(&error)))?;
            length += count as u64;
            if length > limit {
                let reason = format!(
                    "it unpacks to over {} MiB, the limit for a file of its size: unpack it first",
                    limit >> 20
                );
                return Err(Error::file(self.path, reason));
            } else if count == 0
                && decoder.get_mut().fill_buf().is_ok_and(|rest| rest.first() == GZIP_MAGIC.first())
            {
                // Another member follows. Anything else there is padding.
                decoder = GzDecoder::new(decoder.into_inner());
            } else if count == 0 {
                unpacked.rewind().map_err(unwritable())?;
                return Ok((BufReader::new(Box::new(unpacked)), length));
            }
            unpacked.write_all(&part[..count]).map_err(unwritable())?;
        }
    }

    /// The file beside it that has `extension` in place of its own or after it, in capitals or not.
    pub fn beside(self, extension: &str) -> Option<PathBuf> {
        let own = self.path.with_file_name(without_gz(self.path));
        let names = [extension.to_owned(), extension.to_ascii_uppercase()].map(|extension| {
            [own.with_extension(&extension), own.with_added_extension(&extension)]
        });
        names.into_iter().flatten().find(|path| self.tree.is_file(path))
    }

    /// The text of the file that [`Self::beside`] finds.
    pub fn text_beside(self, extension: &str) -> Result<Option<String>> {
        let Some(path) = self.beside(extension) else { return Ok(None) };
        let bytes = self.tree.read(&path, MAX_TEXT_BYTES)?;
        Ok(Some(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').to_owned()))
    }
}

fn unpacking_limit(packed_bytes: u64) -> u64 {
    packed_bytes.saturating_mul(MAX_GROWTH).clamp(ALWAYS_UNPACKED_BYTES, MAX_UNPACKED_BYTES)
}

/// Why reading from a decompressor failed.
pub fn explain(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::UnexpectedEof => CUT_OFF.to_owned(),
        _ if error.raw_os_error().is_some() => format!("it cannot be read: {error}"),
        _ => format!("it is damaged ({error}): get a new copy"),
    }
}
