//! A plan that takes one prime power after another. It is crude, but costs little to make.
//!
//! See "Choosing the plan" in `docs/algorithm.md`.

use std::hint::select_unpredictable;

use arrayvec::ArrayVec;

use crate::arith::{gcd, lcm};
use crate::parts::{self, MAX_PARTS, Part};
use crate::search::complete::plan::{Meet, Method, Question, Step};
use crate::search::meter::ticks;
use crate::tuning::planning::{
    CHAIN_ALLOWANCE, CHAIN_ORBITS_PRIME, CHAIN_ORBITS_PRIME_WITH_LOGARITHMS, CHAIN_ORBITS_SPAN,
    CHAIN_VISIT_LIMIT, COMMON_SEED_LIMIT, LEAST_EXPECTED_LIFTS, LOOSE_ABOVE, OVERRUN,
    SPAN_PER_SOLUTION,
};

/// A part in its place in a chain.
#[derive(Clone, Copy)]
struct Link {
    part: Part,
    /// Its place among the parts of the question.
    place: usize,
    /// What the links before it leave of its order.
    span: u64,
    /// The solutions that a visit is expected to find.
    growth: f64,
}

/// The links, tightest first, unless the question has a seed that is unlikely to extend.
#[inline]
fn links(question: Question) -> Option<ArrayVec<Link, MAX_PARTS>> {
    let link = |(place, &part): (usize, &Part)| {
        let span = match question.known {
            1 => part.order,
            known => part.order / gcd(known, part.order),
        };
        Link {
            part,
            place,
            span,
            growth: growth(part, span, question.weight),
        }
    };
    let mut links = ArrayVec::from_iter(question.parts.iter().enumerate().map(link));
    put_tightest_first(&mut links, question)?;
    Some(links)
}

/// Writes a chain. Returns the ticks that it deserves, if it deserves any.
pub(in crate::search) fn plan(question: Question, plan: &mut Vec<Step>) -> Option<f64> {
    let links = links(question)?;
    write_steps(&links, question, plan);
    allowance(&links, plan, question.weight)
}

/// The parts, one bit each, whose witness is the best seed: a chain up to its last tight part.
/// The last part has this freedom.
#[inline]
pub(in crate::search) fn seed(question: Question, last_freedom: u64) -> u32 {
    let [others @ .., last] = question.parts else {
        return 0;
    };
    if parts::product(others) < COMMON_SEED_LIMIT && is_loose(*last, last_freedom, question.weight)
    {
        return (1 << others.len()) - 1;
    }
    // At weight 3, any other lift costs as much as the complete search.
    let Some(links) = (question.weight > 3).then(|| links(question)).flatten() else {
        return 0;
    };
    let tight = links
        .iter()
        .rposition(|link| link.growth <= LOOSE_ABOVE)
        .map_or(0, |at| at + 1);
    let (mut chosen, mut product) = (0, 1);
    for (at, link) in links.iter().enumerate() {
        product *= link.part.power;
        if at >= tight && (product >= COMMON_SEED_LIMIT || at == others.len()) {
            break;
        }
        chosen |= 1 << link.place;
    }
    chosen
}

#[inline]
fn growth(part: Part, span: u64, weight: usize) -> f64 {
    (1..weight).fold(1.0, |all, _| all * span as f64) / part.power as f64
}

/// Whether a part of this freedom has several solutions by chance.
#[inline]
pub(crate) fn is_loose(part: Part, freedom: u64, weight: usize) -> bool {
    growth(part, freedom, weight) > LOOSE_ABOVE
}

/// Orders the links. Gives up on a seed that is unlikely to extend.
fn put_tightest_first(links: &mut [Link], question: Question) -> Option<()> {
    let mut expected = 1.0;
    for at in 0..links.len() {
        // A small span is cheap to list, which counts when the growth is about the same.
        let (mut best, mut least) = (at, f64::MAX);
        for (other, link) in links.iter().enumerate().skip(at) {
            let score = link.growth + link.span as f64 / SPAN_PER_SOLUTION;
            (best, least) = select_unpredictable(score < least, (other, score), (best, least));
        }
        links.swap(at, best);
        let Link { span, growth, .. } = links[at];
        expected *= growth;
        if question.known > 1 && expected < LEAST_EXPECTED_LIFTS {
            return None;
        }
        for later in &mut links[at + 1..] {
            later.span /= gcd(later.span, span);
            later.growth = self::growth(later.part, later.span, question.weight);
        }
    }
    Some(())
}

fn write_steps(links: &[Link], question: Question, plan: &mut Vec<Step>) {
    // For each link, the order of those after it, and how many solutions they will use up.
    let (mut later, mut wanted) = ([1; MAX_PARTS], [1.0; MAX_PARTS]);
    for at in (1..links.len()).rev() {
        later[at - 1] = lcm(later[at], links[at].part.order);
        wanted[at - 1] = (wanted[at] / links[at].growth).max(1.0);
    }
    plan.clear();
    let mut known = question.known;
    for (at, link) in links.iter().enumerate() {
        let Link { part, span, .. } = *link;
        let shared = part.order / span;
        let needed = gcd(part.order, later[at]);
        let passed_on = needed / gcd(needed, shared);
        let mut step = Step {
            method: Method::Triples,
            modulus: part.power,
            order: part.order,
            context: shared,
            span,
            kept: if question.exact { span } else { passed_on },
            wanted: 1.0,
            descendants: 0,
        };
        if passed_on > 1 {
            step.context = gcd(known, lcm(part.order, later[at]));
            step.wanted = wanted[at];
            step.descendants = links.len() - 1 - at;
        }
        if question.weight > 3 {
            step.method = method(part, &step);
        }
        plan.push(step);
        known *= passed_on;
    }
}

fn method(part: Part, step: &Step) -> Method {
    // Orbits need far fewer sums, but each costs a power, and passing one on a logarithm.
    let orbits_above = match step.kept {
        1 => CHAIN_ORBITS_PRIME,
        _ => CHAIN_ORBITS_PRIME_WITH_LOGARITHMS,
    };
    if part.is_prime() && step.span > CHAIN_ORBITS_SPAN && part.prime > orbits_above {
        Method::Meet(Meet::Orbits)
    } else {
        Method::Meet(Meet::Residues)
    }
}

fn allowance(links: &[Link], plan: &[Step], weight: usize) -> Option<f64> {
    let (mut allowed, mut visits) = (CHAIN_ALLOWANCE, 1.0);
    for (link, step) in links.iter().zip(plan) {
        if visits > CHAIN_VISIT_LIMIT {
            return None;
        }
        if weight == 3 {
            let span = link.span as f64;
            let tests = (visits * span).min(step.modulus as f64 / span);
            allowed += OVERRUN * ticks::power_test(link.span) as f64 * tests;
        }
        visits = (visits * link.growth).min(step.wanted);
    }
    Some(allowed)
}
