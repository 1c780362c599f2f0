//! Exact modular powers and gcds in vectors of doubles, behind a check of the processor.
//!
//! "Exact arithmetic in vectors" in `docs/algorithm.md` proves that nothing is rounded away.

mod gcds;
mod moduli;
mod powers;
mod roots;
mod twos;

use std::arch::is_x86_feature_detected as has;

use super::ring::Ring;
use super::walk::{Roots, Walk};
use crate::base::Base;

/// Below this, every product of two residues is exact as the sum of two doubles.
pub(super) const MODULUS_LIMIT: u64 = 1 << 48;

/// Below this, every product of two residues is exact as one double.
const NARROW_LIMIT: u64 = 1 << 26;

/// Proof that this processor has AVX2, FMA and the bit instructions that came with them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        let found = has!("avx2")
            && has!("fma")
            && has!("bmi1")
            && has!("bmi2")
            && has!("lzcnt")
            && has!("popcnt");
        found.then_some(Self(()))
    }

    pub(super) fn pow_each(self, modulus: u64, exponent: u64, residues: &mut [u64]) {
        // SAFETY: only `detect` makes an `Avx2`, after finding the features.
        unsafe {
            if modulus < NARROW_LIMIT {
                powers::pow_each::<true>(modulus, exponent, residues)
            } else {
                powers::pow_each::<false>(modulus, exponent, residues)
            }
        }
    }

    #[inline]
    pub(super) fn find_roots(self, ring: &Ring, walk: Walk, exponent: u64) -> Roots {
        // Wide batches hide the latency of a product, but may go far past the first root.
        let expected = walk.length.min(ring.modulus >> exponent.ilog2());
        // SAFETY: only `detect` makes an `Avx2`, after finding the features.
        unsafe {
            match (ring.modulus < NARROW_LIMIT, expected) {
                (true, ..=16) => roots::find_roots::<4, true>(ring, walk, exponent),
                (true, _) => roots::find_roots::<8, true>(ring, walk, exponent),
                (false, ..=256) => roots::find_roots::<8, false>(ring, walk, exponent),
                (false, _) => roots::find_roots::<12, false>(ring, walk, exponent),
            }
        }
    }

    /// Does the first numbers, and says how many.
    pub(super) fn divide_by_gcds(self, numbers: &mut [u64], others: &[u64]) -> usize {
        let batches = numbers.as_chunks_mut::<16>().0;
        for (numbers, others) in batches.iter_mut().zip(others.as_chunks::<16>().0) {
            // SAFETY: only `detect` makes an `Avx2`, after finding the features.
            unsafe { gcds::divide_by_gcds(bytemuck::cast_mut(numbers), bytemuck::cast_ref(others)) }
        }
        batches.as_flattened().len()
    }

    #[inline(always)]
    pub(super) fn widened<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,popcnt")]
        fn call<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: only `detect` makes an `Avx2`, after finding the features.
        unsafe { call(work) }
    }

    pub(super) fn powers_of(self, base: Base, moduli: &[u64], exponents: &mut [u64]) {
        // SAFETY: only `detect` makes an `Avx2`, after finding the features.
        unsafe { twos::powers_of(base, moduli, exponents) }
    }
}
