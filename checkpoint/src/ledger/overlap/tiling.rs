//! Chooses the chunks that speak for their numbers, among some that overlap.

use minham_shared::Span;

use crate::ledger::{Chunk, Roster, Standing};

/// For each chunk, whether it is chosen. No two chosen ones overlap.
///
/// Only a chosen chunk gets checked. So while results differ, the choice moves on to the chunks in
/// dispute that a single machine has seen, and then to those on which no two agree.
pub(in crate::ledger) fn choose_tiling(
    chunks: &[(Span, Chunk)],
    roster: &Roster,
    standing: impl Fn(Span, &Chunk) -> Standing,
) -> Vec<bool> {
    let standings: Vec<_> = chunks.iter().map(|it| standing(it.0, &it.1)).collect();
    let is_contested = chunks.iter().any(|(_, chunk)| chunk.is_contested());
    let best = |is_urgent: &dyn Fn(usize) -> bool| {
        most_valuable(chunks, |at| {
            let (count, standing) = (chunks[at].0.count(), standings[at]);
            let numbers = |holds: bool| if holds { count } else { 0 };
            [
                numbers(match is_contested {
                    true => is_urgent(at),
                    false => standing.is_done(),
                }),
                count,
                numbers(standing.is_done()),
                numbers(standing == Standing::Independent),
                numbers(standing.is_confirmed()),
                // Smaller chunks are the easier to check.
                1,
            ]
        })
    };
    let is_disputed = |at: usize| is_contested && standings[at] == Standing::Disputed;
    let is_unseen = |at: usize| is_disputed(at) && !chunks[at].1.has_two_machines(roster);
    let is_open = |at: usize| is_disputed(at) && chunks[at].1.majority(roster).is_none();

    // Staying with the usual choice for as long as it has work spares the checks under way.
    let usual = best(&|_| false);
    for is_urgent in [&is_unseen as &dyn Fn(usize) -> bool, &is_open] {
        let mut urgent = (0..chunks.len()).filter(|&at| is_urgent(at)).peekable();
        if urgent.peek().is_some() {
            return match urgent.any(|at| usual[at]) {
                true => usual,
                false => best(is_urgent),
            };
        }
    }
    usual
}

/// The chunks without overlap whose values, which compare word by word, have the greatest sum.
fn most_valuable<const N: usize>(
    chunks: &[(Span, Chunk)],
    value: impl Fn(usize) -> [u64; N],
) -> Vec<bool> {
    let after = |at: usize| chunks.partition_point(|it| it.0.start() < chunks[at].0.end());
    // The greatest sum among the chunks from each place on.
    let mut best = vec![[0; N]; chunks.len() + 1];
    for at in (0..chunks.len()).rev() {
        let (own, rest) = (value(at), best[after(at)]);
        best[at] = best[at + 1].max(std::array::from_fn(|word| own[word] + rest[word]));
    }
    let (mut chosen, mut at) = (vec![false; chunks.len()], 0);
    while at < chunks.len() {
        chosen[at] = best[at] != best[at + 1];
        at = if chosen[at] { after(at) } else { at + 1 };
    }
    chosen
}
