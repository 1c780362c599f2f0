//! The divisors of a number, with their totients.

use std::num::NonZeroU64;

#[derive(Clone, Copy)]
pub struct Divisor {
    pub value: u64,
    pub totient: u64,
}

/// The primes of a positive number, with their exponents.
pub fn factors(n: u64) -> Vec<(u64, u32)> {
    NonZeroU64::new(n).map_or_else(Vec::new, minham_solver::factorize)
}

/// Every divisor of the number with these factors.
pub fn of(factors: &[(u64, u32)]) -> Vec<Divisor> {
    let mut divisors = vec![Divisor {
        value: 1,
        totient: 1,
    }];
    for &(p, exponent) in factors {
        let coprime = divisors.len();
        for below in (0..exponent).map(|e| p.pow(e)) {
            for index in 0..coprime {
                let Divisor { value, totient } = divisors[index];
                divisors.push(Divisor {
                    value: value * below * p,
                    totient: totient * below * (p - 1),
                });
            }
        }
    }
    divisors
}
