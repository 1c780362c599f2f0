//! Time limits for a solver that reads no clock.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

use minham_solver::Budget;

/// How late a search may learn that its time is up.
const TICK: Duration = Duration::from_millis(5);

type Deadlines = Mutex<Vec<(Instant, Weak<AtomicBool>)>>;

/// Raises the stop flag of each budget that passes its time.
pub struct Alarm {
    limit: Duration,
    deadlines: Arc<Deadlines>,
}

impl Alarm {
    pub fn new(limit: Duration) -> std::io::Result<Self> {
        let deadlines = Arc::<Deadlines>::default();
        let watched = Arc::downgrade(&deadlines);
        thread::Builder::new().spawn(move || {
            while let Some(deadlines) = watched.upgrade() {
                ring(&deadlines, Some(Instant::now()));
                thread::sleep(TICK);
            }
        })?;
        Ok(Self { limit, deadlines })
    }

    /// A budget that ends after the time limit, counted from now.
    pub fn budget(&self) -> Budget {
        let stop = Arc::new(AtomicBool::new(false));
        lock(&self.deadlines).push((Instant::now() + self.limit, Arc::downgrade(&stop)));
        Budget::unlimited().until(stop)
    }

    /// Ends every budget now.
    pub fn ring_all(&self) {
        ring(&self.deadlines, None);
    }
}

/// Stops the searches that are due by `now`, or all of them, and forgets the finished ones.
fn ring(deadlines: &Deadlines, now: Option<Instant>) {
    lock(deadlines).retain(|(deadline, stop)| {
        let Some(stop) = stop.upgrade() else {
            return false;
        };
        if now.is_none_or(|now| now >= *deadline) {
            stop.store(true, Ordering::Relaxed);
        }
        true
    });
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
