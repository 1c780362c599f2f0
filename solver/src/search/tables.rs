//! Tables of powers and logarithms to base 2. A Zech table gives, for each a, the b with 1 + 2^a + 2^b = 0.

use std::sync::OnceLock;

use crate::arith::{Table, add_mod};

/// Prime powers below this have their tables once for the whole process, in under 20 MiB.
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

/// The powers of 2, and the exponent of each residue.
pub(super) struct Powers {
    pub powers: Box<[u16]>,
    pub logarithms: Box<[u16]>,
}

impl Powers {
    fn new(modulus: u64, order: u64) -> Self {
        let powers: Box<[u16]> = doublings(modulus, order).map(|x| x as u16).collect();
        let mut logarithms: Box<[u16]> = vec![u16::NONE; modulus as usize].into();
        for (exponent, &x) in (0..).zip(&powers) {
            logarithms[usize::from(x)] = exponent;
        }
        Self { powers, logarithms }
    }
}

fn doublings(modulus: u64, order: u64) -> impl Iterator<Item = u64> {
    std::iter::successors(Some(1), move |&x| Some(add_mod(x, x, modulus))).take(order as usize)
}

const SHARED_COUNT: usize = SHARED_BELOW as usize / 2;

/// The powers for a modulus below [`SHARED_BELOW`].
#[inline]
pub(super) fn powers(modulus: u64, order: u64) -> &'static Powers {
    static TABLES: [OnceLock<Powers>; SHARED_COUNT] = [const { OnceLock::new() }; _];
    TABLES[modulus as usize / 2].get_or_init(|| Powers::new(modulus, order))
}

/// The Zech table for a modulus below [`SHARED_BELOW`].
#[inline]
pub(super) fn shared_zech(modulus: u64, order: u64) -> &'static [u16] {
    static TABLES: [OnceLock<Box<[u16]>>; SHARED_COUNT] = [const { OnceLock::new() }; _];
    TABLES[modulus as usize / 2].get_or_init(|| {
        let Powers { powers, logarithms } = Powers::new(modulus, order);
        let third = |&x: &u16| logarithms[modulus as usize - 1 - usize::from(x)];
        powers.iter().map(third).collect()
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
