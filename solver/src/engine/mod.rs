//! The weight of one factored number: peel, lift, and search only when both fail.
//!
//! See "The pipeline" in `docs/algorithm.md`.

mod core;
mod exact;
mod lift;
mod queue;
mod settle;

use self::core::Core;
use exact::Exact;
use queue::{Job, Queue};

use crate::arith::Lanes;
use crate::base::Base;
use crate::budget::Undecided;
use crate::coverage::Coverage;
use crate::memory::{Cofactors, Cores, Floors, Refused, Seeds};
use crate::parts::{self, Part};
use crate::peel::is_product_of_pairs;
use crate::roots;
use crate::search::{GaveUp, Meter, Searcher};
use crate::tuning::Caches;

/// What one step of peeling has done.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    /// The core is known to have a witness.
    Settled,
    Peeled,
    Stuck,
}

pub(crate) struct Engine {
    pub cofactors: Cofactors,
    pub floors: Floors,
    pub coverage: Coverage,
    pub exact: Exact,
    searcher: Searcher,
    cores: Cores,
    seeds: Seeds,
    queue: Queue,
    caches: Caches,
}

impl Engine {
    pub fn new(lanes: Lanes, caches: Caches, base: Base) -> Self {
        Self {
            cofactors: Cofactors::new(caches),
            floors: Floors::new(caches),
            coverage: Coverage::new(lanes, caches, base),
            exact: Exact::new(base, caches),
            searcher: Searcher::new(lanes, base),
            cores: Cores::new(caches),
            seeds: Seeds::new(caches),
            queue: Queue::default(),
            caches,
        }
    }

    /// An engine that shares what this one has learnt and will learn.
    pub fn sibling(&self) -> Self {
        Self {
            cofactors: self.cofactors.clone(),
            floors: self.floors.clone(),
            coverage: self.coverage.clone(),
            exact: self.exact.sibling(),
            searcher: self.searcher.sibling(),
            cores: self.cores.clone(),
            seeds: Seeds::new(self.caches),
            queue: Queue::default(),
            caches: self.caches,
        }
    }

    #[inline]
    pub fn lanes(&self) -> Lanes {
        self.searcher.lanes()
    }

    #[inline]
    pub fn base(&self) -> Base {
        self.searcher.base()
    }

    #[inline]
    pub fn meter(&mut self) -> &mut Meter {
        self.searcher.meter()
    }

    /// M(n) for the product n of `parts`, given that max(3, M(n)) >= `floor` >= 3.
    pub fn weight(&mut self, parts: &[Part], floor: u32) -> Result<u32, Undecided> {
        if self.base() != Base::TWO {
            return self.weight_exactly(parts, Refused::default());
        }
        self.meter().start_number();
        match parts::weight_below_three(parts) {
            Some(weight) => Ok(weight),
            None => self.at_least(parts, floor),
        }
    }

    /// Asks for [`Self::weight`] of a number below 2^48, which [`Self::drain`] gives.
    #[inline]
    pub fn enqueue(&mut self, place: usize, parts: &[Part], floor: u32) {
        self.queue.push(place, parts, floor);
    }

    /// Gives `answer` the place and the weight of each number in the queue, in any order.
    pub fn drain(&mut self, mut answer: impl FnMut(usize, Result<u32, Undecided>)) {
        let mut queue = std::mem::take(&mut self.queue);
        queue.find_freedoms(self.lanes());
        for (index, job) in queue.jobs[..queue.length].iter().enumerate() {
            match parts::weight_below_three(job.core.parts()) {
                Some(weight) => answer(job.place, Ok(weight)),
                None => {
                    self.warm(&job.core);
                    queue.peeling.push(index);
                }
            }
        }
        while !queue.peeling.is_empty() {
            queue.peeling.retain(|&index| {
                let job = &mut queue.jobs[index];
                let progress = self.peel_once(job);
                match progress {
                    Progress::Settled => answer(job.place, Ok(self.conclude(job))),
                    Progress::Peeled => self.warm(&job.core),
                    Progress::Stuck => {
                        self.cores.warm(job.core.whole().product);
                        let all_but_last = job.core.prefix(job.core.parts().len() - 1);
                        self.seeds.warm(all_but_last.product, job.weight);
                        queue.open.push(index);
                    }
                }
                progress == Progress::Peeled
            });
        }
        // Like searches run the same code, and take its branches alike.
        let shape = |&index: &usize| {
            (
                queue.jobs[index].weight,
                queue.jobs[index].core.parts().len(),
            )
        };
        queue.open.sort_unstable_by_key(shape);
        for index in queue.open.drain(..) {
            let job = &mut queue.jobs[index];
            self.meter().start_number();
            let outcome = self.climb(job, u32::MAX);
            answer(job.place, self.bounds(job, outcome));
        }
        queue.length = 0;
        self.queue = queue;
    }

