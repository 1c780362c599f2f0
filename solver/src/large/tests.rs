//! Each method on numbers that are small enough for the plain search.

use super::terms::Terms;
use super::*;
use crate::plain::bfs_in;

const BASES: [u64; 9] = [2, 3, 5, 7, 10, 15, 17, 31, 65_535];

fn base(base: u64) -> Base {
    base.try_into().unwrap()
}

fn plain(n: &BigUint, base: Base) -> u32 {
    let n = u64::try_from(n).unwrap();
    bfs_in(n.try_into().unwrap(), base).unwrap()
}

fn is_multiple(terms: &Terms, n: &BigUint) -> bool {
    let base = BigUint::from(terms.base.get());
    let values = terms.falling().map(|(e, digit)| base.modpow(e, n) * digit);
    values.sum::<BigUint>() % n == BigUint::ZERO
}

#[test]
fn a_short_period_gives_the_plain_weight() {
    let (budget, mut count) = (Budget::unlimited(), 0);
    for base in BASES.map(base) {
        for n in (2..2500u32).map(BigUint::from) {
            let Some(period) = ShortPeriod::of(&n, base).filter(|p| p.cofactor.get() < 1 << 20)
            else {
                continue;
            };
            let lightest = period.lightest(base, &mut Work::within(&budget)).unwrap();
            assert_eq!(lightest.weight, plain(&n, base), "{n} in base {base}");
            assert_eq!(
                Terms::of(&(n * lightest.multiplier), base).weight(),
                lightest.weight
            );
            count += 1;
        }
    }
    assert!(count > 800, "{count}");
}

#[test]
fn the_core_has_the_plain_weight_and_its_witness_rises() {
    let (budget, mut count) = (Budget::unlimited(), 0);
    let work = &mut Work::within(&budget);
    for base in BASES.map(base) {
        let mut solver = Solver::in_base(base);
        for n in (1..60u32).flat_map(|k| [4, 8, 64, 9, 81, 125, 343, 121].map(|power| k * power)) {
            let (n, _) = without_base(&n.into(), base);
            let peeled = Peeled::new(n.clone(), Factors::of(&n, base, work).unwrap(), base);
            if peeled.is_whole() {
                continue;
            }
            let core = u64::try_from(&peeled.core).unwrap().try_into().unwrap();
            let of_core = solver.witness(core, &budget).unwrap();
            let terms = of_core.exponents().iter().map(|&e| e.into());
            let terms = Terms::sum(base, terms.zip(of_core.digits().iter().copied()));
            assert_eq!(peeled.divides(&terms, work), Ok(is_multiple(&terms, &n)));
            let raised = peeled.raise(terms, work).unwrap();
            assert!(is_multiple(&raised, &n), "{n} in base {base}");
            assert_eq!(raised.weight(), plain(&n, base), "{n} in base {base}");
            count += 1;
        }
    }
    assert!(count > 1000, "{count}");
}

#[test]
fn roots_of_unity_decide_weight_two_and_give_only_multiples() {
    let (budget, mut counts) = (Budget::unlimited(), [0; 9]);
    let work = &mut Work::within(&budget);
    for base in [2, 3, 10].map(base) {
        for n in 3..700u32 {
            let (n, _) = without_base(&n.into(), base);
            let peeled = Peeled::new(n.clone(), Factors::of(&n, base, work).unwrap(), base);
            let (core, period) = (&peeled.core, peeled.period.unwrap() * 6u8);
            if core.bits() < 3 {
                continue;
            }
            let mut roots = roots::Roots::new(core, base, &period, work)
                .unwrap()
                .unwrap();
            let sums = roots::DEGREES.map(|degree| roots.multiple(degree, work).unwrap());
            assert_eq!(
                sums[0].is_some(),
                plain(&n, base) == 2,
                "{n} in base {base}"
            );
            let product = roots.product(9, work).unwrap();
            for terms in sums.iter().chain([&product]).flatten() {
                assert!(is_multiple(terms, core), "{n} in base {base}");
                counts[terms.weight() as usize] += 1;
            }
            if let Some(divisor) = divisors::without_pair(&peeled.factors) {
                assert!(plain(&divisor.into(), base) > 2, "{n} in base {base}");
            }
        }
    }
    assert!(counts[2..].iter().all(|&count| count > 5), "{counts:?}");
}
