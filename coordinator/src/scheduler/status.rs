//! The scheduler's account of itself.

use std::ops::Range;
use std::time::Duration;

use minham_checkpoint::ledger::{Chunk, SECOND_MACHINE};
use minham_shared::{Level, Overview, Slice, Span, WorkerStatus};

use super::Scheduler;
use super::checks::Want;
use super::claims::Claim;

/// How many overdue spans an overview names.
const OVERDUE_NAMED: usize = 4;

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
        let whole: f64 = self
            .scope
            .iter()
            .map(|it| self.first_cost(it.clone()))
            .sum();
        let is_stuck = !overview.waiting_for.is_empty() && self.free.is_empty();
        overview.share_done = (1.0 - left / whole.max(1.0)).max(0.0);
        overview.level_in_hand = self.level_in_hand().map(Level::k);
        overview.status.finished = self.is_finished(now);
        overview.status.rate = Some(rate);
        overview.status.seconds_left = (power > 0.0 && !is_stuck).then(|| left / power);
        overview
    }

    fn level_in_hand(&self) -> Option<Level> {
        if (self.policy.first_level, self.policy.slice) == (Level::MIN, Slice::WHOLE) {
            return None;
        }
        let queued = self.checks.queues().filter_map(|it| it.1.spans.first());
        let claimed = self.claims.iter().take(1).map(|claim| &claim.span);
        let free = self.free.first().and_then(|it| Level::of(it.start).ok());
        let lowest = queued.chain(claimed).map(|it| it.level()).chain(free).min();
        lowest.or(Some(self.policy.last_level))
    }

    /// The machines and the overdue results without which the run cannot finish.
    pub fn waiting_for(&self, now: Duration) -> Vec<String> {
        let is_in_hand = |span, chunk: &Chunk| self.is_in_hand(now, span, chunk);
        let mut needs = self.ledger.describe_disputes(is_in_hand);
        let mut queues = self.checks.queues().map(|(place, _)| place);
        if queues.any(|it| it.want == Want::Machine && !self.has_other_machine(now, it)) {
            needs.push(SECOND_MACHINE.to_owned());
        }
        let stuck = self.claims.iter().filter(|it| self.is_stuck(now, it));
        let stuck = stuck.filter(|it| !self.is_given_up(now, it));
        needs.extend(
            stuck
                .take(OVERDUE_NAMED)
                .map(|it| self.describe_overdue(it)),
        );
        needs
    }

    fn describe_overdue(&self, claim: &Claim) -> String {
        let worker = |id| self.ledger.roster().worker(self.sessions[id].worker);
        let names = claim
            .holders
            .iter()
            .map(|(id, _)| format!("{:?}", worker(id).name));
        let names = Vec::from_iter(names).join(" and ");
        format!(
            "the result for {}, which is overdue from {names}",
            claim.span
        )
    }

    /// Whether a dispute is being computed, or can be settled without a further machine.
    fn is_in_hand(&self, now: Duration, span: Span, chunk: &Chunk) -> bool {
        let has_referee = !self.ledger.roster().is_barred(self.referee());
        let mut there = self.present(now).chain([self.referee()]);
        !self.claims.overlapping(span.range()).is_empty()
            || self.want(span, chunk).is_none()
            || has_referee && !self.ledger.needs_another_machine(span, chunk)
            || there.any(|worker| self.fitness(worker, span, chunk).is_some())
    }

    /// All that is still to compute, in the unit of [`Kind::cost`](minham_shared::Kind::cost).
    fn cost_left(&self, now: Duration) -> f64 {
        let free = self.free.iter().map(|range| self.first_cost(range.clone()));
        let claimed = self
            .claims
            .iter()
            .map(|claim| match self.is_check(claim.span) {
                true => self.policy.kind.cost(claim.span) as f64,
                false => self.first_cost(claim.span.range()),
            });
        let queued = (self.checks.queues())
            .filter(|&(place, _)| self.is_owed(now, place))
            .map(|(_, queue)| queue.cost as f64);
        free.chain(claimed).chain(queued).sum()
    }

    /// The cost of a range that has no results yet, with the checks that it will need.
    fn first_cost(&self, range: Range<u64>) -> f64 {
        let once: u64 = by_level(range).map(|it| self.policy.kind.cost(it)).sum();
        once as f64 * (1.0 + self.policy.checked_share())
    }
}

/// The spans that tile a range with even bounds.
pub(super) fn by_level(range: Range<u64>) -> impl Iterator<Item = Span> {
    let first = Level::of(range.start).map_or(0, Level::index);
    let levels = Level::MAX.and_below().skip(first).map(Level::span);
    levels.map_while(move |level| {
        Span::new(level.start().max(range.start), level.end().min(range.end)).ok()
    })
}
