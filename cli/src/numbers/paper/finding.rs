//! A statement of the paper and what the computation says of it.

use std::fmt::{self, Display};

use serde::Serialize;

/// Counterexamples shown for one statement.
const SHOWN: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Held,
    Refuted,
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

#[derive(Serialize)]
pub struct Finding {
    pub verdict: Verdict,
    pub statement: String,
    pub evidence: String,
}

impl Finding {
    /// An unproven statement about a limit, which no finite data can confirm or refute.
    pub fn beyond_data(statement: &str, evidence: String) -> Self {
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
