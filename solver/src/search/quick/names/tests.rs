use std::num::NonZeroU64;

use super::prospect::Half;
use super::*;
use crate::arith::{Element, Lanes, Ring};
use crate::base::Base;
use crate::parts::{self, Parts, parts_of};
use crate::plain;

/// Odd numbers with small parts alone, and with a large prime too.
fn numbers() -> impl Iterator<Item = (NonZeroU64, Parts)> {
    let with_large = [4177, 4513, 6529, 8191].map(|p| (3..70).step_by(2).map(move |m| m * p));
    let all = (3..6000).step_by(2).chain(with_large.into_iter().flatten());
    all.filter_map(NonZeroU64::new)
        .map(|n| (n, parts_of(n, Base::TWO)))
}

fn sum(ring: &Ring, exponents: impl IntoIterator<Item = u64>) -> Element {
    (exponents.into_iter()).fold(Element::ZERO, |sum, e| ring.add(sum, ring.pow_base(e)))
}

#[test]
fn names_find_most_witnesses_and_only_where_breadth_first_search_does() {
    // By whether a part is large, and whether the search succeeded.
    let mut outcomes = [[0; 2]; 2];
    let (mut names, mut refused) = (Names::default(), 0);
    for (n, parts) in numbers() {
        let (order, least) = (parts::order(&parts), plain::bfs(n).unwrap() as usize);
        for weight in (4..=7).filter(|&weight| Prospect::new(&parts, order, weight).is_some()) {
            let [found, portably] = [Lanes::detect(), Lanes::Scalar].map(|lanes| {
                let resources = &mut Resources::new(lanes, Base::TWO);
                resources.meter.start_attempt(f64::MAX);
                names
                    .search(&parts, order, weight, &Tables::of(Base::TWO), resources)
                    .unwrap()
            });
            assert_eq!(found, portably, "{n}");
            if weight < least {
                assert!(!found, "{n}");
                refused += 1;
                continue;
            }
            outcomes[usize::from(parts.iter().any(is_large))][usize::from(found)] += 1;
        }
    }
    let is_effective = |[missed, found]: [u32; 2]| found > 200 && found > 5 * missed;
    assert!(outcomes.into_iter().all(is_effective), "{outcomes:?}");
    assert!(refused > 100, "{refused}");
}

#[test]
fn halves_join_only_if_trying_every_turn_finds_a_witness() {
    let (mut random, mut verdicts) = (fastrand::Rng::with_seed(9), [[0; 2]; 2]);
    for (n, parts) in numbers() {
        let is_large = parts.iter().any(is_large);
        if Prospect::new(&parts, parts::order(&parts), 8).is_none() {
            continue;
        }
        let ring = Ring::new(n.get());
        for _ in 0..if is_large { 200 } else { 10 } {
            let halves = [(); 2].map(|()| {
                let terms = 0..random.usize(2..=4);
                Half::from_iter(terms.map(|_| random.u32(..1000)))
            });
            let [left, right] =
                (halves.clone()).map(|it| sum(&ring, it.into_iter().map(u64::from)));
            let turned = std::iter::successors(Some(right), |&x| Some(ring.add(x, x)));
            let exists = (turned.take(parts::order(&parts) as usize)).any(|x| x == ring.neg(left));
            let joins = make_a_witness(&parts, &halves, &Tables::of(Base::TWO));
            // Non-units of a prime power have several turns, of which only one is tried.
            let is_complete = parts.iter().all(|part| part.is_prime());
            assert!(joins == exists || exists && !is_complete, "{n} {halves:?}");
            verdicts[usize::from(is_large)][usize::from(joins)] += 1;
        }
    }
    assert!(
        verdicts.as_flattened().iter().all(|&count| count > 50),
        "{verdicts:?}"
    );
}
