//! Finds the few primes of odd order whose index is too large for the bound on Gauss periods.
//!
//! A sieve factors p - 1. Its smallest prime powers are *assumed* to divide the index, for as long
//! as their product stays within the limit, and one power test clears each of the others. Only a
//! prime that fails this gets its exact index. See "Bounding the index" in `docs/primes.md`.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::divisors::{Members, PROBES};
use super::powers::PowerTests;
use super::table::{Class, SievingPrimes};
use crate::arith::{gcd, inverse_mod_word, near_quotient, odd_part};
use crate::tuning::primes::{FOUND_BATCH, TRIAL_LIMIT, TRIAL_LIMIT_PER_GAP};

/// What the factors found so far leave of p - 1, and the product of those that are assumed.
#[derive(Clone, Copy)]
struct Cell(u64);

impl Cell {
    #[inline(always)]
    fn new(rest: u64, assumed: u64) -> Self {
        Self(rest << 16 | assumed)
    }

    #[inline(always)]
    fn rest(self) -> u64 {
        self.0 >> 16
    }

    /// Divides the rest by one of its factors, given as its inverse mod 2^64.
    #[inline(always)]
    fn divide(&mut self, inverse: u64) {
        *self = Self::new(self.rest().wrapping_mul(inverse), self.assumed());
    }

    #[inline(always)]
    fn assumed(self) -> u64 {
        self.0 & 0xFFFF
    }
}

/// A slot, and the place of a sieving prime that divides its p - 1.
type Found = [u32; 2];

/// The buffers that classes reuse.
#[derive(Default)]
pub(super) struct IndexSieve {
    members: Members,
    cells: Vec<Cell>,
    found: Vec<Found>,
    ranks: Vec<u32>,
}

impl IndexSieve {
    /// Adds each prime at `slots` whose index exceeds `limit` to `large`, with its order.
    /// The primes have odd order, and the limit is below 2^15.
    #[inline(always)]
    pub fn run(
        &mut self,
        class: Class,
        slots: &[u32],
        limit: u64,
        primes: &SievingPrimes,
        tests: &mut PowerTests,
        large: &mut Vec<(u64, u64)>,
    ) {
        let Some(&last) = slots.last() else { return };
        self.load(class, slots);
        let mut pass = Pass {
            sieve: self,
            class,
            limit,
            primes,
            tests,
        };
        let common = gcd(class.first - 1, class.modulus);
        for factor in [3, 5]
            .into_iter()
            .filter(|factor| common.is_multiple_of(*factor))
        {
            let inverse = inverse_mod_word(factor);
            for (rank, &slot) in slots.iter().enumerate() {
                pass.take_out(rank, slot, factor, inverse);
            }
        }
        let all = primes.count_up_to((class.number(last) / common).isqrt());
        let trial_limit = TRIAL_LIMIT + TRIAL_LIMIT_PER_GAP * class.slots / slots.len();
        let tried = primes.count_up_to(trial_limit as u64).min(all);
        let predecessors = Class {
            first: class.first - 1,
            ..class
        };
        let mut offsets = vec![0; tried];
        primes.first_multiples(predecessors, 0, &mut offsets);
        for (place, &offset) in offsets.iter().enumerate() {
            pass.try_factor(place, offset, slots);
        }
        for start in (tried..all).step_by(PROBES) {
            pass.sieve_by(predecessors, start..all.min(start + PROBES));
        }
        pass.take_out_found();
        pass.test_last_factors(slots);
        pass.settle_suspects(large);
    }

    #[inline(always)]
    fn load(&mut self, class: Class, slots: &[u32]) {
        self.members.load(class, slots);
        self.cells.clear();
        self.cells.extend(slots.iter().map(|&slot| {
            let even = class.number(slot) - 1;
            let twos = even.trailing_zeros();
            Cell::new(even >> twos, 1 << twos.min(15))
        }));
    }
}

/// The work on one class.
struct Pass<'a> {
    sieve: &'a mut IndexSieve,
    class: Class,
    limit: u64,
    primes: &'a SievingPrimes,
    tests: &'a mut PowerTests,
}

