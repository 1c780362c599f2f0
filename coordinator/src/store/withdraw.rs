//! Taking results back.

use std::collections::BTreeSet;
use std::path::Path;

use minham_shared::Machine;
use rusqlite::Connection;

use super::rows::{ResultRow, select};
use super::{Fault, Lock, Store, StoreError, format, sound_ledger};
use crate::ledger::Ledger;

const REASON: &str = "its results were withdrawn";

/// Whose results to take back.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Withdrawal {
    /// All that one version of the solver made.
    SolverVersion(u32),
    /// All of one worker that no other has confirmed. Its name is quarantined, on every machine.
    Worker(String),
    /// All of one machine that no other has confirmed. The machine is quarantined.
    Machine(Machine),
}

/// Takes results back, so that the next run computes them again. Returns how many.
pub fn withdraw(path: &Path, withdrawal: &Withdrawal) -> Result<usize, StoreError> {
    let withdraw = || {
        let lock = Lock::take(path)?;
        let snapshot = format::read_locked(&lock)?;
        let mut ledger = sound_ledger(&snapshot)?;
        let count = strike_all(&snapshot, &mut ledger, withdrawal)?;
        drop(snapshot);
        Store::open(path, lock, ledger.terms().kind)?.commit(&ledger.take_changes())?;
        Ok(count)
    };
    withdraw().map_err(|fault: Fault| fault.at(path))
}

pub(super) fn strike_all(
    snapshot: &Connection,
    ledger: &mut Ledger,
    withdrawal: &Withdrawal,
) -> Result<usize, Fault> {
    let standing = |ledger: &Ledger| -> usize {
        let chunks = ledger.chunks();
        chunks.map(|(_, chunk)| chunk.votes().len()).sum()
    };
    let before = standing(ledger);
    match withdrawal {
        Withdrawal::SolverVersion(version) => strike_version(snapshot, ledger, *version)?,
        Withdrawal::Worker(name) => quarantine_name(ledger, name)?,
        Withdrawal::Machine(machine) => {
            let found = ledger.roster().linked_to(machine).next();
            let found = found.ok_or_else(|| Fault::NoSuchMachine(machine.to_string()))?;
            ledger.quarantine_machine(found, REASON);
        }
    }
    ledger.strike_unsupported();
    Ok(before - standing(ledger))
}

fn strike_version(snapshot: &Connection, ledger: &mut Ledger, version: u32) -> Result<(), Fault> {
    let (kind, columns) = (ledger.terms().kind, ResultRow::COLUMNS);
    let sql = format!("SELECT {columns} FROM results WHERE solver_version = ?");
    let rows = select(snapshot, &sql, [version], |row| {
        let record = ResultRow::read(row)?.into_record(kind);
        Ok(record.map(|record| (record.span, record.worker)))
    })?;
    for (span, worker) in BTreeSet::from_iter(rows.into_iter().flatten()) {
        ledger.strike(span, worker, "its solver version is withdrawn");
    }
    Ok(())
}

fn quarantine_name(ledger: &mut Ledger, name: &str) -> Result<(), Fault> {
    let workers = ledger.roster().workers();
    let named = workers.filter(|(_, worker)| worker.name == name);
    let mut ids: Vec<_> = named.map(|(id, _)| id).collect();
    if ids.is_empty() {
        return Err(Fault::NoSuchWorker(name.to_owned()));
    }
    ids.push(ledger.enrol(name, None).worker);
    for id in ids {
        ledger.quarantine_worker(id, REASON);
    }
    Ok(())
}
