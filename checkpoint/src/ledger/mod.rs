//! The lasting state of a run, in memory. Each edit leaves a [`Change`] for the store to commit.
//!
//! It holds nothing that the checkpoint does not, so a reload gives the same ledger.

mod changes;
mod chunk;
mod disputes;
mod doubts;
mod layout;
mod overlap;
mod overview;
mod quarantine;
mod roster;
mod totals;
mod vote;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use minham_shared::{Census, Kind, Level, Machine, SetAside, Span};

pub use changes::Change;
pub use chunk::{Chunk, Standing};
pub use disputes::Outvoted;
pub use doubts::{Doubt, Doubts};
use layout::Tangle;
pub use layout::between;
pub use overview::SECOND_MACHINE;
pub use quarantine::{BARRED, VERSION_WITHDRAWN};
pub use roster::{Identity, IdentityId, MachineId, REFEREE_NAME, Roster, Worker, WorkerId};
pub use totals::Progress;
use totals::Totals;
pub use vote::Vote;

/// Every number that a run can reach.
pub const EVERYTHING: Range<u64> = 0..minham_solver::RANGE_LIMIT;

/// What a run is, and what its latest coordinator was asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Terms {
    pub kind: Kind,
    /// Picks the chunks to double-check.
    pub seed: u64,
    pub last_level: Level,
    /// Whether only what two machines agree on is done.
    pub independent: bool,
}

impl Terms {
    pub fn of_new_run(kind: Kind, seed: u64) -> Self {
        Self {
            kind,
            seed,
            last_level: Level::MIN,
            independent: false,
        }
    }
}

/// All of a ledger but the results that stand.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contents {
    pub terms: Terms,
    pub roster: Roster,
    pub doubts: Doubts,
    pub set_aside: BTreeMap<u64, u32>,
    /// The solver versions that were withdrawn, and have made no result since.
    pub withdrawn: BTreeSet<u32>,
    /// The results that were taken back, with the reason for each copy, sorted.
    pub struck: BTreeMap<(Span, Vote), Vec<String>>,
}

impl Contents {
    pub fn new(terms: Terms) -> Self {
        Self {
            terms,
            roster: Roster::default(),
            doubts: Doubts::default(),
            set_aside: BTreeMap::new(),
            withdrawn: BTreeSet::new(),
            struck: BTreeMap::new(),
        }
    }

    pub fn note_struck(&mut self, span: Span, vote: Vote, reason: &str) {
        let reasons = self.struck.entry((span, vote)).or_default();
        reasons.push(reason.to_owned());
        reasons.sort_unstable();
    }
}

#[derive(Clone)]
pub struct Ledger {
    contents: Contents,
    /// The *tiling*: the chunks that speak for their numbers, by start, without overlap.
    tiling: BTreeMap<u64, Chunk>,
    /// The other chunks. Each overlaps one of the tiling.
    spares: BTreeMap<Span, Chunk>,
    /// By start, without overlap.
    tangles: BTreeMap<u64, Tangle>,
    totals: Totals,
    changes: Vec<Change>,
    changed_levels: BTreeSet<Level>,
}

impl Ledger {
    pub fn new(contents: Contents, results: impl IntoIterator<Item = (Span, Vote)>) -> Self {
        let mut chunks = BTreeMap::new();
        for (span, vote) in results {
            let chunk = chunks.entry(span).or_insert(Chunk::new(span.end()));
            chunk.add(vote);
        }
        let mut ledger = Self {
            contents,
            tiling: BTreeMap::new(),
            spares: BTreeMap::new(),
            tangles: BTreeMap::new(),
            totals: Totals::new(),
            changes: Vec::new(),
            changed_levels: BTreeSet::new(),
        };
        ledger.lay_out(chunks);
        ledger.changed_levels.clear();
        ledger
    }

    /// What [`Self::new`] takes.
    pub fn into_parts(mut self) -> (Contents, impl Iterator<Item = (Span, Vote)>) {
        let chunks = self.take(EVERYTHING).into_iter();
        let votes = |(span, chunk): (_, Chunk)| chunk.into_votes().map(move |vote| (span, vote));
        (self.contents, chunks.flat_map(votes))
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

    /// What the tiles of a level add up to. The results for a tile that is done all agree.
    pub fn census(&self, level: Level) -> Census {
        let mut sum = Census::new(self.terms().kind);
        for (_, chunk) in self.tiles(level.span().range()) {
            sum.merge(&chunk.votes()[0].census(sum.kind));
        }
        sum
    }

    pub fn result_count(&self) -> usize {
        self.chunks().map(|(_, chunk)| chunk.votes().len()).sum()
    }

    /// The numbers of `range` that were ever set aside, with how often.
    pub fn set_aside_in(&self, range: Range<u64>) -> impl Iterator<Item = SetAside> {
        let within = self.contents.set_aside.range(range);
        within.map(|(&n, &attempts)| SetAside { n, attempts })
    }

    /// Takes on what a starting coordinator is asked for.
    pub fn begin(&mut self, last_level: Level, independent: bool) {
        self.doubt_differences(EVERYTHING);
        self.contents.terms.last_level = last_level;
        if self.terms().independent != independent {
            self.rework(EVERYTHING, |contents, _| {
                contents.terms.independent = independent;
            });
        }
        self.changes.push(Change::Terms(self.terms()));
    }

    /// Notes how a machine identifies itself. Says whether that shows two machines to be one, so
    /// that any chunk's standing may have changed.
    pub fn introduce(&mut self, machine: &Machine) -> bool {
        let roster = self.roster();
        if roster.find_identity(machine).is_some() {
            return false;
        }
        let joins_two = BTreeSet::from_iter(roster.linked_to(machine)).len() > 1;
        let row = Identity {
            machine: machine.clone(),
            quarantine: None,
        };
        let id = IdentityId(roster.identities().len() as u32);
        self.changes.push(Change::Identity(id, row.clone()));
        let affected = if joins_two { EVERYTHING } else { 0..0 };
        self.rework(affected, |contents, _| {
            contents.roster.add_identity(row);
        });
        if joins_two {
            tracing::warn!(machine = machine.name(), "two machines turn out to be one");
            self.strike_unsupported();
        }
        joins_two
    }

    pub fn enrol(&mut self, name: &str, machine: Option<&Machine>) -> WorkerId {
        if let Some(machine) = machine {
            self.introduce(machine);
        }
        if let Some(worker) = self.roster().find_worker(name, machine) {
            return worker;
        }
        let row = Worker {
            name: name.to_owned(),
            identity: machine.and_then(|machine| self.roster().find_identity(machine)),
            quarantine: None,
        };
        let worker = self.contents.roster.add_worker(row.clone());
        self.changes.push(Change::Worker(worker, row));
        worker
    }

    /// Adds a result.
    pub fn record(&mut self, span: Span, vote: Vote) {
        if self.contents.withdrawn.remove(&vote.solver_version) {
            let change = Change::Withdrawn(vote.solver_version, false);
            self.changes.push(change);
        }
        self.changes.push(Change::Result(span, vote.clone()));
        self.rework(span.range(), |_, chunks| {
            let chunk = chunks.entry(span).or_insert(Chunk::new(span.end()));
            chunk.add(vote);
        });
        self.doubt_differences(span.range());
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

    /// For tests.
    pub fn assert_equals(&self, other: &Self) {
        assert_eq!(self.contents, other.contents);
        assert_eq!((&self.tiling, &self.spares), (&other.tiling, &other.spares));
        assert_eq!(
            (&self.tangles, &self.totals),
            (&other.tangles, &other.totals)
        );
    }
}
