//! Solves long ranges as blocks, on many threads.

use std::ops::{Range, RangeInclusive};

use minham_solver::Block;

/// Below this span a block's fixed cost outweighs what another thread would gain.
const MIN_SPAN: u64 = 1 << 14;

/// Solved blocks that may wait behind a slow one, for each thread; each takes about 1 MiB.
pub const BACKLOG: usize = 64;

/// Cuts a range into consecutive pieces that each fit a block.
/// They shrink towards the end, so that the threads finish together.
pub fn cut(range: Range<u64>, threads: usize) -> impl Iterator<Item = Range<u64>> + Send {
    cut_into(range, MIN_SPAN..=Block::MAX_SPAN, threads)
}

/// As [`cut`], for pieces of other spans. Only the last may be narrower.
pub fn cut_into(
    range: Range<u64>,
    spans: RangeInclusive<u64>,
    threads: usize,
) -> impl Iterator<Item = Range<u64>> + Send {
    let Range { mut start, end } = range;
    let (narrowest, widest) = spans.into_inner();
    let pieces = std::iter::from_fn(move || {
        let left = end.checked_sub(start).filter(|&left| left > 0)?;
        let span = match threads as u64 {
            1 => widest,
            threads => (left / (2 * threads)).clamp(narrowest, widest),
        };
        let piece = start..start + span.min(left);
        start = piece.end;
        Some(piece)
    });
    // The bound keeps a short range from starting threads that would have no work.
    pieces.take(end.saturating_sub(start).div_ceil(narrowest) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_fit_a_block_and_tile_their_range() {
        let spans = [
            0,
            1,
            MIN_SPAN,
            MIN_SPAN + 1,
            5 * MIN_SPAN - 1,
            (1 << 25) + 3,
        ];
        for (span, threads) in spans
            .into_iter()
            .flat_map(|span| [1, 2, 4096].map(|t| (span, t)))
        {
            let end = cut(7..7 + span, threads).fold(7, |start, piece| {
                assert_eq!(piece.start, start);
                assert!((1..=Block::MAX_SPAN).contains(&(piece.end - start)));
                piece.end
            });
            assert_eq!(end, 7 + span);
        }
    }
}
