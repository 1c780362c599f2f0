//! A unit of work, and how it is computed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use minham_solver::{Block, Budget, Solver};

use crate::{Delivery, Held, Span, Tally};

/// A span leased to one thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Task {
    /// Names the lease.
    pub ticket: u64,
    /// The numbers to solve.
    pub span: Span,
    /// The search steps that one number may take before it is set aside.
    pub budget: u64,
    /// Whether this worker made the result that it is to check, so must not reuse its caches.
    pub repeat: bool,
}

/// The complete tally of a span.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    /// The numbers.
    pub span: Span,
    /// What they add up to.
    pub tally: Tally,
}

/// What became of a task. A number that is set aside splits it, so every tally is complete.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    /// The finished stretches, rising. Whatever they and `set_aside` leave out is released.
    pub pieces: Vec<Piece>,
    /// The numbers that passed the budget, rising.
    pub set_aside: Vec<u64>,
}

impl Outcome {
    /// A task ends early at this many numbers set aside, which bounds the size of its outcome.
    pub const MAX_SET_ASIDE: usize = 64;

    /// Ends the current stretch. There is no piece between neighbours that were both set aside.
    fn close(&mut self, start: u64, end: u64, tally: Tally) {
        self.pieces
            .extend(Span::new(start, end).ok().map(|span| Piece { span, tally }));
    }
}

impl Task {
    /// How a worker refers to the task.
    pub fn held(&self) -> Held {
        Held {
            ticket: self.ticket,
            span: self.span,
        }
    }

    /// Solves the task and times it.
    pub fn deliver(&self, solver: &mut Solver, stop: &Arc<AtomicBool>) -> Delivery {
        let started = Instant::now();
        let outcome = self.solve(solver, stop);
        Delivery {
            task: self.held(),
            outcome,
            busy: started.elapsed(),
        }
    }

    /// Solves the span from its start, until it is finished or `stop` is raised.
    pub fn solve(&self, solver: &mut Solver, stop: &Arc<AtomicBool>) -> Outcome {
        let budget = Budget::steps(self.budget).until(stop.clone());
        let (mut outcome, mut tally) = (Outcome::default(), Tally::default());
        let (mut start, mut reached) = (self.span.start(), self.span.start());
        while reached < self.span.end() {
            let end = self.span.end().min(reached + Block::MAX_SPAN);
            // A search cut short by `stop` says nothing about how hard its number is.
            let block = match solver.block(reached..end, &budget) {
                Ok(block) if !stop.load(Ordering::Relaxed) => block,
                _ => break,
            };
            for entry in block.entries() {
                if let Ok(weight) = entry.weight {
                    tally.add(entry.n, weight, entry.prime);
                    continue;
                }
                outcome.close(start, entry.n - 1, std::mem::take(&mut tally));
                outcome.set_aside.push(entry.n);
                start = entry.n + 1;
                if outcome.set_aside.len() == Outcome::MAX_SET_ASIDE {
                    return outcome;
                }
            }
            reached = end;
        }
        outcome.close(start, reached, tally);
        outcome
    }
}

impl Tally {
    /// The tally of `span` with no limit on the work, or `None` if the solver gives up on a number.
    pub fn of(span: Span, solver: &mut Solver) -> Option<Self> {
        let task = Task {
            ticket: 0,
            span,
            budget: u64::MAX,
            repeat: false,
        };
        let piece = task.solve(solver, &Arc::default()).pieces.pop()?;
        (piece.span == span).then_some(piece.tally)
    }
}
