//! Everything that was asked about one number.

use std::fmt;

use minham_solver::large::{self, Number, Solution, Witness};
use minham_solver::least::{self, Multiple};
use minham_solver::{Base, Budget, Solver, Undecided};
use serde::Serialize;

use crate::numbers::method::{Plain, ensure_agreement};
use crate::numbers::output::{Integer, NO_WITNESS};

/// The options that ask for more than M(n).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::Args)]
pub struct Wanted {
    /// Add a multiple of n whose digit sum is M(n)
    #[arg(long)]
    witness: bool,
    /// Add a witness and a divisor of n with no lighter multiple, as a line for `minham check`
    #[arg(long, conflicts_with_all = ["least", "flimsy", "explain"])]
    certificate: bool,
    /// Add the least such multiple, and its multiplier if that has at most 1000 digits (OEIS A143069)
    ///
    /// Always succeeds for n below 2^19, and in base 2 if the odd part of n is. A larger n is undecided if the search needs too much memory, and refused from 2^64 on.
    #[arg(long)]
    least: bool,
    /// Add the least k for which k n has a smaller digit sum than n, or 0 if there is none (OEIS A143073)
    ///
    /// The limit is that of --least.
    #[arg(long)]
    flimsy: bool,
    /// Say why no multiple has a smaller digit sum
    #[arg(long)]
    explain: bool,
}

impl Wanted {
    pub fn is_nothing(self) -> bool {
        self == Self::default()
    }

    /// The first of them that takes only numbers below 2^64.
    pub fn option_of_small_numbers(self) -> Option<&'static str> {
        let least = self.least.then_some("--least");
        least.or(self.flimsy.then_some("--flimsy"))
    }
}

/// The fields that were asked for and found; `undecided` says why any other is missing.
#[derive(Default, Serialize)]
pub struct Answer {
    pub n: Integer,
    #[serde(skip_serializing_if = "Option::is_none")]
    base: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    weight: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lower: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    upper: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    digits: Vec<u32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    exponents: Vec<Integer>,
    #[serde(skip_serializing_if = "Option::is_none")]
    divisor: Option<Integer>,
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

/// Asks the fast solver for evidence, whichever method gave the weight.
struct Prover<'a> {
    solver: &'a mut Solver,
    n: &'a Number,
    budget: &'a Budget,
    solution: Option<Solution>,
    /// The M(n) that each piece of evidence shows.
    weights: Vec<u32>,
}

impl Prover<'_> {
    fn ask<T>(
        &mut self,
        question: impl FnOnce(&Solution, &mut Solver, &Budget) -> Result<T, Undecided>,
    ) -> Option<T> {
        if self.solution.is_none() {
            self.solution = large::solve(self.solver, self.n, self.budget).ok();
        }
        let solution = self.solution.as_ref()?;
        self.weights.push(solution.weight());
        question(solution, self.solver, self.budget).ok()
    }
}

impl Answer {
    /// A weight in base 2, and nothing else.
    pub fn of_weight(n: &Number, weight: u32) -> Self {
        Self {
            n: Integer(n.to_biguint()),
            weight: Some(weight),
            ..Self::default()
        }
    }

    pub fn find(
        plain: Option<Plain>,
        wanted: Wanted,
        solver: &mut Solver,
        n: &Number,
        budget: &Budget,
    ) -> anyhow::Result<Self> {
        let base = solver.base();
        let mut answer = Self {
            n: Integer(n.to_biguint()),
            base: (base != Base::TWO).then_some(base.get()),
            ..Self::default()
        };
        let (weight, solution) = match plain.zip(n.word()) {
            Some((plain, n)) => (plain(n, base)?, None),
            None => match large::solve(solver, n, budget) {
                Ok(solution) => (solution.weight(), Some(solution)),
                Err(Undecided { lower, upper }) => {
                    (answer.lower, answer.upper) = (Some(lower), Some(upper));
                    answer.undecided = Some(format!("{lower} <= M(n) <= {upper}"));
                    return Ok(answer);
                }
            },
        };
        answer.weight = Some(weight);
        let mut prover = Prover {
            solver,
            n,
            budget,
            solution,
            weights: Vec::new(),
        };
        answer.undecided = answer.add_proofs(wanted, &mut prover).err();
        for other in prover.weights {
            ensure_agreement(n, weight, other)?;
        }
        Ok(answer)
    }

    /// Fills the fields in the order of the line, up to the first that cannot be found.
    fn add_proofs(&mut self, wanted: Wanted, prover: &mut Prover) -> Result<(), Missing> {
        let word = prover.n.word();
        if let Some(n) = word.filter(|_| wanted.least) {
            let multiple = least::lightest(prover.solver, n, prover.budget)
                .map_err(|why| format!("no least multiple, as {why}"))?;
            prover.weights.push(multiple.digits().iter().sum());
            let exponents = multiple.exponents().iter().map(|&e| Integer(e.into()));
            self.set_terms(&multiple, multiple.digits(), exponents);
            self.multiplier = Some(multiple.multiplier());
        } else if wanted.certificate {
            let (witness, divisor) = prover.ask(Solution::certificate).ok_or(NO_WITNESS)?;
            self.set_witness(&witness, prover);
            self.divisor = Some(Integer(divisor));
        } else if wanted.witness {
            let witness = prover.ask(Solution::witness).ok_or(NO_WITNESS)?;
            self.set_witness(&witness, prover);
        }
        if let Some(n) = word.filter(|_| wanted.flimsy) {
            let lighter = least::lighter(prover.solver, n, prover.budget)
                .map_err(|why| format!("no least lighter multiple, as {why}"))?;
            let quotient = |m: Multiple| m.multiplier().unwrap_or_else(|| format!("({m})/{n}"));
            self.flimsy = Some(lighter.map_or_else(|| "0".into(), quotient));
        }
        if wanted.explain {
            let explanation = prover.ask(Solution::explain);
            let explanation = explanation.ok_or("no explanation within the limits")?;
            self.explanation = explanation.lines().map(Into::into).collect();
        }
        Ok(())
    }

    fn set_witness(&mut self, witness: &Witness, prover: &mut Prover) {
        prover.weights.push(witness.digits().iter().sum());
        let exponents = witness.exponents().iter().cloned().map(Integer);
        self.set_terms(witness, witness.digits(), exponents);
    }

    fn set_terms(
        &mut self,
        sum: &impl fmt::Display,
        digits: &[u32],
        exponents: impl Iterator<Item = Integer>,
    ) {
        self.witness = Some(sum.to_string());
        self.digits = self.base.map_or_else(Vec::new, |_| digits.to_vec());
        self.exponents = exponents.collect();
    }

    /// The names and cells of the CSV's columns. What was not found is empty.
    pub fn cells(&self, wanted: Wanted) -> impl Iterator<Item = (&'static str, String)> {
        let weight = self.weight.map(|weight| weight.to_string());
        let has_witness = wanted.witness || wanted.certificate || wanted.least;
        let divisor = self.divisor.as_ref().map(Integer::to_string);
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
        let divisor = self.divisor.as_ref().map(Integer::to_string);
        let multiplier = match &self.multiplier {
            // A dash keeps the column after it in its place.
            Some(None) if self.flimsy.is_some() => Some("-"),
            other => other.as_ref().and_then(Option::as_deref),
        };
        self.n.fmt(f)?;
        if let Some(weight) = self.weight {
            write!(f, " {weight}")?;
        }
        let columns = [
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
