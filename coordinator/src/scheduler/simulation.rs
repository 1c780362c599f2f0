//! The real scheduler and store under seeded schedules of crashes, delays, duplicates and lies.

use std::time::Duration;

use fastrand::Rng;
use minham_shared::{Caller, Delivery, Level, Task};

use super::tests::{Truth, caller};
use super::{Policy, Refusal, Scheduler};
use crate::store::Store;

const SCHEDULES: u64 = 1000;
const STORMY_STEPS: usize = 200;
const MAX_STEPS: usize = 50_000;

struct Worker {
    caller: Caller,
    /// The chance that a result is wrong. No two wrong results agree.
    lying: f64,
    tasks: Vec<Task>,
    unacknowledged: Vec<Delivery>,
    paused_until: Duration,
}

struct World<'a> {
    rng: Rng,
    truth: &'a Truth,
    now: Duration,
    policy: Policy,
    store: Store,
    scheduler: Scheduler,
    workers: Vec<Worker>,
    /// Copies of deliveries that the network may yet bring, to this coordinator or a later one.
    echoes: Vec<(Caller, Delivery)>,
    /// The tickets that the next commit acknowledges.
    uncommitted: Vec<u64>,
    restarts: u64,
}

impl<'a> World<'a> {
    fn new(seed: u64, truth: &'a Truth, with_liars: bool) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut policy = Policy::new(Level::new(rng.u32(6..=7)).unwrap());
        policy.double_check = if with_liars {
            1.0
        } else {
            [0.0, 0.02, 0.5, 1.0][rng.usize(..4)]
        };
        policy.max_chunk = rng.u64(8..40);
        policy.budget = 1;
        let honest = (0..rng.u64(1..4)).map(|index| (format!("honest{index}"), 0.0));
        let liars =
            (0..u64::from(with_liars) * rng.u64(1..4)).map(|index| (format!("liar{index}"), 1.0));
        let worker = |(name, most): (String, f64)| Worker {
            caller: Caller {
                threads: rng.u32(1..3),
                ..caller(&name, rng.u64(1..))
            },
            lying: most * rng.f64(),
            tasks: Vec::new(),
            unacknowledged: Vec::new(),
            paused_until: Duration::ZERO,
        };
        let workers = honest.chain(liars).map(worker).collect();
        let store = Store::in_memory(rng.u64(..));
        let scheduler = Scheduler::new(policy.clone(), store.ledger(), rng.u64(..));
        let (echoes, uncommitted) = Default::default();
        Self {
            rng,
            truth,
            now: Duration::ZERO,
            policy,
            store,
            scheduler,
            workers,
            echoes,
            uncommitted,
            restarts: 0,
        }
    }

    fn step(&mut self, stormy: bool) {
        self.now += Duration::from_millis(self.rng.u64(..1500));
        self.scheduler.expire(self.now);
        let index = self.rng.usize(..self.workers.len());
        match self.rng.u32(if stormy { 0..100 } else { 0..84 }) {
            ..72 if self.workers[index].paused_until > self.now => {}
            ..20 => self.call(index, stormy),
            20..46 => self.compute(index, stormy),
            46..72 => self.send(index),
            72..78 => self.commit(),
            78..84 => self.referee(),
            84..91 => self.echo(),
            91..94 => {
                self.workers[index].paused_until =
                    self.now + Duration::from_secs(self.rng.u64(..60))
            }
            94..98 => self.restart_worker(index),
            _ => self.restart_coordinator(),
        }
    }

    fn call(&mut self, index: usize, stormy: bool) {
        let worker = &mut self.workers[index];
        let delivered = worker.unacknowledged.iter().map(|delivery| delivery.task);
        let held: Vec<_> = worker
            .tasks
            .iter()
            .map(Task::held)
            .chain(delivered)
            .collect();
        let Ok(abandon) = self.scheduler.check_in(self.now, &worker.caller, &held) else {
            return;
        };
        let wanted = (2 * worker.caller.threads as usize).saturating_sub(worker.tasks.len());
        let tasks = self
            .scheduler
            .grant(self.now, worker.caller.session, wanted);
        let reply_is_lost = stormy && self.rng.u32(..8) == 0;
        if !reply_is_lost {
            worker.tasks.retain(|task| !abandon.contains(&task.ticket));
            worker.tasks.extend(tasks);
        }
    }

