//! What a worker says to the coordinator, apart from how it travels.

use crate::{Machine, Span, WorkerName};

/// Who calls. Every call carries it, so a restarted coordinator needs no introduction.
///
/// It is the part of a [`Member`] that a worker of any release sends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Caller {
    /// Names the process, which holds the leases. It is random and never 0.
    pub session: u64,
    /// Names the worker, which is trusted or quarantined.
    pub name: WorkerName,
    /// Its solver threads, from 1 to [`Caller::MAX_THREADS`].
    pub threads: u32,
    /// The version of its solver.
    pub solver_version: u32,
}

impl Caller {
    /// The most threads of one worker.
    pub const MAX_THREADS: u32 = 4096;
}

/// A caller, with what a worker of the first release does not say about itself.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Member {
    /// The process.
    pub caller: Caller,
    /// Where it runs, if that is known.
    pub machine: Option<Machine>,
    /// Whether it can work in a run of primes.
    pub solves_primes: bool,
}

impl From<Caller> for Member {
    fn from(caller: Caller) -> Self {
        Self {
            caller,
            machine: None,
            solves_primes: false,
        }
    }
}

/// A task that a worker has not yet had acknowledged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Held {
    /// The task's ticket.
    pub ticket: u64,
    /// The task's span.
    pub span: Span,
}
