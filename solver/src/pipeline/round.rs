//! Peels the largest prime from many numbers at once, and then from the cofactors that are not
//! remembered. Each pass over the numbers is a loop of its own, with few branches or none.
//!
//! See "The pipeline" in `docs/algorithm.md`.

use std::hint::select_unpredictable;

use super::close::{Case, CloseCases};
use crate::arith::{Sifted, divides, even_part, refill, to_double};
use crate::engine::Engine;
use crate::memory::Cofactor;
use crate::peel::is_ample;
use crate::sieve::{SmoothNumbers, Splits};

/// Numbers that are asked whether they have a witness whose weight is their floor.
#[derive(Default)]
pub(super) struct Round {
    pub splits: Splits,
    pub floors: Vec<u8>,
    /// For each number, 2 if that is its weight; else its floor if that has a witness; else 0.
    pub bounds: Vec<u8>,
    cofactors: Vec<Cofactor>,
    cofactor_orders: Vec<u64>,
    /// The freedom of each largest prime, where the cofactor's order is known.
    freedoms: Vec<u64>,
    /// For each number, whether its cofactor allows its floor, and yet it is no plain case.
    are_close: Vec<bool>,
    /// The places of the numbers that the present pass is about.
    chosen: Sifted<usize>,
    close: CloseCases,
}

/// Finds the bounds of the first round, whose splits and floors are set. The others are its room.
#[inline(always)]
pub(super) fn settle(rounds: &mut [Round], smooth: SmoothNumbers, engine: &mut Engine) {
    let mut depth = 0;
    rounds[0].recall_cofactors(engine);
    while let [upper, lower, ..] = &mut rounds[depth..]
        && upper.hand_down(lower, smooth, engine.floors.complete_below())
    {
        lower.recall_cofactors(engine);
        depth += 1;
    }
    for at in (0..=depth).rev() {
        let (uppers, lowers) = rounds.split_at_mut(at);
        lowers[0].settle_plain_cases(engine);
        lowers[0].settle_close_cases(smooth, engine);
        if let Some(upper) = uppers.last_mut() {
            upper.take_up(&lowers[0], engine);
        }
    }
}

impl Round {
    #[inline(always)]
    fn recall_cofactors(&mut self, engine: &Engine) {
        let cofactors = self.splits.cofactors.iter();
        cofactors.clone().for_each(|&m| engine.cofactors.warm(m));
        let recalled = cofactors.map(|&m| engine.cofactors.get(m));
        refill(&mut self.cofactors, recalled);
    }

    /// Gives the lower round the cofactors that are not known to allow their floor, if any.
    #[inline(always)]
    fn hand_down(&mut self, lower: &mut Self, smooth: SmoothNumbers, complete_below: u64) -> bool {
        let numbers = self
            .cofactors
            .iter()
            .zip(&self.floors)
            .zip(&self.splits.cofactors);
        self.chosen.find(
            numbers.map(|((&cofactor, &floor), &m)| !allows(cofactor, floor, m < complete_below)),
        );
        smooth.split_cofactors(&self.splits, &self.chosen, &mut lower.splits);
        let floors = self.chosen.iter().map(|&at| self.floors[at]);
        refill(&mut lower.floors, floors);
        !self.chosen.is_empty()
    }

    /// Takes in, and remembers, what the lower round has proven of the cofactors that it was given.
    #[inline(always)]
    fn take_up(&mut self, lower: &Self, engine: &Engine) {
        for (below, &at) in self.chosen.iter().enumerate() {
            let (cofactor, bound) = (self.splits.cofactors[at], lower.bounds[below].into());
            if bound > 0 {
                let order = lower.cofactor_orders[below] * lower.freedoms[below];
                self.cofactors[at] = Cofactor::new(order, bound);
                engine.cofactors.note(cofactor, order, bound);
            }
        }
    }

