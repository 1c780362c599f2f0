//! How values are spelt in the checkpoint's columns, and the row of one result.

use minham_shared::{Kind, Span};
use rusqlite::{Connection, Params, Row};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::ledger::{Doubt, Vote, WorkerId};

/// The primary key of a row of `results`: `start`, `worker` and `repeat`.
pub(super) type Key = [i64; 3];

/// A row of `results` as it is stored, which may be damaged.
pub(super) struct ResultRow {
    pub start: i64,
    pub worker: i64,
    pub repeat: i64,
    pub stop: i64,
    pub solver_version: i64,
    pub needs_check: i64,
    pub tally: Vec<u8>,
    pub checksum: i64,
}

impl ResultRow {
    /// In the order of the fields.
    pub const COLUMNS: &str =
        "start, worker, repeat, stop, solver_version, needs_check, tally, checksum";

    pub fn new(kind: Kind, span: Span, vote: &Vote, repeat: i64) -> Self {
        let mut row = Self {
            start: span.start().cast_signed(),
            worker: vote.worker.0.into(),
            repeat,
            stop: span.end().cast_signed(),
            solver_version: vote.solver_version.into(),
            needs_check: vote.needs_check.into(),
            tally: vote.tally.to_vec(),
            checksum: 0,
        };
        row.checksum = row.right_checksum(kind);
        row
    }

    /// From a query for [`Self::COLUMNS`].
    pub fn read(row: &Row<'_>) -> rusqlite::Result<Self> {
        let (start, worker, repeat, stop, solver_version, needs_check, tally, checksum) =
            row.try_into()?;
        Ok(Self {
            start,
            worker,
            repeat,
            stop,
            solver_version,
            needs_check,
            tally,
            checksum,
        })
    }

    pub fn key(&self) -> Key {
        [self.start, self.worker, self.repeat]
    }

    /// The result that it holds, in a run with so many workers, or else its flaw.
    pub fn into_result(self, kind: Kind, workers: usize) -> Result<(Span, Vote), &'static str> {
        let (span, vote) = self.checked(kind).ok_or("fails its checksum")?;
        if vote.worker.0 as usize >= workers {
            return Err("names an unknown worker");
        }
        match vote.is_possible(kind, span) {
            true => Ok((span, vote)),
            false => Err("holds an impossible tally"),
        }
    }

    fn checked(self, kind: Kind) -> Option<(Span, Vote)> {
        if self.checksum != self.right_checksum(kind) {
            return None;
        }
        let span = Span::new(self.start.cast_unsigned(), self.stop.cast_unsigned()).ok()?;
        let vote = Vote {
            worker: WorkerId(self.worker.try_into().ok()?),
            solver_version: self.solver_version.try_into().ok()?,
            needs_check: self.needs_check != 0,
            tally: self.tally.into(),
        };
        Some((span, vote))
    }

    /// Covers every other column and the run's kind, so that no row passes for the other kind.
    fn right_checksum(&self, kind: Kind) -> i64 {
        let columns = [
            self.start,
            self.worker,
            self.repeat,
            self.stop,
            self.solver_version,
            self.needs_check,
        ];
        let kind = match kind {
            Kind::All => 0,
            Kind::Primes => 1,
        };
        let seed = xxh3_64_with_seed(columns.map(i64::to_le_bytes).as_flattened(), kind);
        xxh3_64_with_seed(&self.tally, seed).cast_signed()
    }
}

pub(super) fn kind_name(kind: Kind) -> &'static str {
    match kind {
        Kind::All => "all",
        Kind::Primes => "primes",
    }
}

pub(super) fn doubt_name(doubt: Doubt) -> &'static str {
    match doubt {
        Doubt::Results => "results",
        Doubt::Referee => "referee",
        Doubt::Machines => "machines",
    }
}

pub(super) fn unsigned(row: &Row<'_>, column: &str) -> rusqlite::Result<u64> {
    let index = row.as_ref().column_index(column)?;
    let value: i64 = row.get(index)?;
    u64::try_from(value).map_err(|_| rusqlite::Error::IntegralValueOutOfRange(index, value))
}

pub(super) fn select<T>(
    connection: &Connection,
    sql: &str,
    params: impl Params,
    read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
) -> rusqlite::Result<Vec<T>> {
    connection.prepare(sql)?.query_map(params, read)?.collect()
}
