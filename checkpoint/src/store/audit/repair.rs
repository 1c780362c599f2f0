//! Putting back in the queue what an audit found wrong.

use minham_shared::Machine;

use super::{Audit, Finding};
use crate::ledger::{Doubt, EVERYTHING, Ledger, MachineId, Standing};
use crate::store::scan::Scan;
use crate::store::{Fault, Store, StoreError};

const REASON: &str = "verify found it wrong";

impl Audit {
    /// Puts what is damaged or wrong back in the queue, and says how many disputes that opens.
    ///
    /// A finding rests on the solver of `machine` alone. So it overrules only what that machine
    /// computed, and opens a dispute over anything else.
    pub fn repair_on(
        self,
        machine: Option<&Machine>,
        findings: &[Finding],
    ) -> Result<usize, StoreError> {
        let Scan { mut ledger, damage } = self.scan;
        let own = machine.and_then(|machine| ledger.roster().linked_to(machine).next());
        ledger.doubt_differences(EVERYTHING);
        let mut disputes = 0;
        for finding in findings.iter().filter(|finding| finding.is_repairable()) {
            disputes += usize::from(act_on(finding, own, &mut ledger));
        }
        ledger.strike_unsupported();
        ledger.resave_progress();
        let damaged: Vec<_> = damage.iter().filter_map(|damage| damage.key).collect();
        let write = || {
            let lock = self.lock.ok_or(Fault::InUse)?;
            let mut store = Store::open(&self.path, lock, ledger.terms().kind)?;
            store.commit_repair(&damaged, &ledger.take_changes())
        };
        write().map_err(|fault| fault.at(&self.path))?;
        Ok(disputes)
    }
}

/// Says whether the range now needs two machines to agree.
fn act_on(finding: &Finding, own: Option<MachineId>, ledger: &mut Ledger) -> bool {
    let span = finding.span;
    let Some(chunk) = ledger.chunk(span) else {
        return false;
    };
    if ledger.is_all_from(span, own) {
        ledger.doubt(span, Doubt::Referee);
        for &worker in &finding.workers {
            ledger.strike(vec![(span, worker)], REASON);
            // The referee stays, since a machine that is alone needs it to settle the range.
            if !ledger.roster().is_referee(worker) {
                let reason = format!("verify found its result for {span} wrong");
                ledger.quarantine_worker(worker, &reason);
            }
        }
        return false;
    }
    // Two machines that agree would end the dispute at once, so they must agree afresh.
    if ledger.standing(span, chunk) == Standing::Independent {
        let results = chunk.votes().iter().map(|vote| (span, vote.worker));
        ledger.strike(results.collect(), REASON);
    }
    ledger.doubt(span, Doubt::Machines);
    true
}
