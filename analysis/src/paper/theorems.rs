//! The paper's statements about every n, tried over a range.
//!
//! The fast solver rests on these very theorems, so every weight here comes from the plain search.

use minham_solver::{is_prime, order_of_two, plain};
use num_integer::Integer;

use super::finding::{Finding, Kind::Exact};
use super::printed;

/// Products are tried up to 2 to this power, which needs every weight so far.
const PRODUCT_BITS: u32 = 14;

/// Numbers of a special form are tried up to 2 to this power.
const SPECIAL_BITS: u32 = 20;

/// Powers of a prime are tried for the primes below this.
const PRIME_LIMIT: u64 = 256;

const _: () = {
    // The Stolarsky numbers pass through 2^(2 SPECIAL_BITS), and end below 2^(SPECIAL_BITS + 1).
    assert!(2 * SPECIAL_BITS < u64::BITS && 2 << SPECIAL_BITS <= plain::BFS_LIMIT);
    assert!(1 << PRODUCT_BITS < plain::BFS_LIMIT);
    // The first power of a prime that is not tried is computed too.
    assert!(PRIME_LIMIT <= 1 << SPECIAL_BITS);
};

fn weight(n: u64) -> u32 {
    plain::bfs(n.try_into().expect("positive")).expect("small")
}

pub fn check() -> Vec<Finding> {
    let mut findings = products();
    findings.extend(prime_powers());
    findings.extend(special_forms());
    findings
}

fn products() -> Vec<Finding> {
    let limit = 1u64 << PRODUCT_BITS;
    let mut weights = vec![0];
    for n in 1..=limit {
        weights.push(if n.is_even() {
            weights[n as usize / 2]
        } else {
            weight(n)
        });
    }
    let m = |n: u64| weights[n as usize];
    let pairs = || (2..=limit.isqrt()).flat_map(|a| (a..=limit / a).map(move |b| (a, b)));
    let case = |a, b, holds| (format!("{a}*{b}"), holds);
    let scope = format!("1 < a <= b, ab <= 2^{PRODUCT_BITS}, by breadth-first search");
    let unrelated = |&(a, b): &(u64, u64)| {
        let orders = order_of_two(a).zip(order_of_two(b));
        a.gcd(&b) == 1 && orders.is_some_and(|(x, y)| x.gcd(&y) == 1)
    };
    let has_even_order = |p| order_of_two(p).is_some_and(|order| order.is_even());
    vec![
        Exact.judge_cases(
            "max(M(a), M(b)) <= M(ab)",
            &scope,
            pairs().map(|(a, b)| case(a, b, m(a).max(m(b)) <= m(a * b))),
        ),
        Exact.judge_cases(
            "Lemma 1: M(ab) <= M(a) M(b)",
            &scope,
            pairs().map(|(a, b)| case(a, b, m(a * b) <= m(a) * m(b))),
        ),
        Exact.judge_cases(
            "Lemma 2: M(ab) = max(M(a), M(b)) for odd coprime a, b with coprime orders of 2",
            &scope,
            pairs()
                .filter(unrelated)
                .map(|(a, b)| case(a, b, m(a * b) == m(a).max(m(b)))),
        ),
        Exact.judge_cases(
            "P_2 is the primes for which the order of 2 is even",
            format!("p < 2^{PRODUCT_BITS}, by breadth-first search"),
            (2..limit)
                .filter(|&p| is_prime(p))
                .map(|p| (p, (m(p) == 2) == has_even_order(p))),
        ),
    ]
}

fn prime_powers() -> [Finding; 2] {
    let powers = (2..PRIME_LIMIT).filter(|&p| is_prime(p)).flat_map(|p| {
        let fits = move |&k: &u32| p.pow(k) <= 1 << SPECIAL_BITS;
        (2..)
            .take_while(fits)
            .map(move |k| (format!("{p}^{k}"), weight(p.pow(k)) == weight(p)))
    });
    [
        Exact.judge_cases(
            "Theorem 2: M(p^k) = M(p) unless p is a Wieferich prime",
            format!("p < {PRIME_LIMIT}, p^k <= 2^{SPECIAL_BITS}, by breadth-first search"),
            powers,
        ),
        Exact.judge_cases(
            "M(p^2) = M(p) for the Wieferich primes too: 2 for 1093 and 3 for 3511",
            "by breadth-first search",
            printed::WIEFERICH
                .map(|(p, witness)| (p, [weight(p), weight(p * p)] == [witness.len() as u32; 2])),
        ),
    ]
}

fn special_forms() -> [Finding; 3] {
    let scope = |first| format!("k = {first} to {SPECIAL_BITS}, by breadth-first search");
    let neighbours = |k: u32| [0, 1, 2].map(|step| weight((1 << k) + step));
    let stolarsky = (2..SPECIAL_BITS).flat_map(|s| {
        let number = move |k: u32| ((1u64 << (s * k)) - 1) / ((1 << s) - 1);
        (2..=1 + SPECIAL_BITS / s).map(move |k| (number(k), weight(number(k)) == k))
    });
    [
        Exact.judge_cases(
            "M(2^k) = 1 and M(2^k + 1) = M(2^k + 2) = 2",
            scope(2),
            (2..=SPECIAL_BITS).map(|k| (k, neighbours(k) == [1, 2, 2])),
        ),
        Exact.judge_cases(
            "The Mersenne numbers are sturdy: M(2^k - 1) = k",
            scope(1),
            (1..=SPECIAL_BITS).map(|k| (k, weight((1 << k) - 1) == k)),
        ),
        Exact.judge_cases(
            "The Stolarsky numbers (2^(sk) - 1)/(2^s - 1) are sturdy",
            format!("s, k > 1, up to about 2^{SPECIAL_BITS}, by breadth-first search"),
            stolarsky,
        ),
    ]
}
