//! The lasting state of a run, in memory. Each edit leaves a [`Change`] for the store to commit.
//!
//! It holds nothing that the checkpoint does not, so a reload gives the same ledger.

mod chunk;
mod doubts;
mod overview;
mod quarantine;
mod record;
mod roster;
mod totals;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use minham_shared::{Kind, Level, Machine, SetAside, Span};

pub(crate) use chunk::{Chunk, Standing, Vote};
pub(crate) use doubts::{Doubt, Doubts};
pub(crate) use overview::SECOND_MACHINE;
pub(crate) use record::Record;
pub(crate) use roster::{Identity, IdentityId, MachineId, REFEREE_NAME, Roster, Worker, WorkerId};
pub(crate) use totals::Progress;
use totals::Totals;

/// What a run is, and what its latest coordinator was asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Terms {
    pub kind: Kind,
    /// Picks the chunks to double-check.
    pub seed: u64,
    pub last_level: Level,
    /// Whether only what two machines agree on is done.
    pub independent: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    Terms(Terms),
    Identity(IdentityId, Identity),
    Worker(WorkerId, Worker),
    Result(Record),
    /// A worker's results for a span no longer stand, and why.
    Strike(Span, WorkerId, &'static str),
    Doubt(Span, Doubt),
    SetAside(SetAside),
    Progress(Progress),
}

/// What a ledger is made from.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Contents {
    pub terms: Terms,
    pub roster: Roster,
    pub doubts: Doubts,
    pub set_aside: BTreeMap<u64, u32>,
}

pub(crate) struct Ledger {
    contents: Contents,
    /// By start, without overlap.
    chunks: BTreeMap<u64, Chunk>,
    totals: Totals,
    changes: Vec<Change>,
    changed_levels: BTreeSet<Level>,
}

/// A worker's place in the ledger.
pub(crate) struct Enrolment {
    pub worker: WorkerId,
    /// Whether it showed two machines to be one, so that any chunk's standing may have changed.
    pub regrouped: bool,
}

impl Ledger {
    /// `chunks` are by start, rising and without overlap.
    pub fn new(contents: Contents, chunks: Vec<(u64, Chunk)>) -> Self {
        let mut ledger = Self {
            contents,
            chunks: chunks.into_iter().collect(),
            totals: Totals::new(),
            changes: Vec::new(),
            changed_levels: BTreeSet::new(),
        };
        ledger.recount();
        ledger.changed_levels.clear();
        ledger
    }

    pub fn terms(&self) -> Terms {
        self.contents.terms
    }

    pub fn roster(&self) -> &Roster {
        &self.contents.roster
    }

    pub fn levels(&self) -> &[Progress] {
        &self.totals.levels
    }

    pub fn doubt_on(&self, span: Span) -> Option<Doubt> {
        self.contents.doubts.on(span.range())
    }

    pub fn standing(&self, span: Span, chunk: &Chunk) -> Standing {
        chunk.standing(self.roster(), self.doubt_on(span), self.terms().independent)
    }

    /// The chunk with exactly these bounds.
    pub fn chunk(&self, span: Span) -> Option<&Chunk> {
        self.chunks
            .get(&span.start())
            .filter(|chunk| chunk.end == span.end())
    }

    /// Every chunk, rising.
    pub fn chunks(&self) -> impl Iterator<Item = (Span, &Chunk)> {
        self.overlapping(0..u64::MAX)
    }

    /// The chunks that overlap `range`, rising.
    pub fn overlapping(&self, range: Range<u64>) -> impl Iterator<Item = (Span, &Chunk)> {
        let before = self.chunks.range(..range.start).next_back();
        let straddling = before.filter(|(_, chunk)| chunk.end > range.start);
        let all = straddling.into_iter().chain(self.chunks.range(range));
        all.map(|(&start, chunk)| {
            let span = Span::new(start, chunk.end).expect("a chunk is made from a span");
            (span, chunk)
        })
    }

    /// The parts of `range` that no result covers.
    pub fn gaps(&self, range: Range<u64>) -> Vec<Range<u64>> {
        let (mut gaps, mut next) = (Vec::new(), range.start);
        for (span, _) in self.overlapping(range.clone()) {
            gaps.extend((next < span.start()).then_some(next..span.start()));
            next = span.end();
        }
        gaps.extend((next < range.end).then_some(next..range.end));
        gaps
    }

    /// The numbers of `range` that were ever set aside, with how often.
    pub fn set_aside_in(&self, range: Range<u64>) -> impl Iterator<Item = SetAside> {
        let within = self.contents.set_aside.range(range);
        within.map(|(&n, &attempts)| SetAside { n, attempts })
    }

    pub fn take_changes(&mut self) -> Vec<Change> {
        for level in std::mem::take(&mut self.changed_levels) {
            let progress = self.totals.levels[level.index()];
            self.changes.push(Change::Progress(progress));
        }
        std::mem::take(&mut self.changes)
    }

    /// Has the totals of every level saved again.
    pub fn resave_progress(&mut self) {
        self.changed_levels.extend(Level::MAX.and_below());
    }

