//! Files that lie in folders or in a zip archive, reached in the same way.
//!
//! An archive counts as a folder, so `maps.zip/Castle/level.dat` is a path like any other. Nothing
//! is unpacked but the files that are asked for, and no name from an archive is ever written to.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufReader, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use tempfile::SpooledTempFile;
use zip::ZipArchive;
use zip::result::ZipError;

use crate::bytes::read_file;
use crate::error::{Error, Result};
use crate::store::may_be_open;
use crate::sync::lock;

const MAX_ENTRIES: usize = 1 << 20;

const MAX_UNPACKED_BYTES: u64 = 256 << 30;

/// A file from an archive that is longer than this is opened by way of a temporary file.
const MAX_BYTES_IN_MEMORY: usize = 16 << 20;

pub trait SeekableFile: Read + Seek + Send {}

impl<T: Read + Seek + Send> SeekableFile for T {}

/// The file system, with at most one archive in it opened as a folder.
pub struct FileTree {
    archive: Option<Archive>,
}

struct Archive {
    path: PathBuf,
    zip: Mutex<ZipArchive<BufReader<File>>>,
    /// Each file's path within the archive, and its index there.
    files: BTreeMap<PathBuf, usize>,
}

/// Whether a file that begins with `start` is a zip archive. The second signature is an empty one's.
pub fn is_zip(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06")
}

/// The zip archive that `path` is, or leads into.
pub fn archive_around(path: &Path) -> Option<&Path> {
    // `components` drops a slash at the end.
    let nearest = path.components().as_path().ancestors().find(|path| path.exists())?;
    let mut start = [0; 4];
    // Closing a saved world would drop the locks that SQLite holds on it.
    let is_archive = nearest.is_file()
        && !may_be_open(nearest)
        && File::open(nearest).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && is_zip(&start);
    is_archive.then_some(nearest)
}

impl FileTree {
    /// Opens the archive that `path` is or leads into, if there is one.
    pub fn around(path: &Path) -> Result<Self> {
        Ok(Self { archive: archive_around(path).map(Archive::open).transpose()? })
    }

    /// Whether `path` is the archive, or within it.
    pub fn is_packed(&self, path: &Path) -> bool {
        self.locate(path).is_some()
    }

    pub fn is_file(&self, path: &Path) -> bool {
        match self.locate(path) {
            Some((archive, inner)) => archive.files.contains_key(inner),
            None => path.is_file(),
        }
    }

    pub fn is_folder(&self, path: &Path) -> bool {
        match self.locate(path) {
            Some((archive, inner)) => {
                inner.as_os_str().is_empty() || archive.below(inner).next().is_some()
            }
            None => path.is_dir(),
        }
    }

    /// What a folder holds, in order; nothing if there is no such folder. The companions that macOS
    /// adds to what it copies or packs are left out.
    pub fn entries(&self, folder: &Path) -> Result<Vec<PathBuf>> {
        let mut names: Vec<_> = match self.locate(folder) {
            Some((archive, inner)) => {
                let names = archive.below(inner).filter_map(|rest| rest.iter().next());
                names.map(ToOwned::to_owned).collect()
            }
            None if folder.is_dir() => fs::read_dir(folder)
                .and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect())
                .map_err(Error::io("read", folder))?,
            None => Vec::new(),
        };
        names.retain(|name| name != "__MACOSX" && !name.as_encoded_bytes().starts_with(b"._"));
        names.sort();
        names.dedup();
        Ok(names.into_iter().map(|name| folder.join(name)).collect())
    }

    /// Reads a whole file, unless it is longer than `limit` bytes.
    pub fn read(&self, path: &Path, limit: u64) -> Result<Vec<u8>> {
        match self.locate(path) {
            Some((archive, inner)) => archive.unpack(inner, limit, Vec::new()),
            None => read_file(path, limit),
        }
    }

    /// Opens a file that is to be read in parts, and gives its length. `limit` is for one that has to
    /// be unpacked first.
    pub fn open(&self, path: &Path, limit: u64) -> Result<(Box<dyn SeekableFile>, u64)> {
        let mut file: Box<dyn SeekableFile> = match self.locate(path) {
            Some((archive, inner)) => {
                Box::new(archive.unpack(inner, limit, SpooledTempFile::new(MAX_BYTES_IN_MEMORY))?)
            }
            None => Box::new(File::open(path).map_err(Error::io("read", path))?),
        };
        let length = file.seek(io::SeekFrom::End(0)).map_err(Error::io("read", path))?;
        file.rewind().map_err(Error::io("read", path))?;
        Ok((file, length))
    }

    /// The archive that `path` leads into, and the rest of the path.
    fn locate<'a>(&self, path: &'a Path) -> Option<(&Archive, &'a Path)> {
        let archive = self.archive.as_ref()?;
        Some((archive, path.strip_prefix(&archive.path).ok()?))
    }
}

