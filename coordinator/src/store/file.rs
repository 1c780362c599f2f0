//! Creating, recognising, locking and copying checkpoint files.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, OpenFlags};
use tempfile::TempPath;

use super::{FORMAT_VERSION, Fault, StoreError};

/// "mham", in the header field that SQLite keeps for telling applications apart.
const APPLICATION_ID: i32 = 0x6d68_616d;

/// Long enough for a reader to scan a very large file.
const BUSY_TIMEOUT: Duration = Duration::from_secs(30);

/// Opens an existing file. The path is made absolute so that SQLite cannot take it for a URI.
pub(super) fn connect(path: &Path, access: OpenFlags) -> Result<Connection, Fault> {
    let flags = access | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connection = Connection::open_with_flags(std::path::absolute(path)?, flags)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    Ok(connection)
}

/// Opens a checkpoint without changing it. Every read sees the same moment of the run.
pub(super) fn snapshot(path: &Path) -> Result<Connection, Fault> {
    match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Err(Fault::Missing),
        Err(error) => return Err(error.into()),
        Ok(file) if !file.is_file() => return Err(Fault::Foreign),
        Ok(file) if file.len() == 0 => return Err(Fault::Empty),
        Ok(_) => {}
    }
    let connection = connect(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    connection.execute_batch("BEGIN")?;
    let header = |field| connection.pragma_query_value(None, field, |row| row.get::<_, i32>(0));
    match (header("application_id")?, header("user_version")?) {
        (APPLICATION_ID, FORMAT_VERSION) => Ok(connection),
        (APPLICATION_ID, newer) if newer > FORMAT_VERSION => Err(Fault::Newer(newer)),
        _ => Err(Fault::Foreign),
    }
}

/// Has SQLite check every page.
pub(super) fn check_pages(connection: &Connection) -> Result<(), Fault> {
    let verdict: String =
        connection.query_row("PRAGMA integrity_check(1)", [], |row| row.get(0))?;
    match verdict.lines().last() {
        Some("ok") => Ok(()),
        flaw => Err(Fault::Corrupt(flaw.unwrap_or_default().to_owned())),
    }
}

pub(super) fn lay_out(connection: &Connection, seed: u64) -> Result<(), Fault> {
    connection.execute_batch("BEGIN")?;
    connection.pragma_update(None, "application_id", APPLICATION_ID)?;
    connection.pragma_update(None, "user_version", FORMAT_VERSION)?;
    connection.execute_batch(include_str!("schema.sql"))?;
    connection.execute("INSERT INTO run VALUES (1, ?)", [seed.cast_signed()])?;
    Ok(connection.execute_batch("COMMIT")?)
}

pub(super) fn create(path: &Path) -> Result<(), Fault> {
    if with_suffix(path, "-wal").exists() {
        let flaw = "its -wal file is there without it".to_owned();
        return Err(Fault::Corrupt(flaw));
    }
    write_whole(path, |draft| {
        lay_out(
            &connect(draft, OpenFlags::SQLITE_OPEN_READ_WRITE)?,
            fastrand::u64(..),
        )
    })
}

/// Writes a consistent copy of a checkpoint, which may be in use, to a new file.
pub fn backup(path: &Path, copy: &Path) -> Result<(), StoreError> {
    let source = snapshot(path).map_err(|fault| fault.at(path))?;
    check_pages(&source).map_err(|fault| fault.at(path))?;
    let write = |draft: &Path| {
        let draft = std::path::absolute(draft)?;
        source.execute_batch("COMMIT")?;
        source.execute(
            "VACUUM INTO CAST(? AS TEXT)",
            [draft.as_os_str().as_encoded_bytes()],
        )?;
        Ok(())
    };
    write_whole(copy, write).map_err(|fault| fault.at(copy))
}

/// Makes a new file appear whole and synced, or not at all.
fn write_whole(path: &Path, write: impl FnOnce(&Path) -> Result<(), Fault>) -> Result<(), Fault> {
    if path.symlink_metadata().is_ok() {
        return Err(Fault::Exists);
    }
    let draft = with_suffix(path, &format!("-draft-{:08x}", fastrand::u32(..)));
    let file = File::create_new(&draft)?;
    let draft = TempPath::try_from_path(draft)?;
    write(&draft)?;
    file.sync_all()?;
    draft
        .persist_noclobber(path)
        .map_err(|failed| failed.error)?;
    #[cfg(unix)]
    if let Some(directory) = std::path::absolute(path)?.parent() {
        File::open(directory)?.sync_all()?;
    }
    Ok(())
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Makes this process the only writer for as long as it keeps the file that is returned.
///
/// The lock is on a file beside the checkpoint, since SQLite has its own use for locks on that.
/// The file is left there: removing it would let two processes lock two files of one name.
pub(super) fn lock(path: &Path) -> Result<File, Fault> {
    let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let file = File::options()
        .append(true)
        .create(true)
        .open(with_suffix(&real, "-lock"))?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(Fault::InUse),
        Err(TryLockError::Error(error)) => Err(error.into()),
    }
}
