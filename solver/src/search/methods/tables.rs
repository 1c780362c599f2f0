//! Tables of powers and logarithms to base 2. A Zech table gives, for each a, the b with 1 + 2^a + 2^b = 0.
//!
//! See "Methods" in `docs/algorithm.md`.

use std::sync::OnceLock;

use crate::arith::{Ring, Table, add_mod};
use crate::tuning::methods::SHARED_TABLES_BELOW;

/// An entry of a table. Its largest value stands for "no solution".
pub(super) trait Exponent: Copy + Into<u64> + PartialEq {
    const NONE: Self;
}

impl Exponent for u16 {
    const NONE: Self = Self::MAX;
}

impl Exponent for u32 {
    const NONE: Self = Self::MAX;
}

/// The powers of 2, and the exponent of each residue.
#[derive(Clone, Copy, Default)]
pub(super) struct Powers {
    pub powers: &'static [u16],
    pub logarithms: &'static [u16],
}

/// The logarithm of each residue, followed by the powers.
fn logarithms_and_powers(modulus: u64, order: u64) -> Box<[u16]> {
    let mut table = vec![u16::NONE; (modulus + order) as usize];
    for (exponent, x) in (0..).zip(doublings(modulus, order)) {
        table[x as usize] = exponent;
        table[modulus as usize + usize::from(exponent)] = x as u16;
    }
    table.into()
}

fn doublings(modulus: u64, order: u64) -> impl Iterator<Item = u64> {
    std::iter::successors(Some(1), move |&x| Some(add_mod(x, x, modulus))).take(order as usize)
}

// A shared table has 16 bits for each residue and exponent.
const _: () = assert!(SHARED_TABLES_BELOW <= 1 << u16::BITS);

const SHARED_COUNT: usize = SHARED_TABLES_BELOW as usize / 2;

/// The powers for a modulus below [`SHARED_TABLES_BELOW`].
#[inline]
pub(super) fn powers(modulus: u64, order: u64) -> Powers {
    static TABLES: [OnceLock<Box<[u16]>>; SHARED_COUNT] = [const { OnceLock::new() }; _];
    let table = TABLES[modulus as usize / 2].get_or_init(|| logarithms_and_powers(modulus, order));
    let (logarithms, powers) = table.split_at(modulus as usize);
    Powers { powers, logarithms }
}

/// The Zech table for a modulus below [`SHARED_TABLES_BELOW`].
#[inline]
pub(super) fn shared_zech(modulus: u64, order: u64) -> &'static [u16] {
    static TABLES: [OnceLock<Box<[u16]>>; SHARED_COUNT] = [const { OnceLock::new() }; _];
    TABLES[modulus as usize / 2].get_or_init(|| {
        let table = logarithms_and_powers(modulus, order);
        let (logarithms, powers) = table.split_at(modulus as usize);
        let third = |&x: &u16| logarithms[modulus as usize - 1 - usize::from(x)];
        powers.iter().map(third).collect()
    })
}

/// The logarithm to a primitive root of each unit mod a prime below [`SHARED_TABLES_BELOW`].
pub(super) fn primitive_logarithms(prime: u64) -> &'static [u16] {
    static TABLES: [OnceLock<Box<[u16]>>; SHARED_COUNT] = [const { OnceLock::new() }; _];
    TABLES[prime as usize / 2].get_or_init(|| {
        let (field, mut table) = (Ring::new(prime), vec![u16::NONE; prime as usize]);
        let (root, mut power) = (field.primitive_root(), 1);
        for exponent in 0..prime as u16 - 1 {
            table[power as usize] = exponent;
            power = field.scale(power, root);
        }
        table.into()
    })
}

/// The Zech table for any modulus whose order fits in memory.
pub(super) fn zech(modulus: u64, order: u64) -> Vec<u32> {
    let powers: Vec<u64> = doublings(modulus, order).collect();
    let mut table = Table::default();
    table.fill(&powers);
    let logarithm = |x| {
        table
            .places(&powers, x)
            .next()
            .map_or(u32::NONE, |b| b as u32)
    };
    powers.iter().map(|x| logarithm(modulus - 1 - x)).collect()
}
