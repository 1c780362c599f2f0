//! Estimates for the planner, in ticks. They decide how fast a search is, never what it finds.

use super::multiples;
use super::plan::{Method, Step};
use super::sums::LIST_LIMIT;
use super::tables;

/// Keeps products of estimates finite.
const HUGE: f64 = 1e60;

/// The cost of one power test in a batch.
#[inline]
pub(super) fn power_ticks(exponent: u64) -> u64 {
    10 + u64::from(exponent.ilog2()) * 3 / 2
}

/// The cost of turning a sum into its key in a meet in the middle.
pub(super) fn key_ticks(step: &Step) -> u64 {
    match step.method {
        Method::Residues => 0,
        Method::PinnedOrbits(pin) => 16 + 4 * (step.span / pin.span + step.span / pin.prime),
        _ => power_ticks(step.span),
    }
}

/// How many terms the left half of a meet in the middle has, its fixed term included.
pub(super) fn left_terms(method: Method, weight: usize, context: u64) -> usize {
    // With one class, symmetry shrinks the left half most, so it takes the odd term.
    if method == Method::Residues && context == 1 {
        weight / 2 + 1
    } else {
        weight.div_ceil(2)
    }
}

/// How many ways `terms` terms, known mod `context`, extend up to their order.
fn extensions(context: u64, span: u64, terms: usize) -> f64 {
    let (before, after) = (context as f64, context as f64 * span as f64);
    (0..terms)
        .map(|i| (after + i as f64) / (before + i as f64))
        .product::<f64>()
        .min(HUGE)
}

/// The same for a whole witness, which may also be rotated.
pub(super) fn profiles(context: u64, span: u64, weight: usize) -> f64 {
    (extensions(context, span, weight) / span as f64).max(1.0)
}

/// About how many look-ups list all solutions.
pub(super) fn lookups(context: u64, span: u64, weight: usize) -> f64 {
    // Each run of look-ups costs about as much as eight more.
    let runs = 1.0 + 8.0 / span as f64;
    runs * match context {
        1 => extensions(1, span, weight - 2) / (weight - 1) as f64,
        _ => (span as f64).powi(weight as i32 - 2).min(HUGE),
    }
}

/// About how many ways there are to pad `ones` terms to `weight`.
fn paddings(ones: usize, weight: usize) -> f64 {
    (1..ones).map(|i| (weight - i) as f64 / i as f64).product()
}

/// The share of all profiles that are witnesses for a modulus, beyond what chance gives.
/// `has_weight_two` brings sums of pairs, and a very short period is counted outright.
pub(super) fn density_factor(modulus: u64, order: u64, weight: usize, has_weight_two: bool) -> f64 {
    let by_chance = || profiles(1, order, weight) / modulus as f64;
    if weight > 4 && order <= u64::from(modulus.ilog2()) + 7 {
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

/// The cost of a visit that stops after `step.wanted` of the step's `solutions`, and how many
/// it passes on for each distinct one.
pub(super) fn visit(step: &Step, weight: usize, solutions: f64) -> (f64, f64) {
    let share = if solutions > step.wanted {
        step.wanted / solutions
    } else {
        1.0
    };
    let found = solutions * share;
    let is_root = step.context == 1;
    let logarithm = if step.kept > 1 {
        800.0 + 10.0 * (step.kept as f64).sqrt().min(1e6)
    } else {
        0.0
    };
    match step.method {
        Method::Triples => {
            let tests = share * step.span as f64 / if is_root { 3.0 } else { 1.0 };
            let repeats = if is_root { 1.5 } else { 1.0 };
            if step.modulus < tables::SHARED_BELOW {
                (120.0 + 4.0 * tests + 60.0 * found, repeats)
            } else {
                (
                    600.0 + power_ticks(step.span) as f64 * tests + logarithm * found,
                    repeats,
                )
            }
        }
        Method::Lookups => {
            let tests = share * lookups(step.context, step.span, weight);
            (
                120.0 + 30.0 * weight as f64 + 5.0 * tests + 60.0 * found,
                1.0,
            )
        }
        Method::Multiples => {
            let count = multiples::count(step.modulus, step.order, weight);
            // The first multiples are too alike to serve the steps below as a sample.
            let (share, found) = if step.kept > 1 {
                (1.0, solutions)
            } else {
                (share, found)
            };
            (
                400.0 + 100.0 * count.sqrt() + 8.0 * share * count + 60.0 * weight as f64 * found,
                1.0,
            )
        }
        _ if step.span == 1 => (40.0 + 20.0 * weight as f64, 1.0),
        _ => {
            let by_orbit = step.method.is_by_orbit();
            let split = left_terms(step.method, weight, step.context);
            let (mut left, mut right) = (
                extensions(step.context, step.span, split - 1),
                extensions(
                    step.context,
                    step.span,
                    weight - split - usize::from(by_orbit),
                ),
            );
            if is_root {
                // The bounds from the cycle lemma.
                left *= (split as f64 / weight as f64).powi(split as i32 - 1) / split as f64;
                right /= if by_orbit {
                    (weight - split) as f64
                } else {
                    1.6
                };
            }
            let (left, right) = (left.max(1.0), right.max(1.0));
            let odds = step.modulus as f64 / if by_orbit { step.span as f64 } else { 1.0 };
            let pairs = (left * right).min(if share < 1.0 {
                3.0 * step.wanted * odds
            } else {
                HUGE
            });
            let stored = pairs.sqrt().min(left.min(right)).min(LIST_LIMIT as f64);
            // A large table misses the caches.
            let look_up = 6.0 + (stored / 8192.0).min(30.0);
            let key = key_ticks(step) as f64;
            let repeats = if by_orbit && is_root {
                weight as f64 - 1.0
            } else {
                1.0
            };
            let each = 40.0 * weight as f64;
            let matching = match step.method {
                Method::Orbits => (each + logarithm) * repeats * found,
                Method::CoarseOrbits(per_key) => {
                    (each + 12.0 * step.span as f64)
                        * (repeats * found + per_key as f64 * pairs / odds)
                }
                Method::PinnedOrbits(pin) => {
                    (each + 12.0 * step.span as f64) * (repeats * found + 1.0)
                        + 20.0 * pin.prime as f64
                }
                _ => each * found,
            };
            let sums = stored * (key + 2.5 * look_up) + pairs / stored * (key + look_up);
            (500.0 + 60.0 * weight as f64 + sums + matching, repeats)
        }
    }
}
