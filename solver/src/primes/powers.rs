//! A queue of questions "is 2^e = 1 mod p?", which are answered in vectors.
//!
//! See "Bounding the index" in `docs/primes.md`.

use crate::arith::Lanes;
use crate::base::Base;
use crate::tuning::primes::POWER_BATCH;

pub(super) struct PowerTests {
    lanes: Lanes,
    primes: [u64; POWER_BATCH],
    exponents: [u64; POWER_BATCH],
    count: usize,
    passed: Vec<(u64, u64)>,
}

impl PowerTests {
    pub fn new(lanes: Lanes) -> Self {
        Self {
            lanes,
            primes: [0; _],
            exponents: [0; _],
            count: 0,
            passed: Vec::new(),
        }
    }

    /// The conditions are coin tosses, so this does not branch on them.
    #[inline(always)]
    pub fn push_if(&mut self, wanted: bool, prime: u64, exponent: u64) {
        self.primes[self.count % POWER_BATCH] = prime;
        self.exponents[self.count % POWER_BATCH] = exponent;
        self.count += usize::from(wanted);
        if self.count == POWER_BATCH {
            self.answer();
        }
    }

    #[inline(never)]
    fn answer(&mut self) {
        let count = std::mem::take(&mut self.count);
        let mut powers = self.exponents;
        self.lanes
            .powers_of(Base::TWO, &self.primes[..count], &mut powers[..count]);
        let ones = (0..count).filter(|&at| powers[at] == 1);
        self.passed
            .extend(ones.map(|at| (self.primes[at], self.exponents[at])));
    }

    /// Each (p, e) since the last call for which the answer is yes, in the order of asking.
    pub fn passed(&mut self) -> Vec<(u64, u64)> {
        self.answer();
        std::mem::take(&mut self.passed)
    }
}
