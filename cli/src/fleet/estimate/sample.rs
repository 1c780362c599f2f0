//! Measures what an odd number of a level costs on this machine.

use std::sync::Arc;
use std::time::Duration;

use minham_shared::{Kind, Level, Span, Task};
use minham_solver::Solver;

/// About half a second. The rare numbers that pass it would say nothing of the rest.
const BUDGET: u64 = 1 << 26;

/// A level of no more blocks than this is sampled from its start, and a larger one from its middle.
const FEW_BLOCKS: u64 = 16;

/// Samples up to this level fill the caches of small numbers, which every later level draws on.
const WARM_UP_LEVEL: u32 = 26;

/// Past that level a run fills its caches further than samples do. A run over all n cost 0.92 of
/// its samples to 2^29, and 0.76 to 2^36, where the caches are full.
const SAVING_PER_LEVEL: f64 = 0.02;
const MOST_SAVING: f64 = 0.2;

/// Solves the levels in rising order with one solver, so that its caches fill as they do in a run.
pub struct Sampler {
    kind: Kind,
    time_for_each: Duration,
    solver: Solver,
    /// The last level that was sampled, or 0.
    reached: u32,
}

impl Sampler {
    pub fn new(kind: Kind, time_for_each: Duration) -> Self {
        Self {
            kind,
            time_for_each,
            solver: Solver::new(),
            reached: 0,
        }
    }

    /// The seconds of processor time that a run takes for each odd number of the level.
    pub fn cost(&mut self, level: Level) -> f64 {
        // Primes share no work.
        if !self.kind.has_all_numbers() {
            return self.sample(level);
        }
        let skipped = self.reached + 1..level.k().min(WARM_UP_LEVEL + 1);
        for lower in level
            .and_below()
            .filter(|lower| skipped.contains(&lower.k()))
        {
            self.sample(lower);
        }
        let saving = SAVING_PER_LEVEL * f64::from(level.k().saturating_sub(WARM_UP_LEVEL));
        self.sample(level) * (1.0 - saving.min(MOST_SAVING))
    }

    fn sample(&mut self, level: Level) -> f64 {
        self.reached = level.k();
        let (whole, width) = (level.span(), self.kind.block_width());
        let is_small = whole.end() - whole.start() <= FEW_BLOCKS * width;
        let start = if is_small {
            whole.start()
        } else {
            whole.start().midpoint(whole.end())
        };
        let blocks = (start..whole.end()).step_by(width as usize);
        let mut blocks =
            blocks.filter_map(|start| Span::new(start, whole.end().min(start + width)).ok());
        // The first block of a large level pays for a start that a run makes once.
        if !is_small && let Some(first) = blocks.next() {
            self.solve(first);
        }
        let (started, mut count) = (processor_time(), 0);
        for block in blocks {
            self.solve(block);
            count += block.count();
            if processor_time() - started >= self.time_for_each {
                break;
            }
        }
        (processor_time() - started).as_secs_f64() / count as f64
    }

    fn solve(&mut self, span: Span) {
        let task = Task {
            ticket: 0,
            span,
            budget: BUDGET,
            repeat: false,
        };
        task.work(self.kind, &mut self.solver, &Arc::default());
    }
}

/// Unlike the time of day, it is the same on a busy machine.
#[cfg(unix)]
fn processor_time() -> Duration {
    use rustix::time::{ClockId, clock_gettime};
    clock_gettime(ClockId::ThreadCPUTime)
        .try_into()
        .unwrap_or_default()
}

#[cfg(not(unix))]
fn processor_time() -> Duration {
    static START: std::sync::LazyLock<std::time::Instant> =
        std::sync::LazyLock::new(std::time::Instant::now);
    START.elapsed()
}
