//! Fits the share of weight 2, which is what keeps the averages below their limit.

use std::ops::RangeInclusive;

use super::finding::Finding;
use crate::Row;

/// The levels that are fitted. Any later one tests the fit.
const FITTED: RangeInclusive<u32> = 22..=30;

/// A level that no run reaches, but where random numbers can be tried.
const FAR_LEVEL: u32 = 64;

/// The mean of log2(n) over level k is k minus this.
const SHIFT: f64 = 0.443;

/// The share of weight 2 at level k as A x^(-2/3) + B x^(-17/24), where x is k minus [`SHIFT`].
struct Fit([f64; 2]);

fn terms(k: u32) -> [f64; 2] {
    [-2.0 / 3.0, -17.0 / 24.0].map(|power| (f64::from(k) - SHIFT).powf(power))
}

impl Fit {
    /// By least squares, from the shares of two levels or more.
    fn through(shares: &[(u32, f64)]) -> Self {
        let sum = |of: fn([f64; 2], f64) -> f64| -> f64 {
            shares.iter().map(|&(k, share)| of(terms(k), share)).sum()
        };
        let (uu, uv, vv) = (
            sum(|[u, _], _| u * u),
            sum(|[u, v], _| u * v),
            sum(|[_, v], _| v * v),
        );
        let (uy, vy) = (sum(|[u, _], y| u * y), sum(|[_, v], y| v * y));
        let determinant = uu * vv - uv * uv;
        Self([uy * vv - vy * uv, vy * uu - uy * uv].map(|top| top / determinant))
    }

    fn at(&self, k: u32) -> f64 {
        let ([a, b], [u, v]) = (self.0, terms(k));
        a * u + b * v
    }
}

/// Nothing, unless the rows have the weights of every fitted level.
pub fn check(rows: &[Row]) -> Option<Finding> {
    let share = |row: &Row| {
        let count = *row.all.as_ref()?.weights.get(&2)?;
        Some((row.k, count as f64 / row.odd_count as f64))
    };
    let shares: Vec<_> = rows.iter().filter_map(share).collect();
    let of_level = |k| shares.iter().copied().find(|&(level, _)| level == k);
    let fit = Fit::through(&FITTED.map(of_level).collect::<Option<Vec<_>>>()?);
    let ([a, b], &(last, counted)) = (fit.0, shares.last()?);
    Some(Finding::beyond_data(
        "Why pi appeared: the averages lag by the share of weight 2, which falls like k^(-2/3)",
        format!(
            "fitted, not proven: the share among the odd n of levels {} to {} is \
             {a:.4} x^(-2/3) {} {:.4} x^(-17/24), with x = k - {SHIFT}; that gives {:.5} at level \
             {last}, where {counted:.5} is counted, and {:.3} at level {FAR_LEVEL}",
            FITTED.start(),
            FITTED.end(),
            if b < 0.0 { '-' } else { '+' },
            b.abs(),
            fit.at(last),
            fit.at(FAR_LEVEL)
        ),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::AllNumbers;

    #[test]
    fn finds_the_constants_of_an_exact_law_once_the_last_fitted_level_is_there() {
        let row = |k| {
            let (odd_count, x) = (1u64 << 50, f64::from(k) - 0.443);
            let share = 0.75 / x.powf(2.0 / 3.0) - 0.25 / x.powf(17.0 / 24.0);
            let all = AllNumbers {
                weights: [(2, (share * odd_count as f64) as u64)].into(),
                ..AllNumbers::default()
            };
            Row {
                k,
                odd_count,
                all: Some(all),
                ..Row::default()
            }
        };
        let rows: Vec<_> = (1..=30).map(row).collect();
        assert!(check(&rows[..29]).is_none());
        let evidence = check(&rows).unwrap().evidence;
        assert!(
            evidence.contains(" 0.7500 x^(-2/3) - 0.2500 x^(-17/24)"),
            "{evidence}"
        );
    }
}
