//! A sieve that keeps the prime factors of every number of a progression.
//!
//! See "Factors" in `docs/sieve.md`.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::prime::{SMALL_PRIMES, SievePrime};
use super::stack::Stack;
use crate::arith::{Progression, odd_part, prefetch};
use crate::tuning::sieve::{DENSE_LIMIT, SEGMENT};

/// What the sieve has found of one number below 2^48.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    /// The largest divisor that is made of sieving primes.
    pub smooth: u64,
    /// Its largest primes that are not small.
    pub stack: Stack,
}

impl Default for Cell {
    fn default() -> Self {
        Self {
            smooth: 1,
            stack: Stack::default(),
        }
    }
}

impl Cell {
    /// The cell of n by trial division. The primes reach its root.
    pub fn by_trial(n: u64, sieving: &[SievePrime]) -> Self {
        let (mut rest, mut cell) = (odd_part(n), Self::default());
        for (rank, factor) in sieving.iter().enumerate() {
            let (prime, mut is_stacked) = (u64::from(factor.value), rank >= SMALL_PRIMES.len());
            if is_stacked && prime * prime > rest {
                break;
            }
            while factor.divides(rest) {
                rest = factor.quotient(rest);
                cell.mark(prime, std::mem::take(&mut is_stacked));
            }
        }
        cell
    }

    #[inline(always)]
    fn mark(&mut self, prime: u64, is_stacked: bool) {
        self.smooth *= prime;
        self.stack = select_unpredictable(is_stacked, self.stack.pushed(prime), self.stack);
    }
}

/// A multiple of a sparse power of a prime, which waits for its segment.
#[derive(Clone, Copy)]
struct Hit {
    prime: u32,
    place: u16,
    is_stacked: bool,
}

// A hit has 16 bits for its place, and a mask finds a segment in the ring.
const _: () = assert!(SEGMENT <= 1 << u16::BITS && SEGMENT.is_power_of_two());

/// A dense power of a prime, and its next multiple from the start of the next segment.
struct Stride {
    prime: u64,
    power: usize,
    next: usize,
    is_stacked: bool,
}

impl Stride {
    #[inline(always)]
    fn walk(&mut self, cells: &mut [Cell; SEGMENT], mark: impl Fn(&mut Cell)) {
        let mut at = self.next;
        while let Some(cell) = cells.get_mut(at) {
            mark(cell);
            at += self.power;
        }
        self.next = at - SEGMENT;
    }
}

/// The factors of the terms of a progression, made a segment at a time while they are needed.
#[derive(Default)]
pub(super) struct FactorSieve {
    terms: Progression,
    /// A ring of segments, whose length is a power of two.
    cells: Vec<Cell>,
    segments_done: usize,
    strides: Vec<Stride>,
    /// The multiples of the sparse powers in each segment, by rising prime.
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
        self.cells.resize(ring, Cell::default());
        self.strides.clear();
        self.hits
            .resize_with(terms.count.div_ceil(SEGMENT).max(self.hits.len()), Vec::new);
        self.hits.iter_mut().for_each(Vec::clear);
        let end = terms.range().end;
        for (rank, prime) in primes.iter().enumerate() {
            let (mut power, mut is_stacked) = (prime.value.into(), rank >= SMALL_PRIMES.len());
            while power < end && self.list_multiples(prime.value, power, is_stacked) {
                (power, is_stacked) = (power.saturating_mul(prime.value.into()), false);
            }
        }
    }

    /// Returns whether any term is a multiple of the power.
    #[inline(always)]
    fn list_multiples(&mut self, prime: u32, power: u64, is_stacked: bool) -> bool {
        let (next, power) = (self.terms.first_multiple(power), power as usize);
        if power < DENSE_LIMIT {
            self.strides.push(Stride {
                prime: prime.into(),
                power,
                next,
                is_stacked,
            });
        } else {
            let mut at = next;
            while at < self.terms.count {
                self.hits[at / SEGMENT].push(Hit {
                    prime,
                    place: (at % SEGMENT) as u16,
                    is_stacked,
                });
                at += power;
            }
        }
        next < self.terms.count
    }

    /// Sieves on to the end of the segment that has the place before `end`.
    #[inline(always)]
    pub fn reach(&mut self, end: usize) {
        let segments = self.cells.as_chunks_mut::<SEGMENT>().0;
        while self.segments_done * SEGMENT < end {
            let cells = &mut segments[self.segments_done & (segments.len() - 1)];
            cells.fill(Cell::default());
            // Rising order leaves the largest prime on top of each stack.
            for stride in &mut self.strides {
                let prime = stride.prime;
                match stride.is_stacked {
                    true => stride.walk(cells, |cell| cell.mark(prime, true)),
                    false => stride.walk(cells, |cell| cell.mark(prime, false)),
                }
            }
            for hit in &self.hits[self.segments_done] {
                cells[usize::from(hit.place) % SEGMENT].mark(hit.prime.into(), hit.is_stacked);
            }
            self.segments_done += 1;
        }
    }

    /// The cell of a place that is still held.
    #[inline(always)]
    pub fn cell(&self, place: usize) -> &Cell {
        &self.cells(place..place + 1)[0]
    }

    /// The cells of places in one segment that is still held.
    #[inline(always)]
    pub fn cells(&self, places: Range<usize>) -> &[Cell] {
        let reached = self.segments_done * SEGMENT;
        debug_assert!(places.end <= reached && reached - places.start <= self.cells.len());
        &self.cells[places.start & (self.cells.len() - 1)..][..places.len()]
    }

    /// Starts to fetch the cell of a place, if it is held.
    #[inline(always)]
    pub fn warm(&self, place: usize) {
        prefetch(&self.cells[place & (self.cells.len() - 1)]);
    }
}
