//! The numbers of a round whose cofactors allow their floors, but whose largest primes lack ample
//! freedom. Their other primes are peeled, and then the largest gets a lift.
//!
//! See "The pipeline" in `docs/algorithm.md`.

use crate::arith::{Sifted, divides};
use crate::engine::Engine;
use crate::parts::Part;
use crate::peel::peels;
use crate::sieve::{SmoothNumbers, Split};

/// What peeling has left of one number. Its largest prime does not divide its cofactor.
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
    /// For each of those that has a second largest prime to try: its place, that prime, and the rest.
    seconds: Vec<(usize, Part, Split)>,
    /// For each of them, the order of the rest, and the freedoms of its largest prime and of the second.
    orders: Vec<u64>,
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
        self.cases.clear();
        self.cases.extend(cases);
        self.chosen.find(self.cases.iter().map(|_| true));
        while !self.chosen.is_empty() {
            self.peel_largest_primes(engine);
            self.peel_second_primes(smooth, engine);
        }
        (self.chosen).find(self.cases.iter().map(|case| !case.is_witnessed));
        for case in self.chosen.iter().map(|&at| &self.cases[at]) {
            engine.warm_seed(case.split.cofactor, case.floor);
        }
        for &at in &*self.chosen {
            let Case {
                split,
                freedom,
                floor,
                ..
            } = self.cases[at];
            self.cases[at].is_witnessed =
                engine.lifts_from(split.cofactor, split.largest, freedom, floor);
        }
        self.cases.iter().map(|case| case.is_witnessed)
    }

    #[inline(always)]
    fn peel_largest_primes(&mut self, engine: &Engine) {
        for case in self.chosen.iter().map(|&at| &self.cases[at]) {
            engine.coverage.warm(case.split.largest, case.freedom);
        }
        for &at in &*self.chosen {
            let case = &mut self.cases[at];
            let (cofactor, largest) = (case.split.cofactor, case.split.largest);
            case.is_witnessed = cofactor * largest.prime < engine.floors.complete_below()
                || peels(largest, case.freedom, case.floor, &engine.coverage);
        }
    }

    /// Leaves chosen the cases that lose a prime.
    #[inline(always)]
    fn peel_second_primes(&mut self, smooth: SmoothNumbers, engine: &Engine) {
        let [freedoms, second_freedoms] = &mut self.freedoms;
        self.seconds.clear();
        for list in [&mut self.orders, freedoms, second_freedoms] {
            list.clear();
        }
        for &at in self
            .chosen
            .iter()
            .filter(|&&at| !self.cases[at].is_witnessed)
        {
            if let Some((second, rest)) = smooth.without_second(self.cases[at].split)
                && let cofactor = engine.cofactors.get(rest.cofactor)
                && cofactor.is_known()
                && !divides(second.prime, rest.cofactor)
            {
                self.seconds.push((at, second, rest));
                self.orders.push(cofactor.order());
                freedoms.push(rest.largest.order);
                second_freedoms.push(second.order);
            }
        }
        engine.lanes().divide_by_gcds(freedoms, &self.orders);
        (self.orders.iter_mut().zip(&*freedoms)).for_each(|(order, freedom)| *order *= freedom);
        engine.lanes().divide_by_gcds(second_freedoms, &self.orders);

        let seconds = self.seconds.iter().zip(&*second_freedoms);
        for (&(_, second, _), &freedom) in seconds.clone() {
            engine.coverage.warm(second, freedom);
        }
        self.chosen.clear();
        for ((&(at, second, rest), &second_freedom), &freedom) in seconds.zip(&*freedoms) {
            let case = &mut self.cases[at];
            if peels(second, second_freedom, case.floor, &engine.coverage) {
                (case.split, case.freedom) = (rest, freedom);
                self.chosen.push(at);
            }
        }
    }
}
