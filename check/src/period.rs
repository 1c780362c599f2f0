//! Finds the order of the base. No proof rests on this file, since the result is verified.

use num_bigint::BigUint;

use crate::residues::Residues;

const SMALL_PRIMES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];

/// The order of the base mod a coprime n. From 2^64 on it is sought only to about 2^18.
pub fn guess(n: &BigUint, base: u32) -> Option<u64> {
    if let Ok(n) = n.try_into() {
        return Some(order(n, base));
    }
    // In leaps of nearly the length of n, until a remainder is itself a power of the base.
    let places = |x: &BigUint| ((x.bits() - 1) as f64 / f64::from(base).log2()).ceil() as u32;
    let (stride, b) = (places(n) - 1, BigUint::from(base));
    let (leap, mut power) = (b.pow(stride), b.pow(stride));
    (2..(1 << 18) / stride + 8).find_map(|leaps| {
        power = &power * &leap % n;
        (b.pow(places(&power)) == power).then(|| (leaps * stride - places(&power)).into())
    })
}

/// Euler's totient, less every prime that it can spare.
pub fn order(n: u64, base: u32) -> u64 {
    let primes = std::collections::BTreeSet::from_iter(factors(n));
    let totient = primes.iter().fold(n, |totient, p| totient / p * (p - 1));
    let is_period = |exponent| Residues::new(n, base).power(base.into(), exponent) == 1;
    let shorten = |l, p| if is_period(l / p) { l / p } else { l };
    factors(totient).into_iter().fold(totient, shorten)
}

/// The primes of n, each as often as it divides n.
fn factors(n: u64) -> Vec<u64> {
    match SMALL_PRIMES.into_iter().find(|&p| n.is_multiple_of(p)) {
        _ if n == 1 => Vec::new(),
        Some(p) => [vec![p], factors(n / p)].concat(),
        None if is_prime(n) => vec![n],
        None => split(n).into_iter().flat_map(factors).collect(),
    }
}

/// Miller and Rabin's test, for an n above 1 that no small prime divides.
fn is_prime(n: u64) -> bool {
    let (ring, twos) = (Residues::new(n, 2), (n - 1).trailing_zeros());
    SMALL_PRIMES.into_iter().all(|base| {
        let root = ring.power(base, (n - 1) >> twos);
        root == 1 || (0..twos).any(|j| ring.power(root, 1u64 << j) == n - 1)
    })
}

/// Two proper factors of a composite n, by Pollard's rho method, or none if that fails.
fn split(n: u64) -> Vec<u64> {
    let ring = Residues::new(n, 2);
    let attempt = |constant| {
        let next = |x| ring.add(ring.multiply(x, x), constant);
        let (mut slow, mut fast, mut common) = (0, 0, 1);
        while common == 1 {
            (slow, fast) = (next(slow), next(next(fast)));
            common = num_integer::gcd(slow.abs_diff(fast), n);
        }
        common
    };
    let factor = (1..n).map(attempt).find(|&factor| factor < n);
    factor.map_or_else(Vec::new, |factor| vec![factor, n / factor])
}
