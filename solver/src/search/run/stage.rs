//! Runs a plan depth first.
//!
//! See "Complete searches" in `docs/algorithm.md`.

use super::failures::Failures;
use crate::parts::Part;
use crate::search::context::Resources;
use crate::search::meter::{Halt, ticks};
use crate::search::methods::lookups::Lookups;
use crate::search::methods::meet::Halves;
use crate::search::methods::tables::Tables;
use crate::search::methods::triples::Triples;
use crate::search::methods::{lifts, multiples};
use crate::search::plan::{Meet, Method, Step};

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
    lookups: Lookups,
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
            lookups,
            triples,
            halves,
        } = self;
        *visited = true;
        // A step that passes nothing on needs only to know that it has a solution.
        if step.method == Method::Meet(Meet::Orbits)
            && step.kept == 1
            && below.is_empty()
            && lifts::is_likely(step.modulus, step.span)
            && lifts::extends(
                exponents,
                Part::of_prime(step.modulus, step.order),
                step.span,
                resources,
            )?
        {
            return Ok(true);
        }
        if !std::mem::replace(prepared, true) {
            match step.method {
                Method::Triples => triples.prepare(step, tables.base),
                Method::Lookups => lookups.prepare(step, exponents.len()),
                Method::Multiples => {}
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
            Method::Lookups => lookups.list(step, tables, classes, resources, accept),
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
        if !first.solve(below, exponents, tables, resources)? {
            return Ok(false);
        }
        stages = beside;
    }
    Ok(true)
}
