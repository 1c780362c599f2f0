//! The paper's statements about the averages, tried on every finished level.

use std::collections::BTreeMap;
use std::f64::consts::{LN_2, PI};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

use super::finding::Kind::{Asymptotic, Conjecture, Exact};
use super::finding::{Finding, Kind};
use super::printed;
use crate::{AllNumbers, decimal, limit};

/// The first level at which log log 2^k passes 1.
const FIRST_WITH_LOG_LOG: u32 = 4;

/// A level that has its averages.
struct Row<'a> {
    k: u32,
    c_av: BigRational,
    co_av: BigRational,
    m_av: BigRational,
    counts: &'a BTreeMap<u32, u64>,
}

/// Takes the levels from 1 on, at least as many as the paper has, and a proven bound on the limit.
pub fn check(levels: &[crate::Row], bound: &BigRational, effort: u32) -> Vec<Finding> {
    let rows = levels.iter().map_while(|level| {
        let AllNumbers {
            c_av,
            co_av,
            m_av,
            weights,
            ..
        } = level.all.as_ref()?;
        let [c_av, co_av, m_av] = [c_av, co_av, m_av].map(Clone::clone);
        Some(Row {
            k: level.k,
            c_av,
            co_av,
            m_av,
            counts: weights,
        })
    });
    let rows = &rows.collect::<Vec<_>>();
    let mut findings = Vec::from(figures(rows));
    findings.extend(identities(rows));
    findings.extend(growth(rows));
    findings.extend(conjectures(rows, bound, effort));
    findings
}

fn two_to(exponent: u32) -> BigInt {
    BigInt::one() << exponent
}

/// Judges a statement that relates each level to the one before.
fn judge_steps(
    kind: Kind,
    statement: &str,
    rows: &[Row],
    holds: impl Fn(&Row, &Row) -> bool,
) -> Finding {
    let cases = rows
        .windows(2)
        .map(|pair| (pair[1].k, holds(&pair[0], &pair[1])));
    kind.judge_cases(statement, format!("levels 2 to {}", rows.len()), cases)
}

fn figures(rows: &[Row]) -> [Finding; 3] {
    let last = &rows[printed::LAST_LEVEL as usize - 1];
    let about = |name: &str, claimed: &str, value: &BigRational| {
        // An author may round or cut; either reading counts.
        let agrees =
            [decimal::rounded(value, 5), decimal::truncated(value, 5)].contains(&claimed.into());
        let evidence = format!("it is {value} = {}", decimal::rounded(value, 8));
        Exact.judge(format!("{name} is {claimed}"), agrees, evidence)
    };
    let fractions = rows
        .iter()
        .zip(printed::C_AV)
        .map(|(row, claimed)| (row.k, row.c_av.to_string() == claimed));
    [
        Exact.judge_cases("The 18 fractions C_av(k)", "levels 1 to 18", fractions),
        about("C_av(18)", printed::LAST_C_AV, &last.c_av),
        about(
            "The mean of M(n) up to 2^18",
            printed::LAST_M_AV,
            &last.m_av,
        ),
    ]
}

fn identities(rows: &[Row]) -> [Finding; 4] {
    let mut numerator = BigRational::one();
    let mut odd_sum = BigRational::default();
    let mut equation = Vec::new();
    let mut is_odd_sum = Vec::new();
    for row in rows {
        numerator += &row.co_av * two_to(row.k - 1);
        odd_sum += BigInt::from(
            row.counts
                .iter()
                .map(|(&w, &count)| u64::from(w) * count)
                .sum::<u64>(),
        );
        equation.push((row.k, row.c_av == &numerator / two_to(row.k)));
        is_odd_sum.push((row.k, numerator == odd_sum));
    }
    let scope = format!("levels 1 to {}", rows.len());
    let mut sum_claim = Exact.judge_cases(
        "The numerator of equation (2) is the sum of M(n) over the odd n below 2^k",
        &scope,
        is_odd_sum,
    );
    sum_claim.evidence += &format!("; at the last it is {} times that sum", numerator / odd_sum);
    [
        judge_steps(
            Exact,
            "C_av(k) = C_av(k-1)/2 + CO_av(k)/2, with CO_av(k) the mean over the odd n",
            rows,
            |before, row| &row.c_av * two_to(1) == &before.c_av + &row.co_av,
        ),
        judge_steps(
            Exact,
            "The same recurrence with CO_av(k) as displayed, divided by 2^(k-1)",
            rows,
            |before, row| &row.c_av * two_to(1) == &before.c_av + &row.co_av / two_to(1),
        ),
        Exact.judge_cases(
            "Equation (2), with CO_av(k) the mean over the odd n",
            &scope,
            equation,
        ),
        sum_claim,
    ]
}

