//! The weight of one factored number: peel, lift, and search only when both fail.
//!
//! See "The pipeline" in `docs/algorithm.md`.

mod core;
mod exact;
mod lift;
mod settle;

use arrayvec::ArrayVec;

use self::core::Core;
use exact::Exact;
use settle::Answer;

use crate::arith::Lanes;
use crate::base::Base;
use crate::budget::Undecided;
use crate::coverage::Coverage;
use crate::memory::{Cofactors, Floors, Refused, Seeds};
use crate::parts::{self, Part};
use crate::peel::is_product_of_pairs;
use crate::roots;
use crate::search::{GaveUp, Meter, Searcher};
use crate::tuning::Caches;
use crate::tuning::sieve::COFACTOR_LIMIT;

/// A number on its way to its weight.
struct Job {
    /// The weight that is being tried. max(3, M(n)) is no less.
    weight: u32,
    core: Core,
    /// Every divisor below this has a witness of that weight.
    allowed_below: u64,
    /// The small divisors that peeling has passed, with their orders. The answer bounds them all.
    /// Each is at most a third of the one before.
    passed: ArrayVec<(u64, u64), { COFACTOR_LIMIT.ilog(3) as usize + 1 }>,
}

impl Job {
    #[inline]
    fn new(parts: &[Part], floor: u32, allowed_below: u64) -> Self {
        Self {
            weight: floor,
            core: Core::of(parts, Base::TWO),
            allowed_below,
            passed: ArrayVec::new(),
        }
    }
}

pub(crate) struct Engine {
    pub cofactors: Cofactors,
    pub floors: Floors,
    pub coverage: Coverage,
    pub exact: Exact,
    searcher: Searcher,
    seeds: Seeds,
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
            seeds: Seeds::new(caches),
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
            seeds: Seeds::new(self.caches),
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

    /// M(n) for the product n of `parts`.
    pub fn weight(&mut self, parts: &[Part]) -> Result<u32, Undecided> {
        if self.base() != Base::TWO {
            return self.weight_exactly(parts, Refused::default());
        }
        self.meter().start_number();
        parts::weight_below_three(parts).map_or_else(|| self.at_least(parts, 3), Ok)
    }

    /// The same in base 2, for the number at a place of the block that the floors are about.
    #[inline]
    pub fn weight_in_block(&mut self, parts: &[Part], place: usize) -> Result<u32, Undecided> {
        self.meter().start_number();
        let floor = self.floors.of(place);
        match parts::weight_below_three(parts) {
            Some(weight) => Ok(weight),
            None => self.finish(&mut Job::new(parts, floor, self.floors.complete_below())),
        }
    }

    /// max(`floor`, M(n)) in base 2, for a floor of 3 or more.
    pub fn at_least(&mut self, parts: &[Part], floor: u32) -> Result<u32, Undecided> {
        self.finish(&mut Job::new(parts, floor, 0))
    }

    /// Whether M(n) <= `weight`, for a weight of 2 or more.
    pub fn allows(&mut self, parts: &[Part], weight: u32) -> Result<bool, GaveUp> {
        if self.base() != Base::TWO {
            return self.allows_exactly(parts, weight);
        }
        if weight == 2 {
            return Ok(parts::weight_below_three(parts).is_some());
        }
        Ok(self.climb(&mut Job::new(parts, weight, 0), weight)? == weight)
    }

    #[inline]
    fn finish(&mut self, job: &mut Job) -> Result<u32, Undecided> {
        (self.climb(job, u32::MAX)).or_else(|GaveUp| self.give_up(job.core.parts(), job.weight))
    }

    /// Raises the job's weight until it is at least M(n) or above `ceiling`, and returns it.
    fn climb(&mut self, job: &mut Job, ceiling: u32) -> Result<u32, GaveUp> {
        while !self.peels_to_a_witness(job) {
            match self.settle(&job.core, job.weight)? {
                Answer::Witnessed => break,
                Answer::NoneBelow(floor) => job.weight = floor,
            }
            if job.weight > ceiling {
                return Ok(job.weight);
            }
        }
        for &(divisor, order) in &job.passed {
            self.cofactors.note(divisor, order, job.weight);
        }
        Ok(job.weight)
    }

    /// What is known of max(`lower`, M(n)) once the budget is gone.
    #[cold]
    pub fn give_up(&mut self, parts: &[Part], lower: u32) -> Result<u32, Undecided> {
        match self.upper_bound(parts, lower) {
            upper if upper > lower => Err(Undecided { lower, upper }),
            _ => Ok(lower),
        }
    }

    /// Removes all that theorems allow, or stops at a divisor that is known to have a witness.
    #[inline]
    fn peels_to_a_witness(&self, job: &mut Job) -> bool {
        loop {
            let (whole, parts) = (job.core.whole(), job.core.parts());
            let divisor = (whole.product, whole.order);
            if whole.product < self.cofactors.limit() {
                if self.cofactors.get(whole.product).allows(job.weight) {
                    return true;
                }
                // The pipeline reads weight 2 from the table, so no greater bound may stand for it.
                if parts::have_weight_two(parts.iter().copied()) {
                    self.cofactors.note(whole.product, whole.order, 2);
                } else if job.passed.last() != Some(&divisor) {
                    job.passed.push(divisor);
                }
            }
            if whole.product < job.allowed_below || is_product_of_pairs(parts, job.weight) {
                return true;
            }
            if !job.core.peel_one(job.weight, &self.coverage) {
                return roots::have_cube_root(job.core.parts());
            }
        }
    }
}
