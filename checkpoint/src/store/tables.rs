//! Reads all the tables but that of the results that stand.

use minham_shared::{Kind, Level, Machine};
use rusqlite::Connection;

use super::Fault;
use super::rows::{ResultRow, doubt_name, kind_name, select, unsigned};
use crate::ledger::{
    Contents, Doubt, Doubts, Identity, IdentityId, Progress, Roster, Terms, Worker, WorkerId,
};

fn corrupt(flaw: impl ToString) -> Fault {
    Fault::Corrupt(flaw.to_string())
}

pub(super) fn contents(connection: &Connection) -> Result<Contents, Fault> {
    let sql = "SELECT n, attempts FROM set_aside WHERE n % 2 = 1";
    let set_aside = select(connection, sql, [], |row| {
        Ok((unsigned(row, "n")?, row.get("attempts")?))
    })?;
    let sql = "SELECT solver_version FROM withdrawn";
    let withdrawn = select(connection, sql, [], |row| row.get(0))?;
    Ok(Contents {
        roster: roster(connection)?,
        doubts: doubts(connection)?,
        set_aside: set_aside.into_iter().collect(),
        withdrawn: withdrawn.into_iter().collect(),
        ..Contents::new(terms(connection)?)
    })
}

/// Adds the struck rows that are sound results, and were taken back on purpose.
pub(super) fn add_struck(connection: &Connection, contents: &mut Contents) -> Result<(), Fault> {
    let (kind, workers) = (contents.terms.kind, contents.roster.workers().len());
    // In formats 1 and 2, a check that was never finished cost the result that it was to check.
    let reasons =
        "SELECT DISTINCT reason FROM struck WHERE reason != 'no check of it was finished'";
    let sql = format!("SELECT {} FROM struck WHERE reason = ?", ResultRow::COLUMNS);
    for reason in select(connection, reasons, [], |row| row.get::<_, String>(0))? {
        let rows = select(connection, &sql, [&reason], |row| {
            Ok(ResultRow::read(row).ok())
        })?;
        let results = rows.into_iter().flatten();
        for (span, vote) in results.filter_map(|row| row.into_result(kind, workers).ok()) {
            contents.note_struck(span, vote, &reason);
        }
    }
    Ok(())
}

pub(super) fn terms(connection: &Connection) -> Result<Terms, Fault> {
    let sql = "SELECT kind, seed, last_level, independent FROM run";
    let (name, seed, last_level, independent): (String, i64, _, _) =
        connection.query_row(sql, [], |row| row.try_into())?;
    let mut kinds = Kind::EACH.iter().copied();
    let kind = kinds.find(|&kind| kind_name(kind) == name);
    Ok(Terms {
        kind: kind.ok_or_else(|| corrupt("its kind is unknown"))?,
        seed: seed.cast_unsigned(),
        last_level: Level::new(last_level).map_err(corrupt)?,
        independent,
    })
}

fn roster(connection: &Connection) -> Result<Roster, Fault> {
    let mut roster = Roster::default();
    let sql = "SELECT id, name, boot_id, quarantine FROM machines ORDER BY id";
    let machines: Vec<(u32, String, Option<String>, _)> =
        select(connection, sql, [], |row| row.try_into())?;
    for (id, name, boot_id, quarantine) in machines {
        let machine = Machine::new(&name, boot_id.as_deref()).map_err(corrupt)?;
        let identity = Identity {
            machine,
            quarantine,
        };
        if roster.add_identity(identity) != IdentityId(id) {
            return Err(corrupt("a machine's row is missing"));
        }
    }
    let sql = "SELECT id, name, machine, quarantine FROM workers ORDER BY id";
    let workers: Vec<(u32, _, Option<u32>, _)> = select(connection, sql, [], |row| row.try_into())?;
    for (id, name, identity, quarantine) in workers {
        if identity.is_some_and(|identity| identity as usize >= roster.identities().len()) {
            return Err(corrupt("a machine's row is missing"));
        }
        let worker = Worker {
            name,
            identity: identity.map(IdentityId),
            quarantine,
        };
        if roster.add_worker(worker) != WorkerId(id) {
            return Err(corrupt("a worker's row is missing"));
        }
    }
    Ok(roster)
}

fn doubts(connection: &Connection) -> Result<Doubts, Fault> {
    let sql = "SELECT start, stop, needs FROM doubts WHERE start < stop";
    let rows = select(connection, sql, [], |row| {
        let range = unsigned(row, "start")?..unsigned(row, "stop")?;
        Ok((range, row.get::<_, String>("needs")?))
    })?;
    let mut doubts = Doubts::default();
    for (range, needs) in rows {
        let mut known = Doubt::STRICTEST_FIRST.into_iter();
        let doubt = known.find(|&doubt| doubt_name(doubt) == needs);
        doubts.insert(range, doubt.ok_or_else(|| corrupt("a doubt is unknown"))?);
    }
    Ok(doubts)
}

/// The recorded totals of every level.
pub(super) fn progress(connection: &Connection) -> Result<Vec<Progress>, Fault> {
    let mut levels = Progress::untouched();
    let sql = "SELECT level, done, confirmed, independent, lone, has_dispute FROM progress";
    let mut statement = connection.prepare(sql)?;
    let mut rows = statement.query([])?;
    while let Some(row) = rows.next()? {
        let level = Level::new(row.get("level")?).map_err(corrupt)?;
        let count = |column| match unsigned(row, column)? {
            count if count <= level.span().count() => Ok(count),
            _ => Err(corrupt(format!(
                "the progress of level {level} is past its end"
            ))),
        };
        levels[level.index()] = Progress {
            level,
            done: count("done")?,
            confirmed: count("confirmed")?,
            independent: count("independent")?,
            lone: count("lone")?,
            has_dispute: row.get("has_dispute")?,
        };
    }
    Ok(levels)
}
