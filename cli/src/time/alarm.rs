//! Time limits for a solver that reads no clock.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

use minham_solver::Budget;

use super::interrupt;

/// How late a search may learn that its time is up.
const TICK: Duration = Duration::from_millis(5);

/// How long the process may outlive a caught Ctrl-C, as when nobody reads its output.
const GRACE: Duration = Duration::from_secs(3);

/// Raises the stop flag of each budget that passes its time, and of all after a caught Ctrl-C.
pub struct Alarm {
    limit: Duration,
    searches: Arc<Mutex<Searches>>,
}

#[derive(Default)]
struct Searches {
    deadlines: Vec<(Instant, Weak<AtomicBool>)>,
    unwanted: bool,
}

impl Alarm {
    /// The time for each number, unless `--timeout` gives another.
    pub const DEFAULT_LIMIT: Duration = Duration::from_mins(10);

    pub fn new(limit: Duration) -> std::io::Result<Self> {
        let searches = Arc::<Mutex<Searches>>::default();
        let watched = Arc::downgrade(&searches);
        thread::Builder::new().spawn(move || {
            let mut interrupted = None;
            while let Some(searches) = watched.upgrade() {
                if interrupt::has_come()
                    && interrupted.get_or_insert_with(Instant::now).elapsed() > GRACE
                {
                    interrupt::pass_on();
                }
                lock(&searches).stop_those_due();
                thread::sleep(TICK);
            }
        })?;
        Ok(Self { limit, searches })
    }

    /// A budget that ends after the time limit, counted from now.
    pub fn budget(&self) -> Budget {
        let mut searches = lock(&self.searches);
        let stop = Arc::new(AtomicBool::new(searches.unwanted));
        let deadline = Instant::now() + self.limit;
        searches.deadlines.push((deadline, Arc::downgrade(&stop)));
        Budget::unlimited().until(stop)
    }

    /// Ends every budget, those still to come too.
    pub fn ring_all(&self) {
        lock(&self.searches).unwanted = true;
    }
}

impl Searches {
    /// Also forgets the searches that have ended.
    fn stop_those_due(&mut self) {
        let now = Instant::now();
        self.deadlines.retain(|(deadline, stop)| {
            let Some(stop) = stop.upgrade() else {
                return false;
            };
            if self.unwanted || interrupt::has_come() || now >= *deadline {
                stop.store(true, Ordering::Relaxed);
            }
            true
        });
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
