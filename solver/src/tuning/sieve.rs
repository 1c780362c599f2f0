//! Sizes for sieving a block.

/// Numbers that are split and peeled together. It divides a segment.
pub(crate) const BATCH: usize = 1 << 10;

/// Cells in a segment, which fits the first-level cache.
pub(crate) const SEGMENT: usize = 1 << 11;

/// A prime power below this is *dense*: it visits every segment. A *sparse* one lists its multiples once.
pub(crate) const DENSE_LIMIT: usize = 1 << 11;

/// The bounds on how many halves are sieved before a block.
pub(crate) const LEAST_LAG: usize = 1 << 11;
pub(crate) const MOST_LAG: usize = 1 << 19;

/// Factoring one p - 1 by trial division costs as much as sieving this many cells.
pub(crate) const CELLS_PER_TRIAL: usize = 16;

/// Sieving primes whose orders are found together.
pub(crate) const TABLE_BATCH: usize = 2048;

/// Odd numbers below this have a remembered order and bound, in at most 32 MiB.
pub(crate) const COFACTOR_LIMIT: u64 = 1 << 24;

/// Primes below this have a remembered index, in at most 35 MiB.
pub(crate) const INDEXED_BELOW: usize = 1 << 27;

/// A floor is kept if its divisor is below this many times the ticks that its search took.
/// A larger one meets a block too rarely to repay the division that looks for it.
pub(crate) const FLOOR_REACH_PER_TICK: u64 = 1 << 18;

/// The most floors that are kept, in 24 MiB. About 1.1 million make them complete to their limit.
pub(crate) const FLOOR_CAPACITY: usize = 3 << 20;
pub(crate) const COMPLETE_LIMIT: usize = 1 << 31;

/// To make the floors complete, one block of small numbers is solved for this many that are asked for.
/// That starts after this width, since less would not take them past the remembered cofactors.
pub(crate) const UNASKED_SHARE: u64 = 16;
pub(crate) const UNASKED_FROM: u64 = 1 << 28;

/// The most solved stretches that wait for a gap below them to close.
pub(crate) const MOST_STRETCHES: usize = 1 << 12;

/// The most primes that are peeled from a number before the engine gets it.
pub(crate) const ROUNDS: usize = 3;

/// The numbers that rounds leave open wait until there are this many, so that the engine and the
/// sieve each keep the processor's caches for a while. Early in a block, where the engine may have
/// much to learn, only one waits for each `OPEN_RAMP` places.
pub(crate) const OPEN_LIMIT: usize = 1 << 13;
pub(crate) const OPEN_RAMP: usize = 16;
