//! What can be read from a checkpoint without changing it, during a run too.

use std::path::Path;

use minham_shared::{Kind, Level, LevelResult, Overview};
use rusqlite::Connection;

use super::scan::{Scan, read_rows, scan};
use super::{Damage, Fault, StoreError, format, tables};
use crate::ledger::{Ledger, Progress, SECOND_MACHINE};

/// The finished levels of a checkpoint of either kind.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results {
    /// Which numbers the run solves.
    pub kind: Kind,
    /// The levels that sound rows tile exactly, rising. A lower one may be missing.
    pub levels: Vec<LevelResult>,
    /// What is damaged. No level with damage is among the finished.
    pub damaged: Vec<Damage>,
}

fn read<T>(path: &Path, query: fn(&Connection) -> Result<T, Fault>) -> Result<T, StoreError> {
    let answer = format::read(path).and_then(|snapshot| query(&snapshot));
    answer.map_err(|fault| fault.at(path))
}

/// Reads the finished levels, checking every row.
pub fn read_results(path: &Path) -> Result<Results, StoreError> {
    read(path, results)
}

/// Reads the recorded progress, which knows nothing of connected workers.
///
/// It loads the results of those levels alone that have a dispute or a number set aside.
pub fn read_overview(path: &Path) -> Result<Overview, StoreError> {
    read(path, overview)
}

pub(super) fn results(connection: &Connection) -> Result<Results, Fault> {
    let Scan { ledger, damage } = scan(connection)?;
    let mut levels = Vec::new();
    for progress in ledger.levels().iter().filter(|it| it.is_finished()) {
        let (level, census) = (progress.level, ledger.census(progress.level));
        let is_sound = damage.iter().all(|damage| damage.level != Some(level));
        if is_sound && census.check(level.span()).is_ok() {
            let mut result = LevelResult::of(level, census);
            result.confirmed = progress.confirmed;
            result.independent = progress.independent;
            levels.push(result);
        }
    }
    Ok(Results {
        kind: ledger.terms().kind,
        levels,
        damaged: damage,
    })
}

pub(super) fn overview(connection: &Connection) -> Result<Overview, Fault> {
    let contents = tables::contents(connection)?;
    // An earlier run may have gone further than the last was asked to.
    let sql = "SELECT coalesce(max(start), 0) AS highest FROM results";
    let highest = connection.query_row(sql, [], |row| row.get::<_, i64>("highest"))?;
    let asked = contents.terms.last_level;
    let last = Level::of(highest.cast_unsigned()).map_or(asked, |held| held.max(asked));
    let levels = &tables::progress(connection)?[..=last.index()];
    // The totals say all but what is in dispute or set aside, which only an unfinished level has.
    let mut troubled = Vec::new();
    for progress in levels.iter().filter(|it| !it.is_finished()) {
        let mut set_aside = contents.set_aside.range(progress.level.span().range());
        if progress.has_dispute || set_aside.next().is_some() {
            troubled.push(progress.level);
        }
    }
    let ledger = read_rows(connection, contents, troubled.into_iter())?.ledger;
    Ok(overview_at_rest(&ledger, levels))
}

/// What [`read_overview`] gives for the checkpoint of a whole ledger.
pub(crate) fn overview_of(ledger: &Ledger) -> Overview {
    let held = ledger.chunks().map(|(span, _)| span.level());
    let last = held.fold(ledger.terms().last_level, Level::max);
    overview_at_rest(ledger, &ledger.levels()[..=last.index()])
}

fn overview_at_rest(ledger: &Ledger, levels: &[Progress]) -> Overview {
    let mut overview = ledger.overview(levels);
    overview.waiting_for =
        ledger.describe_disputes(|span, chunk| !ledger.needs_another_machine(span, chunk));
    if levels.iter().any(|level| level.lone > 0) {
        overview.waiting_for.push(SECOND_MACHINE.to_owned());
    }
    overview.share_done = share_done(overview.kind, levels);
    overview
}

/// By cost. What lacks only its second machine is half done.
fn share_done(kind: Kind, levels: &[Progress]) -> f64 {
    let (mut done, mut whole) = (0.0, 0.0);
    for progress in levels {
        let span = progress.level.span();
        let share = (progress.done as f64 + progress.lone as f64 / 2.0) / span.count() as f64;
        done += share * kind.cost(span) as f64;
        whole += kind.cost(span) as f64;
    }
    done / whole
}
