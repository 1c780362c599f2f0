//! The weights of the odd numbers in a short range.
//!
//! See "The pipeline" in `docs/algorithm.md`.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::arith::Progression;
use crate::budget::{RANGE_LIMIT, Undecided};

/// The bit of a cell that marks a prime. The others hold the weight, or 0 if it is set apart.
const PRIME: u8 = 0x80;

/// M(n) for the odd n of one range, from [`Solver::block`](crate::Solver::block).
#[derive(Clone, Debug)]
pub struct Block {
    pub(crate) first: u64,
    /// How often each odd number is doubled.
    pub(crate) doublings: u32,
    cells: Vec<u8>,
    /// The weights that are undecided, or too great for a cell.
    apart: BTreeMap<usize, Result<u32, Undecided>>,
}

/// One number of a [`Block`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// The number.
    pub n: u64,
    /// M(n), or its proven bounds if it passed the budget.
    pub weight: Result<u32, Undecided>,
    /// Whether n is prime.
    pub prime: bool,
}

/// Why there is no [`Block`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BlockError {
    /// The range ends past [`RANGE_LIMIT`].
    #[error("ranges must end at or below 2^{}", RANGE_LIMIT.ilog2())]
    PastLimit,
    /// The range is wider than [`Block::MAX_SPAN`].
    #[error("a block is at most 2^{} wide", Block::MAX_SPAN.ilog2())]
    TooWide,
    /// The budget's stop flag was raised.
    #[error("stopped before the block was finished")]
    Stopped,
    /// The range is wider than [`PrimeBlock::MAX_SPAN`](crate::PrimeBlock::MAX_SPAN).
    #[error("the range is too wide for one block of primes")]
    TooWideForPrimes,
}

impl Block {
    /// The widest range of one block. Wider blocks cost less for each number.
    pub const MAX_SPAN: u64 = 1 << 20;

    pub(crate) fn covering(range: Range<u64>, doublings: u32) -> Result<Self, BlockError> {
        if range.end > RANGE_LIMIT.unbounded_shr(doublings) {
            return Err(BlockError::PastLimit);
        }
        if range.end.saturating_sub(range.start) > Self::MAX_SPAN {
            return Err(BlockError::TooWide);
        }
        let count = (range.end / 2).saturating_sub(range.start / 2);
        Ok(Self {
            first: range.start | 1,
            cells: vec![0; count as usize],
            doublings,
            apart: BTreeMap::new(),
        })
    }

    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    /// The odd numbers, before they are doubled.
    pub(crate) fn terms(&self) -> Progression {
        Progression::odd(self.first, self.len())
    }

    /// Gives the numbers from a place on a weight, or 0 for none yet, and says which are prime.
    #[inline(always)]
    pub(crate) fn fill(&mut self, start: usize, numbers: impl Iterator<Item = (u8, bool)>) {
        for (cell, (weight, prime)) in self.cells[start..].iter_mut().zip(numbers) {
            *cell = weight | (PRIME * u8::from(prime));
        }
    }

    /// Gives a weight to a number that [`Self::fill`] left with none.
    #[inline]
    pub(crate) fn set(&mut self, index: usize, weight: Result<u32, Undecided>) {
        match weight {
            Ok(weight) if weight < PRIME.into() => self.cells[index] |= weight as u8,
            _ => drop(self.apart.insert(index, weight)),
        }
    }

    /// The weights, with 0 for each that is not yet found, is undecided, or is too great for a cell.
    #[inline]
    pub(crate) fn small_weights(&self) -> impl Iterator<Item = u8> {
        self.cells.iter().map(|cell| cell & !PRIME)
    }

    /// The numbers in rising order.
    #[inline]
    pub fn entries(&self) -> impl ExactSizeIterator<Item = Entry> {
        self.cells.iter().enumerate().map(|(index, &cell)| Entry {
            n: (self.first + 2 * index as u64) << self.doublings,
            weight: match cell & !PRIME {
                0 => self.weight_apart(index),
                weight => Ok(weight.into()),
            },
            prime: match self.doublings {
                0 => cell & PRIME != 0,
                doublings => doublings == 1 && self.first == 1 && index == 0,
            },
        })
    }

    #[cold]
    fn weight_apart(&self, index: usize) -> Result<u32, Undecided> {
        self.apart[&index]
    }
}
