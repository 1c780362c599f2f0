//! Cuts a range into pieces, and solves each in the fastest way that suits it.

use std::num::NonZeroU64;
use std::ops::{Range, RangeInclusive};

use minham_shared::{cut, cut_into};
use minham_solver::{Budget, Entry, PrimeBlock, RANGE_LIMIT, Solver, Undecided, is_prime};

use super::filter::Filter;
use crate::numbers::method::Plain;
use crate::time::Alarm;

/// A number that is solved on its own may take long, so such pieces are short.
const SINGLES_SPAN: u64 = 64;

/// Below this span the fixed cost of a block of primes outweighs what another thread would gain.
const MIN_PRIMES_SPAN: u64 = 1 << 22;

/// A solver is fastest on consecutive blocks of primes, so it gets this many in one piece
/// when their results take no room.
const PRIME_BLOCKS_IN_A_ROW: u64 = 32;

/// What to solve, and with what.
pub struct Work {
    pub numbers: RangeInclusive<u64>,
    pub filter: Filter,
    pub plain: Option<Plain>,
    pub threads: usize,
    pub alarm: Alarm,
}

/// One thread's job. None is wider than 2^32.
#[derive(Clone)]
pub enum Piece {
    /// The odd numbers of a range, each doubled so many times, as one block.
    Odd(Range<u64>, u32),
    /// The odd primes of a range, as consecutive blocks.
    Primes(Range<u64>),
    /// The numbers of a range, one by one.
    Singles(RangeInclusive<u64>),
}

impl Piece {
    pub fn start(&self) -> u64 {
        match self {
            Self::Odd(range, _) | Self::Primes(range) => range.start,
            Self::Singles(range) => *range.start(),
        }
    }

    pub fn span(&self) -> u64 {
        match self {
            Self::Odd(range, _) | Self::Primes(range) => range.end - range.start,
            Self::Singles(range) => span(range),
        }
    }
}

/// How many numbers there are in a range that starts above 0.
pub fn span(numbers: &RangeInclusive<u64>) -> u64 {
    numbers.end().saturating_sub(numbers.start() - 1)
}

impl Work {
    /// The numbers that blocks can solve. The others are solved one by one.
    pub fn in_blocks(&self) -> Range<u64> {
        let (first, last) = (*self.numbers.start(), *self.numbers.end());
        // Blocks of primes leave out 2.
        let start = first.max(if self.filter.primes { 3 } else { 1 });
        let end = last.saturating_add(1).min(RANGE_LIMIT);
        match self.plain {
            None if start < end => start..end,
            _ => first..first,
        }
    }

    /// All the pieces, rising. Those of primes are wide if `few_results` are kept from each.
    pub fn pieces(&self, few_results: bool) -> impl Iterator<Item = Piece> + Send {
        let range = self.in_blocks();
        let below = singles(*self.numbers.start()..=range.start - 1);
        let in_blocks: Box<dyn Iterator<Item = Piece> + Send> = if self.filter.primes {
            let in_a_row = if few_results {
                PRIME_BLOCKS_IN_A_ROW
            } else {
                1
            };
            let spans = MIN_PRIMES_SPAN..=in_a_row * PrimeBlock::MAX_SPAN;
            Box::new(cut_into(range, spans, self.threads).map(Piece::Primes))
        } else {
            Box::new(cut(range, self.threads).map(|range| Piece::Odd(range, 0)))
        };
        below.chain(in_blocks).chain(self.pieces_past_blocks())
    }

    pub fn pieces_past_blocks(&self) -> impl Iterator<Item = Piece> + Send {
        singles(self.in_blocks().end..=*self.numbers.end())
    }

    /// For each power 2^shift in play, the m with m 2^shift in `range`. Their odd m cover it.
    pub fn halvings(&self, range: Range<u64>) -> impl Iterator<Item = (u32, Range<u64>)> + use<> {
        let shifts = match self.filter.odd {
            true => 1,
            false => range.end.ilog2() + 1,
        };
        let halved =
            move |shift: u32| range.start.div_ceil(1 << shift)..range.end.div_ceil(1 << shift);
        (0..shifts)
            .map(move |shift| (shift, halved(shift)))
            .filter(|(_, half)| half.start | 1 < half.end)
    }

    /// Calls `visit` with each number of a piece that passes the filter, rising, and its weight.
    pub fn solve(
        &self,
        solver: &mut Solver,
        while_wanted: &Budget,
        piece: Piece,
        mut visit: impl FnMut(u64, Result<u32, Undecided>),
    ) -> anyhow::Result<()> {
        let filter = self.filter;
        let mut offer = |n, weight| {
            if filter.keeps(n, weight) {
                visit(n, weight);
            }
        };
        match piece {
            Piece::Odd(range, doublings) => {
                let block = solver.doubled_block(range, doublings, while_wanted)?;
                let entries = block.entries();
                entries.for_each(|Entry { n, weight, .. }| offer(n, weight));
            }
            Piece::Primes(range) => {
                for start in range.clone().step_by(PrimeBlock::MAX_SPAN as usize) {
                    let end = range.end.min(start + PrimeBlock::MAX_SPAN);
                    let block = solver.primes(start..end, while_wanted)?;
                    let entries = block.entries();
                    entries.for_each(|Entry { n, weight, .. }| offer(n, weight));
                }
            }
            Piece::Singles(range) => {
                let numbers = range.filter_map(NonZeroU64::new);
                for n in numbers.filter(|&n| self.needs_weight(n)) {
                    let weight = match self.plain {
                        Some(plain) => Ok(plain(n, filter.base)?),
                        None => solver.weight(n, &self.alarm.budget()),
                    };
                    offer(n.get(), weight);
                }
            }
        }
        Ok(())
    }

    fn needs_weight(&self, n: NonZeroU64) -> bool {
        (!self.filter.odd || n.get() % 2 == 1) && (!self.filter.primes || is_prime(n.get()))
    }
}

fn singles(numbers: RangeInclusive<u64>) -> impl Iterator<Item = Piece> + Send {
    let last = *numbers.end();
    let piece = move |start: u64| start..=last.min(start.saturating_add(SINGLES_SPAN - 1));
    numbers
        .step_by(SINGLES_SPAN as usize)
        .map(piece)
        .map(Piece::Singles)
}
