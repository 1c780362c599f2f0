//! The versions of the checkpoint's format: laying out the present one, and reading older ones.

use std::path::Path;

use rusqlite::Connection;

use super::file::APPLICATION_ID;
use super::{Fault, Lock, open, write};
use crate::ledger::Ledger;

/// The version of the checkpoint's format that this release writes.
pub const FORMAT_VERSION: i32 = 3;

const SCHEMA: &str = include_str!("schema.sql");

/// For each older format, the script that shows it as the next, and the tables that this
/// changes for the last time.
const STEPS: [(&str, &[&str]); FORMAT_VERSION as usize - 1] = [
    (
        include_str!("format-1.sql"),
        &["run", "machines", "workers", "doubts"],
    ),
    (include_str!("format-2.sql"), &["withdrawn", "progress"]),
];

/// The format of a checkpoint that this release can read.
pub(super) fn version(connection: &Connection) -> Result<i32, Fault> {
    let header = |field| connection.pragma_query_value(None, field, |row| row.get::<_, i32>(0));
    match (header("application_id")?, header("user_version")?) {
        (APPLICATION_ID, known @ 1..=FORMAT_VERSION) => Ok(known),
        (APPLICATION_ID, newer) if newer > FORMAT_VERSION => Err(Fault::Newer(newer)),
        _ => Err(Fault::Foreign),
    }
}

/// One moment of a checkpoint of any format, with the tables of the present one.
pub(super) fn read(path: &Path) -> Result<Connection, Fault> {
    open::warning_of_lost_log(path, read_silently)
}

/// The same for a caller who reports a lost log itself.
pub(super) fn read_silently(path: &Path) -> Result<Connection, Fault> {
    let snapshot = open::reader(path)?;
    show_as_present(&snapshot)?;
    Ok(snapshot)
}

/// The same for a writer, which needs no room elsewhere to read what a crash has left.
pub(super) fn read_locked(lock: &Lock) -> Result<Connection, Fault> {
    let snapshot = lock.snapshot()?;
    show_as_present(&snapshot)?;
    Ok(snapshot)
}

/// Returns the temporary tables that it made.
fn show_as_present(connection: &Connection) -> Result<Vec<&'static str>, Fault> {
    let steps = &STEPS[version(connection)? as usize - 1..];
    if !steps.is_empty() {
        connection.pragma_update(None, "temp_store", "MEMORY")?;
    }
    for (script, _) in steps {
        connection.execute_batch(script)?;
    }
    Ok(steps.iter().flat_map(|step| step.1).copied().collect())
}

/// Brings a checkpoint to the present format, within the caller's transaction.
pub(super) fn upgrade(transaction: &Connection) -> Result<(), Fault> {
    let changed = show_as_present(transaction)?;
    for table in &changed {
        transaction.execute_batch(&format!("DROP TABLE IF EXISTS main.{table}"))?;
    }
    transaction.execute_batch(SCHEMA)?;
    for table in changed {
        transaction.execute_batch(&format!(
            "INSERT INTO main.{table} SELECT * FROM temp.{table}; DROP TABLE temp.{table}"
        ))?;
    }
    Ok(transaction.pragma_update(None, "user_version", FORMAT_VERSION)?)
}

/// Makes an empty database the checkpoint of a ledger.
pub(super) fn lay_out(connection: &Connection, ledger: &Ledger) -> Result<(), Fault> {
    connection.execute_batch("BEGIN")?;
    connection.pragma_update(None, "application_id", APPLICATION_ID)?;
    connection.pragma_update(None, "user_version", FORMAT_VERSION)?;
    connection.execute_batch(SCHEMA)?;
    for change in ledger.history() {
        write::apply(connection, ledger.terms().kind, &change)?;
    }
    Ok(connection.execute_batch("COMMIT")?)
}
