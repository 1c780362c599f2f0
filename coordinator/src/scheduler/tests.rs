//! One rule of the scheduler in each test.

use minham_shared::{Delivery, Outcome, Piece, SetAside, Tally, Task};
use minham_solver::{Budget, Entry, Solver};

use super::*;
use crate::store::Store;

/// The weights of the first levels, from which any task is answered at once.
pub(super) struct Truth(Vec<Entry>);

impl Truth {
    pub fn new(last_level: u32) -> Self {
        Self(
            Solver::new()
                .block(0..1 << last_level, &Budget::unlimited())
                .unwrap()
                .entries()
                .collect(),
        )
    }

    pub fn tally(&self, span: Span) -> Tally {
        let mut tally = Tally::default();
        for entry in &self.0[span.start() as usize / 2..span.end() as usize / 2] {
            tally.add(entry.n, entry.weight.unwrap(), entry.prime);
        }
        tally
    }

    /// The task as far as `reached`, with the hard numbers set aside.
    pub fn deliver(&self, task: Task, reached: u64, is_hard: impl Fn(u64) -> bool) -> Delivery {
        let set_aside: Vec<_> = (task.span.start() + 1..reached)
            .step_by(2)
            .filter(|&n| is_hard(n))
            .collect();
        let starts = [task.span.start()]
            .into_iter()
            .chain(set_aside.iter().map(|n| n + 1));
        let ends = set_aside.iter().map(|n| n - 1).chain([reached]);
        let spans = starts
            .zip(ends)
            .filter_map(|(start, end)| Span::new(start, end).ok());
        let pieces = spans
            .map(|span| Piece {
                span,
                tally: self.tally(span),
            })
            .collect();
        Delivery {
            task: task.held(),
            outcome: Outcome { pieces, set_aside },
            busy: Duration::from_millis(100),
        }
    }
}

pub(super) fn caller(name: &str, session: SessionId) -> Caller {
    Caller {
        session,
        name: name.parse().unwrap(),
        threads: 1,
        solver_version: 1,
    }
}

impl Scheduler {
    /// Each number is free, queued for a check, claimed, or wants nothing: exactly one of these.
    pub(super) fn assert_every_number_has_one_place(&self) {
        let end = self.policy.last_level.end();
        let settled = self
            .ledger
            .overlapping(0..end)
            .filter(|(span, chunk)| !self.wants_result(*span, chunk));
        let queued = self
            .checks
            .iter()
            .copied()
            .chain(self.claims.iter().map(|claim| claim.span));
        let spans = settled.map(|(span, _)| span).chain(queued);
        let mut places: Vec<_> = spans
            .map(Span::range)
            .chain(self.free.iter().cloned())
            .collect();
        places.sort_unstable_by_key(|range| range.start);
        let reached = places
            .iter()
            .try_fold(0, |next, range| (range.start == next).then_some(range.end));
        assert_eq!(reached, Some(end), "{places:?}");
    }
}

struct Run {
    scheduler: Scheduler,
    store: Store,
    truth: Truth,
    now: Duration,
}

impl Run {
    fn new(last_level: u32, double_check: f64, max_chunk: u64) -> Self {
        let policy = Policy {
            double_check,
            max_chunk,
            ..Policy::new(Level::new(last_level).unwrap())
        };
        let store = Store::in_memory(1);
        let scheduler = Scheduler::new(policy, store.ledger(), 0);
        Self {
            scheduler,
            store,
            truth: Truth::new(last_level.min(13)),
            now: Duration::ZERO,
        }
    }

    fn restart(&mut self) {
        self.store.commit(&self.scheduler.take_changes()).unwrap();
        let ticket = self.scheduler.next_ticket + 1000;
        self.scheduler = Scheduler::new(self.scheduler.policy.clone(), self.store.ledger(), ticket);
    }

    fn take(&mut self, who: &Caller) -> Option<Task> {
        self.scheduler.check_in(self.now, who, &[]).unwrap();
        self.scheduler.grant(self.now, who.session, 1).pop()
    }

