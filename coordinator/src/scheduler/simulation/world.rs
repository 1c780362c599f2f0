//! One schedule: a fleet, a coordinator and the network between them, step by step.

use std::time::Duration;

use fastrand::Rng;
use minham_checkpoint::ledger::{EVERYTHING, Vote};
use minham_checkpoint::store::{Store, Withdrawal, new_run};
use minham_shared::{Member, Overview, Solved, Task};

use super::fleet::{Fault, Host, Process};
use super::setbacks::Snapshot;
use crate::scheduler::tests::Truth;
use crate::scheduler::{Flaw, Policy, Refusal, Scheduler};

const STORMY_STEPS: usize = 200;

pub struct World<'a> {
    rng: Rng,
    truth: &'a Truth,
    now: Duration,
    pub policy: Policy,
    store: Store,
    scheduler: Scheduler,
    /// The coordinator runs on the first.
    pub hosts: Vec<Host>,
    processes: Vec<Process>,
    /// Copies of deliveries that the network may yet bring, to this coordinator or a later one.
    echoes: Vec<(Member, Solved)>,
    /// The tickets that the next commit acknowledges.
    uncommitted: Vec<u64>,
    /// The workers that the operator has withdrawn, guilty or not.
    pub withdrawn: Vec<String>,
    /// The ledger at the last commit, and whether the coordinator's solver has contradicted it since.
    saved: Snapshot,
    is_contradicted: bool,
    pub checkers_killed: u64,
    pub restarts: u64,
    pub results_withdrawn: usize,
}

impl<'a> World<'a> {
    pub fn new(mut rng: Rng, truth: &'a Truth, mut policy: Policy, hosts: Vec<Host>) -> Self {
        policy.machine = hosts[0].identity(&mut rng);
        policy.max_chunk = rng.u64(8..40);
        policy.budget = 1;
        let mut processes = Vec::new();
        for (index, host) in hosts.iter().enumerate() {
            processes.extend((0..host.processes).map(|_| Process::start(index, host, &mut rng)));
        }
        let store = Store::in_memory(&new_run(policy.kind, rng.u64(..)));
        let scheduler = Scheduler::new(policy.clone(), store.ledger(), rng.u64(..));
        let mut world = Self {
            rng,
            truth,
            now: Duration::ZERO,
            policy,
            saved: Snapshot::of(&store.ledger()),
            is_contradicted: false,
            checkers_killed: 0,
            store,
            scheduler,
            hosts,
            processes,
            echoes: Vec::new(),
            uncommitted: Vec::new(),
            withdrawn: Vec::new(),
            restarts: 0,
            results_withdrawn: 0,
        };
        world.commit();
        world
    }

    /// Runs until the end or for `steps`, and gives the last overview.
    pub fn play(&mut self, steps: usize) -> Overview {
        for step in 0..steps {
            self.step(step < STORMY_STEPS);
            if self.scheduler.is_finished(self.now) {
                break;
            }
        }
        self.commit();
        let (live, saved) = (self.scheduler.overview(self.now), self.store.overview());
        assert_eq!(
            (&live.levels, &live.independent, live.disputes),
            (&saved.levels, &saved.independent, saved.disputes)
        );
        assert_eq!(live.quarantined, saved.quarantined);
        assert_eq!(live.quarantined_machines, saved.quarantined_machines);
        let finished = live.levels.iter().filter(|it| it.done == it.total);
        assert_eq!(self.reported_levels(), finished.count());
        live
    }

    fn step(&mut self, stormy: bool) {
        self.now += Duration::from_millis(self.rng.u64(..1500));
        self.scheduler.expire(self.now);
        let index = self.rng.usize(..self.processes.len());
        match self.rng.u32(if stormy { 0..105 } else { 0..84 }) {
            ..72 if self.processes[index].paused_until > self.now => {}
            ..20 => self.call(index, stormy),
            20..46 => self.compute(index, stormy),
            46..72 => self.send(index),
            72..78 => self.commit(),
            78..84 => self.referee(),
            84..91 => self.echo(),
            91..94 => {
                let pause = Duration::from_secs(self.rng.u64(..60));
                let until = &mut self.processes[index].paused_until;
                *until = (*until).max(self.now + pause);
            }
            94..98 => self.restart_process(index),
            98..100 => self.restart_coordinator(),
            100..103 => self.kill_checker(index),
            _ => self.withdraw(index),
        }
    }

