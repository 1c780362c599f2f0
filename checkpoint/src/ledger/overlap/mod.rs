//! What chunks that overlap say of each other. Tallies add, so two *chains* of chunks, each of which
//! tiles one range, must have one sum.
//!
//! See "Results that were cut differently" in `docs/trust.md`. Chunks come sorted by their spans.

mod chains;
mod sums;
mod tiling;

use minham_shared::{Kind, Span};

use super::chunk::Sums;
use super::{Chunk, Roster};
use chains::{Backing, vouched};
pub(super) use sums::{Summary, differences};
pub(super) use tiling::choose_tiling;

/// Notes in each chunk what the others say of it, and returns the ranges on which results differ.
pub(super) fn compare(kind: Kind, roster: &Roster, chunks: &mut [(Span, Chunk)]) -> Vec<Span> {
    let unanimous = chunks.iter().filter(|(_, chunk)| chunk.is_unanimous());
    let summaries = unanimous.map(|(span, chunk)| Summary::of(kind, *span, &chunk.votes()[0]));
    let mut differing = differences(summaries.collect());
    differing.extend(
        chunks
            .iter()
            .filter(|it| !it.1.is_unanimous())
            .map(|it| it.0),
    );
    let differing = joined(differing);

    let differs = |span: Span| {
        let next = differing.get(differing.partition_point(|it| it.end() <= span.start()));
        next.is_some_and(|it| it.overlaps(span))
    };
    let links = || chunks.iter().enumerate().filter(|(_, it)| !differs(it.0));
    let by_results = links().map(|(place, (span, chunk))| match chunk.votes() {
        [_] => (place, *span, Backing::Alone(place)),
        _ => (place, *span, Backing::Twice),
    });
    // The first result that every chain has stands for all the later ones.
    let confirmed = vouched(&by_results.collect::<Vec<_>>(), 1);
    let by_machines = links().filter_map(|(place, (span, chunk))| {
        let backing = match chunk.has_two_machines(roster) {
            true => Backing::Twice,
            false => Backing::Alone(chunk.machines(roster).next()?),
        };
        Some((place, *span, backing))
    });
    let independent = vouched(&by_machines.collect::<Vec<_>>(), usize::MAX);

    for (span, chunk) in &mut *chunks {
        chunk.sums = match differs(*span) {
            true => Sums::Differ,
            false => Sums::Uncompared,
        };
    }
    for (places, sums) in [
        (confirmed, Sums::Confirmed),
        (independent, Sums::Independent),
    ] {
        places.into_iter().for_each(|at| chunks[at].1.sums = sums);
    }
    differing
}

/// The same numbers as rising spans without overlap.
fn joined(mut spans: Vec<Span>) -> Vec<Span> {
    spans.sort_unstable();
    spans.dedup_by(|next, last| {
        let overlaps = next.overlaps(*last);
        if overlaps {
            *last = hull(*last, *next);
        }
        overlaps
    });
    spans
}

/// The least span that holds two of one level.
fn hull(a: Span, b: Span) -> Span {
    Span::new(a.start().min(b.start()), a.end().max(b.end())).expect("they are of one level")
}
