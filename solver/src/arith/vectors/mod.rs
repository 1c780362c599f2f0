//! Exact modular powers and gcds in vectors of doubles. AVX2 and NEON run the same source.
//!
//! The kernels are inlined into [`Simd::vectorize`], which compiles them for those instructions.
//! "Exact arithmetic in vectors" in `docs/algorithm.md` proves that nothing is rounded away.

mod gcds;
mod moduli;
mod powers;
mod roots;
mod twos;

pub(super) use gcds::divide_by_gcds;
pub(super) use powers::pow_each;
pub(super) use roots::find_roots;
pub(super) use twos::powers_of;

#[cfg(doc)]
use fearless_simd::Simd;

/// Proof that this processor has the vector instructions.
pub(super) type Instructions = cfg_select! {
    target_arch = "x86_64" => { fearless_simd::Avx2 }
    target_arch = "aarch64" => { fearless_simd::Neon }
    _ => { fearless_simd::Fallback }
};

type Doubles = fearless_simd::f64x4<Instructions>;
type Integers = fearless_simd::u64x4<Instructions>;

/// Below this, every product of two residues is exact as the sum of two doubles.
pub(super) const MODULUS_LIMIT: u64 = 1 << 48;

/// Below this, every product of two residues is exact as one double.
const NARROW_LIMIT: u64 = 1 << 26;

pub(super) fn detect() -> Option<Instructions> {
    cfg_select! {
        // The crate's own detection takes a lock, on which a forked process could wait for ever.
        target_arch = "x86_64" => {
            macro_rules! has {
                ($($feature:tt)*) => { $(std::arch::is_x86_feature_detected!($feature))&&* };
            }
            let found = has!("avx2" "bmi1" "bmi2" "cmpxchg16b" "f16c" "fma" "fxsr" "lzcnt" "movbe" "popcnt" "xsave");
            // SAFETY: these are all the features of x86-64-v3, for which the type stands.
            found.then(|| unsafe { Instructions::assume_supported() })
        }
        target_arch = "aarch64" => { fearless_simd::Level::new().as_neon() }
        _ => { None }
    }
}
