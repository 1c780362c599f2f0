//! Primes that are checked outright to allow every profile of weight 3.
//!
//! The bound on Gauss periods needs a subgroup of size p^(3/4), but little more than p^(1/2) is
//! usually enough. A prime that keeps coming back with the same shared order g is worth checking
//! once: if its witnesses cover all g^2 profiles, it peels from then on.

use std::sync::Arc;
use std::sync::atomic::{AtomicU16, Ordering::Relaxed};

use crate::arith::{Lanes, Ring, Table, add_mod, sub_mod};
use crate::memory::shared_table;
use crate::parts::Part;

/// Only primes and shared orders below these recur often enough.
const PRIME_LIMIT: u64 = 1 << 22;
const SHARED_LIMIT: u64 = 1 << 9;

/// An entry holds a shared order above its state, which counts questions or is one of these.
const STATE_BITS: u32 = 7;
const COVERED: u16 = (1 << STATE_BITS) - 1;
const UNCOVERED: u16 = COVERED - 1;

/// What a lift costs beside its power tests, counted in power tests.
const LIFT_OVERHEAD: u64 = 200;

/// Clones share their entries, each of which is true on its own.
#[derive(Clone)]
pub(crate) struct Coverage {
    /// The place of an entry and its shared order together give the prime, so entries are exact.
    entries: Arc<Vec<AtomicU16>>,
    lanes: Lanes,
}

impl Coverage {
    pub fn new(lanes: Lanes) -> Self {
        Self {
            entries: shared_table(PRIME_LIMIT as usize / 2),
            lanes,
        }
    }

    #[inline]
    fn entry(&self, prime: u64, shared: u64) -> &AtomicU16 {
        &self.entries[((prime / 2 + shared * 0x13_C6EF) % (PRIME_LIMIT / 2)) as usize]
    }

    /// Brings the entry for a coming question into the processor's cache.
    #[inline]
    pub fn warm(&self, part: Part, freedom: u64) {
        let shared = part.order as u32 / (freedom as u32).max(1);
        let is_held = (part.prime < PRIME_LIMIT) & (u64::from(shared) < SHARED_LIMIT);
        let (prime, shared) =
            std::hint::select_unpredictable(is_held, (part.prime, shared), (0, 0));
        std::hint::black_box(self.entry(prime, shared.into()).load(Relaxed));
    }

    /// Whether the prime is known to allow every profile mod its order over `freedom`.
    #[inline]
    pub fn covers(&self, part: Part, freedom: u64) -> bool {
        if part.prime >= PRIME_LIMIT || freedom * freedom < 2 * part.prime {
            return false;
        }
        let shared = u64::from(part.order as u32 / freedom as u32);
        if shared >= SHARED_LIMIT {
            return false;
        }
        let entry = self.entry(part.prime, shared);
        let held = entry.load(Relaxed);
        let (owner, state) = (u64::from(held >> STATE_BITS), held & COVERED);
        if state >= UNCOVERED && (owner == shared || state == COVERED) {
            return owner == shared && state == COVERED;
        }
        // The check waits until the lifts that it would have saved have cost as much.
        let asked = if owner == shared { state + 1 } else { 1 };
        let tests = u64::from(part.prime as u32 / freedom as u32);
        let state = if u64::from(asked) * (tests + LIFT_OVERHEAD) < 5 * tests * shared {
            asked
        } else if check(part, shared, self.lanes) {
            COVERED
        } else {
            UNCOVERED
        };
        entry.store((shared as u16) << STATE_BITS | state, Relaxed);
        state == COVERED
    }
}

/// Whether 1 + 2^a + 2^b = 0 has a solution with a and b in any given classes mod `shared`.
fn check(part: Part, shared: u64, lanes: Lanes) -> bool {
    const BATCH: u64 = 32;
    let (prime, ring, size) = (part.prime, Ring::new(part.prime), part.order / shared);
    // y is 2^b times an element of the subgroup exactly when y^size = 2^(b size).
    let root = ring.pow2(size);
    let roots = std::iter::successors(Some(1), |&x| Some(ring.mul(x, root)));
    let roots: Vec<u64> = roots.take(shared as usize).collect();
    let mut classes = Table::default();
    classes.fill(&roots);

    let mut seen = vec![false; (shared * shared) as usize];
    let mut missing = seen.len();
    let mut power = 1;
    // Every witness has a gap of at most a third of the order.
    for start in (0..=part.order / 3).step_by(BATCH as usize) {
        let mut thirds = [0; BATCH as usize];
        for y in &mut thirds {
            *y = prime - 1 - power;
            power = add_mod(power, power, prime);
        }
        lanes.raise(&ring, size, &mut thirds);
        for (a, b) in (start..)
            .zip(&thirds)
            .filter_map(|(a, y)| Some((a, classes.places(&roots, *y).next()? as u64)))
        {
            let a = u64::from(a as u32 % shared as u32);
            if seen[(a * shared + b) as usize] {
                continue;
            }
            for [first, second, third] in [[0, a, b], [a, 0, b], [b, 0, a]] {
                let [x, y] = [second, third].map(|e| sub_mod(e, first, shared));
                for place in [x * shared + y, y * shared + x] {
                    missing -= usize::from(!std::mem::replace(&mut seen[place as usize], true));
                }
            }
        }
        if missing == 0 {
            return true;
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::order_of_two;

    #[test]
    fn coverage_equals_a_listing_of_all_witnesses() {
        let coverage = Coverage::new(Lanes::detect());
        let mut verdicts = [0, 0];
        for &prime in &num_prime::nt_funcs::primes(1500)[1..] {
            let part = Part::of_prime(prime, order_of_two(prime).unwrap());
            let powers: Vec<u64> = (0..part.order)
                .scan(1, |x, _| Some(std::mem::replace(x, *x * 2 % prime)))
                .collect();
            let third = |x| powers.iter().position(|y| (1 + x + y) % prime == 0);
            let witnesses: Vec<_> = (0..)
                .zip(&powers)
                .filter_map(|(a, x)| Some((a, third(x)? as u64)))
                .collect();
            for shared in (1..=part.order).filter(|shared| part.order.is_multiple_of(*shared)) {
                let profiles: HashSet<_> = witnesses
                    .iter()
                    .map(|(a, b)| (a % shared, b % shared))
                    .collect();
                let complete = profiles.len() as u64 == shared * shared;
                assert_eq!(
                    check(part, shared, Lanes::detect()),
                    complete,
                    "{prime} {shared}"
                );
                let covers = (0..200).any(|_| coverage.covers(part, part.order / shared));
                assert!(complete || !covers, "{prime} {shared}");
                verdicts[usize::from(covers)] += 1;
            }
        }
        assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
    }
}
