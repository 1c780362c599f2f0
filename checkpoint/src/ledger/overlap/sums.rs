//! Finds where results of different spans contradict each other.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use minham_shared::{Kind, Span};
use smallvec::SmallVec;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{hull, joined};
use crate::ledger::Vote;

/// A result, reduced to what a comparison needs.
#[derive(Clone)]
pub(in crate::ledger) struct Summary {
    span: Span,
    /// A hash of all that adds, which itself adds.
    sum: u64,
    /// Each weight that has a prime, with the least, which does not add. `None` leaves these out.
    least_primes: Option<Box<[(u32, u64)]>>,
}

impl Summary {
    pub fn of(kind: Kind, span: Span, vote: &Vote) -> Self {
        let census = vote.census(kind);
        let tally = &census.tally;
        // Each item is a count, and two words that say of what.
        let by_weight = tally.by_weight().flat_map(|(weight, class)| {
            [
                (class.count, 0, weight.into()),
                (class.primes, 1, weight.into()),
            ]
        });
        let heavy = census.heavy_primes.iter();
        let items = by_weight
            .chain([(tally.sturdy, 2, 0)])
            .chain(tally.sturdy_primes.iter().map(|&p| (1, 3, p)))
            .chain(heavy.map(|it| (1, it.weight.into(), it.p)));
        let term = |(count, sort, what): (u64, u64, u64)| {
            count.wrapping_mul(xxh3_64_with_seed(&what.to_le_bytes(), sort) | 1)
        };
        let least_primes =
            (tally.by_weight()).filter_map(|(weight, it)| Some((weight, it.least_prime?)));
        Self {
            span,
            sum: items.map(term).fold(tally.digest, u64::wrapping_add),
            least_primes: Some(least_primes.collect()),
        }
    }

    pub fn sum_alone(self) -> Self {
        Self {
            least_primes: None,
            ..self
        }
    }

    /// Whether the other should have named one of this one's least primes, or a smaller one.
    fn exposes(&self, other: &Self) -> bool {
        let (Some(own), Some(others)) = (&self.least_primes, &other.least_primes) else {
            return false;
        };
        own.iter().any(|&(weight, prime)| {
            let is_as_small = |&(other, least): &(u32, u64)| other == weight && least <= prime;
            other.span.contains(prime) && !others.iter().any(is_as_small)
        })
    }
}

/// The ranges on which the results cannot all be right, rising. If there is none, any two chains
/// between the same bounds add up to one census.
pub(in crate::ledger) fn differences(mut results: Vec<Summary>) -> Vec<Span> {
    let mut found = Vec::new();
    results.sort_by_key(|result| result.span);
    for (at, first) in results.iter().enumerate() {
        let later = results[at + 1..].iter();
        for second in later.take_while(|it| it.span.start() < first.span.end()) {
            if first.exposes(second) || second.exposes(first) {
                found.push(hull(first.span, second.span));
            }
        }
    }
    results.sort_by_key(|result| (result.span.end(), Reverse(result.span.start())));
    let mut bounds = Bounds::of(&results);
    found.extend(results.iter().filter_map(|result| bounds.link(result)));
    joined(found)
}

/// The bounds of the results, in trees. The sum between any two bounds of one tree is known.
struct Bounds {
    numbers: Vec<u64>,
    nodes: Vec<Node>,
}

#[derive(Clone)]
struct Node {
    parent: Option<u32>,
    /// The sum from the parent's bound to this one.
    offset: u64,
    size: u32,
    /// The bounds that one result leads to.
    neighbours: SmallVec<[u32; 4]>,
}

impl Bounds {
    fn of(results: &[Summary]) -> Self {
        let ends = |result: &Summary| [result.span.start(), result.span.end()];
        let mut numbers: Vec<_> = results.iter().flat_map(ends).collect();
        numbers.sort_unstable();
        numbers.dedup();
        let root = Node {
            parent: None,
            offset: 0,
            size: 1,
            neighbours: SmallVec::new(),
        };
        let nodes = vec![root; numbers.len()];
        Self { numbers, nodes }
    }

    /// The root above a bound, and the sum from it to the bound.
    fn root(&self, mut at: usize) -> (usize, u64) {
        let mut sum = 0u64;
        while let Some(parent) = self.nodes[at].parent {
            (sum, at) = (sum.wrapping_add(self.nodes[at].offset), parent as usize);
        }
        (at, sum)
    }

    /// Takes in a result that ends no earlier than any before it. If those give its span another
    /// sum, it returns the shortest range that shows this.
    fn link(&mut self, result: &Summary) -> Option<Span> {
        let place = |bound| self.numbers.partition_point(|&other| other < bound);
        let (start, end) = (place(result.span.start()), place(result.span.end()));
        let ((left, to_start), (right, to_end)) = (self.root(start), self.root(end));
        let left_to_right = to_start.wrapping_add(result.sum).wrapping_sub(to_end);
        if left == right && left_to_right != 0 {
            let lowest = self.numbers[self.lowest_on_the_way(start, end)];
            return Span::new(lowest, result.span.end()).ok();
        }
        if left != right {
            // Hanging the smaller tree below the larger keeps both shallow.
            let (parent, child, offset) = match self.nodes[left].size < self.nodes[right].size {
                true => (right, left, left_to_right.wrapping_neg()),
                false => (left, right, left_to_right),
            };
            self.nodes[parent].size += self.nodes[child].size;
            (self.nodes[child].parent, self.nodes[child].offset) = (Some(parent as u32), offset);
        }
        self.nodes[start].neighbours.push(end as u32);
        self.nodes[end].neighbours.push(start as u32);
        None
    }

    /// The lowest bound that no way between two linked ones can stay above.
    fn lowest_on_the_way(&self, start: usize, end: usize) -> usize {
        let (mut next, mut seen) = (BinaryHeap::from([start]), HashSet::from([start]));
        let mut lowest = start;
        while let Some(at) = next.pop().filter(|&at| at != end) {
            lowest = lowest.min(at);
            let neighbours = self.nodes[at].neighbours.iter().map(|&it| it as usize);
            next.extend(neighbours.filter(|&it| seen.insert(it)));
        }
        lowest
    }
}
