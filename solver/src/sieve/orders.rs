//! The order of 2 mod many primes at once.
//!
//! The order is (p - 1) / index, and f^j divides the index when 2^((p - 1) / f^j) = 1. All such
//! tests of a batch run side by side, and the few that pass are tried again with the next j.

use super::factors::Factors;
use super::primes::SievePrime;
use crate::arith::Lanes;

/// p - 1 has at most 12 prime factors, and 12 more from the cofactor may be tried.
const MOST_TESTS: usize = 32;

#[derive(Clone, Copy, Default)]
struct Test {
    owner: u32,
    factor: u64,
    exponent: u64,
}

/// Primes below 2^48 that wait for their orders.
#[derive(Default)]
pub(super) struct OrderBatch {
    primes: Vec<u64>,
    indices: Vec<u64>,
    /// The first `test_count` are real. The rest is room to write without a branch.
    tests: Vec<Test>,
    test_count: usize,
    moduli: Vec<u64>,
    powers: Vec<u64>,
}

impl OrderBatch {
    pub fn clear(&mut self) {
        self.primes.clear();
        self.indices.clear();
    }

    /// Adds a prime p, given the factors of m (p - 1) for an m made of sieving primes.
    #[inline]
    pub fn push_sieved(&mut self, prime: u64, factors: Factors, sieving: &[SievePrime]) {
        let owner = self.push(prime);
        factors.for_each_index(|index| {
            let factor = &sieving[index];
            let exponent = factor.quotient(prime - 1);
            self.test_if(
                factor.divides(prime - 1),
                Test {
                    owner,
                    factor: factor.value.into(),
                    exponent,
                },
            );
        });
        self.test_last_factor(owner, prime, factors.rest);
    }

    /// Adds a prime p, factoring p - 1 by trial division.
    pub fn push_unsieved(&mut self, prime: u64, sieving: &[SievePrime]) {
        let owner = self.push(prime);
        let mut rest = (prime - 1) >> (prime - 1).trailing_zeros();
        for factor in sieving {
            if u64::from(factor.value).pow(2) > rest {
                break;
            }
            if factor.divides(rest) {
                rest = factor.strip(rest);
                let exponent = factor.quotient(prime - 1);
                self.test_if(
                    true,
                    Test {
                        owner,
                        factor: factor.value.into(),
                        exponent,
                    },
                );
            }
        }
        self.test_last_factor(owner, prime, rest);
    }

    #[inline]
    fn push(&mut self, prime: u64) -> u32 {
        let owner = self.primes.len() as u32;
        self.primes.push(prime);
        if self.tests.len() < self.test_count + MOST_TESTS {
            self.tests
                .resize(2 * self.test_count + MOST_TESTS, Test::default());
        }
        // 2 is a square exactly when p is 1 or 7 mod 8.
        self.indices.push(1 + u64::from((prime + 1) % 8 < 4));
        self.test_if(
            prime % 8 == 1,
            Test {
                owner,
                factor: 2,
                exponent: prime / 4,
            },
        );
        owner
    }

    #[inline]
    fn test_last_factor(&mut self, owner: u32, prime: u64, factor: u64) {
        let exponent = super::exact_quotient(prime - 1, factor);
        // 2^e = 1 mod p needs 2^e > p.
        self.test_if(
            (factor > 1) & (exponent > prime.ilog2().into()),
            Test {
                owner,
                factor,
                exponent,
            },
        );
    }

    /// The conditions are coin tosses, so this does not branch on them.
    #[inline]
    fn test_if(&mut self, wanted: bool, test: Test) {
        self.tests[self.test_count] = test;
        self.test_count += usize::from(wanted);
    }

    /// For each prime p, as they were added, p - 1 over the order.
    pub fn indices(&mut self, lanes: Lanes) -> &[u64] {
        while self.test_count > 0 {
            let tests = &mut self.tests[..std::mem::take(&mut self.test_count)];
            self.moduli.clear();
            self.moduli
                .extend(tests.iter().map(|test| self.primes[test.owner as usize]));
            self.powers.clear();
            self.powers.extend(tests.iter().map(|test| test.exponent));
            lanes.powers_of_two(&self.moduli, &mut self.powers);
            let mut passed = 0;
            for (at, &power) in self.powers.iter().enumerate() {
                tests[passed] = tests[at];
                passed += usize::from(power == 1);
            }
            for at in 0..passed {
                let test = self.tests[at];
                self.indices[test.owner as usize] *= test.factor;
                let exponent = super::exact_quotient(test.exponent, test.factor);
                self.test_if(
                    exponent * test.factor == test.exponent,
                    Test { exponent, ..test },
                );
            }
        }
        &self.indices
    }
}
