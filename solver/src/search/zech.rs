//! Tables that give, for each a, the b with 1 + 2^a + 2^b = 0.

use std::sync::OnceLock;

use crate::arith::{Table, add_mod};

/// Moduli below this have one table for the whole process; together they take under 5 MiB.
pub(super) const SHARED_BELOW: u64 = 1 << 13;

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

fn powers(modulus: u64, order: u64) -> impl Iterator<Item = u64> {
    std::iter::successors(Some(1), move |&x| Some(add_mod(x, x, modulus))).take(order as usize)
}

/// The table for a modulus below [`SHARED_BELOW`].
#[inline]
pub(super) fn shared(modulus: u64, order: u64) -> &'static [u16] {
    const COUNT: usize = SHARED_BELOW as usize / 2;
    static TABLES: [OnceLock<Box<[u16]>>; COUNT] = [const { OnceLock::new() }; COUNT];
    TABLES[modulus as usize / 2].get_or_init(|| {
        let mut logarithms = vec![u16::NONE; modulus as usize];
        for (exponent, x) in powers(modulus, order).enumerate() {
            logarithms[x as usize] = exponent as u16;
        }
        powers(modulus, order)
            .map(|x| logarithms[(modulus - 1 - x) as usize])
            .collect()
    })
}

/// The table for any modulus whose order fits in memory.
pub(super) fn build(modulus: u64, order: u64) -> Vec<u32> {
    let powers: Vec<u64> = powers(modulus, order).collect();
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
