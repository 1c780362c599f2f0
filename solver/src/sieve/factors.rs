//! A sieve that keeps the prime factors of every number of a progression.

use std::ops::Range;

use super::primes::SievePrime;

/// Primes with an index below this have a bit of their own in each cell.
const SMALL: usize = 64;

/// Cells in a segment, which fits the second-level cache.
const SEGMENT: usize = 1 << 13;

/// Consecutive positive integers, or consecutive odd ones.
#[derive(Clone, Copy, Default)]
pub(crate) struct Progression {
    first: u64,
    count: usize,
    odd_only: bool,
}

impl Progression {
    pub(super) fn all(range: Range<u64>) -> Self {
        Self {
            first: range.start,
            count: range.end.saturating_sub(range.start) as usize,
            odd_only: false,
        }
    }

    pub fn odd(first: u64, count: usize) -> Self {
        Self {
            first,
            count,
            odd_only: true,
        }
    }

    #[inline]
    fn term(self, index: usize) -> u64 {
        self.first + ((index as u64) << u32::from(self.odd_only))
    }

    /// The index of the first multiple of an odd divisor; further ones follow at that distance.
    #[inline]
    pub fn first_multiple(self, divisor: u64) -> usize {
        // Dividing doubles is several times faster, and the floor is exact below 2^53.
        let quotient = ((self.first - 1) as i64 as f64 / divisor as i64 as f64) as i64 as u64;
        let odd_only = u64::from(self.odd_only);
        ((((quotient + 1) | odd_only) * divisor - self.first) >> odd_only) as usize
    }
}

/// The odd prime factors of one number below 2^48.
#[derive(Clone, Copy)]
pub(super) struct Factors {
    /// What the sieving primes leave of the odd part: 1 or a prime.
    pub rest: u64,
    small: u64,
    /// A stack of indices, each with two bits that give its width. A prime of b bits takes at
    /// most 1.33 b bits here, so they all fit.
    large: u64,
}

impl Factors {
    /// The indices of the sieving primes that divide the number, from the largest down.
    #[inline]
    pub fn for_each_index(self, mut visit: impl FnMut(usize)) {
        let (mut small, mut large) = (self.small, self.large);
        while large != 0 {
            visit(top_index(large));
            large >>= field_width(large & 3);
        }
        while small != 0 {
            visit(small.ilog2() as usize);
            small ^= 1 << small.ilog2();
        }
    }

    /// The index of the largest sieving prime that divides the number, or 0 if none does.
    #[inline]
    pub fn largest_index(self) -> usize {
        std::hint::select_unpredictable(
            self.large != 0,
            top_index(self.large),
            (self.small | 1).ilog2() as usize,
        )
    }
}

#[inline]
fn top_index(stack: u64) -> usize {
    ((stack & ((1 << field_width(stack & 3)) - 1)) >> 2) as usize + SMALL - 1
}

#[inline]
fn field_width(tag: u64) -> u64 {
    11 + 4 * tag
}

/// The factors of every term of a progression.
#[derive(Default)]
pub(super) struct FactorSieve {
    terms: Progression,
    cells: Vec<Factors>,
}

impl FactorSieve {
    /// Sieves by `primes`: the first odd primes, at least up to the root of the last term.
    pub fn fill(&mut self, terms: Progression, primes: &[SievePrime]) {
        self.terms = terms;
        self.cells.clear();
        // Rising order leaves the largest prime on top of each stack.
        let first = |prime: &SievePrime| terms.first_multiple(prime.value.into());
        let dense = primes.partition_point(|prime| (prime.value as usize) < SEGMENT);
        let mut next: Vec<usize> = primes[..dense].iter().map(first).collect();
        for start in (0..terms.count).step_by(SEGMENT) {
            self.cells
                .extend((start..terms.count.min(start + SEGMENT)).map(|index| {
                    let n = terms.term(index);
                    Factors {
                        rest: n >> n.trailing_zeros(),
                        small: 0,
                        large: 0,
                    }
                }));
            for (index, next) in next.iter_mut().enumerate() {
                *next = cross_off(&mut self.cells, *next, index, &primes[index]);
            }
        }
        for (index, prime) in primes.iter().enumerate().skip(dense) {
            cross_off(&mut self.cells, first(prime), index, prime);
        }
    }

    pub fn cells(&self) -> &[Factors] {
        &self.cells
    }

    /// The factors of n, a term of a progression of all integers.
    #[inline]
    pub fn of(&self, n: u64) -> Factors {
        self.cells[(n - self.terms.first) as usize]
    }
}

/// Records the prime in the cell `at` and its later multiples; returns the first one past the end.
#[inline]
fn cross_off(cells: &mut [Factors], mut at: usize, index: usize, prime: &SievePrime) -> usize {
    let mut each = |small: u64, width: u64, field: u64| {
        while let Some(cell) = cells.get_mut(at) {
            cell.rest = prime.strip(cell.rest);
            cell.small |= small;
            cell.large = cell.large << width | field;
            at += prime.value as usize;
        }
    };
    if index < SMALL {
        each(1 << index, 0, 0);
    } else {
        let number = (index + 1 - SMALL) as u64;
        let tag = u64::from(number.ilog2().saturating_sub(5) / 4);
        each(0, field_width(tag), number << 2 | tag);
    }
    at
}
