//! The chunks that want another result, or the parts of them that are neither computed nor claimed.
//!
//! They queue by the machine that made them, so that no machine's backlog hides another's.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use minham_checkpoint::ledger::MachineId;
use minham_shared::{Kind, Span};

/// What a chunk lacks, the most urgent first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Want {
    /// A result that settles its dispute.
    Verdict,
    /// A result from another machine.
    Machine,
    /// Any second result.
    Result,
    /// A result from another machine, if one is there. The run can end without it.
    Opinion,
}

/// Which queue a chunk is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub want: Want,
    /// The one known machine that has computed it. Disputes all share one queue, with none.
    pub author: Option<MachineId>,
}

#[derive(Default)]
pub(super) struct Queue {
    pub spans: BTreeSet<Span>,
    pub cost: u64,
}

pub(super) struct Checks {
    kind: Kind,
    /// None is empty.
    queues: BTreeMap<Place, Queue>,
    /// By start, without overlap.
    places: BTreeMap<u64, (Span, Place)>,
}

impl Checks {
    pub fn new(kind: Kind) -> Self {
        Self {
            kind,
            queues: BTreeMap::new(),
            places: BTreeMap::new(),
        }
    }

    pub fn queues(&self) -> impl Iterator<Item = (Place, &Queue)> + Clone {
        self.queues.iter().map(|(&place, queue)| (place, queue))
    }

    /// Whether `span` lies within one that is queued.
    pub fn covers(&self, span: Span) -> bool {
        let last = self.places.range(..=span.start()).next_back();
        last.is_some_and(|(_, (queued, _))| span.end() <= queued.end())
    }

    pub fn insert(&mut self, span: Span, place: Place) {
        self.places.insert(span.start(), (span, place));
        let queue = self.queues.entry(place).or_default();
        queue.spans.insert(span);
        queue.cost += self.kind.cost(span);
    }

    /// Removes the spans that start in `range`.
    pub fn remove_within(&mut self, range: Range<u64>) {
        for (_, (span, place)) in self.places.extract_if(range, |_, _| true) {
            let queue = self.queues.get_mut(&place).expect("a place has a queue");
            queue.spans.remove(&span);
            queue.cost -= self.kind.cost(span);
            if queue.spans.is_empty() {
                self.queues.remove(&place);
            }
        }
    }
}
