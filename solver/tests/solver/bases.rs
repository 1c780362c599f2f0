//! Bases above 2, against the plain search and known values.

use minham_solver::{Base, Budget, Solver, Undecided, is_prime, least, plain};

use crate::positive;

fn base(base: u64) -> Base {
    base.try_into().unwrap()
}

fn plain_weight(n: u64, base: Base) -> u32 {
    plain::bfs_in(positive(n), base).unwrap()
}

/// Finds a certificate and checks its witness by plain modular arithmetic; returns weight and divisor.
fn certified(solver: &mut Solver, n: u64) -> (u32, u64) {
    let certificate = solver.certificate(positive(n), &Budget::unlimited());
    let (base, modulus) = (u128::from(solver.base().get()), u128::from(n));
    let certificate = certificate.unwrap_or_else(|open| panic!("{n} in base {base}: {open}"));
    let witness = certificate.witness();
    let term = |(&digit, &exponent): (&u32, &u128)| {
        assert!((1..base).contains(&digit.into()), "{certificate}");
        let bits = (0..=(exponent | 1).ilog2()).rev();
        let factor = |bit| if exponent >> bit & 1 == 1 { base } else { 1 };
        u128::from(digit) * bits.fold(1, |x, bit| x * x % modulus * factor(bit) % modulus)
    };
    let terms = witness.digits().iter().zip(witness.exponents());
    assert_eq!(terms.map(term).sum::<u128>() % modulus, 0, "{certificate}");
    assert!(witness.exponents().is_sorted_by(|a, b| a > b));
    assert!(n.is_multiple_of(certificate.divisor()), "{certificate}");
    (witness.digits().iter().sum(), certificate.divisor())
}

/// The weights of all n in a range, from blocks.
fn weights(solver: &mut Solver, start: u64, end: u64) -> Vec<u32> {
    let mut weights = vec![0; (end - start) as usize];
    for doublings in 0..=end.ilog2() {
        let odd = start.div_ceil(1 << doublings)..end.div_ceil(1 << doublings);
        let block = solver.doubled_block(odd, doublings, &Budget::unlimited());
        for entry in block.unwrap().entries() {
            assert_eq!(entry.prime, is_prime(entry.n));
            weights[(entry.n - start) as usize] = entry.weight.unwrap();
        }
    }
    weights
}

#[test]
fn every_small_number_in_every_small_base() {
    for base in (2..=36).map(base) {
        let expected: Vec<_> = (1..=3000).map(|n| plain_weight(n, base)).collect();
        assert_eq!(
            weights(&mut Solver::in_base(base), 1, 3001),
            expected,
            "base {base}"
        );
        // Falling, so that little is remembered of each number's divisors.
        let mut solver = Solver::in_base(base);
        for n in (1..=3000).rev() {
            let (weight, divisor) = certified(&mut solver, n);
            let [of_n, of_divisor] = [n, divisor].map(|it| expected[it as usize - 1]);
            assert_eq!((weight, weight), (of_n, of_divisor), "{n} in base {base}");
        }
    }
}

/// A divisor of b^l - 1 or b^l + 1, times powers of 2 and of another prime, and a factor of b - 1.
fn awkward(random: &mut fastrand::Rng, base: u64, limit: u64) -> u64 {
    let power = base.pow(random.u32(1..=u64::MAX.ilog(base).min(12)));
    let whole = if random.bool() { power - 1 } else { power + 1 };
    let mut factors = Vec::new();
    for number in [whole, base - 1] {
        for (prime, times) in minham_solver::factorize(positive(number)) {
            factors.push(prime.pow(random.u32(times / 2..=times)));
        }
    }
    let prime = [3u64, 5, 7, 11, 13, 41][random.usize(..6)];
    factors.extend([
        1 << random.u32(..12),
        prime.pow(random.u32(..4)),
        random.u64(1..200),
    ]);
    random.shuffle(&mut factors);
    let fits = |n: u64, factor| n.checked_mul(factor).filter(|&it| it < limit).unwrap_or(n);
    factors.into_iter().fold(1, fits)
}

