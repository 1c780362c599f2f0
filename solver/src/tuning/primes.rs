//! Sizes for the primes alone, measured near 2^42.
//!
//! See `docs/primes.md`.

/// Below this, a pattern is cheaper than crossing off.
pub(crate) const PATTERN_LIMIT: u64 = 320;

/// The bytes that the patterns fill at a time, which is eight vector registers.
pub(crate) const STRIP: usize = 256;

/// Below this, a prime has enough multiples in a class to cross off eight at a time.
pub(crate) const WINDOW_LIMIT: usize = 1 << 16;

/// The bytes of a segment, which fits the first-level cache.
pub(crate) const SEGMENT: usize = 24 << 10;

/// The largest primes cross off this many at a time.
pub(crate) const CROSSING_BATCH: usize = 1 << 7;

/// Trial division beats the sieve for factors below this, plus so much for each slot to a prime.
pub(crate) const TRIAL_LIMIT: usize = 64;
pub(crate) const TRIAL_LIMIT_PER_GAP: usize = 4;

/// Factors are taken out once this many have been found, while they are still in the cache.
pub(crate) const FOUND_BATCH: usize = 1 << 8;

/// The questions that are answered together.
pub(crate) const POWER_BATCH: usize = 1 << 8;

/// The words of each class whose primes are written out together. It is a multiple of 4.
pub(crate) const CELL_BATCH: usize = 16;

/// The places in each table. A power is filed by its residue mod this.
pub(crate) const PLACES: usize = 1536;

/// The odd powers of each sign that a round gathers. A quarter more than the places is best.
pub(crate) const GATHERED: u64 = PLACES as u64 * 5 / 4;

/// A round is sized to find about this many witnesses.
pub(crate) const WITNESSES: f64 = 1.0;

/// The share of a round's comparisons that is not lost to collisions, gaps and sums out of range.
pub(crate) const YIELD: f64 = 0.3;

/// The most rounds before the complete search.
pub(crate) const ROUNDS: u64 = 8;

/// Powers near zero are tried first if the index is above the base plus the root of p over the ratio.
pub(crate) const NEAR_ZERO_BASE: u64 = 16_000;
pub(crate) const NEAR_ZERO_RATIO: u64 = 16_000;
