//! The order of the base b mod many primes at once.
//!
//! The order is (p - 1) / index, and f^j divides the index when b^((p - 1) / f^j) = 1. All such
//! tests of a batch run side by side, and the few that pass are tried again with the next j.
//!
//! See "Orders" in `docs/sieve.md`.

use std::hint::select_unpredictable;

use super::factors::Cell;
use super::prime::{SMALL_PRIMES, SievePrime, small_factors};
use super::stack::Stack;
use crate::arith::{
    Lanes, Sifted, divides, even_part, near_quotient, nearest_integer, refill, to_double,
};
use crate::base::Base;

/// Asks whether b^exponent = 1 mod the prime at the place `owner`.
#[derive(Clone, Copy, Default)]
struct Test(u64);

impl Test {
    #[inline(always)]
    fn new(owner: usize, exponent: u64) -> Self {
        Self(exponent << 16 | owner as u64)
    }

    #[inline(always)]
    fn owner(self) -> usize {
        (self.0 as u16).into()
    }

    #[inline(always)]
    fn exponent(self) -> u64 {
        self.0 >> 16
    }
}

/// Primes p, each with the cell of a multiple m (p - 1), for an m that is made of sieving primes.
/// Factors 2 may be left out of a multiple.
#[derive(Default)]
pub(super) struct Factored {
    pub primes: Vec<u64>,
    pub multiples: Vec<u64>,
    pub cells: Vec<Cell>,
}

/// The buffers for the orders of up to 2^16 primes below 2^48.
#[derive(Default)]
pub(super) struct Orders {
    base: Base,
    indices: Vec<u64>,
    /// For each prime, a test or a zero.
    candidates: Vec<Test>,
    tests: Sifted<Test>,
    /// The prime f of each test, from the second round on.
    factors: Vec<u64>,
    chosen: Sifted<usize>,
    /// The tests of the next round, each with its prime f.
    deeper: Sifted<(Test, u64)>,
    moduli: Vec<u64>,
    powers: Vec<u64>,
}

impl Orders {
    /// For each prime p, p - 1 over the order.
    #[inline(always)]
    pub fn indices(
        &mut self,
        factored: &Factored,
        sieving: &[SievePrime],
        base: Base,
        lanes: Lanes,
    ) -> &[u64] {
        self.base = base;
        let primes = &factored.primes[..];
        assert!(primes.len() <= 1 << 16);
        // 2 is a square exactly when p is 1 or 7 mod 8.
        let first_guess = |prime: &u64| 1 + u64::from((base == Base::TWO) & ((prime + 1) % 8 < 4));
        refill(&mut self.indices, primes.iter().map(first_guess));
        // Tests of one kind have exponents of like length, which suits the vectors.
        self.tests.clear();
        // What the sieving primes leave of the odd part is 1 or a prime.
        self.list_tests(factored, |multiple, cell| {
            let twos = even_part(multiple);
            nearest_integer(to_double(multiple) / (to_double(twos) * to_double(cell.smooth)))
        });
        for depth in 0..Stack::DEPTH {
            self.list_tests(factored, |_, cell| cell.stack.prime(depth));
        }
        self.list_unstacked_tests(factored, sieving);
        self.list_small_tests(primes, sieving);
        self.factors.clear();
        while !self.tests.is_empty() {
            self.run(primes, lanes);
            self.tests.clear();
            (self.tests).add(self.deeper.iter().map(|&(test, _)| (true, test)));
            refill(&mut self.factors, self.deeper.iter().map(|it| it.1));
        }
        &self.indices
    }

    /// Lists the test of one number for each prime p, where that is a prime factor of p - 1.
    #[inline(always)]
    fn list_tests(&mut self, factored: &Factored, choose: impl Fn(u64, Cell) -> u64) {
        let count = factored.primes.len();
        let (multiples, cells) = (&factored.multiples[..count], &factored.cells[..count]);
        self.candidates.resize(count, Test::default());
        let owners = factored.primes.iter().zip(&mut self.candidates);
        for (owner, (&prime, candidate)) in owners.enumerate() {
            let factor = choose(multiples[owner], cells[owner]) | 1;
            let exponent = near_quotient(prime - 1, factor);
            let is_needed = (factor != 1) & divides(factor, prime - 1);
            *candidate = select_unpredictable(is_needed, Test::new(owner, exponent), Test(0));
        }
        self.tests
            .add(self.candidates.iter().map(|&test| (test.0 != 0, test)));
    }

    /// A full stack may have lost primes below its last.
    #[inline(always)]
    fn list_unstacked_tests(&mut self, factored: &Factored, sieving: &[SievePrime]) {
        let last = |cell: &Cell| cell.stack.prime(Stack::DEPTH - 1);
        self.chosen
            .find(factored.cells.iter().map(|cell| last(cell) != 0));
        for &owner in &*self.chosen {
            let (even, cell) = (factored.primes[owner] - 1, &factored.cells[owner]);
            let stacked = (0..Stack::DEPTH).map(|depth| cell.stack.prime(depth));
            let most = near_quotient(cell.smooth, stacked.product()).min(last(cell) - 1);
            let others = sieving[SMALL_PRIMES.len()..].iter();
            for factor in others.take_while(|factor| u64::from(factor.value) <= most) {
                if factor.divides(even) {
                    self.tests.push(Test::new(owner, factor.quotient(even)));
                }
            }
        }
    }

    #[inline(always)]
    fn list_small_tests(&mut self, primes: &[u64], sieving: &[SievePrime]) {
        let small: &[_; SMALL_PRIMES.len()] =
            sieving.first_chunk().expect("all small primes sieve");
        let test = |owner: usize, bits: u64| {
            let factor = &small[bits.trailing_zeros() as usize % small.len()];
            Test::new(owner, factor.quotient(primes[owner] - 1))
        };
        for (owner, &prime) in primes.iter().enumerate() {
            let mut bits = small_factors(prime - 1);
            while bits != 0 {
                self.tests.push(test(owner, bits));
                bits &= bits - 1;
            }
        }
        let of_four = |(owner, prime): (usize, &u64)| (prime % 8 == 1, Test::new(owner, prime / 4));
        let of_two = |(owner, prime): (usize, &u64)| (true, Test::new(owner, prime / 2));
        match self.base {
            Base::TWO => self.tests.add(primes.iter().enumerate().map(of_four)),
            _ => self.tests.add(primes.iter().enumerate().map(of_two)),
        }
    }

    /// Runs the tests, and lists those that follow.
    #[inline(always)]
    fn run(&mut self, primes: &[u64], lanes: Lanes) {
        let tests = &*self.tests;
        refill(&mut self.moduli, tests.iter().map(|it| primes[it.owner()]));
        refill(&mut self.powers, tests.iter().map(|it| it.exponent()));
        lanes.powers_of(self.base, &self.moduli, &mut self.powers);
        self.chosen
            .find(self.powers.iter().map(|&power| power == 1));
        self.deeper.clear();
        self.deeper.add(self.chosen.iter().map(|&at| {
            let (owner, exponent) = (tests[at].owner(), tests[at].exponent());
            let quotient = near_quotient(self.moduli[at] - 1, exponent);
            // In the first round the quotient is f, except that base 2 starts its tests of 2 at 4.
            let first = quotient >> u32::from(quotient == 4);
            let factor = self.factors.get(at).copied().unwrap_or(first);
            self.indices[owner] *= factor;
            let next = near_quotient(exponent, factor);
            (next * factor == exponent, (Test::new(owner, next), factor))
        }));
    }
}
