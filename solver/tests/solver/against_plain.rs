//! The fast solver against the methods that use no number theory.

use minham_solver::{Solver, factorize, order_of_two, plain};

use crate::{checked_witness, entries, positive, weight};

fn agrees_below(end: u64) {
    let mut single = Solver::new();
    for entry in entries(&mut Solver::new(), 0..end) {
        let expected = plain::bfs(positive(entry.n)).unwrap();
        assert_eq!(entry.weight, Ok(expected), "{} in a block", entry.n);
        for n in std::iter::successors(Some(entry.n), |n| Some(2 * n)).take_while(|&n| n < end) {
            assert_eq!(weight(&mut single, n), expected, "{n} alone");
        }
    }
}

/// Each number gets a solver of its own, so that nothing is answered from a cache.
fn agrees_on(numbers: impl IntoIterator<Item = u64>) {
    let mut count = 0;
    for n in numbers {
        assert_eq!(
            checked_witness(&mut Solver::new(), n),
            plain::bfs(positive(n)).unwrap(),
            "{n}"
        );
        count += 1;
    }
    assert!(count >= 4);
}

#[test]
fn every_number_below_2_to_the_16() {
    agrees_below(1 << 16);
}

#[test]
#[ignore = "takes about a quarter of an hour"]
fn every_number_below_2_to_the_20() {
    agrees_below(1 << 20);
}

#[test]
fn the_plain_methods_agree_and_refuse_large_numbers() {
    for n in (1..3000).map(positive) {
        assert_eq!(plain::sumset(n), plain::bfs(n), "{n}");
    }
    assert_eq!(plain::sumset(positive((1 << 50) - 1)), Ok(50));
    assert!(plain::sumset(positive((1 << 50) + 1)).is_err());
    assert!(plain::sumset(positive(plain::SUMSET_LIMIT + 1)).is_err());
    assert!(plain::bfs(positive(plain::BFS_LIMIT + 1)).is_err());
    assert_eq!(plain::bfs(positive(7 << 60)), Ok(3));
}

#[test]
fn divisors_of_powers_of_two_plus_or_minus_one() {
    let numbers = (2..64).flat_map(|r| [(1 << r) - 1, (1 << r) + 1]);
    let mut divisors: Vec<u64> = numbers
        .flat_map(divisors)
        .filter(|d| (1 << 16..1 << 20).contains(d))
        .collect();
    divisors.sort_unstable();
    divisors.dedup();
    agrees_on(divisors);
}

fn divisors(n: u64) -> Vec<u64> {
    factorize(positive(n))
        .into_iter()
        .fold(vec![1], |smaller, (prime, times)| {
            (0..=times)
                .flat_map(|e| smaller.iter().map(move |d| d * prime.pow(e)))
                .collect()
        })
}

#[test]
fn prime_powers_alone_and_beside_primes_whose_order_they_divide() {
    let powers = [3u64, 5, 7, 11, 23, 31, 73, 89, 127]
        .into_iter()
        .flat_map(|p| (2..9).map(move |e| p.pow(e)));
    let beside = [1, 7, 19, 29, 31, 47, 73, 151, 179, 601];
    let numbers = powers
        .filter(|&q| q < 1 << 20)
        .flat_map(|q| beside.map(|m| m * q));
    agrees_on(numbers.filter(|&n| n < 1 << 20));
}

#[test]
fn multiples_of_the_squares_of_wieferich_primes() {
    assert_eq!(order_of_two(1093 * 1093), order_of_two(1093));
    assert_eq!(order_of_two(1093 * 1093 * 1093), Some(364 * 1093));
    agrees_on(
        [1, 3, 5, 7, 13, 15, 29]
            .map(|m| m * 1093 * 1093)
            .into_iter()
            .chain([1, 3, 7].map(|m| m * 3511 * 3511)),
    );
}

#[test]
fn primes_whose_orders_share_a_large_factor() {
    let is_prime = |n: &u64| factorize(positive(*n)) == [(*n, 1)];
    let pairs = (17..700).filter(is_prime).flat_map(|p| {
        let partners = (3..12).map(move |j| j * (p - 1) / 2 + 1).filter(is_prime);
        partners.map(move |q| p * q)
    });
    agrees_on(pairs.filter(|n| n % 2 == 1));
}

/// Seeds, shared tables, the first sieve stack field, and remembered cofactors end near these.
#[test]
fn both_sides_of_the_size_thresholds() {
    for (edge, cofactors) in [
        (313, &[15, 511][..]),
        (1 << 12, &[7, 63]),
        (1 << 13, &[7, 63]),
        (1 << 15, &[7, 31]),
        (1 << 18, &[7]),
        (1 << 22, &[1]),
        (1 << 24, &[1]),
    ] {
        let near = (edge - 12..edge + 12).filter(|n| n % 2 == 1);
        agrees_on(near.flat_map(|n| cofactors.iter().map(move |m| m * n)));
    }
}
