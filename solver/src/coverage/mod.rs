//! Primes that are checked outright to allow every profile.
//!
//! The bound on Gauss periods needs a subgroup of size p^(3/4), but little more than p^(1/2) is
//! usually enough. A prime that keeps coming back with the same shared order is worth checking
//! once: if it passes, it peels from then on. See "By coverage" in `docs/algorithm.md`.

mod checks;
mod entry;

use std::hint::select_unpredictable;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use entry::{Check, Entry, State};

use crate::arith::{Lanes, near_quotient, prefetch};
use crate::base::Base;
use crate::memory::shared_table;
use crate::parts::Part;
use crate::tuning::Caches;
use crate::tuning::engine::{
    COVERED_PRIME_LIMIT, COVERED_SHARED_LIMIT, LIFT_OVERHEAD, PAIR_CHECK_TESTS, TRIPLE_CHECK_TESTS,
};

// An entry is exact only if a mask finds its place.
const _: () = assert!(COVERED_PRIME_LIMIT.is_power_of_two());

type Entries = Arc<Vec<AtomicU32>>;

/// No entry has a verdict for the shared order 0.
const UNHELD: (u64, u64) = (0, 0);

/// Clones share their entries, each of which is true on its own.
#[derive(Clone)]
pub(crate) struct Coverage {
    /// The place of an entry and its shared order together give the prime, so entries are exact.
    entries: Entries,
    /// The table, once some clone has opened it.
    table: Arc<OnceLock<Entries>>,
    caches: Caches,
    lanes: Lanes,
    base: Base,
}

impl Coverage {
    /// It covers nothing until it is opened, since single numbers do not repay a table.
    pub fn new(lanes: Lanes, caches: Caches, base: Base) -> Self {
        Self {
            entries: shared_table(1),
            table: Arc::default(),
            caches,
            lanes,
            base,
        }
    }

    pub fn open(&mut self) {
        let places = self.caches.places(COVERED_PRIME_LIMIT as usize / 2);
        self.entries = self.table.get_or_init(|| shared_table(places)).clone();
    }

    /// An odd stride keeps the primes apart, and a short one keeps the entries of a prime together.
    #[inline(always)]
    fn place(&self, prime: u64, shared: u64) -> &AtomicU32 {
        &self.entries[(prime / 2 * 9 + shared) as usize & (self.entries.len() - 1)]
    }

    /// The prime and its shared order if they have a place, or else a pair that is never asked.
    #[inline(always)]
    fn key(&self, part: Part, freedom: u64) -> (u64, u64) {
        // The quotient is exact for every prime that has a place.
        let shared = near_quotient(part.order, freedom);
        let is_held =
            (part.prime / 2 < self.entries.len() as u64) & (shared < COVERED_SHARED_LIMIT);
        select_unpredictable(is_held, (part.prime, shared), UNHELD)
    }

    /// Starts to fetch the entry for a coming question.
    #[inline(always)]
    pub fn warm(&self, part: Part, freedom: u64) {
        let (prime, shared) = self.key(part, freedom);
        prefetch(self.place(prime, shared));
    }

    /// Whether the prime is known to allow every profile mod its order over `freedom`, at this
    /// weight and every greater one. `None` means that it is worth [asking](Self::ask).
    #[inline(always)]
    pub fn recall(&self, part: Part, freedom: u64, weight: u32) -> Option<bool> {
        let ((prime, shared), check) = (self.key(part, freedom), Check::at(weight));
        // With less room than this, a check would most likely fail.
        let room = select_unpredictable(weight == 3, 1 + (shared | 1).ilog2(), 1);
        let has_room = freedom.saturating_mul(freedom) >= part.prime.saturating_mul(room.into());
        let place = self.place(select_unpredictable(has_room, prime, 0), shared);
        let state = Entry(place.load(Relaxed)).state(shared, check);
        let state = select_unpredictable(has_room, state, State::UNCOVERED);
        (state.times_asked().is_none()).then_some(state == State::COVERED)
    }

    /// The same, from a check if one is due. That is when the lifts that it would have saved have cost as much.
    pub fn ask(&self, part: Part, freedom: u64, weight: u32) -> bool {
        let (key @ (prime, shared), check) = (self.key(part, freedom), Check::at(weight));
        if key == UNHELD {
            return false;
        }
        let state = Entry(self.place(prime, shared).load(Relaxed)).state(shared, check);
        // Another thread may have just made the check.
        let Some(times) = state.times_asked().map(|times| times + 1) else {
            return state == State::COVERED;
        };
        let cosets = prime as f64 / freedom as f64;
        let (lift, tests) = match check {
            Check::Triples => (LIFT_OVERHEAD + cosets, TRIPLE_CHECK_TESTS),
            Check::Pairs => (LIFT_OVERHEAD, PAIR_CHECK_TESTS),
        };
        let is_due = f64::from(times) * lift >= tests * cosets * shared as f64;
        if !is_due && times <= State::MOST_ASKED {
            self.write(prime, shared, check, State::asked(times));
            return false;
        }
        let is_covered = match check {
            // A prime that has peeled stays out when the weight rises, so triples alone are too few.
            Check::Triples => {
                checks::has_every_triple(part, shared, self.base, self.lanes)
                    && checks::merges_every_pair(part, shared, self.base, self.lanes)
            }
            Check::Pairs => checks::has_large_pair_sums(part, shared, self.base, self.lanes),
        };
        if is_covered {
            self.note_covered(part, shared, check);
        } else {
            self.write(part.prime, shared, check, State::UNCOVERED);
        }
        is_covered
    }

