//! Lists the solutions of 1 + 2^a + 2^b = 0 mod any odd number q, with no powers or logarithms.
//!
//! Doubling x shifts the binary digits of x/q. A *landmark* is an x whose digits begin with some
//! zeros and a one. A table has those that are powers of 2, and each -(1 + 2^a) is doubled until it
//! is a landmark. See "Methods" in `docs/algorithm.md`.

use crate::arith::{Element, Ring, Table, sub_mod};
use crate::search::complete::plan::Step;
use crate::search::meter::{Halt, ticks};
use crate::search::resources::{Accept, Resources};
use crate::tuning::methods::{LEAST_LANDMARK_ZEROS, STORE_LIMIT};

/// Numbers that are doubled together, one for each bit of a word.
const BATCH: usize = u64::BITS as usize;

/// The zeros of a landmark. The digits of 1/q have so many before a one, so some power of 2 is a landmark.
pub(in crate::search) fn zeros(step: &Step) -> u32 {
    let wanted = (step.order / STORE_LIMIT as u64)
        .checked_ilog2()
        .unwrap_or(0);
    wanted.max(LEAST_LANDMARK_ZEROS).min(step.modulus.ilog2())
}

struct Doublings {
    ring: Ring,
    zeros: u32,
    twos: [Element; u64::BITS as usize + 1],
}

impl Doublings {
    /// Doubles x up to the first landmark that one word of its digits shows, or past all that it could
    /// show. Adds the doublings to `passed`, and says whether x is now a landmark.
    #[inline(always)]
    fn advance(&self, x: &mut Element, passed: &mut u64) -> bool {
        let digits = self.ring.leading_digits(*x);
        let (mut spread, mut width) = (digits, 1);
        while 2 * width < self.zeros {
            (spread, width) = (spread | spread << width, 2 * width);
        }
        let starts = digits << self.zeros & !(spread | spread << (self.zeros - width));
        let place = starts.leading_zeros().min(u64::BITS - self.zeros);
        *x = self.ring.known_odd().mul(*x, self.twos[place as usize]);
        *passed += u64::from(place);
        starts != 0
    }

    /// Advances each number to its landmark, or by more than `most` doublings. Nothing branches on a number.
    #[inline(always)]
    fn advance_each(&self, numbers: &mut [Element; BATCH], most: u64) -> [u64; BATCH] {
        let (mut passed, mut open) = ([0; BATCH], u64::MAX);
        while open != 0 {
            let mut left = std::mem::take(&mut open);
            while left != 0 {
                let at = left.trailing_zeros() as usize;
                let is_landmark = self.advance(&mut numbers[at], &mut passed[at]);
                open |= u64::from(!is_landmark & (passed[at] <= most)) << at;
                left &= left - 1;
            }
        }
        passed
    }
}

pub(in crate::search) fn list(
    step: &Step,
    resources: &mut Resources,
    accept: &mut dyn Accept,
) -> Result<bool, Halt> {
    let (ring, order, price) = (
        Ring::new(step.modulus),
        step.order,
        ticks::landmark(zeros(step)),
    );
    let doublings = Doublings {
        ring,
        zeros: zeros(step),
        twos: ring.pow_base_each(std::array::from_fn(|exponent| exponent as u64)),
    };
    // It ends past the order, so that `widest` takes in the gap across the end of the period.
    let (mut keys, mut exponents, mut widest) = (Vec::new(), Vec::new(), 0);
    let (mut power, mut exponent) = (ring.one, 0);
    while exponent <= order {
        // Paying first stops a walk that would far outlast the attempt.
        resources.meter.spend(price + ticks::STORE)?;
        let mut gap = 0;
        while !doublings.advance(&mut power, &mut gap) {}
        keys.push(power.key());
        exponents.push((exponent + gap) % order);
        (power, exponent, widest) = (ring.add(power, power), exponent + gap + 1, widest.max(gap));
    }
    let mut table = Table::default();
    table.fill(&keys);

    // Every witness has a gap of at most a third of the order.
    let mut second = ring.one;
    for start in (0..=order / 3).step_by(BATCH) {
        resources.meter.spend(BATCH as u64 * price)?;
        let mut thirds = [Element::ZERO; BATCH];
        for third in &mut thirds {
            (*third, second) = (
                ring.neg(ring.add(ring.one, second)),
                ring.add(second, second),
            );
        }
        let gaps = resources.lanes.widened(
            #[inline(always)]
            || doublings.advance_each(&mut thirds, widest),
        );
        let reached = thirds.map(Element::key);
        for at in table.suspects(&reached) {
            if let Some(place) = table.places(&keys, reached[at]).next() {
                resources.meter.spend(ticks::TRIPLE_LOGARITHM)?;
                let third = sub_mod(exponents[place], gaps[at] % order, order);
                if accept(&[0, (start + at as u64) % order, third], resources)? {
                    return Ok(true);
                }
            }
        }
    }
    Ok(false)
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeSet, HashMap};

    use super::*;
    use crate::arith::Lanes;
    use crate::base::Base;

    #[test]
    fn it_stops_at_once_where_a_single_walk_would_outlast_the_attempt() {
        let mut resources = Resources::new(Lanes::detect(), Base::TWO);
        resources.meter.start_attempt(1e9);
        let mut step = Step::default();
        (step.modulus, step.order) = (u64::MAX - 58, u64::MAX - 59);
        let accept = &mut |_: &[u64], _: &mut Resources| Ok(true);
        assert_eq!(list(&step, &mut resources, accept), Err(Halt::Attempt));
    }

    #[test]
    fn it_lists_what_a_table_of_all_powers_does() {
        let mut resources = Resources::new(Lanes::detect(), Base::TWO);
        resources.meter.start_attempt(f64::MAX);
        let large = [
            65_539,
            131_251,
            6961 * 13_921,
            (1 << 31) - 1,
            (1 << 62) + (1 << 31) + 1,
            u64::MAX,
        ];
        for modulus in (3..3000).step_by(2).chain(large) {
            let order = crate::order_of_two(modulus).unwrap();
            let double = |&x: &u64| Some(crate::arith::add_mod(x, x, modulus));
            let powers: Vec<_> = std::iter::successors(Some(1), double)
                .take(order as usize)
                .collect();
            let exponents: HashMap<_, _> = powers.iter().copied().zip(0..).collect();
            let third = |a: u64| Some([0, a, *exponents.get(&(modulus - 1 - powers[a as usize]))?]);
            let (mut step, mut listed) = (Step::default(), BTreeSet::new());
            (step.modulus, step.order) = (modulus, order);
            let accept = &mut |choices: &[u64], _: &mut Resources| {
                assert_eq!(third(choices[1]).unwrap(), choices, "{modulus}");
                listed.insert(choices[1]);
                Ok(false)
            };
            assert_eq!(list(&step, &mut resources, accept), Ok(false));
            assert!(
                (0..=order / 3).all(|a| listed.contains(&a) == third(a).is_some()),
                "{modulus}"
            );
        }
    }
}
