//! Every method and every kind of plan, on its own, against breadth-first search.

use std::num::NonZeroU64;

use super::pins::Pin;
use super::plan::Method;
use super::*;
use crate::arith::{Ring, gcd};
use crate::parts::{self, Parts, parts_of};
use crate::plain;

fn parts_and_weight(n: u64) -> (Parts, usize) {
    let n = NonZeroU64::new(n).unwrap();
    (parts_of(n), plain::bfs(n).unwrap() as usize)
}

/// Runs the searcher's plan to its end, and checks the verdict with its evidence.
fn check(searcher: &mut Searcher, n: u64, least: usize, weight: usize, exact: bool) {
    let found = searcher.run(&[0; 64][..weight], f64::MAX).unwrap().unwrap();
    assert_eq!(
        found,
        least <= weight,
        "{n} at weight {weight} by {:?}",
        searcher.plan
    );
    if !found {
        let divisor = searcher.refuted_divisor();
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
                .fold(0, |sum, &e| ring.add(sum, ring.pow2(e))),
            0,
            "{n}"
        );
    }
}

fn pinned(part: Part, context: u64) -> Method {
    let prime = parts_and_weight(part.prime).0[0];
    Method::PinnedOrbits(Pin {
        prime: prime.prime,
        span: prime.order / gcd(prime.order, context),
    })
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
    let mut searcher = Searcher::new(Lanes::detect());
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
                (
                    Method::Lookups,
                    n < tables::SHARED_BELOW
                        && parts.len() == 1
                        && (order as f64).powi(weight as i32 - 2) < 1e8,
                ),
                (Method::Residues, weight > 3),
                (Method::Orbits, weight > 3 && parts[0].prime == n),
                (Method::CoarseOrbits(1), weight > 3 && order < 100),
                (pinned(parts[0], 1), weight > 3 && order < 100),
                (Method::Multiples, multiples::applies(n, order)),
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
                    check(&mut searcher, n, least, weight, true);
                }
            }
        }
    }
}

#[test]
fn every_kind_of_plan() {
    let mut searcher = Searcher::new(Lanes::detect());
    let large_parts = [8209, 8233, 8681, 11119, 13367]
        .into_iter()
        .flat_map(|p| [3, 5, 7, 13, 19, 35].map(|m| m * p));
    for n in numbers().chain(large_parts) {
        let (parts, least) = parts_and_weight(n);
        for (weight, exact) in
            ((least - 1).max(3)..=least.max(4)).flat_map(|weight| [(weight, false), (weight, true)])
        {
            if weight <= 6 && chain::plan(&parts, 1, weight, exact, &mut searcher.plan).is_some() {
                check(&mut searcher, n, least, weight, exact);
            }
            let precedent = Assumption::Precedent(parts[parts.len() - 1].power);
            let thorough = Assumption::usual(1e5).into_iter().chain([precedent]);
            let outlooks = thorough.map(|assumption| (true, assumption));
            for (thorough, assumption) in outlooks.chain([(false, Assumption::Doubt(1.0))]) {
                searcher.planner.plan(
                    &parts,
                    weight,
                    Outlook {
                        thorough,
                        assumption,
                        exact,
                    },
                    &mut searcher.plan,
                );
                check(&mut searcher, n, least, weight, exact);
            }
        }
    }
}

/// A step with steps below must pass on every profile, not just one.
#[test]
fn every_method_lists_every_profile() {
    let mut machine = Machine {
        meter: Meter::default(),
        lanes: Lanes::detect(),
    };
    machine.meter.start_attempt(f64::MAX);
    for (n, weight) in [7, 13, 15, 23, 31, 35, 43, 45, 63, 73, 89, 151, 217]
        .into_iter()
        .flat_map(|n| (4..=6).map(move |k| (n, k)))
    {
        let (parts, ring) = (parts_and_weight(n).0, Ring::new(n));
        let order = parts::order(&parts);
        let normal = |exponents: &[u64]| failures::key(exponents, order).unwrap();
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
            let expected: std::collections::BTreeSet<_> = (0..span.pow(weight as u32 - 1))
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
                        .fold(0, |sum, &e| ring.add(sum, ring.pow2(e)))
                        == 0
                })
                .map(|exponents| normal(&exponents))
                .collect();
            for method in [
                Method::Lookups,
                Method::Residues,
                Method::Orbits,
                Method::CoarseOrbits(1),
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
                let mut listed = std::collections::BTreeSet::new();
                let accept = &mut |choices: &[u64], _: &mut Machine| {
                    listed.insert(normal(&extend(choices)));
                    Ok(false)
                };
                let mut halves = halves::Halves::default();
                halves.prepare(&step);
                match method {
                    Method::Multiples if context == 1 => {
                        multiples::list(&step, classes.len(), &mut machine, accept)
                    }
                    Method::Lookups => lookups::list(&step, &classes, &mut machine, accept),
                    Method::Orbits if parts[0].prime == n => {
                        halves.list(&step, &classes, &mut machine, accept)
                    }
                    Method::Residues | Method::CoarseOrbits(_) | Method::PinnedOrbits(_) => {
                        halves.list(&step, &classes, &mut machine, accept)
                    }
                    _ => continue,
                }
                .unwrap();
                assert_eq!(listed, expected, "{step:?} at weight {weight}");
            }
        }
    }
}
