//! The checks that a prime allows every profile mod a shared order g.
//!
//! K is the subgroup that 2^g generates. A power of 1 + 2^a names its coset of K, or tells that it
//! is a power of 2. See "By coverage" in `docs/algorithm.md`.

use crate::arith::{Lanes, Ring, Table, Walk, add_mod, sub_mod};
use crate::base::Base;
use crate::parts::Part;
use crate::tuning::engine::{COVERED_PRIME_LIMIT, COVERED_SHARED_LIMIT};

/// Power tests in a batch.
const BATCH: usize = 32;

// Exponents are cut to 32 bits here, and classes to 16.
const _: () = assert!(COVERED_PRIME_LIMIT <= 1 << 31 && COVERED_SHARED_LIMIT <= 1 << 16);

/// Whether 1 + 2^a + 2^b = 0 has a solution with a and b in any given classes mod `shared`.
pub(super) fn has_every_triple(part: Part, shared: u64, base: Base, lanes: Lanes) -> bool {
    let (ring, size) = (Ring::odd(part.prime, base), part.order / shared);
    // y is 2^b times an element of the subgroup exactly when y^size = 2^(b size).
    let root = ring.pow_base(size);
    // Keys are residues times a unit, whose power all the roots then have too.
    let unit = ring.residue(ring.pow(ring.element(ring.one.key()), size));
    let roots = std::iter::successors(Some(unit), |&x| Some(ring.scale(x, root)));
    let roots: Vec<u64> = roots.take(shared as usize).collect();
    let mut classes = Table::default();
    classes.fill(&roots);

    let mut seen = vec![false; (shared * shared) as usize];
    let mut missing = seen.len();
    let (mut power, shift) = (ring.one, ring.shifter());
    // Every witness has a gap of at most a third of the order.
    for start in (0..=part.order / 3).step_by(BATCH) {
        let mut thirds = [0; BATCH];
        for y in &mut thirds {
            *y = ring.neg(ring.add(ring.one, power)).key();
            power = shift(power);
        }
        lanes.pow_each(&ring, size, &mut thirds);
        for at in classes.suspects(&thirds) {
            let Some(b) = classes.places(&roots, thirds[at]).next() else {
                continue;
            };
            let (a, b) = (
                u64::from((start as u32 + at as u32) % shared as u32),
                b as u64,
            );
            for [first, second, third] in [[0, a, b], [a, 0, b], [b, 0, a]] {
                let [x, y] = [second, third].map(|e| sub_mod(e, first, shared));
                for place in [x * shared + y, y * shared + x] {
                    missing -= usize::from(!std::mem::replace(&mut seen[place as usize], true));
                }
            }
        }
        if missing == 0 {
            return true;
        }
    }
    false
}

/// Whether K + 2^a K holds a power of 2 for every a, so that any two terms can merge into one.
pub(super) fn merges_every_pair(part: Part, shared: u64, base: Base, lanes: Lanes) -> bool {
    let ring = Ring::odd(part.prime, base);
    let sums = |a| Walk {
        offset: ring.one,
        scale: ring.pow_base(a),
        ratio: ring.pow_base(shared),
        length: part.order / shared,
    };
    // K + 2^a K is 2^a times K + 2^-a K.
    (0..=shared / 2).all(|a| lanes.find_roots(&ring, sums(a), part.order).count() > 0)
}

/// Whether K + 2^a K holds more than half of the residues, for every a.
pub(super) fn has_large_pair_sums(part: Part, shared: u64, base: Base, lanes: Lanes) -> bool {
    let (ring, size) = (Ring::odd(part.prime, base), part.order / shared);
    let cosets = ((part.prime - 1) / size) as usize;
    let mut strides = [1; BATCH];
    let leap = ring.list_powers(ring.pow_base(shared), &mut strides);
    // Two names that share a slot count as one, which can only refuse.
    let slots = (16 * cosets).next_power_of_two();
    let slot =
        |name: u64| (name.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - slots.ilog2())) as usize;
    let mut last_seen_by = vec![u16::MAX; slots];
    let (mut coefficient, shift) = (ring.one, ring.shifter());
    // K + 2^a K is a multiple of K + 2^-a K.
    (0..=(shared / 2) as u16).all(|a| {
        last_seen_by[slot(0)] = a;
        let (mut found, mut scale) = (0, coefficient);
        coefficient = shift(coefficient);
        (0..size).step_by(BATCH).any(|_| {
            let mut names = strides.map(|x| add_mod(ring.scale(x, scale), 1, part.prime));
            lanes.pow_each(&ring, size, &mut names);
            scale = ring.mul(scale, leap);
            for name in names {
                found += usize::from(std::mem::replace(&mut last_seen_by[slot(name)], a) != a);
            }
            2 * found > cosets
        })
    })
}
