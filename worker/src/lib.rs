//! The worker of a minham run: it leases, solves, delivers and reconnects, and keeps nothing on disk.

mod deprecated;
mod link;
mod pool;
mod self_test;
mod session;

use std::io;
use std::num::NonZeroU32;
use std::time::Duration;

use minham_proto::Target;
use minham_shared::WorkerName;

pub use deprecated::work;
pub use session::work_on;

/// Finds the coordinator. It is asked again after each failure, so the answer may change.
pub type Locate = Box<dyn FnMut() -> Result<Target, String> + Send>;

/// How to work.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The name to be trusted under.
    pub name: WorkerName,
    /// How many numbers to solve at once.
    pub threads: NonZeroU32,
    /// How long the coordinator may stay out of reach.
    pub connect_timeout: Duration,
}

/// How a worker's work ended well.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The run is finished.
    Done,
    /// It was asked to stop.
    Stopped,
}

/// Why a worker gave up.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WorkError {
    /// The solver fails on known values.
    #[error("the self-test failed at {0}: this binary or this machine computes wrong values")]
    SelfTest(String),
    /// The coordinator will not have this worker.
    #[error("the coordinator refused: {0}")]
    Refused(String),
    /// The coordinator stayed out of reach.
    #[error("gave up after {seconds} s without a coordinator: {cause}")]
    Unreachable {
        /// How long it was tried.
        seconds: u64,
        /// What went wrong last.
        cause: String,
    },
    /// A thread could not be started.
    #[error("cannot start a thread; lower --threads")]
    Thread(#[from] io::Error),
    /// The solver panicked.
    #[error("the solver crashed")]
    Crashed,
}
