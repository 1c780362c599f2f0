//! Every method and every kind of plan, on its own, against breadth-first search.

use std::collections::BTreeSet;
use std::num::NonZeroU64;

use super::complete::methods::meet::Halves;
use super::complete::methods::multiples;
use super::complete::plan::{self, Flaw, Meet, Method, Pin, has_short_period};
use super::planning::outlook::{Assumption, Outlook};
use super::planning::planner::Planner;
use super::*;
use crate::arith::{Element, Ring, gcd};
use crate::parts::{self, Parts, parts_of};
use crate::plain;

fn parts_and_weight(n: u64) -> (Parts, usize) {
    let n = NonZeroU64::new(n).unwrap();
    (parts_of(n, Base::TWO), plain::bfs(n).unwrap() as usize)
}

fn question(parts: &[Part], weight: usize, exact: bool) -> Question<'_> {
    Question {
        parts,
        base: Base::TWO,
        weight,
        known: 1,
        exact,
    }
}

/// The searcher's plan must pass the check, and give the true verdict.
fn check(searcher: &mut Searcher, question: Question, least: usize) {
    assert_eq!(
        plan::check(question, &searcher.plan),
        Ok(()),
        "{:?}",
        searcher.plan
    );
    check_verdict(searcher, question, least);
}

/// Runs the searcher's plan to its end, and checks the verdict with its evidence.
fn check_verdict(searcher: &mut Searcher, question: Question, least: usize) {
    let (n, weight, exact) = (
        parts::product(question.parts),
        question.weight,
        question.exact,
    );
    let found = searcher
        .attempt(question, &[0; 64][..weight], f64::MAX)
        .unwrap()
        .unwrap();
    assert_eq!(
        found,
        least <= weight,
        "{n} at weight {weight} by {:?}",
        searcher.plan
    );
    if !found {
        let divisor = searcher.runner.refuted_divisor();
        assert!(
            n.is_multiple_of(divisor) && parts_and_weight(divisor).1 > weight,
            "{n} blames {divisor}"
        );
    } else if exact {
        let ring = Ring::new(n);
        assert_eq!(
            searcher
                .exponents()
                .iter()
                .fold(Element::ZERO, |sum, &e| ring.add(sum, ring.pow_base(e))),
            Element::ZERO,
            "{n}"
        );
    }
}

fn pinned(part: Part, context: u64) -> Method {
    let prime = parts_and_weight(part.prime).0[0];
    Method::Meet(Meet::PinnedOrbits(Pin {
        prime: prime.prime,
        span: prime.order / gcd(prime.order, context),
    }))
}

/// Small numbers, and larger ones whose short periods make them heavy.
fn numbers() -> impl Iterator<Item = u64> {
    let is_short = |&n: &u64| {
        (1..=72)
            .scan(1, |x, _| {
                *x = *x * 2 % n;
                Some(*x)
            })
            .any(|x| x == 1)
    };
    (3..1200)
        .step_by(2)
        .chain((1201..60_000).step_by(2).filter(is_short))
}

#[test]
fn one_step_of_each_method() {
    let mut searcher = Searcher::new(Lanes::detect(), Base::TWO);
    for n in numbers().chain((8193..8600).step_by(2)) {
        let (parts, least) = parts_and_weight(n);
        let order = parts::order(&parts);
        for weight in (least - 1).max(3)..=(least + 1).clamp(4, 8) {
            if weight > 3 && weight <= least && (order as f64).powi(weight as i32 / 2) > 1e5 {
                // Too slow with the small lists of a unit test; the plans below cover it.
                continue;
            }
            let methods = [
                (Method::Triples, weight == 3 && parts.len() == 1),
                (Method::Landmarks, weight == 3),
                (Method::Meet(Meet::Residues), weight > 3),
                (
                    Method::Meet(Meet::Orbits),
                    weight > 3 && parts[0].prime == n,
                ),
                (
                    Method::Meet(Meet::CoarseOrbits(1)),
                    weight > 3 && order < 100,
                ),
                (pinned(parts[0], 1), weight > 3 && order < 100),
                (Method::Multiples, has_short_period(n, order, Base::TWO)),
            ];
            for (method, _) in methods.into_iter().filter(|&(_, applies)| applies) {
                // Wanting few solutions starts with samples; wanting many goes straight to the full list.
                for wanted in [0.01, 1e30] {
                    let wanted = if weight > 3 && (order as f64).powi(weight as i32 - 1) > 1e6 {
                        1.0
                    } else {
                        wanted
                    };
                    searcher.plan = vec![Step {
                        method,
                        modulus: n,
                        order,
                        context: 1,
                        span: order,
                        kept: order,
                        wanted,
                        descendants: 0,
                    }];
                    check(&mut searcher, question(&parts, weight, true), least);
                }
            }
        }
    }
}

