//! The primes that sieve, and where their multiples fall in a residue class.
//!
//! See "Listing the primes" in `docs/primes.md`.

use crate::arith::inverse_mod_word;

/// The modulus of the classes in which primes of odd order are factored.
pub(super) const FINE_MODULUS: u64 = 120;

/// Adding this to a double of size below 2^51 rounds it to an integer, held in its low bits.
pub(super) const ROUNDER: f64 = (3u64 << 51) as f64;

/// The numbers `first`, `first + modulus` and so on. The place of one of them is its *slot*.
#[derive(Clone, Copy)]
pub(super) struct Class {
    pub first: u64,
    /// A divisor of [`FINE_MODULUS`].
    pub modulus: u64,
    pub slots: usize,
}

impl Class {
    #[inline(always)]
    pub fn number(self, slot: u32) -> u64 {
        self.first + self.modulus * u64::from(slot)
    }
}

/// The primes from 7 up to a bound that grows on demand. Each has one *place* in all three lists.
#[derive(Default)]
pub(super) struct SievingPrimes {
    pub values: Vec<u32>,
    /// The inverses mod 2^64, by which exact division is a product.
    pub word_inverses: Vec<u64>,
    /// The inverse of [`FINE_MODULUS`] mod each prime.
    modulus_inverses: Vec<u32>,
    bound: u64,
}

impl SievingPrimes {
    /// Makes sure of all primes up to `bound`, which is at most 2^24.
    pub fn reach(&mut self, bound: u64) {
        if bound <= self.bound {
            return;
        }
        // A little extra, so that a rising run does not come back at every block.
        self.bound = bound + bound / 16;
        let primes = num_prime::nt_funcs::primes(self.bound + 1);
        for &prime in &primes[3 + self.values.len()..] {
            // The units mod 120 have fourth power 1, so this multiple of the prime is -1 mod 120.
            let multiple = (FINE_MODULUS - (prime % FINE_MODULUS).pow(3) % FINE_MODULUS) * prime;
            self.values.push(prime as u32);
            self.word_inverses.push(inverse_mod_word(prime));
            self.modulus_inverses
                .push(((multiple + 1) / FINE_MODULUS) as u32);
        }
    }

    /// How many of the primes are at most `bound`.
    pub fn count_up_to(&self, bound: u64) -> usize {
        self.values
            .partition_point(|&prime| u64::from(prime) <= bound)
    }

    /// Writes, for the primes from place `start` on, the first slot that holds a multiple.
    #[inline(always)]
    pub fn first_multiples(&self, class: Class, start: usize, offsets: &mut [u32]) {
        // Mod the prime, first / modulus = whole + part / 120. All of it is exact in doubles.
        let whole = (class.first / class.modulus) as f64;
        let part = (class.first % class.modulus * (FINE_MODULUS / class.modulus)) as f64;
        let primes = self.values[start..]
            .iter()
            .zip(&self.modulus_inverses[start..]);
        for (offset, (&prime, &inverse)) in offsets.iter_mut().zip(primes) {
            let prime = f64::from(prime as i32);
            let quotient = whole + part * f64::from(inverse as i32);
            let gap = ((quotient / prime + ROUNDER) - ROUNDER) * prime - quotient;
            let gap = if gap < 0.0 { gap + prime } else { gap };
            *offset = (gap + ROUNDER).to_bits() as u32;
        }
    }
}
