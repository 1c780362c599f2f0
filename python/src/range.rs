//! The weights of a range, as a NumPy array.
//!
//! In an even base M(2n) = M(n), so each odd number whose doubles meet the range is solved once, and
//! its weight is written to all of them.

use std::num::{NonZeroU64, NonZeroUsize};
use std::ops::Range;
use std::sync::Arc;
use std::thread;

use minham_shared::{Caller, Team, cut};
use minham_solver::{Base, Budget, RANGE_LIMIT, Solver, Undecided};
use pyo3::prelude::*;

use crate::arguments::{self, Deadline, integer};
use crate::solvers::with_solver;
use crate::table::Table;
use crate::waiting::{QUICK_STEPS, in_background, undecided};

/// Pieces that may be done behind a slow one, for each thread.
const BACKLOG: usize = 1024;

/// M(n) for lo <= n < hi, as a NumPy array in which n has the index n - lo.
///
/// >>> int(sum(weights(1, 1001, dtype=int)))
/// 2884
/// >>> weights(1, 9)
/// array([1, 1, 2, 1, 2, 2, 3, 1], dtype=uint8)
///
/// Without ``dtype`` the type is uint8 in base 2, in which sums wrap at 256, and uint32 in any other.
///
/// It uses every core, or ``threads`` of them. hi is at most 2**64, and from 2**48 on the numbers
/// are solved one by one, which is slower. If ``timeout`` seconds pass before all is done, or no
/// method can finish some n, it raises Undecided for the first n that has no weight.
#[pyfunction]
#[pyo3(
    signature = (lo, hi, *, base = None, dtype = None, threads = None, timeout = None),
    text_signature = "(lo, hi, *, base=2, dtype=None, threads=None, timeout=None)"
)]
pub fn weights<'py>(
    lo: &Bound<'py, PyAny>,
    hi: &Bound<'py, PyAny>,
    base: Option<&Bound<'py, PyAny>>,
    dtype: Option<&Bound<'py, PyAny>>,
    threads: Option<&Bound<'py, PyAny>>,
    timeout: Option<f64>,
) -> PyResult<Bound<'py, PyAny>> {
    let py = lo.py();
    let numpy = py.import("numpy")?;
    let dtype = dtype.map(|dtype| numpy.call_method1("dtype", (dtype,)));
    let hi = integer(hi, 1..=1 << u64::BITS, "hi must be from 1 to 2**64")?;
    let lo = integer(lo, 1..=hi.min(u64::MAX.into()), "lo must be from 1 to hi")?;
    let (base, dtype) = (arguments::base(base)?, dtype.transpose()?);
    let (threads, deadline) = (thread_count(threads)?, Deadline::after(timeout)?);
    let job = Arc::new(Job {
        lo: u64::try_from(lo)?.try_into()?,
        base,
        table: Table::new(hi - lo, base)?,
    });
    let shared = job.clone();
    let work = move |solver, budget: &Budget| {
        let mut team = Team::new(solver, shared.pieces(threads).take(threads).count());
        let fill = |solver: &mut _, _: &_, piece| shared.fill(piece, solver, budget);
        let filled = team.in_order(shared.pieces(threads), BACKLOG, fill, |done| done.collect());
        (filled, team.into_solver())
    };
    let filled: Option<()> = in_background(py, base, deadline, work)??;
    if filled.is_none()
        && let Some(index) = job.table.first_missing()
    {
        let (n, reason) = (job.lo.saturating_add(index as u64), deadline.reason());
        let quick = with_solver(py, base, |solver| {
            solver.weight(n, &Budget::steps(QUICK_STEPS))
        });
        let exactly = |weight| Undecided {
            lower: weight,
            upper: weight,
        };
        let bounds = quick.map_or_else(|bounds| bounds, exactly);
        return Err(undecided(py, &n.into(), bounds, reason));
    }
    let job = Arc::into_inner(job).expect("the threads have ended");
    job.table.into_array(&numpy, dtype)
}

fn thread_count(threads: Option<&Bound<PyAny>>) -> PyResult<usize> {
    let Some(threads) = threads else {
        return Ok(thread::available_parallelism().map_or(1, NonZeroUsize::get));
    };
    let allowed = 1..=Caller::MAX_THREADS.into();
    Ok(integer(threads, allowed, "threads must be from 1 to 4096")? as usize)
}

/// One thread's job.
enum Piece {
    /// Odd numbers, each for itself and its doubles.
    Odd(Range<u64>),
    /// In an odd base: odd numbers, each doubled this many times.
    Doubled(Range<u64>, u32),
    Single(NonZeroU64),
}

/// The table of each n from `lo` on.
struct Job {
    lo: NonZeroU64,
    base: Base,
    table: Table,
}

impl Job {
    /// The numbers that blocks can solve. It is empty if `lo` is past their limit.
    fn in_blocks(&self) -> Range<u64> {
        let end = self.lo.get().saturating_add(self.table.len() as u64);
        self.lo.get().min(RANGE_LIMIT)..end.min(RANGE_LIMIT)
    }

    fn pieces(&self, threads: usize) -> impl Iterator<Item = Piece> + Send + use<> {
        let Range { start, end } = self.in_blocks();
        let is_even = self.base.get().is_multiple_of(2);
        // Each half of the range, smallest first. An even base skips what the half before it has.
        let blocks = (0..=end.ilog2()).rev().flat_map(move |shift| {
            let halved = |bound: u64| bound.div_ceil(1 << shift);
            let covered = match shift {
                1.. if is_even => start.div_ceil(1 << (shift - 1)),
                _ => end,
            };
            let blocks = cut(halved(start)..halved(end).min(covered), threads);
            blocks.map(move |odd| match is_even {
                true => Piece::Odd(odd),
                false => Piece::Doubled(odd, shift),
            })
        });
        let past_blocks = end - start..self.table.len() as u64;
        let lo = self.lo;
        let singles = past_blocks.map(move |index| lo.saturating_add(index));
        blocks.chain(singles.map(Piece::Single))
    }

    /// `None` if a number is undecided.
    fn fill(&self, piece: Piece, solver: &mut Solver, budget: &Budget) -> Option<()> {
        match piece {
            Piece::Single(n) => self.set(n.get(), solver.weight(n, budget).ok()?),
            Piece::Doubled(range, shift) => {
                for entry in solver.doubled_block(range, shift, budget).ok()?.entries() {
                    self.set(entry.n, entry.weight.ok()?);
                }
            }
            Piece::Odd(range) => {
                let Range { start, end } = self.in_blocks();
                // No odd number of the piece reaches the range with fewer doublings than its last.
                let least_shift = start.div_ceil(range.end - 1).next_power_of_two().ilog2();
                for entry in solver.block(range, budget).ok()?.entries() {
                    let weight = entry.weight.ok()?;
                    let doubles = (least_shift..).map(|shift| entry.n << shift);
                    for n in doubles.take_while(|&n| n < end).filter(|&n| n >= start) {
                        self.set(n, weight);
                    }
                }
            }
        }
        Some(())
    }

    fn set(&self, n: u64, weight: u32) {
        self.table.set((n - self.lo.get()) as usize, weight);
    }
}
