//! The check that two halves make a witness. It is all of the search by names that has to be right.
//!
//! See "Named orbits" in `docs/algorithm.md`.

use super::is_large;
use super::prospect::Half;
use crate::arith::{Element, Ring, gcd, merge_congruences, sub_mod};
use crate::parts::Part;
use crate::search::tables::Tables;

/// Whether some turn of the right half is found to make the two a witness. At most one part is
/// large, and that is a prime.
pub(super) fn make_a_witness(parts: &[Part], halves: &[Half; 2], tables: &Tables) -> bool {
    let (mut turn, mut known) = ([0u64], 1);
    for &part in parts.iter().filter(|part| !is_large(part)) {
        let orbits = tables.orbits(part);
        let [left, right] = halves.each_ref().map(|half| orbits.sum(half));
        if left == 0 && right == 0 {
            continue;
        }
        let [to, from] = [left, sub_mod(0, right, part.power)].map(|sum| orbits.exponent(sum));
        let needed = sub_mod(to, from, part.order);
        let vanishes = (left + right * orbits.sum(&[needed as u32])).is_multiple_of(part.power);
        let agrees = turn[0]
            .abs_diff(needed)
            .is_multiple_of(gcd(known, part.order));
        if !(vanishes && agrees) {
            return false;
        }
        known = merge_congruences(&mut turn, known, &[needed], part.order);
    }
    let extends = |part: &Part| {
        let ring = Ring::odd(part.prime, tables.base);
        let add = |sum, &e: &u32| ring.add(sum, ring.pow_base(e.into()));
        let [left, right] = (halves.each_ref()).map(|half| half.iter().fold(Element::ZERO, add));
        let right = ring.neg(ring.mul(right, ring.pow_base(turn[0])));
        let freedom = part.order / gcd(part.order, known);
        ring.pow(left, freedom) == ring.pow(right, freedom)
    };
    let large = parts.iter().find(|part| is_large(part));
    large.is_none_or(extends)
}