impl Pass<'_> {
    /// `offset` is the first slot whose p - 1 the factor divides.
    #[inline(always)]
    fn try_factor(&mut self, place: usize, offset: u32, slots: &[u32]) {
        let (factor, inverse) = (self.primes.values[place], self.primes.word_inverses[place]);
        let mut ranks = std::mem::take(&mut self.sieve.ranks);
        self.sieve
            .members
            .try_each(slots, factor, inverse as u32, offset, &mut ranks);
        for &rank in &ranks {
            self.take_out(rank as usize, slots[rank as usize], factor.into(), inverse);
        }
        self.sieve.ranks = ranks;
    }

    #[inline(always)]
    fn sieve_by(&mut self, predecessors: Class, places: Range<usize>) {
        let (mut slots, mut strides) = ([u32::MAX; PROBES], [0; PROBES]);
        self.primes
            .first_multiples(predecessors, places.start, &mut slots[..places.len()]);
        strides[..places.len()].copy_from_slice(&self.primes.values[places.clone()]);
        let IndexSieve { members, found, .. } = self.sieve;
        members.probe(slots, &strides, |slot, index| {
            found.push([slot, (places.start + index) as u32])
        });
        if found.len() >= FOUND_BATCH {
            self.take_out_found();
        }
    }

    /// Takes out the factors that the sieve has found. They are too large to assume.
    #[inline(always)]
    fn take_out_found(&mut self) {
        let IndexSieve {
            members,
            cells,
            found,
            ..
        } = self.sieve;
        // A short loop of its own lets the cache misses overlap.
        for &[slot, place] in &*found {
            cells[members.rank(slot)].divide(self.primes.word_inverses[place as usize]);
        }
        for [slot, place] in found.drain(..) {
            let (prime, inverse) = (
                self.class.number(slot),
                self.primes.word_inverses[place as usize],
            );
            let mut quotient = odd_part(prime - 1).wrapping_mul(inverse);
            self.tests.push_if(true, prime, quotient);
            while quotient.wrapping_mul(inverse) < quotient {
                quotient = quotient.wrapping_mul(inverse);
                cells[members.rank(slot)].divide(inverse);
            }
        }
    }

    /// Takes every power of a prime factor out of p - 1, and either assumes them or tests it.
    #[inline(always)]
    fn take_out(&mut self, rank: usize, slot: u32, factor: u64, inverse: u64) {
        let cell = &mut self.sieve.cells[rank];
        let (mut rest, mut assumed) = (cell.rest().wrapping_mul(inverse), cell.assumed() * factor);
        // An inexact quotient times the factor passes 2^64, so it is larger than `rest`.
        while rest.wrapping_mul(inverse) < rest {
            (rest, assumed) = (rest.wrapping_mul(inverse), assumed * factor);
        }
        let fits = assumed <= self.limit;
        *cell = Cell::new(rest, select_unpredictable(fits, assumed, cell.assumed()));
        let prime = self.class.number(slot);
        let exponent = odd_part(prime - 1).wrapping_mul(inverse);
        self.tests.push_if(!fits, prime, exponent);
    }

    /// What the sieve leaves of p - 1 is 1 or a prime.
    #[inline(always)]
    fn test_last_factors(&mut self, slots: &[u32]) {
        for (cell, &slot) in self.sieve.cells.iter().zip(slots) {
            let prime = self.class.number(slot);
            let odd = odd_part(prime - 1);
            let exponent = near_quotient(odd, cell.rest());
            self.tests.push_if(cell.rest() > 1, prime, exponent);
            if cell.assumed() > self.limit {
                // The power of 2 alone is too large. This test must pass, which makes a suspect.
                self.tests.push_if(true, prime, odd);
            }
        }
    }

    /// A *suspect* is a prime with a test that passed. Each power of each factor that may divide
    /// its index is now tested, which gives the index exactly.
    fn settle_suspects(&mut self, large: &mut Vec<(u64, u64)>) {
        let mut passed = self.tests.passed();
        passed.sort_unstable();
        let suspects = || passed.chunk_by(|a, b| a.0 == b.0);
        for tests in suspects() {
            let (prime, odd) = (tests[0].0, odd_part(tests[0].0 - 1));
            let slot = (prime - self.class.first) / self.class.modulus;
            let mut assumed =
                odd_part(self.sieve.cells[self.sieve.members.rank(slot as u32)].assumed());
            let mut test_powers = |factor: u64| {
                let mut exponent = odd;
                while exponent.is_multiple_of(factor) {
                    exponent /= factor;
                    self.tests.push_if(true, prime, exponent);
                }
            };
            let factors = tests.iter().map(|&(_, exponent)| odd / exponent);
            factors
                .filter(|&factor| factor > 1)
                .for_each(&mut test_powers);
            let mut factor = 3;
            while assumed > 1 {
                if factor * factor > assumed {
                    factor = assumed;
                }
                if assumed.is_multiple_of(factor) {
                    test_powers(factor);
                    while assumed.is_multiple_of(factor) {
                        assumed /= factor;
                    }
                }
                factor += 2;
            }
        }
        // The order is the gcd of the exponents that give 1. Both lists are in order of primes.
        let mut exact = self.tests.passed().into_iter().peekable();
        for prime in suspects().map(|tests| tests[0].0) {
            let mut order = odd_part(prime - 1);
            while let Some((_, exponent)) = exact.next_if(|test| test.0 == prime) {
                order = gcd(order, exponent);
            }
            if (prime - 1) / order > self.limit {
                large.push((prime, order));
            }
        }
    }
}
