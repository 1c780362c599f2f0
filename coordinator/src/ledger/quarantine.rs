//! Barring workers and machines, and taking back what rests on their word alone.

use minham_shared::Span;

use super::{Change, Chunk, Doubt, Ledger, MachineId, Vote, WorkerId};

/// None of these touches a result: call [`Self::strike_unsupported`] afterwards.
impl Ledger {
    /// Quarantines a worker that is proven wrong, and its machine if that is known.
    pub fn convict(&mut self, id: WorkerId, reason: &str) {
        self.quarantine_worker(id, reason);
        if let Some(machine) = self.roster().machine_of(id) {
            self.quarantine_machine(machine, reason);
        }
    }

    pub fn quarantine_worker(&mut self, id: WorkerId, reason: &str) {
        if let Some(worker) = self.contents.roster.bar_worker(id, reason) {
            tracing::warn!(worker = worker.name, "quarantined: {reason}");
            self.changes.push(Change::Worker(id, worker));
        }
    }

    pub fn quarantine_machine(&mut self, machine: MachineId, reason: &str) {
        if let Some((id, identity)) = self.contents.roster.bar_machine(machine, reason) {
            let machine = identity.machine.name();
            tracing::warn!(machine, "the whole machine is quarantined");
            self.changes.push(Change::Identity(id, identity));
        }
    }

    /// Strikes each result of a barred worker that lacks support, and says where.
    pub fn strike_unsupported(&mut self) -> Vec<Span> {
        let mut unsupported = Vec::new();
        for (span, chunk) in self.chunks() {
            for vote in chunk.votes() {
                if self.roster().is_barred(vote.worker) && !self.is_supported(chunk, vote) {
                    unsupported.push((span, vote.worker));
                }
            }
        }
        for &(span, worker) in &unsupported {
            self.strike(span, worker, "its worker is quarantined");
        }
        let spans: Vec<_> = unsupported.into_iter().map(|(span, _)| span).collect();
        for &span in &spans {
            // What is left may come from the same machine, if its own is not known.
            if self.chunk(span).is_some() && self.doubt_on(span).is_none() {
                self.doubt(span, Doubt::Results);
            }
        }
        spans
    }

    /// Whether a worker in good standing agrees. Only another machine can vouch for a wrong one.
    fn is_supported(&self, chunk: &Chunk, vote: &Vote) -> bool {
        let roster = self.roster();
        let needs_machine = roster.is_on_wrong_machine(vote.worker);
        chunk.votes().iter().any(|other| {
            other.fingerprint == vote.fingerprint
                && !roster.is_barred(other.worker)
                && (!needs_machine || roster.machine_of(other.worker).is_some())
        })
    }
}
