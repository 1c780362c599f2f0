//! A statement of the paper and what the computation says of it.

use std::fmt::{self, Display};

use serde::Serialize;

/// Counterexamples shown for one statement.
const SHOWN: usize = 8;

/// What the computation says of a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// A figure is right, a theorem is true in every case tried, or the data agree with one about a limit.
    Held,
    /// There is a counterexample, or a proof of the contrary.
    Refuted,
    /// The data do not decide it.
    Open,
}

/// What kind of statement it is, which decides what agreement and disagreement show.
#[derive(Clone, Copy)]
pub enum Kind {
    /// A figure, or a theorem about every number: one counterexample refutes it.
    Exact,
    /// Unproven and about every level: it can be refuted, but never confirmed.
    Conjecture,
    /// A theorem about a limit: data can agree with it, but never refute it.
    Asymptotic,
}

/// A statement of the paper, judged.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// What became of it.
    pub verdict: Verdict,
    /// What the paper says.
    pub statement: String,
    /// What was computed.
    pub evidence: String,
}

impl Finding {
    /// An unproven statement about a limit, which no finite data can confirm or refute.
    pub(super) fn beyond_data(statement: &str, evidence: String) -> Self {
        Kind::Conjecture.judge(statement, true, evidence)
    }
}

impl Kind {
    pub fn judge(
        self,
        statement: impl Into<String>,
        agrees: bool,
        evidence: impl Into<String>,
    ) -> Finding {
        let verdict = match (self, agrees) {
            (Self::Exact | Self::Asymptotic, true) => Verdict::Held,
            (Self::Exact | Self::Conjecture, false) => Verdict::Refuted,
            (Self::Conjecture, true) | (Self::Asymptotic, false) => Verdict::Open,
        };
        Finding {
            verdict,
            statement: statement.into(),
            evidence: evidence.into(),
        }
    }

    /// Judges a statement by its cases, each with whether it holds. `scope` says what they are.
    pub fn judge_cases<Case: Display>(
        self,
        statement: impl Into<String>,
        scope: impl Display,
        cases: impl IntoIterator<Item = (Case, bool)>,
    ) -> Finding {
        let mut count = 0;
        let cases = cases.into_iter().inspect(|_| count += 1);
        let failed: Vec<Case> = cases
            .filter(|(_, holds)| !holds)
            .map(|(case, _)| case)
            .collect();
        let evidence = match failed.len() {
            0 => format!("true in all {count} cases: {scope}"),
            failures => {
                let more = if failures > SHOWN { ", ..." } else { "" };
                let shown = list(failed.iter().take(SHOWN));
                format!("false at {shown}{more} ({failures} of {count} cases: {scope})")
            }
        };
        self.judge(statement, failed.is_empty(), evidence)
    }
}

pub fn list(items: impl IntoIterator<Item: Display>) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    items.join(", ")
}

impl Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Held => "held",
            Self::Refuted => "refuted",
            Self::Open => "open",
        })
    }
}
