//! The `.fvw` file on disk: recognising it, opening it, and making a new one.
//!
//! Only SQLite may open a world that could be in use. On POSIX, closing any other handle to the
//! file would drop every lock that this process holds on it.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::{Connection, ErrorCode, MAIN_DB, OpenFlags};

use crate::disk::{self, real_path};
use crate::draft::{folder_of, give_name, new_draft};
use crate::error::{Error, Result};

/// "FVXW", in the header of the file.
pub const APPLICATION_ID: i32 = 0x4656_5857;

/// The format version of a world that uses nothing newer, so that every farvox can read it.
pub const FIRST_FORMAT: i32 = 1;
/// The format version of a world on a user's own terrain.
pub const CUSTOM_TERRAIN_FORMAT: i32 = 2;
/// The format version of a world whose voxels are finer than 1 m, or whose heightmap has land
/// cover or tiles.
pub const THIRD_FORMAT: i32 = 3;
/// The newest format version that this farvox reads.
const NEWEST_FORMAT: i32 = THIRD_FORMAT;

/// How long to wait for another process that is recovering or folding in the log.
const BUSY_TIMEOUT: Duration = Duration::from_secs(3);

const READ_ONLY_URI: OpenFlags = OpenFlags::SQLITE_OPEN_READ_ONLY
    .union(OpenFlags::SQLITE_OPEN_URI)
    .union(OpenFlags::SQLITE_OPEN_NO_MUTEX);

const FOREIGN: &str = "it is not a farvox world: `World::import_file` converts other formats";
const CUT_OFF: &str = "it is cut off or its header is damaged: copy it again, or restore a backup";

