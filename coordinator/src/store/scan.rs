//! Reads the results into a ledger, trusting no row.

use std::fmt;
use std::ops::Range;

use minham_shared::{Census, Kind, Level};
use rusqlite::Connection;

use super::rows::{Key, ResultRow};
use super::{Fault, format, tables};
use crate::ledger::{Chunk, Ledger, Progress, Record};

/// How many missing ranges a message names.
const GAPS_NAMED: usize = 8;

/// A part of a checkpoint that cannot be relied on.
#[derive(Clone, Debug, PartialEq)]
pub struct Damage {
    pub(super) level: Option<Level>,
    /// The row at fault, if one is.
    pub(super) key: Option<Key>,
    description: String,
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(level) = self.level {
            write!(f, "level {level}: ")?;
        }
        f.write_str(&self.description)
    }
}

impl Damage {
    fn of_row(key @ [start, ..]: Key, stop: i64, flaw: &str) -> Self {
        Self {
            level: Level::of(start.cast_unsigned()).ok(),
            key: Some(key),
            description: format!("the row for {start}..{stop} {flaw}"),
        }
    }

    fn of_level(level: Level, gaps: &[Range<u64>]) -> Self {
        let mut description = "its rows do not add up to its recorded progress".to_owned();
        for (index, gap) in gaps.iter().take(GAPS_NAMED).enumerate() {
            description += if index == 0 { "; no row covers " } else { ", " };
            description += &format!("{gap:?}");
        }
        if gaps.len() > GAPS_NAMED {
            description += &format!(" and {} more ranges", gaps.len() - GAPS_NAMED);
        }
        Self {
            level: Some(level),
            key: None,
            description,
        }
    }
}

/// The ledger of the sound rows, and what is wrong with the rest.
pub(super) struct Scan {
    pub ledger: Ledger,
    pub damage: Vec<Damage>,
}

/// Reads the checkpoint, and checks each row's checksum, the tiling and the totals.
pub(super) fn scan(connection: &Connection) -> Result<Scan, Fault> {
    scan_with(connection, |_, _| true)
}

/// As [`scan`], but it also checks each tally, and adds up the chunks of each level.
///
/// In a finished level the results for one span all agree, so the first speaks for them.
pub(super) fn scan_and_add_up(connection: &Connection) -> Result<(Scan, Vec<Census>), Fault> {
    let kind = tables::terms(connection)?.kind;
    let mut sums = vec![Census::new(kind); Level::MAX.k() as usize];
    let scan = scan_with(connection, |record, is_first| {
        let census = record.decode(kind);
        if let Some(census) = census.as_ref().filter(|_| is_first) {
            sums[record.span.level().index()].merge(census);
        }
        census.is_some()
    })?;
    Ok((scan, sums))
}

/// A ledger of only the chunks that are in doubt, which is all that a dispute can be about.
pub(super) fn doubted_chunks(connection: &Connection) -> Result<Ledger, Fault> {
    let filter = "WHERE start IN (
        SELECT r.start FROM doubts AS d CROSS JOIN results AS r
        WHERE r.start < d.stop
        AND r.start >= coalesce((SELECT max(start) FROM results WHERE start <= d.start), 0))";
    Ok(read_rows(connection, filter, |_, _| true)?.ledger)
}

fn scan_with(
    connection: &Connection,
    makes_sense: impl FnMut(&Record, bool) -> bool,
) -> Result<Scan, Fault> {
    let Scan {
        mut ledger,
        mut damage,
    } = read_rows(connection, "", makes_sense)?;
    let is_format_1 = format::is_format_1(connection)?;
    for (found, recorded) in ledger.levels().iter().zip(tables::progress(connection)?) {
        let level = found.level;
        // In format 1, `withdraw` could leave a sound chunk out of `done`. A lost row never adds to it.
        let done = match is_format_1 {
            true => recorded.done.max(found.done),
            false => recorded.done,
        };
        let is_explained = damage.iter().any(|damage| damage.level == Some(level));
        if *found != (Progress { done, ..recorded }) && !is_explained {
            damage.push(Damage::of_level(level, &ledger.gaps(level.span().range())));
        }
    }
    if is_format_1 {
        ledger.resave_progress();
    }
    Ok(Scan { ledger, damage })
}

/// `makes_sense` sees each sound result, rising, and whether it is the first for its span.
fn read_rows(
    connection: &Connection,
    filter: &str,
    makes_sense: impl FnMut(&Record, bool) -> bool,
) -> Result<Scan, Fault> {
    let contents = tables::contents(connection)?;
    let mut tiling = Tiling {
        kind: contents.terms.kind,
        workers: contents.roster.workers().len(),
        chunks: Vec::new(),
        makes_sense,
    };
    let mut damage = Vec::new();
    let columns = ResultRow::COLUMNS;
    let sql = format!("SELECT {columns} FROM results {filter} ORDER BY start, worker, repeat");
    for row in connection.prepare(&sql)?.query_map([], ResultRow::read)? {
        let row = row?;
        let (key, stop) = (row.key(), row.stop);
        if let Err(flaw) = tiling.admit(row) {
            damage.push(Damage::of_row(key, stop, flaw));
        }
    }
    let ledger = Ledger::new(contents, tiling.chunks);
    Ok(Scan { ledger, damage })
}

/// The chunks of the sound rows so far.
struct Tiling<F> {
    kind: Kind,
    workers: usize,
    chunks: Vec<(u64, Chunk)>,
    makes_sense: F,
}

impl<F: FnMut(&Record, bool) -> bool> Tiling<F> {
    fn admit(&mut self, row: ResultRow) -> Result<(), &'static str> {
        let record = row.into_record(self.kind).ok_or("fails its checksum")?;
        let (start, end) = (record.span.start(), record.span.end());
        if record.worker as usize >= self.workers {
            return Err("names an unknown worker");
        }
        let last = self.chunks.last().map(|(start, chunk)| (*start, chunk.end));
        let is_first = last != Some((start, end));
        if is_first && last.is_some_and(|(_, reached)| start < reached) {
            return Err("overlaps another");
        }
        if !(self.makes_sense)(&record, is_first) {
            return Err("holds an impossible tally");
        }
        if is_first {
            self.chunks.push((start, Chunk::new(end)));
        }
        let (_, chunk) = self.chunks.last_mut().expect("it was found or pushed");
        chunk.add(record.vote());
        Ok(())
    }
}
