//! Everything that was asked about one number.

use std::fmt;
use std::num::NonZeroU64;

use anyhow::ensure;
use minham_solver::least::{self, Multiple};
use minham_solver::{Budget, Solver, Undecided};
use serde::Serialize;

use super::Args;

/// The fields that were asked for and found; `undecided` says why any other is missing.
#[derive(Default, Serialize)]
pub struct Answer {
    n: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    weight: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lower: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    upper: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<String>,
    /// `Some(None)` is a multiplier too long to print.
    #[serde(skip_serializing_if = "Option::is_none")]
    multiplier: Option<Option<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    flimsy: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    explanation: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    undecided: Option<String>,
}

impl Answer {
    pub fn find(
        args: &Args,
        solver: &mut Solver,
        n: NonZeroU64,
        budget: &Budget,
    ) -> anyhow::Result<Self> {
        let mut answer = Self {
            n: n.get(),
            ..Self::default()
        };
        let weight = match args.method.plain() {
            Some(plain) => Ok(plain(n)?),
            None => solver.weight(n, budget),
        };
        match weight {
            Ok(weight) => {
                answer.weight = Some(weight);
                answer.undecided = answer.add_proofs(args, solver, n, budget)?.err();
            }
            Err(Undecided { lower, upper }) => {
                (answer.lower, answer.upper) = (Some(lower), Some(upper));
                answer.undecided = Some(format!("{lower} <= M(n) <= {upper}"));
            }
        }
        Ok(answer)
    }

    pub fn is_undecided(&self) -> bool {
        self.undecided.is_some()
    }

    /// Fills the fields in the order of the line, up to the first that cannot be found.
    fn add_proofs(
        &mut self,
        args: &Args,
        solver: &mut Solver,
        n: NonZeroU64,
        budget: &Budget,
    ) -> anyhow::Result<Result<(), String>> {
        if args.least {
            let multiple = match least::lightest(solver, n, budget) {
                Ok(multiple) => multiple,
                Err(why) => return Ok(Err(format!("no least multiple, as {why}"))),
            };
            self.confirm(multiple.exponents().len() as u32)?;
            self.witness = Some(multiple.to_string());
            self.multiplier = Some(multiple.multiplier());
        } else if args.witness {
            let Ok(witness) = solver.witness(n, budget) else {
                return Ok(Err("no witness within the limits".into()));
            };
            self.confirm(witness.weight())?;
            self.witness = Some(witness.to_string());
        }
        if args.flimsy {
            let quotient = |m: Multiple| m.multiplier().unwrap_or_else(|| format!("({m})/{n}"));
            self.flimsy = match least::lighter(solver, n, budget) {
                Ok(multiple) => Some(multiple.map_or_else(|| "0".into(), quotient)),
                Err(why) => return Ok(Err(format!("no least lighter multiple, as {why}"))),
            };
        }
        if args.explain {
            let Ok(explanation) = solver.explain(n, budget) else {
                return Ok(Err("no explanation within the limits".into()));
            };
            self.confirm(explanation.weight())?;
            self.explanation = explanation.to_string().lines().map(Into::into).collect();
        }
        Ok(Ok(()))
    }

    fn confirm(&self, weight: u32) -> anyhow::Result<()> {
        ensure!(
            self.weight == Some(weight),
            "two methods disagree on M({}); this is a bug in minham, please report it",
            self.n
        );
        Ok(())
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let weight = self.weight.map(|weight| weight.to_string());
        let multiplier = match &self.multiplier {
            // A dash keeps the column after it in its place.
            Some(None) if self.flimsy.is_some() => Some("-"),
            other => other.as_ref().and_then(Option::as_deref),
        };
        write!(f, "{}", self.n)?;
        let columns = [
            weight.as_deref(),
            self.witness.as_deref(),
            multiplier,
            self.flimsy.as_deref(),
        ];
        for column in columns.into_iter().flatten() {
            write!(f, " {column}")?;
        }
        if let Some(why) = &self.undecided {
            write!(f, " undecided: {why}")?;
        }
        self.explanation
            .iter()
            .try_for_each(|line| write!(f, "\n  {line}"))
    }
}
