//! Finds the files that a mesh names, which were often named on another computer.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::MAX_FILE_BYTES;
use crate::bytes::{Decoded, read_file};
use crate::draft::folder_of;

/// Only this many of the last parts of a name are searched with.
const MAX_PARTS: usize = 32;

/// The surroundings of one mesh, and what was looked for there in vain.
pub struct Files {
    mesh: PathBuf,
    missing: BTreeSet<String>,
}

impl Files {
    pub fn beside(mesh: &Path) -> Self {
        Self { mesh: mesh.to_owned(), missing: BTreeSet::new() }
    }

    /// The file that `name` means. Either slash parts folders, and capitals need not match. Where
    /// there is none, the name is tried with fewer and fewer of its folders, and then in `textures`.
    pub fn find(&self, name: &str) -> Option<PathBuf> {
        let name = name.replace('\\', "/");
        let parts: Vec<&str> = name.split('/').filter(|part| !matches!(*part, "" | ".")).collect();
        let (folder, parts) =
            (folder_of(&self.mesh), &parts[parts.len().saturating_sub(MAX_PARTS)..]);
        // On Windows, a path that starts with two slashes is on another computer.
        let exact = (!name.starts_with("//")).then(|| folder.join(&name));
        exact
            .filter(|path| path.is_file())
            .or_else(|| (0..parts.len()).find_map(|first| descend(folder, &parts[first..])))
            .or_else(|| descend(folder, &["textures", parts.last()?]))
    }

    pub fn read(&self, name: &str) -> Decoded<Vec<u8>> {
        let path = self.find(name).ok_or(match name.contains("://") {
            true => "it is a URL, and farvox fetches nothing",
            false => "there is no such file",
        })?;
        read_file(&path, MAX_FILE_BYTES).map_err(|error| error.to_string())
    }

    /// Gives a notice about the mesh.
    pub fn warn(&self, notice: &str) {
        tracing::warn!("{}: {notice}", self.mesh.display());
    }

    /// Gives a notice, once for each name, that the import goes on without something.
    pub fn do_without(&mut self, kind: &str, name: &str, reason: &str) {
        if self.missing.insert(name.to_owned()) {
            self.warn(&format!("the {kind} {name} is left out: {}", one_line(reason)));
        }
    }

    pub fn into_missing(self) -> Vec<String> {
        self.missing.into_iter().collect()
    }
}

/// The plain file at the end of `parts`, whatever their capitals.
fn descend(folder: &Path, parts: &[&str]) -> Option<PathBuf> {
    let step = |folder: PathBuf, part: &&str| {
        if folder.join(part).exists() {
            return Some(folder.join(part));
        }
        let wanted = part.to_lowercase();
        let entries = fs::read_dir(folder).ok()?.flatten();
        let alike = entries.filter(|it| it.file_name().to_string_lossy().to_lowercase() == wanted);
        alike.map(|entry| entry.path()).min()
    };
    parts.iter().try_fold(folder.to_owned(), step).filter(|path| path.is_file())
}

/// Text without the byte order mark that some Windows programs put before UTF-8.
pub fn without_bom(text: &[u8]) -> &[u8] {
    text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(text)
}

/// The text of a file in UTF-8, in UTF-16 with a byte order mark, or else in Latin-1.
pub fn decode_text(mut bytes: Vec<u8>) -> String {
    let wide = |units: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = units.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
        String::from_utf16_lossy(&units)
    };
    match &bytes[..] {
        [0xff, 0xfe, units @ ..] => wide(units, u16::from_le_bytes),
        [0xfe, 0xff, units @ ..] => wide(units, u16::from_be_bytes),
        _ => {
            bytes.drain(..bytes.len() - without_bom(&bytes).len());
            String::from_utf8(bytes)
                .unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect())
        }
    }
}

/// Each line of an OBJ, MTL or STL file as its first word and the rest. Lines end in LF, CRLF or CR.
pub fn statements(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.lines().flat_map(|line| line.split('\r')).map(|line| {
        let line = line.trim();
        let (keyword, rest) = line.split_once([' ', '\t']).unwrap_or((line, ""));
        (keyword, rest.trim_start())
    })
}

/// A crate's message, which may quote the file at any length, as one short line.
pub fn one_line(message: &str) -> String {
    const LONGEST: usize = 200;
    let words = message.split_whitespace().flat_map(|word| [" ", word]).skip(1);
    words.flat_map(str::chars).filter(|letter| !letter.is_control()).take(LONGEST).collect()
}
