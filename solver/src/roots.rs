//! Witnesses that roots of unity give with no search: 1 + x, and 1 + x + x^2.
//!
//! Parts whose orders hold the same positive power of r share a power of 2 that is a primitive
//! r-th root of unity mod each. See "Roots of unity" in `docs/algorithm.md`.

use crate::parts::{Part, Parts};

/// The part's *family*: how often `terms`, which is 2 or 3, divides its order. Family 0 has no root.
#[inline]
fn family(part: Part, terms: u32) -> u32 {
    match terms {
        2 => part.order.trailing_zeros(),
        // 1 + x + x^2 is never a multiple of 9.
        _ if part.prime == 3 => 0,
        _ => {
            let third = |&order: &u64| order.is_multiple_of(3).then_some(order / 3);
            std::iter::successors(third(&part.order), third).count() as u32
        }
    }
}

/// The parts that the root of a family leaves. Three even exponents serve the part 3 too.
#[inline]
fn left_by(parts: &[Part], terms: u32, chosen: u32) -> impl Iterator<Item = Part> {
    let is_served =
        move |part: Part| family(part, terms) == chosen || terms == 3 && part.power == 3;
    parts.iter().copied().filter(move |&part| !is_served(part))
}

/// Whether the product of the parts divides some 1 + x + x^2, with x a power of 2.
#[inline]
pub(crate) fn have_cube_root(parts: &[Part]) -> bool {
    let chosen = parts.last().map_or(0, |&part| family(part, 3));
    chosen > 0 && left_by(parts, 3, chosen).next().is_none()
}

/// For each family, the parts that its witness of `terms` terms leaves.
pub(crate) fn leftovers(parts: &[Part], terms: u32) -> impl Iterator<Item = Parts> {
    let families = parts
        .iter()
        .fold(0u64, |all, &part| all | 1 << family(part, terms));
    (1..=families.checked_ilog2().unwrap_or(0))
        .filter(move |chosen| families >> chosen & 1 == 1)
        .map(move |chosen| left_by(parts, terms, chosen).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parts::{parts_of, product};

    fn weight(n: u64) -> u32 {
        crate::plain::bfs(n.try_into().unwrap()).unwrap()
    }

    #[test]
    fn a_family_has_a_witness_of_its_few_terms() {
        let (mut cube_roots, mut families) = (0, [0; 4]);
        for n in (3..12_000u64).step_by(2) {
            let parts = parts_of(n.try_into().unwrap(), crate::Base::TWO);
            if have_cube_root(&parts) {
                assert!(weight(n) <= 3, "{n}");
                cube_roots += u32::from(parts.len() > 1);
            }
            for terms in [2, 3] {
                for rest in leftovers(&parts, terms).map(|rest| product(&rest)) {
                    assert!(rest < n && weight(n / rest) <= terms, "{n} leaves {rest}");
                    families[terms as usize] += u32::from(rest > 1);
                }
            }
        }
        assert!(cube_roots > 200 && families[2] > 1000 && families[3] > 1000);
    }
}
