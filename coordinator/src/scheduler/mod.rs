//! Decides who computes what, and whom to believe. It does no I/O, and time is an argument.

mod admission;
mod backlog;
mod checks;
mod claims;
mod dispatch;
mod fitness;
mod intake;
mod policy;
mod queues;
mod session;
#[cfg(test)]
mod simulation;
mod status;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use minham_checkpoint::ledger::{Change, EVERYTHING, Ledger, REFEREE_NAME, WorkerId};
use minham_shared::{Held, Member, Span};
use rangemap::{RangeMap, RangeSet};

use checks::{Checks, Place, Want};
use claims::{Claim, Claims};
use fitness::Fitness;
use session::{REFEREE, Session};

pub(crate) use admission::Refusal;
pub use backlog::Backlog;
pub(crate) use intake::Flaw;
pub use policy::Policy;
pub(crate) use session::SessionId;

/// What one search step takes on a slow thread.
const STEP: Duration = Duration::from_nanos(20);

pub(crate) struct Scheduler {
    policy: Policy,
    /// The numbers that the run works on.
    scope: RangeSet<u64>,
    ledger: Ledger,
    sessions: BTreeMap<SessionId, Session>,
    /// The threads of all sessions but the referee's.
    threads: u64,
    claims: Claims,
    /// What has no result and no claim.
    free: RangeSet<u64>,
    checks: Checks,
    /// The chunks that were among a worker's first.
    trials: BTreeSet<Span>,
    /// Narrower cuts where leases were lost, which corner a number that crashes its workers.
    width_limits: RangeMap<u64, u64>,
    /// Where the lease of a check was lost.
    lost_checks: RangeSet<u64>,
    next_ticket: u64,
    has_had_workers: bool,
    /// Whether the end was announced, after which no optional check starts.
    concluded: bool,
}

impl Scheduler {
    /// `first_ticket` must be random, so that no ticket of an earlier coordinator is taken for one.
    pub fn new(policy: Policy, mut ledger: Ledger, first_ticket: u64) -> Self {
        if ledger.terms().independent && !policy.independent {
            tracing::warn!(
                "the last run had --independent and this one has not, so what one machine computed counts again"
            );
        }
        ledger.begin(policy.last_level, policy.independent);
        let referee = ledger.enrol(REFEREE_NAME, policy.machine.as_ref());
        let referee = Session::new(referee, 1, minham_solver::VERSION, Duration::ZERO);
        let mut scheduler = Self {
            scope: policy.scope(),
            ledger,
            sessions: BTreeMap::from([(REFEREE, referee)]),
            threads: 0,
            claims: Claims::default(),
            free: RangeSet::new(),
            checks: Checks::new(policy.kind),
            trials: BTreeSet::new(),
            width_limits: RangeMap::new(),
            lost_checks: RangeSet::new(),
            next_ticket: first_ticket,
            has_had_workers: false,
            concluded: false,
            policy,
        };
        scheduler.refile(EVERYTHING);
        // A merge may have brought a majority and its opponent together.
        scheduler.settle(EVERYTHING);
        scheduler
    }

    pub fn ledger(&self) -> &Ledger {
        &self.ledger
    }

    pub fn is_finished(&self, now: Duration) -> bool {
        let mut queues = self.checks.queues();
        self.free.is_empty()
            && self.claims.iter().all(|it| self.is_given_up(now, it))
            && !queues.any(|(place, _)| self.is_owed(now, place))
    }

    /// Whether a claim is for a check that the run can do without, and its holders seem to hang.
    fn is_given_up(&self, now: Duration, claim: &Claim) -> bool {
        let tile = self.ledger.tiles(claim.span.range()).next();
        let hard = self.ledger.set_aside_in(claim.span.range()).next();
        let search = hard.map_or(0.0, |_| STEP.as_secs_f64() * self.budget(claim.span) as f64);
        tile.is_some_and(|(span, chunk)| self.want(span, chunk) == Some(Want::Opinion))
            && now
                .saturating_sub(claim.overdue_at + self.policy.lease)
                .as_secs_f64()
                > search
    }

    /// Notes that the end is announced, so that a machine that joins late starts nothing new.
    pub fn conclude(&mut self) {
        self.concluded = true;
    }

    /// Whether the run may not end while this queue has a chunk.
    fn is_owed(&self, now: Duration, place: Place) -> bool {
        if place.want != Want::Opinion {
            return true;
        }
        // Whoever resumes a finished run to have it all checked gets time to start a worker.
        let patience = match self.has_had_workers {
            true => self.policy.gathering,
            false => self.policy.lease,
        };
        let expects_workers = self.policy.double_check >= 1.0 && now < patience;
        !self.concluded && (expects_workers || self.has_other_machine(now, place))
    }

