//! What a solver remembers between numbers. All of it is proven, and all of it is bounded.

use rustc_hash::FxHashMap;

use crate::sieve::Progression;

/// Odd numbers below this have a place in [`Cofactors`], which takes at most 32 MiB.
pub(crate) const COFACTOR_LIMIT: u64 = 1 << 24;

/// Lifts start from the witnesses of divisors below this, which many numbers share.
pub(crate) const SEED_LIMIT: u64 = 1 << 15;

/// A larger divisor meets a block too rarely to repay the division that looks for it.
const DIVISOR_LIMIT: u64 = 1 << 30;

/// The most divisors that [`Floors`] keeps, in at most 18 MiB.
const DIVISOR_COUNT: usize = 1 << 20;

/// The order and an upper bound on the weight of a small odd number. A weight of 2 is exact.
#[derive(Clone, Copy)]
pub(crate) struct Cofactor(u32);

impl Cofactor {
    #[inline]
    pub fn order(self) -> u64 {
        (self.0 >> 8).into()
    }

    /// Whether the number is known to have a witness of this weight.
    #[inline]
    pub fn allows(self, weight: u32) -> bool {
        (self.0 & 0xFF).wrapping_sub(1) < weight
    }
}

pub(crate) struct Cofactors(Vec<u32>);

impl Cofactors {
    pub fn new() -> Self {
        // Zeroed pages cost nothing until they are touched.
        let mut cofactors = Self(vec![0; COFACTOR_LIMIT as usize / 2]);
        cofactors.note(1, 1, 1);
        cofactors
    }

    #[inline]
    pub fn get(&self, m: u64) -> Cofactor {
        Cofactor(self.0.get((m / 2) as usize).copied().unwrap_or(0))
    }

    /// Notes that M(m) <= `weight`.
    #[inline]
    pub fn note(&mut self, m: u64, order: u64, weight: u32) {
        if let Some(entry) = self
            .0
            .get_mut((m / 2) as usize)
            .filter(|entry| !Cofactor(**entry).allows(weight))
        {
            *entry = (order as u32) << 8 | weight;
        }
    }
}

/// One witness for each small odd number and weight: at most 32 KiB for each term of each weight.
#[derive(Default)]
pub(crate) struct Seeds(Vec<Vec<u16>>);

impl Seeds {
    #[inline]
    pub fn get(&self, m: u64, weight: u32) -> Option<impl Iterator<Item = u64>> {
        let weight = weight as usize;
        // Exponents are held plus 1, so that 0 marks a missing witness.
        let held = match m {
            1 => &[1; 64][..weight],
            _ => self
                .0
                .get(weight)?
                .chunks_exact(weight)
                .nth(m as usize / 2)?,
        };
        (held[0] != 0).then(|| held.iter().map(|&e| u64::from(e) - 1))
    }

    pub fn set(&mut self, m: u64, exponents: &[u64]) {
        let weight = exponents.len();
        self.0.resize_with(self.0.len().max(weight + 1), Vec::new);
        if self.0[weight].is_empty() {
            self.0[weight] = vec![0; weight * SEED_LIMIT as usize / 2];
        }
        let held = &mut self.0[weight][m as usize / 2 * weight..];
        held.iter_mut()
            .zip(exponents)
            .for_each(|(held, &e)| *held = e as u16 + 1);
    }
}

/// Divisors with proven lower bounds above 3, and the bounds that they give a block.
#[derive(Default)]
pub(crate) struct Floors {
    divisors: FxHashMap<u32, u8>,
    terms: Progression,
    block: Vec<u8>,
}

impl Floors {
    pub fn start_block(&mut self, first: u64, count: usize) {
        self.terms = Progression::odd(first, count);
        self.block.clear();
        self.block.resize(count, 3);
        for (&divisor, &weight) in &self.divisors {
            raise(&mut self.block, self.terms, divisor.into(), weight);
        }
    }

    /// A lower bound on max(3, M(n)) for the number at this index of the block.
    #[inline]
    pub fn at(&self, index: usize) -> u32 {
        self.block[index].into()
    }

    /// A lower bound on max(3, M(n)), from what was learnt of n itself.
    #[inline]
    pub fn of(&self, n: u64) -> u32 {
        u32::try_from(n)
            .ok()
            .and_then(|n| self.divisors.get(&n))
            .map_or(3, |&weight| weight.into())
    }

    /// Notes that M(divisor) >= `weight`.
    pub fn learn(&mut self, divisor: u64, weight: u32) {
        if divisor < DIVISOR_LIMIT && self.divisors.len() < DIVISOR_COUNT {
            let known = self.divisors.entry(divisor as u32).or_default();
            *known = (*known).max(weight as u8);
        }
        if !self.block.is_empty() {
            raise(&mut self.block, self.terms, divisor, weight as u8);
        }
    }

    pub fn end_block(&mut self) {
        self.block.clear();
    }
}

#[inline]
fn raise(block: &mut [u8], terms: Progression, divisor: u64, weight: u8) {
    let mut at = terms.first_multiple(divisor);
    while let Some(floor) = block.get_mut(at) {
        *floor = (*floor).max(weight);
        at += divisor as usize;
    }
}
