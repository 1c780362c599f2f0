//! Chooses a worker's next task: a check, else the lowest free range, else a straggler's.

use std::time::Duration;

use minham_shared::{Held, Level, Span, Task};
use minham_solver::Block;

use super::{REFEREE, Scheduler, SessionId};
use crate::ledger::{Chunk, Standing};

/// Tens of milliseconds of work: enough to measure a pace, and to outweigh a block's fixed cost.
const FIRST_WIDTH: u64 = 1 << 17;

/// Chunks take longer once the fleet would otherwise deliver more results a second than this.
const RESULTS_PER_SECOND: f64 = 1000.0;

/// Towards the end each thread's share of the rest is cut in this many chunks, down to a limit.
const TAIL_PARTS: u64 = 4;
const TAIL_SHRINK: f64 = 64.0;

/// How far one request looks into a queue, which bounds its cost.
const LOOK_AHEAD: usize = 256;

const MAX_HOLDERS: usize = 3;

/// Each failure multiplies a budget by this.
const BUDGET_GROWTH: u64 = 16;

impl Scheduler {
    /// Leases up to `wanted` tasks to a session that has checked in.
    pub fn grant(&mut self, now: Duration, id: SessionId, wanted: usize) -> Vec<Task> {
        let Some(session) = self.sessions.get(&id) else {
            return Vec::new();
        };
        let (threads, held) = (session.threads as usize, self.claims.count(id));
        // For each thread one task runs, one waits, and two results may be on their way.
        let room = wanted.min((4 * threads).saturating_sub(held));
        let next = |granted| {
            let is_idle = held + granted < threads;
            let span = (self.next_check(now, id).or_else(|| self.next_cut(id)))
                .or_else(|| is_idle.then(|| self.next_straggler(now, id))?)?;
            Some(self.lease(now, id, span))
        };
        (0..room).map_while(next).collect()
    }

    /// A task for the coordinator's own thread, which must be idle.
    pub fn grant_referee(&mut self, now: Duration) -> Option<Task> {
        let span = self.next_check(now, REFEREE)?;
        Some(self.lease(now, REFEREE, span))
    }

    fn lease(&mut self, now: Duration, id: SessionId, span: Span) -> Task {
        let ticket = self.next_ticket;
        self.next_ticket = ticket.wrapping_add(1);
        self.claim(now, id, Held { ticket, span });
        let worker = self.sessions[&id].worker;
        let repeat = self
            .ledger
            .chunk(span)
            .is_some_and(|chunk| chunk.has_vote_of(worker));
        Task {
            ticket,
            span,
            budget: self.budget(span),
            repeat,
        }
    }

    /// A check gets more than the first computation had, since that one may have had warmer caches.
    fn budget(&self, span: Span) -> u64 {
        let attempts = self
            .ledger
            .set_aside_in(span.range())
            .map(|hard| hard.attempts)
            .max();
        let failed = self.failed_checks.get(&span).copied().unwrap_or(0);
        let as_check = self.ledger.chunk(span).map_or(0, |_| 1 + failed);
        let factor = BUDGET_GROWTH.saturating_pow(attempts.unwrap_or(0).saturating_add(as_check));
        self.policy.budget.saturating_mul(factor)
    }

    fn next_check(&self, now: Duration, id: SessionId) -> Option<Span> {
        self.checks
            .iter()
            .take(LOOK_AHEAD)
            .copied()
            .find(|&span| self.may_compute(now, id, span))
    }

    /// A worker that has not seen the chunk comes first. Failing one, the referee takes disputes
    /// and trials, where a worker's word about itself is worth nothing, and the author the rest.
    fn may_compute(&self, now: Duration, id: SessionId, span: Span) -> bool {
        let Some(chunk) = self.ledger.chunk(span) else {
            return true;
        };
        let is_new_to_it = !chunk.has_vote_of(self.sessions[&id].worker);
        if is_new_to_it && id != REFEREE {
            return true;
        }
        if self.has_fresh_eyes(now, chunk) {
            return false;
        }
        let disputed = chunk.standing() == Standing::Disputed;
        let referee = self.sessions[&REFEREE].worker;
        let for_referee = (disputed || chunk.on_trial) && !self.ledger.is_quarantined(referee);
        match id {
            REFEREE => for_referee && is_new_to_it,
            _ => !for_referee && !disputed && now >= self.policy.gathering,
        }
    }

    /// Whether a worker that has no result for the chunk has been heard from lately.
    fn has_fresh_eyes(&self, now: Duration, chunk: &Chunk) -> bool {
        let lately = 3 * self.policy.heartbeat();
        self.workers().any(|(_, session)| {
            session.silence(now) <= lately && !chunk.has_vote_of(session.worker)
        })
    }

    fn next_cut(&self, id: SessionId) -> Option<Span> {
        let free = self.free.first()?;
        let start = free.start;
        let mut end = free
            .end
            .min(Level::of(start).ok()?.end())
            .min(start + self.width(id));
        if let Some(&limit) = self.width_limits.get(&start) {
            end = end.min(start + limit);
        }
        if let Some(hard) = self.ledger.set_aside_in(start..end).next() {
            end = (hard.n - 1).max(start + 2);
        }
        Span::new(start, end).ok()
    }

    fn width(&self, id: SessionId) -> u64 {
        let width = self.sessions[&id].pace().map_or(FIRST_WIDTH, |pace| {
            let seconds = self
                .policy
                .chunk_time
                .as_secs_f64()
                .max(self.threads as f64 / RESULTS_PER_SECOND);
            let usual = 2.0 * pace * seconds;
            let ends = self.free.iter().rev().take(LOOK_AHEAD);
            let left: u64 = ends.map(|range| range.end - range.start).sum();
            let share = left / (TAIL_PARTS * self.threads);
            share
                .clamp((usual / TAIL_SHRINK) as u64, usual as u64)
                .max(FIRST_WIDTH)
        });
        let width = width.min(self.policy.max_chunk).max(2);
        width
            - width
                % if width > Block::MAX_SPAN {
                    Block::MAX_SPAN
                } else {
                    2
                }
    }

    fn next_straggler(&self, now: Duration, id: SessionId) -> Option<Span> {
        let overdue = self.claims.iter().take(LOOK_AHEAD).filter(|claim| {
            claim.overdue_at <= now
                && claim.holders.len() < MAX_HOLDERS
                && claim.holders.iter().all(|&(holder, _)| holder != id)
        });
        overdue
            .map(|claim| claim.span)
            .find(|&span| self.may_compute(now, id, span))
    }
}
