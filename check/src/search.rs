//! Three complete searches for a light multiple of a d below 2^64 that is coprime to the base b.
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

/// The heaviest claim that is searched weight by weight, since the sums are listed by recursion.
const WEIGHT_LIMIT: u32 = 256;

/// Steps that take no time worth saving. Even a proof that is out of reach gets them, to refute.
const FEW_STEPS: f64 = (1 << 22) as f64;

/// The search would take too many steps, or too much memory.
#[derive(Debug, PartialEq, Eq)]
pub struct BeyondLimit;

pub struct Search {
    ring: Residues,
    /// A positive L with b^L = 1 mod d.
    period: u64,
    /// The steps that may still be spent.
    left: f64,
}

/// The sums of `start` and `terms` powers b^e with `first` <= e < `first + places`.
#[derive(Clone, Copy)]
struct Sums {
    start: u64,
    terms: u32,
    first: u64,
    places: u64,
    /// Whether a power may be taken more than once, as it may outside base 2.
    repeats: bool,
}

impl Sums {
    fn count(self) -> f64 {
        let step = if self.repeats { 1.0 } else { -1.0 };
        let factor = |i: u32| (self.places as f64 + step * i as f64).max(0.0) / (i + 1) as f64;
        (0..self.terms).map(factor).product()
    }

    /// Whether some sum passes the test. If none does, the test has seen them all.
    fn any(self, ring: Residues, mut test: impl FnMut(u64) -> bool) -> bool {
        self.any_from(ring, ring.power(ring.base, self.first), &mut test)
    }

    fn any_from(self, ring: Residues, mut power: u64, test: &mut impl FnMut(u64) -> bool) -> bool {
        let Some(terms) = self.terms.checked_sub(1) else {
            return test(self.start);
        };
        let needed_above = if self.repeats { 0 } else { terms.into() };
        (needed_above..self.places).rev().any(|above| {
            let (taken, mut rest) = (power, self);
            power = ring.shift(power);
            (rest.start, rest.terms) = (ring.add(self.start, taken), terms);
            rest.places = above + u64::from(self.repeats);
            match terms {
                0 => test(rest.start),
                _ => rest.any_from(ring, if self.repeats { taken } else { power }, test),
            }
        })
    }

    fn for_each(self, ring: Residues, mut visit: impl FnMut(u64)) {
        self.any(ring, |sum| {
            visit(sum);
            false
        });
    }
}

impl Search {
    pub fn new(ring: Residues, period: u64, left: f64) -> Self {
        Self { ring, period, left }
    }

    /// The steps that [`Self::run`] expects to take.
    pub fn cost(&self, weights: impl Iterator<Item = u32>, claimed: u32) -> f64 {
        let each = weights.map(|weight| self.listing_cost(weight).min(self.meeting_cost(weight)));
        match claimed {
            ..=WEIGHT_LIMIT => self.bit_sets_cost(claimed).min(each.sum()),
            _ => self.bit_sets_cost(claimed),
        }
    }

    /// Searches the rising `weights`: all that a multiple may have, from 3 up and below `claimed`.
    pub fn run(
        &mut self,
        weights: impl Iterator<Item = u32> + Clone,
        claimed: u32,
    ) -> Result<Option<u32>, BeyondLimit> {
        let (cost, steps) = (self.cost(weights.clone(), claimed), self.left);
        if cost <= steps && cost == self.bit_sets_cost(claimed) {
            return Ok(self.by_bit_sets(claimed));
        }
        self.left = steps.min(FEW_STEPS);
        let mut open = Vec::new();
        for weight in weights.take_while(|&weight| weight < WEIGHT_LIMIT) {
            match open.is_empty().then(|| self.finds(weight)) {
                Some(Ok(true)) => return Ok(Some(weight)),
                Some(Ok(false)) => {}
                _ => open.push(weight),
            }
        }
        (cost <= steps).then_some(()).ok_or(BeyondLimit)?;
        self.left = steps;
        // The heaviest goes first, since it is the likeliest to outgrow its estimate.
        for &weight in open.iter().rev() {
            if self.finds(weight)? {
                return Ok(Some(weight));
            }
        }
        Ok(None)
    }

    /// True only if a multiple has at most this weight, and true if this is the least weight.
    fn finds(&mut self, weight: u32) -> Result<bool, BeyondLimit> {
        let (listing, meeting) = (self.listing_cost(weight), self.meeting_cost(weight));
        self.spend(listing.min(meeting))?;
        match listing <= meeting {
            true => Ok(self.by_listing(weight)),
            false => self.by_meeting(weight),
        }
    }

    fn listing_cost(&self, weight: u32) -> f64 {
        let steps_each = if self.ring.base == 2 { 1.0 } else { 16.0 };
        self.high_parts(weight).map(Sums::count).sum::<f64>() * steps_each
    }

    fn meeting_cost(&self, weight: u32) -> f64 {
        match self.halves(weight).map(Sums::count) {
            [stored, _] if stored > TABLE_LIMIT as f64 => f64::INFINITY,
            [stored, sought] => (stored + sought) * (LOOKUP_STEPS + self.period.ilog2() as f64),
        }
    }

    fn bit_sets_cost(&self, claimed: u32) -> f64 {
        match self.ring.n {
            d @ ..=BIT_SET_LIMIT => d as f64 * (LOOKUP_STEPS + f64::from(claimed) / 256.0),
            _ => f64::INFINITY,
        }
    }

