//! The scheduler's account of itself.

use std::ops::Range;
use std::time::Duration;

use minham_shared::{Level, Overview, Span, WorkerStatus};

use super::Scheduler;
use super::checks::Want;
use crate::ledger::{Chunk, SECOND_MACHINE};

impl Scheduler {
    pub fn overview(&self, now: Duration) -> Overview {
        let roster = self.ledger.roster();
        let levels = &self.ledger.levels()[..=self.policy.last_level.index()];
        let mut overview = self.ledger.overview(levels);
        overview.waiting_for = self.waiting_for(now);

        let mut sessions: Vec<_> = self.workers().collect();
        sessions.sort_by_key(|(_, session)| &roster.worker(session.worker).name);
        let (mut rate, mut power) = (0.0, 0.0);
        for (id, session) in sessions {
            let threads = f64::from(session.threads);
            let worker = WorkerStatus {
                name: roster.worker(session.worker).name.clone(),
                threads: session.threads,
                solver_version: session.solver_version,
                rate: session.pace().unwrap_or(0.0) * threads,
                leases: self.claims.count(id) as u32,
                results: session.results,
                seconds_silent: session.silence(now).as_secs_f64(),
            };
            rate += worker.rate;
            power += session.power().unwrap_or(0.0) * threads;
            let machine = roster.machine_of(session.worker);
            let machine = machine.map(|machine| roster.machine_name(machine).to_owned());
            overview.machines.push(machine);
            overview.status.workers.push(worker);
        }

        let left = self.cost_left(now);
        let whole = self.first_cost(0..self.policy.last_level.end());
        let is_stuck = !overview.waiting_for.is_empty() && self.free.is_empty();
        overview.share_done = (1.0 - left / whole).max(0.0);
        overview.status.finished = self.is_finished(now);
        overview.status.rate = Some(rate);
        overview.status.seconds_left = (power > 0.0 && !is_stuck).then(|| left / power);
        overview
    }

    /// The machines without which the run cannot finish.
    pub fn waiting_for(&self, now: Duration) -> Vec<String> {
        let is_in_hand = |span, chunk: &Chunk| self.is_in_hand(now, span, chunk);
        let mut needs = self.ledger.describe_disputes(is_in_hand);
        let mut queues = self.checks.queues().map(|(place, _)| place);
        if queues.any(|it| it.want == Want::Machine && !self.has_other_machine(now, it)) {
            needs.push(SECOND_MACHINE.to_owned());
        }
        needs
    }

    /// Whether a dispute is being computed, or can be settled without a further machine.
    fn is_in_hand(&self, now: Duration, span: Span, chunk: &Chunk) -> bool {
        let has_referee = !self.ledger.roster().is_barred(self.referee());
        let mut there = self.present(now).chain([self.referee()]);
        !self.checks.contains(span)
            || has_referee && !self.ledger.needs_another_machine(span, chunk)
            || there.any(|worker| self.fitness(worker, span, chunk).is_some())
    }

    /// All that is still to compute, in the unit of [`Kind::cost`](minham_shared::Kind::cost).
    fn cost_left(&self, now: Duration) -> f64 {
        let free = self.free.iter().map(|range| self.first_cost(range.clone()));
        let claimed = self
            .claims
            .iter()
            .map(|claim| match self.ledger.chunk(claim.span) {
                Some(_) => self.policy.kind.cost(claim.span) as f64,
                None => self.first_cost(claim.span.range()),
            });
        let queued = (self.checks.queues())
            .filter(|&(place, _)| self.is_owed(now, place))
            .map(|(_, queue)| queue.cost as f64);
        free.chain(claimed).chain(queued).sum()
    }

    /// The cost of a range that has no results yet, with the checks that it will need.
    fn first_cost(&self, range: Range<u64>) -> f64 {
        let first = Level::of(range.start).map_or(0, Level::index);
        let levels = Level::MAX.and_below().skip(first).map(Level::span);
        let parts = levels.map_while(|level| {
            Span::new(level.start().max(range.start), level.end().min(range.end)).ok()
        });
        let once: u64 = parts.map(|part| self.policy.kind.cost(part)).sum();
        once as f64 * (1.0 + self.policy.checked_share())
    }
}
