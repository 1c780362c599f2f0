//! What the chunks of each level add up to.

use std::collections::BTreeSet;

use minham_shared::{Level, LevelStatus, Span};

use super::Standing;

/// How many odd numbers of one level lie in chunks of each standing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    pub level: Level,
    pub done: u64,
    pub confirmed: u64,
    pub independent: u64,
    pub lone: u64,
    /// Whether any chunk is in dispute.
    pub has_dispute: bool,
}

impl Progress {
    /// Every level, with nothing computed.
    pub fn untouched() -> Vec<Self> {
        let untouched = |level| Self {
            level,
            done: 0,
            confirmed: 0,
            independent: 0,
            lone: 0,
            has_dispute: false,
        };
        Level::MAX.and_below().map(untouched).collect()
    }

    pub fn is_finished(&self) -> bool {
        self.done == self.level.span().count()
    }

    pub fn status(&self) -> LevelStatus {
        LevelStatus {
            k: self.level.k(),
            total: self.level.span().count(),
            done: self.done,
            confirmed: self.confirmed,
        }
    }

    /// The counts to which a chunk of this standing belongs.
    fn counts_of(&mut self, standing: Standing) -> impl Iterator<Item = &mut u64> {
        let counts = [
            (&mut self.done, standing.is_done()),
            (&mut self.confirmed, standing.is_confirmed()),
            (&mut self.independent, standing == Standing::Independent),
            (&mut self.lone, standing == Standing::Lone),
        ];
        let counts = counts.into_iter();
        counts.filter_map(|(count, belongs)| belongs.then_some(count))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Totals {
    pub levels: Vec<Progress>,
    pub disputed: BTreeSet<Span>,
}

impl Totals {
    pub fn new() -> Self {
        Self {
            levels: Progress::untouched(),
            disputed: BTreeSet::new(),
        }
    }

    pub fn add(&mut self, span: Span, standing: Standing) {
        for count in self.levels[span.level().index()].counts_of(standing) {
            *count += span.count();
        }
        if standing == Standing::Disputed {
            self.disputed.insert(span);
            self.levels[span.level().index()].has_dispute = true;
        }
    }

    pub fn remove(&mut self, span: Span, standing: Standing) {
        for count in self.levels[span.level().index()].counts_of(standing) {
            *count = count.strict_sub(span.count());
        }
        if self.disputed.remove(&span) {
            let neighbours = [
                self.disputed.range(..span).next_back(),
                self.disputed.range(span..).next(),
            ];
            let mut neighbours = neighbours.into_iter().flatten();
            self.levels[span.level().index()].has_dispute =
                neighbours.any(|it| it.level() == span.level());
        }
    }
}