#[test]
fn every_kind_of_plan() {
    // With more terms, a start from one prime lists too many solutions for a quick test.
    check_every_kind_of_plan(12);
}

#[test]
#[ignore = "takes about a minute"]
fn every_kind_of_plan_at_every_weight() {
    check_every_kind_of_plan(usize::MAX);
}

fn check_every_kind_of_plan(heaviest_precedent: usize) {
    let mut searcher = Searcher::new(Lanes::detect(), Base::TWO);
    let mut planner = Planner::default();
    let large_parts = [8209, 8233, 8681, 11119, 13367]
        .into_iter()
        .flat_map(|p| [3, 5, 7, 13, 19, 35].map(|m| m * p));
    for n in numbers().chain(large_parts) {
        let (parts, least) = parts_and_weight(n);
        for (weight, exact) in
            ((least - 1).max(3)..=least.max(4)).flat_map(|weight| [(weight, false), (weight, true)])
        {
            let question = question(&parts, weight, exact);
            if weight <= 6 && chain::plan(question, &mut searcher.plan).is_some() {
                check(&mut searcher, question, least);
            }
            let precedent = Assumption::Precedent(parts[parts.len() - 1].power);
            let precedent = (weight <= heaviest_precedent).then_some(precedent);
            let thorough = Assumption::usual(1e5).into_iter().chain(precedent);
            let outlooks = thorough.map(|assumption| (true, assumption));
            for (thorough, assumption) in outlooks.chain([(false, Assumption::Doubt(1.0))]) {
                planner.plan(
                    question,
                    Outlook {
                        thorough,
                        assumption,
                    },
                    &mut searcher.plan,
                );
                check(&mut searcher, question, least);
            }
        }
    }
}

/// The same list for exponents that differ by order and rotation alone, and for no others.
fn least_rotation(exponents: &[u64], order: u64) -> Vec<u64> {
    let rotated = |by: &u64| {
        let mut rotated: Vec<_> = exponents.iter().map(|e| (e + order - by) % order).collect();
        rotated.sort_unstable();
        rotated
    };
    exponents.iter().map(rotated).min().unwrap()
}

/// A step with steps below must pass on every profile, not just one.
#[test]
fn every_method_lists_every_profile() {
    let mut resources = Resources::new(Lanes::detect(), Base::TWO);
    resources.meter.start_attempt(f64::MAX);
    for (n, weight) in [7, 13, 15, 23, 31, 35, 43, 45, 63, 73, 89, 151, 217]
        .into_iter()
        .flat_map(|n| (4..=6).map(move |k| (n, k)))
    {
        let (parts, ring) = (parts_and_weight(n).0, Ring::new(n));
        let order = parts::order(&parts);
        let normal = |exponents: &[u64]| least_rotation(exponents, order);
        for context in (1..order).filter(|context| order.is_multiple_of(*context)) {
            let span = order / context;
            let classes: Vec<u64> = (0..weight).map(|i| i * i / 2 % context).collect();
            let extend = |choices: &[u64]| -> Vec<u64> {
                classes
                    .iter()
                    .zip(choices)
                    .map(|(e, u)| e + context * u)
                    .collect()
            };
            let expected: BTreeSet<_> = (0..span.pow(weight as u32 - 1))
                .map(|code| {
                    extend(
                        &(0..weight as u32)
                            .map(|i| code * span / span.pow(i) % span)
                            .collect::<Vec<_>>(),
                    )
                })
                .filter(|exponents| {
                    exponents
                        .iter()
                        .fold(Element::ZERO, |sum, &e| ring.add(sum, ring.pow_base(e)))
                        == Element::ZERO
                })
                .map(|exponents| normal(&exponents))
                .collect();
            for method in [
                Method::Meet(Meet::Residues),
                Method::Meet(Meet::Orbits),
                Method::Meet(Meet::CoarseOrbits(1)),
                pinned(parts[0], context),
                pinned(parts[parts.len() - 1], context),
                Method::Multiples,
            ] {
                let step = Step {
                    method,
                    modulus: n,
                    order,
                    context,
                    span,
                    kept: span,
                    wanted: 1e30,
                    descendants: 1,
                };
                let mut listed = BTreeSet::new();
                let accept = &mut |choices: &[u64], _: &mut Resources| {
                    listed.insert(normal(&extend(choices)));
                    Ok(false)
                };
                match method {
                    Method::Multiples if context == 1 => {
                        multiples::list(&step, classes.len(), &mut resources, accept)
                    }
                    Method::Meet(meet) if meet != Meet::Orbits || parts[0].prime == n => {
                        let mut halves = Halves::default();
                        halves.prepare(&step, meet, Base::TWO);
                        halves.list(&step, meet, &classes, &mut resources, accept)
                    }
                    _ => continue,
                }
                .unwrap();
                assert_eq!(listed, expected, "{step:?} at weight {weight}");
            }
        }
    }
}