    fn call(&mut self, index: usize, stormy: bool) {
        let process = &mut self.processes[index];
        let delivered = process.unacknowledged.iter().map(|solved| solved.task);
        let running = process.tasks.iter().chain(&process.hung).map(Task::held);
        let held: Vec<_> = running.chain(delivered).collect();
        let Ok(abandon) = self.scheduler.check_in(self.now, &process.member, &held) else {
            // It exits, and whatever supervises it starts another.
            return self.restart_process(index);
        };
        let caller = &process.member.caller;
        let in_pool = process.tasks.len() + process.hung.len();
        let wanted = (2 * caller.threads as usize).saturating_sub(in_pool);
        let tasks = self
            .scheduler
            .grant(self.now, (&process.member).into(), wanted);
        let reply_is_lost = stormy && self.rng.u32(..8) == 0;
        if !reply_is_lost {
            // Only a thread that is free can drop a task.
            let is_stuck = process.hung.len() == caller.threads as usize;
            (process.tasks).retain(|task| is_stuck || !abandon.contains(&task.ticket));
            process.tasks.extend(tasks);
        }
    }

    fn compute(&mut self, index: usize, stormy: bool) {
        let (process, rng) = (&mut self.processes[index], &mut self.rng);
        if process.tasks.is_empty() || process.hung.len() == process.member.caller.threads as usize
        {
            return;
        }
        let task = process.tasks.swap_remove(rng.usize(..process.tasks.len()));
        if self.hosts[process.host].hangs_on(task.span) {
            return process.hung.push(task);
        }
        let is_cut_short = stormy && rng.u32(..6) == 0;
        let reached = if is_cut_short {
            rng.u64(task.span.range()) & !1
        } else {
            task.span.end()
        };
        // Whether a hard number passes its budget depends on the worker's caches.
        let needed = 1 << rng.u32(..14);
        let is_hard = |n| n % 37 == 0 && task.budget < needed;
        let mut solved = self.truth.solve(task, reached, is_hard);
        self.hosts[process.host].spoil(&mut solved, rng);
        process.unacknowledged.push(solved);
    }

    fn send(&mut self, index: usize) {
        let process = &self.processes[index];
        let mut waiting = process.unacknowledged.iter();
        let Some(solved) = waiting.find(|it| !self.uncommitted.contains(&it.task.ticket)) else {
            return;
        };
        let (member, solved) = (process.member.clone(), solved.clone());
        match self.deliver(&member, &solved) {
            Ok(()) | Err(Refusal::Quarantined(_)) => self.uncommitted.push(solved.task.ticket),
            Err(refusal) => panic!("{refusal}"),
        }
        self.echoes.push((member, solved));
    }

    fn echo(&mut self) {
        if let Some((member, solved)) = self.rng.choice(&self.echoes).cloned() {
            let _ = self.deliver(&member, &solved);
        }
    }

    /// The checks on arrival notice some errors, and a faulty coordinator's see some that are its own.
    fn deliver(&mut self, member: &Member, solved: &Solved) -> Result<(), Refusal> {
        let mut flaws = Vec::new();
        for (span, census) in &solved.pieces {
            let error = (census.tally.digest).wrapping_sub(self.truth.census(*span).tally.digest);
            let differs = error != self.hosts[0].error(*span, &mut self.rng);
            match self.rng.u32(..40) {
                0 if error != 0 => flaws.push(Flaw::Impossible(*span, "counts".to_owned())),
                1..10 if differs => flaws.push(Flaw::Contradicted(*span, "weights".to_owned())),
                _ => {}
            }
        }
        self.is_contradicted |= !flaws.is_empty();
        self.scheduler.deliver(self.now, member, solved, &flaws)
    }

    fn referee(&mut self) {
        if let Some(task) = self.scheduler.grant_referee(self.now) {
            let mut solved = self.truth.solve(task, task.span.end(), |_| false);
            self.hosts[0].spoil(&mut solved, &mut self.rng);
            self.scheduler.deliver_as_referee(&solved);
        }
    }

