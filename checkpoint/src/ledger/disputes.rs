//! Results that differ: what their range then needs, and who turns out to be wrong.

use std::collections::BTreeMap;
use std::ops::Range;

use minham_shared::Span;

use super::chunk::Sums;
use super::overlap::{Summary, compare, differences};
use super::{Change, Chunk, Doubt, Ledger, MachineId, Vote, WorkerId};

/// Workers whose results contradict what two machines agree on.
pub struct Outvoted {
    pub workers: Vec<WorkerId>,
    pub reason: String,
}

impl Ledger {
    /// The ranges within the reach of `range` on which results differ, rising.
    pub fn differences(&self, range: Range<u64>) -> Vec<Span> {
        let alone = self.tiles(range.clone()).filter(|(span, chunk)| {
            !chunk.is_unanimous() && self.tangles(span.range()).next().is_none()
        });
        let mut found: Vec<_> = alone.map(|(span, _)| span).collect();
        found.extend(self.tangles(range).flat_map(|(_, it)| &it.differences));
        found.sort_unstable();
        found
    }

    /// Makes these differences outlast the results that show them, so that no party wins because
    /// the other is withdrawn. A merge leaves that to whoever next changes its file.
    pub fn doubt_differences(&mut self, range: Range<u64>) {
        let doubt = |span: Span| {
            let first = self.tiles(span.range()).next();
            let machine = first.and_then(|(_, chunk)| chunk.machines(self.roster()).next());
            (span, self.doubt_from(span, machine))
        };
        let differing = self.differences(range).into_iter();
        let fresh =
            differing.filter(|it| !self.contents.doubts.covers(it.range(), Doubt::Machines));
        self.doubt_each(fresh.map(doubt).collect());
    }

    /// Notes that a computation on `machine` contradicts a chunk, and says whether that is news.
    pub fn dispute(&mut self, span: Span, machine: Option<MachineId>) -> bool {
        self.doubt(span, self.doubt_from(span, machine))
    }

    fn doubt_from(&self, span: Span, machine: Option<MachineId>) -> Doubt {
        match self.is_all_from(span, machine) {
            true => Doubt::Referee,
            false => Doubt::Machines,
        }
    }

    /// Whether every result that overlaps `span` is known to come from `machine`.
    pub fn is_all_from(&self, span: Span, machine: Option<MachineId>) -> bool {
        let mut voters = self.voters_on(span);
        machine.is_some() && voters.all(|worker| self.roster().machine_of(worker) == machine)
    }

    /// The worker of each result that overlaps `span`.
    pub(super) fn voters_on(&self, span: Span) -> impl Iterator<Item = WorkerId> {
        let chunks = self.chunks_around(span.range());
        let chunks = chunks.filter(move |(other, _)| overlap(span, *other));
        chunks.flat_map(|(_, chunk)| chunk.votes().iter().map(|vote| vote.worker))
    }

    /// Demands more than one result for a span from now on, and says whether that is news.
    pub fn doubt(&mut self, span: Span, doubt: Doubt) -> bool {
        self.doubt_each(vec![(span, doubt)])
    }

    /// The same for rising spans.
    pub(super) fn doubt_each(&mut self, mut doubts: Vec<(Span, Doubt)>) -> bool {
        doubts.retain(|&(span, doubt)| !self.contents.doubts.covers(span.range(), doubt));
        let changes = doubts.iter().map(|it| Change::Doubt(it.0.range(), it.1));
        self.changes.extend(changes);
        self.rework_each(&doubts, |contents, _, span, &doubt| {
            contents.doubts.insert(span.range(), doubt);
        });
        !doubts.is_empty()
    }

