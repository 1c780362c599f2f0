//! Keeps each number of the run in one place: free, queued for a check, claimed, or wanting nothing.

use std::ops::Range;
use std::time::Duration;

use minham_checkpoint::ledger::{Chunk, Standing, between};
use minham_shared::{Held, Span};

use super::{Scheduler, SessionId};

impl Scheduler {
    pub(super) fn claim(&mut self, now: Duration, id: SessionId, task: Held) {
        let session = self.sessions.get_mut(&id).expect("it has checked in");
        let widest = self.claims.widest(id).max(task.span.count());
        let overdue_at = now + session.patience(self.policy.kind, widest);
        session.expect_by(overdue_at);
        self.claims.add(id, task, overdue_at);
        self.refile(task.span.range());
    }

    pub(super) fn release(&mut self, id: SessionId, task: Held) {
        if self.claims.remove(id, task) {
            self.refile(task.span.range());
        }
    }

    /// Ends the claims on a span whose results have changed, and queues what that affects.
    pub(super) fn revisit(&mut self, span: Span) {
        let reach = self.ledger.reach(span.range());
        self.reconsider(reach, Some(span));
    }

    /// Ends the claims within `range` that overlap `changed` or serve nothing now, and refiles it.
    pub(super) fn reconsider(&mut self, mut range: Range<u64>, changed: Option<Span>) {
        for claimed in self.claims.overlapping(range.clone()) {
            if changed.is_some_and(|span| claimed.overlaps(span)) || !self.is_wanted(claimed) {
                self.claims.cancel(claimed);
                range = range.start.min(claimed.start())..range.end.max(claimed.end());
            }
        }
        self.refile(range);
    }

    /// Whether a span has no result, or is part of what one check has to compute.
    fn is_wanted(&self, span: Span) -> bool {
        let Some((tile, chunk)) = self.ledger.tiles(span.range()).next() else {
            return self.scope.gaps(&span.range()).next().is_none();
        };
        let mut parts = self.parts_to_check(tile, chunk).into_iter();
        self.want(tile, chunk).is_some()
            && parts.any(|part| part.start <= span.start() && span.end() <= part.end)
    }

    /// A check goes on from the pieces that lie within its tile. In a dispute it takes the tile whole
    /// if it can, since only a result for the same span shows at once which party is wrong.
    pub(super) fn parts_to_check(&self, tile: Span, chunk: &Chunk) -> Vec<Range<u64>> {
        let is_disputed = self.ledger.standing(tile, chunk) == Standing::Disputed;
        match is_disputed && !self.lost_checks.overlaps(&tile.range()) {
            true => Vec::from([tile.range()]),
            false => self.ledger.unchecked_parts(tile),
        }
    }

    /// Brings the queues up to date.
    pub(super) fn refile(&mut self, range: Range<u64>) {
        let range = self.ledger.whole_tiles(range);
        let unclaimed =
            |range: Range<u64>| between(range.clone(), self.claims.overlapping(range).into_iter());
        self.free.remove(range.clone());
        for part in self.scope.overlapping(&range) {
            let gaps = self
                .ledger
                .gaps(part.start.max(range.start)..part.end.min(range.end));
            self.free.extend(gaps.into_iter().flat_map(unclaimed));
        }
        self.checks.remove_within(range.clone());
        for (tile, chunk) in self.ledger.tiles(range) {
            let Some(place) = self.place(tile, chunk) else {
                continue;
            };
            for part in self
                .parts_to_check(tile, chunk)
                .into_iter()
                .flat_map(unclaimed)
            {
                let span = Span::new(part.start, part.end).expect("it is part of a span");
                self.checks.insert(span, place);
            }
        }
    }
}
