//! Witnesses of small numbers, from which lifts start.

use crate::arith::sub_mod;
use crate::search::Terms;

/// Lifts start from the witnesses of divisors below this, which many numbers share.
pub(crate) const SEED_LIMIT: u64 = 1 << SEED_TERMS;

/// No number below [`SEED_LIMIT`] is heavier than this.
const SEED_TERMS: usize = 15;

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
