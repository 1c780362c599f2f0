//! A breadth-first search of the residues that keeps one member of each orbit, and so a witness.
//!
//! See "Direct methods" in `docs/bases.md`.

use std::iter::successors;

use crate::arith::{Ring, add_mod};
use crate::base::Base;
use crate::search::{GaveUp, Meter};
use crate::tuning::bases::{CHARGED_TOGETHER, MOST_RESIDUES, RESIDUE_TICKS};

const _: () = assert!(MOST_RESIDUES <= u32::MAX as u64);

/// An orbit, by a member that is 1 more than a member of the orbit at the place `parent`.
#[derive(Clone, Copy)]
struct Orbit {
    first: u32,
    parent: u32,
}

/// The exponents of a witness of weight M(n), for an n above 1 that has this order.
pub(super) fn witness(
    n: u64,
    order: u64,
    base: Base,
    meter: &mut Meter,
) -> Result<Vec<u64>, GaveUp> {
    let ring = Ring::in_base(n, base);
    let shift = ring.pow_base(1);
    let members = |first: u32| {
        let next = move |&x: &u64| Some(ring.scale(x, shift)).filter(|&x| x != first.into());
        successors(Some(first.into()), next)
    };
    let mut seen = vec![0u64; n.div_ceil(64) as usize];
    let mut orbits = vec![Orbit {
        first: 0,
        parent: 0,
    }];
    let mut marked = 0;
    // The search ends at the first orbit that holds -1, which is the last that it lists.
    'search: for parent in 0.. {
        for x in members(orbits[parent as usize].first).map(|x| x + 1) {
            if seen[x as usize / 64] >> (x % 64) & 1 == 1 {
                continue;
            }
            let first = x as u32;
            orbits.push(Orbit { first, parent });
            for y in members(first) {
                if y == n - 1 {
                    break 'search;
                }
                seen[y as usize / 64] |= 1 << (y % 64);
                if marked % CHARGED_TOGETHER == 0 {
                    meter.charge(CHARGED_TOGETHER.min(n) * RESIDUE_TICKS)?;
                }
                marked += 1;
            }
        }
    }
    // Back from the lowest term: `wanted` is what the terms from here on sum to, over b^exponent.
    let (mut exponents, mut exponent) = (vec![0], 0);
    let (mut orbit, mut wanted) = (orbits[orbits.len() - 1], n - 1);
    while wanted != 0 {
        let zeros = members(orbit.first).position(|x| x == wanted);
        let zeros = zeros.expect("the orbit holds it") as u64;
        exponent = add_mod(exponent, zeros, order);
        exponents.push(exponent);
        (wanted, orbit) = (u64::from(orbit.first) - 1, orbits[orbit.parent as usize]);
    }
    Ok(exponents)
}
