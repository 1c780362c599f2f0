//! Many modular powers or gcds at once, by the fastest code that this processor runs.
//!
//! See "Arithmetic" in `docs/algorithm.md`.

use fearless_simd::Simd;

use super::integers::gcd;
use super::ring::{Element, Ring};
use super::vectors::{self, Instructions, MODULUS_LIMIT};
use super::walk::{Roots, Walk};
use crate::base::Base;

/// A choice of code for batches of powers. Every choice gives the same results.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Lanes {
    Scalar,
    Vectors(Instructions),
}

impl Lanes {
    pub fn detect() -> Self {
        vectors::detect().map_or(Self::Scalar, Self::Vectors)
    }

    /// Does `work`, with all that is inlined into it compiled for the chosen instructions.
    #[inline(always)]
    pub fn widened<T>(self, work: impl FnOnce() -> T) -> T {
        match self {
            Self::Vectors(simd) => simd.vectorize(work),
            Self::Scalar => work(),
        }
    }

    /// Replaces each residue x by x^exponent, as plain integers. The exponent is positive.
    pub fn pow_each(self, ring: &Ring, exponent: u64, residues: &mut [u64]) {
        match self {
            _ if exponent == 1 => {}
            Self::Vectors(simd) if ring.modulus < MODULUS_LIMIT => {
                vectors::pow_each(simd, ring.modulus, exponent, residues);
            }
            _ => pow_each(ring, exponent, residues),
        }
    }

    /// Looks for *roots*, numbers y with y^exponent = 1, until a batch has one or the walk ends.
    /// The modulus is an odd prime power.
    #[inline]
    pub fn find_roots(self, ring: &Ring, walk: Walk, exponent: u64) -> Roots {
        match self {
            Self::Vectors(simd) if ring.modulus < MODULUS_LIMIT => {
                vectors::find_roots(simd, ring, walk, exponent)
            }
            _ => find_roots(ring, walk, exponent),
        }
    }

    /// Divides each number by its gcd with the one beside it. All are positive and below 2^48.
    pub fn divide_by_gcds(self, numbers: &mut [u64], others: &[u64]) {
        let done = match self {
            Self::Vectors(simd) => vectors::divide_by_gcds(simd, numbers, others),
            Self::Scalar => 0,
        };
        for (number, &other) in numbers[done..].iter_mut().zip(&others[done..]) {
            *number /= gcd(*number, other);
        }
    }

    /// Replaces each exponent e by b^e mod the modulus beside it. Moduli are odd, from 3 to 2^48.
    pub fn powers_of(self, base: Base, moduli: &[u64], exponents: &mut [u64]) {
        match self {
            Self::Vectors(simd) => simd.vectorize(
                #[inline(always)]
                || vectors::powers_of(simd, base, moduli, exponents),
            ),
            Self::Scalar => {
                for (&modulus, exponent) in moduli.iter().zip(exponents) {
                    let ring = Ring::odd(modulus, base);
                    *exponent = ring.residue(ring.pow_base(*exponent));
                }
            }
        }
    }
}

fn find_roots(ring: &Ring, walk: Walk, exponent: u64) -> Roots {
    const BATCH: usize = 16;
    let mut moving = walk.scale;
    walk.first_roots(BATCH, || {
        let mut powers = [0; BATCH];
        for y in &mut powers {
            *y = ring.residue(ring.add(moving, walk.offset));
            moving = ring.mul(moving, walk.ratio);
        }
        pow_each(ring, exponent, &mut powers);
        (powers.iter()).rfold(0, |bits, &power| bits << 1 | u64::from(power == 1))
    })
}