    fn commit(&mut self) {
        self.scheduler.assert_every_number_has_one_place();
        let changes = self.scheduler.take_changes();
        if !changes.is_empty() {
            self.store.commit(&changes).unwrap();
            self.scheduler.ledger.assert_equals(&self.store.ledger());
            self.assert_all_that_is_done_is_right();
            let now = Snapshot::of(&self.scheduler.ledger);
            assert!(
                self.is_contradicted || now.may_follow(&self.saved),
                "{:?} became {now:?}",
                self.saved
            );
            self.saved = now;
        }
        self.is_contradicted = false;
        for process in &mut self.processes {
            let unacknowledged = &mut process.unacknowledged;
            unacknowledged.retain(|solved| !self.uncommitted.contains(&solved.task.ticket));
        }
        self.uncommitted.clear();
    }

    fn assert_all_that_is_done_is_right(&self) {
        let ledger = &self.scheduler.ledger;
        for (span, chunk) in ledger.tiles(EVERYTHING) {
            if ledger.standing(span, chunk).is_done() {
                let right = Vote::encode(&self.truth.census(span));
                assert_eq!(chunk.votes()[0].tally, right, "{span}: {chunk:?}");
            }
        }
    }

    /// A process dies, time after time, as soon as it has a check.
    fn kill_checker(&mut self, index: usize) {
        for _ in 0..4 {
            self.call(index, false);
            let process = &self.processes[index];
            if !process
                .tasks
                .iter()
                .any(|it| self.scheduler.is_check(it.span))
            {
                return;
            }
            self.checkers_killed += 1;
            self.scheduler.lose((&process.member).into());
            self.processes[index] =
                Process::start(process.host, &self.hosts[process.host], &mut self.rng);
        }
    }

    fn restart_process(&mut self, index: usize) {
        let old = &self.processes[index];
        if self.rng.bool() {
            self.scheduler.leave((&old.member).into());
        }
        let mut new = Process::start(old.host, &self.hosts[old.host], &mut self.rng);
        let has_lasting_name = self.rng.bool();
        if has_lasting_name {
            new.member.caller.name = old.member.caller.name.clone();
        }
        self.processes[index] = new;
    }

    /// What was not committed is lost.
    fn restart_coordinator(&mut self) {
        self.restarts += 1;
        self.uncommitted.clear();
        self.policy.max_chunk = self.rng.u64(8..40);
        self.policy.machine = self.hosts[0].identity(&mut self.rng);
        self.scheduler = Scheduler::new(self.policy.clone(), self.store.ledger(), self.rng.u64(..));
        self.commit();
        self.reported_levels();
    }

    /// The operator stops the coordinator, takes results back, rightly or not, and resumes.
    fn withdraw(&mut self, index: usize) {
        let Process { member, host, .. } = &self.processes[index];
        let withdrawal = match (self.rng.u32(..3), &member.machine) {
            (0, _) => Withdrawal::SolverVersion(member.caller.solver_version),
            (1, Some(machine)) if self.hosts[*host].fault != Fault::None => {
                Withdrawal::Machine(machine.clone())
            }
            _ => {
                self.withdrawn.push(member.caller.name.to_string());
                Withdrawal::Worker(member.caller.name.to_string())
            }
        };
        // It is refused if that worker or machine has not been saved yet.
        self.results_withdrawn += self.store.withdraw(&withdrawal).unwrap_or(0);
        self.saved = Snapshot::of(&self.store.ledger());
        self.restart_coordinator();
        // Results that were on their way arrive now.
        (0..self.rng.u32(..8)).for_each(|_| self.echo());
    }

    /// How many levels a report would print now. Each must be right, at any moment.
    fn reported_levels(&self) -> usize {
        let results = self.store.results();
        assert_eq!(results.damaged, []);
        for result in &results.levels {
            let right = self.truth.census(result.level.span());
            assert_eq!(result.tally, right.tally);
            assert_eq!(result.heavy_primes, right.heavy_primes);
        }
        results.levels.len()
    }
}
