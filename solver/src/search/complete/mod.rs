//! The searches that can refute a weight. This runs a checked plan, and reads a witness or a refuted divisor from what the run leaves.
//!
//! Nothing here or in the methods knows how plans are made. See "Complete searches" in
//! `docs/algorithm.md`.

mod failures;
pub(super) mod methods;
pub(super) mod plan;
mod stage;

use plan::CheckedPlan;
use stage::Stage;

use super::meter::Halt;
use super::resources::Resources;
use super::tables::Tables;
use crate::arith::{lcm, merge_congruences};
use crate::parts::Terms;
use crate::tuning::methods::TRIM_ABOVE;

#[derive(Default)]
pub(super) struct Runner {
    /// The first `length` belong to the last plan. The others keep their memory for longer plans.
    stages: Vec<Stage>,
    length: usize,
}

impl Runner {
    /// Whether the exponents extend to a solution of every step.
    pub fn run(
        &mut self,
        plan: CheckedPlan,
        exponents: &[u64],
        tables: &Tables,
        resources: &mut Resources,
    ) -> Result<bool, Halt> {
        self.length = plan.steps().len();
        if self.stages.len() < self.length {
            self.stages.resize_with(self.length, Stage::default);
        }
        let stages = &mut self.stages[..self.length];
        for (stage, &step) in stages.iter_mut().zip(plan.steps()) {
            stage.load(step);
        }
        let before = resources.meter.spent();
        let outcome = stage::solve_all(stages, exponents, tables, resources);
        if resources.meter.spent() - before > TRIM_ABOVE {
            stages.iter_mut().for_each(Stage::trim);
        }
        outcome
    }

    /// After a failed plan: the steps that were reached in the tree that failed are to blame.
    pub fn refuted_divisor(&self) -> u64 {
        let (mut divisor, mut tree_end) = (1, 0);
        let stages = self.stages[..self.length].iter().enumerate();
        for (at, stage) in stages.filter(|(_, stage)| stage.visited) {
            if at >= tree_end {
                (divisor, tree_end) = (1, at + 1 + stage.step.descendants);
            }
            divisor = lcm(divisor, stage.step.modulus);
        }
        divisor
    }

    /// The witness that an exact search has just found. Its first exponent is 0.
    pub fn exponents(&self) -> Terms {
        let stages = &self.stages[..self.length];
        let mut exponents: Terms = stages[0].solution.iter().map(|_| 0).collect();
        stages.iter().fold(1, |known, stage| {
            merge_congruences(&mut exponents, known, &stage.solution, stage.step.order)
        });
        exponents
    }
}
