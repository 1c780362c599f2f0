//! Names sums of powers of the base, so that those of one orbit nearly always get one name, and others
//! seldom do. No value rests on a name.
//!
//! See "Named orbits" in `docs/algorithm.md`.

use std::cmp::Reverse;

use arrayvec::ArrayVec;

use super::{ROW, is_large};
use crate::arith::{Element, Lanes, Ring, gcd, inverse_mod, lcm};
use crate::base::Base;
use crate::parts::{self, MAX_PARTS, Part, Parts};
use crate::search::tables::Tables;

/// What a large prime may share with the others. Beyond it, 16 bits of a fraction give no turn.
const SHARED_LIMIT: u64 = 1 << 14;

/// Stands for the exponent of the residue 0, and is 0 in its low bits.
const ZERO: u32 = 1 << 31;

#[derive(Default)]
pub(super) struct Naming {
    /// By falling order.
    small: ArrayVec<Small, MAX_PARTS>,
    links: Vec<Link>,
    large: Option<Large>,
    /// The first powers of the base mod the large prime.
    twos: Vec<Element>,
    /// For each small part, the exponents of a row's sums within their orbits.
    exponents: Vec<[u32; ROW]>,
}

struct Small {
    part: Part,
    /// What one step within an orbit adds to the large prime's turn, as a fraction of a whole one.
    pull: u32,
}

/// Two small parts whose exponents differ by a constant mod some g, all along an orbit.
struct Link {
    earlier: usize,
    later: usize,
    /// 1/g, and the shift that leaves enough bits to tell its multiples apart.
    fraction: u32,
    shift: u32,
}

#[derive(Clone, Copy)]
struct Large {
    ring: Ring,
    shared: u32,
    freedom: u64,
}

/// a/b mod 1, in units of 2^-32, rounded up.
fn fraction(a: u64, b: u64) -> u32 {
    (a as f64 / b as f64 * (1u64 << u32::BITS) as f64 + 1.0) as i64 as u32
}

#[inline(always)]
fn mixed(name: u32, more: u32) -> u32 {
    name.wrapping_add(more).wrapping_mul(0x9E37_79B1)
}

impl Naming {
    /// Starts again. Returns whether it can name orbits for these parts.
    pub fn reset(&mut self, parts: &[Part], base: Base) -> bool {
        let mut small: Parts = parts.iter().copied().filter(|it| !is_large(it)).collect();
        small.sort_unstable_by_key(|part| Reverse(part.order));
        self.exponents.resize(MAX_PARTS, [0; ROW]);
        self.small.clear();
        self.links.clear();
        for (later, part) in small.iter().enumerate() {
            self.small.push(Small {
                part: *part,
                pull: 0,
            });
            let mut linked = 1u64;
            for (earlier, other) in small[..later].iter().enumerate() {
                let shared = gcd(part.order, other.order);
                if !linked.is_multiple_of(shared) {
                    linked = lcm(linked, shared);
                    self.links.push(Link {
                        earlier,
                        later,
                        fraction: fraction(1, shared),
                        shift: (shared as u32 - 1).leading_zeros(),
                    });
                }
                if linked == part.order {
                    break;
                }
            }
        }
        self.large = None;
        let large = parts.iter().find(|part| is_large(part));
        large.is_none_or(|&large| self.take_large(large, &small, base))
    }

    fn take_large(&mut self, large: Part, small: &[Part], base: Base) -> bool {
        let shared = gcd(large.order, parts::order(small));
        if shared >= SHARED_LIMIT {
            return false;
        }
        // Each power of a prime in the shared order takes its turn from the first part that has it.
        let mut rest = shared;
        for (part, small) in small.iter().zip(&mut self.small) {
            let mut led = gcd(rest, part.order);
            while let partial @ 2.. = gcd(led, rest / led) {
                led /= partial;
            }
            if led > 1 {
                rest /= led;
                small.pull = fraction(inverse_mod(shared / led, led), led).wrapping_neg();
            }
        }
        let ring = Ring::odd(large.prime, base);
        let shift = ring.shifter();
        let twos = std::iter::successors(Some(ring.one), |&x| Some(shift(x)));
        self.twos.clear();
        self.twos.extend(twos.take(shared as usize + 1));
        self.large = Some(Large {
            ring,
            shared: shared as u32,
            freedom: large.order / shared,
        });
        true
    }

