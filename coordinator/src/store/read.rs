//! What can be read from a checkpoint without changing it, during a run too.

use std::path::Path;

use minham_shared::{FinishedLevel, Level, Quarantine, SetAside, Status, Tally};
use rusqlite::Connection;

use super::scan::{Scan, progress, scan, select};
use super::{Damage, Fault, StoreError, file, unsigned};

/// The levels of a checkpoint.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Levels {
    /// The levels that sound rows tile exactly, rising. A lower one may be missing.
    pub finished: Vec<FinishedLevel>,
    /// What is damaged. No level with damage is among the finished.
    pub damaged: Vec<Damage>,
}

/// Reads the finished levels, checking every row.
pub fn read_levels(path: &Path) -> Result<Levels, StoreError> {
    file::snapshot(path)
        .and_then(|snapshot| levels(&snapshot))
        .map_err(|fault| fault.at(path))
}

pub(super) fn levels(connection: &Connection) -> Result<Levels, Fault> {
    let mut tallies = vec![Tally::default(); Level::MAX.k() as usize];
    let mut previous = None;
    // In a finished level the results for one span all agree, so the first speaks for them.
    let Scan { ledger, damage } = scan(connection, |record| {
        let Some(tally) = record.decode() else {
            return false;
        };
        if previous.replace(record.span) != Some(record.span) {
            tallies[record.span.level().index()].merge(&tally);
        }
        true
    })?;
    let all = Level::MAX.and_below().zip(ledger.levels()).zip(tallies);
    let finished = all.filter_map(|((level, status), tally)| {
        let sound = damage.iter().all(|damage| damage.level != Some(level));
        let whole = status.done == status.total && tally.check(level.span()).is_ok();
        (sound && whole).then_some(FinishedLevel {
            level,
            tally,
            confirmed: status.confirmed,
        })
    });
    Ok(Levels {
        finished: finished.collect(),
        damaged: damage,
    })
}

/// Reads the recorded progress. It scans no results, and knows nothing of connected workers.
pub fn read_status(path: &Path) -> Result<Status, StoreError> {
    file::snapshot(path)
        .and_then(|snapshot| status(&snapshot))
        .map_err(|fault| fault.at(path))
}

fn status(connection: &Connection) -> Result<Status, Fault> {
    let last_level = connection.query_row("SELECT last_level FROM run", [], |row| row.get(0))?;
    let last = Level::new(last_level).map_err(|error| Fault::Corrupt(error.to_string()))?;
    let mut levels = progress(connection)?;
    levels.truncate(last.k() as usize);
    let quarantined = "SELECT name, quarantine FROM workers WHERE quarantine IS NOT NULL";
    let set_aside = format!(
        "SELECT n, attempts FROM set_aside WHERE n < {}
         AND n > coalesce((SELECT stop FROM results WHERE start < n ORDER BY start DESC LIMIT 1), 0)
         ORDER BY n LIMIT {}",
        last.end(),
        Status::MAX_SET_ASIDE
    );
    let disputes = "SELECT count(*) FROM doubts AS d WHERE 1 <
        (SELECT count(DISTINCT tally) FROM results AS r WHERE r.start = d.start AND r.stop = d.stop)";
    Ok(Status {
        last_level,
        finished: levels.iter().all(|level| level.done == level.total),
        levels,
        quarantined: select(connection, quarantined, |row| {
            Ok(Quarantine {
                name: row.get(0)?,
                reason: row.get(1)?,
            })
        })?,
        set_aside: select(connection, &set_aside, |row| {
            Ok(SetAside {
                n: unsigned(row, 0)?,
                attempts: row.get(1)?,
            })
        })?,
        disputes: connection.query_row(disputes, [], |row| unsigned(row, 0))?,
        ..Status::default()
    })
}
