//! Reads the results into a ledger, trusting no row.

use std::fmt;
use std::ops::Range;

use minham_shared::{Level, Span};
use rusqlite::Connection;

use super::rows::{Key, ResultRow};
use super::{Fault, format, tables};
use crate::ledger::{Contents, Ledger, Progress};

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

    pub(super) fn of_file(description: String) -> Self {
        Self {
            level: None,
            key: None,
            description,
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

/// Reads the checkpoint, and checks each row and the totals.
pub(super) fn scan(connection: &Connection) -> Result<Scan, Fault> {
    let mut contents = tables::contents(connection)?;
    tables::add_struck(connection, &mut contents)?;
    let Scan {
        mut ledger,
        mut damage,
    } = read_rows(connection, contents, Level::MAX.and_below())?;
    let is_format_1 = format::version(connection)? == 1;
    for (found, recorded) in ledger.levels().iter().zip(tables::progress(connection)?) {
        let level = found.level;
        // In format 1, `withdraw` could leave a sound chunk out of `done`. A lost row never adds to it.
        let done = match is_format_1 {
            true => recorded.done.max(found.done),
            false => recorded.done,
        };
        let is_explained = damage.iter().any(|damage| damage.level == Some(level));
        let expected = Progress {
            done,
            has_dispute: found.has_dispute && recorded.has_dispute,
            ..recorded
        };
        if *found != expected && !is_explained {
            damage.push(Damage::of_level(level, &ledger.gaps(level.span().range())));
        }
    }
    if is_format_1 {
        ledger.resave_progress();
    }
    Ok(Scan { ledger, damage })
}

/// A ledger that has the results of some rising levels only.
pub(super) fn read_rows(
    connection: &Connection,
    contents: Contents,
    levels: impl Iterator<Item = Level>,
) -> Result<Scan, Fault> {
    let (kind, workers) = (contents.terms.kind, contents.roster.workers().len());
    let may_overlap = format::version(connection)? >= 3;
    let columns = ResultRow::COLUMNS;
    let mut select = connection.prepare(&format!(
        "SELECT {columns} FROM results WHERE start BETWEEN ? AND ? ORDER BY start, worker, repeat"
    ))?;
    let (mut results, mut damage) = (Vec::<(Span, _)>::new(), Vec::new());
    for level in levels {
        // The first and the last level take in the rows that are in none.
        let span = level.span();
        let bounds = [
            if level == Level::MIN {
                i64::MIN
            } else {
                span.start().cast_signed()
            },
            if level == Level::MAX {
                i64::MAX
            } else {
                span.end().cast_signed() - 1
            },
        ];
        for row in select.query_map(bounds, ResultRow::read)? {
            let row = row?;
            let (key, stop) = (row.key(), row.stop);
            let overlaps = |span: Span| {
                let last = results.last();
                last.is_some_and(|&(last, _)| last != span && span.start() < last.end())
            };
            match row.into_result(kind, workers) {
                Ok((span, _)) if !may_overlap && overlaps(span) => {
                    damage.push(Damage::of_row(key, stop, "overlaps another"));
                }
                Ok(result) => results.push(result),
                Err(flaw) => damage.push(Damage::of_row(key, stop, flaw)),
            }
        }
    }
    let ledger = Ledger::new(contents, results);
    Ok(Scan { ledger, damage })
}
