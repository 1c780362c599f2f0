//! Decides who computes what, and whom to believe. It does no I/O, and time is an argument.

mod claims;
mod dispatch;
mod intake;
mod session;
#[cfg(test)]
mod simulation;
mod status;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use minham_shared::{Caller, Held, Level, Span};
use rangemap::{RangeMap, RangeSet};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::ledger::{Change, Chunk, Ledger, Standing, WorkerId};
use claims::Claims;
use session::{Session, SessionId};

/// The coordinator's own thread, which computes only what no worker may.
const REFEREE: SessionId = 0;
const REFEREE_NAME: &str = "(coordinator)";

/// Bounds the memory that callers can take.
const MAX_SESSIONS: usize = 100_000;

/// A span whose check fails this often is given up and cut afresh.
const CHECK_ATTEMPTS: u32 = 3;

/// How a run is cut and checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Policy {
    /// The run covers levels 1 to this one.
    pub last_level: Level,
    /// The share of chunks to compute twice, from 0 to 1.
    pub double_check: f64,
    /// How long a worker may be silent before its chunks go to others.
    pub lease: Duration,
    /// How long a chunk should take one thread.
    pub chunk_time: Duration,
    /// The widest range of a chunk.
    pub max_chunk: u64,
    /// The search steps that a number may take before it is set aside.
    pub budget: u64,
    /// Workers with an older solver are refused.
    pub min_solver_version: u32,
    /// How long after its start the coordinator expects more workers, and lets none check itself.
    pub gathering: Duration,
}

impl Policy {
    /// The defaults for a run to the end of `last_level`.
    pub const fn new(last_level: Level) -> Self {
        Self {
            last_level,
            double_check: 0.02,
            lease: Duration::from_secs(30),
            chunk_time: Duration::from_secs(4),
            max_chunk: 1 << 32,
            budget: 1 << 30,
            min_solver_version: 0,
            gathering: Duration::ZERO,
        }
    }

    /// How often a worker should call.
    pub(crate) fn heartbeat(&self) -> Duration {
        (self.lease / 4).min(Duration::from_secs(2))
    }
}

/// Why a call is turned down.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("this worker is quarantined: {0}")]
    Quarantined(String),
    #[error("this worker has solver version {0}, and the run needs {1} or later")]
    OldSolver(u32, u32),
    #[error("this worker's name is reserved, or its session belongs to another name")]
    Identity,
    #[error("the coordinator has {MAX_SESSIONS} workers, which is its limit")]
    Full,
    #[error("{0} is outside the run")]
    OutsideRun(Span),
}

pub(crate) struct Scheduler {
    policy: Policy,
    ledger: Ledger,
    sessions: BTreeMap<SessionId, Session>,
    /// The threads of all sessions but the referee's.
    threads: u64,
    claims: Claims,
    /// What has no result and no claim.
    free: RangeSet<u64>,
    /// The chunks that want another result and have no claim.
    checks: BTreeSet<Span>,
    failed_checks: BTreeMap<Span, u32>,
    /// Narrower cuts where leases were lost, which corner a number that crashes its workers.
    width_limits: RangeMap<u64, u64>,
    next_ticket: u64,
}

impl Scheduler {
    /// `first_ticket` must be random, so that no ticket of an earlier coordinator is taken for one.
    pub fn new(policy: Policy, mut ledger: Ledger, first_ticket: u64) -> Self {
        let referee = ledger.enrol(REFEREE_NAME);
        let referee = Session::new(referee, 1, minham_solver::VERSION, Duration::ZERO);
        let mut scheduler = Self {
            policy,
            ledger,
            sessions: BTreeMap::from([(REFEREE, referee)]),
            threads: 0,
            claims: Claims::default(),
            free: RangeSet::new(),
            checks: BTreeSet::new(),
            failed_checks: BTreeMap::new(),
            width_limits: RangeMap::new(),
            next_ticket: first_ticket,
        };
        for level in scheduler.policy.last_level.and_below() {
            scheduler.refile(level.span());
        }
        scheduler
    }

