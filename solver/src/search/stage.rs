//! Runs a plan depth first.

use arrayvec::ArrayVec;

use super::failures::Failures;
use super::halves::Halves;
use super::meter::{Halt, Meter};
use super::plan::{Method, Step};
use super::triples::Triples;
use super::{lookups, multiples};
use crate::arith::Lanes;

/// One number for each term. M(n) is at most the number of bits of n.
pub(crate) type Terms = ArrayVec<u64, 64>;

/// What every stage of a search shares.
pub(crate) struct Machine {
    pub meter: Meter,
    pub lanes: Lanes,
}

/// Is told, for each term, how many contexts to add to its exponent; says whether that succeeds.
pub(super) type Accept<'a> = dyn FnMut(&[u64], &mut Machine) -> Result<bool, Halt> + 'a;

/// A step with its working memory, which later searches reuse.
#[derive(Default)]
pub(super) struct Stage {
    pub step: Step,
    pub visited: bool,
    /// The exponents that last succeeded. The first is always 0.
    pub solution: Vec<u64>,
    failures: Failures,
    triples: Triples,
    halves: Halves,
}

impl Stage {
    pub fn load(&mut self, step: Step) {
        self.step = step;
        self.visited = false;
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
        machine: &mut Machine,
    ) -> Result<bool, Halt> {
        let Self {
            step,
            visited,
            solution,
            failures,
            triples,
            halves,
        } = self;
        if !std::mem::replace(visited, true) {
            match step.method {
                Method::Triples => triples.prepare(step),
                Method::Lookups | Method::Multiples => {}
                _ => halves.prepare(step),
            }
        }
        let reduce = |&e: &u64| {
            if e < step.context {
                e
            } else {
                e % step.context
            }
        };
        let mut classes = Terms::new();
        classes.extend(exponents.iter().map(reduce));
        if failures.holds(&classes, step.context) {
            return machine
                .meter
                .spend(30 * classes.len() as u64)
                .map(|()| false);
        }
        let before = machine.meter.spent();
        let accept = &mut |choices: &[u64], machine: &mut Machine| {
            solution.clear();
            solution.extend(
                classes
                    .iter()
                    .zip(choices)
                    .map(|(e, choice)| e + step.context * choice),
            );
            solve_all(below, solution, machine)
        };
        let found = match step.method {
            Method::Triples => triples.list(step, [classes[1], classes[2]], machine, accept),
            Method::Lookups => lookups::list(step, &classes, machine, accept),
            Method::Multiples => multiples::list(step, classes.len(), machine, accept),
            _ => halves.list(step, &classes, machine, accept),
        }?;
        if !found {
            failures.note(&classes, step.context, machine.meter.spent() - before);
        }
        Ok(found)
    }
}

/// Whether the exponents extend to a solution of every tree in `stages`.
pub(super) fn solve_all(
    mut stages: &mut [Stage],
    exponents: &[u64],
    machine: &mut Machine,
) -> Result<bool, Halt> {
    while let Some((first, rest)) = stages.split_first_mut() {
        let (below, beside) = rest.split_at_mut(first.step.descendants);
        if !first.solve(below, exponents, machine)? {
            return Ok(false);
        }
        stages = beside;
    }
    Ok(true)
}
