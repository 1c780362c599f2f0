//! The order of 2 mod many primes at once.
//!
//! The order is (p - 1) / index, and f^j divides the index when 2^((p - 1) / f^j) = 1. All such
//! tests of a batch run side by side, and the few that pass are tried again with the next j.
//!
//! See "Orders" in `docs/sieve.md`.

use super::factors::{Factors, LargeRanks, Ranks, SmallRanks};
use super::prime::SievePrime;
use crate::arith::{Lanes, exact_quotient};

/// Asks whether 2^exponent = 1 mod the prime at `owner`.
#[derive(Clone, Copy, Default)]
struct Test {
    owner: usize,
    factor: u64,
    exponent: u64,
}

/// A list that takes an item or not without a branch, since the conditions are coin tosses.
#[derive(Default)]
struct Sifted<T> {
    items: Vec<T>,
    count: usize,
}

impl<T: Copy + Default> Sifted<T> {
    /// Appends those of `count` candidates that come with `true`.
    #[inline(always)]
    fn add(&mut self, count: usize, mut candidate: impl FnMut(usize) -> (bool, T)) {
        if self.items.len() < self.count + count {
            self.items.resize(self.count + count, T::default());
        }
        let (room, mut kept) = (&mut self.items[self.count..], 0);
        for at in 0..count {
            let (wanted, item) = candidate(at);
            room[kept] = item;
            kept += usize::from(wanted);
        }
        self.count += kept;
    }
}

/// Primes below 2^48 that wait for their orders.
#[derive(Default)]
pub(super) struct OrderBatch {
    /// The primes that came with their factors, and then the others.
    primes: Vec<u64>,
    indices: Vec<u64>,
    small: Sifted<(usize, SmallRanks)>,
    large: Sifted<(usize, LargeRanks)>,
    tests: Sifted<Test>,
    passed: Sifted<Test>,
    moduli: Vec<u64>,
    powers: Vec<u64>,
}

impl OrderBatch {
    /// Starts with primes p, given the factors of m (p - 1) for an m made of sieving primes.
    #[inline(always)]
    pub fn start(&mut self, primes: &[u64], factors: &[Factors], sieving: &[SievePrime]) {
        self.primes.clear();
        self.primes.extend(primes);
        // Tests of one kind have exponents of like length, which suits the vectors.
        let count = primes.len();
        self.tests
            .add(count, |at| last_test(at, primes[at], factors[at].rest));
        self.large.add(count, |at| {
            (!factors[at].large.is_empty(), (at, factors[at].large))
        });
        self.small.add(count, |at| {
            (!factors[at].small.is_empty(), (at, factors[at].small))
        });
        test_ranks(&mut self.large, primes, sieving, &mut self.tests);
        test_ranks(&mut self.small, primes, sieving, &mut self.tests);
    }

    /// Adds a prime p, factoring p - 1 by trial division.
    pub fn push_unsieved(&mut self, prime: u64, sieving: &[SievePrime]) {
        let owner = self.primes.len();
        self.primes.push(prime);
        let mut rest = (prime - 1) >> (prime - 1).trailing_zeros();
        for factor in sieving {
            if u64::from(factor.value).pow(2) > rest {
                break;
            }
            if factor.divides(rest) {
                rest = factor.divisor.strip(rest);
                self.tests.add(1, |_| first_test(owner, prime, factor));
            }
        }
        self.tests.add(1, |_| last_test(owner, prime, rest));
    }

    /// For each prime p, as they were added, p - 1 over the order.
    #[inline(always)]
    pub fn indices(&mut self, lanes: Lanes) -> &[u64] {
        let primes = &self.primes[..];
        // 2 is a square exactly when p is 1 or 7 mod 8.
        self.indices.clear();
        self.indices.extend(
            primes
                .iter()
                .map(|prime| 1 + u64::from((prime + 1) % 8 < 4)),
        );
        self.tests.add(primes.len(), |owner| {
            let (factor, exponent) = (2, primes[owner] / 4);
            (
                primes[owner] % 8 == 1,
                Test {
                    owner,
                    factor,
                    exponent,
                },
            )
        });
        while self.tests.count > 0 {
            let tests = &self.tests.items[..std::mem::take(&mut self.tests.count)];
            self.moduli.clear();
            self.moduli
                .extend(tests.iter().map(|test| primes[test.owner]));
            self.powers.clear();
            self.powers.extend(tests.iter().map(|test| test.exponent));
            lanes.powers_of_two(&self.moduli, &mut self.powers);
            self.passed
                .add(tests.len(), |at| (self.powers[at] == 1, tests[at]));
            let passed = &self.passed.items[..std::mem::take(&mut self.passed.count)];
            self.tests.add(passed.len(), |at| {
                let test = passed[at];
                self.indices[test.owner] *= test.factor;
                let exponent = exact_quotient(test.exponent, test.factor);
                (
                    exponent * test.factor == test.exponent,
                    Test { exponent, ..test },
                )
            });
        }
        &self.indices
    }
}

/// Takes one rank from every set in each round, so that no branch depends on a set's size.
#[inline(always)]
fn test_ranks(
    sets: &mut Sifted<(usize, impl Ranks)>,
    primes: &[u64],
    sieving: &[SievePrime],
    tests: &mut Sifted<Test>,
) {
    while sets.count > 0 {
        let (items, mut kept) = (&mut sets.items[..sets.count], 0);
        tests.add(items.len(), |at| {
            let (owner, mut ranks) = items[at];
            let factor = &sieving[ranks.pop()];
            items[kept] = (owner, ranks);
            kept += usize::from(!ranks.is_empty());
            first_test(owner, primes[owner], factor)
        });
        sets.count = kept;
    }
}

#[inline(always)]
fn first_test(owner: usize, prime: u64, factor: &SievePrime) -> (bool, Test) {
    let test = Test {
        owner,
        factor: factor.value.into(),
        exponent: factor.quotient(prime - 1),
    };
    (factor.divides(prime - 1), test)
}

/// The test for what the sieving primes leave of p - 1.
#[inline(always)]
fn last_test(owner: usize, prime: u64, factor: u64) -> (bool, Test) {
    let exponent = exact_quotient(prime - 1, factor);
    // 2^e = 1 mod p needs 2^e > p.
    let is_needed = (factor > 1) & (exponent > prime.ilog2().into());
    (
        is_needed,
        Test {
            owner,
            factor,
            exponent,
        },
    )
}
