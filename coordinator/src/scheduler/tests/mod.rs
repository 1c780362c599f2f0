//! One rule of the scheduler in each test, and the means to write them.

mod hangs;
mod leases;
mod machines;
mod pieces;

use minham_checkpoint::store::{Store, new_run};
use minham_shared::{Caller, Census, Kind, Level, Overview, Solved, Task};
use minham_solver::{Budget, Entry, Solver};

use super::*;

/// The weights of the first levels, from which any task is answered at once.
pub(super) struct Truth {
    pub kind: Kind,
    entries: Vec<Entry>,
}

impl Truth {
    pub fn new(kind: Kind, last_level: u32) -> Self {
        let block = Solver::small().block(0..1 << last_level, &Budget::unlimited());
        let entries = block.unwrap().entries().collect();
        Self { kind, entries }
    }

    pub fn census(&self, span: Span) -> Census {
        let mut census = Census::new(self.kind);
        for entry in &self.entries[span.start() as usize / 2..span.end() as usize / 2] {
            if self.kind.has_all_numbers() || entry.prime {
                census.add(entry.n, entry.weight.unwrap(), entry.prime);
            }
        }
        census
    }

    /// The task as far as `reached`, with the hard numbers set aside.
    pub fn solve(&self, task: Task, reached: u64, is_hard: impl Fn(u64) -> bool) -> Solved {
        let mut solved = Solved::new(task.held(), self.kind);
        let odd = (task.span.start() + 1..reached).step_by(2);
        solved.set_aside = odd.filter(|&n| is_hard(n)).collect();
        let hard = || solved.set_aside.iter();
        let starts = [task.span.start()].into_iter().chain(hard().map(|n| n + 1));
        let ends = hard().map(|n| n - 1).chain([reached]);
        let spans = (starts.zip(ends)).filter_map(|(start, end)| Span::new(start, end).ok());
        solved.pieces = spans.map(|span| (span, self.census(span))).collect();
        solved.busy = Duration::from_millis(100);
        solved
    }

    fn solve_whole(&self, task: Task) -> Solved {
        self.solve(task, task.span.end(), |_| false)
    }
}

/// A worker of one thread on a machine of the same name.
pub(super) fn member(name: &str, session: u64) -> Member {
    let mut member = Member::from(Caller {
        session,
        name: name.parse().unwrap(),
        threads: 1,
        solver_version: 1,
    });
    member.machine = name.parse().ok();
    member.solves_primes = true;
    member
}

/// A process with a name of its own on `machine`.
fn process(machine: &str, session: u64) -> Member {
    let mut member = member(&format!("{machine}-{session}"), session);
    member.machine = machine.parse().ok();
    member
}

impl Scheduler {
    /// Each number that wants a result is free, queued for a check or claimed: exactly one of these.
    pub(super) fn assert_every_number_has_one_place(&self) {
        let mut places: Vec<_> = self.free.iter().cloned().collect();
        places.extend(self.claims.iter().map(|claim| claim.span.range()));
        for (place, queue) in self.checks.queues() {
            for &span in &queue.spans {
                let (tile, chunk) = self.ledger.tiles(span.range()).next().unwrap();
                assert_eq!(self.place(tile, chunk), Some(place));
                places.push(span.range());
            }
        }
        let gaps = self
            .scope
            .iter()
            .flat_map(|it| self.ledger.gaps(it.clone()));
        let tiles = self.ledger.tiles(EVERYTHING);
        let unchecked = (tiles.filter(|(span, chunk)| self.want(*span, chunk).is_some()))
            .flat_map(|(span, chunk)| self.parts_to_check(span, chunk));
        let wanted: RangeSet<_> = gaps.chain(unchecked).collect();
        let width = |range: &std::ops::Range<u64>| range.end - range.start;
        assert_eq!(
            places.iter().map(width).sum::<u64>(),
            wanted.iter().map(width).sum::<u64>()
        );
        assert_eq!(RangeSet::from_iter(places), wanted);
    }
}

struct Run {
    scheduler: Scheduler,
    store: Store,
    truth: Truth,
    now: Duration,
}

impl Run {
    /// A run over all n, whose coordinator is on the machine "head".
    fn new(last_level: u32, double_check: f64, max_chunk: u64) -> Self {
        Self::with(Policy {
            double_check,
            max_chunk,
            machine: "head".parse().ok(),
            ..Policy::new(Level::new(last_level).unwrap())
        })
    }

    fn with(policy: Policy) -> Self {
        Self::on(Store::in_memory(&new_run(policy.kind, 1)), policy)
    }

    fn on(store: Store, policy: Policy) -> Self {
        Self {
            truth: Truth::new(policy.kind, policy.last_level.k().min(13)),
            scheduler: Scheduler::new(policy, store.ledger(), 0),
            store,
            now: Duration::ZERO,
        }
    }

    fn commit(&mut self) {
        self.store.commit(&self.scheduler.take_changes()).unwrap();
        self.scheduler.ledger.assert_equals(&self.store.ledger());
    }

    fn restart(&mut self) {
        self.commit();
        self.resume();
    }

    fn resume(&mut self) {
        let ticket = self.scheduler.next_ticket + 1000;
        self.scheduler = Scheduler::new(self.scheduler.policy.clone(), self.store.ledger(), ticket);
    }

    fn take(&mut self, who: &Member) -> Option<Task> {
        self.scheduler.check_in(self.now, who, &[]).unwrap();
        self.scheduler.grant(self.now, who.into(), 1).pop()
    }

    /// Delivers a task, with `error` added to its digest.
    fn give(&mut self, who: &Member, task: Task, error: u64) -> Result<(), Refusal> {
        let mut solved = self.truth.solve_whole(task);
        solved.pieces[0].1.tally.digest ^= error;
        self.scheduler.deliver(self.now, who, &solved, &[])
    }

    fn referee(&mut self) {
        while let Some(task) = self.scheduler.grant_referee(self.now) {
            self.scheduler
                .deliver_as_referee(&self.truth.solve_whole(task));
        }
    }

    /// Works honestly, and returns the first task that starts at or after `start`.
    fn work_until(&mut self, who: &Member, start: u64) -> Option<Task> {
        loop {
            self.referee();
            let task = self.take(who)?;
            if task.span.start() >= start {
                return Some(task);
            }
            self.give(who, task, 0).unwrap();
        }
    }

    fn finish(&mut self, who: &Member) {
        assert_eq!(self.work_until(who, u64::MAX), None);
        self.now += self.scheduler.policy.lease;
        self.scheduler.assert_every_number_has_one_place();
        assert!(
            self.scheduler.is_finished(self.now),
            "{:#?}",
            self.status().waiting_for
        );
        self.restart();
        let levels = self.store.results().levels;
        assert_eq!(levels.len() as u32, self.scheduler.policy.last_level.k());
        assert!(
            levels
                .iter()
                .all(|done| done.tally == self.truth.census(done.level.span()).tally)
        );
    }

    fn status(&self) -> Overview {
        self.scheduler.overview(self.now)
    }

    fn wait_out_the_lease(&mut self) {
        self.now += 2 * self.scheduler.policy.lease;
        self.scheduler.expire(self.now);
    }
}
