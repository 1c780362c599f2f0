//! Extends a seed to one more prime, with no plan. Only a solution that is found counts.
//!
//! Most lifts are of this kind, and need fewer power tests than a plan costs to make and check.
//! See "Lifts" in `docs/algorithm.md`.

use crate::arith::{Element, Ring, Walk, add_mod};
use crate::parts::Part;
use crate::search::meter::{Halt, ticks};
use crate::search::resources::Resources;
use crate::tuning::methods::{LONGEST_WALK, PAIR_LIFT_BATCHES};

/// Power tests in a batch.
const BATCH: usize = 32;

/// Whether [`extends`] is expected to succeed above weight 3, where it varies three terms.
#[inline]
pub(in crate::search) fn is_likely(prime: u64, freedom: u64) -> bool {
    let tried = freedom.min((BATCH / 2 * PAIR_LIFT_BATCHES) as u64);
    (tried * tried).saturating_mul(freedom) > prime
}

/// Whether the sum is found to vanish mod the prime once each term is multiplied by some element
/// of the subgroup of size `freedom`.
#[inline]
pub(in crate::search) fn extends(
    exponents: &[u64],
    part: Part,
    freedom: u64,
    resources: &mut Resources,
) -> Result<bool, Halt> {
    let (ring, shared) = (Ring::odd(part.prime, resources.base), part.order / freedom);
    match *exponents {
        [0, a, b] => by_one_term([a % shared, b % shared], ring, shared, freedom, resources),
        _ => by_two_terms(exponents, ring, shared, freedom, resources),
    }
}

/// Looks for x in the subgroup such that -(2^a + 2^b x) is in it too.
fn by_one_term(
    [a, b]: [u64; 2],
    ring: Ring,
    shared: u64,
    size: u64,
    resources: &mut Resources,
) -> Result<bool, Halt> {
    let ring = ring.known_odd();
    let [ratio, a, b] = ring.pow_base_each([shared, a, b]);
    let (offset, mut scale) = (ring.neg(a), ring.neg(b));
    for start in (0..size).step_by(LONGEST_WALK) {
        let length = (size - start).min(LONGEST_WALK as u64);
        let walk = Walk {
            offset,
            scale,
            ratio,
            length,
        };
        let mut roots = resources.lanes.find_roots(&ring, walk, size);
        resources.meter.spend(roots.end * ticks::power_test(size))?;
        if roots.next().is_some() {
            return Ok(true);
        }
        scale = ring.mul(scale, ring.pow(ratio, length));
    }
    Ok(false)
}

/// Looks for x and y in the subgroup such that A + B x and -(C + D y) are in one coset, or both 0.
/// A is the sum of all terms but the last three.
fn by_two_terms(
    exponents: &[u64],
    ring: Ring,
    shared: u64,
    size: u64,
    resources: &mut Resources,
) -> Result<bool, Halt> {
    const HALF: usize = BATCH / 2;
    let ring = ring.known_odd();
    let [others @ .., b, c, d] = exponents else {
        return Ok(false);
    };
    let [h, b, c, d] = ring.pow_base_each([shared, b % shared, c % shared, d % shared]);
    // Spreading the other terms over the subgroup keeps them from cancelling.
    let add = |sum, e: &u64| ring.add(ring.mul(sum, h), ring.pow_base(e % shared));
    let a = others.iter().fold(Element::ZERO, add);
    let fixed = [a, ring.neg(c)].map(|x| ring.residue(x));
    let mut moving = [b, ring.neg(d)];
    let mut strides = [1; HALF];
    let leap = ring.list_powers(h, &mut strides);

    // For each name of a coset, at its slot, the name and the sides on which it has been seen.
    let mut seen = [[0u64; 2]; 4 * HALF * PAIR_LIFT_BATCHES / 2];
    for _ in 0..size.div_ceil(HALF as u64).min(PAIR_LIFT_BATCHES as u64) {
        resources
            .meter
            .spend(BATCH as u64 * ticks::power_test(size))?;
        let mut names = [0; BATCH];
        for (side, names) in names.as_chunks_mut::<HALF>().0.iter_mut().enumerate() {
            *names =
                strides.map(|x| add_mod(ring.scale(x, moving[side]), fixed[side], ring.modulus));
            moving[side] = ring.mul(moving[side], leap);
        }
        resources.lanes.pow_each(&ring, size, &mut names);
        let mut met = false;
        for (at, name) in names.into_iter().enumerate() {
            // Adding 1 keeps the name of 0 apart from an empty slot.
            let slot = &mut seen[name as usize % seen.len()];
            slot[at / HALF] = name + 1;
            met |= slot[0] == slot[1];
        }
        if met {
            return Ok(true);
        }
    }
    Ok(false)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::Lanes;
    use crate::base::Base;

    #[test]
    fn a_lift_succeeds_only_where_a_listing_of_all_sums_finds_zero() {
        let mut random = fastrand::Rng::with_seed(8);
        let mut resources = Resources::new(Lanes::detect(), Base::TWO);
        resources.meter.start_attempt(f64::MAX);
        let mut outcomes = [[0; 2]; 2];
        for prime in num_prime::nt_funcs::primes(1000).into_iter().skip(1) {
            let part = Part::of_prime(prime, crate::order_of_two(prime).unwrap());
            let powers: Vec<_> = std::iter::successors(Some(1), |x| Some(x * 2 % prime as usize))
                .take(part.order as usize)
                .collect();
            let sizes = (1..=part.order.min(50)).filter(|&size| part.order.is_multiple_of(size));
            for (size, weight) in sizes.flat_map(|size| [3, 3, 4, 4, 6].map(|k| (size, k))) {
                let shared = (part.order / size) as usize;
                let exponents: Vec<_> = (0..weight)
                    .map(|at| at.min(1) * random.u64(..5000))
                    .collect();
                let mut sums = vec![0];
                for &e in &exponents {
                    let class = powers.iter().skip(e as usize % shared).step_by(shared);
                    let mut is_sum = vec![false; prime as usize];
                    class.for_each(|x| {
                        sums.iter()
                            .for_each(|y| is_sum[(x + y) % prime as usize] = true)
                    });
                    sums = (0..prime as usize).filter(|&sum| is_sum[sum]).collect();
                }
                let found = extends(&exponents, part, size, &mut resources).unwrap();
                let exists = sums[0] == 0;
                assert!(
                    found == exists || exists && weight > 3,
                    "{exponents:?} mod {prime}"
                );
                outcomes[usize::from(weight > 3)][usize::from(found)] += 1;
            }
        }
        assert!(
            outcomes.as_flattened().iter().all(|&count| count > 200),
            "{outcomes:?}"
        );
    }
}
