//! The chunks that want another result and have no claim.
//!
//! They queue by the machine that made them, so that no machine's backlog hides another's.

use std::collections::{BTreeMap, BTreeSet};

use minham_shared::{Kind, Span};

use crate::ledger::MachineId;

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
    places: BTreeMap<Span, Place>,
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

    pub fn contains(&self, span: Span) -> bool {
        self.places.contains_key(&span)
    }

    pub fn insert(&mut self, span: Span, place: Place) {
        self.remove(span);
        self.places.insert(span, place);
        let queue = self.queues.entry(place).or_default();
        queue.spans.insert(span);
        queue.cost += self.kind.cost(span);
    }

    pub fn remove(&mut self, span: Span) {
        let Some(place) = self.places.remove(&span) else {
            return;
        };
        let queue = self.queues.get_mut(&place).expect("a place has a queue");
        queue.spans.remove(&span);
        queue.cost -= self.kind.cost(span);
        if queue.spans.is_empty() {
            self.queues.remove(&place);
        }
    }
}
