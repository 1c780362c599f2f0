//! Takes results in, compares them, and deals with the worker that is wrong.

use std::time::Duration;

use minham_shared::{Caller, Delivery, Piece, Span};

use super::{REFEREE, Refusal, Scheduler, SessionId};
use crate::ledger::{Record, Standing, Vote, WorkerId};

impl Scheduler {
    /// Counts whatever in a delivery is news. It needs no lease, so it may be late or repeated.
    ///
    /// `flaw` is what the checks on arrival found wrong with it.
    pub fn deliver(
        &mut self,
        now: Duration,
        caller: &Caller,
        delivery: &Delivery,
        flaw: Option<String>,
    ) -> Result<(), Refusal> {
        if delivery.task.span.level() > self.policy.last_level {
            return Err(Refusal::OutsideRun(delivery.task.span));
        }
        self.admit(now, caller)?;
        let worker = self.sessions[&caller.session].worker;
        match flaw {
            Some(flaw) => self.quarantine([(worker, flaw)]),
            None => self.take_in(caller.session, delivery),
        }
        let reason = self.ledger.worker(worker).quarantine.clone();
        reason.map_or(Ok(()), |reason| Err(Refusal::Quarantined(reason)))
    }

    /// Counts what the coordinator's own thread computed.
    pub fn deliver_as_referee(&mut self, delivery: &Delivery) {
        self.take_in(REFEREE, delivery);
    }

    fn take_in(
        &mut self,
        id: SessionId,
        Delivery {
            task,
            outcome,
            busy,
        }: &Delivery,
    ) {
        let leased = self.claims.holds(id, *task);
        let is_check = self.ledger.chunk(task.span).is_some();
        self.release(id, *task);
        if let Some(session) = self.sessions.get_mut(&id).filter(|_| leased) {
            session.measure(
                outcome.pieces.iter().map(|piece| piece.span.count()).sum(),
                *busy,
            );
        }
        for piece in &outcome.pieces {
            self.accept(id, piece, leased);
        }
        if leased && is_check && !outcome.set_aside.is_empty() {
            self.note_failed_check(task.span);
        }
        for &n in outcome.set_aside.iter().filter(|_| leased) {
            if self.ledger.overlapping(n..n + 1).next().is_none() {
                self.set_aside(n);
            }
        }
    }

    fn accept(&mut self, id: SessionId, Piece { span, tally }: &Piece, leased: bool) {
        let sessions = self.sessions.get(&id);
        let Some(session) = sessions.filter(|session| !self.ledger.is_quarantined(session.worker))
        else {
            return;
        };
        let on_trial = session.is_on_trial();
        let record = Record {
            span: *span,
            worker: session.worker,
            solver_version: session.solver_version,
            needs_check: on_trial || self.is_sampled(*span),
            tally: Record::encode(tally),
        };
        if !self.is_news(*span, record.vote(), leased) {
            return;
        }
        self.ledger.record(record, on_trial);
        self.sessions.entry(id).and_modify(|session| {
            session.results += 1;
            session.numbers += span.count();
        });
        self.failed_checks.remove(span);
        self.width_limits.remove(span.range());
        self.revisit(*span);
        self.settle(*span);
    }

    /// Only tallies of the very same span can be compared; one that merely overlaps is dropped.
    fn is_news(&self, span: Span, vote: Vote, leased: bool) -> bool {
        let Some(chunk) = self.ledger.chunk(span) else {
            return self.ledger.overlapping(span.range()).next().is_none();
        };
        match (chunk.standing(), chunk.majority()) {
            (Standing::Disputed, _) => !chunk.has_vote_of(vote.worker),
            (_, Some([agreed, _])) => agreed.fingerprint != vote.fingerprint,
            // Any result ends the leases on its span, so a lease that stands is for a new computation.
            _ => leased || !chunk.votes.contains(&vote),
        }
    }

    fn settle(&mut self, span: Span) {
        let Some(chunk) = self
            .ledger
            .chunk(span)
            .filter(|chunk| chunk.standing() == Standing::Disputed)
        else {
            return;
        };
        let Some([first, second]) = chunk.majority() else {
            tracing::warn!(
                "the results for {span} differ; it is unfinished until a third party decides"
            );
            return;
        };
        let name = |vote: Vote| &self.ledger.worker(vote.worker).name;
        let reason = format!(
            "its result for {span} differs from that of {:?} and {:?}",
            name(first),
            name(second)
        );
        let losers = chunk
            .votes
            .iter()
            .filter(|vote| vote.fingerprint != first.fingerprint);
        self.quarantine(
            losers
                .map(|vote| (vote.worker, reason.clone()))
                .collect::<Vec<_>>(),
        );
    }

    fn quarantine(&mut self, culprits: impl IntoIterator<Item = (WorkerId, String)>) {
        for (worker, reason) in culprits {
            self.ledger.quarantine(worker, reason);
        }
        let barred = self
            .sessions
            .iter()
            .filter(|(_, session)| self.ledger.is_quarantined(session.worker));
        for id in barred.map(|(&id, _)| id).collect::<Vec<_>>() {
            self.close(id);
        }
        let struck = self.ledger.strike_unsupported();
        tracing::warn!(
            results = struck.len(),
            "unconfirmed results go back in the queue"
        );
        for span in struck {
            self.revisit(span);
        }
    }
}
