//! A sieve that keeps the prime factors of every number of a progression.
//!
//! A sieving prime is named by its *rank*, which is 0 for 3, 1 for 5, and so on.
//!
//! See "Factors" in `docs/sieve.md`.

use super::prime::{Divisor, SievePrime};
use crate::arith::Progression;
use crate::memory::prefetch;
use crate::tuning::sieve::{DENSE_LIMIT, SEGMENT};

/// Primes with a rank below this have a bit of their own in each cell.
const SMALL: usize = 64;

/// The odd prime factors of one number below 2^48.
#[derive(Clone, Copy, Default)]
pub(super) struct Factors {
    /// What the sieving primes leave of the odd part: 1 or a prime.
    pub rest: u64,
    pub small: SmallRanks,
    pub large: LargeRanks,
}

/// A set of ranks that gives them up from the largest down.
pub(super) trait Ranks: Copy + Default {
    fn is_empty(self) -> bool;

    /// Removes the largest rank. An empty set stays so, and gives a rank that means nothing.
    fn pop(&mut self) -> usize;
}

/// A bit for each rank below [`SMALL`].
#[derive(Clone, Copy, Default)]
pub(super) struct SmallRanks(u64);

impl Ranks for SmallRanks {
    #[inline(always)]
    fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    fn pop(&mut self) -> usize {
        let rank = (self.0 | 1).ilog2();
        self.0 &= !(1 << rank);
        rank as usize
    }
}

/// A stack of the other ranks, each with two bits that give its width. A prime of b bits takes at
/// most 1.33 b bits here, so they all fit.
#[derive(Clone, Copy, Default)]
pub(super) struct LargeRanks(u64);

impl Ranks for LargeRanks {
    #[inline(always)]
    fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    fn pop(&mut self) -> usize {
        let width = field_width(self.0 & 3);
        let field = self.0 & ((1 << width) - 1);
        self.0 >>= width;
        (field >> 2) as usize + SMALL - 1
    }
}

impl LargeRanks {
    /// How a rank is written on the stack.
    #[inline(always)]
    fn field(rank: usize) -> u32 {
        let number = (rank + 1 - SMALL) as u32;
        number << 2 | (number.ilog2().saturating_sub(5) / 4)
    }

    #[inline(always)]
    fn push(&mut self, field: u32) {
        self.0 = self.0 << field_width(u64::from(field & 3)) | u64::from(field);
    }
}

impl Factors {
    /// The ranks of the sieving primes that divide the number, from the largest down.
    #[inline]
    pub fn for_each_rank(mut self, mut visit: impl FnMut(usize)) {
        while !self.large.is_empty() {
            visit(self.large.pop());
        }
        while !self.small.is_empty() {
            visit(self.small.pop());
        }
    }

    /// The rank of the largest sieving prime that divides the number, or 0 if none does.
    #[inline(always)]
    pub fn largest_rank(mut self) -> usize {
        std::hint::select_unpredictable(self.large.is_empty(), self.small.pop(), self.large.pop())
    }
}

#[inline]
fn field_width(tag: u64) -> u64 {
    11 + 4 * tag
}

/// A multiple of a sparse prime, which waits for its segment.
#[derive(Clone, Copy)]
struct Hit {
    divisor: Divisor,
    place: u32,
    field: u32,
}

/// The factors of the terms of a progression, made a segment at a time while they are needed.
#[derive(Default)]
pub(super) struct FactorSieve {
    terms: Progression,
    /// A ring of segments, whose length is a power of two.
    cells: Vec<Factors>,
    segments_done: usize,
    /// The next multiple of each dense prime, from the start of the next segment.
    next: Vec<usize>,
    /// The multiples of the sparse primes in each segment, by rising prime.
    hits: Vec<Vec<Hit>>,
}

impl FactorSieve {
    /// `primes` are the first odd primes, at least up to the root of the last term. The sieve will
    /// hold the last `kept` terms before the place that it has reached.
    #[inline(always)]
    pub fn start(&mut self, terms: Progression, primes: &[SievePrime], kept: usize) {
        self.terms = terms;
        self.segments_done = 0;
        let ring = kept.next_multiple_of(SEGMENT).next_power_of_two();
        self.cells.resize(ring, Factors::default());
        let first = |prime: &SievePrime| terms.first_multiple(prime.value.into());
        let dense = primes.partition_point(|prime| prime.value < DENSE_LIMIT);
        self.next.clear();
        self.next.extend(primes[..dense].iter().map(first));
        self.hits
            .resize_with(terms.count.div_ceil(SEGMENT).max(self.hits.len()), Vec::new);
        self.hits.iter_mut().for_each(Vec::clear);
        for (rank, prime) in primes.iter().enumerate().skip(dense) {
            let (divisor, field, mut at) = (prime.divisor, LargeRanks::field(rank), first(prime));
            while at < terms.count {
                let place = (at % SEGMENT) as u32;
                self.hits[at / SEGMENT].push(Hit {
                    divisor,
                    place,
                    field,
                });
                at += prime.value as usize;
            }
        }
    }

    /// Sieves on to the end of the segment that has the place before `end`.
    #[inline(always)]
    pub fn reach(&mut self, end: usize, primes: &[SievePrime]) {
        while self.segments_done * SEGMENT < end {
            let start = self.segments_done * SEGMENT;
            let at = start & (self.cells.len() - 1);
            let cells = &mut self.cells[at..at + SEGMENT.min(self.terms.count - start)];
            for (place, cell) in (start..).zip(&mut *cells) {
                let n = self.terms.term(place);
                *cell = Factors {
                    rest: n >> n.trailing_zeros(),
                    ..Factors::default()
                };
            }
            // Rising order leaves the largest prime on top of each stack.
            for (rank, (next, prime)) in self.next.iter_mut().zip(primes).enumerate() {
                if rank < SMALL {
                    cross_off(cells, next, prime, |cell| cell.small.0 |= 1 << rank);
                } else {
                    let field = LargeRanks::field(rank);
                    cross_off(cells, next, prime, |cell| cell.large.push(field));
                }
            }
            for hit in &self.hits[self.segments_done] {
                let cell = &mut cells[hit.place as usize];
                cell.rest = hit.divisor.strip(cell.rest);
                cell.large.push(hit.field);
            }
            self.segments_done += 1;
        }
    }

    /// Starts to fetch the cell of a place.
    #[inline(always)]
    pub fn warm(&self, place: usize) {
        prefetch(&self.cells[place & (self.cells.len() - 1)]);
    }

    /// The factors at a place that is still held.
    #[inline(always)]
    pub fn at(&self, place: usize) -> &Factors {
        let reached = self.segments_done * SEGMENT;
        debug_assert!(place < reached && reached - place <= self.cells.len());
        &self.cells[place & (self.cells.len() - 1)]
    }
}

#[inline(always)]
fn cross_off(
    cells: &mut [Factors],
    next: &mut usize,
    prime: &SievePrime,
    record: impl Fn(&mut Factors),
) {
    let mut at = *next;
    while let Some(cell) = cells.get_mut(at) {
        cell.rest = prime.divisor.strip(cell.rest);
        record(cell);
        at += prime.value as usize;
    }
    *next = at - cells.len();
}
