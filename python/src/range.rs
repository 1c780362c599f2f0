//! The weights of a range, as a NumPy array.
//!
//! M(2n) = M(n), so each odd number whose doubles meet the range is solved once, and its weight
//! is written to all of them.

use std::num::{NonZeroU64, NonZeroUsize};
use std::ops::Range;
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;

use minham_shared::Caller;
use minham_solver::{Block, Budget, RANGE_LIMIT, Solver, Undecided};
use numpy::PyArray1;
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use crate::arguments::{integer, number, time_limit};
use crate::solvers::with_solver;
use crate::waiting::{OUT_OF_TIME, QUICK_STEPS, on_threads, undecided};

/// Below this span a block's fixed cost outweighs what another thread would gain.
const MIN_SPAN: u64 = 1 << 14;

/// M(n) for lo <= n < hi, as a NumPy array of uint8 in which n has the index n - lo.
///
/// >>> weights(1, 9)
/// array([1, 1, 2, 1, 2, 2, 3, 1], dtype=uint8)
///
/// It uses every core, or ``threads`` of them, and takes a byte for each n. hi is at most 2**64,
/// and from 2**48 on the numbers are solved one by one, which is slower. If ``timeout`` seconds
/// pass before all is done, it raises Undecided for the first n that still had no weight.
#[pyfunction]
#[pyo3(signature = (lo, hi, *, threads = None, timeout = None))]
pub fn weights<'py>(
    lo: &Bound<'py, PyAny>,
    hi: &Bound<'py, PyAny>,
    threads: Option<&Bound<'py, PyAny>>,
    timeout: Option<f64>,
) -> PyResult<Bound<'py, PyArray1<u8>>> {
    let py = lo.py();
    let hi = integer(hi, 1..=1 << u64::BITS, "hi must be from 1 to 2**64")?;
    integer(lo, 1..=hi, "lo must be from 1 to hi")?;
    let lo = number(lo)?;
    let (threads, limit) = (thread_count(threads)?, time_limit(timeout)?);
    let table = Arc::new(Table::new(lo, hi)?);
    let threads = table.pieces(threads).take(threads).count();
    let pieces = Mutex::new(table.pieces(threads));
    let shared = table.clone();
    let work = move |budget: &Budget| {
        let mut pieces = std::iter::from_fn(|| pieces.lock().ok()?.next());
        with_solver(|solver| pieces.try_for_each(|piece| shared.fill(piece, solver, budget)))
    };
    if on_threads(py, threads, limit, work)?.contains(&None)
        && let Some(n) = table.first_missing()
    {
        let quick = with_solver(|solver| solver.weight(n, &Budget::steps(QUICK_STEPS)));
        let exactly = |weight| Undecided {
            lower: weight,
            upper: weight,
        };
        let bounds = quick.map_or_else(|bounds| bounds, exactly);
        return Err(undecided(n, bounds, OUT_OF_TIME));
    }
    let table = Arc::into_inner(table).expect("the threads have ended");
    let cells = table.cells.into_iter().map(AtomicU8::into_inner);
    Ok(PyArray1::from_vec(py, cells.collect()))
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
    Single(NonZeroU64),
}

/// The weight of each n from `lo` on, or 0 while it is unknown. Threads write to it side by side.
struct Table {
    lo: NonZeroU64,
    cells: Vec<AtomicU8>,
}

impl Table {
    fn new(lo: NonZeroU64, hi: i128) -> PyResult<Self> {
        let count = hi - i128::from(lo.get());
        let cells = usize::try_from(count).ok();
        let cells = cells.and_then(|count| bytemuck::try_zeroed_vec(count).ok());
        let too_wide =
            || PyMemoryError::new_err(format!("cannot allocate {count} bytes for the range"));
        Ok(Self {
            lo,
            cells: cells.ok_or_else(too_wide)?,
        })
    }

    /// The numbers that blocks can solve. It is empty if `lo` is past their limit.
    fn in_blocks(&self) -> Range<u64> {
        let end = self.lo.get().saturating_add(self.cells.len() as u64);
        self.lo.get().min(RANGE_LIMIT)..end.min(RANGE_LIMIT)
    }

    fn pieces(&self, threads: usize) -> impl Iterator<Item = Piece> + Send + use<> {
        let Range { start, end } = self.in_blocks();
        // Each half of the range but for what the half before it has, smallest first.
        let stretches = (0..=end.ilog2()).rev().map(move |shift| {
            let halved = |bound: u64| bound.div_ceil(1 << shift);
            let covered = if shift == 0 {
                end
            } else {
                start.div_ceil(1 << (shift - 1))
            };
            halved(start)..halved(end).min(covered)
        });
        let blocks = stretches.flat_map(move |stretch| cut(stretch, threads));
        let past_blocks = end - start..self.cells.len() as u64;
        let lo = self.lo;
        let singles = past_blocks.map(move |index| lo.saturating_add(index));
        blocks.map(Piece::Odd).chain(singles.map(Piece::Single))
    }

    /// `None` if the budget ended first.
    fn fill(&self, piece: Piece, solver: &mut Solver, budget: &Budget) -> Option<()> {
        match piece {
            Piece::Single(n) => self.set(n.get(), solver.weight(n, budget).ok()?),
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
        self.cells[(n - self.lo.get()) as usize].store(weight as u8, Ordering::Relaxed);
    }

    fn first_missing(&self) -> Option<NonZeroU64> {
        let is_missing = |cell: &AtomicU8| cell.load(Ordering::Relaxed) == 0;
        let index = self.cells.iter().position(is_missing)?;
        self.lo.checked_add(index as u64)
    }
}

/// Blocks that shrink towards the end, so that the threads finish together.
fn cut(mut rest: Range<u64>, threads: usize) -> impl Iterator<Item = Range<u64>> {
    std::iter::from_fn(move || {
        let left = rest.end.checked_sub(rest.start).filter(|&left| left > 0)?;
        let share = if threads > 1 {
            left / (2 * threads as u64)
        } else {
            left
        };
        let end = rest.start + share.clamp(MIN_SPAN, Block::MAX_SPAN).min(left);
        Some(std::mem::replace(&mut rest.start, end)..end)
    })
}
