//! A snapshot of a run. The field names are those of `status --format json`.

use serde::Serialize;

/// How far a run has come. All counts are of odd numbers.
///
/// It is the part of an [`Overview`](crate::Overview) that a coordinator of any release sends.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Status {
    /// The run covers levels 1 to this one.
    pub last_level: u32,
    /// Whether nothing is left to compute or to check.
    pub finished: bool,
    /// Levels 1 to `last_level`.
    pub levels: Vec<LevelStatus>,
    /// Numbers a second, over all workers. Only a running coordinator knows it.
    pub rate: Option<f64>,
    /// The time left at that rate, double-checking included.
    pub seconds_left: Option<f64>,
    /// The workers that are connected now.
    pub workers: Vec<WorkerStatus>,
    /// The workers that were found wrong.
    pub quarantined: Vec<Quarantine>,
    /// The least unsolved numbers that passed a budget, at most [`Status::MAX_SET_ASIDE`].
    pub set_aside: Vec<SetAside>,
    /// How many chunks have results that differ and wait for one that decides.
    pub disputes: u64,
    /// Why the checkpoint cannot be written at present.
    pub write_error: Option<String>,
}

/// How far one level has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct LevelStatus {
    /// Which level.
    pub k: u32,
    /// How many numbers it has.
    pub total: u64,
    /// How many are computed and wait for no check. The level is finished when all are.
    pub done: u64,
    /// How many lie in chunks on which two computations agree.
    pub confirmed: u64,
}

/// One connected worker process.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct WorkerStatus {
    /// The name that it gave itself: text from outside.
    pub name: String,
    /// Its solver threads.
    pub threads: u32,
    /// The version of its solver.
    pub solver_version: u32,
    /// Numbers a second, over all its threads.
    pub rate: f64,
    /// The tasks that it holds.
    pub leases: u32,
    /// The results that it has delivered to this coordinator process.
    pub results: u64,
    /// The time since its last call.
    pub seconds_silent: f64,
}

/// A worker that was found wrong.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Quarantine {
    /// Its name: text from outside.
    pub name: String,
    /// What it got wrong.
    pub reason: String,
}

/// A number that is a task of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct SetAside {
    /// The number.
    pub n: u64,
    /// How many budgets it has passed.
    pub attempts: u32,
}

impl Status {
    /// The longest list of numbers set aside that a status carries.
    pub const MAX_SET_ASIDE: usize = 1000;

    /// How many numbers the run has.
    pub fn total(&self) -> u64 {
        self.levels.iter().map(|level| level.total).sum()
    }

    /// How many of them are done.
    pub fn done(&self) -> u64 {
        self.levels.iter().map(|level| level.done).sum()
    }
}
