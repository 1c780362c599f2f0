//! Sizes for sieving a block.

/// Numbers whose orders are found together. It divides a segment.
pub(crate) const BATCH: usize = 1 << 11;

/// Cells in a segment. A few segments fit the second-level cache.
pub(crate) const SEGMENT: usize = 1 << 12;

/// A prime below this is *dense*: it visits every segment. A *sparse* one lists its multiples once.
pub(crate) const DENSE_LIMIT: u32 = 1 << 11;

/// The bounds on how many halves are sieved before a block.
pub(crate) const LEAST_LAG: usize = 1 << 11;
pub(crate) const MOST_LAG: usize = 1 << 19;

/// Factoring one p - 1 by trial division costs as much as sieving this many cells.
pub(crate) const CELLS_PER_TRIAL: usize = 16;

/// Sieving primes whose orders are found together.
pub(crate) const TABLE_BATCH: usize = 2048;

/// Odd numbers below this have a remembered order and bound, in at most 32 MiB.
pub(crate) const COFACTOR_LIMIT: u64 = 1 << 24;

/// Primes below this have a remembered index, in at most 22 MiB.
pub(crate) const INDEXED_BELOW: usize = 1 << 26;

/// A floor is kept if its divisor is below this many times the ticks that its search took.
/// A larger one meets a block too rarely to repay the division that looks for it.
pub(crate) const FLOOR_REACH_PER_TICK: u64 = 1 << 16;

/// The most floors that are kept: 17 MiB for each thread, and 8 MiB for their shared list.
pub(crate) const FLOOR_CAPACITY: usize = 7 << 17;
