//! A unit of work, and how it is computed.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use minham_solver::{Budget, Entry, Solver};

use crate::{Census, Held, Kind, Span, Tally};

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

/// The end of a task. A number that is set aside splits it, so every census is complete.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Solved {
    /// The task.
    pub task: Held,
    /// Which numbers were solved.
    pub kind: Kind,
    /// The finished stretches, rising. Whatever they and `set_aside` leave out is released.
    pub pieces: Vec<(Span, Census)>,
    /// The numbers that passed the budget, rising.
    pub set_aside: Vec<u64>,
    /// How long its thread worked on it.
    pub busy: Duration,
}

impl Solved {
    /// A task ends early at this many numbers set aside, which bounds the size of its message.
    pub const MAX_SET_ASIDE: usize = 64;

    /// A task ends before one more heavy prime than this, which bounds the size of its message.
    pub const MAX_HEAVY_PRIMES: usize = 1 << 14;

    /// A task of which nothing is done.
    pub fn new(task: Held, kind: Kind) -> Self {
        Self {
            task,
            kind,
            pieces: Vec::new(),
            set_aside: Vec::new(),
            busy: Duration::ZERO,
        }
    }

    /// Whether nothing is done.
    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty() && self.set_aside.is_empty()
    }

    /// How many heavy primes its pieces list.
    pub fn heavy_count(&self) -> usize {
        let lists = self.pieces.iter().map(|(_, census)| &census.heavy_primes);
        lists.map(Vec::len).sum()
    }
}

/// A task under way.
struct Progress {
    solved: Solved,
    /// The present stretch: where it starts, and what it holds so far.
    start: u64,
    census: Census,
    room_for_heavy: usize,
}

impl Progress {
    /// Counts a block's numbers. If one of them ends the task early, it says where.
    fn take_all(&mut self, mut entries: impl Iterator<Item = Entry>) -> Option<u64> {
        let heaviest = self.census.heaviest_unlisted();
        loop {
            let entry = self.census.tally.add_plain(&mut entries, heaviest)?;
            let Ok(weight) = entry.weight else {
                self.set_aside(entry.n);
                if self.solved.set_aside.len() == Solved::MAX_SET_ASIDE {
                    return Some(entry.n + 1);
                }
                continue;
            };
            if weight > heaviest {
                if self.room_for_heavy == 0 {
                    return Some(entry.n - 1);
                }
                self.room_for_heavy -= 1;
            }
            self.census.add(entry.n, weight, entry.prime);
        }
    }

    #[cold]
    fn set_aside(&mut self, n: u64) {
        self.close(n - 1);
        self.start = n + 1;
        self.solved.set_aside.push(n);
    }

    /// Ends the present stretch. There is no piece between neighbours that were both set aside.
    fn close(&mut self, end: u64) {
        let census = std::mem::replace(&mut self.census, Census::new(self.solved.kind));
        if let Ok(span) = Span::new(self.start, end) {
            self.solved.pieces.push((span, census));
        }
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

    /// Solves the span from its start, until it is finished or `stop` is raised, and times that.
    pub fn work(&self, kind: Kind, solver: &mut Solver, stop: &Arc<AtomicBool>) -> Solved {
        let started = Instant::now();
        let budget = Budget::steps(self.budget).until(stop.clone());
        let mut progress = Progress {
            solved: Solved::new(self.held(), kind),
            start: self.span.start(),
            census: Census::new(kind),
            room_for_heavy: Solved::MAX_HEAVY_PRIMES,
        };
        let mut reached = self.span.start();
        while reached < self.span.end() {
            let end = self.span.end().min(reached + kind.block_width());
            // A search cut short by `stop` says nothing about how hard its number is.
            let is_whole = || !stop.load(Ordering::Relaxed);
            let ended_at = match kind {
                Kind::All => match solver.block(reached..end, &budget) {
                    Ok(block) if is_whole() => progress.take_all(block.entries()),
                    _ => Some(reached),
                },
                Kind::Primes => match solver.primes(reached..end, &budget) {
                    Ok(block) if is_whole() => progress.take_all(block.entries()),
                    _ => Some(reached),
                },
            };
            reached = ended_at.unwrap_or(end);
            if ended_at.is_some() {
                break;
            }
        }
        progress.close(reached);
        Solved {
            busy: started.elapsed(),
            ..progress.solved
        }
    }
}

impl Tally {
    /// The tally of `span` with no limit on the work, or `None` if the solver gives up on a number.
    pub fn of(span: Span, solver: &mut Solver) -> Option<Self> {
        Census::of(Kind::All, span, solver).map(|census| census.tally)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Level;

    /// Level 7 has the heavy primes 89 and 127.
    #[test]
    fn a_task_ends_just_before_the_heavy_prime_for_which_it_has_no_room() {
        let span = Level::new(7).unwrap().span();
        let block = Solver::small().primes(span.range(), &Budget::unlimited());
        let block = block.unwrap();
        for (room_for_heavy, end) in [(0, Some(88)), (1, Some(126)), (2, None)] {
            let mut progress = Progress {
                solved: Solved::new(Held { ticket: 0, span }, Kind::Primes),
                start: span.start(),
                census: Census::new(Kind::Primes),
                room_for_heavy,
            };
            assert_eq!(progress.take_all(block.entries()), end);
            assert_eq!(progress.census.heavy_primes.len(), room_for_heavy);
        }
    }
}
