//! Shows a terminal the bounds of a slow number.
//!
//! A search reports bounds only when it ends. So a thread of its own solves the oldest number again
//! within a growing budget, and rests three times as long as it works.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

use minham_solver::large::{self, Number};
use minham_solver::{Base, Budget, Solver};

use crate::numbers::output;
use crate::text;

/// A number that has taken this long is slow.
const PATIENCE: Duration = Duration::from_secs(1);

const TICK: Duration = Duration::from_millis(100);

/// The first budget, of a few tenths of a second.
const FIRST_STEPS: u64 = 1 << 24;

/// The numbers that are being solved, by their place in the list.
type Jobs = Mutex<BTreeMap<usize, Job>>;

#[derive(Clone)]
struct Job {
    n: Number,
    start: Instant,
    ended: Arc<AtomicBool>,
}

/// Does nothing unless standard error is a terminal.
pub struct Progress(Option<Arc<Jobs>>);

impl Progress {
    pub fn new(base: Base, is_wanted: bool) -> io::Result<Self> {
        if !is_wanted || !io::stderr().is_terminal() {
            return Ok(Self(None));
        }
        let jobs = Arc::default();
        let watched = Arc::downgrade(&jobs);
        thread::Builder::new().spawn(move || watch(&watched, base))?;
        Ok(Self(Some(jobs)))
    }

    pub fn during<T>(&self, place: usize, n: &Number, work: impl FnOnce() -> T) -> T {
        let Some(jobs) = &self.0 else {
            return work();
        };
        let (n, start, ended) = (n.clone(), Instant::now(), Arc::default());
        lock(jobs).insert(place, Job { n, start, ended });
        let outcome = work();
        if let Some(job) = lock(jobs).remove(&place) {
            job.ended.store(true, Ordering::Relaxed);
        }
        outcome
    }
}

fn watch(jobs: &Weak<Jobs>, base: Base) {
    while let Some(jobs) = jobs.upgrade() {
        let oldest = lock(&jobs).values().next().cloned();
        match oldest.filter(|job| job.start.elapsed() >= PATIENCE) {
            Some(job) => job.follow(&mut Solver::in_base(base)),
            None => thread::sleep(TICK),
        }
    }
}

impl Job {
    /// Prints the bounds whenever they change, until the job ends.
    fn follow(&self, solver: &mut Solver) {
        let has_ended = || self.ended.load(Ordering::Relaxed);
        let (n, mut shown) = (text::abridged(&self.n.to_string()), (0, u32::MAX));
        let (mut steps, mut next_try) = (FIRST_STEPS, Instant::now());
        while !has_ended() {
            let start = Instant::now();
            if shown.0 == shown.1 || start < next_try {
                thread::sleep(TICK);
                continue;
            }
            let budget = Budget::steps(steps).until(self.ended.clone());
            let (lower, upper) = match large::solve(solver, &self.n, &budget) {
                Ok(solution) => (solution.weight(), solution.weight()),
                Err(bounds) => (bounds.lower.max(shown.0), bounds.upper.min(shown.1)),
            };
            if (lower, upper) != shown && !has_ended() {
                output::note(format_args!("{n} so far: {lower} <= M(n) <= {upper}"));
            }
            shown = (lower, upper);
            (steps, next_try) = (steps.saturating_mul(3), start + 4 * start.elapsed());
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