    /// The names of a sum, and of those that follow as its last exponent rises, or of their negatives.
    #[inline(always)]
    pub fn row(
        &mut self,
        first: &[u32],
        is_negated: bool,
        tables: &Tables,
        lanes: Lanes,
    ) -> [u32; ROW] {
        let mut names = self.small_names(first, is_negated, tables);
        if let Some(large) = self.large {
            let others = self.large_names(large, first, is_negated, lanes);
            for (name, &other) in names.iter_mut().zip(&others) {
                *name = mixed(*name, other as u32);
            }
        }
        names
    }

    #[inline(always)]
    fn small_names(&mut self, first: &[u32], is_negated: bool, tables: &Tables) -> [u32; ROW] {
        let mut names = [0; ROW];
        // All the rows are asked for before any is read, so that their cache misses overlap.
        let mut rows = ArrayVec::<_, MAX_PARTS>::new();
        for small in &self.small {
            rows.push(tables.orbits(small.part).row(first, is_negated));
        }
        for (row, exponents) in rows.iter().zip(&mut self.exponents) {
            let entries = row.entries.map(u32::from);
            for (at, &entry) in entries.iter().enumerate() {
                names[at] = mixed(names[at], entry >> row.bits);
                let exponent = entry % (1 << row.bits) + row.turn;
                exponents[at] = if entry == 0 { ZERO } else { exponent };
            }
        }
        for link in &self.links {
            let pairs = self.exponents[link.earlier]
                .iter()
                .zip(&self.exponents[link.later]);
            for (name, (&earlier, &later)) in names.iter_mut().zip(pairs) {
                let gap = earlier.wrapping_sub(later).wrapping_mul(link.fraction);
                // The nudge keeps rounding errors from crossing an exact boundary.
                let gap = gap.wrapping_add(1 << 13) >> link.shift;
                // Every turn fixes 0.
                *name = mixed(*name, if later == ZERO { 0 } else { gap });
            }
        }
        names
    }

    /// Undoes the turn that the small parts show in each sum, and names its coset mod the large prime.
    #[inline(always)]
    fn large_names(
        &self,
        large: Large,
        first: &[u32],
        is_negated: bool,
        lanes: Lanes,
    ) -> [u64; ROW] {
        let mut turns = [0u32; ROW];
        for (small, exponents) in self.small.iter().zip(&self.exponents) {
            if small.pull != 0 {
                for (turn, &exponent) in turns.iter_mut().zip(exponents) {
                    *turn = turn.wrapping_add(u32::from(exponent as u16).wrapping_mul(small.pull));
                }
            }
        }
        for turn in &mut turns {
            *turn = ((*turn >> 16) * large.shared + (1 << 15)) >> 16;
        }
        let (ring, mut names) = (large.ring.known_odd(), [0; ROW]);
        let (mut fixed, mut last) = (Element::ZERO, ring.one);
        for &exponent in &first[1..] {
            (fixed, last) = (ring.add(fixed, last), ring.pow_base(exponent.into()));
        }
        if is_negated {
            (fixed, last) = (ring.neg(fixed), ring.neg(last));
        }
        let shift = ring.shifter();
        for (name, &turn) in names.iter_mut().zip(&turns) {
            *name = ring
                .mul(ring.add(fixed, last), self.twos[turn as usize])
                .key();
            last = shift(last);
        }
        lanes.pow_each(&ring, large.freedom, &mut names);
        names
    }
}
