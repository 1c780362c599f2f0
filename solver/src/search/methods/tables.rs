//! Tables of powers and logarithms to the base b. A Zech table gives, for each a, the c with 1 + b^a + b^c = 0.
//!
//! See "Methods" in `docs/algorithm.md`.

use std::sync::Arc;

use once_cell::race::OnceBox;

use super::names::Orbits;
use crate::arith::{Ring, Table, add_mod, mul_mod};
use crate::base::Base;
use crate::parts::Part;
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

/// The powers of the base, and the exponent of each residue.
#[derive(Clone, Copy)]
pub(super) struct Powers<'a> {
    pub powers: &'a [u16],
    pub logarithms: &'a [u16],
}

/// The logarithm of each residue, followed by the powers.
fn logarithms_and_powers(modulus: u64, order: u64, base: Base) -> Box<[u16]> {
    let mut table = vec![u16::NONE; (modulus + order) as usize];
    for (exponent, x) in (0..order as u16).zip(shifts(1, modulus, base)) {
        table[x as usize] = exponent;
        table[modulus as usize + usize::from(exponent)] = x as u16;
    }
    table.into()
}

/// The residues x, x b, x b^2 and so on.
#[inline]
pub(super) fn shifts(x: u64, modulus: u64, base: Base) -> impl Iterator<Item = u64> {
    std::iter::successors(Some(x), move |&x| {
        Some(match base {
            Base::TWO => add_mod(x, x, modulus),
            _ => mul_mod(x, base.wide(), modulus),
        })
    })
}

// A shared table has 16 bits for each residue and exponent.
const _: () = assert!(SHARED_TABLES_BELOW <= 1 << u16::BITS);

/// One place for each odd modulus below the limit, and then one for each power of 2.
const SHARED_COUNT: usize = (SHARED_TABLES_BELOW / 2) as usize + u16::BITS as usize;

/// No thread waits for another to fill a place, since after a fork that other may not exist.
type Shelf<T> = [OnceBox<T>; SHARED_COUNT];

/// The tables of one base for each prime power below [`SHARED_TABLES_BELOW`], made at their first use.
pub(in crate::search) struct Tables {
    pub base: Base,
    powers: Shelf<Box<[u16]>>,
    zech: Shelf<Box<[u16]>>,
    orbits: Shelf<Orbits>,
}

impl Tables {
    /// Those of base 2 serve the whole process.
    pub fn of(base: Base) -> Arc<Self> {
        static OF_TWO: OnceBox<Arc<Tables>> = OnceBox::new();
        let new = || {
            Arc::new(Self {
                base,
                powers: [const { OnceBox::new() }; _],
                zech: [const { OnceBox::new() }; _],
                orbits: [const { OnceBox::new() }; _],
            })
        };
        match base {
            Base::TWO => OF_TWO.get_or_init(|| new().into()).clone(),
            _ => new(),
        }
    }

    #[inline]
    pub(super) fn powers(&self, modulus: u64, order: u64) -> Powers<'_> {
        let new = || Box::new(logarithms_and_powers(modulus, order, self.base));
        let table = self.powers[place(modulus)].get_or_init(new);
        let (logarithms, powers) = table.split_at(modulus as usize);
        Powers { powers, logarithms }
    }

    #[inline]
    pub(super) fn zech(&self, modulus: u64, order: u64) -> &[u16] {
        self.zech[place(modulus)].get_or_init(|| {
            let table = logarithms_and_powers(modulus, order, self.base);
            let (logarithms, powers) = table.split_at(modulus as usize);
            let third = |&x: &u16| logarithms[modulus as usize - 1 - usize::from(x)];
            Box::new(powers.iter().map(third).collect())
        })
    }

    #[inline]
    pub(super) fn orbits(&self, part: Part) -> &Orbits {
        self.orbits[place(part.power)].get_or_init(|| Box::new(Orbits::new(part, self.base)))
    }
}

#[inline]
fn place(power: u64) -> usize {
    match power % 2 {
        1 => power as usize / 2,
        _ => SHARED_COUNT - power.ilog2() as usize,
    }
}

/// The logarithm to a primitive root of each unit mod an odd prime below [`SHARED_TABLES_BELOW`].
pub(super) fn primitive_logarithms(prime: u64) -> &'static [u16] {
    static TABLES: Shelf<Vec<u16>> = [const { OnceBox::new() }; _];
    TABLES[prime as usize / 2].get_or_init(|| {
        let (field, mut table) = (Ring::new(prime), vec![u16::NONE; prime as usize]);
        let (root, mut power) = (field.primitive_root(), 1);
        for exponent in 0..prime as u16 - 1 {
            table[power as usize] = exponent;
            power = field.scale(power, root);
        }
        Box::new(table)
    })
}

/// The Zech table for any modulus whose order fits in memory.
pub(super) fn zech(modulus: u64, order: u64, base: Base) -> Vec<u32> {
    let powers: Vec<u64> = shifts(1, modulus, base).take(order as usize).collect();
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
