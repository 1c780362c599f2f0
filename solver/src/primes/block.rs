//! The weights of the odd primes in a range.
//!
//! See `docs/primes.md`.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::block::{BlockError, Entry};
use crate::budget::{RANGE_LIMIT, Undecided};

/// The low bits of a cell hold a weight, or 0 if it is set apart. The others hold the prime less
/// the start of the range.
pub(super) const WEIGHT_BITS: u32 = 6;

/// M(p) for the odd primes of one range, from [`Solver::primes`](crate::Solver::primes).
#[derive(Clone, Debug)]
pub struct PrimeBlock {
    pub(super) start: u64,
    pub(super) cells: Vec<u32>,
    /// The weights that are undecided, or too great for a cell.
    apart: BTreeMap<u64, Result<u32, Undecided>>,
}

impl PrimeBlock {
    /// The widest range of one block. Wider blocks cost less for each prime.
    pub const MAX_SPAN: u64 = 1 << (u32::BITS - WEIGHT_BITS);

    pub(crate) fn covering(range: &Range<u64>) -> Result<Self, BlockError> {
        if range.end > RANGE_LIMIT {
            return Err(BlockError::PastLimit);
        }
        if range.end.saturating_sub(range.start) > Self::MAX_SPAN {
            return Err(BlockError::TooWideForPrimes);
        }
        Ok(Self {
            start: range.start,
            cells: Vec::new(),
            apart: BTreeMap::new(),
        })
    }

    /// Adds a prime above all the others.
    pub(crate) fn push(&mut self, entry: Entry) {
        let cell = self.cell(entry.n, entry.weight);
        self.cells.push(cell);
    }

    /// Changes the weight of a prime that the block has.
    pub(super) fn set(&mut self, prime: u64, weight: Result<u32, Undecided>) {
        let cell = self.cell(prime, weight);
        let at = self
            .cells
            .partition_point(|other| other >> WEIGHT_BITS < cell >> WEIGHT_BITS);
        self.cells[at] = cell;
    }

    fn cell(&mut self, prime: u64, weight: Result<u32, Undecided>) -> u32 {
        let held = weight.ok().filter(|weight| weight >> WEIGHT_BITS == 0);
        self.apart.extend(held.is_none().then_some((prime, weight)));
        ((prime - self.start) as u32) << WEIGHT_BITS | held.unwrap_or(0)
    }

    /// The odd primes in rising order.
    #[inline]
    pub fn entries(&self) -> impl ExactSizeIterator<Item = Entry> {
        let start = self.start;
        self.cells.iter().map(move |&cell| {
            let n = start + u64::from(cell >> WEIGHT_BITS);
            Entry {
                n,
                weight: match cell % (1 << WEIGHT_BITS) {
                    0 => self.weight_apart(n),
                    weight => Ok(weight),
                },
                prime: true,
            }
        })
    }

    #[cold]
    fn weight_apart(&self, prime: u64) -> Result<u32, Undecided> {
        self.apart[&prime]
    }
}
