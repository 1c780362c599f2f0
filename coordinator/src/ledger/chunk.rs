//! The results that stand for one span, and what they amount to.

use smallvec::SmallVec;

/// A worker's place in the ledger's list, and its key in the checkpoint.
pub(crate) type WorkerId = u32;

/// One result. The tally itself stays on disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Vote {
    pub worker: WorkerId,
    /// A hash of the encoded tally.
    pub fingerprint: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct Chunk {
    pub end: u64,
    /// Whether one result is too few.
    pub needs_check: bool,
    /// Whether it is among a new worker's first. This is not saved.
    pub on_trial: bool,
    pub votes: SmallVec<[Vote; 1]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    /// One result, which counts.
    Single,
    /// One result, which waits for a second.
    Awaiting,
    /// Results that differ.
    Disputed,
    /// Two or more results, which agree.
    Confirmed,
}

impl Standing {
    pub fn is_done(self) -> bool {
        matches!(self, Self::Single | Self::Confirmed)
    }
}

impl Chunk {
    pub fn new(end: u64, needs_check: bool) -> Self {
        Self {
            end,
            needs_check,
            on_trial: false,
            votes: SmallVec::new(),
        }
    }

    pub fn standing(&self) -> Standing {
        match self.votes.as_slice() {
            [_] if !self.needs_check => Standing::Single,
            [] | [_] => Standing::Awaiting,
            [first, rest @ ..]
                if rest
                    .iter()
                    .all(|vote| vote.fingerprint == first.fingerprint) =>
            {
                Standing::Confirmed
            }
            _ => Standing::Disputed,
        }
    }

    pub fn has_vote_of(&self, worker: WorkerId) -> bool {
        self.votes.iter().any(|vote| vote.worker == worker)
    }

    /// Two different workers that agree. One that agrees with itself may repeat its own fault.
    pub fn majority(&self) -> Option<[Vote; 2]> {
        self.votes.iter().find_map(|&a| {
            let agrees = |b: &&Vote| b.fingerprint == a.fingerprint && b.worker != a.worker;
            self.votes.iter().find(agrees).map(|&b| [a, b])
        })
    }
}
