//! What a chunk lacks, and who may supply it.

use std::time::Duration;

use minham_checkpoint::ledger::{Chunk, Standing, WorkerId};
use minham_shared::Span;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::checks::{Place, Want};
use super::{REFEREE, Scheduler, SessionId};

/// How well placed a session is to check a chunk, the best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fitness {
    OtherMachine,
    OtherWorker,
    /// The coordinator's one thread, which must not become the fleet's bottleneck.
    Referee,
    /// It catches a passing fault, but not a lasting one.
    Author,
}

impl Scheduler {
    /// Whether a span that is queued or claimed has a result already.
    pub(super) fn is_check(&self, span: Span) -> bool {
        self.ledger.tiles(span.range()).next().is_some()
    }

    pub(super) fn want(&self, span: Span, chunk: &Chunk) -> Option<Want> {
        if !self.scope.contains(&span.start()) {
            return None;
        }
        // A run that resumes with a larger share checks the older chunks of that share too.
        match self.ledger.standing(span, chunk) {
            Standing::Disputed => Some(Want::Verdict),
            Standing::Lone => Some(Want::Machine),
            Standing::Awaiting => Some(Want::Result),
            Standing::Single => self.is_sampled(span).then_some(Want::Result),
            Standing::Confirmed => {
                (self.is_sampled(span) || self.trials.contains(&span)).then_some(Want::Opinion)
            }
            Standing::Independent => None,
        }
    }

    pub(super) fn place(&self, span: Span, chunk: &Chunk) -> Option<Place> {
        let want = self.want(span, chunk)?;
        let author = chunk.machines(self.ledger.roster()).next();
        Some(Place {
            want,
            author: author.filter(|_| want != Want::Verdict),
        })
    }

    pub(super) fn is_sampled(&self, span: Span) -> bool {
        let draw = xxh3_64_with_seed(&span.start().to_le_bytes(), self.ledger.terms().seed) >> 11;
        (draw as f64) < self.policy.checked_share() * (1u64 << 53) as f64
    }

    /// `None` if a result of this worker would add nothing.
    pub(super) fn fitness(&self, worker: WorkerId, span: Span, chunk: &Chunk) -> Option<Fitness> {
        let roster = self.ledger.roster();
        let want = self.want(span, chunk)?;
        let is_other_machine = chunk.lacks_machine_of(roster, worker);
        let is_other_worker = !chunk.has_vote_of(worker);
        if roster.is_referee(worker) {
            let helps = match want {
                Want::Verdict => is_other_machine || self.would_settle(worker, span, chunk),
                Want::Machine => is_other_machine,
                Want::Result => is_other_worker && self.trials.contains(&span),
                Want::Opinion => false,
            };
            return (helps && !roster.is_barred(worker)).then_some(Fitness::Referee);
        }
        match want {
            Want::Opinion if self.concluded => None,
            _ if is_other_machine => Some(Fitness::OtherMachine),
            Want::Verdict if self.would_settle(worker, span, chunk) => Some(Fitness::OtherWorker),
            Want::Result if is_other_worker => Some(Fitness::OtherWorker),
            Want::Result => Some(Fitness::Author),
            Want::Verdict | Want::Machine | Want::Opinion => None,
        }
    }

    /// Whether a dispute within one machine lacks only the word of a worker, or of the referee.
    pub(super) fn would_settle(&self, worker: WorkerId, span: Span, chunk: &Chunk) -> bool {
        let roster = self.ledger.roster();
        let mut votes = chunk.votes().iter();
        !self.ledger.needs_another_machine(span, chunk)
            && votes.all(|vote| roster.is_referee(vote.worker) != roster.is_referee(worker))
    }

    /// A check goes only to the best placed of those that are there, among the workers that `counts`.
    pub(super) fn may_compute(
        &self,
        now: Duration,
        id: SessionId,
        task: Span,
        counts: impl Fn(WorkerId) -> bool,
    ) -> bool {
        let Some((span, chunk)) = self.ledger.tiles(task.range()).next() else {
            return id != REFEREE;
        };
        match self.fitness(self.sessions[&id].worker, span, chunk) {
            None => false,
            Some(Fitness::OtherMachine) => true,
            Some(Fitness::Author) if now < self.policy.gathering => false,
            Some(own) => {
                let there = self.present(now).chain([self.referee()]);
                let mut rivals = there.filter(|&rival| counts(rival));
                !rivals.any(|rival| self.fitness(rival, span, chunk).is_some_and(|it| it < own))
            }
        }
    }

    /// Whether a worker that is there has a known machine other than the author's.
    pub(super) fn has_other_machine(&self, now: Duration, Place { author, .. }: Place) -> bool {
        let roster = self.ledger.roster();
        let mut machines = self.present(now).filter_map(|id| roster.machine_of(id));
        machines.any(|machine| Some(machine) != author)
    }

    /// The workers that have been heard from lately, and do not seem to hang.
    pub(super) fn present(&self, now: Duration) -> impl Iterator<Item = WorkerId> {
        self.workers()
            .filter(move |(_, session)| {
                session.silence(now) <= self.policy.grace()
                    && session.lateness(now) <= self.policy.lease
            })
            .map(|(_, session)| session.worker)
    }

    pub(super) fn referee(&self) -> WorkerId {
        self.sessions[&REFEREE].worker
    }
}