    /// Delivers a task, with `error` added to its digest.
    fn give(&mut self, who: &Caller, task: Task, error: u64) -> Result<(), Refusal> {
        let mut delivery = self.truth.deliver(task, task.span.end(), |_| false);
        delivery.outcome.pieces[0].tally.digest ^= error;
        self.scheduler.deliver(self.now, who, &delivery, None)
    }

    fn referee(&mut self) {
        while let Some(task) = self.scheduler.grant_referee(self.now) {
            self.scheduler
                .deliver_as_referee(&self.truth.deliver(task, task.span.end(), |_| false));
        }
    }

    /// Works honestly, and returns the first task that starts at or after `start`.
    fn work_until(&mut self, who: &Caller, start: u64) -> Option<Task> {
        loop {
            self.referee();
            let task = self.take(who)?;
            if task.span.start() >= start {
                return Some(task);
            }
            self.give(who, task, 0).unwrap();
        }
    }

    fn finish(&mut self, who: &Caller) {
        assert_eq!(self.work_until(who, u64::MAX), None);
        assert!(self.scheduler.is_finished());
        self.restart();
        let levels = self.store.levels().finished;
        assert_eq!(levels.len() as u32, self.scheduler.policy.last_level.k());
        assert!(
            levels
                .iter()
                .all(|done| done.tally == self.truth.tally(done.level.span()))
        );
    }

    fn status(&self) -> minham_shared::Status {
        self.scheduler.status(self.now)
    }

    fn wait_out_the_lease(&mut self) {
        self.now += 2 * self.scheduler.policy.lease;
        self.scheduler.expire(self.now);
    }
}

#[test]
fn a_repeated_delivery_confirms_nothing() {
    let (mut run, a) = (Run::new(3, 1.0, 64), caller("a", 1));
    let task = run.take(&a).unwrap();
    for _ in 0..2 {
        run.give(&a, task, 0).unwrap();
        run.give(&a, task, 0).unwrap();
        assert_eq!(run.status().done(), 0);
        run.restart();
        assert_eq!(
            run.scheduler.check_in(run.now, &a, &[task.held()]),
            Ok(vec![task.ticket])
        );
    }
}

#[test]
fn a_new_worker_that_is_wrong_is_caught_even_alone_and_at_no_double_checking() {
    let (mut run, a) = (Run::new(3, 0.0, 64), caller("a", 1));
    let task = run.take(&a).unwrap();
    run.give(&a, task, 1).unwrap();
    run.referee();
    assert_eq!((run.status().disputes, run.status().done()), (1, 0));
    run.finish(&caller("b", 2));
    assert!(matches!(
        run.scheduler.check_in(run.now, &a, &[]),
        Err(Refusal::Quarantined(_))
    ));
}

#[test]
fn a_dispute_outlives_a_restart_and_no_party_to_it_decides() {
    let (mut run, a, b) = (Run::new(3, 0.0, 64), caller("a", 1), caller("b", 2));
    let task = run.take(&a).unwrap();
    run.give(&a, task, 1).unwrap();
    let check = run.take(&b).unwrap();
    assert_eq!(check.span, task.span);
    run.give(&b, check, 0).unwrap();
    run.restart();
    assert_eq!(run.status().disputes, 1);
    assert_ne!(run.take(&a).unwrap().span, task.span);
    assert_ne!(run.take(&b).unwrap().span, task.span);
    run.referee();
    assert_eq!(run.status().quarantined[0].name, "a");
    run.finish(&b);
}

#[test]
fn quarantine_reopens_finished_levels_even_if_their_author_checked_them() {
    for double_check in [0.0, 1.0] {
        let (mut run, a) = (Run::new(11, double_check, 8), caller("a", 1));
        let task = run.work_until(&a, 1 << 10).unwrap();
        assert_eq!(run.status().levels[9].done, 256);
        let delivery = run.truth.deliver(task, task.span.end(), |_| false);
        assert!(
            run.scheduler
                .deliver(run.now, &a, &delivery, Some("a flaw".to_owned()))
                .is_err()
        );
        assert_eq!(
            (run.status().levels[3].done, run.status().levels[9].done),
            (4, 0)
        );
        run.finish(&caller("b", 2));
    }
}

