//! Four complete searches for a multiple of an odd d > 1 with a given number of 1 bits.
//!
//! Each may assume that no multiple is lighter. `docs/checker.md` proves each under its name.
//! Floating point only estimates costs, which choose the search and never its answer.

use std::collections::HashSet;

use crate::residues::Residues;

/// The most residues in a hash table, of which there are two at a time: 72 MiB each.
const TABLE_LIMIT: u64 = 7 << 20;

/// The largest d for the search over bit sets, of which there are three: 64 MiB each.
const BIT_SET_LIMIT: u64 = 1 << 29;

/// The steps that one visit to a large table counts for.
const LOOKUP_STEPS: f64 = 8.0;

/// The search would take too many steps, or too much memory.
#[derive(Debug, PartialEq, Eq)]
pub struct BeyondLimit;

pub struct Search {
    ring: Residues,
    /// A positive L with 2^L = 1 mod d.
    period: u64,
    steps_left: f64,
}

/// The sums of `base` and `terms` different powers 2^e with `first` <= e < `first + places`.
#[derive(Clone, Copy)]
struct Sums {
    base: u64,
    terms: u32,
    first: u32,
    places: u64,
}

impl Sums {
    fn count(self) -> f64 {
        let factor = |i| self.places.saturating_sub(i) as f64 / (i + 1) as f64;
        (0..self.terms.into()).map(factor).product()
    }

    /// Whether some sum passes the test. If none does, the test has seen them all.
    fn any(self, ring: Residues, mut test: impl FnMut(u64) -> bool) -> bool {
        fn extend(
            ring: Residues,
            (sum, terms): (u64, u32),
            (mut power, places): (u64, u64),
            test: &mut impl FnMut(u64) -> bool,
        ) -> bool {
            if terms == 0 {
                return test(sum);
            }
            (u64::from(terms - 1)..places).rev().any(|places_above| {
                let sum = ring.add(sum, power);
                power = ring.double(power);
                extend(ring, (sum, terms - 1), (power, places_above), test)
            })
        }
        let lowest = ring.power(2, self.first);
        extend(
            ring,
            (self.base, self.terms),
            (lowest, self.places),
            &mut test,
        )
    }

    fn for_each(self, ring: Residues, mut visit: impl FnMut(u64)) {
        self.any(ring, |sum| {
            visit(sum);
            false
        });
    }
}

impl Search {
    /// Verifies the period, which is all that the proofs need of it.
    pub fn new(d: u64, period: u64, steps: u64) -> Result<Self, BeyondLimit> {
        let ring = Residues::modulo(d);
        if period == 0 || ring.power(2, period) != 1 {
            return Err(BeyondLimit);
        }
        Ok(Self {
            ring,
            period,
            steps_left: steps as f64,
        })
    }

    /// Whether a multiple has `weight` 1 bits, from 2 to 63, given that none has fewer.
    pub fn finds(&mut self, weight: u32) -> Result<bool, BeyondLimit> {
        if weight == 2 {
            return Ok(self.by_order());
        }
        let listing: f64 = self.high_parts(weight).map(Sums::count).sum();
        let meeting = match self.halves(weight).map(Sums::count) {
            [stored, _] if stored > TABLE_LIMIT as f64 => f64::INFINITY,
            [stored, sought] => (stored + sought) * (LOOKUP_STEPS + self.period.ilog2() as f64),
        };
        let sweeping = match self.ring.n {
            d @ ..=BIT_SET_LIMIT => d as f64 * LOOKUP_STEPS,
            _ => f64::INFINITY,
        };
        let cheapest = listing.min(meeting).min(sweeping);
        self.spend(cheapest)?;
        if cheapest == listing {
            Ok(self.by_listing(weight))
        } else if cheapest == meeting {
            self.by_meeting(weight)
        } else {
            Ok(self.by_bit_sets(weight))
        }
    }

    fn spend(&mut self, steps: f64) -> Result<(), BeyondLimit> {
        self.steps_left -= steps;
        (self.steps_left >= 0.0).then_some(()).ok_or(BeyondLimit)
    }

    /// Order: -1 is a power of 2 only if it is 2^(L/2), 2^(L/4), or another of that kind.
    fn by_order(&self) -> bool {
        let is_minus_one = |j| self.ring.power(2, self.period >> j) == self.ring.n - 1;
        (1..=self.period.trailing_zeros()).any(is_minus_one)
    }