    /// Starts to fetch what the next step of peeling will most likely read.
    #[inline]
    fn warm(&self, core: &Core) {
        self.cofactors.warm(core.whole().product);
        if let Some(&last) = core.parts().last() {
            self.coverage.warm(last, core.whole().freedom);
        }
    }

    /// max(`floor`, M(n)), for a floor of 3 or more.
    pub fn at_least(&mut self, parts: &[Part], floor: u32) -> Result<u32, Undecided> {
        let mut job = Job::default();
        let outcome = self.solve_alone(&mut job, parts, floor, u32::MAX);
        self.bounds(&job, outcome)
    }

    /// Whether M(n) <= `weight`, for a weight of 2 or more.
    pub fn allows(&mut self, parts: &[Part], weight: u32) -> Result<bool, GaveUp> {
        if self.base() != Base::TWO {
            return self.allows_exactly(parts, weight);
        }
        if weight == 2 {
            return Ok(parts::weight_below_three(parts).is_some());
        }
        let mut job = Job::default();
        self.solve_alone(&mut job, parts, weight, weight)?;
        Ok(job.weight == weight)
    }

    fn solve_alone(
        &mut self,
        job: &mut Job,
        parts: &[Part],
        floor: u32,
        ceiling: u32,
    ) -> Result<(), GaveUp> {
        job.load(parts, floor);
        job.core.update(0);
        if self.peel(job) == Progress::Stuck {
            return self.climb(job, ceiling);
        }
        self.conclude(job);
        Ok(())
    }

    /// Raises the weight of a job that is stuck, until it is at least M(n) or above `ceiling`.
    fn climb(&mut self, job: &mut Job, ceiling: u32) -> Result<(), GaveUp> {
        loop {
            let n = job.core.whole().product;
            // A job before it in the queue may have had the same core.
            if self.cofactors.get(n).allows(job.weight) || self.cores.allows(n, job.weight) {
                break;
            }
            let lower = self.settle(&job.core, job.weight)?;
            if lower == job.weight {
                self.cores.note(n, lower);
                break;
            }
            job.weight = lower;
            if lower > ceiling {
                return Ok(());
            }
            if self.peel(job) == Progress::Settled {
                break;
            }
        }
        self.conclude(job);
        Ok(())
    }

    /// Remembers the weight, which has a witness, as a bound for the divisors on the way; returns it.
    #[inline]
    fn conclude(&self, job: &Job) -> u32 {
        for &(divisor, order) in &job.passed {
            self.cofactors
                .note(divisor.into(), order.into(), job.weight);
        }
        job.weight
    }

    #[inline]
    fn bounds(&mut self, job: &Job, outcome: Result<(), GaveUp>) -> Result<u32, Undecided> {
        match outcome {
            Ok(()) => Ok(job.weight),
            Err(GaveUp) => self.give_up(job.core.parts(), job.weight),
        }
    }

    /// What is known of max(`lower`, M(n)) once the budget is gone.
    #[cold]
    pub fn give_up(&mut self, parts: &[Part], lower: u32) -> Result<u32, Undecided> {
        match self.upper_bound(parts, lower) {
            upper if upper > lower => Err(Undecided { lower, upper }),
            _ => Ok(lower),
        }
    }

    /// Removes all that theorems allow.
    fn peel(&self, job: &mut Job) -> Progress {
        loop {
            match self.peel_once(job) {
                Progress::Peeled => {}
                progress => return progress,
            }
        }
    }

    #[inline]
    fn peel_once(&self, job: &mut Job) -> Progress {
        let (whole, parts) = (job.core.whole(), job.core.parts());
        if self.cofactors.get(whole.product).allows(job.weight) {
            return Progress::Settled;
        }
        if parts::have_weight_two(parts.iter().copied()) {
            // The pipeline reads weight 2 from here, so it must be noted wherever it holds.
            self.cofactors.note(whole.product, whole.order, 2);
            return Progress::Settled;
        }
        let divisor = (whole.product as u32, whole.order as u32);
        if whole.product < self.cofactors.limit() && job.passed.last() != Some(&divisor) {
            job.passed.push(divisor);
        }
        if job.weight > 3 && is_product_of_pairs(parts, job.weight) {
            Progress::Settled
        } else if job.core.peel_one(job.weight, &self.coverage) {
            Progress::Peeled
        } else if roots::have_cube_root(job.core.parts()) {
            Progress::Settled
        } else {
            Progress::Stuck
        }
    }
}
