//! A progress bar for jobs that differ in cost, each of which may take minutes.

use std::fmt::Write;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressState, ProgressStyle};

use crate::logging;

/// Before this share is done, the jobs have been too small to tell the pace of the rest.
const TELLING_SHARE: f64 = 0.001;

pub struct Countdown {
    bar: ProgressBar,
    total_cost: u64,
    /// When the work should end, at the pace of all of it so far.
    end: Arc<Mutex<Option<Instant>>>,
}

impl Countdown {
    pub fn new(task: &'static str, total_cost: u64) -> Self {
        let end = Arc::<Mutex<Option<Instant>>>::default();
        let expected = end.clone();
        let left = move |_: &ProgressState, out: &mut dyn Write| {
            let end = expected.lock().ok().and_then(|end| *end);
            if let Some(left) = end.and_then(|end| end.checked_duration_since(Instant::now())) {
                let _ = write!(out, ", {:#} left", HumanDuration(left));
            }
        };
        let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}% in {elapsed}{left}");
        let style = style.expect("the template is valid").with_key("left", left);
        let bar = logging::progress(task, total_cost).with_style(style);
        Self {
            bar,
            total_cost,
            end,
        }
    }

    pub fn finish_job(&self, cost: u64) {
        self.bar.inc(cost);
        let left = time_left(self.bar.elapsed(), self.bar.position(), self.total_cost);
        if let Ok(mut end) = self.end.lock() {
            *end = left.and_then(|left| Instant::now().checked_add(left));
        }
    }
}

fn time_left(elapsed: Duration, done: u64, total: u64) -> Option<Duration> {
    let share = done as f64 / total as f64;
    (share >= TELLING_SHARE).then(|| elapsed.mul_f64((1.0 - share).max(0.0) / share))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_follows_the_cost_and_waits_until_it_can_tell() {
        let second = Duration::from_secs(1);
        assert_eq!(time_left(second, 25, 100), Some(3 * second));
        assert_eq!(time_left(second, 1, 1_000_000), None);
        assert_eq!(time_left(second, 0, 0), None);
    }
}
