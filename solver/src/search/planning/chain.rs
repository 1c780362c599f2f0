//! A plan that takes one prime power after another. It is crude, but costs little to make.
//!
//! See "Choosing the plan" in `docs/algorithm.md`.

use std::hint::select_unpredictable;

use arrayvec::ArrayVec;

use super::cost;
use crate::arith::{gcd, lcm};
use crate::parts::{self, MAX_PARTS, Part};
use crate::search::meter::ticks;
use crate::search::plan::{Meet, Method, Pin, Question, Step};
use crate::tuning::methods::SHARED_TABLES_BELOW;
use crate::tuning::planning::{
    CHAIN_ALLOWANCE, CHAIN_ORBITS_PRIME, CHAIN_ORBITS_PRIME_WITH_LOGARITHMS, CHAIN_ORBITS_SPAN,
    CHAIN_VISIT_LIMIT, COMMON_SEED_LIMIT, FEW_LOOKUPS, FINISH, JOINED_ABOVE, JOINED_LIMIT,
    LEAST_EXPECTED_LIFTS, LOOSE_ABOVE, OVERRUN, PIN_LIMIT, PINNED_SPAN, SPAN_PER_SOLUTION,
};

/// A part in its place in a chain.
#[derive(Clone, Copy)]
struct Link {
    part: Part,
    /// Its place among the parts of the question.
    place: usize,
    /// What the links before it leave of its order.
    span: u64,
    /// Whether `part` is really a product of parts, of which it keeps the first prime.
    is_joined: bool,
    starts_with_prime: bool,
    /// The solutions that a visit is expected to find.
    growth: f64,
}

type Links = ArrayVec<Link, MAX_PARTS>;

/// The links of the last question. Choosing a seed and writing a chain often need the same ones.
#[derive(Default)]
pub(in crate::search) struct Order {
    /// The product of the parts, the weight and the known modulus.
    made_for: Option<(u64, usize, u64)>,
    links: Links,
}

impl Order {
    /// The links, tightest first, unless the question has a seed that is unlikely to extend.
    fn of(&mut self, question: Question) -> Option<&mut Links> {
        let name = Some((
            parts::product(question.parts),
            question.weight,
            question.known,
        ));
        if self.made_for.take() != name {
            self.links.clear();
            for (place, &part) in question.parts.iter().enumerate() {
                let span = match question.known {
                    1 => part.order,
                    known => part.order / gcd(known, part.order),
                };
                self.links.push(Link {
                    part,
                    place,
                    span,
                    is_joined: false,
                    starts_with_prime: part.is_prime(),
                    growth: growth(part, span, question.weight),
                });
            }
            put_tightest_first(&mut self.links, question)?;
        }
        self.made_for = name;
        Some(&mut self.links)
    }
}

/// Writes a chain. Returns the ticks that it deserves, if it deserves any.
pub(in crate::search) fn plan(
    question: Question,
    order: &mut Order,
    plan: &mut Vec<Step>,
) -> Option<f64> {
    let links = order.of(question)?;
    if question.weight > 3 {
        join_decided(links);
    }
    write_steps(links, question, plan);
    let ticks = allowance(links, plan, question.weight);
    order.made_for = None;
    ticks
}

/// The parts, one bit each, whose witness is the best seed: a chain up to its last tight part.
/// The last part has this freedom.
#[inline]
pub(in crate::search) fn seed(question: Question, last_freedom: u64, order: &mut Order) -> u32 {
    let [others @ .., last] = question.parts else {
        return 0;
    };
    if parts::product(others) < COMMON_SEED_LIMIT
        && growth(*last, last_freedom, question.weight) > LOOSE_ABOVE
    {
        return (1 << others.len()) - 1;
    }
    let Some(links) = order.of(question) else {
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

/// Joins to a link each later one that it decides and that would refuse most of its solutions.
/// A meet in the middle mod both needs only the root of that many.
fn join_decided(links: &mut Links) {
    let mut at = 1;
    while at < links.len() {
        let link = links[at];
        let before = &mut links[at - 1];
        if link.span == 1
            && before.span > 1
            && before.growth > JOINED_ABOVE
            && link.growth < 1.0 / JOINED_ABOVE
        {
            before.part.power *= link.part.power;
            before.part.order = lcm(before.part.order, link.part.order);
            before.growth *= link.growth;
            before.is_joined = true;
            links.remove(at);
        } else {
            at += 1;
        }
    }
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
        if link.is_joined {
            step.method = joined_method(link, &step, question.weight);
        } else if question.weight > 3 {
            step.method = method(part, &step, known, question.weight);
        }
        plan.push(step);
        known *= passed_on;
    }
}

fn joined_method(link: &Link, step: &Step, weight: usize) -> Method {
    // The first part decides the others, so its span is the step's.
    let pin = Pin {
        prime: link.part.prime,
        span: step.span,
    };
    let [plain, pinned] = [Meet::Residues, Meet::PinnedOrbits(pin)].map(Method::Meet);
    let ticks = |method| cost::visit(&Step { method, ..*step }, weight, link.growth).ticks;
    let is_pinned = link.starts_with_prime
        && step.span >= PINNED_SPAN
        && pin.prime < PIN_LIMIT
        && ticks(pinned) < ticks(plain);
    if is_pinned { pinned } else { plain }
}

fn method(part: Part, step: &Step, known: u64, weight: usize) -> Method {
    // Orbits need far fewer sums, but each costs a power, and passing one on a logarithm.
    let orbits_above = match step.kept {
        1 => CHAIN_ORBITS_PRIME,
        _ => CHAIN_ORBITS_PRIME_WITH_LOGARITHMS,
    };
    if part.power < SHARED_TABLES_BELOW
        && (part.power < FEW_LOOKUPS * step.span
            || cost::lookups(known, step.span, weight) < FEW_LOOKUPS as f64)
    {
        Method::Lookups
    } else if part.is_prime() && step.span > CHAIN_ORBITS_SPAN && part.prime > orbits_above {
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
        if link.is_joined {
            let ticks = visits * cost::visit(step, weight, link.growth).ticks;
            if ticks > JOINED_LIMIT {
                return None;
            }
            allowed += FINISH * ticks;
        }
        visits = (visits * link.growth).min(step.wanted);
    }
    Some(allowed)
}
