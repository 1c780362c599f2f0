//! What the store must write, to hold what the ledger holds.

use std::ops::Range;

use minham_shared::{Level, SetAside, Span};

use super::{
    Doubt, EVERYTHING, Identity, IdentityId, Ledger, Progress, Terms, Vote, Worker, WorkerId,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Change {
    Terms(Terms),
    Identity(IdentityId, Identity),
    Worker(WorkerId, Worker),
    Result(Span, Vote),
    /// A worker's results for a span no longer stand, and why.
    Strike(Span, WorkerId, String),
    Doubt(Range<u64>, Doubt),
    SetAside(SetAside),
    /// Whether a version of the solver is withdrawn.
    Withdrawn(u32, bool),
    Progress(Progress),
}

impl Ledger {
    /// The changes since the last call.
    pub fn take_changes(&mut self) -> Vec<Change> {
        for level in std::mem::take(&mut self.changed_levels) {
            let progress = self.totals.levels[level.index()];
            self.changes.push(Change::Progress(progress));
        }
        std::mem::take(&mut self.changes)
    }

    /// Has the totals of every level saved again.
    pub fn resave_progress(&mut self) {
        self.changed_levels.extend(Level::MAX.and_below());
    }

    /// The changes that lead to this ledger from nothing.
    pub fn history(&self) -> impl Iterator<Item = Change> {
        let (contents, roster) = (&self.contents, self.roster());
        let identities = (0..)
            .map(IdentityId)
            .zip(roster.identities().iter().cloned());
        let workers = roster
            .workers()
            .map(|(id, row)| Change::Worker(id, row.clone()));
        let struck = contents.struck.iter().flat_map(|((span, vote), reasons)| {
            reasons.iter().flat_map(|reason| {
                let strike = Change::Strike(*span, vote.worker, reason.clone());
                [Change::Result(*span, vote.clone()), strike]
            })
        });
        let standing = self.chunks().flat_map(|(span, chunk)| {
            let votes = chunk.votes().iter().cloned();
            votes.map(move |vote| Change::Result(span, vote))
        });
        let doubts = contents.doubts.iter();
        let withdrawn = contents.withdrawn.iter();
        std::iter::once(Change::Terms(self.terms()))
            .chain(identities.map(|(id, row)| Change::Identity(id, row)))
            .chain(workers)
            .chain(struck)
            .chain(standing)
            .chain(doubts.map(|(range, doubt)| Change::Doubt(range, doubt)))
            .chain(self.set_aside_in(EVERYTHING).map(Change::SetAside))
            .chain(withdrawn.map(|&version| Change::Withdrawn(version, true)))
            .chain(self.levels().iter().copied().map(Change::Progress))
    }
}
