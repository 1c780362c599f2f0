//! Many powers of one base from small tables. Those of a ring's own get theirs once enough have been asked for.
//!
//! See "Arithmetic" in `docs/algorithm.md`.

use super::ring::{Element, Ring};
use crate::tuning::methods::POWERS_BEFORE_TABLES;

/// The powers of one base, each a product of a few entries.
#[derive(Default)]
pub(crate) struct PowerTable<const DIGITS: usize> {
    /// For each place of an exponent in base `DIGITS`, a power of 2, the power that each digit stands for.
    places: Vec<[Element; DIGITS]>,
}

impl<const DIGITS: usize> PowerTable<DIGITS> {
    const DIGIT_BITS: u32 = DIGITS.ilog2();

    /// Starts again, for exponents up to `bound`.
    pub fn fill(&mut self, ring: &Ring, mut base: Element, bound: u64) {
        self.places.clear();
        for _ in 0..=bound.ilog2() / Self::DIGIT_BITS {
            let mut place = [ring.one; DIGITS];
            for bit in 0..Self::DIGIT_BITS {
                let (low, high) = place.split_at_mut(1 << bit);
                high.iter_mut()
                    .zip(&*low)
                    .for_each(|(y, &x)| *y = ring.mul(x, base));
                base = ring.mul(base, base);
            }
            self.places.push(place);
        }
    }

    #[inline]
    pub fn power(&self, ring: &Ring, mut exponent: u64) -> Element {
        let mut power = self.places[0][exponent as usize % DIGITS];
        for place in &self.places[1..] {
            exponent >>= Self::DIGIT_BITS;
            power = ring.mul(power, place[exponent as usize % DIGITS]);
        }
        debug_assert!(exponent < DIGITS as u64);
        power
    }
}

#[derive(Default)]
pub(crate) struct Twos {
    ring: Ring,
    bound: u64,
    computed: usize,
    table: PowerTable<64>,
}

impl Twos {
    /// Starts again, for exponents up to `bound`.
    #[inline]
    pub fn reset(&mut self, ring: Ring, bound: u64) {
        (self.ring, self.bound, self.computed) = (ring, bound, 0);
        self.table.places.clear();
    }

    #[inline]
    pub fn each<const N: usize>(&mut self, exponents: [u64; N]) -> [Element; N] {
        let ring = self.ring;
        if self.table.places.is_empty() {
            self.computed += N;
            if self.computed <= POWERS_BEFORE_TABLES {
                return ring.pow_base_each(exponents);
            }
            self.table.fill(&ring, ring.shifter()(ring.one), self.bound);
        }
        exponents.map(|exponent| self.table.power(&ring, exponent))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_give_the_same_powers() {
        let (mut random, mut twos) = (fastrand::Rng::with_seed(7), Twos::default());
        for bound in (0..64).map(|bits| 1 << bits).chain([u64::MAX]) {
            let ring = Ring::new(random.u64(3..) | 1);
            twos.reset(ring, bound);
            for _ in 0..POWERS_BEFORE_TABLES {
                let exponents = [0, bound, random.u64(..=bound)];
                assert_eq!(twos.each(exponents), ring.pow_base_each(exponents));
            }
        }
    }
}
