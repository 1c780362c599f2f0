//! The checkpoint: one SQLite file, with one writer and any number of readers.

mod audit;
mod create;
mod error;
mod file;
mod format;
mod header;
mod lock;
mod open;
mod read;
mod rescue;
mod rows;
mod scan;
mod tables;
#[cfg(test)]
mod tests;
mod withdraw;
mod write;

use std::path::Path;
use std::time::Duration;

use minham_shared::{Kind, Overview};
use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};

use crate::ledger::{Change, Contents, Ledger, Terms};
use lock::Lock;
use rescue::Whereabouts;
use rows::Key;
use scan::Scan;

pub use audit::{Audit, Claim, Finding, Sample, Verdict};
pub use create::{backup, check_vacant, create};
pub use error::{Fault, StoreError};
pub use format::FORMAT_VERSION;
pub(crate) use read::overview_of;
pub use read::{Results, read_overview, read_results};
pub use scan::Damage;
pub use withdraw::{Withdrawal, withdraw};

/// The log is folded into the file after this many changes, when it has a few megabytes.
const CHANGES_IN_A_LOG: usize = 1000;

/// The writer's hold on a checkpoint.
pub struct Store {
    connection: Connection,
    kind: Kind,
    /// Whether the file has an older format, which the first commit upgrades.
    is_outdated: bool,
    logged: usize,
    /// These are dropped after the connection. A store in memory has neither.
    whereabouts: Option<Whereabouts>,
    _lock: Option<Lock>,
}

impl Store {
    /// Opens or creates the checkpoint of a run. One of the other kind or with any flaw is refused
    /// unchanged.
    pub fn resume(path: &Path, kind: Kind) -> Result<(Self, Ledger), Fault> {
        let lock = Lock::take_or_reserve(path)?;
        if !path.exists() {
            create(path, &new_run(kind, fastrand::u64(..)))?;
        }
        let ledger = sound_ledger(&format::read_locked(&lock)?, Some(kind))?;
        Ok((Self::open(path, lock, kind)?, ledger))
    }

    fn open(path: &Path, lock: Lock, kind: Kind) -> Result<Self, Fault> {
        let writing = header::Writing::begin(path);
        let connection = file::connect(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        // SQLite must not write the file unasked, since it may have become another.
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true)?;
        connection.execute_batch(
            "PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 0;
            PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;",
        )?;
        // This first read also makes the log, whose whereabouts are noted next.
        let is_outdated = format::version(&connection)? < FORMAT_VERSION;
        Ok(Self {
            connection,
            kind,
            is_outdated,
            logged: 0,
            whereabouts: Some(Whereabouts::of(path, writing)?),
            _lock: Some(lock),
        })
    }

    /// Writes all the changes and syncs them, or writes none.
    pub fn commit(&mut self, changes: &[Change]) -> Result<(), Fault> {
        self.commit_repair(&[], changes)
    }

    /// As [`Self::commit`], after striking the `damaged` rows in the same transaction.
    fn commit_repair(&mut self, damaged: &[Key], changes: &[Change]) -> Result<(), Fault> {
        if damaged.is_empty() && changes.is_empty() {
            return Ok(());
        }
        let written = self.write(damaged, changes);
        self.logged += changes.len();
        if let Some(whereabouts) = &mut self.whereabouts {
            if let Err(Fault::Corrupt(_) | Fault::Foreign) = written {
                whereabouts.note_overwritten();
            } else if self.logged >= CHANGES_IN_A_LOG {
                self.logged = 0;
                whereabouts.fold_log(&self.connection);
            }
        }
        written
    }

    fn write(&mut self, damaged: &[Key], changes: &[Change]) -> Result<(), Fault> {
        if (self.whereabouts.as_ref()).is_some_and(Whereabouts::is_overwritten) {
            return Err(Fault::Overwritten);
        }
        let transaction = self.connection.transaction()?;
        if self.is_outdated {
            format::upgrade(&transaction)?;
        }
        for &key in damaged {
            write::strike_row(&transaction, key, "the row is damaged")?;
        }
        for change in changes {
            write::apply(&transaction, self.kind, change)?;
        }
        transaction.commit()?;
        self.is_outdated = false;
        Ok(())
    }

    /// If the checkpoint is no longer the file that was opened, saves the ledger in a new one, and
    /// says both.
    pub fn rescue_if_lost(&self, ledger: &Ledger) -> Option<String> {
        let whereabouts = self.whereabouts.as_ref()?;
        let loss = whereabouts.loss()?;
        let rescue = whereabouts.rescue(&self.connection, ledger);
        Some(format!("{loss}; {rescue}"))
    }
}

impl Drop for Store {
    /// Leaves one file that can be read from a read-only place. If a reader is in the way, or the
    /// disk is full, the write-ahead log stays, which is as safe.
    fn drop(&mut self) {
        // The log is removed by its name, which after a loss may belong to another run.
        if (self.whereabouts.as_ref()).is_some_and(|it| it.loss().is_none()) {
            let _ = self.connection.busy_timeout(Duration::ZERO);
            let _ = self
                .connection
                .execute_batch("PRAGMA journal_mode = DELETE");
        }
    }
}

/// The ledger of a run that has not begun.
pub fn new_run(kind: Kind, seed: u64) -> Ledger {
    Ledger::new(Contents::new(Terms::of_new_run(kind, seed)), [])
}

/// The ledger of a checkpoint that has no flaw, and is of the kind if one is given. It changes nothing.
pub fn read_ledger(path: &Path, kind: Option<Kind>) -> Result<Ledger, StoreError> {
    let ledger = format::read(path).and_then(|snapshot| sound_ledger(&snapshot, kind));
    ledger.map_err(|fault| fault.at(path))
}

fn sound_ledger(connection: &Connection, kind: Option<Kind>) -> Result<Ledger, Fault> {
    if let Some(kind) = kind {
        let held = tables::terms(connection)?.kind;
        if held != kind {
            return Err(Fault::OtherKind(held));
        }
    }
    file::check_pages(connection)?;
    let Scan { ledger, damage } = scan::scan(connection)?;
    match damage.first() {
        Some(first) => Err(Fault::Rows(first.to_string())),
        None => Ok(ledger),
    }
}

/// For tests, which these fail by a panic.
impl Store {
    pub fn in_memory(ledger: &Ledger) -> Self {
        let connection = Connection::open_in_memory().unwrap();
        format::lay_out(&connection, ledger).unwrap();
        Self {
            connection,
            kind: ledger.terms().kind,
            is_outdated: false,
            logged: 0,
            whereabouts: None,
            _lock: None,
        }
    }

    /// A reload. It leaves out SQLite's check of the pages, which is slow and not under test.
    pub fn ledger(&self) -> Ledger {
        let Scan { ledger, damage } = scan::scan(&self.connection).unwrap();
        assert_eq!(damage, []);
        ledger
    }

    pub fn results(&self) -> Results {
        read::results(&self.connection).unwrap()
    }

    pub fn overview(&self) -> Overview {
        read::overview(&self.connection).unwrap()
    }

    /// Withdraws, and asserts that the edited ledger is the one that a reload gives.
    pub fn withdraw(&mut self, withdrawal: &Withdrawal) -> Result<usize, Fault> {
        let mut ledger = self.ledger();
        let count = withdraw::strike_all(&mut ledger, withdrawal)?;
        self.commit(&ledger.take_changes())?;
        ledger.assert_equals(&self.ledger());
        Ok(count)
    }
}
