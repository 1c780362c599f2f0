//! The only things that may make a finished level unfinished, apart from a withdrawal and a
//! stricter option, which are the operator's.

use std::collections::BTreeSet;

use minham_checkpoint::ledger::{EVERYTHING, Ledger, MachineId};
use minham_shared::Level;

#[derive(Debug)]
pub struct Snapshot {
    finished: BTreeSet<Level>,
    /// The levels in which results differ.
    contested: BTreeSet<Level>,
    barred: usize,
    /// For each worker, its machine, which a link changes.
    machines: Vec<Option<MachineId>>,
}

impl Snapshot {
    pub fn of(ledger: &Ledger) -> Self {
        let (roster, levels) = (ledger.roster(), ledger.levels().iter());
        let workers = || roster.workers().map(|(id, _)| id);
        let differences = ledger.differences(EVERYTHING).into_iter();
        Self {
            finished: levels
                .filter(|it| it.is_finished())
                .map(|it| it.level)
                .collect(),
            contested: differences.map(|span| span.level()).collect(),
            barred: workers().filter(|&id| roster.is_barred(id)).count(),
            machines: workers().map(|id| roster.machine_of(id)).collect(),
        }
    }

    pub fn may_follow(&self, before: &Self) -> bool {
        let mut lost = before.finished.difference(&self.finished);
        lost.all(|level| self.contested.contains(level))
            || self.barred > before.barred
            || !self.machines.starts_with(&before.machines)
    }
}
