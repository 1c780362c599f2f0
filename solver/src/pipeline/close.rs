//! The numbers of a round whose cofactors allow their floors, but whose largest primes lack ample
//! freedom. Their other primes are peeled, and then the largest gets a lift.
//!
//! See "The pipeline" in `docs/algorithm.md`.

use std::hint::select_unpredictable;

use crate::arith::{Sifted, divides, refill};
use crate::coverage::Coverage;
use crate::engine::Engine;
use crate::peel::peels;
use crate::sieve::{SmoothNumbers, Split};

/// What peeling has left of one number. Its largest prime does not divide its cofactor.
#[derive(Clone, Copy)]
pub(super) struct Case {
    split: Split,
    /// That of the largest prime.
    freedom: u64,
    floor: u32,
    is_witnessed: bool,
}

impl Case {
    #[inline(always)]
    pub fn new(split: Split, freedom: u64, floor: u8) -> Self {
        Self {
            split,
            freedom,
            floor: floor.into(),
            is_witnessed: false,
        }
    }
}

#[derive(Default)]
pub(super) struct CloseCases {
    cases: Vec<Case>,
    /// The places of the cases that the present pass is about.
    chosen: Sifted<usize>,
    /// For each of those, the split of its cofactor, and the order of what the two primes leave.
    seconds: Vec<Split>,
    orders: Vec<u64>,
    /// The freedoms of their largest primes once the second largest are gone, and those of the second.
    freedoms: [Vec<u64>; 2],
}

impl CloseCases {
    /// Says of each case whether it is found to have a witness whose weight is its floor.
    #[inline(always)]
    pub fn settle(
        &mut self,
        cases: impl Iterator<Item = Case>,
        smooth: SmoothNumbers,
        engine: &mut Engine,
    ) -> impl Iterator<Item = bool> {
        refill(&mut self.cases, cases);
        self.chosen.find(self.cases.iter().map(|_| true));
        while !self.chosen.is_empty() {
            self.peel_largest_primes(&engine.coverage);
            self.split_again(smooth, engine);
            self.peel_second_primes(&engine.coverage, engine.floors.complete_below());
        }
        (self.chosen).find(self.cases.iter().map(|case| !case.is_witnessed));
        for case in self.chosen.iter().map(|&at| &self.cases[at]) {
            engine.warm_seed(case.split.cofactor, case.floor);
        }
        for &at in &*self.chosen {
            let case = &mut self.cases[at];
            let Split {
                cofactor, largest, ..
            } = case.split;
            case.is_witnessed = engine.lifts_from(cofactor, largest, case.freedom, case.floor);
        }
        self.cases.iter().map(|case| case.is_witnessed)
    }

    /// Leaves chosen the cases that are still open, and have a second largest prime to try.
    #[inline(always)]
    fn peel_largest_primes(&mut self, coverage: &Coverage) {
        for case in self.chosen.iter().map(|&at| &self.cases[at]) {
            coverage.warm(case.split.largest, case.freedom);
        }
        self.chosen.retain(
            #[inline(always)]
            |_, at| {
                let case = &mut self.cases[at];
                case.is_witnessed = peels(case.split.largest, case.freedom, case.floor, coverage);
                !case.is_witnessed & case.split.has_second()
            },
        );
    }

    /// Splits the cofactor of each chosen case, and finds the freedoms of both primes.
    #[inline(always)]
    fn split_again(&mut self, smooth: SmoothNumbers, engine: &Engine) {
        let splits = self.chosen.iter().map(|&at| self.cases[at].split);
        let [freedoms, second_freedoms] = &mut self.freedoms;
        refill(freedoms, splits.clone().map(|split| split.largest.order));
        let seconds = splits.map(|split| smooth.split_cofactor(split));
        refill(&mut self.seconds, seconds);
        self.orders.clear();
        second_freedoms.clear();
        for second in &self.seconds {
            let rest = engine.cofactors.get(second.cofactor);
            // No freedom is claimed for a prime that is repeated, or whose rest has no known order.
            let is_fit = rest.is_known() & !divides(second.largest.prime, second.cofactor);
            self.orders.push(rest.order());
            second_freedoms.push(select_unpredictable(is_fit, second.largest.order, 1));
        }
        engine.lanes().divide_by_gcds(freedoms, &self.orders);
        (self.orders.iter_mut().zip(&*freedoms)).for_each(|(order, freedom)| *order *= freedom);
        engine.lanes().divide_by_gcds(second_freedoms, &self.orders);
    }

    /// Leaves chosen the cases that lose a prime, and are still open.
    #[inline(always)]
    fn peel_second_primes(&mut self, coverage: &Coverage, complete_below: u64) {
        let [freedoms, second_freedoms] = &self.freedoms;
        for (second, &freedom) in self.seconds.iter().zip(second_freedoms) {
            coverage.warm(second.largest, freedom);
        }
        self.chosen.retain(
            #[inline(always)]
            |rank, at| {
                let (case, mut split) = (self.cases[at], self.seconds[rank]);
                let second = std::mem::replace(&mut split.largest, case.split.largest);
                let is_peeled = peels(second, second_freedoms[rank], case.floor, coverage);
                let rest = Case {
                    split,
                    freedom: freedoms[rank],
                    floor: case.floor,
                    is_witnessed: split.cofactor * split.largest.prime < complete_below,
                };
                self.cases[at] = select_unpredictable(is_peeled, rest, case);
                is_peeled & !rest.is_witnessed
            },
        );
    }
}
