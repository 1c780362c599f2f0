//! The check that two halves make a witness. It is all of the search by names that has to be right.
//!
//! See "Named orbits" in `docs/algorithm.md`.

use super::is_large;
use super::prospect::Half;
use crate::arith::{Element, Ring, gcd, merge_congruences, sub_mod};
use crate::parts::Part;
use crate::search::methods::tables::Tables;

/// A turn of the right half that makes the two a witness for the small parts, if one is found
/// that extends to the large part. There is at most one of those, and it is a prime.
pub(super) fn joining_turn(parts: &[Part], halves: &[Half; 2], tables: &Tables) -> Option<u64> {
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
            return None;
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
    large.is_none_or(extends).then_some(turn[0])
}
