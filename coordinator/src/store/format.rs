//! The versions of the checkpoint's format: laying out the present one, and reading older ones.

use std::path::Path;

use minham_shared::{Kind, Level};
use rusqlite::Connection;

use super::{Fault, Lock, file, write};
use crate::ledger::{Change, Terms};

/// The version of the checkpoint's format that this release writes.
pub const FORMAT_VERSION: i32 = 2;

/// "mham", in the header field that SQLite keeps for telling applications apart.
pub(super) const APPLICATION_ID: i32 = 0x6d68_616d;

const SCHEMA: &str = include_str!("schema.sql");
const SHOW_FORMAT_1: &str = include_str!("format-1.sql");

/// The tables that [`SHOW_FORMAT_1`] makes.
const CHANGED_TABLES: [&str; 5] = ["run", "machines", "workers", "doubts", "progress"];

/// Accepts a checkpoint that this release can read.
pub(super) fn recognise(connection: Connection) -> Result<Connection, Fault> {
    let header = |field| connection.pragma_query_value(None, field, |row| row.get::<_, i32>(0));
    match (header("application_id")?, header("user_version")?) {
        (APPLICATION_ID, 1..=FORMAT_VERSION) => Ok(connection),
        (APPLICATION_ID, newer) if newer > FORMAT_VERSION => Err(Fault::Newer(newer)),
        _ => Err(Fault::Foreign),
    }
}

pub(super) fn is_format_1(connection: &Connection) -> rusqlite::Result<bool> {
    connection.pragma_query_value(None, "user_version", |row| Ok(row.get::<_, i32>(0)? == 1))
}

/// One moment of a checkpoint of any format, with the tables of the present one.
pub(super) fn read(path: &Path) -> Result<Connection, Fault> {
    as_present_format(file::snapshot(path)?)
}

/// The same for a writer, which needs no room elsewhere to read what a crash has left.
pub(super) fn read_locked(lock: &Lock) -> Result<Connection, Fault> {
    as_present_format(recognise(lock.snapshot()?)?)
}

fn as_present_format(snapshot: Connection) -> Result<Connection, Fault> {
    if is_format_1(&snapshot)? {
        show_format_1(&snapshot)?;
    }
    Ok(snapshot)
}

fn show_format_1(connection: &Connection) -> rusqlite::Result<()> {
    connection.pragma_update(None, "temp_store", "MEMORY")?;
    connection.execute_batch(SHOW_FORMAT_1)
}

/// Brings a checkpoint to the present format, within the caller's transaction.
pub(super) fn upgrade(transaction: &Connection) -> rusqlite::Result<()> {
    if !is_format_1(transaction)? {
        return Ok(());
    }
    show_format_1(transaction)?;
    for table in CHANGED_TABLES {
        transaction.execute_batch(&format!("DROP TABLE IF EXISTS main.{table}"))?;
    }
    transaction.execute_batch(SCHEMA)?;
    for table in CHANGED_TABLES {
        transaction.execute_batch(&format!(
            "INSERT INTO main.{table} SELECT * FROM temp.{table}; DROP TABLE temp.{table}"
        ))?;
    }
    transaction.pragma_update(None, "user_version", FORMAT_VERSION)
}

/// Makes an empty database the checkpoint of a new run.
pub(super) fn lay_out(connection: &Connection, kind: Kind, seed: u64) -> Result<(), Fault> {
    let terms = Terms {
        kind,
        seed,
        last_level: Level::new(1).expect("there is a first level"),
        independent: false,
    };
    connection.execute_batch("BEGIN")?;
    connection.pragma_update(None, "application_id", APPLICATION_ID)?;
    connection.pragma_update(None, "user_version", FORMAT_VERSION)?;
    connection.execute_batch(SCHEMA)?;
    write::apply(connection, kind, &Change::Terms(terms))?;
    Ok(connection.execute_batch("COMMIT")?)
}
