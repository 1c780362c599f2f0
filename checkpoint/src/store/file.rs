//! A checkpoint as SQLite's files: their names, a connection to them, and the check of their pages.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, OpenFlags};

use super::Fault;

/// "mham", in the header field that SQLite keeps for telling applications apart.
pub(super) const APPLICATION_ID: i32 = 0x6d68_616d;

/// Long enough for a reader to scan a very large file.
const BUSY_TIMEOUT: Duration = Duration::from_secs(30);

/// Opens an existing file. The path is made absolute so that SQLite cannot take it for a URI.
pub(super) fn connect(path: &Path, access: OpenFlags) -> Result<Connection, Fault> {
    let flags = access | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let connection = Connection::open_with_flags(std::path::absolute(path)?, flags)?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    Ok(connection)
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

/// A file of SQLite's or ours that belongs to the checkpoint, wherever links to that lead.
pub(super) fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    name.as_mut_os_string().push(suffix);
    name
}
