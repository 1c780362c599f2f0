//! Opens a checkpoint in whatever state a crash, a copy or a read-only folder has left it.
//!
//! SQLite keeps up to three files beside it: the log `-wal` and its index `-shm` during a run, and
//! `-journal` for a moment as a run starts or ends. A reader that would have to make one of them,
//! or to undo a journal, reads a private copy instead.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::time::SystemTime;

use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::Fault;
use super::file::{beside, connect};
use super::header::Header;

/// A writer that starts or ends while the file is copied spoils the copy, and no more than that one.
const ATTEMPTS: u32 = 3;

pub(super) fn check_exists(path: &Path) -> Result<(), Fault> {
    match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Err(Fault::Missing),
        Err(error) => Err(error.into()),
        Ok(file) if !file.is_file() => Err(Fault::Foreign),
        Ok(file) if file.len() == 0 => Err(Fault::Empty),
        Ok(_) => Ok(()),
    }
}

/// Refuses a checkpoint beside which lies the log or journal of another, before SQLite applies that.
pub(super) fn check_company(path: &Path) -> Result<(), Fault> {
    let mut stranger = None;
    // A writer that changes its files between two of these reads can make its own look strange.
    for _ in 0..ATTEMPTS {
        let header = Header::at(path)?;
        stranger = header.map_or(Ok(None), |header| header.stranger_beside(path))?;
        if stranger.is_none() {
            break;
        }
    }
    stranger.map_or(Ok(()), |suffix| Err(Fault::Stranger(beside(path, suffix))))
}

/// For the holder of the lock: undoes a half-made change in place, if there is one.
pub(super) fn roll_back(path: &Path) -> Result<(), Fault> {
    if beside(path, "-journal").exists() {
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
        check_company(path)?;
        let before = Footprint::of(path)?;
        if before.is_live() || Header::at(path)?.is_none_or(|header| !header.has_log()) {
            match begin(connect(path, OpenFlags::SQLITE_OPEN_READ_ONLY)?) {
                Err(error) if needs_to_write(&error) => {}
                opened => return Ok(opened?),
            }
        }
        let copy = private_copy(path);
        if Footprint::of(path)? == before {
            return copy;
        }
    }
    Err(Fault::InUse)
}

/// What to say if the checkpoint should have a log, and has none.
pub(super) fn lost_log(path: &Path) -> Option<String> {
    let is_alone = || {
        ["-wal", "-journal"]
            .iter()
            .all(|it| !beside(path, it).exists())
    };
    // Opening a named pipe would wait for a writer.
    check_exists(path).ok()?;
    let is_marked = || Header::at(path).is_ok_and(|it| it.is_some_and(|it| it.has_log()));
    // A run that ends takes off the mark just after the log, and one that starts does the reverse.
    (is_alone() && is_marked() && is_alone() && is_marked()).then(|| {
        format!(
            "{0} was not closed in order, and there is no {0}-wal; if it was moved or copied, \
             its latest results are in the -wal file that stayed behind",
            path.display()
        )
    })
}

/// Opens a checkpoint, and warns if its log was lost. Opening may make a new one, so it looks first.
pub(super) fn warning_of_lost_log<T>(
    path: &Path,
    open: impl FnOnce(&Path) -> Result<T, Fault>,
) -> Result<T, Fault> {
    let loss = lost_log(path);
    let opened = open(path)?;
    if let Some(loss) = loss {
        tracing::warn!("{loss}");
    }
    Ok(opened)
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
