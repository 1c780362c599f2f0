//! The largest sieving primes that divide one number, in one word.
//!
//! See "Factors" in `docs/sieve.md`.

/// The bits of a sieving prime.
const WIDTH: u32 = 24;

/// The last three of some rising primes whose product is below 2^48. The least of the three has
/// only 16 bits here, and needs no more.
#[derive(Clone, Copy, Default)]
pub(super) struct Stack(u64);

impl Stack {
    pub const DEPTH: u32 = 3;

    #[inline(always)]
    pub fn pushed(self, prime: u64) -> Self {
        Self(self.0 << WIDTH | prime)
    }

    #[inline(always)]
    pub fn popped(self) -> Self {
        Self(self.0 >> WIDTH)
    }

    /// The prime that has this many above it, or 0 if there is none.
    #[inline(always)]
    pub fn prime(self, depth: u32) -> u64 {
        (self.0 >> (WIDTH * depth)) % (1 << WIDTH)
    }
}
