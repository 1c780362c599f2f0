use super::*;
use crate::period;

/// The most sums that a search may list in a test.
const AFFORDABLE: f64 = 2e4;

/// M(d), by adding every power of 2 to every sum so far.
fn by_definition(d: u64) -> u32 {
    let powers: HashSet<u64> = walk(Residues::modulo(d), 1, 2, d).collect();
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

fn search(d: u64, periods: u64) -> Search {
    Search::new(d, periods * period::guess(d), u64::MAX).unwrap()
}

fn assert_each_search_gives(d: u64, periods: u64, least: u32) {
    let mut search = search(d, periods);
    assert_eq!(search.by_order(), least == 2, "{d}");
    for weight in 3..=least {
        let exists = weight == least;
        if search.high_parts(weight).map(Sums::count).sum::<f64>() < AFFORDABLE {
            assert_eq!(search.by_listing(weight), exists, "{d} {weight}");
        }
        if search.halves(weight)[1].count() < AFFORDABLE / 10.0 {
            assert_eq!(search.by_meeting(weight), Ok(exists), "{d} {weight}");
        }
        assert_eq!(search.by_bit_sets(weight), exists, "{d} {weight}");
    }
}

#[test]
fn each_search_agrees_with_the_definition_whichever_period_it_has() {
    for d in (3..1200).step_by(2) {
        let least = by_definition(d);
        for periods in 1..=3 {
            assert_each_search_gives(d, periods, least);
        }
    }
}

#[test]
fn the_searches_agree_where_multiples_are_scarce() {
    let short_orders = (3..1 << 15).step_by(2).filter(|&d| period::guess(d) <= 120);
    for d in short_orders {
        let search = search(d, 1);
        let least = (2..).find(|&weight| search.by_bit_sets(weight)).unwrap();
        assert_each_search_gives(d, 1, least);
    }
}

#[test]
fn a_wrong_period_proves_nothing() {
    for period in [0, 1, 4] {
        assert!(Search::new(7, period, u64::MAX).is_err());
    }
}

#[test]
fn the_guess_is_the_order() {
    for d in (3..5000).step_by(2) {
        let order = (1..).find(|&e: &u64| Residues::modulo(d).power(2, e) == 1);
        assert_eq!(Some(period::guess(d)), order);
    }
    assert_eq!(period::guess(u64::MAX), 64);
    assert_eq!(period::guess(1093 * 1093), 364);
    assert_eq!(period::guess((1 << 59) - 1), 59);
}