    fn compute(&mut self, index: usize, stormy: bool) {
        let (worker, rng) = (&mut self.workers[index], &mut self.rng);
        if worker.tasks.is_empty() {
            return;
        }
        let task = worker.tasks.swap_remove(rng.usize(..worker.tasks.len()));
        let is_cut_short = stormy && rng.u32(..6) == 0;
        let reached = if is_cut_short {
            rng.u64(task.span.range()) & !1
        } else {
            task.span.end()
        };
        // Whether a hard number passes its budget depends on the worker's caches.
        let needed = 1 << rng.u32(..14);
        let mut delivery = self
            .truth
            .deliver(task, reached, |n| n % 37 == 0 && task.budget < needed);
        for piece in delivery.outcome.pieces.iter_mut() {
            if rng.f64() < worker.lying {
                piece.tally.digest ^= rng.u64(1..);
            }
        }
        worker.unacknowledged.push(delivery);
    }

    fn send(&mut self, index: usize) {
        let worker = &self.workers[index];
        let unsent = |delivery: &&Delivery| !self.uncommitted.contains(&delivery.task.ticket);
        let Some(delivery) = worker.unacknowledged.iter().find(unsent) else {
            return;
        };
        match self
            .scheduler
            .deliver(self.now, &worker.caller, delivery, None)
        {
            Ok(()) | Err(Refusal::Quarantined(_)) => self.uncommitted.push(delivery.task.ticket),
            Err(refusal) => panic!("{refusal}"),
        }
        self.echoes.push((worker.caller.clone(), delivery.clone()));
    }

    fn echo(&mut self) {
        if let Some((caller, delivery)) = self.rng.choice(&self.echoes) {
            let _ = self.scheduler.deliver(self.now, caller, delivery, None);
        }
    }

    fn referee(&mut self) {
        if let Some(task) = self.scheduler.grant_referee(self.now) {
            self.scheduler
                .deliver_as_referee(&self.truth.deliver(task, task.span.end(), |_| false));
        }
    }

    fn commit(&mut self) {
        self.scheduler.assert_every_number_has_one_place();
        self.store.commit(&self.scheduler.take_changes()).unwrap();
        for worker in &mut self.workers {
            worker
                .unacknowledged
                .retain(|delivery| !self.uncommitted.contains(&delivery.task.ticket));
        }
        self.uncommitted.clear();
    }

    fn restart_worker(&mut self, index: usize) {
        let worker = &mut self.workers[index];
        if self.rng.bool() {
            self.scheduler.leave(worker.caller.session);
        }
        worker.caller.session = self.rng.u64(1..);
        worker.tasks.clear();
        worker.unacknowledged.clear();
    }

    fn restart_coordinator(&mut self) {
        self.restarts += 1;
        self.uncommitted.clear();
        self.policy.max_chunk = self.rng.u64(8..40);
        self.scheduler = Scheduler::new(self.policy.clone(), self.store.ledger(), self.rng.u64(..));
        self.finished_levels();
    }

    /// How many levels a report would print now. Each must be right, at any moment.
    fn finished_levels(&self) -> usize {
        let levels = self.store.levels();
        assert_eq!(levels.damaged, []);
        for finished in &levels.finished {
            assert_eq!(finished.tally, self.truth.tally(finished.level.span()));
        }
        levels.finished.len()
    }

    /// Runs to the end, and gives the number of workers that were quarantined.
    fn play(&mut self) -> usize {
        let finished = (0..MAX_STEPS).any(|step| {
            self.step(step < STORMY_STEPS);
            self.scheduler.is_finished()
        });
        assert!(finished, "the run is stuck");
        self.commit();
        assert_eq!(self.finished_levels(), self.policy.last_level.k() as usize);
        let status = self.scheduler.status(self.now);
        assert_eq!((status.disputes, status.set_aside.len()), (0, 0));
        if self.policy.double_check == 1.0 {
            assert!(
                status
                    .levels
                    .iter()
                    .all(|level| level.confirmed == level.total)
            );
        }
        assert!(
            status
                .quarantined
                .iter()
                .all(|worker| worker.name.starts_with("liar"))
        );
        assert_eq!(self.store.ledger().quarantined(), status.quarantined);
        status.quarantined.len()
    }
}

/// Plays every schedule, and gives the totals of quarantines and coordinator restarts.
fn play_all(with_liars: bool) -> (usize, u64) {
    let truth = Truth::new(7);
    (0..SCHEDULES).fold((0, 0), |(quarantines, restarts), seed| {
        println!("schedule {seed}");
        let mut world = World::new(seed, &truth, with_liars);
        (quarantines + world.play(), restarts + world.restarts)
    })
}

#[test]
fn honest_workers_finish_at_any_setting_and_nobody_is_quarantined() {
    let (quarantines, restarts) = play_all(false);
    assert_eq!(quarantines, 0);
    assert!(restarts > SCHEDULES);
}

#[test]
fn with_full_double_checking_no_lie_reaches_a_report() {
    let (quarantines, restarts) = play_all(true);
    assert!(quarantines as u64 > SCHEDULES && restarts > SCHEDULES);
}
