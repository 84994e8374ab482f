//! Files that are written under a hidden name, and get their own once they are whole.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use tempfile::NamedTempFile;

use crate::error::{Error, Result};
use crate::sync::lock;

/// Every draft of this process, and some that have since been finished or dropped.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// An empty file in `folder`, which is removed unless it is persisted.
pub fn new_draft(folder: &Path) -> io::Result<NamedTempFile> {
    let mut drafts = lock(&DRAFTS);
    drafts.retain(|draft| draft.exists());
    // Unlike the crate's own way, `create_new` gives the file the usual permissions.
    let draft = tempfile::Builder::new()
        .prefix(".farvox-")
        .suffix(".part")
        .make_in(folder, |path| File::create_new(path))?;
    drafts.push(draft.path().to_owned());
    Ok(draft)
}

/// The folder that holds `path`, which for a bare name is the current one.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes to a temporary file beside `path`, and renames it once it is safely on the disk.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> Result<()>,
) -> Result<()> {
    let failed = |cause: io::Error| Error::io("write", path)(cause);
    // Renaming over /dev/stdout or a pipe would replace it, and not write to it.
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        let device = File::create(path).map_err(failed)?;
        let mut file = BufWriter::new(&device);
        return write(&mut file).and_then(|()| file.flush().map_err(failed));
    }
    let temporary = new_draft(folder_of(path)).map_err(failed)?;
    let mut file = BufWriter::new(temporary.as_file());
    write(&mut file)?;
    file.into_inner()
        .map_err(|error| error.into_error())
        .and_then(File::sync_all)
        .map_err(failed)?;
    temporary.persist(path).map(drop).map_err(|error| failed(error.error))
}

/// Removes the files that are half written, and lets no other be started until `end_process` returns.
pub fn abandon_drafts<T>(end_process: impl FnOnce() -> T) -> T {
    let drafts = lock(&DRAFTS);
    for draft in drafts.iter() {
        // One that has been finished is no longer under this name.
        let _ = fs::remove_file(draft);
    }
    end_process()
}
