//! Barring workers and machines, and taking results back.

use minham_shared::Span;

use super::{Change, Chunk, Doubt, EVERYTHING, Ledger, MachineId, Vote, WorkerId};

/// Two of the reasons for which a result is struck.
pub const BARRED: &str = "its worker is quarantined";
pub const VERSION_WITHDRAWN: &str = "its solver version is withdrawn";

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
}

impl Ledger {
    /// Takes some workers' results for some spans out of the reckoning.
    pub fn strike(&mut self, mut results: Vec<(Span, WorkerId)>, reason: &str) {
        results.sort_unstable();
        results.dedup();
        let changes = results.iter();
        let changes =
            changes.map(|&(span, worker)| Change::Strike(span, worker, reason.to_owned()));
        self.changes.extend(changes);
        self.rework_each(&results, |contents, chunks, span, &worker| {
            let removed = chunks.get_mut(&span).map(|chunk| chunk.remove(worker));
            for vote in removed.into_iter().flatten() {
                contents.note_struck(span, vote, reason);
            }
        });
    }

    /// Strikes every result of one version of the solver.
    pub fn withdraw_version(&mut self, version: u32) {
        let results = self.find_results(|_, vote| vote.solver_version == version);
        self.strike(results, VERSION_WITHDRAWN);
        self.contents.withdrawn.insert(version);
        self.changes.push(Change::Withdrawn(version, true));
    }

    /// Strikes each result of a barred worker that lacks support, and says how many.
    pub fn strike_unsupported(&mut self) -> usize {
        let mut unsupported = self.find_results(|chunk, vote| {
            self.roster().is_barred(vote.worker) && !self.is_supported(chunk, vote)
        });
        unsupported.sort_unstable();
        self.strike(unsupported.clone(), BARRED);
        // What is left may come from the same machine, if its own is not known.
        let spans = unsupported.iter().map(|&(span, _)| span);
        let left = spans.filter(|&it| self.chunk(it).is_some() && self.doubt_on(it).is_none());
        self.doubt_each(left.map(|span| (span, Doubt::Results)).collect());
        // The tiling of a tangle depends on who is barred.
        let tangles: Vec<_> = self.tangles(EVERYTHING).map(|it| (it.0, ())).collect();
        self.rework_each(&tangles, |_, _, _, _| {});
        unsupported.len()
    }

    fn find_results(&self, is_meant: impl Fn(&Chunk, &Vote) -> bool) -> Vec<(Span, WorkerId)> {
        let mut found = Vec::new();
        for (span, chunk) in self.chunks() {
            let votes = chunk.votes().iter().filter(|vote| is_meant(chunk, vote));
            found.extend(votes.map(|vote| (span, vote.worker)));
        }
        found
    }

    /// Whether a worker in good standing agrees. Only another machine can vouch for a wrong one.
    fn is_supported(&self, chunk: &Chunk, vote: &Vote) -> bool {
        let roster = self.roster();
        let needs_machine = roster.is_on_wrong_machine(vote.worker);
        chunk.votes().iter().any(|other| {
            other.tally == vote.tally
                && !roster.is_barred(other.worker)
                && (!needs_machine || roster.machine_of(other.worker).is_some())
        })
    }
}
