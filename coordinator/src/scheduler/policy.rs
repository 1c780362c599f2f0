//! The settings of a run.

use std::time::Duration;

use minham_shared::{Kind, Level, Machine, Slice};
use rangemap::RangeSet;

/// How a run is cut and checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Policy {
    /// Which numbers the run solves. A checkpoint keeps the kind that it was made with.
    pub kind: Kind,
    /// The run covers levels 1 to this one.
    pub last_level: Level,
    /// It neither computes nor checks the levels below this one.
    pub first_level: Level,
    /// Of each level, it computes this slice, and checks the chunks that start there.
    pub slice: Slice,
    /// The share of chunks to compute twice, from 0 to 1.
    pub double_check: f64,
    /// Whether no level is finished until two machines agree on all of it, at any `double_check`.
    pub independent: bool,
    /// The machine of the coordinator's own thread, which without it can settle no dispute.
    pub machine: Option<Machine>,
    /// How long a worker may be silent before its chunks go to others.
    pub lease: Duration,
    /// How long a chunk should take one thread.
    pub chunk_time: Duration,
    /// The widest range of a chunk.
    pub max_chunk: u64,
    /// The search steps that a number may take before it is set aside.
    pub budget: u64,
    /// Workers with an older solver are refused.
    pub min_solver_version: u32,
    /// How long after its start the coordinator expects more workers, and lets none check itself.
    pub gathering: Duration,
}

impl Policy {
    /// The defaults for a run over all n to the end of `last_level`.
    pub const fn new(last_level: Level) -> Self {
        Self::of(Kind::All, last_level)
    }

    /// The defaults for a run of this kind to the end of `last_level`.
    pub const fn of(kind: Kind, last_level: Level) -> Self {
        Self {
            kind,
            last_level,
            first_level: Level::MIN,
            slice: Slice::WHOLE,
            double_check: 0.02,
            independent: false,
            machine: None,
            lease: Duration::from_secs(30),
            chunk_time: Duration::from_secs(4),
            // Each is about a quarter of an hour on one thread.
            max_chunk: match kind {
                Kind::All => 1 << 32,
                Kind::Primes => 1 << 39,
            },
            budget: 1 << 30,
            min_solver_version: 0,
            gathering: Duration::ZERO,
        }
    }

    /// How often a worker should call.
    pub(crate) fn heartbeat(&self) -> Duration {
        (self.lease / 4).min(Duration::from_secs(2))
    }

    /// How long a worker or a result may be late before anything is made of that.
    pub(super) fn grace(&self) -> Duration {
        3 * self.heartbeat()
    }

    /// The numbers that the run works on.
    pub(super) fn scope(&self) -> RangeSet<u64> {
        let levels = self.last_level.and_below().skip(self.first_level.index());
        let slices = levels.map(|level| self.slice.of(level));
        slices.filter(|slice| !slice.is_empty()).collect()
    }

    /// The share of chunks that are in fact computed twice.
    pub(super) fn checked_share(&self) -> f64 {
        if self.independent {
            1.0
        } else {
            self.double_check
        }
    }
}
