//! Finds the order of 2. No proof rests on this file: the search verifies what it needs of the result.

use crate::residues::Residues;

const SMALL_PRIMES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];

/// The order of 2 mod an odd n: Euler's totient, less every prime that it can spare.
pub fn guess(n: u64) -> u64 {
    let mut primes = factors(n);
    primes.sort_unstable();
    primes.dedup();
    let totient = primes.iter().fold(n, |totient, p| totient / p * (p - 1));
    let is_period = |exponent: u64| Residues::modulo(n).power(2, exponent) == 1;
    let shorten = |period, p| {
        if is_period(period / p) {
            period / p
        } else {
            period
        }
    };
    factors(totient).into_iter().fold(totient, shorten)
}

/// The primes of n, each as often as it divides n.
fn factors(n: u64) -> Vec<u64> {
    let factor = match SMALL_PRIMES.into_iter().find(|&p| n.is_multiple_of(p)) {
        _ if n == 1 => return Vec::new(),
        Some(p) => p,
        None if is_prime(n) => n,
        None => split(n),
    };
    if factor == n {
        return vec![n];
    }
    [factors(factor), factors(n / factor)].concat()
}

/// Miller and Rabin's test, for an n above 1 that no small prime divides.
fn is_prime(n: u64) -> bool {
    let (ring, twos) = (Residues::modulo(n), (n - 1).trailing_zeros());
    SMALL_PRIMES.into_iter().all(|base| {
        let root = ring.power(base, (n - 1) >> twos);
        root == 1 || (0..twos).any(|j| ring.power(root, 1u64 << j) == n - 1)
    })
}

/// A proper factor of a composite n, by Pollard's rho method.
fn split(n: u64) -> u64 {
    let ring = Residues::modulo(n);
    let attempt = |constant| {
        let next = |x| ring.add(ring.multiply(x, x), constant);
        let (mut slow, mut fast, mut common) = (0, 0, 1);
        while common == 1 {
            (slow, fast) = (next(slow), next(next(fast)));
            common = gcd(slow.abs_diff(fast), n);
        }
        common
    };
    (1..n).map(attempt).find(|&factor| factor < n).unwrap_or(n)
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
