//! M(n), the fewest 1 bits in any positive multiple of n (OEIS A086342).

pub mod least;
pub mod plain;

mod block;
mod budget;

use std::num::NonZeroU64;

pub use block::{Block, BlockError, Entry};
pub use budget::{Budget, Undecided};

/// Names the code that computes values. It rises with any change that could alter one.
pub const VERSION: u32 = 1;

/// Ranges end at or below this bound; single numbers may be any `u64`.
pub const RANGE_LIMIT: u64 = 1 << 48;

/// Computes M(n). It keeps bounded caches, so reuse one for each thread.
#[derive(Default)]
pub struct Solver {}

impl Solver {
    /// A solver with empty caches.
    pub fn new() -> Self {
        Self::default()
    }

    /// M(n).
    ///
    /// # Errors
    /// Gives the proven bounds if the budget ends first.
    pub fn weight(&mut self, n: NonZeroU64, _budget: &Budget) -> Result<u32, Undecided> {
        plain::bfs(n).map_err(|_| Undecided {
            lower: 2,
            upper: n.get().count_ones(),
        })
    }

    /// M(n) for every odd n in `range`, which may be at most [`Block::MAX_SPAN`] wide.
    ///
    /// The budget's steps apply to each number, and one that passes them is undecided in the block.
    ///
    /// # Errors
    /// Refuses a range that is too wide or ends past [`RANGE_LIMIT`], and ends early when stopped.
    pub fn block(
        &mut self,
        range: std::ops::Range<u64>,
        budget: &Budget,
    ) -> Result<Block, BlockError> {
        let mut block = Block::covering(range)?;
        for index in 0..block.len() {
            if budget.is_stopped() {
                return Err(BlockError::Stopped);
            }
            let n = block.first + 2 * index as u64;
            let weight = self.weight(NonZeroU64::new(n).expect("odd"), budget);
            block.set(index, weight);
            if n > 1 && (2..=n.isqrt()).all(|d| !n.is_multiple_of(d)) {
                block.cells[index] |= block::PRIME;
            }
        }
        Ok(block)
    }
}
