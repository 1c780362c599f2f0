//! Taking results back.

use std::path::Path;

use minham_shared::Machine;

use super::{Fault, Lock, Store, StoreError, format, sound_ledger};
use crate::ledger::{EVERYTHING, Ledger};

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
        let mut ledger = sound_ledger(&format::read_locked(&lock)?, None)?;
        let count = strike_all(&mut ledger, withdrawal)?;
        Store::open(path, lock, ledger.terms().kind)?.commit(&ledger.take_changes())?;
        Ok(count)
    };
    withdraw().map_err(|fault: Fault| fault.at(path))
}

pub(super) fn strike_all(ledger: &mut Ledger, withdrawal: &Withdrawal) -> Result<usize, Fault> {
    let before = ledger.result_count();
    ledger.doubt_differences(EVERYTHING);
    match withdrawal {
        Withdrawal::SolverVersion(version) => ledger.withdraw_version(*version),
        Withdrawal::Worker(name) => quarantine_name(ledger, name)?,
        Withdrawal::Machine(machine) => {
            let found = ledger.roster().linked_to(machine).next();
            let found = found.ok_or_else(|| Fault::NoSuchMachine(machine.to_string()))?;
            ledger.quarantine_machine(found, REASON);
        }
    }
    ledger.strike_unsupported();
    Ok(before - ledger.result_count())
}

fn quarantine_name(ledger: &mut Ledger, name: &str) -> Result<(), Fault> {
    let workers = ledger.roster().workers();
    let named = workers.filter(|(_, worker)| worker.name == name);
    let mut ids: Vec<_> = named.map(|(id, _)| id).collect();
    if ids.is_empty() {
        return Err(Fault::NoSuchWorker(name.to_owned()));
    }
    ids.push(ledger.enrol(name, None));
    for id in ids {
        ledger.quarantine_worker(id, REASON);
    }
    Ok(())
}
