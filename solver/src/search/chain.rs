//! A plan that takes one prime power after another. It is crude, but costs little to make.

use super::plan::{Method, Step};
use super::{cost, tables};
use crate::arith::{gcd, lcm};
use crate::parts::{MAX_PARTS, Part, Parts};

/// What the listing of a chain's solutions may cost, in ticks, beside its power tests.
const ALLOWANCE: f64 = 2e4;

/// Up to this many look-ups cost less than setting up a meet in the middle.
const FEW_LOOKUPS: u64 = 64;

/// Plans to extend exponents known mod `known`, the tightest part first. With `exact`, every step
/// finds its exponents in full. Returns the ticks that the plan deserves, if it deserves any.
pub(super) fn plan(
    parts: &[Part],
    mut known: u64,
    weight: usize,
    exact: bool,
    plan: &mut Vec<Step>,
) -> Option<f64> {
    let is_seeded = known > 1;
    let mut sorted = Parts::new();
    sorted.extend(parts.iter().copied());
    let (mut spans, mut growths) = ([0; MAX_PARTS], [0.0; MAX_PARTS]);
    for (span, part) in spans.iter_mut().zip(parts) {
        *span = part.order / gcd(known, part.order);
    }
    let mut expected = 1.0;
    for i in 0..parts.len() {
        let growth = |j: usize| {
            (1..weight).fold(1.0, |all, _| all * spans[j] as f64) / sorted[j].power as f64
        };
        // A small span is cheap to list, which counts when the growth is about the same.
        let scores = (i..parts.len()).map(|j| (j, growth(j) + spans[j] as f64 / 64.0));
        let best = scores
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(i, |(j, _)| j);
        growths[i] = growth(best);
        sorted.swap(i, best);
        spans.swap(i, best);
        expected *= growths[i];
        // Nothing can be learnt from a seed that fails.
        if is_seeded && expected < 0.6 {
            return None;
        }
        // What is left of a later span is what the new order does not share with it.
        for j in i + 1..parts.len() {
            spans[j] /= gcd(spans[j], spans[i]);
        }
    }

    let (mut later, mut wanted) = ([1; MAX_PARTS], [1.0; MAX_PARTS]);
    for i in (1..parts.len()).rev() {
        later[i - 1] = lcm(later[i], sorted[i].order);
        wanted[i - 1] = (wanted[i] / growths[i]).max(1.0);
    }
    plan.clear();
    let (mut ticks, mut visits) = (ALLOWANCE, 1.0);
    for (i, part) in sorted.iter().enumerate() {
        let (span, shared) = (spans[i], part.order / spans[i]);
        let needed = gcd(part.order, later[i]);
        let passed_on = needed / gcd(needed, shared);
        let is_leaf = passed_on == 1;
        // Orbits need far fewer sums, but each costs a power, and passing one on a logarithm.
        let suits_orbits = part.is_prime()
            && span > 8
            && part.prime > if is_leaf && !exact { 1 << 10 } else { 1 << 15 };
        let suits_lookups = part.power < tables::SHARED_BELOW
            && (part.power < FEW_LOOKUPS * span
                || cost::lookups(known, span, weight) < FEW_LOOKUPS as f64);
        plan.push(Step {
            method: match weight {
                3 => Method::Triples,
                _ if suits_lookups => Method::Lookups,
                _ if suits_orbits => Method::Orbits,
                _ => Method::Residues,
            },
            modulus: part.power,
            order: part.order,
            context: if is_leaf {
                shared
            } else {
                gcd(known, lcm(part.order, later[i]))
            },
            span,
            kept: if exact { span } else { passed_on },
            wanted: if is_leaf { 1.0 } else { wanted[i] },
            descendants: if is_leaf { 0 } else { parts.len() - 1 - i },
        });
        known *= passed_on;
        if visits > 40.0 {
            return None;
        }
        if weight == 3 {
            ticks += 6.0
                * cost::power_ticks(span) as f64
                * (visits * span as f64).min(part.power as f64 / span as f64);
        }
        visits = (visits * growths[i]).min(wanted[i]);
    }
    Some(ticks)
}
