//! Tables of the orbits under the base mod a small prime power, in which the sums x + 2^a for
//! rising a stand side by side.
//!
//! See "Named orbits" in `docs/algorithm.md`.

use crate::arith::{add_mod, prefetch, sub_mod};
use crate::base::Base;
use crate::parts::Part;
use crate::tuning::methods::SHARED_TABLES_BELOW;

/// The sums in a row, which differ only in their last term.
pub(in crate::search) const ROW: usize = 64;

// Mod p^e the entries stay below 2 (e + 1) p^e, and e is at most 7 here. Mod 2^e they stay below (e + 2) 2^e.
// They have 16 bits.
const _: () = assert!(SHARED_TABLES_BELOW <= 1 << 12);

/// An *entry* stands for a residue. It has the number of its orbit, and below that an exponent
/// which leads to it from the orbit's first member. Only 0 has the entry 0.
pub(in crate::search) struct Orbits {
    order: u32,
    /// The bits of an exponent in an entry.
    bits: u32,
    powers: Box<[u16]>,
    entries: Box<[u16]>,
    /// For each orbit's first member x, the entries of x + 2^a from a = 0 to a row past the period.
    /// The second list has those of the negatives.
    sums: [Box<[u16]>; 2],
}

/// Sums that differ only in their last exponent, which rises by 1 from each to the next.
pub(in crate::search) struct Row<'a> {
    /// The entries of the sums over 2^`turn`.
    pub entries: &'a [u16; ROW],
    pub turn: u32,
    /// The bits of an exponent in an entry.
    pub bits: u32,
}

impl Orbits {
    /// The tables for a part below [`SHARED_TABLES_BELOW`].
    pub fn new(part: Part, base: Base) -> Self {
        let (modulus, order) = (part.power, part.order as usize);
        let shifts = |x| super::shifts(x, modulus, base);
        let powers: Box<[u16]> = shifts(1).take(order).map(|x| x as u16).collect();
        let bits = order.next_power_of_two().ilog2();
        let (mut entries, mut firsts) = (vec![0; modulus as usize], vec![0]);
        for first in 1..modulus {
            if entries[first as usize] == 0 {
                // The orbit of a non-unit can be shorter than the order.
                let others = shifts(first).skip(1).take_while(|&x| x != first);
                for (entry, x) in (firsts.len() << bits..).zip([first].into_iter().chain(others)) {
                    entries[x as usize] = entry as u16;
                }
                firsts.push(first);
            }
        }
        let added: Vec<_> = shifts(1).take(order + ROW).collect();
        let sums = [false, true].map(|is_negated| {
            let mut sums = Vec::with_capacity(firsts.len() * added.len());
            for &first in &firsts {
                sums.extend(added.iter().map(|&x| match add_mod(first, x, modulus) {
                    sum if is_negated => entries[sub_mod(0, sum, modulus) as usize],
                    sum => entries[sum as usize],
                }));
            }
            sums.into()
        });
        Self {
            order: order as u32,
            bits,
            powers,
            entries: entries.into(),
            sums,
        }
    }

    /// The exponent in the entry of a residue.
    pub fn exponent(&self, residue: u64) -> u64 {
        u64::from(self.entries[residue as usize]) % (1 << self.bits)
    }

    /// The residue of a sum of powers of 2.
    #[inline(always)]
    pub fn sum(&self, exponents: &[u32]) -> u64 {
        exponents.iter().fold(0, |sum, &e| {
            let power = self.powers[(e % self.order) as usize];
            add_mod(sum, power.into(), self.entries.len() as u64)
        })
    }

    /// The row from a sum whose first exponent is 0, or that of the negatives. It starts to fetch it.
    #[inline(always)]
    pub(in crate::search) fn row(&self, first: &[u32], is_negated: bool) -> Row<'_> {
        let [_, middle @ .., last] = first else {
            unreachable!("a half has two terms or more");
        };
        let (order, bits) = (self.order, self.bits);
        let entry = match middle {
            [] => 1 << bits,
            _ => {
                let fixed = add_mod(self.sum(middle), 1, self.entries.len() as u64);
                u32::from(self.entries[fixed as usize])
            }
        };
        let (orbit, turn) = (entry >> bits, entry % (1 << bits));
        let start = orbit * (order + ROW as u32) + (last + order - turn) % order;
        let entries = self.sums[usize::from(is_negated)][start as usize..].first_chunk();
        let entries: &[_; ROW] = entries.expect("the lists run a row past the period");
        for at in [0, ROW / 2, ROW - 1] {
            prefetch(&entries[at]);
        }
        Row {
            entries,
            turn,
            bits,
        }
    }
}
