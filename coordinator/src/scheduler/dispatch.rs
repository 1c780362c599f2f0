//! Chooses a worker's next task: a check, else the lowest free range, else a straggler's.

use std::time::Duration;

use minham_shared::{Held, Level, Span, Task};

use super::checks::{Place, Want};
use super::claims::Claim;
use super::{REFEREE, Scheduler, SessionId};

/// The narrowest chunk is a block over this: enough to measure a pace, and to outweigh fixed costs.
const NARROWEST_PART: u64 = 8;

/// Chunks take longer once the fleet would otherwise deliver more results a second than this.
const RESULTS_PER_SECOND: f64 = 1000.0;

/// Towards the end each thread's share of the rest is cut in this many chunks, down to a limit.
const TAIL_PARTS: u64 = 4;
const TAIL_SHRINK: f64 = 64.0;

/// How far one request looks into a queue, which bounds its cost.
const LOOK_AHEAD: usize = 256;

/// Past this many holders of one span, only a machine that has none of them may join.
const MAX_HOLDERS: usize = 3;

/// Each failure multiplies a budget by this.
const BUDGET_GROWTH: u64 = 16;

impl Scheduler {
    /// Leases up to `wanted` tasks to a session that has checked in.
    pub fn grant(&mut self, now: Duration, id: SessionId, wanted: usize) -> Vec<Task> {
        let Some(session) = self.sessions.get_mut(&id) else {
            return Vec::new();
        };
        let (threads, held) = (session.threads as usize, self.claims.count(id));
        // For each thread one task runs, one waits, and two results may be on their way.
        let room = wanted.min((4 * threads).saturating_sub(held));
        if room > 0 {
            session.expect_by(now);
        }
        let mut tasks = Vec::new();
        while tasks.len() < room {
            let has_idle_thread = held + tasks.len() < threads;
            let mut span = self.next_check(now, id).or_else(|| self.next_cut(id));
            if span.is_none() && has_idle_thread {
                span = self.next_straggler(now, id);
            }
            let Some(span) = span else { break };
            tasks.push(self.lease(now, id, span));
        }
        tasks
    }

    /// A task for the coordinator's own thread, which must be idle.
    pub fn grant_referee(&mut self, now: Duration) -> Option<Task> {
        let span = (self.next_check(now, REFEREE)).or_else(|| self.next_straggler(now, REFEREE))?;
        Some(self.lease(now, REFEREE, span))
    }

    fn lease(&mut self, now: Duration, id: SessionId, span: Span) -> Task {
        let ticket = self.next_ticket;
        self.next_ticket = ticket.wrapping_add(1);
        self.claim(now, id, Held { ticket, span });
        let worker = self.sessions[&id].worker;
        let repeat = (self.ledger.tiles(span.range())).any(|(_, chunk)| chunk.has_vote_of(worker));
        Task {
            ticket,
            span,
            budget: self.budget(span),
            repeat,
        }
    }

    /// A check gets more than the first computation had, since that one may have had warmer caches.
    pub(super) fn budget(&self, span: Span) -> u64 {
        let attempts = self
            .ledger
            .set_aside_in(span.range())
            .map(|hard| hard.attempts)
            .max();
        let as_check = u32::from(self.is_check(span));
        let factor = BUDGET_GROWTH.saturating_pow(attempts.unwrap_or(0).saturating_add(as_check));
        self.policy.budget.saturating_mul(factor)
    }

    /// Disputes come first, then the chunks of other machines, then those of the session's own.
    fn next_check(&self, now: Duration, id: SessionId) -> Option<Span> {
        let own = self.ledger.roster().machine_of(self.sessions[&id].worker);
        let first_among = |belongs: &dyn Fn(Place) -> bool| {
            let queues = self.checks.queues().filter(|&(place, _)| belongs(place));
            let spans = queues.flat_map(|(place, queue)| {
                // Where only the machine matters, a queue's first chunk speaks for all.
                let depth = match place.want {
                    Want::Machine | Want::Opinion => 1,
                    Want::Verdict | Want::Result => LOOK_AHEAD,
                };
                queue.spans.iter().copied().take(depth)
            });
            let mut spans = spans.take(LOOK_AHEAD);
            spans.find(|&span| self.may_compute(now, id, span, |_| true))
        };
        let span = first_among(&|place| place.want == Want::Verdict)
            .or_else(|| first_among(&|place| place.want != Want::Verdict && place.author != own))
            .or_else(|| first_among(&|place| place.want == Want::Result && place.author == own))?;
        self.within_limit(span.start(), span.end())
    }

    /// The span with these bounds, or its start if leases were lost there.
    fn within_limit(&self, start: u64, end: u64) -> Option<Span> {
        let limit = self.width_limits.get(&start);
        Span::new(start, limit.map_or(end, |limit| end.min(start + limit))).ok()
    }

    fn next_cut(&self, id: SessionId) -> Option<Span> {
        let free = self.free.first()?;
        let start = free.start;
        let mut end = free
            .end
            .min(Level::of(start).ok()?.end())
            .min(start + self.width(id));
        if let Some(hard) = self.ledger.set_aside_in(start..end).next() {
            end = (hard.n - 1).max(start + 2);
        }
        self.within_limit(start, end)
    }

    /// The width of a session's next chunk: whole blocks, or else an even number.
    fn width(&self, id: SessionId) -> u64 {
        let block = self.policy.kind.block_width();
        let by_pace = self.sessions[&id]
            .pace()
            .map_or(0, |pace| self.width_at(pace));
        let width = by_pace
            .max(block / NARROWEST_PART)
            .min(self.policy.max_chunk);
        let unit = if width > block { block } else { 2 };
        (width - width % unit).max(2)
    }

    /// The width that a thread of this pace solves in a chunk's time, or less near the end.
    fn width_at(&self, pace: f64) -> u64 {
        let for_the_fleet = self.threads as f64 / RESULTS_PER_SECOND;
        let seconds = self.policy.chunk_time.as_secs_f64().max(for_the_fleet);
        let usual = 2.0 * pace * seconds;
        let ends = self.free.iter().rev().take(LOOK_AHEAD);
        let left: u64 = ends.map(|range| range.end - range.start).sum();
        let share = left / (TAIL_PARTS * self.threads);
        share.clamp((usual / TAIL_SHRINK) as u64, usual as u64)
    }

    fn next_straggler(&self, now: Duration, id: SessionId) -> Option<Span> {
        let mut claims = self.claims.iter().take(LOOK_AHEAD);
        let claim =
            claims.find(|claim| claim.overdue_at <= now && self.may_join(now, id, claim))?;
        Some(claim.span)
    }

    /// However many of its workers hang, one machine keeps a span from nobody.
    fn may_join(&self, now: Duration, id: SessionId, claim: &Claim) -> bool {
        let machine_of = |worker| self.ledger.roster().machine_of(worker);
        let holders = || claim.holders.iter().map(|&(holder, _)| holder);
        let is_on_a_holder = |worker| {
            holders().any(|holder| machine_of(self.sessions[&holder].worker) == machine_of(worker))
        };
        let has_room = holders().len() < MAX_HOLDERS || !is_on_a_holder(self.sessions[&id].worker);
        let is_stuck = self.is_stuck(now, claim);
        has_room
            && holders().all(|holder| holder != id)
            && self.may_compute(now, id, claim.span, |rival| {
                !is_stuck || !is_on_a_holder(rival)
            })
    }

    /// Whether a claim is later than a slow worker explains.
    pub(super) fn is_stuck(&self, now: Duration, claim: &Claim) -> bool {
        claim.first_due_at + self.policy.grace() < now
    }
}