#[test]
fn the_share_that_is_checked_is_the_one_asked_for_and_can_be_raised() {
    let (mut run, a) = (Run::new(13, 0.25, 8), caller("a", 1));
    run.finish(&a);
    assert!((400..624).contains(&run.status().levels[12].confirmed));
    run.scheduler.policy.double_check = 1.0;
    run.restart();
    run.finish(&a);
    assert_eq!(run.status().levels[12].confirmed, 2048);
}

#[test]
fn a_number_set_aside_is_a_task_with_a_larger_budget_and_holds_its_level() {
    let (mut run, a) = (Run::new(7, 0.0, 64), caller("a", 1));
    let task = run.work_until(&a, 64).unwrap();
    let delivery = run.truth.deliver(task, task.span.end(), |n| n == 89);
    run.scheduler.deliver(run.now, &a, &delivery, None).unwrap();
    run.referee();
    run.restart();
    assert_eq!(run.status().set_aside, [SetAside { n: 89, attempts: 1 }]);
    assert_eq!(run.store.levels().finished.len(), 6);
    let single = run.take(&a).unwrap();
    assert_eq!(
        (Ok(single.span), single.budget),
        (Span::single(89), 16 * task.budget)
    );
    run.finish(&a);
}

#[test]
fn a_number_that_crashes_every_worker_is_cornered() {
    let (mut run, a) = (Run::new(10, 0.0, 1 << 20), caller("a", 1));
    for _ in 0..100 {
        run.referee();
        match run.take(&a).unwrap() {
            task if task.span.contains(777) => run.wait_out_the_lease(),
            task => run.give(&a, task, 0).unwrap(),
        }
        if !run.status().set_aside.is_empty() {
            break;
        }
    }
    assert_eq!(run.status().set_aside[0].n, 777);
    run.finish(&a);
}

#[test]
fn a_straggler_is_doubled_and_the_slower_copy_is_cancelled() {
    let (mut run, slow, fast) = (Run::new(1, 0.0, 64), caller("slow", 1), caller("fast", 2));
    let task = run.take(&slow).unwrap();
    assert_eq!(run.take(&fast), None);
    run.now += Duration::from_secs(2);
    let copy = run.take(&fast).unwrap();
    run.give(&fast, copy, 0).unwrap();
    run.now += Duration::from_secs(10);
    run.referee();
    assert_eq!(
        run.scheduler.check_in(run.now, &slow, &[task.held()]),
        Ok(vec![task.ticket])
    );
}

#[test]
fn a_restarted_coordinator_takes_over_the_leases_that_workers_hold() {
    let (mut run, a) = (Run::new(4, 0.0, 64), caller("a", 1));
    let task = run.take(&a).unwrap();
    run.restart();
    assert_eq!(
        run.scheduler.check_in(run.now, &a, &[task.held()]),
        Ok(vec![])
    );
    assert_ne!(run.take(&caller("b", 2)).unwrap().span, task.span);
}

#[test]
fn chunks_follow_the_pace_and_shrink_near_the_end() {
    let (mut run, a) = (Run::new(30, 0.0, 1 << 32), caller("a", 1));
    run.take(&a);
    run.scheduler
        .sessions
        .get_mut(&1)
        .unwrap()
        .measure(1 << 20, Duration::from_secs(1));
    let widths: Vec<_> = std::iter::from_fn(|| {
        let task = run.scheduler.grant(run.now, 1, 1).pop()?;
        run.scheduler.claims.cancel(task.span);
        Some(task.span.count())
    })
    .collect();
    assert_eq!(widths.iter().max(), Some(&(4 << 20)));
    assert!(widths.iter().rev().take(3).all(|&count| count <= 1 << 17));
}

#[test]
fn an_old_solver_and_the_referees_name_are_refused() {
    let mut run = Run::new(3, 0.0, 64);
    assert_eq!(
        run.scheduler
            .check_in(run.now, &caller(REFEREE_NAME, 1), &[]),
        Err(Refusal::Identity)
    );
    run.scheduler.policy.min_solver_version = 2;
    assert_eq!(
        run.scheduler.check_in(run.now, &caller("a", 1), &[]),
        Err(Refusal::OldSolver(1, 2))
    );
}
