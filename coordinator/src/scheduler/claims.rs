//! Who is computing what right now.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::time::Duration;

use minham_shared::{Held, Span};

use super::SessionId;

/// A span that is leased, to more than one session if the first straggles.
pub(super) struct Claim {
    pub span: Span,
    /// Each holder, with its ticket.
    pub holders: Vec<(SessionId, u64)>,
    /// When another worker may have it too.
    pub overdue_at: Duration,
    /// When the first holder should have delivered it.
    pub first_due_at: Duration,
}

/// A session, its span's count and start, and its ticket. So a session's widest lease is its last.
type Lease = (SessionId, u64, u64, u64);

fn lease(id: SessionId, Held { ticket, span }: Held) -> Lease {
    (id, span.count(), span.start(), ticket)
}

/// No two claims overlap.
#[derive(Default)]
pub(super) struct Claims {
    by_start: BTreeMap<u64, Claim>,
    by_session: BTreeSet<Lease>,
}

impl Claims {
    pub fn iter(&self) -> impl Iterator<Item = &Claim> {
        self.by_start.values()
    }

    pub fn holds(&self, id: SessionId, task: Held) -> bool {
        self.by_session.contains(&lease(id, task))
    }

    pub fn count(&self, id: SessionId) -> usize {
        self.leases(id).count()
    }

    pub fn held_by(&self, id: SessionId) -> Vec<Held> {
        let held = |&(_, _, start, ticket): &_| Held {
            ticket,
            span: self.by_start[&start].span,
        };
        self.leases(id).map(held).collect()
    }

    /// How many numbers the session's widest lease has.
    pub fn widest(&self, id: SessionId) -> u64 {
        self.leases(id)
            .next_back()
            .map_or(0, |&(_, count, ..)| count)
    }

    fn leases(&self, id: SessionId) -> impl DoubleEndedIterator<Item = &Lease> {
        self.by_session.range((id, 0, 0, 0)..(id, u64::MAX, 0, 0))
    }

    pub fn add(&mut self, id: SessionId, task: Held, overdue_at: Duration) {
        let fresh = Claim {
            span: task.span,
            holders: Vec::new(),
            overdue_at,
            first_due_at: overdue_at,
        };
        let claim = self.by_start.entry(task.span.start()).or_insert(fresh);
        claim.holders.push((id, task.ticket));
        claim.overdue_at = overdue_at;
        self.by_session.insert(lease(id, task));
    }

    /// Ends one lease, and says whether that ended its claim.
    pub fn remove(&mut self, id: SessionId, task: Held) -> bool {
        if !self.by_session.remove(&lease(id, task)) {
            return false;
        }
        let start = task.span.start();
        let holders = &mut self.by_start.get_mut(&start).expect("it is held").holders;
        holders.retain(|&holder| holder != (id, task.ticket));
        holders.is_empty() && self.by_start.remove(&start).is_some()
    }

    /// The spans of the claims that overlap `range`, rising.
    pub fn overlapping(&self, range: Range<u64>) -> Vec<Span> {
        let below = self.by_start.range(..range.end).rev();
        let below = below.map(|(_, claim)| claim.span);
        let mut spans: Vec<_> = below.take_while(|it| it.end() > range.start).collect();
        spans.reverse();
        spans
    }

    /// Ends the claim on this very span.
    pub fn cancel(&mut self, span: Span) {
        let holders = self.by_start.remove(&span.start()).map(|it| it.holders);
        for (id, ticket) in holders.into_iter().flatten() {
            self.by_session.remove(&lease(id, Held { ticket, span }));
        }
    }

    /// Counts none as late before `now`.
    pub fn postpone_to(&mut self, now: Duration) {
        for claim in self.by_start.values_mut() {
            claim.overdue_at = claim.overdue_at.max(now);
            claim.first_due_at = claim.first_due_at.max(now);
        }
    }
}
