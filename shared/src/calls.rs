//! What a worker says to the coordinator, apart from how it travels.

use crate::{Span, WorkerName};

/// Who calls. Every call carries it, so a restarted coordinator needs no introduction.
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

/// A task that a worker has not yet had acknowledged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Held {
    /// The task's ticket.
    pub ticket: u64,
    /// The task's span.
    pub span: Span,
}