fn pow_each(ring: &Ring, exponent: u64, residues: &mut [u64]) {
    /// Enough independent products to keep the multiplier busy.
    const WIDTH: usize = 4;
    let to_element = ring.converter();
    for chunk in residues.chunks_mut(WIDTH) {
        let mut bases = [Element::ZERO; WIDTH];
        for (base, &x) in bases.iter_mut().zip(&*chunk) {
            *base = to_element(x);
        }
        let mut powers = bases;
        for bit in (0..exponent.ilog2()).rev() {
            powers = powers.map(|x| ring.mul(x, x));
            if exponent >> bit & 1 == 1 {
                powers = std::array::from_fn(|i| ring.mul(powers[i], bases[i]));
            }
        }
        for (x, power) in chunk.iter_mut().zip(powers) {
            *x = ring.residue(power);
        }
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;

    use super::*;

    fn power(base: u64, exponent: u64, modulus: u64) -> u64 {
        BigUint::from(base)
            .modpow(&exponent.into(), &modulus.into())
            .try_into()
            .unwrap()
    }

    /// Odd moduli at both ends of every size, and between.
    fn moduli(bits: u32, random: &mut fastrand::Rng) -> Vec<u64> {
        (2..=bits)
            .map(|size| u64::MAX >> (64 - size))
            .flat_map(|top| [top, top / 2 + 2, random.u64(top / 2 + 1..=top) | 1])
            .collect()
    }

    #[test]
    #[cfg(target_arch = "aarch64")]
    fn every_arm_processor_has_vectors() {
        assert!(matches!(Lanes::detect(), Lanes::Vectors(_)));
    }

    #[test]
    fn every_path_raises_like_big_integers() {
        let mut random = fastrand::Rng::with_seed(1);
        for modulus in moduli(64, &mut random) {
            let exponent = random.u64(1..=modulus);
            let mut bases = vec![0, 1, modulus / 2, modulus / 2 + 1, modulus - 1];
            bases.extend((0..random.u8(..70)).map(|_| random.u64(..modulus)));
            let expected: Vec<_> = bases.iter().map(|&x| power(x, exponent, modulus)).collect();
            for lanes in [Lanes::Scalar, Lanes::detect()] {
                let mut powers = bases.clone();
                lanes.pow_each(&Ring::new(modulus), exponent, &mut powers);
                assert_eq!(powers, expected, "{lanes:?} mod {modulus}");
            }
        }
    }

    #[test]
    fn every_path_finds_roots_like_big_integers() {
        let (mut random, mut verdicts) = (fastrand::Rng::with_seed(4), [[0; 2]; 2]);
        let below = |n: u64| num_prime::nt_funcs::prev_prime(&(n + 2), None).unwrap();
        let primes = moduli(63, &mut random).into_iter().map(|n| (below(n), 1));
        for (prime, multiplicity) in primes.chain([(3, 9), (67, 2), (8191, 2), (65521, 3)]) {
            let modulus = prime.pow(multiplicity);
            let (ring, units) = (Ring::new(modulus), modulus - modulus / prime);
            let exponents = [1, 2, 3, units / 2, units, random.u64(1..modulus)];
            let lines = exponents.into_iter().zip([modulus - 1, 0, 1].repeat(2));
            let edges = [0, 1, 2, modulus - 1, prime % modulus].map(Some);
            let scales = |line| {
                edges
                    .into_iter()
                    .chain([None])
                    .map(move |edge| (line, edge))
            };
            for ((exponent, offset), edge) in lines.flat_map(scales) {
                let choices = if edge.is_some() { 4 } else { 6 };
                let length = [1, 16, 17, 33, 300, 1100][random.usize(..choices)];
                let scale = edge.unwrap_or_else(|| random.u64(..modulus));
                let factor = [2, prime % modulus, random.u64(..modulus)][random.usize(..3)];
                let walk = Walk {
                    offset: ring.element(offset),
                    scale: ring.element(scale),
                    ratio: ring.element(factor),
                    length,
                };
                let times_ratio = |&x: &u64| Some(crate::arith::mul_mod(x, factor, modulus));
                let expected: Vec<_> = (0..length)
                    .zip(std::iter::successors(Some(scale), times_ratio))
                    .filter(|(_, x)| power(x + offset, exponent, modulus) == 1)
                    .map(|(u, _)| u)
                    .collect();
                for (lanes, verdicts) in [Lanes::Scalar, Lanes::detect()].iter().zip(&mut verdicts)
                {
                    let roots = lanes.find_roots(&ring, walk, exponent);
                    let (end, found) = (roots.end, Vec::from_iter(roots));
                    assert!(end == length || !found.is_empty() && end < length);
                    assert_eq!(found, expected[..expected.partition_point(|&u| u < end)]);
                    verdicts[0] += end as usize - found.len();
                    verdicts[1] += found.len();
                }
            }
        }
        assert!(
            verdicts.as_flattened().iter().all(|&count| count > 10_000),
            "{verdicts:?}"
        );
    }

    #[test]
    fn every_path_divides_by_gcds_like_euclid() {
        let mut random = fastrand::Rng::with_seed(5);
        let mut sized =
            |bits: u32| random.u64(1..1 << bits) >> random.u32(..bits) | 1 << random.u32(..bits);
        let mut pairs = vec![
            (1, 1),
            ((1 << 48) - 1, 1),
            (1, (1 << 48) - 1),
            (3, 2),
            (7, 7),
        ];
        for bits in (1..47).cycle().take(5000) {
            let shared = sized(bits);
            pairs.push((shared * sized(48 - bits), shared * sized(48 - bits)));
        }
        let euclid = |(mut a, mut b): (u64, u64)| {
            while b > 0 {
                (a, b) = (b, a % b);
            }
            a
        };
        let expected: Vec<_> = pairs.iter().map(|&pair| pair.0 / euclid(pair)).collect();
        for lanes in [Lanes::Scalar, Lanes::detect()] {
            let (mut numbers, others): (Vec<_>, Vec<_>) = pairs.iter().copied().unzip();
            lanes.divide_by_gcds(&mut numbers, &others);
            assert_eq!(numbers, expected, "{lanes:?}");
        }
    }

    #[test]
    fn every_path_finds_powers_of_the_base_like_big_integers() {
        let mut random = fastrand::Rng::with_seed(2);
        for base in [2, 2, 2, 3, 10, 65_535, 65_536].repeat(10) {
            // The largest modulus of a batch decides how many bits one product applies.
            let moduli = moduli(random.u32(40..=48), &mut random).repeat(3);
            let exponents: Vec<_> = moduli.iter().map(|&m| random.u64(..m)).collect();
            let expected: Vec<_> = moduli
                .iter()
                .zip(&exponents)
                .map(|(&m, &e)| power(base, e, m))
                .collect();
            for lanes in [Lanes::Scalar, Lanes::detect()] {
                let mut powers = exponents.clone();
                lanes.powers_of(base.try_into().unwrap(), &moduli, &mut powers);
                assert_eq!(powers, expected, "{lanes:?}");
            }
        }
    }
}
