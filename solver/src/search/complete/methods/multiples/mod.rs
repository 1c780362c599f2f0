//! Lists the witnesses of a modulus with a short period, from its light multiples in one period.
//!
//! A multiple is read round the period from one of its ones. The modulus fixes its last bits once
//! the others are chosen, and the cycle lemma keeps the chosen ones few.
//!
//! See "Methods" in `docs/algorithm.md`.

mod padding;

use arrayvec::ArrayVec;

use crate::arith::{add_mod, sub_mod};
use crate::parts::Terms;
use crate::search::complete::plan::Step;
use crate::search::meter::{Halt, ticks};
use crate::search::resources::{Accept, Resources};
use crate::tuning::methods::TAIL_LIMIT;

/// About how many choices need a look, by the ballot theorem.
pub(in crate::search) fn count(modulus: u64, period: u64, weight: usize) -> f64 {
    let free = (period - u64::from(modulus.ilog2())) as f64;
    let gap = (period as f64 / weight as f64).max(1.0);
    let (mut all, mut subsets, mut ones) = (1.0, 1.0, 1.0);
    while ones * gap < free {
        subsets *= (free - ones) / ones;
        all += subsets * (free - ones * gap) / (free - ones);
        ones += 1.0;
    }
    all
}

pub(in crate::search) fn list(
    step: &Step,
    weight: usize,
    resources: &mut Resources,
    accept: &mut dyn Accept,
) -> Result<bool, Halt> {
    debug_assert_eq!(step.context, 1);
    Multiples::new(step.modulus, step.order, weight).find(
        resources,
        &mut |ones: &[u64], resources: &mut Resources| {
            padding::list(ones, step.order, weight, resources, accept)
        },
    )
}

/// A choice of ones among the last free places.
#[derive(Clone, Copy)]
struct Tail {
    sum: u64,
    places: u128,
    ones: u32,
    /// The most ones that may come before it, the first included.
    room: u32,
}

/// The multiples with at most `weight` ones in a period, each in one rotation or a few.
struct Multiples {
    modulus: u64,
    period: u64,
    weight: u32,
    /// What a one at each free place takes from the fixed bits.
    terms: ArrayVec<u64, 128>,
    /// The places from here on belong to the tails.
    first_of_tails: usize,
    /// By falling room.
    tails: Vec<Tail>,
}

impl Multiples {
    fn new(modulus: u64, period: u64, weight: usize) -> Self {
        let fixed = modulus.ilog2();
        let terms: ArrayVec<_, _> =
            std::iter::successors(Some(1 << fixed), |&x| Some(add_mod(x, x, modulus)))
                .take((period - u64::from(fixed)) as usize)
                .collect();
        let wanted = (4.0 * count(modulus, period, weight).sqrt()).min(TAIL_LIMIT) as usize;
        let weight = weight as u32;
        let mut tails = vec![Tail {
            sum: 0,
            places: 0,
            ones: 0,
            room: weight,
        }];
        let mut place = terms.len();
        while place > 1 && tails.len() < wanted {
            place -= 1;
            let most_before = (place as u64 * u64::from(weight) / period) as u32;
            for at in 0..tails.len() {
                let tail = tails[at];
                let room = most_before.min(tail.room - 1);
                if room > 0 {
                    tails.push(Tail {
                        sum: add_mod(tail.sum, terms[place], modulus),
                        places: tail.places | 1 << place,
                        ones: tail.ones + 1,
                        room,
                    });
                }
            }
        }
        tails.sort_by_key(|tail| std::cmp::Reverse(tail.room));
        Self {
            modulus,
            period,
            weight,
            terms,
            first_of_tails: place,
            tails,
        }
    }

    /// Gives `visit` the rising places of the ones of each multiple, until it succeeds.
    fn find(&self, resources: &mut Resources, visit: &mut dyn Accept) -> Result<bool, Halt> {
        self.extend(1, self.modulus - self.terms[0], resources, visit)
    }

    /// Goes on from the ones at the places in `head`, which leave `rest` for the others to make.
    fn extend(
        &self,
        head: u128,
        rest: u64,
        resources: &mut Resources,
        visit: &mut dyn Accept,
    ) -> Result<bool, Halt> {
        let ones = head.count_ones();
        let tails = &self.tails[..self.tails.partition_point(|tail| tail.room >= ones)];
        resources
            .meter
            .spend(ticks::RUN + ticks::MULTIPLE * tails.len() as u64)?;
        for tail in tails {
            let last_bits = sub_mod(rest, tail.sum, self.modulus);
            if ones + tail.ones + last_bits.count_ones() <= self.weight
                && let Some(places) = self.places(head | tail.places, last_bits)
                && visit(&places, resources)?
            {
                return Ok(true);
            }
        }
        let earliest = (u64::from(ones) * self.period).div_ceil(self.weight.into()) as usize;
        for place in earliest.max(head.ilog2() as usize + 1)..self.first_of_tails {
            let rest = sub_mod(rest, self.terms[place], self.modulus);
            if self.extend(head | 1 << place, rest, resources, visit)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The places of the ones, if they fit the period and obey the cycle lemma for their own count.
    #[cold]
    fn places(&self, free_bits: u128, last_bits: u64) -> Option<Terms> {
        let free = self.terms.len() as u64;
        let ones = |bits: u128| (0..128).filter(move |place| bits >> place & 1 == 1);
        let places: Terms = ones(free_bits)
            .chain(ones(last_bits.into()).map(|place| free + place))
            .collect();
        let count = places.len() as u64;
        let fits = |(j, &place)| place < self.period && place * count >= j * self.period;
        (0..).zip(&places).all(fits).then_some(places)
    }
}
