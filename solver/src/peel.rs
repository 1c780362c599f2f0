//! Theorems that settle whether M(n) <= k, or remove a prime from n without changing that.
//!
//! See "Peeling" in `docs/algorithm.md`.

use std::hint::select_unpredictable;

use crate::coverage::Coverage;
use crate::parts::{self, Part};

/// Far above the rounding error of the few operations below, so rounding can only refuse.
const MARGIN: f64 = 1.0 + 1e-9;

/// The usual case, which needs no root. The bound below follows from s^4 > p^3 at every weight, and
/// from s^3 > p^2 above weight 3.
#[inline(always)]
pub(crate) fn is_ample(prime: f64, size: f64, weight: u32) -> bool {
    let (cube, square) = (size * size * size, MARGIN * prime * prime);
    (cube * size > square * prime) | (weight > 3) & (cube > square)
}

/// Whether every equation c1 x1 + ... + ck xk = 0 mod `prime`, with nonzero c and k = `weight`,
/// has a solution in the subgroup of this size. It follows from the bound on Gauss periods.
fn solves_every_equation(prime: u64, size: u64, weight: u32) -> bool {
    debug_assert!(weight >= 3);
    let (p, s) = (prime as f64, size as f64);
    // s over the bound on the periods.
    let gain = s * (p - 1.0) / ((prime - 1 - size) as f64 * p.sqrt() + s);
    // The test only gains from more terms, so it may stop short of a great weight.
    (2..weight.min(u64::BITS)).fold(s, |bound, _| bound * gain) > MARGIN * (prime - size) as f64
}

/// Whether one factor of the part's prime can go, at this weight and every greater one. `freedom`
/// is the part's order divided by what it shares with the order of the rest.
#[inline(always)]
pub(crate) fn peels(part: Part, freedom: u64, weight: u32, coverage: &Coverage) -> bool {
    if !part.is_prime() {
        return freedom.is_multiple_of(part.prime);
    }
    // These answers are coin tosses, so only the lack of one is branched on.
    let is_ample = is_ample(part.prime as f64, freedom as f64, weight);
    let known = coverage.recall(part, select_unpredictable(is_ample, 1, freedom), weight);
    match known {
        Some(is_covered) => is_ample | is_covered,
        None => {
            solves_every_equation(part.prime, freedom, weight)
                || coverage.ask(part, freedom, weight)
        }
    }
}

/// Whether the parts fall into so few groups of weight 2 that the product of their witnesses serves.
#[inline]
pub(crate) fn is_product_of_pairs(parts: &[Part], weight: u32) -> bool {
    let twos = parts::twos_of_orders(parts.iter().copied());
    twos % 2 == 0 && twos.count_ones() <= weight.ilog2()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks every choice of coefficients by growing the set of reachable sums.
    fn really_solves(prime: u64, subgroup: &[u64], sums: &[bool], terms: u32) -> bool {
        if terms == 0 {
            return sums[0];
        }
        let leads_coset = |c: &u64| subgroup.iter().all(|x| c * x % prime >= *c);
        (1..prime).filter(leads_coset).all(|c| {
            let mut next = vec![false; prime as usize];
            for sum in (0..prime).filter(|&sum| sums[sum as usize]) {
                subgroup
                    .iter()
                    .for_each(|x| next[((sum + c * x) % prime) as usize] = true);
            }
            really_solves(prime, subgroup, &next, terms - 1)
        })
    }

    #[test]
    fn products_of_pairs_are_no_heavier_than_breadth_first_search_finds() {
        let mut fired = [0; 2];
        for n in (3..20_000).step_by(2).map(|n| n.try_into().unwrap()) {
            let parts = parts::parts_of(n, crate::Base::TWO);
            let least = (2..=8).find(|&weight| is_product_of_pairs(&parts, weight));
            if let Some(weight @ (4 | 8)) = least {
                assert!(crate::plain::bfs(n).unwrap() <= weight, "{n}");
                fired[weight as usize / 8] += 1;
            }
        }
        assert!(fired.iter().all(|&count| count > 20), "{fired:?}");
    }

    #[test]
    fn the_bound_accepts_only_subgroups_that_solve_every_equation() {
        let mut proper_subgroups = 0;
        for &prime in &num_prime::nt_funcs::primes(200)[1..] {
            for size in (1..prime).filter(|size| (prime - 1) % size == 0) {
                let has_order = |x: &u64| (0..size).fold(1, |y, _| y * x % prime) == 1;
                let subgroup: Vec<u64> = (1..prime).filter(has_order).collect();
                let first: Vec<bool> = (0..prime).map(|x| x == 1).collect();
                let passes = (3..=64).map(|k| solves_every_equation(prime, size, k));
                assert!(
                    passes.is_sorted(),
                    "{prime} {size} fails at a greater weight"
                );
                let is_ample = |k| is_ample(prime as f64, size as f64, k);
                for weight in
                    (3..=5).filter(|&k| is_ample(k) || solves_every_equation(prime, size, k))
                {
                    assert!(
                        really_solves(prime, &subgroup, &first, weight - 1),
                        "{prime} {size}"
                    );
                    proper_subgroups += u32::from(size < prime - 1);
                }
            }
        }
        assert!(proper_subgroups > 100);
    }
}
