//! Creating, checking and copying checkpoint files.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Duration;

use minham_shared::Kind;
use rusqlite::{Connection, OpenFlags};
use tempfile::TempPath;

use super::{Fault, StoreError, format, open};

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
    format::recognise(open::reader(path)?)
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

pub(super) fn create(path: &Path, kind: Kind) -> Result<(), Fault> {
    // SQLite would apply either of them to the new file.
    for suffix in ["-wal", "-journal"] {
        if with_suffix(path, suffix).exists() {
            return Err(Fault::Corrupt(format!(
                "its {suffix} file is there without it"
            )));
        }
    }
    write_whole(path, |draft| {
        format::lay_out(
            &connect(draft, OpenFlags::SQLITE_OPEN_READ_WRITE)?,
            kind,
            fastrand::u64(..),
        )
    })
}

/// Writes a consistent copy of a checkpoint, which may be in use, to a new file.
pub fn backup(path: &Path, copy: &Path) -> Result<(), StoreError> {
    let source = snapshot(path).map_err(|fault| fault.at(path))?;
    check_pages(&source).map_err(|fault| fault.at(path))?;
    source
        .execute_batch("COMMIT")
        .map_err(|error| Fault::from(error).at(path))?;
    self::copy(&source, copy).map_err(|fault| fault.at(copy))
}

/// Writes all that is committed to a new file. The source must be in no transaction.
pub(super) fn copy(source: &Connection, path: &Path) -> Result<(), Fault> {
    write_whole(path, |draft| {
        let draft = std::path::absolute(draft)?;
        let name = draft.as_os_str().as_encoded_bytes();
        source.execute("VACUUM INTO CAST(? AS TEXT)", [name])?;
        Ok(())
    })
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

pub(super) fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}
