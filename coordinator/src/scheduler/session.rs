//! What the coordinator knows of one worker process.

use std::time::Duration;

use minham_checkpoint::ledger::WorkerId;
use minham_shared::{Kind, Member};

/// The random number by which a process calls itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct SessionId(u64);

/// The coordinator's own thread, which computes only what no worker may. No caller has its number.
pub(super) const REFEREE: SessionId = SessionId(0);

impl From<&Member> for SessionId {
    fn from(member: &Member) -> Self {
        Self(member.caller.session)
    }
}

/// A trial lasts for this many results, and until they cover enough numbers to mean something.
const TRIAL_RESULTS: std::ops::Range<u64> = 3..32;
const TRIAL_NUMBERS: u64 = 1 << 16;

pub(super) struct Session {
    pub worker: WorkerId,
    pub threads: u32,
    pub solver_version: u32,
    pub last_seen: Duration,
    /// By when it should next have room for a task. Heartbeats go on when its threads hang.
    expected_by: Duration,
    /// Results accepted, and the numbers in them.
    pub results: u64,
    pub numbers: u64,
    recent: Recent,
}

/// Sums over a session's tasks, in which each counts twice as much as the one before.
#[derive(Default)]
struct Recent {
    numbers: f64,
    cost: f64,
    seconds: f64,
}

impl Session {
    pub fn new(worker: WorkerId, threads: u32, solver_version: u32, now: Duration) -> Self {
        Self {
            worker,
            threads,
            solver_version,
            last_seen: now,
            expected_by: now,
            results: 0,
            numbers: 0,
            recent: Recent::default(),
        }
    }

    pub fn silence(&self, now: Duration) -> Duration {
        now.saturating_sub(self.last_seen)
    }

    pub fn expect_by(&mut self, time: Duration) {
        self.expected_by = self.expected_by.max(time);
    }

    pub fn lateness(&self, now: Duration) -> Duration {
        now.saturating_sub(self.expected_by)
    }

    /// Whether its results are still all checked.
    pub fn is_on_trial(&self) -> bool {
        self.results < TRIAL_RESULTS.start
            || self.results < TRIAL_RESULTS.end && self.numbers < TRIAL_NUMBERS
    }

    /// Numbers a second on one thread, once that is known.
    pub fn pace(&self) -> Option<f64> {
        (self.recent.seconds > 0.0).then(|| self.recent.numbers / self.recent.seconds)
    }

    /// The same in units of cost, which hold for other levels too.
    pub fn power(&self) -> Option<f64> {
        (self.recent.seconds > 0.0).then(|| self.recent.cost / self.recent.seconds)
    }

    pub fn measure(&mut self, numbers: u64, cost: u64, busy: Duration) {
        // A single number is a hard one, which says nothing of the others.
        if numbers > 1 {
            self.recent = Recent {
                numbers: self.recent.numbers / 2.0 + numbers as f64,
                cost: self.recent.cost / 2.0 + cost as f64,
                seconds: self.recent.seconds / 2.0 + busy.as_secs_f64(),
            };
        }
    }

    /// When a task straggles: after a wait behind one other, its own time, and slack.
    /// Neither task has more than `numbers`.
    pub fn patience(&self, kind: Kind, numbers: u64) -> Duration {
        let expected = numbers as f64 / self.pace().unwrap_or(kind.slow_pace() as f64);
        Duration::from_secs_f64(1.0 + 3.0 * expected.min(3600.0))
    }
}
