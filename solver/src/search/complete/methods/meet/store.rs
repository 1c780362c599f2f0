//! Keeps the sums of one half under their keys, and finds those that match a sum of the other.
//!
//! See "Methods" in `docs/algorithm.md`.

use super::matcher::{Found, Matcher};
use super::sums::{Run, Sums};
use crate::arith::{Element, Table};
use crate::search::meter::{Halt, ticks};
use crate::search::resources::Resources;
use crate::tuning::methods::STORE_LIMIT;

/// Sums that get their keys together.
pub(super) const BATCH: usize = 32;

// A table has 32 bits for each place, and the last run may take a store to twice its limit.
const _: () = assert!((STORE_LIMIT as u64) < 1 << 31);

/// The keys of some runs of the stored half.
#[derive(Default)]
pub(super) struct Store {
    keys: Vec<u64>,
    table: Table,
    /// For each run, the place of its first key and its shift; and the walked choices of them all.
    runs: Vec<(usize, Element)>,
    walked: Vec<u64>,
}

impl Store {
    pub fn clear(&mut self) {
        self.keys.clear();
        self.runs.clear();
        self.walked.clear();
    }

    pub fn is_full(&self) -> bool {
        self.keys.len() + 2 * self.runs.len() + self.walked.len() >= STORE_LIMIT
    }

    pub fn capacity(&self) -> usize {
        self.keys.capacity()
    }

    pub fn add(
        &mut self,
        run: Run,
        matcher: &mut Matcher,
        resources: &mut Resources,
    ) -> Result<(), Halt> {
        let (start, count) = (self.keys.len(), run.listed.len());
        (resources.meter).spend(count as u64 * (matcher.key_ticks + ticks::STORE))?;
        self.runs.push((start, run.shift));
        self.walked.extend(run.walked);
        self.keys.resize(start + count, 0);
        matcher.write_keys(
            run.listed,
            run.shift,
            &mut self.keys[start..],
            resources.lanes,
        );
        Ok(())
    }

    /// Prepares for probes, after the last run has been added.
    pub fn index(&mut self) {
        self.table.fill(&self.keys);
    }

    /// The sum whose key has this place.
    fn sum<'a>(&'a self, sums: &'a Sums, place: usize) -> Found<'a> {
        let at = self.runs.partition_point(|run| run.0 <= place) - 1;
        let (width, (start, shift)) = (self.walked.len() / self.runs.len(), self.runs[at]);
        let run = Run {
            listed: &sums.list,
            shift,
            walked: &self.walked[at * width..][..width],
            sums,
        };
        Found {
            run,
            place: place - start,
        }
    }

    /// Offers every match between the stored runs of `held` and `probing`.
    #[inline(always)]
    pub fn probe(
        &self,
        held: &Sums,
        probing: Run,
        matcher: &mut Matcher,
        resources: &mut Resources,
    ) -> Result<bool, Halt> {
        let mut batch = [0; BATCH];
        for (start, sums) in (0..).step_by(BATCH).zip(probing.listed.chunks(BATCH)) {
            let batch = &mut batch[..sums.len()];
            matcher.write_keys(sums, probing.shift, batch, resources.lanes);
            (resources.meter).spend(ticks::BATCH + sums.len() as u64 * matcher.key_ticks)?;
            for at in self.table.suspects(batch) {
                let probed = Found {
                    run: probing,
                    place: start + at,
                };
                for place in self.table.places(&self.keys, batch[at]) {
                    if matcher.offer(self.sum(held, place), probed, resources)? {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }
}