fn growth(rows: &[Row]) -> [Finding; 2] {
    let ratio =
        |row: &Row| row.m_av.to_f64().unwrap_or(f64::NAN) / (f64::from(row.k) * LN_2).ln().powi(3);
    let ratios: Vec<f64> = rows[FIRST_WITH_LOG_LOG as usize - 1..]
        .iter()
        .map(ratio)
        .collect();
    let falls = ratios.is_sorted_by(|a, b| a > b);
    // Level k starts at 2^(k-1), so for n > 1 the bound says that no weight there passes k.
    let within = rows[1..]
        .iter()
        .map(|row| (row.k, row.counts.keys().all(|&weight| weight <= row.k)));
    [
        Exact.judge_cases(
            "M(n) < 1 + log2(n) for n > 1",
            format!("levels 2 to {}", rows.len()),
            within,
        ),
        Asymptotic.judge(
            "Theorem 1: M_av(x) <= C (log log x)^3",
            falls,
            format!(
                "M_av(x)/(log log x)^3 {} from {:.4} at 2^{FIRST_WITH_LOG_LOG} to {:.4} at 2^{}",
                if falls {
                    "falls at every level,"
                } else {
                    "goes"
                },
                ratios[0],
                ratios[ratios.len() - 1],
                rows.len()
            ),
        ),
    ]
}

fn conjectures(rows: &[Row], bound: &BigRational, effort: u32) -> [Finding; 5] {
    // The double PI is below pi and the next one above it, so a value past that one is past pi.
    let past_pi = BigRational::from_float(PI.next_up()).expect("finite");
    let last = &rows[rows.len() - 1];
    let mut below_pi = Conjecture.judge_cases(
        "C_av(k) stays below pi",
        format!("levels 1 to {}", last.k),
        rows.iter().map(|row| (row.k, row.c_av < past_pi)),
    );
    if let Some(row) = rows.iter().find(|row| row.c_av >= past_pi) {
        below_pi.evidence += &format!(
            "; C_av({}) = {} = {}",
            row.k,
            row.c_av,
            decimal::rounded(&row.c_av, 6)
        );
    }
    let by_hand = limit::bound_by_hand();
    let gap = |row: &Row| decimal::rounded(&num_traits::abs(&row.co_av - &row.m_av), 6);
    let paper = &rows[printed::LAST_LEVEL as usize - 1];
    [
        judge_steps(Conjecture, "C_av(k) rises strictly", rows, |before, row| {
            before.c_av < row.c_av
        }),
        below_pi,
        Conjecture.judge(
            "The limit of C_av(k) is pi",
            *bound.max(&by_hand) < past_pi,
            format!(
                "liminf C_av(k) >= {} is proven; see `minham limit --effort {effort}`. \
                 M(15), M(31) and M(127) alone give {by_hand} > {}",
                decimal::truncated(bound, 4),
                decimal::truncated(&by_hand, 4)
            ),
        ),
        judge_steps(
            Conjecture,
            "Conjecture 2: CO_av(k) is monotone",
            rows,
            |before, row| before.co_av <= row.co_av,
        ),
        Finding::beyond_data(
            "Conjecture 2: CO_av(k) is bounded, with the same limit as M_av",
            format!(
                "CO_av({}) = {}; it differs from M_av(2^k) by {} at level {} and by {} at level {}",
                last.k,
                decimal::rounded(&last.co_av, 6),
                gap(paper),
                paper.k,
                gap(last),
                last.k
            ),
        ),
    ]
}