fn check_awkward_numbers(seed: u64, bases: usize, limit: u64) {
    let mut random = fastrand::Rng::with_seed(seed);
    let chosen = [
        3, 7, 10, 17, 31, 255, 256, 257, 1000, 10_001, 65_535, 65_536,
    ];
    let others: Vec<_> = (0..bases)
        .map(|at| random.u64(3..=4 << (at % 15)))
        .collect();
    for b in chosen.into_iter().chain(others) {
        let mut solver = Solver::in_base(base(b));
        for n in (0..40).map(|_| awkward(&mut random, b, limit)) {
            let (weight, divisor) = certified(&mut solver, n);
            let expected = [n, divisor].map(|it| plain_weight(it, base(b)));
            assert_eq!([weight; 2], expected, "{n} in base {b}");
            let explained = solver.explain(positive(n), &Budget::unlimited());
            assert_eq!(explained.unwrap().weight(), weight);
        }
    }
}

#[test]
fn awkward_numbers_in_large_bases() {
    check_awkward_numbers(1, 30, 1 << 18);
}

#[test]
#[ignore = "takes minutes"]
fn larger_awkward_numbers_and_longer_ranges() {
    check_awkward_numbers(2, 150, 1 << 22);
    for base in [3, 10].map(base) {
        let expected: Vec<_> = (1..1 << 17).map(|n| plain_weight(n, base)).collect();
        assert_eq!(weights(&mut Solver::in_base(base), 1, 1 << 17), expected);
    }
}

#[test]
fn blocks_and_primes_agree_with_single_numbers() {
    for (b, start) in [
        (3, 1 << 30),
        (10, 1 << 30),
        (7, 1 << 36),
        (256, 1 << 20),
        (10_001, 1 << 20),
    ] {
        let (mut solver, mut alone) = (Solver::in_base(base(b)), Solver::in_base(base(b)));
        let end = start + (1 << 15);
        let weights = weights(&mut solver, start, end);
        for (n, &weight) in (start..).zip(&weights).step_by(7) {
            assert_eq!(
                alone.weight(positive(n), &Budget::unlimited()),
                Ok(weight),
                "{n} {b}"
            );
        }
        let primes = solver.sibling().primes(start..end, &Budget::unlimited());
        let expected = (start..).zip(weights).filter(|&(n, _)| is_prime(n));
        let primes = primes.unwrap();
        assert!(
            primes
                .entries()
                .map(|it| (it.n, it.weight.unwrap()))
                .eq(expected)
        );
    }
}

#[test]
fn known_values() {
    for (n, b, weight) in [
        // No padding by one term, a refusal that is no floor, and units that are not cyclic.
        (341, 10, 4),
        (407, 10, 6),
        (8, 3, 4),
        (16, 7, 4),
        // OEIS A173443.
        (12_344_321, 10, 20),
        (243_309, 10, 21),
        (5_363_222_357, 10, 17),
        // M(b^r - 1) = r (b - 1), and a multiple of that number is no lighter.
        (10u64.pow(19) - 1, 10, 171),
        (99_999_999 * 1_000_003, 10, 72),
        (3u64.pow(40) - 1, 3, 80),
        (u64::MAX, 65_536, 4 * 65_535),
        (65_535 * 1_000_000_007, 65_536, 65_535),
        (65_535 * 1_000_000_007, 256, 510),
    ] {
        assert_eq!(
            certified(&mut Solver::in_base(base(b)), n).0,
            weight,
            "{n} in base {b}"
        );
    }
}

#[test]
fn large_awkward_numbers_get_witnesses_or_bounds() {
    let (mut random, mut decided) = (fastrand::Rng::with_seed(4), 0);
    for b in [3, 7, 10, 17, 255, 256, 10_001, 65_535] {
        let mut solver = Solver::in_base(base(b));
        for _ in 0..25 {
            let divisor = awkward(&mut random, b, 1 << 18);
            let n = divisor * (random.u64(2..u64::MAX / divisor) >> random.u32(..30)).max(1);
            let floor = plain_weight(divisor, base(b));
            match solver.witness(positive(n), &Budget::steps(1 << 19)) {
                Ok(witness) => {
                    assert!(witness.weight() >= floor, "{n} in base {b}");
                    decided += 1;
                }
                Err(bounds) => assert!(bounds.upper >= floor.max(bounds.lower), "{n} in base {b}"),
            }
        }
    }
    assert!(decided > 150, "{decided}");
}