impl Archive {
    fn open(path: &Path) -> Result<Self> {
        let refuse = |reason: String| Error::file(path, reason);
        let file = File::open(path).map_err(Error::io("read", path))?;
        let zip = ZipArchive::new(BufReader::new(file)).map_err(|error| refuse(explain(error)))?;
        if zip.len() > MAX_ENTRIES {
            return Err(refuse(format!("it has over {MAX_ENTRIES} entries: unpack it first")));
        }
        let (mut files, mut unpacked_bytes) = (BTreeMap::new(), 0_u64);
        for index in 0..zip.len() {
            let entry = zip.by_index_data(index).map_err(|error| refuse(explain(error)))?;
            let name = entry.name().map_err(|error| refuse(explain(error)))?;
            unpacked_bytes = unpacked_bytes.saturating_add(entry.size());
            if entry.encrypted() {
                return Err(refuse("it needs a password: unpack it first".to_owned()));
            } else if !name.ends_with(['/', '\\']) {
                // Some Windows programs write backslashes.
                let parts =
                    name.split(['/', '\\']).filter(|part| !matches!(*part, "" | "." | ".."));
                files.insert(PathBuf::from_iter(parts), index);
            }
        }
        if unpacked_bytes > MAX_UNPACKED_BYTES {
            let limit = MAX_UNPACKED_BYTES >> 30;
            return Err(refuse(format!("it unpacks to over {limit} GiB: unpack it first")));
        }
        // An entry with no name would pass for the archive itself.
        files.remove(Path::new(""));
        Ok(Self { path: path.to_owned(), zip: Mutex::new(zip), files })
    }

    /// The paths from `folder` to each file anywhere under it.
    fn below(&self, folder: &Path) -> impl Iterator<Item = &Path> {
        let from_here = self.files.range(folder.to_owned()..);
        let within = from_here.map_while(move |(file, _)| file.strip_prefix(folder).ok());
        within.filter(|rest| !rest.as_os_str().is_empty())
    }

    fn unpack<W: Write>(&self, file: &Path, limit: u64, mut output: W) -> Result<W> {
        let path = self.path.join(file);
        let refuse = |reason: String| Error::file(&path, reason);
        let index = self.files.get(file).ok_or_else(|| refuse(explain(ZipError::FileNotFound)))?;
        let mut zip = lock(&self.zip);
        let entry = zip.by_index(*index).map_err(|error| refuse(explain(error)))?;
        let stated = entry.size();
        if stated > limit {
            return Err(refuse(format!(
                "a file of this kind may hold {} MiB at most",
                limit >> 20
            )));
        }
        // Asking for one byte more reaches the end, where the checksum is compared.
        let (mut entry, mut part, mut length) = (entry.take(stated + 1), vec![0; 64 << 10], 0);
        loop {
            let count = entry.read(&mut part).map_err(|error| refuse(explain(error.into())))?;
            length += count as u64;
            output.write_all(&part[..count]).map_err(Error::io("unpack", &path))?;
            if count == 0 && length == stated {
                return Ok(output);
            } else if count == 0 {
                return Err(refuse(explain(ZipError::InvalidArchive("a wrong length".into()))));
            }
        }
    }
}

fn explain(error: ZipError) -> String {
    const METHOD: &str = "the archive's compression is not Deflate: unpack it first";
    match error {
        ZipError::FileNotFound => "the archive has no such file".to_owned(),
        ZipError::CompressionMethodNotSupported(_) => METHOD.to_owned(),
        ZipError::Io(error) if error.kind() == io::ErrorKind::Unsupported => METHOD.to_owned(),
        ZipError::UnsupportedArchive(what) => {
            format!("farvox does not read this kind of zip archive ({what}): unpack it first")
        }
        _ => format!("the zip archive is cut off or damaged ({error}): get a new copy"),
    }
}
