//! Each shortcut for primes against a plain method.

use std::collections::HashSet;
use std::num::NonZeroU64;

use super::*;
use crate::tuning::Caches;
use crate::{Entry, RANGE_LIMIT, Solver, is_prime, order_of_two, plain};

fn entries(solver: &mut Solver, range: Range<u64>) -> Vec<Entry> {
    let block = solver.primes(range, &Budget::unlimited());
    block.unwrap().entries().collect()
}

/// Whether 1 + x + y = 0 for two powers of 2, by listing them all.
fn has_triple(prime: u64, order: u64) -> bool {
    let powers = std::iter::successors(Some(1), |x| Some(2 * x % prime));
    let powers: HashSet<u64> = powers.take(order as usize).collect();
    powers.iter().any(|x| powers.contains(&(prime - 1 - x)))
}

#[test]
fn both_paths_agree_prime_by_prime() {
    let around = |middle: u64, half: u64| middle - half..middle + half;
    let windows = [
        0..1 << 21,
        2..3,
        3..4,
        9..9,
        around(LEAST_START, 1),
        around(LEAST_START, 3000),
        around(1 << 26, 1 << 20),
        around(1 << 32, 1 << 19),
        around(1 << 32, 777),
        around(1_113_491_139_767, 1 << 15),
        around(1 << 43, 1 << 15),
        around(1 << 47, 1 << 14),
        RANGE_LIMIT - (1 << 16)..RANGE_LIMIT,
    ];
    let (mut solver, mut other) = (Solver::new(), Solver::new());
    let mut portable = Solver::with(Lanes::Scalar, Caches::Small, crate::Base::TWO);
    for range in windows {
        let mut expected = Vec::new();
        for start in range.clone().step_by(1 << 20) {
            let block = other.block(
                start..range.end.min(start + (1 << 20)),
                &Budget::unlimited(),
            );
            expected.extend(block.unwrap().entries().filter(|entry| entry.prime));
        }
        assert_eq!(entries(&mut solver, range.clone()), expected, "{range:?}");
        assert_eq!(entries(&mut portable, range.clone()), expected, "{range:?}");
    }
}

#[test]
fn small_primes_have_the_weights_of_breadth_first_search() {
    for entry in entries(&mut Solver::new(), LEAST_START..LEAST_START + 12_000) {
        let expected = plain::bfs(NonZeroU64::new(entry.n).unwrap()).unwrap();
        assert_eq!(entry.weight, Ok(expected), "{}", entry.n);
    }
}

#[test]
fn a_block_does_not_depend_on_how_it_is_cut() {
    let (mut solver, mut random) = (Solver::new(), fastrand::Rng::with_seed(1));
    for start in [0, (3 << 36) + 239] {
        let end = start + PrimeBlock::MAX_SPAN;
        let mut cuts: Vec<_> = (0..6)
            .map(|_| random.u64(start..end))
            .chain([start, end])
            .collect();
        cuts.sort_unstable();
        let whole = entries(&mut solver, start..end);
        let pieces = cuts
            .windows(2)
            .flat_map(|cut| entries(&mut solver, cut[0]..cut[1]));
        assert!(pieces.eq(whole), "{cuts:?}");
    }
}

#[test]
fn the_survey_leaves_open_every_prime_that_no_theorem_settles() {
    for start in [1 << 20, 1 << 27, 1 << 34] {
        let (range, mut cells) = (start..start + (1 << 20), Vec::new());
        let open = Survey::new(Lanes::detect()).run(range.clone(), start, &mut cells);
        let large: HashSet<_> = range
            .filter(|&n| matches!(n % 8, 1 | 7) && is_prime(n))
            .map(|prime| (prime, order_of_two(prime).unwrap()))
            .filter(|&(prime, order)| {
                order % 2 == 1 && ((prime - 1) / order).pow(2) > (3 * (start - 4)).isqrt()
            })
            .collect();
        assert!(open.len() > 5 && open.iter().all(|pair| large.contains(pair)));
        assert!(
            large
                .iter()
                .all(|pair| pair.1 % 3 == 0 || open.contains(pair))
        );
    }
}

#[test]
fn every_subgroup_within_the_bound_has_a_triple() {
    let mut beyond_the_usual_bound = 0;
    for prime in (5..40_000).filter(|&n| is_prime(n)) {
        let indices = (2..=survey::index_limit(prime)).filter(|index| (prime - 1) % index == 0);
        for index in indices.filter(|index| (prime - 1) / index % 2 == 1) {
            let ring = Ring::new(prime);
            let is_member = |x| ring.pow(ring.element(x), (prime - 1) / index) == ring.one;
            assert!(
                (1..prime - 1).any(|x| is_member(x) && is_member(prime - 1 - x)),
                "{prime} {index}"
            );
            beyond_the_usual_bound += usize::from(index.pow(4) > prime);
        }
    }
    assert!(beyond_the_usual_bound > 100);
}

#[test]
fn the_searches_for_weight_three_agree_with_a_list_of_all_powers() {
    let (mut survey, mut near_zero) = (Survey::new(Lanes::detect()), NearZero::default());
    let open = survey.run(1 << 33..(1 << 33) + (1 << 26), 1 << 33, &mut Vec::new());
    let (mut verdicts, mut found) = ([0; 2], 0);
    for (prime, order) in open.into_iter().filter(|pair| pair.1 < 1 << 19) {
        let expected = has_triple(prime, order);
        for lanes in [Lanes::Scalar, Lanes::detect()] {
            let complete = search_completely(prime, order, lanes, &mut Meter::default());
            assert_eq!(complete.unwrap(), expected, "{prime}");
            let guessed = near_zero.finds_witness(prime, order, lanes);
            assert!(expected || !guessed, "{prime}");
            found += usize::from(guessed);
        }
        verdicts[usize::from(expected)] += 1;
    }
    assert!(
        verdicts.iter().all(|&count| count > 5) && found > 5,
        "{verdicts:?} {found}"
    );
}

#[test]
fn a_prime_past_its_budget_is_undecided_within_true_bounds() {
    let (range, mut solver) = (1 << 30..(1 << 30) + (1 << 24), Solver::new());
    let hasty = solver.primes(range.clone(), &Budget::steps(10)).unwrap();
    let mut undecided = 0;
    for (hasty, exact) in hasty.entries().zip(entries(&mut solver, range)) {
        match hasty.weight {
            Ok(_) => assert_eq!(hasty, exact),
            Err(bounds) => {
                assert!((bounds.lower..=bounds.upper).contains(&exact.weight.unwrap()));
                let lightest_of_two = hasty.n.count_ones().min((3 * hasty.n).count_ones());
                assert!(bounds.upper <= lightest_of_two, "{hasty:?}");
                undecided += 1;
            }
        }
    }
    assert!(undecided > 10);
}

#[test]
fn ranges_past_the_limits_and_stopped_ones_are_refused() {
    let refusal = |range, budget| Solver::new().primes(range, budget).err();
    let (unlimited, stop) = (Budget::unlimited(), std::sync::Arc::new(true.into()));
    let stopped = Budget::unlimited().until(stop);
    assert_eq!(
        refusal(RANGE_LIMIT..RANGE_LIMIT + 1, &unlimited),
        Some(BlockError::PastLimit)
    );
    assert_eq!(
        refusal(0..PrimeBlock::MAX_SPAN + 1, &unlimited),
        Some(BlockError::TooWideForPrimes)
    );
    assert_eq!(
        refusal(1 << 20..1 << 21, &stopped),
        Some(BlockError::Stopped)
    );
}
