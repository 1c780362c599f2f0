//! Everything that was asked about one number.

use std::fmt;
use std::num::NonZeroU64;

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
