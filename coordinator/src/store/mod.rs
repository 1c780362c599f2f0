//! The checkpoint: one SQLite file, with one writer and any number of readers.

mod audit;
mod error;
mod file;
mod format;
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

use minham_shared::Kind;
use rusqlite::{Connection, OpenFlags};

use crate::ledger::{Change, Ledger};
use lock::Lock;
use rescue::Whereabouts;
use rows::Key;
use scan::Scan;

pub use audit::{Audit, Claim, Finding, Sample, Verdict};
pub(crate) use error::Fault;
pub use error::StoreError;
pub use file::backup;
pub use format::FORMAT_VERSION;
pub use read::{Levels, Results, read_levels, read_overview, read_results, read_status};
pub use scan::Damage;
pub use withdraw::{Withdrawal, withdraw};

/// The writer's hold on a checkpoint.
pub(crate) struct Store {
    connection: Connection,
    kind: Kind,
    /// Whether the file has an older format, which the first commit upgrades.
    is_outdated: bool,
    whereabouts: Whereabouts,
    /// Dropped after the connection. A store in memory has none.
    _lock: Option<Lock>,
}

impl Store {
    /// Opens or creates the checkpoint of a run. One of the other kind or with any flaw is refused
    /// unchanged.
    pub fn resume(path: &Path, kind: Kind) -> Result<(Self, Ledger), Fault> {
        let lock = Lock::take_or_reserve(path)?;
        if !path.exists() {
            file::create(path, kind)?;
        }
        let snapshot = format::read_locked(&lock)?;
        let held = tables::terms(&snapshot)?.kind;
        if held != kind {
            return Err(Fault::OtherKind(held));
        }
        let ledger = sound_ledger(&snapshot)?;
        drop(snapshot);
        Ok((Self::open(path, lock, kind)?, ledger))
    }

    fn open(path: &Path, lock: Lock, kind: Kind) -> Result<Self, Fault> {
        let connection = file::connect(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        connection.execute_batch(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;",
        )?;
        // This first read also makes the log, whose whereabouts are noted next.
        let is_outdated = format::is_format_1(&connection)?;
        Ok(Self {
            connection,
            kind,
            is_outdated,
            whereabouts: Whereabouts::of(path)?,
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

    /// If the checkpoint is no longer where it was opened, saves a copy, and says both.
    pub fn rescue_if_lost(&self) -> Option<String> {
        let loss = self.whereabouts.loss()?;
        let rescue = self.whereabouts.rescue(&self.connection);
        Some(format!("{loss}; {rescue}"))
    }
}

impl Drop for Store {
    /// Leaves one file that can be read from a read-only place. If a reader is in the way, or the
    /// disk is full, the write-ahead log stays, which is as safe.
    fn drop(&mut self) {
        // The log is removed by its name, which after a loss may belong to another run.
        if self.whereabouts.loss().is_none() {
            let _ = self.connection.busy_timeout(Duration::ZERO);
            let _ = self
                .connection
                .execute_batch("PRAGMA journal_mode = DELETE");
        }
    }
}

fn sound_ledger(connection: &Connection) -> Result<Ledger, Fault> {
    file::check_pages(connection)?;
    let Scan { ledger, damage } = scan::scan(connection)?;
    match damage.first() {
        Some(first) => Err(Fault::Rows(first.to_string())),
        None => Ok(ledger),
    }
}

#[cfg(test)]
impl Store {
    pub fn in_memory(kind: Kind, seed: u64) -> Self {
        let connection = Connection::open_in_memory().unwrap();
        format::lay_out(&connection, kind, seed).unwrap();
        Self {
            connection,
            kind,
            is_outdated: false,
            whereabouts: Whereabouts::default(),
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

    pub fn overview(&self) -> minham_shared::Overview {
        read::overview(&self.connection).unwrap()
    }

    /// Withdraws, and asserts that the edited ledger is the one that a reload gives.
    pub fn withdraw(&mut self, withdrawal: &Withdrawal) -> Result<usize, Fault> {
        let mut ledger = self.ledger();
        let count = withdraw::strike_all(&self.connection, &mut ledger, withdrawal)?;
        self.commit(&ledger.take_changes())?;
        ledger.assert_equals(&self.ledger());
        Ok(count)
    }
}
