//! Reads every row into a ledger, trusting none.

use std::fmt;
use std::ops::Range;

use minham_shared::{Level, LevelStatus, Span};
use rusqlite::types::Value;
use rusqlite::{Connection, Row};

use super::{Fault, checksum, unsigned};
use crate::ledger::{Chunk, Contents, Ledger, Record, Worker, untouched};

/// How many missing ranges a message names.
const GAPS_NAMED: usize = 8;

/// A part of a checkpoint that cannot be relied on.
#[derive(Clone, Debug, PartialEq)]
pub struct Damage {
    pub(super) level: Option<Level>,
    /// The primary key of the row at fault, if one is.
    pub(super) key: Option<[Value; 3]>,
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
    fn of_row(row: &Row<'_>, flaw: &str) -> rusqlite::Result<Self> {
        let bound = |column| unsigned(row, column).map_or("?".to_owned(), |n| n.to_string());
        Ok(Self {
            level: unsigned(row, 0)
                .ok()
                .and_then(|start| Level::of(start).ok()),
            key: Some([row.get(0)?, row.get(1)?, row.get(2)?]),
            description: format!("the row for {}..{} {flaw}", bound(0), bound(3)),
        })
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
pub(crate) struct Scan {
    pub ledger: Ledger,
    pub damage: Vec<Damage>,
}

/// Reads the checkpoint. `visit` sees each sound result, rising, and says whether it makes sense.
pub(super) fn scan(
    connection: &Connection,
    mut visit: impl FnMut(&Record) -> bool,
) -> Result<Scan, Fault> {
    let mut contents = small_tables(connection)?;
    let mut damage = Vec::new();
    let mut select = connection.prepare("SELECT * FROM results ORDER BY start, worker, repeat")?;
    let mut rows = select.query([])?;
    while let Some(row) = rows.next()? {
        if let Err(flaw) = admit(row, &mut contents, &mut visit) {
            damage.push(Damage::of_row(row, flaw)?);
        }
    }
    let ledger = Ledger::new(contents);
    let recorded = progress(connection)?;
    for level in Level::MAX.and_below() {
        let explained = damage.iter().any(|damage| damage.level == Some(level));
        if !explained && ledger.levels()[level.index()] != recorded[level.index()] {
            damage.push(Damage::of_level(level, &ledger.gaps(level.span().range())));
        }
    }
    Ok(Scan { ledger, damage })
}

fn admit(
    row: &Row<'_>,
    contents: &mut Contents,
    visit: &mut impl FnMut(&Record) -> bool,
) -> Result<(), &'static str> {
    let record = parse(row).ok_or("fails its checksum")?;
    let (start, end) = (record.span.start(), record.span.end());
    if record.worker as usize >= contents.workers.len() {
        return Err("names an unknown worker");
    }
    let last = contents
        .chunks
        .last()
        .map(|(start, chunk)| (*start, chunk.end));
    let same_span = last == Some((start, end));
    if !same_span && last.is_some_and(|(_, reached)| start < reached) {
        return Err("overlaps another");
    }
    if !visit(&record) {
        return Err("holds an impossible tally");
    }
    if !same_span {
        contents.chunks.push((start, Chunk::new(end, false)));
    }
    let (_, chunk) = contents
        .chunks
        .last_mut()
        .expect("it was found or pushed above");
    chunk.needs_check |= record.needs_check;
    chunk.votes.push(record.vote());
    Ok(())
}

/// The record in a row of `results`, if its checksum holds.
pub(super) fn parse(row: &Row<'_>) -> Option<Record> {
    let record = Record {
        span: Span::new(unsigned(row, 0).ok()?, unsigned(row, 3).ok()?).ok()?,
        worker: row.get(1).ok()?,
        solver_version: row.get(4).ok()?,
        needs_check: unsigned(row, 5).ok().filter(|&flag| flag <= 1)? == 1,
        tally: row.get(6).ok()?,
    };
    (checksum(&record, row.get(2).ok()?) == row.get::<_, i64>(7).ok()?).then_some(record)
}

fn small_tables(connection: &Connection) -> Result<Contents, Fault> {
    let seed: i64 = connection.query_row("SELECT seed FROM run", [], |row| row.get(0))?;
    let mut contents = Contents {
        seed: seed.cast_unsigned(),
        ..Contents::default()
    };
    let workers = select(
        connection,
        "SELECT id, name, quarantine FROM workers ORDER BY id",
        |row| {
            Ok((
                unsigned(row, 0)?,
                Worker {
                    name: row.get(1)?,
                    quarantine: row.get(2)?,
                },
            ))
        },
    )?;
    for (id, worker) in workers {
        if id != contents.workers.len() as u64 {
            return Err(Fault::Corrupt("a worker's row is missing".to_owned()));
        }
        contents.workers.push(worker);
    }
    let doubts = select(
        connection,
        "SELECT start, stop FROM doubts WHERE start < stop",
        |row| Ok(unsigned(row, 0)?..unsigned(row, 1)?),
    )?;
    contents.doubts.extend(doubts);
    let set_aside = select(
        connection,
        "SELECT n, attempts FROM set_aside WHERE n % 2 = 1",
        |row| Ok((unsigned(row, 0)?, row.get::<_, u32>(1)?)),
    )?;
    contents.set_aside.extend(set_aside);
    Ok(contents)
}

/// The recorded totals of every level.
pub(super) fn progress(connection: &Connection) -> Result<Vec<LevelStatus>, Fault> {
    let mut levels: Vec<_> = Level::MAX.and_below().map(untouched).collect();
    let rows = select(
        connection,
        "SELECT level, done, confirmed FROM progress",
        |row| Ok((row.get(0)?, unsigned(row, 1)?, unsigned(row, 2)?)),
    )?;
    for (k, done, confirmed) in rows {
        let level = Level::new(k).map_err(|error| Fault::Corrupt(error.to_string()))?;
        levels[level.index()] = LevelStatus {
            done,
            confirmed,
            ..untouched(level)
        };
    }
    Ok(levels)
}

pub(super) fn select<T>(
    connection: &Connection,
    sql: &str,
    read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
) -> rusqlite::Result<Vec<T>> {
    connection.prepare(sql)?.query_map([], read)?.collect()
}