    /// Takes on what a starting coordinator is asked for.
    pub fn begin(&mut self, last_level: Level, independent: bool) {
        let terms = &mut self.contents.terms;
        terms.last_level = last_level;
        let rule_changes = std::mem::replace(&mut terms.independent, independent) != independent;
        self.changes.push(Change::Terms(*terms));
        if rule_changes {
            self.recount();
        }
    }

    pub fn enrol(&mut self, name: &str, machine: Option<&Machine>) -> Enrolment {
        let mut regrouped = false;
        if let Some(worker) = self.roster().find_worker(name, machine) {
            return Enrolment { worker, regrouped };
        }
        let roster = &mut self.contents.roster;
        let mut identity = machine.and_then(|machine| roster.find_identity(machine));
        if let (None, Some(machine)) = (identity, machine) {
            let row = Identity {
                machine: machine.clone(),
                quarantine: None,
            };
            let id;
            (id, regrouped) = roster.add_identity(row.clone());
            self.changes.push(Change::Identity(id, row));
            identity = Some(id);
        }
        let row = Worker {
            name: name.to_owned(),
            identity,
            quarantine: None,
        };
        let worker = roster.add_worker(row.clone());
        self.changes.push(Change::Worker(worker, row));
        if regrouped {
            tracing::warn!(worker = name, "two machines turn out to be one");
            self.recount();
            self.strike_unsupported();
        }
        Enrolment { worker, regrouped }
    }

    /// Adds a result, whose span must be a chunk's own or overlap none.
    pub fn record(&mut self, record: Record) {
        let (span, vote) = (record.span, record.vote());
        self.changes.push(Change::Result(record));
        let mut chunk = self.take(span).unwrap_or(Chunk::new(span.end()));
        chunk.add(vote);
        let differs = !chunk.is_unanimous();
        self.put(span, chunk);
        if differs {
            self.dispute(span, self.roster().machine_of(vote.worker));
        }
    }

    /// Notes that a computation on `machine` contradicts a chunk, and says whether that is news.
    pub fn dispute(&mut self, span: Span, machine: Option<MachineId>) -> bool {
        let is_internal = |chunk: &Chunk| chunk.is_all_from(self.roster(), machine);
        match self.chunk(span).is_some_and(is_internal) {
            true => self.doubt(span, Doubt::Referee),
            false => self.doubt(span, Doubt::Machines),
        }
    }

    /// Demands more than one result for a span from now on, and says whether that is news.
    pub fn doubt(&mut self, span: Span, doubt: Doubt) -> bool {
        if self.contents.doubts.covers(span.range(), doubt) {
            return false;
        }
        let affected: Vec<_> = self.overlapping(span.range()).map(|(it, _)| it).collect();
        let taken: Vec<_> = affected.iter().filter_map(|&it| self.take(it)).collect();
        self.contents.doubts.insert(span.range(), doubt);
        self.changes.push(Change::Doubt(span, doubt));
        for (span, chunk) in affected.into_iter().zip(taken) {
            self.put(span, chunk);
        }
        true
    }

    /// Takes a worker's results for a span out of the reckoning.
    pub fn strike(&mut self, span: Span, worker: WorkerId, reason: &'static str) {
        if let Some(mut chunk) = self.take(span) {
            chunk.remove(worker);
            self.changes.push(Change::Strike(span, worker, reason));
            self.put(span, chunk);
        }
    }

    /// Takes every result for a span out of the reckoning.
    pub fn strike_chunk(&mut self, span: Span, reason: &'static str) {
        while let Some(chunk) = self.chunk(span) {
            self.strike(span, chunk.votes()[0].worker, reason);
        }
    }

    /// Notes that `n` has passed one more budget.
    pub fn set_aside(&mut self, n: u64) {
        let attempts = self.contents.set_aside.entry(n).or_default();
        *attempts = attempts.saturating_add(1);
        self.changes.push(Change::SetAside(SetAside {
            n,
            attempts: *attempts,
        }));
    }

    fn take(&mut self, span: Span) -> Option<Chunk> {
        let standing = self.standing(span, self.chunk(span)?);
        self.totals.remove(span, standing);
        self.changed_levels.insert(span.level());
        self.chunks.remove(&span.start())
    }

    fn put(&mut self, span: Span, chunk: Chunk) {
        if !chunk.votes().is_empty() {
            self.totals.add(span, self.standing(span, &chunk));
            self.changed_levels.insert(span.level());
            self.chunks.insert(span.start(), chunk);
        }
    }

    fn recount(&mut self) {
        let mut totals = Totals::new();
        for (span, chunk) in self.chunks() {
            totals.add(span, self.standing(span, chunk));
        }
        self.totals = totals;
        self.resave_progress();
    }
}

#[cfg(test)]
impl Ledger {
    pub fn assert_equals(&self, other: &Self) {
        assert_eq!(self.contents, other.contents);
        assert_eq!(self.chunks, other.chunks);
        assert_eq!(self.totals, other.totals);
    }
}
