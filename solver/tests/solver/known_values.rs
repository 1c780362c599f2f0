//! Values that other programs found.

use std::collections::BTreeMap;
use std::ops::Range;

use minham_solver::{Budget, Solver};

use crate::{checked_witness, entries, positive, weight};

fn rows(text: &str) -> impl Iterator<Item = Vec<u64>> {
    let numbers = |line: &str| {
        line.split([' ', ':'])
            .map(|field| field.parse().unwrap())
            .collect()
    };
    text.lines()
        .filter(|line| !line.starts_with('#'))
        .map(numbers)
}

/// Each weight that occurs, followed by its count.
fn counts(solver: &mut Solver, range: Range<u64>) -> Vec<u64> {
    let mut counts = BTreeMap::new();
    for entry in entries(solver, range) {
        *counts.entry(u64::from(entry.weight.unwrap())).or_default() += 1;
    }
    counts.into_iter().flat_map(<[u64; 2]>::from).collect()
}

#[test]
fn levels_up_to_24() {
    let mut solver = Solver::new();
    for row in rows(include_str!("../data/levels.txt")) {
        assert_eq!(
            counts(&mut solver, 1 << (row[0] - 1)..1 << row[0]),
            row[1..],
            "level {}",
            row[0]
        );
    }
}

#[test]
fn windows_up_to_2_to_the_40() {
    for row in rows(include_str!("../data/windows.txt")) {
        assert_eq!(
            counts(&mut Solver::new(), row[0]..row[1]),
            row[2..],
            "from {}",
            row[0]
        );
    }
}

#[test]
fn hard_numbers_and_their_witnesses() {
    for row in rows(include_str!("../data/hard.txt")) {
        assert_eq!(
            u64::from(checked_witness(&mut Solver::new(), row[0])),
            row[1],
            "{}",
            row[0]
        );
    }
}

#[test]
fn stolarskys_numbers_are_sturdy() {
    for (step, ones) in (1..64).flat_map(|step| (1..=64).map(move |ones| (step, ones))) {
        let bits = step * (ones - 1) + 1;
        if bits <= 40 || (step <= 2 && bits <= 64) {
            let n = (0..ones).map(|i| 1 << (step * i)).sum();
            assert_eq!(checked_witness(&mut Solver::new(), n), ones, "{n}");
        }
    }
}

/// OEIS A308730, by J. Shallit.
#[test]
fn the_least_primes_of_each_weight() {
    for (expected, prime) in (1..).zip([2, 3, 7, 89, 31, 13367, 127, 2_099_863, 178_481]) {
        assert_eq!(weight(&mut Solver::new(), prime), expected);
    }
}

#[test]
fn explanations_name_the_ground_of_the_lower_bound() {
    for (n, ground) in [
        (8, "has a 1 bit"),
        (10, "5 divides no power of 2"),
        (2023, "odd order mod 7"),
        (55, "orders mod 5 and 11"),
        (31 * 1_000_003, "31 is 2^5 - 1"),
        (89 * 1_000_003, "divisor 89 (order 11) with 3 or fewer"),
    ] {
        let text = Solver::new()
            .explain(positive(n), &Budget::unlimited())
            .unwrap()
            .to_string();
        assert!(text.contains(ground), "{text}");
    }
}
