//! The checkpoint: one SQLite file, with one writer and any number of readers.

mod audit;
mod error;
mod file;
mod read;
mod scan;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::path::Path;
use std::time::Duration;

use minham_shared::Level;
use rusqlite::types::Value;
use rusqlite::{Connection, OpenFlags, Row, params};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::ledger::{Change, Ledger, Record};
use scan::Scan;

pub use audit::{Audit, Finding, Sample, Withdrawal, withdraw};
pub(crate) use error::Fault;
pub use error::StoreError;
pub use file::backup;
pub use read::{Levels, read_levels, read_status};
pub use scan::Damage;

/// The version of the checkpoint's format that this release writes.
pub const FORMAT_VERSION: i32 = 1;

/// The writer's hold on a checkpoint.
pub(crate) struct Store {
    connection: Connection,
    /// Dropped after the connection. A store in memory has none.
    _lock: Option<File>,
}

impl Store {
    /// Opens or creates the checkpoint of a run. A file with any flaw is refused unchanged.
    pub fn resume(path: &Path, last_level: Level) -> Result<(Self, Ledger), Fault> {
        match file::snapshot(path) {
            Ok(_) | Err(Fault::Missing) => {}
            Err(fault) => return Err(fault),
        }
        let lock = file::lock(path)?;
        if !path.exists() {
            file::create(path)?;
        }
        let ledger = sound_ledger(&file::snapshot(path)?)?;
        let store = Self::open(path, lock)?;
        store
            .connection
            .execute("UPDATE run SET last_level = ?", [last_level.k()])?;
        Ok((store, ledger))
    }

    fn open(path: &Path, lock: File) -> Result<Self, Fault> {
        let connection = file::connect(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        connection.execute_batch(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;",
        )?;
        Ok(Self {
            connection,
            _lock: Some(lock),
        })
    }

    /// Writes all the changes and syncs them, or writes none.
    pub fn commit(&mut self, changes: &[Change]) -> Result<(), Fault> {
        if changes.is_empty() {
            return Ok(());
        }
        let transaction = self.connection.transaction()?;
        for change in changes {
            apply(&transaction, change)?;
        }
        Ok(transaction.commit()?)
    }
}

impl Drop for Store {
    /// Leaves one file that can be read from a read-only place. If a reader is in the way, or the
    /// disk is full, the write-ahead log stays, which is as safe.
    fn drop(&mut self) {
        let _ = self.connection.busy_timeout(Duration::ZERO);
        let _ = self
            .connection
            .execute_batch("PRAGMA journal_mode = DELETE");
    }
}

fn sound_ledger(connection: &Connection) -> Result<Ledger, Fault> {
    file::check_pages(connection)?;
    let Scan { ledger, damage } = scan::scan(connection, |_| true)?;
    damage
        .first()
        .map_or(Ok(ledger), |first| Err(Fault::Rows(first.to_string())))
}

fn apply(connection: &Connection, change: &Change) -> rusqlite::Result<()> {
    let execute = |sql, values: &[&dyn rusqlite::ToSql]| {
        connection.prepare_cached(sql)?.execute(values).map(drop)
    };
    match change {
        Change::Worker(id, worker) => execute(
            "INSERT OR REPLACE INTO workers VALUES (?, ?, ?)",
            params![id, worker.name, worker.quarantine],
        ),
        Change::Result(record) => {
            let start = record.span.start().cast_signed();
            let next =
                "SELECT coalesce(max(repeat) + 1, 0) FROM results WHERE start = ? AND worker = ?";
            let key = params![start, record.worker];
            let repeat: u32 = connection
                .prepare_cached(next)?
                .query_row(key, |row| row.get(0))?;
            execute(
                "INSERT INTO results VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
                params![
                    start,
                    record.worker,
                    repeat,
                    record.span.end().cast_signed(),
                    record.solver_version,
                    record.needs_check,
                    record.tally,
                    checksum(record, repeat),
                ],
            )
        }
        Change::Strike(span, worker, reason) => {
            let key = [
                span.start().cast_signed().into(),
                (*worker).into(),
                Value::Null,
            ];
            strike(connection, &key, reason)
        }
        Change::Doubt(span) => execute(
            "INSERT OR IGNORE INTO doubts VALUES (?, ?)",
            params![span.start().cast_signed(), span.end().cast_signed()],
        ),
        Change::SetAside(hard) => execute(
            "INSERT OR REPLACE INTO set_aside VALUES (?, ?)",
            params![hard.n.cast_signed(), hard.attempts],
        ),
        Change::Progress(level) => execute(
            "INSERT OR REPLACE INTO progress VALUES (?, ?, ?)",
            params![
                level.k,
                level.done.cast_signed(),
                level.confirmed.cast_signed()
            ],
        ),
    }
}

/// Moves rows from `results` to `struck`. A null in the key's last place matches every repeat.
fn strike(connection: &Connection, key: &[Value; 3], reason: &str) -> rusqlite::Result<()> {
    let rows = "FROM results WHERE start = ?1 AND worker = ?2 AND repeat = coalesce(?3, repeat)";
    let mut keep = connection.prepare_cached(&format!("INSERT INTO struck SELECT *, ?4 {rows}"))?;
    keep.execute(params![key[0], key[1], key[2], reason])?;
    let mut remove = connection.prepare_cached(&format!("DELETE {rows}"))?;
    remove.execute(params![key[0], key[1], key[2]]).map(drop)
}

/// Covers every other column of a row of `results`.
fn checksum(record: &Record, repeat: u32) -> i64 {
    let columns = [
        record.span.start(),
        record.worker.into(),
        repeat.into(),
        record.span.end(),
        record.solver_version.into(),
        record.needs_check.into(),
    ];
    let seed = xxh3_64(columns.map(u64::to_le_bytes).as_flattened());
    xxh3_64_with_seed(&record.tally, seed).cast_signed()
}

fn unsigned(row: &Row<'_>, column: usize) -> rusqlite::Result<u64> {
    let value: i64 = row.get(column)?;
    u64::try_from(value).map_err(|_| rusqlite::Error::IntegralValueOutOfRange(column, value))
}

#[cfg(test)]
impl Store {
    pub fn in_memory(seed: u64) -> Self {
        let connection = Connection::open_in_memory().unwrap();
        file::lay_out(&connection, seed).unwrap();
        Self {
            connection,
            _lock: None,
        }
    }

    pub fn ledger(&self) -> Ledger {
        sound_ledger(&self.connection).unwrap()
    }

    pub fn levels(&self) -> Levels {
        read::levels(&self.connection).unwrap()
    }
}