/// `path` with `suffix` added to its name.
pub fn sibling(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Whether SQLite may have the file at `path` open, going by the log that it then keeps beside it.
pub fn may_be_open(path: &Path) -> bool {
    real_path(path).is_ok_and(|real| sibling(&real, "-wal").exists())
}

/// Puts SQLite's failure with the world at `path` in the user's terms.
pub fn explain(path: &Path, error: &rusqlite::Error) -> Error {
    if let rusqlite::Error::InvalidPath(_) = error {
        return Error::file(path, "its path is not valid Unicode: rename it or its folder");
    }
    let reason = match error.sqlite_error_code() {
        Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => {
            return Error::InUse { path: path.to_owned() };
        }
        Some(ErrorCode::DatabaseCorrupt) | None => {
            return Error::Damaged { path: path.to_owned(), part: "part of the file".to_owned() };
        }
        Some(ErrorCode::NotADatabase) => FOREIGN.to_owned(),
        Some(ErrorCode::DiskFull) => {
            "the disk is full: free some space and try again (what was saved before is intact)"
                .to_owned()
        }
        Some(ErrorCode::SystemIoFailure) => format!(
            "{error}: the disk may be full, over a quota or failing (what was saved before is intact)"
        ),
        Some(ErrorCode::ReadOnly) => return read_only(path),
        Some(ErrorCode::CannotOpen | ErrorCode::PermissionDenied) => {
            "it cannot be opened: check the permissions of the file and its folder".to_owned()
        }
        Some(_) => error.to_string(),
    };
    Error::file(path, reason)
}

pub(super) fn read_only(path: &Path) -> Error {
    Error::file(path, "it is read-only: make the file and its folder writable, or edit a copy")
}

/// A file that exists, as the user named it and as it really is.
pub struct WorldFile {
    /// For messages.
    pub path: PathBuf,
    /// With links followed, so that every name for the file finds the same lock and log.
    pub real: PathBuf,
}

impl WorldFile {
    pub fn find(path: &Path) -> Result<Self> {
        let real = real_path(path).map_err(Error::io("open", path))?;
        if !real.is_file() {
            return Err(Error::file(path, FOREIGN));
        }
        Ok(Self { path: path.to_owned(), real })
    }

    /// Fails if the file is gone or marked read-only, which holds for the superuser too.
    pub fn require_writable(&self) -> Result<()> {
        let metadata = fs::metadata(&self.real).map_err(Error::io("write", &self.path))?;
        if metadata.permissions().readonly() { Err(read_only(&self.path)) } else { Ok(()) }
    }

    /// Whether some transactions are, so far, only in the write-ahead log.
    pub fn has_log(&self) -> bool {
        fs::metadata(sibling(&self.real, "-wal")).is_ok_and(|log| log.len() > 0)
    }

    /// Copies the file byte for byte, with its log, to a new name beside it. This process must have
    /// no connection to it.
    pub fn back_up(&self) -> Result<PathBuf> {
        let mut names =
            (1..).map(|number| self.path.with_extension(format!("backup-{number}.fvw")));
        let backup = names.find(|name| require_absent(name).is_ok()).expect("the names never end");
        let copy = |from: &Path, to: &Path| {
            create_atomically(to, |draft| copy_into(from, draft).map_err(Error::io("write", to)))
        };
        // Copy the log first. If another program closes the world meanwhile, SQLite moves the log
        // into the file, which is then still to be copied.
        if self.has_log() {
            copy(&sibling(&self.real, "-wal"), &sibling(&backup, "-wal"))?;
        }
        copy(&self.real, &backup).map(|()| backup)
    }

    /// A connection whose commits survive a power cut.
    pub fn connect_to_write(&self) -> Result<Connection> {
        self.require_writable()?;
        let connection = self.connect(&self.real, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        connection
            .execute_batch(
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;
                 PRAGMA journal_size_limit = 16777216;",
            )
            .map_err(|error| explain(&self.path, &error))?;
        Ok(connection)
    }

    /// A connection that changes nothing in the world, and works on read-only and full disks.
    pub fn connect_to_read(&self) -> Result<Connection> {
        // Open it for writing if that is allowed, although nothing is written: only such a
        // connection removes the `-wal` and `-shm` files when it closes.
        let tidy = self
            .require_writable()
            .and_then(|()| self.connect(&self.real, OpenFlags::SQLITE_OPEN_READ_WRITE));
        let connection = match tidy {
            Ok(connection) => connection,
            Err(error @ Error::InUse { .. }) => return Err(error),
            Err(_) if self.has_log() => self.connect_read_only_with_log()?,
            // This tells SQLite to read the file as it stands, making no other file beside it.
            Err(_) => self.connect(&self.uri("immutable=1"), READ_ONLY_URI)?,
        };
        connection
            .pragma_update(None, "query_only", true)
            .map_err(|error| explain(&self.path, &error))?;
        Ok(connection)
    }

    /// SQLite reads a log through an index in the `-shm` file, which cannot be made in a read-only
    /// place. A writer always has that file, so where there is none to use, no locks are needed.
    fn connect_read_only_with_log(&self) -> Result<Connection> {
        if sibling(&self.real, "-shm").exists()
            && let outcome @ (Ok(_) | Err(Error::InUse { .. })) =
                self.connect(&self.real, OpenFlags::SQLITE_OPEN_READ_ONLY)
        {
            return outcome;
        }
        let without_locks = if cfg!(windows) { "vfs=win32-none" } else { "vfs=unix-none" };
        let failed = |error| explain(&self.path, &error);
        let connection =
            Connection::open_with_flags(self.uri(without_locks), READ_ONLY_URI).map_err(failed)?;
        let keep_log = DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE;
        connection.set_db_config(keep_log, true).map_err(failed)?;
        // In this mode, set before the first read, the index is kept in memory.
        connection.pragma_update(None, "locking_mode", "EXCLUSIVE").map_err(failed)?;
        self.recognise(&connection)?;
        connection.pragma_update(None, "cell_size_check", true).map_err(failed)?;
        Ok(connection)
    }

    fn uri(&self, parameter: &str) -> PathBuf {
        let bytes = self.real.as_os_str().as_encoded_bytes();
        let escaped: String = bytes.iter().map(|byte| format!("%{byte:02x}")).collect();
        format!("file:{escaped}?{parameter}").into()
    }

    fn connect(&self, target: &Path, flags: OpenFlags) -> Result<Connection> {
        let failed = |error| explain(&self.path, &error);
        let connection =
            Connection::open_with_flags(target, flags | OpenFlags::SQLITE_OPEN_NO_MUTEX)
                .map_err(failed)?;
        if flags.contains(OpenFlags::SQLITE_OPEN_READ_WRITE)
            && connection.is_readonly(MAIN_DB).map_err(failed)?
        {
            return Err(read_only(&self.path));
        }
        connection.busy_timeout(BUSY_TIMEOUT).map_err(failed)?;
        // Closing normally moves the log into the file. That is turned off until the file is
        // recognised, so that one which is refused stays as it is.
        let keep_log = DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE;
        connection.set_db_config(keep_log, self.has_log()).map_err(failed)?;
        self.recognise(&connection)?;
        connection.set_db_config(keep_log, false).map_err(failed)?;
        connection.pragma_update(None, "cell_size_check", true).map_err(failed)?;
        Ok(connection)
    }

    fn recognise(&self, connection: &Connection) -> Result<()> {
        let refuse = |reason: &str| Error::file(&self.path, reason);
        let header = |field| {
            let value = connection.pragma_query_value(None, field, |row| row.get::<_, i32>(0));
            value.map_err(|error| match explain(&self.path, &error) {
                Error::Damaged { .. } => refuse(CUT_OFF),
                other => other,
            })
        };
        let length = fs::metadata(&self.real).map_err(Error::io("read", &self.path))?.len();
        if length == 0 {
            return Err(refuse("it is empty, not a farvox world: `World::create` makes one"));
        }
        // SQLite notices whole missing pages, but pads a partial page with zeros, so the length is
        // checked here. A header field is read first, so that a file which is no database is
        // reported as foreign and not as cut off.
        let application = header("application_id")?;
        if !length.is_multiple_of(header("page_size")? as u64) && !self.has_log() {
            return Err(refuse(CUT_OFF));
        }
        if application != APPLICATION_ID {
            return Err(refuse(FOREIGN));
        }
        let version = header("user_version")?;
        if version > NEWEST_FORMAT {
            return Err(refuse(&format!(
                "it has the newer format version {version}, and this farvox reads up to \
                 {NEWEST_FORMAT}: update farvox"
            )));
        }
        Ok(())
    }
}

/// Unlike `fs::copy`, this works on Windows while the draft is open.
fn copy_into(from: &Path, draft: &Path) -> io::Result<()> {
    let (mut from, mut draft) = (File::open(from)?, File::options().write(true).open(draft)?);
    io::copy(&mut from, &mut draft)?;
    // This fails only on a file system without permissions, where there are none to keep.
    let _ = draft.set_permissions(from.metadata()?.permissions());
    Ok(())
}

/// Fails if anything is at `path`, a dangling link included.
pub fn require_absent(path: &Path) -> Result<()> {
    let reason = "it already exists and is left as it is: choose another name";
    if path.symlink_metadata().is_ok() { Err(Error::file(path, reason)) } else { Ok(()) }
}

/// Makes a file appear at `path` whole or not at all, and never in place of another. `write` gets
/// the path of an empty draft.
pub fn create_atomically(path: &Path, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    let folder = real_path(folder_of(path)).map_err(Error::io("create", path))?;
    let draft = new_draft(&folder).map_err(Error::io("create", path))?;
    write(draft.path())?;
    disk::sync(draft.as_file()).map_err(Error::io("write", path))?;
    if let Err(refused) = draft.persist_noclobber(path) {
        require_absent(path)?;
        // exFAT and some network shares cannot rename only if the name is free. It has just been
        // checked, so an ordinary rename will do.
        give_name(refused.file, path).map_err(Error::io("create", path))?;
    }
    // The new name must survive a power cut too. Some systems cannot sync a folder, and need not.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}
