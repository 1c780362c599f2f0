//! The statements that save each change of the ledger.

use minham_shared::{Kind, Span};
use rusqlite::{Connection, Params, params};

use super::rows::{Key, ResultRow, doubt_name, kind_name};
use crate::ledger::{Change, Vote};

fn execute(connection: &Connection, sql: &str, values: impl Params) -> rusqlite::Result<()> {
    connection.prepare_cached(sql)?.execute(values).map(drop)
}

pub(super) fn apply(connection: &Connection, kind: Kind, change: &Change) -> rusqlite::Result<()> {
    match change {
        Change::Terms(terms) => {
            execute(connection, "DELETE FROM run", [])?;
            execute(
                connection,
                "INSERT INTO run (kind, seed, last_level, independent) VALUES (?, ?, ?, ?)",
                params![
                    kind_name(terms.kind),
                    terms.seed.cast_signed(),
                    terms.last_level.k(),
                    terms.independent
                ],
            )
        }
        Change::Identity(id, row) => execute(
            connection,
            "REPLACE INTO machines (id, name, boot_id, quarantine) VALUES (?, ?, ?, ?)",
            params![
                id.0,
                row.machine.name(),
                row.machine.boot_id(),
                row.quarantine
            ],
        ),
        Change::Worker(id, row) => execute(
            connection,
            "REPLACE INTO workers (id, name, machine, quarantine) VALUES (?, ?, ?, ?)",
            params![id.0, row.name, row.identity.map(|it| it.0), row.quarantine],
        ),
        Change::Result(span, vote) => insert(connection, kind, *span, vote),
        Change::Strike(span, worker, reason) => {
            let key = [
                span.start().cast_signed(),
                worker.0.into(),
                span.end().cast_signed(),
            ];
            strike_where(connection, "stop", key, reason)
        }
        Change::Doubt(range, doubt) => execute(
            connection,
            "INSERT OR IGNORE INTO doubts (start, stop, needs) VALUES (?, ?, ?)",
            params![
                range.start.cast_signed(),
                range.end.cast_signed(),
                doubt_name(*doubt)
            ],
        ),
        Change::Withdrawn(version, true) => execute(
            connection,
            "REPLACE INTO withdrawn (solver_version) VALUES (?)",
            [version],
        ),
        Change::Withdrawn(version, false) => execute(
            connection,
            "DELETE FROM withdrawn WHERE solver_version = ?",
            [version],
        ),
        Change::SetAside(hard) => execute(
            connection,
            "REPLACE INTO set_aside (n, attempts) VALUES (?, ?)",
            params![hard.n.cast_signed(), hard.attempts],
        ),
        Change::Progress(totals) => execute(
            connection,
            "REPLACE INTO progress (level, done, confirmed, independent, lone, has_dispute)
            VALUES (?, ?, ?, ?, ?, ?)",
            params![
                totals.level.k(),
                totals.done.cast_signed(),
                totals.confirmed.cast_signed(),
                totals.independent.cast_signed(),
                totals.lone.cast_signed(),
                totals.has_dispute
            ],
        ),
    }
}

fn insert(connection: &Connection, kind: Kind, span: Span, vote: &Vote) -> rusqlite::Result<()> {
    let next = "SELECT coalesce(max(repeat) + 1, 0) FROM results WHERE start = ? AND worker = ?";
    let earlier = params![span.start().cast_signed(), vote.worker.0];
    let mut next = connection.prepare_cached(next)?;
    let row = ResultRow::new(kind, span, vote, next.query_row(earlier, |row| row.get(0))?);
    let columns = ResultRow::COLUMNS;
    execute(
        connection,
        &format!("INSERT INTO results ({columns}) VALUES (?, ?, ?, ?, ?, ?, ?, ?)"),
        params![
            row.start,
            row.worker,
            row.repeat,
            row.stop,
            row.solver_version,
            row.needs_check,
            row.tally,
            row.checksum
        ],
    )
}

/// Moves one row from `results` to `struck`.
pub(super) fn strike_row(connection: &Connection, key: Key, reason: &str) -> rusqlite::Result<()> {
    strike_where(connection, "repeat", key, reason)
}

/// Moves the rows that have this start, this worker, and the third value in the named column.
fn strike_where(
    connection: &Connection,
    column: &'static str,
    [start, worker, third]: [i64; 3],
    reason: &str,
) -> rusqlite::Result<()> {
    let rows = format!("FROM results WHERE start = ?1 AND worker = ?2 AND {column} = ?3");
    let columns = ResultRow::COLUMNS;
    let keep = format!("INSERT INTO struck ({columns}, reason) SELECT {columns}, ?4 {rows}");
    execute(connection, &keep, params![start, worker, third, reason])?;
    execute(
        connection,
        &format!("DELETE {rows}"),
        [start, worker, third],
    )
}
