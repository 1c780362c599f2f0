//! The results that stand for one span, and what they amount to.

use smallvec::SmallVec;

use super::{Doubt, MachineId, Roster, WorkerId};

/// One result. The tally itself stays on disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Vote {
    pub worker: WorkerId,
    /// A hash of the encoded tally.
    pub fingerprint: u64,
    /// Whether it may not count by itself.
    pub needs_check: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Chunk {
    pub end: u64,
    /// Sorted, so that their order of arrival decides nothing.
    votes: SmallVec<[Vote; 1]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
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
    pub fn new(end: u64) -> Self {
        Self {
            end,
            votes: SmallVec::new(),
        }
    }

    pub fn votes(&self) -> &[Vote] {
        &self.votes
    }

    pub fn add(&mut self, vote: Vote) {
        let place = self.votes.partition_point(|&other| other < vote);
        self.votes.insert(place, vote);
    }

    pub fn remove(&mut self, worker: WorkerId) {
        self.votes.retain(|vote| vote.worker != worker);
    }

    /// The whole rule by which results are believed. It reads only what the checkpoint holds.
    pub fn standing(&self, roster: &Roster, doubt: Option<Doubt>, independent: bool) -> Standing {
        if !self.is_unanimous() {
            return Standing::Disputed;
        }
        if two_of(self.machines(roster)).is_some() {
            return Standing::Independent;
        }
        match (doubt, self.votes()) {
            (Some(Doubt::Machines), _) => Standing::Disputed,
            (Some(Doubt::Referee), _) if !self.has_referee_and_worker(roster) => Standing::Disputed,
            _ if independent => Standing::Lone,
            (None, [only]) if !only.needs_check => Standing::Single,
            (_, [_]) => Standing::Awaiting,
            _ => Standing::Confirmed,
        }
    }

    pub fn is_unanimous(&self) -> bool {
        two_of(self.votes.iter().map(|vote| vote.fingerprint)).is_none()
    }

    /// The known machine of each result that has one.
    pub fn machines(&self, roster: &Roster) -> impl Iterator<Item = MachineId> {
        let votes = self.votes.iter();
        votes.filter_map(|vote| roster.machine_of(vote.worker))
    }

    /// Whether every result is known to come from `machine`.
    pub fn is_all_from(&self, roster: &Roster, machine: Option<MachineId>) -> bool {
        let mut votes = self.votes.iter();
        machine.is_some() && votes.all(|vote| roster.machine_of(vote.worker) == machine)
    }

    /// Whether `worker` is on a known machine that has no result here.
    pub fn lacks_machine_of(&self, roster: &Roster, worker: WorkerId) -> bool {
        let own = roster.machine_of(worker);
        own.is_some_and(|own| self.machines(roster).all(|other| other != own))
    }

    pub fn has_vote_of(&self, worker: WorkerId) -> bool {
        self.votes.iter().any(|vote| vote.worker == worker)
    }

    /// The result on which two machines in good standing agree, and those two.
    pub fn majority(&self, roster: &Roster) -> Option<(u64, [MachineId; 2])> {
        self.votes.iter().find_map(|&Vote { fingerprint, .. }| {
            let backers = (self.votes.iter())
                .filter(|vote| vote.fingerprint == fingerprint && !roster.is_barred(vote.worker))
                .filter_map(|vote| roster.machine_of(vote.worker));
            Some((fingerprint, two_of(backers)?))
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