    pub fn has_workers(&self) -> bool {
        self.threads > 0
    }

    /// What must be committed before any call since the last time is answered.
    pub fn take_changes(&mut self) -> Vec<Change> {
        self.ledger.take_changes()
    }

    /// Renews a worker's leases, and returns the tickets of those that it should abandon.
    ///
    /// `held` is all that the worker has: a lease that it lacks was lost on the way, and one that
    /// the coordinator lacks is taken over if the work is still wanted.
    pub fn check_in(
        &mut self,
        now: Duration,
        member: &Member,
        held: &[Held],
    ) -> Result<Vec<u64>, Refusal> {
        self.admit(now, member)?;
        let id = SessionId::from(member);
        let worker = self.sessions[&id].worker;
        let tickets: BTreeSet<_> = held.iter().map(|task| task.ticket).collect();
        for lost in self
            .claims
            .held_by(id)
            .iter()
            .filter(|task| !tickets.contains(&task.ticket))
        {
            self.release(id, *lost);
        }
        let mut abandon = Vec::new();
        for &task in held {
            if self.claims.holds(id, task) {
                continue;
            }
            let span = task.span;
            let is_free = self.free.gaps(&span.range()).next().is_none();
            let tile = self.ledger.tiles(span.range()).next();
            let fitness = tile.and_then(|(tile, chunk)| self.fitness(worker, tile, chunk));
            // An author may be holding the very result that is to be checked.
            let is_check =
                self.checks.covers(span) && fitness.is_some_and(|it| it != Fitness::Author);
            if is_free || is_check {
                self.claim(now, id, task);
            } else {
                abandon.push(task.ticket);
            }
        }
        Ok(abandon)
    }

    /// Forgets a worker that says goodbye, and releases its leases.
    pub fn leave(&mut self, id: SessionId) {
        if let Some(worker) = self.close(id) {
            tracing::info!(
                worker = self.ledger.roster().worker(worker).name,
                "a worker left"
            );
        }
    }

    /// Forgets the workers that have been silent for a whole lease.
    pub fn expire(&mut self, now: Duration) {
        let silent = self
            .workers()
            .filter(|(_, session)| session.silence(now) > self.policy.lease);
        for id in silent.map(|(id, _)| id).collect::<Vec<_>>() {
            self.lose(id);
        }
    }

    fn lose(&mut self, id: SessionId) {
        let lost = self.claims.held_by(id);
        let name = &self.ledger.roster().worker(self.sessions[&id].worker).name;
        tracing::warn!(worker = name, leases = lost.len(), "a worker fell silent");
        self.close(id);
        for task in lost {
            self.note_loss(task.span);
        }
    }

    /// Counts every worker as just heard from, after a time in which the coordinator could not hear.
    pub fn forgive_silence(&mut self, now: Duration) {
        for session in self.sessions.values_mut() {
            session.last_seen = now;
            session.expect_by(now);
        }
        self.claims.postpone_to(now);
    }

    fn workers(&self) -> impl Iterator<Item = (SessionId, &Session)> {
        self.sessions
            .iter()
            .filter(|&(&id, _)| id != REFEREE)
            .map(|(&id, session)| (id, session))
    }

    /// Releases a session's leases and forgets it. The referee's session lasts for the whole run.
    fn close(&mut self, id: SessionId) -> Option<WorkerId> {
        for task in self.claims.held_by(id) {
            self.release(id, task);
        }
        if id == REFEREE {
            return None;
        }
        let session = self.sessions.remove(&id)?;
        self.threads -= u64::from(session.threads);
        Some(session.worker)
    }

    /// Makes sure that whatever lost this lease cannot lose it for ever. A check too is cut smaller,
    /// and the sum of its parts is compared.
    fn note_loss(&mut self, span: Span) {
        if self.is_check(span) {
            self.lost_checks.insert(span.range());
            self.reconsider(self.ledger.whole_tiles(span.range()), None);
        }
        if span.count() > 1 {
            self.width_limits
                .insert(span.range(), 2 * span.count().div_ceil(4));
        } else if self.width_limits.contains_key(&span.start()) {
            self.set_aside(span.start() + 1);
        }
    }

    fn set_aside(&mut self, n: u64) {
        tracing::info!("{n} is set aside, to be a task of its own with a larger budget");
        self.ledger.set_aside(n);
    }
}
