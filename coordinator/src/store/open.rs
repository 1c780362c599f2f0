//! Opens a checkpoint in whatever state a crash, a copy or a read-only folder has left it.
//!
//! SQLite keeps up to three files beside it: the log `-wal` and its index `-shm` during a run, and
//! `-journal` for a moment as a run starts or ends. A reader that would have to make one of them,
//! or to undo a journal, reads a private copy instead.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::Fault;
use super::file::{connect, with_suffix};
use super::format::APPLICATION_ID;

/// A writer that starts or ends while the file is copied spoils the copy, and no more than that one.
const ATTEMPTS: u32 = 3;

/// A file of SQLite's or ours that belongs to the checkpoint, wherever links to that lead.
pub(super) fn beside(path: &Path, suffix: &str) -> PathBuf {
    let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    with_suffix(&real, suffix)
}

pub(super) fn check_exists(path: &Path) -> Result<(), Fault> {
    match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Err(Fault::Missing),
        Err(error) => Err(error.into()),
        Ok(file) if !file.is_file() => Err(Fault::Foreign),
        Ok(file) if file.len() == 0 => Err(Fault::Empty),
        Ok(_) => Ok(()),
    }
}

/// How the file's header says that it is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Journal,
    Log,
}

/// Recognises a checkpoint without SQLite, which would open its log.
///
/// Never call it on a file that this process writes: closing the file releases SQLite's locks.
pub(super) fn check_header(path: &Path) -> Result<Mode, Fault> {
    const WRITE_VERSION_AT: usize = 18;
    const APPLICATION_ID_AT: usize = 68;
    let mut header = Vec::new();
    File::open(path)?.take(100).read_to_end(&mut header)?;
    let id = header.get(APPLICATION_ID_AT..).unwrap_or_default();
    if !id.starts_with(&APPLICATION_ID.to_be_bytes()) {
        return Err(Fault::Foreign);
    }
    Ok(match header[WRITE_VERSION_AT] {
        2 => Mode::Log,
        _ => Mode::Journal,
    })
}

/// For the holder of the lock: undoes a half-made change in place, if there is one.
pub(super) fn roll_back(path: &Path) -> Result<(), Fault> {
    if beside(path, "-journal").exists() {
        check_header(path)?;
        begin(connect(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?)?;
    }
    Ok(())
}

/// For the holder of the lock, who may make files beside the checkpoint: a read of one moment.
pub(super) fn in_place(path: &Path) -> Result<Connection, Fault> {
    Ok(begin(connect(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?)?)
}

/// For anyone: a read of one moment, which changes nothing and leaves no file behind.
pub(super) fn reader(path: &Path) -> Result<Connection, Fault> {
    for _ in 0..ATTEMPTS {
        check_exists(path)?;
        let before = Footprint::of(path)?;
        if before.is_live() || check_header(path)? == Mode::Journal {
            match begin(connect(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?) {
                Err(error) if needs_to_write(&error) => {}
                opened => return Ok(opened?),
            }
        }
        let copy = private_copy(path);
        if Footprint::of(path)? == before {
            warn_if_log_is_lost(path);
            return copy;
        }
    }
    Err(Fault::InUse)
}

/// A run that ends in order takes the mark of the log off the file.
pub(super) fn warn_if_log_is_lost(path: &Path) {
    let has_company = ["-wal", "-journal"].map(|suffix| beside(path, suffix).exists());
    if has_company == [false; 2] && check_header(path).is_ok_and(|mode| mode == Mode::Log) {
        tracing::warn!(
            "{0} was not closed in order, and there is no {0}-wal; if it was moved or copied, \
             its latest results are in the -wal file that stayed behind",
            path.display()
        );
    }
}

/// Enough to tell that a writer has been at work.
#[derive(PartialEq)]
struct Footprint {
    modified: SystemTime,
    has_log: bool,
    has_index: bool,
    has_journal: bool,
}

impl Footprint {
    fn of(path: &Path) -> io::Result<Self> {
        Ok(Self {
            modified: fs::metadata(path)?.modified()?,
            has_log: beside(path, "-wal").exists(),
            has_index: beside(path, "-shm").exists(),
            has_journal: beside(path, "-journal").exists(),
        })
    }

    /// Whether a writer may have it open.
    fn is_live(&self) -> bool {
        self.has_log && self.has_index
    }
}

/// The first read fixes the moment, and is when SQLite looks at the files beside it.
fn begin(connection: Connection) -> rusqlite::Result<Connection> {
    connection.execute_batch("BEGIN")?;
    connection.pragma_query_value(None, "schema_version", |_| Ok(()))?;
    Ok(connection)
}

fn needs_to_write(error: &rusqlite::Error) -> bool {
    matches!(
        error.sqlite_error_code(),
        Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen)
    )
}

/// The copy has no name once this returns, and lasts as long as its connection.
fn private_copy(path: &Path) -> Result<Connection, Fault> {
    let copy_all = || {
        let directory = tempfile::tempdir()?;
        for suffix in ["", "-wal", "-journal"] {
            let source = beside(path, suffix);
            if source.exists() {
                let copy = directory.path().join(format!("copy{suffix}"));
                io::copy(&mut File::open(source)?, &mut File::create(copy)?)?;
            }
        }
        io::Result::Ok(directory)
    };
    let directory = copy_all().map_err(|error| {
        io::Error::other(format!(
            "it was not closed in order, and cannot be copied to be read ({error}); set TMPDIR, or resume the run"
        ))
    })?;
    let copy = directory.path().join("copy");
    let connection = connect(&copy, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    connection.execute_batch("PRAGMA journal_mode = DELETE")?;
    Ok(begin(connection)?)
}