#[test]
fn a_short_budget_gives_true_bounds() {
    let (mut random, mut open) = (fastrand::Rng::with_seed(3), 0);
    for b in [3, 10, 31, 256] {
        let mut solver = Solver::in_base(base(b));
        for steps in [0, 30, 300, 3000].repeat(15) {
            let n = awkward(&mut random, b, 1 << 18);
            let (weight, found) = (
                plain_weight(n, base(b)),
                solver.weight(positive(n), &Budget::steps(steps)),
            );
            let Err(Undecided { lower, upper }) = found else {
                assert_eq!(found, Ok(weight), "{n} in base {b}");
                continue;
            };
            assert!(
                lower < upper && (lower..=upper).contains(&weight),
                "{n} in base {b}"
            );
            open += 1;
        }
    }
    assert!(open > 20, "{open}");
}

/// Writes out the numbers in rising order, keeping the first of each residue and digit sum.
fn least_by_digits(n: u64, base: u64, most: u32) -> Vec<(u32, u64)> {
    let (mut seen, mut queue) = (std::collections::HashSet::new(), vec![(0, 0, 0, 0)]);
    for at in 0.. {
        let (residue, sum, _, _) = queue[at];
        for digit in u32::from(at == 0)..(base as u32).min(most - sum + 1) {
            let state = ((residue * base + u64::from(digit)) % n, sum + digit);
            if seen.insert(state) {
                queue.push((state.0, state.1, at, digit));
            }
            if state.0 == 0 {
                let chain =
                    std::iter::successors(queue.last(), |it| queue.get(it.2).filter(|_| it.2 > 0));
                let mut terms: Vec<_> = chain
                    .map(|it| it.3)
                    .zip(0..)
                    .filter(|it| it.0 > 0)
                    .collect();
                terms.reverse();
                return terms;
            }
        }
    }
    unreachable!()
}

#[test]
fn least_multiples_agree_with_a_search_digit_by_digit() {
    let terms = |it: least::Multiple| -> Vec<_> {
        (it.digits()
            .iter()
            .copied()
            .zip(it.exponents().iter().copied()))
        .collect()
    };
    for b in [3, 10, 12, 100] {
        let (mut solver, budget) = (Solver::in_base(base(b)), Budget::unlimited());
        for n in (1..400).chain((10_000..12_000).step_by(97)) {
            let (weight, own) = (plain_weight(n, base(b)), base(b).digit_sum(n));
            let lightest = least::lightest(&mut solver, positive(n), &budget).unwrap();
            assert_eq!(
                terms(lightest),
                least_by_digits(n, b, weight),
                "{n} in base {b}"
            );
            let lighter = least::lighter(&mut solver, positive(n), &budget).unwrap();
            let expected = (weight < own).then(|| least_by_digits(n, b, own - 1));
            assert_eq!(lighter.map(terms), expected, "{n} in base {b}");
        }
    }
}

#[test]
fn least_multiples_in_base_ten() {
    let (mut solver, budget) = (Solver::in_base(base(10)), Budget::unlimited());
    let mut lightest = |n| least::lightest(&mut solver, positive(n), &budget);
    assert_eq!(lightest(12).unwrap().to_string(), "10^1+2*10^0");
    assert_eq!(lightest(7).unwrap().multiplier().unwrap(), "143");
    assert_eq!(
        lightest(524_287).unwrap().digits().iter().sum::<u32>(),
        plain_weight(524_287, base(10))
    );
    assert_eq!(lightest(1_000_000_007), Err(least::LeastError::TooLarge));
}

#[test]
fn a_base_is_from_two_to_the_greatest() {
    assert_eq!("65536".parse(), Ok(base(Base::MAX.into())));
    for text in ["", "0", "1", "-2", "2.0", "65537", "4294967298", "ten"] {
        let error = text.parse::<Base>().unwrap_err();
        assert_eq!(
            error.to_string(),
            "a base is a whole number from 2 to 65536"
        );
    }
}
