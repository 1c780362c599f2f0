//! Many numbers at once. They take each step together, so that their gcds run in vectors and one's
//! cache misses pass while the others work.
//!
//! See "The pipeline" in `docs/algorithm.md`.

use arrayvec::ArrayVec;

use super::core::Core;
use crate::arith::Lanes;
use crate::parts::Part;
use crate::tuning::sieve::COFACTOR_LIMIT;

/// A number on its way to its weight.
#[derive(Default)]
pub(super) struct Job {
    /// The caller's name for it.
    pub place: usize,
    /// The weight that is being tried. max(3, M(n)) is no less.
    pub weight: u32,
    pub core: Core,
    /// The small divisors that peeling has passed, with their orders. The answer bounds them all.
    pub passed: ArrayVec<(u32, u32), MOST_PASSED>,
}

/// Each divisor that is passed is at most a third of the one before.
const MOST_PASSED: usize = COFACTOR_LIMIT.ilog(3) as usize + 1;

impl Job {
    #[inline]
    pub fn load(&mut self, parts: &[Part], floor: u32) {
        self.weight = floor;
        self.core.load(parts);
        self.passed.clear();
    }
}

#[derive(Default)]
pub(super) struct Queue {
    /// Those from `length` on are kept for reuse.
    pub jobs: Vec<Job>,
    pub length: usize,
    /// Indices of the jobs that are still peeling, and of those that need more.
    pub peeling: Vec<usize>,
    pub open: Vec<usize>,
    freedoms: Vec<u64>,
    known: Vec<u64>,
}

impl Queue {
    #[inline]
    pub fn push(&mut self, place: usize, parts: &[Part], floor: u32) {
        if self.length == self.jobs.len() {
            self.jobs.push(Job::default());
        }
        let job = &mut self.jobs[self.length];
        job.place = place;
        job.load(parts, floor);
        self.length += 1;
    }

    /// Finds the freedom of every job's first part, then of every second part, and so on.
    pub fn find_freedoms(&mut self, lanes: Lanes) {
        let (jobs, longer) = (&mut self.jobs, &mut self.peeling);
        longer.clear();
        longer.extend((0..self.length).filter(|&job| !jobs[job].core.parts().is_empty()));
        for at in 0.. {
            if longer.is_empty() {
                return;
            }
            let cores = longer.iter().map(|&job| &jobs[job].core);
            self.freedoms.clear();
            self.freedoms
                .extend(cores.clone().map(|core| core.parts()[at].order));
            if at > 0 {
                self.known.clear();
                self.known.extend(cores.map(|core| core.prefix(at).order));
                lanes.divide_by_gcds(&mut self.freedoms, &self.known);
            }
            let mut kept = 0;
            for (from, &freedom) in self.freedoms.iter().enumerate() {
                let core = &mut jobs[longer[from]].core;
                core.set_freedom(at, freedom);
                longer[kept] = longer[from];
                kept += usize::from(core.parts().len() > at + 1);
            }
            longer.truncate(kept);
        }
    }
}