    /// Finds the bounds that follow from weight 2, from ample freedom, or from complete floors.
    #[inline(always)]
    fn settle_plain_cases(&mut self, engine: &Engine) {
        let count = self.splits.len();
        self.cofactor_orders.resize(count, 1);
        for (order, cofactor) in self.cofactor_orders.iter_mut().zip(&self.cofactors) {
            *order = cofactor.order();
        }
        self.freedoms.clone_from(&self.splits.orders);
        let lanes = engine.lanes();
        lanes.divide_by_gcds(&mut self.freedoms, &self.cofactor_orders);

        self.bounds.resize(count, 0);
        self.are_close.resize(count, false);
        let (primes, orders) = (&self.splits.primes[..count], &self.splits.orders[..count]);
        let (cofactors, freedoms) = (&self.cofactors[..count], &self.freedoms[..count]);
        let rests = &self.splits.cofactors[..count];
        let complete_below = to_double(engine.floors.complete_below());
        let (floors, bounds) = (&self.floors[..count], &mut self.bounds[..count]);
        for (at, is_close) in self.are_close[..count].iter_mut().enumerate() {
            // The theorems are about a prime that the cofactor lacks.
            let is_repeated = divides(primes[at], rests[at]);
            let cofactor = select_unpredictable(is_repeated, Cofactor::default(), cofactors[at]);
            let floor = floors[at];
            let agrees =
                cofactor.allows(2) & (even_part(cofactor.order()) == even_part(orders[at]));
            let has_weight_two = (orders[at] % 2 == 0) & (agrees | cofactor.allows(1));
            let (prime, rest) = (to_double(primes[at]), to_double(rests[at]));
            let is_allowed = allows(cofactor, floor, rest < complete_below);
            let is_complete = prime * rest < complete_below;
            let is_plain = is_complete | is_ample(prime, to_double(freedoms[at]), floor.into());
            let bound = select_unpredictable(is_allowed & is_plain, floor, 0);
            bounds[at] = select_unpredictable(has_weight_two, 2, bound);
            *is_close = is_allowed & !is_plain & !has_weight_two;
        }
    }

    #[inline(always)]
    fn settle_close_cases(&mut self, smooth: SmoothNumbers, engine: &mut Engine) {
        self.chosen.find(self.are_close.iter().copied());
        let case = |&at: &usize| Case::new(self.splits.get(at), self.freedoms[at], self.floors[at]);
        let answers = (self.close).settle(self.chosen.iter().map(case), smooth, engine);
        for (&at, is_witnessed) in self.chosen.iter().zip(answers) {
            self.bounds[at] = select_unpredictable(is_witnessed, self.floors[at], 0);
        }
    }
}

/// Whether a cofactor is known, and has a witness whose weight is the floor of its number.
#[inline(always)]
fn allows(cofactor: Cofactor, floor: u8, is_complete: bool) -> bool {
    cofactor.allows(floor.into()) | cofactor.is_known() & is_complete
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::Lanes;
    use crate::base::Base;
    use crate::peel::peels;
    use crate::sieve::Sieve;
    use crate::tuning::Caches;
    use crate::tuning::sieve::{BATCH, ROUNDS};
    use crate::{order_of_two, plain};

    fn weight(n: u64) -> u32 {
        plain::bfs(n.try_into().unwrap()).unwrap()
    }

    #[test]
    fn every_way_to_a_bound_agrees_with_breadth_first_search() {
        const KNOWN: u64 = 1 << 7;
        // One of the numbers has its largest prime twice.
        let first = 9 * 167 * 167 - 1000;
        let weights: Vec<_> = (first..).step_by(2).take(BATCH).map(weight).collect();
        let (mut derived, mut lifted, mut open) = (0, 0, 0);
        for floor in [3, 4] {
            let mut engine = Engine::new(Lanes::detect(), Caches::Small, Base::TWO);
            for m in (3..KNOWN).step_by(2) {
                let order = order_of_two(m).unwrap();
                engine.cofactors.note(m, order, weight(m));
            }
            let mut sieve = Sieve::new(Caches::Small, Base::TWO);
            let mut sieved = sieve.start(first, BATCH, Lanes::detect());
            let mut rounds: [Round; ROUNDS] = Default::default();
            sieved.split(0..BATCH, &mut rounds[0].splits);
            rounds[0].floors = vec![floor; BATCH];
            settle(&mut rounds, sieved.smooth, &mut engine);

            let round = &rounds[0];
            for (at, &weight) in weights.iter().enumerate() {
                let (split, bound) = (round.splits.get(at), u32::from(round.bounds[at]));
                if bound == 0 {
                    open += 1;
                    continue;
                }
                assert_eq!(bound, if weight == 2 { 2 } else { floor.into() });
                assert!(weight <= bound, "{}", first + 2 * at as u64);
                derived += u32::from(split.cofactor > KNOWN);
                let is_peeled = peels(split.largest, round.freedoms[at], 3, &engine.coverage);
                lifted += u32::from(bound == 3 && !is_peeled);
            }
            for m in (KNOWN + 1..first / 3).step_by(2) {
                let noted = engine.cofactors.get(m);
                if noted.allows(floor.into()) {
                    assert_eq!(Some(noted.order()), order_of_two(m));
                    assert_eq!(noted.allows(2), weight(m) == 2, "{m}");
                    assert!(weight(m) <= floor.into(), "{m}");
                }
            }
        }
        assert!(
            derived > 100 && lifted > 20 && open > 100,
            "{derived} {lifted} {open}"
        );
    }
}
