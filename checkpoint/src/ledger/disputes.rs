//! Results that differ: what their range then needs, and who turns out to be wrong.

use std::collections::BTreeMap;
use std::ops::Range;

use minham_shared::Span;
use rangemap::RangeSet;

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
        let chunks = chunks.filter(move |(other, _)| other.overlaps(span));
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
        let mut chunks: Vec<_> = self.chunks_around(tangle.range()).collect();
        chunks.sort_unstable_by_key(|it| it.0);
        let (mut majorities, mut ballots) = (Vec::new(), Vec::new());
        let mut by_author = BTreeMap::<_, Vec<_>>::new();
        for (span, chunk) in chunks {
            let majority = chunk.majority(roster);
            majorities.extend(majority.map(|(vote, _)| Summary::of(kind, span, vote)));
            for vote in (chunk.votes().iter()).filter(|it| !roster.is_barred(it.worker)) {
                let suspect = majority.is_none().then(|| self.author(vote));
                let ballot = Ballot {
                    span,
                    vote,
                    suspect,
                };
                ballots.push(ballot);
                if let Some(author) = suspect {
                    by_author.entry(author).or_default().push(ballot);
                }
            }
        }
        // Only where two other results lie can one be outvoted, which spares most machines a comparison.
        let crowded = covered_thrice(ballots.iter().map(|it| it.span));
        by_author.retain(|_, own| own.iter().any(|it| crowded.overlaps(&it.span.range())));
        by_author.into_iter().find_map(|(author, suspected)| {
            let others = ballots.iter().filter(|it| it.suspect != Some(author));
            let agreed = [&majorities[..], &self.agreed_by_sums(others)].concat();
            let own = suspected
                .iter()
                .map(|it| Summary::of(kind, it.span, it.vote));
            let own: Vec<_> = own.collect();
            let span = *differences([&agreed[..], &own[..]].concat()).first()?;
            let involved = suspected.iter().filter(|it| it.span.overlaps(span));
            // A machine that contradicts itself is not outvoted by that.
            (differences(own).is_empty() && differences(agreed).is_empty()).then(|| Outvoted {
                workers: involved.map(|it| it.vote.worker).collect(),
                reason: format!("its results for {span} differ from what two machines agree on"),
            })
        })
    }

    /// The sums on which two machines agree, by these results alone. They are sorted by their spans.
    fn agreed_by_sums<'a>(&self, ballots: impl Iterator<Item = &'a Ballot<'a>>) -> Vec<Summary> {
        let mut chunks = Vec::<(Span, Chunk)>::new();
        for &Ballot { span, vote, .. } in ballots {
            let (_, chunk) = match chunks.last_mut().filter(|last| last.0 == span) {
                Some(last) => last,
                None => chunks.push_mut((span, Chunk::new(span.end()))),
            };
            chunk.add(vote.clone());
        }
        let kind = self.terms().kind;
        compare(kind, self.roster(), &mut chunks);
        let vouched = chunks.iter().filter(|it| it.1.sums == Sums::Independent);
        // A sum says nothing of the least primes in its later terms.
        let sums = vouched.map(|it| Summary::of(kind, it.0, &it.1.votes()[0]).sum_alone());
        sums.collect()
    }

    fn author(&self, vote: &Vote) -> Author {
        self.roster().machine_of(vote.worker).ok_or(vote.worker)
    }
}

/// A machine, or else a worker that names none.
type Author = Result<MachineId, WorkerId>;

/// The result of a worker in good standing.
#[derive(Clone, Copy)]
struct Ballot<'a> {
    span: Span,
    vote: &'a Vote,
    /// Its author, unless two machines agree on this very span.
    suspect: Option<Author>,
}

/// Where three or more of these spans lie. Their starts must rise.
fn covered_thrice(spans: impl Iterator<Item = Span>) -> RangeSet<u64> {
    let (mut covered, mut last_two_ends) = (RangeSet::new(), [0; 2]);
    for span in spans {
        let [twice_until, _] = &mut last_two_ends;
        if span.start() < *twice_until {
            covered.insert(span.start()..span.end().min(*twice_until));
        }
        *twice_until = span.end().max(*twice_until);
        last_two_ends.sort_unstable();
    }
    covered
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_numbers_that_three_spans_hold() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let span = |_| {
                let start = rng.u64(16..32);
                Span::new(2 * start, 2 * rng.u64(start + 1..=32)).unwrap()
            };
            let mut spans: Vec<_> = (0..5).map(span).collect();
            spans.sort_unstable();
            let covered = covered_thrice(spans.iter().copied());
            for n in (33..64).step_by(2) {
                let depth = spans.iter().filter(|span| span.contains(n)).count();
                assert_eq!(covered.contains(&n), depth >= 3, "{n} in {spans:?}");
            }
        }
    }
}
