//! Tables mod small prime powers, in the base b. A Zech table gives, for each a, the c with 1 + b^a + b^c = 0.
//!
//! See "Methods" in `docs/algorithm.md`.

mod orbits;

use std::sync::Arc;

use once_cell::race::OnceBox;

pub(super) use orbits::{Orbits, ROW};

use crate::arith::{add_mod, mul_mod};
use crate::base::Base;
use crate::parts::Part;
use crate::tuning::methods::SHARED_TABLES_BELOW;

/// Stands for "no such exponent".
pub(super) const NONE: u16 = u16::MAX;

/// The residues x, x b, x b^2 and so on.
#[inline]
fn shifts(x: u64, modulus: u64, base: Base) -> impl Iterator<Item = u64> {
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
    pub(super) fn zech(&self, modulus: u64, order: u64) -> &[u16] {
        self.zech[place(modulus)].get_or_init(|| {
            let powers = || shifts(1, modulus, self.base).take(order as usize);
            let mut logarithms = vec![NONE; modulus as usize];
            (powers().zip(0..)).for_each(|(x, exponent)| logarithms[x as usize] = exponent);
            let third = |x| logarithms[(modulus - 1 - x) as usize];
            Box::new(powers().map(third).collect())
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
