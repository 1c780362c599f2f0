//! Finds the sums that do not rest on any one backer, be that a result or a machine.

use std::collections::{BTreeMap, HashSet};

use minham_shared::Span;

/// Who stands behind a chunk.
#[derive(Clone, Copy)]
pub(super) enum Backing<B> {
    Alone(B),
    Twice,
}

/// A chunk's place, its span and its backing.
pub(super) type Link<B> = (usize, Span, Backing<B>);

/// The places of the links that lie on a chain between two bounds, where for each backer some chain
/// between those bounds does without it. A chain remembers its first `memory` backers.
pub(super) fn vouched<B: Copy + PartialEq>(links: &[Link<B>], memory: usize) -> Vec<usize> {
    let (mut places, mut swept) = (Vec::new(), HashSet::<u64>::new());
    for (_, span, _) in links {
        if swept.contains(&span.start()) {
            continue;
        }
        let (passed, mut goals) = sweep(links, span.start(), memory);
        // A sweep from one of these would find nothing more.
        swept.extend(&goals);
        for &&(place, span, _) in passed.iter().rev() {
            if goals.contains(&span.end()) {
                goals.insert(span.start());
                places.push(place);
            }
        }
    }
    places
}

/// Follows every chain from `start`. Gives the links on the way, rising, and the bounds that are
/// reached with no backer indispensable.
fn sweep<B: Copy + PartialEq>(
    links: &[Link<B>],
    start: u64,
    memory: usize,
) -> (Vec<&Link<B>>, HashSet<u64>) {
    let (mut passed, mut goals) = (Vec::new(), HashSet::new());
    // For each bound ahead, the backers that every chain to it needs.
    let mut ahead = BTreeMap::from([(start, Vec::new())]);
    while let Some((bound, needed)) = ahead.pop_first() {
        match needed.first() {
            None => drop(goals.insert(bound)),
            Some(first) if ahead.values().all(|others| others.contains(first)) => break,
            Some(_) => {}
        }
        let onwards = &links[links.partition_point(|link| link.1.start() < bound)..];
        for link @ (_, span, backing) in onwards.iter().take_while(|it| it.1.start() == bound) {
            let mut needed = needed.clone();
            if let Backing::Alone(backer) = backing
                && needed.len() < memory
                && !needed.contains(backer)
            {
                needed.push(*backer);
            }
            (ahead.entry(span.end()))
                .and_modify(|known| known.retain(|backer| needed.contains(backer)))
                .or_insert(needed);
            passed.push(link);
        }
    }
    (passed, goals)
}