    /// Some workers within the reach of `range` whom two machines outvote. No number of processes
    /// on one machine can do that.
    pub fn outvoted(&self, range: Range<u64>) -> Option<Outvoted> {
        let mut contested = self.chunks_around(range.clone());
        let on_one_span = contested.find_map(|(span, chunk)| self.outvoted_on(span, chunk));
        on_one_span.or_else(|| {
            let mut tangles = self
                .tangles(range)
                .filter(|it| !it.1.differences.is_empty());
            tangles.find_map(|(span, _)| self.outvoted_by_sums(span))
        })
    }

    fn outvoted_on(&self, span: Span, chunk: &Chunk) -> Option<Outvoted> {
        if chunk.is_unanimous() {
            return None;
        }
        let (right, machines) = chunk.majority(self.roster())?;
        let [first, second] = machines.map(|machine| self.roster().machine_name(machine));
        let wrong = chunk.votes().iter().filter(|it| it.tally != right.tally);
        Some(Outvoted {
            workers: wrong.map(|vote| vote.worker).collect(),
            reason: format!("its result for {span} differs from that of {first:?} and {second:?}"),
        })
    }

    /// A machine is wrong if its results and those that two other machines agree on cannot all be right.
    fn outvoted_by_sums(&self, tangle: Span) -> Option<Outvoted> {
        let (kind, roster) = (self.terms().kind, self.roster());
        let mut by_author = BTreeMap::<_, Vec<_>>::new();
        for (span, chunk) in self.chunks_around(tangle.range()) {
            let votes = chunk.votes().iter();
            for vote in
                votes.filter(|it| chunk.majority(roster).is_none() && !roster.is_barred(it.worker))
            {
                by_author
                    .entry(self.author(vote))
                    .or_default()
                    .push((span, vote));
            }
        }
        by_author.into_iter().find_map(|(author, votes)| {
            let agreed = self.agreed_without(author, tangle);
            let own: Vec<_> = votes
                .iter()
                .map(|it| Summary::of(kind, it.0, it.1))
                .collect();
            let span = *differences([&agreed[..], &own[..]].concat()).first()?;
            let involved = votes.iter().filter(|it| overlap(span, it.0));
            // A machine that contradicts itself is not outvoted by that.
            (differences(own).is_empty() && differences(agreed).is_empty()).then(|| Outvoted {
                workers: involved.map(|it| it.1.worker).collect(),
                reason: format!("its results for {span} differ from what two machines agree on"),
            })
        })
    }

    /// What two machines in good standing agree on: on one span, or by sums that need no `suspect`.
    fn agreed_without(&self, suspect: Author, tangle: Span) -> Vec<Summary> {
        let (kind, roster) = (self.terms().kind, self.roster());
        let (mut agreed, mut others) = (Vec::new(), Vec::new());
        for (span, chunk) in self.chunks_around(tangle.range()) {
            let majority = chunk.majority(roster);
            agreed.extend(majority.map(|(vote, _)| Summary::of(kind, span, vote)));
            let counts = |vote: &&Vote| {
                !roster.is_barred(vote.worker)
                    && (majority.is_some() || self.author(vote) != suspect)
            };
            let mut rest = Chunk::new(span.end());
            chunk
                .votes()
                .iter()
                .filter(counts)
                .for_each(|vote| rest.add(vote.clone()));
            others.extend((!rest.votes().is_empty()).then_some((span, rest)));
        }
        others.sort_unstable_by_key(|it| it.0);
        compare(kind, roster, &mut others);
        let vouched = others.iter().filter(|it| it.1.sums == Sums::Independent);
        // A sum says nothing of the least primes in its later terms.
        agreed.extend(vouched.map(|it| Summary::of(kind, it.0, &it.1.votes()[0]).sum_alone()));
        agreed
    }

    fn author(&self, vote: &Vote) -> Author {
        self.roster().machine_of(vote.worker).ok_or(vote.worker)
    }
}

/// A machine, or else a worker that names none.
type Author = Result<MachineId, WorkerId>;

fn overlap(a: Span, b: Span) -> bool {
    a.start() < b.end() && b.start() < a.end()
}