    fn spend(&mut self, steps: f64) -> Result<(), BeyondLimit> {
        self.left -= steps;
        (self.left >= 0.0).then_some(()).ok_or(BeyondLimit)
    }

    /// `part` / `whole` of `amount`, rounded down, for a part that is at most the whole.
    fn share(amount: u64, part: u64, whole: u64) -> u64 {
        (u128::from(amount) * u128::from(part) / u128::from(whole)) as u64
    }

    /// What a multiple below b^L, suitably rotated, can hold from the top place of d up.
    fn high_parts(&self, weight: u32) -> impl Iterator<Item = Sums> {
        let (first, repeats) = (self.ring.n.ilog(self.ring.base).into(), self.ring.base > 2);
        let places = self.period - first;
        let most = Self::share(weight.into(), places, self.period) as u32;
        (1..=most).map(move |terms| Sums {
            start: 0,
            terms,
            first,
            places,
            repeats,
        })
    }

    /// Listing: the high part of a multiple determines its low part.
    fn by_listing(&self, weight: u32) -> bool {
        self.high_parts(weight).any(|high| {
            high.any(self.ring, |sum| {
                self.ring.digit_sum(self.ring.negate(sum)) + high.terms <= weight
            })
        })
    }

    /// What the two halves of a multiple can be, each rotated to start at b^0; the fewer first.
    fn halves(&self, weight: u32) -> [Sums; 2] {
        let repeats = self.ring.base > 2;
        let half = |size: u32, whole: u32| Sums {
            start: 1,
            terms: size - 1,
            first: u64::from(!repeats),
            places: Self::share(self.period, (size - 1).into(), whole.into()) + u64::from(repeats),
            repeats,
        };
        let (larger, smaller) = (weight.div_ceil(2), weight / 2);
        let mut halves = [half(larger, weight), half(smaller, smaller)];
        halves.sort_by(|a, b| a.count().total_cmp(&b.count()));
        halves
    }

    /// Meeting: looks for halves x and y with y b^v = -x.
    fn by_meeting(&mut self, weight: u32) -> Result<bool, BeyondLimit> {
        let (ring, period) = (self.ring, self.period);
        let [stored, sought] = self.halves(weight);
        let mut keys = HashSet::with_capacity(stored.count() as usize);
        let key = |x| ring.power(x, period);
        stored.for_each(ring, |x| _ = keys.insert(key(ring.negate(x))));

        // Any positive stride is right. This one balances the table against the walks.
        let balanced = (period as f64 * sought.count() / stored.count()).sqrt();
        let fitting = TABLE_LIMIT as f64 / stored.count();
        let stride = (balanced.min(fitting) as u64).clamp(1, period);
        let (leap, leaps) = (ring.power(ring.base, stride), period.div_ceil(stride));
        let table_size = stored.count() * stride as f64;
        let (mut table, mut walked) = (HashSet::new(), 0.0);
        let mut meets = |y: u64, share_seen: f64| {
            // Only the search shows how many y need a walk. It stops once they are far too many.
            if walked > FEW_STEPS && walked / share_seen - walked > 2.0 * self.left {
                return Err(BeyondLimit);
            }
            walked += leaps as f64 * LOOKUP_STEPS;
            if table.is_empty() {
                self.spend(table_size * LOOKUP_STEPS)?;
                table.reserve(table_size as usize);
                let turns = |x| walk(ring, ring.negate(x), ring.base, stride);
                stored.for_each(ring, |x| table.extend(turns(x)));
            }
            self.spend(leaps as f64 * LOOKUP_STEPS)?;
            Ok(walk(ring, y, leap, leaps).any(|turned| table.contains(&turned)))
        };
        let (mut outcome, mut seen, all) = (Ok(false), 0.0, sought.count());
        sought.any(ring, |y| {
            seen += 1.0;
            if keys.contains(&key(y)) {
                outcome = meets(y, seen / all);
            }
            outcome != Ok(false)
        });
        outcome
    }

    /// Bit sets: marks the residues of all numbers of weight 1, then 2, and so on below `claimed`.
    fn by_bit_sets(&self, claimed: u32) -> Option<u32> {
        let ring = self.ring;
        let [mut marked, mut newest, mut previous] =
            [(); 3].map(|()| vec![0u64; ring.n.div_ceil(64) as usize]);
        // The sum of no powers starts the search unmarked, since 0 is no positive multiple.
        newest[0] = 1;
        (1..claimed).find(|_| {
            std::mem::swap(&mut previous, &mut newest);
            for (at, bits) in previous.iter_mut().enumerate() {
                while *bits != 0 {
                    let mut x = ring.add(at as u64 * 64 + u64::from(bits.trailing_zeros()), 1);
                    *bits &= *bits - 1;
                    while let (word, mask) = ((x / 64) as usize, 1 << (x % 64))
                        && marked[word] & mask == 0
                    {
                        marked[word] |= mask;
                        newest[word] |= mask;
                        x = ring.shift(x);
                    }
                }
            }
            marked[0] & 1 == 1
        })
    }
}

/// The first `length` terms of a geometric progression.
fn walk(ring: Residues, start: u64, ratio: u64, length: u64) -> impl Iterator<Item = u64> {
    let terms = std::iter::successors(Some(start), move |&x| Some(ring.multiply(x, ratio)));
    (0..length).zip(terms).map(|(_, term)| term)
}

#[cfg(test)]
mod tests;
