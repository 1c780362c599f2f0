//! M(n), the fewest 1 bits in any positive multiple of n (OEIS A086342), and the least digit sum of
//! a multiple in [any other base](Solver::in_base).
//!
//! A [`Solver`] gives the [weight](Solver::weight) of any `u64`, a [witness](Solver::witness) for it,
//! and the weights of a [range](Solver::block). Every value is proven: a search that passes its
//! [`Budget`] reports the bounds that it has, never a guess. The crate does no I/O.

pub mod large;
pub mod least;
pub mod plain;

mod arith;
mod base;
mod block;
mod budget;
mod certificate;
mod coverage;
mod direct;
mod engine;
mod explanation;
mod memory;
mod parts;
mod peel;
mod pipeline;
mod primes;
mod roots;
mod search;
mod sieve;
mod tuning;
mod witness;

use std::num::NonZeroU64;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};

use arith::Lanes;
use engine::Engine;
use parts::parts_of;
use sieve::Sieve;
use tuning::Caches;

pub use base::{Base, BaseError};
pub use block::{Block, BlockError, Entry};
pub use budget::{Budget, RANGE_LIMIT, Undecided};
pub use certificate::Certificate;
pub use explanation::Explanation;
pub use parts::{factorize, is_prime, order_of_two};
pub use primes::PrimeBlock;
pub use witness::Witness;

/// Names the code that computes values. It rises with any change that could alter one.
pub const VERSION: u32 = 12;

/// Computes M(n). It gets faster as it fills its bounded caches, so keep it, and give
/// each further thread a [sibling](Self::sibling).
/// No value depends on what is cached.
pub struct Solver {
    engine: Engine,
    sieve: Sieve,
    /// Made on first use.
    primes: Option<Box<primes::Primes>>,
}

// Programs share a solver between threads, and catch panics around it.
const _: () = {
    const fn is_shareable<T: Send + Sync + UnwindSafe + RefUnwindSafe>() {}
    is_shareable::<Solver>();
};

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}

impl Solver {
    /// A solver with empty caches.
    pub fn new() -> Self {
        Self::in_base(Base::TWO)
    }

