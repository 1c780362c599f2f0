use super::*;
use crate::lower::{by_order, by_short_period};
use crate::period;

/// The most sums that a search may list in a test.
const AFFORDABLE: f64 = 2e4;

/// M(d), by adding every power of the base to every sum so far.
fn by_definition(ring: Residues) -> u32 {
    let d = ring.n;
    let powers: HashSet<u64> = walk(ring, 1, ring.base, d).collect();
    let (mut sums, mut weight) = (powers.clone(), 1);
    while !sums.contains(&0) {
        let mut is_sum = vec![false; d as usize];
        for sum in &sums {
            for power in &powers {
                is_sum[((sum + power) % d) as usize] = true;
            }
        }
        sums = (0..d).filter(|&x| is_sum[x as usize]).collect();
        weight += 1;
    }
    weight
}

fn search(d: u64, base: u32, periods: u64) -> Search {
    let period = periods * period::order(d, base);
    Search::new(Residues::new(d, base), period, f64::INFINITY)
}

fn assert_each_search_gives(d: u64, base: u32, periods: u64, least: u32) {
    let mut search = search(d, base, periods);
    let (period, case) = (search.period, format!("{d} in base {base}"));
    let has_pair = by_order(&d.into(), &base.into(), &period.into());
    assert_eq!(has_pair, Some(least == 2), "{case}");
    assert_eq!(search.by_bit_sets(least), None, "{case}");
    assert_eq!(search.by_bit_sets(least + 9), Some(least), "{case}");
    let all_digits = u64::from(base).checked_pow(period as u32);
    if let Some(z @ 2..20_000) = all_digits.map(|all| (all - 1) / d) {
        assert_eq!(by_short_period(z, base, period, least), None, "{case}");
        let found = by_short_period(z, base, period, least + 1);
        assert_eq!(found, Some(least), "{case}");
    }
    for weight in 3..=least.min(40) {
        let exists = weight == least;
        if search.high_parts(weight).map(Sums::count).sum::<f64>() < AFFORDABLE {
            assert_eq!(search.by_listing(weight), exists, "{case}: {weight}");
        }
        if search.halves(weight)[1].count() < AFFORDABLE / 10.0 {
            assert_eq!(search.by_meeting(weight), Ok(exists), "{case}: {weight}");
        }
    }
}

fn coprime_to(base: u32, end: u64) -> impl Iterator<Item = u64> {
    (3..end).filter(move |&d| num_integer::gcd(d, base.into()) == 1)
}

#[test]
fn each_search_agrees_with_the_definition_whichever_period_it_has() {
    let others = [3, 4, 5, 7, 10, 16, 33, 257].map(|base| (base, 330));
    for (base, end) in [(2, 1200)].into_iter().chain(others) {
        for d in coprime_to(base, end) {
            let least = by_definition(Residues::new(d, base));
            for periods in 1..=3 {
                assert_each_search_gives(d, base, periods, least);
            }
        }
    }
}

#[test]
fn the_searches_agree_where_multiples_are_scarce() {
    for (base, longest) in [(2, 120), (3, 30), (10, 20), (31, 8)] {
        for d in coprime_to(base, 1 << 15).filter(|&d| period::order(d, base) <= longest) {
            let least = search(d, base, 1).by_bit_sets(u32::MAX).unwrap();
            assert_each_search_gives(d, base, 1, least);
        }
    }
}

#[test]
fn a_wrong_period_proves_nothing() {
    for period in [0u8, 1, 4] {
        assert_eq!(by_order(&7u8.into(), &2u8.into(), &period.into()), None);
    }
}

#[test]
fn a_proof_that_cannot_end_within_the_limit_is_given_few_steps() {
    let mut search = search(11_692_820_997_465, 2, 1);
    search.left = crate::DEFAULT_STEPS as f64;
    assert!(search.cost(3..12, 12) < search.left);
    assert_eq!(search.run(3..16, 16), Err(BeyondLimit));
    assert!(search.left <= FEW_STEPS);
}

#[test]
fn a_meeting_that_outgrows_its_estimate_ends_before_its_steps_do() {
    // With this period every y has the key of some x, and so needs a walk.
    let mut search = search(8191, 2, 5040);
    search.left = 6e7;
    assert_eq!(search.finds(4), Err(BeyondLimit));
    assert!(search.left > FEW_STEPS);
}

#[test]
fn the_guess_is_the_order() {
    for base in [2, 3, 10] {
        for d in coprime_to(base, 3000) {
            let order = (1..).find(|&e| Residues::new(d, base).power(base.into(), e) == 1);
            assert_eq!(period::guess(&d.into(), base), order);
        }
    }
    assert_eq!(period::order(u64::MAX, 2), 64);
    assert_eq!(period::order(1093 * 1093, 2), 364);
    assert_eq!(period::order((1 << 59) - 1, 2), 59);
    for (base, order) in [(2u32, 67), (2, 1009), (3, 103), (10, 23), (65536, 7)] {
        let repunit = (num_bigint::BigUint::from(base).pow(order) - 1u8) / (base - 1);
        assert_eq!(period::guess(&repunit, base), Some(order.into()));
    }
}
