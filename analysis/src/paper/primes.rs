//! The paper's statements about the classes of primes.

use super::finding::{Finding, Kind::Asymptotic};
use crate::Row;

/// How far a share may lie from its limit and still agree, in the standard errors of a random sample.
const STANDARD_ERRORS: f64 = 3.0;

/// The primes of some levels whose weight passes a test.
struct Share {
    count: u64,
    total: u64,
    level: usize,
}

impl Share {
    fn of(rows: &[Row], counted: impl Fn(u32) -> bool) -> Self {
        let classes = || rows.iter().flat_map(|row| &row.primes);
        Self {
            count: classes()
                .filter(|&(&weight, _)| counted(weight))
                .map(|(_, count)| count)
                .sum(),
            total: classes().map(|(_, count)| count).sum(),
            level: rows.len(),
        }
    }

    fn value(&self) -> f64 {
        self.count as f64 / self.total as f64
    }
}

impl std::fmt::Display for Share {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self {
            count,
            total,
            level,
        } = self;
        write!(
            f,
            "{count} of the {total} primes below 2^{level} ({:.8})",
            self.value()
        )
    }
}

pub fn check(rows: &[Row]) -> Vec<Finding> {
    let hasse = 17.0 / 24.0;
    let two = Share::of(rows, |weight| weight == 2);
    let errors = (two.value() - hasse).abs() / (hasse * (1.0 - hasse) / two.total as f64).sqrt();
    let at_most = |most| {
        let early = &rows[..rows.len() * 2 / 3];
        [early, rows].map(|rows| Share::of(rows, |weight| weight <= most))
    };
    let ([early_3, late_3], [early_7, late_7]) = (at_most(3), at_most(7));
    vec![
        Asymptotic.judge(
            "Theorem A (Hasse): the primes with M(p) = 2 have density 17/24",
            errors <= STANDARD_ERRORS,
            format!("{two}, which is {errors:.2} standard errors from {hasse:.8}"),
        ),
        Asymptotic.judge(
            "M(p) <= 7 for almost all primes",
            late_7.value() >= early_7.value(),
            format!("{early_7}; {late_7}"),
        ),
        Finding::beyond_data(
            "Conjecture 1 (Skalba): M(p) <= 3 for almost all primes",
            format!("{early_3}; {late_3}"),
        ),
    ]
}
