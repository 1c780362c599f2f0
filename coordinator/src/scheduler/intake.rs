//! Takes results in, compares them, and deals with the machine that is wrong.

use std::ops::Range;
use std::time::Duration;

use minham_checkpoint::ledger::{EVERYTHING, Standing, Vote, WorkerId};
use minham_shared::{Census, Member, Solved, Span};

use super::{REFEREE, Refusal, Scheduler, SessionId};

/// What the checks on arrival have against one piece of a result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    /// Counting refutes it, so whoever sent it is wrong.
    Impossible(Span, String),
    /// The coordinator's solver contradicts it, and either of the two may be wrong.
    Contradicted(Span, String),
}

impl Scheduler {
    /// Counts whatever in a delivery is news. It needs no lease, so it may be late or repeated.
    pub fn deliver(
        &mut self,
        now: Duration,
        member: &Member,
        solved: &Solved,
        flaws: &[Flaw],
    ) -> Result<(), Refusal> {
        self.admit(now, member)?;
        if solved.task.span.level() > self.policy.last_level {
            return Err(Refusal::OutsideRun(solved.task.span));
        }
        if solved.kind != self.policy.kind {
            return Err(Refusal::OtherKind(self.policy.kind));
        }
        let id = SessionId::from(member);
        let worker = self.sessions[&id].worker;
        let impossible = flaws.iter().find_map(|flaw| match flaw {
            Flaw::Impossible(span, why) => {
                Some(format!("its result for {span} is impossible: {why}"))
            }
            Flaw::Contradicted(..) => None,
        });
        if let Some(reason) = impossible {
            self.convict(&[worker], &reason);
            self.settle(EVERYTHING);
        } else {
            self.take_in(id, solved);
            for flaw in flaws {
                if let Flaw::Contradicted(span, why) = flaw {
                    self.contradict(worker, *span, why);
                }
            }
        }
        self.check_quarantine(member)
    }

    /// Counts what the coordinator's own thread computed.
    pub fn deliver_as_referee(&mut self, solved: &Solved) {
        self.take_in(REFEREE, solved);
    }

    fn take_in(&mut self, id: SessionId, solved: &Solved) {
        let task = solved.task;
        let leased = self.claims.holds(id, task);
        let is_check = self.is_check(task.span);
        self.release(id, task);
        if let Some(session) = self.sessions.get_mut(&id).filter(|_| leased) {
            let spans = || solved.pieces.iter().map(|&(span, _)| span);
            let cost = spans().map(|span| solved.kind.cost(span)).sum();
            session.measure(spans().map(Span::count).sum(), cost, solved.busy);
        }
        for (span, census) in &solved.pieces {
            self.accept(id, *span, census, leased);
        }
        if !leased {
            return;
        }
        for &n in &solved.set_aside {
            if is_check || self.ledger.tiles(n..n + 1).next().is_none() {
                self.set_aside(n);
            }
        }
    }

    fn accept(&mut self, id: SessionId, span: Span, census: &Census, leased: bool) {
        let Some(session) = self.sessions.get_mut(&id) else {
            return;
        };
        let (worker, on_trial) = (session.worker, session.is_on_trial());
        let (solver_version, is_check) = (session.solver_version, self.is_check(span));
        let is_piece = is_check && self.ledger.chunk(span).is_none();
        let vote = Vote {
            worker,
            solver_version,
            // The piece of a check must not take the place of what it checks.
            needs_check: on_trial || is_piece || self.is_sampled(span),
            tally: Vote::encode(census),
        };
        if leased {
            self.width_limits.remove(span.range());
        }
        if self.ledger.roster().is_barred(worker) || !self.is_news(span, &vote, leased) {
            return;
        }
        if on_trial && !is_check {
            self.trials.insert(span);
        }
        self.ledger.record(span, vote);
        self.sessions.entry(id).and_modify(|session| {
            session.results += 1;
            session.numbers += span.count();
        });
        self.revisit(span);
        self.settle(span.range());
        if self.ledger.chunk(span).is_some_and(|it| it.is_contested()) {
            tracing::warn!(
                "the results for {span} differ; it is unfinished until one more machine decides"
            );
        }
    }

    /// A result that merely overlaps others is kept only if it was asked for.
    fn is_news(&self, span: Span, vote: &Vote, leased: bool) -> bool {
        let Some(chunk) = self.ledger.chunk(span) else {
            return leased || !self.is_check(span);
        };
        let is_other_worker = !chunk.has_vote_of(vote.worker);
        if !chunk.is_unanimous() {
            return is_other_worker;
        }
        if chunk.votes()[0].tally != vote.tally {
            return true;
        }
        let is_other_machine = chunk.lacks_machine_of(self.ledger.roster(), vote.worker);
        match self.ledger.standing(span, chunk) {
            // Any result ends the leases on its span, so a lease that stands is for a new computation.
            Standing::Single | Standing::Awaiting => is_other_worker || leased,
            Standing::Disputed => is_other_machine || self.would_settle(vote.worker, span, chunk),
            Standing::Lone | Standing::Confirmed => is_other_machine,
            Standing::Independent => false,
        }
    }

    /// Opens a dispute between a worker's result and the coordinator's solver.
    fn contradict(&mut self, worker: WorkerId, span: Span, why: &str) {
        let stands = self.ledger.chunk(span).is_some_and(|chunk| {
            chunk.has_vote_of(worker) && self.ledger.standing(span, chunk) != Standing::Independent
        });
        let own_machine = self.ledger.roster().machine_of(self.referee());
        if stands && self.ledger.dispute(span, own_machine) {
            tracing::warn!(
                worker = self.ledger.roster().worker(worker).name,
                "its result for {span} is in dispute: the coordinator finds that {why}"
            );
            self.revisit(span);
        }
    }

    /// Ends the disputes within the reach of `range` on which two machines agree.
    pub(super) fn settle(&mut self, mut range: Range<u64>) {
        while let Some(outvoted) = self.ledger.outvoted(range) {
            self.convict(&outvoted.workers, &outvoted.reason);
            // With those results gone, others may now be told from the truth.
            range = EVERYTHING;
        }
    }

    fn convict(&mut self, culprits: &[WorkerId], reason: &str) {
        for &worker in culprits {
            self.ledger.convict(worker, reason);
        }
        let results = self.ledger.strike_unsupported();
        tracing::warn!(
            results,
            "the results that no other machine confirmed go back in the queue"
        );
        self.expel_the_barred();
    }

    /// Ends the sessions of quarantined workers, and queues what any change to the ledger needs.
    pub(super) fn expel_the_barred(&mut self) {
        self.reconsider(EVERYTHING, None);
        let roster = self.ledger.roster();
        let sessions = self.sessions.iter();
        let barred = sessions.filter(|(_, session)| roster.is_barred(session.worker));
        for id in barred.map(|(&id, _)| id).collect::<Vec<_>>() {
            self.close(id);
        }
    }
}
