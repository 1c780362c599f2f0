//! What a solver remembers between numbers. All of it is proven, and all of it is bounded.

use rustc_hash::FxHashMap;

use crate::RANGE_LIMIT;
use crate::arith::sub_mod;
use crate::search::Terms;
use crate::sieve::Progression;

/// Odd numbers below this have a place in [`Cofactors`], which takes at most 32 MiB.
pub(crate) const COFACTOR_LIMIT: u64 = 1 << 24;

/// Lifts start from the witnesses of divisors below this, which many numbers share.
pub(crate) const SEED_LIMIT: u64 = 1 << SEED_TERMS;

/// No number below [`SEED_LIMIT`] is heavier than this.
const SEED_TERMS: usize = 15;

/// A divisor is kept if it is below this many times the ticks that its search took.
/// A larger one meets a block too rarely to repay the division that looks for it.
const REACH_PER_TICK: u64 = 1 << 16;

/// The most divisors that [`Floors`] keeps, in at most 17 MiB.
const DIVISOR_COUNT: usize = 7 << 17;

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

/// The lightest witness that has been needed for each small odd number, in 512 KiB.
pub(crate) struct Seeds(Vec<[u16; SEED_TERMS + 1]>);

impl Seeds {
    pub fn new() -> Self {
        Self(vec![[0; _]; SEED_LIMIT as usize / 2])
    }

    /// Writes a witness of this weight for m, if one that is no heavier is held.
    #[inline]
    pub fn get(&self, m: u64, order: u64, weight: u32, seed: &mut Terms) -> bool {
        let [count, exponents @ ..] = &self.0[m as usize / 2];
        if *count == 0 || u32::from(*count) > weight {
            return false;
        }
        seed.extend(
            exponents[..usize::from(*count)]
                .iter()
                .map(|&e| u64::from(e)),
        );
        // 2^e = 2^(e-1) + 2^(e-1). The first exponent stays 0.
        for at in 1..=weight as usize - seed.len() {
            seed[at] = sub_mod(seed[at], 1, order);
            seed.push(seed[at]);
        }
        true
    }

    pub fn set(&mut self, m: u64, seed: &[u64]) {
        if seed.len() <= SEED_TERMS {
            let [count, exponents @ ..] = &mut self.0[m as usize / 2];
            *count = seed.len() as u16;
            exponents
                .iter_mut()
                .zip(seed)
                .for_each(|(held, &e)| *held = e as u16);
        }
    }
}

/// Divisors with proven lower bounds above 3, and the bounds that they give a block.
#[derive(Default)]
pub(crate) struct Floors {
    divisors: FxHashMap<u64, u8>,
    terms: Progression,
    block: Vec<u8>,
}

impl Floors {
    pub fn start_block(&mut self, first: u64, count: usize) {
        self.terms = Progression::odd(first, count);
        self.block.clear();
        self.block.resize(count, 3);
        for (&divisor, &weight) in &self.divisors {
            raise(&mut self.block, self.terms, divisor, weight);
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
        self.divisors.get(&n).map_or(3, |&weight| weight.into())
    }

    /// Notes that M(divisor) >= `weight`, which took `ticks` to prove.
    pub fn learn(&mut self, divisor: u64, weight: u32, ticks: u64) {
        let reach = ticks
            .saturating_mul(REACH_PER_TICK)
            .clamp(COFACTOR_LIMIT, RANGE_LIMIT);
        if divisor < reach && self.divisors.len() < DIVISOR_COUNT {
            let known = self.divisors.entry(divisor).or_default();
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