    pub fn is_finished(&self) -> bool {
        self.free.is_empty() && self.checks.is_empty() && self.claims.is_empty()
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
        caller: &Caller,
        held: &[Held],
    ) -> Result<Vec<u64>, Refusal> {
        self.admit(now, caller)?;
        let (id, worker) = (caller.session, self.sessions[&caller.session].worker);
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
            let is_check = self.checks.contains(&span)
                && self
                    .ledger
                    .chunk(span)
                    .is_some_and(|chunk| !chunk.has_vote_of(worker));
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
            tracing::info!(worker = self.ledger.worker(worker).name, "a worker left");
        }
    }

    /// Forgets the workers that have been silent for a whole lease.
    pub fn expire(&mut self, now: Duration) {
        let silent = self
            .workers()
            .filter(|(_, session)| session.silence(now) > self.policy.lease);
        for (id, worker) in silent
            .map(|(id, session)| (id, session.worker))
            .collect::<Vec<_>>()
        {
            let lost = self.claims.held_by(id);
            let name = &self.ledger.worker(worker).name;
            tracing::warn!(worker = name, leases = lost.len(), "a worker fell silent");
            self.close(id);
            for task in lost {
                self.note_loss(task.span);
            }
        }
    }

    /// Counts every worker as just heard from, after a time in which the coordinator could not hear.
    pub fn forgive_silence(&mut self, now: Duration) {
        self.sessions
            .values_mut()
            .for_each(|session| session.last_seen = now);
    }

    fn workers(&self) -> impl Iterator<Item = (SessionId, &Session)> {
        self.sessions
            .range(REFEREE + 1..)
            .map(|(&id, session)| (id, session))
    }

    fn admit(&mut self, now: Duration, caller: &Caller) -> Result<(), Refusal> {
        let name = caller.name.to_string();
        let known = self.ledger.find_worker(&name);
        if let Some(reason) = known.and_then(|id| self.ledger.worker(id).quarantine.clone()) {
            return Err(Refusal::Quarantined(reason));
        }
        if caller.solver_version < self.policy.min_solver_version {
            return Err(Refusal::OldSolver(
                caller.solver_version,
                self.policy.min_solver_version,
            ));
        }
        let is_full = self.sessions.len() > MAX_SESSIONS;
        match self.sessions.get_mut(&caller.session) {
            _ if name == REFEREE_NAME => return Err(Refusal::Identity),
            Some(session) if Some(session.worker) == known => session.last_seen = now,
            Some(_) => return Err(Refusal::Identity),
            None if is_full => return Err(Refusal::Full),
            None => {
                tracing::info!(worker = name, threads = caller.threads, "a worker joined");
                let worker = self.ledger.enrol(&name);
                let session = Session::new(worker, caller.threads, caller.solver_version, now);
                self.sessions.insert(caller.session, session);
                self.threads += u64::from(caller.threads);
            }
        }
        Ok(())
    }

    fn close(&mut self, id: SessionId) -> Option<WorkerId> {
        for task in self.claims.held_by(id) {
            self.release(id, task);
        }
        let session = (id != REFEREE).then(|| self.sessions.remove(&id))??;
        self.threads -= u64::from(session.threads);
        Some(session.worker)
    }

    fn claim(&mut self, now: Duration, id: SessionId, task: Held) {
        self.free.remove(task.span.range());
        self.checks.remove(&task.span);
        self.claims
            .add(id, task, now + self.sessions[&id].patience(task.span));
    }

    fn release(&mut self, id: SessionId, task: Held) {
        if self.claims.remove(id, task) {
            self.refile(task.span);
        }
    }

    /// Ends the claims on a span whose results have changed, and queues what it needs now.
    fn revisit(&mut self, span: Span) {
        for cancelled in self.claims.cancel(span) {
            self.refile(cancelled);
        }
        self.refile(span);
    }

    /// Brings the queues up to date for a span that has no claim.
    fn refile(&mut self, span: Span) {
        if span.level() > self.policy.last_level {
            return;
        }
        self.free.remove(span.range());
        self.free.extend(self.ledger.gaps(span.range()));
        self.checks.remove(&span);
        for (span, chunk) in self.ledger.overlapping(span.range()) {
            if self.wants_result(span, chunk) {
                self.checks.insert(span);
            }
        }
    }

    fn wants_result(&self, span: Span, chunk: &Chunk) -> bool {
        let standing = chunk.standing();
        // A run that resumes with a larger share checks the older chunks of that share too.
        !standing.is_done() || standing == Standing::Single && self.is_sampled(span)
    }

    fn is_sampled(&self, span: Span) -> bool {
        let draw = xxh3_64_with_seed(&span.start().to_le_bytes(), self.ledger.seed) >> 11;
        (draw as f64) < self.policy.double_check * (1u64 << 53) as f64
    }

    /// Makes sure that whatever lost this lease cannot lose it for ever.
    fn note_loss(&mut self, span: Span) {
        if self.ledger.chunk(span).is_some() {
            self.note_failed_check(span);
        } else if span.count() > 1 {
            self.width_limits
                .insert(span.range(), 2 * span.count().div_ceil(4));
        } else if self.width_limits.contains_key(&span.start()) {
            self.set_aside(span.start() + 1);
        }
    }

    fn note_failed_check(&mut self, span: Span) {
        let Some(chunk) = self
            .ledger
            .chunk(span)
            .filter(|chunk| self.wants_result(span, chunk))
        else {
            return;
        };
        let failures = self.failed_checks.entry(span).or_default();
        *failures += 1;
        if *failures >= CHECK_ATTEMPTS && span.count() > 1 {
            tracing::warn!(
                "no worker finishes the check of {span}; it starts again in smaller chunks"
            );
            for vote in chunk.votes.clone() {
                self.ledger
                    .strike(span, vote.worker, "no check of it was finished");
            }
            self.ledger.doubt(span);
            self.failed_checks.remove(&span);
            self.revisit(span);
            self.note_loss(span);
        }
    }

    fn set_aside(&mut self, n: u64) {
        tracing::info!("{n} is set aside, to be a task of its own with a larger budget");
        self.ledger.set_aside(n);
    }
}
