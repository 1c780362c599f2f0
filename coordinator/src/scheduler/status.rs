//! The scheduler's account of itself.

use std::time::Duration;

use minham_shared::{Span, Status, WorkerStatus};

use super::Scheduler;

impl Scheduler {
    pub fn status(&self, now: Duration) -> Status {
        let last = self.policy.last_level;
        let workers = self.workers().map(|(id, session)| WorkerStatus {
            name: self.ledger.worker(session.worker).name.clone(),
            threads: session.threads,
            solver_version: session.solver_version,
            rate: session.pace().unwrap_or(0.0) * f64::from(session.threads),
            leases: self.claims.count(id) as u32,
            results: session.results,
            seconds_silent: session.silence(now).as_secs_f64(),
        });
        let mut workers: Vec<_> = workers.collect();
        workers.sort_by(|a, b| a.name.cmp(&b.name));
        let rate = workers.iter().fold(0.0, |sum, worker| sum + worker.rate);
        Status {
            last_level: last.k(),
            finished: self.is_finished(),
            levels: self.ledger.levels()[..=last.index()].to_vec(),
            rate: Some(rate),
            seconds_left: (rate > 0.0).then(|| self.work_left() / rate),
            workers,
            quarantined: self.ledger.quarantined(),
            set_aside: self.ledger.open_set_aside(last.end()),
            disputes: self.ledger.disputes(),
            write_error: None,
        }
    }

    /// In numbers, with the checks that they will need.
    fn work_left(&self) -> f64 {
        let free: u64 = self
            .free
            .iter()
            .map(|range| (range.end - range.start) / 2)
            .sum();
        let claimed = self.claims.iter().map(|claim| claim.span);
        let queued: u64 = claimed
            .chain(self.checks.iter().copied())
            .map(Span::count)
            .sum();
        free as f64 * (1.0 + self.policy.double_check) + queued as f64
    }
}
