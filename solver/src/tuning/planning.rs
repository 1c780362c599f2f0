//! How plans are chosen, and how long each may run.

/// Above this weight, a chain is too often a bad plan to be worth a try.
pub(crate) const CHAIN_WEIGHT_LIMIT: u32 = 6;

/// What the listing of a chain's solutions may cost, in ticks, beside its power tests.
pub(crate) const CHAIN_ALLOWANCE: f64 = 2e4;

/// A chain is given up if one of its steps is expected to be visited more often than this.
pub(crate) const CHAIN_VISIT_LIMIT: f64 = 40.0;

/// A span this long is as unwelcome at the head of a chain as one more solution.
pub(crate) const SPAN_PER_SOLUTION: f64 = 64.0;

/// A seed is not lifted if fewer extensions than this are expected, since failure proves nothing.
pub(crate) const LEAST_EXPECTED_LIFTS: f64 = 0.6;

/// A chain uses Orbits above this span, for a prime above these: the second if it needs logarithms.
pub(crate) const CHAIN_ORBITS_SPAN: u64 = 8;
pub(crate) const CHAIN_ORBITS_PRIME: u64 = 1 << 10;
pub(crate) const CHAIN_ORBITS_PRIME_WITH_LOGARITHMS: u64 = 1 << 15;

/// The planner offers Orbits above this span.
pub(crate) const ORBITS_SPAN: u64 = 4;

/// A first plan may run this many times longer than its estimate.
pub(crate) const OVERRUN: f64 = 6.0;

/// A plan that is estimated to cost more ticks than this is worth planning thoroughly.
pub(crate) const THOROUGH_ABOVE: f64 = 3e5;

/// How many first steps a thorough planner follows up in each state.
pub(crate) const THOROUGH_WIDTH: usize = 12;

/// The ticks that a solution is taken to cost below, before those steps are planned.
pub(crate) const GUESSED_VISIT: f64 = 1000.0;

/// A number that has taken this many ticks has shown that estimates do not suit it.
pub(crate) const HARD_ABOVE: f64 = 2e6;

/// A hard number's plans start with this share of the ticks that it has taken.
pub(crate) const HARD_FIRST_SHARE: f64 = 1.0 / 16.0;

/// The first round's ticks over the first plan's, and each later round's over the one before.
pub(crate) const FIRST_ROUND_GROWTH: f64 = 2.0;
pub(crate) const ROUND_GROWTH: f64 = 3.0;

/// The plan that served the last weight gets this many times the ticks of another.
pub(crate) const PRECEDENT_SHARE: f64 = 12.0;

/// If a plan's estimate is within the first factor of its ticks, it gets the second times its estimate.
pub(crate) const WITHIN_REACH: f64 = 16.0;
pub(crate) const FINISH: f64 = 2.0;

/// The doubts that plans are made with. The greatest expects every step to be listed in full.
pub(crate) const SOME_DOUBT: f64 = 100.0;
pub(crate) const GREATEST_DOUBT: f64 = 1e40;

/// Counted densities are remembered for this many moduli.
pub(crate) const DENSITY_CAPACITY: usize = 1 << 14;

/// A period at most this much longer than its modulus has its light multiples counted outright.
pub(crate) const COUNTED_PLACES: u64 = 7;

/// How many times a first step of Triples lists each witness, up to order and rotation.
pub(crate) const TRIPLE_REPEATS: f64 = 1.5;

/// What the cycle lemma saves in the right half of Residues.
pub(crate) const RIGHT_HALF_SAVING: f64 = 1.6;

/// Samples try about this many times the pairs that the wanted solutions need.
pub(crate) const SAMPLE_WASTE: f64 = 3.0;

/// Limits that keep estimates finite: on the chance that a tree succeeds, the chance that it
/// fails, the solutions that a step is expected to try, and any count.
pub(crate) const LEAST_CHANCE: f64 = 1e-100;
pub(crate) const LEAST_RISK: f64 = 0.001;
pub(crate) const LARGEST_WANTED: f64 = 1e30;
pub(crate) const HUGE: f64 = 1e60;

/// A part is loose, and left to a lift, if it is expected to have this many solutions.
pub(crate) const LOOSE_ABOVE: f64 = 3.0;

/// A seed takes in loose parts too while it stays below this, since many numbers then share it.
pub(crate) const COMMON_SEED_LIMIT: u64 = 1 << 18;

/// A lone prime is lifted by power tests, with no plan, from this size on.
pub(crate) const UNPLANNED_LIFTS_FROM: u64 = 1 << 7;

/// A pin is offered for a prime below this, if it leaves at most this many turns.
pub(crate) const PIN_LIMIT: u64 = 1 << 38;
pub(crate) const PIN_TURNS: u64 = 1 << 12;
