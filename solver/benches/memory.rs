//! The peak memory of the solvers of a worker with two threads, on Linux.
//!
//! Both threads fill their caches near the limit of a run, where the sieves are largest, and then
//! make the largest known searches at the same time. Every table counts in full, whatever it holds.

use std::alloc::{GlobalAlloc, Layout, System};
use std::num::NonZeroU64;
use std::sync::Barrier;
use std::{fs, thread};

use minham_solver::{Block, Budget, RANGE_LIMIT, Solver};

/// Writes to all that it hands out. The system would give a table its pages only as entries reach them.
struct Touching;

#[global_allocator]
static ALLOCATOR: Touching = Touching;

// SAFETY: the system's allocator does the work, and fresh memory may hold any bytes.
unsafe impl GlobalAlloc for Touching {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises about the layout are those that the system needs.
        let start = unsafe { System.alloc(layout) };
        for at in (0..layout.size())
            .step_by(4096)
            .filter(|_| !start.is_null())
        {
            // SAFETY: the place lies within the new allocation.
            unsafe { start.add(at).write_volatile(0) };
        }
        start
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        // SAFETY: the memory came from the system, with this layout.
        unsafe { System.dealloc(start, layout) }
    }
}

/// Each fills a store, or a table of landmarks.
const LARGEST_SEARCHES: [u64; 4] = [
    15_637_260_104_135,
    118_111_693_135_361,
    182_356_970_622_743,
    8_656_761_893_162_701,
];

fn fill(
    solver: &mut Solver,
    thread: u64,
    both: &Barrier,
) -> Result<(), Box<dyn std::error::Error>> {
    let budget = Budget::unlimited();
    for end in [1 << 26, 1 << 38, RANGE_LIMIT] {
        for start in (1..=4).map(|at| end - (4 * thread + at) * Block::MAX_SPAN) {
            solver.block(start..start + Block::MAX_SPAN, &budget)?;
        }
    }
    for n in LARGEST_SEARCHES {
        both.wait();
        solver.weight(NonZeroU64::try_from(n)?, &budget)?;
    }
    Ok(())
}

fn main() -> std::io::Result<()> {
    let (eldest, both) = ([Solver::small(), Solver::new()], Barrier::new(2));
    thread::scope(|scope| {
        for thread in 0..2 {
            // A worker's thread has one solver for checks and one for first results.
            let (mut solvers, both) = (eldest.each_ref().map(Solver::sibling), &both);
            scope.spawn(move || {
                for solver in &mut solvers {
                    fill(solver, thread, both).expect("nothing limits the solver");
                }
            });
        }
    });
    let status = fs::read_to_string("/proc/self/status")?;
    let peak = status.lines().find(|line| line.starts_with("VmHWM"));
    println!("{}", peak.unwrap_or("the peak is not known"));
    Ok(())
}