    /// A divisor of the shared order leaves a larger subgroup, so it is covered too.
    fn note_covered(&self, part: Part, shared: u64, check: Check) {
        let low = (1..=shared.isqrt()).filter(|&divisor| shared.is_multiple_of(divisor));
        for divisor in low.flat_map(|divisor| [divisor, shared / divisor]) {
            self.write(part.prime, divisor, check, State::COVERED);
            self.write(part.prime, divisor, Check::Pairs, State::COVERED);
        }
    }

    #[inline]
    fn write(&self, prime: u64, shared: u64, check: Check, state: State) {
        let place = self.place(prime, shared);
        let entry = Entry(place.load(Relaxed)).with(shared, check, state);
        place.store(entry.0, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::order_of_two;

    /// Each odd prime below a limit, with its powers of 2.
    fn primes(limit: u64) -> impl Iterator<Item = (Part, Vec<u64>)> {
        let primes = num_prime::nt_funcs::primes(limit).into_iter().skip(1);
        primes.map(|prime| {
            let part = Part::of_prime(prime, order_of_two(prime).unwrap());
            let powers = std::iter::successors(Some(1), |x| Some(x * 2 % prime));
            (part, powers.take(part.order as usize).collect())
        })
    }

    fn opened() -> Coverage {
        let mut coverage = Coverage::new(Lanes::detect(), Caches::Full, Base::TWO);
        coverage.open();
        coverage
    }

    fn divisors(order: u64) -> impl Iterator<Item = u64> {
        (1..=order).filter(move |&shared| order.is_multiple_of(shared))
    }

    fn is_ever_covered(coverage: &Coverage, part: Part, shared: u64, weight: u32) -> bool {
        let freedom = part.order / shared;
        (0..=State::MOST_ASKED).any(|_| {
            let known = coverage.recall(part, freedom, weight);
            known.unwrap_or_else(|| coverage.ask(part, freedom, weight))
        })
    }

    #[test]
    fn coverage_equals_a_listing_of_all_witnesses() {
        let coverage = opened();
        let mut verdicts = [0, 0];
        for (part, powers) in primes(1500) {
            let prime = part.prime;
            let third = |x| powers.iter().position(|y| (1 + x + y) % prime == 0);
            let witnesses: Vec<_> = (0..)
                .zip(&powers)
                .filter_map(|(a, x)| Some((a, third(x)? as u64)))
                .collect();
            for shared in divisors(part.order) {
                let profiles: HashSet<_> = witnesses
                    .iter()
                    .map(|(a, b)| (a % shared, b % shared))
                    .collect();
                let complete = profiles.len() as u64 == shared * shared;
                let checked = checks::has_every_triple(part, shared, Base::TWO, Lanes::detect());
                assert_eq!(checked, complete, "{prime} {shared}");
                let covers = is_ever_covered(&coverage, part, shared, 3);
                assert!(complete || !covers, "{prime} {shared}");
                verdicts[usize::from(covers)] += 1;
            }
        }
        assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
    }

    #[test]
    fn a_prime_that_is_covered_at_any_weight_has_every_profile_of_weight_four() {
        let coverage = opened();
        let (mut of_odd_order, mut refused) = (0, 0);
        for (part, powers) in primes(700) {
            let prime = part.prime as usize;
            // Smaller shared orders come last, so that they inherit verdicts.
            for shared in divisors(part.order).collect::<Vec<_>>().into_iter().rev() {
                let class = |a: usize| powers.iter().skip(a).step_by(shared as usize);
                let sums = |a, b| {
                    let mut sums = vec![false; prime];
                    for (x, y) in class(a).flat_map(|x| class(b).map(move |y| (x, y))) {
                        sums[(x + y) as usize % prime] = true;
                    }
                    sums
                };
                let classes = || 0..shared as usize;
                let is_large = |a| 2 * sums(0, a).iter().filter(|&&sum| sum).count() > prime;
                let checked = checks::has_large_pair_sums(part, shared, Base::TWO, Lanes::detect());
                assert!(!checked || classes().all(is_large), "{prime} {shared}");
                refused += u32::from(!checked);
                let merges = |a| {
                    let sums = sums(0, a);
                    powers.iter().any(|&power| sums[power as usize])
                };
                assert_eq!(
                    checks::merges_every_pair(part, shared, Base::TWO, Lanes::detect()),
                    classes().all(merges),
                    "{prime} {shared}"
                );
                if ![3, 4]
                    .into_iter()
                    .any(|weight| is_ever_covered(&coverage, part, shared, weight))
                {
                    continue;
                }
                of_odd_order += u32::from(part.order % 2 == 1 && shared > 1);
                let lefts: Vec<_> = classes().map(|a| sums(0, a)).collect();
                for right in classes().flat_map(|b| classes().map(move |c| sums(b, c))) {
                    let meets = |left: &Vec<bool>| {
                        (0..prime).any(|x| left[x] && right[(prime - x) % prime])
                    };
                    assert!(lefts.iter().all(meets), "{prime} {shared}");
                }
            }
        }
        assert!(
            of_odd_order > 10 && refused > 200,
            "{of_odd_order} {refused}"
        );
    }

    #[test]
    fn a_large_shared_order_gets_its_check() {
        // 2 is a primitive root, and 420 divides the order.
        let part = Part::of_prime(4_193_701, 4_193_700);
        assert_eq!(order_of_two(part.prime), Some(part.order));
        for weight in [3, 4] {
            let coverage = opened();
            assert!(!coverage.ask(part, part.order / 420, weight));
            assert!(is_ever_covered(&coverage, part, 420, weight));
            // A question that comes late leaves the verdict in place.
            assert!(coverage.ask(part, part.order / 420, weight));
        }
    }
}
