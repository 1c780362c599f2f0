//! Solves long ranges as blocks, on many threads.

use std::ops::Range;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use minham_solver::{Block, Budget};

use super::parallel;

/// Below this span a block's fixed cost outweighs what another thread would gain.
const MIN_SPAN: u64 = 1 << 14;

/// Blocks for each thread in a short range, so that the threads finish together.
const BLOCKS_PER_THREAD: u64 = 4;

/// Solved blocks that may wait behind a slow one, for each thread; each takes about 1 MiB.
pub const BACKLOG: usize = 64;

/// Cuts a range into consecutive pieces that each fit a block.
pub fn cut(range: Range<u64>, threads: usize) -> impl Iterator<Item = Range<u64>> + Send {
    let span = match threads as u64 {
        1 => Block::MAX_SPAN,
        threads => ((range.end - range.start).div_ceil(threads * BLOCKS_PER_THREAD))
            .clamp(MIN_SPAN, Block::MAX_SPAN),
    };
    let end = range.end;
    range
        .step_by(span as usize)
        .map(move |start| start..end.min(start + span))
}

/// Gives `consume` the blocks of `range` in rising order.
pub fn for_each(
    range: Range<u64>,
    threads: usize,
    budget: &Budget,
    mut consume: impl FnMut(Range<u64>, Block) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    parallel::in_order(
        cut(range, threads),
        threads,
        BACKLOG,
        |hand, piece| {
            let budget = budget.clone().until(hand.stop.clone());
            (piece.clone(), hand.solver.block(piece, &budget))
        },
        |blocks| {
            for (piece, block) in blocks {
                consume(piece, block?)?;
            }
            Ok(())
        },
    )
}

/// A bar on standard error, drawn only if that is a terminal.
pub fn progress(task: &'static str, length: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}% {eta} left");
    let bar = ProgressBar::new(length)
        .with_style(style.expect("the template is valid"))
        .with_message(task)
        .with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(250));
    }
    bar
}
