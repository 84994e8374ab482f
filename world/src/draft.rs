//! Files that are written under a hidden name, and get their own once they are whole.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use tempfile::NamedTempFile;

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

/// Removes the files that are half written, and lets no other be started until `end_process` returns.
pub fn abandon_drafts<T>(end_process: impl FnOnce() -> T) -> T {
    let drafts = lock(&DRAFTS);
    for draft in drafts.iter() {
        // One that has been finished is no longer under this name.
        let _ = fs::remove_file(draft);
    }
    end_process()
}
