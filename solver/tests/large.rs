//! Numbers from 2^64 on, of each kind that is decided, against plain arithmetic.

use std::sync::Arc;

use minham_solver::large::{self, BigUint, Number};
use minham_solver::{Base, Budget, Solver, Undecided, plain};

fn power(base: u64, exponent: u32) -> BigUint {
    BigUint::from(base).pow(exponent)
}

fn base(base: u64) -> Base {
    base.try_into().unwrap()
}

fn bounds(n: &BigUint, b: u64, budget: &Budget) -> Result<u32, Undecided> {
    let n = n.clone().try_into().unwrap();
    large::solve(&mut Solver::in_base(base(b)), &n, budget).map(|solution| solution.weight())
}

/// M(n), after checking the certificate's witness and divisor.
fn weight(n: &BigUint, b: u64) -> u32 {
    let (solver, budget) = (&mut Solver::in_base(base(b)), &Budget::unlimited());
    let solution = large::solve(solver, &n.clone().try_into().unwrap(), budget);
    let solution = solution.unwrap_or_else(|bounds| panic!("{n} in base {b}: {bounds}"));
    let (witness, divisor) = solution.certificate(solver, budget).unwrap();
    let terms = witness.digits().iter().zip(witness.exponents());
    let sum: BigUint = terms.map(|(d, e)| BigUint::from(b).modpow(e, n) * d).sum();
    assert_eq!((sum % n, n % &divisor), (BigUint::ZERO, BigUint::ZERO));
    assert!(witness.exponents().is_sorted_by(|a, b| a > b));
    assert!(witness.digits().iter().all(|&d| (1..b).contains(&d.into())));
    assert_eq!(witness.digits().iter().sum::<u32>(), solution.weight());
    assert_eq!(bounds(&divisor, b, budget), Ok(solution.weight()));
    let at_least = format!("at least {}: ", solution.weight());
    assert!(
        solution
            .explain(solver, budget)
            .unwrap()
            .contains(&at_least)
    );
    solution.weight()
}

fn digit_sum(n: &BigUint, b: u64) -> u32 {
    n.to_radix_le(b as u32).into_iter().map(u32::from).sum()
}

#[test]
fn a_short_period_has_the_weight_of_its_lightest_multiple() {
    let mut random = fastrand::Rng::with_seed(21);
    for _ in 0..40 {
        let (b, z) = (random.u64(2..40), random.u32(1..400));
        let is_period = |&l: &u32| (power(b, l) - 1u8) % z == BigUint::ZERO;
        let Some(length) = (80..160).find(is_period) else {
            continue;
        };
        let n = (power(b, length) - 1u8) / z;
        let lightest = (1..=z).map(|j| digit_sum(&(&n * j), b)).min();
        assert_eq!(Some(weight(&n, b)), lightest, "({b}^{length}-1)/{z}");
    }
    // It is sturdy, as OEIS A143027 supposes.
    let n = (power(2, 83) - 1u8) / 167u8;
    assert_eq!(weight(&n, 2), n.count_ones() as u32);
    assert_eq!(weight(&(power(65536, 9) - 1u8), 65536), 9 * 65535);
}

#[test]
fn high_powers_have_the_weight_of_low_ones() {
    for (b, low) in [
        (2, 3),
        (2, 21),
        (2, 1093),
        (3, 2),
        (3, 22),
        (7, 10),
        (10, 3),
        (10, 2002),
        (17, 6),
    ] {
        let high = power(low, 90);
        let times = (1u64 << 21).ilog(low).max(2);
        let small = low.pow(times).try_into().unwrap();
        let expected = plain::bfs_in(small, base(b)).unwrap();
        assert_eq!(weight(&high, b), expected, "{low}^90 in base {b}");
    }
    assert_eq!(weight(&power(1_000_000_007, 6), 2), 3);
    assert_eq!(weight(&(power(7, 30) * 1_000_003u32 * power(2, 500)), 2), 3);
    assert_eq!(weight(&((power(2, 70) - 1u8) * 9u8), 2), 70);
    assert_eq!(bounds(&power(2002, 2002), 10, &Budget::unlimited()), Ok(2));
}

#[test]
fn roots_of_unity_prove_themselves() {
    let curve = power(2, 255) - 19u8;
    assert_eq!(weight(&curve, 2), 2);
    // A prime of odd order, which 3 divides.
    assert_eq!(weight(&(power(2, 256) - power(2, 32) - 977u16), 2), 3);
    assert_eq!(weight(&((power(10, 50) + 1u8) / 101u8), 10), 2);
    assert_eq!(weight(&(power(2, 127) - 1u8), 3), 2);
}

#[test]
fn a_small_divisor_may_be_as_heavy_as_a_witness() {
    assert_eq!(weight(&(power(2, 301) + power(2, 101) + 1u8), 2), 3);
    let multiple_of_31 = [400, 251, 152, 53, 4].map(|e| power(2, e));
    assert_eq!(weight(&multiple_of_31.iter().sum(), 2), 5);
    assert_eq!(weight(&((power(2, 255) - 19u8) * 15u8), 2), 4);
    assert_eq!(weight(&(power(10, 77) + power(10, 30) * 5u8 + 3u8), 10), 9);
}

#[test]
fn every_budget_gives_true_bounds() {
    let curve = power(2, 255) - 19u8;
    for n in [
        (power(2, 83) - 1u8) / 167u8,
        power(15, 40),
        &curve * 15u8,
        curve,
    ] {
        let weight = weight(&n, 2);
        let stopped = Budget::unlimited().until(Arc::new(true.into()));
        for budget in [0, 100, 10_000].map(Budget::steps).iter().chain([&stopped]) {
            let found = bounds(&n, 2, budget);
            let (lower, upper) = found.map_or_else(|b| (b.lower, b.upper), |w| (w, w));
            assert!((lower..=upper).contains(&weight), "{n}: {found:?}");
        }
    }
}

#[test]
fn numbers_end_at_the_stated_power() {
    let largest = power(2, 131_072);
    assert!(Number::try_from(&largest + 1u8).is_err() && Number::try_from(BigUint::ZERO).is_err());
    assert_eq!(bounds(&largest, 2, &Budget::unlimited()), Ok(1));
}
