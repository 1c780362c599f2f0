//! Runs a plan depth first.
//!
//! See "Complete searches" in `docs/algorithm.md`.

use super::failures::Failures;
use super::methods::meet::Halves;
use super::methods::triples::Triples;
use super::methods::{landmarks, multiples};
use super::plan::{Method, Step};
use crate::search::meter::{Halt, ticks};
use crate::search::resources::Resources;
use crate::search::tables::Tables;

/// A step with its working memory, which later searches reuse.
#[derive(Default)]
pub(super) struct Stage {
    pub step: Step,
    pub visited: bool,
    prepared: bool,
    /// The exponents that last succeeded. The first is always 0.
    pub solution: Vec<u64>,
    /// The exponents of this visit, mod the context.
    classes: Vec<u64>,
    failures: Failures,
    triples: Triples,
    halves: Halves,
}

impl Stage {
    pub fn load(&mut self, step: Step) {
        self.step = step;
        (self.visited, self.prepared) = (false, false);
        self.failures.clear();
    }

    /// Frees what an unusually large search took.
    pub fn trim(&mut self) {
        self.triples.trim();
        self.halves.trim();
    }

    #[inline(always)]
    fn solve(
        &mut self,
        below: &mut [Stage],
        exponents: &[u64],
        tables: &Tables,
        resources: &mut Resources,
    ) -> Result<bool, Halt> {
        let Self {
            step,
            visited,
            prepared,
            solution,
            classes,
            failures,
            triples,
            halves,
        } = self;
        *visited = true;
        if !std::mem::replace(prepared, true) {
            match step.method {
                Method::Triples => triples.prepare(step, tables.base),
                Method::Landmarks | Method::Multiples => {}
                Method::Meet(meet) => halves.prepare(step, meet, tables.base),
            }
            classes.resize(exponents.len(), 0);
            solution.resize(exponents.len(), 0);
        }
        // The first exponent is always 0.
        for (class, e) in classes[1..].iter_mut().zip(&exponents[1..]) {
            *class = e % step.context;
        }
        if failures.holds(classes, step.context) {
            return resources
                .meter
                .spend(ticks::REMEMBERED_TERM * classes.len() as u64)
                .map(|()| false);
        }
        let before = resources.meter.spent();
        let accept = &mut |choices: &[u64], resources: &mut Resources| {
            for ((e, class), choice) in solution.iter_mut().zip(&*classes).zip(choices) {
                *e = class + step.context * choice;
            }
            solve_all(below, solution, tables, resources)
        };
        let found = match step.method {
            Method::Triples => {
                triples.list(step, tables, [classes[1], classes[2]], resources, accept)
            }
            Method::Landmarks => landmarks::list(step, resources, accept),
            Method::Multiples => multiples::list(step, classes.len(), resources, accept),
            Method::Meet(meet) => halves.list(step, meet, classes, resources, accept),
        }?;
        if !found {
            failures.note(classes, step.context, resources.meter.spent() - before);
        }
        Ok(found)
    }
}

/// Whether the exponents extend to a solution of every tree in `stages`.
pub(super) fn solve_all(
    mut stages: &mut [Stage],
    exponents: &[u64],
    tables: &Tables,
    resources: &mut Resources,
) -> Result<bool, Halt> {
    while let Some((first, rest)) = stages.split_first_mut() {
        let (below, beside) = rest.split_at_mut(first.step.descendants);
        let is_solved = resources.lanes.widened(
            #[inline(always)]
            || first.solve(below, exponents, tables, resources),
        );
        if !is_solved? {
            return Ok(false);
        }
        stages = beside;
    }
    Ok(true)
}