/// A step of Residues that lists everything.
fn step(modulus: u64, context: u64, kept: u64, descendants: usize) -> Step {
    let order = crate::order_of_two(modulus).unwrap();
    Step {
        method: Method::Meet(Meet::Residues),
        modulus,
        order,
        context,
        span: order / gcd(order, context),
        kept,
        wanted: 1e30,
        descendants,
    }
}

#[test]
fn each_flaw_is_named_and_costs_only_time() {
    // The orders of 3, 7, 9, 5 and 13 are 2, 3, 6, 4 and 12.
    let with = |method, step| vec![Step { method, ..step }];
    let pinned = |prime, span| Method::Meet(Meet::PinnedOrbits(Pin { prime, span }));
    let cases = [
        (63, vec![], Flaw::MissesPart),
        (63, vec![step(9, 1, 1, 0)], Flaw::MissesPart),
        (63, vec![step(21, 1, 1, 0)], Flaw::MissesPart),
        (63, vec![step(63, 1, 1, 1)], Flaw::Shape),
        (21, vec![step(63, 1, 1, 0)], Flaw::Modulus),
        (
            63,
            vec![Step {
                order: 3,
                span: 3,
                ..step(63, 1, 1, 0)
            }],
            Flaw::Modulus,
        ),
        (
            21,
            vec![Step {
                span: 1,
                ..step(21, 1, 1, 0)
            }],
            Flaw::Span,
        ),
        (21, vec![step(21, 2, 1, 0)], Flaw::Context),
        (63, vec![step(7, 1, 3, 1), step(9, 1, 1, 0)], Flaw::Context),
        (
            455,
            vec![step(5, 1, 4, 2), step(7, 1, 3, 1), step(13, 3, 1, 0)],
            Flaw::Context,
        ),
        (63, vec![step(7, 1, 1, 1), step(9, 1, 1, 0)], Flaw::Kept),
        (63, vec![step(63, 1, 4, 0)], Flaw::Kept),
        (63, vec![step(7, 1, 1, 0), step(9, 1, 1, 0)], Flaw::Conflict),
        (63, with(Method::Triples, step(63, 1, 1, 0)), Flaw::Method),
        (63, with(Method::Landmarks, step(63, 1, 1, 0)), Flaw::Method),
        (
            63,
            with(Method::Meet(Meet::Orbits), step(63, 1, 1, 0)),
            Flaw::Method,
        ),
        (63, with(pinned(5, 4), step(63, 1, 1, 0)), Flaw::Method),
        (63, with(pinned(7, 1), step(63, 1, 1, 0)), Flaw::Method),
        (
            8209,
            with(Method::Multiples, step(8209, 1, 1, 0)),
            Flaw::Method,
        ),
    ];
    let mut searcher = Searcher::new(Lanes::detect(), Base::TWO);
    for (n, plan, flaw) in cases {
        let (parts, least) = parts_and_weight(n);
        let question = question(&parts, 4, false);
        assert_eq!(plan::check(question, &plan), Err(flaw), "{n} by {plan:?}");
        searcher.plan = plan;
        check_verdict(&mut searcher, question, least);
    }
    let exact = plan::check(
        question(&parts_and_weight(7).0, 4, true),
        &[step(7, 1, 1, 0)],
    );
    assert_eq!(exact, Err(Flaw::Kept));
}

/// Whatever the check lets through must still be right.
#[test]
fn plans_broken_at_random_give_true_verdicts() {
    let mut random = fastrand::Rng::with_seed(6);
    let (mut searcher, mut planner) = (
        Searcher::new(Lanes::detect(), Base::TWO),
        Planner::default(),
    );
    let outlook = Outlook {
        thorough: false,
        assumption: Assumption::Doubt(1.0),
    };
    let mut outcomes = [0, 0];
    for n in (3..1200).step_by(2) {
        let (parts, least) = parts_and_weight(n);
        for _ in 0..40 {
            let weight = (least - random.usize(..2)).max(3);
            let question = question(&parts, weight, random.bool());
            planner.plan(question, outlook, &mut searcher.plan);
            let plan = &mut searcher.plan;
            let [at, other] = [(); 2].map(|()| random.usize(..plan.len()));
            let number = [0, 1, 2, 3, plan[other].order, plan[other].span][random.usize(..6)];
            match random.u8(..8) {
                0 => plan[at].context = number,
                1 => plan[at].span = number,
                2 => plan[at].kept = number,
                3 => plan[at].order = number,
                4 => plan[at].descendants = random.usize(..3),
                5 => plan[at].method = plan[other].method,
                6 => plan.swap(at, other),
                _ => drop(plan.remove(at)),
            }
            outcomes[usize::from(plan::check(question, plan).is_ok())] += 1;
            check_verdict(&mut searcher, question, least);
        }
    }
    assert!(outcomes.iter().all(|&count| count > 2000), "{outcomes:?}");
}