    /// A solver for which M(n) is the least digit sum, in this base, of a positive multiple of n.
    /// Where a method speaks of 1 bits, read the digit sum.
    ///
    /// ```
    /// # use minham_solver::{Budget, Solver};
    /// let mut solver = Solver::in_base("10".parse()?);
    /// assert_eq!(solver.weight(341.try_into()?, &Budget::unlimited()), Ok(4));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn in_base(base: Base) -> Self {
        Self::with(Lanes::detect(), Caches::Full, base)
    }

    /// The base in which it sums digits.
    pub fn base(&self) -> Base {
        self.engine.base()
    }

    /// A solver whose caches stay under 24 MiB. It gives the same values, and is slower on long ranges.
    pub fn small() -> Self {
        Self::with(Lanes::detect(), Caches::Small, Base::TWO)
    }

    /// A solver for another thread. The two share their caches, so each gains from the other's work.
    pub fn sibling(&self) -> Self {
        Self {
            engine: self.engine.sibling(),
            sieve: self.sieve.sibling(),
            primes: None,
        }
    }

    fn with(lanes: Lanes, caches: Caches, base: Base) -> Self {
        Self {
            engine: Engine::new(lanes, caches, base),
            sieve: Sieve::new(caches, base),
            primes: None,
        }
    }

    /// M(n).
    ///
    /// ```
    /// # use minham_solver::{Budget, Solver};
    /// let n = std::num::NonZeroU64::new(2023).unwrap();
    /// assert_eq!(Solver::new().weight(n, &Budget::unlimited()), Ok(3));
    /// ```
    ///
    /// # Errors
    /// Gives the proven bounds if the budget ends first, or outside base 2 if no method could finish.
    pub fn weight(&mut self, n: NonZeroU64, budget: &Budget) -> Result<u32, Undecided> {
        let parts = parts_of(n, self.base());
        self.engine_within(budget).weight(&parts)
    }

    /// A multiple of n with exactly M(n) 1 bits, checked by modular arithmetic.
    ///
    /// This can take far longer than the weight, since it needs discrete logarithms.
    ///
    /// ```
    /// # use minham_solver::{Budget, Solver};
    /// let n = std::num::NonZeroU64::new(14).unwrap();
    /// let witness = Solver::new().witness(n, &Budget::unlimited())?;
    /// assert_eq!(witness.to_string(), "2^3+2^2+2^1");
    /// # Ok::<(), minham_solver::Undecided>(())
    /// ```
    ///
    /// # Errors
    /// Gives the proven bounds if the budget ends first. They are equal if the weight was found.
    pub fn witness(&mut self, n: NonZeroU64, budget: &Budget) -> Result<Witness, Undecided> {
        witness::find(self.engine_within(budget), n)
    }

    /// M(n) with evidence for both bounds, which an independent checker can confirm.
    ///
    /// ```
    /// # use minham_solver::{Budget, Solver};
    /// let n = std::num::NonZeroU64::new(14).unwrap();
    /// let certificate = Solver::new().certificate(n, &Budget::unlimited())?;
    /// assert_eq!(certificate.to_string(), "14 3 2^3+2^2+2^1 7");
    /// # Ok::<(), minham_solver::Undecided>(())
    /// ```
    ///
    /// # Errors
    /// Gives the proven bounds if the budget ends before the witness is found.
    pub fn certificate(
        &mut self,
        n: NonZeroU64,
        budget: &Budget,
    ) -> Result<Certificate, Undecided> {
        certificate::find(self.engine_within(budget), n)
    }

    /// M(n), with the reason why nothing lighter exists.
    ///
    /// # Errors
    /// Gives the proven bounds if the budget ends first.
    pub fn explain(&mut self, n: NonZeroU64, budget: &Budget) -> Result<Explanation, Undecided> {
        explanation::find(self.engine_within(budget), n)
    }

    /// M(n) for every odd n in `range`, which may be at most [`Block::MAX_SPAN`] wide.
    ///
    /// The budget's steps apply to each number, and one that passes them is undecided in the block.
    ///
    /// ```
    /// # use minham_solver::{Budget, Solver};
    /// let block = Solver::new().block(10..16, &Budget::unlimited())?;
    /// let weights: Vec<_> = block.entries().map(|entry| (entry.n, entry.weight)).collect();
    /// assert_eq!(weights, [(11, Ok(2)), (13, Ok(2)), (15, Ok(4))]);
    /// # Ok::<(), minham_solver::BlockError>(())
    /// ```
    ///
    /// # Errors
    /// Refuses a range that is too wide or ends past [`RANGE_LIMIT`], and ends early when stopped.
    pub fn block(&mut self, range: Range<u64>, budget: &Budget) -> Result<Block, BlockError> {
        self.doubled_block(range, 0, budget)
    }

    /// M(n) for n = m 2^`doublings`, for every odd m in `range`. In an even base that is M(m).
    ///
    /// ```
    /// # use minham_solver::{Budget, Solver};
    /// let block = Solver::in_base("3".parse()?).doubled_block(1..6, 3, &Budget::unlimited())?;
    /// let weights: Vec<_> = block.entries().map(|entry| (entry.n, entry.weight)).collect();
    /// assert_eq!(weights, [(8, Ok(4)), (24, Ok(4)), (40, Ok(4))]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Self::block`], where it is the doubled range that must not end past the limit.
    pub fn doubled_block(
        &mut self,
        range: Range<u64>,
        doublings: u32,
        budget: &Budget,
    ) -> Result<Block, BlockError> {
        self.solve(Block::covering(range, doublings)?, false, budget)
    }

    fn solve(
        &mut self,
        mut block: Block,
        only_primes: bool,
        budget: &Budget,
    ) -> Result<Block, BlockError> {
        self.engine_within(budget);
        pipeline::solve(
            &mut block,
            only_primes,
            &mut self.engine,
            &mut self.sieve,
            budget,
        )?;
        Ok(block)
    }

    /// M(p) for every odd prime p in `range`, which may be at most [`PrimeBlock::MAX_SPAN`] wide.
    ///
    /// The budget's steps apply to each prime, and one that passes them is undecided in the block.
    /// Each call has a fixed cost, of up to 0.1 s near the limit, so ask for wide ranges.
    ///
    /// ```
    /// # use minham_solver::{Budget, Solver};
    /// let block = Solver::new().primes(20..32, &Budget::unlimited())?;
    /// let weights: Vec<_> = block.entries().map(|entry| (entry.n, entry.weight)).collect();
    /// assert_eq!(weights, [(23, Ok(3)), (29, Ok(2)), (31, Ok(5))]);
    /// # Ok::<(), minham_solver::BlockError>(())
    /// ```
    ///
    /// # Errors
    /// Refuses a range that is too wide or ends past [`RANGE_LIMIT`], and ends early when stopped.
    pub fn primes(&mut self, range: Range<u64>, budget: &Budget) -> Result<PrimeBlock, BlockError> {
        let mut block = PrimeBlock::covering(&range)?;
        // The method that is the primes' own is for base 2.
        let split = match self.base() {
            Base::TWO => primes::LEAST_START.clamp(range.start, range.end.max(range.start)),
            _ => range.end,
        };
        for start in (range.start..split).step_by(Block::MAX_SPAN as usize) {
            let small = Block::covering(start..split.min(start + Block::MAX_SPAN), 0)?;
            let small = self.solve(small, true, budget)?;
            small
                .entries()
                .filter(|entry| entry.prime)
                .for_each(|entry| block.push(entry));
        }
        if split < range.end {
            let lanes = self.engine_within(budget).lanes();
            let primes = self
                .primes
                .get_or_insert_with(|| Box::new(primes::Primes::new(lanes)));
            primes.solve(split..range.end, &mut block, &mut self.engine, budget)?;
        }
        Ok(block)
    }

    fn engine_within(&mut self, budget: &Budget) -> &mut Engine {
        self.engine.meter().set_budget(budget);
        &mut self.engine
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scalar_code_and_small_caches_give_the_same_blocks() {
        for start in [0, 3 << 21, 3 << 30, 3 << 38] {
            let solve = |mut solver: Solver| {
                let block = solver.block(start..start + (1 << 16), &Budget::unlimited());
                block.unwrap().entries().collect::<Vec<_>>()
            };
            let expected = solve(Solver::new());
            assert_eq!(
                solve(Solver::with(Lanes::Scalar, Caches::Full, Base::TWO)),
                expected
            );
            assert_eq!(solve(Solver::small()), expected);
        }
    }
}
