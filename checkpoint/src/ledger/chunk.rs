//! The results that stand for one span, and what they amount to.

use smallvec::SmallVec;

use super::{Doubt, MachineId, Roster, Vote, WorkerId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chunk {
    pub(super) end: u64,
    /// Sorted, so that their order of arrival decides nothing.
    votes: SmallVec<[Vote; 1]>,
    pub(super) sums: Sums,
}

/// What the results that overlap a chunk, but were cut differently, say of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sums {
    Uncompared,
    /// It overlaps a range on which results differ.
    Differ,
    /// It is a term of a sum that other results reach too.
    Confirmed,
    /// The same, and no machine has a hand in every way to reach that sum.
    Independent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// Its results differ, or they did and too few have agreed since.
    Disputed,
    /// No two machines agree on it yet, and the run requires that.
    Lone,
    /// One result, which waits for a second.
    Awaiting,
    /// One result, which counts.
    Single,
    /// Results that agree, but are not known to be from two machines.
    Confirmed,
    /// Results that agree, from two machines.
    Independent,
}

impl Standing {
    pub fn is_done(self) -> bool {
        self == Self::Single || self.is_confirmed()
    }

    pub fn is_confirmed(self) -> bool {
        matches!(self, Self::Confirmed | Self::Independent)
    }
}

impl Chunk {
    pub(super) fn new(end: u64) -> Self {
        Self {
            end,
            votes: SmallVec::new(),
            sums: Sums::Uncompared,
        }
    }

    pub fn votes(&self) -> &[Vote] {
        &self.votes
    }

    pub(super) fn into_votes(self) -> impl Iterator<Item = Vote> {
        self.votes.into_iter()
    }

    pub(super) fn add(&mut self, vote: Vote) {
        let place = self.votes.partition_point(|other| *other < vote);
        self.votes.insert(place, vote);
    }

    /// Takes out a worker's results.
    pub(super) fn remove(&mut self, worker: WorkerId) -> SmallVec<[Vote; 1]> {
        let removed;
        (removed, self.votes) = self.votes.drain(..).partition(|it| it.worker == worker);
        removed
    }

    /// The whole rule by which results are believed. It reads only what the checkpoint holds.
    pub(super) fn standing(
        &self,
        roster: &Roster,
        doubt: Option<Doubt>,
        independent: bool,
    ) -> Standing {
        if self.is_contested() {
            return Standing::Disputed;
        }
        if self.has_two_machines(roster) || self.sums == Sums::Independent {
            return Standing::Independent;
        }
        match (doubt, self.votes()) {
            (Some(Doubt::Machines), _) => Standing::Disputed,
            (Some(Doubt::Referee), _) if !self.has_referee_and_worker(roster) => Standing::Disputed,
            _ if independent => Standing::Lone,
            _ if self.sums == Sums::Confirmed => Standing::Confirmed,
            (None, [only]) if !only.needs_check => Standing::Single,
            (_, [_]) => Standing::Awaiting,
            _ => Standing::Confirmed,
        }
    }

    pub fn is_unanimous(&self) -> bool {
        two_of(self.votes.iter().map(|vote| &vote.tally)).is_none()
    }

    /// Whether results that differ still stand on some of its numbers.
    pub fn is_contested(&self) -> bool {
        self.sums == Sums::Differ || !self.is_unanimous()
    }

    pub(super) fn has_two_machines(&self, roster: &Roster) -> bool {
        two_of(self.machines(roster)).is_some()
    }

    /// The known machine of each result that has one.
    pub fn machines(&self, roster: &Roster) -> impl Iterator<Item = MachineId> {
        let votes = self.votes.iter();
        votes.filter_map(|vote| roster.machine_of(vote.worker))
    }

    /// Whether `worker` is on a known machine that has no result in good standing here.
    pub fn lacks_machine_of(&self, roster: &Roster, worker: WorkerId) -> bool {
        let own = roster.machine_of(worker);
        let mut voters = self.votes.iter().map(|vote| vote.worker);
        own.is_some() && voters.all(|it| roster.is_barred(it) || roster.machine_of(it) != own)
    }

    pub fn has_vote_of(&self, worker: WorkerId) -> bool {
        self.votes.iter().any(|vote| vote.worker == worker)
    }

    /// The result on which two machines in good standing agree, and those two.
    pub(super) fn majority(&self, roster: &Roster) -> Option<(&Vote, [MachineId; 2])> {
        self.votes.iter().find_map(|backed| {
            let backers = (self.votes.iter())
                .filter(|vote| vote.tally == backed.tally && !roster.is_barred(vote.worker))
                .filter_map(|vote| roster.machine_of(vote.worker));
            Some((backed, two_of(backers)?))
        })
    }

    fn has_referee_and_worker(&self, roster: &Roster) -> bool {
        two_of(self.votes.iter().map(|vote| roster.is_referee(vote.worker))).is_some()
    }
}

/// Two different items, if there are any.
fn two_of<T: PartialEq>(mut items: impl Iterator<Item = T>) -> Option<[T; 2]> {
    let first = items.next()?;
    let second = items.find(|item| *item != first)?;
    Some([first, second])
}
