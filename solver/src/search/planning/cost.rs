//! Estimates for the planner, in ticks. They decide how fast a search is, never what it finds.
//!
//! See "Choosing the plan" in `docs/algorithm.md`.

use crate::search::complete::methods::{landmarks, multiples};
use crate::search::complete::plan::{Meet, Method, Step};
use crate::search::meter::ticks;
use crate::tuning::methods::{SHARED_TABLES_BELOW, STORE_LIMIT};
use crate::tuning::planning::{
    COUNTED_PLACES, HUGE, RIGHT_HALF_SAVING, SAMPLE_WASTE, TRIPLE_REPEATS,
};

/// How many ways `terms` terms, known mod `context`, extend up to their order.
fn extensions(context: u64, span: u64, terms: usize) -> f64 {
    let (before, after) = (context as f64, context as f64 * span as f64);
    // One division is much faster than many, and so few terms cannot overflow.
    let rising = |from: f64| (0..terms).map(|i| from + i as f64).product::<f64>();
    if terms < 12 {
        return (rising(after) / rising(before)).min(HUGE);
    }
    let ratios = (0..terms).map(|i| (after + i as f64) / (before + i as f64));
    ratios.product::<f64>().min(HUGE)
}

/// The same for a whole witness, which may also be rotated.
pub(super) fn profiles(context: u64, span: u64, weight: usize) -> f64 {
    (extensions(context, span, weight) / span as f64).max(1.0)
}

/// About how many ways there are to pad `ones` terms to `weight`.
fn paddings(ones: usize, weight: usize) -> f64 {
    (1..ones).map(|i| (weight - i) as f64 / i as f64).product()
}

/// Whether a period is so short that [`density_factor`] counts its light multiples.
pub(super) fn is_counted(modulus: u64, order: u64, weight: usize) -> bool {
    weight > 4 && order <= u64::from(modulus.ilog2()) + COUNTED_PLACES
}

/// The share of all profiles that are witnesses for a modulus, beyond what chance gives.
/// `has_weight_two` brings sums of pairs, and a very short period is counted outright.
pub(super) fn density_factor(modulus: u64, order: u64, weight: usize, has_weight_two: bool) -> f64 {
    let by_chance = || profiles(1, order, weight) / modulus as f64;
    if is_counted(modulus, order, weight) {
        let is_least_rotation =
            |x: u128| (1..order).all(|by| (x >> by | x << (order - by)) % (1 << order) >= x);
        let multiples = (1..).step_by(2).map(|j| j * u128::from(modulus));
        return multiples
            .take_while(|&x| x >> order == 0)
            .filter(|&x| x.count_ones() as usize <= weight && is_least_rotation(x))
            .map(|x| paddings(x.count_ones() as usize, weight))
            .sum::<f64>()
            / by_chance();
    }
    if !has_weight_two {
        return 1.0;
    }
    let (mut sets, mut paired) = (1.0, 0.0);
    for pairs in 1..=weight / 2 {
        paired += sets * paddings(2 * pairs, weight);
        sets =
            (sets * (order / 2).saturating_sub(pairs as u64) as f64 / (pairs + 1) as f64).min(HUGE);
    }
    1.0 + paired / by_chance()
}

/// What one visit to a step is expected to take.
pub(super) struct Visit {
    pub ticks: f64,
    /// How many solutions it passes on for each distinct one.
    pub repeats: f64,
}

impl Visit {
    fn without_repeats(ticks: f64) -> Self {
        Self {
            ticks,
            repeats: 1.0,
        }
    }
}

/// A visit that stops after `step.wanted` of the step's `solutions`.
pub(super) fn visit(step: &Step, weight: usize, solutions: f64) -> Visit {
    let listing = Listing {
        step,
        weight,
        solutions,
        share: if solutions > step.wanted {
            step.wanted / solutions
        } else {
            1.0
        },
    };
    match step.method {
        Method::Triples => listing.by_triples(),
        Method::Landmarks => listing.by_landmarks(),
        Method::Multiples => listing.by_multiples(),
        Method::Meet(_) if step.span == 1 => {
            Visit::without_repeats((ticks::RUN + ticks::TERM * weight as u64) as f64)
        }
        Method::Meet(meet) => listing.by_meeting(meet),
    }
}

/// The listing of a share of a step's solutions.
struct Listing<'a> {
    step: &'a Step,
    weight: usize,
    solutions: f64,
    share: f64,
}

