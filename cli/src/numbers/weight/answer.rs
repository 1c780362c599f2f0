//! Everything that was asked about one number.

use std::fmt;
use std::num::NonZeroU64;

use minham_solver::least::{self, Multiple};
use minham_solver::{Budget, Solver, Undecided, Witness};
use serde::Serialize;

use crate::numbers::method::{Method, ensure_agreement};
use crate::numbers::output::NO_WITNESS;

/// The options that ask for more than M(n).
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Wanted {
    /// Add a multiple of n with exactly M(n) 1 bits
    #[arg(long)]
    witness: bool,
    /// Add a witness and a divisor of n with no lighter multiple, as a line for `minham check`
    #[arg(long, conflicts_with_all = ["least", "flimsy", "explain"])]
    certificate: bool,
    /// Add the least such multiple, and its multiplier if that has at most 1000 digits (OEIS A143069)
    ///
    /// Always succeeds if the odd part of n is below 2^19. A larger n is undecided if the search needs more than 7 million partial sums.
    #[arg(long)]
    least: bool,
    /// Add the least k for which k n has fewer 1 bits than n, or 0 if there is none (OEIS A143073)
    ///
    /// The limit is that of --least.
    #[arg(long)]
    flimsy: bool,
    /// Say why no multiple has fewer 1 bits
    #[arg(long)]
    explain: bool,
}

/// The fields that were asked for and found; `undecided` says why any other is missing.
#[derive(Default, Serialize)]
pub struct Answer {
    pub n: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    weight: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lower: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    upper: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    exponents: Vec<u128>,
    #[serde(skip_serializing_if = "Option::is_none")]
    divisor: Option<u64>,
    /// `Some(None)` is a multiplier too long to print.
    #[serde(skip_serializing_if = "Option::is_none")]
    multiplier: Option<Option<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    flimsy: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    explanation: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub undecided: Option<String>,
}

/// Why a field that was asked for is missing.
type Missing = String;

impl Answer {
    pub fn find(
        method: Method,
        wanted: Wanted,
        solver: &mut Solver,
        n: NonZeroU64,
        budget: &Budget,
    ) -> anyhow::Result<Self> {
        let mut answer = Self {
            n: n.get(),
            ..Self::default()
        };
        let weight = match method.plain() {
            Some(plain) => Ok(plain(n)?),
            None => solver.weight(n, budget),
        };
        match weight {
            Ok(weight) => {
                answer.weight = Some(weight);
                let mut proven = Vec::new();
                let proofs = answer.add_proofs(wanted, solver, n, budget, &mut proven);
                answer.undecided = proofs.err();
                for other in proven {
                    ensure_agreement(n.get(), weight, other)?;
                }
            }
            Err(Undecided { lower, upper }) => {
                (answer.lower, answer.upper) = (Some(lower), Some(upper));
                answer.undecided = Some(format!("{lower} <= M(n) <= {upper}"));
            }
        }
        Ok(answer)
    }

    /// Fills the fields in the order of the line, up to the first that cannot be found.
    /// Each proof adds to `weights` the M(n) that it shows.
    fn add_proofs(
        &mut self,
        wanted: Wanted,
        solver: &mut Solver,
        n: NonZeroU64,
        budget: &Budget,
        weights: &mut Vec<u32>,
    ) -> Result<(), Missing> {
        if wanted.least {
            let multiple = least::lightest(solver, n, budget)
                .map_err(|why| format!("no least multiple, as {why}"))?;
            weights.push(multiple.exponents().len() as u32);
            self.witness = Some(multiple.to_string());
            self.exponents = multiple.exponents().iter().map(|&e| e.into()).collect();
            self.multiplier = Some(multiple.multiplier());
        } else if wanted.certificate {
            let certificate = solver.certificate(n, budget).map_err(|_| NO_WITNESS)?;
            weights.push(certificate.weight());
            self.set_witness(certificate.witness());
            self.divisor = Some(certificate.divisor());
        } else if wanted.witness {
            let witness = solver.witness(n, budget).map_err(|_| NO_WITNESS)?;
            weights.push(witness.weight());
            self.set_witness(&witness);
        }
        if wanted.flimsy {
            let lighter = least::lighter(solver, n, budget)
                .map_err(|why| format!("no least lighter multiple, as {why}"))?;
            let quotient = |m: Multiple| m.multiplier().unwrap_or_else(|| format!("({m})/{n}"));
            self.flimsy = Some(lighter.map_or_else(|| "0".into(), quotient));
        }
        if wanted.explain {
            let explanation = solver
                .explain(n, budget)
                .map_err(|_| "no explanation within the limits")?;
            weights.push(explanation.weight());
            self.explanation = explanation.to_string().lines().map(Into::into).collect();
        }
        Ok(())
    }

    fn set_witness(&mut self, witness: &Witness) {
        self.witness = Some(witness.to_string());
        self.exponents = witness.exponents().to_vec();
    }

    /// The names and cells of the CSV's columns. What was not found is empty.
    pub fn cells(&self, wanted: Wanted) -> impl Iterator<Item = (&'static str, String)> {
        let weight = self.weight.map(|weight| weight.to_string());
        let has_witness = wanted.witness || wanted.certificate || wanted.least;
        let divisor = self.divisor.map(|divisor| divisor.to_string());
        let multiplier = self.multiplier.clone().flatten();
        let explanation = Some(self.explanation.join("; "));
        let columns = [
            (true, "n", Some(self.n.to_string())),
            (true, "weight", weight),
            (has_witness, "witness", self.witness.clone()),
            (wanted.certificate, "divisor", divisor),
            (wanted.least, "multiplier", multiplier),
            (wanted.flimsy, "flimsy", self.flimsy.clone()),
            (wanted.explain, "explanation", explanation),
        ];
        columns
            .into_iter()
            .filter(|&(wanted, ..)| wanted)
            .map(|(_, name, cell)| (name, cell.unwrap_or_default()))
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let weight = self.weight.map(|weight| weight.to_string());
        let divisor = self.divisor.map(|divisor| divisor.to_string());
        let multiplier = match &self.multiplier {
            // A dash keeps the column after it in its place.
            Some(None) if self.flimsy.is_some() => Some("-"),
            other => other.as_ref().and_then(Option::as_deref),
        };
        write!(f, "{}", self.n)?;
        let columns = [
            weight.as_deref(),
            self.witness.as_deref(),
            divisor.as_deref(),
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