    /// `part` / `whole` of `amount`, rounded down, for a part that is at most the whole.
    fn share(amount: u64, part: u64, whole: u64) -> u64 {
        (u128::from(amount) * u128::from(part) / u128::from(whole)) as u64
    }

    /// What a multiple below 2^L, suitably rotated, can hold from place floor(log2 d) up.
    fn high_parts(&self, weight: u32) -> impl Iterator<Item = Sums> {
        let first = self.ring.n.ilog2();
        let places = self.period - u64::from(first);
        let most = Self::share(weight.into(), places, self.period) as u32;
        (1..=most).map(move |terms| Sums {
            base: 0,
            terms,
            first,
            places,
        })
    }

    /// Listing: the high part of a multiple determines its low part.
    fn by_listing(&self, weight: u32) -> bool {
        self.high_parts(weight).any(|high| {
            high.any(self.ring, |sum| {
                self.ring.negate(sum).count_ones() + high.terms <= weight
            })
        })
    }

    /// What the two halves of a multiple can be, each rotated to start at 2^0; the fewer first.
    fn halves(&self, weight: u32) -> [Sums; 2] {
        let half = |size: u32, whole: u32| Sums {
            base: 1,
            terms: size - 1,
            first: 1,
            places: Self::share(self.period, (size - 1).into(), whole.into()),
        };
        let mut halves = [
            half(weight.div_ceil(2), weight),
            half(weight / 2, weight / 2),
        ];
        halves.sort_by(|a, b| a.count().total_cmp(&b.count()));
        halves
    }

    /// Meeting: looks for halves x and y with y 2^v = -x.
    fn by_meeting(&mut self, weight: u32) -> Result<bool, BeyondLimit> {
        let (ring, period) = (self.ring, self.period);
        let [stored, sought] = self.halves(weight);
        let mut keys = HashSet::with_capacity(stored.count() as usize);
        stored.for_each(ring, |x| {
            _ = keys.insert(ring.power(ring.negate(x), period))
        });

        // Any positive stride is right. This one balances the table against the walks.
        let balanced = (period as f64 * sought.count() / stored.count()).sqrt();
        let fitting = TABLE_LIMIT as f64 / stored.count();
        let stride = (balanced.min(fitting) as u64).clamp(1, period);
        let (leap, leaps) = (ring.power(2, stride), period.div_ceil(stride));
        let table_size = stored.count() * stride as f64;
        let mut table = HashSet::new();
        let mut meets = |y: u64| {
            if table.is_empty() {
                self.spend(table_size * LOOKUP_STEPS)?;
                table.reserve(table_size as usize);
                stored.for_each(ring, |x| {
                    table.extend(walk(ring, ring.negate(x), 2, stride))
                });
            }
            self.spend(leaps as f64 * LOOKUP_STEPS)?;
            Ok(walk(ring, y, leap, leaps).any(|turned| table.contains(&turned)))
        };
        let mut outcome = Ok(false);
        sought.any(ring, |y| {
            if keys.contains(&ring.power(y, period)) {
                outcome = meets(y);
            }
            outcome != Ok(false)
        });
        outcome
    }

    /// Bit sets: marks the residues of all numbers with one 1 bit, then two, and so on.
    fn by_bit_sets(&self, weight: u32) -> bool {
        let ring = self.ring;
        let empty = || vec![0u64; ring.n.div_ceil(64) as usize];
        let place = |x: u64| ((x / 64) as usize, 1 << (x % 64));
        // The sum of no powers starts the search unmarked, since 0 is no positive multiple.
        let (mut marked, mut newest) = (empty(), empty());
        newest[0] = 1;
        for _ in 0..weight {
            let previous = std::mem::replace(&mut newest, empty());
            for (start, bits) in (0..)
                .step_by(64)
                .zip(previous)
                .filter(|&(_, bits)| bits != 0)
            {
                for bit in (0..64).filter(|bit| bits >> bit & 1 == 1) {
                    let mut x = ring.add(start + bit, 1);
                    while let (word, mask) = place(x)
                        && marked[word] & mask == 0
                    {
                        marked[word] |= mask;
                        newest[word] |= mask;
                        x = ring.double(x);
                    }
                }
            }
        }
        marked[0] & 1 == 1
    }
}

/// The first `length` terms of a geometric progression.
fn walk(ring: Residues, start: u64, ratio: u64, length: u64) -> impl Iterator<Item = u64> {
    let terms = std::iter::successors(Some(start), move |&x| Some(ring.multiply(x, ratio)));
    (0..length).zip(terms).map(|(_, term)| term)
}

#[cfg(test)]
mod tests;