impl Listing<'_> {
    fn found(&self) -> f64 {
        self.solutions * self.share
    }

    fn is_root(&self) -> bool {
        self.step.context == 1
    }

    fn logarithm(&self) -> f64 {
        if self.step.kept == 1 {
            return 0.0;
        }
        let steps = (self.step.kept as f64)
            .sqrt()
            .min(ticks::MOST_BABY_STEPS as f64);
        ticks::LOGARITHM as f64 + ticks::BABY_STEP as f64 * steps
    }

    fn by_triples(&self) -> Visit {
        // In one class, the narrowest of three gaps comes first.
        let (gaps, repeats) = if self.is_root() {
            (3.0, TRIPLE_REPEATS)
        } else {
            (1.0, 1.0)
        };
        let tests = self.share * self.step.span as f64 / gaps;
        let (start, test, offer) = if self.step.modulus < SHARED_TABLES_BELOW {
            (ticks::TABLE_VISIT, ticks::ZECH_LOOKUP, ticks::OFFER as f64)
        } else {
            (
                ticks::POWER_TESTS_VISIT,
                ticks::power_test(self.step.span),
                self.logarithm(),
            )
        };
        Visit {
            ticks: start as f64 + test as f64 * tests + offer * self.found(),
            repeats,
        }
    }

    fn by_landmarks(&self) -> Visit {
        let (zeros, order) = (landmarks::zeros(self.step), self.step.order as f64);
        let walks = order / f64::from(zeros + 1).exp2() + self.share * order / 3.0;
        Visit {
            ticks: ticks::TABLE_START as f64
                + ticks::landmark(zeros) as f64 * walks
                + ticks::TRIPLE_LOGARITHM as f64 * self.found(),
            repeats: TRIPLE_REPEATS,
        }
    }

    fn by_multiples(&self) -> Visit {
        let count = multiples::count(self.step.modulus, self.step.order, self.weight);
        // The first multiples are too alike to serve the steps below as a sample.
        let share = if self.step.kept > 1 { 1.0 } else { self.share };
        let start = ticks::MULTIPLES_VISIT as f64 + ticks::TAIL as f64 * count.sqrt();
        let offers = (ticks::OFFER * self.weight as u64) as f64 * self.solutions;
        Visit::without_repeats(start + share * (ticks::MULTIPLE as f64 * count + offers))
    }

    /// The sums in the left and the right half of the complete round.
    fn halves(&self, meet: Meet) -> [f64; 2] {
        let (Step { context, span, .. }, weight) = (*self.step, self.weight);
        let split = meet.left_terms(weight, context);
        let mut left = extensions(context, span, split - 1);
        let mut right = extensions(
            context,
            span,
            weight - split - usize::from(meet.is_by_orbit()),
        );
        if self.is_root() {
            // The bounds from the cycle lemma.
            left *= (split as f64 / weight as f64).powi(split as i32 - 1) / split as f64;
            right /= if meet.is_by_orbit() {
                (weight - split) as f64
            } else {
                RIGHT_HALF_SAVING
            };
        }
        [left.max(1.0), right.max(1.0)]
    }

    fn by_meeting(&self, meet: Meet) -> Visit {
        let (step, [left, right]) = (self.step, self.halves(meet));
        let odds = meet.odds(step);
        let sampled = if self.share < 1.0 {
            SAMPLE_WASTE * step.wanted * odds
        } else {
            HUGE
        };
        let pairs = (left * right).min(sampled);
        let stored = pairs.sqrt().min(left.min(right)).min(STORE_LIMIT as f64);
        let miss = (stored / ticks::KEYS_PER_TICK as f64).min(ticks::CACHE_MISS as f64);
        let (key, probe) = (ticks::key(step, meet) as f64, ticks::STORE as f64 + miss);
        let sums =
            stored * (key + ticks::PROBES_PER_STORE * probe) + pairs / stored * (key + probe);

        let repeats = if meet.is_by_orbit() && self.is_root() {
            self.weight as f64 - 1.0
        } else {
            1.0
        };
        let matches = repeats * self.found();
        let offer = (2 * ticks::TERM * self.weight as u64) as f64;
        let turning = offer + ticks::TURN as f64 * step.span as f64;
        let matching = match meet {
            Meet::Residues => offer * matches,
            Meet::Orbits => (offer + self.logarithm()) * matches,
            Meet::CoarseOrbits(per_key) => {
                // An even power loses the sign, and then each stored sum meets its own negative.
                let is_signless = step.span.is_multiple_of(2) && per_key > 1 && self.is_root();
                let mirrored = if is_signless {
                    stored * repeats * pairs / (left * right)
                } else {
                    0.0
                };
                turning * (matches + mirrored + per_key as f64 * pairs / odds)
            }
            Meet::PinnedOrbits(pin) => {
                let start = match pin.has_table() {
                    true => ticks::TABLE_START + ticks::PIN_ENTRY * pin.prime,
                    false => ticks::PIN_LOGARITHMS,
                };
                (offer + ticks::ROUND as f64 + 2.0 * key) * matches + start as f64
            }
        };
        let start = ticks::MEET_VISIT + ticks::OFFER * self.weight as u64;
        Visit {
            ticks: start as f64 + sums + matching,
            repeats,
        }
    }
}
